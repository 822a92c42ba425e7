"""A conic problem in its file's own variables, before any reduction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from algebras import Algebra
from algebras.display import map_nested
from verify.runs.formats.conic.cones import Cone, Kind, weights
from verify.runs.formats.conic.sparse import Vector, dot, nonzero
from verify.runs.formats.layout import Layout
from verify.runs.problem import Problem


@dataclass(frozen=True)
class Group:
    """A run of coordinates that the file knows by one name."""

    name: str
    size: int
    algebra: Algebra | None = None
    labels: tuple[str, ...] | None = None
    sign: int = 1
    first: int = 1

    def entry(self, index: int) -> str:
        """One coordinate by its label, or by its place as the file counts it, from `first`."""
        if self.labels is not None:
            return self.labels[index]
        if not self.algebra:
            return str(index + self.first)
        place = self._layout.place(index)[len(self.algebra.parts) == 1 :]
        return "(" + ", ".join(str(k + self.first) for k in place) + ")"

    @cached_property
    def _layout(self) -> Layout:
        assert self.algebra
        return Layout(self.algebra)

    def arranged(self, texts: Sequence[str]) -> Any:
        """Numerals as an element's JSON form, a dictionary by label, or a list."""
        if self.algebra:
            # The layout conjugates entries, so it is given their numbers: −k is the negative of k.
            signed = ["0", *texts, *map(_negated, reversed(texts))]
            numbers = self.algebra.to_nested(np.arange(1, self.size + 1))
            return map_nested(signed.__getitem__, numbers)
        return list(texts) if self.labels is None else dict(zip(self.labels, texts, strict=True))


@dataclass(frozen=True)
class Side:
    """How the file speaks of a problem or of its dual, and of that one's unknowns."""

    title: str
    groups: tuple[Group, ...]
    own: bool = False
    solution_sign: int = 1
    """A solution is shown times this. A certificate is not."""


@dataclass(frozen=True)
class Model:
    """Minimise sense·(cost·v + constant): v in `variables`, rows·v + shift in `constraints`.

    Its dual has a multiplier λ for each row, in the dual cones of `constraints`, and asks that
    the reduced cost sense·cost − rowsᵀλ lie in the dual cones of `variables`.
    """

    sense: int
    cost: Mapping[int, fmpq]
    constant: fmpq
    variables: tuple[Cone, ...]
    constraints: tuple[Cone, ...]
    rows: Sequence[Mapping[int, fmpq]]
    shift: Sequence[fmpq]
    primal_side: Side
    dual_side: Side
    reduced_cost: Group | None = None
    may_dualise: bool = False
    name: str = ""
    notes: tuple[str, ...] = ()

    @staticmethod
    def of(problem: Problem) -> "Model":
        cone, count = problem.algebra, len(problem.b)
        gram = cone.weights.tolist()
        return Model(
            problem.sign,
            {p: v * (gram[p] * problem.sign) for p, v in nonzero(problem.c.coords).items()},
            problem.offset,
            tuple(map(Cone.of, cone.parts)),
            (Cone(Kind.ZERO, count),) if count else (),
            [{p: v * gram[p] for p, v in row.items() if v} for row in problem.rows],
            [-value for value in problem.b],
            Side("(P)", (Group("x", cone.dim, cone),), own=True),
            Side("(D)", (Group("y", count),)),
            Group("s", cone.dim, cone),
            name=problem.name,
        )

    def dual(self) -> "Model":
        """The dual problem. Its multipliers are this one's variables."""
        inner, outer = weights(self.variables), weights(self.constraints)
        columns: list[Vector] = [{} for _ in inner]
        for i, row in enumerate(self.rows):
            for j, value in row.items():
                columns[j][i] = value * -outer[i] / inner[j]
        return replace(
            self,
            sense=-self.sense,
            cost=nonzero(b * (-self.sense * w) for b, w in zip(self.shift, outer, strict=True)),
            variables=tuple(cone.dual() for cone in self.constraints),
            constraints=tuple(cone.dual() for cone in self.variables),
            rows=columns,
            shift=[self.cost.get(j, fmpq()) * self.sense / w for j, w in enumerate(inner)],
            primal_side=self.dual_side,
            dual_side=self.primal_side,
            reduced_cost=None,
            may_dualise=False,
        )

    def slacks(self, v: Sequence[fmpq], *, ray: bool = False) -> list[fmpq]:
        """rows·v + shift; along a ray, without the shift."""
        pairs = zip(self.rows, self.shift, strict=True)
        return [dot(row, v) + (0 if ray else shift) for row, shift in pairs]


def grouped(groups: Sequence[Group], values: Sequence[fmpq]) -> list[tuple[Group, list[fmpq]]]:
    """Each group that is not empty, with its values in the file's sign."""
    pieces, start = [], 0
    for group in groups:
        if group.size:
            pieces.append((group, [v * group.sign for v in values[start : start + group.size]]))
        start += group.size
    return pieces


def _negated(text: str) -> str:
    if text.startswith("-"):
        return text[1:]
    return text if text.partition("e")[0] == "0" else f"-{text}"
