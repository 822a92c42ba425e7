"""Named values as aligned text and as LaTeX."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from algebras import Algebra, display
from verify.lemmas.language.evaluation import Value
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.witness.readings import Reading, value_json

_WIDTH = 74


def point_lines(space: Algebra, point: Mapping[Term, Value]) -> list[str]:
    shown = (
        _equation(v.value, space, v.sort, value_json(x, v.sort), True) for v, x in point.items()
    )
    return [line for lines in shown for line in lines]


def reading_lines(space: Algebra, found: Iterable[Reading], names: Mapping[Term, str]) -> list[str]:
    shown = (_equation(show(r.term, names), space, r.term.sort, r.value, r.exact) for r in found)
    return [line for lines in shown for line in lines]


def equation_latex(left: str, space: Algebra, sort: Sort, nested: Any, exact: bool) -> str:
    if sort is Sort.SCALAR:
        right = display.latex_number(nested)
    elif sort is Sort.OPERATOR:
        rows = r" \\ ".join(" & ".join(map(display.latex_number, row)) for row in nested)
        right = rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}"
    else:
        right = display.latex(space, nested)
    # amsmath's matrices stop at ten columns.
    wide = max(row.count("&") for row in right.split(r"\\")) >= 10
    room = rf"\setcounter{{MaxMatrixCols}}{{{space.dim}}}" if wide else ""
    sign = "=" if exact else r"\approx"
    return rf"{room}\[ {left} {sign} {right} \]".replace("±", r"\pm ")


def _equation(left: str, space: Algebra, sort: Sort, nested: Any, exact: bool) -> list[str]:
    nested = display.map_nested(_compact, nested)
    if sort is Sort.SCALAR:
        rows = [nested]
    elif sort is Sort.OPERATOR:
        widths = [max(map(len, column)) for column in zip(*nested, strict=True)]
        rows = [f"[{'  '.join(map(str.rjust, row, widths))}]" for row in nested]
    else:
        rows = display.text(space, nested).split("\n")
    head = f"  {left} {'=' if exact else '≈'} "
    if len(head) + max(map(len, rows)) > _WIDTH and len(head) > 10:
        label = textwrap.wrap(head, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)
        return [*label, *(f"      {row}" for row in rows)]
    return [head + rows[0], *(" " * len(head) + row for row in rows[1:])]


def _compact(number: str) -> str:
    """A numerator over a long power of ten reads better with an exponent, and is as exact."""
    found = re.fullmatch(r"(-?\d+)/1(0{10,})", number)
    return f"{found[1]}e-{len(found[2])}" if found else number
