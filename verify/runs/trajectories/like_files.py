"""The file of a predictor–corrector run, which `iipm --like` writes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flint import fmpq

from algebras import Element, InputError
from algebras.domains.base import Array
from verify.runs.formats.document import problem_to_document, within
from verify.runs.problem import Problem
from verify.runs.trajectories.documents import CONVENTIONS, exact_value, rounded_value
from verify.runs.trajectories.fields import Fields
from verify.runs.trajectories.reading import (
    Stored,
    Trajectory,
    first_line,
    is_array_file,
    parse_point,
    parse_precision,
    parse_problem,
    require_version,
)
from verify.runs.trajectories.records import LIKE_FORMAT, SCALINGS, VERSION, Point

_STEP = (
    "the next iterate is (x + alpha_p dx, s + alpha_d ds, y + alpha_d dy) / (1 + alpha_p dtau); "
    "on the homogeneous embedding, every value is divided by the iterate's tau"
)
_SCALARS = ("sigma", "dtau", "dkappa")


@dataclass(frozen=True)
class LikeHeader:
    """`preset` has every rule, as JSON. With `bits`, none of the `digits` is promised."""

    problem: Problem
    digits: int
    bits: int | None
    preset: dict[str, Any]
    eps: fmpq | None

    @property
    def scaling(self) -> str:
        return str(self.preset["scaling"])


@dataclass(frozen=True)
class Aim:
    """A Newton direction that aims at σμ."""

    sigma: fmpq
    dx: Element
    ds: Element
    dy: Array
    dtau: fmpq
    dkappa: fmpq


@dataclass(frozen=True)
class LikeMove(Aim):
    """The corrector, with `weight` times the second-order term of its `predictor`."""

    weight: fmpq
    alpha_p: fmpq
    alpha_d: fmpq
    predictor: Aim


@dataclass(frozen=True)
class LikeRecord:
    point: Point
    mu: fmpq
    kappa_over_tau: fmpq
    centrality: fmpq | None
    move: LikeMove | None


class LikeTrajectory(Stored[LikeHeader, LikeRecord]):
    format = LIKE_FORMAT

    def _header(self, content: dict[str, Any]) -> LikeHeader:
        return parse_like_header(content)

    def _record(self, fields: Fields) -> LikeRecord:
        move = None
        if fields.has("alpha_p"):
            with within("predictor"):
                predictor = self._aim(Fields(fields.raw("predictor")))
            numbers = {key: fields.number(key) for key in ("weight", "alpha_p", "alpha_d")}
            move = LikeMove(**vars(self._aim(fields)), **numbers, predictor=predictor)
        point = parse_point(self.header.problem, fields, self.header.digits)
        mu, kappa = fields.number("mu"), fields.number("kappa_over_tau")
        return LikeRecord(point, mu, kappa, fields.optional("centrality"), move)

    def _aim(self, fields: Fields) -> Aim:
        problem = self.header.problem
        dx, ds = (fields.element(key, problem.algebra) for key in ("dx", "ds"))
        scalars = {key: fields.number(key) for key in _SCALARS}
        return Aim(dx=dx, ds=ds, dy=fields.vector("dy", len(problem.rows)), **scalars)


def open_trajectory(path: str | Path) -> Trajectory | LikeTrajectory:
    """Either kind of file that `iipm -o` writes."""
    content = {} if is_array_file(path) else first_line(path).content or {}
    return LikeTrajectory(path) if content.get("format") == LIKE_FORMAT else Trajectory(path)


def parse_like_header(content: dict[str, Any]) -> LikeHeader:
    fields = Fields(content)
    require_version(fields)
    with within("preset"):
        preset = Fields(fields.raw("preset"))
        preset.choice("scaling", SCALINGS)
    if fields.has("exact"):
        raise InputError("a predictor–corrector run is never exact")
    problem = parse_problem(fields.raw("problem"))
    return LikeHeader(problem, *parse_precision(fields), content["preset"], fields.optional("eps"))


def like_header_document(header: LikeHeader) -> dict[str, Any]:
    return {
        "type": "header",
        "format": LIKE_FORMAT,
        "version": VERSION,
        "digits": header.digits,
        "bits": header.bits,
        "preset": header.preset,
        "eps": exact_value(header.eps),
        "conventions": CONVENTIONS | {"step": _STEP},
        "problem": problem_to_document(header.problem),
    }


def like_document(record: LikeRecord, twin: LikeRecord | None, digits: int) -> dict[str, Any]:
    """With the digits that `twin`, from a lower precision, confirms; without one, all `digits`."""

    def written(own: Any, other: Any) -> dict[str, Any]:
        document: dict[str, Any] = {}
        for key, value in vars(own).items():
            second = getattr(other, key, None)
            if key == "predictor":
                document[key] = written(value, second)
            elif key in ("point", "move"):
                document |= written(value, second) if value else {}
            elif key not in ("k", "digits"):
                in_places = key in ("centrality", "sigma", "dtau")
                document[key] = rounded_value(value, second, digits, in_places=in_places)
        return document

    return {"type": "iterate", "k": record.point.k, **written(record, twin)}
