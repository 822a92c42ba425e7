"""What an attempt at a proof gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Term


@dataclass(frozen=True)
class ProofStep:
    statement: str
    method: str
    """How the step follows, in words: what it cites, and the methods that need no citation."""
    line: str = ""
    """The step in the language of written proofs. Empty for a last step that cites nothing."""
    goals: tuple[Term, ...] = field(default=(), repr=False)
    names: Mapping[Term, str] = field(default_factory=dict, repr=False)

    @property
    def as_claim(self) -> Claim:
        return Claim((), self.goals, tuple((name, term) for term, name in self.names.items()))

    @property
    def summary(self) -> str:
        return f"{self.statement}  [{self.method}]" if self.method else self.statement


@dataclass(frozen=True)
class Proof:
    """A proof only if `complete`. It may still be vacuous: callers look for an admissible point."""

    complete: bool
    """It covers everything that was asked."""
    covers: str = ""
    """The algebras on which the claim is proved, in words; empty if there are none."""
    steps: tuple[ProofStep, ...] = ()
    facts: tuple[str, ...] = ()
    """The ids of the textbook facts that it rests on, through cited lemmas too."""
    lemmas: tuple[str, ...] = ()
    """The names of the claims that it cites."""
    obstacle: str = ""
    """What stopped it, if it is not complete."""
    oracles: tuple[str, ...] = ()
    """The outside programs, z3 or flint, on whose word some step rests."""
    asides: tuple[tuple[Claim, tuple[ProofStep, ...]], ...] = ()
    """The claims that the search stated and proved on the way."""
    cites: tuple[tuple[Claim, "Proof"], ...] = field(default=(), repr=False, compare=False)
    """The user's own claims among its lemmas, with their proofs."""
    entries: tuple[dict[str, Any], ...] = field(default=(), repr=False, compare=False)
    """Its theorems for a certificate, but for those of the library."""
    in_full: "Proof | None" = field(default=None, repr=False, compare=False)
    """The same proof with its routine steps written out too."""
    run: str = ""
    """On the last part of an entry about runs: its name, once induction has joined the parts."""

    @property
    def reason(self) -> str:
        outside = " and ".join(name.replace("flint", "FLINT") for name in self.oracles)
        covers = f"an exact argument covers {self.covers}" + f", resting on {outside}" * bool(
            outside
        )
        return covers + f"; by induction, the four parts prove {self.run}" * bool(self.run)

    def to_json(self) -> dict[str, Any]:
        def steps(some: tuple[ProofStep, ...]) -> list[dict[str, str]]:
            return [{"statement": s.statement, "method": s.method, "line": s.line} for s in some]

        return {
            "complete": self.complete,
            "covers": self.covers,
            "steps": steps(self.steps),
            "facts": list(self.facts),
            "lemmas": list(self.lemmas),
            "obstacle": self.obstacle,
            "rests_on": list(self.oracles),
            "proves_by_induction": self.run or None,
            "asides": [
                {"name": claim.name, "claim": str(claim), "steps": steps(own)}
                for claim, own in self.asides
            ],
        }
