"""From the steps of a reference run to the lines of its file, rounded or exact."""

from collections.abc import Callable
from typing import Any

from flint import fmpq

from algebras import UncomputableError
from algebras.domains.rationals import QQ
from algebras.element import convert
from verify.runs.audit.iterates.geometry import interior_geometry
from verify.runs.methods.iterate import Direction, Iterate
from verify.runs.methods.parameters import Options
from verify.runs.methods.step import Step
from verify.runs.reference.recording.exact import ExactSteps, agrees
from verify.runs.reference.result import Run
from verify.runs.trajectories.bracket import Bracket
from verify.runs.trajectories.documents import exact_document, header_document, rounded_document
from verify.runs.trajectories.fields import Fields
from verify.runs.trajectories.linear import size
from verify.runs.trajectories.reading import parse_record
from verify.runs.trajectories.records import SCALINGS, Header, Move, Point, Record
from verify.runs.trajectories.stream import Stream

Recall = Callable[[str, Callable[[], Any]], Any]

_GUARDS = (12, 24, 48, 96, 192, 384, 768)


class RoundedRecorder:
    def __init__(self, header: Header, stream: Stream) -> None:
        self._header, self._stream = header, stream
        stream.restart()
        stream.write(header_document(header))

    def add(self, step: Step, twin: Step | None) -> None:
        self._write(_of_step(step), _of_step(twin) if twin else None)

    def finish(self, run: Run) -> None:
        last, twin = self._last(run.last), self._last(run.last_twin) if run.last_twin else None
        if twin and twin.centrality is None:
            last = _record(run.last, None, None, None)
        self._write(last, twin)

    def _last(self, iterate: Iterate) -> Record:
        exact, scaling = iterate.to(QQ), self._header.scaling
        if (geometry := interior_geometry(exact.x, exact.s, self._header.digits)) is None:
            return _record(exact, None, None, None)
        kappa = geometry.kappa(scaling) if scaling in SCALINGS else None
        return _record(exact, geometry.centrality, kappa, None)

    def _write(self, record: Record, twin: Record | None) -> None:
        self._stream.write(rounded_document(record, twin, self._header.digits))


class ExactRecorder:
    """Walks beside the ideal run. Where the two part, it starts again with more guard digits."""

    def __init__(
        self,
        header: Header,
        stream: Stream | None,
        options: Options,
        start: Iterate,
        recall: Recall,
    ) -> None:
        self._header, self._stream, self._options = header, stream, options
        self._start, self._recall, self._guards = start, recall, iter(_GUARDS)
        self._entry_size = size(*(row.values() for row in header.problem.rows)) or fmpq(1)
        self._restart()

    def add(self, step: Step, twin: Step | None) -> None:
        self._advance()
        while not agrees(self._iterate, step, self._header.digits, self._entry_size):
            self._restart()
            for _ in range(step.next.k):
                self._advance()

    def finish(self, run: Run) -> Bracket | None:
        self._write(exact_document(self._steps.last(self._iterate)))
        return None if run.status == "stopped" else self._steps.bracket(self._iterate)

    def _restart(self) -> None:
        if (guard := next(self._guards, None)) is None:
            raise UncomputableError(f"{_GUARDS[-1]} guard digits cannot follow the ideal iterates")
        self._guard, self._iterate = guard, self._start
        self._steps = ExactSteps(self._header, self._options, self._start, guard)
        if self._stream:
            self._stream.restart()
        self._write(header_document(self._header))

    def _advance(self) -> None:
        now = self._iterate
        question = f"exact {self._guard} {now.k} {now.mu}"
        document = self._recall(question, lambda: exact_document(self._steps.step(now)))
        self._write(document)
        move = parse_record(self._header, Fields(document)).move
        assert move is not None
        self._iterate = now.moved(Direction(move.dx, move.ds, move.dy), move.alpha, move.alpha)

    def _write(self, document: dict[str, Any]) -> None:
        if self._stream:
            self._stream.write(document)


def _of_step(step: Step) -> Record:
    domain, direction = step.iterate.domain, step.direction
    exact = domain.to_rational
    move = Move(
        direction.dx.to(QQ),
        direction.ds.to(QQ),
        convert(direction.dy, domain, QQ),
        exact(step.alpha),
        step.condition,
        exact(step.alpha_p),
        exact(step.alpha_d),
    )
    return _record(step.iterate, exact(step.centrality), exact(step.kappa), move)


def _record(
    iterate: Iterate, centrality: fmpq | None, kappa: fmpq | None, move: Move | None
) -> Record:
    own = iterate.to(QQ)
    point = Point(own.k, own.x, own.s, own.y)
    return Record(point, own.mu, own.phi_p, own.phi_d, centrality, kappa, move)
