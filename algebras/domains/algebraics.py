"""Real algebraic numbers as a domain: exact, with roots and spectra, within a limit of degree."""

import re
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz

from algebras.domains import arb_scalars
from algebras.domains.balls import Balls
from algebras.domains.base import Array, Domain, Scalar, over_batch
from algebras.domains.flint_matrices import pack
from algebras.domains.number_fields import (
    MAX_DEGREE,
    MAX_HEIGHT_BITS,
    Algebraic,
    enclosure,
    in_one_field,
    minimal_polynomial,
    real_roots,
    root_within,
)
from algebras.domains.rationals import QQ
from algebras.errors import InputError, UncomputableError, UndefinedError
from algebras.functions import SQRT, Function
from algebras.numbers import rational

_NUMBER = r"[0-9]{1,1300}(?:/[0-9]{1,1300})?"
_SURD = re.compile(rf"(?:(-?{_NUMBER})(?=[+-]))?([+-]?)(?:({_NUMBER})\*)?sqrt\(({_NUMBER})\)")
_ROOT = re.compile(r"root\(([-+*^t0-9]+),([0-9]{1,3})\)")
_MONOMIAL = re.compile(r"([+-]|^)(?:(?:([0-9]{1,1300})\*)?t(?:\^([0-9]{1,3}))?|([0-9]{1,1300}))")


class Algebraics(Domain):
    """A number is written `1/2 - 3*sqrt(5)`, or `root(t^3 - 2, 1)`: the first real root."""

    name = "Algebraics()"
    exact = True

    def working(self) -> AbstractContextManager[Any]:
        """FLINT's root finder sets the processor's flags, which numpy would report as its own."""
        return np.errstate(all="ignore")

    def scalar(self, value: Any) -> Scalar:
        if isinstance(value, str) and "(" in value:
            return _from_text(value)
        return value if isinstance(value, Algebraic) else rational(value)

    def to_rational(self, value: Scalar) -> fmpq:
        if isinstance(value, Algebraic):
            raise self.cannot("write an irrational number as a fraction")
        return value

    def carry(self, value: Scalar, target: Domain) -> Scalar:
        if target.exact or not isinstance(value, Algebraic):
            return super().carry(value, target)
        bits = target.bits + 32
        while (ball := enclosure(value, bits)).rel_accuracy_bits() < target.bits:
            bits *= 2
        return target.scalar(ball if isinstance(target, Balls) else arb_scalars.midpoint(ball))

    def to_text(self, value: Scalar) -> str:
        if not isinstance(value, Algebraic):
            return str(value)
        field = value.own_field
        if field.degree == 2:
            c, b, a = field.coefficients
            return _surd_text(c, b, a, field.place)
        monomials = (
            f"{c}*t^{k}" if k > 1 else f"{c}*t" if k else str(c)
            for k, c in reversed(list(enumerate(field.coefficients)))
            if c
        )
        polynomial = re.sub(r"(?<![0-9])1\*", "", " + ".join(monomials)).replace("+ -", "- ")
        return f"root({polynomial}, {field.place + 1})"

    def solve(self, a: Array, b: Array) -> Array:
        return over_batch(_solve, a, b)

    def apply(self, function: Function, values: Array) -> Array:
        distinct = dict.fromkeys(values.flat)
        if any((value > 0) - (value < 0) < function.least_sign for value in distinct):
            raise UndefinedError(function.undefined)
        return self.map({value: _image(function, value) for value in distinct}.__getitem__, values)

    def eigenvalues(self, a: Array) -> Array:
        return over_batch(_eigenvalues, a)

    def matrix_function(self, function: Function, a: Array) -> Array:
        return over_batch(lambda matrix: _interpolated(function, matrix), a)


AA = Algebraics()


def _image(function: Function, value: Scalar) -> Scalar:
    if function.name in ("abs", "pos"):
        return value if value > 0 else -value * (function.name == "abs")
    if function.name != "root" or value == 0:
        return QQ.apply(function, QQ.array([AA.to_rational(value)]))[0]
    degree = function.exponent.denominator
    polynomial = minimal_polynomial(value)(fmpq_poly([0, 1]) ** degree)
    root = root_within(polynomial, lambda bits: enclosure(value, bits).root(degree))
    return root**function.exponent.numerator


def _solve(a: Array, b: Array) -> Array:
    rows, size = np.concatenate([a, b], axis=1), len(a)
    for k in range(size):
        pivot = next((i for i in range(k, size) if rows[i, k] != 0), None)
        if pivot is None:
            raise UndefinedError("the inverse of something singular")
        rows[[k, pivot]] = rows[[pivot, k]]
        top = rows[k] / rows[k, k : k + 1]
        rows = rows - rows[:, k : k + 1] * top
        rows[k] = top
    return rows[:, size:]


def _eigenvalues(a: Array) -> Array:
    """Each is also an eigenvalue of the rational matrix that has a block for each entry."""
    field, members = in_one_field(a.flat)
    if len(a) * field.degree > MAX_DEGREE:
        raise AA.cannot(f"find eigenvalues past degree {MAX_DEGREE}")
    blocks = np.array([field.multiplication(member) for member in members])
    whole = blocks.reshape(*a.shape, *blocks.shape[1:]).swapaxes(1, 2)
    polynomial = pack(fmpq_mat, whole.reshape(len(a) * field.degree, -1)).charpoly()
    spectra: dict[int, Array] = {}

    def spectrum(bits: int) -> Array:
        if bits not in spectra:
            balls = Balls(bits=bits)
            spectra[bits] = balls.eigenvalues(balls.map(lambda x: enclosure(x, bits), a))
        return spectra[bits]

    def eigenvalue(place: int) -> Scalar:
        return root_within(polynomial, lambda bits: spectrum(bits)[place])

    return np.fromiter(map(eigenvalue, range(len(a))), object, len(a))


def _interpolated(function: Function, a: Array) -> Array:
    """By Newton's divided differences at the distinct eigenvalues."""
    nodes = AA.array(list(dict.fromkeys(_eigenvalues(a))))
    differences, identity = AA.apply(function, nodes), AA.eye(len(a))
    result, factor = identity * differences[:1], identity
    for k in range(1, len(nodes)):
        differences = (differences[1:] - differences[:-1]) / (nodes[k:] - nodes[:-k])
        factor = factor @ (a - identity * nodes[k - 1 : k])
        result = result + factor * differences[:1]
    return result


def _surd_text(c: int, b: int, a: int, place: int) -> str:
    radicand, factor = b * b - 4 * a * c, fmpq(1, 2 * abs(a))
    for prime, power in fmpz(radicand).factor_smooth(16):
        radicand //= int(prime) ** (power - power % 2)
        factor *= prime ** (power // 2)
    root = f"sqrt({radicand})" if factor == 1 else f"{factor}*sqrt({radicand})"
    if b == 0:
        return root if place else f"-{root}"
    return f"{fmpq(-b, 2 * a)} {'+' if place else '-'} {root}"


def _from_text(text: str) -> Scalar:
    word = "".join(text.split())
    try:
        if surd := _SURD.fullmatch(word):
            whole, sign, factor, radicand = surd.groups()
            root = _image(SQRT, rational(radicand))
            return root * rational(sign + (factor or "1")) + rational(whole or 0)
        if (named := _ROOT.fullmatch(word)) and (polynomial := _polynomial(named[1])):
            key, place = tuple(map(int, polynomial.coeffs())), int(named[2]) - 1
            if not 0 <= place < len(real_roots(key, 64)):
                raise InputError(f"{text[:60]!r} asks for a real root that does not exist")
            return root_within(polynomial, lambda bits: real_roots(key, bits)[place])
    except UncomputableError as error:
        raise InputError(str(error)) from None
    raise InputError(f"{text[:60]!r} is not a number, such as 1 + 2*sqrt(3) or root(t^3 - 2, 1)")


def _polynomial(word: str) -> fmpq_poly | None:
    found = list(_MONOMIAL.finditer(word))
    if "".join(monomial[0] for monomial in found) != word:
        return None
    total = fmpq_poly()
    for sign, factor, power, constant in (monomial.groups("") for monomial in found):
        degree = 0 if constant else int(power or 1)
        total += fmpq_poly([0] * degree + [int(sign + (constant or factor or "1"))])
    if total.degree() > MAX_DEGREE or total.numer().height_bits() > MAX_HEIGHT_BITS:
        raise InputError(f"a polynomial is limited to degree {MAX_DEGREE}, {MAX_HEIGHT_BITS} bits")
    return total
