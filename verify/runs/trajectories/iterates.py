"""Anybody's iterates: x, s and y from JSON Lines, .npz or .mat."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq

from algebras import InputError
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.numbers import nearest_float, rational
from verify.runs.formats.document import within
from verify.runs.problem import Problem
from verify.runs.trajectories.array_files import FLOAT32_DIGITS, FLOAT64_DIGITS, ArrayFile
from verify.runs.trajectories.fields import Fields, leaves
from verify.runs.trajectories.layouts import from_flat
from verify.runs.trajectories.lines import lines
from verify.runs.trajectories.reading import first_line, is_array_file, parse_header, parse_problem
from verify.runs.trajectories.records import FORMAT, Point, Unreadable
from verify.support.text import printable

_FEWEST_DIGITS = 6
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)|none")


class Iterates:
    """`method` is what a file calls its algorithm, if it declares another than the paper's.

    `problem` serves where the file holds none. Without `digits`, the numbers tell their own.
    """

    def __init__(
        self, path: str | Path, problem: Problem | None = None, digits: int | None = None
    ) -> None:
        self.path = path
        self.cut_short = False
        self._digits = digits
        self._arrays = ArrayFile(path) if is_array_file(path) else None
        self.method = self._arrays.method if self._arrays else None
        self._has_header = False
        own = None if self._arrays else self._read_header()
        if problem is not None and own is not None and problem != own:
            raise InputError(f"{path} holds another problem than the one it is checked against")
        if (problem := problem or own) is None:
            raise InputError(f"{path} does not hold its problem; give that with --problem FILE")
        self.problem: Problem = problem

    def __iter__(self) -> Iterator[Point | Unreadable]:
        points = self._from_arrays(self._arrays) if self._arrays else self._from_lines()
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
            if content.get("method"):
                self.method = printable(first.as_written(str(content["method"])))
            return parse_problem(content["problem"]) if "problem" in content else None

    def _from_lines(self) -> Iterator[Point | Unreadable]:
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
                    point = self._from_fields(k, fields)
                yield point

    def _from_fields(self, k: int, fields: Fields) -> Point | Unreadable:
        words = {key: leaves(fields.raw(key)) for key in "xs"}
        words["y"] = leaves(fields.raw("y")) if self.problem.rows or fields.has("y") else []
        for key, own in words.items():
            if any(_NOT_FINITE.fullmatch(str(word).lower()) for word in own):
                return _not_finite(k, key)
        values = [fields.flat(key, own) for key, own in words.items()]
        return self._point(k, *values, written=_written_digits(chain(*words.values()), values))

    def _from_arrays(self, arrays: ArrayFile) -> Iterator[Point | Unreadable]:
        for k, rows in enumerate(arrays.rows(self.problem)):
            if broken := [key for key, row in rows.items() if not (abs(row) < float("inf")).all()]:
                yield _not_finite(k, broken[0])
                continue
            with within(f"{self.path}, iterate {k}"):
                values = [QQ.array(row.tolist()) for row in rows.values()]
                point = self._point(k, *values, written=arrays.digits)
            yield point

    def _point(self, k: int, *values: Array, written: int) -> Point:
        (x, s, y), rows = values, len(self.problem.rows)
        if len(y) != rows:
            raise InputError(f"y has {len(y)} numbers, but the problem has {rows} constraints")
        with within("x"):
            primal = from_flat(self.problem.algebra, x)
        with within("s"):
            dual = from_flat(self.problem.algebra, s)
        return Point(k, primal, dual, y, self._digits or written)


def _not_finite(k: int, key: str) -> Unreadable:
    return Unreadable(k, f"{key} holds a number that is not finite")


def _written_digits(words: Iterable[Any], values: list[Array]) -> int:
    """The digits of the longest number, unless they are a binary float's, printed at length."""
    mantissas = (re.split("[ed/]", str(word))[0] for word in words)
    longest = max(len(re.sub(r"\D", "", mantissa).lstrip("0")) for mantissa in mantissas)
    for kind, digits in ((np.float32, FLOAT32_DIGITS), (np.float64, FLOAT64_DIGITS)):
        if longest > digits + 5 and all(_is_printed(kind, v, longest) for v in chain(*values)):
            return digits
    return longest if longest > 21 else max(_FEWEST_DIGITS, min(longest, FLOAT64_DIGITS))


def _is_printed(kind: type[np.floating], value: fmpq, digits: int) -> bool:
    """Whether `value` is a float of this kind, as far as `digits` digits show."""
    if abs(near := nearest_float(value)) > float(np.finfo(kind).max):
        return False
    return bool(abs(rational(float(kind(near))) - value) <= abs(value) * fmpq(10) ** (3 - digits))
