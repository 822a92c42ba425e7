"""The predictor–corrector against a textbook step, the real solvers and planted optima."""

from fractions import Fraction as F

import numpy as np
import pytest

from algebras import FlintReals, Reals, algebra
from verify import from_arrays
from verify.runs.audit.foreign.repetition import as_point
from verify.runs.examples import planted
from verify.runs.methods.mehrotra.method import Mehrotra
from verify.runs.methods.mehrotra.preset import load_preset
from verify.runs.trajectories.iterates import Iterates
from verify.runs.trajectories.linear import size


def walk(problem, like, count, domain=None):
    method = Mehrotra(problem, load_preset(like), domain or FlintReals(40))
    states = [method.start()]
    for _ in range(count):
        states.append(method.step(states[-1]).next)
    return [as_point(state) for state in states]


@pytest.mark.parametrize("domain", [FlintReals(40), Reals(40)], ids=str)
def test_a_step_on_an_orthant_is_the_textbooks(domain):
    """Nocedal and Wright, Algorithm 14.3, in fractions."""
    a, b, c = np.array([F(1), F(2), F(1)]), F(13), np.array([F(3), F(1), F(2)])
    x = s = np.array([F(2)] * 3)

    def newton(target):
        dy = (b - a @ (x + (target - x * (c - s)) / s)) / (a @ (a * x / s))
        ds = c - s - a * dy
        return (target - x * ds) / s, ds, dy

    def longest(v, dv, fraction):
        return min([F(1), *(-fraction * p / q for p, q in zip(v, dv, strict=True) if q < 0)])

    dx, ds, _ = newton(-x * s)
    sigma = ((x + longest(x, dx, 1) * dx) @ (s + longest(s, ds, 1) * ds) / (x @ s)) ** 3
    dx, ds, dy = newton(sigma * (x @ s) / 3 - x * s - dx * ds)
    primal, dual = longest(x, dx, F(99, 100)), longest(s, ds, F(99, 100))
    assert primal != dual

    problem = from_arrays(algebra("R3"), [3, 1, 2], [[1, 2, 1]], [13])
    preset = {"start": {"rule": "identity", "scale": 2}, "step": {"separate": True}}
    found = walk(problem, preset, 1, domain)[1]
    expected = [*(x + primal * dx), *(s + dual * ds), dual * dy]
    values = [F(int(v.p), int(v.q)) for v in (*found.x.coords, *found.s.coords, *found.y)]
    assert max(abs(p - q) for p, q in zip(values, expected, strict=True)) < F(1, 10**35)


@pytest.mark.parametrize(
    ("solver", "cone"), [("cvxopt", "R2+S3+E3"), ("clarabel", "S3+E3+R2"), ("sdpa", "R2+S3+S1")]
)
def test_the_first_iterates_are_the_real_solvers(captured, solver, cone):
    theirs = list(Iterates(captured(solver, f"planted:{cone}")))[:5]

    def distance(like):
        pairs = zip(walk(planted(cone).problem, like, 4), theirs, strict=True)
        return max(float(size((p.x - q.x).coords, (p.s - q.s).coords, p.y - q.y)) for p, q in pairs)

    assert distance(solver) < 1e-8
    assert distance({"like": solver, "corrector": {"weight": 0.99}}) > 1e-5


@pytest.mark.parametrize(
    ("like", "cone"),
    [("cvxopt", "O3"), ("clarabel", "Q2+E2"), ("sdpa", "H2+E4"), ({"scaling": "xs"}, "H3+R1")],
)
def test_it_converges_on_algebras_that_those_solvers_lack(like, cone):
    own = planted(cone)
    last = walk(own.problem, like, 14 if like == "sdpa" else 9)[-1]
    assert float(own.problem.c.inner(last.x)) == pytest.approx(float(own.optimum), abs=1e-5)
