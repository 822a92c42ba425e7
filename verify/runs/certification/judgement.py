"""What a solver's answer is worth, beside the interval for the optimum."""

from dataclasses import dataclass
from typing import Any

from flint import fmpq

from algebras.numbers import decimal_text
from verify.runs.audit.solutions.errors import DIMACS_DIGITS, Errors
from verify.runs.audit.solutions.objectives import Objective

# An answer that is off by more than this share is no solution. Short numbers get more room.
_TOLERANCE, _SHORT_TOLERANCE = fmpq(1, 1000), fmpq(1, 100)
_SHORT_DIGITS = 5
# Beside the size of its terms, a smaller error in an objective may be a zero that was missed.
_NOISE = fmpq(1, 10**6)


@dataclass(frozen=True)
class Judgement:
    """`stated` are the objectives that the solver reports, and `computed` those of its point.

    `errors` is None if the answer has no point.
    """

    errors: Errors | None
    stated: tuple[Objective, ...]
    computed: tuple[Objective, ...]
    digits: int
    """How many the point was written with."""

    @property
    def right_digits(self) -> int:
        """Of the solver's objective: the fewer, if it has two."""
        return min((own.right_digits for own in self.stated or self.computed), default=0)

    @property
    def fault(self) -> str | None:
        """Why this is no solution of the problem."""
        is_short = self.digits <= _SHORT_DIGITS
        tolerance = _SHORT_TOLERANCE if is_short else _TOLERANCE
        if self.errors and self.errors.backward > tolerance:
            share = decimal_text(self.errors.backward, 2)
            return f"it breaks a constraint by {share} times the size of that one's terms"
        noise = (self.errors.scale if self.errors else 1) * (tolerance if is_short else _NOISE)
        for own in (*self.stated, *self.computed):
            if own.least_error > max(tolerance * abs(own.value), noise):
                return f"its {own.name} misses the optimum by at least {own.error_texts()[0]}"
        return None

    @property
    def dimacs(self) -> list[str | None]:
        measures = self.errors.dimacs if self.errors else (None,) * 6
        return [None if own is None else decimal_text(own, DIMACS_DIGITS) for own in measures]

    def to_json(self) -> dict[str, Any]:
        return {
            "right_digits": self.right_digits,
            "objectives": [own.to_json() for own in (*self.stated, *self.computed)],
            "dimacs": self.dimacs,
            "fault": self.fault,
        }
