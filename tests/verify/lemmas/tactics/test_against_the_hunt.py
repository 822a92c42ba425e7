"""Generated claims, from their text to a verdict: nothing that is proved may have a witness."""

import os
import random
import re

import pytest

from verify.lemmas.hunt.survey import hunt
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.tactics.prover import Library

SEEDS = range(int(os.environ.get("SYMCONE_SOUNDNESS_SEEDS", "1")))
ELEMENTS = ["(@ + @)", "(@ - @)", "(@*@)", "@^2", "inv(@)", "sqrt(@)", "abs(@)", "pos(@)"]
ELEMENTS += ["Q(@)(@)", "(mu*@)", "(-@)", "inv(L(@))(@)"]
SCALARS = ["lmin(@)", "lmax(@)", "trace(@)", "norm(@)", "norm2(@)", "inner(@, @)", "det(@)", "0"]
SCALARS += ["lmin(Q(@))", "lmax(L(@))", "r*lmin(@)", "mu"]
RELATIONS = ["@ in K", "@ in int K", "@ == @", "@ <= @", "# <= #", "# < #", "# == #", "# != #"]
HYPOTHESES = ["x in K", "y in int K", "commute(x, y)", "mu > 0", "x <= y", "x >= e", "x*y == e"]


def generated(dice):
    def element(depth):
        if depth == 0 or dice.random() < 0.45:
            return dice.choice(["x", "x", "y", "e"])
        return "(" + re.sub("@", lambda _: element(depth - 1), dice.choice(ELEMENTS)) + ")"

    conclusion = re.sub("#", lambda _: dice.choice(SCALARS), dice.choice(RELATIONS))
    conclusion = re.sub("@", lambda _: element(2), conclusion)
    hypotheses = ", ".join(dice.sample(HYPOTHESES, dice.randint(0, 2)))
    return parse_claim(f"{hypotheses} => {conclusion}" if hypotheses else conclusion)


@pytest.mark.parametrize("seed", SEEDS)
def test_generated_claims(unguarded, seed):
    dice = random.Random(seed)
    claims = [generated(dice) for _ in range(60)]
    proved = [claim for claim in claims if Library([claim], effort=0.01).prove(claim).complete]
    assert len(proved) >= 5
    assert [str(claim) for claim in proved if _refuted(claim)] == []


def _refuted(claim):
    return any(hunt(claim, name) for name in ("R1", "R2", "S2"))


def test_this_search_would_notice():
    assert _refuted(parse_claim("x, y in K => x*y in K"))
    assert _refuted(parse_claim("x in K => sqrt(x) in int K"))
