"""How far the numbers of a file may be from the values that they stand for."""

from dataclasses import dataclass

from flint import fmpq

from algebras import Element
from algebras.domains.base import Array
from verify.runs.trajectories.linear import size


@dataclass(frozen=True)
class Accuracy:
    """In an exact file, `digits` concerns only what is irrational."""

    digits: int
    exact: bool = False

    @property
    def unit(self) -> fmpq:
        return fmpq(10) ** -self.digits

    @property
    def rounding(self) -> fmpq:
        """Bounds the relative error of a few operations on numbers as they are written."""
        return fmpq(0) if self.exact else 40 * self.unit

    def negligible(self, difference: Array, scale: fmpq) -> bool:
        return bool(size(difference) <= self.rounding * scale)

    def slack(self, dim: int, condition: fmpq) -> fmpq:
        """What rounding may do to a relative measure, such as centrality, of a pair."""
        return self.rounding * dim * condition

    def in_cone(self, v: Element) -> bool:
        """Or within rounding of it. An eigenvalue feels the errors of one row of one block."""
        width = max(
            part.dim if part.rank <= 3 else 2 * part.dim // part.rank for part in v.algebra.parts
        )
        return (v + v.algebra.one() * (self.rounding * width * size(v.coords))).in_cone()
