"""The audit of other people's iterates, and the explanation of their steps."""

from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq

from algebras import InputError, algebra
from algebras.numbers import rational
from tests.verify.runs.audit.orthant import Run
from verify import audit_trajectory, from_arrays, load_problem
from verify.runs.audit.iterates.explanation import _linear_gram, explain
from verify.runs.audit.iterates.geometry import Geometry
from verify.runs.trajectories.linear import Constraints
from verify.runs.trajectories.reading import Trajectory
from verify.runs.trajectories.records import Point

ANY = ("nt", "xs", "sx")


def bare(lines):
    return [lines[0], *({key: line[key] for key in "xsy"} for line in lines[1:-1])]


def test_the_papers_steps_pass(write_lines):
    run, seen = Run().step().step(), []
    result = audit_trajectory(write_lines(run.iterates()), progress=lambda t, _: seen.append(t))
    assert (result.verdict, result.kind, result.digits) == ("passed", "iterates", 12)
    assert result.slips == result.notes == result.unchecked == [] and seen[-1] == "iterate 2"
    for row, record in zip(result.rows, run.records, strict=False):
        assert row.step.scalings == ANY and row.step.misfit < 1e-10
        assert row.step.sigma == pytest.approx(0.1)
        assert row.step.alpha_p == row.step.alpha_d == pytest.approx(float(record["alpha"]))


@pytest.mark.parametrize(("name", "scaling"), [("trajectory", "xs"), ("trajectory-exact", "nt")])
def test_the_scaling_is_told_from_x_s_and_y(audit, samples, read_lines, name, scaling):
    result = audit(bare(read_lines(samples / f"{name}.jsonl")), digits=12)
    assert (result.kind, result.digits) == ("iterates", 12)
    assert [row.step and row.step.scalings for row in result.rows] == [ANY, (scaling,), None]


@pytest.mark.parametrize("sigma", [F(-1, 200), F(0), F(1, 3), F(1), F(201, 200)])
def test_sigma_and_separate_lengths_are_recovered(audit, sigma):
    run = Run(sigma=sigma, beta=F(2)).step(lengths=lambda _: (F(1, 5), F(1, 8)))
    step = audit(run.iterates()).rows[0].step
    assert (step.sigma, step.alpha_p, step.alpha_d) == pytest.approx(
        (float(sigma), 0.2, 0.125), abs=1e-8
    )


@pytest.mark.parametrize("lengths", [(F(1, 5), F(1, 5)), (F(1, 5), F(1, 8))])
@pytest.mark.parametrize("sigma", [F(-3, 200), F(203, 200)])
def test_sigma_lies_between_zero_and_one(faults, sigma, lengths):
    # From the central path, a step on the homogeneous embedding is a plain one with another σ.
    run = Run(sigma=sigma, beta=F(2), start=([4, 3], [3, 5], 0)).step(lengths=lambda _: lengths)
    assert faults(run.iterates()) == [(0, "step")]


@pytest.mark.parametrize("lengths", [(-1, -1), (-1, 1), (1, -1), (0, 1)])
def test_a_step_goes_forward_on_both_sides(faults, lengths):
    run = Run().step(lengths=lambda _: [F(length, 10) for length in lengths])
    assert faults(run.iterates()) == [(0, "step")]


def test_what_a_step_leaves_open_is_not_guessed(audit):
    still = audit(Run().step(lengths=lambda _: (0, 0)).iterates()).rows[0].step
    assert (still.scalings, still.sigma) == (ANY, None) and still.alpha_p == pytest.approx(0)
    # On the central path of a feasible pair, only α·(1 − σ) shows.
    central = Run(start=([1, 1], [1, 1], 0), b=F(3), c=(1, 1)).step()
    step = audit(central.iterates()).rows[0].step
    assert (step.scalings, step.sigma, step.alpha_p, step.alpha_d) == (ANY, None, None, None)


@pytest.mark.parametrize("error", ["primal", "dual"])
def test_an_error_in_an_equation_is_measured_against_the_digits(audit, error):
    def result(size, **options):
        return audit(Run().step().step(**{error: size}).iterates(), **options)

    assert result(F(1, 10**10)).verdict == "passed"
    wrong = result(F(1, 10**6))
    assert [(f.k, f.check) for f in wrong.failures] == [(1, "step")]
    assert wrong.rows[1].step.scalings == () and 1e-9 < wrong.rows[1].step.misfit < 1e-6
    assert wrong.slips == [] and "--method" in wrong.notes[0]
    assert result(F(1, 10**6), digits=8).verdict == "passed"


def test_a_step_is_explained_where_its_best_misfit_is_within_the_noise(samples):
    trajectory = Trajectory(samples / "trajectory.jsonl")
    _, point, after = (record.point for record in trajectory.records())
    after = replace(after, x=after.x * (1 + fmpq(1, 10**8)))
    given = Constraints(trajectory.header.problem), Geometry(point.x, point.s, 20), point, after
    misfit = explain(*given, fmpq(1, 10**15)).misfit
    assert 1e-11 < misfit < 1e-8
    assert explain(*given, rational(misfit * 1.01)).scalings == ("xs",)
    assert explain(*given, rational(misfit * 0.55)).scalings == ()


def test_another_method_needs_the_cone_and_no_explanation(audit):
    lines = Run().step().step(primal=F(1, 10)).iterates()
    named = audit(lines, method="Mehrotra")
    assert (named.verdict, named.method, named.notes) == ("passed", "Mehrotra", [])
    assert named.rows[1].step.scalings == ()
    lines[0]["method"] = "My Own"
    assert audit(lines).method == "My Own" and audit(lines, method="other").method == "other"
    lines[3]["x"][0] = "-1"
    assert audit(lines).verdict == "failed"


@pytest.mark.parametrize("key", ["x", "s"])
def test_an_iterate_outside_the_cone_is_named_and_not_stepped_from(audit, key):
    lines = Run().step().iterates()
    lines[1][key][0] = "-1"
    result = audit(lines)
    assert [(f.k, f.check, f.text[0]) for f in result.failures] == [(0, "cone", key)]
    assert result.rows[0].step is None and result.unchecked == result.notes == []


@pytest.mark.parametrize("value", ["0", "1e-10"])
def test_a_step_from_the_boundary_is_not_judged(audit, value):
    lines = Run().step().iterates()
    lines[1]["x"][0] = value
    assert (audit(lines).verdict, audit(lines).unchecked) == ("undecided", [0])


@pytest.mark.parametrize("k", [0, 1])
def test_a_number_that_is_not_finite_is_a_failure(audit, k):
    lines = Run().step().step().iterates()
    lines[k + 1]["y"] = [float("nan")]
    assert [(f.k, f.check) for f in audit(lines).failures] == [(k, "finite")]
    assert audit([lines[0], lines[k + 1]]).verdict == "failed"


def test_no_step_is_sought_across_a_gap_in_the_numbering(audit):
    lines = Run().step().step().iterates()
    result = audit([lines[0], lines[1], lines[3] | {"k": 2}])
    assert result.verdict == "undecided"
    assert [(row.k, row.step) for row in result.rows] == [(0, None), (2, None)]


def test_a_last_line_that_was_cut_short_makes_it_incomplete(write_lines):
    path = write_lines(Run().step().iterates())
    path.write_text(path.read_text()[:-9])
    assert audit_trajectory(path).verdict == "incomplete"


def test_a_slip_in_what_is_written_is_named(audit):
    lines = Run().step().step().iterates()
    for line in lines[1:]:
        line["y"] = [str(-F(line["y"][0]))]
    for method in (None, "mine"):
        result = audit(lines, method=method)
        assert [slip.name for slip in result.slips] == ["sign-of-y"] and result.notes == []
    assert result.to_json()["slips"][0]["name"] == "sign-of-y"


def test_a_slip_in_the_kernels_is_named(audit, samples, read_lines, numpy_example):
    problem = read_lines(samples / "trajectory.jsonl")[0]["problem"]
    data = {**np.load(samples / "arrays.npz"), "scaling": "nt"}
    found = numpy_example("OFF_DIAGONAL = np.sqrt(2)", "OFF_DIAGONAL = 1")(data, 2)
    lines = [{key: found[key][k].tolist() for key in "xsy"} for k in range(3)]
    (slip,) = audit([{"problem": problem}, *lines]).slips
    assert slip.name == "svec-sqrt2" and "x is 1/√2" in slip.text and "kernels" in slip.text
    # A step that is wrong for another reason is not taken for that slip.
    lines[2]["x"][0] *= 1.5
    assert audit([{"problem": problem}, *lines]).slips == []


def test_our_header_does_not_make_bare_iterates_ours(audit):
    lines = Run().step().lines()
    extra = [line | {"mu": "1"} for line in bare(lines)[1:]]
    assert audit([lines[0], *extra]).kind == "iterates"
    assert audit([lines[0], extra[0] | {"digest": "0"}]).kind == "exact"


def test_arrays_need_their_problem(samples, write_lines, read_lines, tmp_path):
    header = read_lines(samples / "trajectory.jsonl")[0]
    problem = load_problem(write_lines([header["problem"]], "problem.json"))
    assert audit_trajectory(samples / "arrays.npz", problem).rows[1].step.scalings == ("xs",)
    assert audit_trajectory(samples / "trajectory.jsonl", problem).verdict == "passed"
    with pytest.raises(InputError, match="--problem"):
        audit_trajectory(samples / "arrays.npz")
    with pytest.raises(InputError, match="load_problem"):
        audit_trajectory(samples / "arrays.npz", "problem.json")
    with pytest.raises(InputError, match="another problem"):
        audit_trajectory(write_lines(Run().lines()), problem)
    np.savez(tmp_path / "few.npz", x=np.ones((2, 5)), s=np.ones((2, 5)), y=np.ones((2, 2)))
    with pytest.raises(InputError, match="6 or 7 numbers"):
        audit_trajectory(tmp_path / "few.npz", problem)


@pytest.mark.parametrize("options", [{"digits": 5}, {"method": "mine"}])
def test_our_own_file_cannot_be_judged_more_leniently(audit, options):
    with pytest.raises(InputError, match="states its own"):
        audit(Run().lines(), **options)


def test_the_text_points_out_iterates_that_do_not_move(symcone, write_lines):
    lines = Run().step().iterates()
    assert "does not move" not in symcone("audit", write_lines(lines)).out
    text = symcone("audit", write_lines([*lines, lines[-1], lines[-1]])).out
    assert "From k = 1 to 2, the iterate does not move" in text and "-0.000" not in text


def test_rounding_in_a_step_is_judged_by_its_larger_end():
    """Between s = 10⁹·c and s = c, the dual residual changes by about the size of the larger."""
    plane = algebra("R2")
    constraints = Constraints(from_arrays(plane, [3, 1], [[1, 2]], [13]))
    y = np.array([fmpq(0)])
    large, small = (Point(0, plane.one(), plane([3, 1]) * factor, y) for factor in (10**9, 1))
    for ends in ((large, small), (small, large)):
        assert fmpq(1, 4) < _linear_gram(constraints, *ends)[1, 1] < 4
