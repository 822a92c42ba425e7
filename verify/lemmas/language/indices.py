"""Sums and products: the terms that wait for an index, and what they are at each of its values."""

from collections.abc import Iterable
from functools import lru_cache

from verify.lemmas.language.terms import Sort, Term, number

FOLDS = ("sum", "prod")
MAX_TERMS = 2000


@lru_cache(maxsize=65536)
def loose_indices(term: Term) -> frozenset[Term]:
    if term.op == "bound":
        return frozenset([term])
    found = [loose_indices(arg) for arg in term.args]
    if term.op in FOLDS:
        found[:2] = [found[0] - found[1]]
    return frozenset().union(*found)


def valued(terms: Iterable[Term]) -> list[Term]:
    """Those that have a value at a point: no relation, and nothing that waits for an index."""
    return [term for term in terms if term.sort is not Sort.RELATION and not loose_indices(term)]


def instance(fold: Term, place: int) -> Term:
    """One term of a sum, or one factor of a product."""
    return _fixed(fold.args[0], fold.args[1], place)


@lru_cache(maxsize=65536)
def _fixed(term: Term, index: Term, place: int) -> Term:
    if index not in loose_indices(term):
        return term
    if term is index:
        return number(place)
    kept = 2 if term.op in FOLDS and term.args[1] is index else 0  # An inner index hides it.
    args = [*term.args[:kept], *(_fixed(arg, index, place) for arg in term.args[kept:])]
    return Term(term.op, term.sort, args, term.value)
