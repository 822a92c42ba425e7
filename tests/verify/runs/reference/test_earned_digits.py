"""Each printed number is right to one unit in its last place."""

import re
from dataclasses import replace
from decimal import Decimal

import flint
import mpmath
import pytest
from flint import fmpq

from algebras import algebra
from algebras.numbers import rational
from verify import solve
from verify.runs.examples import least_eigenvalue_problem, named_problem, planted
from verify.runs.methods.parameters import Options
from verify.runs.reference import confirmation
from verify.runs.reference.run import reference_run
from verify.support.digits import Earned, confirmed, vector_texts

SUMMARY = "objective", "dual_objective", "gap", "final_mu", "relative_gap", "eps"
RESIDUALS = "primal_residual", "dual_residual"


def printed_numbers(run):
    document = run.to_json()
    numbers = {name: document[name] for name in (*SUMMARY, *RESIDUALS)}
    for step in document["steps"]:
        numbers |= {(step["k"], n): step[n] for n in step.keys() - {"k", "condition"}}
    return numbers


def unit(text):
    """One in the last place. A bare 0 claims to be exact."""
    return fmpq(0) if text == "0" else fmpq(10) ** Decimal(text).as_tuple().exponent


def assert_same_digits(run, other):
    own, finer = printed_numbers(run), printed_numbers(other)
    assert own.keys() == finer.keys()
    for name, text in own.items():
        distance = abs(rational(text) - rational(finer[name]))
        assert distance <= max(unit(text), unit(finer[name])), (name, text, finer[name])


def scaled(problem, *, a=0, b=0, c=0):
    """The data times powers of ten."""
    ten = fmpq(10)
    rows = tuple({j: value * ten**a for j, value in row.items()} for row in problem.rows)
    return replace(problem, rows=rows, b=tuple(v * ten**b for v in problem.b), c=problem.c * ten**c)


MIXED = planted("S2+E3+R1", seed=2).problem
HARD = {
    "rank 1": planted("R1").problem,
    "rank 1, as a matrix": planted("S1", constraints=0).problem,
    "all eigenvalues equal": least_eigenvalue_problem(algebra("S3+E3").one()),
    "a double eigenvalue": least_eigenvalue_problem(
        algebra("S3")([[2, 1, 1], [1, 2, 1], [1, 1, 2]])
    ),
    "eigenvalues 1e-30 apart": least_eigenvalue_problem(
        algebra("S3")([[1, "1e-30", 0], ["1e-30", 1, 0], [0, 0, 2]])
    ),
    "the 5-cycle": named_problem("theta-c5"),
    **{
        f"{' and '.join(names)} times 1e{power}": scaled(MIXED, **dict.fromkeys(names, power))
        for names in ("b", "c", "a", "ab", "bc")
        for power in (100, -100)
    },
}


@pytest.mark.parametrize("name", HARD)
def test_printed_numbers_stand_when_the_precision_is_doubled(name):
    options = Options(digits=20, eps="1e-10", bound=False)
    run = reference_run(HARD[name], options)
    doubled = replace(options, digits=None, bits=2 * run.bits, rho=run.rho, ledger=False)
    assert run.status == "converged" and run.ledger.holds
    assert all(len(Decimal(step["mu"]).as_tuple().digits) == 20 for step in run.to_json()["steps"])
    assert_same_digits(run, reference_run(HARD[name], doubled))


@pytest.mark.parametrize(
    ("space", "seed", "settings"),
    [("H2", 95, {"scaling": "sx", "rho": "1e12"}), ("R2", 67, {"scaling": "xs"})],
)
@pytest.mark.parametrize("bits", [None, 256])
def test_the_step_is_found_where_the_margin_starts_below_rounding(space, seed, settings, bits):
    options = Options(sigma="1e-25", gamma="0." + "9" * 25, max_iterations=3, **settings)
    problem = planted(space, seed).problem
    run = reference_run(problem, replace(options, bits=bits, digits=None if bits else 20))
    fine = reference_run(problem, replace(options, bits=1024, ledger=False))
    assert run.ledger.holds and run.iterations >= (1 if bits else 3)
    for own, other in zip(run.steps, fine.steps, strict=False):
        assert abs(own.alpha / other.alpha - 1) < fmpq(1, 10 ** (2 if bits else 20))


def test_a_direction_that_dwarfs_the_iterate_raises_the_precision():
    problem = scaled(planted("E2", seed=86).problem, a=-100, b=100, c=-100)
    run = reference_run(problem, Options(rho="1e-3", digits=12, max_iterations=1))
    assert run.iterations == 1 and run.ledger.holds
    assert_same_digits(
        run, reference_run(problem, Options(rho="1e-3", bits=4096, max_iterations=1))
    )


def test_separate_lengths_do_not_depend_on_the_precision():
    options = Options(
        step_lengths="separate", sigma="1/2", beta="0.5" + "0" * 30 + "1", gamma="1e-30"
    )
    options = replace(options, rho=1, max_iterations=25, ledger=False)
    problem = planted("H1", seed=37).problem
    run = reference_run(problem, replace(options, digits=12))
    assert_same_digits(
        run,
        reference_run(
            problem, replace(options, bits=2 * run.bits, eps="1e-99", max_iterations=run.iterations)
        ),
    )


def test_a_separate_full_step_leaves_no_trace_of_phi():
    options = Options(step_lengths="separate", gamma="1/2", rho=1, bits=384, max_iterations=5)
    steps = reference_run(planted("R1", seed=3).problem, options).steps
    assert any(record.alpha < record.alpha_p == 1 for record in steps) and steps[-1].phi_p == 0


@pytest.mark.parametrize("scaling", ["nt", "xs", "sx"])
@pytest.mark.parametrize("space", ["R4", "E4", "S3", "H2", "Q2", "O3", "S2+E3+R2"])
def test_both_backends_print_the_same_digits(space, scaling):
    problem = planted(space, seed=3, constraints=2).problem
    options = Options(
        scaling=scaling, rho=3, gamma="1/4", digits=20, max_iterations=2, ledger=False
    )
    fast, literal = (
        reference_run(problem, replace(options, backend=b)) for b in ("flint", "mpmath")
    )
    assert any(record.condition == "neighbourhood" for record in fast.steps)
    assert_same_digits(fast, literal)


@pytest.mark.parametrize(("spare", "replayed"), [(6, False), (0, True)])
def test_a_precision_that_proves_too_low_is_raised(spare, replayed, monkeypatch):
    problem, taken = planted("E3").problem, []

    def counted(method, iterate):
        taken.append(iterate.k)
        return method.step(iterate)

    options = Options(digits=20, rho=10, eps="1e-40", bound=False)
    ample = reference_run(problem, replace(options, ledger=False))
    monkeypatch.setattr(confirmation, "first_bits", lambda *_: 192)
    monkeypatch.setattr(confirmation, "_SPARE_DIGITS", spare)
    short = reference_run(problem, options, take_step=counted)
    assert short.bits > 192 and short.notes and short.ledger.holds
    assert (taken.count(0) > 2) == replayed
    assert_same_digits(short, ample)


def test_a_step_that_no_precision_confirms_is_not_reported():
    def noisy(method, iterate):
        step = method.step(iterate)
        with method.domain.working():
            return replace(step, alpha=step.alpha + fmpq(iterate.k, method.domain.bits))

    run = reference_run(MIXED, Options(digits=10, rho=10), take_step=noisy)
    assert (run.status, run.iterations) == ("precision-exhausted", 1)
    assert run.notes == ["The precision was raised 5 times, and step 1 stays unconfirmed."]


def test_a_fixed_precision_that_runs_out_says_so():
    run = reference_run(MIXED, Options(bits=64, rho=10, eps="1e-60"))
    assert run.status == "precision-exhausted" and run.exit_status == 3
    assert run.bound is None and run.ledger.holds


@pytest.mark.parametrize("backend", ["flint", "mpmath"])
def test_a_run_leaves_the_global_precisions_alone(backend):
    before = flint.ctx.prec, mpmath.mp.prec
    reference_run(MIXED, Options(backend=backend, max_iterations=1))
    assert (flint.ctx.prec, mpmath.mp.prec) == before


@pytest.mark.parametrize(
    ("value", "error", "text", "numeral"),
    [
        ("1/3", None, "0.333333", "0.333333"),
        ("1/3", "4e-5", "0.3333", "0.3333"),
        ("1/3", "6e-5", "0.333", "0.333"),
        ("-200/3", "0.04", "-66.7", "-66.7"),
        ("3e-40", "2e-40", "0 ± 1e-39", "0e-39"),
        ("0", "9e-81", "0 ± 1e-80", "0e-80"),
        ("0", "0", "0", "0"),
    ],
)
def test_only_earned_digits_are_shown(value, error, text, numeral):
    number = Earned(rational(value), error and rational(error))
    assert (number.text(6), number.json(6)) == (text, numeral)


def test_the_error_is_the_distance_from_the_twin_or_the_shared_rounding():
    assert confirmed(fmpq(5), fmpq(7)).error == 2
    assert confirmed(fmpq(5), fmpq(5), fmpq(1, 8)).error == fmpq(1, 8)
    assert confirmed(fmpq(5), None).error is None


def test_a_vector_ends_at_the_last_place_earned_by_its_largest_entry():
    values = [fmpq(200, 3), fmpq(-1, 3), fmpq(1, 10**9)]
    assert vector_texts(values, None, 5) == ["66.667", "-0.333", "0e-3"]
    twins = [value + fmpq(1, 100) for value in values]
    assert vector_texts(values, twins, 5) == ["66.7", "-0.3", "0e-1"]
    assert vector_texts([fmpq(0)], [fmpq(0)], 5) == ["0"]


def test_a_large_iteration_bound_claims_six_digits():
    small, large = (solve("lmin-spin", digits=10, gamma=g).to_json() for g in ("0.9", "0.999999"))
    assert small["iteration_bound"].isdigit()
    assert re.fullmatch(r"\d\.\d{5}e\d+", large["iteration_bound"])


def test_a_gap_that_only_rounding_closed_is_no_convergence():
    problem = least_eigenvalue_problem(algebra("S2")([[0, 1], [1, 0]]))
    for bits in (53, 64, 80):
        assert solve(problem, bits=bits, eps="1e-100").status == "precision-exhausted"
