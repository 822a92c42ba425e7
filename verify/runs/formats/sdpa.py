"""SDPA files, sparse and dense.

SDPA's dual, max F₀•Y with Fᵢ•Y = cᵢ, is (P): x is Y, c is −F₀ and the sign is −1.
SDPA's primal is (D): its vector x is −y, and its matrix X is s.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from algebras import Algebra, algebra
from algebras.families.direct_sum import blocks, direct_sum
from algebras.families.hermitian import Hermitian
from algebras.names import MAX_DIM
from verify.runs.formats.conic.model import Group, Model, Side
from verify.runs.formats.conic.sparse import Vector, element
from verify.runs.formats.scanner import MAX_BLOCKS, MAX_ROWS, Scanner
from verify.runs.problem import Problem
from verify.support.text import quoted

_PUNCTUATION = str.maketrans(",(){}[];", " " * 8)
_REMARK = re.compile(r'["*#%=“”].*')
_NUMERIC = re.compile(r"[-+−]?\.?[0-9]")
# Mixed-integer solvers add these sections as comments, which would otherwise be skipped.
_EXTENSIONS = {"*INTEGER": "integer variables", "*INTEGER*": "integer variables"}
_EXTENSIONS["*RANK1"] = "rank-one constraints"

Lines = Iterator[list[str]]


def parse_sdpa(lines: Iterable[str], origin: str, *, dense: bool | None = False) -> Problem:
    """The problem in the file's own coordinates. With `dense` None, the content decides."""
    scanner = Scanner(lines, origin)
    words = _words(scanner)
    count = _count(scanner, words, "the number of constraints", MAX_ROWS, 0)
    cone = _structure(scanner, words)
    b = [scanner.number(word) for word in _listed(scanner, words, count, "objective coefficients")]
    if dense is None:
        dense, words = _looks_dense(scanner, words, cone, count)
    matrices = (_dense if dense else _sparse)(scanner, words, cone, count)
    c = -element(cone, matrices[0])
    return Problem(cone, c, tuple(matrices[1:]), tuple(b), sign=-1)


def sdpa_model(problem: Problem) -> Model:
    """The problem of an SDPA file, under SDPA's names."""
    cone = problem.algebra
    return replace(
        Model.of(problem),
        primal_side=Side("SDPA's dual (in Y; here (P))", (Group("Y", cone.dim, cone),), own=True),
        dual_side=Side(
            "SDPA's primal (in x; here (D))", (Group("x", len(problem.b), sign=-1),), own=True
        ),
        reduced_cost=Group("X", cone.dim, cone),
    )


def _words(scanner: Scanner) -> Lines:
    for line in scanner:
        if "*" in line and (feature := _EXTENSIONS.get(line.strip())):
            raise scanner.error(f"{feature} are not supported")
        if words := _REMARK.sub("", line).translate(_PUNCTUATION).split():
            yield words


def _count(scanner: Scanner, lines: Lines, what: str, limit: int, least: int) -> int:
    """The format ignores whatever follows the first number on these lines."""
    if (words := next(lines, None)) is None:
        raise scanner.error(f"the file ends before {what}")
    return scanner.size(words[0], what, limit, least)


def _listed(scanner: Scanner, lines: Lines, count: int, what: str) -> Iterator[str]:
    """`count` numbers over any number of lines. A label may follow the last."""
    missing = count
    while missing:
        if (words := next(lines, None)) is None:
            raise scanner.error(f"the file ends after {count - missing} of {count} {what}")
        if len(words) > missing and _NUMERIC.match(words[missing]):
            raise scanner.error(f"expected {count} {what}, but this line runs past that count")
        yield from words[:missing]
        missing = max(0, missing - len(words))


def _structure(scanner: Scanner, lines: Lines) -> Algebra:
    count = _count(scanner, lines, "the number of blocks", MAX_BLOCKS, 1)
    parts, dim = [], 0
    for word in _listed(scanner, lines, count, "block sizes"):
        size = scanner.size(word, "a block size", MAX_DIM, -(10**30))
        if size == 0:
            raise scanner.error("a block has size 0")
        dim += size * (size + 1) // 2 if size > 0 else -size
        scanner.require_dimension(dim)
        parts.append(algebra(f"S{size}" if size > 0 else f"R{-size}"))
    return direct_sum(parts)


def _sparse(scanner: Scanner, lines: Lines, cone: Algebra, count: int) -> list[Vector]:
    layout = blocks(cone)
    matrices: list[Vector] = [{} for _ in range(count + 1)]
    seen: dict[int, int] = {}
    for words in lines:
        if len(words) != 5:
            raise scanner.error(
                f"an entry is 'matrix block row column value', but this has {len(words)} fields"
            )
        matrix = scanner.integer(words[0], "the matrix number", 0, count)
        block = scanner.integer(words[1], "the block number", 1, len(layout))
        part, span = layout[block - 1]
        row = scanner.integer(words[2], "the row", 1, part.rank)
        column = scanner.integer(words[3], "the column", 1, part.rank)
        value = scanner.number(words[4])
        if isinstance(part, Hermitian):
            position = span.start + part.position(row - 1, column - 1)
        elif row == column:
            position = span.start + row - 1
        else:
            raise scanner.error(f"block {block} is diagonal, and has no entry ({row}, {column})")
        if (first := seen.setdefault(matrix * cone.dim + position, scanner.line)) != scanner.line:
            raise scanner.twice(f"entry ({row}, {column}) of matrix {matrix}, block {block}", first)
        if value:
            matrices[matrix][position] = value
    return matrices


def _dense(scanner: Scanner, lines: Lines, cone: Algebra, count: int) -> list[Vector]:
    words = chain.from_iterable(lines)
    layout = blocks(cone)
    matrices: list[Vector] = []
    for number in range(count + 1):
        matrix: Vector = {}
        matrices.append(matrix)
        for block, (part, span) in enumerate(layout, 1):
            for row, column, position in _dense_order(part):
                if (word := next(words, None)) is None:
                    raise scanner.error(f"the file ends inside matrix {number}, block {block}")
                value = scanner.number(word)
                if row > column and value != matrix.get(span.start + position, 0):
                    raise scanner.error(
                        f"matrix {number}, block {block} is not symmetric "
                        f"at ({row + 1}, {column + 1})"
                    )
                if value:
                    matrix[span.start + position] = value
    if (word := next(words, None)) is not None:
        raise scanner.error(f"{quoted(word)} comes after the last matrix")
    return matrices


def _dense_order(part: Algebra) -> Iterator[tuple[int, int, int]]:
    size = range(part.rank)
    if isinstance(part, Hermitian):
        return ((i, j, part.position(i, j)) for i in size for j in size)
    return ((i, i, i) for i in size)


def _looks_dense(scanner: Scanner, lines: Lines, cone: Algebra, count: int) -> tuple[bool, Lines]:
    """Lines of five fields are sparse entries, unless a `.dat` file has just enough to be dense."""
    needed = (count + 1) * sum(p.rank**2 if isinstance(p, Hermitian) else p.dim for p in cone.parts)
    ahead = []
    for words in islice(lines, needed // 5 + 1):
        ahead.append((scanner.line, words))
        if len(words) != 5:
            break

    def again() -> Lines:
        for scanner.line, words in ahead:
            yield words
        yield from lines

    fits = 5 * len(ahead) == needed and scanner.origin.lower().endswith((".dat", ".dat.gz"))
    return fits or any(len(words) != 5 for _, words in ahead), again()
