"""The operator A, held by its non-zero entries."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algebras.domains.base import Array, Domain
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.sizes import Sizes
from verify.runs.problem import Problem

# An entry of a dense product costs about this fraction of one operation on single scalars.
DENSE_COST = 0.35


@dataclass(frozen=True, eq=False)
class Entries:
    """Entries of a sparse matrix, row by row."""

    rows: Array
    columns: Array
    values: Array

    def __getitem__(self, chosen: Array) -> "Entries":
        return Entries(self.rows[chosen], self.columns[chosen], self.values[chosen])

    def grouped(self, keys: Array) -> list["Entries"]:
        """Split by equal keys, in their ascending order."""
        order = np.argsort(keys, kind="stable")
        cuts = np.flatnonzero(np.diff(keys[order])) + 1
        return [self[own] for own in np.split(order, cuts)] if len(order) else []

    def add_gram(self, domain: Domain, weights: Array, total: Array) -> None:
        """total += a·diag(weights)·aᵀ, in work that follows the entries of each column."""
        sparse, first, second, (rows, columns, dense) = self._gram_plan
        if len(first):
            weighted = sparse.values * weights[sparse.columns]
            above = weighted[first] * sparse.values[second]
            np.add.at(total, (sparse.rows[first], sparse.rows[second]), above)
            off = first != second
            np.add.at(total, (sparse.rows[second[off]], sparse.rows[first[off]]), above[off])
        if len(columns):
            matrix = domain.zeros((len(rows), len(columns)))
            matrix[dense.rows, dense.columns] = dense.values
            total[np.ix_(rows, rows)] += domain.matmul(matrix * weights[columns], matrix.T)

    @cached_property
    def _gram_plan(self) -> tuple["Entries", Array, Array, tuple[Array, Array, "Entries"]]:
        """Pairs of entries within the short columns; the long columns as a dense matrix."""
        counts = np.bincount(self.columns)[self.columns]
        is_long = counts > max(8, len(np.unique(self.rows)) * DENSE_COST)
        sparse, long = self[~is_long], self[is_long]
        sparse = sparse[np.argsort(sparse.columns, kind="stable")]
        index = np.arange(len(sparse.columns))
        partners = np.searchsorted(sparse.columns, sparse.columns, side="right") - index
        first = index.repeat(partners)
        second = first + np.arange(len(first)) - (np.cumsum(partners) - partners)[first]
        rows, own_rows = np.unique(long.rows, return_inverse=True)
        columns, own_columns = np.unique(long.columns, return_inverse=True)
        return sparse, first, second, (rows, columns, Entries(own_rows, own_columns, long.values))


class Constraints:
    """A, b and c over one domain. Call the methods inside `with domain.working():`."""

    def __init__(self, problem: Problem, domain: Domain) -> None:
        self.problem, self.algebra, self.domain = problem, problem.algebra, domain
        listed = [(i, j, a) for i, row in enumerate(problem.rows) for j, a in row.items() if a]
        listed.sort(key=lambda entry: entry[:2])
        self.entries = Entries(
            np.array([entry[0] for entry in listed], dtype=int),
            np.array([entry[1] for entry in listed], dtype=int),
            domain.array([entry[2] for entry in listed]),
        )
        self.b = domain.array(problem.b)
        self.c = problem.c.to(domain).coords
        with domain.working():
            self._weighted = self.entries.values * self.algebra.weights[self.entries.columns]

    @cached_property
    def sizes(self) -> Sizes:
        return Sizes(self.problem)

    def apply(self, x: Array) -> Array:
        """Ax."""
        image = self.domain.zeros(len(self.b))
        np.add.at(image, self.entries.rows, self._weighted * x[self.entries.columns])
        return image

    def adjoint(self, y: Array) -> Array:
        """A*y."""
        image = self.domain.zeros(self.algebra.dim)
        np.add.at(image, self.entries.columns, self.entries.values * y[self.entries.rows])
        return image

    def gram(self) -> Array:
        """The matrix of A·A*."""
        total = self.domain.zeros((len(self.b),) * 2)
        self.entries.add_gram(self.domain, self.algebra.weights, total)
        return total

    def primal_residual(self, iterate: Iterate) -> Array:
        """Ax − b."""
        return self.apply(iterate.x.coords) - self.b

    def dual_residual(self, iterate: Iterate) -> Array:
        """A*y + s − c."""
        return self.adjoint(iterate.y) + iterate.s.coords - self.c
