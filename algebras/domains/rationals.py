"""Exact rational numbers."""

from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly

from algebras.domains.base import Array, Domain
from algebras.domains.flint_matrices import batch_product, is_tiny_product, pack, unpack
from algebras.errors import UncomputableError, UndefinedError
from algebras.functions import Function
from algebras.numbers import rational


class Rationals(Domain):
    """Exact. An irrational result, such as most eigenvalues, raises `UncomputableError`."""

    name = "Rationals()"
    exact = True

    def scalar(self, value: Any) -> fmpq:
        return rational(value)

    def to_rational(self, value: fmpq) -> fmpq:
        return value

    def matmul(self, a: Array, b: Array) -> Array:
        return a @ b if is_tiny_product(a, b) else batch_product(_matmul, a, b)

    def solve(self, a: Array, b: Array) -> Array:
        return batch_product(_solve, a, b)

    def apply(self, function: Function, values: Array) -> Array:
        if any((value > 0) - (value < 0) < function.least_sign for value in values.flat):
            raise UndefinedError(function.undefined)
        return self.map(lambda value: _value(function, value), values)


def rational_roots(polynomial: fmpq_poly) -> Array:
    """All roots, descending and with multiplicity, provided that all are rational."""
    roots = [root for root, count in polynomial.roots() for _ in range(count)]
    if len(roots) < polynomial.degree():
        raise _irrational("an eigenvalue")
    return np.array(sorted(roots, reverse=True), dtype=object)


def _matmul(a: Array, b: Array) -> Array:
    return unpack(pack(fmpq_mat, a) * pack(fmpq_mat, b))


def _solve(a: Array, b: Array) -> Array:
    try:
        return unpack(pack(fmpq_mat, a).solve(pack(fmpq_mat, b)))
    except ZeroDivisionError:
        raise UndefinedError("the inverse of something singular") from None


def _value(function: Function, value: fmpq) -> fmpq:
    match function.name:
        case "abs":
            return abs(value)
        case "pos":
            return max(value, fmpq(0))
        case "exp" if value == 0:
            return fmpq(1)
        case "log" if value == 1:
            return fmpq(0)
        case "root":
            degree = function.exponent.denominator
            root = fmpq(value.p.root(degree), value.q.root(degree))
            if root**degree == value:
                return root**function.exponent.numerator
    raise _irrational(f"{function} of this value")


def _irrational(what: str) -> UncomputableError:
    return UncomputableError(f"{what} is irrational; convert first, as in x.to(Reals(50))")


QQ = Rationals()
