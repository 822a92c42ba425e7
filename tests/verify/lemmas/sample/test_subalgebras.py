import pytest
from flint import fmpq

from algebras import Sampler, algebra
from verify.lemmas.language.terms import Sort, variable
from verify.lemmas.sample.subalgebras import embedding, extension, restriction

X = variable("x", Sort.ELEMENT)


@pytest.mark.parametrize(
    "names", ["S2 S4", "S3 O3", "H2 Q3", "R2 S3", "E4 E12", "S2+R1 S3+E4+R2", "O3 O3+R1", "R1 R32"]
)
def test_an_embedding_keeps_products_and_traces(names):
    small, large = map(algebra, names.split())
    kept, sampler = embedding(small, large), Sampler(small, seed=0)
    x, y = sampler.general(), sampler.general()
    a, b, product = (extension(X, value, large, kept, fmpq(0)) for value in (x, y, x * y))
    assert a * b == product and a.trace() == x.trace()
    assert restriction(X, a, small, kept) == x


@pytest.mark.parametrize("names", ["S2 R8", "H2 S8", "O3 Q4", "S4 O3", "E12 E5"])
def test_there_is_none_where_no_coordinates_hold_a_copy(names):
    assert embedding(*map(algebra, names.split())) is None
