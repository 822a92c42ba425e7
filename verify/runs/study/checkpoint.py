"""Finished units, a line each, so that a study that was killed repeats none of them."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO, Protocol, TypeAlias, TypeVar, get_args, get_type_hints

from algebras import InputError
from algebras.numbers import rational
from verify.runs.reference.result import Status
from verify.runs.study.measuring import STATEMENTS, Measurement
from verify.support.cache import fingerprint
from verify.support.executor import Executor
from verify.support.files import require_writable, write_text

FORMAT, VERSION = "symcone-study-checkpoint", 1

Outcome: TypeAlias = list[Measurement] | float | None
"""A run of a sweep, or the score of a trial."""

_TYPES = {**get_type_hints(Measurement), "broken": list}
_LARGEST_COUNT = 10**9
_LONGEST_HEADER = 1000


class Unit(Protocol):
    @property
    def measurements(self) -> int:
        """How many its outcome holds; a score holds none."""

    def description(self) -> Any:
        """As JSON, all that the outcome depends on."""

    def run(self) -> Outcome: ...

    def completed(self, stored: list[Measurement]) -> list[Measurement]:
        """With the improved bound, which the first release did not store."""


AnyUnit = TypeVar("AnyUnit", bound=Unit)


class Checkpoint:
    """Outcomes are found by what their unit is, so one file serves studies that overlap."""

    def __init__(self, path: Path | None = None, stream: BinaryIO | None = None) -> None:
        self._path, self._stream = path, stream
        self.outcomes = {} if path is None else _load(path)
        self._stored = set(self.outcomes)
        self.reused = 0

    def run(
        self, executor: Executor, units: Iterable[AnyUnit], done: Callable[[AnyUnit], None]
    ) -> list[Any]:
        """The outcomes in order, running only the units that have none yet."""
        keyed = [(fingerprint(unit.description()), unit) for unit in units]
        missing = {key: unit for key, unit in keyed if key not in self.outcomes}
        fresh = executor.map(_run, missing.values())
        for key, unit in keyed:
            if key not in self.outcomes:
                self._keep(key, next(fresh))
            outcome = self.outcomes[key]
            if unit.measurements != (len(outcome) if isinstance(outcome, list) else 0):
                raise InputError(f"{self._path}: the line of {key} is damaged; remove that line")
            if isinstance(outcome, list) and not all(own.improved_bound for own in outcome):
                self.outcomes[key] = unit.completed(outcome)
            self.reused += key in self._stored
            done(unit)
        return [self.outcomes[key] for key, _ in keyed]

    def _keep(self, key: str, outcome: Outcome) -> None:
        self.outcomes[key] = outcome
        if self._stream is not None:
            plain = list(map(asdict, outcome)) if isinstance(outcome, list) else outcome
            self._stream.write(json.dumps({"unit": key, "outcome": plain}).encode() + b"\n")
            self._stream.flush()


@contextmanager
def checkpoint_at(place: str | Path | None, study: Any) -> Iterator[Checkpoint]:
    """A file is kept. In a folder, the `study` has a file of its own until it is finished."""
    if place is None:
        yield Checkpoint()
        return
    path = Path(place)
    if temporary := path.is_dir():
        path /= f"study-{fingerprint(study)}.jsonl"
    require_writable(path)
    if path.exists() and not path.is_file():
        raise InputError(f"the checkpoint {path} is not a regular file")
    if not (path.exists() and path.stat().st_size):
        write_text(path, json.dumps({"format": FORMAT, "version": VERSION}) + "\n")
    # Held open, so that a twin study which finishes first and removes the file does no harm.
    with open(path, "ab") as stream:
        yield Checkpoint(path, stream)
    if temporary:
        with suppress(OSError):
            path.unlink()


def _run(unit: Unit) -> Outcome:
    return unit.run()


def _load(path: Path) -> dict[str, Outcome]:
    outcomes = {}
    with open(path, "rb") as stream:
        _check_header(stream.readline(_LONGEST_HEADER), path)
        for number, line in enumerate(stream, 2):
            if not line.endswith(b"\n"):  # The kill came in the middle of it.
                os.truncate(path, stream.tell() - len(line))
                break
            try:
                entry = json.loads(line)
                outcomes[entry["unit"]] = _outcome(entry["outcome"])
            except (ValueError, KeyError, TypeError, RecursionError, InputError):
                raise InputError(
                    f"{path}, line {number}: the checkpoint is damaged; remove that line"
                ) from None
    return outcomes


def _check_header(line: bytes, path: Path) -> None:
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        header = None
    if not (isinstance(header, dict) and header.get("format") == FORMAT and line.endswith(b"\n")):
        raise InputError(f"{path} is not the checkpoint of a study; it was left as it is")
    if header.get("version") != VERSION:
        raise InputError(f"{path} is a checkpoint of another version of symcone")


def _outcome(stored: Any) -> Outcome:
    if stored is None or (isinstance(stored, float) and 0 <= stored <= _LARGEST_COUNT):
        return stored
    return [_measurement(entry) for entry in stored]


def _measurement(entry: Any) -> Measurement:
    """Only numbers and known words get through, to the page and the CSV."""
    entry = {"improved_bound": None, **entry}
    for name, kind in _TYPES.items():
        value = entry[name]
        if not isinstance(value, kind):
            sound = False
        elif name == "status":
            sound = value in get_args(Status)
        elif name == "broken":
            sound = set(value) <= set(STATEMENTS)
        elif name in ("iteration_bound", "alpha_star", "kappa_bound", "omega"):
            sound = rational(value) > 0
        elif isinstance(value, int):
            sound = 0 <= rational(value) <= _LARGEST_COUNT
        else:
            sound = value is None or rational(value) >= 0
        if not sound:
            raise ValueError(name)
    return Measurement(**{**entry, "broken": tuple(entry["broken"])})
