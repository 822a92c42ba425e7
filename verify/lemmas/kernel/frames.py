"""Which terms are diagonal in one Jordan frame."""

from collections.abc import Iterable
from itertools import combinations

from verify.lemmas.kernel.letters import as_power
from verify.lemmas.language.terms import SPECTRAL_FUNCTIONS, Sort, Term

_POINTWISE = {
    *("e", "I", "add", "sub", "neg", "mul", "div", "quad", "triple", "lyap", "nt", "L", "Q"),
    *SPECTRAL_FUNCTIONS,
}

Family = frozenset[Term]
"""Elements that commute pairwise, or one self-adjoint operator."""


class Frames:
    def __init__(self, commuting: Iterable[Iterable[Term]], *, associative: bool) -> None:
        self._pairs = set(map(frozenset, commuting))
        self._associative = associative
        self._families: dict[Term, Family] = {}

    def family(self, term: Term) -> Family:
        """The generators of which the term is a function; itself, if it is no such function."""
        if term not in self._families:
            parts = [self.family(arg) for arg in term.args if arg.sort is not Sort.SCALAR]
            together = frozenset().union(*parts)
            pointwise = term.op in _POINTWISE or as_power(term) is not None
            diagonal = pointwise and self.commute(together)
            self._families[term] = together if diagonal else frozenset([term])
        return self._families[term]

    def commute(self, generators: Family) -> bool:
        if any(generator.sort is Sort.OPERATOR for generator in generators):
            return len(generators) == 1 and all(map(self._symmetric_by_shape, generators))
        pairs = map(frozenset, combinations(generators, 2))
        return self._associative or all(pair in self._pairs for pair in pairs)

    def self_adjoint(self, term: Term) -> bool:
        """True of every element, and of the operators for which it can be seen."""
        return self.commute(self.family(term))

    def _symmetric_by_shape(self, term: Term) -> bool:
        factors = [arg for arg in term.args if arg.sort is Sort.OPERATOR]
        if term.op == "mul" and len(factors) == 2:
            left, right = factors
            sandwich = left.op == "mul" and left.args[0] is right
            return sandwich and all(
                part.sort is Sort.SCALAR or self.self_adjoint(part) for part in left.args
            )
        return all(map(self.self_adjoint, factors))
