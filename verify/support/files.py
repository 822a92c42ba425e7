"""Writing files so that a failure never costs the user what was there."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from algebras import InputError


def require_writable(path: str | Path) -> None:
    """Refuse a destination now, rather than after the work that was to fill it."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {target}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {target}: the folder {target.parent} does not exist")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {target}: permission denied")


def require_separate(destinations: Iterable[str | Path], inputs: Iterable[str | Path]) -> None:
    """Refuse destinations that cannot be written, or would replace an input or each other."""
    taken = set(map(_identity, inputs))
    for path in destinations:
        require_writable(path)
        if _identity(path) in taken:
            cause = "this command already reads or writes it for something else"
            raise InputError(f"cannot write {path}: {cause}")
        taken.add(_identity(path))


def _identity(path: str | Path) -> object:
    """The same for every name of one file, hard links included, even before it exists."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    except ValueError:  # The text of a claim may be no path at all.
        return path
    return status.st_dev, status.st_ino


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` once the block has succeeded."""
    require_writable(path)
    if Path(path).exists() and not Path(path).is_file():  # A device or a pipe has nothing to lose.
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
    try:
        with open(draft, "xb") as stream:
            yield stream
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode())
