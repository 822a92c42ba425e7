"""The worst problem of the manual, checked without the solver that found it."""

import json
from decimal import Decimal, localcontext
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import z3

PATH = Path(__file__).resolve().parents[4] / "examples" / "worst-problem.json"
RHO, EPS, ITERATIONS = "2.5", "1e-8", 238


def data(number):
    document = json.loads(PATH.read_text(encoding="utf-8"))
    return [np.frompyfunc(number, 1, 1)(np.array(document[key], object)) for key in "abc"]


def solved(matrix, side):
    rows = np.column_stack([matrix, side])
    for k in range(len(side)):
        pivot = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], pivot)
        rows[k] = pivot
    return rows[:, -1]


def first_crossing(constant, slope, curvature):
    """Where a quadratic that starts at or above zero turns negative, or 1."""
    discriminant = slope * slope - 4 * curvature * constant
    if discriminant < 0 or not curvature:
        return 1
    root = (-slope - discriminant.sqrt()) / (2 * curvature)
    return root if root > 0 else 1


def step_lengths():
    """Algorithm IIPM on the orthant, where each condition of Step 3 is a quadratic in α."""
    a, b, c = data(Decimal)
    sigma, beta, gamma = map(Decimal, ("0.1", "0.9", "0.9"))
    x = s = np.full(len(c), Decimal(RHO))
    y, floor, first = 0 * b, x @ s, x @ s
    while x @ s >= Decimal(EPS) * first:
        centring, dual = sigma * (x @ s) / len(c) - x * s, c - s - y @ a
        dy = solved(a * (x / s) @ a.T, b - a @ (x + (centring - x * dual) / s))
        ds = dual - dy @ a
        dx = (centring - x * ds) / s
        products = np.array([x * s, centring, dx * ds]).T
        gap = products.sum(axis=0)
        conditions = [*(products - gap * (1 - gamma) / len(c))]
        conditions.append(gap - [floor, -floor, 0])
        conditions.append([gap[0], -(1 - beta) * gap[0], 0] - gap)
        alpha = min(1, *(first_crossing(*condition) for condition in conditions))
        x, s, y, floor = x + alpha * dx, s + alpha * ds, y + alpha * dy, floor * (1 - alpha)
        yield float(alpha)


def test_another_implementation_takes_the_same_steps(symcone):
    with localcontext(prec=90):
        expected = list(step_lengths())
    run = symcone("iipm", PATH, "--rho", RHO, "--eps", EPS, "--bits=192", "--no-ledger", "--json")
    assert len(expected) == ITERATIONS
    assert [float(step["alpha"]) for step in run.json["steps"]] == pytest.approx(expected, rel=1e-9)


def test_it_meets_the_assumptions_of_the_theorem():
    """Both sides have an interior, and ρ exceeds u₀, v₀ and an optimal pair. Here s* = c."""
    a, b, c = data(Fraction)
    x, y = z3.RealVector("x", len(c)), z3.RealVector("y", len(b))

    def times(matrix, vector):
        return [
            z3.Sum([z3.RealVal(n) * v for n, v in zip(row, vector, strict=True) if n])
            for row in matrix
        ]

    feasible = [left == z3.RealVal(right) for left, right in zip(times(a, x), b, strict=True)]
    systems = (
        feasible + [v > 0 for v in x],
        [left < z3.RealVal(right) for left, right in zip(times(a.T, y), c, strict=True)],
        feasible + [z3.And(v >= 0, v < RHO) for v in x] + [times([c], x)[0] == 0],
    )
    assert [z3.Solver().check(*system) for system in systems] == [z3.sat] * 3
    u, v = solved(a @ a.T, b) @ a, c - solved(a @ a.T, a @ c) @ a
    assert min(c) >= 0 and max(abs(np.concatenate([u, v, c]))) < Fraction(RHO)
