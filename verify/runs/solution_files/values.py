"""Exact numbers out of nested lists and arrays, in the shapes that solvers save."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from flint import fmpq

from algebras import Algebra, InputError
from algebras.domains.rationals import QQ
from algebras.families.orthant import Orthant
from verify.runs.formats.scanner import Numbers
from verify.runs.trajectories.layouts import from_flat, full_length


def leaves(data: Any) -> list[Any]:
    """Row by row, with a complex number as two real ones."""
    if hasattr(data, "toarray"):
        data = data.toarray()
    if hasattr(data, "typecode"):  # CVXOPT's matrices.
        data = np.array(data)
    if isinstance(data, np.ndarray | np.generic):
        data = data.tolist()
    if isinstance(data, list | tuple):
        return [leaf for item in data for leaf in leaves(item)]
    if isinstance(data, Mapping):
        raise InputError("expected numbers, not an object")
    return [data.real, data.imag] if isinstance(data, complex) else [data]


def numbers(data: Any) -> list[fmpq]:
    read = Numbers()
    return [read(leaf) if isinstance(leaf, str) else QQ.scalar(leaf) for leaf in leaves(data)]


def vector(data: Any, *lengths: int) -> list[fmpq]:
    values = numbers(data)
    if len(values) not in lengths:
        raise InputError(f"it has {len(values)} numbers, but the problem takes {lengths[0]}")
    return values


def coordinates(cone: Algebra, data: Any) -> list[fmpq]:
    """Of an element in its JSON form, a flat vector in either layout, or one matrix with the
    blocks on its diagonal."""
    if getattr(data, "algebra", None) == cone:
        return list(data.to(QQ).coords)
    parts = cone.parts
    is_list = isinstance(data, list | tuple) or getattr(data, "dtype", None) == np.dtype(object)
    if len(parts) > 1 and is_list and len(data) == len(parts):
        return [v for part, own in zip(parts, data, strict=True) for v in coordinates(part, own)]
    values = numbers(data)
    # MATLAB drops imaginary parts that are all zero, and svec has as many numbers as is left.
    if cone.name[0] == "H" and len(parts) == 1 and _shape(data) == (cone.rank, cone.rank):
        values = values if len(values) > cone.dim else [u for v in values for u in (v, fmpq())]
    return flat_coordinates(cone, values)


def flat_coordinates(cone: Algebra, values: list[fmpq]) -> list[fmpq]:
    is_real = all(part.name[0] in "RS" for part in cone.parts)
    if is_real and len(values) == cone.rank**2 != full_length(cone):
        values = _diagonal_blocks(cone, QQ.array(values).reshape(cone.rank, cone.rank))
    return list(from_flat(cone, QQ.array(values)).coords)


def written_digits(words: Iterable[Any]) -> int:
    """The significant digits of the longest numeral."""
    mantissas = (re.split("[edED/]", str(word))[0] for word in words)
    return max((len(re.sub(r"\D", "", text).lstrip("0")) for text in mantissas), default=0)


def _shape(data: Any) -> tuple[int, ...]:
    return np.array(data, dtype=object).shape


def _diagonal_blocks(cone: Algebra, matrix: Any) -> list[fmpq]:
    values, start = [], 0
    for part in cone.parts:
        own = np.arange(start, start := start + part.rank)
        place = (own, own) if isinstance(part, Orthant) else np.ix_(own, own)
        values += matrix[place].ravel().tolist()
        matrix[place] = fmpq()
    if matrix.any():
        raise InputError(f"it has entries outside the blocks of {cone}")
    return values
