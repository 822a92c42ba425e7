"""JSON as users save it, with every number kept as its text."""

import json
import re
from pathlib import Path
from typing import Any

from algebras import InputError
from verify.support.text import quoted, read_text, undecoded

MAX_NESTING = 32


def read_json(path: str | Path) -> Any:
    return parse_json(read_text(path), str(path))


def parse_json(text: str, origin: str, first_line: int = 1) -> Any:
    """Decimals come back as strings, so that 0.1 stays 1/10; so do very long integers."""
    place = origin if first_line == 1 else f"{origin}, line {first_line}"
    too_deep = InputError(f"{place}: the JSON is nested deeper than the limit of {MAX_NESTING}")
    try:
        document = json.loads(
            text,
            parse_float=str,
            parse_int=lambda word: int(word) if len(word) < 20 else word,
            parse_constant=str,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        line = first_line + error.lineno - 1
        raise InputError(
            f"{origin}, line {line}, column {error.colno}: bad JSON: {_cause(error)}"
        ) from None
    except RecursionError:
        raise too_deep from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    level = [document]
    for _ in range(MAX_NESTING + 1):
        containers = (item for item in level if isinstance(item, list | dict))
        level = [x for item in containers for x in (item.values() if type(item) is dict else item)]
    if level:
        raise too_deep
    return document


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not before and not after:
        return "there is nothing in it"
    if after.startswith("```"):
        return "delete the code fence"
    if after.startswith(("//", "/*", "#")):
        return "it cannot hold comments"
    # Python 3.13 points at the comma, and earlier ones past it.
    if re.match(r",\s*[]}]", before[-1:] + after) or re.match(r",\s*[]}]", after):
        return "delete the comma after the last item"
    # In some code pages, the second byte of a letter is a backslash.
    generic = error.msg.removesuffix(" at").removesuffix(" starting").lower()
    return undecoded(before[-1:] + after[:1]) or generic


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"the key {quoted(key)} is given twice")
        members[key] = value
    return members
