"""What the line-based readers share: the current place, exact numbers, and the limits on both."""

import re
from collections.abc import Iterable, Iterator

from flint import fmpq

from algebras import InputError
from algebras.names import MAX_DIM
from algebras.numbers import rational
from verify.support.text import quoted, undecoded

MAX_ROWS = 1_000_000
MAX_BLOCKS = 100_000
MAX_LONG_DIGITS = 10_000_000

_INTEGER = re.compile(r"([+-]?[0-9]{1,30})(?:\.0*)?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eEdD][+-]?[0-9]+)?")
_LONG_BITS = 2_000
_REMEMBERED = 10_000


class Numbers:
    """Reads the numbers of one file. Few bytes can spell a huge number, so those have a budget."""

    def __init__(self) -> None:
        self._known: dict[str, fmpq] = {}
        self._long_bits = 0

    def __call__(self, word: str) -> fmpq:
        if (value := self._known.get(word)) is not None:
            return value
        try:
            value = rational(word.replace("−", "-"))
        except InputError as error:
            hint = "; write a decimal point, not a comma" * bool(_DECIMAL_COMMA.fullmatch(word))
            raise InputError(undecoded(word) or f"{error}{hint}") from None
        if (bits := value.height_bits()) > _LONG_BITS:
            self._long_bits += bits
            if self._long_bits * 0.301 > MAX_LONG_DIGITS:
                raise InputError(
                    f"very long numbers are past the limit of {MAX_LONG_DIGITS} digits"
                )
        elif len(self._known) < _REMEMBERED:
            self._known[word] = value
        return value


class Scanner:
    """Iterates over the lines that are not blank, and knows which one it is on."""

    def __init__(self, lines: Iterable[str], origin: str) -> None:
        self.origin = origin
        self.line = 0
        self._numbers = Numbers()
        self._lines = ((number, text) for number, text in enumerate(lines, 1) if text.strip())

    def __iter__(self) -> Iterator[str]:
        for number, text in self._lines:
            self.line = number
            yield text

    def error(self, cause: str) -> InputError:
        place = f"{self.origin}, line {self.line}" if self.line else self.origin
        return InputError(f"{place}: {cause}")

    def twice(self, what: str, first_line: int) -> InputError:
        return self.error(
            f"{what} is also given on line {first_line}; "
            "some readers add the two and others keep one, so give it once"
        )

    def number(self, word: str) -> fmpq:
        try:
            return self._numbers(word)
        except InputError as error:
            raise self.error(str(error)) from None

    def integer(self, word: str, what: str, low: int, high: int) -> int:
        if not (match := _INTEGER.fullmatch(word.replace("−", "-"))):
            raise self.error(undecoded(word) or f"expected {what}, not {quoted(word)}")
        if not low <= (value := int(match[1])) <= high:
            allowed = f"must be from {low} to {high}" if low <= high else "is not declared"
            raise self.error(f"{what} is {value}, but {allowed}")
        return value

    def size(self, word: str, what: str, limit: int, least: int = 0) -> int:
        """A count from a header, refused before anything of that size is built."""
        value = self.integer(word, what, -(10**30), 10**30)
        if value < least:
            raise self.error(f"{what} is {value}, but must be at least {least}")
        if value > limit:
            raise self.error(f"{what} is {value}, past the limit of {limit}")
        return value

    def require_dimension(self, dim: int) -> None:
        if dim > MAX_DIM:
            raise self.error(f"the problem has dimension {dim}, past the limit of {MAX_DIM}")


def exact_decimal(value: fmpq) -> str | None:
    """The shortest decimal that equals `value`, if one does."""
    bits = value.q.bit_length()
    scaled = abs(value) * fmpq(10) ** bits
    if scaled.q != 1:
        return None
    padded = str(scaled.p)
    if not (figures := padded.rstrip("0")):
        return "0"
    point = len(padded) - bits
    if not -6 < point <= max(21, len(figures)):
        text = f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{point - 1}"
    elif point <= 0:
        text = "0." + "0" * -point + figures
    else:
        text = f"{figures[:point].ljust(point, '0')}.{figures[point:]}".rstrip(".")
    return "-" * (value < 0) + text


def exact_text(value: fmpq) -> str:
    """A decimal where one is exact, and a fraction otherwise."""
    return exact_decimal(value) or str(value)
