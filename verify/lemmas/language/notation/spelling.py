r"""Where a name ends, and how it is spelled in text: `\tilde{x}_1` is `x_tilde_1`."""

import re
import unicodedata

from verify.lemmas.language.names import GREEK, canonical
from verify.lemmas.language.notation.symbols import (
    ACCENT_COMMANDS,
    ACCENTS,
    FUNCTION_COMMANDS,
    LETTER_COMMANDS,
)

_LETTER = "A-Za-zΑ-Ωα-ωϕϵµ"
_WORD = re.compile(rf"[{_LETTER}][{_LETTER}0-9_₀-₉']*")
_COMMAND = re.compile(r"\\([A-Za-z]+)\s*")
_UPRIGHT = r"\\(?:mathrm|operatorname\*?|text|textrm|mathsf)\s*\{|\{\\rm\b"
_WHOLE = re.compile(rf"(?:{_UPRIGHT}|\\mathit\s*\{{)([^{{}}]*)\}}")
_FONTS = {"mathbf", "mathcal", "mathbb", "mathscr", "mathfrak", "boldsymbol", "bm"}
_OLD_FONT = re.compile(r"\{\s*\\(?:cal|bf|it|sf)\s(?=\s*(?:\w|\\[a-z]+)\s*\})")
_PRIME = re.compile(r"'|\^\s*\\prime\b|\^\s*\{(\s*\\prime)+\s*\}")
_LOWERED = re.compile(r"[₀-₉ₐ-ₜᵢ-ᵥⱼ]+")
_INDEX = re.compile(
    rf"(\{{\}})?_\s*(?:\{{\s*(?:{_UPRIGHT})(?P<word>[^{{}}]*)\}}\s*\}}|(?:{_UPRIGHT})(?P<bare>[^{{}}]*)\}}"
    rf"|\{{(?P<group>[^{{}}]*)\}}|(?P<one>\\[A-Za-z]+|[{_LETTER}0-9]))"
)
_MAX_ACCENTS = 4
OPERATOR_LETTERS = ("Q", "L", "P")


def name_at(text: str, start: int, latex: bool) -> tuple[str, int] | None:
    """The name that starts here, and its end."""
    found = _stem(text, start, latex, _MAX_ACCENTS)
    if not found:
        return None
    name, end = found
    if name in FUNCTION_COMMANDS and text[start] == "\\" and not text.startswith("\\mathit", start):
        return name, end
    if canonical(name) == "Δ":  # Δx is one name, however it is spaced.
        rest = _stem(text, len(text) - len(text[end:].lstrip()), latex, _MAX_ACCENTS)
        if rest and re.match(r"[A-Za-z](?![A-Za-z])", rest[0]):
            name, end = f"Δ{rest[0]}", rest[1]
    while suffix := _suffix(text, end, name, latex or text[start] == "\\"):
        name, end = suffix
    return name, end


def _stem(text: str, at: int, latex: bool, depth: int) -> tuple[str, int] | None:
    if whole := _WHOLE.match(text, at):
        name = _letters(whole[1].strip())
        return (name, whole.end()) if _WORD.fullmatch(name) else None
    if depth and (font := _OLD_FONT.match(text, at)):
        return _argument(
            f"{' ' * (font.end() - 1)}{{{text[font.end() :]}", font.end() - 1, depth - 1
        )
    if command := _COMMAND.match(text, at):
        word = command[1]
        if word in LETTER_COMMANDS or word in FUNCTION_COMMANDS:
            return LETTER_COMMANDS.get(word, word), command.end(1)
        if depth and (word in _FONTS or word in ACCENT_COMMANDS):
            found = _argument(text, command.end(), depth - 1)
            if found and word in ACCENT_COMMANDS:
                return f"{found[0]}_{ACCENT_COMMANDS[word]}", found[1]
            return found
        return None
    if match := _WORD.match(text, at, at + 1 if latex else len(text)):
        is_script = match[0].endswith("_") and text[match.end() : match.end() + 1] in ("{", "\\")
        return match[0][: len(match[0]) - is_script], match.end() - is_script
    letter, *marks = list(unicodedata.normalize("NFD", text[at : at + 1] or " "))
    if len(marks) == 1 and _WORD.match(letter) and (accent := _accent(marks[0])):
        return f"{letter}_{accent}", at + 1
    return None


def _argument(text: str, at: int, depth: int) -> tuple[str, int] | None:
    braced = re.compile(r"\{\s*(\\Delta\b\s*)?(?!\s*\})").match(text, at)
    found = _stem(text, braced.end() if braced else at, True, depth)
    if not (braced and found):
        return found
    name, end = found
    name = f"Δ{name}" if braced[1] else name
    name, end = _suffix(text, end, name, True) or (name, end)
    closing = re.compile(r"\s*\}").match(text, end)
    return (name, closing.end()) if closing else None


def _suffix(text: str, at: int, name: str, latex: bool) -> tuple[str, int] | None:
    if accent := _accent(text[at : at + 1]):
        return f"{name}_{accent}", at + 1
    at = len(text) - len(text[at:].lstrip()) if latex else at
    if prime := _PRIME.match(text, at):
        return name + "'" * max(1, prime[0].count("prime")), prime.end()
    if lowered := _LOWERED.match(text, at):
        index = unicodedata.normalize("NFKC", lowered[0])
        return (name + index if index.isdigit() else f"{name}_{index}"), lowered.end()
    if not latex and (rest := re.compile(r"_[A-Za-z0-9]+").match(text, at)):
        return name + rest[0], rest.end()
    if not (script := _INDEX.match(text, at)):
        return None
    word = script["word"] or script["bare"]
    index = _letters(word or script["group"] or script["one"] or "")
    if not re.fullmatch(rf"[{_LETTER}0-9]+", index):
        return None
    # The subscripts of Q and λ are terms.
    is_term = name in OPERATOR_LETTERS or (canonical(name) == "λ" and len(index) > 1)
    if is_term and not (word or index.isdigit() or index in ("min", "max")):
        return None
    return (name + index if script[1] else f"{name}_{index}"), script.end()


def _letters(latex: str) -> str:
    def letter(command: re.Match[str]) -> str:
        word = LETTER_COMMANDS.get(command[1], command[1])
        return GREEK.get(word, word if word in ("min", "max", "l") else command[0])

    return _COMMAND.sub(letter, latex.strip()).replace(r"\_", "_")


def _accent(mark: str) -> str | None:
    return next((name for name, marks in ACCENTS.items() if mark and mark in marks), None)
