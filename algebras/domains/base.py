"""What an algebra may ask of its scalars.

Kernels take numpy arrays and treat leading axes as a batch. They run inside
`with domain.working():`, which `Element` and `Operator` enter for their callers.

A value that does not exist raises `UndefinedError`, and one out of the domain's reach raises
`UncomputableError`. Float64 alone answers with NaN, so that one sample cannot spoil a batch.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from itertools import product
from typing import Any, ClassVar, TypeAlias

import numpy as np
from flint import fmpq

from algebras.errors import InputError, UncomputableError, UndefinedError
from algebras.functions import Function

Array: TypeAlias = Any
Scalar: TypeAlias = Any

MAX_BITS = 400_000
_NO_SCOPE = nullcontext()


class Domain(ABC):
    name: str
    dtype: ClassVar[type] = object
    exact: ClassVar[bool] = False
    """Arithmetic loses nothing."""
    approximate: ClassVar[bool] = False
    """Arithmetic rounds, and keeps no account of it."""
    ordered: ClassVar[bool] = True
    bits: int = 0
    """The working precision; 0 where there is none."""

    @abstractmethod
    def scalar(self, value: Any) -> Scalar:
        """The scalar nearest to a number or its text."""

    @abstractmethod
    def to_rational(self, value: Scalar) -> fmpq:
        """The exact value of a scalar; of a ball, its midpoint."""

    def carry(self, value: Scalar, target: "Domain") -> Scalar:
        """The scalar of another domain that is nearest to one of this."""
        return target.scalar(self.to_rational(value))

    def working(self) -> AbstractContextManager[Any]:
        """The scope in which arithmetic on scalars has this domain's precision."""
        return _NO_SCOPE

    def with_bits(self, bits: int) -> "Domain":
        """The same kind of scalars at another precision."""
        raise self.cannot("change its precision")

    def to_text(self, value: Scalar) -> str:
        return str(value)

    def sign(self, value: Scalar) -> int | None:
        """-1, 0 or 1; None where the domain cannot tell."""
        return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None

    @property
    def epsilon(self) -> Scalar:
        return self.scalar(fmpq(1, 2) ** (self.bits - 1) if self.bits else 0)

    def array(self, values: Any) -> Array:
        return self.map(self.scalar, np.asarray(values, dtype=object))

    def map(self, function: Callable[[Scalar], Scalar], values: Array) -> Array:
        mapped: Array = np.fromiter(map(function, values.flat), self.dtype, values.size)
        return mapped.reshape(values.shape)

    def settle(self, values: Array) -> Array:
        """The same values, fit for comparisons and for a long chain of arithmetic."""
        return values

    def column(self, values: Scalar | Array) -> Array:
        """Scalars with one more axis, to multiply the coordinates of a batch."""
        if isinstance(values, np.ndarray):
            return values[..., None]
        return np.fromiter((values,), self.dtype, 1)

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        zeros: Array = np.empty(shape, dtype=self.dtype)
        zeros.fill(self.scalar(0))
        return zeros

    def eye(self, size: int) -> Array:
        identity = self.zeros((size, size))
        identity[np.diag_indices(size)] = self.column(self.scalar(1))
        return identity

    def matmul(self, a: Array, b: Array) -> Array:
        return a @ b

    def congruence(self, v: Array, a: Array) -> Array:
        """vᵀ·a·v."""
        return self.matmul(transpose(v), self.matmul(a, v))

    def solve(self, a: Array, b: Array) -> Array:
        """The matrix x with a·x = b."""
        raise self.cannot("solve linear systems")

    def apply(self, function: Function, values: Array) -> Array:
        """`function` at each entry."""
        raise self.cannot(f"compute {function}")

    def eigh(self, a: Array) -> tuple[Array, Array]:
        """Descending eigenvalues, and orthonormal eigenvectors as columns, of a symmetric a."""
        raise self.cannot("compute eigenvectors")

    def eigenvalues(self, a: Array) -> Array:
        return self.eigh(a)[0]

    def matrix_function(self, function: Function, a: Array) -> Array:
        values, vectors = self.eigh(a)
        return self.matmul(vectors * self.apply(function, values)[..., None, :], transpose(vectors))

    def descending(self, values: Array) -> Array:
        """Sorted along the last axis."""
        return np.sort(values, axis=-1)[..., ::-1]

    def reciprocal(self, values: Array) -> Array:
        for value in values.flat:
            sign = self.sign(value)
            if sign == 0:
                raise UndefinedError("the inverse of something singular")
            if sign is None:
                raise self.cannot("tell a divisor from zero")
        return 1 / values

    def direction(self, vectors: Array, lengths: Array) -> Array:
        """vectors / lengths, and zero for a vector of length zero."""
        return vectors / np.where(lengths == 0, self.column(self.scalar(1)), lengths)

    def cannot(self, task: str) -> UncomputableError:
        return UncomputableError(f"{self.name} cannot {task}")

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)


def working_bits(digits: int | None, bits: int | None) -> int:
    """The precision that a constructor was given, in either unit; 50 digits by default."""
    if digits is not None and bits is not None:
        raise InputError("give the precision in digits or in bits, not both")
    if bits is None:
        bits = math.ceil((50 if digits is None else digits) * math.log2(10)) + 4
    if not 16 <= bits <= MAX_BITS:
        raise InputError(f"the precision must be between 16 and {MAX_BITS} bits, not {bits}")
    return bits


def transpose(a: Array) -> Array:
    return a.swapaxes(-1, -2)


def over_batch(kernel: Callable[..., Any], *arrays: Array, axes: int = 2) -> Any:
    """Run a kernel, written for arrays of `axes` axes, over all leading axes."""
    if all(array.ndim == axes for array in arrays):
        return kernel(*arrays)
    batch, *others = {array.shape[:-axes] for array in arrays}
    if others:
        batch = np.broadcast_shapes(batch, *others)
        arrays = tuple(np.broadcast_to(array, batch + array.shape[-axes:]) for array in arrays)
    results = [kernel(*(array[index] for array in arrays)) for index in product(*map(range, batch))]

    def stacked(parts: Any) -> Array:
        return (np.stack(parts) if parts[1:] else parts[0]).reshape(batch + parts[0].shape)

    if isinstance(results[0], tuple):
        return tuple(stacked(parts) for parts in zip(*results, strict=True))
    return stacked(results)
