"""From trees to typed terms."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from lark import Tree

from algebras.numbers import rational
from verify.lemmas.language import typing_rules as rules
from verify.lemmas.language.names import canonical
from verify.lemmas.language.notation.environment import entries, name_of, opening_of, unbraced
from verify.lemmas.language.notation.functions import pieces_of
from verify.lemmas.language.notation.rows import Reader, Row
from verify.lemmas.language.terms import (
    ONE,
    RANK,
    Sort,
    Term,
    call,
    number,
    scalar,
    substitute,
    subterms,
)

INNER = {"•": "inner •", "·": "inner ·"}
"""The signs in a reading that takes them for the inner product. · still scales an element."""
_RELATIONS = ("items", "chain", "membership", "iff", "negation", "definition")


class TermReader(Reader):
    def term(self, node: Any) -> Term:
        with self.at(node):
            return rules.within_limits(rules.operand(self.expression(node)))

    def sorted_term(self, node: Any, sort: Sort, context: str) -> Term:
        with self.at(node):
            return rules.expect(self.term(node), sort, context)

    def expression(self, node: Any) -> Term:
        """A term, or a call that gives a relation."""
        match node.data, node.children:
            case "number", [token]:
                value = rational(str(token))
                return number(Fraction(int(value.p), int(value.q)))
            case "name", [token]:
                return self.lookup(str(token))
            case "group", _:
                return self._group(node)
            case "fraction", [top, bottom]:
                return rules.division(self.term(top), self.term(bottom))
            case "big", _:
                return self._big(*node.children)
            case "term", [first, *rest]:
                return self._sum(self.term(first), rest)
            case "product", parts:
                return self._product(parts)
            case "row" | "signed", _:
                return self._factor(node)[0]
            case kind, _ if kind in _RELATIONS:
                raise rules.SortError("a relation cannot stand inside a term")
        raise rules.SortError("a range belongs in k in 1..r, or in sum(…, i = 1..k)")

    def norm(self, group: Any, script: Any = None) -> Term:
        inside = _between_norm_bars(group)
        kind = "F" if script is None else str(script.children[0])
        if inside is None or kind not in ("F", "2", "∞", "1"):
            raise rules.SortError(
                "the subscripts are ‖x‖_F, the spectral ‖x‖_2 or ‖x‖_∞, and ‖x‖_1; "
                "a p-norm is trace(abs(x)^p)^(1/p)"
            )
        x = self.sorted_term(inside, Sort.ELEMENT, "a norm")
        if kind == "1":
            return scalar("trace", call("abs", x))
        return scalar("norm" if kind == "F" else "norm2", x)

    def series(self, op: str, body: Any, limits: Any) -> Term:
        match limits:
            case Tree(data="chain" | "membership", children=[index, "==" | "in", span]) if (
                name_of(index) and unbraced(span).data == "range"
            ):
                return self._series(op, body, name_of(index), *self.limits(unbraced(span)))
        raise rules.SortError(f"{op} is written {op}(eig(x, i), i = 1..k)")

    def limits(self, span: Any) -> list[Term]:
        return [self.sorted_term(end, Sort.SCALAR, "a range") for end in span.children]

    def _big(self, op: str, _under: str, start: Any, *rest: Any) -> Term:
        *upper, body = rest
        match unbraced(start), upper:
            case Tree(data="chain", children=[index, "==", low]), [_, high] if name_of(index):
                limits = self.limits(Tree("range", [low, high]))
            case Tree(data="name") as index, []:
                limits = [ONE, RANK]
            case _:
                raise rules.SortError(f"\\{op} is written \\{op}_{{i=1}}^{{k}}")
        total = self._series(str(op), body, name_of(index), *limits)
        factor, bound = total.args[:2]
        is_loose = op == "prod" and factor.op in ("mul", "div") and body.data in ("row", "product")
        if is_loose and bound not in subterms(factor.args[1:]):
            raise rules.SortError("put brackets around the product, or around its factors")
        return total

    def _series(self, op: str, node: Any, name: str, low: Term, high: Term) -> Term:
        self.refuse_reserved(name)
        outside, stand_in = self.local, self.placeholder("bound")
        self.local = {**outside, canonical(name): stand_in}
        try:
            body = self.sorted_term(node, Sort.SCALAR, op)
        finally:
            self.local = outside
        # The index differs from every name under it, so that no substitution captures one.
        under = set(subterms([body, low, high]))
        taken = [term.value for term in under if term.op in ("var", "bound")]
        taken += [label for label, term in self.definitions if term in under and term.args]
        while canonical(name) in map(canonical, taken):
            name += "'"
        index = Term("bound", Sort.SCALAR, value=name)
        return scalar(op, substitute(body, {stand_in: index}), index, low, high)

    def _group(self, node: Any) -> Term:
        opening, _, closing = node.children
        inside = entries(node)
        if opening in ("⟨", "<") and len(inside) == 2:
            spectra = [_under_lambda(side) for side in inside]
            op, sides = ("eiginner", spectra) if all(spectra) else ("inner", inside)
            return scalar(op, *(self.sorted_term(side, Sort.ELEMENT, "⟨ , ⟩") for side in sides))
        if opening in ("⟨", "<"):
            raise rules.SortError("the inner product takes two elements")
        if len(inside) > 1 or opening + closing in ("(]", "[)"):
            raise rules.SortError("a pair or an interval is no term; the inner product is ⟨x, y⟩")
        if _between_norm_bars(node) is not None:
            return self.norm(node)
        return call("abs", self.term(inside[0])) if opening == "|" else self.term(inside[0])

    def _sum(self, total: Term, rest: Sequence[Any]) -> Term:
        for sign, node in zip(rest[::2], rest[1::2], strict=True):
            operand = self.term(node)
            with self.at(sign):
                total = rules.within_limits(rules.addition(sign, total, operand))
        return total

    def _factor(self, node: Any) -> tuple[Term, Row]:
        signs = 0
        while node.data == "signed":
            signs += node.children[0] == "-"
            node = node.children[1]
        row = Row(self, pieces_of(node))
        return row.read(signs), row

    def _product(self, parts: Sequence[Any]) -> Term:
        total, row = self._factor(parts[0])
        elements = row.elements
        for left, sign, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            was_open = row.is_open
            operand, row = self._factor(right)
            elements += row.elements
            with self.at(sign):
                rules.operand(total)
                rules.operand(operand)
                if was_open:
                    raise rules.SortError("put brackets around the function's argument")
                if sign == "/":
                    _refuse_split_exponent(left, right)
                    if row.factors > 1:
                        raise rules.SortError("write a/(b*c) or (a/b)*c")
                    total = rules.division(total, operand)
                elif elements > 2:
                    raise rules.SortError(rules.NOT_ASSOCIATIVE)
                elif sign == INNER["•"] or (sign == INNER["·"] and elements == 2):
                    total, elements = rules.function_call("inner", [total, operand]), 0
                else:
                    total = rules.multiplication(total, operand)
                rules.within_limits(total)
        return total


def last_exponent(node: Any) -> str:
    """The signed number after the ^ that a factor ends with, or nothing."""
    while node.data == "signed":
        node = node.children[1]
    pieces = pieces_of(node)
    if pieces.count("^") != 1 or getattr(pieces[-1], "data", "") != "number":
        return ""
    signs = pieces[pieces.index("^") + 1 : -1]
    return "".join([*signs, *pieces[-1].children]) if signs in ([], ["-"]) else ""


def _refuse_split_exponent(left: Any, right: Any) -> None:
    """x^1/2 would be half of x, which nobody means."""
    if (top := last_exponent(left)) in ("1", "-1") and right.data == "number":
        bottom = right.children[0]
        raise rules.SortError(
            f"write x^({top}/{bottom}) for the root, or x^({top})/{bottom} for the quotient"
        )


def _between_norm_bars(group: Any) -> Any:
    """The x of ‖x‖, and of ||x|| with no space between the bars."""
    opening, items, closing = group.children
    if len(items.children) != 1:
        return None
    inside = items.children[0]
    if opening == "|" == opening_of(inside) and len(inside.children[1].children) == 1:
        bars = opening, inside.children[0], closing
        is_double = (
            bars[0].end_pos == bars[1].start_pos and bars[0].end_pos - bars[0].start_pos == 1
        )
        return inside.children[1].children[0] if is_double else None
    return inside if opening == "‖" else None


def _under_lambda(node: Any) -> Any:
    """The x of λ(x)."""
    match pieces_of(node):
        case [head, group] if canonical(name_of(head)) == "λ" and opening_of(group) == "(":
            return group
    return None
