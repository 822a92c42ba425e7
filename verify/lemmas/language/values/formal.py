"""Numbers with exp and log of rationals in them, kept as formulas so that a tie can be seen.

Only identities are used. So a formula that comes to nothing is zero, and any other says nothing.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import TypeAlias

from flint import fmpz

from algebras.domains.rationals import QQ
from verify.lemmas.language.terms import Term, constant, subterms
from verify.lemmas.language.values.evaluation import Value, is_diagonal

Monomial: TypeAlias = tuple[Fraction, tuple[int, ...]]
"""exp of a fraction, times the logarithms of some primes."""
Formula: TypeAlias = dict[Monomial, Fraction]

_ONE: Monomial = Fraction(0), ()
_OPERATIONS = ("add", "sub", "neg", "mul", "div", "inv", "pow", "exp", "log", "trace", "inner")
_MAX_BITS, _MAX_MONOMIALS, _MAX_POWER = 64, 64, 8


class _Unwritable(Exception):
    pass


def vanishing(root: Term, value: Callable[[Term], Value]) -> list[bool]:
    """Which entries of a scalar, or of an element of an orthant, are certainly zero."""
    terms = subterms([root])
    if not any(term.op in ("exp", "log") for term in terms):
        return [False]
    known: dict[Term, list[Formula]] = {}

    def entries(term: Term) -> list[Formula]:
        if term not in known:
            if not is_diagonal(own := value(term)):
                raise _Unwritable
            if own.domain == QQ:
                known[term] = [_sum([(_ONE, Fraction(int(x.p), int(x.q)))]) for x in own.coords]
            elif term.op in _OPERATIONS:
                known[term] = _computed(term, [entries(arg) for arg in term.args])
            else:
                raise _Unwritable
        return known[term]

    try:
        return [not formula for formula in entries(root)]
    except _Unwritable:
        return [False]


def _computed(term: Term, args: list[list[Formula]]) -> list[Formula]:
    size = max(map(len, args))
    rows = zip(*(arg * (size // len(arg)) for arg in args), strict=True)
    found = [_entry(term, *row) for row in rows]
    if term.op in ("trace", "inner"):
        return [_sum(pair for formula in found for pair in formula.items())]
    return found


def _entry(term: Term, *args: Formula) -> Formula:
    match term.op, args:
        case "trace", [a]:
            return a
        case "add", [a, b]:
            return _sum([*a.items(), *b.items()])
        case "sub", [a, b]:
            return _sum([*a.items(), *((key, -c) for key, c in b.items())])
        case "neg", [a]:
            return {key: -c for key, c in a.items()}
        case "mul" | "inner", [a, b]:
            return _product(a, b)
        case "inv" | "div", [*top, bottom]:
            exponent, factor = _single(bottom)
            return reduce(_product, top, {(-exponent, ()): 1 / factor})
        case "pow", [a, _] if (count := constant(term.args[1])) in range(1, _MAX_POWER):
            return reduce(_product, [a] * int(count or 0))
        case "exp", [a] if a.keys() <= {_ONE}:
            return {(a.get(_ONE, Fraction(0)), ()): Fraction(1)}
        case "log", [a]:
            exponent, factor = _single(a)
            primes = _logarithm(factor.numerator, 1) + _logarithm(factor.denominator, -1)
            return _sum([(_ONE, exponent), *primes])
    raise _Unwritable


def _single(formula: Formula) -> tuple[Fraction, Fraction]:
    """The q and the c of c·exp(q)."""
    match list(formula.items()):
        case [((exponent, ()), factor)]:
            return exponent, factor
    raise _Unwritable


def _logarithm(number: int, sign: int) -> list[tuple[Monomial, Fraction]]:
    if number < 1 or number.bit_length() > _MAX_BITS:
        raise _Unwritable
    return [((Fraction(0), (int(p),)), Fraction(sign * k)) for p, k in fmpz(number).factor()]


def _product(a: Formula, b: Formula) -> Formula:
    pairs = product(a.items(), b.items())
    return _sum(((p + q, tuple(sorted(u + v))), c * d) for ((p, u), c), ((q, v), d) in pairs)


def _sum(pairs: Iterable[tuple[Monomial, Fraction]]) -> Formula:
    total: Formula = {}
    for key, factor in pairs:
        total[key] = total.get(key, Fraction(0)) + factor
    if len(total) > _MAX_MONOMIALS:
        raise _Unwritable
    return {key: factor for key, factor in total.items() if factor}
