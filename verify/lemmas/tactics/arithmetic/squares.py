"""Sums of squares times products of facts that add up to nothing, so that each term is 0."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import lcm
from typing import Any

from verify.lemmas.tactics.arithmetic.budget import Budget, GiveUp
from verify.lemmas.tactics.arithmetic.facts import Fact, Term, add_up, assume, deny, is_strict
from verify.lemmas.tactics.arithmetic.formulas import Literal, literal
from verify.lemmas.tactics.arithmetic.polynomials import (
    ONE,
    Polynomial,
    degree,
    degrees,
    product,
    scaled,
)

_MAX_VARIABLES = 8
_MAX_FACTS = 10
_MAX_FACTORS = 4
_MAX_ENTRIES = 4000
_MAX_LEMMAS = 12


class Squares:
    """Remembers its answers, since a search meets one polynomial again and again."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._answers: dict[frozenset[Literal], list[Term]] = {}

    def consequences(self, main: Fact, others: Sequence[Fact]) -> list[Fact]:
        """A contradiction, or else disjunctions that hold where the main fact is not excluded."""
        variables = main.claim.degrees.keys()
        usable = {
            fact.claim: fact
            for fact in others
            if fact.claim.degrees.keys() <= variables and fact.claim is not main.claim
        }
        facts = sorted(usable.values(), key=lambda f: (f.claim.total_degree, len(f.claim.terms)))
        facts = [main, *facts[:_MAX_FACTS]]
        key = frozenset(fact.claim for fact in facts)
        if key not in self._answers:
            self._answers[key] = []
            if len(variables) <= _MAX_VARIABLES:
                try:
                    self._answers[key] = self._search(facts)
                except GiveUp:
                    self.budget.left = max(self.budget.left, 0)
        own = {fact.claim: fact for fact in facts}
        terms: list[Term] = [
            (c, [own[f.claim] for f in factors], p) for c, factors, p in self._answers[key]
        ]
        return _vanishing(terms, main)

    def _search(self, facts: list[Fact]) -> list[Term]:
        for extra in range(3):
            if terms := self._identity(facts, extra):
                return terms
        return []

    def _identity(self, facts: list[Fact], extra: int) -> list[Term] | None:
        # Most proofs never come here, and need not pay for importing numpy.
        from verify.lemmas.tactics.arithmetic import gram

        blocks = list(_blocks(facts, extra, self.budget))
        rows: dict[int, dict[Any, int]] = {}
        weight: dict[Any, int] = {}
        sizes: list[int] = []
        for index, (factors, p, basis) in enumerate(blocks):
            free = any(fact.claim.equation for fact in factors)
            sizes.append(0 if free else len(basis))
            for i, a in enumerate(basis):
                if facts[0] in factors:
                    weight[index, i, i] = 1
                for j, b in [(-1, 1)] if free else enumerate(basis[: i + 1]):
                    name = f"{index} {i}" if free else (index, j, i)
                    self.budget.spend(len(p))
                    for m, c in p.items():
                        rows.setdefault(m * a * b, {})[name] = c if i == j else 2 * c
        equations = [(row, 0) for row in rows.values()]
        solution = gram.solve(sizes, [*equations, (weight, 1)], self.budget)
        if solution is None:
            return None
        found: list[tuple[Fraction, Sequence[Fact], Polynomial]] = []
        for index, (factors, _, basis) in enumerate(blocks):
            if sizes[index]:
                for pivot, vector in gram.squares(solution.matrices[index]) or ():
                    scale, p = _integral(basis, vector)
                    found.append((pivot / (scale * scale), factors, p))
            else:
                scale, p = _integral(
                    basis, [solution.free[f"{index} {i}"] for i in range(len(basis))]
                )
                found.append((Fraction(2, scale), factors, p))
        common = lcm(*(c.denominator for c, _, _ in found))
        return [(int(c * common), factors, p) for c, factors, p in found if p]


def _integral(basis: list[int], vector: list[Fraction]) -> tuple[int, Polynomial]:
    scale = lcm(*(c.denominator for c in vector))
    return scale, {m: int(c * scale) for m, c in zip(basis, vector, strict=True) if c}


def _blocks(
    facts: list[Fact], extra: int, budget: Budget
) -> Iterator[tuple[Sequence[Fact], Polynomial, list[int]]]:
    """Products, with the monomials of their multipliers, up to the main fact's degrees + extra."""
    main = facts[0].claim
    homogeneous = all(len(set(map(degree, fact.claim.poly))) == 1 for fact in facts)
    total = main.total_degree + extra
    caps = {x: e + extra for x, e in main.degrees.items()}
    if not homogeneous:
        caps = {x: e + (e & 1) for x, e in caps.items()}
    inequalities = [fact for fact in facts if not fact.claim.equation]
    products: list[Sequence[Fact]] = [[fact] for fact in facts if fact.claim.equation]
    for count in range(_MAX_FACTORS + 1):
        products += combinations(inequalities, count)
    entries = 0
    for factors in products:
        left = total - sum(fact.claim.total_degree for fact in factors)
        step = 1 if any(fact.claim.equation for fact in factors) else 2
        if left < 0 or (homogeneous and left % step):
            continue
        p = product(fact.claim.poly for fact in factors)
        budget.spend(5 + 3 * len(p))
        own = degrees(p)
        basis = [1]
        for x, cap in caps.items():
            room = (cap - own.get(x, 0)) // step
            basis = [
                m * x**e for m in basis for e in range(room + 1) if degree(m) + e <= left // step
            ]
        if homogeneous:
            basis = [m for m in basis if degree(m) == left // step]
        entries += len(basis) ** step
        if entries > _MAX_ENTRIES:
            raise GiveUp
        if basis:
            yield factors, p, sorted(basis, key=lambda m: (-degree(m), m))


def _vanishing(terms: list[Term], main: Fact) -> list[Fact]:
    """For each of the simplest terms, that one of its factors is 0."""
    if any(map(is_strict, terms)):
        return [add_up(terms)]
    lemmas = []
    useful = [
        term
        for term in terms
        if not any(f.claim.equation or (f is main and not f.claim.strict) for f in term[1])
    ]
    useful.sort(key=lambda term: (max(map(degree, term[2])), len(term[2]), len(term[1])))
    for term in useful[:_MAX_LEMMAS]:
        c, factors, p = term
        weak = [literal(">", fact.claim.poly) for fact in factors if not fact.claim.strict]
        strict = [fact for fact in factors if fact.claim.strict] + [assume(g) for g in weak]
        rest = [other for other in terms if other is not term]
        if list(p) == [1]:
            lemmas.append(deny(weak, add_up([*rest, (c, strict, p)])))
            continue
        for side in (1, -1):
            root = literal(">", scaled(p, side))
            m, unit = root.frozen[0]
            last = c * (p[m] // unit) ** 2, [*strict, assume(root), assume(root)], ONE
            lemmas.append(deny(list(dict.fromkeys([*weak, root])), add_up([*rest, last])))
    return lemmas
