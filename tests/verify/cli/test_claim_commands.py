"""`symcone check` and `symcone search`."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

PRODUCT = "x, s in K => x*s in K"
MAIN = "import sys; from verify.cli import main; status = main(); {}sys.exit(status)"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("claim", "verdict", "status"),
    [
        ("x^2*(x*y) == x*(x^2*y)", "proved", 0),
        ("alpha > 0 => exp(alpha) - log(alpha) >= 23/10", "tested", 0),
        ("alpha < 3", "refuted", 1),
        ("alpha^2 < 0 => alpha > 0", "undecided", 3),
    ],
)
def test_each_verdict_has_its_exit_status(symcone, claim, verdict, status):
    outcome = symcone("check", claim, "--json")
    (result,) = outcome.json["results"]
    assert (outcome.status, result["verdict"], result["claim"]) == (status, verdict, claim)
    assert (result["witness"] is None) == (verdict != "refuted") and not outcome.err


def test_a_file_gets_the_worst_status_and_a_witness_file_for_each_claim(symcone, tmp_path):
    (tmp_path / "a.claims").write_text("yes: x^2 in K\nno: x in K\nvoid: r < 0 => r > 0\n")
    outcome = symcone("check", "a.claims", "--algebra", "R1", "--witness", "w.json")
    assert outcome.status == 1 and "3 claims: 1 proved, 1 refuted, 1 undecided" in outcome.out
    assert json.loads((tmp_path / "w-no.json").read_text())["values"] == {"x": ["-1"]}
    assert symcone("check", "a.claims", "--only", "yes").status == 0


def test_a_witness_is_written_in_each_form_and_read_back(symcone, tmp_path):
    files = [
        word for suffix in ("json", "tex", "py", "txt") for word in ("--witness", f"w.{suffix}")
    ]
    outcome = symcone("check", PRODUCT, "--algebra", "S2", *files, "--html", "page.html")
    assert max(map(len, outcome.out.splitlines())) <= 80
    assert "pmatrix" in (tmp_path / "w.tex").read_text()
    assert "✗" in (tmp_path / "page.html").read_text(encoding="utf-8")
    script = subprocess.run([sys.executable, "-I", "-S", "w.py"], capture_output=True, check=True)
    assert b"confirmed in exact arithmetic" in script.stdout
    assert symcone("check", PRODUCT, "--at", "w.json").status == 1
    assert symcone("check", "x, s in K => inner(x, s) >= 0", "--at", "w.json").status == 0


def test_all_that_json_printed_serves_as_a_point(symcone, tmp_path):
    (tmp_path / "out.json").write_text(symcone("check", "alpha != 3", "--json").out)
    assert "alpha = 3" in symcone("check", "alpha != 3", "--at", "out.json").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["check", "x + 1 == x"], "column 3"),
        (["check", PRODUCT, "--algebra", "O4"], "O4"),
        (["check", PRODUCT, "--witness", "w.pdf"], "a witness goes to"),
        (["check", PRODUCT, "--html", "absent/page.html"], "does not exist"),
        (["check", PRODUCT, "--at", "mine.json", "--html", "mine.json"], "something else"),
        (["check", "mine.json", "--witness", "mine.json"], "something else"),
        (["search", PRODUCT, "--checkpoint", "new.json", "--witness", "new.json"], "something"),
        (["search", PRODUCT, "--checkpoint", "mine.json"], "not a checkpoint"),
        (["search", PRODUCT, "--time", "0"], "positive"),
        (["search", PRODUCT, "--time", "nan"], "positive"),
        (["search", PRODUCT, "--workers", "2", "--scheduler", "unused"], "not both"),
    ],
)
def test_bad_input_gets_one_line_and_costs_no_file(symcone, tmp_path, arguments, cause):
    (tmp_path / "mine.json").write_text("{}")
    outcome = symcone(*arguments)
    assert outcome.status == 2 and cause in outcome.err and outcome.err.count("\n") == 1
    assert (tmp_path / "mine.json").read_text() == "{}"


def test_search_says_how_to_replay_it_and_marks_a_guess(symcone):
    claim, term = "0 < alpha < 1 => alpha > 0", "alpha*(1 - alpha)"
    outcome = symcone("search", claim, "--maximize", term, "--units", 1, "--workers", 1)
    assert outcome.status == 0 and "--units 1 replays" in outcome.out
    assert "at least 0.250000000000000" in outcome.out
    assert "a guess, not proved: 1/4" in outcome.out


def test_a_simple_identity_loads_nothing_slow(pytestconfig):
    program = MAIN.format("print(*sys.modules); ")
    command = [sys.executable, "-c", program, "check", "x^2*(x*y) == x*(x^2*y)"]
    done = subprocess.run(command, capture_output=True, check=True, cwd=pytestconfig.rootpath)
    slow = {"sympy", "scipy", "z3", "matplotlib", "jinja2", "hypothesis", "distributed"}
    assert not slow & set(done.stdout.decode(errors="replace").split())


@pytest.mark.skipif(os.name != "posix", reason="it signals a process group")
def test_ctrl_c_ends_the_workers_quietly_and_the_same_search_resumes(
    symcone, tmp_path, pytestconfig
):
    words = ["search", "x^2 in K", "--algebra", "R2", "--json"]
    command = [sys.executable, "-c", MAIN.format(""), *words, "--time", "600", "--workers", "2"]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, **options) as child:
        try:
            while child.poll() is None and not list(tmp_path.glob("cache/symcone/*.json")):
                time.sleep(0.02)
            os.killpg(child.pid, signal.SIGINT)
            out, err = child.communicate(timeout=120)
        finally:
            child.kill()
    stopped = json.loads(out)
    assert (child.returncode, err, stopped["interrupted"]) == (3, b"", True)
    resumed = symcone(*words, "--units", stopped["units"] + 1, "--workers", 1)
    assert resumed.status == 0 and resumed.json["resumed_at"] > 0
