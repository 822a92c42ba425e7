"""Real solvers: the iterates of CVXOPT and Clarabel, and CVXOPT's kernels."""

import math

import pytest

from verify import audit_trajectory, kernel_vectors, solve
from verify.runs.examples import planted
from verify.runs.trajectories.iterates import Iterates

pytest.importorskip("cvxopt")
pytest.importorskip("clarabel")

from examples import clients, cvxopt_kernels


@pytest.mark.parametrize(("client", "name"), [("cvxopt", "CVXOPT"), ("clarabel", "Clarabel")])
def test_the_audit_says_what_applies_to_a_homogeneous_method(symcone, tmp_path, client, name):
    own, path = planted("S3+E3+R2"), tmp_path / "iterates.jsonl"
    clients.write_iterates(client, own.problem, path)
    *_, last = Iterates(path)
    assert float(own.problem.c.inner(last.x)) == pytest.approx(float(own.optimum), abs=1e-5)

    audit = audit_trajectory(path)
    assert audit.verdict == "passed" and len(audit.rows) > 4 and audit.slips == []
    assert all(0 < row.centrality < 1 for row in audit.rows)
    assert max(audit.rows[-1].primal_residual, audit.rows[-1].dual_residual) * 10**6 < 1
    assert not any(row.step.scalings for row in audit.rows[:3])
    said = " ".join(symcone("audit", path).out.split())
    assert f"{name} (homogeneous embedding), whose steps are not the paper's" in said

    solve(own.problem, digits=16, max_iterations=2, output=tmp_path / "ours.jsonl", bound=False)
    causes = symcone("compare", tmp_path / "ours.jsonl", path, "--json").json["causes"]
    assert [cause["name"] for cause in causes] == ["other-method"]


def test_cvxopts_kernels_keep_their_digits_on_easy_cases_and_notice_a_wrong_answer():
    cases = kernel_vectors(["R3", "E3", "S3"], list(cvxopt_kernels.KERNELS)).to_json()["cases"]
    easy = [case for case in cases if case["kind"] in ("generic", "clustered")]
    kept = [(case, cvxopt_kernels.digits_kept(case)) for case in easy]
    kept = [(case, digits) for case, digits in kept if digits is not None]
    assert len(kept) == 32
    for case, digits in kept:
        assert digits > 13 - math.log10(case["condition"]), case["name"]
    assert cvxopt_kernels.digits_kept(easy[0] | {"answer": easy[1]["answer"]}) < 1
    assert len(cvxopt_kernels.table(cases).splitlines()) == 7
