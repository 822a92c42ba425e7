"""Named values as aligned text and as LaTeX."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from algebras import Algebra, display
from algebras.families.orthant import Orthant
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.witness.readings import Reading, value_json

_WIDTH = 74
_LONGEST_PLAIN = 8


def point_lines(space: Algebra, point: Mapping[Term, Value]) -> list[str]:
    shown = (
        _equation(v.value, space, v.sort, value_json(x, v.sort), True) for v, x in point.items()
    )
    return [line for lines in shown for line in lines]


def reading_lines(space: Algebra, found: Iterable[Reading], names: Mapping[Term, str]) -> list[str]:
    shown = (_equation(show(r.term, names), space, r.term.sort, r.value, r.exact) for r in found)
    return [line for lines in shown for line in lines]


def equation_latex(left: str, space: Algebra, sort: Sort, nested: Any, exact: bool) -> str:
    right = _latex(space, sort, nested)
    # amsmath's matrices stop at ten columns.
    wide = max(row.count("&") for row in right.split(r"\\")) >= 10
    room = rf"\setcounter{{MaxMatrixCols}}{{{space.dim}}}" if wide else ""
    sign = "=" if exact else r"\approx"
    return rf"{room}\[ {left} {sign} {right} \]".replace("±", r"\pm ")


def runs(space: Algebra, nested: Any) -> list[tuple[str, int]] | None:
    """A long element of an orthant as its numbers, each with how often it is repeated."""
    if not isinstance(space, Orthant) or space.rank <= _LONGEST_PLAIN:
        return None
    counted = [(number, len(list(equal))) for number, equal in groupby(nested)]
    return [
        run for x, count in counted for run in ([(x, count)] if count > 3 else [(x, 1)] * count)
    ]


def number_latex(number: str) -> str:
    if named := re.fullmatch(r"root\((.*), (\d+)\)", number):
        polynomial = re.sub(r"\^(\d+)", r"^{\1}", named[1]).replace("*", "")
        return rf"\operatorname{{root}}_{{{named[2]}}}({polynomial})"
    if "sqrt" not in number:
        return display.latex_number(number)
    number = re.sub(r"\*?sqrt\((\d+)\)", r"\\sqrt{\1}", number)
    return re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", number)


def _latex(space: Algebra, sort: Sort, nested: Any) -> str:
    if sort is Sort.SCALAR:
        return number_latex(nested)
    if sort is Sort.SUBSPACE:
        members = ", ".join(_latex(space, Sort.ELEMENT, member) for member in nested["span"])
        return rf"\operatorname{{span}} \left\{{ {members} \right\}}" if members else r"\{0\}"
    if sort is Sort.OPERATOR:
        rows = r" \\ ".join(" & ".join(map(number_latex, row)) for row in nested)
        return rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}"
    nested = display.map_nested(lambda x: number_latex(x) if "(" in x else x, nested)
    if repeated := runs(space, nested):
        shown = ((display.latex_number(number), count) for number, count in repeated)
        parts = (rf"\underbrace{{{x}, \dots, {x}}}_{{{n}}}" if n > 1 else x for x, n in shown)
        return f"({', '.join(parts)})"
    return display.latex(space, nested)


def _rows(space: Algebra, sort: Sort, nested: Any) -> list[str]:
    if sort is Sort.SUBSPACE:
        members = [_rows(space, Sort.ELEMENT, member) for member in nested["span"]]
        rows = [row for member in members for row in ("and", *member)][1:]
        return ["the span of", *rows] if rows else ["{0}"]
    nested = display.map_nested(_compact, nested)
    if sort is Sort.SCALAR:
        return [nested]
    nested = display.map_nested(_bracketed, nested)
    if sort is Sort.OPERATOR:
        widths = [max(map(len, column)) for column in zip(*nested, strict=True)]
        return [f"[{'  '.join(map(str.rjust, row, widths))}]" for row in nested]
    if repeated := runs(space, nested):
        return [f"[{'  '.join(f'{x} ({n} times)' if n > 1 else x for x, n in repeated)}]"]
    return display.text(space, nested).split("\n")


def _bracketed(number: str) -> str:
    return f"({number})" if " " in number and not number.startswith("root") else number


def _equation(left: str, space: Algebra, sort: Sort, nested: Any, exact: bool) -> list[str]:
    rows = _rows(space, sort, nested)
    head = f"  {left} {'=' if exact else '≈'} "
    if len(head) + max(map(len, rows)) > _WIDTH and len(head) > 10:
        label = textwrap.wrap(head, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)
        return [*label, *(f"      {row}" for row in rows)]
    return [head + rows[0], *(" " * len(head) + row for row in rows[1:])]


def _compact(number: str) -> str:
    """A numerator over a long power of ten reads better with an exponent, and is as exact."""
    found = re.fullmatch(r"(-?\d+)/1(0{10,})", number)
    return f"{found[1]}e-{len(found[2])}" if found else number
