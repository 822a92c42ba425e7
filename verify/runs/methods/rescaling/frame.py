"""A change of variables that is exact, and makes a late iterate look like the start.

Near an optimum x and s span many orders of magnitude, and the rows of A, scaled, are nearly
dependent. With an automorphism T of the cone and a matrix R, the rows of R·A·T are orthonormal
and the iterate is near e. Only forming them needs more than float64.
"""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np
import scipy.linalg
from flint import fmpq

from algebras import Algebra, UncomputableError
from algebras.domains.base import Array
from algebras.domains.float64 import FLOAT64
from algebras.families.matrices import Matrices
from algebras.families.orthant import Orthant
from verify.runs.methods.rescaling.balancing import magnitude
from verify.runs.methods.rescaling.wide import LIMB, Wide, aligned
from verify.runs.problem import Problem

FLOAT_FLOOR = -56
# Rows are transformed this many entries at a time, so that their limbs stay in the cache.
_CHUNK = 12_000
_CHUNKS_PER_PRODUCT = 32
_RESOLVED = 1e-13
_PASSES = 400
_HALF = Wide(np.array([2.0 ** (LIMB - 1)]), -LIMB)


class Frame:
    """T = Q(u₁)⋯Q(uₖ), each u of norm at most 1. `rows` is R·A·T in float64.

    T shrinks nothing by more than 2^−`narrowing`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.narrowing = 0
        self._factors: list[Wide] = []
        self._mixing = Wide.of_floats(np.eye(len(problem.rows)), 1)
        self._runs, start = [], 0
        for part, equal in groupby(problem.algebra.parts):
            count = len(list(equal))
            self._runs.append((part, count, slice(start, start := start + part.dim * count)))
        self._used = sorted({position for row in problem.rows for position in row})
        self.rows = self._orthonormal(self._formed())

    def extend(self, near: Array) -> Array:
        """Append Q(u) to T, for a u that is about a multiple of `near`, and return u."""
        cone = self.problem.algebra
        values = cone.eigenvalues(FLOAT64, near)
        # On a grid of whole limbs, so that the blocks' results can be joined.
        whole = np.rint(np.ldexp(near / values[0], 2 * LIMB))
        high = np.rint(np.ldexp(whole, -LIMB))
        self._factors.append(Wide(np.array([whole - np.ldexp(high, LIMB), high]), -2 * LIMB))
        u = np.ldexp(whole, -2 * LIMB)
        self.narrowing += math.ceil(2 * math.log2(values[0] / values[-1]))
        self.rows = self._orthonormal(cone.quadratic(FLOAT64, u, self.rows), stale=True)
        return u

    def primal(self, x: Array) -> list[fmpq]:
        """T·x, for a vector that differs from x only past its last bit."""
        given = Wide.of_floats(x, 4)
        return self._through(
            self._factors[::-1], given, given.exponent - self.narrowing
        ).rationals()

    def dual(self, s: Sequence[fmpq], unit: int) -> Array:
        """T*·s, in units of 2^unit."""
        given = Wide.of(s, unit + FLOAT_FLOOR).shifted(-unit)
        return self._through(self._factors, given, FLOAT_FLOOR).floats()

    def mixed(self, b: Sequence[fmpq]) -> tuple[Array, int]:
        """R·b, as an array near 1 in size and a binary exponent."""
        size = magnitude(*b)
        given = Wide.of(b, size + FLOAT_FLOOR - max(self._mixing.top, 0) - LIMB)
        product = given.times(lambda r, v: v @ r.T, self._mixing, size + FLOAT_FLOOR - LIMB)
        values = product.shifted(-product.top).floats()
        rest = int(np.frexp(abs(values).max(initial=0))[1])
        return np.ldexp(values, -rest), product.top + rest

    def multipliers(self, y: Array) -> list[fmpq]:
        """Rᵀ·y."""
        given = Wide.of_floats(y, 4)
        return self._mixing.times(np.matmul, given, given.exponent).rationals()

    def _orthonormal(self, rows: Array, *, stale: bool = False) -> Array:
        """Each pass takes up to 13 digits off the condition number of the rows."""
        root = np.sqrt(self.problem.algebra.weights)
        for _ in range(_PASSES):
            plain = rows * root
            if not len(rows) or (not stale and _is_orthonormal(plain)):
                return rows
            triangle = scipy.linalg.qr(plain.T, mode="raw", check_finite=False)[1]
            _, sizes, turn = np.linalg.svd(triangle)
            whitening = turn / np.maximum(sizes, sizes[0] * _RESOLVED)[:, None]
            self._mixing = self._mixing.times(np.matmul, Wide.of_floats(whitening, 3), -LIMB)
            rows, stale = self._formed(), False
        raise UncomputableError("the constraints are too nearly dependent")

    def _formed(self) -> Array:
        problem, dim = self.problem, self.problem.algebra.dim
        rows = np.empty((len(problem.rows), dim))
        if not len(rows):
            return rows
        data, step = self._data(FLOAT_FLOOR - self._mixing.top), max(1, _CHUNK // dim)
        for start in range(0, len(rows), step):
            if start % (group := step * _CHUNKS_PER_PRODUCT) == 0:
                own = Wide(self._mixing.limbs[:, start : start + group], self._mixing.exponent)
                mixed = own.times(lambda a, r: r @ a, data, FLOAT_FLOOR)
            chunk = mixed.limbs[:, start % group :][:, :step]
            limbs = np.zeros((*chunk.shape[:2], dim))
            limbs[..., self._used] = chunk
            turned = self._through(self._factors, Wide(limbs, mixed.exponent), FLOAT_FLOOR)
            rows[start : start + step] = turned.floats()
        return rows

    def _data(self, floor: int) -> Wide:
        """The columns of A that are not zero."""
        rows = self.problem.rows
        entries = Wide.of([value for row in rows for value in row.values()], floor)
        down = [i for i, row in enumerate(rows) for _ in row]
        across = np.searchsorted(self._used, [position for row in rows for position in row])
        limbs = np.zeros((len(entries.limbs), len(rows), len(self._used)))
        limbs[:, down, across] = entries.limbs
        return Wide(limbs, entries.exponent)

    def _through(self, factors: Sequence[Wide], v: Wide, floor: int) -> Wide:
        """Q(u)·v for each factor in turn."""
        pieces = []
        for part, count, span in self._runs:
            own = _batch(v, span, count)
            for factor in factors:
                own = _quadratic(part, _batch(factor, span, count), own, floor)
            pieces.append(own.moved(lambda limbs: limbs.reshape(*limbs.shape[:-2], -1)))
        exponent, limbs = aligned(pieces)
        return Wide(np.concatenate(limbs, axis=-1), exponent)


def _is_orthonormal(rows: Array) -> bool:
    return bool(np.linalg.norm(rows @ rows.T - np.eye(len(rows))) < 1 / 2)


def _batch(v: Wide, span: slice, count: int) -> Wide:
    return v.moved(lambda limbs: limbs[..., span].reshape(*limbs.shape[:-1], count, -1))


def _quadratic(part: Algebra, u: Wide, v: Wide, floor: int) -> Wide:
    if isinstance(part, Orthant):
        return v.times(np.multiply, u, floor).times(np.multiply, u, floor)
    if isinstance(part, Matrices):
        half = v.moved(part.embed).times(lambda a, b: b @ a, u.moved(part.stack), floor)
        return half.times(np.matmul, u.moved(part.embed), floor).moved(part.unstack)

    def doubled(a: Wide, b: Wide, depth: int = floor) -> Wide:
        """2·a∘b, whose coefficients are whole."""
        return b.times(lambda x, y: part.product(FLOAT64, x, y) * 2, a, depth)

    square = doubled(u, u, 2 * u.exponent).times(np.multiply, _HALF, 2 * u.exponent - LIMB)
    return (doubled(u, doubled(u, v)) - doubled(square, v)).times(np.multiply, _HALF, floor)
