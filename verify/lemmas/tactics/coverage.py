"""How far the provers get with a claim that they cannot prove in full."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from verify.lemmas.hunt.trial import admissible_point
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import RANK, Sort, Term, number, relation
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.result import Proof

_WORK = 700
_SMALL_ALGEBRAS = ("S2", "E4", "S3")


def with_partial_result(failure: Proof, claim: Claim, library: Library) -> Proof:
    if claim.certificate or not library.auto or not library.effort:
        return failure
    work, covered = _WORK * library.effort, []
    may_be_special = library.scope == "every" and len(_elements(claim)) > 2
    if may_be_special and (special := library.attempt(claim, "special", work)).complete:
        obstacle = "the argument does not reach the Albert algebra"
        return replace(special, complete=False, obstacle=obstacle, entries=())
    if library.scope == "every" and all(own.op == "==" for own in claim.conclusions):
        for name in _SMALL_ALGEBRAS:
            if not library.attempt(claim, name, work).complete:
                break
            covered.append(name)
    for extra in _restrictions(claim, library):
        narrower = replace(claim, hypotheses=claim.hypotheses + extra)
        if library.attempt(narrower, library.scope, work).complete and admissible_point(narrower):
            covered.append(f"the points where {' and '.join(map(show, extra))}")
            break
    return replace(failure, covers=", ".join(covered))


def _elements(claim: Claim) -> list[Term]:
    return [variable for variable in claim.variables if variable.sort is Sort.ELEMENT]


def _restrictions(claim: Claim, library: Library) -> Iterator[tuple[Term, ...]]:
    """Further hypotheses, the mildest first."""
    members = [h.args[0] for h in claim.hypotheses if h.op == "in_cone"]
    pairs = [relation("commute", *pair) for pair in combinations(_elements(claim), 2)]
    interior = [relation("in_interior", x) for x in members]
    ranks = [[relation("<=", RANK, number(n))] for n in (2, 1) if library.scope == "every"]
    for extra in (interior, pairs[:6], *ranks):
        if new := tuple(own for own in extra if own not in claim.hypotheses):
            yield new
