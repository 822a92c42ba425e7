"""The value of a term at one place of a spectrum, and the derivative of a scalar."""

from verify.lemmas.kernel.checker.nodes import ONE, ZERO, Node, Rejected, node, number
from verify.lemmas.kernel.checker.normal_form import Forms

POINTWISE = ("add", "sub", "neg", "mul", "div", "pow", "inv", "sqrt", "abs", "pos", "exp", "log")


def value_at(term: Node, family: Node, place: Node, sides: tuple[int, int], forms: Forms) -> Node:
    """In a frame of the family: an element's eigenvalue at side i, given as (i, i), or an
    operator's on the Peirce space of the sides (i, j)."""
    done: dict[tuple[Node, int, int], Node] = {}

    def at(t: Node, i: int, j: int) -> Node:
        if (t, i, j) not in done:
            done[t, i, j] = t if t.sort == "s" else by_parts(t, i, j)
        return done[t, i, j]

    def by_parts(t: Node, i: int, j: int) -> Node:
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

    if term.sort == "s" or (
        term.sort == "e" and (sides[0] != sides[1] or family.args[0].sort == "o")
    ):
        raise Rejected("a term has no value at this place")
    return at(term, *sides)


def derivative(term: Node, by: Node) -> Node:
    """Where this is defined along with the term, the term is differentiable."""
    if by not in term.variables or term is by:
        return ONE if term is by else ZERO
    if term.op not in POINTWISE:
        raise Rejected(f"{term.op} has no derivative")
    match term.op, term.args, [derivative(arg, by) for arg in term.args]:
        case "add" | "sub" | "neg", _, slopes:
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
