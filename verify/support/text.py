"""The one place that turns users' files into text.

Gzip and the encoding are told from the content, never from the name. Lines end in LF, CRLF or CR.
"""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from algebras import InputError
from verify.support.signatures import SIGNATURE_BYTES, binary_kind

MAX_BYTES = 256 * 2**20
MAX_LINE = 64 * 2**20

_CHUNK = 2**20
_MARKS = (  # UTF-32's marks come first, as one of them starts with UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_NULS = {"-000": "utf-32-le", "000-": "utf-32-be", "-0-0": "utf-16-le", "0-0-": "utf-16-be"}

# A byte of an unknown code page becomes a private-use character of its own: it is no letter
# that a reader could mistake, and two names that differ in the file still differ.
_UNKNOWN_BASE = 0xF700
_UNKNOWN = re.compile("[\uf780-\uf7ff]")


def read_text(path: str | Path, *, comment: str | None = None) -> str:
    """The whole file, with LF line ends.

    Given the `comment` marker, bytes of a legacy code page are refused outside comments.
    """
    text = "".join(_chunks(path, MAX_BYTES))
    if comment and _UNKNOWN.search(text):
        for number, line in enumerate(text.split("\n"), 1):
            if cause := undecoded(line.partition(comment)[0]):
                raise InputError(f"{path}, line {number}: {cause}")
    return text


def read_lines(path: str | Path, max_bytes: int = MAX_BYTES) -> Iterator[str]:
    """The lines of the file, one at a time and without their ends."""
    pending: list[str] = []
    for chunk in _chunks(path, max_bytes):
        first, *others = chunk.split("\n")
        pending.append(first)
        if sum(map(len, pending)) > MAX_LINE:
            raise InputError(f"{path}: a line is longer than the limit of {MAX_LINE >> 20} MB")
        if others:
            yield "".join(pending)
            pending = [others.pop()]
            yield from others
    if last := "".join(pending):
        yield last


def undecoded(text: str) -> str | None:
    """What to tell the user if `text` holds a byte of an unknown code page."""
    if not (match := _UNKNOWN.search(text)):
        return None
    byte = ord(match[0]) - _UNKNOWN_BASE
    return f"the byte 0x{byte:02X} is from an unknown code page; save the file as UTF-8"


def printable(text: str) -> str:
    """A name from a file, with unknown bytes and control characters spelled as escapes."""
    spelled = _UNKNOWN.sub(lambda match: f"\\x{ord(match[0]) - _UNKNOWN_BASE:02x}", text)
    return spelled if spelled.isprintable() else repr(spelled)[1:-1]


def read_binary(path: str | Path, accepted: Callable[[bytes], bool]) -> bytes | None:
    """The unpacked content of a regular file, if its first bytes are `accepted`."""
    if not os.path.isfile(path):
        return None
    with _opened(path, MAX_BYTES) as stream:
        start = stream.read(SIGNATURE_BYTES)
        return start + stream.read() if accepted(start) else None


def _chunks(path: str | Path, limit: int) -> Iterator[str]:
    with _opened(path, limit) as stream:
        encoding = _encoding(stream.peek(SIGNATURE_BYTES)[:SIGNATURE_BYTES], path)
        errors = "symcone-legacy" if encoding == "utf-8" else "strict"
        with io.TextIOWrapper(stream, encoding, errors) as reader:
            size = 0
            while chunk := reader.read(_CHUNK):
                size += len(chunk)
                _require_size(size, path, limit)
                if "\0" in chunk:
                    raise InputError(
                        f"{path} is not a text file: it holds NUL bytes, in a binary format "
                        "that is not known here; save its content as plain text"
                    )
                # Joined files have marks in the middle, and DOS editors end with Ctrl-Z.
                yield chunk.replace("\ufeff", "").removesuffix("\x1a")


@contextmanager
def _opened(path: str | Path, limit: int) -> Iterator[Any]:
    try:
        with open(path, "rb") as raw:
            yield _unpacked(raw, path, limit)
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError(f"{path}: the gzip data is damaged or cut short") from None
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: the {error.encoding} text is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {(error.strerror or str(error)).lower()}") from None


def _unpacked(raw: io.BufferedReader, path: str | Path, limit: int) -> Any:
    """The stream of plain bytes. Its size is checked first, wherever it can be rewound."""
    packed = raw.peek(2)[:2] == b"\x1f\x8b"
    stream: Any = gzip.GzipFile(fileobj=raw) if packed else raw
    if raw.seekable():
        _require_size(stream.seek(limit + 1) if packed else raw.seek(0, io.SEEK_END), path, limit)
        stream.seek(0)
    return stream


def _require_size(size: int, path: str | Path, limit: int) -> None:
    if size > limit:
        raise InputError(f"{path} is larger than the limit of {limit >> 20} MB of text")


def _encoding(start: bytes, path: str | Path) -> str:
    if kind := binary_kind(start):
        raise InputError(f"{path} is not a text file, but {kind}")
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    return _NULS.get("".join("-" if byte else "0" for byte in start[:4]), "utf-8")


def _keep_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return chr(_UNKNOWN_BASE + error.object[error.start]), error.start + 1


codecs.register_error("symcone-legacy", _keep_bytes)


def quoted(word: str) -> str:
    return "'" + printable(word if len(word) <= 40 else word[:37] + "...") + "'"
