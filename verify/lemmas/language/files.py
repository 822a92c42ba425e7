"""`.claims` files: `name: claim` entries, indented continuations, `#` comments, and fields.

A `let` or a `use` on a line of its own holds for the entries after it.
"""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path

from algebras import InputError
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.doubts.readings import read_claim
from verify.lemmas.language.parser import Macros, parse_macro
from verify.lemmas.language.runs import PARTS, RUN_FIELDS, claims_of, read_run
from verify.lemmas.language.source import Source
from verify.support.text import read_text

FORMAT_VERSION = 1
MAX_USE_DEPTH = 30
FIELDS = (
    *("proof", "twin", "witness", "expected", "ledger", "part of"),
    *("paper", "section", "title", "words", "remainder", "erratum", "iterates", "main"),
    *RUN_FIELDS,
    *(f"proof of {part}" for part in PARTS),
)

_HEAD = re.compile(r"(\w[\w.-]*)[ \t]*:(?!=)")
_LET = re.compile(r"\s*let\b")
_USE = re.compile(r"""\s*use\b\s*(?:["“']([^"“”\n\0]+)["”']$)?""")
_VERSION = re.compile(r"#\s*symcone claims version (\d{1,9})\s*", re.IGNORECASE)
_FIELD = re.compile(r"\n([ \t]+)(part of|proof of \w+|\w[\w-]*)[ \t]*:(?!=)")
_STEP = re.compile(r"^([ \t]*)(have|let|by|obtain)\b", re.MULTILINE)


@dataclass(frozen=True)
class Entry:
    """A name with its claim, its fields, or both."""

    name: str
    claim: Claim | None
    twin: Claim | None
    fields: Mapping[str, Source]
    source: Source
    text: str
    """The claim and its proof as they were written, without the other fields."""
    parts: tuple[Claim, ...] = ()
    """In place of `claim`, those that an entry about runs comes down to."""

    @property
    def claims(self) -> tuple[Claim, ...]:
        return (self.claim,) if self.claim else self.parts

    def prose(self, field: str) -> str:
        return " ".join(self.fields[field].text.split()) if field in self.fields else ""


@dataclass
class _File:
    entries: dict[str, Entry] = field(default_factory=dict)
    names: set[str] = field(default_factory=set)
    macros: Macros = field(default_factory=dict)
    used: dict[str, Claim] = field(default_factory=dict)


_Opened = dict[Path, _File | None]
"""The files of one reading; None for those that are not finished."""


def load_claims(claim_or_file: str | Path | Claim) -> list[Claim]:
    """The claims of a file, or the one claim that a line states."""
    if isinstance(claim_or_file, Claim):
        return [claim_or_file]
    if not isinstance(claim_or_file, str | Path):
        raise InputError(f"expected a claim or a file, not {type(claim_or_file).__name__}")
    if isinstance(claim_or_file, Path) or _is_file_name(claim_or_file):
        return read_claims(claim_or_file)
    head = _HEAD.match(claim_or_file)
    if not head:
        return [read_claim(Source(claim_or_file), "claim", {})]
    return _claims([_entry(head, Source(claim_or_file), _File())], head[1])


def read_claims(path: str | Path) -> list[Claim]:
    return _claims(read_entries(path), str(path))


def read_entries(path: str | Path) -> list[Entry]:
    return _entries(read_text(path, comment="#"), str(path))


def read_together(paths: Iterable[Path]) -> list[Entry]:
    """The entries of several files. One that the others use is read once."""
    opened: _Opened = {}
    entries: list[Entry] = []
    for path in paths:
        if (file := opened.get(place := path.resolve())) is None:
            opened[place] = None
            file = opened[place] = _file(read_text(path, comment="#"), str(path), opened)
        if not (file.entries or file.macros):
            raise InputError(f"{path} holds no claims")
        entries += file.entries.values()
    return entries


def parse_claims(text: str, origin: str = "claims") -> list[Claim]:
    return _claims(_entries(text, origin), origin)


def _claims(entries: list[Entry], origin: str) -> list[Claim]:
    if claims := [claim for entry in entries for claim in entry.claims]:
        return claims
    raise InputError(f"{origin} holds no claims")


def _entries(text: str, origin: str) -> list[Entry]:
    file = _file(text, origin, {Path(origin).resolve(): None})
    if not (file.entries or file.macros):
        raise InputError(f"{origin} holds no claims")
    return list(file.entries.values())


def _file(text: str, origin: str, opened: _Opened) -> _File:
    file = _File()
    for source in _paragraphs(text, origin):
        if head := _HEAD.match(source.text, len(source.text) - len(source.text.lstrip())):
            entry = _entry(head, source, file)
            if twice := file.names & (own := {entry.name, *(part.name for part in entry.parts)}):
                raise source.error(f"the name {min(twice)} is used twice", 0)
            file.entries[entry.name] = entry
            file.names |= own
        elif _LET.match(source.text):
            file.macros = parse_macro(source, file.macros)
        elif use := _USE.match(source.text):
            other = _used_file(source, use[1], opened)
            file.macros = {**file.macros, **other.macros}
            for claim in (claim for entry in other.entries.values() for claim in entry.claims):
                if file.used.setdefault(name := claim.name, claim) is not claim:
                    raise source.error(f"two files that are used have a claim named {name}", 0)
        else:
            raise source.error("an entry starts with 'name:'; indent a line that continues one", 0)
    return file


def _used_file(source: Source, name: str | None, opened: _Opened) -> _File:
    if not name:
        raise source.error('write use "other.claims", with the quotes, on a line of its own', 0)
    path = Path(source.origin).parent / name
    if not os.path.isfile(path):
        raise source.error(f"there is no file {path}", 0)
    place = path.resolve()
    if place not in opened:
        if list(opened.values()).count(None) > MAX_USE_DEPTH:
            raise source.error(f"use is limited to {MAX_USE_DEPTH} files, one inside the other", 0)
        opened[place] = None
        opened[place] = _file(read_text(path, comment="#"), str(path), opened)
    if (file := opened[place]) is None:
        raise source.error(f"the files use each other in a circle, through {path}", 0)
    return file


def _paragraphs(text: str, origin: str) -> list[Source]:
    """Each line that is not indented, with those that continue it."""
    entries: list[tuple[int, list[str]]] = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if (version := _VERSION.fullmatch(line)) and int(version[1]) > FORMAT_VERSION:
            raise InputError(f"{origin}, line {number}: version {version[1]} needs a newer symcone")
        content = line.partition("#")[0].rstrip()
        if content and not (entries and content[0].isspace()):
            entries.append((number, []))
        if entries:
            entries[-1][1].append(content)
    return [Source("\n".join(lines).rstrip(), origin, number) for number, lines in entries]


def _entry(head: re.Match[str], source: Source, file: _File) -> Entry:
    name, marks = head[1], _field_marks(source, head.end())
    ends = [*(mark.start() for mark in marks), len(source.text)]
    body, text = _slice(source, head.end(), ends[0]), source.text[head.start() : ends[0]]
    fields: dict[str, Source] = {}
    for mark, end in zip(marks, ends[1:], strict=True):
        if mark[2] in fields:
            raise source.error(f"'{mark[2]}:' is given twice", mark.start(2))
        fields[mark[2]] = _slice(source, mark.end(), end)
        if mark[2].startswith("proof") or mark[2] in RUN_FIELDS:
            text += source.text[mark.start() : end]
        if mark[2] != "proof" and not fields[mark[2]].text.strip():
            raise source.error(f"'{mark[2]}:' is empty, and # starts a comment", mark.start(2))
    claim = None
    parts: tuple[Claim, ...] = ()
    if any(field in RUN_FIELDS or field.startswith("proof of") for field in fields):
        parts = _run_claims(name, body, fields, file)
    elif body.text.strip() or not fields or fields.keys() & {"proof", "part of"}:
        claim = replace(read_claim(body, name, file.macros), used=tuple(file.used.values()))
        claim = replace(claim, certificate=_steps(fields["proof"])) if "proof" in fields else claim
    twin = read_claim(fields["twin"], f"{name}.twin", file.macros) if "twin" in fields else None
    return Entry(name, claim, twin, fields, source, text, parts)


def _run_claims(
    name: str, body: Source, fields: dict[str, Source], file: _File
) -> tuple[Claim, ...]:
    if "proof" in fields:
        raise fields["proof"].error("an entry about runs has 'proof of step:' and its like", 0)
    return tuple(
        replace(
            claim,
            used=tuple(file.used.values()),
            certificate=_steps(proof) if (proof := fields.get(f"proof of {part}")) else (),
        )
        for part, claim in claims_of(read_run(name, body, fields, file.macros)).items()
    )


def _field_marks(source: Source, start: int) -> list[re.Match[str]]:
    """No claim has a colon, so `word:` opens a field, unless it continues another field's text."""
    marks: list[re.Match[str]] = []
    for mark in _FIELD.finditer(source.text, start):
        if mark[2] in FIELDS:
            marks.append(mark)
        elif not marks or (
            not marks[-1][2].startswith("proof") and len(mark[1]) <= len(marks[-1][1])
        ):
            close = get_close_matches(mark[2].lower(), FIELDS, 1)
            hint = f"is it '{close[0]}:'?" if close else "an entry's name starts its line"
            raise source.error(f"unknown field '{mark[2]}:'; {hint}", mark.start(2))
    return marks


def _steps(source: Source) -> tuple[Source, ...]:
    """A line that starts with `by` is a step of its own, unless it is indented past the last."""
    if not source.text.strip():
        raise source.error("the proof has no steps", len(source.text))
    starts, indent = [0], 0
    for match in _STEP.finditer(source.text):
        continues = match[2] == "by" and len(match[1]) > indent
        if not source.text[: match.start()].strip():
            indent = len(match[1])
        elif not continues:
            starts.append(match.start())
            indent = len(match[1])
    return tuple(_slice(source, a, b) for a, b in zip(starts, [*starts[1:], None], strict=True))


def _slice(source: Source, start: int, end: int | None) -> Source:
    before = source.text[:start]
    padding = " " * (start - before.rfind("\n") - 1)
    line = source.first_line + before.count("\n")
    return Source(padding + source.text[start:end].rstrip(), source.origin, line)


def _is_file_name(text: str) -> bool:
    """Every claim has a relation in it, so a word without one is taken for a path."""
    try:
        if Path(text).is_file():
            return True
    except (OSError, ValueError):
        return False
    return bool(re.fullmatch(r"[^=<>≤≥≠∈()]*\.[A-Za-z]{2,6}(\.gz)?|\S*/\S*/\w*", text))
