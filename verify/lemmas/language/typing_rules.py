"""Which sorts each function and operator takes, and the limits on a term's size."""

from collections.abc import Container
from fractions import Fraction
from functools import lru_cache

from verify.lemmas.language.terms import (
    SPECTRAL_FUNCTIONS,
    ZERO,
    Sort,
    Term,
    constant,
    element,
    relation,
    subterms,
    zero,
)

MAX_DEPTH = 200
MAX_EXPONENT = 1000
MAX_DEGREE = 20_000
NOT_ASSOCIATIVE = "the Jordan product is not associative: write (x*y)*z or x*(y*z)"

_S, _E, _O = Sort.SCALAR, Sort.ELEMENT, Sort.OPERATOR
_SAME_SORT: dict[tuple[Sort, ...], Sort] = {(_S,): _S, (_E,): _E, (_O,): _O}

SIGNATURES: dict[str, dict[tuple[Sort, ...], Sort]] = {
    **dict.fromkeys(("inv", *SPECTRAL_FUNCTIONS), _SAME_SORT),
    **{name: {(_E,): _S} for name in ("trace", "det", "norm", "norm2")},
    **{name: {(_E,): _S, (_O,): _S} for name in ("lmin", "lmax", "cond")},
    **{name: {(_S,) * count: _S for count in range(2, 17)} for name in ("min", "max")},
    **{name: {(_E, _E): _S} for name in ("inner", "eiginner")},
    "eig": {(_E, _S): _S},
    "nt": {(_E, _E): _E},
    "L": {(_E,): _O},
    "Q": {(_E,): _O, (_E, _E): _O},
    "commute": {(_E, _E): Sort.RELATION},
}


class SortError(Exception):
    """The parser adds the place."""


def named(sort: Sort) -> str:
    return f"{'an' if sort in (_E, _O) else 'a'} {sort}"


def operand(term: Term) -> Term:
    if term.sort in (Sort.RELATION, Sort.SUBSPACE):
        raise SortError(f"{named(term.sort)} cannot stand inside a term")
    return term


def function_call(name: str, args: list[Term]) -> Term:
    for sorts, result in SIGNATURES[name].items():
        if len(sorts) == len(args):
            fitted = tuple(map(_fit, args, sorts))
            if tuple(arg.sort for arg in fitted) == sorts:
                if name == "eig":
                    _check_index(args[1])
                return Term(name, result, fitted)
    forms = " or ".join(f"({', '.join(sorts)})" for sorts in SIGNATURES[name])
    if name in ("min", "max"):
        forms = "2 to 16 scalars"
    if name == "eig" and len(args) == 2 and (index := _lone_element(args[1])):
        raise SortError(f"an index is a scalar; declare '{index} in 1..r'")
    raise SortError(f"{name} takes {forms}, not ({', '.join(arg.sort for arg in args)})")


def application(function: Term, args: list[Term]) -> Term:
    if function.sort is not _O:
        raise SortError(f"{named(function.sort)} cannot be applied; is a * missing?")
    if len(args) != 1 or _fit(args[0], _E).sort is not _E:
        raise SortError("an operator is applied to one element")
    return element("apply", function, _fit(args[0], _E))


def addition(sign: str, a: Term, b: Term) -> Term:
    a, b = _alike("add or subtract", a, b)
    return a + b if sign == "+" else a - b


def comparison(op: str, a: Term, b: Term) -> Term:
    return relation(op, *_alike("compare", a, b))


def multiplication(a: Term, b: Term) -> Term:
    if {operand(a).sort, operand(b).sort} == {_E, _O}:
        raise SortError("an operator is applied as Q(x)(y), and a composition as (A*B)(y)")
    return a * b


def division(a: Term, b: Term) -> Term:
    if b.sort is not _S:
        raise SortError(f"cannot divide by {named(b.sort)}; multiply by its inv")
    return a / b


def power(base: Term, exponent: Term) -> Term:
    if operand(base) and exponent.sort is not _S:
        raise SortError(f"an exponent is a scalar, not {named(exponent.sort)}")
    value = constant(exponent)
    if value is not None and (abs(value) > MAX_EXPONENT or value.denominator > MAX_EXPONENT):
        raise SortError(f"an exponent and its denominator are limited to {MAX_EXPONENT}")
    return base**exponent


def expect(term: Term, sort: Sort, context: str) -> Term:
    if _fit(term, sort).sort is not sort:
        raise SortError(f"{context} takes {named(sort)}, not {named(term.sort)}")
    return _fit(term, sort)


def within_limits(term: Term) -> Term:
    if term.depth > MAX_DEPTH:
        raise SortError(f"a term is limited to {MAX_DEPTH} operations, one inside the other")
    if _degree(term) > MAX_DEGREE:
        raise SortError(f"a term is limited to degree {MAX_DEGREE}, with 64 bits counted as one")
    return term


def printed_size(root: Term, named_terms: Container[Term]) -> int:
    sizes: dict[Term, int] = {}
    for term in subterms([root]):
        sizes[term] = 1 if term in named_terms else 1 + sum(sizes[arg] for arg in term.args)
    return sizes[root]


def _fit(term: Term, sort: Sort) -> Term:
    return zero(sort) if term is ZERO else term


def _alike(verb: str, a: Term, b: Term) -> tuple[Term, Term]:
    a, b = _fit(a, b.sort), _fit(b, a.sort)
    if a.sort is not b.sort:
        hint = ""
        if _S in (a.sort, b.sort):
            hint = f"; multiply the scalar by {'e' if _E in (a.sort, b.sort) else 'I'}"
            if name := _lone_element(a) or _lone_element(b):
                hint += f", or declare '{name} in R' if {name} is a scalar"
        elif "I" in (a.op, b.op):
            hint = "; the identity element is e"
        raise SortError(f"cannot {verb} {named(a.sort)} and {named(b.sort)}{hint}")
    return a, b


def _lone_element(term: Term) -> str | None:
    """A name that makes a sum or a product an element, and may be meant as a scalar."""
    if term.sort is not _E:
        return None
    if term.op == "var":
        return str(term.value)
    names = {_lone_element(arg) for arg in term.args if arg.sort is _E and term.depth < 6}
    return names.pop() if len(names) == 1 else None


def _check_index(index: Term) -> None:
    value = constant(index)
    if value is not None and (value < 1 or value.denominator != 1):
        raise SortError("eig counts eigenvalues 1, 2, …, r")


@lru_cache(maxsize=65536)
def _degree(term: Term) -> Fraction:
    """How many times longer than its inputs an exact value can get."""
    if term.op == "number":
        return Fraction(term.value.numerator.bit_length() + term.value.denominator.bit_length(), 64)
    degrees = [_degree(arg) for arg in term.args] or [Fraction(1)]
    if term.op == "pow":
        exponent = constant(term.args[1])
        return degrees[0] * (16 if exponent is None else max(Fraction(1), abs(exponent)))
    if term.op in ("mul", "div", "apply", "inner", "eiginner", "nt"):
        return sum(degrees, Fraction(0))
    return max(degrees) * {"Q": 2, "det": 4, "prod": 4}.get(term.op, 1)
