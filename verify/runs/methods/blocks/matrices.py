"""Sn, Hn and Qn, as real symmetric matrices. T(u) is v·u·vᵀ, where v·vᵀ = x and vᵀ·s·v is diagonal.

The real form of Hn or Qn repeats each eigenvalue 2 or 4 times. Its eigenvectors need not respect
the complex or quaternion structure, since only functions of the eigenvalues are mapped back.
"""

from functools import cached_property

import numpy as np

from algebras.domains.base import Array, Domain, Scalar, transpose
from algebras.domains.cholesky import cholesky
from algebras.domains.flint_reals import FlintReals
from algebras.families.matrices import Matrices
from verify.runs.methods.blocks.base import BlockFrame, Blocks, Factors
from verify.runs.methods.blocks.crossing import Search, matrix_crossing
from verify.runs.methods.blocks.least_eigenvalue import least_of_product
from verify.runs.methods.blocks.matrix_schur import BlockRows, ShortRows
from verify.runs.methods.constraints import Entries
from verify.runs.methods.linear.system import System


class MatrixBlocks(Blocks):
    part: Matrices

    def __init__(self, domain: Domain, part: Matrices, positions: Array, entries: Entries) -> None:
        super().__init__(domain, part, positions, entries, part.components)
        self._real = Matrices(part.rank * part.components, 1)

    @property
    def scaled(self) -> Matrices:
        return self._real

    def frame(self, x: Array, s: Array, companion: Array | None) -> BlockFrame:
        domain, real = self.domain, self.scaled
        factor = cholesky(domain, self.part.embed(x))
        z = real.unstack(domain.congruence(factor, self.part.embed(s)))
        if companion is not None:
            z = self.blend(z, real.unstack(domain.congruence(factor, self.part.embed(companion))))
        values, turn = domain.eigh(real.embed(z))
        return MatrixFrame(self, domain.matmul(factor, turn), values)

    def least(self, x: Array, s: Array) -> Scalar:
        pairs = zip(self.scaled.embed(x), self.scaled.embed(s), strict=True)
        return min(least_of_product(self.domain, *pair, self.copies) for pair in pairs)

    def rough_least(self, x: Array, s: Array) -> Array:
        x, s = self.scaled.embed(x), self.scaled.embed(s)
        try:
            factor = np.linalg.cholesky(x)
        except np.linalg.LinAlgError:
            values, vectors = np.linalg.eigh(x)
            factor = vectors * np.sqrt(np.maximum(values, 0))[:, None, :]
        return np.linalg.eigvalsh(transpose(factor) @ s @ factor)[:, 0]

    def crossing(self, exact: Array, rough: Array, search: Search) -> Scalar | None:
        if self.copies > 1 or not isinstance(self.domain, FlintReals):
            return None
        return matrix_crossing(self.domain, self.part.embed(exact), self.part.embed(rough), search)

    def pencil(self, x: Array, s: Array) -> Array:
        return self.scaled.embed(x) @ self.scaled.embed(s)

    @cached_property
    def rows(self) -> dict[int, BlockRows]:
        """The constraints, for each summand that has any."""
        dim, found = self.part.dim, {}
        for own in self.entries.grouped(self.entries.columns // dim):
            local = Entries(own.rows, own.columns % dim, own.values)
            found[int(own.columns[0]) // dim] = BlockRows(self.domain, self.part, local)
        return found

    @cached_property
    def short_rows(self) -> ShortRows:
        return ShortRows(self.part, self.rows)


class MatrixFrame(BlockFrame):
    def __init__(self, blocks: MatrixBlocks, vectors: Array, values: Array) -> None:
        self._blocks, self._domain = blocks, blocks.domain
        self.vectors = vectors
        self.values = values

    def primal(self, scaled: Array) -> Array:
        part, across = self._blocks.part, transpose(self.vectors)
        if part.components == 1:
            return part.unstack(self._domain.congruence(across, part.embed(scaled)))
        half = self._domain.matmul(
            self._blocks.scaled.embed(scaled), across[..., :: part.components]
        )
        return part.unstack(self._domain.matmul(self.vectors, half))

    def scaled_primal(self, u: Array) -> Array:
        return self._congruence(self._inverse_across, u)

    def scaled_dual(self, u: Array) -> Array:
        return self._congruence(self.vectors, u)

    def diagonal(self, values: Array) -> Array:
        return self._blocks.scaled.diagonal(self._domain, values)

    def diagonal_of(self, scaled: Array) -> Array:
        return scaled[:, : self._blocks.scaled.rank]

    def add_schur(self, multiplier: Array, factors: Factors | None, total: System) -> None:
        if factors is None:
            real = self._blocks.scaled
            weights = multiplier * real.weights / self._blocks.copies
            for block, rows in self._blocks.rows.items():
                rows.add_scaled(self.vectors[block], real, weights[block], total)
            return
        left = self.unscaled(factors[0])
        right = None if factors[1] is factors[0] else self.unscaled(factors[1])
        self._blocks.short_rows.add(left, right, total)
        for block, rows in self._blocks.rows.items():
            if rows.long_count:
                rows.add_long(left[block], None if right is None else right[block], total)

    @cached_property
    def _inverse_across(self) -> Array:
        identity = self._domain.eye(self._blocks.scaled.rank)
        return self._domain.solve(transpose(self.vectors), identity)

    def unscaled(self, values: Array) -> Array:
        """The real form of T(Σ valuesᵢ·cᵢ)."""
        return self._domain.matmul(self.vectors * values[:, None, :], transpose(self.vectors))

    def _congruence(self, vectors: Array, u: Array) -> Array:
        matrix = self._domain.congruence(vectors, self._blocks.part.embed(u))
        return self._blocks.scaled.unstack(matrix)
