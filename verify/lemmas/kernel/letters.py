"""Terms as polynomials in letters.

A letter is a rational power of some term, whose inside is forgotten. An identity between
letters holds whatever they stand for, so forgetting is always sound. Every term that comes here
is defined, and so are the powers made from it.
"""

from fractions import Fraction

from verify.lemmas.language.terms import (
    E,
    Sort,
    Term,
    call,
    constant,
    number,
    scalar,
    subterms,
    unit,
)

_TWO = number(2)


class Lettering:
    """Rewrites lowered terms into numbers, e, letters, add, sub, neg and mul.

    A `sealed` term is a letter wherever it stands. A `concrete` lettering is for one algebra,
    and also keeps r, dim, trace, det, and inv of compound terms.
    """

    def __init__(self, sealed: frozenset[Term] = frozenset(), *, concrete: bool = False) -> None:
        self.sealed = sealed
        self.concrete = concrete
        self._done: dict[Term, Term] = {}

    def __call__(self, term: Term) -> Term:
        if term not in self._done:
            self._done[term] = _letter(term, 1) if term in self.sealed else self._rewrite(term)
        return self._done[term]

    def _rewrite(self, term: Term) -> Term:
        if power := as_power(term):
            return self._power(*power)
        match term.op, term.args:
            case "number" | "e" | "add" | "sub" | "neg" | "mul", args:
                return Term(term.op, term.sort, map(self, args), term.value)
            case "div", [a, b]:
                return self(a) * self._power(b, Fraction(-1))
            case "quad", [x, y]:
                return _quadratic(self(x), self(y))
            case "triple", args:
                x, z, y = map(self, args)
                return x * (z * y) + z * (x * y) - (x * z) * y
            case "r" | "dim" | "trace" | "det", args if self.concrete:
                return scalar(term.op, *map(self, args))
            case "inner", [x, y] if self.concrete:
                return scalar("trace", self(x) * self(y))
        return _letter(term, 1)

    def _power(self, base: Term, exponent: Fraction) -> Term:
        whole = exponent.denominator == 1
        if exponent == 0 or base is E:
            return unit(base.sort)
        sealed = base in self.sealed
        # (b^q)^p = b^(pq), unless an even q hides the sign of b from a root.
        if not sealed and (inner := as_power(base)) and (whole or inner[1] % 2 != 0):
            return self._power(inner[0], exponent * inner[1])
        if whole and exponent > 0:
            return _repeated(self(base), exponent.numerator)
        if whole and not sealed and (inverse := self._inverse(base)):
            return _repeated(inverse, -exponent.numerator)
        return _letter(base, exponent)

    def _inverse(self, term: Term) -> Term | None:
        """Each of these products is invertible only if its factors are."""

        def inverse(factor: Term) -> Term:
            return self._power(factor, Fraction(-1))

        match term.op, term.args:
            case "number", _ if term.value:
                return number(1 / term.value)
            case "neg", [a]:
                return -inverse(a)
            case "mul", [a, b] if Sort.SCALAR in (a.sort, b.sort):
                return inverse(a) * inverse(b)
            case "div", [a, b]:
                return inverse(a) * self(b)
            case "quad", [x, y]:
                return _quadratic(inverse(x), inverse(y))
        return call("inv", self(term)) if self.concrete else None


def as_power(term: Term) -> tuple[Term, Fraction] | None:
    """The base and the fixed exponent of a term that is a power."""
    match term.op, term.args:
        case "inv", [base]:
            return base, Fraction(-1)
        case "sqrt", [base]:
            return base, Fraction(1, 2)
        case "norm", [x]:
            return scalar("inner", x, x), Fraction(1, 2)
        case "pow", [base, exponent] if (value := constant(exponent)) is not None:
            return base, value
    return None


def letterings(term: Term) -> list[Lettering]:
    """One that opens everything, and one that keeps whole what stands under a root or inverse."""
    powers = [power for part in subterms([term]) if (power := as_power(part))]
    bases = frozenset(
        base
        for base, exponent in powers
        if (exponent < 0 or exponent.denominator > 1) and base.args and not as_power(base)
    )
    return [Lettering(), Lettering(bases)] if bases else [Lettering()]


def letters_of(lettered: Term) -> list[tuple[Term, Fraction]]:
    """The base and exponent of each letter."""
    return [term.value for term in subterms([lettered]) if term.op == "letter"]


def _letter(base: Term, exponent: Fraction | int) -> Term:
    return Term("letter", base.sort, value=(base, Fraction(exponent)))


def _quadratic(x: Term, y: Term) -> Term:
    return _TWO * (x * (x * y)) - (x * x) * y


def _repeated(factor: Term, count: int) -> Term:
    if count == 1:
        return factor
    half = _repeated(factor, count // 2)
    return half * half * factor if count % 2 else half * half
