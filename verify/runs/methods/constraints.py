"""The operator A, held by its non-zero entries."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algebras import Algebra
from algebras.domains.base import Array, Domain
from algebras.families.direct_sum import blocks
from verify.runs.formats.conic.elimination import dependencies
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.linear.pairs import Pairs
from verify.runs.methods.linear.pattern import Pattern
from verify.runs.methods.linear.system import System
from verify.runs.methods.sizes import Sizes
from verify.runs.problem import Problem

# An entry of a dense product costs about this fraction of one operation on single scalars.
DENSE_COST = 0.35
_LEAST_BORDER_ROWS = 60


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

    def add_gram(self, weights: Array, total: System) -> None:
        """total += a·diag(weights)·aᵀ, in work that follows the entries of each column."""
        sparse, pairs, (rows, columns, dense) = self._gram_plan
        weighted = sparse.values * weights[sparse.columns]
        for first, second in pairs:
            terms = weighted[first] * sparse.values[second]
            total.add(sparse.rows[first], sparse.rows[second], terms)
        if len(columns):
            matrix = total.domain.zeros((len(rows), len(columns)))
            matrix[dense.rows, dense.columns] = dense.values
            total.add_block(rows, total.domain.matmul(matrix * weights[columns], matrix.T))

    @cached_property
    def _gram_plan(self) -> tuple["Entries", Pairs, tuple[Array, Array, "Entries"]]:
        """Pairs of entries within the short columns; the long columns as a dense matrix."""
        is_long = self.is_long
        sparse, long = self[~is_long], self[is_long]
        sparse = sparse[np.argsort(sparse.columns, kind="stable")]
        rows, own_rows = np.unique(long.rows, return_inverse=True)
        columns, own_columns = np.unique(long.columns, return_inverse=True)
        dense = Entries(own_rows, own_columns, long.values)
        return sparse, Pairs(sparse.columns), (rows, columns, dense)

    @property
    def is_long(self) -> Array:
        """Whether each entry's column is one of those that `add_gram` takes as a dense matrix."""
        counts = np.bincount(self.columns)[self.columns]
        return counts > max(8, len(np.unique(self.rows)) * DENSE_COST)

    def pattern(self, size: int, groups: Array) -> Pattern:
        """Of a Gram matrix in which the columns of each group are mixed."""
        own, is_long = groups[self.columns], self.is_long
        # A product of dense columns is added as one block.
        rows, own = np.append(self.rows, self.rows[is_long]), np.append(own, own[is_long] * 0 - 1)
        return Pattern.of(size, rows, own)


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

    def gram(self) -> System:
        """A·A*."""
        total = System(self.domain, self.pattern(np.arange(self.algebra.dim)))
        self.inner_entries.add_gram(self.algebra.weights, total)
        self.add_border(self.domain.array(self.algebra.weights[self.border]), total)
        return total

    def pattern(self, groups: Array) -> Pattern:
        """Of A·M·A* without the border, if M mixes only coordinates of one group."""
        return self.inner_entries.pattern(len(self.b), groups)

    def add_border(self, weights: Array, total: System) -> None:
        if len(self.border):
            own = self.entries[np.isin(self.entries.columns, self.border)]
            columns = self.domain.zeros((len(self.b), len(self.border)))
            columns[own.rows, np.searchsorted(self.border, own.columns)] = own.values
            total.set_border(columns, weights)

    @cached_property
    def inner_entries(self) -> Entries:
        """Those outside the border."""
        return self.entries[~np.isin(self.entries.columns, self.border)]

    @cached_property
    def border(self) -> Array:
        """A few scalar variables in so many rows that they alone make the Schur system dense."""
        size, counts = len(self.b), np.bincount(self.entries.columns, minlength=self.algebra.dim)
        groups = summand_labels(self.algebra)
        long = (counts > max(_LEAST_BORDER_ROWS, size // 20)) & (np.bincount(groups)[groups] == 1)
        if 0 < long.sum() <= size // 20:
            inner = self.entries[~long[self.entries.columns]]
            saving = self.entries.pattern(size, groups).cost / inner.pattern(size, groups).cost
            rows = ({j: a for j, a in r.items() if not long[j]} for r in self.problem.rows)
            if saving > 4 + long.sum() and not dependencies(list(rows)):
                return np.flatnonzero(long)
        return np.zeros(0, dtype=int)

    def primal_residual(self, iterate: Iterate) -> Array:
        """Ax − b."""
        return self.apply(iterate.x.coords) - self.b

    def dual_residual(self, iterate: Iterate) -> Array:
        """A*y + s − c."""
        return self.adjoint(iterate.y) + iterate.s.coords - self.c


def summand_labels(algebra: Algebra) -> Array:
    """For each coordinate, the first one of its simple summand."""
    labels = np.arange(algebra.dim)
    for part, span in blocks(algebra):
        if not is_linear(part):
            labels[span] = span.start
    return labels


def is_linear(part: Algebra) -> bool:
    """Whether each coordinate of a summand is a cone of its own."""
    return part.rank == part.dim and part.name != "E2"
