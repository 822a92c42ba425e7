"""From trees to relations."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

from lark import Token, Tree

from verify.lemmas.language import typing_rules as rules
from verify.lemmas.language.names import canonical
from verify.lemmas.language.notation.environment import (
    entries,
    name_of,
    opening_of,
    start_of,
    unbraced,
)
from verify.lemmas.language.notation.expressions import TermReader
from verify.lemmas.language.notation.functions import pieces_of
from verify.lemmas.language.notation.hints import SETS
from verify.lemmas.language.terms import ZERO, Sort, Term, conjuncts, relation, scalar

_ORDERS = {"⪯": "<=", "⪰": ">=", "≺": "<", "≻": ">"}
_DECLARED = {"R": Sort.SCALAR, "J": Sort.ELEMENT, "PD": Sort.OPERATOR, "subspace": Sort.SUBSPACE}
_CONES = ("K", "Κ")
_EXPECTED = "expected a relation, such as a == b or x in K"


@dataclass(frozen=True)
class Statement:
    """An item, the bare terms before it (the x of `x, s in K`), and the separator before them."""

    separator: str
    shared: list[Any]
    item: Any


class RelationReader(TermReader):
    def value(self, node: Any) -> Term:
        if self.is_relation(node):
            return self.relation(node)
        with self.at(node):
            return self.subspace(node) or self.term(node)

    def is_relation(self, node: Any) -> bool:
        if opening_of(node) in ("(", "[", "{"):
            node = node.children[1]
        if node.data == "items":
            return self.is_relation(node.children[-1])
        name = name_of(pieces_of(node)[0])
        if macro := self.macro(name):
            outside = self.inside
            self.inside = macro
            try:
                return self.is_relation(macro.body)
            finally:
                self.inside = outside
        return name == "commute" or node.data in ("chain", "membership", "iff", "negation")

    def relation(self, node: Any) -> Term:
        with self.at(node):
            match node.data, node.children:
                case "items", _:
                    return conjunction([self.clause(each) for each in self.clauses(node)])
                case "group", ["(" | "[" | "{", items, _]:
                    return self.relation(items)
                case "iff", sides:
                    return relation("iff", *map(self.relation, sides))
                case "negation", [inside]:
                    return relation("not", self.relation(inside))
                case "chain", parts:
                    self._refuse_run_on(parts[2:-1:2])
                    steps = range(0, len(parts) - 1, 2)
                    return conjunction([self._link(*parts[k : k + 3]) for k in steps])
                case "membership", [member, word, members_of]:
                    inside = self._membership(member, members_of)
                    return inside if word == "in" else relation("not", inside)
                case "definition", _:
                    raise rules.SortError("a definition stands outside brackets and 'or'")
            if (found := self.expression(node)).sort is not Sort.RELATION:
                raise rules.SortError(_EXPECTED)
            return found

    def clauses(self, items: Any) -> list[list[Statement]]:
        """The statements, split at their commas."""
        found: list[list[Statement]] = []
        for statement in self.grouped(items):
            if statement.separator in ("", ","):
                found.append([])
            found[-1].append(statement)
        return found

    def clause(self, statements: list[Statement]) -> Term:
        cases: list[list[Term]] = [[]]
        for statement in statements:
            if statement.separator == "or":
                cases.append([])
            cases[-1].append(self.statement(statement))
        either = reduce(lambda a, b: relation("or", a, b), map(conjunction, cases))
        with self.at(statements[0].item):
            return rules.within_limits(either)

    def statement(self, statement: Statement) -> Term:
        item = statement.item
        shared = [
            Tree(item.data, [each, *item.children[1:3]], each.meta) for each in statement.shared
        ]
        found = [self.relation(each) for each in shared]
        for node, each in zip(statement.shared, found, strict=True):
            if item.data == "chain" and not each.args[0].variables:
                with self.at(node):
                    raise rules.SortError(f"{_EXPECTED}; a number holds no comma")
        return conjunction([*found, self.relation(item)])

    def grouped(self, items: Any) -> Iterator[Statement]:
        waiting: list[Any] = []
        opening = ""
        for separator, item in zip(["", *items.children[1::2]], items.children[::2], strict=True):
            if waiting and separator == "or":
                break
            opening = opening if waiting else separator
            if item.data != "definition" and not self.is_relation(item):
                waiting.append(item)
            elif waiting and item.data not in ("membership", "chain"):
                break
            else:
                yield Statement(str(opening), waiting, item)
                waiting = []
        if waiting:
            self.relation(waiting[0])

    def subspace(self, node: Any) -> Term | None:
        match pieces_of(unbraced(node)):
            case [head, group] if name_of(head) == "perp" and opening_of(group) == "(":
                inside = self.subspace(group)
            case [head, "^", script] if name_of(unbraced(script)) == "⊥":
                inside = self.subspace(head)
            case [group] if opening_of(group) == "(" and len(group.children[1].children) == 1:
                return self.subspace(entries(group)[0])
            case [head] if name := name_of(head):
                found = self.lookup(name) if self.macro(name) else self.known(name)
                return found if found and found.sort is Sort.SUBSPACE else None
            case _:
                return None
        if inside is None:
            return None
        return inside.args[0] if inside.op == "perp" else Term("perp", Sort.SUBSPACE, (inside,))

    def _refuse_run_on(self, middles: list[Any]) -> None:
        """`mu > 0 nu > 0` is two relations, and no chain through 0·ν."""
        for first, *rest in map(pieces_of, middles):
            is_end = getattr(first, "data", "") == "number" and first.children[0] in ("0", "1")
            if not is_end or not rest or isinstance(rest[0], Token):
                continue
            if not self.source.text.startswith("\\,", start_of(first) + 1):  # TeX's own product.
                with self.at(rest[0]):
                    raise rules.SortError("is a comma missing between two relations?")

    def _link(self, left: Any, token: Token, right: Any) -> Term:
        sides = self.term(left), self.term(right)
        with self.at(token):
            if token == "⊥":
                return relation("==", rules.function_call("inner", list(sides)), ZERO)
            return rules.comparison(_ORDERS.get(token, str(token)), *sides)

    def _membership(self, member: Any, members_of: Any) -> Term:
        if space := self.subspace(members_of):
            return relation("in_subspace", self._element(member, "a subspace"), space)
        if span := _range(members_of):
            index = self.sorted_term(member, Sort.SCALAR, "a range")
            return relation("index", index, *self.limits(span))
        if members_of.data == "product" and opening_of(member) == "(":  # (x, s) in K × K
            members, sets = entries(member), members_of.children[::2]
            if len(members) == len(sets) and set(members_of.children[1::2]) == {"*"}:
                return conjunction(list(map(self._membership, members, sets)))
        if _is_interval(members_of):
            return self._between(self.sorted_term(member, Sort.SCALAR, "an interval"), members_of)
        if members_of.data == "signed" and members_of.children[0] == "-":
            return self._membership(
                Tree("signed", ["-", member], member.meta), members_of.children[1]
            )
        match [_word(piece) for piece in pieces_of(members_of)], pieces_of(members_of)[-1]:
            case [cone], _ if cone in _CONES:
                return relation("in_cone", self._element(member, "K"))
            case ["int", cone], _ if cone in _CONES:
                return relation("in_interior", self._element(member, "int K"))
            case [cone, "++"], _ if cone in _CONES:
                return relation("in_interior", self._element(member, "int K"))
            case ["bd" | "∂", cone], _ if cone in _CONES:
                x = self._element(member, "K")
                return conjunction(
                    [relation("in_cone", x), relation("==", scalar("lmin", x), ZERO)]
                )
            case [cone, "pos"], _ if cone in _CONES:
                raise rules.SortError("papers differ on K₊; write K or int K")
            case ["N", _], width if opening_of(member) == "(" == opening_of(width):
                gamma = self.sorted_term(width, Sort.SCALAR, "N")
                if len(pair := entries(member)) == 2:
                    return relation("neighbourhood", *(self._element(x, "N") for x in pair), gamma)
            case [only], _ if only in _DECLARED:
                raise rules.SortError("a declaration belongs before =>, outside brackets and 'or'")
        with self.at(members_of):
            raise rules.SortError(SETS)

    def _between(self, value: Term, interval: Any) -> Term:
        if interval.data == "row":
            return relation(">" if interval.children[1] == "++" else ">=", value, ZERO)
        (opening, _, closing), (low, high) = interval.children, entries(interval)
        bounds = []
        if low.data != "signed" or low.children[0] != "-" or name_of(low.children[1]) != "∞":
            end = self.sorted_term(low, Sort.SCALAR, "an interval")
            bounds.append(relation("<" if opening == "(" else "<=", end, value))
        if name_of(high.children[1] if high.children[0] == "+" else high) != "∞" or not bounds:
            end = self.sorted_term(high, Sort.SCALAR, "an interval")
            bounds.append(relation("<" if closing == ")" else "<=", value, end))
        return conjunction(bounds)

    def _element(self, node: Any, context: str) -> Term:
        return self.sorted_term(node, Sort.ELEMENT, context)

    def declared_sort(self, item: Any) -> Sort | None:
        """The sort that an item such as `t in R` declares, while it states nothing."""
        if item.data != "membership" or item.children[1] != "in":
            return None
        name = name_of(item.children[2])
        known = self.bound.get(canonical(name))
        return None if known and known.sort is Sort.SUBSPACE else _DECLARED.get(name)


def holds_scalars(item: Any) -> bool:
    """Whether an item is `k in 1..r` or `t in [0, 1]`."""
    if item.data != "membership":
        return False
    return bool(_range(item.children[2]) or _is_interval(item.children[2]))


def complemented(item: Any) -> str:
    """The V of `x in perp(V)` or of `x in V^⊥`, which can only be a subspace."""
    match pieces_of(item.children[2]):
        case [head, group] if name_of(head) == "perp" and opening_of(group) == "(":
            return _word(group)
        case [head, "^", script] if name_of(unbraced(script)) == "⊥":
            return name_of(head)
    return ""


def conjunction(parts: list[Term]) -> Term:
    flat = [each for part in parts for each in conjuncts(part)]
    return flat[0] if len(flat) == 1 else relation("and", *flat)


def _range(node: Any) -> Any:
    """That of `1..r`, `{1, …, r}` or `{1, 2, …, r}`."""
    if opening_of(node) in ("{", "\\{"):
        match entries(node):
            case [only]:
                node = only
            case [Tree(children=["1"]) as one, Tree("range", [Tree(children=["2"]), high])]:
                node = Tree("range", [one, high])
    return node if node.data == "range" else None


def _is_interval(node: Any) -> bool:
    if opening_of(node) in ("(", "["):
        return node.children[1].children[1::2] == [","]
    return [_word(piece) for piece in pieces_of(node)] in (["R", "pos"], ["R", "++"])


def _word(piece: Any) -> str:
    if isinstance(piece, Token):
        return str(piece)
    while opening_of(piece) in ("(", "{") and len(piece.children[1].children) == 1:
        piece = piece.children[1].children[0]
    return name_of(piece)
