"""Printing only the digits that a second precision has confirmed."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from algebras.numbers import decimal_exponent, decimal_text


@dataclass(frozen=True)
class Earned:
    """A number within `error` of the truth. With no `error`, nothing is promised."""

    value: fmpq
    error: fmpq | None = None

    def digits(self, limit: int) -> int:
        """How many significant digits, up to `limit`, are right to a unit in the last place."""
        if not self.error:
            return limit
        if self.value == 0:
            return 0
        # Rounding takes half of that unit, and the error may take the other half.
        return max(0, min(limit, decimal_exponent(self.value) - decimal_exponent(2 * self.error)))

    def text(self, digits: int) -> str:
        earned = self.digits(digits)
        return decimal_text(self.value, earned) if earned else f"0 ± 1e{self._bound_exponent()}"

    def json(self, digits: int) -> str:
        """Always a numeral: a bound of 1e-80 on the size is 0e-80, zero to that last place."""
        return self.text(digits) if self.digits(digits) else f"0e{self._bound_exponent()}"

    def _bound_exponent(self) -> int:
        return decimal_exponent(abs(self.value) + (self.error or 0)) + 1


def confirmed(value: fmpq, twin: fmpq | None, floor: fmpq | int = 0) -> Earned:
    """A value beside its twin from a lower precision, whose error is taken as its own.

    `floor` is the rounding error that both could share, as when both lose a tiny term.
    """
    return Earned(value, None if twin is None else max(abs(value - twin), fmpq(floor)))


def vector_texts(values: Sequence[fmpq], twins: Sequence[fmpq] | None, digits: int) -> list[str]:
    """Numerals that all end at one place: the last that is earned in the largest entry."""
    size = max(map(abs, values), default=fmpq(0))
    error = fmpq(0)
    if twins is not None:
        error = max((abs(a - b) for a, b in zip(values, twins, strict=True)), default=error)
    if size == 0 and error == 0:
        return ["0"] * len(values)
    places = [decimal_exponent(size) - digits + 1] if size else []
    last = max(places + ([decimal_exponent(2 * error) + 1] if error else []))
    unit = fmpq(10) ** last
    counts = [(value / unit).round() for value in values]
    return [decimal_text(n * unit, len(str(abs(n)))) if n else f"0e{last}" for n in counts]
