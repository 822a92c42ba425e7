"""Elements from numpy and sympy."""

from typing import Any

import numpy as np

from algebras.display import components_of, map_nested
from algebras.domains.base import Domain
from algebras.domains.polynomials import Polynomials
from algebras.domains.rationals import QQ
from algebras.element import Element
from algebras.errors import InputError
from algebras.families.base import Algebra
from algebras.families.hermitian import Hermitian


def from_array(algebra: Algebra, data: Any, domain: Domain = QQ) -> Element:
    """An element from a numpy array or a sympy matrix, or a list of them for a direct sum.

    H takes complex entries. Symbols need a `Polynomials` domain.
    """
    if len(algebra.parts) == 1:
        return algebra(_nested(algebra, data), domain)
    if len(data) != len(algebra.parts):
        raise InputError(f"an element of {algebra} is a list of its {len(algebra.parts)} parts")
    return algebra([_nested(*pair) for pair in zip(algebra.parts, data, strict=True)], domain)


def symbolic(algebra: Algebra, *names: str) -> list[Element]:
    """Generic elements over one polynomial domain, with coordinates x0, x1, … for the name x."""
    symbols = [[f"{name}{k}" for k in range(algebra.dim)] for name in names]
    domain = Polynomials(symbol for row in symbols for symbol in row)
    return [Element(algebra, domain, domain.map(domain.symbol, np.array(row))) for row in symbols]


def _nested(part: Algebra, data: Any) -> Any:
    entries = np.array(data.tolist() if hasattr(data, "tolist") else data, dtype=object)
    if not isinstance(part, Hermitian) and entries.ndim == 2 and 1 in entries.shape:
        entries = entries.ravel()
    if components_of(part) == 2 and entries.ndim == 2:
        return map_nested(_real_and_imaginary, entries.tolist())
    return entries.tolist()


def _real_and_imaginary(entry: Any) -> list[Any]:
    if hasattr(entry, "as_real_imag"):
        import sympy

        # Every symbol stands for a real coordinate.
        expanded = entry.expand()
        return [expanded.coeff(sympy.I, 0), expanded.coeff(sympy.I, 1)]
    return [entry.real, entry.imag] if isinstance(entry, complex) else [entry, 0]
