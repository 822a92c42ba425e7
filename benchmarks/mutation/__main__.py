"""Mutation testing of what a verdict depends on. Run it from the root of the checkout."""

import argparse
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from mutants import Mutant, sites

# For each area: the sources, and the tests that guard them.
AREAS = {
    "algebras": ("algebras/**/*.py", "tests/algebras"),
    "witnesses": (
        "verify/lemmas/language/values/decision.py"
        " verify/lemmas/language/values/rigorous.py"
        " verify/lemmas/language/values/evaluation.py"
        " verify/lemmas/hunt/confirmation.py",
        "tests/verify/lemmas/language tests/verify/lemmas/hunt/test_confirmation.py",
    ),
    "kernel": (
        "verify/lemmas/kernel/translation.py"
        " verify/lemmas/kernel/coordinates.py"
        " verify/lemmas/kernel/oracles.py"
        " verify/lemmas/kernel/unknowns.py",
        "tests/verify/lemmas/kernel/test_translation.py tests/verify/lemmas/kernel/test_oracles.py",
    ),
    "ledger": (
        "verify/runs/methods/ledger/entries.py"
        " verify/runs/methods/ledger/relations.py"
        " verify/runs/methods/ledger/theory.py"
        " verify/runs/methods/ledger/bound.py"
        " verify/runs/reference/analysis.py"
        " verify/runs/methods/ledger/reference_point.py",
        "tests/verify/runs/methods/ledger tests/verify/runs/reference/test_ledger_analysis.py",
    ),
    "audit": (
        "verify/runs/audit/iterates/*.py",
        "tests/verify/runs/audit/test_audit*.py tests/verify/runs/audit/test_segment.py",
    ),
}
TARGET = 0.9
_MEMORY = 4 << 30
Calls = dict[str, tuple[float, list[list[str]]]]


def run_pytest(job: dict[str, Any], tests: list[Path], seconds: float | None) -> tuple[bool, Any]:
    """Whether the tests pass in time, and what the plugin left in the job's file."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "job.json")
        file.write_text(json.dumps(job))
        extra = {"MUTATION_JOB": str(file), "PYTHONPATH": str(Path(__file__).parent)}
        command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", "-p", "mutation_plugin"]
        command += ["-p", "no:cacheprovider", f"--basetemp={folder}/tmp", *map(str, tests)]
        try:
            ended = subprocess.run(
                command, env=os.environ | extra, capture_output=True, timeout=seconds
            )
        except subprocess.TimeoutExpired:
            return False, None
        return ended.returncode == 0, json.loads(file.read_text())


def survives(calls: Calls, mutant: Mutant) -> bool:
    """The tests that call the changed function run, the quickest first."""
    path = str(mutant.path.resolve())
    chosen = [
        test
        for test, (_, called) in sorted(calls.items(), key=lambda item: item[1][0])
        if mutant.function is None or [path, mutant.function] in called
    ]
    chosen = chosen or list(calls)  # It may have run while the tests were collected.
    files = sorted({Path(test.partition("::")[0]) for test in chosen})
    patience = 60 + 5 * sum(calls[test][0] for test in chosen)
    return run_pytest({"path": path, "source": mutant.source, "tests": chosen}, files, patience)[0]


def score(area: str, options: argparse.Namespace) -> float:
    sources, tests = (
        sorted(path for pattern in patterns.split() for path in Path().glob(pattern))
        for patterns in AREAS[area]
    )
    passed, calls = run_pytest({"in": {str(p.resolve()): 1 for p in sources}}, tests, None)
    if not passed:
        sys.exit(f"error: the tests of {area} fail without any mutation")
    known = [site for path in sources for site in sites(path)]
    if options.at:
        drawn = [site for site in known if f"{site.path}:{site.node.lineno}" in options.at]
    else:
        drawn = random.Random(options.seed).sample(known, min(options.sample, len(known)))
    mutants, dead = [site.mutant() for site in drawn], 0
    with ThreadPoolExecutor(options.workers) as pool:
        for mutant, alive in zip(mutants, pool.map(partial(survives, calls), mutants), strict=True):
            dead += not alive
            if alive:
                print(f"  survived  {mutant}", flush=True)
    print(f"{area}: {dead} of {len(mutants)} died, drawn from {len(known)}", flush=True)
    return dead / len(mutants) if mutants else 1


def main() -> int:
    everything = ["checker", *AREAS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("areas", nargs="*", metavar="AREA", help=", ".join(everything))
    parser.add_argument("--sample", type=int, default=100, help="mutants in each area")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--at", nargs="+", metavar="FILE:LINE", help="all mutants of these lines")
    parser.add_argument(
        "--within", nargs="+", default=[], metavar="FUNCTION", help="of the checker"
    )
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options = parser.parse_args()
    if unknown := set(options.areas) - set(everything):
        parser.error(f"no area {unknown.pop()}")
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.path.insert(1, os.getcwd())
    import checker_mutants  # It reads the tests of the checkout.

    passed = [
        checker_mutants.run(options.within) if area == "checker" else score(area, options) >= TARGET
        for area in options.areas or everything
    ]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
