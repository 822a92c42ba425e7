"""How many steps of CVXOPT, Clarabel and SDPA the audit explains, with and without a preset."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from symcone import InputError, audit_trajectory, capture_iterates, load_problem

SHARED = Path(__file__).resolve().parents[2] / "shared" / "problems"
FILES = ["sdpa/truss1.dat-s", "sdpa/theta1.dat-s", "mps/afiro.mps"]


def audited(path: Path, like: str | None) -> str:
    start = time.process_time()
    audit = audit_trajectory(path, like=like)
    seconds = time.process_time() - start
    return f"{audit.verdict} {len(audit.explained)}/{audit.steps} in {seconds:.1f} s"


def main() -> None:
    sources = [SHARED / name for name in FILES if (SHARED / name).exists()]
    print(f"{'problem':22}{'solver':10}{'--like':26}no hint")
    with TemporaryDirectory() as folder:
        path = Path(folder, "iterates.jsonl")
        for source in [*sources, Path("planted:E5+E3+R2+E4")]:
            for solver in ("cvxopt", "clarabel", "sdpa"):
                try:
                    capture_iterates(solver, load_problem(source), path)
                    result = f"{audited(path, solver):26}{audited(path, None)}"
                except InputError as error:
                    result = str(error)
                print(f"{source.name:22}{solver:10}{result}", flush=True)


if __name__ == "__main__":
    main()
