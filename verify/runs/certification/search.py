"""The search for exactly feasible points near the optimum. Only the checker is believed."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

from flint import fmpq

from algebras import UncomputableError
from algebras.families.orthant import Orthant
from algebras.numbers import decimal_text
from verify.runs.audit.solutions.bounds import Bound, interval
from verify.runs.certification.flats import Flat
from verify.runs.certification.rays import diagnose
from verify.runs.certification.sides import Dual, Primal, Side, rounded
from verify.runs.certification.vertex import optimal_vertex
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.methods.rescaling.balancing import Balanced
from verify.runs.methods.rescaling.path import Path, work
from verify.runs.reference.outcomes.diagnosis import Diagnosis
from verify.support.progress import Progress

_TEN = fmpq(10)
_MARGINS = (24, 120)
_DIVERGING_DIGITS = 12
_SPARE_DEPTH = 50
# The search ends after so many tries in a row that do not halve the interval.
_FRUITLESS = 3
_DENSE_WORK = 10**9

Start = tuple[Sequence[fmpq], Sequence[fmpq], float]
"""x and y of (P), and their relative error."""


class Candidates:
    """Takes one side's points from the balanced problem to the checker, and keeps the best."""

    def __init__(
        self,
        side: Side,
        bound: Bound,
        unbalanced: Callable[[Sequence[fmpq]], list[fmpq]],
        lifted: Callable[[Sequence[fmpq]], list[fmpq]],
        spread: int,
    ) -> None:
        self.side, self.bound = side, bound
        self.best: list[fmpq] | None = None
        self._unbalanced, self._lifted, self._spread = unbalanced, lifted, spread

    def offer(self, point: Sequence[fmpq] | None, flat: Flat | None = None) -> bool:
        """Move the point onto the equations, and tell whether it is then feasible."""
        if point is None or (near := (flat or self.side.whole).near(point)) is None:
            return False
        before, own = self.bound.point, self._unbalanced(near)
        feasible = self.bound.offer(self._lifted(own))
        if self.bound.point is not before:
            self.best = own
        return feasible

    def lifted(self, point: Sequence[fmpq]) -> list[fmpq]:
        return self._lifted(self._unbalanced(point))

    def offer_mixed(self, point: Sequence[fmpq], depth: int) -> None:
        """Without an interior: go onto the feasible face, then towards a point inside that."""
        if self._inner is None:
            return
        inner, flat = self._inner
        if (near := flat.near(rounded(point, depth + 8))) is None or self.offer(near, flat):
            return
        enough, short = 0, depth + 8
        self.offer(inner, flat)
        while short - enough > 1:
            share = _TEN ** -(middle := (short + enough) // 2)
            mixed = [u + (v - u) * share for u, v in zip(near, inner, strict=True)]
            enough, short = (middle, short) if self.offer(mixed, flat) else (enough, middle)

    @cached_property
    def _inner(self) -> tuple[list[fmpq], Flat] | None:
        return self.side.inner_point(self._spread, _SPARE_DEPTH)


class Search:
    """Narrows the interval until its width is at most 10^−digits of the optimum."""

    def __init__(self, reduction: Reduction, digits: int, progress: Progress) -> None:
        self._reduction, self._digits, self._progress = reduction, digits, progress
        self._balanced = own = Balanced(reduction.problem)
        self.primal, self.dual = (
            Candidates(side(own.problem), Bound(model), unbalanced, lifted, own.spread)
            for side, model, unbalanced, lifted in (
                (Primal, reduction.model, own.given_primal, reduction.variables),
                (Dual, reduction.model.dual(), own.given_dual, reduction.multipliers),
            )
        )
        self.diagnosis: Diagnosis | None = None
        self.estimates: tuple[list[fmpq] | None, list[fmpq] | None] = None, None
        self.depth = 0
        self._has_diagnosed, self._negligible = False, fmpq()

    @property
    def interval(self) -> tuple[fmpq | None, fmpq | None]:
        return interval(self.primal.bound, self.dual.bound)

    @property
    def is_narrow(self) -> bool:
        """No interval about zero has a small relative width, so there the data sets the scale."""
        lower, upper = self.interval
        if lower is None or upper is None:
            return False
        if lower <= 0 <= upper:
            return bool(upper - lower <= self._negligible)
        # The rest is room for rounding the bounds outwards.
        width = (upper - lower) * fmpq(11, 10)
        return bool(width * _TEN**self._digits <= min(abs(lower), abs(upper)))

    def run(self, start: Start | None) -> None:
        problem = self._balanced.problem
        if self._reduction.contradiction or self._reduction.standard.has_ray:
            self._diagnose()
            return
        is_large_and_linear = isinstance(problem.algebra, Orthant) and work(problem) > _DENSE_WORK
        if is_large_and_linear and (vertex := optimal_vertex(problem)):
            self._offer_on_faces(vertex.x, vertex.x_zeros, vertex.y, vertex.s_zeros)
        for origin in [start, None] if start else [None]:
            if not (self.is_narrow or self.diagnosis):
                self._follow(origin)
        if start is not None and not self.is_narrow:
            # The pair itself, moved onto its equations, needs no dense algebra.
            self.primal.offer(self._balanced.primal(start[0]))
            self.dual.offer(self._balanced.dual(start[1]))
        self._diagnose()

    def _follow(self, start: Start | None) -> None:
        """Follow the central path, from beside a given pair or else from scratch."""
        with suppress(UncomputableError):
            path = Path(self._balanced.problem)
            unit = path.units[0] * path.units[1]
            self._negligible = min(unit, _TEN**self._digits) * _TEN ** (
                -2 * self._digits - self._balanced.spread
            )
            if start is not None:
                x, y, error = start
                path.move_near(self._balanced.primal(x), self._balanced.dual(y), error)
            try:
                self._descend(path)
            finally:
                self.depth = max(self.depth, int(path.depth))
                if not self.is_narrow:
                    self.estimates = self.primal.lifted(path.x), self.dual.lifted(path.y)

    def _diagnose(self) -> None:
        if not self._has_diagnosed and None in self.interval:
            self._progress("looking for a certificate of infeasibility", None)
            self._has_diagnosed, self.diagnosis = True, diagnose(self._reduction)

    def _descend(self, path: Path) -> None:
        budget = 4 * self._digits + 3 * self._balanced.spread + _SPARE_DEPTH
        least, ceiling, fruitless = path.gap, None, 0
        while not (self.is_narrow or self.diagnosis or fruitless == _FRUITLESS):
            goal = self._goal(path, ceiling)
            self._progress(f"gap {decimal_text(path.gap, 1)}", None)
            try:
                path.descend(goal)
            except UncomputableError:
                budget = 0
            if (least := min(least, path.gap)) * _TEN**_DIVERGING_DIGITS < path.gap:
                self._diagnose()
            elif isinstance(path.problem.algebra, Orthant):
                self._round_to_optimal_faces(path)
            is_last = path.depth >= budget
            if not self.is_narrow and (is_last or path.gap <= self._goal(path, ceiling)):
                before = self._width()
                self._round(path)
                after = self._width()
                gained = after is not None and (before is None or 2 * after < before)
                fruitless = 0 if gained else fruitless + 1
                # Off the interior, a point's error can be the root of the gap.
                ceiling = path.gap * _TEN ** -max(4, self._digits // 2)
            if is_last:
                return

    def _goal(self, path: Path, ceiling: fmpq | None) -> fmpq:
        value = abs(path.objective)
        goal = max(value * _TEN**-self._digits, self._negligible * (value < 100 * path.gap)) / 4
        return goal if ceiling is None else min(goal, ceiling)

    def _width(self) -> fmpq | None:
        lower, upper = self.interval
        return None if lower is None or upper is None else upper - lower

    def _round(self, path: Path) -> None:
        self._progress("checking exactly", None)
        interior = path.interior_pair()
        any(self.primal.offer(interior.x(margin)) for margin in _MARGINS)
        self.dual.offer(interior.y)
        for own, unit in zip((self.primal, self.dual), path.units, strict=True):
            if abs(path.objective) < 100 * path.gap:
                # An optimum of zero often has short points, which show it exactly.
                point, grid = own.side.point(path), unit / 10**6
                own.offer([(value / grid).round() * grid for value in point])
            if not self.is_narrow and not self._is_near(own, path):
                own.offer_mixed(own.side.point(path), int(path.depth) + 10)

    def _is_near(self, own: Candidates, path: Path) -> bool:
        """Whether a side's bound is as good as the iterate can make it."""
        value = own.bound.value
        return value is not None and bool(abs(path.objective - value) < 4 * path.gap)

    def _round_to_optimal_faces(self, path: Path) -> None:
        """A linear program has a rational optimum, on the faces that the path leads to."""
        falls, figures = path.vanishing, int(path.depth) + 8
        zeros = [[k for k, own in enumerate(falls) if own == which] for which in (True, False)]
        self._offer_on_faces(rounded(path.x, figures), zeros[0], rounded(path.y, figures), zeros[1])

    def _offer_on_faces(
        self, x: list[fmpq], x_zeros: list[int], y: list[fmpq], s_zeros: list[int]
    ) -> None:
        for own, point, zeros in ((self.primal, x, x_zeros), (self.dual, y, s_zeros)):
            own.offer(point, own.side.on([{k: fmpq(1)} for k in zeros]))
