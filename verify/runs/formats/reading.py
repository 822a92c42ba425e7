"""Problem files in any format. The content tells the format; the name only settles doubts."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path

from algebras import InputError
from verify.runs.formats.cbf import parse_cbf
from verify.runs.formats.conic.model import Model
from verify.runs.formats.conic.standard_form import StandardForm
from verify.runs.formats.document import problem_from_document
from verify.runs.formats.mps import parse_mps
from verify.runs.formats.remarks import Remarks
from verify.runs.formats.sdpa import parse_sdpa, sdpa_model
from verify.runs.formats.sedumi import is_mat, parse_sedumi
from verify.runs.problem import Problem
from verify.support.json_text import parse_json
from verify.support.text import printable, read_binary, read_lines

SUFFIXES = {
    ".dat-s": "sdpa",
    ".dat": "sdpa-dense",
    ".cbf": "cbf",
    ".mps": "mps",
    ".mat": "sedumi",
    ".json": "json",
}

_OPENINGS = {
    "json": re.compile(r'\{\s*("|$)'),
    "cbf": re.compile(r"VER\b", re.IGNORECASE),
    "mps": re.compile(r"(NAME|ROWS)\b", re.IGNORECASE),
    "sdpa": re.compile(r"\+?[0-9]"),
}
_OCTAVE = re.compile(r"# name: \w+\n# type: [\w ]+$")
_ASCII_ROW = re.compile(r"[0-9]\.[0-9]+e")  # What save -ascii writes.
_SAVE_AS_V7 = "write it again with save('-v7', FILE, 'A', 'b', 'c', 'K')"


def read_problem(path: str | Path) -> Problem:
    """The problem of a file in the form (P). Dependent rows are kept; `reduce` drops them."""
    return StandardForm(read_model(path)).problem


def read_model(path: str | Path) -> Model:
    """The problem of a file, in the file's own variables."""
    if content := read_binary(path, is_mat):
        model = parse_sedumi(content, str(path))
    else:
        model = parse_model(read_lines(path), str(path))
    return model if model.name else replace(model, name=printable(Path(path).name))


def parse_model(lines: Iterable[str], origin: str) -> Model:
    remarks = Remarks()
    form, lines = _format(remarks.collect(lines, origin), origin)
    if form == "json":
        return Model.of(problem_from_document(parse_json("\n".join(lines), origin), origin))
    if form == "mps":
        return parse_mps(lines, origin)
    if form == "cbf":
        model = parse_cbf(lines, origin)
    else:
        dense = False if format_of(origin) == "sdpa" else None
        model = sdpa_model(parse_sdpa(lines, origin, dense=dense))
    if not remarks:
        return model
    restored = Model.of(remarks.restored(StandardForm(model).problem, origin))
    return replace(restored, notes=("Applied the file's symcone comments.",))


def format_of(path: str | Path) -> str | None:
    """The format that a file's name promises."""
    return SUFFIXES.get(Path(str(path).lower().removesuffix(".gz")).suffix)


def _format(lines: Iterator[str], origin: str) -> tuple[str, Iterator[str]]:
    """The format, and the lines again with the opening comments blanked."""
    previous = ""
    for skipped, line in enumerate(lines):
        if _OCTAVE.match(f"{previous[:80]}\n{line[:80]}"):
            raise InputError(f"{origin} is in Octave's text format; load it, and {_SAVE_AS_V7}")
        previous = line
        if (text := line.strip()) and (
            text[0] not in '*#"%“' or text.upper().startswith("*SENSE:")
        ):
            form = next((form for form, start in _OPENINGS.items() if start.match(text)), None)
            if text[0] == "*" or (not form and text.upper().startswith("OBJ")):
                form = format_of(origin) or "mps"
            if not (form := form or format_of(origin)):
                raise InputError(
                    f"{origin}, line {skipped + 1}: this starts no SDPA, CBF, MPS or JSON problem"
                )
            if form == "sedumi" or (format_of(origin) == "sedumi" and _ASCII_ROW.match(text)):
                raise InputError(f"{origin} is text, and no binary .mat file; {_SAVE_AS_V7}")
            return form, chain(repeat("", skipped), [line], lines)
    raise InputError(f"{origin} is empty, or holds only comments")
