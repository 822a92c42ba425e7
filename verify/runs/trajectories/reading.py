"""Reading a trajectory file of our own, one record at a time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from algebras import InputError
from verify.runs.formats.document import problem_from_document, within
from verify.runs.problem import Problem
from verify.runs.trajectories.bracket import Bracket
from verify.runs.trajectories.fields import Fields
from verify.runs.trajectories.lines import Line, digest, lines
from verify.runs.trajectories.records import (
    CONDITIONS,
    FORMAT,
    SCALINGS,
    VERSION,
    Header,
    Move,
    Point,
    Record,
    Unreadable,
)

MAX_DIGITS = 20_000
ARRAY_SUFFIXES = (".npz", ".mat")
_TYPES = ("iterate", "end")

_Header = TypeVar("_Header")
_Record = TypeVar("_Record")


@dataclass(frozen=True)
class End:
    status: str
    iterations: int
    bracket: Bracket | None


@dataclass(frozen=True)
class Entry(Generic[_Record]):
    """One line after the header. `intact` is False where its digest does not match."""

    item: _Record | End | Unreadable
    intact: bool = True
    is_end: bool = False


class Stored(ABC, Generic[_Header, _Record]):
    """A file that `iipm -o` wrote. Nothing but its header is held in memory."""

    format: ClassVar[str]

    def __init__(self, path: str | Path) -> None:
        self.path = path
        self.seen_end = False
        """Whether reading has come to the line that a complete file ends with."""
        first = None if is_array_file(path) else first_line(path)
        if first is None or first.content is None or first.content.get("format") != self.format:
            raise InputError(f"{path} is not a trajectory file, such as `symcone iipm -o` writes")
        with within(first.place):
            self.header = self._header(first.content)
            self._sealed = "digest" in first.content
            self.header_intact = self._intact(first.content)

    def entries(self) -> Iterator[Entry[_Record]]:
        """Every line, damaged or not. A last line that was cut short is left out."""
        stream = lines(self.path)
        next(stream)
        self.seen_end = False
        for k, line in enumerate(stream):
            if line.content is not None:
                entry = self._entry(k, line.place, line.content)
                self.seen_end |= entry.is_end
                yield entry
            elif self.seen_end or not line.last:
                yield Entry(Unreadable(k, line.fault))

    def records(self) -> Iterator[_Record]:
        """The iterates, for a caller that cannot use a damaged file."""
        for k, entry in enumerate(self.entries()):
            if isinstance(entry.item, Unreadable):
                raise InputError(entry.item.cause)
            if not isinstance(entry.item, End):
                if not (entry.intact and self.header_intact):
                    part = f"iterate {k}" if self.header_intact else "the header"
                    raise InputError(f"{self.path}: {part} was changed; see `symcone audit`")
                yield entry.item

    def _entry(self, k: int, place: str, content: dict[str, Any]) -> Entry[_Record]:
        with within(place):
            is_end = Fields({"type": "iterate"} | content).choice("type", _TYPES) == "end"
        try:
            with within(place):
                item = (self._end if is_end else self._record)(Fields(content))
                return Entry(item, self._intact(content), is_end)
        except InputError as error:
            return Entry(Unreadable(k, str(error)), is_end=is_end)

    def _intact(self, content: dict[str, Any]) -> bool:
        return not self._sealed or content.get("digest") == digest(content)

    @abstractmethod
    def _header(self, content: dict[str, Any]) -> _Header: ...

    @abstractmethod
    def _record(self, fields: Fields) -> _Record: ...

    def _end(self, fields: Fields) -> End:
        return End(str(fields.raw("status")), fields.count("iterations"), None)


class Trajectory(Stored[Header, Record]):
    """A run of the paper's algorithm."""

    format = FORMAT

    def _header(self, content: dict[str, Any]) -> Header:
        return parse_header(content)

    def _record(self, fields: Fields) -> Record:
        return parse_record(self.header, fields)

    def _end(self, fields: Fields) -> End:
        return replace(super()._end(fields), bracket=_bracket(self.header.problem, fields))


def is_array_file(path: str | Path) -> bool:
    return Path(path).suffix.lower() in ARRAY_SUFFIXES


def first_line(path: str | Path) -> Line:
    first = next(lines(path), None)
    if first is None:
        raise InputError(f"{path} is empty")
    if first.content is None:
        raise InputError(first.fault + "; the file may be incomplete" * first.last)
    return first


def parse_header(content: dict[str, Any]) -> Header:
    fields = Fields(content)
    require_version(fields)
    with within("parameters"):
        parameters = Fields(fields.raw("parameters"))
        sigma, beta, gamma = map(parameters.number, ("sigma", "beta", "gamma"))
        if not (0 < sigma < beta < 1 and 0 < gamma < 1):
            raise InputError("they must satisfy 0 < sigma < beta < 1 and 0 < gamma < 1")
        scaling = parameters.choice("scaling", (*SCALINGS, "custom"))
        step_lengths = parameters.choice("step_lengths", ("equal", "separate", "custom"))
        rho, eps = parameters.optional("rho"), parameters.optional("eps")
    if not isinstance(exact := fields.raw("exact"), bool):
        raise InputError("'exact' must be true or false")
    digits, bits = parse_precision(fields)
    if exact and (bits or scaling == "custom"):
        raise InputError("an exact file has no 'bits', and no custom scaling")
    problem = parse_problem(fields.raw("problem"))
    return Header(problem, exact, digits, bits, scaling, sigma, beta, gamma, step_lengths, rho, eps)


def require_version(fields: Fields) -> None:
    if (version := fields.count("version", 1)) > VERSION:
        raise InputError(f"version {version} of the trajectory format needs a newer symcone")


def parse_precision(fields: Fields) -> tuple[int, int | None]:
    """The digits and the bits."""
    digits = fields.count("digits", 1, MAX_DIGITS)
    return digits, fields.count("bits", 16, 4 * MAX_DIGITS) if fields.has("bits") else None


def parse_point(problem: Problem, fields: Fields, digits: int) -> Point:
    x, s = fields.element("x", problem.algebra), fields.element("s", problem.algebra)
    return Point(fields.count("k"), x, s, fields.vector("y", len(problem.rows)), digits)


def parse_problem(document: Any) -> Problem:
    # Lines are read in lower case, which would misspell the name.
    return replace(problem_from_document(document, "problem"), name="")


def parse_record(header: Header, fields: Fields) -> Record:
    algebra, rows = header.problem.algebra, len(header.problem.rows)
    point = parse_point(header.problem, fields, header.digits)
    move = None
    if fields.has("alpha"):
        move = Move(
            fields.element("dx", algebra),
            fields.element("ds", algebra),
            fields.vector("dy", rows),
            fields.number("alpha"),
            fields.choice("condition", CONDITIONS),
            fields.number("alpha_p"),
            fields.number("alpha_d"),
        )
    mu, phi_p, phi_d = map(fields.number, ("mu", "phi_p", "phi_d"))
    centrality, kappa = fields.optional("centrality"), fields.optional("kappa")
    return Record(point, mu, phi_p, phi_d, centrality, kappa, move)


def _bracket(problem: Problem, fields: Fields) -> Bracket | None:
    if not fields.has("feasible"):
        return None
    pair = Fields(fields.raw("feasible"))
    has_dual = pair.has("s") or pair.has("y")
    return Bracket(
        pair.element("x", problem.algebra) if pair.has("x") else None,
        pair.element("s", problem.algebra) if has_dual else None,
        pair.vector("y", len(problem.rows)) if has_dual else None,
        pair.optional("lower"),
        pair.optional("upper"),
    )
