"""A claim as it was typed, which can be read again with its tokens changed."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from lark import Token

from verify.lemmas.language.claim import Claim
from verify.lemmas.language.names import RESERVED, canonical, is_greek
from verify.lemmas.language.notation.environment import Macro
from verify.lemmas.language.notation.lexer import tokens
from verify.lemmas.language.parser import Macros, Scope, claim_of
from verify.lemmas.language.source import ClaimError, Source
from verify.lemmas.language.syntax import parse_tree, tree_of
from verify.lemmas.language.terms import Sort, Term

Tokens = list[Token]


@dataclass(frozen=True)
class Reading:
    edit: Callable[[Tokens], Tokens] = list
    sorts: Mapping[str, Sort] = field(default_factory=dict)
    """Of names that are not declared."""
    finish: Callable[[Claim], Claim] = lambda claim: claim
    parts: bool = False
    """That of `tokens`."""


@dataclass(frozen=True)
class Suspicion:
    words: str
    """What is read as what, and what else it may mean."""
    readings: Sequence[Reading]
    """The first that makes a claim is the other reading."""
    marks: frozenset[Term] = frozenset()
    """The variables to declare and the terms to bracket, to say that the first reading is meant."""


class Typed:
    def __init__(self, source: Source, macros: Macros, claim: Claim | None = None) -> None:
        """Without a claim, the text was refused as it stands."""
        self.source, self.claim = source, claim
        self.macros = {key: macro for key, macro in macros.items() if macro.source != source}
        self.own = list(tokens(source))

    @cached_property
    def tokens(self) -> Tokens:
        """Its own, and those of the file's lets that it uses."""
        found, seen = list(self.own), set()
        pending = [(self.own, self.macros)]
        while pending:
            some, macros = pending.pop()
            for token in some:
                macro = macros.get(canonical(token)) or macros.get(canonical(token.rstrip("'")))
                if macro and macro not in seen:
                    seen.add(macro)
                    found += tokens(macro.source)
                    pending.append((list(tokens(macro.source)), dict(macro.earlier)))
        return found

    @cached_property
    def names(self) -> dict[str, str]:
        """Each name that is no function and no set, by its canonical form."""
        found: dict[str, str] = {}
        for before, token, after in windows(self.tokens):
            is_call = after == "(" and (not is_greek(token) or canonical(token) in self.macros)
            is_word = token in RESERVED or before in ("in", "not in", "_") or is_call
            if token.type == "NAME" and token[0].isalpha() and not is_word:
                found.setdefault(canonical(token), str(token))
        return found

    @cached_property
    def undeclared(self) -> list[str]:
        """The variables whose sort rests on their names alone."""
        scope = Scope(self.source, macros=self.macros)
        with suppress(ClaimError):
            before, after = parse_tree(self.source, "claim").children
            scope.declare(before or after)
        if self.claim:
            names = list(self.claim.types)
        else:
            named = {canonical(t) for b, t, a in windows(self.tokens) if b == "let" or a == ":="}
            names = [name for key, name in self.names.items() if key not in {*named, *self.macros}]
        return [name for name in names if canonical(name) not in scope.bound]

    def variables(self, names: Sequence[str]) -> frozenset[Term]:
        return frozenset(
            v for v in (self.claim.variables if self.claim else ()) if v.value in names
        )

    def is_element(self, name: str) -> bool:
        return self.claim.types.get(name) == "element" if self.claim else not is_greek(name)

    def read(self, *readings: Reading) -> Claim | None:
        """The claim under all these readings at once, if there is one."""
        choices = [any(reading.parts for reading in readings)]
        choices += [True] * bool(re.search(r"[\^_][-+]", self.source.text))
        for parts in choices:
            with suppress(ClaimError, RecursionError):
                return self._read(readings, parts)
        return None

    def _read(self, readings: Sequence[Reading], parts: bool) -> Claim:
        def tree(source: Source, start: str) -> Any:
            found = list(tokens(source, parts=parts))
            for reading in readings:
                found = reading.edit(found)
            return tree_of(found, source, start)

        done: dict[Macro, Macro] = {}

        def edited(macro: Macro) -> Macro:
            if macro not in done:
                earlier = {key: edited(each) for key, each in macro.earlier.items()}
                done[macro] = replace(macro, earlier=earlier)
                with suppress(ClaimError):
                    body = tree(macro.source, "step").children[1]
                    body = body.children[0] if len(body.children) == 1 else body
                    done[macro] = replace(done[macro], body=body)
            return done[macro]

        scope = Scope(self.source, macros={key: edited(m) for key, m in self.macros.items()})
        for reading in readings:
            for name, sort in reading.sorts.items():
                scope.declare_name(name, sort)
        claim = claim_of(tree(self.source, "claim"), scope, self.claim.name if self.claim else "")
        for reading in readings:
            claim = reading.finish(claim)
        return replace(claim, source=None)


NOTHING = Token("NOTHING", "")


def windows(found: Sequence[Token]) -> list[tuple[Token, Token, Token]]:
    """Each token, between its neighbours."""
    return list(zip([NOTHING, *found], found, [*found[1:], NOTHING], strict=False))


def made(text: str, like: Token) -> Tokens:
    """The tokens of a text, at the place of another."""
    return [Token.new_borrow_pos(each.type, str(each), like) for each in tokens(Source(text))]


def replacing(rule: Callable[[Token, Token, Token], str | None]) -> Callable[[Tokens], Tokens]:
    """The edit that puts a text in place of each token for which the rule gives one."""

    def edit(found: Tokens) -> Tokens:
        texts = [(window[1], rule(*window)) for window in windows(found)]
        return [new for old, text in texts for new in ([old] if text is None else made(text, old))]

    return edit


def renaming(texts: Mapping[str, str]) -> Callable[[Tokens], Tokens]:
    """A product gets brackets, unless a power then belongs to its last factor."""
    by_key = {canonical(name): text for name, text in texts.items()}

    def rule(before: Token, token: Token, after: Token) -> str | None:
        text = by_key.get(canonical(token)) if token.type == "NAME" else None
        is_loose = after.type in ("CARET", "PART") and before not in ("/", "^")
        return text if text is None or is_loose or "*" not in text else f"{{{text}}}"

    return replacing(rule)


def bracketed(found: Tokens, start: int, end: int) -> Tokens:
    opening, _, closing = made("(0)", found[start])
    return [*found[:start], opening, *found[start:end], closing, *found[end:]]


def listed(words: Sequence[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)
