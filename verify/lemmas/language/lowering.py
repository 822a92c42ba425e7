"""Applying operators without building them. A lowered term is defined where the original is."""

from functools import lru_cache, partial, reduce

from verify.lemmas.language.terms import (
    ONE,
    RANK,
    ZERO,
    Sort,
    Term,
    call,
    constant,
    element,
    is_zero,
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
    """The same relation as a conjunction of `<=`, `<`, `==`, `!=`, `or` and `iff`, lowered."""
    statement = lowered(statement)
    match statement.op, statement.args:
        case "and", parts:
            return [atom for part in parts for atom in atoms(part)]
        case "not", [denied]:
            options = [_opposite(atom) for atom in atoms(denied)]
            return atoms(reduce(partial(relation, "or"), options))
        case "in_cone" | "in_interior", [x]:
            return [relation("<=" if statement.op == "in_cone" else "<", zero(x.sort), x)]
        case ">=" | ">", [a, b]:
            return [relation(statement.op.replace(">", "<"), b, a)]
        case "commute", [x, y]:
            return [relation("==", element("quad", x, y), (x * x) * y)]
        case "in_subspace", [x, subspace]:
            return [relation("==", element("apply", subspace, x), x)]
        case "index", [k, low, high]:
            whole = relation("==", scalar("round", k), k)
            return [whole, relation("<=", low, k), relation("<=", k, high)]
        case "neighbourhood", [x, s, gamma]:
            floor = (ONE - gamma) * scalar("inner", x, s) / RANK
            return [
                *(relation("<", zero(Sort.ELEMENT), member) for member in (x, s)),
                relation("<", ZERO, gamma),
                relation("<", gamma, ONE),
                relation("<=", floor * call("inv", x), s),
            ]
    return [statement]


def is_closed(atom: Term) -> bool:
    """Whether it holds at every tie."""
    if atom.op == "or":
        return all(is_closed(inner) for side in atom.args for inner in atoms(side))
    return atom.op in ("<=", "==")


def _opposite(atom: Term) -> Term:
    a, b = atom.args
    match atom.op:
        case "or":
            return relation("and", relation("not", a), relation("not", b))
        case "iff":
            return relation("iff", a, relation("not", b))
        case "==" | "!=":
            return relation("!=" if atom.op == "==" else "==", a, b)
    if a.sort is not Sort.SCALAR:
        a, b = ZERO, scalar("lmin", b if is_zero(a) else b - a)
    return relation("<" if atom.op == "<=" else "<=", b, a)
