"""How many digits of a value are right, as far as an interval for the optimum shows."""

from dataclasses import dataclass
from typing import Any

from flint import fmpq

from algebras.numbers import decimal_exponent, decimal_text
from verify.runs.trajectories.bracket import rounded_outwards


@dataclass(frozen=True)
class Objective:
    """A solver's value beside the bounds. `digits` is how many of them are worth showing."""

    name: str
    value: fmpq
    lower: fmpq | None
    upper: fmpq | None
    digits: int

    @property
    def least_error(self) -> fmpq:
        below = fmpq() if self.lower is None else self.lower - self.value
        above = fmpq() if self.upper is None else self.value - self.upper
        return max(below, above, fmpq())

    @property
    def most_error(self) -> fmpq | None:
        if self.lower is None or self.upper is None:
            return None
        return max(self.upper - self.value, self.value - self.lower)

    @property
    def right_digits(self) -> int:
        """The largest k for which the relative error is proved to be at most 10^−k."""
        if self.lower is None or self.upper is None or (error := self.most_error) is None:
            return 0
        if error == 0:
            return self.digits
        if not (reach := min(abs(self.value), abs(self.lower), abs(self.upper))):
            return 0
        return max(0, min(self.digits, decimal_exponent(reach / error)))

    def text(self, digits: int) -> str:
        return decimal_text(self.value, min(digits, self.digits))

    def error_texts(self) -> tuple[str, str | None]:
        """The least and the most that it is off by, each rounded outwards."""
        most = self.most_error
        return (
            rounded_outwards(self.least_error, 2, upward=False),
            None if most is None else rounded_outwards(most, 2, upward=True),
        )

    def to_json(self) -> dict[str, Any]:
        least, most = self.error_texts()
        return {
            "name": self.name,
            "value": self.text(self.digits),
            "right_digits": self.right_digits,
            "error_at_least": least,
            "error_at_most": most,
        }
