"""Hypotheses, restated as signs, shared frames, equations and scalar inequalities.

These only guide the construction of samples. Every sample is still held to the hypotheses as
they were written, so a restatement that is too wide or too narrow costs power and never truth.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from flint import fmpq

from algebras import UncomputableError, UndefinedError
from algebras.domains.rationals import QQ
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.indices import valued
from verify.lemmas.language.lowering import atoms, lowered
from verify.lemmas.language.terms import (
    ONE,
    RANK,
    ZERO,
    E,
    Sort,
    Term,
    call,
    conjuncts,
    constant,
    element,
    is_zero,
    relation,
    scalar,
    substitute,
    subterms,
    variable,
    zero,
)
from verify.lemmas.language.values.evaluation import SCALARS, as_scalar, evaluate
from verify.lemmas.sample.planning.dependence import is_affine

_LIKELY_ROOTS = sorted({fmpq(p, q) for p in range(-12, 13) for q in (1, 2, 3, 4)})
_MAX_IMPLIED = 200


@dataclass(frozen=True)
class Reading:
    """One of the ways to restate the same hypotheses."""

    extra: tuple[Term, ...] = ()
    """Relations to aim for besides the hypotheses."""
    mirrored: bool = False
    """In a pair of N(γ), make x from s."""
    shared_frames: bool = True
    """Otherwise commuting is a linear equation, which does not make it transitive."""
    domains: bool = False
    """Aim for the domain of a root or logarithm of a compound element too."""
    eliminating: bool = False
    """Solve equations together, by putting each formula into the other relations."""
    loose: bool = False
    """Leave N(γ) and the order of compound elements to chance, so that equations come first."""
    iterating: bool = False
    """Solve the equations of an element by Newton's method."""


@dataclass
class Constraints:
    variables: list[Term]
    """Those of the claim, then the ones that stand for compound terms."""
    signs: dict[Term, int] = field(default_factory=dict)
    """0 for an element of K, and 1 for one of int K."""
    roots: dict[Term, tuple[fmpq, ...]] = field(default_factory=dict)
    """The only eigenvalues that an element may have."""
    frames: dict[Term, Term] = field(default_factory=dict)
    """For each element that shares a frame, the one that owns it."""
    relations: list[Term] = field(default_factory=list)
    """`==` of any sort, `<=` and `<` of scalars, `index` and `in_subspace`."""
    formulas: dict[Term, Term] = field(default_factory=dict)
    """The equations that may be solved for one variable only, with that variable."""
    eliminating: bool = False
    iterating: bool = False


def constraints(claim: Claim, reading: Reading) -> Constraints:
    reader = _Reader(claim, reading)
    stated = [part for h in (*claim.hypotheses, *reading.extra) for part in conjuncts(lowered(h))]
    for hypothesis in (*stated, *_domains(claim, reading.domains)):
        reader.read(hypothesis)
    return reader.finish()


class _Reader:
    def __init__(self, claim: Claim, reading: Reading) -> None:
        self.reading = reading
        self.found = Constraints(
            list(claim.variables), eliminating=reading.eliminating, iterating=reading.iterating
        )
        self.stand_ins: dict[Term, Term] = {}
        self.pairs: list[tuple[Term, Term, Term]] = []

    def read(self, hypothesis: Term) -> None:
        match hypothesis.op, hypothesis.args:
            case "in_cone" | "in_interior", [x]:
                self._member(x, hypothesis.op == "in_interior")
            case ">=" | ">", [a, b]:
                self._order(b, a, hypothesis.op == ">")
            case "<=" | "<", [a, b]:
                self._order(a, b, hypothesis.op == "<")
            case "==", [_, _]:
                self._equation(hypothesis)
            case "not", _:
                for atom in atoms(hypothesis):
                    self.read(atom)
            case "index", [k, _, _] if k.op == "var":
                self.found.relations.append(hypothesis)
                self.found.formulas[hypothesis] = k
            case "in_subspace", _:
                self.found.relations.append(hypothesis)
            case "commute", [x, y]:
                self._commute(x, y)
            case "neighbourhood", [x, s, gamma]:
                self._neighbourhood(*((s, x) if self.reading.mirrored else (x, s)), gamma)

    def finish(self) -> Constraints:
        found = self.found
        for x, s, excess in self.pairs:
            if s in found.frames and found.frames[s] is found.frames.get(x):
                found.frames[excess] = found.frames.pop(s)
        stated = [
            statement if statement in found.formulas else substitute(statement, self.stand_ins)
            for statement in found.relations
        ]
        stated = [complementary(statement, found.signs) for statement in stated]
        if self.reading.eliminating:
            stated = [part for statement in stated for part in self._along_a_ray(statement)]
        links = [relation("==", term, name) for term, name in self.stand_ins.items()]
        found.relations = [r for r in dict.fromkeys([*_transitive(stated), *links]) if r.variables]
        return found

    def _fresh(self, sort: Sort) -> Term:
        self.found.variables.append(variable(f"#{len(self.found.variables)}", sort))
        return self.found.variables[-1]

    def _named(self, term: Term) -> Term:
        """A variable that equals the term."""
        if term.op != "var" and term not in self.stand_ins:
            self.stand_ins[term] = self._fresh(term.sort)
        return self.stand_ins.get(term, term)

    def _member(self, x: Term, strictly: bool) -> None:
        if x.op == "var" or (_is_steerable(x) and not self.reading.loose):
            name = self._named(x)
            self.found.signs[name] = max(int(strictly), self.found.signs.get(name, 0))

    def _order(self, low: Term, high: Term, strictly: bool) -> None:
        apart = not low.variables & high.variables
        if low.sort is Sort.ELEMENT:
            self._member(high if is_zero(low) else high - low, strictly)
        elif high.op == "lmin" and high.args[0].sort is Sort.ELEMENT and apart:
            self._order(low * E, high.args[0], strictly)
        elif low.op == "lmax" and low.args[0].sort is Sort.ELEMENT and apart and is_zero(high):
            self._member(-low.args[0], strictly)
        elif low.sort is Sort.SCALAR:
            if low.op in ("norm", "norm2", "abs", "rank") and apart and _is_steerable(low.args[0]):
                self._named(low.args[0])
            for small in low.args if low.op == "max" else [low]:
                for large in high.args if high.op == "min" else [high]:
                    self.found.relations.append(relation("<" if strictly else "<=", small, large))

    def _equation(self, equation: Term) -> None:
        if not self.reading.iterating and (roots := _eigenvalue_roots(equation)):
            self.found.roots[next(iter(equation.variables))] = roots
        else:
            self.found.relations.append(_as_norm(equation))
            for side in equation.args:
                if side.op == "rank" and _is_steerable(side.args[0]):
                    self._named(side.args[0])
            if self.reading.eliminating:
                self._untangle(equation)

    def _untangle(self, equation: Term) -> None:
        """In x + s == f(x − s), a name for x − s leaves two linear equations."""
        if equation.args[0].sort is not Sort.ELEMENT:
            return
        elements = [v for v in equation.variables if v.sort is Sort.ELEMENT]
        if any(is_affine(equation, v) for v in elements):
            return
        for term in subterms(equation.args):
            for arg in term.args if not _is_steerable(term) else ():
                if arg.op in ("add", "sub") and sum(is_affine(arg, v) for v in elements) > 1:
                    self._named(arg)

    def _along_a_ray(self, statement: Term) -> list[Term]:
        """⟨a, b⟩ = 0 is linear in t if a = t·g and ⟨g, b⟩ = 0, even where b follows from a."""
        factors = _orthogonal_pair(statement)
        if factors is None or not _is_steerable(factors[0]):
            return [statement]
        ray, length = self._fresh(Sort.ELEMENT), self._fresh(Sort.SCALAR)
        return [
            relation("==", factors[0], length * ray),
            relation("==", scalar("inner", ray, factors[1]), ZERO),
        ]

    def _commute(self, x: Term, y: Term) -> None:
        if self.reading.shared_frames and _is_steerable(x) and _is_steerable(y):
            frames = self.found.frames
            first, second = (frames.setdefault(v, v) for v in (self._named(x), self._named(y)))
            frames.update({v: first for v, owner in frames.items() if owner is second})
        else:
            self.found.relations.append(relation("commute", x, y))

    def _neighbourhood(self, x: Term, s: Term, gamma: Term) -> None:
        """With p in K, s = p + t·x⁻¹ is in N(γ) exactly when t ≥ (1 − γ)⟨x, p⟩/(rγ)."""
        self._order(ZERO, gamma, True)
        self._order(gamma, ONE, True)
        if self.reading.loose:
            self._member(x, True)
            self._member(s, True)
            return
        x, s = self._named(x), self._named(s)
        excess, depth = self._fresh(Sort.ELEMENT), self._fresh(Sort.SCALAR)
        self._member(x, True)
        self._member(excess, False)
        self._order(ZERO, depth, False)
        floor = ((ONE - gamma) / gamma + depth * depth) * scalar("inner", x, excess) / RANK
        formula = relation("==", s, excess + floor * call("inv", x))
        self.found.relations.append(formula)
        self.found.formulas[formula] = s
        self.pairs.append((x, s, excess))


def complementary(statement: Term, signs: dict[Term, int]) -> Term:
    """Members of K with ⟨x, s⟩ = 0 have x∘s = 0, and a projection onto that stays in K."""
    closed = relation("==", *statement.args) if statement.op == "<=" else statement
    factors = None if statement.op == "<=" and is_zero(closed.args[0]) else _orthogonal_pair(closed)
    if factors and all(factor in signs for factor in factors):
        return relation("==", element("mul", *factors), zero(Sort.ELEMENT))
    return statement


def _orthogonal_pair(statement: Term) -> tuple[Term, ...] | None:
    for product, bound in (statement.args, statement.args[::-1]) if statement.op == "==" else ():
        if is_zero(bound) and product.op == "inner":
            return product.args
        if is_zero(bound) and product.op == "trace" and product.args[0].op == "mul":
            factors = product.args[0].args
            return factors if factors[0].sort is factors[1].sort else None
    return None


def _as_norm(equation: Term) -> Term:
    """A sphere has rational points, which scaling by a square root would miss."""
    for side, target in (equation.args, equation.args[::-1]):
        for x in (v for v in side.variables if v.sort is Sort.ELEMENT):
            norm = scalar("norm", x)
            squares = norm**2, scalar("inner", x, x), scalar("trace", x**2), scalar("trace", x * x)
            if side in squares and (constant(target) or 0) > 0:
                return relation("==", norm, call("sqrt", target))
    return equation


def _is_steerable(term: Term) -> bool:
    return any(v.sort is term.sort and is_affine(term, v) for v in term.variables)


def _domains(claim: Claim, compound: bool) -> Iterable[Term]:
    """What the roots and logarithms of a claim ask of their arguments."""
    for term in valued(claim.program):
        power = constant(term.args[1]) if term.op == "pow" else Fraction(1)
        is_root = term.op == "sqrt" or (power is not None and power.denominator > 1)
        varies = term.op == "pow" and term.args[1].variables
        if not is_root and term.op not in ("log", "nt", "cond") and not varies:
            continue
        op = "<=" if is_root and power is not None and power > 0 else "<"
        for argument in term.args[: 2 if term.op == "nt" else 1]:
            if compound or argument.op == "var":
                yield relation(op, zero(argument.sort), argument)


def _eigenvalue_roots(equation: Term) -> tuple[fmpq, ...]:
    """The simple rational roots of an equation that speaks of each eigenvalue on its own."""
    terms = subterms(equation.args)
    if len(equation.variables) != 1 or equation.args[0].sort is not Sort.ELEMENT:
        return ()
    if any(t.sort is not Sort.ELEMENT and constant(t) is None for t in terms):
        return ()
    roots = []
    for value in _LIKELY_ROOTS:
        with suppress(UndefinedError, UncomputableError):
            point = dict.fromkeys(equation.variables, as_scalar(QQ, value))
            values = evaluate(terms, SCALARS, QQ, point)
            if values[equation.args[0]] == values[equation.args[1]]:
                roots.append(value)
    return tuple(roots)


def _transitive(relations: list[Term]) -> list[Term]:
    """With a ≤ c wherever a ≤ b ≤ c, so that the first of a chain leaves room for the rest."""
    known = list(relations)
    links = [link for link in relations if link.op in ("<", "<=")]
    for first in known:  # It grows as it is read.
        for second in links if first.op in ("<", "<=") else ():
            if first.args[1] is second.args[0] and first.args[1].variables:
                op = "<" if "<" in (first.op, second.op) else "<="
                implied = relation(op, first.args[0], second.args[1])
                if implied not in known and len(known) < len(relations) + _MAX_IMPLIED:
                    known.append(implied)
    return known
