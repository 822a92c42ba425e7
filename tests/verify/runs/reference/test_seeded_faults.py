"""Faults put into the solver or the theory on purpose, which a run must expose."""

import pytest
from flint import fmpq

from algebras import InputError, algebra
from verify.runs.examples import planted
from verify.runs.methods import newton
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.ledger.theory import Constants
from verify.runs.methods.parameters import Options
from verify.runs.methods.step_length import StepLengths
from verify.runs.reference.run import reference_run
from verify.show.terminal.run import run_text

PROBLEM = planted("S2+E3", seed=1).problem


def short_run(**settings):
    return reference_run(PROBLEM, Options(rho=10, digits=20, max_iterations=6, **settings))


def failures(run):
    return {id for id, entry in run.ledger.entries().items() if not entry.holds}


@pytest.fixture(scope="module")
def sound():
    run = short_run(scaling="xs")
    assert not failures(run)
    return run


def test_a_wrong_sign_in_the_third_newton_equation_is_caught(monkeypatch):
    target = newton.complementarity_target
    monkeypatch.setattr(newton, "complementarity_target", lambda at, sigma: target(at, -sigma))
    run = short_run()
    assert {"eq-3.4", "lemma-3.4", "eq-3.12"} <= failures(run)
    assert run.exit_status == 1 and "eq-3.4 FAILS at iterate 0" in run_text(run)


@pytest.mark.parametrize("residual", ["primal_residual", "dual_residual"])
def test_a_wrong_sign_in_a_linear_newton_equation_is_caught(residual, monkeypatch):
    right, direction = getattr(Constraints, residual), newton.newton_direction

    def faulty(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(Constraints, residual, lambda data, iterate: -right(data, iterate))
            return direction(*arguments)

    monkeypatch.setattr("verify.runs.methods.algorithm.newton_direction", faulty)
    assert {"eq-3.4", "eq-3.6"} <= failures(short_run())


def test_a_step_short_of_the_largest_is_caught(monkeypatch):
    largest = StepLengths.largest

    def timid(lengths):
        found = largest(lengths)
        return found._replace(alpha=(found.alpha * (1 - fmpq(1, 10**15))).mid())

    monkeypatch.setattr(StepLengths, "largest", timid)
    assert failures(short_run()) == {"step-3"}


@pytest.mark.parametrize(
    ("rule", "complaint"),
    [
        (lambda x, s: x.algebra.one(), "do not operator commute"),
        (lambda x, s: s.sqrt() + x * "1e-12", "do not operator commute"),
        (lambda x, s: -s.sqrt(), "not in int K"),
        (lambda x, s: algebra("S2").one(), "not an element of the problem's algebra"),
    ],
)
def test_a_p_outside_the_commutative_class_is_refused(rule, complaint):
    with pytest.raises(InputError, match=complaint):
        short_run(scaling=rule)


@pytest.mark.parametrize(("id", "constant"), [("eq-3.12", "h_bound"), ("lemma-3.9", "kappa")])
def test_a_constant_is_caught_once_cut_below_what_is_attained(id, constant, sound, monkeypatch):
    attained = getattr(Constants(4, sound.options), constant) * sound.ledger.entries()[id].tightness
    for change, expected in ((1, set()), (-1, {id})):
        monkeypatch.setattr(Constants, constant, attained * (1 + fmpq(change, 10**12)))
        assert failures(short_run(scaling="xs")) == expected
