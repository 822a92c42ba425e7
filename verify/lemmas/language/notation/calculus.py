"""A scalar formula in one variable: its derivative, and its value at an element."""

from functools import reduce

from verify.lemmas.language.terms import (
    ONE,
    SPECTRAL_FUNCTIONS,
    ZERO,
    E,
    Sort,
    Term,
    call,
    constant,
    number,
    scalar,
    subterms,
)
from verify.lemmas.language.typing_rules import SortError

_TWO = number(2)


def lifted(formula: Term, variable: Term, x: Term) -> Term:
    """The element that has the frame of x, and the formula's values at its eigenvalues."""
    images = {variable: x}
    for term in _dependent(formula, variable):
        args = [images.get(arg, arg) for arg in term.args]
        match term.op, args:
            case "add" | "sub" | "neg", _:
                images[term] = Term(term.op, Sort.ELEMENT, map(_as_element, args))
            case "mul", [a, b]:
                images[term] = a * b
            case "div", [a, b]:
                images[term] = a / b if b.sort is Sort.SCALAR else _times(a, call("inv", b))
            case "pow", [a, b]:
                images[term] = a**b if b.sort is Sort.SCALAR else call("exp", call("log", a) * b)
            case "max", _:
                images[term] = reduce(lambda a, b: b + call("pos", a - b), map(_as_element, args))
            case "min", _:
                images[term] = reduce(lambda a, b: a - call("pos", a - b), map(_as_element, args))
            case name, [a] if name in ("inv", *SPECTRAL_FUNCTIONS):
                images[term] = call(name, a)
            case _:
                raise SortError(f"a function that holds {term.op} does not act on eigenvalues")
    return _as_element(images.get(formula, formula))


def derivative(formula: Term, variable: Term) -> Term:
    """It is undefined at the corners of abs, pos, min and max."""
    slopes = {variable: ONE}
    for term in _dependent(formula, variable):
        slopes[term] = _slope(term, [slopes.get(arg, ZERO) for arg in term.args])
    return slopes.get(formula, ZERO)


def _slope(term: Term, slopes: list[Term]) -> Term:
    match term.op, term.args, slopes:
        case "add", _, [da, db]:
            return _plus(da, db)
        case "sub", _, [da, db]:
            return _plus(da, _negated(db))
        case "neg", _, [da]:
            return _negated(da)
        case "mul", [a, b], [da, db]:
            return _plus(_times(da, b), _times(a, db))
        case "div", [a, b], [da, db]:
            return _plus(_over(da, b), _negated(_over(_times(a, db), b**2)))
        case "pow", [a, b], [da, db] if db is ZERO:
            return _times(_times(b, _lowered_power(a, b)), da)
        case "pow", [a, b], [da, db]:
            return _times(term, _plus(_times(db, call("log", a)), _over(_times(b, da), a)))
        case "inv", [a], [da]:
            return _negated(_over(da, a**2))
        case "sqrt", _, [da]:
            return _over(da, _TWO * term)
        case "exp", _, [da]:
            return _times(term, da)
        case "log", [a], [da]:
            return _over(da, a)
        case "abs" | "pos", [a], [da]:
            return _times(term / a, da)
        case "max" | "min", [a, b], [da, db]:
            weight = call("pos", a - b if term.op == "max" else b - a) / call("abs", a - b)
            return _plus(db, _times(weight, _plus(da, _negated(db))))
        case "sum", [_, *limits], [body, *others] if all(other is ZERO for other in others):
            return scalar("sum", body, *limits)
    raise SortError(f"diff cannot differentiate this {term.op}")


def _dependent(formula: Term, variable: Term) -> list[Term]:
    found = [term for term in subterms([formula]) if term.args and variable in term.variables]
    if any(term.sort is not Sort.SCALAR for term in [formula, *found]):
        raise SortError("this needs a function from scalars to scalars")
    return found


def _as_element(term: Term) -> Term:
    return _times(term, E) if term.sort is Sort.SCALAR else term


def _lowered_power(base: Term, exponent: Term) -> Term:
    value = constant(exponent)
    if value is None:
        return base ** (exponent - ONE)
    if value in (0, 1, 2):
        return base if value == 2 else ONE
    size = number(abs(value.numerator - value.denominator))
    size = size if value > 1 else -size
    return base ** _over(size, number(value.denominator))


def _plus(a: Term, b: Term) -> Term:
    if a is ZERO or b is ZERO:
        return b if a is ZERO else a
    return a - b.args[0] if b.op == "neg" else a + b


def _negated(a: Term) -> Term:
    return a if a is ZERO else a.args[0] if a.op == "neg" else -a


def _times(a: Term, b: Term) -> Term:
    if ZERO in (a, b) and a.sort is b.sort:
        return ZERO
    return b if a is ONE else a if b is ONE else a * b


def _over(a: Term, b: Term) -> Term:
    if a.op == "mul" and a.args[0] is b and constant(b):
        return a.args[1]
    return a if a is ZERO or b is ONE else a / b
