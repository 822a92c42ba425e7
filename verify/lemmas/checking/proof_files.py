"""Writing proofs to files: as written proofs, or in full as a certificate."""

import json
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from algebras import Algebra
from verify.lemmas import library
from verify.lemmas.checking.result import Result
from verify.lemmas.kernel.checker.facts import FACTS
from verify.lemmas.kernel.checker.replay import FORMAT, VERSION
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.files import FORMAT_VERSION, parse_claims
from verify.lemmas.tactics.certificates import cited_names
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.result import Proof, ProofStep
from verify.support.files import write_text
from verify.support.verdict import Verdict


def _proved(results: Iterable[Result]) -> list[tuple[Claim, Proof]]:
    return [(r.claim, r.proof) for r in results if r.verdict is Verdict.PROVED and r.proof]


def certificate_of(proofs: Iterable[Proof]) -> dict[str, Any]:
    """The theorems of the proofs, each after all that it cites."""
    theorems: dict[str, dict[str, Any]] = {}

    def add(entry: dict[str, Any]) -> None:
        for name in cited_names(entry):
            if name not in theorems and name not in FACTS:
                add(library.certificate(name))
        theorems.setdefault(entry["name"], entry)

    for entry in (entry for proof in proofs for entry in proof.entries):
        add(entry)
    return {"format": FORMAT, "version": VERSION, "theorems": list(theorems.values())}


def write_certificate(results: Sequence[Result], path: str | Path) -> str:
    """Says what it did. With nothing proved, it leaves the file alone."""
    if not (proved := _proved(results)):
        return "no proof to write a certificate of"
    document = certificate_of(proof for _, proof in proved)
    rows = (
        json.dumps(own, ensure_ascii=False, separators=(",", ":")) for own in document["theorems"]
    )
    head = json.dumps(document | {"theorems": []}).removesuffix("]}")
    write_text(path, head + "\n" + ",\n".join(rows) + "\n]}\n")
    return f"wrote {path}, with {len(proved)} of {len(results)} claims"


def proofs_text(
    proved: Sequence[tuple[Claim, Proof]], space: Algebra | None = None
) -> tuple[str, list[str]]:
    """A `.claims` file that needs no other, and the names in it that still need a search.

    A proof is written out in full where its short form does not pass without one.
    """
    short = _text(proved, [])
    if not (failed := _needing_search(short, space)):
        return short, []
    longer = _text(proved, failed)
    return longer, _needing_search(longer, space)


def _text(proved: Sequence[tuple[Claim, Proof]], in_full: list[str]) -> str:
    """Each claim follows those that it cites."""
    entries: dict[str, str] = {}

    def add(claim: Claim, proof: Proof) -> None:
        for cited in proof.cites:
            add(*cited)
        if claim.name in in_full and proof.in_full and proof.in_full.steps:
            proof = proof.in_full
        for own, steps in (*proof.asides, (claim, proof.steps)):
            entries.setdefault(own.name, _entry(own, steps))

    for claim, proof in proved:
        add(claim, proof)
    return "\n\n".join([f"# symcone claims version {FORMAT_VERSION}", *entries.values()]) + "\n"


def _needing_search(text: str, space: Algebra | None) -> list[str]:
    claims = parse_claims(text)
    checker = Library(claims, space, auto=False)
    return [claim.name for claim in claims if not checker.prove(claim).complete]


def write_proofs(results: Sequence[Result], path: str | Path) -> str:
    """Says what it did. With nothing proved, it leaves the file alone."""
    if not (proved := _proved(results)):
        return "no proof to write"
    text, failed = proofs_text(proved, results[0].algebra)
    write_text(path, text)
    caveat = f"; --no-auto does not follow {', '.join(failed)}" * bool(failed)
    return f"wrote {path}, with {len(proved)} of {len(results)} claims{caveat}"


def _entry(claim: Claim, steps: Sequence[ProofStep]) -> str:
    lines = [step.line for step in steps if step.line]
    texts = [(f"{claim.name}: {claim}", ""), *[("proof:", "    ")] * bool(lines)]
    texts += [(line, "    ") for line in lines]
    return "\n".join(_folded(text, indent) for text, indent in texts)


def _folded(text: str, indent: str) -> str:
    # A continued line must not start with a word that would open a step.
    joined = (
        text.replace(" let ", "\0let ")
        .replace(" have ", "\0have ")
        .replace(" obtain ", "\0obtain ")
    )
    options = {"break_long_words": False, "break_on_hyphens": False}
    folded = textwrap.fill(joined, 100, initial_indent=indent, subsequent_indent=" " * 8, **options)  # type: ignore[arg-type]
    return folded.replace("\0", " ")
