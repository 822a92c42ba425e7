"""Applying operators without building them. A lowered term is defined where the original is."""

from functools import lru_cache

from verify.lemmas.language.terms import (
    ONE,
    RANK,
    ZERO,
    Sort,
    Term,
    call,
    constant,
    element,
    rebuilt,
    relation,
    scalar,
    zero,
)

_MAX_STEPS = 64


@lru_cache(maxsize=4096)
def lowered(term: Term) -> Term:
    return rebuilt(term, lambda part: applied(*part.args) if part.op == "apply" else part)


def applied(operator: Term, y: Term) -> Term:
    """operator(y), through products of elements as far as the operator allows."""
    if _steps(operator) > _MAX_STEPS:
        return element("apply", operator, y)
    match operator.op, operator.args:
        case "I", _:
            return y
        case "L", [x]:
            return x * y
        case "Q", [x]:
            return element("quad", x, y)
        case "Q", [x, z]:
            return element("triple", x, z, y)
        case "add" | "sub" | "neg", parts:
            return element(operator.op, *(applied(part, y) for part in parts))
        case "mul", [a, b] if a.sort is b.sort:
            return applied(a, applied(b, y))
        case "mul", [a, b]:
            return a * applied(b, y) if a.sort is Sort.SCALAR else b * applied(a, y)
        case "div", [a, divisor]:
            return applied(a, y) / divisor
        case "inv", [a]:
            return _inverse_applied(a, y)
        case "pow", [a, _] if count := _count(operator):
            for _ in range(abs(count)):
                y = applied(a, y) if count > 0 else _inverse_applied(a, y)
            return y
    return element("apply", operator, y)


def _inverse_applied(operator: Term, y: Term) -> Term:
    match operator.op, operator.args:
        case "I", _:
            return y
        case "L", [x]:
            return element("lyap", x, y)
        case "Q", [x]:
            return element("quad", call("inv", x), y)
        case "mul", [a, b] if a.sort is b.sort:
            return _inverse_applied(b, _inverse_applied(a, y))
    return element("apply", call("inv", operator), y)


def _count(power: Term) -> int:
    """The exponent if it is an integer, and otherwise 0."""
    exponent = constant(power.args[1])
    return exponent.numerator if exponent and exponent.denominator == 1 else 0


@lru_cache(maxsize=4096)
def _steps(operator: Term) -> int:
    inside = sum(_steps(arg) for arg in operator.args if arg.sort is Sort.OPERATOR)
    return max(1, inside * (abs(_count(operator)) if operator.op == "pow" else 1))


def atoms(statement: Term) -> list[Term]:
    """The same relation as a conjunction of `<=`, `<`, `==`, `!=` and `iff`, lowered."""
    statement = lowered(statement)
    match statement.op, statement.args:
        case "and", parts:
            return [atom for part in parts for atom in atoms(part)]
        case "in_cone" | "in_interior", [x]:
            return [relation("<=" if statement.op == "in_cone" else "<", zero(x.sort), x)]
        case ">=" | ">", [a, b]:
            return [relation(statement.op.replace(">", "<"), b, a)]
        case "commute", [x, y]:
            return [relation("==", element("quad", x, y), (x * x) * y)]
        case "neighbourhood", [x, s, gamma]:
            floor = (ONE - gamma) * scalar("inner", x, s) / RANK
            return [
                *(relation("<", zero(Sort.ELEMENT), member) for member in (x, s)),
                relation("<", ZERO, gamma),
                relation("<", gamma, ONE),
                relation("<=", floor * call("inv", x), s),
            ]
    return [statement]
