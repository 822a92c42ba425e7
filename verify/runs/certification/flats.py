"""Moving a point onto linear equations, exactly and not far."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
import scipy.linalg
from flint import fmpq, fmpq_mat

from algebras.numbers import nearest_float
from verify.runs.formats.conic.elimination import Kernel
from verify.runs.formats.conic.sparse import Vector, dot

_DENSE_ROW = 40
_MOST_DENSE_ENTRIES = 2 * 10**7
_WELL_CONDITIONED = 1e-8


class Flat(Protocol):
    """The u with rows·(u, 1) = 0."""

    def near(self, point: Sequence[fmpq]) -> list[fmpq] | None: ...


def flat(rows: Sequence[Vector], unknowns: int) -> Flat:
    count = len(rows)
    is_dense = sum(map(len, rows)) > _DENSE_ROW * count and count * unknowns < _MOST_DENSE_ENTRIES
    if is_dense and (basis := _basis(rows, unknowns)):
        return _OnBasis(rows, basis)
    return _ByElimination(rows)


class _ByElimination:
    def __init__(self, rows: Sequence[Vector]) -> None:
        self._kernel = Kernel(rows)

    def near(self, point: Sequence[fmpq]) -> list[fmpq] | None:
        *values, one = self._kernel.near([*point, fmpq(1)])
        if one <= 0:
            return None
        return values if one == 1 else [value / one for value in values]


class _OnBasis:
    """Changes as many coordinates as there are rows, so that only those get long denominators."""

    def __init__(self, rows: Sequence[Vector], basis: Sequence[int]) -> None:
        self._rows, self._basis = rows, basis
        self._matrix = fmpq_mat([[row.get(column, 0) for column in basis] for row in rows])

    def near(self, point: Sequence[fmpq]) -> list[fmpq] | None:
        values = [*point, fmpq(1)]
        for column in self._basis:
            values[column] = fmpq()
        sides = fmpq_mat([[-dot(row, values)] for row in self._rows])
        for column, value in zip(self._basis, self._matrix.solve(sides).entries(), strict=True):
            values[column] = value
        return values[:-1]


def _basis(rows: Sequence[Vector], unknowns: int) -> list[int] | None:
    """Columns that float64 finds far from dependent, if the rows have that many."""
    matrix = np.zeros((len(rows), unknowns))
    for i, row in enumerate(rows):
        own = {column: value for column, value in row.items() if column < unknowns}
        largest = max(map(abs, own.values()), default=1)
        matrix[i, list(own)] = [nearest_float(value / largest) for value in own.values()]
    triangle, order = scipy.linalg.qr(matrix, mode="r", pivoting=True)
    sizes = abs(triangle.diagonal())
    is_regular = len(sizes) == len(rows) and sizes[-1] > _WELL_CONDITIONED * sizes[0]
    return order[: len(rows)].tolist() if is_regular else None
