"""What does not pass, at what digits a file is judged, and the block of a slip."""

import numpy as np
import pytest

from verify import audit_trajectory, compare_trajectories, load_problem, solve

PROBLEM = "planted:S3+E3+S2"
WAYS = [{}, {"method": "mine"}, {"like": "cvxopt"}]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The file and the arrays of the paper's run, and of CVXOPT's."""
    folder, made = tmp_path_factory.mktemp("runs"), {}
    for like, settings in ((None, {"ledger": False, "bound": False}), ("cvxopt", {})):
        path, arrays = folder / f"{like}.jsonl", folder / f"{like}.npz"
        solve(
            PROBLEM,
            like=like,
            digits=17,
            max_iterations=5,
            output=path,
            exports=[arrays],
            **settings,
        )
        made[like] = path, dict(np.load(arrays))
    return made


@pytest.fixture
def sound(runs):
    return {key: runs["cvxopt"][1][key].copy() for key in "xsy"}


@pytest.fixture
def judge(tmp_path):
    def run(arrays, **options):
        np.savez(tmp_path / "mine.npz", **arrays)
        return audit_trajectory(tmp_path / "mine.npz", load_problem(PROBLEM), **options)

    return run


def as_text(arrays, formats):
    """JSON Lines, with `formats(key, k)` for the numbers of each vector."""
    return [
        {key: [formats(key, k) % value for value in arrays[key][k]] for key in "xsy"}
        for k in range(len(arrays["x"]))
    ]


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_only_the_sound_run_passes(judge, sound, way):
    assert judge(sound, **way).verdict == "passed"
    alone = judge({key: values[:1] * 1e6 for key, values in sound.items()}, **way)
    assert (alone.verdict, alone.exit_status) == ("undecided", 3)
    still = judge({key: values[[1] * 4] for key, values in sound.items()}, **way)
    assert (still.verdict, still.exit_status) == ("undecided", 3)
    stuck = judge({key: values[[0, 1, 1, 1, 1]] for key, values in sound.items()}, **way)
    assert stuck.verdict == "undecided"
    turned = judge(sound | {"y": -sound["y"]}, **way)
    assert turned.verdict == "failed" and [slip.name for slip in turned.slips] == ["sign-of-y"]


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("k", [0, 3, 5])
def test_one_garbage_point_does_not_pass(judge, sound, way, k):
    sound["y"][k] += 2e6
    verdict = judge(sound, **way).verdict
    # A wild start is the method's own business, if its steps are excused.
    assert verdict == ("passed" if k == 0 and "method" in way else "failed")


def test_excused_steps_must_lead_somewhere(judge, sound, symcone, tmp_path):
    skipping = {key: values[::2] for key, values in sound.items()}
    assert judge(skipping).verdict == "failed"
    assert judge(skipping, method="mine").excused == [0, 1]
    text = symcone("audit", tmp_path / "mine.npz", "--problem", PROBLEM, "--method", "mine").out
    assert text.split("\n\n")[-1].startswith("Not checked: 2 of 2 steps")
    backwards = judge({key: values[::-1] for key, values in skipping.items()}, method="mine")
    assert {f.check for f in backwards.failures} == {"progress"}
    assert "μ does not fall" in " ".join(f.text for f in backwards.failures)
    skipping["y"][-1] += 0.1
    (lagging,) = judge(skipping, method="mine").failures
    assert "the dual residual does not follow μ" in lagging.text


def test_a_preset_and_an_excuse_do_not_go_together(symcone, runs):
    outcome = symcone("audit", runs[None][0], "--like", "sdpa", "--method", "mine")
    assert outcome.status == 2 and "one of the two" in outcome.err


@pytest.mark.parametrize(
    ("formats", "digits"),
    [
        (lambda key, k: "%.3e", [4] * 6),
        (lambda key, k: "%.9g" if key == "s" else "%r", [9] * 6),
        (lambda key, k: "%.16e" if k < 3 else "%.7e", [16] * 3 + [8] * 3),
        (lambda key, k: "%.7e" if k < 3 else "%.16e", [8] * 3 + [16] * 3),
    ],
)
def test_numbers_are_judged_at_the_digits_that_they_have(runs, sound, write_lines, formats, digits):
    lists = {key: values.tolist() for key, values in sound.items()}
    path = write_lines(as_text(lists, formats))
    for like in (None, "cvxopt"):
        audit = audit_trajectory(path, load_problem(PROBLEM), like=like)
        assert [row.digits for row in audit.rows] == digits and audit.digits == min(digits)
        assert audit.verdict == "passed" and audit.explained[0] == 0
    assert compare_trajectories(runs["cvxopt"][0], path).exit_status == 0


def test_arrays_are_judged_at_their_shortest(judge, sound):
    single = sound["s"].astype(np.float32)
    for s in (single, single.astype(float)):
        audit = judge(sound | {"s": s})
        assert (audit.verdict, audit.digits) == ("passed", 7)


def test_what_lies_outside_as_written_is_not_said_to_be_in_the_cone(write_lines, symcone):
    problem = {"format": "symcone-problem", "version": 1, "algebra": "R2", "c": [1, 1]}
    header = {"problem": problem | {"a": [[1, 1]], "b": [1]}}

    def audited(entry):
        point = {"x": ["1.234e0", entry], "s": ["1.111e-9", "2.222e0"], "y": ["1.001e0"]}
        return write_lines([header, point])

    (row,) = audit_trajectory(audited("-1.234e-5")).rows
    assert row.mu < 0 and (row.x_in_cone, row.s_in_cone, row.digits) == (None, True, 4)
    assert "yes" not in symcone("audit", audited("-1.234e-5")).out
    assert [f.check for f in audit_trajectory(audited("-1.234e-1")).failures] == ["cone"]


def test_a_slip_in_what_one_block_writes_names_it(judge, sound):
    sound["x"][:, 10] *= np.sqrt(2)
    (slip,) = judge(sound).slips
    assert slip.name == "svec-sqrt2" and "in block 3 (S2)" in slip.text


@pytest.mark.parametrize(
    ("rows", "name"), [(slice(6, 9), "block 2 (E3)"), (slice(0, 6), "block 1 (S3)")]
)
def test_a_slip_in_one_blocks_kernel_names_it(runs, judge, numpy_example, tmp_path, rows, name):
    factors = np.ones(12)
    factors[rows] = np.linspace(1.1, 1.3, rows.stop - rows.start)
    pieces = "cone.L(st), cone.L(xt)", f"cone.L(st), np.diag({factors.tolist()}) @ cone.L(xt)"
    audit = judge(numpy_example(*pieces)(runs[None][1], 3))
    assert audit.verdict == "failed" and name in audit.failures[0].text
    (cause,) = compare_trajectories(runs[None][0], tmp_path / "mine.npz").causes
    assert name in cause.text


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_run_that_stalls_does_not_pass_but_one_repeated_iterate_does(judge, sound, way):
    def ending(*last):
        return judge({key: values[[0, 1, 2, *last]] for key, values in sound.items()}, **way)

    assert ending(3, 3).verdict == "passed"
    assert (ending(3, 3, 3).verdict, ending(3, 3, 3).doubt) == (
        "undecided",
        "the run stalls at iterate 3",
    )


@pytest.mark.parametrize("digits", [2, 3, 4, 6])
def test_short_numbers_do_not_hide_the_sign_of_y(captured, shared, read_lines, audit, digits):
    def short(value, sign):
        if isinstance(value, list):
            return [short(own, sign) for own in value]
        return f"{sign * float(value):.{digits - 1}e}"

    header, *lines = read_lines(captured("cvxopt", shared / "problems/sdpa/truss4.dat-s"))
    turned = [{key: short(line[key], -1 if key == "y" else 1) for key in "xsy"} for line in lines]
    assert all(audit([header, *turned], **way).verdict != "passed" for way in WAYS)


def test_steps_that_the_digits_hide_must_lead_somewhere(sound, write_lines):
    def verdict(order):
        lists = {key: values[order].tolist() for key, values in sound.items()}
        path = write_lines(as_text(lists, lambda key, k: "%.3e"))
        return audit_trajectory(path, load_problem(PROBLEM)).verdict

    assert verdict([0, 1, 2, 3, 4, 5]) == "passed"
    assert verdict([0, 1, 2, 3, 4, 5, 0]) != "passed"


def test_a_residual_may_not_leap_below_a_wild_start(judge, sound):
    sound["y"][0] += 1e6
    sound["y"][4] += 2e6
    assert "the dual residual jumps" in judge(sound, method="mine").failures[0].text
