"""What the verification of a paper gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from verify.lemmas.checking.result import Result
from verify.lemmas.hunt.trial import margin_text
from verify.lemmas.witness.witness import Witness
from verify.papers.catalogue import Paper, Statement
from verify.papers.iterates import IterateEvidence
from verify.papers.runs import LedgerEvidence, ReferenceRun
from verify.support.status import ExitStatus
from verify.support.verdict import Verdict

ASSUMED = "assumed"


@dataclass(frozen=True)
class StatementResult:
    statement: Statement
    claims: tuple[Result, ...]
    twin: Witness | None
    ledger: LedgerEvidence | None
    experiment_holds: bool | None
    iterates: Mapping[str, IterateEvidence] = field(default_factory=dict)
    """By the name of each claim that was evaluated at the iterates of real runs."""

    @property
    def id(self) -> str:
        return self.statement.id

    @property
    def witness(self) -> Witness | None:
        return next((result.witness for result in self.claims if result.witness), None)

    @property
    def verdict(self) -> str:
        """From the evidence alone; what the catalogue expects plays no part."""
        verdicts = {result.verdict for result in self.claims}
        if Verdict.REFUTED in verdicts:
            return Verdict.REFUTED.value
        if self.doubts:
            return Verdict.UNDECIDED.value
        if verdicts == {Verdict.PROVED} and not self.statement.remainder:
            return Verdict.PROVED.value
        return Verdict.TESTED.value if verdicts or self.ledger or self.experiment_holds else ASSUMED

    @property
    def doubts(self) -> list[str]:
        """Failures in floating point, which refute nothing and leave the statement open."""
        found = [f"{r.name}: {r.reason}" for r in self.claims if r.verdict is Verdict.UNDECIDED]
        found += [f"{name}: {own.failure}" for name, own in self.iterates.items() if own.failure]
        if self.ledger and not self.ledger.holds:
            found.append("its ledger entry fails, or is missing, on a reference run")
        if self.experiment_holds is False:
            found.append("its test outside the claim language fails")
        return list(dict.fromkeys(found))

    @property
    def surprises(self) -> list[str]:
        """The ways in which the outcome departs from the catalogue."""
        found = list(self.doubts)
        expected = self.statement.expected.replace("holds", "proved or tested")
        # A catalogue must not start to fail because the provers have grown.
        is_stronger = (expected, self.verdict) == (Verdict.TESTED, Verdict.PROVED)
        if self.verdict not in expected.split(" or ") and not is_stronger:
            found.append(f"it is {self.verdict}; the catalogue expects {expected}")
        if self.statement.twin and self.twin is None:
            found.append("its false twin was not refuted")
        return found

    @property
    def samples(self) -> int:
        return sum(result.trial.valid for result in self.claims if result.trial)

    @property
    def margin(self) -> float | None:
        margins = (result.trial.margin for result in self.claims if result.trial)
        return min((margin for margin in margins if margin is not None), default=None)

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "verdict": self.verdict,
            "expected": self.statement.expected,
            "erratum": self.statement.erratum,
            "words": self.statement.words,
            "remainder": self.statement.remainder or None,
            "samples": self.samples,
            "smallest_margin": margin_text(self.margin),
            "witness": self.witness and self.witness.to_json(),
            "twin": self.twin and self.twin.to_json(),
            "ledger": self.ledger and self.ledger.to_json(),
            "iterates": {name: own.to_json() for name, own in self.iterates.items()},
            "claims": [result.to_json() for result in self.claims],
            "surprises": self.surprises,
        }


@dataclass(frozen=True)
class PaperReport:
    paper: Paper
    statements: tuple[StatementResult, ...]
    runs: tuple[ReferenceRun, ...]
    digits: int
    seed: int

    def support(self, result: StatementResult) -> dict[str, list[str]]:
        """For a statement and each that its proofs reach: the statements cited, then the facts."""
        owners = {claim.name: own.id for own in self.paper.statements for claim in own.parsed}
        cited: dict[str, set[str]] = {}
        facts: dict[str, set[str]] = {}
        pending, seen = [(own.claim, own.proof) for own in result.claims], set()
        while pending:
            claim, proof = pending.pop()
            if proof and claim.name not in seen:
                seen.add(claim.name)
                used = [pair for pair in proof.cites if pair[0].name in proof.lemmas]
                owner, *others = (owners.get(c.name, c.name) for c, _ in [(claim, proof), *used])
                cited.setdefault(owner, set()).update({*others} - {owner})
                facts.setdefault(owner, set()).update(proof.facts)
                pending += used
        return {name: [*sorted(cited[name]), *sorted(facts[name])] for name in sorted(cited)}

    @property
    def main_results(self) -> list[StatementResult]:
        return [own for own in self.statements if own.statement.main and own.verdict == "proved"]

    @property
    def as_expected(self) -> bool:
        return not any(result.surprises for result in self.statements)

    @property
    def exit_status(self) -> ExitStatus:
        return ExitStatus.OK if self.as_expected else ExitStatus.FAILED

    def to_json(self) -> dict[str, Any]:
        return {
            "format": "symcone-paper",
            "version": 1,
            "paper": self.paper.title,
            "digits": self.digits,
            "seed": self.seed,
            "as_expected": self.as_expected,
            "statements": [result.to_json() for result in self.statements],
            "rests_on": {own.id: self.support(own) for own in self.main_results},
            "runs": [run.to_json() for run in self.runs],
        }
