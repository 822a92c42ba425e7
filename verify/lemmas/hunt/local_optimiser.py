"""Local optimisation over genes.

Python's cost is per batch and not per point, and margins have kinks. So several runs of an
evolution strategy (Beyer and Sendhoff's matrix adaptation) advance together, a batch a generation.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from algebras.domains.base import Array
from verify.lemmas.sample.genes import Kind, Layout

Objective: TypeAlias = Callable[[Array], tuple[Array, Array]]
"""For rows of genes: how far each is from admissible, and the value to make small."""

MAX_FREE_GENES = 120
_FLAT_GENERATIONS = 3


class Chart:
    """Coordinates u for the free genes, with gene = knee·sinh(u): logarithmic beyond the knee."""

    def __init__(self, layout: Layout, starts: Array, free: Array, knees: Array) -> None:
        self.layout, self.starts, self.free = layout, starts, free
        self.knees = np.where(layout.kinds[free] == Kind.SHARE, 1.0, knees[:, None])
        self.origin = np.arcsinh(starts[:, free] / self.knees)

    def restarted(self, genes: Array) -> "Chart":
        """With the first run starting from these."""
        starts = np.concatenate([genes[None], self.starts[1:]])
        return Chart(self.layout, starts, self.free, self.knees.min(axis=1))

    def genes(self, places: Array) -> Array:
        """From (run, trial, coordinate) to (run, trial, gene)."""
        genes = np.repeat(self.starts[:, None], places.shape[1], axis=1)
        genes[..., self.free] = self.knees[:, None] * np.sinh(np.clip(places, -60, 60))
        # An end of an open interval stands for its middle, which would be a cliff.
        shares = self.layout.kinds == Kind.SHARE
        genes[..., shares] = np.clip(genes[..., shares], 2.0**-50, 1 - 2.0**-50)
        return self.layout.legal(genes)


def descend(
    chart: Chart,
    objective: Objective,
    chance: np.random.Generator,
    generations: int,
    goal: float = -np.inf,
    offspring: int = 24,
    flat: float = 0,
) -> tuple[Array, Array]:
    """Each run's best admissible genes and value; an infinite value if it met none.

    It gives up early if every value is below `flat`, as for an identity that holds.
    """
    mean = chart.origin.copy()
    runs, size = mean.shape
    best, least = chart.starts.copy(), np.full(runs, np.inf)
    weights = np.log(offspring / 2 + 0.5) - np.log(np.arange(1, offspring // 2 + 1))
    weights /= weights.sum()
    mass = 1 / (weights**2).sum()
    memory = (mass + 2) / (size + mass + 5)
    rank_one = 2 / ((size + 1.3) ** 2 + mass)
    rank_many = min(1 - rank_one, 3 * (mass - 2 + 1 / mass) / ((size + 2) ** 2 + mass))
    shape, path = np.tile(np.eye(size), (runs, 1, 1)), np.zeros((runs, size))
    stride, each = np.full((runs, 1), 0.5), np.arange(runs)
    spread = 0.0
    for generation in range(generations):
        noise = chance.standard_normal((runs, offspring, size))
        steps = noise @ shape.swapaxes(1, 2)
        genes = chart.genes(mean[:, None] + stride[:, None] * steps)
        shortfall, value = (
            a.reshape(runs, -1) for a in objective(genes.reshape(-1, genes.shape[2]))
        )
        value = np.where((shortfall == 0) & np.isfinite(value), value, np.inf)
        met = value[np.isfinite(value)]
        spread = max(spread, abs(met).max() if len(met) else np.inf)
        order = np.lexsort((shortfall, value))[:, : len(weights)]
        better = value[each, order[:, 0]] < least
        best[better] = genes[each, order[:, 0]][better]
        least[better] = value[each, order[:, 0]][better]
        if least.min() < goal or (generation >= _FLAT_GENERATIONS and spread < flat):
            break
        noise, steps = noise[each[:, None], order], steps[each[:, None], order]
        mean += stride * (weights @ steps)
        path = (1 - memory) * path + np.sqrt(mass * memory * (2 - memory)) * (weights @ noise)
        learnt = rank_one * path[:, :, None] * path[:, None]
        learnt += rank_many * (noise.swapaxes(1, 2) * weights) @ noise
        shape += shape @ (learnt - (rank_one + rank_many) * np.eye(size)) / 2
        pace = (path * path).sum(axis=1, keepdims=True) / size - 1
        stride = np.minimum(stride * np.exp(memory / 2 * np.minimum(pace, 1)), 4)
    return best, least
