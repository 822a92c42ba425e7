"""Whole runs, against trajectories and optima that come from elsewhere."""

import json

import pytest
import sympy
from flint import fmpq

from algebras import Element, algebra
from algebras.numbers import rational
from verify import load_problem
from verify.runs.examples import NAMED, named_problem, planted
from verify.runs.methods.ledger.entries import STATEMENTS
from verify.runs.methods.parameters import Options
from verify.runs.problem import Problem
from verify.runs.reference.run import reference_run


def agree(found, expected, digits):
    found, expected = rational(found), rational(expected)
    return abs(found - expected) <= abs(expected) / 10**digits


@pytest.mark.parametrize("name", ["truss1-nt", "truss1-xs", "truss1-sx", "control1-nt"])
def test_an_independent_trajectory_is_reproduced(shared, name):
    expected = json.loads((shared / "expected" / f"{name}.json").read_text())
    settings = {key: expected[key] for key in ("scaling", "rho", "eps", "sigma", "beta", "gamma")}
    problem = load_problem(shared / "problems" / "sdpa" / expected["problem"])
    found = reference_run(problem, Options(**settings, digits=30, ledger=False)).to_json()
    assert (found["status"], found["iterations"]) == ("converged", expected["iterations"])
    for own, other in [(found, expected), *zip(found["steps"], expected["steps"], strict=True)]:
        for key in other.keys() & {"mu", "alpha", "objective", "final_mu"}:
            assert agree(own[key], other[key], 25), (other.get("k"), key)


@pytest.mark.parametrize("name", ["truss1", "truss4", "control1"])
def test_a_published_optimum_is_reached_with_the_whole_ledger_holding(shared, name):
    table = (shared / "problems" / "SOURCES.md").read_text().splitlines()
    optimum = next(row for row in table if f"sdpa/{name}.dat-s" in row).split("|")[3]
    found = reference_run(load_problem(shared / "problems" / "sdpa" / f"{name}.dat-s")).to_json()
    assert agree(found["objective"], optimum, 28)
    assert agree(found["dual_objective"], optimum, 28)
    assert [id for id, entry in found["ledger"].items() if entry["holds"]] == list(STATEMENTS)
    assert (
        32 * found["iterations"]
        < 32 * float(found["improved_bound"])
        < float(found["iteration_bound"])
    )


@pytest.mark.parametrize("name", NAMED)
def test_a_closed_form_is_reached(name):
    run = reference_run(named_problem(name), Options(digits=20, ledger=False))
    optimum = str(sympy.sympify(NAMED[name].optimum).evalf(30))
    assert agree(run.summary["objective"].value, optimum, 11)


@pytest.mark.parametrize("space", ["R1", "R5", "E2", "E7", "S4", "H2", "Q2", "S2+E3+R2+S2"])
def test_a_planted_optimum_is_optimal_and_is_reached(space):
    known = planted(space, seed=1)
    problem, zero = known.problem, algebra(space).zero()
    rows = [
        zero.like(zero.coords + [row.get(j, 0) for j in range(len(zero.coords))])
        for row in problem.rows
    ]
    for (x, s, y), interior in (((known.x, known.s, known.y), False), (known.interior, True)):
        assert tuple(row.inner(x) for row in rows) == problem.b
        assert sum((row * value for row, value in zip(rows, y, strict=True)), s) == problem.c
        assert x.in_cone(interior=interior) and s.in_cone(interior=interior)
    assert known.x.inner(known.s) == 0
    run = reference_run(problem, Options(digits=20, bound=False))
    assert abs(run.summary["objective"].value - known.optimum) < fmpq(1, 10**10)
    assert run.ledger.holds


def as_matrix(vector: Element) -> Element:
    head, first, second = vector.coords
    return algebra("S2")([[head + first, second], [second, head - first]])


@pytest.mark.parametrize("scaling", ["nt", "xs", "sx"])
def test_a_problem_on_e3_and_its_twin_on_s2_take_the_same_steps(scaling):
    c, row = algebra("E3")([3, 1, "-2/3"]), algebra("E3")([2, "-1/2", 1])
    options = Options(scaling=scaling, rho=5, eps="1e-8", digits=30, ledger=False)
    spin, matrix = (
        reference_run(Problem(c.algebra, c, (dict(enumerate(row.coords)),), (fmpq(7),)), options)
        for c, row in ((c, row), (as_matrix(c), as_matrix(row)))
    )
    assert any(record.condition == "neighbourhood" for record in spin.steps)
    for own, other in zip(spin.steps, matrix.steps, strict=True):
        assert agree(own.mu, other.mu, 30) and agree(own.alpha, other.alpha, 30)
