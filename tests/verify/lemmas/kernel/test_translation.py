"""A claim and its theorem say the same."""

import random

import numpy as np
import pytest

from algebras import Element
from tests.verify.lemmas.kernel.model import FLOAT64, Space
from verify.lemmas import library
from verify.lemmas.kernel.checker.replay import stated
from verify.lemmas.kernel.translation import (
    Translation,
    Untranslatable,
    as_claim,
    statement_entry,
    states,
)
from verify.lemmas.language.files import read_claims
from verify.lemmas.language.lowering import lowered
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.values.evaluation import as_scalar, evaluate
from verify.lemmas.tactics import shelf
from verify.lemmas.tactics.prover import Library


def entry_of(text):
    return statement_entry(Translation(parse_claim(text), "every").theorem)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x in K, s in int K => x <= s", "x >= 0, s > 0 => x <= s"),
        ("G in PD => G(x) == x", "G > 0 => G(x) == x"),
        ("x^alpha == x^(1/2)", "x > 0 => x^alpha == x^(1/2)"),
        ("x^0.5 == x/0.25 - 0.5*e", " => x^(1/2) == x/(1/4) - (1/2)*e"),
        ("x^r == x", " => x^r == x"),
        ("let v = x^alpha => x == e", "x > 0 => x == e"),
        (
            "(x, s) in N(gamma) => min(1, gamma, r) < 0.5",
            "N(x, s, gamma) => min(min(1, gamma), r) < 1/2",
        ),
        ("V in subspace, x in perp(V) => x == 0", "within(x, perp(V)) => x == 0"),
        ("k in 2..r => k > 0", "integer(k) and (k >= 2 and k <= r) => k > 0"),
        ("alpha > 0 and beta > 0 iff r > 1", " => alpha > 0, beta > 0 iff r > 1"),
        ("(alpha > 0 and beta > 0) iff r > 1", " => (alpha > 0 and beta > 0) iff r > 1"),
        ("at in R, list in R => at < list", " => at' < list'"),
    ],
)
def test_a_claim_is_stated_with_what_the_language_takes_for_granted(text, said):
    entry = entry_of(text)
    assert " => ".join(", ".join(entry[side]) for side in ("hypotheses", "conclusions")) == said


@pytest.mark.parametrize(
    "text",
    [
        "sum(eig(x, i)^2/(1 + eig(x, i)) - alpha*log(eig(x, i)), i = 1..r)",
        "prod(alpha + eig(x, i)^alpha, i = 1..r)",
        "sum(alpha, i = 1..r)",
        "sum(eig(x, i)*eig(y, i), i = 1..r)",
        "sum(eig(x - y, i), i = 1..1) + sum(eig(x, i), i = 1..2)",
        "trace(Q(x, y)(nt(x, y))) + cond(x) + lmin(Q(x) - L(y)) + norm2(neg(x - y)) + dim/r",
        "max(det(x), rank(x), eig(y, 2)) + norm(inv(L(x))(y)) + eiginner(abs(x - y), exp(y))",
    ],
)
@pytest.mark.parametrize("family", ["E4", "S3+R1"])
def test_a_term_keeps_its_value(text, family):
    claim, space, dice = parse_claim(f"{text} == 0"), Space(family), random.Random(0)
    ours, theirs, translation = {}, {}, Translation(claim, "every")
    for variable, original in translation.originals.items():
        root = np.array([dice.gauss(0, 1) for _ in space.e])
        ours[variable] = 0.7 if variable.sort == "s" else space.L(root) @ root + space.e
        theirs[original] = (
            as_scalar(FLOAT64, 0.7)
            if variable.sort == "s"
            else Element(space.algebra, FLOAT64, ours[variable] / space.scale)
        )
    term = lowered(claim.conclusions[0].args[0])
    program = [own for own in claim.program if own is not lowered(claim.conclusions[0])]
    expected = evaluate(program, space.algebra, FLOAT64, theirs)[term].coords.item()
    found = space.value(
        stated(statement_entry(translation.theorem))[0].conclusions[0].args[0], ours
    )
    assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "sum(i*eig(x, i), i = 1..r) >= 0",
        "sum(eig(x, i)^i, i = 1..r) >= 0",
        "sum(2^eig(x, i), i = 1..r) >= 0",
        "sum(eig(x, i), i = 2..r) >= 0",
        "sum(eig(x, i)^2, i = 1..2) >= 0",
        "prod(eig(x, i), i = 1..2) >= 0",
        "prod(eig(x, i)*eig(y, i), i = 1..r) >= 0",
        "sum(eig(x, i) + eig(y, i), i = 1..r) >= 0",
        "sum(eig(x, i)*eig(y, i)^2, i = 1..r) >= 0",
        "sum(eig(x, r + 1 - i)*eig(x, i), i = 1..r) >= 0",
        "sum(eig(i*x, i), i = 1..r) >= 0",
        "sum(eig(x, i)*eig(y, eig(z, i)), i = 1..r) >= 0",
        "sum(max(eig(x, i), 1), i = 1..r) >= 0",
        "sum(sum(eig(x, i)*eig(x, j), j = 1..r), i = 1..r) >= 0",
        # These may be empty or end between integers, where `leading` has no value.
        "k in 0..r => sum(eig(x, i), i = 1..k) >= 0",
        "sum(eig(x, i), i = 1..r - 1) >= 0",
        "sum(eig(x, i), i = 1..alpha) >= 0",
        "sum(eig(x, i), i = 1..0) >= 0",
        "sum(eig(x, i), i = 1..3/2) >= 0",
    ],
)
def test_a_sum_that_the_checker_cannot_say_is_refused(text):
    with pytest.raises(Untranslatable):
        entry_of(text)


def test_the_library_states_its_claims_and_they_translate_back():
    for claim in (claim for path in library.files() for claim in read_claims(path)):
        entry = library.certificate(claim.name)
        assert states(entry, claim, "every") and not states(entry, claim, "S2")
        theorem, _ = stated(entry)
        if "integer" in str(entry["hypotheses"]):
            with pytest.raises(Untranslatable):
                as_claim(theorem, {})
        else:
            again = Translation(as_claim(theorem, {}), "every").theorem
            assert again.conclusions == theorem.conclusions, claim.name


def test_a_search_that_proves_another_claim_proves_nothing(monkeypatch):
    claim, honest = parse_claim("x in K => x + e in K"), shelf.entry_of
    assert Library([]).prove(claim).complete

    def with_more_assumed(theorem, steps):
        entry = honest(theorem, steps)
        return entry | {"hypotheses": [*entry["hypotheses"], "r == 1"]}

    monkeypatch.setattr(shelf, "entry_of", with_more_assumed)
    assert "another claim" in Library([]).prove(claim).obstacle


def test_a_theorem_is_shown_in_the_words_of_its_claim():
    text = "x in K, s in int K, alpha >= 0 => x + s >= alpha*e"
    translation = Translation(parse_claim(text), "every")
    assert str(as_claim(translation.theorem, translation.originals)) == text
