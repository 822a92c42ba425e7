"""Candidates from z3: the claim on a small orthant, as a formula about a few real numbers."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
import z3
from flint import fmpq

from algebras import Algebra
from algebras.domains.rationals import QQ
from algebras.families.orthant import Orthant
from verify.lemmas.hunt.recognition import BITS, recognised
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.indices import FOLDS, instance, valued
from verify.lemmas.language.lowering import atoms
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.language.values.decision import fineness
from verify.lemmas.language.values.evaluation import Value, fixed_number
from verify.lemmas.sample.construction import point_of

Formula: TypeAlias = Any

MAX_RANK = 3
_RLIMIT = 150_000
_MAX_DEGREE = 12
_MAX_UNKNOWNS = 12
_MAX_SIZE = 5000
"""The degree to the power of the unknowns, since rlimit does not count all polynomial work."""
_MAX_DIGITS = 1000
"""The degree times the digits of a constant: nor does it count the isolating of roots."""


class _Inexpressible(Exception):
    """Such as a logarithm."""


def model(claim: Claim, space: Algebra, *, violating: bool) -> dict[Term, Value] | None:
    """An exact point that should meet the hypotheses, and break a conclusion if `violating`."""
    if not isinstance(space, Orthant) or space.rank > MAX_RANK:
        return None
    reader = _Reader(space)
    try:
        for term in valued(claim.program):
            reader.entries(term)
        goal = [z3.Not(reader.all_of(claim.conclusions))] if violating else []
        solver = z3.Tactic("qfnra-nlsat", reader.context).solver()
        solver.set(rlimit=_RLIMIT)
        solver.add(reader.all_of(claim.hypotheses), *goal)
        solver.add(*reader.conditions)
        degree = _degree(z3.And(*solver.assertions(), reader.context), {})
        too_long = degree > 1 and degree * fineness(claim) > _MAX_DIGITS
        if too_long or degree ** max(reader.unknowns, 2) > _MAX_SIZE or solver.check() != z3.sat:
            return None
        found = solver.model()
    except (_Inexpressible, RecursionError, z3.Z3Exception):
        return None
    point = {}
    for variable in claim.variables:
        numbers = [found.eval(x, model_completion=True) for x in reader.entries(variable)]
        row = QQ.array([_fraction(number) for number in numbers])
        if variable.sort in (Sort.OPERATOR, Sort.SUBSPACE):
            row = (QQ.eye(space.dim) * row).ravel()
        point[variable] = point_of(space, variable, QQ, row)
    return recognised(point)


def _degree(formula: Formula, known: dict[int, int]) -> int:
    if (key := formula.get_id()) not in known:
        parts = [_degree(part, known) for part in formula.children()]
        leaf = int(z3.is_real(formula) and not z3.is_rational_value(formula))
        known[key] = sum(parts) if z3.is_mul(formula) else max(parts, default=leaf)
    return known[key]


def _fraction(number: Formula) -> fmpq:
    near = number if z3.is_rational_value(number) else number.approx(BITS * 3 // 10)
    return fmpq(near.numerator_as_long(), near.denominator_as_long())


class _Reader:
    """A scalar is one entry, and anything else its diagonal."""

    def __init__(self, space: Algebra) -> None:
        self.space, self.context = space, z3.Context()
        self.conditions: list[Formula] = []
        self.unknowns = 0
        self.entries = cache(self._entries)

    def all_of(self, statements: Iterable[Term]) -> Formula:
        parts = [self._atom(atom) for statement in statements for atom in atoms(statement)]
        return z3.And(*parts, self.context)

    def _atom(self, atom: Term) -> Formula:
        if atom.op in ("or", "iff"):
            left, right = (self.all_of([side]) for side in atom.args)
            return z3.Or(left, right) if atom.op == "or" else left == right
        if atom.args[0].op == "round":
            [k] = self.entries(atom.args[1])
            whole = z3.Or(*(k == place for place in self._places()))
            return whole if atom.op == "==" else z3.Not(whole)
        pairs = list(zip(*map(self.entries, atom.args), strict=True))
        if atom.op == "!=":
            return z3.Or(*(a != b for a, b in pairs))
        return z3.And(*({"<": a < b, "<=": a <= b, "==": a == b}[atom.op] for a, b in pairs))

    def _entries(self, term: Term) -> Any:
        size = 1 if term.sort is Sort.SCALAR else self.space.dim
        result = np.empty(size, dtype=object)
        result[:] = self._fold(term) if term.op in FOLDS else self._computed(term, size)
        return result

    def _computed(self, term: Term, size: int) -> Any:
        match term.op, [self.entries(arg) for arg in term.args]:
            case "var", _:
                return [self._variable(term.sort) for _ in range(size)]
            case "number" | "r" | "dim" | "e" | "I", _:
                value = {"number": term.value, "e": 1, "I": 1}.get(term.op, self.space.rank)
                return [self._number(value)] * size
            case "add" | "sub", [a, b]:
                return a + b if term.op == "add" else a - b
            case "neg" | "perp", [a]:
                return -a if term.op == "neg" else 1 - a
            case "mul" | "apply" | "triple" | "L", factors:
                return math.prod(factors)
            case "Q", factors:
                return factors[0] * factors[-1]
            case "quad", [x, y]:
                return x * x * y
            case "div", [a, b]:
                return a * self._power(b, Fraction(-1))
            case "lyap", [x, w]:
                return w * self._power(x, Fraction(-1))
            case "inv" | "sqrt", [a]:
                return self._power(a, Fraction(-1) if term.op == "inv" else Fraction(1, 2))
            case "pow", [a, _]:
                return self._power(a, fixed_number(term.args[1], self.space))
            case "nt", [x, s]:
                self.conditions += [entry > 0 for entry in x]
                return x * self._power(x * s, Fraction(-1, 2))
            case "abs" | "pos", [a]:
                return [_larger(entry, -entry * int(term.op == "abs")) for entry in a]
            case _, args:
                return [self._measure(term.op, args)]

    def _measure(self, op: str, args: list[Any]) -> Formula:
        match op, args:
            case "trace" | "inner", _:
                return np.sum(math.prod(args))
            case "det", [x]:
                return x.prod()
            case "norm", [x]:
                return self._power([(x * x).sum()], Fraction(1, 2))[0]
            case "norm2", [x]:
                return reduce(_larger, [*x, *-x])
            case "lmax" | "max" | "lmin" | "min", _:
                sign = 1 if "max" in op else -1
                return reduce(_larger, np.concatenate(args) * sign) * sign
            case "cond", [x]:
                self.conditions += [entry > 0 for entry in x]
                return _descending(x)[0] * self._power(_descending(x)[-1:], Fraction(-1))[0]
            case "eiginner", [x, y]:
                return sum(a * b for a, b in zip(_descending(x), _descending(y), strict=True))
            case "eig", [x, [k]]:
                return sum(z3.If(k == j + 1, t, t * 0) for j, t in enumerate(_descending(x)))
            case "rank", [x]:
                return sum(z3.If(entry == 0, self._number(0), self._number(1)) for entry in x)
        raise _Inexpressible

    def _fold(self, term: Term) -> list[Formula]:
        ends = [fixed_number(end, self.space) for end in term.args[2:]]
        [low], [high] = map(self.entries, term.args[2:])
        neutral = self._number(int(term.op == "prod"))
        parts = [
            z3.If(z3.And(low <= k, k <= high), self.entries(instance(term, k))[0], neutral)
            for k in self._places()
            if (ends[0] is None or ends[0] <= k) and (ends[1] is None or k <= ends[1])
        ]
        return [math.prod(parts, start=neutral) if term.op == "prod" else sum(parts, neutral)]

    def _places(self) -> range:
        return range(2 * self.space.rank + 1)

    def _power(self, bases: Iterable[Formula], exponent: Fraction | None) -> Any:
        if exponent is None or max(abs(exponent.numerator), exponent.denominator) > _MAX_DEGREE:
            raise _Inexpressible
        images = []
        for base in bases:
            if exponent.denominator > 1:
                base, square = self._fresh(), base
                self.conditions += [base >= 0, math.prod([base] * exponent.denominator) == square]
            if exponent < 0:
                base, inverted = self._fresh(), base
                self.conditions.append(base * inverted == 1)
            images.append(math.prod([base] * abs(exponent.numerator), start=self._number(1)))
        return np.fromiter(images, object, len(images))

    def _variable(self, sort: Sort) -> Formula:
        entry = self._fresh()
        if sort in (Sort.OPERATOR, Sort.SUBSPACE):
            self.conditions.append(entry > 0 if sort is Sort.OPERATOR else entry * entry == entry)
        return entry

    def _fresh(self) -> Formula:
        self.unknowns += 1
        if self.unknowns > _MAX_UNKNOWNS:
            raise _Inexpressible
        return z3.Real(f"u{self.unknowns}", self.context)

    def _number(self, value: Fraction | int) -> Formula:
        return z3.RealVal(str(fmpq(value.numerator, value.denominator)), self.context)


def _larger(a: Formula, b: Formula) -> Formula:
    return z3.If(a >= b, a, b)


def _descending(entries: Iterable[Formula]) -> list[Formula]:
    row = list(entries)
    for i, j in combinations(range(len(row)), 2):
        row[i], row[j] = _larger(row[i], row[j]), -_larger(-row[i], -row[j])
    return row
