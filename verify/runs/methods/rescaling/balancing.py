"""An equivalent problem with equal blocks side by side, and rows and columns of like size."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from algebras import Algebra
from algebras.domains.base import Array
from algebras.families.direct_sum import blocks, direct_sum
from algebras.families.hermitian import Hermitian
from algebras.families.orthant import Orthant
from algebras.numbers import dyadic
from verify.runs.formats.conic.sparse import element, nonzero
from verify.runs.problem import Problem

_PASSES = 24
_LONGEST_BITS = 340


class Balanced:
    """`problem` differs from the given one by powers of two and the order of its coordinates.

    `spread` is the number of digits that its data spans: between the largest entries and the
    least, and within long ones.
    """

    def __init__(self, given: Problem) -> None:
        cone, order = _sorted(given.algebra)
        row_shifts, shifts = _shifts(given)
        self._order = order.tolist()
        self._place = np.argsort(order).tolist()
        self._rows = [dyadic(1, shift) for shift in row_shifts.tolist()]
        self._columns = [dyadic(1, shift) for shift in shifts.tolist()]
        c, *rows = (
            {self._place[p]: value * self._columns[p] * factor for p, value in row.items()}
            for row, factor in zip(
                [nonzero(given.c.coords), *given.rows], [fmpq(1), *self._rows], strict=True
            )
        )
        b = tuple(value * factor for value, factor in zip(given.b, self._rows, strict=True))
        self.problem = replace(given, algebra=cone, c=element(cone, c), rows=tuple(rows), b=b)
        entries = [value for row in rows for value in row.values()]
        groups = entries, b, list(c.values())
        longest = max((min(abs(v.p), v.q).bit_length() for own in groups for v in own), default=0)
        self.spread = (sum(map(_spread, groups)) + min(longest, _LONGEST_BITS)) * 3 // 10

    def primal(self, x: Sequence[fmpq]) -> list[fmpq]:
        return [x[p] / self._columns[p] for p in self._order]

    def dual(self, y: Sequence[fmpq]) -> list[fmpq]:
        return [value / factor for value, factor in zip(y, self._rows, strict=True)]

    def given_primal(self, x: Sequence[fmpq]) -> list[fmpq]:
        return [x[at] * factor for at, factor in zip(self._place, self._columns, strict=True)]

    def given_dual(self, y: Sequence[fmpq]) -> list[fmpq]:
        return [value * factor for value, factor in zip(y, self._rows, strict=True)]


def magnitude(*values: fmpq) -> int:
    """log₂ of the largest size, to within one; 0 if all are zero."""
    return max((v.p.bit_length() - v.q.bit_length() for v in values if v), default=0)


def _spread(values: Sequence[fmpq]) -> int:
    sizes = [magnitude(value) for value in values if value]
    return max(sizes, default=0) - min(sizes, default=0)


def _sorted(cone: Algebra) -> tuple[Algebra, Array]:
    """The blocks by name after one orthant, and the given position of each coordinate."""
    linear: list[int] = []
    others = []
    for part, span in blocks(cone):
        if isinstance(part, Orthant) or part.rank == 1:
            linear += range(span.start, span.stop)
        else:
            others.append((part, span))
    others.sort(key=lambda block: block[0].name)
    parts = [*([Orthant(len(linear))] if linear else []), *(part for part, _ in others)]
    order = linear + [p for _, span in others for p in range(span.start, span.stop)]
    return direct_sum(parts), np.array(order)


def _shifts(problem: Problem) -> tuple[Array, Array]:
    """Ruiz's equilibration on binary exponents, for each row and each coordinate.

    To keep the cone, entry (i, j) of a matrix moves by dᵢ + dⱼ, and a spin factor as a whole.
    """
    left, right = _lines(problem.algebra)
    rows = np.array([i for i, row in enumerate(problem.rows) for _ in row], dtype=int)
    columns = np.array([p for row in problem.rows for p in row], dtype=int)
    sizes = np.array([magnitude(v) for row in problem.rows for v in row.values()], dtype=float)
    lines = np.zeros(left.max() + 1)
    ends = np.concatenate([left[columns], right[columns]])

    def with_rows_level() -> tuple[Array, Array]:
        moved = sizes + lines[left[columns]] + lines[right[columns]]
        largest = _largest(rows, moved, len(problem.rows))
        return -largest, moved - largest[rows]

    for _ in range(_PASSES):
        lines -= _largest(ends, np.tile(with_rows_level()[1], 2), len(lines)) / 2
    lines = np.rint(lines)
    return with_rows_level()[0].astype(int), (lines[left] + lines[right]).astype(int)


def _lines(cone: Algebra) -> tuple[Array, Array]:
    """For each coordinate, its row and its column, counted through all blocks."""
    left, right, start = [], [], 0
    for part in cone.parts:
        if isinstance(part, Hermitian):
            down, across, _ = part.places
        else:
            down = across = np.arange(part.dim) * isinstance(part, Orthant)
        left.append(down + start)
        right.append(across + start)
        start += part.rank
    return np.concatenate(left), np.concatenate(right)


def _largest(groups: Array, values: Array, count: int) -> Array:
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, groups, values)
    return np.where(np.isinf(largest), 0, largest)
