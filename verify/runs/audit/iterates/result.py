"""What an audit found."""

from dataclasses import asdict, dataclass, field
from typing import Any

from flint import fmpq

from algebras.numbers import decimal_text
from verify.runs.audit.iterates.explanation import Explanation
from verify.runs.audit.iterates.slips import Cause
from verify.runs.trajectories.bracket import Bracket
from verify.support.status import ExitStatus

_SHOWN_DIGITS = 6


@dataclass(frozen=True)
class Failure:
    """`k` is None for the header and the end of the file."""

    k: int | None
    check: str
    text: str


@dataclass(frozen=True)
class Row:
    """Iterate k as it is written, and what explains the step from it, where that can be told."""

    k: int
    x_in_cone: bool
    s_in_cone: bool
    mu: fmpq
    centrality: fmpq | None
    primal_residual: fmpq
    dual_residual: fmpq
    step: Explanation | None

    def to_json(self) -> dict[str, Any]:
        document = {**vars(self), "step": self.step and asdict(self.step)}
        return {
            key: decimal_text(value, _SHOWN_DIGITS) if isinstance(value, fmpq) else value
            for key, value in document.items()
        }


@dataclass
class Audit:
    """`kind` is "exact" or "rounded" for our own files, and "iterates" for anybody's.

    `unchecked` lists the iterates whose step starts or ends too near the boundary for the digits
    of the file. The cone and the linear equations were still checked there.
    """

    kind: str
    digits: int
    method: str | None = None
    complete: bool = False
    rows: list[Row] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    unchecked: list[int] = field(default_factory=list)
    slips: list[Cause] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    bracket: Bracket | None = None

    @property
    def verdict(self) -> str:
        if self.failures:
            return "failed"
        if not self.complete:
            return "incomplete"
        return "undecided" if len(self.unchecked) >= max(len(self.rows) - 1, 1) else "passed"

    @property
    def exit_status(self) -> ExitStatus:
        statuses = {"passed": ExitStatus.OK, "failed": ExitStatus.FAILED}
        return statuses.get(self.verdict, ExitStatus.UNDECIDED)

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "kind": self.kind,
            "digits": self.digits,
            "method": self.method,
            "complete": self.complete,
            "failures": [asdict(failure) for failure in self.failures],
            "unchecked": self.unchecked,
            "slips": [asdict(slip) for slip in self.slips],
            "notes": self.notes,
            "interval": self.bracket and self.bracket.to_json(),
            "iterates": [row.to_json() for row in self.rows],
        }
