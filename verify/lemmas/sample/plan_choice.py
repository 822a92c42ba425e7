"""Choosing among plans by trying them."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import islice, product

import numpy as np

from algebras import Algebra, UncomputableError, UndefinedError, algebra
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.lowering import atoms
from verify.lemmas.language.terms import Sort, Term, conjuncts, relation
from verify.lemmas.sample.ladder import rules_out
from verify.lemmas.sample.planning.constraints import Constraints, Reading, constraints
from verify.lemmas.sample.planning.plan import Plan, candidate_plans
from verify.lemmas.sample.shapes import draw
from verify.lemmas.sample.terrain import Terrain, conclusion_atoms, generator

_PILOT_ALGEBRAS = ("S3", "R2", "S4", "R8")
_PILOT_SAMPLES = 64
_PILOTED_PLANS = 6
_GOOD_YIELD = 0.7
_PROMISE = 0.04
_MAX_CASES = 8


@lru_cache(maxsize=256)
def plans(claim: Claim) -> tuple[Plan, ...]:
    """The plan that best meets the hypotheses, then others that reach what it would miss."""
    found = [_best(claim, case) for case in _cases(claim)]
    if sum(hypothesis.op == "commute" for hypothesis in claim.hypotheses) > 1:
        found.append(_piloted(claim, Reading(shared_frames=False))[1])
    for conclusion in claim.conclusions:
        if conclusion.op == "iff":
            found += [_best(claim, tuple(conjuncts(side))) for side in conclusion.args]
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=256)
def hunting_plans(claim: Claim) -> tuple[Plan, ...]:
    """Also those that aim at a tie, which is where a strict conclusion may fail alone."""
    ties = [
        _best(claim, (*_cases(claim)[0], *tie))
        for atom in conclusion_atoms(claim)
        if (tie := _ties(atom))
    ]
    return tuple(dict.fromkeys([*plans(claim), *ties[:3]]))


@lru_cache(maxsize=256)
def spare_plans(claim: Claim) -> tuple[Plan, ...]:
    """For structured points: a formula with an inverse misses those where it is singular."""
    wanted = constraints(claim, Reading())
    others = [plan for plan in candidate_plans(claim, wanted) if plan not in hunting_plans(claim)]
    signs = {v: sign for v, sign in wanted.signs.items() if v in claim.variables}
    unguided = candidate_plans(claim, Constraints(list(claim.variables), signs))
    spare = dict.fromkeys([*unguided, *others[:2]])
    return tuple(plan for plan in spare if plan not in hunting_plans(claim))


def _cases(claim: Claim) -> list[tuple[Term, ...]]:
    """The ways to choose one side of each `or` among the hypotheses."""

    def ways(statement: Term) -> list[tuple[Term, ...]]:
        if statement.op == "or":
            return [(side, *more) for side in statement.args for more in joint([side])]
        return [()]

    def joint(statements: Iterable[Term]) -> list[tuple[Term, ...]]:
        options = [ways(atom) for statement in statements for atom in atoms(statement)]
        return [sum(choice, ()) for choice in islice(product(*options), _MAX_CASES)]

    return joint(claim.hypotheses)


def _ties(atom: Term) -> tuple[Term, ...]:
    if atom.op == "or":
        return tuple(tie for side in atom.args for tie in _ties(atoms(side)[0]))
    scalars = atom.op == "<" and atom.args[0].sort is Sort.SCALAR
    return (relation("==", *atom.args),) if atom.op == "!=" or scalars else ()


def _best(claim: Claim, extra: tuple[Term, ...]) -> Plan:
    kinds = {part.op for stated in (*claim.hypotheses, *extra) for part in conjuncts(stated)}
    solves = bool(kinds & {"==", "in_subspace"})
    readings = {
        Reading(extra, eliminating=True): solves,
        Reading(extra, domains=True): True,
        Reading(extra, mirrored=True): "neighbourhood" in kinds,
        Reading(extra, shared_frames=False): "commute" in kinds,
        Reading(extra, eliminating=True, loose=True): solves,
        Reading(extra, shared_frames=False, eliminating=True, loose=True): "commute" in kinds,
    }
    best = _piloted(claim, Reading(extra))
    for reading, applies in readings.items():
        if applies and best[0] < _GOOD_YIELD / 2:
            best = max(best, _piloted(claim, reading), key=lambda tried: tried[0])
    for eliminating in (False, True) if "==" in kinds and not extra else ():
        if best[0] < _GOOD_YIELD / 2 and not _meets_equations(claim, best[1]):
            reading = Reading(eliminating=eliminating, loose=True, iterating=True)
            best = max(best, _piloted(claim, reading), key=lambda tried: tried[0])
    return best[1]


def _meets_equations(claim: Claim, plan: Plan) -> bool:
    """Often enough, and with no element zero. Listed eigenvalues meet a trace by chance."""
    terrain = Terrain(claim, plan, algebra(_PILOT_ALGEBRAS[0]))
    with suppress(UndefinedError, UncomputableError):
        batch = terrain.measure(draw(terrain.layout, generator("pilot"), _PILOT_SAMPLES, "mild"))
        equations = [atom for atom in batch.hypotheses if atom.op == "==" and atom.variables]
        if any(len(step.roots) > 1 for step in plan.steps):
            equations = [atom for atom in equations if atom.args[0].sort is not Sort.SCALAR]
        met = [batch.missing(atom) == 0 for atom in equations]
        return bool(np.all([batch.nontrivial(), *met], axis=0).mean() > _PROMISE)
    return True


def _piloted(claim: Claim, reading: Reading) -> tuple[float, Plan]:
    aim = Claim((*claim.hypotheses, *reading.extra), claim.conclusions, claim.definitions)
    candidates = candidate_plans(claim, constraints(claim, reading))[:_PILOTED_PLANS]
    best = 0.0, candidates[0]
    for space in map(algebra, _PILOT_ALGEBRAS):
        for plan in candidates:
            if best[0] < _GOOD_YIELD and (share := _yield(aim, plan, space)) > 1.2 * best[0]:
                best = share, plan
        if best[0]:
            break
    return best


@lru_cache(maxsize=64)
def _yield(claim: Claim, plan: Plan, space: Algebra) -> float:
    """The share of samples that are admissible. One with a zero element counts for little.

    So does one that meets the equations alone, from which admissible ones may be bred.
    """
    terrain = Terrain(claim, plan, space)
    with suppress(UndefinedError, UncomputableError):
        batch = terrain.measure(draw(terrain.layout, generator("pilot"), _PILOT_SAMPLES, "mild"))
        equations = [batch.missing(atom) == 0 for atom in batch.hypotheses if atom.op == "=="]
        promise = np.all(equations, axis=0) * _PROMISE / (1 + batch.shortfall) if equations else 0
        worth = np.where(batch.admissible, 1, promise) * (0.05 + 0.95 * batch.nontrivial())
        return float(worth.mean()) * (0.3 if plan.iterates else 1) * (not rules_out(claim, space))
    return 0.0
