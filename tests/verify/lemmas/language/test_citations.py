"""A citation gives its terms in order, by name, or not at all."""

import pytest

from algebras import InputError
from verify.lemmas.language.citations import binding
from verify.lemmas.language.parser import Scope, parse_claim
from verify.lemmas.language.printing import show
from verify.lemmas.language.source import Source
from verify.lemmas.language.syntax import parse_tree

LEMMA = parse_claim("V in subspace, x in V => alpha*x + y in V")
CITING = parse_claim("V in subspace, let y = x^2, x in V => α*x in V")


def terms(citation):
    source = Source(f"by {citation}")
    (tree,) = parse_tree(source, "step").find_data("citation")
    found = binding(tree, LEMMA.variables, Scope(source, CITING))
    return {variable.value: show(term) for variable, term in found.items()}


def test_what_is_left_out_goes_by_its_name():
    same = {"x": "x", "V": "V", "alpha": "α", "y": "x^2"}
    assert terms("lemma") == terms("lemma(x, V, α, y)") == same
    swapped = terms("lemma(y = x, x = y, V = perp(V))")
    assert swapped == {**same, "x": "x^2", "y": "x", "V": "perp(V)"}


@pytest.mark.parametrize(
    ("citation", "complaint"),
    [
        ("lemma(x, V)", "takes terms for x, V, alpha, y, in that order"),
        ("lemma(x, V, α, y = x)", "or each with its name"),
        ("lemma(z = x)", "once for any of x, V, alpha, y"),
        ("lemma(y = x, y = x)", "once for any of"),
        ("lemma(y < x)", "write name = term"),
        ("lemma(alpha = x)", "alpha of lemma"),
    ],
)
def test_a_faulty_citation_is_explained(citation, complaint):
    with pytest.raises(InputError, match=complaint):
        terms(citation)


def test_a_name_that_the_proof_lacks_is_asked_for():
    source = Source("by lemma")
    (tree,) = parse_tree(source, "step").find_data("citation")
    with pytest.raises(InputError, match=r"needs a term for V: write lemma\(V = …\)"):
        binding(tree, LEMMA.variables, Scope(source, parse_claim("x in K")))
