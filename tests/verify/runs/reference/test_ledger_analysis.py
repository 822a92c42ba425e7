"""What the ledger is given along a run, and when the run earns an iteration bound."""

from dataclasses import replace
from math import ceil, log, sqrt

import pytest
from flint import fmpq

from algebras import FlintReals, UncomputableError, algebra
from algebras.domains.rationals import QQ
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Iterate, polynomial_start
from verify.runs.methods.ledger.entries import STATEMENTS
from verify.runs.methods.ledger.reference_point import LeastNorm, ReferencePoint
from verify.runs.methods.parameters import Options
from verify.runs.problem import Problem
from verify.runs.reference import analysis
from verify.runs.reference.analysis import Analysis
from verify.runs.reference.result import Record
from verify.runs.reference.run import reference_run

R1, R2 = algebra("R1"), algebra("R2")
# min 7x₁ + x₂ with x₁ + x₂ = 6: u₀ = (3, 3), v₀ = (3, −3), x* = (0, 6) and s* = (6, 0).
PROBLEM = Problem(R2, R2([7, 1]), ({0: fmpq(1), 1: fmpq(1)},), (fmpq(6),))
LEAST = LeastNorm(R2([3, 3]), R2([3, -3]))
METHOD = IIPM(PROBLEM, Options(), FlintReals(bits=256))


def follower(**settings):
    reference = ReferencePoint(PROBLEM, polynomial_start(PROBLEM, 10), LEAST, False)
    return Analysis(PROBLEM, Options(**settings), reference)


def iterate(x, s, y=1, bits=256):
    zero = fmpq(0)
    exact = Iterate(1, R2(list(x)), R2(list(s)), QQ.array([y]), zero, zero, fmpq(200))
    return exact.to(FlintReals(bits=bits))


def near_optimum(distance):
    return iterate((distance, 6 - distance), (6 + distance, distance), 1 - distance)


@pytest.fixture(scope="module")
def step():
    return METHOD.step(polynomial_start(PROBLEM, 10))


@pytest.fixture(scope="module")
def records(step):
    return [Record.of(step, None)]


def test_a_whole_run_meets_every_relation_and_ends_with_the_papers_bound():
    run = reference_run(PROBLEM, Options(rho=10, scaling="xs", gamma="1/5", eps="1e-3", bits=128))
    ledger, count = run.ledger, run.iterations
    assert ledger.holds and list(ledger.entries()) == list(STATEMENTS) and not run.unmet
    assert [at.k for at in ledger.series] == list(range(count))
    assert [check.k for check in ledger.of("eq-3.5")] == list(range(count + 1))
    ties = [check.k - 1 for check in ledger.of("step-3") if "boundary" in check.label]
    assert ties and ties == [r.k for r in run.steps if r.condition == "neighbourhood"]
    xi = sqrt(2 / 0.8) * (1 + (6 * 7 + 13 * 6 + 140) / 200)
    omega = (xi + sqrt(xi**2 + 0.8 + 0.01 / 0.8 + 1.4)) ** 2
    assert float(run.bound.omega) == pytest.approx(omega, rel=1e-12)
    assert run.bound.iterations == ceil(log(1000) * 2.8 * omega * sqrt(2.5) / (0.1 * 0.02))
    (theorem,) = ledger.of("theorem-3.3")
    least = float(min(record.alpha for record in run.steps))
    assert (theorem.left, theorem.right) == (count, ceil(log(1000) / (0.1 * least)))
    assert (theorem.k, theorem.tolerance) == (None, 0)
    assert ledger.of("theorem-3.11")[0].left == count


@pytest.mark.parametrize(
    ("condition", "longer", "tied"),
    [
        ("neighbourhood", None, True),
        ("neighbourhood", "alpha_p", False),
        ("neighbourhood", "alpha_d", False),
        ("decrease", None, False),
    ],
)
def test_only_equal_steps_to_the_boundary_must_end_on_it(step, records, condition, longer, tied):
    changes = {longer: step.alpha * 2} if longer else {}
    followed = follower()
    followed.follow(METHOD, replace(step, condition=condition, **changes))
    followed.finish(METHOD, step.next, records, fmpq(10), False)
    ties = [check.k for check in followed.ledger.checks if "boundary" in check.label]
    assert ties == [1] * tied


def test_a_run_that_does_not_converge_has_no_bound(step, records):
    for taken, converged, reason in (
        (records, False, "did not converge"),
        ([], True, "took no step"),
    ):
        followed = follower()
        assert followed.finish(METHOD, step.next, taken, fmpq(10), converged) is None
        assert followed.unmet == [f"the run {reason}"]
        assert bool(followed.ledger.checks) == bool(taken)


def test_a_start_that_is_too_small_has_no_bound():
    run = reference_run(PROBLEM, Options(rho=2, eps="1/2", bits=128))
    assert run.status == "converged" and run.bound is None and "too small" in run.unmet[0]
    assert run.ledger.holds and run.ledger.of("theorem-3.3") and not run.ledger.of("eq-3.16")


def test_without_eps_the_bound_is_for_the_fall_that_was_reached(records):
    last, mu = near_optimum(fmpq(1, 10**25)), 6e-25
    other = replace(records[0], mu=fmpq(3), kappa=fmpq(16))
    for scaling, kappa in (("nt", 1), (max, 16)):
        followed = follower(ledger=False, scaling=scaling)
        bound = followed.finish(METHOD, last, [*records, other], fmpq(10), True)
        assert bound.kappa == kappa and followed.ledger is None
        assert bound.iterations == ceil(log(100 / mu) / (0.1 * float(bound.alpha_star)))


@pytest.mark.parametrize("settings", [{"ledger": False}, {"bound": False}])
def test_an_iterate_short_of_the_optimum_does_not_stand_for_it(records, settings):
    followed = follower(**settings)
    assert followed.finish(METHOD, near_optimum(fmpq(1, 10**24)), records, None, True) is None
    assert followed.unmet == ["ω needs an optimal pair, and the run stopped short of one"]


def test_further_steps_that_find_no_optimal_pair_are_owned_up_to(step, records, monkeypatch):
    taken = []

    def stuck(method, _):
        taken.append((method.parameters.sigma, method.domain.bits))
        if len(taken) > 200:
            raise UncomputableError("stuck")
        return step

    monkeypatch.setattr(IIPM, "step", stuck)
    monkeypatch.setattr(analysis, "is_accurate", lambda *_: False)
    for sigma in ("1/2", "1/20"):
        followed = follower(sigma=sigma)
        assert followed.finish(METHOD, step.next, records, None, True) is None
        assert followed.unmet == ["ω needs an optimal pair, and 200 more steps found none"]
    assert taken == [(fmpq(1, 10), 512)] * 200 + [(fmpq(1, 20), 512)]


def test_a_step_onto_the_optimum_ends_the_ledger_with_the_residuals_alone():
    # From x = s = 1 the direction for min 0·x is (σ, −1), which ends at s = 0.
    run = reference_run(Problem(R1, R1([0]), (), ()), Options(rho=1, bits=128))
    assert (run.status, run.iterations) == ("converged", 1) and run.ledger.holds
    last = [check for check in run.ledger.checks if check.k == 1]
    assert [(c.id, c.tolerance) for c in last] == [("eq-3.6", fmpq(1, 2**64))] * 2
    assert run.bound.iterations == ceil(log(10) / (0.1 * float(run.bound.alpha_star)))


@pytest.mark.parametrize(
    ("settings", "bits", "ratio", "tolerance"),
    [
        ({}, 256, 1, fmpq(1, 10**50)),
        ({"digits": 5}, 256, 2**200, fmpq(1, 10**15)),
        ({"bits": 256}, 256, 1, fmpq(1, 2**128)),
        ({"bits": 256}, 256, 3 * 2**98, fmpq(1, 2 ** (256 - 2 * 100 - 16))),
        ({"bits": 128}, 128, 3 * 2**49, fmpq(1, 2**10)),
        ({"bits": 129}, 129, 3 * 2**50, None),
    ],
)
def test_the_tolerance_follows_from_the_precision(records, settings, bits, ratio, tolerance):
    # Here μ = 4 and ‖x‖·‖s‖ is about 4·ratio.
    last = iterate((2, fmpq(2, ratio)), (2, 2 * ratio), bits=bits)
    followed = follower(**settings)
    followed.finish(IIPM(PROBLEM, Options(), last.domain), last, records, None, False)
    assert {check.tolerance for check in followed.ledger.checks} == {tolerance} - {None}
    assert followed.ledger.unchecked == ([] if tolerance else [1])


def test_a_last_iterate_outside_the_cone_fails_or_is_left_unchecked(records):
    outside, no_gap = follower(), follower()
    outside.finish(METHOD, iterate((-1, 1), (1, 2)), records, None, False)
    assert [(c.left, c.holds) for c in outside.ledger.of("eq-3.5")] == [(1, False)]
    no_gap.finish(METHOD, iterate((0, 1), (1, 0)), records, None, False)
    assert (no_gap.ledger.checks, no_gap.ledger.unchecked) == ([], [1])


def test_the_ledger_follows_a_raise_of_the_precision(step):
    followed = follower()
    for method in (IIPM(PROBLEM, Options(), FlintReals(bits=64)), METHOD):
        followed.ledger.checks.clear()
        followed.follow(method, method.step(step.next))
    assert followed.ledger.holds and followed.ledger.checks
