"""The value of a term at one place of a spectrum, and the derivative of a scalar."""

from functools import cache

from verify.lemmas.kernel.checker.nodes import (
    ONE,
    ZERO,
    Node,
    Rejected,
    node,
    number,
    parts,
    require,
)
from verify.lemmas.kernel.checker.normal_form import Forms

POINTWISE = ("add", "sub", "neg", "mul", "div", "pow", "inv", "sqrt", "abs", "pos", "exp", "log")


def value_at(term: Node, family: Node, place: Node, sides: tuple[int, int], forms: Forms) -> Node:
    """In a frame of the family: an element's eigenvalue at side i, given as (i, i), or an
    operator's on the Peirce space of the sides (i, j)."""

    @cache
    def at(t: Node, i: int, j: int) -> Node:
        if t.sort == "s":
            return t
        forms.spend(len(family.args) // 4)
        for generator in family.args:
            if generator.sort == t.sort and forms(generator) == forms(t):
                return node("at", generator, place, number(i))
        match t.op, t.args:
            case "e" | "I", _:
                return ONE
            case "L" | "Q", [x, *other] if family.args[0].sort == "e":
                y = other[0] if other else x if t.op == "Q" else node("e")
                return (at(x, i, i) * at(y, j, j) + at(x, j, j) * at(y, i, i)) / number(2)
            case "apply", [operator, y]:
                return at(operator, i, i) * at(y, i, i)
            case "nt", [x, s]:
                return node("sqrt", at(x, i, i) / at(s, i, i))
            case op, args if op in POINTWISE:
                return node(op, *(at(arg, i, j) for arg in args))
        raise Rejected("a term is no function of the family")

    has_eigenvalue = sides[0] == sides[1] and family.args[0].sort == "e"
    require(term.sort == "o" or (term.sort == "e" and has_eigenvalue), "a term has no value there")
    return at(term, *sides)


def derivative(term: Node, by: Node) -> Node:
    """Where this is defined along with the term, the term is differentiable."""
    slopes = {by: ONE}
    for t in parts([term]):
        if t is not by and by in t.variables:
            slopes[t] = _chain_rule(t, [slopes.get(arg, ZERO) for arg in t.args], by)
    return slopes.get(term, ZERO)


def _chain_rule(term: Node, slopes: list[Node], by: Node) -> Node:
    match term.op if term.sort == "s" else "", term.args, slopes:
        case "add" | "sub" | "neg", _, _:
            return node(term.op, *slopes)
        case "mul", [a, b], [da, db]:
            return da * b + a * db
        case "div", [_, b], [da, db]:
            return (da - term * db) / b
        case "pow", [a, b], [da, _] if by not in b.variables:
            return b * node("pow", a, b - ONE) * da
        case "inv", _, [da]:
            return -(da * term * term)
        case "sqrt", _, [da]:
            return da / (term + term)
        case "exp" | "log", [a], [da]:
            return da * term if term.op == "exp" else da / a
    raise Rejected(f"{term.op} has no derivative")
