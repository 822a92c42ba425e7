"""The shipped lemmas: their certificates are those of their statements, and they are true."""

import pytest

from verify import list_lemmas
from verify.lemmas import library
from verify.lemmas.hunt.survey import glance
from verify.lemmas.kernel.translation import states
from verify.lemmas.language.files import parse_claims, read_claims
from verify.lemmas.tactics.compile_library import ASIDES
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.shelf import Shelf

CLAIMS = {path: read_claims(path) for path in library.files()}


def test_each_lemma_has_a_certificate_that_checks_with_no_outside_program():
    shelf = Shelf(shipped=False)
    for name in library.statements():
        assert not shelf.admit(library.certificate(name)).oracles, name
    claims = [claim for own in CLAIMS.values() for claim in own]
    stored = [name for name, entry in library.statements().items() if entry["group"] != ASIDES]
    assert [claim.name for claim in claims] == stored, "run verify.lemmas.tactics.compile_library"
    assert all(states(library.certificate(claim.name), claim, "every") for claim in claims)


@pytest.mark.parametrize("path", CLAIMS, ids=lambda path: path.stem)
def test_no_lemma_has_a_witness(path):
    assert [claim.name for claim in CLAIMS[path] if glance(claim, None, 0)] == []


def test_that_look_would_notice():
    (claim,) = parse_claims("a: x in K, x <= y => x^2 <= y^2")
    assert glance(claim, None, 0)


def test_a_user_s_claim_hides_the_lemma_of_its_name():
    text = "triangle: x^2 in K\nb: norm(x + y) <= norm(x) + norm(y)\n proof: by "
    for citation, complete in (("triangle(x)", False), ("library.triangle(x, y)", True)):
        claims = parse_claims(text + citation)
        assert Library(claims, auto=False).prove(claims[-1]).complete is complete


def test_lemmas_are_found_by_name_words_and_statement(symcone):
    assert "cauchy-schwarz" in [lemma.name for lemma in list_lemmas("SCHWARZ")]
    assert "det-roots-superadditive" in [lemma.name for lemma in list_lemmas("minkowski det")]
    assert list_lemmas("no such word") == []
    outcome = symcone("lemmas", "triangle", "--json")
    found = {lemma["name"]: lemma for lemma in outcome.json["lemmas"]}
    assert outcome.status == 0 and found["triangle"]["parameters"] == ["x", "y"]
