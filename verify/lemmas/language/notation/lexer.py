"""Text to tokens. LaTeX gives the same tokens, so one grammar reads both."""

import re
import unicodedata
from functools import lru_cache

from lark import Token

from verify.lemmas.language.notation import prose
from verify.lemmas.language.notation.hints import unexpected
from verify.lemmas.language.notation.spelling import name_at
from verify.lemmas.language.notation.symbols import CLOSING, TOKENS, plain
from verify.lemmas.language.source import Source

MAX_NESTING = 50

_SYMBOLS = sorted((each for each in TOKENS if not each[-1].isalpha()), key=len, reverse=True)
_SYMBOL = re.compile("|".join([r"\\not\s*\\in\b", *map(re.escape, _SYMBOLS), r"\\[A-Za-z]+"]))
_SPACE = re.compile(r"\s+|\\[,;:! ]|\\(displaystyle|textstyle|limits|nonumber|notag)(?![a-z])")
_GAP = re.compile(r"\\\\|\\q?quad(?![a-z])|\\(begin|end|label|tag)\{[^{}]*\}")
_CLOSING_WORDS = re.compile(
    r"(?:[.,](?!\.)\s*)?(?:\\q?quad\s*\([\w.]+\)|\\tag\{[^{}]*\})?"
    r"(?=(?:[\s$]|\\[)\]]|\\(?:end|label)\{[^{}]*\}){0,40}$)"
)
_SIZE = re.compile(r"\\(?:(left|[bB]igg?l)|(right|[bB]igg?r)|[bB]igg?)(?![A-Za-z])\s*")
_TEXT = re.compile(r"\\(?:text|textrm|mbox|mathrm|operatorname)\s*\{")
_DECIMAL = r"[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+"
_NUMBER = re.compile(rf"(?:{_DECIMAL})([eE][-+]?[0-9]+)?")
_SCIENTIFIC = re.compile(rf"\{{({_DECIMAL}) \\times 10\^\{{(-?[0-9]+)\}}\}}")
_RAISED = re.compile(r"(⁻?)([⁰¹²³⁴-⁹]+)(?:[/ᐟ]([⁰¹²³⁴-⁹]+))?")
_ELLIPSIS = re.compile(r",?\s*(\.\.\.?|…|\\[lc]?dotsc?(?![a-z]))\s*,?")
_PART = re.compile(r"[\^_]\s*(?:\{\s*([-+])\s*\}|([-+]))")
_OPEN_ORTHANT = re.compile(r"[\^_]\{\+\+\}|_\+\+(?=\s*(,|=>|⇒|\$|$))|₊₊")
_BARE_WORD = re.compile(r"(?<![A-Za-z])(?:(?:[Tt]r|trace|det|ln|log|exp|sqrt)(?=\s*\()|int?\b)")
_OF_THE_CONE = re.compile(r"_\s*(K|\{\s*K\s*\}|\\mathcal\{K\}|\{\\mathcal\{K\}\})")
_ENDS = {"NAME", "NUMBER", "CLOSE", "PART"}
_STARTS = {"NAME", "NUMBER", "OPEN", "ROOT", "_FRACTION", "BIG"}


@lru_cache(maxsize=64)
def tokens(source: Source, *, parts: bool = False) -> tuple[Token, ...]:
    """With `parts`, `x^+ - y` and `x_+ - y` hold a positive part, and no sign."""
    return _Lexer(source, parts).run()


def is_latex(source: Source, offset: int) -> bool:
    return len(prose.DELIMITER.findall(source.text, 0, offset)) % 2 == 1


class _Lexer:
    def __init__(self, source: Source, parts: bool) -> None:
        self.source, self.parts = source, parts
        self.text = plain(source.text)
        self.at = self.start = 0
        self.found: list[Token] = []
        self.open: list[str] = []
        self.latex = False
        self.in_text = False  # Inside \text{…}.
        self.gap = False  # What stands on both sides of a gap is no product.
        self.is_loose = False  # After `or` or `iff`, a comma and an `and` group differently.
        self.citing = False
        self.defining = False
        self.supposing = False  # After "If", and before "then".
        self.quantified: int | None = None  # That of `prose.in_order`.

    def run(self) -> tuple[Token, ...]:
        rules = (
            self._prose,
            self._layout,
            self._label,
            self._number,
            self._script,
            self._name,
            self._symbol,
        )
        shortcuts = {" ": [self._layout], **{mark: [self._symbol] for mark in "()*+-/=<>"}}
        while self.at < len(self.text):
            self.start = self.at
            if not any(rule() for rule in shortcuts.get(self.text[self.at], rules)):
                raise unexpected(self.source, self.start)
        found = prose.in_order(self.found, self.quantified)
        if self.supposing and "=>" not in found:
            raise self.source.error("'then' or => is missing", len(self.text.rstrip()))
        if self.latex:
            raise self.source.error("a $ is still open", len(self.text.rstrip()))
        return tuple(found)

    def _take(self, form: re.Pattern[str] | str) -> re.Match[str] | None:
        match = (re.compile(form) if isinstance(form, str) else form).match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match

    def _sees(self, form: str) -> bool:
        return bool(re.compile(form).match(self.text, self.at))

    def _last(self) -> str:
        return self.found[-1].type if self.found else ""

    def _emit(self, kind: str, value: str) -> bool:
        if self.gap and kind in _STARTS and self._last() in _ENDS and self.found[-1] != "int":
            raise self.source.error("is a comma, 'and' or an operator missing?", self.start)
        self.gap = False
        self.is_loose |= value in ("or", "iff")
        self.found.append(Token(kind, value, self.start, 1, 1, 1, 1, self.at))
        return True

    def _prose(self) -> bool:
        """The words around a lemma, and the number of its equation."""
        if not self.found:
            if self._says(prose.QUANTIFIER):
                self.quantified = 0
            self.supposing |= self.at > self.start or self._says(prose.OPENING)
        elif self._last() == "_IMPLIES" and self._says(prose.QUANTIFIER):
            self.found[-1] = self.found[-1].update("SEPARATOR", ",")
            self.supposing, self.quantified = True, len(self.found)
        elif self._last() not in _ENDS or self.open or self.citing:
            return False
        elif self._says(prose.IFF):
            self._emit("_IFF", "iff")
        elif self._says(prose.IMPLIES) or (self.supposing and self._says(prose.THEN)):
            self.supposing = False
            self._emit("_IMPLIES", "=>")
        elif self.supposing and "=>" not in self.found and self._says(prose.FURTHER):
            self._emit("SEPARATOR", ",")
            self.quantified = None if self.quantified is None else len(self.found)
        elif not self.is_loose and self._says(prose.COMMA_AND):
            self._emit("SEPARATOR", "and")
        elif self._says(prose.PROVISO):
            self._emit("PROVISO", "")
        else:
            self._take(_CLOSING_WORDS)
        return self.at > self.start

    def _says(self, phrase: re.Pattern[str]) -> bool:
        """In LaTeX a word needs its \\text, since bare letters are a product."""
        if not (match := phrase.match(self.text, self.at)):
            return False
        latex = self.latex ^ (len(prose.DELIMITER.findall(match[0])) % 2 == 1)
        if match.lastgroup == "bare" and latex and not self.in_text:
            return False
        self.at, self.latex = match.end(), latex
        return True

    def _layout(self) -> bool:
        if self._take(prose.DELIMITER):
            self.latex, self.gap = not self.latex, True
        elif self._take(_GAP) or (self.latex and self._take("&")):
            self.gap = True
        elif self.in_text and self._take(r"\}"):
            self.in_text = False
        else:
            return bool(self._take(_SPACE) or (self.latex and self._take("~")))
        return True

    def _label(self) -> bool:
        expected = self.citing and not self.open and self._last() in ("_BY", "SEPARATOR")
        label = re.compile(r"\w[\w.-]*").match(self.source.text, self.at) if expected else None
        self.at = label.end() if label else self.at
        return label is not None and self._emit("LABEL", label[0])

    def _number(self) -> bool:
        if match := self._take(_SCIENTIFIC):
            return self._emit("NUMBER", f"{match[1]}e{match[2]}")
        if unicodedata.decomposition(self.text[self.at]).startswith("<fraction>"):
            self.at += 1
            top, _, bottom = unicodedata.normalize("NFKC", self.text[self.start]).partition("⁄")
            return self._braced("", top, bottom)
        if "_FRACTION" in [token.type for token in self.found[-2:]] and self._last() != "OPEN":
            match = self._take(r"[0-9]")
        elif not self.latex:
            match = self._take(_NUMBER)
            if match and match[1] and self._sees(r"(?!and|or|in|iff|by)[^\W\d]|\("):
                raise self.source.error(
                    f"write {match[0]}*… for the number, or 2*e - 3*x for the identity", self.start
                )
        elif (
            (match := self._take(_DECIMAL)) and self._last() == "CARET" and match[0][1:2].isdigit()
        ):
            raise self.source.error(f"TeX raises one digit; write ^{{{match[0]}}}", self.start)
        return match is not None and self._emit("NUMBER", match[0])

    def _script(self) -> bool:
        if match := self._take(_RAISED):
            sign, top, bottom = (unicodedata.normalize("NFKC", g or "") for g in match.groups())
            return self._emit("CARET", "^") and self._braced(sign, top, bottom)
        if match := self._take(r"[₀-₉]"):
            digit = unicodedata.normalize("NFKC", match[0])
            return self._emit("UNDER", "_") and self._emit("NUMBER", digit)
        if self.found[-1:] == ["N"] and self._take(r"_\{\s*-\s*(\\infty|∞)\s*\}"):
            return True
        if self._last() == "COMPARE" and self._take(_OF_THE_CONE):
            return True
        if self._take(_OPEN_ORTHANT):
            return self._emit("PART", "++")
        if match := self._take(_PART):
            operand = r"\s*(?!(in|and|or|iff|by)\b)[\w(.⟨]"
            if match[2] and match[0][0] == "^":
                signed = not (self.parts or self.latex) and self._sees(r"\s*[-+]")
                if signed or self._sees(r"[0-9]" if self.latex else operand):
                    self.at = self.start
                    return False
            return self._emit("PART", "pos" if "+" in match[0] else "neg")
        return False

    def _braced(self, sign: str, top: str, bottom: str) -> bool:
        self._emit("OPEN", "{")
        if sign:
            self._emit("SIGN", "-")
        self._emit("NUMBER", top)
        if bottom:
            self._emit("TIMES", "/")
            self._emit("NUMBER", bottom)
        return self._emit("CLOSE", "}")

    def _name(self) -> bool:
        if self._last() in _ENDS and not self.latex:
            if self._take(r"not\s+in\b"):
                return self._emit("IN", "not in")
            if self._take(r"in(?=(K|R|PD|N|int)\b)"):
                return self._emit("IN", "in")
        if self.latex and not self.in_text and (word := _BARE_WORD.match(self.text, self.at)):
            command = "\\in" if word[0] == "in" else f"\\operatorname{{{word[0]}}}"
            raise self.source.error(f"in LaTeX {word[0]} is a product; write {command}", self.at)
        found = name_at(self.text, self.at, self.latex and not self.in_text)
        if not found:
            opens = not self.in_text and self._take(_TEXT) is not None
            self.in_text |= opens
            return opens
        name, self.at = found
        if self.parts and name.endswith("_") and self._sees(r"[-+]"):
            name, self.at = name[:-1], self.at - 1
        if name == "not" and self._is_negation():
            return self._emit("_NOT", name)
        if name == "F" and self.found[-1:] == ["‖"] and self._last() == "CLOSE" and not self.latex:
            self._emit("UNDER", "_")  # A PDF gives ‖x‖F.
        kind, value = TOKENS.get(name, ("NAME", name))
        self.citing |= kind == "_BY"
        self.defining |= kind == "_LET"
        return self._emit(kind, value)

    def _is_negation(self) -> bool:
        """`not` is no reserved word, so it is a variable wherever it can be one."""
        if self.text.startswith(r"\mathit", self.start):
            return False
        if self._sees(r"\("):
            return not re.search(r"\bnot\b[\w\s,]*(in|∈)\s*PD|let\s+not\b", self.text)
        return self.latex or self._sees(r"\s*(?!(in|inK|and|or|iff|by)\b)[\w(\[⟨‖|$\\√¬]")

    def _symbol(self) -> bool:
        if self._take(_ELLIPSIS):
            return self._emit("_DOTS", "..")
        size = self._take(_SIZE)
        if self.open[-1:] == ["<"] and self._take(">"):
            return self._bracket("CLOSE", ">")
        match = self._take(_SYMBOL)
        if not match or (token := TOKENS.get("".join(match[0].split()))) is None:
            return False
        kind, value = token
        if value == "⊥" and self._last() in _ENDS:
            kind = "COMPARE"
        if kind == "BAR":
            closes = self.open[-1:] == [value] and self._last() in _ENDS
            kind = "CLOSE" if (size[2] if size and size.lastindex else closes) else "OPEN"
        elif match[0] == "<" and self._last() not in _ENDS and self._sees(r"[^<>=]*,[^<>=]*>"):
            kind = "OPEN"
        elif self.defining and match[0] in ("=", ":=") and not self.open:
            kind, self.defining = "_DEFINES", False
        return self._bracket(kind, value) if kind in ("OPEN", "CLOSE") else self._emit(kind, value)

    def _bracket(self, kind: str, value: str) -> bool:
        if kind == "OPEN":
            self.open.append(value)
            if len(self.open) > MAX_NESTING:
                raise self.source.error(f"nesting is limited to {MAX_NESTING} levels", self.start)
        elif not self.open or value not in CLOSING[self.open.pop()]:
            return False
        if self.citing and len(self.open) == (kind == "OPEN"):
            kind = f"_{kind}_CITATION"
        return self._emit(kind, value)
