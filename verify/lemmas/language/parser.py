"""From text to claims."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from verify.lemmas.language import typing_rules as rules
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.names import RESERVED, canonical
from verify.lemmas.language.notation.environment import Macro, entries, name_of, opening_of
from verify.lemmas.language.notation.functions import own_function, pieces_of
from verify.lemmas.language.notation.relations import (
    RelationReader,
    Statement,
    complemented,
    holds_scalars,
)
from verify.lemmas.language.source import ClaimError, Source
from verify.lemmas.language.syntax import parse_tree
from verify.lemmas.language.terms import Sort, Term, conjuncts, variable

Macros = Mapping[str, Macro]


def parse_claim(text: str | Source, name: str = "claim", macros: Macros | None = None) -> Claim:
    """The claim that a line of the language states, given the `let` lines of its file."""
    source = Source(text) if isinstance(text, str) else text
    try:
        return claim_of(parse_tree(source, "claim"), Scope(source, macros=macros), name)
    except ClaimError:
        if re.search(r"[\^_][-+]", source.text):
            with suppress(ClaimError):
                tree = parse_tree(source, "claim", parts=True)
                return claim_of(tree, Scope(source, macros=macros), name)
        raise


def claim_of(tree: Any, scope: "Scope", name: str) -> Claim:
    source = scope.source
    before, after = tree.children
    try:
        scope.declare(before or after)
        hypotheses = scope.statements(before, commas=True) if before else []
        conclusions = scope.statements(after, commas=False, declaring=before is None)
    except RecursionError:
        raise source.error("the claim is nested too deeply", 0) from None
    if not conclusions:
        raise source.error("the claim has no conclusion", len(source.text.rstrip()))
    parts = tuple(hypotheses), tuple(conclusions), tuple(scope.definitions)
    return Claim(*parts, name, macros=scope.macros, source=source)


def parse_macro(source: Source, earlier: Macros) -> dict[str, Macro]:
    """The macros in force after a `let` on a line of its own."""
    scope = Scope(source, macros=earlier)
    scope.define(parse_tree(source, "step"), lazily=True)
    return scope.macros


class Scope(RelationReader):
    """Reads the statements of one claim, or of the proof of one."""

    def __init__(
        self, source: Source, claim: Claim | None = None, macros: Macros | None = None
    ) -> None:
        super().__init__(source, claim.macros if claim else macros or {})
        if claim:
            self.closed = True
            self.definitions = list(claim.definitions)
            known = [(term.value, term) for term in claim.variables]
            self.bound = {canonical(name): term for name, term in [*known, *self.definitions]}

    def declare(self, items: Any) -> None:
        """`t in R` and its like hold for the whole claim, wherever they stand."""
        nodes = items.children[::2]
        defined = {canonical(name_of(n.children[0])) for n in nodes if n.data == "definition"}
        implied: dict[str, Sort] = {}
        members = []
        for node in nodes:
            if node.data == "membership":
                members.append(node.children[0])
                if sort := self.declared_sort(node):
                    for member in members:
                        self._declare(member, sort)
                elif holds_scalars(node):
                    implied |= {name_of(member): Sort.SCALAR for member in members}
                elif (space := complemented(node)) not in RESERVED:
                    implied[space] = Sort.SUBSPACE
            if node.data == "definition" or self.is_relation(node):
                members = []
            elif node.data == "row" and opening_of(node.children[-1]) == "(":
                members = []  # It may call a condition that is not defined yet.
            else:
                members.append(node)
        for name, sort in implied.items():
            if name and not (self.known(name) or self.macro(name) or canonical(name) in defined):
                self.declare_name(name, sort)

    def declare_name(self, name: str, sort: Sort) -> None:
        self.bound[canonical(name)] = variable(name, sort)

    def statements(self, items: Any, *, commas: bool, declaring: bool = True) -> list[Term]:
        found: list[Term] = []
        clause: list[Statement] = []
        stated = False
        for statement in self.grouped(items):
            item, separator = statement.item, statement.separator
            is_definition = item.data == "definition"
            with self.at(item):
                if clause and (separator == "," or is_definition):
                    found += conjuncts(self.clause(clause))
                    clause = []
                if separator == "or" and (not clause or self.declared_sort(item)):
                    raise rules.SortError("'or' joins relations; put brackets around a condition")
                if is_definition:
                    self._refuse_open_condition(item, items)
                    self.define(item)
                elif self.declared_sort(item):
                    if not declaring or self.closed:
                        raise rules.SortError("a declaration belongs before =>")
                    for member in statement.shared:
                        self._name(member)
                elif stated and separator == "," and not commas:
                    raise rules.SortError("conclusions are joined by 'and'; is => missing?")
                else:
                    clause.append(statement)
                    stated = True
        return found + (conjuncts(self.clause(clause)) if clause else [])

    def define(self, item: Any, *, lazily: bool = False) -> None:
        head, body = item.children
        if body.data == "items" and len(body.children) == 1:
            body = body.children[0]
        node, *brackets = pieces_of(head)
        with self.at(head):
            if [opening_of(each) for each in brackets] not in ([], ["("]):
                raise rules.SortError("write let z = … or let f(x, mu) = …")
            parameters = tuple(self._name(each) for group in brackets for each in entries(group))
            if len(set(map(canonical, parameters))) < len(parameters):
                raise rules.SortError("two parameters have the same name")
        is_term = not (lazily or parameters or self.is_relation(body))
        if is_term and not (own_function(self, pieces_of(body)) or self.subspace(body)):
            term = self.term(body)
            name = self._fresh_name(node)
            self.bound[canonical(name)] = term
            self.definitions.append((name, term))
        else:
            name = self._fresh_name(node)
            earlier = {key: m for key, m in self.macros.items() if key not in self.bound}
            self.macros[canonical(name)] = Macro(name, parameters, body, self.source, earlier)

    def _refuse_open_condition(self, item: Any, items: Any) -> None:
        place = next(k for k, each in enumerate(items.children) if each is item)
        if self.is_relation(item.children[1]) and items.children[place + 1 : place + 2] == ["and"]:
            raise rules.SortError("put brackets around a named condition")

    def _declare(self, member: Any, sort: Sort) -> None:
        self.declare_name(self._fresh_name(member), sort)

    def _name(self, node: Any) -> str:
        with self.at(node):
            if not (name := name_of(node)):
                raise rules.SortError("only a name can be declared")
            self.refuse_reserved(name)
            return name

    def _fresh_name(self, node: Any) -> str:
        name = self._name(node)
        own = self.macros.get(canonical(name))
        with self.at(node):
            if canonical(name) in self.bound or (own and own.source is self.source):
                raise rules.SortError(f"{name} is already in use")
        return name
