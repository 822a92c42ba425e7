"""The coordinates in which an iterate is (e, diag λ(z)), for a whole direct sum.

A scaled element is one flat array, and so is a list of eigenvalues, and so is a multiplier: one
number for each Peirce space. Call everything inside `with domain.working():`.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from algebras import Algebra, algebra
from algebras.domains.base import Array, Scalar
from algebras.domains.flint_reals import FlintReals
from algebras.domains.limb_eigen import LEAST_ORDER
from algebras.errors import UndefinedError
from algebras.families.direct_sum import blocks
from algebras.families.matrices import Matrices
from verify.runs.methods.blocks.base import Blocks, Factors
from verify.runs.methods.blocks.large_matrices import LargeMatrixBlocks
from verify.runs.methods.blocks.low_rank import LowRankBlocks
from verify.runs.methods.blocks.matrices import MatrixBlocks
from verify.runs.methods.blocks.orthant import OrthantBlocks
from verify.runs.methods.constraints import Constraints, Entries, is_linear, summand_labels
from verify.runs.methods.linear.pattern import Pattern
from verify.runs.methods.linear.system import System
from verify.runs.methods.scalars import rough_length, settled, sqrt


class Layout:
    """The summands of a problem in batches of equal ones, wherever in the sum they stand."""

    def __init__(self, constraints: Constraints) -> None:
        self.algebra, self.domain = constraints.algebra, constraints.domain
        self.constraints, self.size = constraints, len(constraints.b)
        members: dict[Algebra, list[Array]] = {}
        for part, span in blocks(self.algebra):
            kind = algebra("R1") if is_linear(part) else part
            members.setdefault(kind, []).append(np.arange(span.start, span.stop))
        self.batches = [
            _batch(constraints, part, np.concatenate(spans).reshape(-1, part.dim))
            for part, spans in members.items()
        ]
        self.entrywise = not any(isinstance(b, LowRankBlocks) for b in self.batches)
        """Whether each Peirce space is one scaled coordinate."""
        self._ends = {
            "coordinates": self._cumulative(b.scaled.dim for b in self.batches),
            "eigenvalues": self._cumulative(b.scaled.rank for b in self.batches),
            "pairs": self._cumulative(len(b.pairs[0]) for b in self.batches),
        }
        slots = self.split(np.arange(self._ends["eigenvalues"][-1]), "eigenvalues")
        self.first, self.second = (
            join(own[:, b.pairs[side]] for b, own in zip(self.batches, slots, strict=True))
            for side in (0, 1)
        )
        """For each Peirce space, the places of its two eigenvalues."""
        weights = join(np.tile(b.scaled.weights / b.copies, len(b.positions)) for b in self.batches)
        self.weights = weights
        self.by_weight = [
            (self.domain.scalar(w), np.flatnonzero(weights == w))
            for w in np.unique(weights).tolist()
        ]
        """Each weight of the inner product, with the scaled coordinates that have it."""
        self.shares = join(
            self.domain.zeros(len(b.positions) * b.scaled.rank) + self.domain.scalar(1 / b.copies)
            for b in self.batches
        )
        """What each listed eigenvalue counts for in a trace."""

    @cached_property
    def pattern(self) -> Pattern:
        """Of the Schur system."""
        return self.constraints.pattern(summand_labels(self.algebra))

    def split(self, flat: Array, kind: str = "coordinates") -> list[Array]:
        ends = self._ends[kind]
        return [
            flat[..., start:end].reshape(*flat.shape[:-1], len(batch.positions), -1)
            for batch, start, end in zip(self.batches, ends, ends[1:], strict=False)
        ]

    def _cumulative(self, lengths: Iterable[int]) -> list[int]:
        sizes = [len(b.positions) * n for b, n in zip(self.batches, lengths, strict=True)]
        return np.cumsum([0, *sizes]).tolist()


class Frame:
    """A map T with T(e) = x, under which T*(s) = Σ λᵢ(z)·cᵢ. Undefined outside int K × int K."""

    def __init__(self, layout: Layout, x: Array, s: Array, companion: Array | None = None) -> None:
        self.layout, self.domain = layout, layout.domain
        self._frames = [
            b.frame(x[b.positions], s[b.positions], _part(companion, b)) for b in layout.batches
        ]
        if companion is None:
            values = join(frame.values for frame in self._frames)
        else:
            values = self.diagonal_of(self.scaled_dual(s))
        self.values = self.domain.settle(values)
        if not self.values.min() > 0:
            raise UndefinedError("s is not in the interior of the cone")

    @cached_property
    def mu(self) -> Scalar:
        total = (self.values * self.layout.shares).sum()
        return settled(self.domain, total / self.layout.algebra.rank)

    @cached_property
    def centrality(self) -> Scalar:
        with self.domain.working():
            return max(settled(self.domain, 1 - self.values.min() / self.mu), self.domain.scalar(0))

    def primal(self, scaled: Array) -> Array:
        """T."""
        result = np.empty(self.layout.algebra.dim, dtype=object)
        pieces = self.layout.split(scaled)
        for batch, frame, own in zip(self.layout.batches, self._frames, pieces, strict=True):
            result[batch.positions] = frame.primal(own)
        return result

    def scaled_primal(self, u: Array) -> Array:
        """T⁻¹."""
        pairs = zip(self.layout.batches, self._frames, strict=True)
        return join(frame.scaled_primal(u[batch.positions]) for batch, frame in pairs)

    def scaled_dual(self, u: Array) -> Array:
        """T*."""
        pairs = zip(self.layout.batches, self._frames, strict=True)
        return join(frame.scaled_dual(u[batch.positions]) for batch, frame in pairs)

    def diagonal(self, values: Array) -> Array:
        pairs = zip(self._frames, self.layout.split(values, "eigenvalues"), strict=True)
        return join(frame.diagonal(own) for frame, own in pairs)

    def diagonal_of(self, scaled: Array) -> Array:
        pairs = zip(self._frames, self.layout.split(scaled), strict=True)
        return join(frame.diagonal_of(own) for frame, own in pairs)

    def mean(self, values: Array) -> Array:
        """The multiplier of L(Σ valuesᵢ·cᵢ)."""
        halves = values / 2
        return halves[self.layout.first] + halves[self.layout.second]

    def square(self, values: Array) -> Array:
        """The multiplier of Q(Σ valuesᵢ·cᵢ)."""
        return values[self.layout.first] * values[self.layout.second]

    def multiply(self, multiplier: Array, scaled: Array) -> Array:
        if self.layout.entrywise:
            return multiplier * scaled
        pieces = self.layout.split(multiplier, "pairs"), self.layout.split(scaled)
        return join(f.multiply(*own) for f, *own in zip(self._frames, *pieces, strict=True))

    def product(self, u: Array, v: Array) -> Array:
        pieces = zip(self.layout.batches, self.layout.split(u), self.layout.split(v), strict=True)
        return join(batch.product(*own) for batch, *own in pieces)

    def inner(self, u: Array, v: Array) -> Scalar:
        terms = (u[own] @ v[own] * weight for weight, own in self.layout.by_weight)
        return settled(self.domain, sum(terms))

    def norm(self, u: Array) -> Scalar:
        return sqrt(self.domain, self.inner(u, u))

    def rough_norm(self, u: Array) -> Scalar:
        return rough_length(self.domain, u, self.layout.weights)

    def schur(self, multiplier: Array, factors: Factors | None) -> Array:
        """The matrix of `system`, in full."""
        return self.system(multiplier, factors).matrix()

    def system(self, multiplier: Array, factors: Factors | None) -> System:
        """A·T·multiplier·T*·A*."""
        total, data = System(self.domain, self.layout.pattern), self.layout.constraints
        if len(data.border):
            marks = self.domain.zeros(self.layout.algebra.dim)
            marks[data.border] += 1
            weights = self.primal(self.multiply(multiplier, self.scaled_dual(marks)))
            data.add_border(weights[data.border], total)
        multipliers = self.layout.split(multiplier, "pairs")
        own: list[Factors | None] = [None] * len(multipliers)
        if factors is not None:
            left = self.layout.split(factors[0], "eigenvalues")
            same = factors[1] is factors[0]
            right = left if same else self.layout.split(factors[1], "eigenvalues")
            own = list(zip(left, right, strict=True))
        for frame, part, pair in zip(self._frames, multipliers, own, strict=True):
            frame.add_schur(part, pair, total)
        return total


def join(pieces: Iterable[Array]) -> Array:
    return np.concatenate([piece.ravel() for piece in pieces])


def _part(u: Array | None, batch: Blocks) -> Array | None:
    return None if u is None else u[batch.positions]


def _batch(constraints: Constraints, part: Algebra, positions: Array) -> Blocks:
    local = np.full(constraints.algebra.dim, -1)
    local[positions.ravel()] = np.arange(positions.size)
    entries = constraints.inner_entries
    entries = Entries(entries.rows, local[entries.columns], entries.values)
    entries = entries[entries.columns >= 0]
    if part.rank == 1:
        return OrthantBlocks(constraints.domain, part, positions, entries)
    if isinstance(part, Matrices):
        domain = constraints.domain
        large = part.rank * part.components >= LEAST_ORDER and isinstance(domain, FlintReals)
        return (LargeMatrixBlocks if large else MatrixBlocks)(domain, part, positions, entries)
    return LowRankBlocks(constraints.domain, part, positions, entries)
