"""The reference point, the constants and the iteration bound, on problems worked by hand."""

from dataclasses import replace
from math import ceil, log, sqrt

import pytest
from flint import fmpq

from algebras import FlintReals, InputError, algebra
from algebras.domains.rationals import QQ
from algebras.numbers import rational
from verify.runs.examples import planted
from verify.runs.methods.iterate import Iterate, polynomial_start
from verify.runs.methods.ledger import reference_point
from verify.runs.methods.ledger.bound import Bound, iterations_for
from verify.runs.methods.ledger.entries import Ledger, Quantities
from verify.runs.methods.ledger.reference_point import LeastNorm, ReferencePoint, given_start
from verify.runs.methods.ledger.theory import Constants
from verify.runs.methods.parameters import Options, Parameters
from verify.runs.problem import Problem

R2 = algebra("R2")
CONSTANTS = Constants(2, Parameters(sigma="3/10", beta="4/5", gamma="13/20"))


def linear_program(c=(7, 1), rows=((1, 1),), b=(6,)):
    """By default u₀ = (3, 3), v₀ = (3, −3), x* = (0, 6) and s* = (6, 0)."""
    sparse = tuple({j: rational(a) for j, a in enumerate(row)} for row in rows)
    return Problem(R2, R2(list(c)), sparse, tuple(map(rational, b)))


def reference(start=None, problem=None, own_start=False):
    problem = problem or linear_program()
    start = start or polynomial_start(problem, 10)
    return ReferencePoint(problem, start, LeastNorm.of(problem), own_start)


def close(point, entries, bits=190):
    return all(abs(a - b) <= fmpq(1, 2**bits) for a, b in zip(point.coords, entries, strict=True))


def test_the_constants_are_the_papers():
    assert CONSTANTS.h_bound == fmpq(2, 5) + fmpq(9, 35)
    assert CONSTANTS.spread == fmpq(40, 7)
    assert CONSTANTS.step_factors == (fmpq(39, 940), fmpq(3, 10), fmpq(1, 2))
    assert CONSTANTS.chi(fmpq(5)) == CONSTANTS.h_bound + 10
    kappas = [Constants(3, Parameters(scaling=s)).kappa for s in ("nt", "xs", "sx", max)]
    assert kappas == [1, 30, 30, None]


def test_the_least_norm_point_is_the_projection(dense):
    problem = planted("S2+E3", seed=1).problem
    least = LeastNorm.of(problem)
    for found, expected in zip((least.u, least.v), dense(problem).least_norm(), strict=True):
        assert found.coords.astype(float) == pytest.approx(expected.coords)
    free = LeastNorm.of(linear_program(rows=(), b=()))
    assert (free.u, free.v) == (R2.zero(), R2([7, 1]))


@pytest.mark.parametrize("power", [15, 30, 100])
@pytest.mark.parametrize(("c", "b"), [((0, 0), fmpq(1, 3)), ((7, "1/3"), 0)])
def test_the_least_norm_point_is_accurate_however_close_the_rows(power, c, b):
    tiny = fmpq(1, 10**power)
    least = LeastNorm.of(linear_program(c, ((1, 1), (1, 1 + tiny)), (3 * b, 3 * b + b * tiny)))
    assert close(least.u, (2 * b, b)) and close(least.v, (0, 0), bits=188)


def test_dependent_rows_are_refused(monkeypatch):
    with pytest.raises(InputError, match="the 2 constraints have rank 1"):
        LeastNorm.of(linear_program(rows=((1, 1), (2, 2)), b=(1, 2)))
    monkeypatch.setattr(reference_point, "MAX_BITS", 512)
    with pytest.raises(InputError, match="too close to dependent"):
        LeastNorm.of(linear_program(rows=((1, 0), (1, "1e-100")), b=(1, 2)))


@pytest.mark.parametrize(
    ("u", "v", "rho"),
    [
        ((0, 0), ("1e-9", 0), 100),
        (("0.6", "0.8"), (0, 0), 100),
        ((0, 0), ("1.000001", 0), 1000),
        ((6, 8), (3, 0), 1000),
        ((3, 0), (6, "-8.001"), 10_000),
    ],
)
def test_the_default_rho_is_a_power_of_ten_a_hundred_times_the_norms(u, v, rho):
    assert LeastNorm(R2(list(u)), R2(list(v))).default_rho == rho


def test_the_reference_point_measures_the_start():
    point = reference()
    assert close(point.primal_excess, (7, 7)) and close(point.dual_excess, (7, 13))
    assert point.unmet == [] and float(point.overlap) == pytest.approx(140 / 200)
    limit = point.bracket_limit(R2([0, 6]), R2([5, 0]))
    assert float(limit) == pytest.approx(1 + (5 * 7 + 13 * 6 + 140) / 200)


@pytest.mark.parametrize(
    ("x", "s", "unmet"),
    [
        ((4, 40), (4, 40), []),
        (("3.000000000000000000000000000001", 9), (4, 4), []),
        ((3, 40), (4, 4), ["x₀ − u₀"]),
        (("2.9", 40), (4, 4), ["x₀ − u₀"]),
        ((4, 4), ("2.9", 1), ["s₀ − v₀"]),
        ((1, 1), (1, 1), ["x₀ − u₀", "s₀ − v₀"]),
    ],
)
def test_a_start_must_exceed_the_reference_point(x, s, unmet):
    point = reference(Iterate.first(R2(list(x)), R2(list(s)), [0]))
    assert point.unmet == [f"the start is too small: {name} is not in K" for name in unmet]


def test_a_feasible_start_is_its_own_reference_point():
    start = Iterate.first(R2([1, 5]), R2([8, 2]), [-1])
    own, polynomial = reference(start, own_start=True), reference(start)
    assert own.unmet == polynomial.unmet == [] and own.overlap == 0
    assert own.primal_excess == own.dual_excess == polynomial.primal_excess == R2.zero()
    assert close(polynomial.dual_excess, (5, 5))
    infeasible = reference(polynomial_start(linear_program(), 10), own_start=True)
    assert close(infeasible.primal_excess, (7, 7))


def later(x=(1000, 0), s=("1e-3", 2000), phi=("1/2", "1/4")):
    iterate = Iterate(5, R2(list(x)), R2(list(s)), QQ.array([0]), *map(rational, phi), fmpq(200))
    return iterate.to(FlintReals(bits=128))


def test_a_large_bracket_bounds_every_optimal_pair_from_below():
    # (bracket − 1 − 0.7)·200/(14 + 20), rounded down to three digits.
    point = reference()
    assert point.norm_bound(later()) == 51_400
    assert point.norm_bound(later((1, 1), (1, 1), ("1/2", 0))) == fmpq(105, 10)
    assert point.norm_bound(later((1, 1), (1, 1), (0, "1/4"))) == fmpq(47, 10)
    # A bracket of exactly 3.4 gives 10, and rounding must not be what reaches it.
    assert point.norm_bound(later((1, 1), (1, 1), (0, "0.34"))) == fmpq(999, 100)
    assert point.norm_bound(later((1, 1), (1, 1), (0, "0.34001"))) == 10


def test_the_norm_bound_scales_with_the_problem():
    problem = linear_program(c=("0.007", "0.001"), b=("0.006",))
    point, small = reference(polynomial_start(problem, "0.01"), problem), ("0.001", "0.001")
    assert point.norm_bound(later(small, small, ("1/2", 0))) == fmpq(105, 10_000)


def test_no_norm_bound_is_claimed_without_grounds():
    assert reference().norm_bound(later((1, 1), (1, 1), (0, "0.17"))) is None
    assert reference().norm_bound(later(phi=(0, 0))) is None
    assert reference().norm_bound(later(s=(0, 1))) is None
    assert reference(Iterate.first(R2([2, 40]), R2([9, 9]), [0])).norm_bound(later()) is None
    feasible = Iterate.first(R2([1, 5]), R2([8, 2]), [-1])
    assert reference(feasible, own_start=True).norm_bound(later()) is None


@pytest.mark.parametrize(
    ("start", "complaint"),
    [
        (5, r"a start is \(x, s, y\)"),
        ((R2.one(), R2.one()), r"a start is \(x, s, y\)"),
        (([1, 1], R2.one(), [0]), "x is not an element"),
        ((R2.one(), algebra("E2").one(), [0]), "s is not an element"),
        ((R2.one(), R2.one(), [0, 0]), "y has 2 entries, for 1 constraints"),
        ((R2([1, 0]), R2.one(), [0]), "x is not in the interior"),
        ((R2.one(), R2([1, -1]), [0]), "s is not in the interior"),
        ((R2([1, 2]), R2([1, 49]), [0]), r"outside N\(gamma\) for gamma 9/10: .* is 0.9798$"),
        ((R2([1, 1]), R2([1, "19." + "0" * 70 + "1"]), [0]), r"outside N\(gamma\).* is 0.9000$"),
        ((R2(["1e-40", 1]), R2(["1e40", 20]), [0]), r"outside N\(gamma\) for gamma 9/10$"),
    ],
)
def test_a_start_that_step_1_does_not_admit_is_refused(start, complaint):
    with pytest.raises(InputError, match=complaint):
        given_start(linear_program(), Options(start=start))


@pytest.mark.parametrize(
    ("x", "s"), [((2, 3), (3, 1)), ((2, 1), (1, 38)), (("1e-40", 1), ("1e40", 19))]
)
def test_a_start_is_admitted_up_to_the_very_boundary(x, s):
    x, s = R2(list(x)), R2(list(s))
    start = given_start(linear_program(), Options(start=(x, s, ["1/3"])))
    assert (start.x, start.s, list(start.y), start.initial_gap) == (x, s, [fmpq(1, 3)], x.inner(s))


def bound(constants=CONSTANTS, optimum=([0, 6], [5, 0]), rho=10):
    return Bound.of(constants, reference(), tuple(map(R2, optimum)), rho, fmpq(3), fmpq(1, 10**8))


XI = sqrt(2 / 0.35) * (1 + (5 * 7 + 13 * 6 + 140) / 200)
CHI = 1 - 0.6 + 0.09 / 0.35 + 2 * 0.7
OMEGA = (XI + sqrt(XI**2 + CHI)) ** 2
STEPS = [value / (OMEGA * sqrt(3)) for value in (0.65 * 0.3 / 2.35, 2 * 0.3, 2 * 0.5)]
H = 1 - 0.6 + 0.09 / 0.35
BETTER = H + 2 * XI * sqrt(H) + 2 * XI**2
TAU = 2 * 0.65 * 0.3 / (2.35 * BETTER)


def test_the_improved_bound_is_that_of_the_theorem():
    found = bound().improved
    assert [float(found.omega), float(found.tau)] == pytest.approx([BETTER, TAU], rel=1e-12)
    assert found.iterations == ceil(log(1e8) / (0.7 * TAU - H * TAU**2 / 4))


@pytest.mark.parametrize(
    ("choice", "rate"),
    [
        ({"step_lengths": "separate"}, 0.2 * TAU),
        ({"scaling": "sx", "step_lengths": "separate"}, 0.2 * TAU / sqrt(1 + 2 * 0.65 / 0.35)),
        ({"scaling": max, "step_lengths": "separate"}, 0.2 * TAU / sqrt(3)),
        ({"beta": "0.3000001"}, 0.6999999 * 4e-7 / H),
        ({"beta": "0.9999999"}, 1e-7 * 4 * 0.6999999 / H),
    ],
)
def test_the_improved_rate_follows_the_steps_the_scaling_and_beta(choice, rate):
    constants = Constants(2, replace(CONSTANTS.parameters, **choice))
    assert float(bound(constants).improved.rate) == pytest.approx(rate, rel=1e-9)


def test_from_a_feasible_start_the_improved_omega_is_that_of_3_12():
    point = reference(Iterate.first(R2([1, 5]), R2([8, 2]), [-1]), own_start=True)
    found = Bound.of(CONSTANTS, point, (R2([0, 6]), R2([6, 0])), None, fmpq(1), fmpq(1, 10))
    assert float(found.improved.omega) == pytest.approx(H)


def test_the_bound_is_the_papers():
    found = bound()
    named = found.psi, found.xi, found.chi, found.omega, found.kappa, found.alpha_star
    assert list(map(float, named)) == pytest.approx([0.6, XI, CHI, OMEGA, 3, STEPS[0]], rel=1e-12)
    assert found.iterations == ceil(log(1e8) / (0.2 * STEPS[0]))
    shown = {"omega": f"{OMEGA:.3f}", "kappa": "3.00000", "alpha_star": f"{STEPS[0]:.9f}"}
    assert found.to_json() == {"psi": "0.600000", **shown}
    assert bound(optimum=([0, 6], [9, 0])).to_json()["psi"] == "0.900000"
    assert bound(rho=None).to_json() == {"psi": None, **shown}


def test_alpha_star_is_the_least_of_the_three_steps():
    found = bound(Constants(2, Parameters(sigma="1/2", beta="0.501")))
    assert float(found.alpha_star * found.omega) == pytest.approx(0.002 / sqrt(3))


def test_the_count_of_theorem_3_3_is_exact_however_large():
    assert iterations_for(CONSTANTS, fmpq(1, 2), fmpq(1, 1000)) == 70
    assert iterations_for(CONSTANTS, fmpq(1, 2), fmpq(3)) == 1
    log_two = "6931471805599453094172321214581765680755001343602552541206800094933936"
    assert iterations_for(CONSTANTS, fmpq(5, 10**70), fmpq(1, 2)) == int(log_two) + 1


@pytest.mark.parametrize(("given", "used"), [("1e-40", "1e-15"), ("1e-5", "1e-5")])
def test_each_side_that_needs_omega_is_the_papers(given, used):
    numbers = {"alpha": 2, "delta": 3, "t_squared": 5, "gap": 7, "xi": 11, "kappa": 13}
    hats = fmpq(17), None, fmpq(19)
    at = Quantities(4, alpha_hat=hats, tolerance=rational(given), **numbers)
    ledger, found = Ledger(series=[at]), bound()
    found.check(ledger, CONSTANTS, 23)
    expected = [
        ("eq-3.11", 4, used, 3, OMEGA * sqrt(3) * 7 / 2),
        ("eq-3.16", 4, used, 11, XI),
        ("eq-3.17", 4, used, (11 + sqrt(121 + CHI)) ** 2, OMEGA),
        ("proposition-3.7", 4, used, 5, OMEGA * 7),
        ("eq-3.18", 4, used, STEPS[0], 17),
        ("eq-3.19", 4, used, 0, 1 / STEPS[1]),
        ("eq-3.20", 4, used, STEPS[2], 19),
        ("eq-3.21", 4, used, STEPS[0], 2),
        ("eq-3.23", None, "1e-15", XI, sqrt(2 / 0.35) * (5 + 4 * 0.6)),
        ("eq-3.23", None, "1e-15", CHI, 9 + 1 / 0.35),
        ("theorem-3.11", None, "0", 23, found.iterations),
        ("theorem-3.11.improved", 4, used, 5, BETTER * 7),
        ("theorem-3.11.improved", 4, used, TAU, 2),
        ("theorem-3.11.improved", None, "0", 23, found.improved.iterations),
    ]
    for check, (id, k, tolerance, *sides) in zip(ledger.checks, expected, strict=True):
        assert (check.id, check.k, check.tolerance) == (id, k, rational(tolerance))
        assert [float(check.left), float(check.right)] == pytest.approx(sides, rel=1e-12)
        assert not check.equality


def test_psi_is_not_checked_without_a_polynomial_start():
    ledger = Ledger()
    replace(bound(), psi=None).check(ledger, CONSTANTS, 23)
    assert list(ledger.entries()) == ["theorem-3.11", "theorem-3.11.improved"]
