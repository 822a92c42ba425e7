"""Which token each symbol, word and LaTeX command stands for."""

import unicodedata

from verify.lemmas.language.names import GREEK

_SPELLINGS = {
    ("_IMPLIES", "=>"): r"=> ==> ⇒ ⟹ \Rightarrow \Longrightarrow \implies",
    ("_IFF", "iff"): r"iff <=> <==> ⇔ ⟺ \iff \Leftrightarrow \Longleftrightarrow",
    ("SEPARATOR", ","): ",",
    ("SEPARATOR", "and"): r"and & && \& ∧ \land \wedge",
    ("SEPARATOR", "or"): r"or ∨ \lor \vee",
    ("_NOT", "not"): r"¬ \neg \lnot",
    ("IN", "in"): r"in ∈ ∊ \in",
    ("IN", "not in"): r"∉ \notin \not\in",
    ("_LET", "let"): "let",
    ("_HAVE", "have"): "have",
    ("_BY", "by"): "by",
    ("_DEFINES", ":="): r":= ≔ \coloneqq \triangleq",
    ("COMPARE", "=="): "== =",
    ("COMPARE", "!="): r"!= ≠ \ne \neq \not=",
    ("COMPARE", "<="): r"<= ≤ ⩽ ≦ \le \leq \leqslant \leqq",
    ("COMPARE", ">="): r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    ("COMPARE", "<"): r"< \lt",
    ("COMPARE", ">"): r"> \gt",
    ("COMPARE", "⪯"): r"⪯ ≼ \preceq \preccurlyeq",
    ("COMPARE", "⪰"): r"⪰ ≽ \succeq \succcurlyeq",
    ("COMPARE", "≺"): r"≺ \prec",
    ("COMPARE", "≻"): r"≻ \succ",
    ("SIGN", "+"): "+",
    ("SIGN", "-"): "-",
    ("TIMES", "*"): r"* × \times \ast",
    ("TIMES", "∘"): r"∘ ◦ ○ ⚬ \circ",
    ("TIMES", "•"): r"• ∙ \bullet",
    ("TIMES", "·"): r"· ⋅ \cdot",
    ("TIMES", "/"): "/",
    ("CARET", "^"): "^",
    ("UNDER", "_"): "_",
    ("PART", "pos"): "⁺ ₊",
    ("PART", "neg"): "⁻ ₋",
    ("ROOT", "√"): r"√ \sqrt",
    ("_FRACTION", "/"): r"\frac \tfrac \dfrac",
    ("BIG", "sum"): r"∑ \sum",
    ("BIG", "prod"): r"∏ \prod",
    ("_DOTS", ".."): r".. ... … \dots \ldots \cdots \dotsc",
    ("NAME", "∞"): r"∞ \infty",
    ("NAME", "⊥"): r"⊥ ⟂ \perp \bot",
    ("NAME", "∂"): r"∂ \partial",
    ("OPEN", "("): "(",
    ("CLOSE", ")"): ")",
    ("OPEN", "["): r"[ \lbrack",
    ("CLOSE", "]"): r"] \rbrack",
    ("OPEN", "{"): "{",
    ("CLOSE", "}"): "}",
    ("OPEN", "\\{"): r"\{ \lbrace",
    ("CLOSE", "\\}"): r"\} \rbrace",
    ("OPEN", "⟨"): r"⟨ 〈 \langle",
    ("CLOSE", "⟩"): r"⟩ 〉 \rangle",
    ("OPEN", "|"): r"\lvert",
    ("CLOSE", "|"): r"\rvert",
    ("OPEN", "‖"): r"\lVert",
    ("CLOSE", "‖"): r"\rVert",
    ("BAR", "|"): r"| ∣ \vert",
    ("BAR", "‖"): r"‖ ∥ \| \Vert",
}
TOKENS = {each: token for token, spellings in _SPELLINGS.items() for each in spellings.split()}
CLOSING = {"(": ")]", "[": ")]", "{": "}", "\\{": "\\}", "⟨": "⟩", "<": ">", "|": "|", "‖": "‖"}
"""Round and square brackets mix in an interval."""

VARIANTS = {f"var{name}": name for name in ("epsilon", "theta", "phi", "rho", "sigma", "kappa")}
LETTER_COMMANDS = {name: name for name in GREEK} | VARIANTS | {"ell": "l"}
FUNCTION_COMMANDS = {
    *("det", "log", "ln", "exp", "min", "max", "dim", "tr", "Tr", "trace", "rank"),
    *("norm", "abs", "inner"),
}
ACCENTS = {"tilde": "\u0303", "hat": "\u0302", "bar": "\u0304\u0305"}
ACCENT_COMMANDS = {name: name for name in ACCENTS}
ACCENT_COMMANDS |= {"widetilde": "tilde", "widehat": "hat", "overline": "bar", "underline": "under"}

_LOOK_ALIKES = {
    **dict(zip("аеорсухіјѕАВЕКМНОРСТХ", "aeopcyxijsABEKMHOPCTX", strict=True)),
    **dict.fromkeys("−‐‑‒–—―", "-"),
    **dict.fromkeys("′’", "'"),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\u2062\ufeff", " "),
    **{"∆": "Δ", "∗": "*", "⁄": "/", "∕": "/", "ˆ": "^", "ɛ": "ε"},
}


def plain(text: str) -> str:
    """Each look-alike as the character that it looks like, in the same place."""
    return text if text.isascii() else "".join(map(_plain, text))


def _plain(character: str) -> str:
    """ϕ, ϵ and µ are letters of names as they stand, and a script keeps its height."""
    kind = unicodedata.decomposition(character)
    if character not in "ϕϵµ" and not kind.startswith(("<super>", "<sub>")):
        folded = unicodedata.normalize("NFKC", character)
        character = folded if len(folded) == 1 else character
    return _LOOK_ALIKES.get(character, character)
