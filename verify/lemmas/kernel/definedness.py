"""Where a partial operation is defined."""

from verify.lemmas.kernel.letters import as_power
from verify.lemmas.language.terms import ZERO, Sort, Term, constant, relation, scalar


def consequences(term: Term) -> list[Term]:
    """What follows from the outermost operation being defined."""
    if term.op == "pow" and constant(term.args[1]) is None:
        return []  # x^r asks nothing of x, and x^t asks much.
    kind, operands = requirement(term)
    if kind == "invertible":
        return [nonsingular(x) for x in operands if x.sort is not Sort.OPERATOR]
    return [at_least(x, strictly=kind == "positive") for x in operands if kind in _SIGNS]


_SIGNS = ("positive", "non-negative")


def requirement(term: Term) -> tuple[str, tuple[Term, ...]]:
    """What suffices for the outermost operation, and of which operands.

    The kinds are positive, non-negative, invertible, self-adjoint, and unprovable.
    """
    if term.op != "norm" and (power := as_power(term)):
        base, exponent = power
        if exponent.denominator > 1:
            return "positive" if exponent < 0 else "non-negative", (base,)
        return "invertible", (base,) if exponent < 0 else ()
    match term.op, term.args:
        case "div", [_, divisor]:
            return "invertible", (divisor,)
        case "lyap", [x, _]:
            return "invertible", (Term("L", Sort.OPERATOR, (x,)),)
        case "log" | "cond" | "nt", operands:
            return "positive", operands
        case "pow", [base, _]:
            return "positive", (base,)
        case "eig", [_, index] if index.op != "r" and constant(index) != 1:
            return "unprovable", (term,)
        case "abs" | "pos" | "exp" | "lmin" | "lmax", [x] if x.sort is Sort.OPERATOR:
            return "self-adjoint", (x,)
        case "<=" | "<" | ">=" | ">", [a, b] if a.sort is Sort.OPERATOR:
            return "self-adjoint", (a - b,)
    return "invertible", ()


def at_least(x: Term, *, strictly: bool) -> Term:
    if x.sort is Sort.ELEMENT:
        return relation("in_interior" if strictly else "in_cone", x)
    return relation(
        ">" if strictly else ">=", x if x.sort is Sort.SCALAR else scalar("lmin", x), ZERO
    )


def nonsingular(x: Term) -> Term:
    return relation("!=", x if x.sort is Sort.SCALAR else scalar("det", x), ZERO)
