"""Spectra with few distinct eigenvalues, repeated up to rank 1,000."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from algebras import Algebra, algebra
from algebras.domains.base import Array
from verify.lemmas.hunt.confirmation import confirmed
from verify.lemmas.hunt.examination import doubt_at
from verify.lemmas.hunt.local_optimiser import descend
from verify.lemmas.hunt.screening import Yield, steady_rows, structured
from verify.lemmas.hunt.violation import starting_chart
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.indices import FOLDS, at_every_place
from verify.lemmas.language.terms import DIM, RANK, Sort, number, substitute
from verify.lemmas.sample.ladder import rules_out
from verify.lemmas.sample.plan_choice import plans
from verify.lemmas.sample.repeated import Repeated
from verify.lemmas.sample.shapes import Style, draw
from verify.lemmas.sample.terrain import NOISE, Terrain
from verify.lemmas.witness.limits import MAX_DIM, MAX_OPERATOR_DIM, has_operators

PHASE = "high rank"
LOWEST = 9
_MIDDLE = 40
_GENERATIONS = 30

Pattern = Callable[[int], list[int]]
"""For a rank, the multiplicities of all eigenvalues but the last."""

_PATTERNS: tuple[Pattern, ...] = (
    lambda rank: [1],
    lambda rank: [1, 1],
    lambda rank: [1, rank // 2 - 1],
    lambda rank: [1, math.isqrt(rank) // 2, rank // 4],
)


def high_ranks(claim: Claim, only: Algebra | None) -> list[Algebra]:
    """The highest orthant that the hypotheses allow, a middling one, and any that they name."""
    sees_rank = any(t in (RANK, DIM) or t.sort is Sort.ELEMENT for t in claim.program)
    if not sees_rank or any(v.sort is Sort.OPERATOR for v in claim.variables):
        return []
    if only is not None:
        return [only] if only.rank >= LOWEST else []
    is_slow = any(term.op in FOLDS and not at_every_place(term) for term in claim.program)
    top = MAX_OPERATOR_DIM if is_slow or has_operators(claim) else MAX_DIM
    named = [t.value for t in claim.program if t.op == "number" and RANK in claim.program]
    named = [int(rank) for rank in named if LOWEST <= rank <= top][:2]
    spread = {*np.geomspace(LOWEST, top, 16).round().astype(int), *named, *(n - 1 for n in named)}
    orthants = (algebra(f"R{rank}") for rank in sorted(spread, reverse=True) if rank >= LOWEST)
    highest = next((space.rank for space in orthants if not rules_out(claim, space)), 0)
    return [
        algebra(f"R{rank}") for rank in sorted({_MIDDLE, highest, *named}) if 0 < rank <= highest
    ]


def climb_down(
    claim: Claim, space: Algebra, chance: np.random.Generator, *, fresh: bool, keep_algebra: bool
) -> Yield:
    """A violation at this rank is followed to a low one. `fresh` draws new multiplicities."""
    patterns: Sequence[Pattern] = (
        [partial(_shared_out, chance.random(k) ** 2) for k in (1, 2, 3)] if fresh else _PATTERNS
    )
    total = Yield()
    for k, pattern in enumerate(patterns if _has_elements(claim) else _PATTERNS[:1]):
        options = plans(claim)
        at = partial(_terrain, claim, (k + int(chance.integers(8)) * fresh) % len(options), pattern)
        valid, genes = _violation(at(space), chance)
        found = [] if genes is None else [(space, genes)]
        low = LOWEST - 1
        while found and not keep_algebra and found[0][0].rank - low > 1:
            middle = algebra(f"R{max(low + 1, math.isqrt(low * found[0][0].rank))}")
            _, genes = _violation(at(middle), chance, found[0][1])
            if genes is None:
                low = middle.rank
            else:
                found.insert(0, (middle, genes))
        witness = next(filter(None, (confirmed(at(own), row, PHASE) for own, row in found)), None)
        doubt = doubt_at(at(found[0][0]), found[0][1][None]) if found and not witness else ""
        total += Yield(valid, witness, doubt)
        if witness is None and k == 0:
            total += structured(at(space), chance, 64)
        if total.witness:
            return replace(total, witness=replace(total.witness, claim=claim, phase=PHASE))
    return total


def _has_elements(claim: Claim) -> bool:
    return any(variable.sort is Sort.ELEMENT for variable in claim.variables)


def _shared_out(shares: Array, rank: int) -> list[int]:
    return [1, *(1 + int(share * (rank - 6) / (len(shares) + 1)) for share in shares)]


def _terrain(claim: Claim, plan: int, pattern: Pattern, whole: Algebra) -> Terrain:
    counts = pattern(whole.rank)
    space = Repeated(whole, [*counts, whole.rank - sum(counts)])
    if DIM in claim.program:  # That of `space` counts its distinct eigenvalues.
        fixed = partial(substitute, replacements={DIM: number(whole.dim)})
        claim = Claim(
            tuple(map(fixed, claim.hypotheses)),
            tuple(map(fixed, claim.conclusions)),
            tuple((name, fixed(term)) for name, term in claim.definitions),
        )
    return Terrain(claim, plans(claim)[plan % len(plans(claim))], space, algebraic=True)


def _violation(
    terrain: Terrain, chance: np.random.Generator, hint: Array | None = None
) -> tuple[int, Array | None]:
    """How many samples were admissible, and the genes of a violation in float64."""
    valid = 0

    def objective(genes: Array) -> tuple[Array, Array]:
        nonlocal valid
        batch = terrain.measure(genes)
        valid += int(batch.admissible.sum())
        margins = batch.outlook(deep=False)
        # The deep size of a determinant is vast at these ranks; any other bounds the rounding.
        if not any(term.op == "det" for term in terrain.claim.program):
            margins = np.where(abs(batch.outlook()) < NOISE / 100, np.inf, margins)
        return batch.shortfall, margins.min(axis=0)

    styles: tuple[Style, ...] = ("structured", "wild")
    rows = np.concatenate([draw(terrain.layout, chance, 96, style) for style in styles])
    rows = rows if hint is None else np.concatenate([hint[None], rows])
    margins = np.nan_to_num(objective(rows)[1], nan=np.inf)
    if margins.min() > -0.01 and (chart := starting_chart(terrain, objective, chance, runs=4)):
        if hint is not None:
            chart = chart.restarted(hint)
        generations = _GENERATIONS // (10 if terrain.layout.plan.is_dear else 1)
        best, least = descend(chart, objective, chance, generations, -0.01, flat=1e-14)
        rows, margins = np.concatenate([rows, best]), np.concatenate([margins, least])
    best = rows[np.argsort(margins, kind="stable")[: (margins < -NOISE * 100).sum()]]
    steady = steady_rows(terrain, best, chance)
    return valid, steady[0] if len(steady) else None
