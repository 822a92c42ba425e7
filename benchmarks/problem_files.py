"""`symcone iipm` with default options on the public problem files, against their known answers.

Arguments narrow the sweep to the files whose names hold them: `problem_files.py afiro .cbf`.
The files in SLOW run only when they are picked so; `/` picks all.
"""

import sys
from fractions import Fraction
from pathlib import Path

from _timing import duration, processor_time, use_one_thread

SHARED = Path(__file__).resolve().parents[2] / "shared"
# An optimum as the sources in ../shared give it, or else the outcome.
ANSWERS = {
    "inputs/contradictory.dat-s": "infeasible",
    "inputs/decorated.dat-s": "2",
    "inputs/entry-twice.dat-s": "refused",
    "inputs/free-unbounded.cbf": "unbounded",
    "inputs/long-decimal.dat-s": "1000000000000000000001/10000000000000000000000",
    "inputs/lower-triangle.dat-s": "2",
    "inputs/max-constant.mps": "27",
    "inputs/no-constraints.cbf": "4",
    "inputs/repeated-row.dat-s": "3",
    "inputs/rotated.cbf": "1.4142135623730950488016887242096980785697",
    "inputs/second-rhs-set.mps": "1",
    "inputs/sedumi.mat": "1",
    "inputs/tiny-costs.mps": f"1/{10**40}",
    "inputs/tiny-infeasible.mps": "infeasible",
    "problems/cbf/cbu_example4.cbf": "984/193",
    "problems/cbf/moi_example_A.cbf": "0.70571049",
    "problems/cbf/moi_example_B.cbf": "5",
    "problems/cbf/moi_example_C.cbf": "unbounded",
    "problems/cbf/pajarito_exp_optimal.cbf": "refused",
    "problems/mps/afiro.mps": "-406659/875",
    "problems/mps/blend.mps": "-30.812149845828220173774356124984021",
    "problems/mps/boeing2.mps": "-6239290250177881164363943/19806093083700000000000",
    "problems/mps/kb2.mps": "-1749.9001299062057129526866493725881",
    "problems/mps/sc50b.mps": "-70",
    "problems/sdpa/control1.dat-s": "17.7846267175234047565093694694262618916",
    "problems/sdpa/example1.dat": "-419/10",
    "problems/sdpa/example1.dat-s": "-419/10",
    "problems/sdpa/hinf1.dat-s": "no optimum",
    "problems/sdpa/infp1.dat-s": "infeasible",
    "problems/sdpa/mcp100.dat-s": "226.15735148330884",
    "problems/sdpa/qap5.dat-s": "-436",
    "problems/sdpa/theta1.dat-s": "23",
    "problems/sdpa/truss1.dat-s": "-8.999996315286890496839872219247973743531",
    "problems/sdpa/truss4.dat-s": "-9.009996291004529399444601468414756571252",
}
SLOW = ("boeing2", "hinf1", "mcp100", "qap5", "theta1")
WANTED_DIGITS = 25
ROW = "{:26}{:19}{:>11}{:>8}{:>9}  {}"


def agreement(objective: str, optimum: str) -> tuple[int, int]:
    """The digits that agree, and the most that can: a decimal optimum has been rounded."""
    known = len(optimum.lstrip("-0.").replace(".", "")) - 1 if "." in optimum else 50
    error = abs(Fraction(objective) / Fraction(optimum) - 1)
    return sum(error * 10**digits <= 1 for digits in range(1, known + 1)), known


def outcome(name: str) -> tuple[str, str, str, bool]:
    """The status, the iterations, the digits of agreement, and whether all is as it should be."""
    from algebras import InputError
    from verify import solve

    answer = ANSWERS[name]
    try:
        solution = solve(SHARED / name)
    except InputError:
        return "refused", "", "", answer == "refused"
    status, iterations = solution.status, str(solution.run.iterations if solution.run else 0)
    if answer == "no optimum":
        return status, iterations, "", solution.exit_status == 3
    if answer[0].isalpha() or status != "converged":
        return status, iterations, "", status == answer
    digits, known = agreement(solution.objective or "", answer)
    right = digits >= min(known, WANTED_DIGITS) and solution.exit_status == 0
    return status, iterations, f"{'≥ ' * (digits == known)}{digits}", right


def main(words: list[str]) -> int:
    use_one_thread()
    if not SHARED.is_dir():
        print("Skipped, for want of the problem files in ../shared")
        return 0
    if unknown := [word for word in words if not any(word in name for name in ANSWERS)]:
        print(f"error: no file's name holds {unknown[0]}", file=sys.stderr)
        return 2
    print(ROW.format("file", "outcome", "iterations", "digits", "time", "").rstrip())
    failed = False
    for name in ANSWERS:
        if any(word in name for word in words) if words else Path(name).stem not in SLOW:
            start = processor_time()
            *cells, right = outcome(name)
            spent = duration(processor_time() - start)
            print(
                ROW.format(Path(name).name, *cells, spent, "ok" if right else "WRONG"), flush=True
            )
            failed |= not right
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
