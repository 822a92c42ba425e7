import math
from dataclasses import replace

import pytest
from flint import fmpq

from verify import run_study
from verify.runs.examples import planted
from verify.runs.methods.parameters import Options
from verify.runs.reference.run import reference_run
from verify.runs.study.families import FAMILIES
from verify.runs.study.measuring import STATEMENTS, Extremes, Guarantee, Solved, measure
from verify.support.status import ExitStatus

EPS = fmpq(1, 1000)


def solved(space):
    example = planted(space, 3)
    return example, Solved(example.problem, example.x, example.s)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_has_a_member_of_each_rank(name):
    assert [FAMILIES[name].member(rank).rank for rank in range(2, 9)] == list(range(2, 9))


@pytest.mark.parametrize(("space", "scaling"), [("S3", "xs"), ("E3+R2", "sx"), ("H2", "nt")])
def test_the_extremes_are_those_of_the_ledger(space, scaling):
    """The ledger forms t² from the scaled direction, and the study from (3.12)."""
    _, problem = solved(space)
    options = Options(scaling=scaling, digits=12, ledger=False, bound=False)
    [measured] = measure(problem, options, [EPS])
    run = reference_run(problem.problem, replace(options, ledger=True, rho=problem.rho, eps=EPS))
    series = run.ledger.series
    expected = (
        min(at.alpha for at in series),
        max(at.kappa for at in series),
        max(at.t_squared / at.gap for at in series),
    )
    found = measured.min_alpha, measured.max_kappa, measured.max_t2
    assert list(map(float, found)) == pytest.approx(list(map(float, expected)), rel=1e-11)
    assert measured.iterations == run.iterations


def test_one_run_serves_every_eps():
    _, problem = solved("R5")
    options, targets = Options(digits=6, ledger=False), [fmpq(1, 2), EPS, EPS**2]
    apart = [measure(problem, options, [eps])[0] for eps in targets]
    assert measure(problem, options, targets) == apart
    assert apart[0].iterations < apart[1].iterations < apart[2].iterations


def test_rho_makes_psi_less_than_one():
    _, problem = solved("S4")
    guarantee = Guarantee.of(problem, Options(rho=problem.rho, eps=EPS))
    xi, chi = math.sqrt(4 / 0.1) * (5 + 4), 9 + 1 / 0.1
    assert not problem.reference.unmet
    assert float(guarantee.omega) < (xi + math.sqrt(xi**2 + chi)) ** 2  # (3.23)


def test_a_feasible_start_has_the_bound_in_closed_form():
    example, problem = solved("R4")
    options = Options(scaling="xs", digits=6, ledger=False, start=example.interior)
    [measured] = measure(problem, options, [EPS])
    omega, kappa = 1 - 2 * 0.1 + 0.1**2 / 0.1, 4 / 0.1
    step = 0.9 * 0.1 / ((4 + 1 - 0.9) * omega * math.sqrt(kappa))
    assert int(measured.iteration_bound) == math.ceil(math.log(1000) / (0.1 * step))
    tau = 2 * 0.9 * 0.1 / ((4 + 1 - 0.9) * omega * math.sqrt(1 + 4 * 0.9 / 0.1))
    assert int(measured.improved_bound) == math.ceil(
        math.log(1000) / (0.9 * tau - omega * tau**2 / 4)
    )
    assert (measured.omega, measured.kappa_bound, measured.rho) == ("0.900000", "40.0000", None)


def test_each_statement_is_broken_by_its_own_false_twin():
    _, problem = solved("R4")
    promise = Guarantee.of(problem, Options(rho=problem.rho, eps=EPS))
    limit, tight = promise.iterations(EPS), Extremes(promise.alpha_star, fmpq(1), promise.omega)
    improved = "theorem-3.11.improved"
    assert promise.broken_by(limit, EPS, tight) == (improved,)
    twins = [
        (limit + 1, tight),
        (limit, tight._replace(alpha=tight.alpha * fmpq(999, 1000))),
        (limit, tight._replace(kappa=fmpq(1001, 1000))),
        (limit, tight._replace(t_squared=tight.t_squared * fmpq(1001, 1000))),
    ]
    found = [set(promise.broken_by(n, EPS, twin)) - {improved} for n, twin in twins]
    assert found == [{s} for s in STATEMENTS if s != improved]
    limit = promise.improved.count(EPS)
    tight = Extremes(promise.improved.tau, fmpq(1), promise.improved.omega)
    assert promise.broken_by(limit, EPS, tight) == ()
    for n, twin in (
        (limit + 1, tight),
        (limit, tight._replace(alpha=tight.alpha * fmpq(999, 1000))),
        (limit, tight._replace(t_squared=tight.t_squared * fmpq(1001, 1000))),
    ):
        assert promise.broken_by(n, EPS, twin) == (improved,)


@pytest.mark.parametrize(("bits", "status"), [(None, 1), (128, 3)])
def test_a_false_kappa_fails_the_command_only_if_confirmed(symcone, monkeypatch, bits, status):
    monkeypatch.setattr("verify.runs.methods.ledger.theory.Constants.kappa", fmpq(1))
    words = ["study", "--family=lp", "--rank=4", "--scaling=xs", "--eps=1e-2", "--workers=1"]
    outcome = symcone(*words, *(["--bits", bits] if bits else []))
    assert outcome.status == status and "lemma-3.9" in outcome.out
    assert ("CONTRADICTS" in outcome.out) == (status == 1)


def test_the_bound_itself_grows_with_the_papers_exponents():
    settings = {"scaling": "nt,xs", "gamma": 0.9, "eps": 0.5, "instances": 1}
    study = run_study(family="lp", rank=[4, 16, 48], **settings)
    fitted = [growth.in_rank["iteration_bound"].exponent for growth in study.growth]
    assert [growth.series.paper_exponent for growth in study.growth] == [2, 2.5, 1, 1.5]
    assert fitted == pytest.approx([2, 2.5, 1, 1.5], abs=0.25)


def test_an_unfinished_run_leaves_its_series_without_a_fit():
    settings = {"start": "infeasible", "scaling": "nt", "gamma": 0.9, "instances": 1}
    study = run_study(family="lp", rank="2,3,4", eps="1e-1,1e-9", max_iterations=4, **settings)
    reached, cut_short = study.growth
    assert reached.in_rank["iterations"] is not None
    assert set(cut_short.in_rank.values()) == {None} and cut_short.in_log_eps is None
    assert study.exit_status == ExitStatus.UNDECIDED


def test_full_steps_make_the_iterations_linear_in_log_eps():
    """Near a strictly complementary solution, each step divides the gap by 1/σ."""
    settings = {"start": "feasible", "scaling": "nt", "gamma": 0.9, "instances": 2}
    study = run_study(family="lp", rank=2, eps="2e-10,2e-20,2e-40", **settings)
    assert study.growth[-1].in_log_eps.exponent == pytest.approx(1, abs=0.06)
