"""Solution files in any format. The content tells which."""

import io
import math
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from algebras import InputError
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.formats.document import within
from verify.runs.formats.sedumi import is_mat
from verify.runs.solution_files.answer import Answer
from verify.runs.solution_files.named import is_known, named_answer
from verify.runs.solution_files.sdpa_family import SDPA_SECTION, parse_csdp, parse_sdpa_output
from verify.runs.trajectories.array_files import MAX_ARRAY_BYTES
from verify.support.json_text import parse_json
from verify.support.text import read_binary, read_lines

PAIR_FORMAT = "symcone-interval"

_NUMBER = re.compile(r"[-+−]?(\.?[0-9]|nan|inf)", re.IGNORECASE)
_SDPA_LOG = re.compile(r"\s*(SDPA|phase\.value)", re.IGNORECASE)


def read_answer(
    source: str | Path | Mapping[str, Any], reduction: Reduction, *, standard: bool = False
) -> Answer:
    """With `standard`, the names x, y and s mean those of (P) before they mean the file's own."""
    if isinstance(source, Mapping):
        return _named(source, "the solution", reduction, standard)
    if not isinstance(source, str | Path):
        kind = type(source).__name__
        raise InputError(f"a solution is a path, or a dictionary of arrays by name, not a {kind}")
    origin = str(source)
    if content := read_binary(source, lambda start: is_mat(start) or start[:4] == b"PK\3\4"):
        with within(origin):
            arrays = _arrays(content)
        return _named(arrays, origin, reduction, standard)
    lines = list(read_lines(source))
    if (first := next(filter(None, map(str.strip, lines)), None)) is None:
        raise InputError(f"{origin} is empty")
    if first[0] in "{[":
        if not isinstance(document := parse_json("\n".join(lines), origin), dict):
            raise InputError(f'{origin}: expected a JSON object, with keys such as "x" and "y"')
        return _named(document, origin, reduction, standard)
    if any(SDPA_SECTION.match(line) or _SDPA_LOG.match(line) for line in lines):
        return parse_sdpa_output(lines, origin, reduction)
    if _NUMBER.match(first):
        return parse_csdp(lines, origin, reduction)
    raise InputError(f"{origin} is no solution file of CSDP's or SDPA's, nor JSON, .npz or .mat")


def _named(given: Mapping[str, Any], origin: str, reduction: Reduction, standard: bool) -> Answer:
    if isinstance(given.get("solution"), Mapping):  # What --json prints.
        given = {"objective": given.get("objective"), **given["solution"]}
    inner = [own for own in given.values() if isinstance(own, Mapping) and any(map(is_known, own))]
    if len(inner) == 1 and not any(map(is_known, given)):
        given = inner[0]
    with within(origin):
        return named_answer(
            given, reduction, standard=standard or given.get("format") == PAIR_FORMAT
        )


def _arrays(content: bytes) -> dict[str, Any]:
    """What is no part of a solution is left unread."""
    try:
        return (_mat if is_mat(content) else _npz)(io.BytesIO(content))
    except InputError:
        raise
    except Exception:  # The two libraries raise almost anything on a damaged file.
        raise InputError("it is damaged, or no .npz or .mat file of numbers") from None


def _npz(stream: io.BytesIO) -> dict[str, Any]:
    with zipfile.ZipFile(stream) as archive:
        _require_size(
            sum(m.file_size for m in archive.infolist() if is_known(Path(m.filename).stem))
        )
    stream.seek(0)
    with np.load(stream, allow_pickle=False) as arrays:
        return {name: _array(arrays, name) if is_known(name) else None for name in arrays.files}


def _array(arrays: Any, name: str) -> Any:
    try:
        return arrays[name]
    except ValueError as error:
        if "pickle" not in str(error):
            raise
        raise InputError(
            f"{name} is a pickled list, which is not safe to load; "
            f"save its blocks as {name}1, {name}2, …, or as one flat vector"
        ) from None


def _mat(stream: io.BytesIO) -> dict[str, Any]:
    import scipy.io

    listing = scipy.io.whosmat(stream)
    shapes = {name: shape for name, shape, _ in listing}
    structs = [name for name, _, kind in listing if kind == "struct"]
    names = list(filter(is_known, shapes)) or structs
    _require_size(8 * sum(math.prod(shapes[name]) for name in names))
    found = scipy.io.loadmat(stream, variable_names=names, simplify_cells=True)
    return {name: found.get(name) for name in shapes}


def _require_size(count: int) -> None:
    if count > MAX_ARRAY_BYTES:
        raise InputError(f"its arrays are past the limit of {MAX_ARRAY_BYTES >> 20} MB")
