"""A simpler witness: a smaller algebra, then fewer non-zeros, then smaller numbers."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from algebras import Algebra, UncomputableError, UndefinedError
from algebras.domains.base import Array, Domain
from algebras.domains.float64 import FLOAT64
from algebras.domains.rationals import QQ
from verify.lemmas.hunt.confirmation import fails_at, still_plain
from verify.lemmas.hunt.rare import high_rank
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.language.values.rigorous import entries
from verify.lemmas.sample.construction import point_of
from verify.lemmas.sample.ladder import size_order
from verify.lemmas.sample.short_genes import floats, simplified
from verify.lemmas.sample.subalgebras import restriction, subalgebras
from verify.lemmas.sample.terrain import Batch
from verify.lemmas.witness.witness import Witness

Point = Mapping[Term, Value]
_DECISIONS = 120


def shrunk(witness: Witness, *, keep_algebra: bool = False) -> Witness:
    if not witness.is_rational or witness.phase == high_rank.PHASE:
        return witness  # Its genes were made simple, and single entries cannot be.
    claim, fails = witness.claim, partial(fails_at, witness.claim)
    space = witness.algebra
    point: Point = witness.point
    if not keep_algebra:
        space, point = restricted(space, point, fails)
    point = with_simple_entries(claim, space, point, fails, screened=True)
    point = _with_rational_roots(claim, space, point)
    return replace(witness, algebra=space, values={v.value: x for v, x in point.items()})


def restricted(
    space: Algebra, point: Point, fails: Callable[[Algebra, Point], bool]
) -> tuple[Algebra, Point]:
    """Drop summands, rows and imaginary parts for as long as the point still fails."""
    for smaller, kept in sorted(subalgebras(space), key=lambda pair: size_order(pair[0])):
        part = {v: restriction(v, value, smaller, kept) for v, value in point.items()}
        if fails(smaller, part):
            return restricted(smaller, part, fails)
    return space, point


def _with_rational_roots(claim: Claim, space: Algebra, point: Point) -> Point:
    """A diagonal of small integers gives way to its square, if the claim takes its root."""

    def measured(values: Point) -> Batch:
        return Batch(claim, space, {v: x.to(FLOAT64) for v, x in values.items()}, 1)

    for rooted in (term.args[0] for term in claim.program if term.op == "sqrt"):
        if rooted not in point or rooted.sort is Sort.OPERATOR:
            continue
        x = point[rooted]
        numbers = [number for number in x.coords if number != 0]
        small = all(number in range(1, 10) for number in numbers)
        if not small or all(number in (1, 4, 9) for number in numbers):
            continue
        squared = {**point, rooted: x * x}
        if ((x * x).coords == x.coords**2).all() and fails_at(claim, space, squared):
            point = squared if still_plain(measured(point))(measured(squared))[0] else point
    return point


def with_simple_entries(
    claim: Claim,
    space: Algebra,
    point: Point,
    fails: Callable[[Algebra, Point], bool],
    *,
    screened: bool,
) -> Point:
    """`screened` lets float64 drop the candidates at which the claim's violation fades."""
    held = {v: value for v, value in point.items() if v.sort is Sort.SUBSPACE}
    free = [v for v in point if v not in held]
    if not free:
        return point
    rows = [entries(point[v]).ravel() for v in free]
    groups = [slice(*ends) for ends in pairwise([0, *accumulate(map(len, rows))])]
    start = np.concatenate(rows)
    decisions = iter(range(_DECISIONS if screened else 10 * _DECISIONS))

    def unpacked(numbers: Array, domain: Domain) -> Point:
        pairs = zip(free, groups, strict=True)
        made = {v: point_of(space, v, domain, numbers[..., group]) for v, group in pairs}
        return {v: made[v] if v in made else held[v].to(domain) for v in point}

    def measured(numbers: Array) -> Batch:
        return Batch(claim, space, unpacked(numbers, FLOAT64), len(numbers))

    def certain(row: Array) -> bool:
        return next(decisions, None) is not None and fails(space, unpacked(row, QQ))

    if not screened:
        row = simplified(start, groups, lambda rows: [True] * len(rows), certain, patience=200)
        return unpacked(row, QQ)
    try:
        keeps = still_plain(measured(floats(start)[None]))
    except (UndefinedError, UncomputableError):
        return point
    batch = max(16, min(512, 200_000 // space.dim**2))
    row = simplified(start, groups, lambda numbers: keeps(measured(numbers)), certain, batch)
    return unpacked(row, QQ)
