"""Formulas in powers of atoms, as formulas in ordinary polynomials, and back."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from verify.lemmas.kernel.checker.formulas import JOINTS, Formula
from verify.lemmas.kernel.checker.normal_form import Poly, collected, merged

Plain = dict[tuple[tuple[int, int], ...], Fraction]


def polynomials(formula: Formula) -> Iterator[Poly]:
    kind, body = formula
    yield from (p for part in body for p in polynomials(part)) if kind in JOINTS else (body,)


class Unknowns:
    """An unknown for the finest root of each atom, and another for its inverse where one occurs."""

    def __init__(self, formulas: Iterable[Formula]) -> None:
        exponents: dict[str, set[Any]] = {}
        for poly in (poly for formula in formulas for poly in polynomials(formula)):
            for monomial, _ in poly:
                for atom, exponent in monomial:
                    exponents.setdefault(atom, set()).add(exponent)
        self.meanings: list[tuple[str, Any]] = []
        self.links: list[Formula] = []
        """What the exponents imply: a root is not negative, and an inverse cancels."""
        self._places: dict[tuple[str, bool], tuple[int, int]] = {}
        one = Fraction(1)
        for atom in sorted(exponents, key=lambda atom: (len(atom), atom)):
            degree = math.lcm(*(exponent.denominator for exponent in exponents[atom]))
            own = []
            for positive in sorted({exponent > 0 for exponent in exponents[atom]}, reverse=True):
                own.append((len(self.meanings), 1))
                self._places[atom, positive] = len(self.meanings), degree
                self.meanings.append((atom, Fraction(1 if positive else -1, degree)))
                self.links += [(">=", {(own[-1],): one})] * (degree > 1)
            self.links += [("==", {tuple(own): one, (): -one})] * (len(own) > 1)

    def plain(self, formula: Formula) -> Formula:
        kind, body = formula
        if kind in JOINTS:
            return kind, [self.plain(part) for part in body]
        return kind, {tuple(sorted(map(self._power, m))): c for (m, _), c in body.items()}

    def _power(self, power: tuple[str, Any]) -> tuple[int, int]:
        place, degree = self._places[power[0], power[1] > 0]
        return place, int(abs(power[1]) * degree)

    def restored(self, formula: Formula) -> Formula:
        kind, body = formula
        return kind, [*map(self.restored, body)] if kind in JOINTS else self.polynomial(body)

    def polynomial(self, plain: Plain) -> Poly:
        meanings = self.meanings
        return collected(
            ((merged(sorted((meanings[k][0], meanings[k][1] * n) for k, n in m)), ()), Fraction(c))
            for m, c in plain.items()
        )
