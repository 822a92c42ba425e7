"""Real algebraic numbers, each a polynomial in the generator of a field that holds it.

Balls only choose among the roots of a polynomial that is known exactly, and give signs of numbers
that are known not to be zero. A rational result is always an `fmpq`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce, total_ordering
from itertools import count
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz

from algebras.domains.base import Array, Scalar
from algebras.domains.flint_matrices import pack
from algebras.errors import UncomputableError

MAX_DEGREE = 64
MAX_HEIGHT_BITS = 4096
_MAX_BITS = 2**17
_GENERATOR = fmpq_poly([0, 1])
_RATIONAL = (int, fmpz, fmpq)


@dataclass(frozen=True)
class Field:
    """ℚ(θ), where θ is a real root of an irreducible polynomial with integer coefficients."""

    coefficients: tuple[int, ...]
    """From the constant term up."""
    place: int
    """Among the real roots, from the smallest, counted from 0."""

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @cached_property
    def modulus(self) -> fmpq_poly:
        return fmpq_poly(list(self.coefficients))

    def __reduce__(self) -> tuple[Any, ...]:
        return Field, (self.coefficients, self.place)

    def number(self, polynomial: fmpq_poly) -> Scalar:
        rest = polynomial % self.modulus
        return Algebraic(self, tuple(rest.coeffs())) if rest.degree() > 0 else rest[0]

    def multiplication(self, polynomial: fmpq_poly) -> Array:
        """The rational matrix of multiplication by a member, on the powers of θ."""
        images = (polynomial * _GENERATOR**k % self.modulus for k in range(self.degree))
        return np.array([self.coordinates(image) for image in images], dtype=object).T

    def coordinates(self, polynomial: fmpq_poly) -> list[fmpq]:
        return [polynomial[k] for k in range(self.degree)]


@total_ordering
@dataclass(frozen=True, eq=False)
class Algebraic:
    """An irrational real algebraic number."""

    field: Field
    coordinates: tuple[fmpq, ...]

    @property
    def own_field(self) -> Field:
        """The one that it generates: its minimal polynomial, and which root it is."""
        return _own_field(self.field, self.coordinates)

    def __add__(self, other: Any) -> Scalar:
        return _combined(self, other, fmpq_poly.__add__)

    def __mul__(self, other: Any) -> Scalar:
        return _combined(self, other, fmpq_poly.__mul__)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Scalar:
        return self * -1

    def __abs__(self) -> Scalar:
        return self if self > 0 else -self

    def __sub__(self, other: Any) -> Scalar:
        return self + -other

    def __rsub__(self, other: Any) -> Scalar:
        return -self + other

    def __truediv__(self, other: Any) -> Scalar:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Any) -> Scalar:
        unit, inverse, _ = fmpq_poly(list(self.coordinates)).xgcd(self.field.modulus)
        return self.field.number(inverse / unit[0]) * other

    def __pow__(self, exponent: int) -> Scalar:
        if exponent <= 0:
            return (1 / self) ** -exponent if exponent else fmpq(1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and self.own_field == other.own_field

    def __hash__(self) -> int:
        return hash(self.own_field)

    def __lt__(self, other: Any) -> bool:
        if self == other:
            return False
        pairs = ((enclosure(self, bits), enclosure(other, bits)) for bits in _precisions())
        return bool(next(mine < theirs for mine, theirs in pairs if not mine.overlaps(theirs)))


def enclosure(number: Scalar, bits: int) -> arb:
    with ctx.workprec(bits):
        if not isinstance(number, Algebraic):
            return arb(number)
        root = real_roots(number.field.coefficients, bits)[number.field.place]
        return reduce(lambda total, next: total * root + next, number.coordinates[::-1], arb(0))


@lru_cache(maxsize=1024)
def real_roots(coefficients: tuple[int, ...], bits: int) -> list[arb]:
    """Disjoint balls, from the smallest."""
    with ctx.workprec(bits):
        roots = fmpq_poly(list(coefficients)).complex_roots()
        return sorted((root.real for root, _ in roots if root.imag.is_zero()), key=arb.mid)


def root_within(polynomial: fmpq_poly, enclose: Callable[[int], arb]) -> Scalar:
    """The number that `enclose` encloses ever more closely, given that it is a root."""
    if polynomial.degree() > MAX_DEGREE or polynomial.numer().height_bits() > MAX_HEIGHT_BITS:
        raise _too_large()
    factors = [tuple(map(int, factor.coeffs())) for factor, _ in polynomial.numer().factor()[1]]
    for bits in _precisions():
        with ctx.workprec(bits):
            ball = enclose(bits)
        near = [
            Field(factor, place)
            for factor in factors
            for place, root in enumerate(real_roots(factor, bits))
            if root.overlaps(ball)
        ]
        if len(near) == 1:
            break
    return near[0].number(_GENERATOR)


def minimal_polynomial(number: Scalar) -> fmpq_poly:
    return number.own_field.modulus if isinstance(number, Algebraic) else fmpq_poly([-number, 1])


def in_one_field(numbers: Iterable[Scalar]) -> tuple[Field, list[fmpq_poly]]:
    field = Field((0, 1), 0)
    members: list[fmpq_poly] = []
    for number in numbers:
        own = fmpq_poly(list(number.coordinates) if isinstance(number, Algebraic) else [number])
        if isinstance(number, Algebraic) and field.degree == 1:
            field = number.field
        elif isinstance(number, Algebraic) and number.field != field:
            field, old, new = _joined(field, number.field)
            members = [member(old) % field.modulus for member in members]
            own = own(new) % field.modulus
        members.append(own)
    return field, members


def _combined(a: Algebraic, b: Any, operation: Callable[..., fmpq_poly]) -> Scalar:
    if not isinstance(b, (Algebraic, *_RATIONAL)):
        return NotImplemented
    field, members = in_one_field([a, b])
    return field.number(operation(*members))


@lru_cache(maxsize=4096)
def _own_field(field: Field, coordinates: tuple[fmpq, ...]) -> Field:
    matrix = pack(fmpq_mat, field.multiplication(fmpq_poly(list(coordinates))))
    number = Algebraic(field, coordinates)
    own: Field = root_within(matrix.charpoly(), lambda bits: enclosure(number, bits)).field
    return own


@lru_cache(maxsize=1024)
def _joined(first: Field, second: Field) -> tuple[Field, fmpq_poly, fmpq_poly]:
    """A field that holds both, with their generators a and b as its members.

    For all but a few c, the powers of a + c·b are a basis of ℚ(a) ⊗ ℚ(b).
    """
    size = first.degree * second.degree
    heights = [field.modulus.numer().height_bits() for field in (first, second)]
    if (
        size > MAX_DEGREE
        or heights[0] * second.degree + heights[1] * first.degree > MAX_HEIGHT_BITS
    ):
        raise _too_large()
    eyes = [np.eye(field.degree, dtype=int).astype(object) for field in (first, second)]
    a = pack(fmpq_mat, np.kron(first.multiplication(_GENERATOR), eyes[1]))
    b = pack(fmpq_mat, np.kron(eyes[0], second.multiplication(_GENERATOR)))
    one = fmpq_mat(size, 1, [1] + [0] * (size - 1))
    for c in count(1):
        powers, step = [one], a + b * c
        for _ in range(size):
            powers.append(step * powers[-1])
        basis = fmpq_mat([power.entries() for power in powers[:-1]]).transpose()
        if basis.rank() == size:
            break
    top, *images = (fmpq_poly(basis.solve(v).entries()) for v in (powers[-1], a * one, b * one))
    left, right = first.number(_GENERATOR), second.number(_GENERATOR)
    field = root_within(
        _GENERATOR**size - top, lambda bits: enclosure(left, bits) + enclosure(right, bits) * c
    ).field
    old, new = (image % field.modulus for image in images)
    if field.degree == first.degree:
        return first, _GENERATOR, _in_powers(new, old, field)
    if field.degree == second.degree:
        return second, _in_powers(old, new, field), _GENERATOR
    return field, old, new


def _in_powers(member: fmpq_poly, generator: fmpq_poly, field: Field) -> fmpq_poly:
    powers = [field.coordinates(generator**k % field.modulus) for k in range(field.degree)]
    column = fmpq_mat(field.degree, 1, field.coordinates(member))
    return fmpq_poly(fmpq_mat(powers).transpose().solve(column).entries())


def _precisions() -> Iterator[int]:
    bits = 128
    while bits <= _MAX_BITS:
        yield bits
        bits *= 4
    raise _too_large()


def _too_large() -> UncomputableError:
    return UncomputableError(
        f"an algebraic number is past the limits of degree {MAX_DEGREE} and {MAX_HEIGHT_BITS} bits"
    )
