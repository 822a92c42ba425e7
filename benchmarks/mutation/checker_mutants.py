"""Every mutant of the written-out checker, against the corpus of small certificates.

Each runs in a fork, on the certificates that reach its line, until one gets a wrong answer.
"""

import ast
import io
import os
import resource
import signal
import sys
import tempfile
import time
from collections import Counter
from itertools import count
from pathlib import Path
from typing import Any

from mutants import further_changes, plain_changes, replaced, walk

from tests.verify.lemmas.kernel.corpus import CASES, Case, fault
from verify.lemmas.kernel.standalone import checker_source

HARMLESS = Path(__file__).with_name("harmless.txt")
_FILE = "<checker>"
_MEMORY = 1 << 30
_CONTEXT = 24


def loaded(program: list[Any]) -> dict[str, Any]:
    names = {"__name__": "builtins"}
    for code in program:
        exec(code, names)
    return names


def compiled(statement: ast.stmt) -> Any:
    return compile(ast.fix_missing_locations(ast.Module([statement], [])), _FILE, "exec")


def profile(program: list[Any], case: Case, folder: Path) -> tuple[float, set[int], Case]:
    """The time that a certificate takes under tracing, and the lines that it reaches."""
    lines, names = set(), loaded(program)

    def trace(frame: Any, event: str, argument: Any) -> Any:
        if frame.f_code.co_filename != _FILE:
            return None
        lines.add(frame.f_lineno)
        return trace

    start = time.process_time()
    sys.settrace(trace)
    try:
        wrong = fault(names, case, folder)
    finally:
        sys.settrace(None)
    if wrong:
        sys.exit(f"error: without any mutation, {case.name} gets {wrong}")
    return time.process_time() - start, lines, case


def survives(program: list[Any], cases: list[tuple[float, Case]], folder: Path) -> bool:
    """A crash kills too, and so does running out of time or memory."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    try:
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        sys.stderr = io.StringIO()
        names = loaded(program)
        for seconds, case in cases:
            signal.setitimer(signal.ITIMER_PROF, 0.5 + 3 * seconds)
            if fault(names, case, folder):
                os._exit(1)
        os._exit(0 if _starts(program[-1], names) else 1)
    finally:
        os._exit(1)


def _starts(last: Any, names: dict[str, Any]) -> bool:
    """Whether the program's last statement exits with what `main` makes of its arguments."""
    sys.argv = ["checker.py", "proof.json"]
    try:
        exec(last, names | {"__name__": "__main__", "main": tuple})
    except SystemExit as ending:
        return ending.code in (("proof.json",), "proof.json")
    return False


def label(function: str, statement: ast.AST, old: ast.AST, new: ast.AST) -> str:
    """The change with a little of its surroundings, so that it outlives edits elsewhere."""
    texts = [" ".join(ast.unparse(s).split()) for s in (statement, replaced(statement, old, new))]
    head = _alike(*texts)
    tail = _alike(*(text[head:][::-1] for text in texts))
    start, cut = max(head - _CONTEXT, 0), max(tail - _CONTEXT // 2, 0)
    before, after = (text[start : len(text) - cut][:90].strip() for text in texts)
    return f"{function}: {before}  ->  {after}"


def _alike(a: str, b: str) -> int:
    """The length of their common beginning."""
    return next(k for k in count() if a[k : k + 1] != b[k : k + 1] or k == len(a))


def explanations() -> dict[str, str]:
    """Each paragraph of the file gives a reason, in comments, and then its mutants."""
    found = {}
    for paragraph in HARMLESS.read_text(encoding="utf-8").split("\n\n"):
        lines = paragraph.strip().split("\n")
        if reason := " ".join(line[2:] for line in lines if line.startswith("# ")):
            found |= {line: reason for line in lines if not line.startswith("#")}
    return found


def _metering(top: ast.stmt) -> set[ast.AST]:
    """The calls of `spend` with their arguments, and the function that sizes a polynomial."""
    if getattr(top, "name", "") == "bulk":
        return set(ast.walk(top))
    calls = [own for own in ast.walk(top) if isinstance(own, ast.Expr)]
    calls = [own for own in calls if ast.unparse(own).partition("(")[0].endswith(".spend")]
    return {part for call in calls for part in ast.walk(call)}


def run(functions: list[str]) -> bool:
    """Whether every survivor is explained, and every explanation has its survivor."""
    tops, harmless = ast.parse(checker_source()).body, explanations()
    program, tally, alive = list(map(compiled, tops)), Counter[str](), set()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        profiles = sorted((profile(program, case, folder) for case in CASES), key=lambda p: p[0])
        for place, top in enumerate(tops):
            statements, meters = (
                [s for s in ast.walk(top) if isinstance(s, ast.stmt)],
                _metering(top),
            )
            inside = {part: statement for statement in statements for part in ast.walk(statement)}
            for part, function in walk(top, None):
                for old, new in [*plain_changes(part), *further_changes(part)]:
                    statement = inside[old]
                    name = function or getattr(top, "name", "module")
                    if functions and name not in functions:
                        continue
                    span = range(statement.lineno, statement.end_lineno + 1)
                    cases = [(t, case) for t, lines, case in profiles if not lines.isdisjoint(span)]
                    cases = cases if cases and function else [(t, c) for t, _, c in profiles]
                    mutant = [*program[:place], compiled(replaced(top, old, new))]
                    outcome = "died"
                    if survives(mutant + program[place + 1 :], cases, folder):
                        alive.add(shown := label(name, statement, old, new))
                        outcome = "meter" if old in meters else "listed" * (shown in harmless)
                        if not outcome:
                            print(f"  unexplained  {shown}", flush=True)
                    tally[outcome] += 1
    stale = [] if functions else sorted(harmless.keys() - alive)
    print("".join(f"  listed, but no survivor  {line}\n" for line in stale), end="")
    print(
        f"checker: {tally['died']} of all {tally.total()} died on {len(CASES)} certificates;"
        f" {tally['meter']} only count work differently, {tally['listed']} are explained in"
        f" {HARMLESS.name}, and {tally['']} are not"
    )
    return not (tally[""] or stale)
