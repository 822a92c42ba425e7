"""A positive definite matrix that is added up entry by entry, and then solved."""

from functools import cached_property

import numpy as np

from algebras.domains.base import Array, Domain
from verify.runs.methods.linear.pattern import Pattern


class System:
    """Call the methods inside `with domain.working():`, and add nothing after the first solve."""

    def __init__(self, domain: Domain, pattern: Pattern) -> None:
        self.domain, self._pattern = domain, pattern
        self._values = domain.zeros(pattern.slot_count)
        self._border: tuple[Array, Array] | None = None

    def add(self, rows: Array, columns: Array, values: Array) -> None:
        """Each value goes to an entry and to its mirror image; on the diagonal, once."""
        np.add.at(self._values, self._pattern.slots(rows, columns), values)

    def add_block(self, indices: Array, block: Array) -> None:
        """A symmetric matrix on these rows and columns, of which the upper half is read."""
        own = np.arange(len(indices))
        first, second = np.nonzero(own[:, None] <= own)
        slots = self._pattern.slots(indices[first], indices[second])
        self._values[slots] += block[first, second]

    def set_border(self, columns: Array, weights: Array) -> None:
        """Add columns·diag(weights)·columnsᵀ, which would fill the pattern if it were formed."""
        self._border = columns, weights

    def matrix(self) -> Array:
        pattern = self._pattern
        full = self.domain.zeros((pattern.size, pattern.size))
        core = pattern.order[pattern.size - pattern.core_size :]
        full[np.ix_(core, core)] = self._values[pattern.core]
        for own in pattern.rounds:
            unknowns = pattern.order[own.unknowns]
            rows, columns = pattern.order[own.owners], pattern.order[own.targets]
            full[unknowns, unknowns] = self._values[own.pivots]
            full[rows, columns] = full[columns, rows] = self._values[own.links]
        if self._border is not None:
            columns, weights = self._border
            full += self.domain.matmul(columns * weights, columns.T)
        return full

    def solve(self, sides: Array) -> Array:
        """The matrix x with self·x = sides."""
        if self._border is None:
            return self._solve(sides)
        # Woodbury's formula. Without its border the matrix may be as ill conditioned as the
        # precision allows, so that the formula cancels as many bits again.
        (columns, weights), wide = self._border, self._domain
        with wide.working():
            solved = self._solve(np.concatenate([columns, sides], axis=1))
            small, count = wide.matmul(columns.T, solved), len(weights)
            small[np.diag_indices(count)] += wide.reciprocal(weights)
            shares = wide.solve(small[:, :count], small[:, count:])
            result = solved[:, count:] - wide.matmul(solved[:, :count], shares)
        return self.domain.map(self.domain.scalar, result)

    @cached_property
    def _domain(self) -> Domain:
        """That of the elimination."""
        if self._border is None or not self.domain.approximate:
            return self.domain
        return self.domain.with_bits(2 * self.domain.bits)

    @cached_property
    def _factors(self) -> tuple[list[tuple[Array, Array]], Array]:
        """For each round the inverse pivots and the multipliers, and then the core."""
        values, factors = self._widened(self._values), []
        for own in self._pattern.rounds:
            inverses, links = self._domain.reciprocal(values[own.pivots]), values[own.links]
            multipliers = links * inverses[own.owners - own.unknowns.start]
            for first, second, slots in own.updates():
                np.subtract.at(values, slots, multipliers[first] * links[second])
            factors.append((inverses[:, None], multipliers[:, None]))
        return factors, values[self._pattern.core]

    def _solve(self, sides: Array) -> Array:
        pattern, (factors, core) = self._pattern, self._factors
        rounds = list(zip(pattern.rounds, factors, strict=True))
        z = self._widened(sides)[pattern.order]
        for own, (inverses, multipliers) in rounds:
            np.subtract.at(z, own.targets, multipliers * z[own.owners])
            z[own.unknowns] *= inverses
        if len(core):
            z[-len(core) :] = self._domain.solve(core, z[-len(core) :])
        for own, (_, multipliers) in reversed(rounds):
            np.subtract.at(z, own.owners, multipliers * z[own.targets])
        result = np.empty_like(z)
        result[pattern.order] = self._domain.settle(z)
        return result

    def _widened(self, values: Array) -> Array:
        wide = self._domain
        return values.copy() if wide is self.domain else wide.map(wide.scalar, values)
