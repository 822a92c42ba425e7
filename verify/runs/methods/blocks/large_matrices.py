"""Large matrix summands on FLINT's reals, whose products go through BLAS as `Limbs`."""

import math
from functools import cached_property

import numpy as np
from flint import arb

from algebras.domains.base import Array
from algebras.domains.limb_eigen import eigensystem, whitening
from algebras.domains.limbs import MAX_PRECISION, Limbs, combined
from algebras.errors import UndefinedError
from algebras.families.matrices import Matrices
from algebras.functions import SQRT
from verify.runs.methods.blocks.base import BlockFrame
from verify.runs.methods.blocks.matrices import MatrixBlocks, MatrixFrame
from verify.runs.methods.scalars import spread_bits

_GUARD_BITS = 4


class LargeMatrixBlocks(MatrixBlocks):
    def frame(self, x: Array, s: Array, companion: Array | None) -> BlockFrame:
        diagonals = [self.domain.settle(u[:, : self.part.rank]) for u in (x, s)]
        if not all((own > 0).all() for own in diagonals):
            raise UndefinedError("x or s is not in the interior of the cone")
        # Floating point keeps the digits of small rows, for which fixed point needs more.
        bits = self.domain.bits + _GUARD_BITS + max(map(_grading, *diagonals))
        if companion is not None or bits > MAX_PRECISION:
            return super().frame(x, s, companion)
        return _LargeFrame(self, x, s, bits)

    def product(self, u: Array, v: Array) -> Array:
        real, bits = self.scaled, self.domain.bits

        def one(left: Array, right: Array) -> Array:
            half = _embedded(real, left, bits).times(_embedded(real, right, bits), bits)
            return _coordinates(real, combined((1 / 2, half), (1 / 2, half.T)))

        return np.stack(list(map(one, u, v)))


class _LargeFrame(MatrixFrame):
    """With fᵀ·s·f = I, the matrix (s·f)ᵀ·x·(s·f) is some q·Λ·qᵀ, and then v is f·q·√Λ."""

    def __init__(self, blocks: LargeMatrixBlocks, x: Array, s: Array, bits: int) -> None:
        self._blocks, self._domain, self._bits = blocks, blocks.domain, bits
        self._s = [_embedded(blocks.part, own, bits) for own in s]
        self._v, spectra = [], []
        for own_x, own_s in zip(x, self._s, strict=True):
            f = whitening(own_s, bits)
            z = self._sandwich(own_s.times(f, bits), _embedded(blocks.part, own_x, bits))
            values, turn = eigensystem(combined((1 / 2, z), (1 / 2, z.T)), bits)
            if not ((values := self._domain.settle(values)) > 0).all():
                raise UndefinedError("x is not in the interior of the cone")
            roots = self._domain.apply(SQRT, values)
            self._v.append(self._by_columns(f.times(turn, bits), roots))
            spectra.append(values)
        self.values = np.stack(spectra)

    def primal(self, scaled: Array) -> Array:
        blocks = self._blocks
        return self._mapped([v.T for v in self._v], blocks.scaled, scaled, blocks.part)

    def scaled_primal(self, u: Array) -> Array:
        return self._mapped(self._inverses_across, self._blocks.part, u, self._blocks.scaled)

    def scaled_dual(self, u: Array) -> Array:
        return self._mapped(self._v, self._blocks.part, u, self._blocks.scaled)

    @cached_property
    def vectors(self) -> Array:
        return np.stack([v.arbs() for v in self._v])

    def unscaled(self, values: Array) -> Array:
        real, pairs = self._blocks.scaled, zip(self._v, values, strict=True)
        products = (self._by_columns(v, own).times(v.T, self._bits) for v, own in pairs)
        return real.embed(np.stack([_coordinates(real, own) for own in products]))

    @cached_property
    def _inverses_across(self) -> list[Limbs]:
        """v⁻ᵀ is s·v·Λ⁻¹, just if vᵀ·s·v is Λ."""
        triples = zip(self._s, self._v, self.values, strict=True)
        return [self._by_columns(s.times(v, self._bits), 1 / own) for s, v, own in triples]

    def _mapped(self, by: list[Limbs], source: Matrices, u: Array, target: Matrices) -> Array:
        matrices = (_embedded(source, own, self._bits) for own in u)
        return np.stack([_coordinates(target, m) for m in map(self._sandwich, by, matrices)])

    def _sandwich(self, v: Limbs, a: Limbs) -> Limbs:
        """vᵀ·a·v."""
        return v.T.times(a.times(v, self._bits), self._bits)

    def _by_columns(self, matrix: Limbs, factors: Array) -> Limbs:
        bits = self._bits + spread_bits(factors)
        return matrix.by_columns(Limbs.of_arbs(factors, bits), bits)


def _embedded(part: Matrices, u: Array, bits: int) -> Limbs:
    own = Limbs.of_arbs(u, bits)
    return Limbs(part.embed(own.digits), own.top)


def _coordinates(part: Matrices, matrix: Limbs) -> Array:
    return Limbs(part.unstack(matrix.digits[..., :: part.components]), matrix.top).arbs()


def _grading(x: Array, s: Array) -> int:
    """In bits, by how much the largest xᵢᵢ·sⱼⱼ exceeds the least xᵢᵢ·sᵢᵢ."""
    ratio = x.max() * s.max() / min(map(arb.mid, x * s))
    return math.ceil(float(ratio.log()) / math.log(2))
