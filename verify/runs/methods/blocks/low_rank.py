"""Spin factors and the Albert algebra, through Jordan operations alone. T is Q(x^½)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algebras import algebra
from algebras.domains.base import Array, Scalar
from algebras.domains.float64 import FLOAT64
from algebras.errors import UndefinedError
from algebras.functions import SQRT
from verify.runs.methods.blocks.base import BlockFrame, Blocks, Factors
from verify.runs.methods.linear.system import System


class LowRankBlocks(Blocks):
    def frame(self, x: Array, s: Array, companion: Array | None) -> BlockFrame:
        domain, part = self.domain, self.part
        values, idempotents = part.decompose(domain, x)
        if not (domain.settle(values) > 0).all():
            raise UndefinedError("x is not in the interior of the cone")
        roots = domain.apply(SQRT, values)
        root = domain.settle(_combine(roots, idempotents))
        z = part.quadratic(domain, root, s)
        if companion is not None:
            z = self.blend(z, part.quadratic(domain, root, companion))
        spectrum, frame = map(domain.settle, part.decompose(domain, domain.settle(z)))
        inverse_root = domain.settle(_combine(1 / roots, idempotents))
        return _LowRankFrame(self, root, inverse_root, spectrum, frame)

    def least(self, x: Array, s: Array) -> Scalar:
        domain, part = self.domain, self.part
        try:
            root = domain.settle(part.function(domain, SQRT, domain.settle(x)))
        except UndefinedError:
            return domain.scalar(0)
        z = domain.settle(part.quadratic(domain, root, s))
        return domain.settle(part.eigenvalues(domain, z)).min()

    def rough_least(self, x: Array, s: Array) -> Array:
        values, idempotents = self.part.decompose(FLOAT64, x)
        root = _combine(np.sqrt(np.maximum(values, 0)), idempotents)
        return self.part.eigenvalues(FLOAT64, self.part.quadratic(FLOAT64, root, s))[:, -1]

    def pencil(self, x: Array, s: Array) -> Array:
        # L(x∘s) + [L(x), L(s)] is similar to L(z).
        part = self.part if x.shape[-1] == self.part.dim else algebra(f"E{x.shape[-1]}")
        of_x, of_s = part.multiplication(FLOAT64, x), part.multiplication(FLOAT64, s)
        return part.multiplication(FLOAT64, part.product(FLOAT64, x, s)) + of_x @ of_s - of_s @ of_x

    def compressed(self, elements: Array) -> Array:
        if self.part.rank > 2 or self.part.dim <= len(elements) + 1:
            return elements
        tails: Array = np.linalg.qr(elements[..., 1:].transpose(1, 2, 0), mode="r")
        return np.concatenate([elements[..., :1], tails.transpose(2, 0, 1)], axis=-1)

    @cached_property
    def pieces(self) -> tuple[Array, Array, Array]:
        """Each part of a row that lies in one summand: that summand, the row, its coordinates."""
        entries, dim = self.entries, self.part.dim
        keys, piece = np.unique(
            np.stack([entries.columns // dim, entries.rows], axis=1), axis=0, return_inverse=True
        )
        coordinates = self.domain.zeros((len(keys), dim))
        coordinates[piece.ravel(), entries.columns % dim] = entries.values
        return keys[:, 0], keys[:, 1], coordinates


@dataclass(eq=False)
class _LowRankFrame(BlockFrame):
    blocks: LowRankBlocks
    root: Array
    inverse_root: Array
    values: Array
    idempotents: Array

    def primal(self, scaled: Array) -> Array:
        return self.blocks.part.quadratic(self.blocks.domain, self.root, scaled)

    def scaled_primal(self, u: Array) -> Array:
        return self.blocks.part.quadratic(self.blocks.domain, self.inverse_root, u)

    def scaled_dual(self, u: Array) -> Array:
        return self.primal(u)

    def diagonal(self, values: Array) -> Array:
        return _combine(values, self.idempotents)

    def diagonal_of(self, scaled: Array) -> Array:
        return self.blocks.part.inner(self.idempotents, scaled[:, None, :])

    def multiply(self, multiplier: Array, scaled: Array) -> Array:
        part, rank = self.blocks.part, self.blocks.part.rank
        along = self.diagonal_of(scaled)
        off = scaled - self.diagonal(along)
        mixed = multiplier[:, rank:]
        if rank == 2:
            off = off * mixed
        else:
            # Off the diagonal, L(Σ wᵢ·cᵢ) is (wᵢ + wⱼ)/2: three numbers for the three spaces.
            weights = mixed.sum(axis=-1, keepdims=True) - mixed[:, ::-1] * 2
            off = part.product(self.blocks.domain, self.diagonal(weights), off)
        return self.diagonal(along * multiplier[:, :rank]) + off

    def add_schur(self, multiplier: Array, factors: Factors | None, total: System) -> None:
        if not len(self.blocks.entries.rows):
            return
        owners, rows, coordinates = self.blocks.pieces
        arrays = self.root, self.inverse_root, self.values, self.idempotents
        spread = _LowRankFrame(self.blocks, *(array[owners] for array in arrays))
        images = spread.scaled_dual(coordinates)
        weighted = spread.multiply(multiplier[owners], images) * self.blocks.part.weights
        for own in np.split(np.arange(len(owners)), np.flatnonzero(np.diff(owners)) + 1):
            block = self.blocks.domain.matmul(weighted[own], images[own].T)
            total.add_block(rows[own], block)


def _combine(values: Array, idempotents: Array) -> Array:
    return (values[..., None] * idempotents).sum(axis=-2)
