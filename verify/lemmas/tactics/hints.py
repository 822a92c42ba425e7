"""Guesses at what a proof needs, each of which the kernel checks.

It trusts only that the elements offered to the solver are elements, and are parts of the given
statements or differences of such parts, which makes them defined.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations

from verify.lemmas.kernel.facts import FACTS, fact_claim
from verify.lemmas.kernel.free_algebra import FreeAlgebra
from verify.lemmas.kernel.letters import Lettering
from verify.lemmas.kernel.scope import OutOfReach
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.lowering import lowered
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.terms import Sort, Term, number, scalar, subterms

Binding = dict[Term, Term]


def match(pattern: Term, term: Term, binding: Binding | None = None) -> Binding | None:
    """Values for the pattern's variables that make it the term."""
    binding = {} if binding is None else binding
    if pattern.op == "var":
        fits = pattern.sort is term.sort and binding.setdefault(pattern, term) is term
        return binding if fits else None
    if (pattern.op, pattern.value, len(pattern.args)) != (term.op, term.value, len(term.args)):
        return None
    pairs = zip(pattern.args, term.args, strict=True)
    return binding if all(match(p, t, binding) is not None for p, t in pairs) else None


def rules_for(goal: Term) -> Iterator[tuple[str, Claim, Binding]]:
    """The facts whose conclusion has the form of the goal."""
    for fact in FACTS.values():
        for rule in map(fact_claim, fact.rules):
            if (binding := match(lowered(rule.conclusions[0]), goal)) is not None:
                yield fact.id, rule, binding


def bounds_for(statements: Sequence[Term]) -> Iterator[tuple[str, Claim, Binding]]:
    """The facts that bound some term of these statements."""
    terms = subterms(statements)
    terms += [scalar("lmin", t.args[0]) for t in terms if t.op in ("in_cone", "in_interior")]
    for fact in FACTS.values():
        for pattern, text in fact.bounds:
            for term in terms:
                if (binding := match(_pattern(pattern), term)) is not None:
                    yield fact.id, fact_claim(text), binding


def measured_elements(statements: Sequence[Term]) -> list[Term]:
    """The elements whose spectrum the statements speak of."""
    spectral = ("lmin", "lmax", "norm2", "cond", "det", "in_cone", "in_interior")
    found = [term.args[0] for term in subterms(statements) if term.op in spectral]
    for term in subterms(statements):
        if term.op in ("<=", "<", ">=", ">") and term.args[0].sort is Sort.ELEMENT:
            low, high = term.args if "<" in term.op else term.args[::-1]
            found.append(high - low)
    return [term for term in dict.fromkeys(found) if term.sort is Sort.ELEMENT]


def lookalikes(elements: Sequence[Term], free: FreeAlgebra) -> Iterator[tuple[Term, Term]]:
    """Pairs that expand to the same words."""
    expansions, lettering = {}, Lettering()
    for element in elements:
        with suppress(OutOfReach):
            expansions[element] = free.expand(lettering(element))
    return ((a, b) for a, b in combinations(expansions, 2) if expansions[a] == expansions[b])


def multipliers(
    target: Term, zeros: Sequence[Term], free: FreeAlgebra
) -> list[tuple[Term, Term]] | None:
    """Scalars c and terms z among `zeros` for which target − Σ c·z expands to nothing."""
    lettering = Lettering()
    pivots: list[tuple[tuple[object, ...], list[tuple[Term, Term]]]] = []

    def combined(start: Term, parts: list[tuple[Term, Term]]) -> Term:
        for factor, term in parts:
            start = start - factor * term
        return start

    def eliminate(term: Term) -> list[tuple[Term, Term]]:
        parts: list[tuple[Term, Term]] = []
        for word, row in pivots:
            for (scalars, own), value in free.expand(lettering(combined(term, parts))).items():
                if own == word:
                    factor = number(value)
                    for k, exponent in scalars:
                        factor = factor * free.bases[k] ** exponent
                    parts += [(factor * weight, zero) for weight, zero in row]
        return parts

    with suppress(OutOfReach):
        for zero in zeros:
            parts = eliminate(zero)
            rest = free.expand(lettering(combined(zero, parts)))
            words = [word for _, word in rest]
            for (scalars, word), value in rest.items():
                if not scalars and words.count(word) == 1:
                    row = [(number(1), zero), *((-factor, term) for factor, term in parts)]
                    pivots.append((word, [(w * number(1 / value), z) for w, z in row]))
                    break
        parts = eliminate(target)
        if parts and not free.expand(lettering(combined(target, parts))):
            return parts
    return None


@cache
def _pattern(text: str) -> Term:
    return parse_claim(f"{text} == 0").conclusions[0].args[0]
