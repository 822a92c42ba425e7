"""Elements as text, as LaTeX and as sympy matrices."""

import re
from collections.abc import Callable
from typing import Any

from algebras.domains.base import Array, Domain
from algebras.domains.polynomials import Polynomials
from algebras.families.base import Algebra
from algebras.families.direct_sum import blocks
from algebras.families.hermitian import Hermitian


def map_nested(function: Callable[[Any], Any], nested: Any) -> Any:
    if isinstance(nested, list):
        return [map_nested(function, item) for item in nested]
    return function(nested)


def text(algebra: Algebra, nested: Any) -> str:
    """Aligned rows in ASCII. The imaginary units are i, j, k, or e1 … e7 for octonions."""
    pieces = []
    for part, own in _summands(algebra, nested):
        rows = _rows(part, own, str, " e{}")
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
        pieces.append("\n".join(f"[{line}]" for line in lines))
    return "\n(+)\n".join(pieces)


def latex(algebra: Algebra, nested: Any) -> str:
    pieces = []
    for part, own in _summands(algebra, nested):
        body = r" \\ ".join(" & ".join(row) for row in _rows(part, own, latex_number, "e_{}"))
        pieces.append(rf"\begin{{pmatrix}} {body} \end{{pmatrix}}")
    return r" \oplus ".join(pieces)


def latex_number(number: str) -> str:
    if match := re.fullmatch(r"(-?)(\d+)/(\d+)", number):
        return rf"{match[1]}\frac{{{match[2]}}}{{{match[3]}}}"
    if match := re.fullmatch(r"(-?[\d.]+)e([+-]?\d+)", number):
        return rf"{match[1]} \cdot 10^{{{int(match[2])}}}"
    return re.sub(r"\*\*(\d+)", r"^{\1}", number).replace("*", " ")


def _summands(algebra: Algebra, nested: Any) -> list[tuple[Algebra, Any]]:
    parts = algebra.parts
    return list(zip(parts, nested if len(parts) > 1 else [nested], strict=True))


def _rows(part: Algebra, nested: Any, style: Callable[[str], str], unit: str) -> list[list[str]]:
    if not isinstance(part, Hermitian):
        return [list(map(style, nested))]
    if part.components == 1:
        return [list(map(style, row)) for row in nested]
    units = ["", *("ijk" if part.components <= 4 else map(unit.format, range(1, 8)))]
    return [[_hypercomplex(entry, units, style) for entry in row] for row in nested]


def _hypercomplex(components: list[str], units: list[str], style: Callable[[str], str]) -> str:
    terms = []
    for component, unit in zip(components, units, strict=False):
        if component in ("0", "0.0", "-0.0"):
            continue
        if unit and component in ("1", "-1"):
            terms.append(component[:-1] + unit.strip())
        elif unit and not re.fullmatch(r"-?[\d.]+", component) and style(component) == component:
            terms.append(f"({component}){unit.strip()}")
        else:
            terms.append(style(component) + unit)
    return " + ".join(terms).replace("+ -", "- ") or "0"


def to_sympy(algebra: Algebra, domain: Domain, coords: Array) -> Any:
    import sympy

    def number(value: Any) -> Any:
        if isinstance(domain, Polynomials):
            return domain.to_sympy(value)
        exact = domain.to_rational(value)
        fraction = sympy.Rational(int(exact.p), int(exact.q))
        return fraction if domain.exact else sympy.Float(fraction, precision=domain.bits)

    pieces = []
    for part, span in blocks(algebra):
        nested = map_nested(number, part.to_nested(coords[span]))
        if components_of(part) == 2:
            nested = [[real + sympy.I * imaginary for real, imaginary in row] for row in nested]
        pieces.append(sympy.Array(nested) if components_of(part) > 2 else sympy.Matrix(nested))
    return pieces if len(pieces) > 1 else pieces[0]


def components_of(part: Algebra) -> int:
    return part.components if isinstance(part, Hermitian) else 1
