"""Float64 steps with the NT scaling, on data that is all near 1 in size."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from algebras import Algebra, UncomputableError
from algebras.domains.base import Array
from algebras.domains.float64 import FLOAT64
from algebras.functions import INVERSE_SQRT, SQRT

_CORRECTORS = 4
# No eigenvalue of x∘s may fall below this share of μ.
_NEIGHBOURHOOD = 0.05
_SHORTEST = 1e-6


@dataclass(frozen=True)
class Data:
    cone: Algebra
    rows: Array
    b: Array
    c: Array


@dataclass(frozen=True)
class Point:
    """On the homogeneous embedding: Ax = τb, A*y + s = τc and κ = ⟨b, y⟩ − ⟨c, x⟩."""

    x: Array
    s: Array
    y: Array
    tau: float
    kappa: float

    def mu(self, cone: Algebra) -> float:
        return float(cone.inner(self.x, self.s) + self.tau * self.kappa) / (cone.rank + 1)


@dataclass(frozen=True)
class _Direction:
    """dx and ds are scaled, and z is dy in the basis of the scaled rows."""

    dx: Array
    ds: Array
    z: Array
    dtau: float
    dkappa: float
    share: float
    """How much of the residuals a full step removes."""


class Newton:
    """The Newton system at one point, through a QR factorisation of the scaled rows.

    Q(u⁻¹)x = Q(u)s = v. The normal equations would halve the digits that a frame lasts for.
    """

    def __init__(self, data: Data, point: Point) -> None:
        self.data, self.point, cone = data, point, data.cone
        self.mu = point.mu(cone)
        self.u = scaling_root(cone, point.x, point.s)
        self._v = self._scaled(point.s)
        self._whitener = cone.function(FLOAT64, INVERSE_SQRT, self._v)
        if not np.isfinite(self._whitener).all():
            raise UncomputableError("float64 has lost the interior of the cone")
        self._root = np.sqrt(cone.weights)
        self._basis, self._triangle = scipy.linalg.qr(
            (self._scaled(data.rows) * self._root).T, mode="economic", check_finite=False
        )
        self._dual_residual = data.c * point.tau - point.y @ data.rows - point.s
        self._dual = self._scaled(self._dual_residual)
        self._primal = self._solved(data.b * point.tau - data.rows @ (point.x * cone.weights), "T")

    def descend(self, least_mu: float) -> Point:
        """Mehrotra's step, with the corrector repeated while that lengthens it."""
        best = self._direction(0, None)
        length = min(1, *self._reaches(best))
        sigma = max((1 - length) ** 3, 1e-4, min(least_mu / self.mu, 0.5))
        merit = -1.0
        for _ in range(_CORRECTORS):
            direction = self._direction(sigma, best, 1 if merit > 0 else length)
            reach = min(self._reaches(direction))
            if min(reach, 1) <= merit:
                break
            best, merit, furthest = direction, min(reach, 1), reach
        if merit < 0:
            raise UncomputableError("float64 gives no direction")
        length = min(1, 0.995 * furthest)
        while not self._is_central(best, length):
            length = max(0.8 * length, 1 - 3 * (1 - length) - 1e-3)
            if length < 0.1 * min(merit, 1) or length < _SHORTEST:
                best = self._direction(1, None)
                length = min(1, 0.7 * min(self._reaches(best)))
                break
        return self._moved(best, length, length)

    def settle(self, mu: float) -> tuple[Point, bool, bool]:
        """A step that aims at no residual and this μ, with τ held; and which sides took it all."""
        direction = self._fixed(self._target(mu), 1)
        primal, dual, _ = (min(1, 0.9 * reach) for reach in self._reaches(direction))
        return self._moved(direction, primal, dual), primal == 1, dual == 1

    def correction(self, residual: Array) -> Array:
        """The change of x with this image under A that is least in the cone's own metric at x."""
        return self._scaled(self._lifted(self._solved(residual, "T")))

    def _direction(self, sigma: float, guess: _Direction | None, weight: float = 1) -> _Direction:
        cone, tau, kappa = self.data.cone, self.point.tau, self.point.kappa
        share, target = 1 - sigma, self._target(sigma * self.mu)
        pair = sigma * self.mu - tau * kappa
        if guess is not None:
            second = cone.product(FLOAT64, guess.dx, guess.ds)
            target = target - weight * cone.lyapunov(FLOAT64, self._v, second)
            pair -= weight * guess.dtau * guess.dkappa
        own, (b, c, z, dx) = self._fixed(target, share), self._per_tau
        gap = share * (kappa + cone.inner(c, self._v)) + pair / tau
        dtau = (gap - b @ own.z + cone.inner(c, own.dx)) / (b @ z - cone.inner(c, dx) + kappa / tau)
        dx = own.dx + dx * dtau
        return _Direction(
            dx, target - dx, own.z + z * dtau, dtau, (pair - kappa * dtau) / tau, share
        )

    def _target(self, mu: float) -> Array:
        """μ·v⁻¹ − v."""
        return mu * self.data.cone.product(FLOAT64, self._whitener, self._whitener) - self._v

    def _fixed(self, target: Array, share: float) -> _Direction:
        """dx + ds = target, with dτ = 0."""
        free = target - share * self._dual
        z = share * self._primal - self._projected(free)
        dx = free + self._lifted(z)
        return _Direction(dx, target - dx, z, 0, 0, share)

    @cached_property
    def _per_tau(self) -> tuple[Array, Array, Array, Array]:
        """b and c, scaled, and the z and dx of a unit dτ. Taking A*y/τ off c avoids cancelling."""
        b = (self._projected(self._v) + self._primal) / self.point.tau
        c = (self._v + self._dual) / self.point.tau
        z = b + self._projected(c)
        return b, c, z, self._lifted(z) - c

    def _reaches(self, direction: _Direction) -> list[float]:
        """The steps to the boundary for x, for s, and for τ and κ."""
        cone, both = self.data.cone, np.array([direction.dx, direction.ds])
        least = cone.eigenvalues(FLOAT64, cone.quadratic(FLOAT64, self._whitener, both))[:, -1]
        pair = min(direction.dtau / self.point.tau, direction.dkappa / self.point.kappa)
        if not np.isfinite([*least, pair]).all():
            raise UncomputableError("float64 gives no direction")
        return [1 / max(-value, 1e-9) for value in (*least, pair)]

    def _is_central(self, direction: _Direction, length: float) -> bool:
        """λmin(x∘s) is at most that of Q(x^½)s, and needs no root."""
        cone, point = self.data.cone, self.point
        product = cone.product(
            FLOAT64, self._v + length * direction.dx, self._v + length * direction.ds
        )
        pair = (point.tau + length * direction.dtau) * (point.kappa + length * direction.dkappa)
        mu = (cone.trace(product) + pair) / (cone.rank + 1)
        return bool(min(cone.eigenvalues(FLOAT64, product)[-1], pair) >= _NEIGHBOURHOOD * mu)

    def _moved(self, direction: _Direction, primal: float, dual: float) -> Point:
        point, data = self.point, self.data
        dy = self._solved(direction.z, "N") + point.y * (direction.dtau / point.tau)
        ds = direction.share * self._dual_residual + data.c * direction.dtau - dy @ data.rows
        return Point(
            point.x + primal * self._scaled(direction.dx),
            point.s + dual * ds,
            point.y + dual * dy,
            point.tau + primal * direction.dtau,
            point.kappa + dual * direction.dkappa,
        )

    def _scaled(self, v: Array) -> Array:
        return self.data.cone.quadratic(FLOAT64, self.u, v)

    def _projected(self, v: Array) -> Array:
        return (v * self._root) @ self._basis

    def _lifted(self, z: Array) -> Array:
        return self._basis @ z / self._root

    def _solved(self, v: Array, turn: str) -> Array:
        if not self._triangle.diagonal().all():
            raise UncomputableError("float64 finds the scaled rows dependent")
        return scipy.linalg.solve_triangular(self._triangle, v, turn, check_finite=False)


def scaling_root(cone: Algebra, x: Array, s: Array) -> Array:
    """The root of the w with Q(w)s = x."""
    root = cone.function(FLOAT64, SQRT, x)
    middle = cone.function(FLOAT64, INVERSE_SQRT, cone.quadratic(FLOAT64, root, s))
    return cone.function(FLOAT64, SQRT, cone.quadratic(FLOAT64, root, middle))
