"""Constraints: as the caller writes them, and in the normal form that the methods share."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from math import gcd, lcm, prod
from typing import Any

from verify.lemmas.tactics.arithmetic import polynomials
from verify.lemmas.tactics.arithmetic.polynomials import Frozen, Polynomial, powers, scaled

Monomial = tuple[tuple[int, int], ...]
Poly = dict[Monomial, Fraction]
# (">" | ">=" | "==", Poly), compared with 0, or ("and" | "or", list of formulas).
Formula = tuple[str, Any]

_CACHE_SIZE = 20_000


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
        self.total_degree = max(map(polynomials.degree, self.support), default=0)
        self.size = len(self.degrees), len(frozen) * self.total_degree
        # Each monomial but 1, with the sign of its coefficient; an equation has both.
        self.signed_monomials = tuple([m if c > 0 else -m for m, c in frozen if m != 1])
        if self.equation:
            self.signed_monomials += tuple([-m for m in self.signed_monomials])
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

    def literals(self) -> Sequence["Literal"]:
        return (self,)

    def written(self) -> Formula:
        return self.relation, write(self.poly)


class Disjunction:
    """Cases, each a conjunction. The checker knows it only as its source was written."""

    false = False

    def __init__(self, cases: list[list["Constraint"]], source: Formula | None = None) -> None:
        self.cases = cases
        self.source = source
        self._literals = [inner for case in cases for part in case for inner in part.literals()]
        self.degrees: dict[int, int] = {}
        self.signed_monomials: tuple[int, ...] = ()
        for part in self._literals:
            self.signed_monomials += part.signed_monomials
            for x, exponent in part.degrees.items():
                if self.degrees.get(x, 0) < exponent:
                    self.degrees[x] = exponent

    @property
    def size(self) -> tuple[int, int]:
        return len(self.degrees), sum(part.size[1] for part in self._literals)

    def literals(self) -> Sequence[Literal]:
        return self._literals

    def written(self) -> Formula:
        return self.source or ("or", [part.written() for (part,) in self.cases])


Constraint = Literal | Disjunction

_literals: dict[tuple[str, Frozen], Literal] = {}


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


def trim_caches() -> None:
    """Only between searches, since a search compares literals by identity."""
    if len(_literals) > _CACHE_SIZE:
        _literals.clear()
        _read.cache_clear()


def read(formula: Formula) -> list[Constraint]:
    """The conjuncts of a formula."""
    kind, body = formula
    if kind == "and":
        return [part for inner in body for part in read(inner)]
    if kind == "or":
        return [Disjunction([read(inner) for inner in body], formula)]
    return [_read(kind, *body, *[c.as_integer_ratio() for c in body.values()])]


@lru_cache(maxsize=_CACHE_SIZE)
def _read(relation: str, *monomials_then_ratios: Any) -> Literal:
    half = len(monomials_then_ratios) // 2
    monomials, ratios = monomials_then_ratios[:half], monomials_then_ratios[half:]
    scale = lcm(*[d for _, d in ratios])
    terms = zip(monomials, ratios, strict=True)
    return literal(relation, {_encode(m): n * scale // d for m, (n, d) in terms if n})


@lru_cache(maxsize=_CACHE_SIZE)
def _encode(monomial: Monomial) -> int:
    return prod(polynomials.variable(x) ** e for x, e in monomial)


def write(p: Polynomial) -> Poly:
    return {
        tuple((polynomials.number_of(x), e) for x, e in powers(m)): Fraction(c)
        for m, c in p.items()
    }
