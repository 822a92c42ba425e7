"""Fixed-point matrices as stacks of float64 digits, so that BLAS multiplies them exactly.

From an order of about 16 this is several times as fast as Arb, provided that a chain of products
is converted only at its ends. Errors are relative to the largest entry, not to each.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, arb_mat, fmpz_mat

from algebras.domains.base import Array
from algebras.errors import UncomputableError

MAX_PRECISION = 1_500
"""The work grows as the square of the precision, and beyond this Arb catches up."""

_BITS = 20
_BASE = 2.0**_BITS
# Digits stay near 2¹⁹ at most, so this many products add up to less than 2⁵³.
_MOST_TERMS = 30_000
# About what the products of one place, left out, add up to.
_DROPPED_BITS = 2 * _BITS + 2
_FLOAT_PLACES = 4
_NOTHING = -(10**7)


@dataclass(frozen=True, eq=False)
class Limbs:
    """Σ digits[k]·2^(20·(top − k)). The first digit of some entry is not zero, if there is any."""

    digits: Array
    top: int

    @staticmethod
    def of_arbs(values: Array, bits: int) -> "Limbs":
        """The midpoints, to `bits` of the largest."""
        try:
            pairs = [(int(m), int(e)) for m, e in map(arb.man_exp, map(arb.mid, values.flat))]
        except ValueError:
            raise UncomputableError("a matrix has an entry that is not finite") from None
        exponent = max([e + m.bit_length() for m, e in pairs if m], default=0)
        top = (exponent + 1) // _BITS
        words = (top - (exponent - bits) // _BITS) // 2 + 1
        unit, size = _BITS * (top + 1 - 2 * words), 5 * words
        # With half the base added to each digit, the bytes give digits on both sides of zero.
        bias = int.from_bytes((2**39 + 2**19).to_bytes(5) * words)
        data = b"".join(
            [
                ((m << e - unit if e >= unit else m >> unit - e) + bias).to_bytes(size, "little")
                for m, e in pairs
            ]
        )
        packed: Array = np.ndarray((words, len(pairs)), "<i8", data + bytes(3), 0, (5, size))[::-1]
        digits = (np.stack([packed >> _BITS, packed], axis=1) & (2**_BITS - 1)) - _BASE / 2
        return _trimmed(digits.reshape(2 * words, *values.shape), top)

    @staticmethod
    def of_floats(values: Array, unit: int = 0) -> "Limbs":
        """values·2^unit, to the precision of the largest."""
        top = (math.frexp(abs(values).max())[1] + unit) // _BITS
        rest = np.ldexp(values, unit - _BITS * top)
        digits = np.empty((_FLOAT_PLACES, *values.shape))
        for digit in digits:
            rest = (rest - np.rint(rest, out=digit)) * _BASE
        return _trimmed(digits, top)

    def floats(self, unit: int) -> Array:
        """In units of 2^unit, to the precision of the largest."""
        leading = self.digits[:_FLOAT_PLACES]
        weights = np.ldexp(1.0, _BITS * (self.top - np.arange(len(leading))) - unit)
        return (weights @ leading.reshape(len(leading), self.size)).reshape(self.shape)

    def arbs(self) -> Array:
        """Rounded to the precision in force."""
        count = len(self.digits) // 2 + 1
        digits = np.zeros((2 * count, self.size), dtype=np.int64)
        digits[2 * count - len(self.digits) :] = self.digits.reshape(-1, self.size)
        words = (digits[::2] * 2**_BITS + digits[1::2])[::-1]
        for k in range(count - 1):
            words[k + 1] += words[k] >> 2 * _BITS
        octets = np.ascontiguousarray(words.T, dtype="<i8").view(np.uint8).reshape(-1, 8)
        data, size, read = octets[:, :5].tobytes(), 5 * count, int.from_bytes
        integers = [
            read(data[start : start + size], "little", signed=True)
            for start in range(0, len(data), size)
        ]
        unit = arb((1, _BITS * (self.top + 1 - len(self.digits))))
        entries = (arb_mat(fmpz_mat(1, self.size, integers)) * unit).mid().entries()
        return np.fromiter(entries, object, self.size).reshape(self.shape)

    @cached_property
    def exponent(self) -> int:
        """The largest entry is about 2^exponent."""
        return _BITS * self.top + math.frexp(abs(self.digits[:1]).max(initial=0))[1]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.digits.shape[1:]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def T(self) -> "Limbs":
        return Limbs(self.digits.swapaxes(-1, -2), self.top)

    def reshape(self, *shape: int) -> "Limbs":
        return Limbs(self.digits.reshape(len(self.digits), *shape), self.top)

    def __getitem__(self, index: object) -> "Limbs":
        own = index if isinstance(index, tuple) else (index,)
        return _trimmed(self.digits[(slice(None), *own)], self.top)

    def masked(self, mask: Array) -> "Limbs":
        return _trimmed(self.digits * mask, self.top)

    def times(self, other: "Limbs", bits: int) -> "Limbs":
        """The matrix product, to `bits` of the product of the largest entries."""
        return self.times_to(other, self.exponent + other.exponent - bits)

    def times_to(self, other: "Limbs", low: int) -> "Limbs":
        """The matrix product, to about 2^low."""
        (rows, inner), columns = self.shape, other.shape[1]
        if (wanted := self._places(other, low)) <= 0:
            return Limbs(np.zeros((0, rows, columns)), _NOTHING)
        a, b = self.digits[:wanted], other.digits[:wanted]
        if inner * min(len(a), len(b)) > _MOST_TERMS:
            halves = slice(inner // 2), slice(inner // 2, None)
            return combined(*((1, self[:, own].times_to(other[own], low)) for own in halves))
        # With the digits of a in reverse, those that meet in one place of the product are a slice.
        left = np.ascontiguousarray(a[::-1].swapaxes(0, 1)).reshape(rows, -1)
        right = np.ascontiguousarray(b).reshape(-1, columns)
        digits = np.empty((min(wanted, len(a) + len(b) - 1) + 2, rows, columns))
        for k, place in enumerate(digits[2:]):
            first, end = max(0, k - len(a) + 1) * inner, min(k + 1, len(b)) * inner
            shift = (len(a) - 1 - k) * inner
            np.matmul(left[:, first + shift : end + shift], right[first:end], out=place)
        return self._product(other, digits, wanted)

    def by_columns(self, factors: "Limbs", bits: int) -> "Limbs":
        """Each column times its own entry of a vector."""
        wanted = self._places(factors, self.exponent + factors.exponent - bits)
        a, columns = self.digits[:wanted], self.shape[1]
        shifted = np.zeros((columns, wanted + 2, len(a)))
        for k in range(len(a)):
            own = factors.digits[: wanted - k].T
            shifted[:, k + 2 : k + 2 + own.shape[1], k] = own
        digits = shifted @ np.ascontiguousarray(a.transpose(2, 0, 1))
        return self._product(factors, np.ascontiguousarray(digits.transpose(1, 2, 0)), wanted)

    def _places(self, other: "Limbs", low: int) -> int:
        """How many places of a product reach down to 2^low."""
        if not (len(self.digits) and len(other.digits)):
            return 0
        return self.top + other.top - (low - _DROPPED_BITS) // _BITS

    def _product(self, other: "Limbs", digits: Array, wanted: int) -> "Limbs":
        """From its places, after two that are left for the carries. The last is only error."""
        digits[:2] = 0
        return _trimmed(_carried(digits, 2)[: wanted + 1], self.top + other.top + 2)


def combined(*terms: tuple[float, Limbs]) -> Limbs:
    """Σ factor·term, exactly. Each factor is a small multiple of 1/4."""
    # A fraction is a whole number of the next place.
    placed = [
        (factor * _BASE, own.digits, own.top - 1) if factor % 1 else (factor, own.digits, own.top)
        for factor, own in terms
        if len(own.digits)
    ]
    if not placed:
        return terms[0][1]
    top = max(own.top for _, own in terms) + 1
    total = np.zeros((top - min(at - len(own) for _, own, at in placed), *terms[0][1].shape))
    for factor, digits, at in placed:
        span = total[top - at : top - at + len(digits)]
        if factor == -1:
            span -= digits
        else:
            span += digits if factor == 1 else digits * factor
    return _trimmed(_carried(total, 1 + any(factor % 1 for factor, _ in terms)), top)


def _carried(digits: Array, passes: int) -> Array:
    """In place. Each pass takes 20 bits off the excess of a digit; the first has room for it."""
    lower = digits[1:]
    carry = np.empty_like(lower)
    for _ in range(passes):
        np.rint(np.multiply(lower, 1 / _BASE, out=carry), out=carry)
        digits[:-1] += carry
        lower -= np.multiply(carry, _BASE, out=carry)
    return digits


def _trimmed(digits: Array, top: int) -> Limbs:
    start, end = 0, len(digits)
    while start < end and not digits[start].any():
        start += 1
    while start < end and not digits[end - 1].any():
        end -= 1
    return Limbs(digits[start:end], top - start if start < end else _NOTHING)
