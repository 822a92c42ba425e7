"""The trajectory file: its schema, and what people and accidents do to one."""

import codecs
import gzip
import json
import os
import random
import re
from importlib.resources import files

import jsonschema
import pytest

from verify import audit_trajectory, compare_trajectories, solve
from verify.runs.trajectories.reading import End, Trajectory

SCHEMA = json.loads((files("verify.runs.trajectories") / "trajectory.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)


@pytest.fixture
def exact(samples):
    return samples / "trajectory-exact.jsonl"


@pytest.mark.parametrize("name", ["trajectory.jsonl", "trajectory-exact.jsonl"])
def test_version_one_opens_whole(samples, read_lines, name):
    trajectory = Trajectory(samples / name)
    header, (*_, end) = trajectory.header, trajectory.entries()
    assert (header.problem.algebra.name, header.problem.sign, header.rho) == ("S2+E3", -1, 10)
    assert isinstance(end.item, End) and (end.item.status, end.item.iterations) == ("converged", 2)
    first, second, last = trajectory.records()
    assert (first.mu, first.move.condition, second.move.alpha) == (100, "neighbourhood", 1)
    assert (last.phi_p, last.move) == (0, None)
    for line in read_lines(samples / name, digests=True):
        VALIDATOR.validate(line)


@pytest.mark.parametrize("settings", [{"digits": 8}, {"digits": 8, "exact": True}, {"bits": 64}])
def test_what_is_written_today_fits_the_schema(tmp_path, read_lines, settings):
    path = tmp_path / "run.jsonl"
    solve("planted:H2+R1", output=path, max_iterations=1, ledger=False, bound=False, **settings)
    lines = read_lines(path, digests=True)
    assert [line["type"] for line in lines] == ["header", "iterate", "iterate", "end"]
    for line in lines:
        VALIDATOR.validate(line)
        assert line.keys() <= SCHEMA["$defs"][line["type"]]["properties"].keys()


@pytest.mark.parametrize("change", [{"mu": 0.5}, {"x": []}, {"condition": "luck"}, {"k": -1}])
def test_the_schema_rejects_a_wrong_record(exact, read_lines, change):
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert not VALIDATOR.is_valid(read_lines(exact)[1] | change)


def digit_changes(line, source):
    """For each key, copies of a record's text with one digit changed: its last, and another."""
    for member in re.finditer(r'"(\w+)":(.*?)(?=,"[a-z_]+":|}$)', line):
        places = [i for i in range(*member.span(2)) if line[i].isdigit()]
        for place in {*places[-1:], *source.sample(places, min(1, len(places)))}:
            digit = str((int(line[place]) + source.choice([1, 9])) % 10)
            yield member[1], line[:place] + digit + line[place + 1 :]


@pytest.mark.parametrize("k", [0, 1, 2])
def test_any_changed_digit_is_laid_at_its_iterate_by_mathematics_alone(exact, tmp_path, k):
    lines, path = exact.read_text().splitlines(), tmp_path / "changed.jsonl"
    changes = list(digit_changes(lines[k + 1], random.Random(k)))
    assert len({key for key, _ in changes}) >= 10
    for key, line in changes:
        path.write_text("\n".join([*lines[: k + 1], line, *lines[k + 2 :]]))
        failures = audit_trajectory(path).failures
        reasoned = [failure for failure in failures if failure.check != "digest"]
        assert failures[0].k == k, key
        assert key == "digest" or reasoned[0].k == k, key


def test_the_command_names_the_changed_iterate_and_exits_with_one(symcone, exact, tmp_path):
    passed = symcone("audit", exact)
    assert passed.status == 0 and "Passed" in passed.out and "at least  -6.22" in passed.out
    path = tmp_path / "changed.jsonl"
    path.write_text(exact.read_text().replace('"5.12432200', '"5.12432201'))
    outcome = symcone("audit", path)
    assert outcome.status == 1 and "FAILED, first at iterate 1." in outcome.out
    assert "at least" not in outcome.out
    assert max(map(len, (passed.out + outcome.out).splitlines())) <= 80
    assert symcone("audit", path, "--json").json["failures"][0]["k"] == 1


@pytest.mark.parametrize("keep", [0.3, 0.6, "header", "all but the end", -5])
def test_a_truncated_file_is_incomplete(symcone, exact, tmp_path, keep):
    data = exact.read_bytes()
    ends = {
        "header": data.index(b"\n") + 1,
        "all but the end": data.rindex(b'{"type":"end"'),
        -5: -5,
    }
    (tmp_path / "cut.jsonl").write_bytes(data[: ends.get(keep) or int(len(data) * keep)])
    outcome = symcone("audit", tmp_path / "cut.jsonl")
    assert outcome.status == 3 and "incomplete" in outcome.out and "at least" not in outcome.out


def test_an_unknown_type_of_line_is_bad_input(symcone, exact, tmp_path):
    (tmp_path / "bad.jsonl").write_text(exact.read_text().replace('"end"', '"end."'))
    outcome = symcone("audit", tmp_path / "bad.jsonl")
    assert outcome.status == 2 and "line 5: 'type' must be one of" in outcome.err


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_a_pipe_is_refused_and_not_half_read(symcone, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    outcome = symcone("audit", tmp_path / "pipe")
    assert outcome.status == 2 and "save it first" in outcome.err


def test_rubbish_after_the_end_is_a_failure(exact, tmp_path):
    (tmp_path / "more.jsonl").write_bytes(exact.read_bytes() + b"{rubbish")
    assert audit_trajectory(tmp_path / "more.jsonl").verdict == "failed"


SAVED = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf and blank lines": lambda text: ("\n" + text).replace("\n", "\r\n \r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace('",', '",\t').replace('":', '" :\t').encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "upper case": lambda text: text.upper().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "code page": lambda text: text.replace('"name":"', '"name":"Größe ').encode("cp1252"),
    "fortran": lambda text: re.sub(r'"(-?\d+\.\d+)"', r'"\1D+00"', text).encode(),
    "bare fortran": lambda text: re.sub(r'"(-?\d+\.\d+)"', r"\1D+00", text).encode(),
    "one array": lambda text: json.dumps([*map(json.loads, text.splitlines())], indent=1).encode(),
    "sorted keys": lambda text: "\n".join(
        json.dumps(json.loads(line), sort_keys=True) for line in text.splitlines()
    ).encode(),
}


@pytest.mark.parametrize("variant", SAVED)
def test_a_file_saved_anew_gives_the_same_result(exact, read_lines, tmp_path, variant):
    header, *records, _ = read_lines(exact)
    bare = [{"problem": header["problem"]}, *({key: r[key] for key in "xsy"} for r in records)]
    clean, saved = tmp_path / "clean.jsonl", tmp_path / "saved.jsonl"
    for text in (exact.read_text(), "\n".join(map(json.dumps, bare)) + "\n"):
        clean.write_text(text)
        saved.write_bytes(SAVED[variant](text))
        assert audit_trajectory(saved).to_json() == audit_trajectory(clean).to_json()
        assert compare_trajectories(exact, saved) == compare_trajectories(exact, clean)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('trajectory","version":1', 'trajectory","version":2', "newer symcone"),
        ('"digits":12', '"digits":100000000', "digits"),
        ('"exact":true', '"exact":"yes"', "exact"),
        ('"gamma":"0.9"', '"gamma":"1"', "gamma"),
        ('"scaling":"nt"', '"scaling":"hkm"', "scaling"),
        ('"scaling":"nt"', '"scaling":"custom"', "exact file"),
        ('"bits":null', '"bits":64', "exact file"),
        ('"S2+E3"', '"S1000000000"', "limit"),
        ('"bits":null,', '"bits":', "bad JSON"),
    ],
)
def test_a_bad_header_is_bad_input(symcone, exact, tmp_path, old, new, message):
    (tmp_path / "bad.jsonl").write_text(exact.read_text().replace(old, new))
    outcome = symcone("audit", tmp_path / "bad.jsonl")
    assert outcome.status == 2 and message in outcome.err and "line 1" in outcome.err
