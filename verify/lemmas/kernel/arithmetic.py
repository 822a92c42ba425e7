"""Relations as formulas of real arithmetic, for z3.

A trace, an extreme eigenvalue or anything else that arithmetic cannot see into becomes an
unknown, with constraints that are true of it. Every term that comes here is defined.
"""

import operator
from collections.abc import Hashable
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from typing import Any

import z3

from verify.lemmas.kernel.frames import Frames
from verify.lemmas.kernel.free_algebra import Word, trace_transfers
from verify.lemmas.kernel.identities import Identities, expansion_reason
from verify.lemmas.kernel.letters import as_power, letterings
from verify.lemmas.kernel.scope import OutOfReach, Reason, because
from verify.lemmas.language.terms import (
    IDENTITY,
    ONE,
    RANK,
    E,
    Sort,
    Term,
    subterms,
    unit,
    zero,
)

Formula = Any
_COMPARE = {
    **{"==": operator.eq, "!=": operator.ne, "<=": operator.le},
    **{"<": operator.lt, ">=": operator.ge, ">": operator.gt},
}
_MAX_POWER = 12
_MAX_TRACE_TERMS = 200


class Arithmetic:
    def __init__(self, identities: Identities, frames: Frames) -> None:
        self.identities, self.frames = identities, frames
        self.context = z3.Context()
        self.constraints: list[tuple[Formula, Reason]] = []
        self.grounds = Reason()
        """What the translation itself rests on, whichever constraints are used."""
        self.extremes: dict[tuple[Term, str], Formula] = {}
        self._unknowns: dict[Hashable, Formula] = {}
        self._reals: dict[Term, Formula] = {}
        self._arguments: list[Formula] = []

    def formula(self, statement: Term) -> Formula:
        match statement.op, statement.args:
            case "and", parts:
                return z3.And(*map(self.formula, parts))
            case "iff", [left, right]:
                return self.formula(left) == self.formula(right)
            case "implies", [*premises, conclusion]:
                return z3.Or(self.formula(conclusion), *(z3.Not(self.formula(p)) for p in premises))
            case "in_cone", [x]:
                return self.extreme(x, "lmin") >= 0
            case "in_interior", [x]:
                return self.extreme(x, "lmin") > 0
            case op, [a, b] if op in _COMPARE and a.sort is Sort.SCALAR:
                return _COMPARE[op](self.real(a), self.real(b))
            case "<=" | "<", [a, b]:
                return _COMPARE[statement.op](0, self.extreme(difference(b, a), "lmin"))
            case ">=" | ">", [a, b]:
                return _COMPARE[statement.op](self.extreme(difference(a, b), "lmin"), 0)
            case "==" | "!=", [a, b] if self.frames.self_adjoint(gap := difference(a, b)):
                equal = z3.And(self.extreme(gap, "lmin") == 0, self.extreme(gap, "lmax") == 0)
                return equal if statement.op == "==" else z3.Not(equal)
        return self.unknown(statement) > 0

    def real(self, term: Term) -> Formula:
        if term not in self._reals:
            self._reals[term] = self._real(term)
        return self._reals[term]

    def number(self, value: Fraction | int) -> Formula:
        if max(value.numerator.bit_length(), value.denominator.bit_length()) > 10_000:
            raise OutOfReach("a number is too long for the solver")
        return z3.RealVal(str(value), self.context)

    def unknown(self, key: Hashable) -> Formula:
        if key not in self._unknowns:
            self._unknowns[key] = z3.Real(f"v{len(self._unknowns)}", self.context)
        return self._unknowns[key]

    def require(self, formula: Formula, reason: Reason | None = None) -> None:
        self.constraints.append((formula, reason or Reason()))

    def elementary(self, term: Term, args: list[Formula]) -> Formula | None:
        """An operation of real arithmetic on the given values; None for any other."""
        if term.op != "norm" and (power := as_power(term)):
            return self.power(args[0], power[1])
        match term.op, args:
            case "add" | "sub" | "mul" | "neg", _:
                return getattr(operator, term.op)(*args)
            case "div", [a, b]:
                return a * self.power(b, Fraction(-1))
            case "abs" | "pos", [a]:
                return z3.If(a >= 0, a, -a if term.op == "abs" else self.number(0))
            case "min" | "max", _:
                return reduce(lambda a, b: z3.If((a <= b) == (term.op == "min"), a, b), args)
            case "exp" | "log", [a]:
                value = self._image(term.op, a)
                bounds = [value > 0, value >= 1 + a] if term.op == "exp" else [value <= a - 1]
                self.require(z3.And(*bounds), because("", "exp-log"))
                return value
        return None

    def power(self, base: Formula, exponent: Fraction) -> Formula:
        count, degree = abs(exponent.numerator), exponent.denominator
        if max(count, degree) > _MAX_POWER:
            raise OutOfReach("a power is too high for the solver")
        if degree > 1:
            root = self._image(f"root {degree}", base)
            self.require(z3.And(root >= 0, z3.Product([root] * degree) == base))
            base = root
        if exponent < 0 and z3.is_rational_value(base):
            base = z3.simplify(1 / base)
        elif exponent < 0:
            inverse = self._image("inverse", base)
            self.require(inverse * base == 1)
            base = inverse
        return reduce(operator.mul, [base] * count) if count else self.number(1)

    def extreme(self, term: Term, side: str) -> Formula:
        """lmin or lmax of an element, or of a self-adjoint operator."""
        self.grounds += because("", "spectral-theorem")
        other = "lmax" if side == "lmin" else "lmin"
        match term.op, term.args:
            case "e" | "I", _:
                return self.number(1)
            case "neg", [x]:
                return -self.extreme(x, other)
            case "add" | "sub", [x, shift] if _is_multiple_of_unit(shift):
                return self.elementary(term, [self.extreme(x, side), self.extreme(shift, side)])
            case "add" | "sub", [shift, x] if _is_multiple_of_unit(shift):
                rest = self.extreme(x, side if term.op == "add" else other)
                return self.elementary(term, [self.extreme(shift, side), rest])
            case "mul", [t, x] if t.sort is Sort.SCALAR and x is unit(x.sort):
                return self.real(t)
        if (term, side) not in self.extremes:
            self.extremes[term, side] = self.unknown((side, term))
            if (term, other) in self.extremes:
                self.require(self.extremes[term, "lmin"] <= self.extremes[term, "lmax"])
            for part in subterms([term]):
                if part.op in ("lmin", "lmax", "norm2", "cond"):
                    self.real(part)
        return self.extremes[term, side]

    def _image(self, function: str, argument: Formula) -> Formula:
        self._arguments.append(argument)  # z3 reuses the id of a formula that is dropped.
        return self.unknown((function, argument.get_id()))

    def _real(self, term: Term) -> Formula:
        match term.op, term.args:
            case "number", _:
                return self.number(term.value)
            case "r" | "dim", _:
                return self._size(term)
            case "trace", [x]:
                return self._trace(x)
            case "inner", [x, y]:
                return self._trace(x * y)
            case "norm", [x]:
                return self.power(self._trace(x * x), Fraction(1, 2))
            case "lmin" | "lmax", [x]:
                return self.extreme(x, term.op)
            case "eig", [x, index] if index in (ONE, RANK):
                return self.extreme(x, "lmax" if index is ONE else "lmin")
            case "norm2", [x]:
                top, bottom = self.extreme(x, "lmax"), self.extreme(x, "lmin")
                return z3.If(top >= -bottom, top, -bottom)
            case "cond", [x]:
                return self.extreme(x, "lmax") * self.power(self.extreme(x, "lmin"), Fraction(-1))
        if all(arg.sort is Sort.SCALAR for arg in term.args):
            value = self.elementary(term, [self.real(arg) for arg in term.args])
            if value is not None:
                return value
        return self.unknown(term)

    def _size(self, term: Term) -> Formula:
        space = self.identities.scope.space
        if space is not None:
            return self.number(space.rank if term is RANK else space.dim)
        size = self.unknown(term)
        self.require(z3.Or(size == 1, size >= 2) if term is RANK else size >= self.real(RANK))
        return size

    def _trace(self, x: Term) -> Formula:
        """Tied to other traces through the necklaces that they share."""
        value = self.unknown(("trace", x))
        albert = self.identities.scope.includes_albert
        for lettering in letterings(x):
            with suppress(OutOfReach):
                lettered = lettering(x)
                if albert and not trace_transfers(lettered):
                    continue
                terms = self.identities.free.trace(lettered)
                if len(terms) <= _MAX_TRACE_TERMS:
                    parts = [self._monomial(*key, factor) for key, factor in terms.items()]
                    reason = Reason(facts=expansion_reason(x, traced=True).facts)
                    reason += because("", *(["shirshov-cohn"] if albert else []))
                    self.require(value == z3.Sum(self.number(0), *parts), reason)
        return value

    def _monomial(self, scalars: Word, necklace: Word, factor: Fraction) -> Formula:
        bases = self.identities.free.bases
        powers = [self.power(self.real(bases[k]), Fraction(exponent)) for k, exponent in scalars]
        trace = self.unknown(("necklace", necklace)) if necklace else self.real(RANK)
        return z3.Product(self.number(factor), trace, *powers)


def difference(a: Term, b: Term) -> Term:
    return a if b is zero(b.sort) else a - b


def _is_multiple_of_unit(term: Term) -> bool:
    scaled = term.op == "mul" and term.args[0].sort is Sort.SCALAR
    return (term.args[1] if scaled else term) in (E, IDENTITY)
