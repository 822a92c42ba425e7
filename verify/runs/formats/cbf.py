"""The Conic Benchmark Format, versions 1 to 4, as far as its cones are symmetric."""

from collections.abc import Iterable, Iterator

from flint import fmpq

from algebras import algebra
from algebras.families.direct_sum import direct_sum
from algebras.families.hermitian import Hermitian
from algebras.names import MAX_DIM
from verify.runs.formats.conic.cones import Cone, Kind
from verify.runs.formats.conic.model import Group, Model, Side
from verify.runs.formats.conic.sparse import Vector
from verify.runs.formats.scanner import MAX_BLOCKS, Scanner
from verify.support.text import quoted

LATEST_VERSION = 4
KINDS = {
    "F": Kind.FREE,
    "L=": Kind.ZERO,
    "L+": Kind.NONNEGATIVE,
    "L-": Kind.NONPOSITIVE,
    "Q": Kind.QUADRATIC,
    "QR": Kind.ROTATED,
}

_OTHER_CONES = {
    "EXP": "the exponential cone (EXP), which is not symmetric",
    "POW": "the power cone (POW), which is not symmetric",
    "POWH": "the power cone (POWH), which is not symmetric",
    "GMEAN": "the geometric mean cone (GMEAN), which is not symmetric",
    "GMEANABS": "the geometric mean cone (GMEANABS), which is not symmetric",
    "ONENORM": "the 1-norm cone (ONENORM), which is not symmetric",
    "INFNORM": "the ∞-norm cone (INFNORM), which is not symmetric",
    "SVECPSD": "the cone SVECPSD, whose factors √2 are not rational (use PSDVAR or PSDCON)",
}
# For each kind of coefficient: the structure that numbers its row, and its column.
_COORDINATES = {
    "OBJFCOORD": (None, "PSDVAR"),
    "OBJACOORD": (None, "VAR"),
    "FCOORD": ("CON", "PSDVAR"),
    "ACOORD": ("CON", "VAR"),
    "BCOORD": ("CON", None),
    "HCOORD": ("PSDCON", "VAR"),
    "DCOORD": ("PSDCON", None),
}
_MOST_ENTRIES = 10**8


def parse_cbf(lines: Iterable[str], origin: str) -> Model:
    return _Reader(Scanner(lines, origin)).read()


class _Axis:
    """The variables, or the constraints: scalar and matrix blocks in the order of the file."""

    def __init__(self) -> None:
        self.cones: list[Cone] = []
        self.groups: list[Group] = []
        self.dim = self.in_cones = 0
        self.scalars = range(0)
        self.matrices: list[tuple[Hermitian, int]] = []


class _Reader:
    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.lines = (words for line in scanner if (words := line.partition("#")[0].split()))
        self.variables, self.constraints = _Axis(), _Axis()
        self.seen: dict[str, int] = {}
        self.unsupported: dict[str, int] = {}
        self.sense, self.constant = 0, fmpq()
        self.rows: dict[int | None, Vector] = {}
        self.shift: Vector = {}

    def read(self) -> Model:
        notes = []
        for words in self.lines:
            if (keyword := " ".join(words).upper()) == "CHANGE":
                notes.append(f"Read the first instance, up to CHANGE on line {self.scanner.line}.")
                break
            self._item(keyword)
        self._refuse_unsupported()
        if not self.sense:
            raise self.scanner.error("the file ends without OBJSENSE")
        if not self.variables.dim and not self.constraints.dim:
            raise self.scanner.error("the file ends without VAR or PSDVAR")
        count, zero, empty = self.constraints.dim, fmpq(), Vector()
        return Model(
            self.sense,
            self.rows.get(None, {}),
            self.constant,
            tuple(self.variables.cones),
            tuple(self.constraints.cones),
            [self.rows.get(i, empty) for i in range(count)],
            [self.shift.get(i, zero) for i in range(count)],
            Side("the file's problem", tuple(self.variables.groups), own=True),
            Side("the dual of the file's problem", tuple(self.constraints.groups)),
            may_dualise=True,
            notes=tuple(notes),
        )

    def _item(self, keyword: str) -> None:
        scanner = self.scanner
        if not self.seen and keyword != "VER":
            raise scanner.error(f"a CBF file starts with VER, not {quoted(keyword)}")
        if keyword in self.seen:
            raise scanner.error(f"{keyword} is also given on line {self.seen[keyword]}")
        previous = next(reversed(self.seen), "")
        self.seen[keyword] = scanner.line
        axis = self.variables if keyword.endswith("VAR") else self.constraints
        match keyword:
            case "VER":
                scanner.size(self._line(1, "the version")[0], "the CBF version", LATEST_VERSION, 1)
            case "OBJSENSE":
                sense = self._line(1, "MIN or MAX")[0]
                if sense.upper() not in ("MIN", "MAX"):
                    raise scanner.error(f"expected MIN or MAX, not {quoted(sense)}")
                self.sense = 1 if sense.upper() == "MIN" else -1
            case "VAR" | "CON":
                self._scalar_cones(keyword, axis)
            case "PSDVAR" | "PSDCON":
                self._matrix_cones(keyword, axis)
            case "INT":
                for _ in self._entries(keyword, 1, MAX_DIM):
                    self.unsupported.setdefault("integer variables (INT)", self.seen[keyword])
            case "POWCONES" | "POW*CONES":
                header = self._line(2, f"the two counts of {keyword}")
                for _ in range(sum(scanner.size(word, "a count", MAX_DIM) for word in header)):
                    self._line(1, f"a parameter of {keyword}")
            case "OBJBCOORD":
                self.constant = scanner.number(self._line(1, "the objective's constant")[0])
            case _ if keyword in _COORDINATES:
                self._refuse_unsupported()
                self._coordinates(keyword)
            case _:
                hint = "" if keyword[0].isalpha() else f"; is the count of {previous} too low?"
                raise scanner.error(f"expected a keyword, not {quoted(keyword)}{hint}")

    def _line(self, length: int, what: str) -> list[str]:
        if (words := next(self.lines, None)) is None:
            raise self.scanner.error(f"the file ends before {what}")
        if len(words) != length:
            raise self.scanner.error(f"expected {what}, not {quoted(' '.join(words))}")
        return words

    def _entries(self, keyword: str, length: int, limit: int) -> Iterator[list[str]]:
        what = f"the count of {keyword}"
        count = self.scanner.size(self._line(1, what)[0], what, limit)
        what = f"one of the {count} entries of {keyword}, with {length} field{'s' * (length > 1)}"
        return (self._line(length, what) for _ in range(count))

    def _scalar_cones(self, keyword: str, axis: _Axis) -> None:
        scanner, start = self.scanner, axis.dim
        header = self._line(2, f"the size and the number of cones of {keyword}")
        size = scanner.size(header[0], f"the size of {keyword}", MAX_DIM)
        for _ in range(scanner.size(header[1], "the number of cones", MAX_DIM)):
            name, length = self._line(2, "a cone and its size")
            kind = KINDS.get(name.upper())
            if other := _OTHER_CONES.get(name.upper().rpartition(":")[2].rstrip("*")):
                self.unsupported.setdefault(other, scanner.line)
            elif kind is None:
                raise scanner.error(f"unknown cone {quoted(name)}")
            least = 2 if kind is Kind.ROTATED else int(kind is Kind.QUADRATIC)
            if dim := scanner.size(length, "the size of the cone", MAX_DIM, least):
                self._add(axis, Cone(kind or Kind.FREE, dim))
        if axis.dim - start != size:
            raise scanner.error(f"the cones of {keyword} add up to {axis.dim - start}, not {size}")
        axis.scalars = range(start, axis.dim)
        axis.groups.append(Group("x" if keyword == "VAR" else "y", size, first=0))

    def _matrix_cones(self, keyword: str, axis: _Axis) -> None:
        for (word,) in self._entries(keyword, 1, MAX_BLOCKS):
            order = self.scanner.size(word, "the order of a matrix", MAX_DIM, 1)
            self.scanner.require_dimension(order * (order + 1) // 2)
            part = algebra(f"S{order}")
            assert isinstance(part, Hermitian)
            axis.matrices.append((part, axis.dim))
            self._add(axis, Cone.of(part))
        if axis.matrices:
            whole = direct_sum(part for part, _ in axis.matrices)
            axis.groups.append(
                Group("X" if keyword == "PSDVAR" else "Y", whole.dim, whole, first=0)
            )

    def _add(self, axis: _Axis, cone: Cone) -> None:
        axis.cones.append(cone)
        axis.dim += cone.dim
        axis.in_cones += cone.dim * (cone.kind not in (Kind.FREE, Kind.ZERO))
        self.scanner.require_dimension(axis.dim)
        # A constraint in a cone brings its slacks.
        self.scanner.require_dimension(self.variables.dim + self.constraints.in_cones)

    def _coordinates(self, keyword: str) -> None:
        down, across = _COORDINATES[keyword]
        length = bool(down) + bool(across) + 2 * (down == "PSDCON" or across == "PSDVAR") + 1
        seen: dict[tuple[int | None, int | None], int] = {}
        for words in self._entries(keyword, length, _MOST_ENTRIES):
            row, _ = self._position(down, self.constraints, words[0], words)
            column, weight = self._position(across, self.variables, words[bool(down)], words)
            if (first := seen.setdefault((row, column), self.scanner.line)) != self.scanner.line:
                raise self.scanner.twice(f"the entry {' '.join(words[:-1])} of {keyword}", first)
            if not (value := self.scanner.number(words[-1])):
                continue
            if column is not None:
                self.rows.setdefault(row, {})[column] = value if weight == 1 else value * weight
            elif row is not None:
                self.shift[row] = value

    def _position(
        self, structure: str | None, axis: _Axis, word: str, words: list[str]
    ) -> tuple[int | None, int]:
        """The coordinate, and how many entries of a symmetric matrix it stands for."""
        if structure is None:
            return None, 1
        integer, what = self.scanner.integer, f"the index into {structure}"
        if not structure.startswith("PSD"):
            return axis.scalars[integer(word, what, 0, len(axis.scalars) - 1)], 1
        part, start = axis.matrices[integer(word, what, 0, len(axis.matrices) - 1)]
        i, j = (integer(index, "a matrix index", 0, part.rank - 1) for index in words[-3:-1])
        return start + part.position(i, j), 1 if i == j else 2

    def _refuse_unsupported(self) -> None:
        if self.unsupported:
            self.scanner.line = min(self.unsupported.values())
            raise self.scanner.error("not supported: " + "; ".join(self.unsupported))
