"""Diagonal elements of a large algebra that have few distinct eigenvalues, at the cost of those."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from algebras import Algebra, Element, Operator
from algebras.domains.base import Array, Domain
from algebras.families.orthant import Orthant
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.language.values.evaluation import Value


class Repeated(Orthant):
    """Each coordinate stands for some equal eigenvalues, and the first for one alone."""

    def __init__(self, whole: Algebra, counts: Sequence[int]) -> None:
        self.whole, self.counts = whole, tuple(counts)
        self.name = f"{whole}{self.counts}"
        self.rank, self.dim = whole.rank, len(counts)

    @cached_property
    def weights(self) -> Array:
        return np.array(self.counts)

    @property
    def simple_parts(self) -> tuple[Algebra, ...]:
        return (self,)

    def identity(self, domain: Domain) -> Array:
        return domain.array([1] * self.dim)

    def eigenvalues(self, domain: Domain, x: Array) -> Array:
        order = np.argsort(-domain.settle(x), axis=-1)
        values = np.take_along_axis(x + x.sum(axis=-1, keepdims=True) * 0, order, axis=-1)
        return values.ravel().repeat(self.weights[order].ravel()).reshape(*x.shape[:-1], -1)

    def invariants(self, domain: Domain, x: Array) -> Array:
        """The determinant alone."""
        return (x**self.weights).prod(axis=-1, keepdims=True)


def multiplicities(space: Algebra) -> Array:
    """Of the eigenvalues that are drawn for an element."""
    return space.weights if isinstance(space, Repeated) else np.ones(space.rank, dtype=int)


def written_out(space: Algebra, point: Mapping[Term, Value]) -> tuple[Algebra, dict[Term, Value]]:
    """An exact point in the whole algebra, with equal entries side by side."""
    if not isinstance(space, Repeated):
        return space, dict(point)
    elements = {v: x for v, x in point.items() if v.sort is Sort.ELEMENT}
    order = sorted(range(space.dim), key=lambda k: [-x.coords[k] for x in elements.values()])
    places, whole = np.repeat(order, space.weights[order]), space.whole
    spread: dict[Term, Value] = {
        v: Element(whole, x.domain, whole.diagonal(x.domain, x.coords[places]))
        for v, x in elements.items()
    }
    for subspace in (v for v in point if v.sort is Sort.SUBSPACE):
        matrix = (point[subspace].matrix / space.weights)[np.ix_(places, places)]
        diagonal = whole.diagonal(point[subspace].domain, point[subspace].domain.eye(whole.rank))
        matrix = (
            diagonal.T @ matrix @ diagonal * whole.weights if whole.dim > whole.rank else matrix
        )
        spread[subspace] = Operator(whole, point[subspace].domain, matrix)
    return whole, {**point, **spread}
