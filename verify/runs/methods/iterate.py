"""The state of the algorithm, and a direction from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

from algebras import Element
from algebras.domains.base import Array, Domain, Scalar
from algebras.domains.rationals import QQ
from algebras.element import convert
from algebras.errors import InputError
from verify.runs.methods.scalars import settled
from verify.runs.problem import Problem

Condition: TypeAlias = Literal["full-step", "neighbourhood", "feasibility", "decrease"]


@dataclass(frozen=True, eq=False)
class Iterate:
    """(xₖ, sₖ, yₖ), with all else that the next step depends on."""

    k: int
    x: Element
    s: Element
    y: Array
    phi_p: Scalar
    phi_d: Scalar
    initial_gap: Scalar
    """⟨s₀, x₀⟩."""

    @classmethod
    def first(cls, x: Element, s: Element, y: Sequence[Any] | Array) -> "Iterate":
        domain = x.domain
        with domain.working():
            gap = settled(domain, x.inner(s))
        return cls(0, x, s, domain.array(y), domain.scalar(1), domain.scalar(1), gap)

    @property
    def domain(self) -> Domain:
        return self.x.domain

    @cached_property
    def gap(self) -> Scalar:
        """The complementarity ⟨s, x⟩."""
        with self.domain.working():
            return settled(self.domain, self.s.inner(self.x))

    @property
    def mu(self) -> Scalar:
        with self.domain.working():
            return settled(self.domain, self.gap / self.x.algebra.rank)

    def to(self, domain: Domain) -> "Iterate":
        if domain == self.domain:
            return self
        scalars = (self.phi_p, self.phi_d, self.initial_gap)
        return Iterate(
            self.k,
            self.x.to(domain),
            self.s.to(domain),
            convert(self.y, self.domain, domain),
            *(domain.scalar(self.domain.to_rational(value)) for value in scalars),
        )

    def moved(self, direction: "Direction", alpha_p: Scalar, alpha_d: Scalar) -> "Iterate":
        """The next iterate of Step 4."""
        domain = self.domain
        with domain.working():
            return Iterate(
                self.k + 1,
                self.x.like(domain.settle(self.x.coords + direction.dx.coords * alpha_p)),
                self.s.like(domain.settle(self.s.coords + direction.ds.coords * alpha_d)),
                domain.settle(self.y + direction.dy * alpha_d),
                settled(domain, self.phi_p * (1 - alpha_p)),
                settled(domain, self.phi_d * (1 - alpha_d)),
                self.initial_gap,
            )


@dataclass(frozen=True, eq=False)
class Direction:
    dx: Element
    ds: Element
    dy: Array


def polynomial_start(problem: Problem, rho: Any) -> Iterate:
    """x₀ = s₀ = ρe and y₀ = 0, exactly."""
    if QQ.scalar(rho) <= 0:
        raise InputError(f"rho must be positive, not {rho}")
    point = problem.algebra.one() * rho
    return Iterate.first(point, point, [0] * len(problem.b))
