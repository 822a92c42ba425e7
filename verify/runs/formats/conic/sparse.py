"""Sparse rational vectors: dictionaries from position to a value other than zero."""

from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq

from algebras import Algebra, Element
from algebras.domains.rationals import QQ

Vector = dict[int, fmpq]


def nonzero(values: Iterable[fmpq]) -> Vector:
    return {position: value for position, value in enumerate(values) if value}


def element(algebra: Algebra, vector: Mapping[int, fmpq]) -> Element:
    coords = QQ.zeros(algebra.dim)
    for position, value in vector.items():
        coords[position] = value
    return Element(algebra, QQ, coords)


def add_multiple(target: Vector, factor: fmpq, vector: Mapping[int, fmpq]) -> None:
    """target += factor·vector."""
    for position, value in vector.items():
        if total := target.get(position, 0) + factor * value:
            target[position] = total
        else:
            target.pop(position, None)


def combination(factors: Iterable[fmpq], vectors: Iterable[Mapping[int, fmpq]]) -> Vector:
    total: Vector = {}
    for factor, vector in zip(factors, vectors, strict=True):
        if factor:
            add_multiple(total, factor, vector)
    return total


def dot(vector: Mapping[int, fmpq], values: Sequence[fmpq]) -> fmpq:
    return sum((value * values[position] for position, value in vector.items()), fmpq())
