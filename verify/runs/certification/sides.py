"""The feasible sets of (P) and (D) under one interface, and exact points of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from flint import fmpq

from algebras import UncomputableError
from algebras.numbers import decimal_exponent
from verify.runs.audit.solutions.membership import in_cones
from verify.runs.certification.faces import face_near
from verify.runs.certification.flats import Flat, flat
from verify.runs.formats.conic.cones import Cone
from verify.runs.formats.conic.sparse import Vector, combination, dot, nonzero
from verify.runs.methods.rescaling.path import Path
from verify.runs.problem import Problem
from verify.runs.trajectories.linear import size

_TEN = fmpq(10)
# On an infeasible problem the gap grows as fast as μ falls.
_DIVERGING_DIGITS = 14


class Side(ABC):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._cones = [Cone.of(part) for part in problem.algebra.parts]

    @abstractmethod
    def on(self, face: Sequence[Vector]) -> Flat: ...

    @abstractmethod
    def point(self, path: Path) -> list[fmpq]:
        """This side's unknowns at the path's iterate."""

    @abstractmethod
    def element(self, point: Sequence[fmpq]) -> Sequence[fmpq]:
        """What must lie in K."""

    @abstractmethod
    def _aimless(self) -> tuple[Path, fmpq]:
        """The path of the problem without this side's objective, and the size of an element."""

    @cached_property
    def whole(self) -> Flat:
        return self.on([])

    def holds(self, point: Sequence[fmpq] | None) -> bool:
        return point is not None and in_cones(self._cones, self.element(point))

    def inner_point(self, spread: int, depth: int) -> tuple[list[fmpq], Flat] | None:
        """A feasible point, and the least face that holds them all, if that is rational.

        With no objective, the path leads to the relative interior of the feasible set.
        `spread` is the number of digits that the data's sizes may add to the way.
        """
        with suppress(UncomputableError):
            path, unit = self._aimless()
            limit = path.gap * _TEN ** (_DIVERGING_DIGITS + spread)
            while path.depth < depth + 2 * spread and path.gap < limit:
                path.descend(fmpq())
                point = self.point(path)
                for own in self._flats(point, unit, int(path.depth)):
                    near = own.near(rounded(point, int(path.depth) + 8))
                    if near is not None and self.holds(near):
                        return near, own
        return None

    def shortened(self, point: list[fmpq]) -> list[fmpq]:
        """A feasible point with few digits, for people to read."""
        coarser = (self.whole.near(rounded(point, figures)) for figures in (1, 2, 4, 8))
        return next((near for near in coarser if near is not None and self.holds(near)), point)

    def _flats(self, point: list[fmpq], unit: fmpq, depth: int) -> Iterator[Flat]:
        """The whole cone, then guesses: eigenvalues vanish like μ, or like a root of it."""
        yield self.whole
        u = [value / unit for value in self.element(point)]
        tried: list[list[Vector] | None] = [None, []]
        for digits in (depth * 3 // 4, depth * 2 // 5, depth // 5):
            if (face := face_near(self.problem.algebra, u, _TEN**-digits)) not in tried:
                tried.append(face)
                yield self.on(face or [])


class Primal(Side):
    def on(self, face: Sequence[Vector]) -> Flat:
        problem, gram = self.problem, self.problem.algebra.weights.tolist()
        rows = [
            {p: value * gram[p] for p, value in row.items()} | ({len(gram): -b} if b else {})
            for row, b in zip(problem.rows, problem.b, strict=True)
        ]
        return flat([*face, *rows], len(gram))

    def point(self, path: Path) -> list[fmpq]:
        return path.x

    def element(self, point: Sequence[fmpq]) -> Sequence[fmpq]:
        return point

    def _aimless(self) -> tuple[Path, fmpq]:
        path = Path(replace(self.problem, c=self.problem.algebra.zero()))
        return path, path.units[0]


class Dual(Side):
    def on(self, face: Sequence[Vector]) -> Flat:
        columns = self._columns.__getitem__
        rows = [combination(form.values(), map(columns, form)) for form in face]
        return flat(rows, len(self.problem.b))

    def point(self, path: Path) -> list[fmpq]:
        return path.y

    def element(self, point: Sequence[fmpq]) -> Sequence[fmpq]:
        extended = [*point, fmpq(1)]
        return [dot(column, extended) for column in self._columns]

    def _aimless(self) -> tuple[Path, fmpq]:
        path = Path(replace(self.problem, b=(fmpq(),) * len(self.problem.b)))
        return path, path.units[1]

    @cached_property
    def _columns(self) -> list[Vector]:
        """Each coordinate of s = c − A*y, as a form in (y, 1)."""
        problem = self.problem
        columns: list[Vector] = [{} for _ in range(problem.algebra.dim)]
        for i, row in enumerate([*problem.rows, nonzero(-problem.c.coords)]):
            for position, value in row.items():
                columns[position][i] = -value
        return columns


def rounded(values: Sequence[fmpq], figures: int) -> list[fmpq]:
    """To decimals that end where the largest has this many figures."""
    if not (largest := size(values)):
        return list(values)
    unit = _TEN ** (decimal_exponent(largest) + 1 - figures)
    return [(value / unit).round() * unit for value in values]
