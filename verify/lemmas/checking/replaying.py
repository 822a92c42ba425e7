"""`replay`: a certificate, checked by the kernel alone."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from algebras import InputError
from verify.lemmas.kernel.checker import replay as checker
from verify.support.status import ExitStatus


@dataclass(frozen=True)
class Replay:
    exit_status: ExitStatus
    reason: str
    theorems: tuple[str, ...]
    """Each as the checker understood it."""
    facts: tuple[str, ...]
    unchecked: tuple[tuple[str, str], ...]
    """The outside program and the step, for each step that rests on one."""
    text: str

    def __str__(self) -> str:
        return self.text

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": {0: "accepted", 1: "rejected", 3: "undecided"}[self.exit_status],
            "reason": self.reason,
            "theorems": list(self.theorems),
            "facts": list(self.facts),
            "unchecked": [{"rests_on": name, "step": step} for name, step in self.unchecked],
        }


def replay(certificate: str | Path) -> Replay:
    """Check a certificate as the standalone checker does: with no search, no z3 and no FLINT."""
    status, reason, theorems = checker.replay(str(certificate))
    if status == ExitStatus.BAD_INPUT:
        raise InputError(reason)
    return Replay(
        ExitStatus(status),
        reason,
        tuple(map(checker.statement, theorems)),
        tuple(sorted({name for theorem in theorems for name in theorem.facts})),
        tuple(sorted({oracle for theorem in theorems for oracle in theorem.oracles})),
        checker.report(reason, theorems),
    )
