"""Writing a trajectory line by line, so that neither a kill nor a failure loses anything."""

import os
from pathlib import Path
from typing import Any, BinaryIO

from algebras import InputError
from verify.runs.formats.reading import format_of
from verify.runs.trajectories.export import SUFFIXES
from verify.runs.trajectories.lines import sealed
from verify.support.files import require_writable


class Stream:
    """A new file is written in place. One that exists stays as it is until `finish`."""

    def __init__(self, path: str | Path) -> None:
        require_writable(path)
        self.is_device = Path(path).exists() and not Path(path).is_file()
        self.target = Path(path) if self.is_device else Path(path).resolve()
        self.partial = self.beside("partial")
        self._path = self.partial if self.target.is_file() else self.target
        self._file: BinaryIO | None = None

    def beside(self, suffix: str) -> Path:
        return self.target.with_name(f"{self.target.name}.{suffix}")

    def restart(self) -> None:
        self.close()
        self._file = self._path.open("wb")

    def write(self, document: dict[str, Any]) -> None:
        assert self._file is not None
        self._file.write(sealed(document))
        self._file.flush()

    def finish(self) -> None:
        assert self._file is not None
        if self._path != self.target:
            os.fsync(self._file.fileno())
            self.close()
            self._path.replace(self.target)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()


def require_fitting_name(output: str | Path) -> None:
    """A name that promises other content is a slip, and may be that of a file worth keeping."""
    suffix = Path(output).suffix.lower()
    if suffix in SUFFIXES:
        raise InputError(f"a trajectory is JSON Lines; write {output} with --export")
    if format_of(output) not in (None, "json"):
        raise InputError(f"a trajectory is JSON Lines; write {output} with `symcone convert`")
    if suffix == ".gz":
        raise InputError(f"cannot write {output}: a trajectory is written unpacked; gzip it after")
