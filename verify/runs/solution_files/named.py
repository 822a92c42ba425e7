"""An answer whose parts have names: those of the problem's file, of (P), or of CSDP."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from algebras import InputError
from verify.runs.formats.conic.cones import Kind, spans
from verify.runs.formats.conic.model import Group, Model
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.formats.document import within
from verify.runs.solution_files.answer import FLOAT64_DIGITS, Answer
from verify.runs.solution_files.sdpa_family import as_sdpa_has_it
from verify.runs.solution_files.values import (
    coordinates,
    flat_coordinates,
    leaves,
    numbers,
    vector,
    written_digits,
)
from verify.support.text import printable, quoted

NAMES = {"x", "X", "y", "Y", "s", "S", "z", "Z", "columns", "rows", "bounds"}

_SDPA_NAMES = {"xVec": "x", "xMat": "X", "yMat": "Y"}
_LINEAR_NAMES = {"x": "columns", "y": "rows"}
_BLOCK = re.compile(r"([xXYsSZ])_?([0-9]{1,6})")
_LIMIT = re.compile(r" \((lower|upper)\)$")

Parts = dict[str, Any]


def is_known(name: object) -> bool:
    return name in (*NAMES, *_SDPA_NAMES, "objective") or bool(_BLOCK.fullmatch(str(name)))


def named_answer(given: Mapping[str, Any], reduction: Reduction, *, standard: bool) -> Answer:
    """The first reading that fits. With `standard`, that of (P) comes before the file's own."""
    parts = _parts(given)
    if standard and parts.keys() == {"x", "s"} and (other := set(given) - {"x", "s"}):
        raise InputError(f"there is no y, but the unknown key {quoted(str(min(other)))}")
    readings = list(_readings(parts, reduction))
    errors = []
    for reading in sorted(readings, key=lambda own: not (standard and own is _standard)):
        try:
            answer = reading(parts, reduction)
        except InputError as error:
            errors.append(error)
            continue
        if answer.variables is not None or answer.multipliers is not None:
            return replace(answer, digits=_digits(parts), stated=_stated(given))
    if errors:
        raise InputError(f"{errors[0]}; is this a solution of another problem?")
    names = ", ".join(group.name for group in _groups(reduction.model) if group.size)
    held = printable(", ".join(map(str, list(given)[:8]))) or "nothing"
    raise InputError(
        f"expected the problem's own {names}, or x, y and s of (P), but it holds {held}"
    )


def _parts(given: Mapping[str, Any]) -> Parts:
    """X1, X2, … are the blocks of X."""
    parts = {_SDPA_NAMES.get(name, name): value for name, value in given.items()}
    matches = filter(None, (_BLOCK.fullmatch(str(name)) for name in given))
    for match in sorted(matches, key=lambda match: int(match[2])):
        if match[1] not in given:
            parts.setdefault(match[1], []).append(given[match[0]])
    return {name: value for name, value in parts.items() if name in NAMES and value is not None}


def _readings(parts: Parts, reduction: Reduction) -> Iterator[Callable[[Parts, Reduction], Answer]]:
    model = reduction.model
    own = {group.name for group in _groups(model)}
    own |= set(_LINEAR_NAMES) if "columns" in own else set()
    if parts.keys() <= own | (set() if model.reduced_cost else {"s", "S", "z", "Z"}):
        yield _own
    if parts.keys() <= {"X", "y", "Z"} and ("Z" in parts or "Y" in own):
        yield _csdp
    if parts.keys() <= set("xXsSzZy"):
        yield _standard


def _groups(model: Model) -> list[Group]:
    last = [model.reduced_cost] if model.reduced_cost else []
    return [*model.primal_side.groups, *model.dual_side.groups, *last]


def _standard(parts: Parts, reduction: Reduction) -> Answer:
    counts = len(reduction.standard.problem.b), len(reduction.problem.b)
    return Answer.of(reduction, *_triple(parts, reduction, counts))


def _csdp(parts: Parts, reduction: Reduction) -> Answer:
    return as_sdpa_has_it(
        reduction, *_triple(parts, reduction, [len(reduction.standard.problem.b)])
    )


def _triple(parts: Parts, reduction: Reduction, counts: Sequence[int]) -> list[list[fmpq] | None]:
    found: list[list[fmpq] | None] = []
    for names in ("xX", "sSzZ", "y"):
        if (name := next((name for name in names if name in parts), None)) is None:
            found.append([] if names == "y" and not counts[0] else None)
            continue
        with within(name):
            cone, data = reduction.problem.algebra, parts[name]
            found.append(vector(data, *counts) if name == "y" else coordinates(cone, data))
    return found


def _own(parts: Parts, reduction: Reduction) -> Answer:
    model = reduction.model
    is_linear = any(group.name == "columns" for group in model.primal_side.groups)
    if is_linear:
        parts = {_LINEAR_NAMES.get(name, name): value for name, value in parts.items()}
    variables = _joined(model.primal_side.groups, parts)
    if is_linear:
        multipliers = _shadow_prices(model, parts) if "rows" in parts else None
    else:
        multipliers = _joined(model.dual_side.groups, parts)
    reduced = _joined([model.reduced_cost], parts) if model.reduced_cost else None
    return Answer(variables, multipliers, reduced)


def _joined(groups: Sequence[Group], parts: Parts) -> list[fmpq] | None:
    """One side's values. The first name may hold them all, end to end, as SeDuMi's x does."""
    needed = [group for group in groups if group.size]
    present = [group for group in groups if group.name in parts]
    if not present:
        return None if needed else []
    if missing := [group.name for group in needed if group not in present]:
        if present != [groups[0]] or groups[0].algebra or len(groups) != 2:
            raise InputError(f"{missing[0]} is missing")
        with within(f"{groups[0].name}, with no {missing[0]} beside it"):
            values, (scalars, matrices) = numbers(parts[groups[0].name]), groups
            assert matrices.algebra
            return values[: scalars.size] + flat_coordinates(
                matrices.algebra, values[scalars.size :]
            )
    return [value * group.sign for group in needed for value in _values(group, parts[group.name])]


def _values(group: Group, data: Any) -> list[fmpq]:
    with within(group.name):
        if group.algebra:
            return coordinates(group.algebra, data)
        if group.labels is not None and isinstance(data, Mapping):
            return list(_by_label(group.labels, data).values())
        return vector(data, group.size)


def _by_label(labels: Sequence[str], data: Mapping[str, Any]) -> dict[str, fmpq]:
    """A name that is left out stands for zero."""
    values = dict.fromkeys(labels, fmpq())
    for name, value in data.items():
        if (label := printable(str(name))) not in values:
            raise InputError(f"the problem has no {quoted(label)}")
        with within(quoted(label)):
            values[label] = vector(value, 1)[0]
    return values


def _shadow_prices(model: Model, parts: Parts) -> list[fmpq]:
    """Most solvers give one price for a row with two limits, and none for the bounds."""
    rows, bounds = model.dual_side.groups
    kinds = [cone.kind for cone in model.constraints for _ in range(cone.dim)]
    prices = _split(rows, parts["rows"], kinds[: rows.size], model.sense)
    if "bounds" in parts:
        return prices + _split(bounds, parts["bounds"], kinds[rows.size :], model.sense)
    reduced = model.dual().slacks([*prices, *[fmpq()] * bounds.size])
    own = {j: cone.kind for cone, at in spans(model.variables) for j in range(at.start, at.stop)}
    for row, kind in zip(model.rows[rows.size :], kinds[rows.size :], strict=True):
        (column,) = row
        is_covered = own[column] is Kind.ZERO or _share(reduced[column], own[column]) != 0
        share = fmpq() if is_covered else _share(reduced[column], kind)
        prices.append(share)
    return prices


def _split(group: Group, data: Any, kinds: Sequence[Kind], sense: int) -> list[fmpq]:
    labels = group.labels or ()
    plain = list(dict.fromkeys(_LIMIT.sub("", label) for label in labels))
    with within(group.name):
        if isinstance(data, Mapping):
            prices = _by_label([*labels, *plain], data)
        else:
            values = vector(data, len(labels), len(plain))
            prices = dict(zip(labels if len(values) == len(labels) else plain, values, strict=True))
    split = []
    for label, kind in zip(labels, kinds, strict=True):
        split.append(prices.get(label, fmpq()) * sense)
        if _LIMIT.search(label):
            split[-1] += _share(prices.get(_LIMIT.sub("", label), fmpq()) * sense, kind)
    return split


def _share(price: fmpq, kind: Kind) -> fmpq:
    """The price, if a constraint of this kind can bear it."""
    signs = {Kind.NONNEGATIVE: price > 0, Kind.NONPOSITIVE: price < 0, Kind.FREE: False}
    return price if signs.get(kind, True) else fmpq()


def _digits(parts: Parts) -> int:
    groups = (list(v.values()) if isinstance(v, Mapping) else v for v in parts.values())
    words = [leaf for leaf in leaves(list(groups)) if not isinstance(leaf, int)]
    texts = [word for word in words if isinstance(word, str)]
    return max(written_digits(texts), FLOAT64_DIGITS if len(texts) < len(words) else 1)


def _stated(given: Mapping[str, Any]) -> dict[str, fmpq]:
    if given.get("objective") is None:
        return {}
    with within("objective"):
        return {"stated objective": vector(given["objective"], 1)[0]}
