"""The exact point at which the margin of a strict conclusion touches zero."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from verify.lemmas.hunt.confirmation import witness_at
from verify.lemmas.hunt.local_optimiser import Chart, Objective, descend
from verify.lemmas.hunt.screening import Yield
from verify.lemmas.hunt.violation import starting_chart
from verify.lemmas.language.terms import Term
from verify.lemmas.language.values.decision import fineness
from verify.lemmas.sample.precise_point import precise_sample
from verify.lemmas.sample.terrain import Terrain, hypothesis_atoms

_TOUCHING = 1e-9
_MAX_GENES, _MAX_PINNED_GENES = 8, 4
_GENERATIONS = 45


def tie(terrain: Terrain, chance: np.random.Generator, target: Term) -> Yield:
    def objective(genes: Array) -> tuple[Array, Array]:
        batch = terrain.measure(genes)
        return batch.shortfall, abs(batch.flat(batch.margins.margin(target, deep=False)))

    chart = starting_chart(terrain, objective, chance, runs=6)
    if chart is None or len(chart.free) > _MAX_GENES:
        return Yield()
    nearest = None
    for genes in _touching(chart, objective, chance):
        nearest = genes if nearest is None else nearest
        for tolerance in (1e-3, 1e-6):
            row = [_simplest(gene, tolerance) for gene in genes]
            shortfall, margin = objective(np.array([row], dtype=float))
            close = shortfall[0] == 0 and margin[0] < 1e-13
            if close and (witness := witness_at(terrain, QQ.array(row), "ties")):
                return Yield(0, witness)
    if nearest is None or len(chart.free) > 2 or fineness(terrain.claim):
        return Yield()
    return Yield(doubt=max(_unwritten_tie(terrain, nearest, k, target) for k in chart.free))


def _unwritten_tie(terrain: Terrain, genes: Array, place: int, target: Term) -> str:
    """One at a point such as 1/exp(1), by Newton's method for the least margin."""
    row, axis = QQ.array(genes), QQ.eye(len(genes))[place]
    if _simplest(genes[place], 1e-6).denominator < 100:  # There the exact test has spoken.
        return ""
    for digits in (12, 20, 36):
        step = row[place] / 10**digits
        samples = [precise_sample(terrain, row + axis * step * k, 120) for k in (-1, 0, 1)]
        margins = [sample.margins for sample in samples if sample]
        if len(margins) < 3:
            return ""
        low, here, high = (own.domain.to_rational(own.margin(target)[0]) for own in margins)
        if not low + high > 2 * here:
            return ""
        shift = step * (high - low) / (2 * (low + high - 2 * here))
        row = row - axis * QQ.scalar((shift * 2**200).floor()) / 2**200
    stayed = abs(float(row[place]) / genes[place] - 1) < 0.01
    inside = all(margins[1].margin(atom)[0] > 1e-6 for atom in hypothesis_atoms(terrain.claim))
    if not (stayed and inside and abs(here) * 10**45 < 1):
        return ""
    return f"the two sides seem to meet on {terrain.space}, but no exact witness could be certified"


def _touching(chart: Chart, objective: Objective, chance: np.random.Generator) -> Iterator[Array]:
    """Ties may form a curve. So genes get simple values, one by one, while the tie survives."""
    rows, margins = descend(chart, objective, chance, _GENERATIONS)
    # A margin that vanishes only in a limit sends some gene to an extreme.
    extremes = abs(np.log10(abs(rows) + (rows == 0))).max(axis=1)
    found = [
        k for k in np.argsort(extremes, kind="stable") if margins[k] < 1e-6 and extremes[k] < 5
    ]
    yield from rows[found]
    if not found or len(chart.free) > _MAX_PINNED_GENES:
        return
    genes, free = rows[found[0]], chart.free
    for place in chart.free:
        rest = free[free != place]
        if len(rest):
            start = genes.copy()
            start[place] = _simplest(genes[place], 0.3)
            pinned = Chart(chart.layout, np.tile(start, (2, 1)), rest, np.ones(2))
            rows, margins = descend(pinned, objective, chance, _GENERATIONS)
            if margins.min() < _TOUCHING:
                genes, free = rows[np.argmin(margins)], rest
                yield genes


def _simplest(value: float, tolerance: float) -> Fraction:
    for digits in range(13):
        near = Fraction(value).limit_denominator(4**digits)
        if abs(near - Fraction(value)) <= tolerance * max(abs(value), 1e-2):
            break
    return near
