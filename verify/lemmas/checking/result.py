"""What `check` and `search` give back."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from algebras import Algebra, InputError
from verify.lemmas.hunt.probing import Probe
from verify.lemmas.hunt.survey import Survey
from verify.lemmas.hunt.trial import Trial
from verify.lemmas.language.claim import Claim
from verify.lemmas.tactics.result import Proof
from verify.lemmas.witness.observations import Inspection
from verify.lemmas.witness.witness import Witness
from verify.support.rendering import rendered
from verify.support.status import ExitStatus, worst
from verify.support.verdict import Verdict

if TYPE_CHECKING:
    from verify.lemmas.hunt.maximising import Maximum


@dataclass(frozen=True)
class Result:
    claim: Claim
    verdict: Verdict
    reason: str
    algebra: Algebra | None = None
    """The one that the claim was narrowed to."""
    witness: Witness | None = None
    proof: Proof | None = None
    """Also an incomplete one, for what it covers and what stopped it."""
    trial: Trial | None = None
    survey: Survey | None = None
    probes: tuple[Probe, ...] = ()
    inspection: Inspection | None = None
    maximum: "Maximum | None" = None
    clash: bool = False
    """A prover covered a point that is a witness. That is a fault in symcone; the witness wins."""
    warnings: tuple[str, ...] = ()
    """Each names another reading of the claim, with its verdict."""
    also_assumes: tuple[str, ...] = ()
    """The conditions that definedness adds to the hypotheses."""

    @property
    def name(self) -> str:
        return self.claim.name

    def __str__(self) -> str:
        return rendered("result", self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _repr_markdown_(self) -> str:
        return rendered("notebook", [self])

    def to_json(self) -> dict[str, Any]:
        parts = {"proof": self.proof, "test": self.trial, "search": self.survey}
        extras = {"at": self.inspection, "maximum": self.maximum}
        return {
            "name": self.name,
            "claim": str(self.claim),
            "types": self.claim.types,
            "algebra": self.algebra and self.algebra.name,
            "verdict": self.verdict.value,
            "reason": self.reason,
            "warnings": list(self.warnings),
            "also_assumes": list(self.also_assumes),
            "witness": self.witness and self.witness.to_json(),
            **{key: part and part.to_json() for key, part in parts.items()},
            **{key: part.to_json() for key, part in extras.items() if part},
            **({"probes": [probe.to_json() for probe in self.probes]} if self.probes else {}),
            **({"clash": True} if self.clash else {}),
        }


@dataclass(frozen=True)
class CheckReport:
    results: tuple[Result, ...]
    seed: int

    @property
    def exit_status(self) -> ExitStatus:
        return worst(result.verdict.exit_status for result in self.results)

    def __str__(self) -> str:
        blocks = [str(result) for result in self.results]
        if len(blocks) > 1:
            verdicts = [result.verdict for result in self.results]
            counts = (f"{verdicts.count(v)} {v}" for v in Verdict if v in verdicts)
            blocks.append(f"{len(verdicts)} claims: {', '.join(counts)}")
        return "\n\n".join(blocks)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _repr_markdown_(self) -> str:
        return rendered("notebook", self.results)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": "symcone-results",
            "version": 1,
            "seed": self.seed,
            "results": [result.to_json() for result in self.results],
        }


def selected(claims: list[Claim], names: Sequence[str]) -> list[Claim]:
    names = [names] if isinstance(names, str) else names
    if missing := [name for name in names if all(claim.name != name for claim in claims)]:
        close = get_close_matches(missing[0], [claim.name for claim in claims], 3, 0)
        raise InputError(f"no claim is named {missing[0]!r}; the nearest: {', '.join(close)}")
    return [claim for claim in claims if not names or claim.name in names]


def evidence(claim: Claim, space: Algebra | None, trial: Trial | None, survey: Survey) -> Result:
    """The verdict that a test and a search earn between them, with the witness shrunk."""
    if trial and trial.witness:
        survey.add(trial.witness)
    survey.shrink(keep_algebra=space is not None)
    if survey.witness:
        reason = survey.witness.reason
        return Result(claim, Verdict.REFUTED, reason, space, survey.witness, survey=survey)
    if trial is None:
        reason = "the search was stopped before the high-precision test"
        return Result(claim, Verdict.UNDECIDED, reason, space, survey=survey)
    if survey.doubt:
        return Result(claim, Verdict.UNDECIDED, survey.doubt, space, trial=trial, survey=survey)
    return Result(claim, trial.verdict, trial.reason, space, trial=trial, survey=survey)
