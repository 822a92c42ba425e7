"""The names in force while a claim is read, and the macros that `let` makes."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from lark import Token

from algebras import InputError
from verify.lemmas.language import typing_rules as rules
from verify.lemmas.language.names import CONSTANTS, RESERVED, canonical, is_greek
from verify.lemmas.language.notation.calculus import derivative, lifted
from verify.lemmas.language.source import ClaimError, Source
from verify.lemmas.language.terms import ZERO, Sort, Term, substitute, variable, zero

MAX_EXPANSIONS = 5000
MAX_SIZE = 10_000


@dataclass(frozen=True, eq=False)
class Macro:
    """A function, a named condition, or a file's named term. Its body is read at each use."""

    name: str
    parameters: tuple[str, ...]
    body: Any
    source: Source
    earlier: Mapping[str, "Macro"] = field(repr=False)
    """The macros that its body may use."""


class Environment(ABC):
    def __init__(self, source: Source, macros: Mapping[str, Macro]) -> None:
        self.source = source
        self.macros = dict(macros)
        self.bound: dict[str, Term] = {}
        self.definitions: list[tuple[str, Term]] = []
        self.closed = False
        self.local: dict[str, Term] = {}
        """Parameters, and the indices of sums."""
        self.inside: Macro | None = None
        self.placeholders = 0
        self.expansions: dict[tuple[Macro, tuple[Term, ...]], Term] = {}

    @abstractmethod
    def value(self, node: Any) -> Term:
        """The term or the relation that a tree states."""

    def macro(self, name: str) -> Macro | None:
        key = canonical(name)
        if key in self.local:
            return None
        if self.inside:
            return self.inside.earlier.get(key)
        return None if key in self.bound else self.macros.get(key)

    def known(self, name: str) -> Term | None:
        key = canonical(name)
        return CONSTANTS.get(name) or self.local.get(key) or self.bound.get(key)

    def lookup(self, name: str) -> Term:
        if macro := self.macro(name):
            return self._named_term(macro)
        if term := self.known(name):
            return term
        self.refuse_reserved(name)
        if self.closed:
            raise rules.SortError(f"{name} is not a name of this claim")
        if canonical(name) in self.macros:
            raise rules.SortError(f"{name} is used before its definition")
        sort = Sort.SCALAR if is_greek(name) else Sort.ELEMENT
        return self.bound.setdefault(canonical(name), variable(name, sort))

    def refuse_reserved(self, name: str) -> None:
        if name in RESERVED or not name[0].isalpha():
            raise rules.SortError(f"{name} is a word of the language, not a variable")

    def called(self, macro: Macro, order: int, args: Sequence[Term]) -> Term:
        """The macro, or its derivative of this order, at the arguments."""
        if len(args) != len(macro.parameters):
            raise rules.SortError(f"{macro.name} takes ({', '.join(macro.parameters)})")
        if order:
            if len(args) != 1:
                raise rules.SortError("diff takes a function of one scalar")
            return self._through_scalar(macro, order, args, 0)
        greek = [k for k, name in enumerate(macro.parameters) if is_greek(name)]
        if misfits := [k for k in greek if args[k].sort is not Sort.SCALAR]:
            return self._through_scalar(macro, 0, args, misfits[0])
        fitted = [
            zero(Sort.ELEMENT) if a is ZERO and k not in greek else a for k, a in enumerate(args)
        ]
        if fitted != list(args):
            with suppress(ClaimError):
                return self._expanded(macro, args)
        try:
            return self._expanded(macro, fitted)
        except ClaimError:
            if len(args) == 1:  # ψ(t) is a function of a scalar, though t is Latin.
                with suppress(ClaimError, rules.SortError):
                    return self._through_scalar(macro, 0, args, 0)
            raise

    @contextmanager
    def at(self, node: Any) -> Iterator[None]:
        try:
            yield
        except ClaimError:
            raise
        except (rules.SortError, InputError) as error:
            raise self.source.error(str(error), start_of(node)) from None

    def placeholder(self, op: str) -> Term:
        self.placeholders += 1
        return Term(op, Sort.SCALAR, value=f"#{self.placeholders}")

    def _named_term(self, macro: Macro) -> Term:
        if macro.parameters:
            raise rules.SortError(f"{macro.name} takes ({', '.join(macro.parameters)})")
        term, key = self._expanded(macro, ()), canonical(macro.name)
        is_term = term.sort not in (Sort.RELATION, Sort.SUBSPACE)
        if is_term and self.macros.get(key) is macro and key not in self.bound:
            self.bound[key] = term
            self.definitions.append((macro.name, term))
        return term

    def _through_scalar(self, macro: Macro, order: int, args: Sequence[Term], place: int) -> Term:
        given, stand_in = args[place], self.placeholder("var")
        others = [a for a, name in zip(args, macro.parameters, strict=True) if is_greek(name)]
        if given.sort not in (Sort.SCALAR, Sort.ELEMENT) or (
            sum(other.sort is not Sort.SCALAR for other in others) > 1
        ):
            raise rules.SortError(f"{macro.name} takes scalars, or an element for one of them")
        formula = self._expanded(macro, [*args[:place], stand_in, *args[place + 1 :]])
        for _ in range(order):
            formula = self._within_size(derivative(formula, stand_in))
        if given.sort is Sort.SCALAR:
            return self._within_size(substitute(formula, {stand_in: given}))
        return self._within_size(lifted(formula, stand_in, given))

    def _expanded(self, macro: Macro, args: Sequence[Term]) -> Term:
        key = (macro, tuple(args))
        if key not in self.expansions:
            self.placeholders += 1
            if self.placeholders > MAX_EXPANSIONS:
                raise rules.SortError(f"a claim is limited to {MAX_EXPANSIONS} uses of functions")
            outside = self.source, self.local, self.inside
            self.source, self.inside = macro.source, macro
            self.local = dict(zip(map(canonical, macro.parameters), args, strict=True))
            try:
                self.expansions[key] = self._within_size(self.value(macro.body))
            finally:
                self.source, self.local, self.inside = outside
        return self.expansions[key]

    def _within_size(self, term: Term) -> Term:
        if rules.printed_size(term, {named for _, named in self.definitions}) > MAX_SIZE:
            raise rules.SortError(f"a function's value is limited to {MAX_SIZE} operations")
        return rules.within_limits(term)


def start_of(node: Any) -> int:
    return getattr(node if isinstance(node, Token) else node.meta, "start_pos", 0) or 0


def name_of(node: Any) -> str:
    """The name that a tree is, or nothing."""
    return str(node.children[0]) if getattr(node, "data", "") == "name" else ""


def opening_of(node: Any) -> str:
    """The bracket that a tree stands in, or nothing."""
    return str(node.children[0]) if getattr(node, "data", "") == "group" else ""


def entries(group: Any) -> list[Any]:
    """What commas separate in a bracket."""
    items = group.children[1].children
    if any(separator != "," for separator in items[1::2]):
        raise rules.SortError("a relation cannot stand inside a term")
    return list(items[::2])


def unbraced(node: Any) -> Any:
    while opening_of(node) == "{" and len(node.children[1].children) == 1:
        node = node.children[1].children[0]
    return node
