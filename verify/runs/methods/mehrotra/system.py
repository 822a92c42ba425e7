"""The Newton equations at one iterate, for any right side. Call inside `with domain.working():`."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from algebras.domains.base import Array, Scalar
from algebras.functions import SQRT
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.linear import system as linear
from verify.runs.methods.scalars import settled
from verify.runs.methods.scaling import Scaled


class Side(NamedTuple):
    """AΔx = `primal`, A*Δy + Δs = `dual`, and T⁻¹(Δx) + coupling·T*(Δs) = `target`."""

    primal: Array
    dual: Array
    target: Array


@dataclass(frozen=True, eq=False)
class Move:
    """A direction, with u = T⁻¹(Δx) and v = T*(Δs). Δτ and Δκ are in units of τ."""

    dx: Array
    ds: Array
    dy: Array
    u: Array
    v: Array
    dtau: Scalar
    dkappa: Scalar


class System:
    def __init__(self, constraints: Constraints, iterate: Iterate, scaled: Scaled) -> None:
        self.constraints, self.iterate, self.scaled = constraints, iterate, scaled
        self.domain, self.frame = constraints.domain, scaled.frame
        self.primal_residual = self.domain.settle(constraints.primal_residual(iterate))
        self.dual_residual = self.domain.settle(constraints.dual_residual(iterate))
        self.identity = self.frame.diagonal(self.domain.zeros(len(self.frame.values)) + 1)
        """x in the frame, and the target that stands for x̃∘s̃."""

    def side(self, share: Scalar, target: Array) -> Side:
        """A full step along its solution removes `share` of each residual."""
        return Side(self.primal_residual * -share, self.dual_residual * -share, target)

    @property
    def along_tau(self) -> Side:
        """What a unit of Δτ adds on the homogeneous embedding."""
        return Side(self.constraints.b, self.constraints.c, self.identity * 0)

    def solve(self, *sides: Side) -> list[Move]:
        constraints, domain = self.constraints, self.domain
        dys = domain.zeros((len(constraints.b), len(sides)))
        if len(constraints.b):
            # With Δy = 0, AΔx falls short of its side by this much.
            shortfalls = [
                side.primal - constraints.apply(self._completed(side, side.dual, dys[:, 0]).dx)
                for side in sides
            ]
            dys = self._schur.solve(np.stack(shortfalls, axis=1))
        return [
            self._completed(side, side.dual - constraints.adjoint(dy), dy)
            for side, dy in zip(sides, dys.T, strict=True)
        ]

    def centring(self, weights: Array) -> Array:
        """The target that stands for Σ weightsᵢ·cᵢ, where each summand has one weight."""
        return self.frame.diagonal(weights / self.frame.values)

    def second_order(self, u: Array, v: Array) -> Array:
        """The target that stands for Δx̃∘Δs̃."""
        frame, (up, down, back) = self.frame, self._multipliers
        product = frame.product(frame.multiply(up, u), frame.multiply(down, v))
        return self.domain.settle(frame.multiply(back, product))

    def relative(self, v: Array) -> Array:
        """T*(Δs), in the coordinates where s is e."""
        return self.frame.multiply(self._over_s, v)

    def duality_gap(self, x: Array, y: Array) -> Scalar:
        """⟨c, x⟩ − bᵀy."""
        return settled(self.domain, self.cost(x) - self.yield_of(y))

    def cost(self, x: Array) -> Scalar:
        return settled(self.domain, self.constraints.algebra.inner(self.constraints.c, x))

    def yield_of(self, y: Array) -> Scalar:
        return settled(self.domain, (self.constraints.b * y).sum(initial=self.domain.scalar(0)))

    def to_boundary(self, u: Array) -> Scalar:
        """1/α for the α at which e + α·u leaves the cone; 0 if it never does."""
        domain, layout = self.domain, self.frame.layout
        shift = settled(domain, self.frame.norm(u) + 1)
        inside = domain.settle(u + self.identity * shift)
        pieces = zip(layout.batches, layout.split(self.identity), layout.split(inside), strict=True)
        least = min(batch.least(e, own) for batch, e, own in pieces)
        return max(settled(domain, shift - least), domain.scalar(0))

    def _completed(self, side: Side, ds: Array, dy: Array) -> Move:
        settle, frame, zero = self.domain.settle, self.frame, self.domain.scalar(0)
        v = settle(frame.scaled_dual(settle(ds)))
        u = settle(side.target - frame.multiply(self.scaled.coupling, v))
        return Move(settle(frame.primal(u)), settle(ds), dy, u, v, zero, zero)

    @cached_property
    def _schur(self) -> linear.System:
        return self.frame.system(self.scaled.coupling, self.scaled.factors)

    @cached_property
    def _multipliers(self) -> tuple[Array, Array, Array]:
        """Q(x̃^½) takes u to Δx̃, and its inverse v to Δs̃. The last undoes L(s̃)·Q(x̃^½)."""
        up = self.frame.square(self.domain.apply(SQRT, self.scaled.x_values))
        return up, 1 / up, 1 / (up * self.frame.mean(self.scaled.s_values))

    @cached_property
    def _over_s(self) -> Array:
        return self.frame.square(1 / self.domain.apply(SQRT, self.frame.values))
