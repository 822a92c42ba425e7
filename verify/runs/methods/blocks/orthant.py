"""All summands of rank 1, as one batch. T multiplies by x."""

import numpy as np

from algebras.domains.base import Array, Scalar
from algebras.errors import UndefinedError
from verify.runs.methods.blocks.base import BlockFrame, Blocks, Factors
from verify.runs.methods.linear.system import System


class OrthantBlocks(Blocks):
    def frame(self, x: Array, s: Array, companion: Array | None) -> BlockFrame:
        if not (self.domain.settle(x) > 0).all():
            raise UndefinedError("x is not in the interior of the cone")
        return _OrthantFrame(self, x, s)

    def least(self, x: Array, s: Array) -> Scalar:
        x = self.domain.settle(x)
        return self.domain.settle(x * s).min() if (x > 0).all() else self.domain.scalar(0)

    def rough_least(self, x: Array, s: Array) -> Array:
        return (np.maximum(x, 0) * s)[:, 0]

    def pencil(self, x: Array, s: Array) -> Array:
        return (x * s)[..., None]


class _OrthantFrame(BlockFrame):
    def __init__(self, blocks: OrthantBlocks, x: Array, s: Array) -> None:
        self._blocks, self._x = blocks, x
        self.values = blocks.domain.settle(x * s)

    def primal(self, scaled: Array) -> Array:
        return scaled * self._x

    def scaled_primal(self, u: Array) -> Array:
        return u / self._x

    def scaled_dual(self, u: Array) -> Array:
        return u * self._x

    def diagonal(self, values: Array) -> Array:
        return values

    def diagonal_of(self, scaled: Array) -> Array:
        return scaled

    def add_schur(self, multiplier: Array, factors: Factors | None, total: System) -> None:
        weights = (multiplier * self._x * self._x).ravel()
        self._blocks.entries.add_gram(weights, total)
