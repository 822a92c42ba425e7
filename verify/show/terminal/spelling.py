"""Mathematical symbols in ASCII, for a terminal whose encoding lacks them."""

import codecs
import sys
import unicodedata

_SPELLINGS = {
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "−": "-", "–": "-", "×": "x", "·": "*"},
    **{"⟨": "<", "⟩": ">", "‖": "||", "∘": "*", "•": "*", "∈": " in ", "⇒": "=>", "→": "->"},
    **{"√": "sqrt", "∞": "inf", "±": "+-", "…": "...", "²": "^2", "³": "^3", "⁻": "^-"},
    **{"\u0302": "_hat", "\u0303": "~", "\u0304": "_bar"},
}


def tolerate_any_encoding() -> None:
    """Spell out the symbols that the terminal's encoding lacks."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="symcone")


def as_shown(text: str) -> str:
    """Spelling out takes room, so it comes before any measuring."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text if text.isascii() else text.encode(encoding, "symcone").decode(encoding)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, pieces = error.object, []
    for k in range(error.start, error.end):
        piece, before, after = _spelling(text[k]), text[k - 1 : k], text[k + 1 : k + 2]
        # A name must not run into its neighbours: ω√κ is not "omegasqrtkappa".
        if len(piece) > 1 and piece.isalpha():
            piece = " " * (before.isalpha() or before == "√") + piece
            piece += " " * (after.isascii() and after.isalpha())
        pieces.append(piece)
    return "".join(pieces), error.end


def _spelling(character: str) -> str:
    if character in _SPELLINGS or character.isascii():
        return _SPELLINGS.get(character, character)
    name = unicodedata.name(character, "").replace("LAMDA", "LAMBDA")
    if (plain := unicodedata.normalize("NFKD", character)) != character:
        return "_" * ("SUBSCRIPT" in name) + "".join(map(_spelling, plain))
    if name.startswith("GREEK"):
        return name.split()[-1].title() if character.isupper() else name.split()[-1].lower()
    return "" if unicodedata.combining(character) else "?"


codecs.register_error("symcone", _spell_out)
