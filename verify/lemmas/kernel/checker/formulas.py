"""Every relation as a formula: polynomials compared with zero, joined by `and` and `or`."""

from typing import Any

from verify.lemmas.kernel.checker.nodes import ONE, Node, node, number, signed
from verify.lemmas.kernel.checker.normal_form import (
    GENERIC,
    Forms,
    Poly,
    as_number,
    bulk,
    plus,
    scaled,
    symbol,
    text,
)

Formula = tuple[str, Any]
"""(">", ">=" or "==", a polynomial), or ("and" or "or", formulas)."""
JOINTS = ("and", "or")


def negation(formula: Formula) -> Formula:
    kind, body = formula
    if kind in JOINTS:
        return "or" if kind == "and" else "and", [negation(part) for part in body]
    if kind == "==":
        return "or", [(">", body), (">", plus({}, body, -1))]
    return ">=" if kind == ">" else ">", plus({}, body, -1)


def key(formula: Formula) -> str:
    """The same for formulas that differ by positive factors."""
    kind, body = formula
    if kind in JOINTS:
        return f"{kind}{{{', '.join(map(key, body))}}}"
    return f"{kind} {text(scaled(body, keep_sign=kind != '==')[1])}"


def truth(formula: Formula) -> bool | None:
    """That of a comparison of numbers."""
    kind, body = formula
    if (value := as_number(body)) is None:
        return None
    return {">": value > 0, ">=": value >= 0, "==": value == 0}[kind]


def formula_of(relation: Node, forms: Forms) -> Formula:
    def of(other: Node) -> Formula:
        return formula_of(other, forms)

    def absent(fault: str, *args: Node | Poly) -> Formula:
        """The atom is 1 where the fault is present, and 0 where it is not."""
        return ">=", plus({}, symbol(forms.name(fault, *args), "s"), -1)

    def zero(fault: str, gap: Poly, *args: Node) -> Formula:
        return absent(fault, scaled(gap, keep_sign=False)[1], *args) if gap else (">=", {})

    forms.spend(1)
    op = relation.op
    match op, relation.args:
        case "and" | "or", sides:
            return op, [of(side) for side in sides]
        case "not", [a]:
            return negation(of(a))
        case "iff", [a, b]:
            return of(node("and", node("or", node("not", a), b), node("or", node("not", b), a)))
        case "!=", sides:
            return negation(of(node("==", *sides)))
        case "<=" | "<", [a, b]:
            return of(node(op.replace("<", ">"), b, a))
        case "==" | ">=" | ">", [a, b] if a.sort == "s" or op != "==":
            gap = forms(a - b if a.sort == "s" else node("lmin", a - b))
            forms.spend(bulk(gap) // 4)
            return op, gap
        case "==", [a, b]:
            return zero("nonzero", forms(a - b))
        case "commute", [x, y]:
            left, right = node("L", x), node("L", y)
            associative = forms.sizes and forms.sizes["r"] == forms.sizes["dim"]
            return (">=", {}) if associative else of(node("==", left * right, right * left))
        case "symmetric", [a]:
            other = symbol("[[]]", "e")
            there, back = forms.inner(forms(a), other), forms.inner(GENERIC, forms.apply(a, other))
            return zero("skew", plus(there, back, -1))
        case "invertible", [a] if a.sort == "o":
            return absent("singular", a)
        case "invertible", [a]:
            return of(signed(a, "!=") if a.sort == "s" else signed(a * a, ">"))
        case "within", [x, space]:
            return zero("outside", forms(x), space)
        case "integer", [a]:
            shift = forms(a).get(((), ()), 0) // 1
            if (rest := forms(a - number(shift))) and as_number(rest) is not None:
                return ">", {}
            return absent("fractional", rest) if rest else (">=", {})
    return "and", [of(part) for part in neighbourhood(*relation.args)]


def neighbourhood(x: Node, s: Node, gamma: Node) -> list[Node]:
    """What (x, s) in N(γ) means. The root has no value only where the whole is false anyway."""
    least = node("lmin", node("apply", node("Q", node("sqrt", x)), s))
    floor = node(">=", least, (ONE - gamma) * node("inner", x, s) / node("r"))
    return [*(signed(term, ">") for term in (gamma, ONE - gamma, x, s)), floor]


def conditions(term: Node, forms: Forms) -> list[Node]:
    """Just where the outermost operation is defined, given that its arguments are."""
    op, args = term.op, term.args
    symmetric = [node("symmetric", args[0])] if args and args[0].sort == "o" else []
    if (exponent := forms.exponent(term)) is not None:
        if exponent % 1:
            return [*symmetric, signed(args[0], ">" if exponent < 0 else ">=")]
        return [node("invertible", args[0])] * (exponent < 0)
    match op, args:
        case "div", [_, divisor]:
            return [node("invertible", divisor)]
        case "pow", [base, power]:
            positive = signed(base, ">")
            root = node("or", positive, node("and", signed(base, ">="), signed(power, ">")))
            whole = node("or", signed(power, ">="), node("invertible", base))
            root = node("and", *symmetric, root) if symmetric else root
            return [node("or", root, node("and", node("integer", power), whole))]
        case "log" | "cond" | "nt", _:
            return [*symmetric, *(signed(arg, ">") for arg in args)]
        case "abs" | "pos" | "exp" | "lmin" | "lmax", _:
            return symmetric
        case "<=" | "<" | ">=" | ">", [a, b] if symmetric:
            return [node("symmetric", a - b)]
        case "eig" | "leading" | "projector", [_, k]:
            return [node("integer", k), node(">=", k, ONE), node("<=", k, node("r"))]
    return []
