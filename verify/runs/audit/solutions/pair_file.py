"""The file that `certify -o` writes: a problem, exactly feasible points and their bounds."""

import json
from pathlib import Path
from typing import Any

from algebras import InputError
from algebras.display import map_nested
from verify.runs.audit.solutions.bounds import Bound, interval
from verify.runs.formats.conic.model import Model
from verify.runs.formats.document import problem_to_document, within
from verify.runs.formats.scanner import exact_text
from verify.runs.problem import Problem
from verify.runs.solution_files.reading import PAIR_FORMAT
from verify.runs.trajectories.bracket import Bracket
from verify.runs.trajectories.fields import Fields
from verify.runs.trajectories.lines import lines
from verify.runs.trajectories.reading import is_array_file, parse_problem
from verify.support.files import write_text
from verify.support.json_text import parse_json
from verify.support.text import read_text

VERSION = 1


def write_pair(path: str | Path, problem: Problem, bracket: Bracket) -> None:
    """One line of JSON. s is left out, since it is c − A*y."""
    x, y = bracket.x, bracket.y
    found = {
        "lower": bracket.lower,
        "upper": bracket.upper,
        "x": None if x is None else x.algebra.to_nested(x.coords),
        "y": None if y is None else list(y),
    }
    document = {
        "format": PAIR_FORMAT,
        "version": VERSION,
        **{key: map_nested(exact_text, own) for key, own in found.items() if own is not None},
        "problem": problem_to_document(problem),
    }
    write_text(path, json.dumps(document, separators=(",", ":")) + "\n")


def stored_pair(path: str | Path) -> dict[str, Any] | None:
    """The content, if this is such a file. It may have been saved again with indentation."""
    if is_array_file(path) or (first := next(lines(path), None)) is None:
        return None
    content = first.content
    if first.text.strip() == "{" and PAIR_FORMAT in (text := read_text(path).lower()):
        content = parse_json(text, str(path))
    return content if content and content.get("format") == PAIR_FORMAT else None


def check_pair(
    content: dict[str, Any], origin: str, given: Problem | None
) -> tuple[Bracket, list[tuple[str, str]]]:
    """What the file states, and each check that it fails with the reason."""
    with within(origin):
        fields = Fields(content)
        if (version := fields.count("version", 1)) > VERSION:
            raise InputError(f"version {version} of this format needs a newer symcone")
        problem = parse_problem(fields.raw("problem"))
        x = fields.element("x", problem.algebra) if fields.has("x") else None
        y = fields.vector("y", len(problem.b)) if fields.has("y") else None
        stated = Bracket(x, None, y, fields.optional("lower"), fields.optional("upper"))
        if x is None and y is None:
            raise InputError("it holds neither x nor y")
    if given is not None and given != problem:
        raise InputError(f"{origin} holds another problem than the one given")
    model, faults = Model.of(problem), []
    primal, dual = Bound(model), Bound(model.dual())
    if x is not None and not primal.offer(x.coords.tolist()):
        faults.append(("primal-feasible", "x is not exactly feasible"))
    if y is not None and not dual.offer(y.tolist()):
        faults.append(("dual-feasible", "c − A*y is not in the cone"))
    if not faults and (stated.lower, stated.upper) != interval(primal, dual):
        faults.append(("interval", "the bounds are not the objectives of x and y"))
    return stated, faults
