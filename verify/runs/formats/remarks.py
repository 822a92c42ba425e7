"""Comments that carry what SDPA and CBF cannot say, so that a written problem reads back exactly.

Other programs skip them, and see a problem with the same solutions x.
"""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from flint import fmpq

from algebras import InputError
from algebras.families.direct_sum import blocks, direct_sum
from verify.runs.formats.conic.sparse import element, nonzero
from verify.runs.formats.scanner import MAX_BLOCKS, MAX_ROWS, Scanner, exact_text
from verify.runs.problem import Problem

VERSION = 1

_REMARK = re.compile(r"\s*[*#]\s*symcone\s+comment\s+(\d+):\s*(\w+)\s+(.*)", re.IGNORECASE)


@dataclass
class Remarks:
    """Row i of the file is `factors[i]` times the problem's; row 0 is the objective.

    Block k of the file is block `order[k]` of the problem.
    """

    sign: int | None = None
    offset: fmpq | None = None
    factors: dict[int, fmpq] = field(default_factory=dict)
    order: list[int] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self != Remarks()

    def lines(self, marker: str) -> Iterator[str]:
        start = f"{marker} symcone comment {VERSION}:"
        if self.sign is not None:
            yield f"{start} sign {self.sign}"
        if self.offset is not None:
            yield f"{start} offset {exact_text(self.offset)}"
        for row, factor in self.factors.items():
            yield f"{start} factor {row} {factor}"
        for k in range(0, len(self.order), 20):
            yield f"{start} order {' '.join(map(str, self.order[k : k + 20]))}"

    def collect(self, lines: Iterable[str], origin: str) -> Iterator[str]:
        """Pass the lines on, and take note of those that are ours."""
        scanner = Scanner((), origin)
        for scanner.line, line in enumerate(lines, 1):
            if ":" in line and (match := _REMARK.match(line)):
                if match[1] != str(VERSION):
                    raise scanner.error("this symcone comment needs a newer symcone")
                self._take(scanner, match[2].lower(), match[3].split())
            yield line

    def restored(self, problem: Problem, origin: str) -> Problem:
        """The problem that was written, from the one in the file."""
        parts = list(range(len(problem.algebra.parts)))
        if max(self.factors, default=0) > len(problem.b) or sorted(self.order or parts) != parts:
            raise InputError(f"{origin}: the symcone comments do not fit the problem; delete them")
        problem = scaled(problem, {row: 1 / factor for row, factor in self.factors.items()})
        if self.order:
            problem = permuted(problem, sorted(parts, key=self.order.__getitem__))
        offset = problem.offset if self.offset is None else self.offset
        return replace(problem, sign=self.sign or problem.sign, offset=offset)

    def _take(self, scanner: Scanner, key: str, words: list[str]) -> None:
        match key, words:
            case "sign", ["1" | "-1" as sign]:
                self.sign = int(sign)
            case "offset", [offset]:
                self.offset = scanner.number(offset)
            case "factor", [row, factor] if scanner.number(factor) > 0:
                self.factors[scanner.integer(row, "a row", 0, MAX_ROWS)] = scanner.number(factor)
            case "order", _:
                self.order += [scanner.integer(word, "a block", 0, MAX_BLOCKS) for word in words]
            case _:
                raise scanner.error("this symcone comment is malformed")


def decimal_factors(problem: Problem) -> dict[int, fmpq]:
    """For each row that needs one, the least factor that makes all its numbers decimals."""
    rows = [[*nonzero(problem.c.coords).values(), problem.offset]]
    rows += [[*row.values(), b] for row, b in zip(problem.rows, problem.b, strict=True)]
    factors = {}
    for index, values in enumerate(rows):
        common = math.lcm(*{int(value.q) for value in values})
        if (factor := common // math.gcd(common, 10 ** common.bit_length())) > 1:
            factors[index] = fmpq(factor)
    return factors


def scaled(problem: Problem, factors: dict[int, fmpq]) -> Problem:
    rows, b, first = list(problem.rows), list(problem.b), factors.get(0, fmpq(1))
    for number, factor in factors.items():
        if number:
            rows[number - 1] = {p: value * factor for p, value in rows[number - 1].items()}
            b[number - 1] *= factor
    c, offset = problem.c * first, problem.offset * first
    return replace(problem, c=c, rows=tuple(rows), b=tuple(b), offset=offset)


def permuted(problem: Problem, order: list[int]) -> Problem:
    """The problem whose block k is this one's block `order[k]`."""
    layout = blocks(problem.algebra)
    cone = direct_sum(layout[k][0] for k in order)
    old = (p for k in order for p in range(layout[k][1].start, layout[k][1].stop))
    new = {position: index for index, position in enumerate(old)}
    c, *rows = (
        {new[position]: value for position, value in row.items()}
        for row in (nonzero(problem.c.coords), *problem.rows)
    )
    return replace(problem, algebra=cone, c=element(cone, c), rows=tuple(rows))
