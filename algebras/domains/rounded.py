"""Floating point at a chosen precision."""

import numpy as np

from algebras.domains.base import Array, Domain, Scalar, working_bits
from algebras.errors import UndefinedError
from algebras.functions import Function
from algebras.numbers import decimal_text


class Rounded(Domain):
    """What floating-point domains of any precision share."""

    approximate = True

    def __init__(self, digits: int | None = None, *, bits: int | None = None) -> None:
        self.bits = working_bits(digits, bits)
        self.name = f"{type(self).__name__}(bits={self.bits})"

    def with_bits(self, bits: int) -> "Rounded":
        return type(self)(bits=bits)

    def to_text(self, value: Scalar) -> str:
        return decimal_text(self.to_rational(value), max(1, int((self.bits - 4) * 0.30103)))

    def clamped(self, function: Function, values: Array) -> Array:
        """`values`, with those that only rounding put below zero moved back onto it."""
        if function.least_sign < 0 or all(value > 0 for value in values.flat):
            return values
        noise = abs(values).max(axis=-1, keepdims=True) * (self.epsilon * 64 * values.shape[-1])
        if function.least_sign > 0 or (values < -noise).any():
            raise UndefinedError(function.undefined)
        return np.where(values > 0, values, self.zeros(1))
