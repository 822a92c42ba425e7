"""Whether rational vectors lie in cones: exact, and quick for large matrices."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from algebras.domains.flint_matrices import pack
from algebras.families.matrices import Matrices
from algebras.families.orthant import Orthant
from verify.runs.formats.conic.cones import Cone, dimension, spans

_LARGEST_BY_INVARIANTS = 4
_FLOAT_BITS = 50


def in_cones(cones: Sequence[Cone], v: Sequence[fmpq]) -> bool:
    return len(v) == dimension(cones) and all(in_cone(cone, v[at]) for cone, at in spans(cones))


def in_cone(cone: Cone, v: Sequence[fmpq]) -> bool:
    part = cone.squares_of
    if isinstance(part, Orthant):
        return bool(min(v) >= 0)
    if isinstance(part, Matrices) and part.rank > _LARGEST_BY_INVARIANTS:
        matrix = pack(fmpq_mat, part.embed(np.array(v, dtype=object)))
        if (answer := _is_semidefinite(matrix.numer_denom()[0])) is not None:
            return answer
    return cone.contains(v)


def _is_semidefinite(matrix: fmpz_mat) -> bool | None:
    """Take M to VᵀMV until its diagonal decides. None if that does not happen.

    Whatever V is: a negative diagonal entry is a value vᵀMv, and if each diagonal entry passes
    the rest of its row, then VᵀMV is positive definite, so that V is regular and M is so too.
    """
    matrix = _regular_part(matrix)
    longest = max((entry.bit_length() for entry in matrix.entries()), default=0)
    for _ in range(8 + longest // 8):
        rows = [list(map(int, row)) for row in matrix.tolist()]
        if any(row[i] < 0 for i, row in enumerate(rows)):
            return False
        if all(2 * row[i] > sum(map(abs, row)) for i, row in enumerate(rows)):
            return True
        if any(row[i] == 0 and any(row) for i, row in enumerate(rows)):
            return False
        turn = _suggestion(rows)
        matrix = turn.transpose() * matrix * turn
    return None


def _regular_part(matrix: fmpz_mat) -> fmpz_mat:
    """If columns I are a basis of its range, a symmetric M is Cᵀ·M[I, I]·C with C of full rank."""
    echelon, _, rank = matrix.rref()
    if rank == matrix.nrows():
        return matrix
    basis = [next(j for j, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank]]
    return fmpz_mat(rank, rank, [matrix[i, j] for i in basis for j in basis])


def _suggestion(rows: list[list[int]]) -> fmpz_mat:
    """A V that brings VᵀMV nearer to a diagonal of ±1. Float64 finds it, and is not trusted."""
    halves = [row[i].bit_length() // 2 for i, row in enumerate(rows)]
    limit = 1 << 2 * _FLOAT_BITS
    near_one = [
        [max(-limit, min(limit, (v << 60) >> (i + j))) for v, j in zip(row, halves, strict=True)]
        for row, i in zip(rows, halves, strict=True)
    ]
    values, vectors = np.linalg.eigh(np.array(near_one, dtype=float))
    sizes = np.maximum(abs(values / values[-1]), 2.0**-_FLOAT_BITS)
    whole = np.rint(vectors / np.sqrt(sizes) * 2.0**_FLOAT_BITS).tolist()
    top = max(halves)
    return fmpz_mat(
        [[int(v) << (top - i) for v in row] for row, i in zip(whole, halves, strict=True)]
    )
