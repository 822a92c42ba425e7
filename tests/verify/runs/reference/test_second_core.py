"""The confirming run and the ledger change no bit in other processes, and leave none behind."""

import os
import signal
import sys

import pytest
from flint import fmpq

from verify.runs.examples import planted
from verify.runs.methods.ledger.relations import StepRelations
from verify.runs.methods.parameters import Options
from verify.runs.reference import second_core
from verify.runs.reference.recording.run import recorded_run
from verify.runs.reference.run import reference_run
from verify.runs.study.measuring import Solved, measure

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the second process is forked")

PROBLEM = planted("S3+E3+R2", 1).problem
QUICK = {"digits": 12, "ledger": False}


@pytest.fixture
def forks(monkeypatch):
    """Forks at once, and lists the processes. None may outlive the test."""
    pids, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: pids.append(fork()) or pids[-1])
    monkeypatch.setattr(second_core, "WORTH_A_PROCESS", 0)
    monkeypatch.setattr(second_core, "has_second_core", lambda: True)
    yield pids
    for pid in pids:
        with pytest.raises(ChildProcessError):
            os.waitpid(pid, os.WNOHANG)


def alone(monkeypatch, work):
    with monkeypatch.context() as patch:
        patch.setattr(second_core, "has_second_core", lambda: False)
        return work()


@pytest.mark.parametrize(
    "settings", [{}, {"backend": "mpmath", "max_iterations": 3}, {"step_lengths": "separate"}]
)
def test_both_ways_give_the_same_run(forks, monkeypatch, settings):
    options = Options(**QUICK, **settings)
    expected = alone(monkeypatch, lambda: reference_run(PROBLEM, options))
    assert not forks
    run = reference_run(PROBLEM, options)
    assert len(forks) == 1 and run.steps == expected.steps and run.summary == expected.summary


def test_a_recorded_run_needs_one_process_too(forks, monkeypatch, tmp_path):
    alone(monkeypatch, lambda: recorded_run(PROBLEM, Options(**QUICK), tmp_path / "one.jsonl"))
    recorded_run(PROBLEM, Options(**QUICK), tmp_path / "two.jsonl")
    assert len(forks) == 1
    assert (tmp_path / "one.jsonl").read_bytes() == (tmp_path / "two.jsonl").read_bytes()


def test_a_study_measures_the_same_on_steps_from_the_second_process(forks, monkeypatch):
    example = planted("S3+E3+R2", 1)
    arguments = Solved(example.problem, example.x, example.s), Options(**QUICK), [fmpq(1, 1000)]
    assert measure(*arguments) == alone(monkeypatch, lambda: measure(*arguments)) and forks


def test_the_run_goes_on_when_the_second_process_dies(forks, monkeypatch):
    options = Options(**QUICK)
    expected = alone(monkeypatch, lambda: reference_run(PROBLEM, options))
    steps = second_core._plain_steps

    def dying_once(method, iterate):
        if iterate.k == 1:
            os.kill(os.getpid(), signal.SIGKILL)
        yield from steps(method, iterate)

    monkeypatch.setattr(second_core, "_plain_steps", dying_once)
    assert reference_run(PROBLEM, options).steps == expected.steps and len(forks) == 2


def test_an_interrupt_ends_the_other_processes(forks, monkeypatch):
    monkeypatch.setattr(second_core, "WORTH_A_BATCH", 0)

    def interrupt(step, twin):
        if step.iterate.k == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        reference_run(PROBLEM, Options(digits=12), watch=interrupt)
    assert len(forks) == 3


def test_a_caller_s_own_rule_is_called_in_the_caller_s_process(forks):
    calls = []
    options = Options(step_lengths=lambda _, __, alpha: calls.append(1) or (alpha, alpha), **QUICK)
    run = reference_run(PROBLEM, options)
    assert not forks and len(calls) >= 2 * run.iterations


@pytest.mark.parametrize("fault", [None, "a check fails", "the process dies"])
def test_the_ledger_is_the_same_from_other_processes(forks, monkeypatch, fault):
    options, here, first = Options(digits=12, max_iterations=6), [], os.getpid()
    check = StepRelations.check

    def counted(self):
        here.append(k := self.step.iterate.k)
        if k == 3 and fault == "a check fails":
            self.page.at_most("eq-3.5", "2 ≤ 1", 2, 1)
        if k == 3 and fault == "the process dies" and os.getpid() != first:
            os.kill(os.getpid(), signal.SIGKILL)
        return check(self)

    monkeypatch.setattr(StepRelations, "check", counted)
    expected = alone(monkeypatch, lambda: reference_run(PROBLEM, options))
    here.clear()
    monkeypatch.setattr(second_core, "WORTH_A_BATCH", 0)
    ledger = reference_run(PROBLEM, options).ledger
    assert ledger == expected.ledger and ledger.holds == (fault != "a check fails")
    assert here == ([0, 3] if fault == "the process dies" else [0])
