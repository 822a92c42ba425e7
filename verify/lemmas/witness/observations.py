"""What each relation of a claim does at one point."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from algebras import Algebra
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import Term
from verify.lemmas.language.values.decision import Finding
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.witness.points import point_json
from verify.lemmas.witness.readings import Reading


@dataclass(frozen=True)
class Observation:
    relation: Term
    is_hypothesis: bool
    truth: bool | None
    """None where it is undefined, or where balls cannot tell."""
    readings: list[Reading]


@dataclass(frozen=True)
class Inspection:
    claim: Claim
    algebra: Algebra
    point: Mapping[Term, Value]
    finding: Finding
    observations: tuple[Observation, ...]

    def to_json(self) -> dict[str, Any]:
        names = self.claim.names
        return {
            "point": point_json(self.algebra, self.point),
            "finding": self.finding.value,
            "relations": [
                {
                    "relation": show(seen.relation, names),
                    "role": "hypothesis" if seen.is_hypothesis else "conclusion",
                    "holds": seen.truth,
                    "sides": [reading.to_json(names) for reading in seen.readings],
                }
                for seen in self.observations
            ],
        }
