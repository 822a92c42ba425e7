"""A claim: hypotheses and conclusions over one term graph."""

from dataclasses import dataclass, field
from functools import cached_property

from verify.lemmas.language.lowering import lowered
from verify.lemmas.language.printing import show_claim
from verify.lemmas.language.source import Source
from verify.lemmas.language.terms import Term, subterms


@dataclass(frozen=True)
class Claim:
    """It speaks of the points where all its terms, those of `definitions` too, are defined."""

    hypotheses: tuple[Term, ...]
    conclusions: tuple[Term, ...]
    definitions: tuple[tuple[str, Term], ...] = ()
    name: str = "claim"
    certificate: tuple[Source, ...] = field(default=(), compare=False)
    """The steps of its proof, still as text."""

    @cached_property
    def roots(self) -> tuple[Term, ...]:
        """The relations, and the definitions that no relation uses."""
        relations = (*self.hypotheses, *self.conclusions)
        used = set(subterms(relations))
        return (*relations, *(term for _, term in self.definitions if term not in used))

    @cached_property
    def variables(self) -> tuple[Term, ...]:
        """In order of first use."""
        return tuple(term for term in subterms(self.roots) if term.op == "var")

    @cached_property
    def program(self) -> tuple[Term, ...]:
        """What must be computed at a point: the lowered terms, each after its arguments."""
        return tuple(subterms(map(lowered, self.roots)))

    @property
    def types(self) -> dict[str, str]:
        return {term.value: str(term.sort) for term in self.variables}

    @property
    def names(self) -> dict[Term, str]:
        """The terms that `let` named, for the printers."""
        return {term: name for name, term in reversed(self.definitions) if term.args}

    def __str__(self) -> str:
        return show_claim(self)
