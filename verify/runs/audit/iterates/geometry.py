"""What is irrational about a pair (x, s): its spectrum and its three scalings."""

from fractions import Fraction
from functools import cached_property

from flint import fmpq

from algebras import Element, FlintReals
from algebras.domains.rationals import QQ

_SPARE_BITS = 64


class Geometry:
    """Of an exact pair in int K, at a precision that leaves `digits` after its conditioning."""

    def __init__(self, x: Element, s: Element, digits: int) -> None:
        self.mu = x.inner(s) / x.algebra.rank
        self._scaled: dict[str, tuple[Element, Element, Element, Element]] = {}
        needed = digits * 10 // 3 + _SPARE_BITS
        bits = 2 * needed
        while True:
            self._domain = FlintReals(bits=bits)
            self._x, self._s = x.to(self._domain), s.to(self._domain)
            self._ranges = self._range(self._x), self._range(self._s)
            room = 2 ** ((bits - needed) // 2)
            if all(least * room > largest for least, largest in self._ranges):
                break
            bits += needed + bits // 4

    @property
    def condition(self) -> fmpq:
        """How much an error relative to the norm of x or s grows in the pair's own norm."""
        return self.condition_along(self)

    def condition_along(self, end: "Geometry") -> fmpq:
        """The same for every pair between this one and `end`."""
        pairs = zip(self._ranges, end._ranges, strict=True)
        return max(max(a[1], b[1]) / min(a[0], b[0]) for a, b in pairs)

    @property
    def centrality(self) -> fmpq:
        """1 − λmin(z)/μ, which is at most γ in N(γ)."""
        return 1 - self._z_range[0] / self.mu

    @property
    def spread(self) -> fmpq:
        """λmax(z)/λmin(z)."""
        return self._z_range[1] / self._z_range[0]

    def kappa(self, scaling: str) -> fmpq:
        """κ_G, as in the proof of Lemma 3.9."""
        return fmpq(1) if scaling == "nt" else self.spread

    def third_equation(self, scaling: str, dx: Element, ds: Element) -> list[Element]:
        """The terms s̃∘Δx̃, x̃∘Δs̃ and x̃∘s̃ of (3.4), whose sum should be σμe."""
        x, s, dx, ds = self._scale(scaling, dx, ds)
        return [term.to(QQ) for term in (s * dx, x * ds, x * s)]

    def second_order(self, scaling: str, dx: Element, ds: Element) -> Element:
        """Δx̃∘Δs̃."""
        _, _, dx, ds = self._scale(scaling, dx, ds)
        return (dx * ds).to(QQ)

    def _scale(self, scaling: str, dx: Element, ds: Element) -> tuple[Element, ...]:
        if scaling not in self._scaled:
            p, q = self._scaling_point(scaling)
            self._scaled[scaling] = p, q, p.quadratic(self._x), q.quadratic(self._s)
        p, p_inverse, x, s = self._scaled[scaling]
        return x, s, p.quadratic(dx.to(self._domain)), p_inverse.quadratic(ds.to(self._domain))

    def _scaling_point(self, scaling: str) -> tuple[Element, Element]:
        """p and its inverse."""
        if scaling == "xs":
            return self._root.inv(), self._root
        if scaling == "sx":
            p = self._s.sqrt()
            return p, p.inv()
        root = self._root.quadratic(self._z ** Fraction(-1, 2)).sqrt()
        return root.inv(), root

    @cached_property
    def _root(self) -> Element:
        return self._x.sqrt()

    @cached_property
    def _z(self) -> Element:
        return self._root.quadratic(self._s)

    @cached_property
    def _z_range(self) -> tuple[fmpq, fmpq]:
        return self._range(self._z)

    def _range(self, v: Element) -> tuple[fmpq, fmpq]:
        values = v.eigenvalues()
        return self._domain.to_rational(values[-1]), self._domain.to_rational(values[0])


def interior_geometry(x: Element, s: Element, digits: int) -> Geometry | None:
    """None unless both lie in int K, which is decided exactly."""
    inside = x.in_cone(interior=True) and s.in_cone(interior=True)
    return Geometry(x, s, digits) if inside else None
