"""The audit and the comparison, on real solvers as they are and with bugs planted in CVXOPT."""

import inspect

import numpy as np
import pytest

from verify import (
    audit_trajectory,
    capture_iterates,
    compare_trajectories,
    from_arrays,
    load_problem,
    solve,
)

MIXED = "planted:S3+E4+R2"
FORMS = {"cvxopt": ("nt", "homogeneous"), "clarabel": ("nt", "homogeneous"), "sdpa": ("sx", "none")}
BUGS = {
    "corrector": ("blas.axpy(ws3, ds)", "blas.axpy(ws3, ds, alpha=0.5)"),
    "sigma": ("EXPON = 3", "EXPON = 2"),
    "tau-kappa": ("+= wkappa3 - ", "+= - "),
    "step-length": ("STEP = 0.99", "STEP = 0.95"),
    "residuals": ("1.0 - sigma", "1.0"),
    "kappa": ("tau, kappa = 1.0, 1.0", "tau, kappa = 1.0, 3.0"),
}
RUNS = [
    *((solver, "sdpa/truss1.dat-s") for solver in FORMS),
    *((solver, "mps/afiro.mps") for solver in FORMS),
    *((solver, "planted:E5+E3+R2") for solver in ("cvxopt", "clarabel")),
    ("sdpa", "mps/kb2.mps"),  # Here it stops reducing the dual residual.
    ("sdpa", "cbf/cbu_example4.cbf"),  # In these two a residual is mere noise, and grows.
    ("cvxopt", "planted:E2+E3+S1"),
]


@pytest.fixture
def altered(tmp_path, monkeypatch):
    """The first iterates of CVXOPT with one piece of its source replaced."""
    coneprog = pytest.importorskip("cvxopt.coneprog")

    def capture(old, new, **names):
        source = inspect.getsource(coneprog.conelp)
        assert old in source
        names |= vars(coneprog)
        exec(source.replace(old, new), names)
        monkeypatch.setattr("cvxopt.solvers.conelp", names["conelp"])
        capture_iterates("cvxopt", load_problem(MIXED), path := tmp_path / "altered.jsonl")
        path.write_text("".join(path.read_text().splitlines(keepends=True)[:5]))
        return path

    return capture


@pytest.fixture(scope="module")
def ideal(tmp_path_factory):
    path = tmp_path_factory.mktemp("ideal") / "cvxopt.jsonl"
    solve(MIXED, like="cvxopt", digits=20, max_iterations=6, output=path)
    return path


def plain(lines):
    return [lines[0], *({key: line[key] for key in "xsy"} for line in lines[1:])]


@pytest.mark.parametrize(("solver", "source"), RUNS)
def test_a_real_run_is_explained_with_and_without_its_preset(captured, request, solver, source):
    if "/" in source:
        source = request.getfixturevalue("shared") / "problems" / source
    path = captured(solver, source)
    hinted, unaided = audit_trajectory(path, like=solver), audit_trajectory(path)
    for audit in (hinted, unaided):
        assert (audit.verdict, audit.digits, audit.own_start) == ("passed", 16, False)
        assert len(audit.explained) >= 0.8 * audit.steps
    for known, found in zip(hinted.rows[:4], unaided.rows, strict=False):
        assert FORMS[solver][0] in found.step.scalings and found.step.embedding == FORMS[solver][1]
        for name in ("sigma", "alpha_p", "alpha_d", "corrector"):
            assert getattr(found.step, name) == pytest.approx(getattr(known.step, name), abs=1e-5)


def test_the_fitted_values_are_those_inside_the_solver(altered):
    seen = {}
    line = "xaxpy(dx, x, alpha = step)"
    path = altered(line, f"{line}; seen[iters] = sigma, step", seen=seen)
    for row in audit_trajectory(path).rows[:-1]:
        assert (row.step.sigma, row.step.alpha_p) == pytest.approx(seen[row.k], abs=1e-6)


@pytest.mark.parametrize("part", BUGS)
def test_a_planted_bug_is_named(altered, ideal, read_lines, write_lines, part):
    lines = read_lines(altered(*BUGS[part]))
    whole = write_lines(lines)
    assert [(f.k, f.check) for f in audit_trajectory(whole, like="cvxopt").failures] == [(0, part)]
    assert [cause.name for cause in compare_trajectories(ideal, whole).causes] == [part]
    if part != "kappa":
        without_start = write_lines(plain([lines[0], *lines[2:]]))
        assert [f.check for f in audit_trajectory(without_start, like="cvxopt").failures] == [part]


def test_the_text_names_the_part_and_the_exponent(altered, symcone):
    outcome = symcone("audit", altered(*BUGS["sigma"]), "--like", "cvxopt")
    assert outcome.status == 1 and max(map(len, outcome.out.splitlines())) <= 80
    assert "the exponent 2 in place of 3 [sigma]" in " ".join(outcome.out.split())


def test_an_authors_preset_passes_what_the_built_in_one_fails(altered):
    own = {"like": "cvxopt", "sigma": {"exponent": 2}}
    assert audit_trajectory(altered(*BUGS["sigma"]), like=own).verdict == "passed"


def test_without_a_preset_a_variant_is_named_and_nonsense_fails(altered):
    half = audit_trajectory(altered(*BUGS["corrector"]))
    assert half.verdict == "passed" and half.rows[1].step.corrector == pytest.approx(0.5)
    assert audit_trajectory(altered(*BUGS["tau-kappa"])).rows[0].step.tau_kappa == 0
    backwards = altered("blas.axpy(ws3, ds)", "blas.axpy(ws3, ds, alpha=-1.0)")
    assert "-1 times the corrector" in audit_trajectory(backwards).failures[0].text


@pytest.mark.parametrize("like", [None, "cvxopt"])
def test_a_slip_in_one_blocks_product_names_the_block(altered, like):
    line = "misc.sprod(ws3, dz, dims)"
    path = altered(line, f"{line}; ws3[indq[0] + 1 : indq[1]] *= 2")
    assert "block 2 (E4)" in audit_trajectory(path, like=like).failures[0].text


@pytest.mark.parametrize("like", [None, "cvxopt"])
def test_a_slip_that_reaches_the_predictor_is_traced_to_its_block(altered, like):
    line = "misc.ssqr(lmbdasq, lmbda, dims)"
    audit = audit_trajectory(altered(line, f"{line}; lmbdasq[indq[1]] *= 1.1"), like=like)
    assert audit.verdict == "failed"
    assert "block 1 (S3)" in " ".join([audit.failures[0].text, *audit.notes])


@pytest.mark.parametrize(
    ("like", "part"), [("clarabel", "second-order-factor"), ("sdpa", "embedding")]
)
def test_another_solvers_preset_does_not_pass(captured, like, part):
    assert part in [
        f.check for f in audit_trajectory(captured("cvxopt", MIXED), like=like).failures
    ]


@pytest.mark.parametrize("missing", [0, 1, 2])
def test_plain_iterates_need_no_tau_kappa_number_or_start(captured, read_lines, audit, missing):
    header, *lines = read_lines(captured("cvxopt", MIXED))
    for like in (None, "cvxopt"):
        result = audit(plain([header, *lines[missing:]]), like=like)
        assert result.verdict == "passed" and len(result.explained) == len(lines) - missing - 1


@pytest.mark.parametrize("saved", [(), ("tau",), ("tau", "kappa")])
def test_an_embeddings_own_variables_are_divided_by_tau(
    captured, ideal, read_lines, tmp_path, saved
):
    steps = solve(MIXED, like="cvxopt", digits=17, max_iterations=4).to_json()["steps"]
    arrays = {key: np.array([float(step[key]) for step in steps]) for key in ("tau", "kappa")}
    for key in "xsy":
        lines = read_lines(captured("cvxopt", MIXED))[1:5]
        rows = [np.hstack([np.ravel(np.array(b, float)) for b in line[key]]) for line in lines]
        arrays[key] = np.array(rows) * arrays["tau"][:, None]
    np.savez(path := tmp_path / "raw.npz", **{key: arrays[key] for key in (*"xsy", *saved)})
    audit = audit_trajectory(path, load_problem(MIXED), like="cvxopt")
    assert (audit.verdict, len(audit.explained), bool(audit.notes)) == ("passed", 3, not saved)
    assert compare_trajectories(ideal, path).verdict == "agrees"


def test_another_start_is_no_failure_but_is_said_first(altered, symcone):
    outcome = symcone("audit", altered("a = 1.0 + ts", "a = 2.0 + ts"), "--like", "cvxopt")
    assert outcome.status == 0
    assert outcome.out.split("\n\n")[-1].startswith("Not checked: the start")


def test_a_comparison_takes_the_preset_from_the_reference_or_from_like(captured, ideal, tmp_path):
    assert compare_trajectories(ideal, captured("cvxopt", MIXED)).verdict == "agrees"
    assert compare_trajectories(ideal, captured("cvxopt", MIXED), digits=16).verdict == "drifts"
    assert compare_trajectories(ideal, captured("clarabel", MIXED)).verdict == "departs"
    assert (
        compare_trajectories(ideal, captured("clarabel", MIXED), like="clarabel").exit_status == 0
    )


def test_a_correct_sdpa_run_is_no_wrong_direction(captured, read_lines, write_lines, tmp_path):
    source, papers = "planted:R2+S3+S1", tmp_path / "papers.jsonl"
    solve(source, rho=100, scaling="sx", digits=16, max_iterations=3, bound=False, output=papers)
    path = captured("sdpa", source)
    for file in (path, write_lines(plain(read_lines(path))[1:])):
        assert [cause.name for cause in compare_trajectories(papers, file).causes] == [
            "other-method"
        ]
        assert compare_trajectories(papers, file, like="sdpa").exit_status == 0


def test_estimated_step_lengths_are_allowed_only_on_large_blocks(tmp_path):
    path, short = tmp_path / "run.jsonl", {"like": "sdpa", "step": {"fraction": "0.899"}}
    solve("planted:S3", like=short, digits=16, max_iterations=2, output=path)
    assert [f.check for f in audit_trajectory(path, like="sdpa").failures] == ["step-length"]
    audit = audit_trajectory(path, like={"like": "sdpa", "step": {"estimated_above": 2}})
    assert audit.verdict == "passed" and audit.estimated == [0, 1]


def test_a_solve_that_stops_refining_early_is_sound(tmp_path):
    """In its last steps on small programs, Clarabel is some 200 roundings from the exact step."""
    pytest.importorskip("clarabel")
    draw = np.random.default_rng(1).integers
    a = draw(-4, 5, (5, 6))
    c, b = 100 * (draw(1, 6, 6) + a.T @ draw(-3, 4, 5)), a @ draw(1, 6, 6)
    capture_iterates("clarabel", from_arrays("R6", c, a, b), path := tmp_path / "run.jsonl")
    assert audit_trajectory(path, like="clarabel").verdict == "passed"


@pytest.mark.parametrize(
    ("name", "like"), [("iterates", "clarabel"), ("trajectory-like", "cvxopt")]
)
def test_stored_files_still_pass(samples, name, like):
    assert audit_trajectory(samples / f"{name}.jsonl", like=like).verdict == "passed"
