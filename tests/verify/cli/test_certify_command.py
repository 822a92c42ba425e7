import json
import shutil
import subprocess
from fractions import Fraction

import pytest

OPTIMA = {
    "truss1": Fraction("-8.999996315286890496839872219247973743531"),
    "control1": Fraction("17.7846267175234047565093694694262618916"),
}


def bounds(outcome):
    return Fraction(outcome.json["lower"]), Fraction(outcome.json["upper"])


@pytest.fixture
def csdp(shared, tmp_path):
    """Gives the problem's path, CSDP's solution file and its log."""
    if not shutil.which("csdp"):
        pytest.skip("CSDP is not installed")

    def run(name):
        paths = shared / "problems" / "sdpa" / f"{name}.dat-s", tmp_path / "answer.sol"
        ran = subprocess.run(["csdp", *paths], capture_output=True, text=True, cwd=tmp_path)
        return *paths, ran.stdout

    return run


@pytest.mark.parametrize(
    ("name", "right"), [("truss1.csdp.sol", 9), ("truss1.sdpa.out", 7), ("control1.csdp.sol", 8)]
)
@pytest.mark.parametrize(("options", "width"), [((), 1e-17), (("--digits", 30), 1e-30)])
def test_public_solutions_are_certified(symcone, shared, name, right, options, width):
    stem = name.partition(".")[0]
    paths = shared / "problems" / "sdpa" / f"{stem}.dat-s", shared / "solutions" / name
    outcome = symcone("certify", *paths, *options, "--json")
    lower, upper = bounds(outcome)
    assert lower <= OPTIMA[stem] <= upper and (upper - lower) / abs(lower) < width
    assert (outcome.status, outcome.json["right_digits"]) == (0, right)


def test_the_dimacs_errors_are_the_ones_that_csdp_prints(symcone, csdp):
    problem, solution, log = csdp("control1")
    theirs = list(map(float, log.partition("DIMACS error measures:")[2].split()[:6]))
    ours = list(map(float, symcone("certify", problem, solution, "--json").json["dimacs"]))
    assert ours == pytest.approx(theirs, rel=0.03, abs=1e-13)


def test_a_small_gap_earns_hinf1_no_digit(symcone, csdp):
    outcome = symcone("certify", *csdp("hinf1")[:2], "--json")
    assert (outcome.status, outcome.json["right_digits"]) == (1, 0)
    assert Fraction(outcome.json["upper"]) < 2.7e-5


def test_a_solution_of_another_problem(symcone, shared, tmp_path):
    solution, problems = shared / "solutions" / "truss1.csdp.sol", shared / "problems" / "sdpa"
    outcome = symcone("certify", problems / "truss4.dat-s", solution)
    assert outcome.status == 2 and "another problem" in outcome.err
    lines = (problems / "truss1.dat-s").read_text().splitlines()
    lines[3] = " ".join(str(2 * float(word)) for word in lines[3].split())
    (tmp_path / "doubled.dat-s").write_text("\n".join(lines))
    outcome = symcone("certify", tmp_path / "doubled.dat-s", solution, "--json")
    lower, upper = bounds(outcome)
    assert (outcome.status, outcome.json["status"]) == (1, "wrong-solution")
    assert lower <= 2 * OPTIMA["truss1"] <= upper and outcome.json["right_digits"] == 0


@pytest.mark.parametrize(
    ("solution", "status", "words"),
    [
        ({"x": ["1.0000001e-40", "1e-47"], "y": ["1"]}, 0, "6 digits proved right"),
        ({"x": ["0", "1e-40"], "y": ["1"]}, 1, "misses the optimum"),
        ({"x": ["3e-40", "0"], "y": ["1"]}, 1, "breaks a constraint"),
        ({"x": ["1e-40", "0"], "y": ["-1"]}, 1, "misses the optimum"),
    ],
)
def test_an_answer_is_judged_on_the_datas_scale(symcone, tmp_path, solution, status, words):
    problem = {"format": "symcone-problem", "version": 1, "algebra": "R2"}
    problem |= {"c": [1, 2], "a": [[1, 1]], "b": ["1e-40"]}
    (tmp_path / "p.json").write_text(json.dumps(problem))
    (tmp_path / "x.json").write_text(json.dumps(solution))
    outcome = symcone("certify", tmp_path / "p.json", tmp_path / "x.json")
    assert outcome.status == status and words in " ".join(outcome.out.split())
    assert "exactly 1e-40" in outcome.out


def test_its_own_output_is_a_solution(symcone, tmp_path):
    saved, printed = tmp_path / "pair.json", tmp_path / "printed.json"
    printed.write_text(symcone("certify", "lmin-complex", "-o", saved, "--json").out)
    for path in (saved, printed):
        again = symcone("certify", "lmin-complex", path, "--json").json
        assert again["dimacs"][:4] == ["0"] * 4 and again["right_digits"] >= 30


def test_no_input_is_overwritten(symcone, tmp_path):
    (solution := tmp_path / "x.json").write_text('{"y": [0]}')
    assert symcone("certify", "lmin-spin", solution, "-o", solution).status == 2
    assert solution.read_text() == '{"y": [0]}'


def test_an_infeasible_problem_writes_nothing(symcone, shared, tmp_path):
    outcome = symcone("certify", shared / "inputs" / "tiny-infeasible.mps", "-o", tmp_path / "out")
    assert (
        outcome.status == 1 and "Infeasible" in outcome.out and "nothing was written" in outcome.out
    )
    assert not (tmp_path / "out").exists()
