import gzip
import json
from fractions import Fraction

import numpy as np
import pytest
import scipy.io

from algebras import InputError
from verify import certify, from_arrays, write_problem

# max −2·Y₁₂ + Y₄ with Y₁₁ + Y₃ = 1, Y₂₂ = 4 and Y₄ = 3, whose optimum is 7.
SDPA = "3\n2\n2 -2\n1 4 3\n0 1 1 2 -1\n0 2 2 2 1\n1 1 1 1 1\n1 2 1 1 1\n2 1 2 2 1\n3 2 2 2 1\n"
VECTOR, X, Y = [2, 0.5, 1], [[[2, 1], [1, 0.5]], [2, 0]], [[[1, -2], [-2, 4]], [0, 3]]
CSDP = (
    "2 .5 1\n1 1 1 1 2\n1 1 1 2 1\n1 1 2 2 .5\n1 2 1 1 2\n"
    "2 1 1 1 1\n2 1 1 2 -2\n2 1 2 2 4\n2 2 2 2 3\n"
)
SDPA_OUTPUT = """SDPA start at [some time]
objValPrimal = +7.0000000700000000e+00
objValDual   = +6.9999999900000000e+00
xVec =
{+2.000e+00,+5.000e-01,+1.000e+00}
xMat =
{
{ {+2.000e+00,+1.000e+00 },
  {+1.000e+00,+5.000e-01 }   }
{+2.000e+00,+0.000e+00}
}
yMat =
{
{ {+1.000e+00,-2.000e+00 },
  {-2.000e+00,+4.000e+00 }   }
{+0.000e+00,+3.000e+00}
}
    main loop time = 0.053183
"""
# max 3a + 2b + c + 10 with 1 ≤ a + b + c ≤ 4, a ≤ 1.5 and c ≥ −1, whose optimum is 20.5.
MPS = """NAME
OBJSENSE
 MAX
ROWS
 N gain
 L sum
COLUMNS
 a gain 3 sum 1
 b gain 2 sum 1
 c gain 1 sum 1
RHS
 rhs sum 4 gain -10
RANGES
 range sum 3
BOUNDS
 UP bound a 1.5
 LO bound c -1
ENDATA
"""
# min t with (t, 1, 2) in the rotated cone, whose optimum is 2. Its dual is (P).
CBF = (
    "VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n3 1\nQR 3\nOBJACOORD\n1\n0 1\n"
    "ACOORD\n1\n0 0 1\nBCOORD\n2\n1 1\n2 2\n"
)


@pytest.fixture
def file(tmp_path):
    def write(name, content):
        content = json.dumps(content) if isinstance(content, dict | list) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def assert_optimal(problem, solution, optimum):
    """Only a reading that has every sign and place right leaves no error at all."""
    result = certify(problem, solution, digits=5).to_json()
    assert result["dimacs"] == ["0"] * 6 and result["status"] == "certified"
    assert {Fraction(own["value"]) for own in result["objectives"][-2:]} == {Fraction(optimum)}
    return result


def diagonal(blocks):
    return scipy.linalg.block_diag(blocks[0], np.diag(blocks[1])).tolist()


@pytest.mark.parametrize(
    "content",
    [
        CSDP,
        ("\ufeff" + CSDP.replace("\n", "\r\n")).encode("utf-16-le"),
        gzip.compress(CSDP.encode(), mtime=0),
        SDPA_OUTPUT,
        {"x": VECTOR, "X": X, "Y": Y, "status": "solved"},
        {"xVec": VECTOR, "yMat": Y},
        {"X": Y, "y": VECTOR, "Z": X},
        {"X": diagonal(Y), "y": VECTOR},
        {"x": [1, -2, -2, 4, 0, 3], "y": [-2, "-1/2", -1], "s": X},
        {"solution": {"x": VECTOR, "Y": Y}, "objective": "7"},
        {"result": {"x": VECTOR, "Y": Y}, "options": {"tolerance": 1}},
    ],
)
def test_each_convention_for_an_sdpa_file(file, content):
    assert_optimal(file("p.dat-s", SDPA), file("answer", content), 7)


def test_arrays_and_cells(file, tmp_path):
    problem, cells = file("p.dat-s", SDPA), np.empty(2, dtype=object)
    np.savez(tmp_path / "a.npz", x=VECTOR, Y1=Y[0], Y2=np.diag(Y[1]), log=np.zeros(9))
    assert_optimal(problem, tmp_path / "a.npz", 7)
    cells[:] = np.array(Y[0], dtype=float), scipy.sparse.csc_array(np.diag([0.0, 3]))
    scipy.io.savemat(tmp_path / "a.mat", {"x": np.array([VECTOR]).T, "Y": cells})
    assert_optimal(problem, tmp_path / "a.mat", 7)
    assert_optimal(problem, {"x": np.array(VECTOR), "Y": [np.array(own) for own in Y]}, 7)


def test_a_struct_is_opened_but_no_pickle(file, tmp_path):
    problem, cells = file("p.dat-s", SDPA), np.fromiter(map(np.array, Y), object)
    scipy.io.savemat(tmp_path / "s.mat", {"sol": {"x": VECTOR, "Y": cells}, "seconds": 1})
    assert_optimal(problem, tmp_path / "s.mat", 7)
    np.savez(tmp_path / "s.npz", x=VECTOR, Y=cells)
    with pytest.raises(InputError, match="save its blocks as Y1, Y2"):
        certify(problem, tmp_path / "s.npz")


@pytest.mark.parametrize("factor", [-1, -2])
def test_the_other_sign_of_the_multipliers_is_wrong_but_named(file, factor):
    solution = {"X": Y, "y": [factor * value for value in VECTOR], "Z": X}
    result = certify(file("p.dat-s", SDPA), solution, digits=5)
    assert result.status == "wrong-solution"
    assert any("opposite sign" in note for note in result.notes) == (factor == -1)


def test_sdpas_own_objectives_are_the_ones_that_are_judged(file):
    result = certify(file("p.dat-s", SDPA), file("answer", SDPA_OUTPUT))
    assert result.right_digits == 7
    assert "4 digits" in result.notes[0] and "%+.16e" in result.notes[0]


@pytest.mark.parametrize(
    "content",
    [
        {"columns": {"a": 1.5, "b": 3.5, "c": -1}, "rows": {"sum": 2}},
        {"x": [1.5, 3.5, -1], "y": [2]},
        {
            "columns": [1.5, 3.5, -1],
            "rows": {"sum (upper)": 2},
            "bounds": {"a (upper)": 1, "c": -1},
        },
    ],
)
def test_a_linear_program_in_its_own_names(file, content):
    result = assert_optimal(file("p.mps", MPS), file("answer", content), 20.5)
    assert result["solution"]["columns"] == {"a": "1.5", "b": "3.5", "c": "-1"}


def test_a_dualised_file_keeps_its_own_variables(file):
    problem = file("p.cbf", CBF)
    assert_optimal(problem, {"x": [2], "y": [1, 2, -2]}, 2)
    assert certify(problem, {"x": [2]}).to_json()["dimacs"] == ["0", "0", *[None] * 4]


def test_sedumis_x_holds_every_block(tmp_path):
    data = {"A": [[1.0, 1, 0, 0, 1]], "b": [2.0], "c": [1.0, 0, 1, 1, 0], "K": {"l": 1.0, "s": 2.0}}
    scipy.io.savemat(tmp_path / "p.mat", data)
    assert_optimal(tmp_path / "p.mat", {"x": [0, 1, -1, -1, 1], "y": [-1]}, -2)


def test_a_complex_matrix():
    problem = from_arrays("H2", np.array([[2, 1j], [-1j, 2]]), [np.eye(2)], [2])
    assert_optimal(problem, {"x": np.array([[1, -1j], [1j, 1]]), "y": [1]}, 2)


def test_csdp_saw_the_rows_that_convert_scaled(file, tmp_path):
    problem = from_arrays("R2", ["1/7", 1], [["1/3", "1/3"]], [1])
    write_problem(problem, tmp_path / "p.dat-s")
    # The file has max −x₁ − 7x₂ with x₁ + x₂ = 3.
    answer = file("answer", "-1\n1 1 2 2 6\n2 1 1 1 3\n")
    assert certify(tmp_path / "p.dat-s", answer).to_json()["dimacs"] == ["0"] * 6


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("Optimal - objective value 7", "no solution file"),
        ("2 .5\n2 1 1 1 1\n", "line 1: CSDP's y has 2 numbers"),
        (CSDP + "2 3 1 1 1\n", "line 10: the problem's block number is 3"),
        (CSDP + "2 2 1 2 1\n", "diagonal"),
        (CSDP + "2 1 2 1 1\n", "also given on line 7"),
        (CSDP[: CSDP.index("2 1 1 1 1")], "cut short"),
        (CSDP.replace(".5", "nan"), "line 1: 'nan' is not a number"),
        (SDPA_OUTPUT[:-60], "yMat has 4 numbers"),
        (SDPA_OUTPUT * 2, "given twice"),
        ("SDPA start at\n", "neither xVec nor yMat"),
        ([1, 2], "expected a JSON object"),
        ({"primal": [1]}, "it holds primal"),
        ({"x": [1, 2], "Y": Y}, "x: it has 2 numbers, but the problem takes 3"),
        ({"x": [1, None, 2], "Y": Y}, "x: 'None' is not a rational number"),
        ({"x": VECTOR, "Y": [[[1, 2], [3, 4]], [0, 3]]}, "triangles"),
        (b"PK\3\4 and no more", "damaged"),
    ],
)
def test_bad_files_are_refused_with_the_cause(file, content, cause):
    with pytest.raises(InputError, match=cause):
        certify(file("p.dat-s", SDPA), file("answer", content))


def test_an_unknown_column_is_refused(file):
    with pytest.raises(InputError, match="has no 'd'"):
        certify(file("p.mps", MPS), {"columns": {"d": 1}})


@pytest.mark.parametrize(
    "content",
    [
        "0 0 0\n"
        + "".join(f"{m} {b} {i} {i} {m + 1}\n" for m in (1, 2) for b in (1, 2) for i in (1, 2)),
        {"x": [3, 0, 3, 3, 3], "s": [2, 0, 0, 2, 2, 2]},
        {"x": [0, 0, 0], "Y": [[[3, 0], [0, 3]], [3, 3]], "X": [[[2, 0], [0, 2]], [2, 2]]},
    ],
)
def test_a_start_comes_from_the_same_files(symcone, file, content):
    options = "--start", file("start", content), "--max-iterations", 1, "--no-ledger", "--json"
    assert Fraction(symcone("iipm", file("p.dat-s", SDPA), *options).json["steps"][0]["mu"]) == 6


def test_only_sdpas_short_numbers_are_shifted_into_the_neighbourhood(symcone, file):
    problem, options = file("p.dat-s", SDPA), ("--digits", 20, "--no-ledger")
    outcome = symcone("iipm", problem, "--start", file("start", SDPA_OUTPUT), *options, "--json")
    assert outcome.status == 0 and abs(Fraction(outcome.json["objective"]) - 7) < 1e-10
    assert Fraction(outcome.json["steps"][0]["mu"]) < 1 and "·e to its x" in str(outcome.json)
    refused = symcone("iipm", problem, "--start", file("start", CSDP), *options)
    assert refused.status == 2 and "interior" in refused.err


@pytest.mark.parametrize("content", [{"x": Y}, {"x": Y, "s": X, "yy": VECTOR}])
def test_half_a_start_is_refused(symcone, file, content):
    assert symcone("iipm", file("p.dat-s", SDPA), "--start", file("start", content)).status == 2
