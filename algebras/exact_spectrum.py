"""The spectrum of one rational element, without rounding."""

import math

import numpy as np
from flint import arb, ctx, fmpq_poly

from algebras.domains.balls import Balls
from algebras.domains.base import Array
from algebras.domains.rationals import QQ, rational_roots
from algebras.errors import UndefinedError
from algebras.families.base import Algebra
from algebras.families.direct_sum import blocks
from algebras.families.orthant import Orthant
from algebras.functions import Function


def characteristic_polynomial(algebra: Algebra, x: Array) -> fmpq_poly:
    factors = (_simple_polynomial(part, x[span]) for part, span in blocks(algebra, simple=True))
    return math.prod(factors, start=fmpq_poly([1]))


def minimum_polynomial(algebra: Algebra, x: Array) -> fmpq_poly:
    polynomial = characteristic_polynomial(algebra, x)
    return polynomial // polynomial.gcd(polynomial.derivative())


def eigenvalues(algebra: Algebra, x: Array) -> Array:
    if isinstance(algebra, Orthant):
        return algebra.eigenvalues(QQ, x)
    return rational_roots(characteristic_polynomial(algebra, x))


def least_sign(algebra: Algebra, x: Array) -> int:
    """The sign of the least eigenvalue."""
    if isinstance(algebra, Orthant):
        return int(x.min() > 0) - int(x.min() < 0)
    return min(_simple_least_sign(part, x[span]) for part, span in blocks(algebra, simple=True))


def function(algebra: Algebra, f: Function, x: Array) -> Array:
    if isinstance(algebra, Orthant):
        return QQ.apply(f, x)
    if f.least_sign >= 0 and least_sign(algebra, x) < f.least_sign:
        raise UndefinedError(f.undefined)
    pieces = []
    for part, span in blocks(algebra, simple=True):
        values, idempotents = _spectral_idempotents(part, x[span])
        pieces.append((QQ.apply(f, values)[:, None] * idempotents).sum(axis=0))
    return np.concatenate(pieces)


def decompose(algebra: Algebra, x: Array) -> tuple[Array, Array]:
    """Descending eigenvalues and a rational Jordan frame, where the eigenvalues are rational."""
    standard = algebra.diagonal(QQ, QQ.eye(algebra.rank))
    values, frame = [], []
    for value, idempotent in zip(*_spectral_idempotents(algebra, x), strict=True):
        while algebra.trace(idempotent) > 0:
            # Q(p) of a primitive idempotent is a multiple of a primitive idempotent under p.
            overlaps = algebra.inner(standard, idempotent)
            best = int(np.argmax(overlaps))
            primitive = algebra.quadratic(QQ, idempotent, standard[best]) / overlaps[best]
            values.append(value)
            frame.append(primitive)
            idempotent = idempotent - primitive
    return np.array(values, dtype=object), np.stack(frame)


def _spectral_idempotents(algebra: Algebra, x: Array) -> tuple[Array, Array]:
    values = rational_roots(minimum_polynomial(algebra, x))
    powers = [algebra.identity(QQ)]
    for _ in values[1:]:
        powers.append(algebra.product(QQ, x, powers[-1]))
    vandermonde = np.array([values**k for k in range(len(values))], dtype=object)
    return values, QQ.solve(vandermonde, np.stack(powers))


def _simple_polynomial(part: Algebra, x: Array) -> fmpq_poly:
    return fmpq_poly([*part.invariants(QQ, -x)[::-1], 1])


def _simple_least_sign(part: Algebra, x: Array) -> int:
    if part.rank > 12:
        # The characteristic polynomial is huge by now, and only a tie needs it.
        for bits in (128, 512):
            with ctx.workprec(bits):
                least: arb = part.eigenvalues(Balls(bits=bits), Balls(bits=bits).array(x))[-1]
            if least > 0 or least < 0:
                return 1 if least > 0 else -1
    # Real numbers are all non-negative exactly when their symmetric functions are.
    invariants = x if part.rank == 1 else part.invariants(QQ, x)
    return -1 if any(invariants < 0) else 1 if invariants[-1] > 0 else 0
