"""The provers against the search: nothing that one accepts may the other refute."""

import os
import random
import re
from dataclasses import replace

import pytest

from algebras import InputError
from proofs_checks import PAPER
from verify.lemmas.hunt.survey import hunt
from verify.lemmas.hunt.trial import sample_claim
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.terms import Sort, Term, number, substitute, subterms
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.written import in_citation_order
from verify.support.verdict import Verdict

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


def damaged(claim, dice):
    """A hypothesis dropped, or one subterm changed; the certificate is kept."""
    if claim.hypotheses and dice.random() < 0.5:
        lost = dice.choice(claim.hypotheses)
        return replace(claim, hypotheses=tuple(h for h in claim.hypotheses if h is not lost))
    target = dice.choice([t for t in subterms(claim.conclusions) if t.op not in ("number", "and")])
    swaps = {"<=": "<", ">=": ">", "in_cone": "in_interior", "lmin": "lmax", "lmax": "lmin"}
    if target.op in swaps:
        changed = Term(swaps[target.op], target.sort, target.args)
    else:
        changed = target if target.sort is Sort.RELATION else number(dice.choice([2, -1])) * target
    conclusions = tuple(substitute(c, {target: changed}) for c in claim.conclusions)
    return replace(claim, conclusions=conclusions)


@pytest.mark.parametrize("seed", SEEDS)
def test_generated_claims(seed):
    dice = random.Random(seed)
    claims = [generated(dice) for _ in range(100)]
    proved = [claim for claim in claims if Library([claim]).prove(claim).complete]
    assert len(proved) >= 8
    assert [str(claim) for claim in proved if _refuted(claim)] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_certificates(seed):
    dice = random.Random(seed)
    claims = in_citation_order([c for statement in PAPER.statements for c in statement.parsed])
    library, rejected = Library(claims), 0
    for claim in dice.sample([claim for claim in claims if claim.certificate], 14):
        variant = damaged(claim, dice)
        if len(claim.certificate) > 1 and dice.random() < 0.3:
            variant = replace(variant, certificate=claim.certificate[1:])
        try:
            accepted = library.prove(variant).complete
        except InputError:
            accepted = False
        assert not (accepted and _refuted(variant)), str(variant)
        rejected += not accepted
    assert rejected >= 5


def _refuted(claim: Claim):
    return any(hunt(claim, name) for name in ("R1", "R2", "S2"))


def test_this_search_would_notice():
    assert _refuted(parse_claim("x, y in K => x*y in K"))
    assert _refuted(parse_claim("x in K => sqrt(x) in int K"))


@pytest.mark.parametrize("fact", FACTS.values(), ids=FACTS)
def test_each_assumed_fact_holds_numerically(fact):
    assert fact.claims
    for claim in fact.claims:
        assert sample_claim(claim, samples=2).verdict is Verdict.TESTED, str(claim)
