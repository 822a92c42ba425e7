"""Rounding a point to short decimals without leaving the affine sets of (3.6)."""

import numpy as np
from flint import fmpq, fmpq_mat

from algebras import Element
from algebras.domains.base import Array
from algebras.domains.flint_matrices import pack, unpack
from algebras.domains.rationals import QQ
from algebras.numbers import decimal_exponent
from verify.runs.methods.iterate import Iterate
from verify.runs.trajectories.linear import Constraints, size


class Rounding:
    """Denominators are powers of ten times one number that depends on the problem alone."""

    def __init__(self, constraints: Constraints, start: Iterate) -> None:
        self._constraints = constraints
        self._primal_start = constraints.primal_residual(start.x)
        self._dual_start = constraints.dual_residual(start.s, start.y)
        problem = constraints.problem
        used = sorted({position for row in problem.rows for position in row})
        entries = [[row.get(position, 0) for position in used] for row in problem.rows]
        matrix = QQ.array(entries).reshape(len(entries), len(used)) * problem.algebra.weights[used]
        reduced = unpack(pack(fmpq_mat, matrix).rref()[0])
        pivots = [int(np.flatnonzero(row)[0]) for row in reduced]
        self._basis = [used[pivot] for pivot in pivots]
        self._basis_inverse = QQ.solve(matrix[:, pivots], QQ.eye(len(pivots)))
        self._primal_growth = size(abs(reduced).sum(axis=1)) + 1
        self._dual_growth = size(abs(matrix).sum(axis=0)) or fmpq(1)

    def primal(self, x: Element, phi: fmpq, error: fmpq) -> Element:
        """A point within about `error` of x, with Ax − b = φ·(Ax₀ − b) exactly."""
        coords = on_grid(x.coords, error / self._primal_growth)
        defect = self._constraints.primal_residual(x.like(coords)) - self._primal_start * phi
        coords[self._basis] -= self._basis_inverse @ defect
        return x.like(coords)

    def dual(self, y: Array, phi: fmpq, error: fmpq) -> tuple[Element, Array]:
        """(s, y) with A*y + s − c = φ·(A*y₀ + s₀ − c) exactly. Rounding moves s by `error`."""
        y, c = on_grid(y, error / self._dual_growth), self._constraints.problem.c
        return c - self._constraints.adjoint(y) + c.like(self._dual_start * phi), y


def on_grid(values: Array, error: fmpq) -> Array:
    """The nearest multiples of the largest power of ten that is at most `error`."""
    unit = fmpq(10) ** decimal_exponent(error)
    return QQ.map(lambda value: (value / unit).round() * unit, values)
