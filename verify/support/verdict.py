"""The four verdicts on a claim."""

from enum import StrEnum

from verify.support.status import ExitStatus


class Verdict(StrEnum):
    PROVED = "proved"
    TESTED = "tested"
    REFUTED = "refuted"
    UNDECIDED = "undecided"

    @property
    def exit_status(self) -> ExitStatus:
        statuses = {"refuted": ExitStatus.FAILED, "undecided": ExitStatus.UNDECIDED}
        return statuses.get(self.value, ExitStatus.OK)
