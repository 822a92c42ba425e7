"""From the steps of a predictor–corrector run to the lines of its file."""

from algebras.domains.base import Scalar
from algebras.domains.rationals import QQ
from algebras.element import convert
from verify.runs.methods.mehrotra.method import CorrectedStep, State
from verify.runs.methods.mehrotra.system import Move
from verify.runs.trajectories.documents import end_document
from verify.runs.trajectories.like_files import (
    Aim,
    LikeHeader,
    LikeMove,
    LikeRecord,
    like_document,
    like_header_document,
)
from verify.runs.trajectories.records import Point
from verify.runs.trajectories.stream import Stream


class Recorder:
    def __init__(self, header: LikeHeader, stream: Stream) -> None:
        self._digits, self._stream = header.digits, stream
        stream.restart()
        stream.write(like_header_document(header))

    def add(self, step: CorrectedStep, twin: CorrectedStep | None) -> None:
        other = _record(twin.state, twin) if twin else None
        self._stream.write(like_document(_record(step.state, step), other, self._digits))

    def finish(self, last: State, twin: State | None, status: str) -> None:
        other = _record(twin) if twin else None
        self._stream.write(like_document(_record(last), other, self._digits))
        self._stream.write(end_document(status, last.iterate.k, None))
        self._stream.finish()


def _record(state: State, step: CorrectedStep | None = None) -> LikeRecord:
    exact, own = state.iterate.domain.to_rational, state.iterate.to(QQ)
    point = Point(own.k, own.x, own.s, own.y)
    if step is None:
        return LikeRecord(point, own.mu, exact(state.kappa), None, None)
    move = LikeMove(
        **vars(_aim(state, step.sigma, step.move)),
        **{name: exact(getattr(step, name)) for name in ("weight", "alpha_p", "alpha_d")},
        predictor=_aim(state, step.predictor_sigma, step.predictor),
    )
    return LikeRecord(point, own.mu, exact(state.kappa), exact(step.centrality), move)


def _aim(state: State, sigma: Scalar, move: Move) -> Aim:
    x, domain = state.iterate.x, state.iterate.domain
    dx, ds, dy = x.like(move.dx).to(QQ), x.like(move.ds).to(QQ), convert(move.dy, domain, QQ)
    exact = domain.to_rational
    return Aim(exact(sigma), dx, ds, dy, exact(move.dtau), exact(move.dkappa))
