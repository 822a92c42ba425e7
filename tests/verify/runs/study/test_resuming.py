import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from algebras import InputError
from verify import run_study

SMALL = {"family": "lp", "rank": "2,3", "scaling": "xs", "gamma": 0.9, "eps": "0.1,0.001"}
SEARCH = {"adversarial": True, "rank": 4, "eps": 0.01, "units": 9}
SAMPLE = Path(__file__).parents[3] / "version1" / "study-checkpoint.jsonl"
SAMPLED = [
    {**SMALL, "start": "infeasible", "instances": 1},
    {"adversarial": True, "rank": 2, "eps": 0.01, "units": 2},
]


def results(study):
    return {**study.to_json(), "reused": None}


def interrupt_at(count):
    def progress(text, fraction):
        if text.startswith(f"{count} of"):
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("settings", [SMALL, SEARCH])
def test_an_interrupted_study_goes_on_to_the_same_result(tmp_path, settings):
    with pytest.raises(KeyboardInterrupt):
        run_study(**settings, checkpoint=tmp_path, progress=interrupt_at(5))
    [path] = tmp_path.iterdir()
    with open(path, "a") as stream:
        stream.write('{"unit": "a line that was cut')
    resumed = run_study(**settings, checkpoint=tmp_path)
    assert resumed.reused >= 5 and results(resumed) == results(run_study(**settings))
    assert not path.exists()


def test_a_killed_command_resumes(symcone, tmp_path):
    words = ["study", "--family=lp", "--rank=4", "--eps=0.02", "--scaling=nt", "--workers=1"]
    launch = "import sys, verify.cli; verify.cli.main(sys.argv[1:])"
    path = tmp_path / "kept.jsonl"
    with subprocess.Popen([sys.executable, "-c", launch, *words, f"--checkpoint={path}"]) as child:
        while child.poll() is None and not (path.exists() and path.read_text().count("\n") > 2):
            time.sleep(0.01)
        child.kill()
    resumed = symcone(*words, "--checkpoint", path, "--json").json
    assert resumed["reused"] >= 2 and resumed["rows"] == symcone(*words, "--json").json["rows"]


def test_a_checkpoint_serves_only_the_runs_that_it_holds():
    run_study(**SMALL, instances=1, checkpoint="kept")
    assert run_study(**SMALL, instances=2, checkpoint="kept").reused == 4
    for change in ({"seed": 1}, {"sigma": 0.2}, {"digits": 7}, {"max_iterations": 1}):
        assert run_study(**SMALL, instances=1, checkpoint="kept", **change).reused == 0


def test_workers_do_not_change_the_result():
    assert results(run_study(**SEARCH, workers=2)) == results(run_study(**SEARCH))


def test_a_cluster_does_not_change_the_result():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        study = run_study(**SMALL, scheduler=cluster.scheduler_address)
    assert results(study) == results(run_study(**SMALL))


@pytest.mark.parametrize("settings", SAMPLED)
def test_a_version_1_checkpoint_still_serves_every_run(settings):
    study = run_study(**settings, checkpoint=shutil.copy(SAMPLE, "old.jsonl"))
    assert study.reused == study.plan.runs and results(study) == results(run_study(**settings))


def changed(**fields):
    def damage(lines):
        entry = json.loads(lines[1])
        entry["outcome"][0].update(fields)
        return [lines[0], json.dumps(entry)]

    return damage


DAMAGE = {
    "another file": (lambda lines: ["my notes"], "not the checkpoint of a study"),
    "a later version": (lambda lines: [lines[0].replace("1", "2")], "another version"),
    "not JSON": (lambda lines: [lines[0], "{", *lines[1:]], "line 2"),
    "a formula as a status": (changed(status="=1+1"), "line 2"),
    "markup as a number": (changed(max_t2="<b>"), "line 2"),
    "an unknown statement": (changed(broken=["lemma-0"]), "line 2"),
    "a negative count": (changed(iterations=-1), "line 2"),
    "a score for a run": (
        lambda lines: [lines[0], json.dumps({**json.loads(lines[1]), "outcome": 1.5})],
        "is damaged",
    ),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_damaged_checkpoint_is_refused_and_left_alone(kind):
    damage, message = DAMAGE[kind]
    text = "\n".join(damage(SAMPLE.read_text().splitlines())) + "\n"
    Path("damaged").write_text(text)
    with pytest.raises(InputError, match=message):
        run_study(**SAMPLED[0], checkpoint="damaged")
    assert Path("damaged").read_text() == text
