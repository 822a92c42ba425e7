"""The solution of matrix·x + offset = 0 that is nearest to a start, in the algebra's own norm."""

import numpy as np
from flint import fmpq_mat

from algebras import UndefinedError
from algebras.domains.base import Array, transpose
from algebras.domains.flint_matrices import pack, unpack
from algebras.domains.rationals import QQ


def float_projection(matrix: Array, offset: Array, start: Array, weights: Array) -> Array:
    """Damped least squares, repeated: unlike a pseudo-inverse, it never fails on a batch."""
    across = transpose(matrix) / weights[:, None]
    gram = np.nan_to_num(matrix @ across, posinf=0, neginf=0)
    damping = np.trace(gram, axis1=-1, axis2=-2)[..., None, None] * 1e-13 + 1e-150
    inverse = np.linalg.inv(gram + damping * np.eye(gram.shape[-1]))
    point = start[..., None]
    for _ in range(3):
        point = point - across @ (inverse @ (matrix @ point + offset[..., None]))
    point = point[..., 0]
    return np.where(
        abs(point).sum(-1, keepdims=True) < abs(start).sum(-1, keepdims=True) * 1e-10, 0.0, point
    )


def exact_projection(matrix: Array, offset: Array, start: Array, weights: Array) -> Array:
    if start.ndim > 1:
        rows = zip(matrix, offset, start, strict=True)
        return np.array([exact_projection(*row, weights) for row in rows])
    reduced, rank = pack(fmpq_mat, np.column_stack([matrix, offset])).rref()
    rows, offset = unpack(reduced)[:rank, :-1], unpack(reduced)[:rank, -1:]
    if rank == 0:
        return start
    if not (rows[-1] != 0).any():
        raise UndefinedError("the equations have no solution here")
    if rank == len(start):
        return -offset[:, 0]
    across = rows.T / weights[:, None]
    excess = QQ.matmul(rows, start[:, None]) + offset
    return start - QQ.matmul(across, QQ.solve(QQ.matmul(rows, across), excess))[:, 0]
