"""Guessing a closed form from a dozen digits. A guess proves nothing."""

import math
from collections.abc import Iterator
from fractions import Fraction

_AGREEMENT = 2e-11


def closed_form(value: float) -> str | None:
    """In the claim language. Each family is small enough that a chance match is unlikely."""
    if abs(value) < 1e-13:
        return "0"
    if not 1e-9 < abs(value) < 1e9:
        return None
    guess = next(_guesses(abs(value)), None) or next(_surds(value), None)
    return f"-{guess}" if value < 0 and guess and " " not in guess else guess


def _guesses(value: float) -> Iterator[str]:
    for degree in (1, 2, 3, 4):
        if (power := _fraction(value**degree, 20_000 if degree == 1 else 3000)) is not None:
            yield str(power) if degree == 1 else _root(power, degree)
    if (exponent := _fraction(math.log(value), 100)) is not None:
        yield f"exp({exponent})"
    if value < 10 and (argument := _fraction(math.exp(value), 100)) is not None:
        yield f"log({argument})"


def _surds(value: float) -> Iterator[str]:
    for denominator in range(1, 13):
        for whole in sorted(range(-30, 31), key=abs):
            rest = value * denominator - whole
            square = round(rest * rest)
            close = abs(abs(rest) - math.sqrt(square)) < _AGREEMENT * abs(value) * denominator
            if whole and 1 < square < 2000 and close:
                factor = max(k for k in range(1, 45) if square % (k * k) == 0)
                root = f"{factor}*sqrt({square // factor**2})".removeprefix("1*")
                total = f"{whole} {'+' if rest > 0 else '-'} {root}"
                yield total if denominator == 1 else f"({total})/{denominator}"


def _fraction(value: float, height: int) -> Fraction | None:
    near = Fraction(value).limit_denominator(height)
    small = abs(near.numerator) * near.denominator <= 50 * height
    return near if near and small and abs(near - value) < _AGREEMENT * abs(value) else None


def _root(power: Fraction, degree: int) -> str:
    for base in (2, 3, 5, 7):
        exponent = round(math.log(power, base))
        if Fraction(base) ** exponent == power and (exponent, degree) != (1, 2):
            return f"{base}^({Fraction(exponent, degree)})"
    return f"sqrt({power})" if degree == 2 else f"({power})^(1/{degree})"
