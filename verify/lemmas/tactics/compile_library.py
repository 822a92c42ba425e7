"""Making the library's certificates from its `.claims` files. Run it after a change to them.

    python -m verify.lemmas.tactics.compile_library [--all]

A certificate that still checks is kept, unless `--all` is given.
"""

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from algebras import InputError
from verify.lemmas import library
from verify.lemmas.kernel.checker.nodes import Rejected
from verify.lemmas.kernel.translation import Translation, statement_entry
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.files import read_claims
from verify.lemmas.tactics.certificates import cited_names
from verify.lemmas.tactics.prover import Library
from verify.lemmas.tactics.result import Proof
from verify.lemmas.tactics.shelf import Shelf
from verify.support.files import write_text

ASIDES = "asides"


def compiled(*, reuse: bool) -> Iterator[tuple[Claim, str, list[dict[str, Any]] | str]]:
    """Each lemma with its group, and its new entries or else what stopped its proof."""
    shelf = Shelf(shipped=False)
    for path in library.files():
        for claim in read_claims(path):
            known = set(shelf.entries)
            if not (reuse and _reused(claim, shelf)):
                try:
                    proof = Library([], shelf=shelf, effort=2).prove(claim)
                except InputError as error:  # It cites a lemma that has just failed.
                    proof = Proof(False, obstacle=str(error))
                if not proof.complete or proof.entries[-1]["name"] != claim.name:
                    yield claim, "", proof.obstacle or "its name is taken"
                    continue
            shelf.lemmas[claim.name] = library.group_of(path), shelf[claim.name]
            needed = shelf.closure(claim.name, {})
            yield claim, library.group_of(path), [e for n, e in needed.items() if n not in known]
            for name in set(shelf.entries) - known - set(needed):
                del shelf.entries[name], shelf.checker.theorems[name]


def _reused(claim: Claim, shelf: Shelf) -> bool:
    def admitted(name: str) -> bool:
        entry = library.certificate(name)
        for cited in cited_names(entry):
            is_aside = library.statements().get(cited, {}).get("group") == ASIDES
            if cited not in shelf and not (is_aside and admitted(cited)):
                return False
        with suppress(Rejected, ValueError):
            return not shelf.admit(entry).oracles or _withdrawn(name, shelf)
        return False

    statement = statement_entry(Translation(claim, "every").theorem)
    return statement.items() <= library.statements().get(claim.name, {}).items() and admitted(
        claim.name
    )


def _withdrawn(name: str, shelf: Shelf) -> bool:
    """A proof that rests on an outside program is looked for again."""
    del shelf.entries[name], shelf.checker.theorems[name]
    return False


def main(arguments: list[str]) -> int:
    statements, proofs, failures = [], [], 0
    for claim, group, entries in compiled(reuse="--all" not in arguments):
        if isinstance(entries, str):
            print(f"{claim.name}: {entries}", file=sys.stderr)
            failures += 1
            continue
        for entry in entries:
            own = {"group": group if entry["name"] == claim.name else ASIDES}
            statements.append({key: entry[key] for key in entry if key != "proof"} | own)
            proofs.append(entry["proof"])
    for path, rows in ((library.STATEMENTS, statements), (library.PROOFS, proofs)):
        lines = (json.dumps(row, ensure_ascii=False, separators=(",", ":")) for row in rows)
        write_text(path, "".join(f"{line}\n" for line in lines))
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
