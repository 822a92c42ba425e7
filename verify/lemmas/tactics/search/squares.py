"""A goal as a sum of h*gh over members g of K, under a trace or not, by a semidefinite program."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import combinations, combinations_with_replacement
from typing import Any

from verify.lemmas.kernel.checker.nodes import Node, node, number
from verify.lemmas.kernel.checker.normal_form import Poly, Word, collected, constant, merged, plus
from verify.lemmas.tactics.arithmetic import gram
from verify.lemmas.tactics.arithmetic.budget import Budget
from verify.lemmas.tactics.steps.cones import IDENTITY, members
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import (
    E,
    atoms_of,
    gap,
    letters_of,
    multiple,
    of_word,
    power,
    size,
)

_MAX_BASIS = 16
_MAX_UNKNOWNS = 900
Half = tuple[Word, Word]
"""A monomial of scalars, and a word."""


def squares_for(state: State, goal: Node) -> list[tuple[Node, Node]] | None:
    """Pairs (g, h) that leave of the goal only what is known already."""
    problem = _Problem(state, goal)
    if not problem.words:
        return None
    blocks = [(g, halves) for g in problem.weights() if (halves := problem.halves(g))]
    if not blocks or sum(len(halves) ** 2 for _, halves in blocks) > 2 * _MAX_UNKNOWNS:
        return None
    rows: dict[Any, dict[Any, Fraction]] = {key: {} for key in problem.target}
    for block, (g, halves) in enumerate(blocks):
        for j, i in combinations_with_replacement(range(len(halves)), 2):
            for key, value in problem.entry(g, halves[i], halves[j]).items():
                rows.setdefault(key, {})[block, i, j] = value * (1 + (i != j))
    extras = [(kind, poly) for kind, poly in problem.known() if poly.keys() <= rows.keys()]
    for k, (kind, poly) in enumerate(extras):
        for key, value in poly.items():
            rows[key][f"free {k}" if kind == "==" else (len(blocks) + k, 0, 0)] = value
    sizes = [*(len(halves) for _, halves in blocks), *([1] * len(extras))]
    before = Budget.spent
    found = gram.solve(
        sizes, [(row, problem.target.get(key, 0)) for key, row in rows.items()], 600_000
    )
    state.charge(10 + (Budget.spent - before) / 700)
    if found is None:
        return None
    return [
        (multiple(number(weight), g), problem.operator(halves, vector))
        for (g, halves), matrix in zip(blocks, found.matrices, strict=False)
        for weight, vector in gram.squares(matrix) or ()
    ]


class _Problem:
    def __init__(self, state: State, goal: Node) -> None:
        self.state, self.forms = state, state.forms
        self.traced = goal.args[0].sort == "s"
        self.target = self.forms(gap(goal))
        self.terms = [self._split(key) for key in self.target]
        self.words = [word for _, word in self.terms if word]
        self.letters = list(dict.fromkeys(name for word in self.words for name, _ in word))
        self.jordan = len(self.letters) > 2
        """With more than two letters, only Jordan elements may be squared."""

    def _split(self, key: Half) -> Half:
        """A term of a trace is its necklace of highest degree, with the rest as scalars."""
        monomial, word = key
        traces = (
            [a for a, n in monomial if a in self.forms.traced and n == 1] if self.traced else []
        )
        atom = max(traces, key=lambda a: _degree(self.forms.traced[a]), default="r")
        rest = tuple(p for p in monomial if p != (atom, 1))
        return (rest, self.forms.traced.get(atom, ())) if self.traced else (monomial, word)

    def weights(self) -> Iterator[Node]:
        """Members in these letters, each also times scalars that are known not to be negative."""
        state, forms = self.state, self.forms
        parameters = {atom for monomial, _ in self.terms for atom, _ in monomial}
        own = [g for g in members(state) if set(letters_of(forms(g))) <= set(self.letters)]
        own = [g for g in own if atoms_of(forms(g)) <= parameters]
        scalars = []
        for relation in state.relations:
            if relation.op in ("<=", "<", ">=", ">") and relation.args[0].sort == "s":
                atoms = atoms_of(forms(gap(relation)))
                scalars += [gap(relation)] * (bool(atoms) and atoms <= parameters - {"r"})
        scalars = list({str(forms(scalar)): scalar for scalar in scalars}.values())[:3]
        for g in [E, *sorted(own, key=size)[:5]]:
            yield g
            yield from (scalar * g for scalar in scalars)
            yield from (a * b * g for a, b in combinations(scalars, 2))

    def halves(self, g: Node) -> list[Half]:
        """The stretches of the target's words that, around g, have a degree that the target has."""
        degrees = [_degree(word) for _, word in self.terms]
        own = [_degree(word) for _, word in self.forms(g)]
        stretches: dict[Word, None] = {(): None}
        for steps in map(self._steps, self.words):
            ring = steps + steps if self.traced else steps
            for start in range(len(steps)):
                for length in range(1, len(steps) // 2 + 2):
                    stretch = merged(ring[start : start + length])
                    stretches |= dict.fromkeys([stretch, stretch[::-1]])
        scalars = [dict(monomial) for monomial, _ in self.forms(g)]
        found: dict[Half, None] = {}
        for word in sorted(stretches, key=len):
            if min(degrees) <= 2 * _degree(word) + min(own) and 2 * _degree(word) + max(own) <= max(
                degrees
            ):
                for monomial in self._roots(2 * _degree(word) + max(own), scalars):
                    found[monomial, min(word, word[::-1]) if self.jordan else word] = None
        return list(found)[:_MAX_BASIS]

    def _steps(self, word: Word) -> list[tuple[str, Any]]:
        steps = []
        for name, exponent in word:
            fineness = math.lcm(*(n.denominator for w in self.words for a, n in w if a == name))
            step = Fraction(1 if exponent > 0 else -1, fineness)
            steps += [(name, step)] * int(exponent / step)
        return steps

    def _roots(self, degree: Fraction, own: list[dict[str, Any]]) -> list[Word]:
        """Monomials whose square, times one of g's, is that of a term of this degree."""
        found: dict[Word, None] = {}
        for monomial in (m for m, word in self.terms if _degree(word) == degree):
            for factor in own:
                rest = merged(sorted([*monomial, *((a, -n) for a, n in factor.items())]))
                if all(n % 2 == 0 and (n > 0 or dict(monomial).get(a, 0) < 0) for a, n in rest):
                    found[tuple((a, n // 2) for a, n in rest)] = None
        constant_only = not any(monomial for monomial, _ in self.terms)
        return list(found) or [()] * constant_only

    def entry(self, g: Node, left: Half, right: Half) -> Poly:
        forms, (m, w), (n, v) = self.forms, left, right
        scalars: Poly = {(merged(sorted(m + n)), ()): Fraction(1)}
        if self.jordan:
            a, b, y = of_word(w), of_word(v), forms(g)
            both = plus(
                forms.product(a, forms.product(b, y)), forms.product(b, forms.product(a, y))
            )
            body = plus(both, forms.product(forms.product(a, b), y), -1)
        else:
            words = (
                ((own, merged(w[::-1] + u + v)), c / 2)
                for (own, t), c in forms(g).items()
                for u in (t, t[::-1])
            )
            body = collected(((own, min(u, u[::-1])), c) for (own, u), c in words)
        body = forms.product(scalars, body)
        return forms.inner(body, constant(1)) if self.traced else body

    def known(self) -> list[tuple[str, Poly]]:
        formulas = [f for f in self.state.formulas.values() if f[0] in (">", ">=", "==") and f[1]]
        return formulas if self.traced else []

    def operator(self, halves: list[Half], vector: list[Fraction]) -> Node:
        """h, with L(x) for the letter x."""
        forms = self.forms
        poly = {half: value for half, value in zip(halves, vector, strict=True) if value}
        if all(poly.get((m, w[::-1])) == c for (m, w), c in poly.items()) or self.jordan:
            element = collected(((m, min(w, w[::-1])), c) for (m, w), c in poly.items())
            return IDENTITY if element == constant(1) else node("L", forms.term(element, "e"))
        result = None
        for (monomial, word), value in poly.items():
            factors = [node("L", power(forms.symbol(name, "e"), n)) for name, n in word]
            scalar = forms.term({(monomial, ()): abs(value) if result else value}, "s")
            term = multiple(scalar, reduce(Node.__mul__, factors) if factors else IDENTITY)
            result = term if result is None else result + term if value > 0 else result - term
        return result or IDENTITY


def _degree(word: Word) -> Fraction:
    return sum((n for _, n in word), Fraction(0))
