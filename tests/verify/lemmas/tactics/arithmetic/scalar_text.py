"""Scalar claims written as Python expressions, turned into premises."""

import ast
import re
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

ONE = {(): Fraction(1)}


def plus(p, q, c=1):
    total = {m: p.get(m, 0) + c * q.get(m, 0) for m in p | q}
    return {m: Fraction(value) for m, value in total.items() if value}


def times(p, q):
    total = {}
    for m, c in p.items():
        for n, d in q.items():
            exponents = dict(m)
            for x, e in n:
                exponents[x] = exponents.get(x, 0) + e
            key = tuple(sorted(exponents.items()))
            total[key] = total.get(key, 0) + c * d
    return {m: c for m, c in total.items() if c}


def power(p, n):
    return times(p, power(p, n - 1)) if n else ONE


def negate(formula):
    kind, body = formula
    if kind in ("and", "or"):
        return "or" if kind == "and" else "and", [negate(part) for part in body]
    if kind == "==":
        return "or", [(">", body), (">", plus({}, body, -1))]
    return ">=" if kind == ">" else ">", plus({}, body, -1)


class Reader:
    """`a, b => c`, where roots, quotients, min, max and abs become variables with premises."""

    def __init__(self):
        self.names = {}
        self.premises = []

    def problem(self, text):
        """The premises, of which the last is the negated goal."""
        hypotheses, _, goal = text.replace("^", "**").rpartition("=>")
        for node in ast.parse(f"[{hypotheses}]", mode="eval").body.elts:
            if isinstance(node, ast.NamedExpr):
                self.names[node.target.id] = self.term(node.value)
            else:
                self.premises.append(self.formula(node))
        negated = negate(self.formula(ast.parse(goal.strip(), mode="eval").body))
        return [*self.premises, negated]

    def formula(self, node):
        if isinstance(node, ast.BoolOp):
            kind = "and" if isinstance(node.op, ast.And) else "or"
            return kind, [self.formula(part) for part in node.values]
        parts = []
        terms = [self.term(term) for term in (node.left, *node.comparators)]
        for op, (a, b) in zip(node.ops, pairwise(terms), strict=True):
            kind = {ast.Eq: "==", ast.Lt: ">", ast.Gt: ">"}.get(type(op), ">=")
            parts.append(
                (kind, plus(b, a, -1) if type(op) in (ast.Lt, ast.LtE) else plus(a, b, -1))
            )
        return parts[0] if len(parts) == 1 else ("and", parts)

    def variable(self, name, define=lambda v: []):
        if name not in self.names:
            self.names[name] = {((len(self.names), 1),): Fraction(1)}
            self.premises += define(self.names[name])
        return self.names[name]

    def root(self, p, n):
        if n == 1:
            return p
        name = n, frozenset(p.items())
        return self.variable(name, lambda u: [("==", plus(power(u, n), p, -1)), (">=", u)])

    def inverse(self, p):
        if list(p) == [()]:
            return {(): 1 / p[()]}
        return self.variable(frozenset(p.items()), lambda v: [("==", plus(times(v, p), ONE, -1))])

    def extreme(self, node, terms, side):
        def define(v):
            gaps = [plus({}, plus(v, p, -1), side) for p in terms]
            return [(">=", gap) for gap in gaps] + [("or", [("==", gap) for gap in gaps])]

        return self.variable(ast.dump(node), define)

    def term(self, node):
        if isinstance(node, ast.Constant):
            return plus({}, ONE, Fraction(str(node.value)))
        if isinstance(node, ast.Name):
            return self.variable(node.id, lambda v: [(">=", plus(v, ONE, -1))] * (node.id == "r"))
        if isinstance(node, ast.UnaryOp):
            return plus({}, self.term(node.operand), -1)
        if isinstance(node, ast.Call):
            terms = [self.term(term) for term in node.args]
            if node.func.id == "sqrt":
                return self.root(terms[0], 2)
            if node.func.id == "abs":
                terms.append(plus({}, terms[0], -1))
            return self.extreme(node, terms, -1 if node.func.id == "min" else 1)
        a, b = self.term(node.left), self.term(node.right)
        if isinstance(node.op, ast.Pow):
            return power(self.root(a, b[()].denominator), b[()].numerator)
        if isinstance(node.op, ast.Add | ast.Sub):
            return plus(a, b, 1 if isinstance(node.op, ast.Add) else -1)
        return times(a, b if isinstance(node.op, ast.Mult) else self.inverse(b))


def problem(text):
    return Reader().problem(text)


def corpus(path=Path(__file__).with_name("scalars.txt")):  # noqa: B008
    """For each line: its name, its effort, the true claim and the false twin."""
    for line in Path(path).read_text().splitlines():
        if line and not line.startswith("#"):
            name, effort, text = re.split(":? ", line, maxsplit=2)
            yield name, int(effort), *(re.sub(r"\[(.*?)\|(.*?)\]", k, text) for k in (r"\1", r"\2"))
