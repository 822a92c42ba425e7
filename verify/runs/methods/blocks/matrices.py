"""Sn, Hn and Qn, as real symmetric matrices. T(u) is v·u·vᵀ, where v·vᵀ = x and vᵀ·s·v is diagonal.

The real form of Hn or Qn repeats each eigenvalue 2 or 4 times. Its eigenvectors need not respect
the complex or quaternion structure, since only functions of the eigenvalues are mapped back.
"""

from functools import cached_property

import numpy as np

from algebras.domains.base import Array, Domain, Scalar, transpose
from algebras.domains.cholesky import cholesky
from algebras.families.matrices import Matrices
from verify.runs.methods.blocks.base import BlockFrame, Blocks, Factors
from verify.runs.methods.blocks.least_eigenvalue import least_of_product
from verify.runs.methods.blocks.matrix_schur import BlockRows
from verify.runs.methods.constraints import Entries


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
        z = real.unstack(congruence(domain, factor, self.part.embed(s)))
        if companion is not None:
            z = self.blend(z, real.unstack(congruence(domain, factor, self.part.embed(companion))))
        values, turn = domain.eigh(real.embed(z))
        return _MatrixFrame(self, domain.matmul(factor, turn), values)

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


class _MatrixFrame(BlockFrame):
    def __init__(self, blocks: MatrixBlocks, vectors: Array, values: Array) -> None:
        self._blocks, self._domain = blocks, blocks.domain
        self._vectors = vectors
        self.values = values

    def primal(self, scaled: Array) -> Array:
        part, across = self._blocks.part, transpose(self._vectors)
        half = self._domain.matmul(
            self._blocks.scaled.embed(scaled), across[..., :: part.components]
        )
        return part.unstack(self._domain.matmul(self._vectors, half))

    def scaled_primal(self, u: Array) -> Array:
        return self._congruence(self._inverse_across, u)

    def scaled_dual(self, u: Array) -> Array:
        return self._congruence(self._vectors, u)

    def diagonal(self, values: Array) -> Array:
        return self._blocks.scaled.diagonal(self._domain, values)

    def diagonal_of(self, scaled: Array) -> Array:
        return scaled[:, : self._blocks.scaled.rank]

    def add_schur(self, multiplier: Array, factors: Factors | None, total: Array) -> None:
        if factors is None:
            real = self._blocks.scaled
            weights = multiplier * real.weights / self._blocks.copies
            for block, rows in self._blocks.rows.items():
                rows.add_scaled(self._vectors[block], real, weights[block], total)
            return
        left = self._unscaled(factors[0])
        right = None if factors[1] is factors[0] else self._unscaled(factors[1])
        for block, rows in self._blocks.rows.items():
            rows.add_sandwiched(left[block], None if right is None else right[block], total)

    @cached_property
    def _inverse_across(self) -> Array:
        identity = self._domain.eye(self._blocks.scaled.rank)
        return self._domain.solve(transpose(self._vectors), identity)

    def _unscaled(self, values: Array) -> Array:
        return self._domain.matmul(self._vectors * values[:, None, :], transpose(self._vectors))

    def _congruence(self, vectors: Array, u: Array) -> Array:
        matrix = congruence(self._domain, vectors, self._blocks.part.embed(u))
        return self._blocks.scaled.unstack(matrix)


def congruence(domain: Domain, v: Array, a: Array) -> Array:
    """vᵀ·a·v."""
    return domain.matmul(transpose(v), domain.matmul(a, v))
