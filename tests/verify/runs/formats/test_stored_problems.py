"""Files of version 1 keep their meaning."""

from pathlib import Path

from flint import fmpq

from algebras import algebra
from verify import from_arrays, read_problem
from verify.runs.problem import Problem

SAMPLES = Path(__file__).parents[3] / "version1"


def test_a_json_problem():
    cone = algebra("H2+E3+R1")
    c = cone([[[[0, 0], ["3/5", "4/5"]], [["3/5", "-4/5"], [0, 0]]], [0, "5/13", "12/13"], [0]])
    trace = from_arrays(cone, c, [cone.one()], ["3/2"])
    problem = read_problem(SAMPLES / "problem.json")
    assert problem == Problem(cone, c, trace.rows, trace.b, -1, fmpq(1, 4))
    assert problem.name == "every-key"


def test_our_comments_in_an_sdpa_file():
    cone = algebra("R2+S1")
    rows = ({0: 1, 2: fmpq(1, 7)},)
    expected = Problem(cone, cone([[0, 1], [["1/3"]]]), rows, (2,), 1, fmpq(2, 3))
    assert read_problem(SAMPLES / "problem.dat-s") == expected
