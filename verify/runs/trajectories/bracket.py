"""Exactly feasible points, and the interval that they give for the optimum."""

from dataclasses import dataclass

from flint import fmpq

from algebras import Element
from algebras.domains.base import Array
from algebras.numbers import decimal_exponent, decimal_text

_FIGURES_PAST_THE_WIDTH = 3
_ONE_SIDED_FIGURES = 30


@dataclass(frozen=True)
class Bracket:
    """lower ≤ optimum ≤ upper, in the user's own sign and units.

    x is feasible for (P) and (s, y) for (D). A side that has no such point has no bound.
    """

    x: Element | None
    s: Element | None
    y: Array | None
    lower: fmpq | None
    upper: fmpq | None

    @property
    def width(self) -> fmpq | None:
        return None if self.lower is None or self.upper is None else self.upper - self.lower

    def to_json(self, figures: int = _ONE_SIDED_FIGURES) -> dict[str, str | None]:
        """Decimals, each rounded outward. `figures` serves where there is no width."""
        return {
            "lower": self._bound(self.lower, figures, upward=False),
            "upper": self._bound(self.upper, figures, upward=True),
            "width": None if self.width is None else rounded_outwards(self.width, 2, upward=True),
        }

    def text(self, figures: int = _ONE_SIDED_FIGURES) -> str:
        shown = self.to_json(figures)
        if self.lower is None and self.upper is None:
            return "No exactly feasible point was found, so the optimum has no rigorous bound."
        points = "pair bounds" if self.width is not None else "point bounds one side of"
        labels = {"lower": "at least", "upper": "at most", "width": "width"}
        lines = [f"  {label:8}  {shown[key]}" for key, label in labels.items() if shown[key]]
        return "\n".join([f"An exactly feasible {points} the optimum:", *lines])

    def _bound(self, value: fmpq | None, figures: int, *, upward: bool) -> str | None:
        if value is None:
            return None
        if self.width and value:
            settled = decimal_exponent(value) - decimal_exponent(self.width)
            figures = max(settled, 0) + _FIGURES_PAST_THE_WIDTH
        return rounded_outwards(value, figures, upward=upward)


def rounded_outwards(value: fmpq, figures: int, *, upward: bool) -> str:
    if value == 0:
        return "0"
    unit = fmpq(10) ** (decimal_exponent(value) - figures + 1)
    count = (value / unit).ceil() if upward else (value / unit).floor()
    return decimal_text(count * unit, figures)
