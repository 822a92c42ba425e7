"""The solution files of CSDP and SDPA. Both call −y of (P) their vector."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from flint import fmpq

from algebras import Algebra, InputError
from algebras.domains.rationals import QQ
from algebras.families.direct_sum import blocks
from algebras.families.hermitian import Hermitian
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.formats.document import within
from verify.runs.formats.remarks import decimal_factors
from verify.runs.formats.scanner import Scanner
from verify.runs.solution_files.answer import FLOAT64_DIGITS, Answer, Numbers
from verify.runs.solution_files.values import written_digits
from verify.runs.trajectories.layouts import from_flat, full_length

SDPA_SECTION = re.compile(r"\s*(xVec|xMat|yMat)\s*=(.*)", re.IGNORECASE)

_STATED = re.compile(r"\s*(objValPrimal|objValDual)\s*=\s*(\S+)", re.IGNORECASE)
_NUMERIC = re.compile(r"\s*([{}]|[-+−]?\.?[0-9])")
_PUNCTUATION = str.maketrans("{},", "   ")
_ANOTHER = "so it is cut short, or a solution of another problem"
_MORE_DIGITS = (
    "The file has only the {} digits that SDPA printed, and the errors above show that rounding. "
    "For more, set xPrint, XPrint and YPrint to %+.16e in param.sdpa, and run SDPA again with "
    "-p param.sdpa. For more digits of the optimum, use --digits."
)


def parse_csdp(lines: Iterable[str], origin: str, reduction: Reduction) -> Answer:
    """A line with y, then entries "matrix block row column value": matrix 1 is Z, and 2 is X."""
    cone, count = _cone(reduction, origin), len(reduction.standard.problem.b)
    scanner, layout = Scanner(lines, origin), blocks(cone)
    rest = (line.split() for line in scanner)
    vector = [scanner.number(word) for word in next(rest)]
    if len(vector) != count:
        raise scanner.error(
            f"CSDP's y has {len(vector)} numbers here, but the problem has {count} constraints, "
            + _ANOTHER
        )
    matrices: dict[int, list[fmpq]] = {}
    seen: dict[tuple[int, int], int] = {}
    for words in rest:
        if len(words) != 5:
            raise scanner.error(
                f"an entry is 'matrix block row column value', but this has {len(words)} fields"
            )
        matrix = scanner.integer(words[0], "the matrix number", 1, 2)
        block = scanner.integer(words[1], "the problem's block number", 1, len(layout))
        part, span = layout[block - 1]
        row, column = (
            scanner.integer(word, f"an index into the problem's block {block}", 1, part.rank) - 1
            for word in words[2:4]
        )
        if not isinstance(part, Hermitian) and row != column:
            raise scanner.error(f"block {block} of the problem is diagonal, {_ANOTHER}")
        position = span.start + (part.position(row, column) if isinstance(part, Hermitian) else row)
        if (first := seen.setdefault((matrix, position), scanner.line)) != scanner.line:
            raise scanner.twice(f"entry ({row + 1}, {column + 1}) of block {block}", first)
        if matrix not in matrices:
            matrices[matrix] = [fmpq()] * cone.dim
        matrices[matrix][position] = scanner.number(words[4])
    if 2 not in matrices:
        raise scanner.error("the file ends without an entry of X, so it is cut short")
    return as_sdpa_has_it(reduction, matrices[2], matrices.get(1), vector)


def parse_sdpa_output(lines: Iterable[str], origin: str, reduction: Reduction) -> Answer:
    """xVec is the vector, xMat is s and yMat is x. SDPA may be told not to print any of them."""
    cone, problem = _cone(reduction, origin), reduction.standard.problem
    scanner = Scanner(lines, origin)
    sections: dict[str, list[fmpq]] = {}
    stated: dict[str, fmpq] = {}
    digits = 0
    for name, words in _sections(scanner, stated):
        sections.setdefault(name, []).extend(map(scanner.number, words))
        digits = max(digits, written_digits(words))
    found: dict[str, Numbers] = {}
    for name in ("xVec", "xMat", "yMat"):
        if values := sections.get(name.lower()):
            needed = len(problem.b) if name == "xVec" else full_length(cone)
            if len(values) != needed:
                raise InputError(
                    f"{origin}: {name} has {len(values)} numbers, but the problem takes {needed}, "
                    + _ANOTHER
                )
            with within(f"{origin}: {name}"):
                found[name] = values if name == "xVec" else from_flat(cone, QQ.array(values)).coords
    if not found.keys() & {"xVec", "yMat"}:
        raise InputError(
            f"{origin} holds neither xVec nor yMat: it is SDPA's log, or NOPRINT is set; "
            "give the file that `sdpa -o` writes"
        )
    answer = as_sdpa_has_it(reduction, found.get("yMat"), found.get("xMat"), found.get("xVec"))
    factor = decimal_factors(problem).get(0, 1)
    own = {name: problem.offset - problem.sign * v / factor for name, v in stated.items()}
    is_shortened = digits < FLOAT64_DIGITS - 1
    notes = (_MORE_DIGITS.format(digits),) * is_shortened
    return replace(answer, digits=digits, stated=own, notes=notes, is_shortened=is_shortened)


def as_sdpa_has_it(
    reduction: Reduction, x: Numbers | None, s: Numbers | None, vector: Numbers | None
) -> Answer:
    """The solver saw the rows times the factors with which `convert` makes decimals of them."""
    factors = decimal_factors(reduction.standard.problem)
    scale = factors.get(0, fmpq(1))
    y = (
        None
        if vector is None
        else [-v * factors.get(i, 1) / scale for i, v in enumerate(vector, 1)]
    )
    return Answer.of(reduction, x, None if s is None else [value / scale for value in s], y)


def _cone(reduction: Reduction, origin: str) -> Algebra:
    cone = reduction.problem.algebra
    if other := next((part for part in cone.parts if part.name[0] not in "RS"), None):
        raise InputError(
            f"{origin} is a file of CSDP's or SDPA's, which have no cone like the problem's {other}"
        )
    return cone


def _sections(scanner: Scanner, stated: dict[str, fmpq]) -> Iterator[tuple[str, list[str]]]:
    """The words of each line of a section. The objectives go into `stated`."""
    name, seen = None, set()
    for line in scanner:
        if match := SDPA_SECTION.match(line):
            if (name := match[1].lower()) in seen:
                raise scanner.error(f"{match[1]} is given twice; keep one run in a file")
            seen.add(name)
            line = match[2]
        elif match := _STATED.match(line):
            key = "objValPrimal" if "primal" in match[1].lower() else "objValDual"
            stated[key] = scanner.number(match[2])
        if not _NUMERIC.match(line):
            name = name if not line.strip() else None
        elif name:
            yield name, line.translate(_PUNCTUATION).split()
