"""Anybody's iterates: x, s and y from JSON Lines, .npz or .mat."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from algebras import InputError
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from verify.runs.formats.document import within
from verify.runs.problem import Problem
from verify.runs.trajectories.array_files import ArrayFile
from verify.runs.trajectories.fields import Fields, leaves
from verify.runs.trajectories.layouts import from_flat
from verify.runs.trajectories.like_files import parse_like_header
from verify.runs.trajectories.lines import lines
from verify.runs.trajectories.reading import (
    first_line,
    is_array_file,
    parse_header,
    parse_problem,
    require_version,
)
from verify.runs.trajectories.records import FORMAT, ITERATES_FORMAT, LIKE_FORMAT, Point, Unreadable
from verify.runs.trajectories.written_digits import Written, digits_of, usual_digits
from verify.support.text import printable

_OPENING = 6
"""How many iterates show a file's usual digits."""
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)|none")


class _Raw(NamedTuple):
    place: str
    k: int
    values: dict[str, Array]
    written: dict[str, Written]


class Iterates:
    """`method` is what a file calls its algorithm, if it asks that its steps be excused.

    `solver` and `status` are who made them, and how that ended. `problem` serves where the file
    holds none. Without `digits`, the numbers tell their own.
    """

    def __init__(
        self, path: str | Path, problem: Problem | None = None, digits: int | None = None
    ) -> None:
        self.path = path
        self.cut_short = False
        self._digits = digits
        self._arrays = ArrayFile(path) if is_array_file(path) else None
        self.method = self._arrays.method if self._arrays else None
        self.solver: str | None = None
        self.status: str | None = None
        self._has_header = False
        own = None if self._arrays else self._read_header()
        if problem is not None and own is not None and problem != own:
            raise InputError(f"{path} holds another problem than the one it is checked against")
        if (problem := problem or own) is None:
            raise InputError(f"{path} does not hold its problem; give that with --problem FILE")
        self.problem: Problem = problem

    def __iter__(self) -> Iterator[Point | Unreadable]:
        points = (self._point(raw) if isinstance(raw, _Raw) else raw for raw in self._raws())
        if (first := next(points, None)) is None:
            raise InputError(f"{self.path} holds no iterate")
        return chain([first], points)

    def _read_header(self) -> Problem | None:
        first = first_line(self.path)
        content = first.content or {}
        self._has_header = "x" not in content and bool({"problem", "method"} & content.keys())
        if not self._has_header:
            return None
        with within(first.place):
            if content.get("format") == FORMAT:
                return parse_header(content).problem
            if content.get("format") == LIKE_FORMAT:
                header = parse_like_header(content)
                self._digits = self._digits or header.digits // (2 if header.bits else 1) or 1
                return header.problem
            if content.get("format") == ITERATES_FORMAT:
                require_version(Fields(content))
            self.method, self.solver, self.status = (
                printable(first.as_written(str(content[key]))) if content.get(key) else None
                for key in ("method", "solver", "status")
            )
            return parse_problem(content["problem"]) if "problem" in content else None

    def _raws(self) -> Iterator[_Raw | Unreadable]:
        return self._from_arrays(self._arrays) if self._arrays else self._from_lines()

    @cached_property
    def _opening(self) -> dict[int, dict[str, Written]]:
        raws = islice(self._raws(), _OPENING)
        return {raw.k: raw.written for raw in raws if isinstance(raw, _Raw)}

    def _digits_of(self, raw: _Raw) -> int:
        usual = usual_digits(list(self._opening.values()))
        # A start is often short because it is exact, and then the next iterate tells.
        later = self._opening.get(1, raw.written) if raw.k == 0 else raw.written
        return max(digits_of(raw.written, usual), digits_of(later, usual))

    def _from_lines(self) -> Iterator[_Raw | Unreadable]:
        k = -1
        for index, line in enumerate(lines(self.path)):
            if line.content is None:
                if not line.last:
                    raise InputError(line.fault)
                self.cut_short = True
            elif index >= self._has_header and line.content.get("type") != "end":
                with within(line.place):
                    fields = Fields(line.content)
                    k = fields.count("k", k + 1) if fields.has("k") else k + 1
                    raw = self._from_fields(line.place, k, fields)
                yield raw

    def _from_fields(self, place: str, k: int, fields: Fields) -> _Raw | Unreadable:
        words: dict[str, list[Any]] = {key: leaves(fields.raw(key)) for key in "xs"}
        words["y"] = leaves(fields.raw("y")) if self.problem.rows or fields.has("y") else []
        # Without τ beside it, "kappa" is the κ_G of our own files.
        embedding = ("tau", "kappa") if fields.has("tau") else ("kappa_over_tau",)
        words |= {key: [fields.raw(key)] for key in embedding if fields.has(key)}
        for key, own in words.items():
            if any(_NOT_FINITE.fullmatch(str(word).lower()) for word in own):
                return _not_finite(k, key)
        values = {key: fields.flat(key, own) for key, own in words.items()}
        return _Raw(place, k, values, {key: Written.of(words[key], values[key]) for key in "xsy"})

    def _from_arrays(self, arrays: ArrayFile) -> Iterator[_Raw | Unreadable]:
        for k, rows in enumerate(arrays.rows(self.problem)):
            if broken := [key for key, row in rows.items() if not (abs(row) < float("inf")).all()]:
                yield _not_finite(k, broken[0])
                continue
            values = {key: QQ.array(row.tolist()) for key, row in rows.items()}
            written = {
                key: Written.of(map(repr, rows[key].tolist()), values[key], arrays.digits(key))
                for key in "xsy"
            }
            yield _Raw(f"{self.path}, iterate {k}", k, values, written)

    def _point(self, raw: _Raw) -> Point | Unreadable:
        values, rows = raw.values, len(self.problem.rows)
        with within(raw.place):
            if len(y := values["y"]) != rows:
                raise InputError(f"y has {len(y)} numbers, but the problem has {rows} constraints")
            with within("x"):
                x = from_flat(self.problem.algebra, values["x"])
            with within("s"):
                s = from_flat(self.problem.algebra, values["s"])
        tau = values["tau"][0] if "tau" in values else fmpq(1)
        if tau <= 0:
            return Unreadable(raw.k, "tau is not positive")
        kappa = values["kappa"][0] / tau if "kappa" in values else None
        if "kappa_over_tau" in values:
            kappa = values["kappa_over_tau"][0]
        digits = self._digits or self._digits_of(raw)
        return Point(raw.k, x, s, y, digits, kappa).over(tau)


def _not_finite(k: int, key: str) -> Unreadable:
    return Unreadable(k, f"{key} holds a number that is not finite")
