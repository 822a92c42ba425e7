"""Outcomes do not depend on the units of the data, nor on what stands beside a tiny part."""

from dataclasses import replace

import pytest
from flint import fmpq

from algebras.numbers import rational
from verify import from_arrays, solve
from verify.runs.examples import named_problem
from verify.runs.formats.reading import parse_model
from verify.runs.methods.parameters import Options
from verify.runs.methods.sizes import Sizes
from verify.runs.methods.stopping import iteration_limit

QUICK = {"digits": 15, "ledger": False}
T = "1e-25"

OUTCOMES = {
    "converged": from_arrays(
        "R2+S2", [[1, 3], [[2, 1], [1, 2]]],
        [[[1, 1], [[0, 0], [0, 0]]], [[0, 0], [[1, 0], [0, 1]]]], [1, 1],
    ),
    "infeasible": from_arrays("R3", [1, 0, 0], [[1, 1, 0], [1, 0, -1]], [1, 2]),
    "unbounded": from_arrays("E3", [0, 1, 2], [[0, 1, 0]], [1]),
}  # fmt: skip


def times(problem, b, c):
    return replace(problem, b=tuple(v * b for v in problem.b), c=problem.c * c)


@pytest.mark.parametrize("status", OUTCOMES)
@pytest.mark.parametrize(("b", "c"), [(-25, 0), (0, -25), (-12, -12), (25, -25), (0, 25), (-3, 0)])
def test_powers_of_ten_change_no_outcome(status, b, c):
    b, c = fmpq(10) ** b, fmpq(10) ** c
    solution = solve(times(OUTCOMES[status], b, c), **QUICK)
    assert solution.status == status
    if status == "converged":
        assert abs(rational(solution.objective) / (b * c) - 2) < rational("1e-8")


@pytest.mark.parametrize("status", OUTCOMES)
@pytest.mark.parametrize(("b", "c"), [(0, 0), (-25, 0), (0, -25)])
def test_nor_do_they_under_the_papers_own_rule(status, b, c):
    problem = times(OUTCOMES[status], fmpq(10) ** b, fmpq(10) ** c)
    assert solve(problem, eps="1e-15", **QUICK).status == status


@pytest.mark.parametrize(
    ("c", "a", "b", "answer"),
    [
        # Costs, a side, a row and a coefficient that are tiny beside others.
        ([T, "3e-25", 1], [[1, 1, 0]], [1], T),
        ([1, 3, 0], [[1, 1, 0], [0, 0, 1]], [T, 1], T),
        ([1, 1, 0], [[1, 0, 0], [0, T, -1]], [1, T], "2"),
        ([1, 0, 0], [[1, "-" + T, -1], [0, 1, 0]], [0, 1], T),
        ([-1, 0, 0], [["1e-40", "-1e-40", 1], [0, 1, 0]], [0, 1], "-1"),
        ([1, 0, 0, 1], [[1, 1, 0, 0], [1, 0, -1, 0], [0, 0, 0, 1]], [T, "2e-25", 1], "infeasible"),
        ([1, 0, 0, 1], [[1, 1, 0, 0], [1, 0, -1, 0], [0, 0, 0, 1]], [1, 2, "1e25"], "infeasible"),
        ([1, 1, 0], [[1, T, 0], [0, 1, -1]], [0, 1], "infeasible"),
        (["-" + T, 0, 1], [[1, -1, 0], [0, 0, 1]], [0, 1], "unbounded"),
    ],
)
def test_a_tiny_part_counts_beside_large_ones(c, a, b, answer):
    solution = solve(from_arrays(f"R{len(c)}", c, a, b), **QUICK)
    if answer.isalpha():
        assert solution.status == answer
    else:
        assert solution.status == "converged"
        assert abs(rational(solution.objective) / rational(answer) - 1) < rational("1e-8")


def test_tiny_costs_choose_the_point_though_the_objective_hides_them():
    problem = from_arrays("R3", [T, "3e-25", 1], [[1, 1, 0], [0, 0, 1]], [1, 1])
    x = solve(problem, **QUICK).variables["x"]
    assert list(map(float, x)) == pytest.approx([1, 0, 1], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("tiny-costs.mps", "1e-40"),
        ("tiny-infeasible.mps", None),
        ("second-rhs-set.mps", "1"),
        ("sedumi.mat", "1"),
    ],
)
def test_the_shared_inputs(symcone, shared, name, answer):
    outcome = symcone("iipm", shared / "inputs" / name, "--json")
    if answer is None:
        assert (outcome.status, outcome.json["status"]) == (1, "infeasible")
    else:
        assert outcome.status == 0
        assert abs(rational(outcome.json["objective"]) / rational(answer) - 1) < rational("3e-30")


def test_the_iteration_limit_follows_the_rank_unless_it_is_given():
    sizes = Sizes(named_problem("theta-c5"))
    assert [iteration_limit(Options(), rank, sizes) for rank in (5, 1000)] == [620, 4600]
    assert iteration_limit(Options(max_iterations=7), 1000, sizes) == 7


@pytest.mark.parametrize(("high", "answer"), [("3e-25", "2e-25"), (T, "infeasible")])
def test_tiny_sides_count_after_elimination_has_added_them_to_a_large_one(high, answer):
    # x is free, and x ≥ −5 is the row that eliminates it.
    rows = ["ROWS", " N cost", " G far", " G low", " L high"]
    columns = ["COLUMNS", " x cost 1 far 1", " x low 1 high 1"]
    sides = ["RHS", " far -5 low 2e-25", f" high {high}", "BOUNDS", " FR x", "ENDATA"]
    solution = solve(parse_model(rows + columns + sides, "free.mps"), **QUICK)
    if answer == "infeasible":
        assert solution.status == answer
    else:
        assert abs(rational(solution.objective) / rational(answer) - 1) < rational("1e-8")


def test_a_tiny_side_counts_after_elimination_has_made_it_a_constant():
    lines = ["ROWS", " N cost", " G low", "COLUMNS", " x cost 1 low 1", "RHS", f" low {T}"]
    solution = solve(parse_model([*lines, "BOUNDS", " FR x", "ENDATA"], "free.mps"), **QUICK)
    assert abs(rational(solution.objective) / rational(T) - 1) < rational("1e-8")
