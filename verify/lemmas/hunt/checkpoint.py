"""The state of a long search, and the file that lets it go on after it is killed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from algebras import Algebra, InputError, SymconeError, algebra
from verify.lemmas.hunt.maximising import Maximum, peak_at
from verify.lemmas.hunt.survey import Survey
from verify.lemmas.language.claim import Claim
from verify.lemmas.witness.points import load_point, point_json
from verify.lemmas.witness.witness import Witness
from verify.support.cache import fingerprint
from verify.support.json_text import read_json

FORMAT, VERSION = "symcone-checkpoint", 1


@dataclass
class State:
    claims: list[Claim]
    space: Algebra | None
    seed: int
    surveys: list[Survey]
    maxima: list[Maximum]
    """One for each claim, or none at all."""
    units: int = 0
    position: int = 0
    """In the sequence of all units, those that were not needed included."""

    @property
    def identity(self) -> str:
        """Two searches with the same identity run the same units."""
        texts = [str(claim) for claim in (*self.claims, *(m.aim for m in self.maxima))]
        return fingerprint([texts, str(self.space), self.seed])

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "search": self.identity,
            "units": self.units,
            "position": self.position,
            "surveys": [_survey_json(survey) for survey in self.surveys],
            "peaks": [
                [point_json(peak.algebra, peak.point) for peak in maximum.peaks.values()]
                for maximum in self.maxima
            ],
        }


def restored(fresh: State, path: Path) -> State:
    """Every stored witness and peak is confirmed again."""
    document = read_json(path)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a checkpoint; it was left as it is")
    if document.get("version") != VERSION:
        raise InputError(f"{path} is a checkpoint of another version of symcone")
    if document.get("search") != fresh.identity:
        raise InputError(f"{path} belongs to a search with other claims, algebra, term or seed")
    try:
        stored = zip(fresh.claims, fresh.surveys, document["surveys"], strict=True)
        surveys = [_survey(claim, empty.rungs, own) for claim, empty, own in stored]
        maxima = [Maximum(maximum.aim) for maximum in fresh.maxima]
        for maximum, points in zip(maxima, document["peaks"], strict=True):
            for point in points:
                maximum.record(peak_at(maximum.aim, *load_point(dict(point), maximum.aim)))
        counts = _count(document["units"]), _count(document["position"])
    except (KeyError, TypeError, ValueError, AttributeError, SymconeError):
        raise InputError(f"the checkpoint {path} is damaged; remove it to start again") from None
    return State(fresh.claims, fresh.space, fresh.seed, surveys, maxima, *counts)


def _survey_json(survey: Survey) -> dict[str, Any]:
    witness = survey.witness
    return {
        "samples": dict(survey.samples),
        "failed": survey.failed,
        "last_sweep": survey.last_sweep,
        **({"doubt": survey.doubt} if survey.doubt else {}),
        "witness": witness
        and {**point_json(witness.algebra, witness.point), "phase": witness.phase},
    }


def _survey(claim: Claim, rungs: Sequence[Algebra], stored: dict[str, Any]) -> Survey:
    survey = Survey(rungs, {algebra(name).name: _count(n) for name, n in stored["samples"].items()})
    survey.doubt = str(stored.get("doubt", ""))
    if stored["witness"] is not None:
        space, point = load_point(dict(stored["witness"]), claim)
        values = {variable.value: value for variable, value in point.items()}
        survey.witness = Witness(claim, space, values, str(stored["witness"]["phase"]))
        survey.witness.confirm()
        survey.failures = {algebra(name).name for name in stored["failed"]}
        survey.last_sweep = _count(stored["last_sweep"])
    return survey


def _count(value: Any) -> int:
    if not isinstance(value, int) or value < 0:
        raise ValueError(value)
    return value
