"""What the search finds, and what it leaves alone. Each witness is checked by its own script."""

import re
from pathlib import Path

import pytest

from algebras import algebra
from verify import Verdict, check
from verify.lemmas.hunt.survey import hunt
from verify.lemmas.hunt.trial import sample_claim
from verify.lemmas.hunt.units import Unit, run
from verify.lemmas.language.files import read_claims
from verify.lemmas.language.parser import parse_claim

HERE = Path(__file__).parent


def entries(path):
    """Each claim, with the rank and the dimension that its comment allows."""
    notes = re.findall(r" # (?:rank (\d+)|([A-Z][\w+]+))", path.read_text(encoding="utf-8"))
    sizes = [(int(r), 99) if r else (algebra(name).rank, algebra(name).dim) for r, name in notes]
    return list(zip(read_claims(path), sizes, strict=True))


def size(witness):
    return witness.algebra.rank, witness.algebra.dim


def name_of(value):
    return getattr(value, "name", "")


@pytest.mark.parametrize(("claim", "allowed"), entries(HERE / "false.claims"), ids=name_of)
def test_a_false_claim_is_refuted_in_a_small_algebra(claim, allowed, run_script):
    witness = hunt(claim, algebra("S2") if allowed == (2, 3) else None)
    assert size(witness) <= allowed
    assert f"the claim is false in {witness.algebra}" in run_script(witness.script())


@pytest.mark.parametrize("claim", read_claims(HERE / "true.claims"), ids=name_of)
def test_a_true_claim_gets_valid_samples_and_no_witness(claim):
    space = algebra("R8" if claim.name == "high-rank-only" else "S3")
    found = run(Unit(claim, space, seed=0, sweep=0))
    assert found.witness is None
    assert sample_claim(claim, [space], samples=4).verdict is Verdict.TESTED


def test_the_outside_false_claims_are_refuted(shared):
    for claim, allowed in entries(shared / "claims" / "false.claims"):
        assert size(hunt(claim, seed=1)) <= allowed, claim.name


def test_the_outside_true_claims_survive(shared):
    for claim in read_claims(shared / "claims" / "true.claims"):
        assert run(Unit(claim, algebra("S3"), seed=1, sweep=0)).witness is None, claim.name
        assert sample_claim(claim, ["E5", "H3"], 2).verdict is Verdict.TESTED, claim.name


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x in K => trace(x^2) <= (1 - 1e-30)*trace(x)^2", {"x": ["1"]}),
        ("r >= 3 => lmax(x) - lmin(x) >= 1e-30*norm(x)", {"x": ["1", "1", "1"]}),
    ],
)
def test_a_violation_of_one_part_in_1e30_is_found_at_its_structured_point(text, values):
    assert hunt(parse_claim(text)).to_json()["values"] == values


def test_the_survey_says_where_a_claim_fails_and_where_it_survived():
    survey = check("x, s in K => x*s in K").results[0].survey
    assert all(name[0] == "R" and "+" not in name for name in survey.survived)
    assert {"R1", "R8"} <= set(survey.survived)
    assert {"S2", "E5", "H3", "Q3", "O3", "S8", "S3+E4+R2"} <= set(survey.failed)
