"""Arrays of long fixed-point numbers, cut into limbs so short that float64 multiplies them exactly.

A product of two such arrays is then a few calls of BLAS, where FLINT would need an object for
each entry. A `floor` is the binary exponent below which a result may be wrong.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from algebras.domains.base import Array
from algebras.numbers import dyadic

LIMB = 20
_BASE = 2.0**LIMB
# A sum of products of two limbs has about this many bits.
_PRODUCT_BITS = 2 * LIMB + 4


@dataclass(frozen=True)
class Wide:
    """Σ limbs[k]·2^(exponent + LIMB·k), with whole limbs of either sign."""

    limbs: Array
    exponent: int

    @staticmethod
    def of(values: Sequence[fmpq], floor: int) -> "Wide":
        unit = dyadic(1, -floor)
        whole = np.array([int((value * unit).round()) for value in values], dtype=object)
        rest: Array = abs(whole)
        pieces = []
        for _ in range(max(rest, default=0).bit_length() // LIMB + 2):
            pieces.append((rest & (2**LIMB - 1)).astype(float))
            rest = rest >> LIMB
        return _carried(np.array(pieces) * np.where(whole < 0, -1, 1), floor, floor)

    @staticmethod
    def of_floats(values: Array, count: int) -> "Wide":
        """The leading `count` limbs of the largest entry, and as many places of the others."""
        top = int(np.frexp(abs(values).max(initial=0))[1]) + 1
        rest, limbs = np.ldexp(values, -top), np.empty((count, *values.shape))
        for k in reversed(range(count)):
            limbs[k] = np.rint(rest := rest * _BASE)
            rest = rest - limbs[k]
        return Wide(limbs, top - LIMB * count)

    @property
    def top(self) -> int:
        """No entry passes 2^top."""
        return self.exponent + LIMB * len(self.limbs)

    def floats(self) -> Array:
        places = self.exponent + LIMB * np.arange(len(self.limbs))
        return np.tensordot(np.ldexp(1.0, places), self.limbs, 1)

    def rationals(self) -> list[fmpq]:
        whole = np.zeros(self.limbs.shape[1:], dtype=object)
        for limb in self.limbs[::-1]:
            whole = (whole << LIMB) + limb.astype(np.int64).astype(object)
        return [dyadic(value, self.exponent) for value in whole.tolist()]

    def shifted(self, bits: int) -> "Wide":
        """Times 2^bits."""
        return Wide(self.limbs, self.exponent + bits)

    def moved(self, arrange: Callable[[Array], Array]) -> "Wide":
        """With the entries picked or arranged anew. The first axis must stay as it is."""
        return Wide(arrange(self.limbs), self.exponent)

    def times(self, kernel: Callable[[Array, Array], Array], other: "Wide", floor: int) -> "Wide":
        """kernel(other, self), for a bilinear kernel with small whole coefficients.

        It gets one limb of `other`, and a batch of limbs of this array.
        """
        count, exponent = len(self.limbs), self.exponent + other.exponent
        levels = count + len(other.limbs) - 1
        lowest = min(max(0, (floor - _PRODUCT_BITS - exponent) // LIMB + 1), levels - 1)
        total = None
        for k, limb in enumerate(other.limbs):
            if (first := max(0, lowest - k)) < count:
                term = kernel(limb, self.limbs[first:])
                if total is None:
                    total = np.zeros((levels + 2 - lowest, *term.shape[1:]))
                total[k + first - lowest : k + count - lowest] += term
        return _carried(total, exponent + LIMB * lowest, floor)

    def __sub__(self, other: "Wide") -> "Wide":
        low, (mine, theirs) = aligned([self, other])
        return _carried(np.concatenate([mine - theirs, mine[:1] * 0]), low, low)


def aligned(arrays: Sequence[Wide]) -> tuple[int, list[Array]]:
    """One exponent, and the limbs of each array from there. They must differ by whole limbs."""
    low, top = min(a.exponent for a in arrays), max(a.top for a in arrays)
    padded = []
    for array in arrays:
        limbs = np.zeros(((top - low) // LIMB, *array.limbs.shape[1:]))
        first, misfit = divmod(array.exponent - low, LIMB)
        assert not misfit
        limbs[first : first + len(array.limbs)] = array.limbs
        padded.append(limbs)
    return low, padded


def _carried(limbs: Array, exponent: int, floor: int) -> Wide:
    """Short limbs again, without those that are zero throughout or lie below the floor."""
    for _ in range(2):
        carries = limbs[:-1] * (1 / _BASE)
        np.rint(carries, out=carries)
        limbs[1:] += carries
        carries *= _BASE
        limbs[:-1] -= carries
    first, last = min(max(0, (floor - exponent) // LIMB), len(limbs) - 1), len(limbs) - 1
    while last > first and not limbs[last].any():
        last -= 1
    while first < last and not limbs[first].any():
        first += 1
    return Wide(limbs[first : last + 1], exponent + LIMB * first)
