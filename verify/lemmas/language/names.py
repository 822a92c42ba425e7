"""What a name stands for before anything is declared."""

import re
import unicodedata

from verify.lemmas.language.terms import DIM, IDENTITY, RANK, E
from verify.lemmas.language.typing_rules import SIGNATURES

_SPELLED = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi
rho sigma tau upsilon phi chi psi omega"""
_SMALL = dict(zip(_SPELLED.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK = _SMALL | {name.title(): letter.upper() for name, letter in _SMALL.items()}

CONSTANTS = {"e": E, "I": IDENTITY, "r": RANK, "dim": DIM}
KEYWORDS = {"in", "int", "let", "and", "or", "iff", "by", "have"}
RESERVED = {*CONSTANTS, *SIGNATURES, *KEYWORDS, "K"}


def canonical(name: str) -> str:
    """One spelling for mu and μ, and for x1 and x₁."""
    name = unicodedata.normalize("NFKC", name)
    return re.sub(r"^[A-Za-z]+", lambda stem: GREEK.get(stem[0], stem[0]), name)


def is_greek(name: str) -> bool:
    """Greek alone up to its first digit or underscore: `mu`, `δ_x`, `phi0`, but not `Δx`."""
    return bool(re.fullmatch(r"[Α-Ωα-ω]+([0-9_'].*)?", canonical(name)))
