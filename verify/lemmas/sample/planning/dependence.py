"""How a lowered term depends on one variable: affinely, homogeneously, or invertibly."""

import math
from fractions import Fraction
from functools import lru_cache

from verify.lemmas.language.lowering import applied
from verify.lemmas.language.terms import (
    ONE,
    ZERO,
    Sort,
    Term,
    call,
    constant,
    element,
    is_zero,
    substitute,
    zero,
)

_MULTILINEAR = ("mul", "inner", "triple", "apply", "trace", "neg", "L")
_DEGREE_KEEPING = ("add", "sub", "min", "max", "abs", "pos", "norm", "norm2", "lmin", "lmax")


def is_affine(term: Term, unknown: Term) -> bool:
    return _polynomial_degree(term, unknown) == 1


@lru_cache(maxsize=16384)
def _polynomial_degree(term: Term, unknown: Term) -> float:
    if unknown not in term.variables or term is unknown:
        return term is unknown
    degrees = [_polynomial_degree(arg, unknown) for arg in term.args]
    match term.op, degrees:
        case "add" | "sub" | "==" | "<=" | "<", _:
            return max(degrees)
        case ("div", [degree, 0]) | ("lyap" | "quad", [0, degree]):
            return degree
        case "Q", [_, _]:
            return sum(degrees)
        case "sum", [degree, 0, 0, 0]:
            return degree
    return sum(degrees) if term.op in _MULTILINEAR else math.inf


@lru_cache(maxsize=16384)
def homogeneity(term: Term, unknown: Term) -> Fraction | None:
    """The k such that scaling the variable by t > 0 scales the term by t^k, if there is one."""
    if unknown not in term.variables or term is unknown:
        return Fraction(term is unknown)
    found = [homogeneity(arg, unknown) for arg in term.args]
    degrees = [degree for degree in found if degree is not None]
    if len(degrees) < len(found):
        return None
    match term.op, degrees:
        case "div", [a, b]:
            return a - b
        case "lyap", [a, b]:
            return b - a
        case "quad", [a, b]:
            return 2 * a + b
        case "Q", _:
            return degrees[0] + degrees[-1]
        case "eiginner", [a, b]:
            return a + b
        case ("eig", [a, _]) | ("sum", [a, *_]):
            return a
        case "inv", [a]:
            return -a
        case "sqrt", [a]:
            return a / 2
        case "nt", [a, b]:
            return (a - b) / 2
        case "pow", [a, _] if (exponent := constant(term.args[1])) is not None:
            return a * exponent
    if term.op in _MULTILINEAR:
        return sum(degrees, Fraction(0))
    return degrees[0] if term.op in _DEGREE_KEEPING and len(set(degrees)) == 1 else None


@lru_cache(maxsize=4096)
def isolated(equation: Term, unknown: Term) -> Term | None:
    """A formula for a variable that occurs once, by undoing each operation around it."""
    side, target = equation.args if unknown in equation.args[0].variables else equation.args[::-1]
    if unknown in target.variables:
        return None
    while side is not unknown:
        places = [k for k, arg in enumerate(side.args) if unknown in arg.variables]
        if len(places) != 1 or side.args[places[0]].sort is not side.sort:
            return None
        undone = _undone(side, places[0], target)
        if undone is None:
            return None
        side, target = side.args[places[0]], undone
    return target


@lru_cache(maxsize=4096)
def collected(equation: Term, unknown: Term) -> Term | None:
    """A formula for a variable that may occur often, if it is only added and scaled."""
    difference = equation.args[0] - equation.args[1]
    if difference.sort is not unknown.sort or not is_affine(equation, unknown):
        return None
    rest = substitute(difference, {unknown: zero(unknown.sort)})
    if unknown.sort is Sort.SCALAR:
        return rest / (rest - substitute(difference, {unknown: ONE}))
    factor = _coefficient(difference, unknown)
    return None if factor is None or constant(factor) == 0 else -rest / factor


def direction(equation: Term, unknown: Term) -> Term:
    """What a linear equation fixes of a variable. Two that fix the same seldom agree."""
    side = equation.args[0]
    if side.op == "apply" and side.args[0].sort is Sort.SUBSPACE:
        return side.args[0]
    if side.op == "inner":
        for own, other in (side.args, side.args[::-1]):
            if unknown not in other.variables and _coefficient(own, unknown):
                return other
    return equation


def _coefficient(term: Term, unknown: Term) -> Term | None:
    if term is unknown or unknown not in term.variables:
        return ONE if term is unknown else ZERO
    if term.op not in ("add", "sub", "neg", "mul", "div"):
        return None
    scalars = [arg for arg in term.args if arg.sort is Sort.SCALAR]
    if any(unknown in arg.variables for arg in scalars) or (term.op == "mul" and not scalars):
        return None
    args = [arg if arg in scalars else _coefficient(arg, unknown) for arg in term.args]
    return None if None in args else Term(term.op, Sort.SCALAR, filter(None, args))


def _undone(side: Term, place: int, target: Term) -> Term | None:
    other = side.args[-1 - place]
    match side.op, place:
        case "add", _:
            return target - other
        case "sub", _:
            return other - target if place else target + other
        case "neg", _:
            return -target
        case "inv", _:
            return call("inv", target)
        case "div", _:
            return other / target if place else other * target
        case "lyap", 1:
            return other * target
    if is_zero(target):  # The solutions that matter lie where the factor is singular.
        return None
    match side.op, place:
        case "mul", _:
            return target / other if other.sort is Sort.SCALAR else element("lyap", other, target)
        case "quad", 1:
            return element("quad", call("inv", other), target)
        case "apply", 1:
            return applied(call("inv", other), target)
    return None
