"""What to write in place of what is refused."""

import re
import unicodedata
from difflib import get_close_matches

from verify.lemmas.language.notation.symbols import LETTER_COMMANDS, TOKENS
from verify.lemmas.language.source import ClaimError, Source

_QUANTIFIERS = "a claim speaks of all values of its variables, and has no other quantifier"
_TRANSPOSE = "an element has no transpose; the inner product is inner(x, y)"
_BY_PLACE = {
    r"(?<=\*)\*": "a power is ^, as in x^2, x^-1 or x^(1/2)",
    r"->|(?<=-)>|[→⟶]|\\(to|rightarrow|longrightarrow)\b": "implication is =>",
    r"[⇐⟸]|\\(Leftarrow|Longleftarrow|impliedby)": "write hypotheses => conclusion",
    r"(?<==)<": "the order is written <= or >=",
    r"=>|⇒|⟹": "a claim has one =>, with a relation on each side; a condition is (not a or b)",
    r"iff|<=>|⇔": "iff joins two relations; put brackets around a longer side",
    r"[∀∃]|\\(forall|exists)": _QUANTIFIERS,
    r"[ᵀ⊤†]|\\(top|intercal|dagger)": _TRANSPOSE,
    r"[⊂⊆]|\\subset": "a subspace is declared by 'V in subspace'",
    r"[±∓]|\\(pm|mp)\b": "state the two signs one by one, joined by 'and'",
    r"[≈∼≡]|\\(approx|sim|equiv)\b": "equality is ==, and a bound is <=",
    r"∇|\\nabla": "the derivative of a function of one scalar is diff(psi)",
    r"[\u0300-\u036f]": "the accents are the tilde, the hat and the bar; x' and x_1 are names too",
    r"\.\.|…|\\[lc]?dots": "a sum over an index is sum(eig(x, i), i = 1..k)",
    r"∫|\\int\b": "there are no integrals; the interior is int K",
    r"(?<==):": "a term is named by let z = …",
    r"[;:]": "commas join hypotheses, and => leads to the conclusion",
    r"[∛∜]": "a root is a power, as in x^(1/3)",
    r"°": "papers differ on K°; write int K for the interior, or -K for the polar cone",
    r"~": "a name with a tilde is x̃ or x_tilde, and negation is 'not'",
    r"!": "negation is 'not', and inequality is !=",
    r"%": "a comment starts with #, in a file",
    r"[)\]}⟩]|\\right": "it closes no open bracket of its kind",
}
WORDS = {
    "o": "the Jordan product is * or ∘",
    **dict.fromkeys(
        ("if", "then", "implies", "when", "where", "with"), "write hypotheses => conclusion"
    ),
    **dict.fromkeys(("for", "all", "forall", "exists"), _QUANTIFIERS),
    **dict.fromkeys(("T", "top"), _TRANSPOSE),
}
"""Words that would otherwise be taken for variables."""
SETS = (
    "the forms are x in K, x in int K, (x, s) in N(gamma), x in V, x in perp(V), k in 1..r and "
    "t in [0, 1); and x in J, t in R, G in PD and V in subspace declare"
)


def unexpected(source: Source, offset: int, found: str = "") -> ClaimError:
    text = source.text
    command = re.compile(r"\\[A-Za-z]+").match(text, offset)
    found = found.strip() or (command[0] if command else text[offset : offset + 1])
    hints = (hint for form, hint in _BY_PLACE.items() if re.compile(form).match(text, offset))
    hint = next(hints, "") or _other_hint(found)
    if re.search(r"(?<!\*)[*∗⋆](?!\*)|\\(ast|star)\b", text[:offset].rstrip()[-1:] + found):
        hint = "a product needs two factors; a name has no star (write x_star), and K* is K"
    return source.error(
        f"unexpected '{found if found.isprintable() else ascii(found)}'; {hint}", offset
    )


def _other_hint(found: str) -> str:
    if found.startswith("\\") and found not in TOKENS:
        known = [*TOKENS, *(f"\\{name}" for name in LETTER_COMMANDS)]
        close = get_close_matches(found, known, 1, 0.8)
        return f"did you mean {close[0]}?" if close else "write out this LaTeX command's meaning"
    if len(found) == 1 and found not in TOKENS:
        return f"{unicodedata.name(found, 'this character').lower()} is no part of the language"
    return "is a term, a comma or a bracket missing before it?"
