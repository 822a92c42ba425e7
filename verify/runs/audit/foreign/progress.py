"""What is still asked of a run whose steps are excused or unjudged: that it gets somewhere."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import fmpq

from algebras.numbers import decimal_text
from verify.runs.audit.iterates.result import Failure, Row

_NAMES = {"primal_residual": "the primal residual", "dual_residual": "the dual residual"}
_SMALL = fmpq(1, 10**6)
_LEAST_FALL = fmpq(99, 100)
_CLEAR_FALL = fmpq(1, 10**4)
_JUMP, _LEAP = 100, 1000


def lack_of_progress(rows: Sequence[Row]) -> Iterator[Failure]:
    first, last = rows[0], rows[-1]
    if last.mu > max(first.mu * _LEAST_FALL, 0):
        yield _failure(last, "μ does not fall over the run", first.mu, last.mu)
    fall = max(last.mu / first.mu, 0) if first.mu > 0 else 1
    for key, name in _NAMES.items():
        values = [getattr(row, key) for row in rows]
        small = [max(_SMALL, fmpq(10) ** (3 - row.digits)) for row in rows]
        highest = max(values[0], small[0])
        for row, (before, value), floor in zip(rows[1:], pairwise(values), small[1:], strict=True):
            if value > min(_JUMP * max(highest, floor), _LEAP * max(before, floor)):
                yield _failure(row, f"{name} jumps", before, value)
                break
            highest = max(highest, value)
        if values[-1] <= small[-1]:
            continue
        if values[-1] > values[0] * _LEAST_FALL:
            yield _failure(last, f"{name} does not fall over the run", values[0], values[-1])
        elif fall < _CLEAR_FALL and (values[-1] / values[0]) ** 4 > max(fall, _SMALL**2):
            yield _failure(last, f"{name} does not follow μ down", values[0], values[-1])


def _failure(row: Row, text: str, before: fmpq, after: fmpq) -> Failure:
    ends = decimal_text(before, 2), decimal_text(after, 2)
    return Failure(row.k, "progress", f"{text}: it goes from {ends[0]} to {ends[1]}")
