"""What the algorithm asks of a batch of equal summands.

Each pair (x, s) has a linear map T of the cone with T(e) = x, under which T*(s) is diagonal in
some Jordan frame, with the eigenvalues of z. Every operator of the paper is then a number on each
Peirce space of that frame. Arrays have one leading axis, for the summands of the batch.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TypeAlias

import numpy as np

from algebras import Algebra
from algebras.domains.base import Array, Domain, Scalar
from verify.runs.methods.blocks.crossing import Search
from verify.runs.methods.constraints import Entries
from verify.runs.methods.linear.system import System

Factors: TypeAlias = tuple[Array, Array]
"""f and g, where a multiplier is (fᵢ·gⱼ + gᵢ·fⱼ)/2 on the Peirce space (i, j)."""


class Blocks(ABC):
    def __init__(
        self, domain: Domain, part: Algebra, positions: Array, entries: Entries, copies: int = 1
    ) -> None:
        """`entries` are those of A, with the columns counted along `positions`, flattened."""
        self.domain = domain
        self.part = part
        self.positions = positions
        self.entries = entries
        self.copies = copies
        """How often each eigenvalue shows in the scaled algebra."""

    @property
    def scaled(self) -> Algebra:
        """Where the scaled elements live."""
        return self.part

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """The Peirce spaces (i, j), the diagonal ones first."""
        diagonal = np.arange(self.scaled.rank)
        rows, columns = np.triu_indices(self.scaled.rank, 1)
        return np.concatenate([diagonal, rows]), np.concatenate([diagonal, columns])

    @abstractmethod
    def frame(self, x: Array, s: Array, companion: Array | None) -> "BlockFrame":
        """With a companion, the frame also makes T*(companion) diagonal, if any frame does."""

    @abstractmethod
    def least(self, x: Array, s: Array) -> Scalar:
        """The least λmin(z) of some scaled pairs; anything up to 0 if one is outside the cone."""

    @abstractmethod
    def rough_least(self, x: Array, s: Array) -> Array:
        """The same for each pair, in float64."""

    @abstractmethod
    def pencil(self, x: Array, s: Array) -> Array:
        """float64 matrices, bilinear in x and s, among whose eigenvalues are those of z."""

    def crossing(self, exact: Array, rough: Array, search: Search) -> Scalar | None:
        """Where λmin(z) of one summand's x, Δx, s and Δs meets a level, if quickly found."""
        return None

    def product(self, u: Array, v: Array) -> Array:
        """Of scaled elements."""
        return self.scaled.product(self.domain, u, v)

    def compressed(self, elements: Array) -> Array:
        """A stack of float64 elements, moved to a small subalgebra if they span one."""
        return elements

    def blend(self, z: Array, companion: Array) -> Array:
        """An element whose frame serves both, if they commute: no ties of one survive in it."""
        z, companion = (u / self.domain.column(self.scaled.trace(u)) for u in (z, companion))
        return z + companion * self.domain.scalar("0.7390851332151606416553120876738734")


class BlockFrame(ABC):
    values: Array
    """The eigenvalues of z; with a companion, those of the blend."""

    @abstractmethod
    def primal(self, scaled: Array) -> Array:
        """T."""

    @abstractmethod
    def scaled_primal(self, u: Array) -> Array:
        """T⁻¹."""

    @abstractmethod
    def scaled_dual(self, u: Array) -> Array:
        """T*."""

    @abstractmethod
    def diagonal(self, values: Array) -> Array:
        """Σ valuesᵢ·cᵢ."""

    @abstractmethod
    def diagonal_of(self, scaled: Array) -> Array:
        """⟨scaled, cᵢ⟩."""

    def multiply(self, multiplier: Array, scaled: Array) -> Array:
        """Each Peirce component times its own number."""
        return multiplier * scaled

    @abstractmethod
    def add_schur(self, multiplier: Array, factors: Factors | None, total: System) -> None:
        """total += A·T·multiplier·T*·A*."""
