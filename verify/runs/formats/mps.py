"""MPS files, free and fixed."""

import re
from collections.abc import Callable, Iterable

from flint import fmpq

from algebras import InputError
from verify.runs.formats.conic.model import Model
from verify.runs.formats.linear_program import Interval, LinearProgram
from verify.runs.formats.scanner import Scanner
from verify.support.text import quoted

_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_WITH_ARGUMENT = ("NAME", "OBJSENSE", "OBJNAME")
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION"), "quadratic objectives"),
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cones in MPS files",
    "SOS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
}
_MARKERS = {
    **dict.fromkeys(("INTORG", "INTEND"), "integer variables (MARKER INTORG)"),
    **dict.fromkeys(("SOSORG", "SOSEND"), "special ordered sets (MARKER SOSORG)"),
}
_DISCRETE = {"BV": "binary (integer)", "LI": "integer", "UI": "integer", "SC": "semi-continuous"}
_SENSES = {"MIN": 1, "MINIMIZE": 1, "MINIMISE": 1, "MAX": -1, "MAXIMIZE": -1, "MAXIMISE": -1}
# Columns 2-3, 5-12, 15-22, 25-36, 40-47 and 50-61; cards were numbered from column 73.
_CARD = re.compile(r" (.{2}) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) {11}.*")
# A dollar sign that opens the third or the fifth field starts a remark.
_CARD_REMARK = re.compile(r"(.{14}|.{39})\$")
_INFINITY = re.compile(r"([+-]?)inf(?:inity)?", re.IGNORECASE)
_HUGE = fmpq(10) ** 30


def parse_mps(lines: Iterable[str], origin: str) -> Model:
    """Fields are split at blanks. If that fails, names may hold blanks: try the fixed columns."""
    kept = list(lines)
    failures = []
    for fixed in (False, True):
        scanner = Scanner(kept, origin)
        try:
            return _Reader(scanner, fixed).read()
        except InputError as error:
            failures.append((scanner.line, error))
    raise max(failures, key=lambda failure: failure[0])[1]


class _Reader:
    def __init__(self, scanner: Scanner, fixed: bool) -> None:
        self.scanner, self.fixed = scanner, fixed
        self.program = LinearProgram()
        self.section = self.objective = self.column = ""
        self.types: dict[str, str] = {}
        self.sides: dict[str, dict[str, fmpq]] = {"RHS": {}, "RANGES": {}}
        self.sets: dict[str, tuple[str, str]] = {}
        self.seen: dict[tuple[str, ...], int] = {}
        self.notes: dict[str, str] = {}

    def read(self) -> Model:
        readers: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": self._side,
            "RANGES": self._side,
            "BOUNDS": self._bound,
        }
        for line in self.scanner:
            words = line.split()
            if line[0] == "*" or words[0] == "*" or (not self.section and words[0][0] == "*"):
                if words[0].upper().startswith("*SENSE:MAX"):
                    self._note("sense", "a comment says to maximise, but only OBJSENSE counts")
            elif self._is_header(line, words):
                if self.section == "ENDATA":
                    model = self._model()
                    self._refuse_sequel()
                    return model
                if words[1:] and self.section in ("OBJSENSE", "OBJNAME"):
                    readers[self.section](words[1:])
            elif self.section in readers:
                if fields := self._fields(line, words):
                    readers[self.section](fields)
            elif len(words) == 8 and all(map(str.isdigit, words)):
                raise self.scanner.error("this is Netlib's compressed MPS; expand it with emps")
            else:
                raise self.scanner.error(f"expected a section such as ROWS, not {quoted(words[0])}")
        raise self.scanner.error("the file ends without ENDATA; is it cut short?")

    def _refuse_sequel(self) -> None:
        """Some solvers put a quadratic objective after ENDATA, under a second NAME."""
        for line in self.scanner:
            words = line.split()
            self._refuse_unsupported(line, words)
            if len(words) == 1 and words[0].upper() in _SECTIONS[1:-1]:
                raise self.scanner.error(f"{words[0]} follows ENDATA; keep one problem in a file")

    def _refuse_unsupported(self, line: str, words: list[str]) -> None:
        keyword = words[0].upper()
        if keyword in _UNSUPPORTED and (not line[0].isspace() or len(words) == 1):
            raise self.scanner.error(f"{_UNSUPPORTED[keyword]} ({keyword}) are not supported")

    def _is_header(self, line: str, words: list[str]) -> bool:
        self._refuse_unsupported(line, words)
        keyword, flush = words[0].upper(), not line[0].isspace()
        titled = keyword in _WITH_ARGUMENT and (not self.types or (flush and len(words) == 2))
        numbered = self.fixed and flush
        if keyword in _SECTIONS and (len(words) == 1 or titled or numbered):
            self.section = keyword
            return True
        if flush and len(words) == 1 and self.section not in ("OBJSENSE", "OBJNAME"):
            raise self.scanner.error(f"unknown section {quoted(words[0])}")
        return False

    def _fields(self, line: str, words: list[str]) -> list[str]:
        if self.fixed and self.section not in _WITH_ARGUMENT:
            if remark := _CARD_REMARK.match(line):
                line = remark[1]
            if not (card := _CARD.fullmatch(line.ljust(72))):
                raise self.scanner.error("the line fits neither free nor fixed MPS")
            words = [field.strip() for field in card.groups()]
            if self.section == "COLUMNS" and any(words):
                words[1] = words[1] or self.column
            words = [word for word in words if word]
        for k, word in enumerate(words[2:], 2):
            if word[0] == "$" and word not in self.types and word not in self.program.columns:
                return words[:k]
        return words

    def _sense(self, words: list[str]) -> None:
        if len(words) != 1 or words[0].upper() not in _SENSES:
            raise self.scanner.error(f"expected MIN or MAX, not {quoted(' '.join(words))}")
        self._once("the objective's sense", "OBJSENSE")
        self.program.sense = _SENSES[words[0].upper()]
        self.notes.pop("sense", None)

    def _objective_name(self, words: list[str]) -> None:
        self.objective = " ".join(words)

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "E", "L", "G"):
            raise self.scanner.error("a row is a type (N, E, L or G) and a name")
        self._once(f"the row {quoted(words[1])}", "ROWS", words[1])
        self.types[words[1]] = words[0].upper()
        self.program.rows[words[1]] = {}

    def _column(self, words: list[str]) -> None:
        if marked := _MARKERS.get(words[-1].strip("'\"‘’").upper()):
            raise self.scanner.error(f"{marked} are not supported")
        if len(words) not in (3, 5):
            raise self.scanner.error("expected a column, then one or two pairs of row and value")
        self.column = name = words[0]
        index = self.program.columns.setdefault(name, len(self.program.columns))
        self.scanner.require_dimension(index + 1)
        for row, word in zip(words[1::2], words[2::2], strict=True):
            self._require_row(row)
            if (first := self.seen.get(("COLUMNS", name, row))) is not None:
                raise self.scanner.twice(f"row {quoted(row)} of column {quoted(name)}", first)
            self.seen["COLUMNS", name, row] = self.scanner.line
            if value := self.scanner.number(word):
                self.program.rows[row][index] = value

    def _side(self, words: list[str]) -> None:
        if not 2 <= len(words) <= 5:
            raise self.scanner.error(
                "expected a set's name, then one or two pairs of row and value"
            )
        wanted = self._in_first_set(words.pop(0) if len(words) % 2 else "")
        for row, word in zip(words[::2], words[1::2], strict=True):
            self._require_row(row)
            value = self._value(word)
            if wanted:
                self._once(f"{self.section} of row {quoted(row)}", self.section, row)
                self.sides[self.section][row] = value

    def _bound(self, words: list[str]) -> None:
        kind, *rest = words
        if (kind := kind.upper()) in _DISCRETE:
            raise self.scanner.error(f"{_DISCRETE[kind]} variables ({kind}) are not supported")
        if kind not in ("UP", "LO", "FX", "FR", "MI", "PL"):
            raise self.scanner.error(f"unknown type of bound {quoted(words[0])}")
        value, columns = fmpq(), self.program.columns
        valued = kind in ("UP", "LO", "FX") or len(rest) == 3
        if len(rest) > 1 and (valued or (rest[0] in columns and rest[1] not in columns)):
            value = self._value(rest.pop())
        elif valued:
            rest = []
        if len(rest) not in (1, 2):
            raise self.scanner.error("a bound is a type, a set's name, a column and a value")
        if (name := rest[-1]) not in columns:
            raise self.scanner.error(f"the column {quoted(name)} is not in COLUMNS")
        if self._in_first_set(rest[0] if len(rest) == 2 else ""):
            self._once(f"the bound {kind} of {quoted(name)}", kind, name)
            self._apply_bound(kind, name, value)

    def _apply_bound(self, kind: str, name: str, value: fmpq) -> None:
        low, high = self.program.bounds.get(name, (fmpq(), None))
        if kind in ("LO", "FX", "MI", "FR"):
            low = (
                None if kind in ("MI", "FR") or (kind == "LO" and self._infinite(-value)) else value
            )
        if kind in ("UP", "FX", "PL", "FR"):
            high = (
                None if kind in ("PL", "FR") or (kind == "UP" and self._infinite(value)) else value
            )
        if kind == "UP" and value < 0 and low == 0 and ("LO", name) not in self.seen:
            self._note("UP", "a negative upper bound, with no lower one yet, makes the lower −∞")
            low = None
        self.program.bounds[name] = low, high

    def _value(self, word: str) -> fmpq:
        if match := _INFINITY.fullmatch(word):
            return -_HUGE if match[1] == "-" else _HUGE
        return self.scanner.number(word)

    def _infinite(self, value: fmpq) -> bool:
        if value >= _HUGE:
            self.notes.setdefault("infinite", "Limits of 1e30 and beyond are read as infinite.")
        return bool(value >= _HUGE)

    def _require_row(self, name: str) -> None:
        if name not in self.types:
            raise self.scanner.error(f"the row {quoted(name)} is not in ROWS")

    def _in_first_set(self, name: str) -> bool:
        """A blank name continues the set above it, and names a set of its own if none is."""
        first, above = self.sets.get(self.section, (name, name))
        self.sets[self.section] = first, name or above
        if not (wanted := (name or above) == first):
            self._note(self.section, f"only the first set of {self.section} is used")
        return wanted

    def _once(self, what: str, *key: str) -> None:
        if key in self.seen:
            raise self.scanner.error(f"{what} is also given on line {self.seen[key]}")
        self.seen[key] = self.scanner.line

    def _note(self, topic: str, text: str) -> None:
        self.notes.setdefault(topic, f"Line {self.scanner.line}: {text}.")

    def _model(self) -> Model:
        program = self.program
        free = [name for name, kind in self.types.items() if kind == "N"]
        if self.objective and self.objective not in free:
            raise self.scanner.error(f"OBJNAME gives {quoted(self.objective)}, which is no N row")
        if not program.columns:
            raise self.scanner.error("the file has no columns")
        if free:
            objective = self.objective or free[0]
            program.cost = program.rows[objective]
            program.constant = -self.sides["RHS"].get(objective, fmpq())
            if len(free) > 1:
                self.notes["N"] = f"The objective is {quoted(objective)}; other N rows are ignored."
        for name, kind in self.types.items():
            if kind != "N":
                program.limits[name] = self._limits(name, kind)
        return program.model(tuple(self.notes.values()))

    def _limits(self, name: str, kind: str) -> Interval:
        side, width = self.sides["RHS"].get(name, fmpq()), self.sides["RANGES"].get(name)
        if kind == "E":
            kind, width = "L" if width is not None and width < 0 else "G", width or fmpq()
        far = None if width is None or self._infinite(abs(width)) else abs(width)
        if kind == "G":
            if far is not None:
                return side, side + far
            return None if self._infinite(-side) else side, None
        if far is not None:
            return side - far, side
        return None, None if self._infinite(side) else side
