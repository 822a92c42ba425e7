"""The doubts about a claim, each with the other reading and a way to write either."""

import re
from contextlib import suppress
from dataclasses import dataclass

from verify.lemmas.language.claim import Claim, show_claim
from verify.lemmas.language.doubts import of_names, of_symbols
from verify.lemmas.language.doubts.typed import Reading, Suspicion, Typed
from verify.lemmas.language.parser import Macros, parse_claim
from verify.lemmas.language.printing import OR, Printer
from verify.lemmas.language.source import ClaimError, Source
from verify.lemmas.language.syntax import parse_tree
from verify.lemmas.language.terms import ZERO, E, Term

_MAX_MENDED = 600
"""In tokens. A longer text is refused at once, with no search for what was meant."""
_KINDS = (
    *(of_names.glued_names, of_names.split_names, of_names.twin_names, of_names.constants),
    *(of_names.latin_scalars, of_names.greek_elements, of_names.capital_operators),
    *(of_symbols.dots, of_symbols.euler, of_symbols.loose_iff, of_symbols.split_exponents),
    *(of_symbols.shared_bounds, of_symbols.parts, of_symbols.negations),
    *(of_names.bounded_constants, of_names.transposes, of_symbols.iterates),
    *(of_symbols.raised_images, of_symbols.closed_neighbourhoods),
)


@dataclass(frozen=True)
class Doubt:
    words: str
    other: Claim
    marks: frozenset[Term] = frozenset()


def doubts(claim: Claim) -> list[Doubt]:
    """If there are several, the last takes all the other readings at once."""
    if claim.source is None:
        return []
    typed = Typed(claim.source, claim.macros, claim)
    found: list[Doubt] = []
    chosen: list[Reading] = []
    for suspicion in _suspicions(typed):
        for reading in suspicion.readings:
            if other := typed.read(reading):
                if _differs(other, claim) and all(_differs(other, d.other) for d in found):
                    found.append(Doubt(suspicion.words, other, suspicion.marks))
                    chosen.append(reading)
                break
    if found and typed.read() != claim:
        return []  # It was changed after it was read.
    together = typed.read(*chosen) if len(chosen) > 1 else None
    if together and all(_differs(together, doubt.other) for doubt in found):
        found.append(Doubt("all of these may be meant the other way at once", together))
    return found


def beyond_doubt(claim: Claim) -> str:
    """A text that states the claim, and raises no doubt."""
    marks: set[Term] = set()

    class Explicit(Printer):
        def is_evident(self, variable: Term) -> bool:
            return variable not in marks and super().is_evident(variable)

        def show(self, term: Term, level: int = OR, *, keep_sort: bool = False) -> str:
            text = super().show(term, level, keep_sort=keep_sort)
            if term not in marks or not term.args or term in self.names:
                return text
            if term.op == "pow" and (term.args[0] is E or term.args[1] is ZERO):
                return "({})^{}".format(*text.split("^", 1))
            return (
                "(({})^{})".format(*text.split("^"))
                if re.fullmatch(r"\w+\^1", text)
                else f"({text})"
            )

    text = str(claim)
    with suppress(ClaimError):
        while new := {mark for doubt in doubts(parse_claim(text)) for mark in doubt.marks} - marks:
            marks |= new
            text = show_claim(of_symbols.spelled_out(claim, frozenset(marks), "<"), Explicit)
    return text


def read_claim(source: Source, name: str, macros: Macros) -> Claim:
    """As `parse_claim`, but an error also offers a reading that would have made a claim."""
    try:
        return parse_claim(source, name, macros)
    except ClaimError as error:
        with suppress(ClaimError):
            parse_tree(source, "claim")  # Another reading mends sorts, not syntax.
            typed = Typed(source, macros)
            if len(typed.tokens) <= _MAX_MENDED and (meant := _other_claim(typed)):
                error.args = (f"{error}; or did you mean '{beyond_doubt(meant)}'?",)
        raise


def _other_claim(typed: Typed) -> Claim | None:
    suspicions = _suspicions(typed)
    tries = [[suspicion.readings[0] for suspicion in suspicions]] if suspicions else []
    tries += [[reading] for suspicion in suspicions for reading in suspicion.readings]
    return next(filter(None, (typed.read(*readings) for readings in tries)), None)


def _suspicions(typed: Typed) -> list[Suspicion]:
    return [suspicion for kind in _KINDS for suspicion in kind(typed)]


def _differs(a: Claim, b: Claim) -> bool:
    return (set(a.hypotheses), a.conclusions) != (set(b.hypotheses), b.conclusions)
