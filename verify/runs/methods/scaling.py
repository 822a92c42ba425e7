"""Step 2's choice of p, and the scaled iterate that it gives.

Up to an automorphism of the algebra, which changes no direction, norm or eigenvalue, x̃ = Q(p)x and
s̃ = Q(p⁻¹)s are diagonal in the frame of z. A scaling is then only a way to split each λᵢ(z) into
λᵢ(x̃)·λᵢ(s̃): 1·λ for xs, √λ·√λ for NT, and λ·1 for sx.
"""

from dataclasses import dataclass
from functools import cached_property

from algebras import Element
from algebras.domains.base import Array, Scalar
from algebras.errors import InputError
from algebras.functions import SQRT
from verify.runs.methods.blocks.base import Factors
from verify.runs.methods.frame import Frame, Layout
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.parameters import ScalingRule
from verify.runs.methods.scalars import settled


@dataclass(frozen=True, eq=False)
class Scaled:
    frame: Frame
    x_values: Array
    s_values: Array
    factors: Factors | None = None
    """The factors of `coupling`, where it has any."""

    @cached_property
    def coupling(self) -> Array:
        """The multiplier Q(x̃)⁻¹·G, with G = L(s̃)⁻¹·L(x̃)."""
        if self.factors and self.factors[0] is self.factors[1]:
            return self.frame.square(self.factors[0])
        return self.frame.mean(1 / self.x_values) / self.frame.mean(self.s_values)

    @cached_property
    def kappa(self) -> Scalar:
        # Off the diagonal, G is a mediant of two of these ratios.
        domain = self.frame.domain
        with domain.working():
            ratios = domain.settle(self.x_values / self.s_values)
            return settled(domain, ratios.max() / ratios.min())


def scale(layout: Layout, iterate: Iterate, scaling: str | ScalingRule) -> Scaled:
    if callable(scaling):
        return _scale_by(layout, iterate, scaling(iterate.x, iterate.s))
    frame = Frame(layout, iterate.x.coords, iterate.s.coords)
    values = frame.values
    if scaling == "nt":
        roots = layout.domain.apply(SQRT, values)
        inverse = 1 / roots
        return Scaled(frame, roots, roots, (inverse, inverse))
    ones = layout.domain.zeros(len(values)) + 1
    if scaling == "sx":
        return Scaled(frame, values, ones, (ones, 1 / values))
    return Scaled(frame, ones, values)


def _scale_by(layout: Layout, iterate: Iterate, p: Element) -> Scaled:
    domain, where = layout.domain, f"at iterate {iterate.k}, the scaling p"
    if not isinstance(p, Element) or p.algebra != layout.algebra or p.coords.ndim != 1:
        raise InputError(f"{where} is not an element of the problem's algebra")
    p = p.to(domain)
    if not p.in_cone(interior=True):
        raise InputError(f"{where} is outside C(x, s): it is not in int K")
    # T* takes p² to x̃ and s to z̃, and those two commute exactly when x̃ and s̃ do.
    square = (p * p).coords
    frame = Frame(layout, iterate.x.coords, iterate.s.coords, square)
    off_diagonal = frame.norm(frame.scaled_dual(iterate.s.coords) - frame.diagonal(frame.values))
    if settled(domain, (off_diagonal / frame.mu) ** 3) > domain.epsilon:
        raise InputError(f"{where} is outside C(x, s): Q(p)x and Q(p⁻¹)s do not operator commute")
    x_values = domain.settle(frame.diagonal_of(frame.scaled_dual(square)))
    return Scaled(frame, x_values, domain.settle(frame.values / x_values))
