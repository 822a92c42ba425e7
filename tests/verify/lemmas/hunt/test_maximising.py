import math
from fractions import Fraction

import pytest

from algebras import InputError
from verify import long_search
from verify.lemmas.hunt.closed_forms import closed_form
from verify.support.status import ExitStatus


def maximum(text, term, space, units=2):
    return long_search(text, space, maximize=term, units=units).results[0].maximum


def test_the_constant_of_the_product_bound_is_recovered_from_below():
    text = "inner(x, y) >= 0 => 8*norm(x*y)^2 <= norm(x + y)^4"
    found = maximum(text, "norm(x*y)/norm(x + y)^2", "S2")
    bound = Fraction(found.to_json()["lower_bound"])
    assert Fraction(1, 8) - Fraction(1, 10**12) < bound**2 <= Fraction(1, 8)
    assert found.guess == "2^(-3/2)"
    x, y = found.best.point.values()
    assert x.inner(y) >= 0
    squared = (x * y).inner(x * y) / (x + y).inner(x + y) ** 2
    assert Fraction(str(squared)) >= bound**2


def test_a_maximum_at_an_irrational_point_is_found_to_ten_digits():
    """α − α³ peaks at 1/√3."""
    found = maximum("0 < alpha < 1 => alpha > 0", "alpha - alpha^3", "R1")
    assert 0 <= 2 / 27**0.5 - float(found.best.text()) < 1e-11
    assert found.guess == "sqrt(4/27)"


def test_a_term_without_a_maximum_is_guessed_to_be_unbounded():
    assert maximum("x in K => x >= 0", "trace(x)", "R1").guess == "unbounded"


def test_hypotheses_that_nothing_meets_give_no_bound():
    report = long_search("alpha^2 < 0 => alpha > 0", maximize="alpha", units=1)
    assert report.results[0].maximum.best is None and report.exit_status is ExitStatus.UNDECIDED


@pytest.mark.parametrize(
    ("term", "cause"), [("x", "only a scalar"), ("trace(q)", "not a name"), ("r => r", "one term")]
)
def test_a_bad_term_is_refused(term, cause):
    with pytest.raises(InputError, match=cause):
        long_search("x in K", maximize=term)


@pytest.mark.parametrize(
    ("value", "form"),
    [
        (3 + 8**0.5, "3 + 2*sqrt(2)"),
        ((1 - 5**0.5) / 2, "(1 - sqrt(5))/2"),
        (-1 / 27, "-1/27"),
        (1 / math.e, "exp(-1)"),
        (math.log(2), "log(2)"),
        (math.pi, None),
        (2**-1.5 + 1e-9, None),
    ],
)
def test_a_closed_form_is_guessed_only_where_the_digits_agree(value, form):
    assert closed_form(value) == form
