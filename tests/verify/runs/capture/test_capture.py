"""Saving the iterates of real solvers."""

import pytest

from verify import load_problem
from verify.runs.examples import planted
from verify.runs.trajectories.iterates import Iterates
from verify.runs.trajectories.linear import Constraints

ENDINGS = [
    ("cvxopt", "R2+S3+E3", "optimal"),
    ("clarabel", "S3+E3+R2", "Solved"),
    ("sdpa", "R2+S3+S1", "pd"),
]


@pytest.mark.parametrize(("solver", "cone", "status"), ENDINGS)
def test_the_iterates_run_from_the_start_to_the_planted_optimum(captured, solver, cone, status):
    iterates, own = Iterates(captured(solver, f"planted:{cone}")), planted(cone)
    points = list(iterates)
    assert [point.k for point in points] == list(range(len(points))) and len(points) > 4
    assert iterates.status.startswith(status) and iterates.solver.lower().startswith(solver)
    assert iterates.method is None, "a captured run is not excused"
    last = points[-1]
    assert float(own.problem.c.inner(last.x)) == pytest.approx(float(own.optimum), abs=1e-4)
    assert max(Constraints(own.problem).relative_residuals(last.x, last.s, last.y)) * 10**6 < 1


def test_the_iterates_so_far_are_kept_when_the_solver_raises(symcone, tmp_path, monkeypatch):
    solvers = pytest.importorskip("cvxopt.solvers")
    conelp = solvers.conelp

    def fragile(*arguments, options):
        if options.get("maxiters", 0 if "feastol" in options else 100) > 2:
            raise ZeroDivisionError("float division by zero")
        return conelp(*arguments, options=options)

    monkeypatch.setattr(solvers, "conelp", fragile)
    outcome = symcone("capture", "cvxopt", "theta-c5", "-o", path := tmp_path / "run.jsonl")
    assert outcome.status == 3 and "ZeroDivisionError" in outcome.out and "0 to 2" in outcome.out
    assert len(list(Iterates(path))) == 3
    assert "ZeroDivisionError: float division by zero" in symcone("audit", path).out


def test_a_solver_that_gives_nothing_leaves_the_file_alone(symcone, tmp_path, monkeypatch):
    monkeypatch.setattr(pytest.importorskip("cvxopt.solvers"), "conelp", lambda *a, **k: 1 / 0)
    (path := tmp_path / "run.jsonl").write_text("kept")
    outcome = symcone("capture", "cvxopt", "theta-c5", "-o", path, "--json")
    assert (outcome.status, outcome.json["output"], path.read_text()) == (3, None, "kept")


def test_clarabels_own_failure_is_reported(symcone, shared, tmp_path):
    pytest.importorskip("clarabel")
    problem, path = shared / "problems/sdpa/control1.dat-s", tmp_path / "run.jsonl"
    outcome = symcone("capture", "clarabel", problem, "-o", path, "--json")
    assert outcome.status == (0 if outcome.json["status"] == "Solved" else 3)
    assert outcome.json["iterates"] == len(list(Iterates(path, load_problem(problem))))


@pytest.mark.parametrize(
    ("solver", "problem", "name", "message"),
    [
        ("mosek", "theta-c5", "a.jsonl", "choose from cvxopt, clarabel, sdpa"),
        ("sdpa", "planted:E3", "a.jsonl", "no cone for the block E3"),
        ("cvxopt", "planted:H2", "a.jsonl", "no cone for the block H2"),
        ("cvxopt", "theta-c5", "a.dat-s", "JSON Lines"),
        ("cvxopt", "theta-c5", "absent/a.jsonl", "does not exist"),
    ],
)
def test_what_cannot_be_captured_is_refused(symcone, tmp_path, solver, problem, name, message):
    outcome = symcone("capture", solver, problem, "-o", tmp_path / name)
    assert outcome.status == 2 and message in outcome.err and not any(tmp_path.iterdir())
