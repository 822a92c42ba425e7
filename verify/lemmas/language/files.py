"""`.claims` files: `name: claim` entries, indented continuations, `#` comments, and proofs."""

import re
from dataclasses import replace
from pathlib import Path

from algebras import InputError
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.source import Source
from verify.support.text import read_text

FORMAT_VERSION = 1

_HEAD = re.compile(r"(\w[\w.-]*)[ \t]*:")
_VERSION = re.compile(r"#\s*symcone claims version (\d{1,9})\s*", re.IGNORECASE)
_PROOF = re.compile(r"^[ \t]+proof[ \t]*:", re.MULTILINE)
_STEP = re.compile(r"^([ \t]*)(have|let|by)\b", re.MULTILINE)


def load_claims(claim_or_file: str | Path | Claim) -> list[Claim]:
    """The claims of a file, or the one claim that a line states."""
    if isinstance(claim_or_file, Claim):
        return [claim_or_file]
    if not isinstance(claim_or_file, str | Path):
        raise InputError(f"expected a claim or a file, not {type(claim_or_file).__name__}")
    if isinstance(claim_or_file, Path) or _is_file_name(claim_or_file):
        return read_claims(claim_or_file)
    head = _HEAD.match(claim_or_file)
    return [_entry(head, Source(claim_or_file)) if head else parse_claim(claim_or_file)]


def read_claims(path: str | Path) -> list[Claim]:
    return parse_claims(read_text(path, comment="#"), str(path))


def parse_claims(text: str, origin: str = "claims") -> list[Claim]:
    entries: list[tuple[int, list[str]]] = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if (version := _VERSION.fullmatch(line)) and int(version[1]) > FORMAT_VERSION:
            raise InputError(f"{origin}, line {number}: version {version[1]} needs a newer symcone")
        content = line.partition("#")[0].rstrip()
        if content and not (entries and content[0].isspace()):
            entries.append((number, []))
        if entries:
            entries[-1][1].append(content)
    claims: dict[str, Claim] = {}
    for number, lines in entries:
        source = Source("\n".join(lines).rstrip(), origin, number)
        head = _HEAD.match(source.text, len(source.text) - len(source.text.lstrip()))
        if not head:
            raise source.error("an entry starts with 'name:'; indent a line that continues one", 0)
        if head[1] in claims:
            raise source.error(f"the name {head[1]} is used twice", 0)
        claims[head[1]] = _entry(head, source)
    if not claims:
        raise InputError(f"{origin} holds no claims")
    return list(claims.values())


def _entry(head: re.Match[str], source: Source) -> Claim:
    proof = _PROOF.search(source.text)
    end = proof.start() if proof else len(source.text)
    claim = parse_claim(_slice(source, head.end(), end), head[1])
    return replace(claim, certificate=_steps(_slice(source, proof.end(), None))) if proof else claim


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
