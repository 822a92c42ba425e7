"""SeDuMi's A, b, c and K in a .mat file: min cᵀx with Ax = b and x in K.

x lists the free, non-negative, quadratic and rotated variables, and then each matrix in full.
A double keeps its binary value. A problem that doubles cannot spell is written rounded, with its
exact form beside it in the variable `symcone`.
"""

import io
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
from flint import fmpq

from algebras import InputError, algebra
from algebras.families.direct_sum import blocks, direct_sum
from algebras.families.hermitian import Hermitian
from algebras.names import MAX_DIM
from algebras.numbers import nearest_float, rational
from verify.runs.formats.conic.cones import Cone, Kind, dimension
from verify.runs.formats.conic.model import Group, Model, Side
from verify.runs.formats.conic.sparse import Vector, nonzero
from verify.runs.formats.conic.standard_form import StandardForm
from verify.runs.formats.document import problem_from_document, problem_to_document, within
from verify.runs.formats.scanner import MAX_BLOCKS, MAX_ROWS
from verify.runs.problem import Problem
from verify.support.json_text import parse_json
from verify.support.text import MAX_BYTES, printable

_EXACT = "symcone"
_SPELLINGS = {"A": ("A", "At", "AT"), "b": ("b", "B"), "c": ("c", "C"), "K": ("K",)}
_SCALAR_CONES = {"f": Kind.FREE, "l": Kind.NONNEGATIVE, "q": Kind.QUADRATIC, "r": Kind.ROTATED}
_FAMILY_ORDER = "RES"


def is_mat(start: bytes) -> bool:
    """Whether these first bytes open a .mat file of MATLAB's versions 5 to 7."""
    return start[124:128] in (b"\0\1IM", b"\1\0MI")


def parse_sedumi(content: bytes, origin: str) -> Model:
    with within(origin):
        variables = _load(content)
        model = _model(variables)
    if _EXACT not in variables:
        return model
    text = "".join(map(str, np.ravel(variables[_EXACT])))
    place = f"{origin}, variable {_EXACT}"
    exact = problem_from_document(parse_json(text, place), place)
    if all(part.name[0] in _FAMILY_ORDER for part in exact.algebra.parts) and (
        _model(_arrays(exact)) == model
    ):
        note = f"Read the exact problem from the variable {_EXACT}, which A, b, c and K round."
        return replace(Model.of(exact), notes=(note,))
    note = f"Ignored the variable {_EXACT}: A, b, c or K has changed since it was written."
    return replace(model, notes=(*model.notes, note))


def sedumi_content(problem: Problem) -> tuple[bytes, bool]:
    """The file, and whether its doubles are the data without any rounding."""
    import scipy.io

    arrays = _arrays(problem)
    if StandardForm(_model(arrays)).problem != problem:
        exact = problem_to_document(replace(problem, name=""), sparse=True)
        arrays[_EXACT] = json.dumps(exact, separators=(",", ":"))
    content = io.BytesIO()
    scipy.io.savemat(content, arrays, do_compression=True)
    numbers = [*problem.b, *problem.c.coords, *(a for row in problem.rows for a in row.values())]
    # The header's text holds the time of writing, which would make equal problems differ.
    header = b"MATLAB 5.0 MAT-file, written by symcone".ljust(116)
    return header + content.getvalue()[116:], all(rational(_double(v)) == v for v in numbers if v)


def _load(content: bytes) -> dict[str, Any]:
    import scipy.io

    wanted = {_EXACT, *(name for names in _SPELLINGS.values() for name in names)}
    try:
        listed = scipy.io.whosmat(io.BytesIO(content))
        sizes = (math.prod(shape) for n, shape, kind in listed if n in wanted and kind != "sparse")
        if 8 * sum(sizes) > 4 * MAX_BYTES:
            raise InputError(f"its full arrays are past the limit of {4 * MAX_BYTES >> 20} MB")
        found = scipy.io.loadmat(io.BytesIO(content), variable_names=list(wanted))
    except InputError:
        raise
    except Exception:  # scipy raises almost anything on a damaged file.
        raise InputError("the .mat file is damaged or cut short") from None
    names = [name for name, _, _ in listed]
    if "blk" in names and "K" not in names:
        raise InputError("this is SDPT3's blk, At, C and b; save it as SeDuMi's A, b, c and K")
    for key, spellings in _SPELLINGS.items():
        if key != "K" and not found.keys() & spellings:
            held = printable(", ".join(names[:8]) + ", …" * (len(names) > 8)) or "nothing"
            raise InputError(
                f"a SeDuMi problem has A or At, b, c and K, but {key} is missing: it holds {held}"
            )
    if "K" in found and found["K"].dtype.names and found["K"].size == 1:
        found["K"] = {name: found["K"].flat[0][name] for name in found["K"].dtype.names}
    return found


def _model(variables: Mapping[str, Any]) -> Model:
    a_name, b_name, c_name = (next(n for n in _SPELLINGS[key] if n in variables) for key in "Abc")
    a, b, c = (_numbers(variables[name], name) for name in (a_name, b_name, c_name))
    notes = [
        f"The file has both {held[0]} and {held[1]}; {held[0]} is used."
        for names in _SPELLINGS.values()
        if len(held := [name for name in names if name in variables]) > 1
    ]
    if "K" not in variables:
        notes.append("The file has no K, so every variable is non-negative, as in SeDuMi.")
    cones = _cones(variables.get("K", {"l": np.array([[max(c.shape)]])}))
    coordinate = _coordinates(cones)
    if a_name != "A":
        a = a.T
    if a.shape[1] != len(coordinate) and a.shape[0] == len(coordinate):
        a = a.T  # SeDuMi takes either under either name.
    if a.shape[1] != len(coordinate) and min(a.shape):
        raise InputError(
            f"K describes {len(coordinate)} variables, but {a_name} is "
            + "×".join(map(str, variables[a_name].shape))
        )
    if (count := a.shape[0] if min(a.shape) else 0) > MAX_ROWS:
        raise InputError(f"there are {count} rows, past the limit of {MAX_ROWS}")
    rows: list[Vector] = [{} for _ in range(count)]
    for i, j, value in zip(a.row.tolist(), coordinate[a.col].tolist(), _exact(a), strict=True):
        rows[i][j] = rows[i].get(j, 0) + value
    cost: Vector = {}
    for j, value in _vector(c, c_name, len(coordinate), "K describes {} variables"):
        cost[int(coordinate[j])] = cost.get(int(coordinate[j]), 0) + value
    shift = [fmpq()] * count
    for i, value in _vector(b, b_name, count, f"{a_name} has {{}} constraints"):
        shift[i] -= value
    matrices = [cone.squares_of for cone in cones if cone.squares_of]
    groups = [Group("x", dimension(cones) - dimension(cones, Kind.SQUARES))]
    if matrices:
        groups.append(Group("X", dimension(cones, Kind.SQUARES), direct_sum(matrices)))
    cost, *rows = ({j: value for j, value in row.items() if value} for row in (cost, *rows))
    return Model(
        1,
        cost,
        fmpq(),
        tuple(cones),
        (Cone(Kind.ZERO, count),) if count else (),
        rows,
        shift,
        Side("the file's problem", tuple(groups), own=True),
        Side("the dual of the file's problem", (Group("y", count),)),
        notes=tuple(notes),
    )


def _cones(fields: Any) -> list[Cone]:
    if not isinstance(fields, dict):
        raise InputError("K must be one structure, with fields among f, l, q, r and s")
    for name, value in fields.items():
        if name not in (*_SCALAR_CONES, "s") and np.size(value) and not _is_zero(value):
            what = "complex variables are" if name.endswith("complex") else "this field is"
            raise InputError(f"K.{printable(name)}: {what} not supported, only f, l, q, r and s")
    sizes = {name: _sizes(fields.get(name, np.zeros((0, 0))), f"K.{name}") for name in "flqrs"}
    for name in "fl":
        if len(sizes[name]) > 1:
            raise InputError(f"K.{name} must be one number, not {len(sizes[name])}")
    if 1 in sizes["r"]:
        raise InputError("a rotated cone in K.r has at least 2 variables, not 1")
    if len(sizes["s"]) > MAX_BLOCKS:
        raise InputError(f"K.s has {len(sizes['s'])} blocks, past the limit of {MAX_BLOCKS}")
    cones = [Cone(kind, size) for name, kind in _SCALAR_CONES.items() for size in sizes[name]]
    if (dim := dimension(cones) + sum(n * (n + 1) // 2 for n in sizes["s"])) > MAX_DIM:
        raise InputError(f"the problem has dimension {dim}, past the limit of {MAX_DIM}")
    if not dim:
        raise InputError("K describes no variables")
    return cones + [Cone.of(algebra(f"S{order}")) for order in sizes["s"]]


def _is_zero(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and not value.any()


def _sizes(value: Any, name: str) -> list[int]:
    """A size of zero stands for no cone."""
    listed = _numbers(value, name)
    sizes = listed.data[np.lexsort((listed.row, listed.col))].tolist()
    if any(size < 0 or size != int(size) for size in sizes):
        raise InputError(f"{name} must hold whole numbers that are not negative")
    return [int(size) for size in sizes if size]


def _coordinates(cones: list[Cone]) -> Any:
    """For each of the file's variables, ours. An entry and its mirror image share one."""
    starts = accumulate((cone.dim for cone in cones), initial=0)
    own = (
        part.embed(np.arange(cone.dim)).ravel()
        if isinstance(part := cone.squares_of, Hermitian)
        else np.arange(cone.dim)
        for cone in cones
    )
    return np.concatenate([start + local for start, local in zip(starts, own, strict=False)])


def _numbers(value: Any, name: str) -> Any:
    """A full or sparse matrix, by its entries."""
    import scipy.sparse

    if getattr(value, "ndim", 0) != 2 or value.dtype.kind not in "biufc":
        raise InputError(f"{name} must be a matrix of numbers")
    try:
        if hasattr(value, "check_format"):
            value.check_format()
        entries = scipy.sparse.coo_array(value.astype(value.dtype.newbyteorder("=")))
    except ValueError:
        raise InputError(f"the sparse matrix {name} is damaged") from None
    if entries.data.imag.any():
        raise InputError(f"{name} is complex, which is not supported")
    if not (finite := np.isfinite(entries.data)).all():
        row, column = (axis[np.argmin(finite)] + 1 for axis in (entries.row, entries.col))
        raise InputError(f"{name}({row}, {column}) is not a finite number")
    return entries.real.astype(int) if entries.dtype == bool else entries.real


def _exact(entries: Any) -> list[fmpq]:
    return [fmpq(*value.as_integer_ratio()) for value in entries.data.tolist()]


def _vector(entries: Any, name: str, length: int, reason: str) -> Iterator[tuple[int, fmpq]]:
    """A zero of any shape stands for the zero vector."""
    if entries.data.any() and (min(entries.shape) > 1 or max(entries.shape) != length):
        shape = "×".join(map(str, entries.shape))
        raise InputError(f"{reason.format(length)}, but {name} is {shape}")
    pairs = zip((entries.row + entries.col).tolist(), _exact(entries), strict=True)
    return ((index, value) for index, value in pairs if value)


def _arrays(problem: Problem) -> dict[str, Any]:
    """The summands go in SeDuMi's order. It minimises ⟨c, x⟩, without sign or constant."""
    import scipy.sparse

    summands = sorted(blocks(problem.algebra), key=lambda own: _FAMILY_ORDER.index(own[0].name[0]))
    columns: dict[int, list[int]] = {}
    # On a spin factor ⟨a, x⟩ is 2aᵀx. In a matrix, the two copies of an entry supply that factor.
    factors, count = problem.algebra.weights.tolist(), 0
    for part, span in summands:
        positions = np.arange(span.start, span.stop)
        if isinstance(part, Hermitian):
            factors[span], positions = [1] * part.dim, part.embed(positions).ravel()
        for position in positions.tolist():
            columns.setdefault(position, []).append(count)
            count += 1
    listed = [
        (_double(value * factors[position]), i, column)
        for i, row in enumerate([nonzero(problem.c.coords), *problem.rows])
        for position, value in row.items()
        for column in columns[position]
    ]
    values, i, j = np.array(listed, dtype=float).reshape(-1, 3).T
    shape = len(problem.b) + 1, count
    stacked = scipy.sparse.csr_array((values, (i.astype(int), j.astype(int))), shape=shape)

    def ranks(letter: str) -> list[int]:
        parts = (part for part, _ in summands if part.name[0] == letter)
        return [part.dim if letter == "E" else part.rank for part in parts]

    sizes = {"f": [0], "l": [sum(ranks("R"))], "q": ranks("E"), "r": [], "s": ranks("S")}
    return {
        "A": stacked[1:].tocsc(),
        "b": np.array([_double(value) for value in problem.b]).reshape(-1, 1),
        "c": stacked[:1].toarray().T,
        "K": {name: np.array([own], dtype=float) for name, own in sizes.items()},
    }


def _double(value: fmpq) -> float:
    rounded = nearest_float(value)
    if value and not 2.0**-1022 <= abs(rounded) < math.inf:
        raise InputError("a number is outside the range of a .mat file's doubles; write json")
    return rounded
