"""Arb midpoints used as plain floating point: the fast twin of `Reals`."""

from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any

import flint
import numpy as np
from flint import arb, arb_mat, fmpq

from algebras.domains import arb_scalars
from algebras.domains.arb_eigen import LARGEST_ROTATED, small_eigensystems, symmetric_eigensystem
from algebras.domains.base import Array, over_batch, transpose
from algebras.domains.flint_matrices import batch_product, is_tiny_product, pack, unpack
from algebras.domains.limb_eigen import LEAST_ORDER, large_eigensystem
from algebras.domains.limbs import MAX_PRECISION
from algebras.domains.rounded import Rounded
from algebras.errors import UndefinedError
from algebras.functions import INVERSE_SQRT, SQRT, Function

_midpoints = np.frompyfunc(arb.mid, 1, 1)
_ROOTS = {SQRT: np.frompyfunc(arb.sqrt, 1, 1), INVERSE_SQRT: np.frompyfunc(arb.rsqrt, 1, 1)}
_ZERO = arb(0)


class FlintReals(Rounded):
    """Radii mean nothing here. Each kernel drops them, so that they never blur a comparison."""

    def working(self) -> AbstractContextManager[Any]:
        return flint.ctx.workprec(self.bits)

    def scalar(self, value: Any) -> arb:
        if type(value) in (int, float) and self.bits >= 53 and abs(value) < 2**53:
            return arb(value)
        if flint.ctx.prec == self.bits:
            return arb_scalars.enclose(value).mid()
        with self.working():
            return arb_scalars.enclose(value).mid()

    @property
    def epsilon(self) -> arb:
        return _power_of_two(1 - self.bits)

    def to_rational(self, value: arb) -> fmpq:
        return arb_scalars.midpoint(value)

    def sign(self, value: arb) -> int | None:
        return super().sign(value.mid())

    def settle(self, values: Array) -> Array:
        return _midpoints(values) if values.ndim else self.map(arb.mid, values)

    def matmul(self, a: Array, b: Array) -> Array:
        if is_tiny_product(a, b) or b.shape[-1] == 1:
            return self.settle(a @ b)
        return batch_product(_matmul, a, b)

    def congruence(self, v: Array, a: Array) -> Array:
        if is_tiny_product(a, v):
            return self.settle(transpose(v) @ (a @ v))
        return over_batch(_congruence, v, a)

    def solve(self, a: Array, b: Array) -> Array:
        return batch_product(_solve, a, b)

    def eigh(self, a: Array) -> tuple[Array, Array]:
        if a.shape[-1] <= LARGEST_ROTATED and a.size:
            return small_eigensystems(a)
        large = a.shape[-1] >= LEAST_ORDER and self.bits <= MAX_PRECISION
        return over_batch(large_eigensystem if large else symmetric_eigensystem, a)

    def apply(self, function: Function, values: Array) -> Array:
        arguments = self.settle(values)
        if values.ndim and (root := _ROOTS.get(function)) and (arguments > _ZERO).all():
            return _midpoints(root(arguments))
        arguments = self.clamped(function, arguments)
        return self.map(lambda value: arb_scalars.evaluate(function, value).mid(), arguments)

    def descending(self, values: Array) -> Array:
        return super().descending(self.settle(values))

    def reciprocal(self, values: Array) -> Array:
        if ((values := self.settle(values)) == _ZERO).any():
            raise UndefinedError("the inverse of something singular")
        return arb(1) / values


@lru_cache(maxsize=64)
def _power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


def _matmul(a: Array, b: Array) -> Array:
    return unpack((pack(arb_mat, a).mid() * pack(arb_mat, b).mid()).mid())


def _congruence(v: Array, a: Array) -> Array:
    packed = pack(arb_mat, v).mid()
    return unpack((packed.transpose() * (pack(arb_mat, a).mid() * packed).mid()).mid())


def _solve(a: Array, b: Array) -> Array:
    try:
        return unpack(pack(arb_mat, a).solve(pack(arb_mat, b), algorithm="approx").mid())
    except ZeroDivisionError:
        raise UndefinedError("the inverse of something singular") from None
