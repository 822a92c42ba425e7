"""Writing a problem as SDPA, CBF, SeDuMi or JSON, so that reading it gives the same problem."""

import gzip
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from flint import fmpq

from algebras import InputError
from algebras.families.hermitian import Hermitian
from verify.runs.formats.conic.sparse import nonzero
from verify.runs.formats.conic.standard_form import StandardForm
from verify.runs.formats.document import problem_to_document
from verify.runs.formats.layout import Layout
from verify.runs.formats.reading import format_of, read_model
from verify.runs.formats.remarks import Remarks, decimal_factors, permuted, scaled
from verify.runs.formats.scanner import exact_text
from verify.runs.formats.sedumi import sedumi_content
from verify.runs.problem import Problem
from verify.support.files import replacing, require_separate
from verify.support.text import quoted

# The families that each format can hold, by their letters.
FAMILIES = {"sdpa": "RS", "sdpa-dense": "RS", "cbf": "RES", "sedumi": "RES", "json": "RESHQO"}


@dataclass(frozen=True)
class Conversion:
    problem: Problem
    destination: Path
    format: str
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, object]:
        return {
            "output": str(self.destination),
            "format": self.format,
            "algebra": self.problem.algebra.name,
            "rows": len(self.problem.b),
            "notes": list(self.notes),
        }


def convert(source: str | Path, destination: str | Path, to: str | None = None) -> Conversion:
    """Write the problem of one file to another, in the form (P)."""
    form = _chosen(destination, to)
    require_separate([destination], [source])
    standard = StandardForm(read_model(source))
    notes = write_problem(standard.problem, destination, form)
    return Conversion(standard.problem, Path(destination), form, (*standard.notes, *notes))


def write_problem(problem: Problem, path: str | Path, to: str | None = None) -> list[str]:
    """The format is `to`, or follows from the name; `.gz` packs it.

    Returns what someone who gives the file to another program has to know.
    """
    if (form := _chosen(path, to)) == "sedumi":
        data, notes = _sedumi(problem)
    else:
        text, notes = problem_text(problem, form)
        data = text.encode()
    with replacing(path) as stream:
        stream.write(gzip.compress(data, mtime=0) if str(path).lower().endswith(".gz") else data)
    return notes


def problem_text(problem: Problem, form: str) -> tuple[str, list[str]]:
    _require_held(problem, form)
    if form == "json":
        return "\n".join(_json_lines(problem)) + "\n", []
    remarks, sign, offset = Remarks(factors=decimal_factors(problem)), problem.sign, fmpq()
    written = scaled(problem, remarks.factors)
    if form == "cbf":
        parts = problem.algebra.parts
        order = sorted(range(len(parts)), key=lambda k: not isinstance(parts[k], Hermitian))
        if order != sorted(order):
            remarks.order, written = order, permuted(written, order)
        lines = [*remarks.lines("#"), *_cbf_lines(written)]
    else:  # SDPA always maximises, and has no constant.
        remarks.sign, remarks.offset = 1 if sign == 1 else None, problem.offset or None
        sign, offset = -1, problem.offset
        lines = [*remarks.lines("*"), *_sdpa_lines(written, dense=form == "sdpa-dense")]
    factor = fmpq(problem.sign * sign) / remarks.factors.get(0, 1)
    notes = _objective_notes(factor, offset, "a comment in the file")
    if count := len(remarks.factors.keys() - {0}):
        notes.append(f"Scaled {count} of the rows by whole numbers, to write them as decimals.")
    return "\n".join(lines) + "\n", notes


def _sedumi(problem: Problem) -> tuple[bytes, list[str]]:
    _require_held(problem, "sedumi")
    content, unrounded = sedumi_content(problem)
    notes = _objective_notes(fmpq(problem.sign), problem.offset, "the variable symcone")
    letters = [part.name[0] for part in problem.algebra.parts]
    if letters != sorted(letters, key=FAMILIES["sedumi"].index):
        notes.append("Other programs find the blocks in SeDuMi's order: R, then E, then S.")
    if not unrounded:
        notes.append(
            "Other programs find the data rounded to doubles. "
            "symcone reads the exact numbers from the variable symcone."
        )
    return content, notes


def _require_held(problem: Problem, form: str) -> None:
    for part in problem.algebra.parts:
        if part.name[0] not in FAMILIES[form]:
            others = " or ".join(name for name, held in FAMILIES.items() if part.name[0] in held)
            raise InputError(f"{form} cannot hold the cone of {part}; write {others}")


def _objective_notes(factor: fmpq, offset: fmpq, kept_in: str) -> list[str]:
    if factor == 1 and not offset:
        return []
    formula = {"1": "v", "-1": "−v"}.get(str(factor), f"{factor}·v")
    formula += f" {'+' if offset > 0 else '−'} {exact_text(abs(offset))}" * bool(offset)
    return [
        f"Where another program reports the value v, the objective is {formula}. "
        f"symcone reads this from {kept_in}."
    ]


def _chosen(path: str | Path, to: str | None) -> str:
    form = to.lower() if to else format_of(path)
    if form is None:
        raise InputError(
            f"cannot tell a format from {path}: end it in .dat-s, .dat, .cbf, .mat or .json"
        )
    if form not in FAMILIES:
        raise InputError(f"cannot write {quoted(form)}: choose from {', '.join(FAMILIES)}")
    return form


def _json_lines(problem: Problem) -> Iterator[str]:
    """A line for each key, and one for each row."""
    members = []
    for key, value in problem_to_document(problem).items():
        rows = ",\n  ".join(map(json.dumps, value)) if key == "a" else ""
        members.append(f' "{key}": ' + (f"[\n  {rows}\n ]" if rows else json.dumps(value)))
    yield from ("{", ",\n".join(members), "}")


def _sdpa_lines(problem: Problem, *, dense: bool) -> Iterator[str]:
    parts, layout = problem.algebra.parts, Layout(problem.algebra)
    yield str(len(problem.b))
    yield str(len(parts))
    yield " ".join(str(p.rank if isinstance(p, Hermitian) else -p.rank) for p in parts)
    yield " ".join(map(exact_text, problem.b))
    for number, matrix in enumerate([nonzero(-problem.c.coords), *problem.rows]):
        entries = {layout.place(position): value for position, value in matrix.items()}
        if not dense:
            for (block, *index), value in sorted(entries.items()):
                yield f"{number} {block + 1} {index[0] + 1} {index[-1] + 1} {exact_text(value)}"
            continue
        for block, part in enumerate(parts):
            size = range(part.rank)
            if not isinstance(part, Hermitian):
                yield _braced(exact_text(entries.get((block, i), fmpq())) for i in size)
                continue
            rows = (
                _braced(
                    exact_text(entries.get((block, min(i, j), max(i, j)), fmpq())) for j in size
                )
                for i in size
            )
            yield "{ " + ",\n  ".join(rows) + " }"


def _braced(words: Iterable[str]) -> str:
    return "{" + ", ".join(words) + "}"


def _cbf_lines(problem: Problem) -> Iterator[str]:
    """For a problem whose matrix blocks come first."""
    cone, layout = problem.algebra, Layout(problem.algebra)
    matrices = [part for part in cone.parts if isinstance(part, Hermitian)]
    scalars = cone.parts[len(matrices) :]
    start, gram, count = sum(part.dim for part in matrices), cone.weights.tolist(), len(problem.b)

    def matrix_entries(row: Mapping[int, fmpq]) -> list[str]:
        places = ((layout.place(p), value) for p, value in row.items() if p < start)
        return [f"{block} {j} {i} {exact_text(value)}" for (block, i, j), value in sorted(places)]

    def scalar_entries(row: Mapping[int, fmpq]) -> list[str]:
        return [f"{p - start} {exact_text(row[p] * gram[p])}" for p in sorted(row) if p >= start]

    def item(keyword: str, body: list[str], size: object = "") -> list[str]:
        return ["", keyword, f"{size} {len(body)}".strip(), *body] if body else []

    cost, rows = nonzero(problem.c.coords * problem.sign), list(enumerate(problem.rows))
    yield from ("VER", "3", "", "OBJSENSE", "MIN" if problem.sign == 1 else "MAX")
    yield from item("PSDVAR", [str(part.rank) for part in matrices])
    cones = [f"{'Q' if part.name[0] == 'E' else 'L+'} {part.dim}" for part in scalars]
    yield from item("VAR", cones, cone.dim - start)
    yield from item("CON", [f"L= {count}"] * bool(count), count)
    yield from item("OBJFCOORD", matrix_entries(cost))
    yield from item("OBJACOORD", scalar_entries(cost))
    if problem.offset:
        yield from ("", "OBJBCOORD", exact_text(problem.offset))
    yield from item("FCOORD", [f"{i} {entry}" for i, row in rows for entry in matrix_entries(row)])
    yield from item("ACOORD", [f"{i} {entry}" for i, row in rows for entry in scalar_entries(row)])
    yield from item("BCOORD", [f"{i} {exact_text(-b)}" for i, b in nonzero(problem.b).items()])
