"""Random genes, in the shapes where claims tend to break."""

import math
from typing import Literal, TypeAlias

import numpy as np

from algebras.domains.base import Array
from verify.lemmas.language.terms import Sort
from verify.lemmas.sample.genes import Kind, Layout
from verify.lemmas.sample.planning.plan import Step

Style: TypeAlias = Literal["structured", "mild", "wild"]
"""Small integers; generic points, with some on the boundary; every extreme at once."""

_SMALL = np.array([1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 4, 4, 5, 6, 9, 0.5])
_SMALL_TURNS = np.array([1, 1, 1, 1, 1, 2, 0.5, 3])
_SHARES = np.array([0, 1, 0, 1, 0.5, 0.25, 0.75, 1 / 64, 63 / 64])


def draw(layout: Layout, chance: np.random.Generator, count: int, style: Style) -> Array:
    """`count` rows of genes."""
    genes = np.zeros((count, layout.size))
    shapes = _Structured(chance, count) if style == "structured" else _Random(chance, count, style)
    earlier: tuple[slice, slice | None] | None = None
    for step in layout.plan.steps:
        if (own := layout.values.get(step.variable)) is None:
            continue
        if step.does("index"):  # Often near an end of its range, whatever the length of that.
            genes[:, own] = np.floor(shapes.uniform() * shapes.pick(np.array([2, 6, 24, 2000])))
            continue
        if step.does("span"):
            most = (own.stop - own.start) // layout.space.dim
            genes[:, layout.counts[step.variable]] = np.floor(shapes.uniform() * (most + 0.8) + 0.2)
        turns = layout.turns.get(step.variable)
        genes[:, own] = shapes.values(step, own.stop - own.start, layout.plan.projects)
        if turns is not None:
            order = own.stop - own.start
            genes[:, turns] = shapes.turns(turns.stop - turns.start, order)
        if step.variable in layout.shares:
            genes[:, layout.shares[step.variable]] = shapes.shares()
        if step.variable.sort is Sort.ELEMENT:
            if earlier and (earlier[1] is None) == (turns is None):
                _imitate(genes, shapes, layout, (own, turns), earlier)
            earlier = own, turns
    return layout.legal(genes)


class _Shapes:
    imitation = 0.25

    def __init__(self, chance: np.random.Generator, count: int) -> None:
        self.chance, self.count = chance, count

    def uniform(self, width: int = 1) -> Array:
        return self.chance.random((self.count, width))

    def pick(self, options: Array, width: int = 1) -> Array:
        return options[self.chance.integers(len(options), size=(self.count, width))]

    def signs(self, width: int) -> Array:
        return np.where(self.uniform(width) < self.pick(np.array([0, 0.3, 0.5, 0.5, 0.7])), -1, 1)

    def choices(self, step: Step, width: int) -> Array:
        """Each row has a bias of its own, so that idempotents come in every rank."""
        places = (self.uniform(width) + self.uniform() * 2 - 1) * len(step.roots)
        return np.clip(np.floor(places), 0, len(step.roots) - 1)

    def blur(self, width: int) -> Array:
        return np.zeros(1)


class _Structured(_Shapes):
    def values(self, step: Step, width: int, singular: bool) -> Array:
        if step.roots:
            return self.choices(step, width)
        sizes = np.where(self.uniform() < 0.4, 1, self.pick(_SMALL, width))
        present = self.uniform(width) < self.pick(
            np.array([1, 1, 0.7, 0.5, 1.5 / width, 3 / width])
        )
        return sizes * present * (self.signs(width) if step.sign < 0 else 1)

    def turns(self, width: int, order: int) -> Array:
        density = self.pick(np.array([0, 1, 2, order, order]) / max(width, 1))
        return self.pick(_SMALL_TURNS, width) * self.signs(width) * (self.uniform(width) < density)

    def shares(self) -> Array:
        return self.pick(_SHARES)


class _Random(_Shapes):
    def __init__(self, chance: np.random.Generator, count: int, style: Style) -> None:
        super().__init__(chance, count)
        self.wild = style == "wild"
        self.imitation = 0.25 if self.wild else 0.1

    def values(self, step: Step, width: int, singular: bool) -> Array:
        if step.roots:
            return self.choices(step, width)
        spreads = (
            [0, 1e-3, 0.1, 0.4, 1, 1, 1, 2, 4, 7] if self.wild else [0.05, 0.3, 0.7, 1, 1, 1.5]
        )
        scales = [0, 0, 0.5, 1, 1, 2, 5] if self.wild else [0.3, 1]
        logs = self._normal(width) * self.pick(np.array(spreads))
        if width > 1:
            # Two clusters; or, with signs, pairs ±λ, at which L(x) is singular.
            paired = self.uniform() < (0.3 if singular else 0.1 * self.wild)
            logs = np.where(
                paired, np.where(self.uniform(width) < 0.6, logs[:, :1], logs[:, 1:2]), logs
            )
        values = np.exp(logs + self._normal(1) * self.pick(np.array(scales)))
        if step.sign < 1 and (width > 1 or self.wild or step.moves):
            deficient = self.uniform() < (0.5 if singular else 0.2)
            values *= ~(deficient & (self.uniform(width) < 0.2 + 0.6 * self.uniform()))
        return values * self.signs(width) if step.sign < 0 else values

    def turns(self, width: int, order: int) -> Array:
        sizes = [0, 1e-3, 0.03, 0.3, 1, 1, 1, 1, 2] if self.wild else [0.5, 1, 1]
        even = math.sqrt(min(1, order / max(width, 1)))
        return self._normal(width) * (self.pick(np.array(sizes)) * even)

    def shares(self) -> Array:
        near = self.uniform() ** self.pick(np.array([1, 1, 1, 3, 10 if self.wild else 1]))
        near *= self.uniform() > 0.15
        return np.where(self.uniform() < 0.5, near, 1 - near)

    def blur(self, width: int) -> Array:
        return self._normal(width) * self.pick(np.array([0, 0, 1e-3, 0.05] if self.wild else [0]))

    def _normal(self, width: int) -> Array:
        return self.chance.standard_normal((self.count, width))


def _imitate(
    genes: Array,
    shapes: _Shapes,
    layout: Layout,
    own: tuple[slice, slice | None],
    earlier: tuple[slice, slice | None],
) -> None:
    """Make some rows (nearly) commute with the element before, and some of those resemble it."""
    lot = shapes.uniform()
    for mine, theirs, share in zip(own, earlier, (0.4, 1.0), strict=True):
        if mine is None or theirs is None or mine.start == mine.stop:
            continue
        if Kind.CHOICE not in (layout.kinds[mine.start], layout.kinds[theirs.start]):
            copy = genes[:, theirs] * (1 + shapes.blur(mine.stop - mine.start))
            genes[:, mine] = np.where(lot < share * shapes.imitation, copy, genes[:, mine])
