"""Typed values out of one line's JSON object. A fault names its key."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq

from algebras import Algebra, Element, InputError
from algebras.display import map_nested
from algebras.domains.base import Array
from verify.runs.formats.document import within
from verify.runs.formats.scanner import Numbers
from verify.support.text import quoted


def leaves(item: Any) -> list[Any]:
    """The entries of nested lists, in order."""
    return [leaf for entry in item for leaf in leaves(entry)] if type(item) is list else [item]


class Fields:
    def __init__(self, content: Any) -> None:
        if not isinstance(content, dict):
            raise InputError("expected a JSON object")
        self._content = content
        self._numbers = Numbers()

    def has(self, key: str) -> bool:
        return self._content.get(key) is not None

    def raw(self, key: str) -> Any:
        if not self.has(key):
            raise InputError(f"the key '{key}' is missing")
        return self._content[key]

    def number(self, key: str) -> fmpq:
        value = self.raw(key)
        with within(key):
            return self._number(value)

    def optional(self, key: str) -> fmpq | None:
        return self.number(key) if self.has(key) else None

    def count(self, key: str, low: int = 0, high: int = 10**9) -> int:
        value = self.number(key)
        if value.q != 1 or not low <= value <= high:
            raise InputError(f"'{key}' must be a whole number from {low} to {high}")
        return int(value.p)

    def choice(self, key: str, allowed: Sequence[str]) -> str:
        if (value := self.raw(key)) not in allowed:
            raise InputError(f"'{key}' must be one of {', '.join(allowed)}")
        return str(value)

    def vector(self, key: str, length: int) -> Array:
        values = self.raw(key)
        if not isinstance(values, list) or len(values) != length:
            raise InputError(f"'{key}' must be a list of {length} numbers")
        return self.flat(key, values)

    def flat(self, key: str, values: Sequence[Any]) -> Array:
        with within(key):
            return np.array([self._number(value) for value in values], dtype=object)

    def element(self, key: str, algebra: Algebra) -> Element:
        nested = self.raw(key)
        with within(key):
            return algebra(map_nested(self._number, nested))

    def _number(self, value: Any) -> fmpq:
        if type(value) not in (str, int):
            raise InputError(f"expected a number, not {quoted(str(value))}")
        return self._numbers(str(value))
