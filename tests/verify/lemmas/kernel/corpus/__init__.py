"""Small certificates with their verdicts. The mutation benchmark runs them too."""

import io
import re
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from tests.verify.lemmas.kernel.corpus import files, rules
from tests.verify.lemmas.kernel.corpus.building import Case, accepted, false, unproved

SAMPLE = Path(__file__).parents[4] / "version1" / "certificate.json"


def _evident():
    for line in Path(__file__).with_name("evident.txt").read_text(encoding="utf-8").split("\n"):
        if found := re.fullmatch(r"([-+?]) (?:(special|[A-Z]\d\S*) )?(.*)", line):
            verdict = {"+": accepted, "-": false, "?": unproved}[found[1]]
            yield verdict(found[3], scope=found[2] or "every")


CASES = [*_evident(), *rules.CASES, *files.CASES, Case("version 1", SAMPLE.read_bytes(), 0)]


def fault(checker: dict, case: Case, folder: Path) -> str | None:
    """What is wrong with the answer of a checker, given as the names in its program."""
    if not (path := folder / f"{id(case)}.json").exists():
        path.write_bytes(case.content)
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    usual = dict(checker)
    checker.update(case.settings(checker))
    try:
        with redirect_stdout(out), redirect_stderr(err):
            status = checker["main"]([str(path)] if case.arguments is None else case.arguments)
    finally:
        checker.update(usual)
    shown, other = (
        own.buffer.getvalue().decode() for own in ((err, out) if status == 2 else (out, err))
    )
    opening = {1: "REJECTED: ", 2: "error: "}.get(status, "")
    is_right = status == case.status and case.says in shown and shown.startswith(opening)
    return None if is_right and not other else f"exit status {status}: {shown[-600:]}{other}"
