"""A caller's own starting point: {"x": ELEMENT, "s": ELEMENT, "y": [numbers]}, in JSON."""

from pathlib import Path

from flint import fmpq

from algebras import Element, InputError
from algebras.numbers import rational
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.formats.document import within
from verify.support.json_text import read_json


def read_start(path: str | Path, reduction: Reduction) -> tuple[Element, Element, list[fmpq]]:
    """In the coordinates of (P). y is zero if absent, and may count the dependent rows too."""
    document, problem = read_json(path), reduction.problem
    if not isinstance(document, dict) or not {"x", "s"} <= set(document) <= {"x", "s", "y"}:
        raise InputError(f'{path}: a start is a JSON object with the keys "x", "s" and maybe "y"')
    y = document.get("y", [0] * len(problem.b))
    if not isinstance(y, list) or len(y) not in (len(problem.b), len(reduction.standard.problem.b)):
        raise InputError(f"{path}: y must be a list of {len(problem.b)} numbers")
    with within(f"{path}: x"):
        x = problem.algebra(document["x"])
    with within(f"{path}: s"):
        s = problem.algebra(document["s"])
    with within(f"{path}: y"):
        y = [rational(value) for value in y]
    return x, s, y if len(y) == len(problem.b) else reduction.on_kept_rows(y)
