"""What every algebra supplies, and what follows from that alone.

Kernels take a domain and arrays whose last axis holds coordinates; other axes are a batch.
Coordinates are rational and orthogonal: ⟨x, y⟩ = Σ weightᵢ·xᵢ·yᵢ.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from algebras.domains.base import Array, Domain, transpose
from algebras.domains.rationals import QQ
from algebras.errors import InputError
from algebras.functions import Function


class Algebra(ABC):
    """A Euclidean Jordan algebra. Call it on an element's JSON form to get that element."""

    name: str
    rank: int
    dim: int

    # Elements and names are built on the families, so their modules fill these in.
    element_type: ClassVar[type]
    by_name: ClassVar[Callable[[str], "Algebra"]]

    # What a family must supply.

    @property
    @abstractmethod
    def weights(self) -> Array:
        """The diagonal of the Gram matrix, as integers."""

    @abstractmethod
    def diagonal(self, domain: Domain, values: Array) -> Array:
        """Σ valuesᵢ·cᵢ in the standard Jordan frame."""

    @abstractmethod
    def product(self, domain: Domain, x: Array, y: Array) -> Array: ...

    @abstractmethod
    def decompose(self, domain: Domain, x: Array) -> tuple[Array, Array]:
        """Descending eigenvalues, and a Jordan frame as rows, on an approximate domain."""

    @abstractmethod
    def to_nested(self, x: Array) -> Any:
        """The coordinates of one element, laid out as its JSON form."""

    @abstractmethod
    def from_nested(self, domain: Domain, nested: Any) -> Array: ...

    # What a family may override, for speed or to serve balls.

    @property
    def parts(self) -> tuple["Algebra", ...]:
        """The summands, as they were written."""
        return (self,)

    @property
    def simple_parts(self) -> tuple["Algebra", ...]:
        """Simple algebras whose coordinates, end to end, are this one's (E2 counts as one)."""
        return (self,)

    def quadratic(self, domain: Domain, x: Array, y: Array) -> Array:
        """Q(x)(y) = 2·x∘(x∘y) − x²∘y."""
        twice = self.product(domain, x, self.product(domain, x, y))
        return twice * 2 - self.product(domain, self.product(domain, x, x), y)

    def triple(self, domain: Domain, x: Array, z: Array, y: Array) -> Array:
        """Q(x, z)(y) = x∘(z∘y) + z∘(x∘y) − (x∘z)∘y."""
        return (
            self.product(domain, x, self.product(domain, z, y))
            + self.product(domain, z, self.product(domain, x, y))
            - self.product(domain, self.product(domain, x, z), y)
        )

    def eigenvalues(self, domain: Domain, x: Array) -> Array:
        """Descending, on a domain that is not exact."""
        return self.decompose(domain, x)[0]

    def function(self, domain: Domain, function: Function, x: Array) -> Array:
        """Σ f(λᵢ)·cᵢ, on a domain that is not exact."""
        values, frame = self.decompose(domain, x)
        return (domain.apply(function, values)[..., None] * frame).sum(axis=-2)

    def inverse(self, domain: Domain, x: Array) -> Array:
        if domain.approximate:
            values, frame = self.decompose(domain, x)
            return (domain.reciprocal(values)[..., None] * frame).sum(axis=-2)
        return self.adjugate(domain, x) * domain.reciprocal(self.invariants(domain, x)[..., -1:])

    def lyapunov(self, domain: Domain, x: Array, w: Array) -> Array:
        """The s with x∘s = w; undefined where L(x) is singular."""
        return domain.solve(self.multiplication(domain, x), w[..., None])[..., 0]

    def invariants(self, domain: Domain, x: Array) -> Array:
        """The elementary symmetric functions e₁ … e_r of the eigenvalues (Newton's identities)."""
        powers = [self.identity(domain), x]
        while 2 * (len(powers) - 1) < self.rank:
            powers.append(self.product(domain, x, powers[-1]))
        sums = [
            (powers[k // 2] * powers[k - k // 2] * self.weights).sum(axis=-1, keepdims=True)
            for k in range(1, self.rank + 1)
        ]
        found: list[Array] = [1]
        for k in range(1, self.rank + 1):
            found.append(sum(sums[i] * found[k - 1 - i] * (-1) ** i for i in range(k)) / k)
        return np.concatenate(found[1:], axis=-1)

    # What follows.

    def identity(self, domain: Domain) -> Array:
        return self.diagonal(domain, domain.column(domain.scalar(1)).repeat(self.rank))

    def inner(self, x: Array, y: Array) -> Any:
        if x.ndim == y.ndim == 1 and x.dtype == y.dtype == object:
            # Where each operation is a call, a third of them is worth saving.
            first, *others = (x[own] @ y[own] * weight for weight, own in self._by_weight)
            return sum(others, first)
        return (x * y * self.weights).sum(axis=-1)

    def trace(self, x: Array) -> Any:
        positions, factors = self._trace_form
        return (x[..., positions] * factors).sum(axis=-1)

    def adjugate(self, domain: Domain, x: Array) -> Array:
        """det(x)·x⁻¹, a polynomial in x by Cayley–Hamilton."""
        invariants, identity = self.invariants(domain, x), self.identity(domain)
        result = np.broadcast_to(identity, x.shape)
        for k in range(self.rank - 1):
            result = invariants[..., k, None] * identity - self.product(domain, x, result)
        return result

    def multiplication(self, domain: Domain, x: Array) -> Array:
        """The matrix of L(x)."""
        return transpose(self.product(domain, x[..., None, :], domain.eye(self.dim)))

    @cached_property
    def _by_weight(self) -> list[tuple[int, Array]]:
        return [(w, np.flatnonzero(self.weights == w)) for w in np.unique(self.weights).tolist()]

    @cached_property
    def _trace_form(self) -> tuple[Array, Array]:
        form = self.identity(QQ).astype(int) * self.weights
        return np.flatnonzero(form), form[form != 0]

    def __call__(self, nested: Any, domain: Domain = QQ) -> Any:
        with domain.working():
            return Algebra.element_type(self, domain, self.from_nested(domain, nested))

    def one(self, domain: Domain = QQ) -> Any:
        """The identity e."""
        return Algebra.element_type(self, domain, self.identity(domain))

    def zero(self, domain: Domain = QQ) -> Any:
        return self.one(domain) * 0

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Algebra) and self.name == other.name)

    def __hash__(self) -> int:
        return hash(self.name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Algebra.by_name, (self.name,)

    def _entries(self, domain: Domain, nested: Any, shape: tuple[int, ...]) -> Array:
        """Nested lists of the given shape, as an array of scalars."""
        level = [nested]
        for length in shape:
            if not all(_is_list(item) and len(item) == length for item in level):
                form = " lists of ".join(map(str, shape))
                raise InputError(f"an element of {self} is a list of {form} numbers")
            level = [entry for item in level for entry in item]
        return np.fromiter(map(domain.scalar, level), domain.dtype, len(level)).reshape(shape)


def _is_list(item: Any) -> bool:
    return isinstance(item, list | tuple) or (isinstance(item, np.ndarray) and item.ndim > 0)
