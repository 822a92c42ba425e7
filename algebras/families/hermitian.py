"""Hermitian matrices over R, C, H and O, with x∘y = (xy + yx)/2.

The coordinates are the diagonal, then the components of each entry above it, row by row.
Products go through the real matrix of "multiply by x on the left".
"""

from functools import cached_property
from typing import Any

import numpy as np

from algebras.domains.base import Array, Domain
from algebras.errors import InputError
from algebras.families import division
from algebras.families.base import Algebra

LETTERS = {1: "S", 2: "H", 4: "Q", 8: "O"}


class Hermitian(Algebra):
    """The layout and the product, which need no associativity."""

    def __init__(self, size: int, components: int) -> None:
        self.name = f"{LETTERS[components]}{size}"
        self.rank = size
        self.components = components
        self.dim = size + components * size * (size - 1) // 2

    @cached_property
    def weights(self) -> Array:
        return np.where(np.arange(self.dim) < self.rank, 1, 2)

    def position(self, row: int, column: int) -> int:
        """The coordinate that holds the real part of an entry, counted from 0."""
        i, j = min(row, column), max(row, column)
        if i == j:
            return i
        return self.rank + self.components * (i * (2 * self.rank - i - 1) // 2 + j - i - 1)

    @cached_property
    def places(self) -> tuple[Array, Array, Array]:
        """The row, column and component of each coordinate."""
        rows, columns = np.triu_indices(self.rank, 1)
        diagonal, d = np.arange(self.rank), self.components
        return (
            np.concatenate([diagonal, rows.repeat(d)]),
            np.concatenate([diagonal, columns.repeat(d)]),
            np.concatenate([diagonal * 0, np.tile(np.arange(d), len(rows))]),
        )

    def diagonal(self, domain: Domain, values: Array) -> Array:
        rest = domain.zeros((*values.shape[:-1], self.dim - self.rank))
        return np.concatenate([values, rest], axis=-1)

    def product(self, domain: Domain, x: Array, y: Array) -> Array:
        if x.size > y.size and domain.dtype is object:  # Embedding is the dear part.
            x, y = y, x
        return self.hermitian_part(domain.matmul(self.embed(x), self.stack(y)))

    def embed(self, x: Array) -> Array:
        """The symmetric real matrix of left multiplication by x, of order components·rank."""
        return self._signed(x)[..., self._embedding]

    def stack(self, x: Array) -> Array:
        """x itself, each entry a column of its components."""
        return self._signed(x)[..., self._embedding[:, :: self.components]]

    def unstack(self, stacked: Array) -> Array:
        """The coordinates of a stacked matrix that is Hermitian."""
        return stacked[self._upper]

    def hermitian_part(self, stacked: Array) -> Array:
        """The coordinates of (m + m*)/2."""
        lower = stacked[self._lower]
        if self.components > 1:
            lower = np.where(self.places[2] == 0, lower, -lower)
        return (stacked[self._upper] + lower) / 2

    def to_nested(self, x: Array) -> Any:
        entries = self.stack(x).reshape(self.rank, self.components, self.rank).swapaxes(1, 2)
        return (entries[..., 0] if self.components == 1 else entries).tolist()

    def from_nested(self, domain: Domain, nested: Any) -> Array:
        n, d = self.rank, self.components
        entries = self._entries(domain, nested, (n, n) if d == 1 else (n, n, d)).reshape(n, n, d)
        mismatch = entries - division.conjugate(entries).swapaxes(0, 1)
        if domain.approximate:
            noise = abs(entries).max() * domain.epsilon * 64 * n
            mismatch = np.where(abs(mismatch) > noise, mismatch, domain.zeros(1))
        for (i, j, _), difference in np.ndenumerate(mismatch):
            if domain.sign(difference) != 0 and (domain.exact or domain.sign(difference)):
                mirror = "equal" if d == 1 else "be the conjugate of"
                raise InputError(
                    f"in {self}, entry ({i + 1}, {j + 1}) must {mirror} entry ({j + 1}, {i + 1})"
                )
        return entries[self.places]

    def _signed(self, x: Array) -> Array:
        """x, −x and a zero end to end, so that a signed copy is one gather."""
        if self.components == 1:
            return x
        return np.concatenate([x, -x, x[..., :1] * 0], axis=-1)

    @cached_property
    def _embedding(self) -> Array:
        n, d, dim = self.rank, self.components, self.dim
        rows, columns, components = self.places
        source = np.full((n, n, d), 2 * dim)
        source[columns, rows, components] = np.arange(dim) + dim * (components > 0)
        source[rows, columns, components] = np.arange(dim)
        index, sign = division.left_multiplication(d)
        blocks = source[:, :, index]
        blocks = np.where((sign < 0) & (blocks < 2 * dim), (blocks + dim) % (2 * dim), blocks)
        return blocks.swapaxes(1, 2).reshape(n * d, n * d)

    @cached_property
    def _upper(self) -> tuple[Any, ...]:
        rows, columns, components = self.places
        return ..., rows * self.components + components, columns

    @cached_property
    def _lower(self) -> tuple[Any, ...]:
        rows, columns, components = self.places
        return ..., columns * self.components + components, rows
