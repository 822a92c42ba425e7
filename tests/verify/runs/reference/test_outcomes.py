"""Problems without an optimum. Certificates are checked again here, from their JSON."""

from fractions import Fraction

import pytest
import sympy
from flint import fmpq

from algebras import UncomputableError, algebra
from algebras.numbers import rational
from verify.runs.formats.arrays import from_arrays
from verify.runs.formats.conic.reduction import reduce
from verify.runs.formats.conic.sparse import combination, dot, element, nonzero
from verify.runs.formats.reading import parse_model
from verify.runs.reference.outcomes.certificates import Evidence
from verify.runs.reference.outcomes.diagnosis import Inquiry
from verify.runs.reference.solve import solve

QUICK = {"digits": 15, "ledger": False}
CBF = "VER|3|OBJSENSE|MIN|"


def parse(text):
    return parse_model(text.split("|"), "file")


def numbers(texts):
    return [Fraction(text) for text in (texts.values() if isinstance(texts, dict) else texts)]


def assert_farkas(problem, certificate):
    (found,) = certificate["infeasible"]
    y = [fmpq(v.numerator, v.denominator) for v in numbers(found["ray"]["y"])]
    assert found["form"] == "(P)" and dot(nonzero(problem.b), y) > 0
    assert (-element(problem.algebra, combination(y, problem.rows))).in_cone()


@pytest.mark.parametrize("name", ["R3", "E4", "S3", "H2", "Q2", "O3", "S2+E3+R1"])
def test_a_negative_trace_is_infeasible_in_every_algebra(name):
    e = algebra(name).one()
    problem = from_arrays(name, e, [e], [-1])
    solution = solve(problem, **QUICK)
    assert (solution.status, solution.exit_status, solution.objective) == ("infeasible", 1, None)
    assert_farkas(problem, solution.to_json()["certificate"])


@pytest.mark.parametrize("name", ["S3", "H2", "Q2", "O3", "H2+E3+R1"])
def test_points_and_rays_are_elements_in_their_json_form(name):
    cone = algebra(name)
    a = element(cone, {k: fmpq((-1) ** k * k) for k in range(cone.dim)})
    a -= cone.one() * (a.trace() / cone.rank)
    found = solve(from_arrays(cone, -cone.one(), [a], [5]), **QUICK).to_json()["certificate"]
    point, ray = (cone(found["unbounded"][key]["x"]) for key in ("point", "ray"))
    assert point.in_cone() and a.inner(point) == 5
    assert ray.in_cone() and a.inner(ray) == 0 < ray.trace()

    document = solve(from_arrays(cone, a, [cone.one()], [1]), digits=10, ledger=False).to_json()
    x, s = (cone(document["solution"][key]) for key in "xs")
    least = rational(document["objective"])
    assert abs(a.inner(x) - least) < fmpq(1, 1000) > abs(s.trace() + least * cone.rank)


def test_a_certificate_on_a_skew_face_is_found():
    # With u = (1, 2, 0) and v = (0, 1, 3), the only separator is uuᵀ + vvᵀ, of rank 2.
    u, v, w = sympy.Matrix([1, 2, 0]), sympy.Matrix([0, 1, 3]), sympy.Matrix([6, -3, 1])
    mixed = u * w.T + w * u.T
    problem = from_arrays("S3", sympy.eye(3), [u * u.T + v * v.T + mixed, mixed * 7], [-1, 0])
    assert_farkas(problem, solve(problem, **QUICK).to_json()["certificate"])


def test_an_infeasibility_far_below_float64_is_certified():
    problem = from_arrays("R3", [1, 1, 1], [[1, 1, 0], [1, 0, -1]], [1, 1 + Fraction(1, 10**20)])
    assert_farkas(problem, solve(problem, ledger=False).to_json()["certificate"])


def test_a_given_rho_stays_and_the_stall_is_explained():
    solution = solve(from_arrays("R2", [1, 1], [[1, 1]], [-1]), rho=5, **QUICK)
    assert (solution.status, solution.run.rho) == ("infeasible", 5)


def searched_sides(source, **settings):
    texts = set()
    solution = solve(source, progress=lambda text, done: texts.add(text), **QUICK, **settings)
    return solution, {side for side in ("(P)", "(D)") if f"deciding if {side} is feasible" in texts}


def test_slow_progress_alone_starts_no_search():
    solution, sides = searched_sides("planted:R3", gamma="1e-6", max_iterations=30)
    steps = solution.run.steps
    assert 2 * steps[15].mu > steps[0].mu and not sides


def test_the_dual_of_an_infeasible_problem_is_not_searched():
    solution, sides = searched_sides(from_arrays("R2", [1, 1], [[1, 1]], [-1]))
    assert (solution.status, sides) == ("infeasible", {"(P)"})


def test_unbounded_has_a_point_and_a_ray_in_the_files_columns():
    text = "OBJSENSE MAX|ROWS| N c| L r| E q|COLUMNS| a c 1 r 1| b r -2 q 1| d q -1| f r 1"
    solution = solve(parse(text + "|RHS| s r 3 q 5|BOUNDS| FR s b| UP s f 1|ENDATA"), **QUICK)
    found = solution.to_json()["certificate"]["unbounded"]
    assert solution.status == "unbounded"
    a, b, d, f = numbers(found["point"]["columns"])
    assert min(a, d, f) >= 0 and f <= 1 and a - 2 * b + f <= 3 and b - d == 5
    a, b, d, f = numbers(found["ray"]["columns"])
    assert a > 0 and d >= 0 and f == 0 and a - 2 * b <= 0 and b == d


def test_a_ray_without_a_feasible_point_is_not_unbounded():
    text = CBF + "VAR|2 2|F 1|L+ 1|CON|1 1|L= 1|OBJACOORD|1|0 1|ACOORD|1|0 1 1|BCOORD|1|0 1"
    solution = solve(parse(text), **QUICK)
    assert solution.status == "infeasible"
    certificate = solution.to_json()["certificate"]
    assert len(certificate["infeasible"]) == 2 and certificate["unbounded"] is None


def test_a_ray_beside_an_irrational_feasible_set_is_left_open():
    # x₁ ≥ √2 from [[x₁, 2], [2, 2x₁]], and x₁ ≤ √2 from [[2, x₁], [x₁, 1]].
    text = CBF + "VAR|2 1|F 2|PSDCON|2|2|2|OBJACOORD|1|0 1|HCOORD|3|0 1 0 0 1|0 1 1 1 2|1 1 1 0 1"
    solution = solve(parse(text + "|DCOORD|3|0 1 0 2|1 0 0 2|1 1 1 1"), **QUICK)
    assert (solution.status, solution.exit_status) == ("infeasible-or-unbounded", 1)


def test_a_matrix_inequality_is_infeasible_in_its_own_terms():
    # diag(x − 1, −x, 0) is never positive semidefinite.
    text = CBF + "VAR|1 1|F 1|PSDCON|1|3|HCOORD|2|0 0 0 0 1|0 0 1 1 -1|DCOORD|1|0 0 0 -1"
    (found,) = solve(parse(text), **QUICK).to_json()["certificate"]["infeasible"]
    ray = sympy.Matrix(found["ray"]["Y"])
    assert (found["side"], found["form"]) == ("the file's problem", "(D)")
    assert ray.is_positive_semidefinite and ray[0, 0] == ray[1, 1] > 0


def test_weak_infeasibility_has_no_certificate_and_gets_a_norm_bound():
    problem = from_arrays("S2", [[0, 0], [0, 0]], [[[1, 0], [0, 0]], [[0, 1], [1, 0]]], [0, 2])
    solution = solve(problem, rho=10, max_iterations=100, **QUICK)
    assert (solution.exit_status, solution.diagnosis, solution.variables) == (3, None, None)
    assert solution.run.norm_bound > 10


def test_a_feasible_problem_gets_no_certificate():
    problem = from_arrays("R3", [0, 0, 1], [[1, -1, 0], [0, 0, 1]], [0, 0])
    assert Inquiry(reduce(problem)).look(30) is None


@pytest.mark.parametrize(
    ("field", "right", "wrong"),
    [
        ("point", [2, 1], [[2, 0], [0, -1], [2]]),
        ("ray", [1, 1], [[0, 0], [-1, -1], [1, 1 + fmpq(1, 10**99)]]),
    ],
)
def test_false_evidence_cannot_be_built(field, right, wrong):
    model = reduce(from_arrays("R2", [-1, 0], [[1, -1]], [1])).model
    Evidence(model, **{field: list(map(fmpq, right))})
    for values in wrong:
        with pytest.raises(UncomputableError, match="exact check"):
            Evidence(model, **{field: list(map(fmpq, values))})
