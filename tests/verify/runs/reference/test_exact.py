"""Exact runs: their iterates, and the interval that they end in."""

import json

import pytest
from flint import fmpq

from algebras.numbers import rational
from verify import audit_trajectory, compare_trajectories, solve
from verify.runs.examples import planted
from verify.runs.trajectories.reading import Trajectory

QUIET = {"ledger": False, "bound": False}
TRUSS1 = rational("-8.999996315286890496839872219247973743531")


def audited_interval(symcone, path):
    outcome = symcone("audit", path, "--json")
    assert (outcome.status, outcome.json["kind"], outcome.json["unchecked"]) == (0, "exact", [])
    return [rational(outcome.json["interval"][side]) for side in ("lower", "upper")]


def test_truss1_is_bracketed_to_27_places(symcone, shared, tmp_path):
    problem, path = shared / "problems/sdpa/truss1.dat-s", tmp_path / "t.jsonl"
    assert symcone("iipm", problem, "--exact", "-o", path).status == 0
    lower, upper = audited_interval(symcone, path)
    assert lower < TRUSS1 < upper < lower + rational("1e-27")
    # The size is bounded: it follows the digits of μ, and does not compound from step to step.
    sizes = [len(line) for line in path.read_text().splitlines()]
    assert max(sizes) < 4 * sizes[10]


def test_a_problem_over_albert_spin_and_quaternions_is_bracketed(symcone, tmp_path):
    # The width comes from ε*, and the default options take most of a minute.
    quick = "--digits", 6, "--rho", 2, "--eps", "1e-8", "--no-ledger"
    path = tmp_path / "t.jsonl"
    assert symcone("iipm", "planted:O3+E4+Q2", "--exact", "-o", path, *quick).status == 0
    lower, upper = audited_interval(symcone, path)
    assert lower < planted("O3+E4+Q2").optimum < upper < lower + rational("1e-6")


@pytest.mark.parametrize("scaling", ["nt", "xs", "sx"])
@pytest.mark.parametrize("family", ["R3+E3", "S3", "H2", "Q2", "O3"])
def test_exact_iterates_have_the_digits_of_the_ideal_ones(tmp_path, family, scaling):
    exact, ideal = tmp_path / "exact.jsonl", tmp_path / "ideal.jsonl"
    own = planted(family)
    settings = {"scaling": scaling, "rho": 4, "max_iterations": 2, **QUIET}
    bracket = solve(own.problem, output=exact, exact=True, digits=15, **settings).bracket
    solve(own.problem, output=ideal, digits=20, **settings)
    assert min(row.digits for row in compare_trajectories(ideal, exact).rows) >= 15
    audit = audit_trajectory(exact)
    assert audit.verdict == "passed" and scaling in audit.rows[1].step.scalings
    assert bracket.lower < own.optimum < bracket.upper


def test_an_exact_run_may_start_at_the_callers_point(tmp_path):
    own, path = planted("S2+R1"), tmp_path / "t.jsonl"
    solve(own.problem, output=path, exact=True, digits=8, eps="1e-2", start=own.interior, **QUIET)
    assert audit_trajectory(path).verdict == "passed"
    assert next(Trajectory(path).records()).point.x == own.interior[0]


def test_a_side_without_an_interior_point_gets_no_bound(tmp_path):
    # min x₁₁ + x₂₂ with x₁₁ = 0 and x₂₂ = 1: (P) is feasible only on the boundary.
    rows = [[[1, 0], [0, 0]], [[0, 0], [0, 1]]]
    data = {"algebra": "S2", "c": [[1, 0], [0, 1]], "a": rows, "b": [0, 1]}
    source, path = tmp_path / "face.json", tmp_path / "t.jsonl"
    source.write_text(json.dumps({"format": "symcone-problem", "version": 1, **data}))
    solve(source, output=path, exact=True, digits=8, rho=2, eps="1e-3", **QUIET)
    bracket = audit_trajectory(path).bracket
    assert bracket.upper is None and fmpq(9, 10) < bracket.lower <= 1
    assert "one side" in bracket.text()
