"""Sums and products: the terms that wait for an index, and what they are at each of its values."""

from collections.abc import Iterable
from functools import lru_cache

from verify.lemmas.language.terms import Sort, Term, number, scalar, substitute, subterms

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


@lru_cache(maxsize=1024)
def at_every_place(fold: Term) -> Term | None:
    """All its terms along a new axis of the batch, if only scalars wait for the index."""
    body, index, low, high = fold.args
    waiting = [term for term in subterms([body]) if loose_indices(term)]
    if not waiting or any(term.sort is not Sort.SCALAR or term.op in FOLDS for term in waiting):
        return None
    if any(term.op == "pow" and loose_indices(term.args[1]) for term in waiting):
        return None  # Where a power is defined depends on the value of its exponent.
    variables = [term for term in subterms([fold]) if term.op == "var"]
    return substitute(body, {index: scalar("places", low, high, *variables)})


@lru_cache(maxsize=65536)
def _fixed(term: Term, index: Term, place: int) -> Term:
    if index not in loose_indices(term):
        return term
    if term is index:
        return number(place)
    kept = 2 if term.op in FOLDS and term.args[1] is index else 0  # An inner index hides it.
    args = [*term.args[:kept], *(_fixed(arg, index, place) for arg in term.args[kept:])]
    return Term(term.op, term.sort, args, term.value)
