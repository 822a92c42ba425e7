"""Exit statuses, the same for every command."""

from collections.abc import Iterable
from enum import IntEnum


class ExitStatus(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    UNDECIDED = 3


def worst(statuses: Iterable[ExitStatus]) -> ExitStatus:
    """The status of several results together."""
    present = set(statuses)
    order = (ExitStatus.BAD_INPUT, ExitStatus.FAILED, ExitStatus.UNDECIDED)
    return next((status for status in order if status in present), ExitStatus.OK)
