"""Writing a run down: kills, resumption, and files that were there before."""

import subprocess
import sys

import pytest

from algebras import InputError
from verify import audit_trajectory, load_problem
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.parameters import Options
from verify.runs.reference.recording.run import recorded_run

PROBLEM = "planted:S2+R1"
SETTINGS = {"digits": 12, "rho": 20, "eps": "1e-3", "ledger": False, "bound": False}
KILLED = f"""
import os, sys
from verify import load_problem
from verify.runs.methods.parameters import Options
from verify.runs.reference.recording.run import recorded_run

def watch(step, twin):
    if step.iterate.k == 2:
        os._exit(9)

recorded_run(load_problem({PROBLEM!r}), Options(**{SETTINGS}), sys.argv[1], exact=True, watch=watch)
"""


def record(path, *, stop_at=None, exact=False, resume=False, problem=PROBLEM, **settings):
    def watch(step, twin):
        if step.iterate.k == stop_at:
            raise KeyboardInterrupt

    options = Options(**SETTINGS | settings)
    try:
        recorded_run(load_problem(problem), options, path, exact=exact, resume=resume, watch=watch)
    except KeyboardInterrupt:
        assert stop_at is not None
    return path.read_bytes()


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    return {exact: record(folder / f"{exact}.jsonl", exact=exact) for exact in (False, True)}


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_killed_run_leaves_a_valid_prefix_and_resumes_to_the_same_bytes(tmp_path, unbroken):
    path = tmp_path / "run.jsonl"
    assert subprocess.run([sys.executable, "-c", KILLED, path], timeout=300).returncode == 9
    audit = audit_trajectory(path)
    assert (audit.verdict, len(audit.rows)) == ("incomplete", 3)
    assert unbroken[True].startswith(path.read_bytes())
    assert record(path, exact=True, resume=True) == unbroken[True]
    assert names(tmp_path) == ["run.jsonl"]


@pytest.mark.parametrize("exact", [False, True])
def test_resuming_repeats_no_step(tmp_path, monkeypatch, unbroken, exact):
    path, taken, step = tmp_path / "run.jsonl", [], IIPM.step
    record(path, exact=exact, stop_at=0)
    record(path, exact=exact, stop_at=1, resume=True)
    monkeypatch.setattr(IIPM, "step", lambda self, at: taken.append(at.k) or step(self, at))
    assert record(path, exact=exact, resume=True) == unbroken[exact]
    assert min(taken) == 2


@pytest.mark.parametrize("damage", ["no checkpoint", "torn checkpoint", "torn header", "no file"])
def test_resuming_survives_whatever_the_kill_left(tmp_path, unbroken, damage):
    path, checkpoint = tmp_path / "run.jsonl", tmp_path / "run.jsonl.checkpoint"
    prefix = record(path, stop_at=2)
    path.write_bytes(prefix[: 30 if damage == "torn header" else -30])
    if damage == "torn checkpoint":
        checkpoint.write_bytes(checkpoint.read_bytes().replace(b"0x", b"0x1", 9)[:-40])
    elif damage != "torn header":
        (checkpoint if damage == "no checkpoint" else path).unlink()
    assert record(path, resume=True) == unbroken[False]


@pytest.mark.parametrize("other", [{"sigma": "1/5"}, {"exact": True}, {"problem": "lmin-spin"}])
def test_another_run_is_not_resumed(tmp_path, other):
    prefix = record(path := tmp_path / "run.jsonl", stop_at=0)
    with pytest.raises(InputError, match=f"differs from this one in '{next(iter(other))}'"):
        record(path, resume=True, **other)
    assert path.read_bytes() == prefix


def test_an_existing_file_stays_until_the_run_has_ended(tmp_path, unbroken):
    (path := tmp_path / "run.jsonl").write_bytes(b"precious")
    with pytest.raises(InputError):
        record(path, resume=True)
    assert record(path, stop_at=1) == b"precious"
    assert audit_trajectory(tmp_path / "run.jsonl.partial").verdict == "incomplete"
    assert record(path, resume=True) == unbroken[False] and names(tmp_path) == ["run.jsonl"]


@pytest.mark.parametrize("bad", [("--sigma", 2), ("--exact", "--bits", 99), ("--export", "a.txt")])
def test_a_refused_run_touches_nothing(symcone, tmp_path, bad):
    (path := tmp_path / "run.jsonl").write_bytes(b"precious")
    assert symcone("iipm", PROBLEM, "-o", path, *bad).status == 2
    assert path.read_bytes() == b"precious" and names(tmp_path) == ["run.jsonl"]


def test_a_trajectory_is_not_written_under_the_name_of_an_export(symcone, tmp_path):
    outcome = symcone("iipm", PROBLEM, "-o", tmp_path / "run.npz")
    assert outcome.status == 2 and "--export" in outcome.err and names(tmp_path) == []


@pytest.mark.parametrize(
    "settings",
    [
        {"step_lengths": "separate", "scaling": "xs"},
        {"bits": 200, "digits": None},
        {"sigma": "1/2", "beta": "0.51", "gamma": "0.999", "rho": 1, "max_iterations": 3},
        {"scaling": lambda x, s: s.sqrt()},
        {"backend": "mpmath", "max_iterations": 2},
        {"problem": "planted:R1", "eps": None, "rho": None},
    ],
)
def test_other_kinds_of_run_pass_the_audit(tmp_path, settings):
    record(tmp_path / "run.jsonl", **settings)
    assert audit_trajectory(tmp_path / "run.jsonl").verdict == "passed"


def test_a_run_without_a_step_leaves_the_audit_undecided(tmp_path):
    record(tmp_path / "run.jsonl", max_iterations=0)
    assert audit_trajectory(tmp_path / "run.jsonl").verdict == "undecided"


@pytest.mark.parametrize("name", ["a.cbf", "a.MPS", "a.dat-s", "a.dat-s.gz", "a.jsonl.gz"])
def test_a_trajectory_replaces_no_problem_file_and_poses_as_no_packed_one(symcone, tmp_path, name):
    (path := tmp_path / name).write_text("kept")
    outcome = symcone("iipm", "lmin-spin", "-o", path)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert path.read_text() == "kept" and names(tmp_path) == [name]
