"""Our own JSON form of a problem, which covers every algebra and every rational number."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from flint import fmpq

from algebras import Algebra, InputError, algebra
from algebras.display import map_nested
from algebras.families.direct_sum import blocks
from algebras.families.hermitian import Hermitian
from verify.runs.formats.conic.sparse import Vector, element, nonzero
from verify.runs.formats.layout import Layout
from verify.runs.formats.scanner import MAX_ROWS, Numbers, exact_text
from verify.runs.problem import Problem
from verify.support.text import quoted

FORMAT = "symcone-problem"
VERSION = 1

_REQUIRED = ("format", "version", "algebra", "c", "a", "b")
_OPTIONAL = ("name", "sign", "offset", "comment")
_MOST_IN_FULL = 100_000


def problem_to_document(problem: Problem, *, sparse: bool | None = None) -> dict[str, Any]:
    """Elements are written in full, or as lists of entries if `sparse`; by default, by size."""
    cone, layout = problem.algebra, Layout(problem.algebra)
    if sparse is None:
        sparse = cone.dim * (len(problem.rows) + 1) > _MOST_IN_FULL

    def written(vector: Mapping[int, fmpq]) -> Any:
        if not sparse:
            return map_nested(exact_text, cone.to_nested(element(cone, vector).coords))
        return {"entries": [[*layout.place(p), exact_text(v)] for p, v in sorted(vector.items())]}

    return {
        "format": FORMAT,
        "version": VERSION,
        "name": problem.name,
        "algebra": cone.name,
        "sign": problem.sign,
        "offset": exact_text(problem.offset),
        "c": written(nonzero(problem.c.coords)),
        "a": [written(row) for row in problem.rows],
        "b": [exact_text(value) for value in problem.b],
    }


def problem_from_document(document: Any, origin: str = "the problem") -> Problem:
    with within(origin):
        _check_keys(document)
        cone, numbers = algebra(document["algebra"]), Numbers()
        a, b, name = document["a"], document["b"], document.get("name", "")
        if not (isinstance(a, list) and isinstance(b, list) and len(a) == len(b)):
            raise InputError("'a' and 'b' must be lists of the same length")
        if len(a) > MAX_ROWS:
            raise InputError(f"there are {len(a)} rows, past the limit of {MAX_ROWS}")
        if not isinstance(name, str):
            raise InputError("'name' must be a string")
        with within("sign"):
            if (sign := _number(numbers, document.get("sign", 1))) not in (1, -1):
                raise InputError("it must be 1 or -1")
        with within("offset"):
            offset = _number(numbers, document.get("offset", 0))
        with within("b"):
            values = tuple(_number(numbers, value) for value in b)
        layout, vectors = blocks(cone), []
        for index, item in enumerate([document["c"], *a], -1):
            with within("c" if index < 0 else f"a[{index}]"):
                vectors.append(_vector(cone, layout, numbers, item))
    c = element(cone, vectors[0])
    return Problem(cone, c, tuple(vectors[1:]), values, int(sign.p), offset, name)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put `place` before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _check_keys(document: Any) -> None:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'expected a JSON object with "format": "{FORMAT}"')
    version = document.get("version")
    if str(version) not in (str(VERSION), f"{VERSION}.0"):
        newer = type(version) is int and version > VERSION
        raise InputError(
            f"version {version} needs a newer symcone" if newer else f"'version' must be {VERSION}"
        )
    for key in _REQUIRED:
        if key not in document:
            raise InputError(f"the key '{key}' is missing")
    for key in document:
        if key not in _REQUIRED + _OPTIONAL:
            raise InputError(f"unknown key {quoted(str(key))}")


def _number(numbers: Numbers, value: Any) -> fmpq:
    if type(value) not in (str, int, float):
        spelled = json.dumps(value) if value is None or type(value) is bool else str(value)
        raise InputError(f"expected a number, not {quoted(spelled)}")
    return numbers(str(value))


def _vector(
    cone: Algebra, layout: list[tuple[Algebra, slice]], numbers: Numbers, item: Any
) -> Vector:
    if not isinstance(item, dict):
        return nonzero(cone(map_nested(lambda value: _number(numbers, value), item)).coords)
    if list(item) != ["entries"] or not isinstance(item["entries"], list):
        raise InputError('a sparse element is {"entries": [...]}')
    vector: Vector = {}
    for entry in item["entries"]:
        position = _position(layout, entry[:-1] if isinstance(entry, list) else [])
        if position is None:
            raise InputError(f"{quoted(str(entry))} is no entry on or above a block's diagonal")
        if position in vector:
            raise InputError(f"the entry {entry[:-1]} is given twice")
        vector[position] = _number(numbers, entry[-1])
    return {position: value for position, value in vector.items() if value}


def _position(layout: list[tuple[Algebra, slice]], place: list[Any]) -> int | None:
    if not place or any(type(i) is not int or i < 0 for i in place) or place[0] >= len(layout):
        return None
    (part, span), index = layout[place[0]], place[1:]
    if not isinstance(part, Hermitian):
        return span.start + index[0] if len(index) == 1 and index[0] < part.dim else None
    if len(index) != (2 if part.components == 1 else 3):
        return None
    row, column, component = (*index, 0)[:3]
    if row <= column < part.rank and component < (1 if row == column else part.components):
        return span.start + part.position(row, column) + component
    return None
