"""Problems from arrays, against the solvers whose arrays they are."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq
from scipy import sparse

from algebras import InputError, algebra
from verify.runs.formats.arrays import from_arrays, from_clarabel, from_cvxopt
from verify.runs.formats.conic.sparse import combination, element
from verify.runs.reference.solve import solve

QUICK = {"bits": 128, "eps": "1e-18", "ledger": False}


def assert_optimal_here(imported, theirs, value):
    """Their solution is ours too: both residuals and the gap vanish, at the same objective."""
    problem, (x, s, y) = imported.problem, imported.iterate(*theirs)
    primal = [
        element(x.algebra, a).inner(x) - b for a, b in zip(problem.rows, problem.b, strict=True)
    ]
    dual = element(x.algebra, combination(y, problem.rows)) + s - problem.c
    assert max(abs(float(v)) for v in [*primal, *dual.coords, x.inner(s)]) < 1e-5
    solution = solve(imported, **QUICK)
    assert float(solution.objective) == pytest.approx(value, abs=1e-5)
    assert [float(v) for v in solution.variables["x"]] == pytest.approx(list(theirs[0]), abs=1e-3)


def test_numpy_sympy_and_fractions_give_one_problem():
    expected = from_arrays("S2", [["1/2", 1], [1, 3]], [algebra("S2").one()], [1])
    half = Fraction(1, 2)
    for matrix in (np.array([[0.5, 1], [1, 3]]), sympy.Matrix([[half, 1], [1, 3]])):
        assert from_arrays("S2", matrix, np.eye(2)[None], np.ones(1)) == expected
    for a in (sympy.Matrix([[1, 2]]), sparse.csr_array([[1, 2]]), [[Fraction(1), "2"]]):
        problem = from_arrays("R2", [1, 0], a, [half], maximize=True)
        assert (problem.rows, problem.b, problem.sign) == (({0: 1, 1: 2},), (fmpq(1, 2),), -1)


def test_a_complex_matrix_has_its_least_eigenvalue():
    problem = from_arrays("H2", np.array([[2, 1j], [-1j, 2]]), [np.eye(2)], [1])
    assert float(solve(problem, **QUICK).objective) == pytest.approx(1, abs=1e-9)


def test_cvxopt_agrees():
    cvxopt = pytest.importorskip("cvxopt")
    random = np.random.default_rng(1)
    G = random.integers(-3, 4, (2 + 3 + 9, 4)).astype(float)  # Upper triangles hold rubbish.
    h = np.array([1, 2, 3, 1, 0, *(2 * np.eye(3)).flat], dtype=float)
    c, A, b = -G.T @ h + [0, 1, 0, 0], np.array([[1.0, 2, 0, -1]]), np.array([0.125])
    dims = {"l": 2, "q": [3], "s": [3]}
    c, G, h, A, b = map(cvxopt.matrix, (c, G, h, A, b))
    arguments = c, cvxopt.sparse(G), h, dims, A, b
    found = cvxopt.solvers.conelp(*arguments, options={"show_progress": False, "reltol": 1e-9})
    theirs = found["x"], found["s"], found["z"]
    assert_optimal_here(from_cvxopt(*arguments), theirs, found["primal objective"])


def test_clarabel_agrees():
    clarabel = pytest.importorskip("clarabel")
    random = np.random.default_rng(2)
    cones = [
        clarabel.PSDTriangleConeT(3),
        clarabel.ZeroConeT(1),
        clarabel.SecondOrderConeT(3),
        clarabel.NonnegativeConeT(2),
    ]
    A = sparse.csc_matrix(random.integers(-3, 4, (12, 4)).astype(float))
    b = np.array([1, 0.5, 1, 0, 0, 1, 0, 2, 1, 0, 1, 1])
    q, P = -A.T @ b, sparse.csc_matrix((4, 4))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    found = clarabel.DefaultSolver(P, q, A, b, cones, settings).solve()
    imported = from_clarabel(q, A, b, cones, P=P)
    assert_optimal_here(imported, (found.x, found.s, found.z), found.obj_val)

    with pytest.raises(InputError, match="ExponentialConeT is not supported"):
        from_clarabel(q, A, b, [clarabel.ExponentialConeT()])
    with pytest.raises(InputError, match="P must be zero"):
        from_clarabel(q, A, b, cones, P=np.eye(4))


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: from_arrays("R2", [1, 2], [[1, 2]], []), "1 rows in a, but 0"),
        (lambda: from_arrays("R2", [1, float("nan")]), "not a finite number"),
        (lambda: from_arrays("R1", [sympy.sqrt(2)]), "not a rational number"),
        (lambda: from_arrays("R2", algebra("E2").one()), "not of E2"),
        (lambda: from_cvxopt([1], [[1], [2]], [1]), r"G must have shape \(1, 1\)"),
        (lambda: from_cvxopt([1], [[1]], [1], {"s": [2]}), "describes 4 rows"),
    ],
)
def test_bad_arrays_are_named(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
