import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import symcone

cp = pytest.importorskip("cvxpy")

TIGHT = {"solver": "CLARABEL", "tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}


def linear():
    x = cp.Variable(3)
    return cp.Problem(cp.Maximize(x @ [3, 2, 1] + 10), [cp.sum(x) == 4, x >= 0, x[0] <= 1.5])


def second_order():
    x, t = cp.Variable(2), cp.Variable()
    return cp.Problem(cp.Minimize(t - 2), [cp.SOC(t, x - [3, 4]), x @ [3, 4] == 0])


def several_cones():
    x = cp.Variable((2, 3))
    cones = cp.SOC(np.array([1.0, 2.0]), x, axis=1)
    return cp.Problem(
        cp.Maximize(cp.sum(cp.multiply(x, np.array([[1, 2, 2], [0, 3, 4]])))), [cones]
    )


def semidefinite():
    x = cp.Variable((2, 2), symmetric=True)
    cost = cp.trace(np.array([[1, 2], [2, -2]]) @ x)
    return cp.Problem(cp.Maximize(cost - 7), [x >> 0, cp.trace(x) == 1])


def unsymmetric():
    x = cp.Variable()
    return cp.Problem(cp.Maximize(x), [np.eye(2) + x * np.array([[0, 4], [0, 0]]) >> 0])


OPTIMA = {linear: 19.5, second_order: 3, several_cones: 13, semidefinite: -5, unsymmetric: 0.5}


def numbers(problem):
    duals = [own.value for c in problem.constraints for own in c.dual_variables]
    return np.concatenate([np.ravel(own) for own in [v.value for v in problem.variables()] + duals])


@pytest.mark.parametrize("build", OPTIMA)
def test_values_and_duals_are_clarabels(build):
    problem, solver = build(), symcone.CvxpySolver()
    problem.solve(**TIGHT)
    theirs = numbers(problem)
    assert problem.solve(solver=solver) == pytest.approx(OPTIMA[build], rel=1e-14)
    assert problem.status == "optimal" and problem.solution.opt_val == pytest.approx(OPTIMA[build])
    assert numbers(problem) == pytest.approx(theirs, abs=1e-5)
    result = solver.certification(problem)
    assert Fraction(result.lower) <= Fraction(OPTIMA[build]) <= Fraction(result.upper)
    assert Fraction(result.upper) - Fraction(result.lower) < 1e-28


@pytest.mark.parametrize("build", OPTIMA)
def test_another_solvers_answer_is_judged(build):
    problem = build()
    error = abs(problem.solve(solver="CLARABEL") / OPTIMA[build] - 1)
    result = symcone.certify(problem)
    assert result.status == "certified"
    assert Fraction(result.lower) <= Fraction(OPTIMA[build]) <= Fraction(result.upper)
    assert 6 <= result.right_digits <= -np.log10(error + 1e-17)
    assert all(abs(float(own)) < 1e-6 for own in result.to_json()["dimacs"])


def test_an_answer_to_other_parameters_is_shown_wrong():
    x, target = cp.Variable(2, nonneg=True), cp.Parameter(2, value=[-3, -4])
    problem = cp.Problem(cp.Minimize(cp.norm(x - target)))
    problem.solve(solver="CLARABEL")
    assert symcone.certify(problem).status == "certified"
    target.value = [-5, -12]
    result = symcone.certify(problem)
    assert (result.status, result.right_digits) == ("wrong-solution", 0)
    assert Fraction(result.lower) <= 13 <= Fraction(result.upper)


def test_the_exact_point_is_at_hand():
    x, y = cp.Variable((2, 2), PSD=True), cp.Variable(bounds=[1, 2])
    problem = cp.Problem(cp.Maximize(x[0, 1] - y), [cp.diag(x) == [1, 2]])
    solver = symcone.CvxpySolver(digits=50)
    problem.solve(solver=solver)
    exact = solver.exact_value(problem, x)
    assert exact[1, 1] == 2 and 0 <= 2 - exact[1, 0] ** 2 < 1e-49
    assert 0 <= solver.exact_value(problem, y) - 1 < 1e-49
    problem.solve(solver="CLARABEL")
    with pytest.raises(symcone.InputError, match="not last solved"):
        solver.certification(problem)


def test_a_complex_problem():
    x = cp.Variable((2, 2), hermitian=True)
    cost = cp.real(cp.trace(np.array([[2, 1j], [-1j, 2]]) @ x))
    problem = cp.Problem(cp.Minimize(cost), [x >> 0, cp.trace(x) == 1])
    assert problem.solve(solver=symcone.CvxpySolver()) == pytest.approx(1, rel=1e-14)
    assert symcone.certify(problem).right_digits >= 14


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
def test_statuses_without_an_optimum(sense):
    x = cp.Variable(2)
    for constraints, status in (
        ([cp.norm(x) <= 1, x[0] >= 2], "infeasible"),
        ([x[0] == 1, x[0] == 2], "infeasible"),
        ([x[1] >= 1], "unbounded"),
    ):
        problem = cp.Problem(sense(x[0]), constraints)
        value = problem.solve(solver="CLARABEL")
        assert (problem.solve(solver=symcone.CvxpySolver()), problem.status) == (value, status)
        assert symcone.certify(problem).status == status


@pytest.mark.parametrize(("last", "status"), [(0.7, "optimal"), (0.7 + 1e-13, "infeasible")])
def test_supplies_and_demands_need_balance_only_up_to_rounding(last, status):
    flow = cp.Variable((2, 3), nonneg=True)
    balance = [cp.sum(flow, axis=1) == [0.3, 0.7], cp.sum(flow, axis=0) == [0.1, 0.2, last]]
    problem = cp.Problem(cp.Maximize(flow[0, 2] + flow[1, 0]), balance)
    value = problem.solve(solver=symcone.CvxpySolver())
    assert problem.status == status
    if status == "optimal":
        assert value == pytest.approx(0.4, rel=1e-14)
        assert "but for rounding" in " ".join(symcone.certify(problem).to_json()["reduction"])


@pytest.mark.parametrize("build", [linear, second_order, semidefinite])
@pytest.mark.parametrize("solver", ["CVXOPT", "CLARABEL"])
def test_an_imported_problem_takes_what_its_solver_returned(build, solver):
    package = pytest.importorskip(solver.lower())
    data, chain, _ = (problem := build()).get_problem_data(solver)
    if solver == "CVXOPT":
        dims = {"l": data["dims"].nonneg, "q": data["dims"].soc, "s": data["dims"].psd}
        c, g, h, a, b = (
            package.matrix(own.toarray() if hasattr(own, "toarray") else own)
            for own in map(data.get, "cGhAb")
        )
        imported = symcone.from_cvxopt(c, g, h, dims, a, b)
        returned = package.solvers.conelp(c, g, h, dims, a, b, options={"show_progress": False})
    else:
        from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import dims_to_solver_cones

        cones = dims_to_solver_cones(data["dims"])
        imported = symcone.from_clarabel(data["c"], data["A"], data["b"], cones)
        returned = chain.solve_via_data(problem, data)
    result = symcone.certify(imported, returned, digits=12)
    assert result.status == "certified" and result.right_digits >= 5
    assert all(abs(float(own)) < 1e-5 for own in result.to_json()["dimacs"])


def test_solve_and_from_cvxopt_take_what_cvxpy_has():
    assert abs(Fraction(symcone.solve(semidefinite(), digits=20).objective) + 5) < 1e-10
    pytest.importorskip("cvxopt")
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import dims_to_solver_dict

    data = second_order().get_problem_data("CVXOPT")[0]
    for dims in (data["dims"], dims_to_solver_dict(data["dims"])):
        imported = symcone.from_cvxopt(data["c"], data["G"], data["h"], dims, data["A"], data["b"])
        result = symcone.certify(imported)
        assert Fraction(result.lower) <= 5 <= Fraction(result.upper)


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        (lambda x: cp.Minimize(cp.exp(x) - x), "not symmetric"),
        (lambda x: cp.Maximize(cp.abs(x)), "DCP"),
        (lambda x: cp.Minimize(cp.abs(x - cp.Variable(integer=True))), "integer"),
        (lambda x: cp.Minimize(cp.abs(x - cp.Parameter())), "unspecified parameters"),
    ],
)
def test_what_is_out_of_reach_is_named(objective, cause):
    with pytest.raises(symcone.InputError, match=cause):
        symcone.certify(cp.Problem(objective(cp.Variable())))


def test_without_the_extra_only_the_solver_is_missing():
    program = "import sys; sys.modules['cvxpy'] = None; from symcone import CvxpySolver as S; S()"
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ran.stderr.splitlines()[-1].endswith("pip install 'symcone[cvxpy]'")
