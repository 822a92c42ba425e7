"""The grammar of claims and of the steps of their proofs."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken
from lark.lexer import Lexer

from verify.lemmas.language.notation.hints import unexpected
from verify.lemmas.language.notation.lexer import MAX_NESTING, tokens
from verify.lemmas.language.source import Source

MAX_LENGTH = 50_000

_GRAMMAR = r"""
claim: [items _IMPLIES] items
items: item (SEPARATOR item)*
?item: _LET? row _DEFINES equivalence -> definition
     | equivalence
?equivalence: negation | negation _IFF negation -> iff
?negation: relation | _NOT negation -> negation
?relation: range
     | range (COMPARE range)+ -> chain
     | range IN range -> membership
?range: term | term _DOTS term

step: _LET row _DEFINES items -> definition
    | _HAVE items [_BY citations] -> have
    | _BY citations -> cite
citations: citation (SEPARATOR citation)*
citation: LABEL (_OPEN_CITATION argument (SEPARATOR argument)* _CLOSE_CITATION)?
?argument: term | term COMPARE term -> named

?term: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: row | SIGN signed
?row: big | ROOT* atom _piece* big?
_piece: ROOT* atom | CARET SIGN* atom | UNDER atom | PART
big: BIG UNDER atom (CARET atom)? product
?atom: NUMBER -> number
     | NAME -> name
     | OPEN items CLOSE -> group
     | _FRACTION atom atom -> fraction

%declare _IMPLIES _IFF _NOT _LET _HAVE _BY _DEFINES _DOTS _FRACTION _OPEN_CITATION _CLOSE_CITATION
%declare SEPARATOR COMPARE IN SIGN TIMES CARET UNDER PART ROOT BIG OPEN CLOSE NUMBER NAME LABEL
"""


def parse_tree(source: Source, start: str, *, parts: bool = False) -> Tree[Any]:
    """`start` is "claim" or "step"; `parts` is that of `tokens`."""
    if len(source.text) > MAX_LENGTH:
        raise source.error(f"a claim is limited to {MAX_LENGTH} characters", MAX_LENGTH)
    return tree_of(tokens(source, parts=parts), source, start)


def tree_of(found: Any, source: Source, start: str) -> Tree[Any]:
    """Of a sequence of tokens."""
    try:
        tree = _parser().parse(found, start)
    except UnexpectedToken as error:
        raise _explain(source, error.token, found) from None
    _check_depth(source, tree)
    for node in tree.iter_subtrees():
        if node.data in ("citation", "citations"):
            node.children = [c for c in node.children if getattr(c, "type", "") != "SEPARATOR"]
    return tree


class _Given(Lexer):
    def __init__(self, _configuration: Any) -> None: ...

    def lex(self, found: Any) -> Iterator[Token]:  # type: ignore[override]
        return iter(found)


@cache
def _parser() -> Lark:
    starts = ["claim", "step"]
    return Lark(_GRAMMAR, parser="lalr", lexer=_Given, start=starts, propagate_positions=True)


def _check_depth(source: Source, tree: Tree[Any]) -> None:
    """Signs and negations nest without brackets."""
    level = [tree]
    for _ in range(6 * MAX_NESTING):
        level = [child for node in level for child in node.children if isinstance(child, Tree)]
    if level:
        raise source.error("the claim is nested too deeply", getattr(level[0].meta, "start_pos", 0))


def _explain(source: Source, token: Token, found: tuple[Token, ...]) -> Exception:
    if token.type != "$END":
        start = token.start_pos or 0
        return unexpected(source, start, source.text[start : token.end_pos])
    kinds = [each.type for each in found]
    unclosed = kinds.count("OPEN") > kinds.count("CLOSE")
    message = "a bracket is still open" if unclosed else "the claim ends too early"
    return source.error(message, len(source.text.rstrip()))
