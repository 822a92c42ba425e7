"""The grammar of claims and of the steps of their proofs."""

import re
from functools import cache
from typing import Any

from lark import Lark, Tree, UnexpectedCharacters, UnexpectedInput

from verify.lemmas.language.source import Source

MAX_LENGTH = 50_000
MAX_NESTING = 50

_GRAMMAR = r"""
claim: [items _IMPLIES] items
items: item (separator item)*
!separator: "," | "and" | "∧"
?item: "let" NAME "=" term -> definition
     | term
     | relation
     | relation ("iff" | "⇔" | "<=>") relation -> iff
     | term ("iff" | "⇔" | "<=>") (relation | term) -> iff
     | relation ("iff" | "⇔" | "<=>") term -> iff
?relation: term (COMPARE term)+ -> chain
     | (term | pair) ("in" | "∈") set -> membership
pair: "(" term "," term ")"
set: NAME [NAME | "(" term ")"]

step: "let" NAME "=" term -> definition
    | "have" items ["by" citations] -> have
    | "by" citations -> cite
citations: citation ("," citation)*
citation: LABEL ("(" term ("," term)* ")")?

?term: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: power | SIGN signed
?power: application ("^" signed)?
?application: atom | application "(" term ("," term)* ")"
?atom: NUMBER -> number
     | NAME -> name
     | "(" term ")" -> group
     | "⟨" term "," term "⟩" -> brackets

_IMPLIES.2: "=>" | "⇒" | "⟹"
COMPARE: /==|!=|<=(?!>)|>=|<(?!=)|>|≤|≥|≠/
SIGN: /[-+−]/
TIMES: /[*\/∘•·]/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
NAME: /[A-Za-zΑ-Ωα-ωϕϵµ][A-Za-zΑ-Ωα-ωϕϵµ0-9_₀-₉']*/
LABEL: /\w[\w.-]*/
%ignore /\s+/
"""

_HINTS = {
    r"=(?!>)": "equality is ==",
    r"(?<=\*)\*|[{²³¹⁰⁴-⁹⁻]": "a power is ^, as in x^2, x^-1 or x^(1/2)",
    r"[|‖∥]": "write abs(t), norm(x) or norm2(x)",
    r"or\b|∨": "the language has no 'or', but min and max can often say it",
    r"not\b|[∉¬]": "the language has no 'not'; outside K is lmin(x) < 0",
    r"->|(?<=-)>|[→⟶]": "implication is =>",
    r"[⪰⪯≽≼≻≺⩾⩽≧≦]": "the order, of scalars and of the cone, is written >=, <=, > or <",
    r"<[^<>=]*,[^<>=]*>|[〈〈]": "the inner product is inner(x, y)",
    r"[\[(][^()\[\]]*,[^()\[\]]*[\])]": "an interval is written 0 < alpha <= 1",
    r"[\[\]]": "brackets are round",
    r"√": "a root is sqrt(x)",
    r"[¼-¾⅐-⅞]": "a fraction is written 1/2",
    r"[‐-―]": "this dash is no minus; type -",
    r"[×⋅◦○∗]": "a product is *",
    r"[\\$]": "a claim is not LaTeX",
    r"[∀∃]": "there are no quantifiers; a claim speaks of all values of its variables",
    r"[\u0300-\u036f]": "a name takes no accent; x' and x_1 are names",
    r"[ℂ-ℝ\U0001d400-\U0001d7ff]": "type the plain letter",
}
"""By what stands at the place of a syntax error: mostly notation pasted from a paper."""


def parse_tree(source: Source, start: str) -> Tree[Any]:
    _check_size(source)
    try:
        tree = _parser().parse(source.text, start)
    except UnexpectedInput as error:
        raise _explain(source, error) from None
    _check_depth(source, tree)
    return tree


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start=["claim", "step"], propagate_positions=True)


def _check_size(source: Source) -> None:
    if len(source.text) > MAX_LENGTH:
        raise source.error(f"a claim is limited to {MAX_LENGTH} characters", MAX_LENGTH)
    depth = 0
    for bracket in re.finditer(r"[()⟨⟩]", source.text):
        depth += 1 if bracket[0] in "(⟨" else -1
        if depth > MAX_NESTING:
            raise source.error(f"nesting is limited to {MAX_NESTING} levels", bracket.start())


def _check_depth(source: Source, tree: Tree[Any]) -> None:
    """Signs, powers and applications nest without brackets."""
    level = [tree]
    for _ in range(4 * MAX_NESTING):
        level = [child for node in level for child in node.children if isinstance(child, Tree)]
    if level:
        raise source.error("the claim is nested too deeply", getattr(level[0].meta, "start_pos", 0))


def _explain(source: Source, error: UnexpectedInput) -> Exception:
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        unclosed = source.text.count("(") > source.text.count(")")
        message = "a bracket is still open" if unclosed else "the claim ends too early"
        return source.error(message, len(source.text.rstrip()))
    offset = error.pos_in_stream or 0
    rest, before = source.text[offset:], source.text[:offset].rstrip()
    found = rest[:1] if isinstance(error, UnexpectedCharacters) else str(token)
    hints = (hint for form, hint in _HINTS.items() if re.compile(form).match(source.text, offset))
    hint = next(hints, "")
    if not hint and found[:1].isalnum() and re.search(r"[\w)]$", before):
        hint = "is an operator such as * or ^ missing?"
    return source.error(f"unexpected {found!r}{hint and '; '}{hint}", offset)
