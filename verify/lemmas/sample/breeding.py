"""Samples for hypotheses that a plan meets too seldom: breed a few that do, and vary those."""

from functools import lru_cache

import numpy as np

from algebras import Algebra, algebra
from algebras.domains.base import Array
from algebras.domains.float64 import FLOAT64
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Sort
from verify.lemmas.sample.genes import Kind, Layout, shortened
from verify.lemmas.sample.planning.plan import Plan
from verify.lemmas.sample.shapes import draw
from verify.lemmas.sample.terrain import Terrain, generator

_POPULATION = 64
_GENERATIONS = 80
_PATIENCE = 12
_WORK = 60_000_000
_TURNS = (1, 0.3, 0.1, 0.02, 0.003)
_TRIVIAL = 0.05
"""What a zero element adds to the shortfall, since those meet many hypotheses for nothing."""


def bred(terrain: Terrain, chance: np.random.Generator, count: int) -> Array:
    """Rows that are likely to be admissible: the stock, then variations. There may be none."""
    stock = _stock(terrain.claim, terrain.layout.plan, terrain.space)
    if not len(stock):
        return stock
    parents = stock[chance.integers(len(stock), size=count)]
    return np.concatenate([chance.permutation(stock), _varied(terrain.layout, parents, chance)])[
        :count
    ]


@lru_cache(maxsize=64)
def _stock(claim: Claim, plan: Plan, space: Algebra) -> Array:
    terrain, chance = Terrain(claim, plan, space), generator(space, "breeding")
    layout, size = terrain.layout, max(24, terrain.affordable(_POPULATION))

    def unfitness(rows: Array) -> Array:
        batch = terrain.measure(rows)
        return batch.shortfall + _TRIVIAL * ~batch.nontrivial()

    if space.dim > space.rank:
        rows = _lifted(terrain, chance, size)
        if len(rows := rows[unfitness(rows) == 0] if len(rows) else rows):
            return _wandered(terrain, rows, chance, size)
    rows = np.concatenate([draw(layout, chance, size, style) for style in ("mild", "structured")])
    rows = shortened(rows, 10)
    scores = unfitness(rows)
    best = np.argsort(scores, kind="stable")[:size]
    rows, scores = rows[best], scores[best]
    record: list[float] = []
    for generation in range(
        min(_GENERATIONS, _WORK // (size * terrain.weight)) if layout.size else 0
    ):
        record.append(np.sort(scores)[: size // 2].mean())
        stuck = generation >= _PATIENCE and not record[-1] < 0.9 * record[-1 - _PATIENCE]
        if record[-1] == 0 or stuck:
            break
        parents = np.argsort(scores, kind="stable")[np.arange(size) % (size // 3)]
        young = _varied(layout, rows[parents], chance)
        rows, scores = np.concatenate([young, rows]), np.concatenate([unfitness(young), scores])
        _, distinct = np.unique(rows, axis=0, return_index=True)
        best = distinct[np.lexsort((distinct, scores[distinct]))]
        best = np.resize(best, size)
        rows, scores = rows[best], scores[best]
    return rows[scores == 0]


def _lifted(terrain: Terrain, chance: np.random.Generator, count: int) -> Array:
    """The stock of the orthant of the same rank, which is far cheaper, as diagonal points."""
    layout, space = terrain.layout, terrain.space
    small = Layout(layout.plan, algebra(f"R{space.rank}"))
    if any(variable.sort is Sort.OPERATOR for variable in layout.values):
        return np.zeros((0, layout.size))
    stock = chance.permutation(_stock(terrain.claim, layout.plan, small.space))[:count]
    rows = np.zeros((len(stock), layout.size))
    for places in ("values", "shares", "counts"):
        for variable, own in getattr(small, places).items():
            genes, start = stock[:, own], getattr(layout, places)[variable].start
            if variable.sort is Sort.SUBSPACE and places == "values":
                vectors = np.split(genes, genes.shape[1] // space.rank, axis=1)
                genes = np.concatenate([space.diagonal(FLOAT64, v) for v in vectors], axis=1)
            rows[:, start : start + genes.shape[1]] = genes
    return rows


def _wandered(terrain: Terrain, rows: Array, chance: np.random.Generator, count: int) -> Array:
    """Turn the frames of admissible rows, as far as they stay admissible."""
    layout = terrain.layout
    turning = layout.kinds == Kind.TURN
    for variable in layout.counts:
        turning[layout.values[variable]] = True
    rows = np.resize(rows, (count, layout.size))
    moved = np.zeros(count, bool)
    for size in _TURNS:
        noise = chance.standard_normal(rows.shape) * size / np.sqrt(terrain.space.dim)
        young = shortened(layout.legal(rows + noise * turning), 16)
        kept = terrain.measure(young[~moved]).admissible
        places = np.flatnonzero(~moved)[kept]
        rows[places], moved[places] = young[places], True
        if moved.mean() > 0.6:
            break
    return rows[moved] if moved.any() else rows


def _varied(layout: Layout, rows: Array, chance: np.random.Generator) -> Array:
    """Each row gets changes of its own size: to single genes, and to whole variables."""
    count, kinds = len(rows), layout.kinds

    def some(share: float | Array, width: int = 1) -> Array:
        return chance.random((count, width)) < share

    size = 10.0 ** chance.uniform(-1.7, 0.2, (count, 1))
    often = chance.choice([1, 0.3, 2 / layout.size], (count, 1))
    noise = chance.standard_normal(rows.shape) * size * some(often, layout.size)
    shifted = (kinds == Kind.SHARE) | (kinds == Kind.TURN) | ((kinds == Kind.SIGNED) & some(0.3))
    young = np.where(shifted, rows + noise / 4, rows * np.exp(noise))
    others = [rows[chance.permutation(count)] for _ in range(2)]
    young = np.where(some(0.25), rows + (others[0] - others[1]) * chance.random((count, 1)), young)
    for own in layout.values.values():
        centre = young[:, own].mean(axis=1, keepdims=True)
        young[:, own] += (centre - young[:, own]) * chance.random((count, 1)) * some(0.1)
        young[:, own] *= np.exp(chance.standard_normal((count, 1)) * 2 * size * some(0.3))
    young *= ~(some(0.2) & some(1 / layout.size, layout.size))
    return shortened(
        layout.legal(np.where(kinds == Kind.CHOICE, rows + some(0.03, layout.size), young)), 16
    )
