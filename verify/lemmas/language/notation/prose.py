"""The words around a lemma's formulas, and the order that they put its parts in."""

import re
from collections.abc import Iterator

from lark import Token

DELIMITER = re.compile(r"\$\$?|(?<!\\)\\[()\[\]]")

_MAX_TOKENS = 1000
_FOR = r"[Ff]or(?:\s+(?:all|any|every|each))?"
_LET = r"[Ii]f|Let|Given|(?:[Ss]uppose|[Aa]ssume)(?:\s+that)?"
_HOLDS = r"[Ww]e\s+have(?:\s+that)?|[Oo]ne\s+has|[Ii]t\s+(?:holds|follows)\s+that|there\s+holds"
_PAUSE = rf"(?:\s|[,.](?!\.)|{DELIMITER.pattern}|\\q?quad|\\[,;: ]){{0,40}}+"
_NO_FORMULA = "in|and|or|iff|by|some|an?(?= +\\w)|sufficiently|small|large|almost"


def _phrase(words: str, signs: str = "(?!)") -> re.Pattern[str]:
    """A word must have a formula after it, so that it can still be the name of a variable."""
    bare = rf"(?>{words})(?=\s+(?!(?:{_NO_FORMULA})\b)[\w$\\(⟨‖|√}}]|[$\\])"
    quoted = rf"\\(?:text|textrm|mbox)\{{[\s,]*(?:{words})[\s,]*\}}"
    return re.compile(rf"{_PAUSE}(?:(?P<bare>{bare})|{quoted}|{signs})")


_ALL = r"∀|\\forall(?![a-z])"
OPENING = _phrase(_LET)
QUANTIFIER = _phrase(_FOR, _ALL)
IFF = _phrase(r"if\s+and\s+only\s+if")
IMPLIES = _phrase(r"implies(?:\s+that)?")
THEN = _phrase(rf"(?:[Tt]hen(?:,?\s+(?:{_HOLDS}))?|{_HOLDS})[,:]?", r":(?!=)")
FURTHER = _phrase(
    rf"with|where|satisfy(?:ing)?|(?:be\s+)?such\s+that|(?:and\s+)?(?:{_LET}|{_FOR})|and\s+let(?=\s*\$)"
)
COMMA_AND = re.compile(rf"\$?,{_PAUSE}(?:and\b|\\text\{{\s*and\s*\}})")
PROVISO = _phrase(rf"{_FOR}|whenever|when|where|if|provided(?:\s+that)?", _ALL)


def in_order(found: list[Token], quantified: int | None) -> list[Token]:
    """Hypotheses, =>, conclusions. A PROVISO opens hypotheses that stand after the conclusions.

    `quantified` is where the last words of a "for all" end. One comma after them is its "then".
    """
    if quantified is not None and "=>" not in found:
        commas = [k for k in _after_relations(found) if k >= quantified]
        if len(commas) == 1:
            found[commas[0]] = _like("_IMPLIES", "=>", found[commas[0]])
    found = _with_ranges(found)
    places = [k for k, token in enumerate(found) if token.type == "PROVISO"]
    if not places:
        return found
    main, joint = found[: places[0]], found[places[0]]
    comma, arrow = _like("SEPARATOR", ",", joint), _like("_IMPLIES", "=>", joint)
    later = [comma if token.type == "PROVISO" else token for token in found[places[0] + 1 :]]
    if (place := _arrow(main)) < 0:
        return [*later, arrow, *main]
    return [*main[:place], comma, *later, *main[place:]]


def _with_ranges(found: list[Token]) -> list[Token]:
    """`i = 1, …, r` and `1 ≤ i ≤ r` as `i in 1..r`. After the conclusions they are a proviso."""
    found = list(found)
    if len(found) > _MAX_TOKENS or {"have", "by"} & {*found} or not {"..", "<="} & {*found}:
        return found
    is_indexed = any(re.match("eig$|sum$|prod$|λ|lambda", token) for token in found)
    joints = [k for k in _outside(found) if found[k].type in ("SEPARATOR", "_IMPLIES", "PROVISO")]
    for start, end in reversed(list(zip([-1, *joints], [*joints, len(found)], strict=True))):
        match item := found[start + 1 : end]:
            case [name, "==", "1"] if found[end : end + 3] == [",", "2", ".."]:
                found[start + 2 : end + 2] = [_like("IN", "in", name), item[2]]
            case [name, "==", *span] if any(span[k] == ".." for k in _outside(span)):
                found[start + 2] = _like("IN", "in", name)
            case ["1", "<=", "i" | "j" | "k" as name, "<=", "r", *_] if is_indexed:
                if re.search(rf"let {name} |\b{name} ((, \w+ )*in|:=) ", " ".join(found)):
                    continue  # It has a sort already.
                range_ = [name, _like("IN", "in", name), item[0], _like("_DOTS", "..", name)]
                found[start + 1 : start + 5] = range_
            case _:
                continue
        commas = [k for k in _after_relations(found) if k <= start]
        if commas and "=>" not in found[start:] and commas[-1] > _arrow(found):
            found[commas[-1]] = _like("PROVISO", "", found[commas[-1]])
    return found


def _arrow(found: list[Token]) -> int:
    return next((k for k, token in enumerate(found) if token.type == "_IMPLIES"), -1)


def _outside(found: list[Token]) -> Iterator[int]:
    """The places that no bracket encloses."""
    depth = 0
    for place, token in enumerate(found):
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        if not depth:
            yield place


def _after_relations(found: list[Token]) -> list[int]:
    """The commas that end a relation, unlike that of `x, s in K`."""
    commas, is_stated = [], False
    for place in _outside(found):
        if found[place] == "," and is_stated:
            commas.append(place)
        is_joint = found[place].type in ("SEPARATOR", "_IMPLIES", "PROVISO")
        is_stated = found[place].type in ("COMPARE", "IN") or (is_stated and not is_joint)
    return commas


def _like(kind: str, text: str, token: Token) -> Token:
    return Token.new_borrow_pos(kind, text, token)
