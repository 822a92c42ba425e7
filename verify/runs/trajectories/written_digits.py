"""How many digits a solver's numbers have, told from how they are written."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from algebras.domains.base import Array
from algebras.numbers import nearest_float, rational

FLOAT_DIGITS: dict[type[np.floating], int] = {np.float16: 3, np.float32: 7, np.float64: 16}

_DOUBLE = FLOAT_DIGITS[np.float64]
_TYPED_BY_HAND = 6
"""What a file of one-digit numbers is held to."""


@dataclass(frozen=True)
class Written:
    """Of one vector. Only a `telling` one shows its precision: 100.0 may be exact."""

    digits: int
    telling: bool

    @classmethod
    def of(cls, words: Iterable[Any], values: Array, most: int | None = None) -> "Written":
        """The digits of the longest number, unless they are a binary float's, printed at length."""
        mantissas = (re.split("[ed/]", str(word))[0] for word in words)
        figures = {re.sub(r"\D", "", mantissa).lstrip("0") for mantissa in mantissas}
        longest = max(map(len, figures), default=0)
        telling = sum(len(own.rstrip("0")) >= max(3, longest - 2) for own in figures) > 1
        digits = longest if longest > 21 else min(longest, _DOUBLE)
        for kind, own in FLOAT_DIGITS.items():
            if longest > own + 5 and all(_is_printed(kind, value, longest) for value in values):
                digits = own if telling or kind is np.float64 else digits
                break
        return cls(min(digits, most or digits), telling)


def usual_digits(opening: Sequence[dict[str, Written]]) -> dict[str, int]:
    """For each of x, s and y, what the first iterates of a file show."""
    everything = [own for vectors in opening for own in vectors.values()]
    longest = max((own.digits for own in everything), default=0)
    overall = max((own.digits for own in everything if own.telling), default=longest)
    overall = overall if overall > 1 else _TYPED_BY_HAND
    return {
        key: max((own[key].digits for own in opening if own[key].telling), default=overall)
        for key in "xsy"
    }


def digits_of(vectors: dict[str, Written], usual: dict[str, int]) -> int:
    """An iterate has the digits of its shortest vector."""

    def held(key: str, own: Written) -> int:
        # The shortest text that gives a float64 back is a digit or two shorter now and then.
        by_chance = usual[key] == _DOUBLE and own.digits >= _DOUBLE - 2
        return own.digits if own.telling and not by_chance else usual[key]

    return min(held(key, own) for key, own in vectors.items())


def _is_printed(kind: type[np.floating], value: fmpq, digits: int) -> bool:
    """Whether `value` is a float of this kind, as far as `digits` digits show."""
    if abs(near := nearest_float(value)) > float(np.finfo(kind).max):
        return False
    return bool(abs(rational(float(kind(near))) - value) <= abs(value) * fmpq(10) ** (3 - digits))
