"""A paper from a folder of `.claims` files, or from the entry point group `symcone.papers`."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, get_args

from algebras import InputError
from verify.lemmas.language.files import Entry, read_together
from verify.lemmas.language.runs import PARTS, RUN_FIELDS
from verify.lemmas.language.source import Source
from verify.lemmas.witness.points import load_point
from verify.papers.catalogue import Expected, Experiment, Paper, Statement
from verify.papers.iterates import placed
from verify.support.json_text import parse_json

_OWN_FIELDS = {"part of", "proof", "iterates", *RUN_FIELDS, *(f"proof of {part}" for part in PARTS)}


def load_paper(name: str | Path) -> Paper:
    offered = entry_points(group="symcone.papers")
    if isinstance(name, str) and name in offered.names:
        return offered[name].load()
    if name and os.path.exists(name):
        return read_paper(Path(name))
    known = ", ".join(sorted(offered.names)) or "none"
    raise InputError(f"{str(name)!r} is no folder, and no installed paper; installed are: {known}")


def read_paper(folder: Path, experiments: Mapping[str, Experiment] | None = None) -> Paper:
    """`experiments` are by statement id. They come from Python, since no file is executed."""
    entries: dict[str, Entry] = {}
    homes: dict[str, Entry] = {}
    for entry in read_together(claims_files(folder)):
        for name in (entry.name, *(part.name for part in entry.parts)):
            if (first := homes.setdefault(name, entry)) is not entry:
                twice = f"the name {name} is also used in {first.source.origin}"
                raise entry.source.error(twice, 0)
        entries[entry.name] = entry
    if not entries:
        raise InputError(f"the folder {folder} holds no .claims file")
    members: dict[str, list[Entry]] = {n: [] for n, e in entries.items() if not e.prose("part of")}
    for entry in entries.values():
        owner = entry.prose("part of") or entry.name
        if owner not in members:
            raise _error(entry.fields["part of"], f"no statement is named {owner}")
        if owner != entry.name and (extra := entry.fields.keys() - _OWN_FIELDS):
            raise _error(entry.fields[min(extra)], f"'{min(extra)}:' belongs under {owner}")
        if entry.claims:
            members[owner].insert(0 if owner == entry.name else len(members[owner]), entry)
    parts: dict[str, list[Statement]] = {}
    title = origin = heading = ""
    inside = {id(claim) for entry in entries.values() for claim in entry.claims}
    for name, own in members.items():
        entry = entries[name]
        if entry.source.origin != origin:
            origin, heading = entry.source.origin, Path(entry.source.origin).stem
        title, heading = title or entry.prose("paper"), entry.prose("section") or heading
        statement = _statement(entry, own, (experiments or {}).get(name), inside)
        parts.setdefault(heading, []).append(statement)
    return Paper(title or folder.resolve().name, parts)


def claims_files(folder: Path) -> list[Path]:
    """In the order of their names, with 2 before 10. One file serves as a folder of one."""

    def order(path: Path) -> str:
        return re.sub(r"\d+", lambda number: number[0].zfill(20), path.name)

    if not folder.is_dir():
        return [folder]
    shown = (path for path in folder.iterdir() if not path.name.startswith("."))
    return sorted((path for path in shown if path.suffix.lower() == ".claims"), key=order)


def _statement(
    entry: Entry, members: list[Entry], experiment: Experiment | None, inside: set[int]
) -> Statement:
    """Any claim of the folder may be cited, so a claim carries only those used from outside."""
    ledger = tuple(entry.prose("ledger").replace(",", " ").split())
    expected: Any = entry.prose("expected").lower() or ("holds" if members or ledger else "assumed")
    if expected not in get_args(Expected):
        raise _error(entry.fields["expected"], f"expected one of {', '.join(get_args(Expected))}")
    claims = [
        replace(claim, used=tuple(other for other in claim.used if id(other) not in inside))
        for member in members
        for claim in member.claims
    ]
    witness = None
    if source := entry.fields.get("witness"):
        failing = claims if expected == "refuted" else [entry.twin] if entry.twin else []
        if not failing:
            raise _error(source, "a witness needs a twin, or a claim with 'expected: refuted'")
        witness = parse_json(source.text, source.origin, source.first_line)
        try:
            for claim in failing:
                load_point({"witness": witness}, claim)  # Wrapped, a string is no file's name.
        except InputError as error:
            raise _error(source, str(error)) from None
    statement = Statement(
        entry.name,
        entry.prose("words"),
        "\n".join(member.text for member in members),
        expected,
        entry.prose("twin"),
        entry.prose("title"),
        entry.prose("remainder"),
        entry.prose("erratum") or None,
        witness,
        ledger,
        experiment,
        tuple(
            placed(claim, member.fields["iterates"])
            for member in members
            if "iterates" in member.fields
            for claim in member.claims
        ),
        entry.prose("main"),
    )
    # Read in their file, the claims know its definitions, and errors point into it.
    vars(statement).update(parsed=claims, parsed_twin=entry.twin)
    return statement


def _error(field: Source, message: str) -> InputError:
    return field.error(message, len(field.text) - len(field.text.lstrip()))
