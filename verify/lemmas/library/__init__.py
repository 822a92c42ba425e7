"""Proved lemmas, as `.claims` files, with the certificates that were made from them."""

import json
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
STATEMENTS, PROOFS = (FOLDER / "compiled" / f"{name}.jsonl" for name in ("statements", "proofs"))


def files() -> list[Path]:
    """In the order in which they build on each other."""
    return sorted(FOLDER.glob("*.claims"))


def group_of(path: Path) -> str:
    return path.stem.partition("-")[2]


@cache
def statements() -> dict[str, dict[str, Any]]:
    lines = STATEMENTS.read_text(encoding="utf-8").splitlines()
    return {entry["name"]: entry for entry in map(json.loads, lines)}


@cache
def _proofs() -> dict[str, str]:
    return dict(zip(statements(), PROOFS.read_text(encoding="utf-8").splitlines(), strict=True))


def certificate(name: str) -> dict[str, Any]:
    """A lemma's entry in a certificate. Nothing here is trusted: the kernel checks it on use."""
    entry = {key: value for key, value in statements()[name].items() if key != "group"}
    return {**entry, "proof": json.loads(_proofs()[name])}
