"""Steps 1 to 5, each against its statement in the paper."""

from itertools import islice

import numpy as np
import pytest
from flint import fmpq

from algebras import FlintReals, Float64, InputError, L, Q, Sampler, algebra
from verify.runs.examples import planted
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Iterate, polynomial_start
from verify.runs.methods.parameters import Options, Parameters
from verify.runs.problem import Problem
from verify.runs.reference.run import reference_run

DOMAIN = FlintReals(bits=256)
SPACES = ["R1", "R4", "E2", "E6", "S3", "H3", "Q2", "O3", "S2+E3+R2+S2+E3+S1"]
MIXED = planted("S2+E3+R1", seed=2)


def off_centre(problem, seed):
    x, s = Sampler(problem.algebra, seed).neighbourhood_pair("4/5")
    return Iterate.first(x, s, [1] * len(problem.b))


def newton_system(data, iterate, rule, sigma):
    """(Δx, Δs, Δy) from (3.4) as one square system."""
    x, s, y = data.point(iterate)
    p, e = rule(x, s), data.algebra.one(Float64())
    up, down = Q(p), Q(p.inv())
    x_, s_, n, m = up(x), down(s), data.algebra.dim, len(y)
    system = np.block(
        [
            [data.matrix, np.zeros((m, n + m))],
            [np.zeros((n, n)), np.eye(n), data.rows.T],
            [(L(s_) * up).matrix, (L(x_) * down).matrix, np.zeros((n, m))],
        ]
    )
    target = e * (sigma * s.inner(x) / data.algebra.rank) - s_ * x_
    primal, dual = data.residuals(x, s, y)
    return np.linalg.solve(system, np.concatenate([-primal, -dual, target.coords]))


def flat(direction):
    return np.concatenate([direction.dx.coords, direction.ds.coords, direction.dy]).astype(float)


def margins(step, parameters, alpha_p, alpha_d, alpha):
    """How far inside each condition of Steps 3 and 4 a point is, over ⟨s, x⟩."""
    now, move = step.iterate, step.direction
    with DOMAIN.working():
        x, s = now.x + move.dx * alpha_p, now.s + move.ds * alpha_d
        gap, rank = s.inner(x), x.algebra.rank
        phi = max((now.phi_p * (1 - alpha_p)).mid(), (now.phi_d * (1 - alpha_d)).mid())
        room = {
            "neighbourhood": x.sqrt().quadratic(s).lmin() - (1 - parameters.gamma) * gap / rank,
            "feasibility": gap - phi * now.initial_gap,
            "decrease": (1 - (1 - parameters.beta) * alpha) * now.gap - gap,
            "full-step": (1 - alpha) * now.gap,
        }
        return {name: float(value / now.gap) for name, value in room.items()}


def assert_largest(step, parameters):
    with DOMAIN.working():
        points = [step.alpha * eighth / 8 for eighth in range(1, 9)]
    along = [margins(step, parameters, alpha, alpha, alpha) for alpha in points]
    assert min(min(own.values()) for own in along) > -1e-65
    assert along[-1][step.condition] < 1e-65


@pytest.mark.parametrize("scaling", ["nt", "xs", "sx", "skewed"])
@pytest.mark.parametrize("space", SPACES)
def test_the_direction_solves_3_4_and_the_step_is_the_largest(space, scaling, dense, p_rules):
    problem, rule = planted(space, seed=6).problem, p_rules[scaling]
    parameters = Parameters(scaling=rule if scaling == "skewed" else scaling, sigma="1/5")
    step = IIPM(problem, parameters, DOMAIN).step(off_centre(problem, seed=7))
    expected = newton_system(dense(problem), step.iterate, rule, 0.2)
    assert flat(step.direction) == pytest.approx(expected, abs=1e-8 * abs(expected).max())
    assert_largest(step, parameters)


@pytest.mark.parametrize("scaling", ["nt", "xs", "sx"])
@pytest.mark.parametrize("space", ["S9", "S18", "H5+R12", "S3+S3+S3+R40"])
def test_sparse_and_dense_rows_give_the_direction_of_3_4(space, scaling, dense, p_rules):
    space = algebra(space)
    sampler, choices = Sampler(space, seed=8), np.random.default_rng(8)
    rows = []
    for count in [space.dim, space.dim // 2, 9, 5, 3] + [2, 1] * 6:
        values = sampler.general().coords
        places = [*choices.permutation(space.dim)[: count - 1], 2 * len(rows)]
        rows.append({int(j): values[j] or fmpq(1) for j in places})
    problem = Problem(space, sampler.general(), tuple(rows), (fmpq(1),) * len(rows))
    step = IIPM(problem, Parameters(scaling=scaling), DOMAIN).step(off_centre(problem, seed=9))
    expected = newton_system(dense(problem), step.iterate, p_rules[scaling], 0.1)
    assert flat(step.direction) == pytest.approx(expected, abs=1e-8 * abs(expected).max())


def test_each_condition_of_step_3_ends_some_step():
    seen = set()
    for space, seed, beta in (("R3", 0, "9/10"), ("E3", 1, "0.11"), ("R1", 2, "9/10")):
        problem, parameters = planted(space, seed).problem, Parameters(beta=beta)
        for rho in ("1/4", 2, 50):
            method = IIPM(problem, parameters, DOMAIN)
            for step in islice(method.steps(polynomial_start(problem, rho)), 3):
                assert_largest(step, parameters)
                seen.add(step.condition)
    assert seen == {"neighbourhood", "feasibility", "decrease", "full-step"}


@pytest.mark.parametrize("scaling", ["nt", "xs", "sx"])
def test_a_named_scaling_is_its_p(scaling, p_rules):
    named, own = (
        reference_run(MIXED.problem, Options(scaling=p, rho=3, digits=25, max_iterations=4))
        for p in (scaling, p_rules[scaling])
    )
    assert own.ledger.holds and own.to_json()["parameters"]["scaling"] == "custom"
    for first, second in zip(named.steps, own.steps, strict=True):
        for name in ("mu", "alpha", "kappa"):
            assert abs(getattr(first, name) / getattr(second, name) - 1) < fmpq(1, 10**25)


def test_a_callers_own_p_converges_with_the_whole_ledger_holding(p_rules):
    run = reference_run(MIXED.problem, Options(scaling=p_rules["skewed"], rho=10, eps="1e-6"))
    assert run.status == "converged" and run.ledger.holds
    assert run.bound.kappa == max(record.kappa for record in run.steps) > 1


def test_a_callers_own_start_is_where_the_run_begins():
    x, s, _ = MIXED.interior
    run = reference_run(MIXED.problem, Options(start=MIXED.interior, digits=30))
    assert abs(run.steps[0].mu - x.inner(s) / 5) < fmpq(1, 10**30)
    assert abs(run.summary["objective"].value - MIXED.optimum) < fmpq(1, 10**16)
    assert run.ledger.holds and run.rho is None and run.bound.psi is None
    assert all(at.xi == 0 for at in run.ledger.series)


def test_separate_lengths_meet_step_4():
    options, steps = Options(step_lengths="separate", rho=3, eps="1e-4", bits=256), []
    run = reference_run(MIXED.problem, options, watch=lambda step, _: steps.append(step))
    assert run.status == "converged" and run.ledger.holds
    assert any(record.alpha_p != record.alpha_d for record in run.steps)
    for step in steps:
        assert min(step.alpha_p, step.alpha_d) >= step.alpha
        assert min(margins(step, options, step.alpha_p, step.alpha_d, step.alpha).values()) > -1e-65


def test_a_callers_own_lengths_are_taken():
    def shorter(iterate, direction, alpha):
        return alpha * 9 / 10, alpha * 8 / 10

    run = reference_run(MIXED.problem, Options(step_lengths=shorter, rho=30, max_iterations=2))
    first, second = run.steps
    assert [float(first.alpha_p / first.alpha), float(first.alpha_d / first.alpha)] == [0.9, 0.8]
    assert float(second.phi_d) == pytest.approx(1 - 0.8 * float(first.alpha))
    assert run.ledger.holds


@pytest.mark.parametrize(
    ("lengths", "complaint"),
    [
        (lambda alpha: ("1.01", alpha), r"must lie in \(0, 1\]"),
        (lambda alpha: (alpha, 0), r"must lie in \(0, 1\]"),
        (lambda alpha: (1, 1), "leave the neighbourhood"),
        (lambda alpha: (alpha / 2, alpha / 100), "faster than the infeasibility"),
        (lambda alpha: (alpha / 100, alpha / 100), "too little"),
        (lambda alpha: alpha, "must be two numbers"),
    ],
)
def test_lengths_that_break_step_4_are_refused(lengths, complaint):
    options = Options(step_lengths=lambda iterate, direction, alpha: lengths(alpha), rho=30)
    with pytest.raises(InputError, match=f"at iterate 0, the step lengths .*{complaint}"):
        reference_run(MIXED.problem, options)


def test_step_5_stops_at_the_first_gap_strictly_below_eps():
    # Here every step is full, and divides the gap by exactly ten.
    space = algebra("R1")
    problem = Problem(space, space([1]), ({0: fmpq(1)},), (fmpq(1),))
    assert reference_run(problem, Options(rho=1, eps="1e-3")).iterations == 4
    assert reference_run(problem, Options(rho=1, eps="1.01e-3")).iterations == 3
    steps = IIPM(problem, Parameters(), DOMAIN).steps(polynomial_start(problem, 1), "1e-3")
    assert len(list(steps)) == 4


def test_the_default_rule_stops_at_the_first_accurate_iterate():
    def worst(run):
        names = "relative_gap", "primal_residual", "dual_residual"
        return max(run.summary[name].value for name in names)

    run = reference_run(MIXED.problem, Options(digits=10, ledger=False))
    cut = Options(digits=10, ledger=False, max_iterations=run.iterations - 1)
    before = reference_run(MIXED.problem, cut)
    assert worst(run) < fmpq(1, 10**6) <= worst(before)
    assert (before.status, before.exit_status) == ("iteration-limit", 3)


def test_a_default_rho_rises_to_a_far_optimum_and_a_given_one_stays():
    # x₁₁ = 10⁻⁵ and x₁₂ = 1 force x₂₂ ≥ 10⁵, of which the least-norm point shows nothing.
    space = algebra("S2")
    problem = Problem(
        space, space([[0, 0], [0, 1]]), ({0: fmpq(1)}, {2: fmpq(1)}), (fmpq(1, 10**5), fmpq(2))
    )
    run = reference_run(problem, Options(digits=15, ledger=False))
    assert run.status == "converged" and run.rho > 1000 and "ρ was raised" in run.notes[0]
    assert float(run.summary["objective"].value) == pytest.approx(10**5)
    assert 100 < run.norm_bound <= 10**10
    assert reference_run(problem, Options(rho=1000, max_iterations=30, ledger=False)).rho == 1000


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"sigma": "1/2", "beta": "1/2"}, "beta must exceed sigma"),
        ({"gamma": 1}, "gamma must lie strictly between 0 and 1"),
        ({"sigma": "tenth"}, "sigma: 'tenth' is not a number"),
        ({"scaling": "hkm"}, "scaling must be nt, xs or sx"),
        ({"rho": 0}, "rho must be positive"),
        ({"rho": 1, "start": MIXED.interior}, "not both"),
        ({"digits": 10, "bits": 100}, "not both"),
        ({"digits": 0}, "digits must be a whole number from 1 to 5000"),
        ({"bits": 52}, "bits must be a whole number from 53"),
    ],
)
def test_bad_options_are_refused(settings, complaint):
    with pytest.raises(InputError, match=complaint):
        Options(**settings)
