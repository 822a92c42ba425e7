"""The arrays x, s and y of an .npz or .mat file, an iterate at a time."""

import math
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from algebras import InputError
from algebras.domains.base import Array
from verify.runs.problem import Problem
from verify.runs.trajectories.layouts import full_length
from verify.runs.trajectories.records import VERSION
from verify.runs.trajectories.written_digits import FLOAT_DIGITS
from verify.support.text import printable

MAX_ARRAY_BYTES = 2**30
_KEYS = ("x", "s", "y", "tau", "kappa", "kappa_over_tau", "method", "version")


class ArrayFile:
    def __init__(self, path: str | Path) -> None:
        self._path = path
        self._arrays = _load(path)
        for key in "xs":
            if key not in self._arrays:
                raise InputError(f"{path} has no array named {key}; it needs x, s and y")
        version = self._arrays.get("version", np.zeros(1))
        if version.dtype.kind in "iuf" and (version > VERSION).any():
            raise InputError(f"{path} has a version of the format that needs a newer symcone")
        method = self._arrays.get("method")
        self.method = None if method is None else printable("".join(map(str, method.ravel())))

    def digits(self, key: str) -> int | None:
        """What the type of an array holds, if it is one of floats."""
        return FLOAT_DIGITS.get(self._arrays[key].real.dtype.type) if key in self._arrays else None

    def rows(self, problem: Problem) -> Iterator[dict[str, Array]]:
        """Iterates run along the first axis, or along the last as is MATLAB's habit."""
        lengths = {problem.algebra.dim, full_length(problem.algebra)}
        wanted = {"x": lengths, "s": lengths, "y": {len(problem.rows)}}
        if not problem.rows:
            del wanted["y"]
        elif "y" not in self._arrays:
            raise InputError(f"{self._path} has no array named y; it needs x, s and y")
        for axis in (0, -1):
            tables = {key: self._table(key, axis, wanted[key]) for key in wanted}
            fits = all(tables[key].shape[1] in wanted[key] for key in wanted)
            if fits and len({len(table) for table in tables.values()}) == 1:
                tables.setdefault("y", np.zeros((len(tables["x"]), 0)))
                tables |= self._embedding(len(tables["x"]))
                for k in range(len(tables["x"])):
                    yield {key: table[k] for key, table in tables.items()}
                return
        shapes = ", ".join(f"{key} is {self._arrays[key].shape}" for key in wanted)
        raise InputError(
            f"{self._path}: {shapes}, but each iterate needs "
            f"{' or '.join(map(str, sorted(lengths)))} numbers in x and s, "
            f"and {len(problem.rows)} in y"
        )

    def _embedding(self, count: int) -> dict[str, Array]:
        """Without τ beside it, `kappa` is the κ_G of our own exports."""
        keys = ("tau", "kappa") if "tau" in self._arrays else ("kappa_over_tau",)
        tables = {k: self._table(k, 0, {1}).reshape(-1, 1) for k in keys if k in self._arrays}
        for key, table in tables.items():
            if len(table) != count:
                raise InputError(f"{self._path}: {key} needs a number for each of {count} iterates")
        return tables

    def _table(self, key: str, axis: int, lengths: set[int]) -> Array:
        array = self._arrays[key]
        try:
            if array.dtype == object:  # A cell array, with a cell for each iterate.
                return np.stack([_flat(cell) for cell in array.ravel()])
            if array.ndim < 2:
                array = array.reshape((-1, 1) if lengths == {1} else (1, -1))
            array = np.moveaxis(array, axis, 0)
            return _flat(array).reshape(len(array), -1)
        except (TypeError, ValueError):
            raise InputError(f"{self._path}: {key} is not a table of numbers") from None


def _flat(array: Any) -> Array:
    array = np.asarray(array)
    if array.dtype == object and array.ndim:  # A cell for each block.
        return np.concatenate([_flat(cell) for cell in array.ravel()])
    if array.dtype.kind == "c":
        array = np.stack([array.real, array.imag], axis=-1)
    if array.dtype.kind not in "iuf":
        raise TypeError
    return array.astype(float).ravel()


def _load(path: str | Path) -> dict[str, Array]:
    suffix = Path(path).suffix.lower()
    try:
        with open(path, "rb") as stream:
            try:
                return (_load_npz if suffix == ".npz" else _load_mat)(stream)
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
            except Exception:  # The two libraries raise almost anything on a damaged file.
                raise InputError(f"{path} is damaged, or no {suffix} file of numbers") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {(error.strerror or str(error)).lower()}") from None


def _load_npz(stream: Any) -> dict[str, Array]:
    with zipfile.ZipFile(stream) as archive:
        members = [m for m in archive.infolist() if Path(m.filename).stem.lower() in _KEYS]
        _require_size(sum(member.file_size for member in members))
    stream.seek(0)
    with np.load(stream, allow_pickle=False) as arrays:
        return _by_key(arrays, arrays.files)


def _load_mat(stream: Any) -> dict[str, Array]:
    import scipy.io

    if scipy.io.matlab.matfile_version(stream)[0] > 1:
        raise InputError("version 7.3 of the .mat format is not read; save with -v7")
    shapes = {name: shape for name, shape, _ in scipy.io.whosmat(stream) if name.lower() in _KEYS}
    _require_size(8 * sum(map(math.prod, shapes.values())))
    return _by_key(scipy.io.loadmat(stream, variable_names=list(shapes)), list(shapes))


def _by_key(arrays: Any, names: list[str]) -> dict[str, Array]:
    """X serves for x, but only where there is no x."""
    return {n.lower(): np.asarray(arrays[n]) for n in sorted(names) if n.lower() in _KEYS}


def _require_size(count: int) -> None:
    if count > MAX_ARRAY_BYTES:
        raise InputError(f"its arrays are past the limit of {MAX_ARRAY_BYTES >> 20} MB")
