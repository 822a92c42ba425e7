import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from algebras import Reals, algebra
from algebras.domains.rationals import QQ
from verify.runs.audit.iterates.geometry import Geometry
from verify.runs.audit.vectors.answers import answer, condition
from verify.runs.audit.vectors.inputs import KINDS
from verify.runs.audit.vectors.kernels import KERNELS
from verify.runs.audit.vectors.suite import kernel_vectors
from verify.runs.formats.conic.sparse import nonzero
from verify.runs.problem import Problem
from verify.runs.trajectories.fields import leaves
from verify.runs.trajectories.linear import Constraints, size

MP = mpmath.MPContext()
MP.dps = 150


@pytest.fixture(scope="module")
def cases():
    return kernel_vectors(["S3", "H2+E3+R1"], seed=3).cases


def test_inputs_are_float64_numbers_as_written(cases):
    assert {(case.kernel, case.kind) for case in cases} == {(k, d) for k in KERNELS for d in KINDS}
    for case in cases:
        for word in leaves(list(case.to_json()["inputs"].values())):
            assert Fraction(word) == Fraction(float(word))


def by_mpmath(kernel, x, s=None, d=None):
    """Matrix formulas that share nothing with the algebras."""

    def power(matrix, exponent):
        values, vectors = MP.eigsy(matrix)
        return vectors * MP.diag([value**exponent for value in values]) * vectors.T

    def spectrum(matrix):
        return sorted(MP.eigsy(matrix, eigvals_only=True), reverse=True)

    if kernel == "nt-point":
        root = power(s, -0.5)
        w = root * power(root**-1 * x * root**-1, 0.5) * root
        v = power(w, -0.5) * x * power(w, -0.5)
        return {"w": w, "v": v, "v_eigenvalues": spectrum(v)}
    return {
        "product": lambda: {"z": (x * d + d * x) / 2},
        "inverse": lambda: {"z": x**-1},
        "sqrt": lambda: {"z": power(x, 0.5)},
        "eigenvalues": lambda: {"eigenvalues": spectrum(x)},
        "boundary-step": lambda: {
            "alpha": [-1 / spectrum(power(x, -0.5) * d * power(x, -0.5))[-1]]
        },
    }[kernel]()


def test_answers_are_correctly_rounded(cases):
    skipped = ("inverse-product", "newton")
    own = [
        c.to_json() for c in cases if c.algebra.name == "S3" and not c.kernel.startswith(skipped)
    ]
    assert len(own) == 24
    for case in own:
        inputs = {name: MP.matrix(value) for name, value in case["inputs"].items()}
        for name, expected in by_mpmath(case["kernel"], **inputs).items():
            found = [float(word) for word in leaves(case["answer"][name])]
            assert found == [float(value) for value in expected], case["name"]


def test_the_inverse_product_is_exact(cases):
    for case in (case for case in cases if case.kernel == "inverse-product"):
        assert case.inputs["x"] * case.exact["z"] == case.inputs["d"]


@pytest.mark.parametrize("scaling", ["nt", "xs", "sx"])
def test_newton_directions_solve_the_scaled_equations_of_their_own_scaling_only(cases, scaling):
    for case in (c for c in cases if c.kernel == f"newton-{scaling}" and c.kind == "generic"):
        x, s, a, c, b, y, sigma = case.inputs.values()
        own = Constraints(Problem(x.algebra, c, tuple(map(nonzero, a.coords)), tuple(b)))
        dx, ds, dy = case.answer["dx"].to(QQ), case.answer["ds"].to(QQ), case.answer["dy"]
        assert size(own.primal_residual(x + dx)) * 10**12 < 1
        assert size(own.dual_residual(s + ds, y + QQ.array(dy.tolist()))) * 10**12 < 1
        geometry = Geometry(x, s, 20)
        for other in ("nt", "xs", "sx"):
            terms = geometry.third_equation(other, dx, ds)
            residual = sum(terms, x.algebra.one() * (-sigma[0] * geometry.mu))
            assert (size(residual.coords) * 10**12 < 1) == (other == scaling)


def test_the_hard_cases_are_hard(cases):
    for case in (case for case in cases if case.kernel == "inverse"):
        values = case.inputs["x"].to(Reals(60)).eigenvalues()
        spread = float(values[0] / values[-1])
        if case.kind == "near-boundary":
            assert spread > 6 and spread / 100 < case.condition < spread * 100
        elif case.kind == "clustered":
            assert spread < 1.001 and case.condition < 10


def test_a_tie_between_two_floats_goes_to_the_even_one():
    x = algebra("E2")([1, Fraction(1, 2**53)])
    assert answer(KERNELS["eigenvalues"], {"x": x}).rounded["eigenvalues"].tolist() == [
        1,
        1 - 2**-53,
    ]


def test_an_exact_zero_of_an_irrational_answer_is_zero():
    root = answer(KERNELS["sqrt"], {"x": algebra("S2")([[2, 0], [0, 3]])}).rounded["z"]
    assert root.coords.tolist() == [np.sqrt(2), np.sqrt(3), 0]


def test_the_condition_of_an_inverse_is_the_spread_of_the_spectrum():
    x = algebra("R2")([1, "1e-9"])
    assert 1e8 < condition(KERNELS["inverse"], {"x": x}, "seed") <= 1e9


def test_square_roots_on_the_albert_algebra_square_back():
    for case in kernel_vectors(["O3"], ["sqrt"]).cases:
        root, x = case.answer["z"].to(QQ), case.inputs["x"]
        assert size((root * root - x).coords) * 10**14 < size(x.coords)


def test_a_case_depends_on_its_name_and_the_seed_alone(symcone, cases, tmp_path):
    arguments = ["vectors", "--algebra", "S3", "--kernel", "sqrt", "--seed"]
    found = symcone(*arguments, 3, "--json").json
    assert found["cases"] == [c.to_json() for c in cases if c.name.startswith("sqrt/S3/")]
    assert "Wrote 4 cases" in symcone(*arguments, 4, "-o", tmp_path / "v.json").out
    assert json.loads((tmp_path / "v.json").read_text())["cases"] != found["cases"]


@pytest.mark.parametrize(
    "bad", [("--kernel", "exp"), ("--algebra", "S99"), ("--count", 0), ("-o", "no/where.json")]
)
def test_bad_requests_are_refused_in_one_line(symcone, bad):
    outcome = symcone("vectors", *bad)
    assert outcome.status == 2 and outcome.err.count("\n") == 1


def test_version_one_has_the_answers_of_today(samples):
    document = json.loads((samples / "vectors.json").read_text())
    assert (document["format"], document["version"]) == ("symcone-vectors", 1)
    assert len(document["cases"]) == 6
    for case in document["cases"]:
        cone, given = algebra(case["algebra"]), case["inputs"]
        inputs = {name: cone(given[name]) for name in given.keys() & {"x", "s", "c", "d"}}
        inputs |= {
            name: QQ.array(leaves(given[name])) for name in given.keys() & {"b", "y", "sigma"}
        }
        if "a" in given:
            inputs["a"] = inputs["x"].like(np.stack([cone(row).coords for row in given["a"]]))
        for name, value in answer(KERNELS[case["kernel"]], inputs).rounded.items():
            found = value if name == "dy" else value.to_numpy()
            assert found.tolist() == np.array(case["answer"][name], dtype=float).tolist()
