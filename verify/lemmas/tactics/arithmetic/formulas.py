"""Constraints: as the caller writes them, and in the normal form that the methods share."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm, prod
from typing import Any

from verify.lemmas.tactics.arithmetic import polynomials
from verify.lemmas.tactics.arithmetic.polynomials import Frozen, Polynomial, powers, scaled

Monomial = tuple[tuple[int, int], ...]
Poly = dict[Monomial, Fraction]
# (">" | ">=" | "==", Poly), compared with 0, or ("and" | "or", list of formulas).
Formula = tuple[str, Any]

_CACHE_SIZE = 50_000


class Literal:
    """A primitive polynomial compared with 0. Equal literals are one object: see `literal`."""

    def __init__(self, relation: str, frozen: Frozen) -> None:
        self.relation = relation
        self.frozen = frozen
        self.poly = dict(frozen)
        self.strict = relation == ">"
        self.equation = relation == "=="
        self.terms = [(c, powers(m)) for m, c in frozen]
        self.degrees = polynomials.degrees(self.poly)
        self.support = tuple(self.poly)
        self.false = not self.degrees and not self.admits(self.poly.get(1, 0))

    def admits(self, value: Any) -> bool:
        return value == 0 if self.equation else value > 0 if self.strict else value >= 0

    @cached_property
    def negation(self) -> "Literal":
        """Of an inequality."""
        return literal(">=" if self.strict else ">", scaled(self.poly, -1))

    @cached_property
    def stronger(self) -> tuple["Literal", ...]:
        """The literals that the checker takes in place of this one."""
        if self.relation != ">=":
            return (self,)
        return literal(">", self.poly), self, literal("==", self.poly)

    @cached_property
    def opposites(self) -> tuple["Literal", ...]:
        """Inequalities of which each contradicts this literal."""
        if self.equation:
            return literal(">", self.poly), literal(">", scaled(self.poly, -1))
        return (self.negation,)

    @cached_property
    def total_degree(self) -> int:
        return max(map(polynomials.degree, self.poly), default=0)

    @cached_property
    def signed_monomials(self) -> tuple[int, ...]:
        """Each monomial but 1, with the sign of its coefficient; an equation has both."""
        found = tuple(m if c > 0 else -m for m, c in self.frozen if m != 1)
        return (*found, *(-m for m in found)) if self.equation else found

    @cached_property
    def size(self) -> tuple[int, int]:
        return len(self.degrees), len(self.terms) * self.total_degree

    def literals(self) -> Iterator["Literal"]:
        yield self

    def written(self) -> Formula:
        return self.relation, write(self.poly)


class Disjunction:
    """Cases, each a conjunction. The checker knows it only as its source was written."""

    false = False

    def __init__(self, cases: list[list["Constraint"]], source: Formula | None = None) -> None:
        self.cases = cases
        self.source = source
        self.degrees = polynomials.degrees(m for part in self.literals() for m in part.poly)

    @cached_property
    def signed_monomials(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(m for part in self.literals() for m in part.signed_monomials))

    @cached_property
    def size(self) -> tuple[int, int]:
        return len(self.degrees), sum(part.size[1] for part in self.literals())

    def literals(self) -> Iterator[Literal]:
        for case in self.cases:
            for part in case:
                yield from part.literals()

    def written(self) -> Formula:
        return self.source or ("or", [part.written() for (part,) in self.cases])


Constraint = Literal | Disjunction

_literals: dict[tuple[str, Frozen], Literal] = {}
_read: dict[int, tuple[Formula, list[Constraint]]] = {}


def literal(relation: str, p: Polynomial) -> Literal:
    unit = gcd(*p.values())
    items = sorted(p.items())
    if relation == "==" and items and items[-1][1] < 0:
        unit = -unit
    key = relation, tuple(items if unit == 1 else [(m, c // unit) for m, c in items])
    found = _literals.get(key)
    if found is None:
        found = _literals[key] = Literal(*key)
    return found


def trim_caches() -> bool:
    """Only between searches, since a search compares literals by identity."""
    full = len(_literals) + len(_read) > _CACHE_SIZE
    if full:
        _literals.clear()
        _read.clear()
    return full


def read(formula: Formula) -> list[Constraint]:
    """The conjuncts of a formula, which is remembered and so must not be changed afterwards."""
    if known := _read.get(id(formula)):
        return known[1]
    kind, body = formula
    parts: list[Constraint]
    if kind == "and":
        parts = [part for inner in body for part in read(inner)]
    elif kind == "or":
        parts = [Disjunction([read(inner) for inner in body], formula)]
    else:
        scale = lcm(*(c.denominator for c in body.values()))
        p = {
            prod(polynomials.variable(x) ** e for x, e in m): c.numerator * scale // c.denominator
            for m, c in body.items()
            if c
        }
        parts = [literal(kind, p)]
    _read[id(formula)] = formula, parts
    return parts


def write(p: Polynomial) -> Poly:
    return {
        tuple((polynomials.number_of(x), e) for x, e in powers(m)): Fraction(c)
        for m, c in p.items()
    }
