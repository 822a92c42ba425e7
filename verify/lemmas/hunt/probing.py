"""The neighbours of a claim: without each hypothesis, made strict, and turned around."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from algebras import Algebra
from verify.lemmas.hunt.shrinking import shrunk
from verify.lemmas.hunt.survey import hunt
from verify.lemmas.hunt.trial import standard_trial
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import Term, relation
from verify.lemmas.witness.witness import Witness
from verify.support.verdict import Verdict

_STRICT = {"<=": "<", ">=": ">", "in_cone": "in_interior"}


@dataclass(frozen=True)
class Probe:
    change: str
    """drop, relax (int K to K), strict or converse."""
    subject: str
    """The hypothesis or the conclusion that was changed."""
    claim: Claim
    verdict: Verdict
    witness: Witness | None

    @property
    def finding(self) -> str:
        subject = self.subject
        refuted, otherwise = {
            "drop": (f"{subject} is needed", f"without {subject}"),
            "relax": (f"{subject} cannot be relaxed to K", f"with {subject} relaxed to K"),
            "strict": (f"{subject} cannot be made strict", f"with {subject} made strict"),
            "converse": (
                f"the converse fails: {subject} does not follow",
                f"conversely, {subject}",
            ),
        }[self.change]
        outcome = "no violation found" if self.verdict is Verdict.TESTED else "undecided"
        return refuted if self.witness else f"{otherwise}: {outcome}"

    def to_json(self) -> dict[str, Any]:
        return {
            "change": self.change,
            "subject": self.subject,
            "claim": str(self.claim),
            "verdict": self.verdict.value,
            "finding": self.finding,
            "witness": self.witness and self.witness.to_json(),
        }


def probes(claim: Claim, space: Algebra | None, digits: int, seed: int) -> Iterator[Probe]:
    for change, subject, neighbour in _neighbours(claim):
        witness, verdict = hunt(neighbour, space, seed), Verdict.REFUTED
        if witness is None:
            trial = standard_trial(neighbour, space, digits, seed, samples=2)
            verdict = trial.verdict
            witness = trial.witness and shrunk(trial.witness, keep_algebra=space is not None)
        yield Probe(change, show(subject, claim.names), neighbour, verdict, witness)


def _neighbours(claim: Claim) -> Iterator[tuple[str, Term, Claim]]:
    given = tuple(dict.fromkeys(claim.hypotheses))
    claim = replace(claim, certificate=())
    for hypothesis in given:
        others = tuple(other for other in given if other is not hypothesis)
        yield "drop", hypothesis, replace(claim, hypotheses=others)
        if hypothesis.op == "in_interior":
            closed = relation("in_cone", *hypothesis.args)
            relaxed = tuple(closed if other is hypothesis else other for other in given)
            yield "relax", hypothesis, replace(claim, hypotheses=relaxed)
    for conclusion in claim.conclusions:
        if conclusion.op in _STRICT:
            strict = relation(_STRICT[conclusion.op], *conclusion.args)
            yield "strict", conclusion, replace(claim, conclusions=(strict,))
    for hypothesis in given:  # Each in turn, with the others kept as the setting.
        others = tuple(other for other in given if other is not hypothesis)
        turned = replace(claim, hypotheses=(*others, *claim.conclusions), conclusions=(hypothesis,))
        yield "converse", hypothesis, turned
