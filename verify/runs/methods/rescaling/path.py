"""Following the central path to any depth, about ten digits to a frame."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from algebras import UncomputableError
from algebras.domains.base import Array
from algebras.domains.float64 import FLOAT64
from algebras.functions import SQRT
from algebras.numbers import dyadic, nearest_float, rational
from verify.runs.formats.conic.sparse import combination, dot, nonzero
from verify.runs.methods.rescaling.balancing import magnitude
from verify.runs.methods.rescaling.frame import Frame
from verify.runs.methods.rescaling.steps import Data, Newton, Point
from verify.runs.problem import Problem

# A frame serves while μ falls from 1 to the first of these. No step aims below the second.
_SPENT, _LEAST = 1e-10, 2e-11
_STEPS_PER_FRAME = 60
_SETTLING_STEPS = 12
# A is held dense, and factored at each step.
MAX_ENTRIES = 2 * 10**7
MAX_WORK = 5 * 10**10


def work(problem: Problem) -> int:
    return len(problem.b) ** 2 * problem.algebra.dim


def obstacle(problem: Problem) -> str | None:
    """Why a problem has no path here."""
    rows, dim = len(problem.b), problem.algebra.dim
    if rows * dim <= MAX_ENTRIES and work(problem) <= MAX_WORK:
        return None
    return (
        f"with m = {rows} and dimension {dim}, the search is past its limits of "
        f"{MAX_ENTRIES:,} for m·dimension and {MAX_WORK:,} for m²·dimension"
    )


class Path:
    """The iterate is 2^ξ·T·x̃/τ and y + 2^ζ·Rᵀ·ỹ/τ, for a float64 point in the current frame.

    `depth` is the number of digits that μ has fallen by on the embedding. `units` are the sizes
    that the data suggests for x and for s.
    """

    _newton: Newton

    def __init__(self, problem: Problem) -> None:
        if reason := obstacle(problem):
            raise UncomputableError(reason)
        self.problem = problem
        self._cone, self._gram = problem.algebra, problem.algebra.weights.tolist()
        self._frame = Frame(problem)
        self._y = [fmpq()] * len(problem.b)
        self.depth, self._spent = 0.0, False
        self._xi, self._zeta = self._frame.mixed(problem.b)[1], magnitude(*problem.c.coords)
        self.units = dyadic(1, self._xi), dyadic(1, self._zeta)
        e = self._cone.identity(FLOAT64)
        self._enter(e, e, 1)

    def move_near(self, x: Sequence[fmpq], y: Sequence[fmpq], error: float) -> None:
        """Go to a centred point beside a pair that has about this relative error."""
        cone, s = self._cone, self.slack(y)
        self._y = list(y)
        self._xi = magnitude(*x) if any(self.problem.b) else 0
        self._zeta = max(magnitude(*s), self._zeta) if any(self.problem.c.coords) else 0
        v = _floats(x, self._xi) - _floats(s, self._zeta)
        mu, e = max(error, 10 * _SPENT), cone.identity(FLOAT64)
        # The pair with x − s = v and x∘s = μe.
        near = (v + cone.function(FLOAT64, SQRT, cone.product(FLOAT64, v, v) + 4 * mu * e)) / 2
        self._rescale(cone.function(FLOAT64, SQRT, near), near, near - v, mu)

    @property
    def gap(self) -> fmpq:
        """⟨x, s⟩ + κ at the iterate."""
        point = self._newton.point
        own = self._newton.mu * (self._cone.rank + 1) / point.tau**2
        return rational(own) * dyadic(1, self._xi + self._zeta)

    @property
    def x(self) -> list[fmpq]:
        """Moved onto its equations, and so perhaps a little out of the cone."""
        point = self._newton.point
        return self.refined(point.x / point.tau, self._newton, 0)

    @property
    def y(self) -> list[fmpq]:
        return self._dual(self._newton.point)

    @property
    def objective(self) -> fmpq:
        """That of y, in the user's sign and units."""
        problem = self.problem
        return dot(nonzero(problem.b), self.y) * problem.sign + problem.offset

    @property
    def vanishing(self) -> list[bool]:
        """On an orthant: whether xᵢ has fallen further than sᵢ in this frame."""
        return (self._newton.point.x < self._newton.point.s).tolist()

    def slack(self, y: Sequence[fmpq]) -> list[fmpq]:
        """c − A*y."""
        s = self.problem.c.coords.tolist()
        for position, value in combination(y, self.problem.rows).items():
            s[position] -= value
        return s

    def descend(self, goal: fmpq) -> None:
        """Take steps until the gap is at most `goal`, or a frame is spent."""
        if self._spent:
            point = self._newton.point
            self._y = self._dual(point)
            x, s = point.x / point.tau, point.s / point.tau
            self._rescale(self._newton.u, x, s, point.kappa / point.tau)
        start, self._spent = self._newton.mu, True
        with suppress(UncomputableError):
            for _ in range(_STEPS_PER_FRAME):
                self._newton = Newton(self._newton.data, self._newton.descend(_LEAST))
                if self._newton.mu < _SPENT or self.gap <= goal:
                    self._spent = self._newton.mu < _SPENT
                    break
        if self._newton.mu > start * 0.99:
            raise UncomputableError("the steps make no progress")
        self.depth += math.log10(start / self._newton.mu)

    def interior_pair(self) -> "Interior":
        """Points near the iterate that meet their equations, as far as a few steps find them."""
        newton, found = self._newton, Interior(self)
        with suppress(UncomputableError):
            for _ in range(_SETTLING_STEPS):
                point, primal, dual = newton.settle(self._newton.mu)
                if primal and found.start is None:
                    found.start, found.newton = point.x / point.tau, newton
                if dual and found.y is None:
                    found.y = self._dual(point)
                if found.start is not None and found.y is not None:
                    break
                newton = Newton(newton.data, point)
        return found

    def refined(self, x: Array, newton: Newton, margin: int) -> list[fmpq]:
        """The frame's x as a point whose residual is 2^−margin times its least eigenvalue."""
        least = math.frexp(max(self._cone.eigenvalues(FLOAT64, x)[-1], _LEAST**2))[1]
        grid = self._xi - self._frame.narrowing + least - margin
        total, last = self._primal(x), math.inf
        while True:
            weighted = [value * weight for value, weight in zip(total, self._gram, strict=True)]
            pairs = zip(self.problem.rows, self.problem.b, strict=True)
            residual = [b - dot(row, weighted) for row, b in pairs]
            mixed, size = self._frame.mixed(residual)
            if not any(residual) or magnitude(*residual) < grid or size >= last:
                unit = dyadic(1, grid)
                return [(value / unit).round() * unit for value in total]
            change = self._primal(newton.correction(mixed), size - self._xi)
            total, last = [a + b for a, b in zip(total, change, strict=True)], size

    def _primal(self, x: Array, shift: int = 0) -> list[fmpq]:
        """2^shift·x, out of the frame."""
        unit = dyadic(1, self._xi + shift)
        return [value * unit for value in self._frame.primal(x)]

    def _dual(self, point: Point) -> list[fmpq]:
        unit, change = dyadic(1, self._zeta), self._frame.multipliers(point.y / point.tau)
        return [y + value * unit for y, value in zip(self._y, change, strict=True)]

    def _rescale(self, root: Array, x: Array, s: Array, kappa: float) -> None:
        cone = self._cone
        u = self._frame.extend(root)
        x, s = cone.quadratic(FLOAT64, cone.inverse(FLOAT64, u), x), cone.quadratic(FLOAT64, u, s)
        primal, dual = (int(np.frexp(cone.trace(v) / cone.rank)[1]) for v in (x, s))
        self._xi, self._zeta = self._xi + primal, self._zeta + dual
        self._enter(np.ldexp(x, -primal), np.ldexp(s, -dual), math.ldexp(kappa, -primal - dual))

    def _enter(self, x: Array, s: Array, kappa: float) -> None:
        b, size = self._frame.mixed(self.problem.b)
        c = self._frame.dual(self.slack(self._y), self._zeta)
        data = Data(self._cone, self._frame.rows, np.ldexp(b, size - self._xi), c)
        self._newton = Newton(data, Point(x, s, np.zeros(len(b)), 1, kappa))


@dataclass
class Interior:
    """`y` has c − A*y in int K, unless rounding misled. A side that was not reached is None."""

    path: Path
    y: list[fmpq] | None = None
    start: Array | None = None
    newton: Newton | None = None

    def x(self, margin: int) -> list[fmpq] | None:
        """Valid until the path moves on."""
        return None if self.newton is None else self.path.refined(self.start, self.newton, margin)


def _floats(values: Sequence[fmpq], unit: int) -> Array:
    factor = dyadic(1, -unit)
    return np.array([nearest_float(value * factor) for value in values])
