"""What an attempt at a proof gives back."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ProofStep:
    statement: str
    method: str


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

    def to_json(self) -> dict[str, Any]:
        return {
            "complete": self.complete,
            "covers": self.covers,
            "steps": [{"statement": s.statement, "method": s.method} for s in self.steps],
            "facts": list(self.facts),
            "lemmas": list(self.lemmas),
            "obstacle": self.obstacle,
        }
