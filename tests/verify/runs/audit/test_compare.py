"""The numpy example against the reference, as it is and with slips seeded into its source."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from verify import audit_trajectory, compare_trajectories, load_problem, solve

PROBLEM = "planted:S3+E3+R1"
DOT = "u @ (self.weights * v)", "u @ v"
ONCE = '2 if kind == "E" else n', '1 if kind == "E" else n'
SEEDED = [
    ("svec-sqrt2", ("OFF_DIAGONAL = np.sqrt(2)", "OFF_DIAGONAL = 1")),
    ("other-triangle", ("np.triu_indices", "np.tril_indices")),
    ("second-order-factor", ('[2 if kind == "E" else 1 for', "[1 for")),
    ("second-order-factor", DOT),
    ("second-order-factor", ONCE),
    ("second-order-factor", DOT + ONCE),
    ("sign-of-y", ("unscale @ A.T", "-unscale @ A.T", "c - A.T @ y", "c + A.T @ y")),
    ("xs-sx-swapped", ('== "xs"', '== "XS"', '== "sx"', '== "xs"', "XS", "sx")),
    ("scaling", ('str(data["scaling"])', '"nt"')),
    ("sigma", ('data["sigma"]', "0.2")),
    ("step-length", ("return low", "return 0.999999 * low")),
    ("start", ('data["rho"]', "7")),
    ("direction", ("cone.L(st), cone.L(xt)", "cone.L(st), 2 * cone.L(xt)")),
    ("stalled", ("return low", "return 0")),
    ("inexact-direction", ("solve(system,", "solve(system + 1e-7 * np.eye(len(system)),")),
]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """The file of ten iterations, and its arrays."""
    folder, made = tmp_path_factory.mktemp("reference"), {}

    def make(scaling="xs"):
        path, arrays = folder / f"{scaling}.jsonl", folder / f"{scaling}.npz"
        if scaling not in made:
            settings = {"digits": 18, "max_iterations": 10, "ledger": False, "bound": False}
            solve(PROBLEM, scaling=scaling, output=path, exports=[arrays], **settings)
            made[scaling] = dict(np.load(arrays))
        return path, made[scaling]

    return make


@pytest.fixture
def ours(reference):
    """The reference's first iterates, in arrays that a test may change."""
    return {key: reference()[1][key][:5].copy() for key in "xsy"}


@pytest.fixture
def compare(reference, tmp_path):
    def run(arrays, scaling="xs", **options):
        np.savez(tmp_path / "mine.npz", **arrays)
        return compare_trajectories(reference(scaling)[0], tmp_path / "mine.npz", **options)

    return run


def names(comparison):
    return [cause.name for cause in comparison.causes]


@pytest.mark.parametrize("scaling", ["nt", "xs", "sx"])
def test_the_numpy_example_agrees_to_8_digits_for_ten_iterations(
    reference, compare, numpy_example, scaling
):
    comparison = compare(numpy_example()(reference(scaling)[1], 10), scaling)
    assert (comparison.verdict, len(comparison.rows), comparison.digits) == ("agrees", 11, 8)
    assert min(row.digits for row in comparison.rows) > 8


def test_the_numpy_example_imports_nothing_of_ours():
    source = (Path(__file__).parents[4] / "examples/numpy_iipm.py").read_text(encoding="utf-8")
    assert re.findall(r"^ *(?:import|from) (\w+)", source, re.M) == ["sys", "numpy"]


@pytest.mark.parametrize(("name", "pieces"), SEEDED, ids=[name for name, _ in SEEDED])
def test_a_slip_seeded_into_the_example_is_named(reference, compare, numpy_example, name, pieces):
    comparison = compare(numpy_example(*pieces)(reference()[1], 3))
    assert (names(comparison), comparison.verdict, comparison.exit_status) == ([name], "departs", 1)


@pytest.mark.parametrize(
    ("name", "keys", "columns", "change"),
    [
        ("svec-sqrt2", "xs", [1, 2, 4], lambda v: v / np.sqrt(2)),
        ("other-triangle", "xs", [2, 3], lambda v: v[:, ::-1]),
        ("second-order-factor", "s", [6, 7, 8], lambda v: 2 * v),
        ("sign-of-y", "y", slice(None), lambda v: -v),
    ],
)
def test_a_slip_in_the_output_alone_is_named_and_undone(ours, compare, name, keys, columns, change):
    for key in keys:
        ours[key][:, columns] = change(ours[key][:, columns])
    comparison = compare(ours)
    assert names(comparison) == [name] and "agree at every iterate" in comparison.notes[-1]


def test_drift_is_told_from_a_wrong_step_even_one_that_comes_later(
    reference, compare, numpy_example
):
    found = numpy_example()(reference()[1], 6)
    drift = compare(found, digits=16)
    assert (drift.verdict, names(drift), drift.exit_status) == ("drifts", ["rounding"], 0)
    assert drift.departure < 5 and all(row.step > 11 for row in drift.rows[1:])
    for values in found.values():
        values[6] = (values[5] + values[6]) / 2
    wrong = compare(found, digits=16)
    assert names(wrong) == ["step-length"] and "from iterate 5" in wrong.causes[0].text


def test_where_the_digits_cannot_judge_a_step_it_is_not_called_drift(tmp_path):
    path, arrays = tmp_path / "run.jsonl", tmp_path / "run.npz"
    solve("lmin-orthant", rho=1, eps="1e-6", digits=16, bound=False, output=path, exports=[arrays])
    found = {key: np.load(arrays)[key] for key in "xsy"}
    found["y"][-1] *= 2
    np.savez(arrays, **found)
    assert compare_trajectories(path, arrays).verdict == "departs"
    np.savez(arrays, **{key: np.float32(values) for key, values in found.items()})
    single = compare_trajectories(path, arrays)
    assert (single.verdict, names(single), single.exit_status) == ("undecided", ["unjudged"], 3)


def test_other_numbering_another_start_and_a_breakdown_are_named(ours, compare):
    assert names(compare({key: values[1:] for key, values in ours.items()})) == ["numbering"]
    start = {key: values[:1] / 8 for key, values in ours.items()}
    assert "--rho 125.0" in compare(start).causes[0].text
    assert "--start" in compare(start | {"y": start["y"] + 1}).causes[0].text
    ours["s"][3, 0] = np.inf
    comparison = compare(ours)
    assert (comparison.departure, names(comparison)) == (3, ["not-finite"])


def test_runs_on_different_problems_are_not_compared(symcone, reference, samples):
    outcome = symcone("compare", reference()[0], samples / "trajectory.jsonl")
    assert outcome.status == 2 and "another problem" in outcome.err


def full(vector):
    a, b, c, d, e, f = vector[:6] / np.sqrt([1, 2, 2, 1, 2, 1])
    return [[[a, b, c], [b, d, e], [c, e, f]], vector[6:9].tolist(), vector[9:].tolist()]


def cells(items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


def as_lines(path, rows, number=repr):
    text = "\n".join(json.dumps(row) for row in rows)
    path.write_text(re.sub(r"-?\d+\.\d+(e-?\d+)?", lambda word: number(float(word[0])), text))


def rows_of(arrays, form=np.ndarray.tolist):
    triples = zip(*arrays.values(), strict=True)
    return [{"x": form(x), "s": form(s), "y": y.tolist()} for x, s, y in triples]


FORMS = {
    "svec.jsonl": lambda path, own: as_lines(path, rows_of(own)),
    "blocks.jsonl": lambda path, own: as_lines(path, rows_of(own, full)),
    "printf.jsonl": lambda path, own: as_lines(path, rows_of(own), "{:+.30E}".format),
    "single.jsonl": lambda path, own: as_lines(
        path, rows_of(own), lambda v: repr(float(np.float32(v)))
    ),
    "rows.npz": lambda path, own: np.savez(path, **own),
    "single.npz": lambda path, own: np.savez(path, **{k: np.float32(v) for k, v in own.items()}),
    "columns.mat": lambda path, own: scipy.io.savemat(
        path, {k.upper(): v.T for k, v in own.items()}
    ),
    "cells.mat": lambda path, own: scipy.io.savemat(
        path,
        {key: cells([cells([*map(np.array, full(v))]) for v in own[key]]) for key in "xs"}
        | {"y": cells(list(own["y"]))},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_iterates_are_read_as_solvers_save_them(reference, ours, tmp_path, form):
    FORMS[form](path := tmp_path / form, {key: values[:3] for key, values in ours.items()})
    digits = 7 if "single" in form else 16
    assert min(r.digits for r in compare_trajectories(reference()[0], path).rows) >= digits - 1
    audit = audit_trajectory(path, load_problem(PROBLEM))
    assert (audit.verdict, audit.digits, len(audit.rows)) == ("passed", digits, 3)


def test_the_command_shows_the_digits_the_departure_and_the_cause(
    symcone, reference, ours, tmp_path
):
    np.savez(path := tmp_path / "mine.npz", **ours)
    assert "All 5 iterates agree to 8 digits" in symcone("compare", reference()[0], path).out
    np.savez(path, **ours | {"y": -ours["y"]})
    outcome = symcone("compare", reference()[0], path)
    assert outcome.status == 1 and max(map(len, outcome.out.splitlines())) <= 80
    assert "Iterate 1 is the first that departs" in outcome.out and "[sign-of-y]" in outcome.out
    document = symcone("compare", reference()[0], path, "--json").json
    assert (document["departure"], document["iterates"][1]["y"]) == (1, 0)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.jsonl", "", "is empty"),
        ("a.jsonl", '{"x": [1], "s": [1]}', "line 1: the key 'y' is missing"),
        ("a.jsonl", '{"x": [1], "s": [1], "y": [1, 2, 3, 4]}', "10 in svec layout or 13 in full"),
        ("a.jsonl", '{"x": [1], "s": [1], "y": [1]}', "4 constraints"),
        ("a.jsonl", '{"x": ["1,5"], "s": [1], "y": [1]}', "decimal point"),
        ("a.jsonl", "[1, 2]", "one JSON object"),
        ("a.jsonl", '{\n "x": [1]\n}', "one JSON object on each line"),
        ("a.npz", "text", "damaged"),
        ("a.mat", "text", "damaged"),
    ],
)
def test_bad_iterates_are_refused_in_one_line(symcone, reference, tmp_path, name, content, message):
    (path := tmp_path / name).write_text(content)
    for arguments in (("compare", reference()[0], path), ("audit", path, "--problem", PROBLEM)):
        outcome = symcone(*arguments)
        assert outcome.status == 2 and message in outcome.err and outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    ("key", "change", "clue"),
    [
        ("x", lambda old, new: 2 * old - new, "the primal residual is multiplied by 1."),
        ("x", lambda old, new: old, "the primal residual is multiplied by 1, not"),
        ("x", lambda old, new: new + np.eye(10)[0] * 50, "the primal residual is no multiple"),
        ("y", lambda old, new: new + 50, "the dual residual is no multiple"),
    ],
)
def test_a_wrong_direction_is_traced_to_its_linear_equation(ours, compare, key, change, clue):
    ours[key][1] = change(*ours[key][:2])
    (cause,) = compare({name: values[:2] for name, values in ours.items()}).causes
    assert cause.name == "direction" and clue in cause.text and cause.text.count("residual") == 1


@pytest.mark.parametrize(
    ("pieces", "clue"),
    [(dict(SEEDED)["direction"], "the third equation"), (('data["sigma"]', "0"), "has σ = 0, not")],
)
def test_a_fault_in_the_third_equation_is_told_as_such(
    reference, compare, numpy_example, pieces, clue
):
    (cause,) = compare(numpy_example(*pieces)(reference()[1], 3)).causes
    assert clue in cause.text


def test_a_start_alone_is_not_reported_as_a_run_that_agrees(symcone, reference, ours, tmp_path):
    np.savez(path := tmp_path / "mine.npz", **{key: values[:1] for key, values in ours.items()})
    assert "Only iterate 0 could be compared." in symcone("compare", reference()[0], path).out
