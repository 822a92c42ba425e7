"""CVXOPT's kernels against the test vectors."""

import math

import pytest

from verify import kernel_vectors

pytest.importorskip("cvxopt")

from examples import cvxopt_kernels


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
