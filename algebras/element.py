"""Elements: coordinates, with the algebra and the scalar domain that give them meaning."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from algebras import display, exact_spectrum
from algebras.domains.base import Array, Domain, Scalar, over_batch
from algebras.domains.float64 import FLOAT64
from algebras.domains.rationals import QQ
from algebras.errors import InputError
from algebras.families.base import Algebra
from algebras.families.direct_sum import blocks
from algebras.functions import ABS, EXP, LOG, POS, SQRT, Function
from algebras.numbers import rational


class Element:
    """An immutable element, or a batch of them along the leading axes of `coords`.

    `*` between elements is the Jordan product. Scalars come back in the domain's own type.
    """

    __slots__ = ("algebra", "coords", "domain")
    __array_ufunc__ = None

    def __init__(self, algebra: Algebra, domain: Domain, coords: Array) -> None:
        self.algebra = algebra
        self.domain = domain
        self.coords = coords

    def like(self, coords: Array) -> "Element":
        """The element of the same algebra and domain with these coordinates."""
        return Element(self.algebra, self.domain, coords)

    def to(self, domain: Domain) -> "Element":
        """The nearest element over another domain."""
        return Element(self.algebra, domain, convert(self.coords, self.domain, domain))

    # Arithmetic.

    def __add__(self, other: "Element") -> "Element":
        with self.domain.working():
            return self.like(self.coords + coordinates_for(self, other))

    def __radd__(self, other: Any) -> "Element":
        """`sum` starts from the integer 0."""
        return self if type(other) is int and other == 0 else self + other

    def __sub__(self, other: "Element") -> "Element":
        with self.domain.working():
            return self.like(self.coords - coordinates_for(self, other))

    def __neg__(self) -> "Element":
        with self.domain.working():
            return self.like(-self.coords)

    def __mul__(self, other: Any) -> "Element":
        if isinstance(other, Element):
            return self._kernel(self.algebra.product, other)
        with self.domain.working():
            return self.like(self.coords * scalar_column(self.domain, other))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Element":
        if not self.domain.ordered:
            return self * QQ.reciprocal(QQ.array([divisor]))[0]
        with self.domain.working():
            factor = self.domain.reciprocal(scalar_column(self.domain, divisor))
            return self.like(self.coords * factor)

    def __pow__(self, exponent: Any) -> "Element":
        power = rational(exponent)
        if power.q != 1:
            return self.function(Function("root", Fraction(int(power.p), int(power.q))))
        count = int(power.p)
        if count < 0:
            return self.inv() ** -count
        if count < 2:
            return self if count else self * 0 + self.algebra.one(self.domain)
        half = self ** (count // 2)
        return half * half * self if count % 2 else half * half

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Element):
            return NotImplemented
        alike = self.algebra == other.algebra and self.domain == other.domain
        return alike and bool(np.all(self.coords == other.coords))

    def inner(self, other: "Element") -> Scalar:
        """⟨x, y⟩ = trace(x∘y)."""
        with self.domain.working():
            return self.algebra.inner(self.coords, coordinates_for(self, other))

    def trace(self) -> Scalar:
        with self.domain.working():
            return self.algebra.trace(self.coords)

    def det(self) -> Scalar:
        with self.domain.working():
            if self.domain.approximate:
                return self.eigenvalues().prod(axis=-1)
            factors = [
                part.invariants(self.domain, self.coords[..., span])[..., -1:]
                for part, span in blocks(self.algebra, simple=True)
            ]
            return np.concatenate(factors, axis=-1).prod(axis=-1)

    def inv(self) -> "Element":
        return self._kernel(self.algebra.inverse)

    def adjugate(self) -> "Element":
        """det(x)·x⁻¹, which exists for every x."""
        return self._kernel(self.algebra.adjugate)

    def quadratic(self, y: "Element") -> "Element":
        """Q(x)(y), without building the operator."""
        return self._kernel(self.algebra.quadratic, y)

    def triple(self, z: "Element", y: "Element") -> "Element":
        """Q(x, z)(y), without building the operator."""
        return self._kernel(self.algebra.triple, z, y)

    def lyapunov(self, w: "Element") -> "Element":
        """The s with x∘s = w."""
        return self._kernel(self.algebra.lyapunov, w)

    def characteristic_polynomial(self) -> list[Scalar]:
        """The coefficients of det(t·e − x), from the highest power down."""
        with self.domain.working():
            invariants = self.algebra.invariants(self.domain, -self.coords)
        return [self.domain.scalar(1), *np.moveaxis(invariants, -1, 0)]

    def minimum_polynomial(self) -> list[Scalar]:
        """Its coefficients, from the highest power down. Rounding hides it, so it needs ℚ."""
        if self.domain != QQ:
            raise self.domain.cannot("tell equal eigenvalues from close ones")
        return list(exact_spectrum.minimum_polynomial(self.algebra, self.coords).coeffs()[::-1])

    # The spectrum.

    def eigenvalues(self) -> Array:
        """Descending, along the last axis."""
        return self._spectral(exact_spectrum.eigenvalues, self.algebra.eigenvalues)

    def spectral_decomposition(self) -> tuple[Array, list["Element"]]:
        """The descending eigenvalues λᵢ and a Jordan frame cᵢ, with x = Σ λᵢ·cᵢ."""
        if not (self.domain.exact or self.domain.approximate):
            raise self.domain.cannot("enclose a frame, which jumps where eigenvalues meet")
        values, frame = self._spectral(exact_spectrum.decompose, self.algebra.decompose)
        return values, [self.like(row) for row in np.moveaxis(frame, -2, 0)]

    def function(self, function: Function) -> "Element":
        coords = self._spectral(
            lambda algebra, x: exact_spectrum.function(algebra, function, x),
            lambda domain, x: self.algebra.function(domain, function, x),
        )
        return self.like(coords)

    def sqrt(self) -> "Element":
        return self.function(SQRT)

    def exp(self) -> "Element":
        return self.function(EXP)

    def log(self) -> "Element":
        return self.function(LOG)

    def pos(self) -> "Element":
        """The projection onto K."""
        return self.function(POS)

    def __abs__(self) -> "Element":
        return self.function(ABS)

    def lmin(self) -> Scalar:
        return self.eigenvalues().take(-1, axis=-1)

    def lmax(self) -> Scalar:
        return self.eigenvalues().take(0, axis=-1)

    def norm(self) -> Scalar:
        """The Frobenius norm."""
        with self.domain.working():
            return self.domain.apply(SQRT, self.domain.column(self.inner(self))).take(0, axis=-1)

    def norm2(self) -> Scalar:
        """The spectral norm."""
        with self.domain.working():
            sizes = self.domain.apply(ABS, self.eigenvalues())
            return self.domain.descending(sizes).take(0, axis=-1)

    def in_cone(self, *, interior: bool = False) -> bool:
        """Whether x is in K, or in int K. Balls that cannot tell raise `UncomputableError`."""
        if self.domain == QQ:
            return exact_spectrum.least_sign(self.algebra, self.coords) >= int(interior)
        least = self.lmin()
        if isinstance(least, np.ndarray):
            raise InputError("in_cone takes one element; for a batch, compare lmin() with zero")
        sign = self.domain.sign(least)
        if sign is None:
            raise self.domain.cannot("tell on which side of the boundary this element lies")
        return sign >= int(interior)

    # Other forms.

    def to_json(self) -> Any:
        """Nested lists of strings. Calling the algebra on them gives the element back."""
        return display.map_nested(self.domain.to_text, self.algebra.to_nested(self.coords))

    def to_numpy(self) -> Any:
        """The JSON layout in float64; for a direct sum, a list of arrays."""
        coords = self.to(FLOAT64).coords
        arrays = [np.array(part.to_nested(coords[span])) for part, span in blocks(self.algebra)]
        return arrays if len(arrays) > 1 else arrays[0]

    def to_sympy(self) -> Any:
        """A column or a matrix; complex for H, an array of components for Q and O."""
        return display.to_sympy(self.algebra, self.domain, self.coords)

    def latex(self) -> str:
        return display.latex(self.algebra, self.to_json())

    def _repr_latex_(self) -> str | None:
        return f"${self.latex()}$" if self.coords.ndim == 1 else None

    def __str__(self) -> str:
        return display.text(self.algebra, self.to_json()) if self.coords.ndim == 1 else repr(self)

    def __repr__(self) -> str:
        if self.coords.ndim > 1:
            return f"<batch {self.coords.shape[:-1]} of {self.algebra} over {self.domain}>"
        over = "" if self.domain == QQ else f", {self.domain}"
        return f"algebra({self.algebra.name!r})({self.to_json()}{over})"

    def _kernel(self, kernel: Callable[..., Array], *others: "Element") -> "Element":
        arrays = [coordinates_for(self, other) for other in others]
        with self.domain.working():
            return Element(self.algebra, self.domain, kernel(self.domain, self.coords, *arrays))

    def _spectral(self, exact: Callable[..., Any], rounded: Callable[..., Any]) -> Any:
        if not self.domain.ordered:
            raise self.domain.cannot("compute a spectrum")
        if self.domain == QQ:
            return over_batch(lambda x: exact(self.algebra, x), self.coords, axes=1)
        with self.domain.working():
            return rounded(self.domain, self.coords)


Algebra.element_type = Element


def coordinates_for(owner: Any, x: Element) -> Array:
    """The coordinates of x, provided that it shares the algebra and domain of `owner`."""
    if not isinstance(x, Element):
        raise InputError(f"expected an element of {owner.algebra}, not {x!r}; t·e is t*A.one()")
    require_alike(owner, x)
    return x.coords


def require_alike(a: Any, b: Any) -> None:
    if a.algebra is not b.algebra and a.algebra != b.algebra:
        raise InputError(f"cannot mix the algebras {a.algebra} and {b.algebra}")
    if a.domain is not b.domain and a.domain != b.domain:
        raise InputError(f"cannot mix the domains {a.domain} and {b.domain}; convert with .to()")


def scalar_column(domain: Domain, value: Any) -> Array:
    if isinstance(value, np.ndarray):
        return domain.column(value if value.dtype == domain.dtype else domain.array(value))
    return domain.column(domain.scalar(value))


def convert(values: Array, source: Domain, target: Domain) -> Array:
    """An array of scalars, moved to another domain."""
    if not isinstance(target, Domain):
        raise InputError(f"expected a domain, such as Reals(30), not {target!r}")
    if source == target:
        return values
    with target.working():
        if type(source) is type(target) and source.ordered:
            return target.map(target.scalar, values)
        return target.map(lambda value: source.carry(value, target), values)


def nt_point(x: Element, s: Element) -> Element:
    """The Nesterov–Todd point of x and s in int K: the w in int K with Q(w)(s) = x."""
    inverse_root = x ** Fraction(-1, 2)
    root = x * inverse_root
    return root.quadratic(root.quadratic(s) ** Fraction(-1, 2))
