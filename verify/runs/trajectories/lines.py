"""One JSON object a line, each sealed with a digest of its values."""

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from algebras import InputError
from verify.runs.formats.scanner import Numbers
from verify.support.json_text import parse_json
from verify.support.text import read_lines, read_text

MAX_FILE_BYTES = 2**40

_NUMBER = re.compile(
    r"[+-]?(?:[0-9]++/[0-9]++|(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[ed][+-]?[0-9]++)?)"
)
# A string, or a bare word that may be a number as Fortran, C or MATLAB prints it.
_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*+"?)|([-+.\w]+)')
_BARE = re.compile(rf"{_NUMBER.pattern}|[+-]?(?:nan|inf|infinity)")
# Prose is not part of the mathematics, and an editor may have changed its encoding.
_UNSEALED = ("digest", "name", "comment", "conventions")


@dataclass(frozen=True)
class Line:
    """`content` is None where the text is no JSON object, and then `fault` says why."""

    place: str
    text: str
    content: dict[str, Any] | None
    fault: str = ""
    last: bool = False

    def as_written(self, word: str) -> str:
        """A word of `content`, with the capitals that it had."""
        found = re.search(re.escape(word), self.text, re.IGNORECASE)
        return found[0] if found else word


def sealed(content: dict[str, Any]) -> bytes:
    text = json.dumps({**content, "digest": digest(content)}, separators=(",", ":"))
    return text.encode() + b"\n"


def digest(content: dict[str, Any]) -> str:
    """Of the values and not of their spelling, so that saving a file anew does not change it."""
    return hashlib.sha256(_canonical(content, Numbers()).encode()).hexdigest()


def lines(path: str | Path) -> Iterator[Line]:
    """The lines that are not blank, with their content in lower case."""
    if Path(path).is_fifo() or Path(path).is_char_device():
        raise InputError(f"{path} is a pipe or a device, and is read more than once; save it first")
    numbered = enumerate(read_lines(path, max_bytes=MAX_FILE_BYTES), 1)
    filled = ((number, text) for number, text in numbered if text.strip())
    current = next(filled, None)
    if current is not None and current[1].lstrip().startswith("["):
        yield from _items(path)
        return
    while current is not None:
        (number, text), current = current, next(filled, None)
        place, last = f"{path}, line {number}", current is None
        try:
            content = _object(text.lower(), str(path), number)
        except InputError as error:
            yield Line(place, text, None, str(error), last)
        else:
            yield Line(place, text, content, last=last)


def _items(path: str | Path) -> Iterator[Line]:
    """The same objects, saved as one JSON array."""
    text = read_text(path)
    for number, item in enumerate(_parse(text.lower(), str(path), 1), 1):
        if not isinstance(item, dict):
            raise InputError(f"{path}, item {number}: expected one JSON object for each iterate")
        yield Line(f"{path}, item {number}", text, item)


def _object(text: str, origin: str, number: int) -> dict[str, Any]:
    if text.strip() == "{" or not isinstance(content := _parse(text, origin, number), dict):
        raise InputError(f"{origin}, line {number}: expected one JSON object on each line")
    return content


def _parse(text: str, origin: str, number: int) -> Any:
    try:
        return parse_json(text, origin, number)
    except InputError as error:
        try:
            return parse_json(_TOKEN.sub(_quote_number, text), origin, number)
        except InputError:
            raise error from None


def _quote_number(match: re.Match[str]) -> str:
    word = match[2] or ""
    return f'"{word}"' if _BARE.fullmatch(word) and not word.isdigit() else match[0]


def _canonical(item: Any, numbers: Numbers) -> str:
    if isinstance(item, dict):
        members = sorted((key.lower(), value) for key, value in item.items())
        pairs = (f"{k}:{_canonical(v, numbers)}" for k, v in members if k not in _UNSEALED)
        return "{" + ",".join(pairs) + "}"
    if isinstance(item, list):
        return "[" + ",".join(_canonical(entry, numbers) for entry in item) + "]"
    word = (item if isinstance(item, str) else json.dumps(item)).strip().lower()
    return str(numbers(word)) if _NUMBER.fullmatch(word) else word
