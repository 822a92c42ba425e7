"""Inverse square roots and eigensystems of large matrices, from products and float64 alone."""

import flint
import numpy as np

from algebras.domains.arb_eigen import symmetric_eigensystem
from algebras.domains.base import Array
from algebras.domains.limbs import Limbs, combined
from algebras.errors import UncomputableError, UndefinedError

LEAST_ORDER = 16
"""Below this, Arb's own matrices are faster."""

_GUARD_BITS = 20
_GROUP_GAP = 1e-6
_SHIFT = 4e-16
_NEAR_IDENTITY = 1e-9


def large_eigensystem(a: Array) -> tuple[Array, Array]:
    """What `symmetric_eigensystem` gives, at the precision in force."""
    bits = flint.ctx.prec + _GUARD_BITS
    held = Limbs.of_arbs(a, bits)
    values, vectors = eigensystem(combined((1 / 2, held), (1 / 2, held.T)), bits)
    values[:] = [(+value).mid() for value in values]
    order = np.argsort(values, kind="stable")[::-1]
    return values[order], vectors.arbs()[:, order]


def whitening(a: Limbs, bits: int) -> Limbs:
    """An f with fᵀ·a·f = I; undefined unless a is positive definite."""
    eye = np.eye(a.shape[0])
    f = identity = Limbs.of_floats(eye)
    # A float64 Cholesky factor, shifted so that it exists, takes 13 digits off the condition.
    for _ in range(bits // 40 + 4):
        if abs(a.exponent) < 2 and abs(a.floats(0) - eye).max() < _NEAR_IDENTITY:
            break
        half = a.exponent // 2
        rough = a.floats(2 * half)
        try:
            factor = np.linalg.cholesky(rough + eye * (_SHIFT * len(eye) * abs(rough).max()))
        except np.linalg.LinAlgError:
            raise UndefinedError("a matrix is not positive definite") from None
        turn = Limbs.of_floats(np.linalg.inv(factor).T, -half)
        a, f = turn.T.times(a.times(turn, bits), bits), f.times(turn, bits)
    else:
        raise UndefinedError("a matrix is singular")
    # Newton and Schulz: f·(I + r/2) leaves (3r² + r³)/4 of the residual r.
    residual = combined((1, identity), (-1 / 2, a), (-1 / 2, a.T))
    while residual.exponent > -bits:
        f = combined((1, f), (1 / 2, f.times_to(residual, f.exponent - bits)))
        square = residual.times_to(residual, -bits)
        residual = combined((3 / 4, square), (1 / 4, square.times_to(residual, -bits)))
    return f


def eigensystem(a: Limbs, bits: int, noise: int | None = None) -> tuple[Array, Limbs]:
    """Eigenvalues as Arb numbers, in no order, and orthonormal eigenvectors, of a symmetric a.

    Entries below 2^noise are rounding. Close eigenvalues are first only decoupled from the
    others, and then solved about their own centre, where they are far apart again.
    """
    eye, diagonal = np.eye(a.shape[0]), np.diag_indices(a.shape[0])
    noise = a.exponent - bits if noise is None else noise
    if a.masked(1 - eye).exponent <= noise:
        return a[diagonal].arbs(), Limbs.of_floats(eye)
    corner = a[:1, :1]
    shifted = combined((1, a), (-1, Limbs(corner.digits * eye, corner.top)))
    rough, start = np.linalg.eigh(shifted.floats(shifted.exponent))
    labels = np.cumsum(np.diff(rough, prepend=rough[0]) > _GROUP_GAP * abs(rough).max())
    vectors, blocks = _decoupled(shifted, rough, start, labels[:, None] == labels, bits)
    sizes = np.bincount(labels)
    with flint.ctx.workprec(bits):
        values, turns = blocks[diagonal].arbs(), []
        for label in np.flatnonzero(sizes > 1):
            own = slice(*np.searchsorted(labels, [label, label + 1]))
            if sizes[label] >= LEAST_ORDER:
                values[own], turn = eigensystem(blocks[own, own], bits, noise)
            else:
                values[own], small = symmetric_eigensystem(blocks[own, own].arbs())
                turn = Limbs.of_arbs(small, bits)
            turns.append((own, turn))
    if turns:
        vectors = vectors.times_to(_block_diagonal(sizes[labels] == 1, turns), -bits)
    return values + corner.arbs()[0], vectors


def _decoupled(a: Limbs, rough: Array, start: Array, same: Array, bits: int) -> tuple[Limbs, Limbs]:
    """Orthonormal v and block diagonal d with a·v = v·d.

    The residuals are kept to full precision. Their corrections are float64, so that a pass gains
    30 to 50 bits from products in which one factor is short.
    """
    v, d = Limbs.of_floats(start), Limbs.of_floats(np.diag(rough), a.exponent)
    low, gaps = a.exponent - bits, rough - rough[:, None]
    divisors = np.where(same, 1, gaps)
    residual = combined((1, a.times_to(v, low)), (-1, v.times_to(d, low)))
    defect = combined((1, Limbs.of_floats(np.eye(len(rough)))), (-1, v.T.times_to(v, -bits)))
    for _ in range(bits // 16):
        unit = max(residual.exponent - a.exponent, defect.masked(same).exponent, -bits)
        seen = start.T @ residual.floats(a.exponent + unit)
        turn = np.where(same, defect.masked(same).floats(unit) / 2, seen / divisors)
        growth = np.where(same, seen - gaps * turn, 0)
        dv = Limbs.of_floats(start @ turn, unit)
        dd = Limbs.of_floats((growth + growth.T) / 2, a.exponent + unit)
        old_v, old_d = v, d
        v, d = combined((1, v), (1, dv)), combined((1, d), (1, dd))
        if max(unit, dv.exponent) - 30 <= -bits:
            return v, d
        changes = a.times_to(dv, low), dv.times_to(old_d, low), v.times_to(dd, low)
        residual = combined((1, residual), *zip((1, -1, -1), changes, strict=True))
        overlap = dv.T.times_to(combined((1, old_v), (1, v)), -bits)
        defect = combined((1, defect), (-1 / 2, overlap), (-1 / 2, overlap.T))
    raise UncomputableError("an eigenvalue refinement did not converge")


def _block_diagonal(ones: Array, blocks: list[tuple[slice, Limbs]]) -> Limbs:
    """Ones on the diagonal where they are marked, and elsewhere these orthogonal blocks."""
    digits = np.zeros((max(len(b.digits) - b.top for _, b in blocks), len(ones), len(ones)))
    digits[0] = np.diag(ones)
    for own, block in blocks:
        digits[-block.top : len(block.digits) - block.top, own, own] = block.digits
    return Limbs(digits, 0)
