"""Arb balls: every result encloses the true value."""

from contextlib import AbstractContextManager
from typing import Any

import flint
import numpy as np
from flint import arb, arb_mat, fmpq

from algebras.domains import arb_scalars
from algebras.domains.arb_eigen import symmetric_eigensystem
from algebras.domains.base import Array, Domain, over_batch, working_bits
from algebras.domains.flint_matrices import batch_product, is_tiny_product, pack, unpack
from algebras.errors import UndefinedError
from algebras.functions import Function


class Balls(Domain):
    """Rigorous enclosures, also where eigenvalues repeat.

    A root of a ball that straddles zero encloses the root of its non-negative part: it is right
    if the root exists, and showing that is the caller's job.
    """

    def __init__(self, digits: int | None = None, *, bits: int | None = None) -> None:
        self.bits = working_bits(digits, bits)
        self.name = f"Balls(bits={self.bits})"

    def working(self) -> AbstractContextManager[Any]:
        return flint.ctx.workprec(self.bits)

    def scalar(self, value: Any) -> arb:
        with self.working():
            return arb_scalars.enclose(value)

    def to_rational(self, value: arb) -> fmpq:
        return arb_scalars.midpoint(value)

    def to_text(self, value: arb) -> str:
        return str(value.str(int(self.bits * 0.30103)))

    def matmul(self, a: Array, b: Array) -> Array:
        return a @ b if is_tiny_product(a, b) else batch_product(_matmul, a, b)

    def solve(self, a: Array, b: Array) -> Array:
        try:
            return batch_product(_solve, a, b)
        except ZeroDivisionError:
            raise self.cannot("show that a matrix is invertible") from None

    def apply(self, function: Function, values: Array) -> Array:
        if function.least_sign >= 0 and any(
            value <= 0 if function.least_sign else value < 0 for value in values.flat
        ):
            raise UndefinedError(function.undefined)
        images = self.map(lambda value: arb_scalars.evaluate(function, value), values)
        if not all(image.is_finite() for image in images.flat):
            raise self.cannot(f"bound {function} here")
        return images

    def eigenvalues(self, a: Array) -> Array:
        def enclosures(matrix: Array) -> Array:
            values, _, distance = self._diagonalise(matrix)
            return values + _around_zero(distance)

        return over_batch(enclosures, a)

    def matrix_function(self, function: Function, a: Array) -> Array:
        return over_batch(lambda matrix: self._matrix_function(function, matrix), a)

    def descending(self, values: Array) -> Array:
        # The k-th largest value lies between the k-th largest lower and upper bounds.
        if not all(value.is_finite() for value in values.flat):
            raise self.cannot("order unbounded balls")
        lower = super().descending(self.map(arb.lower, values))
        upper = super().descending(self.map(arb.upper, values))
        return np.frompyfunc(arb.union, 2, 1)(lower, upper)

    def direction(self, vectors: Array, lengths: Array) -> Array:
        def component(entry: arb, length: arb) -> arb:
            return entry / length if length > 0 else arb(0, 1)

        return np.frompyfunc(component, 2, 1)(vectors, lengths)

    def _diagonalise(self, a: Array) -> tuple[Array, Array, arb]:
        """Exact d, balls around an orthogonal U, and a bound on ‖Uᵀ·a·U − diag(d)‖_F."""
        values, vectors = symmetric_eigensystem(a)
        identity = self.eye(len(a))
        # The polar factor U of V has ‖U − V‖ ≤ ‖VᵀV − I‖, since |σ − 1| ≤ |σ² − 1|.
        frame = vectors + _around_zero(_frobenius(_matmul(vectors.T, vectors) - identity))
        residual = _matmul(frame.T, _matmul(a, frame)) - identity * values
        return values, frame, _frobenius(residual)

    def _matrix_function(self, function: Function, a: Array) -> Array:
        values, frame, distance = self._diagonalise(a)
        self.apply(function, values + _around_zero(distance))
        if function.least_sign == 0 and values[-1] < 0:
            distance = (distance + _frobenius(values[values < 0])).upper()
            values = np.where(values < 0, arb(0), values)
        image = _matmul(frame * self.apply(function, values), frame.T)
        error = _variation(function, values[-1] - distance, values[0] + distance, distance)
        if not error.is_finite():
            raise self.cannot(f"bound {function} here")
        return image + _around_zero(error)


def _variation(function: Function, low: arb, high: arb, distance: arb) -> arb:
    """Bounds the entries of f(A) − f(B), given ‖A − B‖_F and an interval with both spectra.

    A Lipschitz constant of f on the interval is one for the Frobenius norm. At zero, a root
    t^p with p < 1 is operator monotone, so ‖A^p − B^p‖₂ ≤ ‖A − B‖₂^p (Ando, 1988).
    """
    low, high = low.lower(), high.upper()
    if function.name in ("abs", "pos"):
        return distance
    if function.name == "exp":
        return high.exp() * distance
    if function.name == "log":
        return distance / low if low > 0 else arb.nan()
    power = arb(fmpq(function.exponent.numerator, function.exponent.denominator))
    if function.exponent > 1:
        return power * high ** (power - 1) * distance if high > 0 else arb(0)
    if low > 0:
        return abs(power) * low ** (power - 1) * distance
    return arb_scalars.evaluate(function, distance) if function.exponent > 0 else arb.nan()


def _frobenius(a: Array) -> arb:
    return sum((entry.abs_upper() ** 2 for entry in a.flat), arb(0)).upper().sqrt().upper()


def _around_zero(radius: arb) -> arb:
    return arb(0, radius.upper())


def _matmul(a: Array, b: Array) -> Array:
    return unpack(pack(arb_mat, a) * pack(arb_mat, b))


def _solve(a: Array, b: Array) -> Array:
    return unpack(pack(arb_mat, a).solve(pack(arb_mat, b)))
