"""`replay` and the program that it writes out, on a stored certificate and on forgeries of it."""

import ast
import json
import os
import subprocess
import sys

import pytest

from tests.verify.lemmas.kernel.corpus import SAMPLE
from tests.verify.lemmas.kernel.corpus.building import cite, document, have, theorem
from tests.verify.lemmas.kernel.corpus.files import GROWING
from verify.lemmas.kernel.checker.replay import MAX_BYTES
from verify.lemmas.kernel.standalone import checker_source

BY_Z3 = theorem("a^2 >= 0", have("a^2 >= 0", {"rule": "z3", "premises": ["a^2 < 0"]}))


def swap_the_claim(entries):
    entries["gap"]["conclusions"] = ["inner(x, s) > 0"]


def change_a_coefficient(entries):
    steps = json.dumps(entries["logarithm"]["proof"]["steps"])
    changed = steps.replace('"terms": [["1"', '"terms": [["7"')
    assert changed != steps
    entries["logarithm"]["proof"]["steps"] = json.loads(changed)


def drop_a_hypothesis(entries):
    entries["congruence"]["hypotheses"] = []


def cite_in_a_circle(entries):
    entries["sum-interior"]["proof"]["steps"].insert(0, cite("root", "x", "x"))


def invent_a_fact(entries):
    entries["gap"]["facts"] = {"self-dual.strict": "inner(x, y) >= 0"}
    entries["gap"]["proof"]["steps"] = [cite("self-dual.strict", "x", "s")]


def restate_a_fact(entries):
    entries["gap"]["name"] = "self-dual.pairing"


def forged(forgery):
    entries = {entry["name"]: entry for entry in json.loads(SAMPLE.read_bytes())["theorems"]}
    forgery(entries)
    return document(*entries.values())


@pytest.fixture
def stored(tmp_path):
    def store(content):
        (tmp_path / "proof.json").write_bytes(content)
        return tmp_path / "proof.json"

    return store


def test_a_certificate_of_version_1_is_accepted_whole(symcone):
    result = symcone("replay", SAMPLE, "--json")
    assert (result.status, result.json["verdict"], len(result.json["theorems"])) == (
        0,
        "accepted",
        22,
    )
    assert result.json["theorems"][0] == (
        "gap (in every algebra, element x, element s): x >= 0, s >= 0 => inner(x, s) >= 0"
    )
    assert "self-dual.pairing" in result.json["facts"]


@pytest.mark.parametrize(
    ("forgery", "place"),
    [
        (swap_the_claim, "gap"),
        (change_a_coefficient, "logarithm, step"),
        (drop_a_hypothesis, "congruence, step"),
        (cite_in_a_circle, "sum-interior, step 1"),
        (invent_a_fact, "gap, step 1"),
        (restate_a_fact, "self-dual.pairing"),
    ],
)
def test_a_forgery_is_rejected(forgery, place, symcone, stored):
    result = symcone("replay", stored(forged(forgery)))
    assert result.status == 1 and result.out.startswith(f"REJECTED: {place}")


def test_a_step_that_rests_on_z3_is_named(symcone, stored):
    result = symcone("replay", stored(document(BY_Z3)), "--json")
    assert (result.status, result.json["verdict"]) == (3, "undecided")
    assert result.json["unchecked"] == [{"rests_on": "z3", "step": "t, step 1.1"}]


@pytest.mark.parametrize("name", ["a power of a sum", "images doubled"])
def test_a_small_file_that_grows_is_refused_at_the_real_limit(name, symcone, stored):
    result = symcone("replay", stored(document(GROWING[name])))
    assert result.status == 2 and "theorem 1: past the limit" in result.err


def test_a_file_that_is_too_long_or_absent_is_refused(symcone, stored, tmp_path):
    os.truncate(path := stored(SAMPLE.read_bytes()), MAX_BYTES + 1)
    for name, cause in (path, "past the limit"), (tmp_path / "absent", "cannot read"):
        result = symcone("replay", name)
        assert result.status == 2 and cause in result.err and str(name) in result.err


def test_the_written_checker_needs_only_the_standard_library(symcone, stored, tmp_path):
    program = tmp_path / "checker.py"
    assert symcone("replay", "--checker", program).status == 0
    contents = [SAMPLE.read_bytes(), forged(swap_the_claim), b"{", document(BY_Z3)]
    for status, content in enumerate(contents):
        command = [sys.executable, "-I", "-S", program, stored(content)]
        ended = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
        ours = symcone("replay", command[-1])
        assert ended.returncode == ours.status == status
        assert ended.stdout == ours.out and "Traceback" not in ended.stderr


def test_the_checker_has_no_clock_no_chance_and_no_name_twice():
    body = ast.parse(checker_source()).body
    modules = {own.module for own in body if isinstance(own, ast.ImportFrom)}
    modules |= {own.names[0].name for own in body if isinstance(own, ast.Import)}
    assert modules == {
        *("collections", "collections.abc", "copy", "dataclasses", "fractions", "functools"),
        *("itertools", "json", "re", "sys", "typing", "weakref"),
    }
    names = [own.name for own in body if isinstance(own, ast.FunctionDef | ast.ClassDef)]
    targets = [own.targets[0] for own in body if isinstance(own, ast.Assign)]
    names += [part.id for own in targets for part in ast.walk(own) if isinstance(part, ast.Name)]
    assert len(names) == len(set(names))
