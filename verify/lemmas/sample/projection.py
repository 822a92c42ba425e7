"""The solution of matrix·x + offset = 0 that is nearest to a start, in the algebra's own norm."""

import numpy as np
from flint import fmpq_mat

from algebras import UndefinedError
from algebras.domains.base import Array, Domain, transpose
from algebras.domains.flint_matrices import pack, unpack
from algebras.domains.rationals import QQ


def projection(domain: Domain, matrix: Array, offset: Array, start: Array, weights: Array) -> Array:
    if domain.exact:
        return _exact(matrix, offset, start, weights)
    # Damped least squares, repeated: unlike a pseudo-inverse, it never fails on a batch.
    across = transpose(matrix) / weights[:, None]
    gram, identity = domain.matmul(matrix, across), domain.eye(matrix.shape[-2])
    if domain.dtype is float:
        gram = np.nan_to_num(gram, posinf=0, neginf=0)
    small = 1e-13 if domain.dtype is float else domain.epsilon.sqrt()
    damping = domain.column(np.trace(gram, axis1=-1, axis2=-2))[..., None] * small + 1e-150
    inverse = domain.solve(gram + damping * identity, identity)
    point = start[..., None]
    for _ in range(3):
        excess = domain.matmul(matrix, point) + offset[..., None]
        point = domain.settle(point - domain.matmul(across, domain.matmul(inverse, excess)))
    sizes = [abs(x).sum(axis=-1, keepdims=True) for x in (point[..., 0], start)]
    return np.where(sizes[0] < sizes[1] * small * 1000, domain.zeros(1), point[..., 0])


def _exact(matrix: Array, offset: Array, start: Array, weights: Array) -> Array:
    if start.ndim > 1:
        rows = zip(matrix, offset, start, strict=True)
        return np.array([_exact(*row, weights) for row in rows])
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
