import json
from fractions import Fraction

import mpmath
import pytest
from scipy.optimize import linprog

from verify.runs.reference.solve import load_problem

QUICK = ("--digits", 20, "--no-ledger")
# max 2·Y₁₂ at trace 1, with that row given twice.
SDPA = "2\n1\n2\n1 2\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 1\n2 1 1 1 2\n2 1 2 2 2\n"
CONTRADICTORY = SDPA.replace("1 2\n", "1 3\n", 1)
NEGATIVE = "1\n1\n2\n-1\n1 1 1 1 1\n1 1 2 2 1\n"  # The trace is −1.
# The optimum is at a = 3, b = −1, where it is 3·3 + 1 + 7.
MPS = """OBJSENSE MAX
ROWS
 N gain
 L cap
COLUMNS
 a gain 3 cap 1
 b gain -1 cap -1
RHS
 rhs gain -7 cap 4
BOUNDS
 UP bnd a 3
 FR bnd b
ENDATA
"""


def root(n):
    with mpmath.workdps(60):
        return Fraction(str(mpmath.sqrt(n)))


def agrees(text, value, digits):
    return abs(Fraction(text) - Fraction(value)) <= abs(Fraction(value)) / 10**digits


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_a_built_in_problem_reaches_its_closed_form(symcone):
    result = symcone("iipm", "theta-c5", "--digits", 20, "--json")
    assert (result.status, result.json["status"]) == (0, "converged")
    assert agrees(result.json["objective"], root(5), 11)
    assert result.json["ledger"]["eq-3.12"]["holds"]
    assert len(result.json["steps"]) == result.json["iterations"]
    assert int(result.json["iteration_bound"]) > result.json["iterations"]


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (SDPA, "converged"),
        (CONTRADICTORY, "infeasible"),
        (NEGATIVE, "infeasible"),
    ],
    ids=["a run", "no run", "a run broken off"],
)
def test_every_outcome_has_the_promised_keys(symcone, file, text, status):
    document = symcone("iipm", file("a.dat-s", text), "--digits", 10, "--json").json
    assert {"iterations", "objective", "iteration_bound", "steps", "ledger"} <= document.keys()
    assert document["status"] == status
    assert (document["objective"] is None) == (status == "infeasible")
    assert [step["k"] for step in document["steps"]] == list(range(document["iterations"]))
    assert all(Fraction(step["mu"]) > 0 < Fraction(step["alpha"]) for step in document["steps"])
    assert all({"holds", "tightness"} <= entry.keys() for entry in document["ledger"].values())


def test_the_solution_is_in_the_files_variables_and_sign(symcone, file):
    document = symcone("iipm", file("a.mps", MPS), *QUICK, "--json").json
    columns, rows = document["solution"]["columns"], document["solution"]["rows"]
    assert agrees(document["objective"], 17, 11)
    assert agrees(columns["a"], 3, 10) and agrees(columns["b"], -1, 10)
    # One more unit of either limit gains 1 and 2.
    assert agrees(rows["cap"], 1, 10) and agrees(document["solution"]["bounds"]["a (upper)"], 2, 10)


def test_sdpa_solutions_carry_sdpas_names(symcone, file):
    path = file("a.dat-s", SDPA)
    found = symcone("iipm", path, *QUICK, "--json").json["solution"]
    assert agrees(found["x"][0], 1, 10) and agrees(found["Y"][0][1], "1/2", 10)
    assert agrees(found["X"][0][1], -1, 10)
    text = symcone("iipm", path, *QUICK).out
    assert "Dropped 1 dependent row: 2." in text
    assert max(map(len, text.splitlines())) <= 80
    assert len(load_problem(path).b) == 1


def test_options_reach_the_run(symcone):
    options = ("--scaling", "sx", "--sigma", "0.2", "--beta", "0.8", "--gamma", "1/2", "--rho", 7)
    more = ("--bits", 100, "--backend", "mpmath", "--step-lengths", "separate")
    result = symcone("iipm", "planted:E3+R2:4", *options, *more, "--max-iterations", 2, "--json")
    expected = {
        "scaling": "sx",
        "sigma": "1/5",
        "beta": "4/5",
        "gamma": "1/2",
        "rho": "7",
        "bits": 100,
    }
    assert expected.items() <= result.json["parameters"].items()
    assert (result.status, result.json["status"], result.json["iterations"]) == (
        3,
        "iteration-limit",
        2,
    )
    assert result.json["solution"] is None


def test_a_callers_start_is_used_or_refused(symcone, file):
    path, s = file("a.dat-s", SDPA), [[3, 0], [0, 3]]
    start = file("start.json", json.dumps({"x": [[2, 0], [0, 2]], "s": s, "y": [1, 1]}))
    assert (
        Fraction(symcone("iipm", path, "--start", start, *QUICK, "--json").json["steps"][0]["mu"])
        == 6
    )
    start.write_text(json.dumps({"x": [[2, 0], [0, 0.001]], "s": s}))
    result = symcone("iipm", path, "--start", start)
    assert (result.status, result.err.count("\n")) == (2, 1) and "outside N(" in result.err


def test_trajectory_bounds_and_exports_are_written(symcone, file, tmp_path):
    out, table = tmp_path / "run.jsonl", tmp_path / "run.csv"
    arguments = (file("a.mps", MPS), "--digits", 12, "--exact", "-o", out, "--export", table)
    interval = symcone("iipm", *arguments, "--json").json["interval"]
    assert Fraction(interval["lower"]) <= 17 <= Fraction(interval["upper"])
    assert out.stat().st_size and table.stat().st_size


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("theta-c5 --beta 0.1", "beta must exceed sigma"),
        ("theta-c5 --sigma 0.95", "beta must exceed sigma"),
        ("theta-c5 --gamma 1", "gamma must lie strictly between"),
        ("theta-c5 --gamma 0", "gamma must lie strictly between"),
        ("theta-c5 --rho many", "rho: 'many' is not a number"),
        ("theta-c5 --digits 9 --bits 99", "not both"),
        ("theta-c5 --resume", "resum"),
        ("theta-c5 --export run.docx", "run.docx"),
        ("theta-c5 -o no/such/folder.jsonl", "does not exist"),
        ("planted:O4", "O4"),
        ("O4", "O4 is no file"),
        ("theta-c6", "nor one of the built-in"),
        ("absent.dat-s", "cannot read absent.dat-s"),
    ],
)
def test_bad_arguments_get_one_line(symcone, arguments, cause):
    result = symcone("iipm", *arguments.split())
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SDPA.replace("1 1 2 2 1", "1 1 2 2"), "line 7"),
        ('{"format":"symcone-problem","version":1,"algebra":"O4","c":0,"a":[],"b":[]}', "O4"),
        ("1\n1\n1001\n1\n", "S1001 is past the limit"),
        ("VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nL+ 1\nCON\n20001 1\nL= 20001", "20001 constraints"),
    ],
    ids=["malformed", "O4", "large block", "many rows"],
)
def test_a_bad_file_gets_one_line(symcone, file, text, cause):
    result = symcone("iipm", file("problem", text))
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err


def test_an_outcome_without_a_run_says_that_it_wrote_no_trajectory(symcone, file, tmp_path):
    arguments = ("iipm", file("a.dat-s", CONTRADICTORY), "-o", tmp_path / "run.jsonl")
    assert "nothing was written" in symcone(*arguments).out
    assert symcone(*arguments, "--json").json["written"] == []
    assert not (tmp_path / "run.jsonl").exists()


def test_the_problem_file_is_never_overwritten(symcone, file):
    path = file("a.dat-s", SDPA)
    assert symcone("iipm", path, "-o", path).status == 2
    assert path.read_text() == SDPA


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("inputs/repeated-row.dat-s", 3),
        ("inputs/decorated.dat-s", 2),
        ("inputs/lower-triangle.dat-s", 2),
        ("inputs/long-decimal.dat-s", "0.1000000000000000000001"),
        ("inputs/max-constant.mps", 27),
        ("inputs/no-constraints.cbf", 4),
        ("inputs/rotated.cbf", root(2)),
        ("problems/sdpa/example1.dat", "-41.9"),
        ("problems/sdpa/example1.dat-s", "-41.9"),
        ("problems/cbf/moi_example_B.cbf", 5),
        ("problems/cbf/cbu_example4.cbf", "984/193"),
        ("problems/mps/sc50b.mps", -70),
        ("problems/mps/afiro.mps", "-406659/875"),
        ("problems/mps/kb2.mps", "-1749.9001299062057129526866493725881"),
        ("problems/mps/blend.mps", "-30.812149845828220173774356124984021"),
    ],
)
def test_outside_files_reach_their_optima(symcone, shared, name, optimum):
    result = symcone("iipm", shared / name, "--no-ledger", "--json")
    assert result.status == 0 and agrees(result.json["objective"], optimum, 25)


def test_an_outside_file_with_matrix_and_quadratic_cones(symcone, shared):
    result = symcone("iipm", shared / "problems/cbf/moi_example_A.cbf", *QUICK, "--json")
    assert result.status == 0 and agrees(result.json["objective"], "0.70571049", 7)


def test_an_outside_file_with_ranges_has_its_published_optimum(shared):
    # Its own run is too slow here, so HiGHS solves what the reduction has made of it.
    problem = load_problem(shared / "problems/mps/boeing2.mps")
    rows = [[float(row.get(j, 0)) for j in range(problem.algebra.dim)] for row in problem.rows]
    found = linprog([*map(float, problem.c.coords)], A_eq=rows, b_eq=[*map(float, problem.b)])
    optimum = "-6239290250177881164363943/19806093083700000000000"
    assert agrees(problem.sign * found.fun + float(problem.offset), optimum, 9)


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("inputs/contradictory.dat-s", 1, "Infeasible: SDPA's dual"),
        ("inputs/free-unbounded.cbf", 1, "Unbounded: the file's problem"),
        ("inputs/entry-twice.dat-s", 2, "also given on line 5"),
        ("problems/cbf/moi_example_C.cbf", 1, "Unbounded: the file's problem"),
        ("problems/cbf/pajarito_exp_optimal.cbf", 2, "exponential cone"),
    ],
)
def test_outside_files_without_an_optimum(symcone, shared, name, status, words):
    result = symcone("iipm", shared / name)
    assert result.status == status and words in result.out + result.err


def test_an_entry_lost_beside_a_larger_one_is_not_called_zero(symcone, file):
    lopsided = "ROWS\n N cost\n E one\n E huge\nCOLUMNS\n a one 1\n b huge 1\n"
    path = file("a.mps", f"{lopsided}RHS\n rhs one 1 huge 3e15\nENDATA\n")
    text = symcone("iipm", path, "--digits", 10, "--no-ledger").out
    assert text.endswith("  b = 3.000000000e15\n  The other entries are 0 ± 1e6.\n")
