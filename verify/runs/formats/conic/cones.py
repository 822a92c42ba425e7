"""The cones that files use, and how each maps rationally onto a cone of squares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
from flint import fmpq

from algebras import Algebra, Element, algebra
from algebras.domains.rationals import QQ
from verify.runs.formats.conic.sparse import Vector


class Kind(Enum):
    FREE = "free"
    ZERO = "zero"
    NONNEGATIVE = "non-negative"
    NONPOSITIVE = "non-positive"
    QUADRATIC = "quadratic"  # v₀ ≥ ‖(v₁, …)‖
    ROTATED = "rotated quadratic"  # 2·v₀·v₁ ≥ ‖(v₂, …)‖², with v₀, v₁ ≥ 0
    SQUARES = "cone of squares"


@dataclass(frozen=True)
class Cone:
    """A block of coordinates. It pairs with its dual by Σ weightᵢ·uᵢ·vᵢ."""

    kind: Kind
    dim: int
    squares_of: Algebra | None = None

    @staticmethod
    def of(part: Algebra) -> "Cone":
        return Cone(Kind.SQUARES, part.dim, part)

    @property
    def weights(self) -> list[int]:
        return self.squares_of.weights.tolist() if self.squares_of else [1] * self.dim

    @property
    def image(self) -> Algebra | None:
        """The algebra onto whose cone this one maps. Free and zero blocks have none."""
        if self.kind in (Kind.FREE, Kind.ZERO):
            return None
        spin = self.kind in (Kind.QUADRATIC, Kind.ROTATED) and self.dim > 1
        return self.squares_of or algebra(f"{'E' if spin else 'R'}{self.dim}")

    def dual(self) -> "Cone":
        opposite = {Kind.FREE: Kind.ZERO, Kind.ZERO: Kind.FREE}.get(self.kind)
        return Cone(opposite, self.dim) if opposite else self

    def in_terms_of(self, start: int) -> list[Vector]:
        """Each coordinate as a linear form in those of the image, which begin at `start`."""
        if self.kind is Kind.ZERO:
            return [{} for _ in range(self.dim)]
        unit = fmpq(-1 if self.kind is Kind.NONPOSITIVE else 1)
        forms = [{start + k: unit} for k in range(self.dim)]
        if self.kind is Kind.ROTATED:
            # 2·v₀·v₁ = x₀² − x₁², where the usual rotation would bring in √2.
            forms[:2] = {start: unit / 2, start + 1: unit / 2}, {start: unit, start + 1: -unit}
        return forms

    def contains(self, v: Sequence[fmpq]) -> bool:
        """Exact, and from the cone's definition rather than through its image."""
        match self.kind:
            case Kind.FREE:
                return True
            case Kind.ZERO:
                return not any(v)
            case Kind.NONNEGATIVE:
                return min(v) >= 0
            case Kind.NONPOSITIVE:
                return max(v) <= 0
            case Kind.QUADRATIC:
                return v[0] >= 0 and v[0] ** 2 >= sum(t * t for t in v[1:])
            case Kind.ROTATED:
                return min(v[:2]) >= 0 and 2 * v[0] * v[1] >= sum(t * t for t in v[2:])
        assert self.squares_of
        return Element(self.squares_of, QQ, np.array(v, dtype=object)).in_cone()


def spans(cones: Sequence[Cone]) -> Iterator[tuple[Cone, slice]]:
    start = 0
    for cone in cones:
        yield cone, slice(start, start + cone.dim)
        start += cone.dim


def weights(cones: Sequence[Cone]) -> list[int]:
    return [weight for cone in cones for weight in cone.weights]


def dimension(cones: Sequence[Cone], *kinds: Kind) -> int:
    """The number of coordinates in blocks of these kinds, or in all blocks."""
    return sum(cone.dim for cone in cones if not kinds or cone.kind in kinds)


def contains(cones: Sequence[Cone], v: Sequence[fmpq]) -> bool:
    return len(v) == dimension(cones) and all(cone.contains(v[at]) for cone, at in spans(cones))
