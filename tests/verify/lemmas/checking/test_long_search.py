"""A long search gives the same result however it is run, stopped or resumed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from algebras import InputError
from verify import long_search
from verify.support import executor
from verify.support.status import ExitStatus

SAMPLE = Path(__file__).parents[3] / "version1" / "search-checkpoint.json"
CLAIMS = """\
product: x, s in K, r <= 2 => x*s in K
weyl: r <= 2 => lmin(x + y) >= lmin(x) - norm2(y)
"""
UNITS = 14
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}


@pytest.fixture(scope="module")
def claims(tmp_path_factory):
    path = tmp_path_factory.mktemp("claims") / "two.claims"
    path.write_text(CLAIMS)
    return path


@pytest.fixture(scope="module")
def expected(claims):
    """That of one process, left alone."""
    results = outcome(long_search(claims, units=UNITS))
    assert [result["verdict"] for result in results] == ["refuted", "tested"]
    return results


def outcome(report):
    return report.to_json()["results"]


def at_unit(count, action):
    return lambda text, fraction: text.startswith(f"{count} units") and action()


def interrupt():
    raise KeyboardInterrupt


def test_the_number_of_workers_changes_nothing(claims, expected):
    assert outcome(long_search(claims, units=UNITS, workers=2)) == expected


def test_a_cluster_that_loses_a_worker_gives_the_same_result(claims, expected):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        before = client.run(os.getpid)

        def kill_the_busiest():
            held = {name: len(keys) for name, keys in client.has_what().items()}
            running = client.processing()
            victim = max(before, key=lambda name: len(running[name]) + held[name])
            assert running[victim] or held[victim]
            os.kill(before.pop(victim), getattr(signal, "SIGKILL", signal.SIGTERM))

        report = long_search(
            claims,
            units=UNITS,
            scheduler=cluster.scheduler_address,
            progress=at_unit(2, kill_the_busiest),
        )
    assert len(before) == 1
    assert report.units == UNITS and outcome(report) == expected


@pytest.mark.parametrize("limit", [None, 1000])
def test_a_search_that_loses_every_worker_ends_and_resumes(
    claims, expected, tmp_path, monkeypatch, limit
):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(executor, "_POLL_SECONDS", 0.05)
    options = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp"}
    with distributed.LocalCluster(**options, **LOOPBACK) as cluster:

        def lose():
            cluster.sync(cluster.workers[0].close)
            if limit:  # Only the executor sees the time run out.
                late = SimpleNamespace(monotonic=lambda: time.monotonic() + limit)
                monkeypatch.setattr(executor, "time", late)
            else:
                monkeypatch.setattr(executor, "_SECONDS_WITHOUT_WORKERS", 0.1)

        first = long_search(
            claims,
            time=limit,
            units=UNITS,
            scheduler=cluster.scheduler_address,
            checkpoint=tmp_path,
            progress=at_unit(2, lose),
        )
    assert first.interrupted and 2 <= first.units < UNITS
    assert "lost all its workers" in first.to_json()["cause"]
    second = long_search(claims, units=UNITS, checkpoint=tmp_path)
    assert second.resumed_at == first.units and outcome(second) == expected


DOOMED_CLUSTER = f"""
import os, sys, time
from distributed import LocalCluster

cluster = LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **{LOOPBACK!r}
)
print(cluster.scheduler_address, flush=True)
while cluster.scheduler.n_tasks < 8:
    time.sleep(0.02)
if sys.argv[1] == "closed":
    cluster.close()
os._exit(0)
"""


@pytest.mark.parametrize("fate", ["killed", "closed"])
def test_a_lost_scheduler_ends_the_search_without_a_traceback(claims, tmp_path, fate):
    pytest.importorskip("distributed")
    main = "import sys; from verify.cli import main; sys.exit(main())"
    start = [sys.executable, "-c", DOOMED_CLUSTER, fate]
    with subprocess.Popen(start, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as cluster:
        try:
            address = cluster.stdout.readline().decode().strip()
            assert address.startswith("tcp://127.0.0.1:")
            options = ["--only", "weyl", "--scheduler", address, "--checkpoint", tmp_path, "--json"]
            command = [sys.executable, "-c", main, "search", claims, *options]
            done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        finally:
            cluster.kill()
    assert (done.returncode, done.stderr) == (3, ""), done.stderr
    assert address in json.loads(done.stdout)["cause"]


def test_ctrl_c_reports_the_best_so_far_and_the_search_resumes(claims, expected, tmp_path):
    first = long_search(claims, units=UNITS, checkpoint=tmp_path, progress=at_unit(7, interrupt))
    assert (first.interrupted, first.units) == (True, 7)
    assert first.results[0].witness and first.checkpoint.parent == tmp_path
    second = long_search(claims, units=UNITS, checkpoint=tmp_path)
    assert second.resumed_at == 7 and outcome(second) == expected
    assert not list(tmp_path.iterdir())


def test_a_killed_search_resumes_from_what_was_on_disk(claims, expected, tmp_path):
    path, left = tmp_path / "search.json", tmp_path / "left.json"
    copy = at_unit(3, lambda: shutil.copy(path, left))
    long_search(claims, units=3, checkpoint=path, progress=copy)
    resumed = long_search(claims, units=UNITS, checkpoint=left)
    assert resumed.resumed_at > 0 and outcome(resumed) == expected


def test_an_interrupted_search_is_no_pass():
    report = long_search("x^2 in K", "R2", progress=at_unit(1, interrupt))
    assert report.exit_status is ExitStatus.UNDECIDED


def test_units_replay_a_timed_search_of_the_same_seed():
    timed = long_search("x^2 in K", "R2", seed=5, time=1e-9)
    assert timed.units == 1
    assert outcome(long_search("x^2 in K", "R2", seed=5, units=1)) == outcome(timed)
    assert outcome(long_search("x^2 in K", "R2", seed=6, units=1)) != outcome(timed)


def test_a_maximum_resumes_too(tmp_path):
    options = {"maximize": "alpha - alpha^3", "checkpoint": tmp_path / "peaks.json"}
    first = long_search("0 < alpha < 1 => alpha > 0", units=1, **options)
    again = long_search("0 < alpha < 1 => alpha > 0", units=1, **options)
    assert again.resumed_at == 1 and outcome(again) == outcome(first)


def resume_sample(claims, path, **changes):
    stored = {**json.loads(SAMPLE.read_text(encoding="utf-8")), **changes}
    path.write_text(json.dumps(stored))
    return stored, long_search(claims, units=7, checkpoint=path)


def test_the_version_1_sample_opens_whole(claims, tmp_path):
    stored, report = resume_sample(claims, tmp_path / "sample.json")
    assert report.resumed_at == 7
    assert json.loads((tmp_path / "sample.json").read_text()) == stored


def forged_surveys():
    surveys = json.loads(SAMPLE.read_text(encoding="utf-8"))["surveys"]
    values = surveys[0]["witness"]["values"]
    values["s"] = values["x"]
    return surveys


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "notes"}, "not a checkpoint"),
        ({"version": 2}, "another version"),
        ({"search": "0"}, "other claims"),
        ({"units": -1}, "damaged"),
        ({"surveys": []}, "damaged"),
        ({"surveys": forged_surveys()}, "damaged"),
    ],
)
def test_a_wrong_checkpoint_is_refused_and_left_alone(claims, tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        resume_sample(claims, tmp_path / "wrong.json", **changes)
    assert json.loads((tmp_path / "wrong.json").read_text()).items() >= changes.items()
