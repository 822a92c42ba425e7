"""The audit of our own files. Each condition is broken alone, as far as logic allows."""

from fractions import Fraction as F

import pytest
from flint import fmpq

from tests.verify.runs.audit.orthant import A, Run, last_true, written
from verify import audit_trajectory
from verify.runs.trajectories.lines import digest

UNIT = F(1, 10**12)
ATOM = F(1, 10**60)
# Each of these starts with a step that the named condition ends.
BOUND_BY = {
    "neighbourhood": {},
    "feasibility": {"b": F(1), "c": (0, 3)},
    "decrease": {"rho": F(1), "b": F(1), "c": (1, 1), "gamma": F(99, 100), "beta": F(1, 5)},
}


@pytest.fixture(params=["exact", "rounded"])
def exact(request):
    return request.param == "exact"


@pytest.fixture
def hair(exact):
    """A relative error past what the file allows in a rational relation."""
    return ATOM if exact else 3000 * UNIT


def scaled(lines, line, key, factor):
    """With the number, or the first of a list, multiplied."""
    owner, place = (lines[line][key], 0) if type(lines[line][key]) is list else (lines[line], key)
    owner[place] = str(F(owner[place]) * factor)
    return lines


def changed(lines, line, **values):
    lines[line].update(written(values))
    return lines


def alone(x, s, y=0, **settings):
    """A run that stays at a start of its own."""
    return Run(**{"rho": None, "start": (x, s, y), "b": F(3), **settings})


def test_an_honest_file_passes_and_is_described(audit, exact):
    run = Run(exact=exact, scaling="xs").step().step()
    result = audit(run.lines())
    assert (result.verdict, result.exit_status, result.complete) == ("passed", 0, True)
    assert (result.kind, result.digits) == ("exact" if exact else "rounded", 12)
    assert result.unchecked == result.notes == result.slips == []
    assert [row.k for row in result.rows] == [0, 1, 2] and result.rows[2].step is None
    for row, record in zip(result.rows, run.records, strict=False):
        assert row.x_in_cone and row.s_in_cone and row.step.scalings == ("nt", "xs", "sx")
        assert row.step.sigma == pytest.approx(0.1)
        assert row.step.alpha_p == row.step.alpha_d == pytest.approx(float(record["alpha"]))
        assert float(row.mu) == pytest.approx(float(record["mu"]))
        assert float(row.centrality) == pytest.approx(float(record["centrality"]), abs=1e-10)


def test_the_json_form(audit):
    lines = changed(alone([1, 3], [1, 1]).lines(), 1, mu=3)
    assert audit(lines).to_json() == {
        "verdict": "failed",
        "kind": "exact",
        "digits": 12,
        "method": None,
        **dict.fromkeys(("like", "solver", "solver_status", "doubt")),
        **{key: [] for key in ("excused", "still", "departing", "estimated", "unruled")},
        "own_start": False,
        "steps": 0,
        "explained": 0,
        "complete": True,
        "failures": [{"k": 0, "check": "mu", "text": "μ is not ⟨s, x⟩/r"}],
        "unchecked": [],
        "slips": [],
        "notes": ["The other iterates are measured from iterate 0, and are unchecked."],
        "interval": None,
        "iterates": [
            {
                "k": 0,
                "x_in_cone": True,
                "s_in_cone": True,
                "mu": "2.00000",
                "centrality": "0.500000",
                "primal_residual": "1.00000",
                "dual_residual": "0.480506",  # 2/(1 + √10)
                "step": None,
                "digits": 12,
            }
        ],
    }
    assert audit(lines).exit_status == 1
    assert audit(Run().step().lines()).to_json()["iterates"][0]["step"]["sigma"] == pytest.approx(
        0.1
    )


# The iterate.


@pytest.mark.parametrize("which", ["x", "s", "y"])
def test_the_start_is_rho_times_the_identity(faults, exact, hair, which):
    start = {"x": [4, 4], "s": [4, 4], "y": 0} | {
        which: hair if which == "y" else [4, 4 + 4 * hair]
    }
    assert faults(Run(exact=exact, start=tuple(start.values())).lines()) == [(0, "start")]
    assert faults(alone(*start.values(), exact=exact).lines()) == []


@pytest.mark.parametrize("key", ["phi_p", "phi_d"])
def test_phi_starts_at_one(faults, key):
    feasible = alone([1, 1], [3, 1])
    assert faults(changed(feasible.lines(), 1, **{key: 1 - ATOM})) == [(0, "start")]


@pytest.mark.parametrize(("x", "s"), [([1, -1], [1, 1]), ([1, 1], [-1, 1])])
def test_an_iterate_lies_in_the_cone(audit, exact, x, s):
    result = audit(alone(x, s, exact=exact).lines())
    assert [(f.check, "outside" in f.text) for f in result.failures] == [("cone", True)]
    row = result.rows[0]
    assert (row.x_in_cone, row.s_in_cone, row.centrality) == (min(x) > 0, min(s) > 0, None)


def test_only_a_solution_may_lie_on_the_boundary_of_an_exact_file(faults):
    assert faults(alone([1, 0], [0, 1]).lines()) == []
    assert faults(alone([1, 0], [1, 1]).lines()) == [(0, "cone")]
    assert faults(alone([1, -ATOM], [1, 1], exact=False).lines()) == []
    assert faults(alone([1, -ATOM], [0, 1]).lines()) == [(0, "cone")]
    stays = {"dx": [0, 0], "ds": [0, 0], "dy": [0], "alpha": 1, "alpha_p": 1, "alpha_d": 1}
    solution = alone([3, 0], [0, 1], c=(0, 1)).lines()
    assert faults(changed(solution, 1, condition="full-step", **stays)[:2]) == [(0, "cone")]


def test_an_iterate_lies_in_the_neighbourhood(faults, exact, hair):
    assert faults(alone([1, 3], [1, 1], exact=exact).lines()) == []
    narrow = alone([1, 3], [1, 1], exact=exact, gamma=F(1, 2) - hair)
    assert faults(narrow.lines()) == [(0, "eq-3.5")]


@pytest.mark.parametrize("sign", [1, -1])
def test_mu_is_the_mean_of_the_gap(faults, exact, sign):
    # Rounding may move ⟨s, x⟩ = 4 by 40 units for each of two coordinates, times 2·3·1.
    allowed = 0 if exact else 480 * UNIT / 2
    lines = alone([1, 3], [1, 1], exact=exact).lines()
    assert faults(changed(lines, 1, mu=2 + sign * allowed)) == []
    assert faults(changed(lines, 1, mu=2 + sign * (allowed + ATOM))) == [(0, "mu")]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("key", "value", "scale"), [("centrality", F(1, 2), 1), ("kappa", 3, 10)])
def test_the_measures_are_right_to_their_last_place(faults, exact, sign, key, value, scale):
    # An exact file rounds to nearest. The other has 40 units, times the dimension 2, the
    # condition number 3 and the spread 3.
    allowed = (F(1, 2) if exact else 720) * UNIT * scale * sign
    lines = alone([1, 3], [1, 1], exact=exact, scaling="sx").lines()
    assert faults(changed(lines, 1, **{key: value + allowed * F(999, 1000)})) == []
    assert faults(changed(lines, 1, **{key: value + allowed * F(1003, 1000)})) == [(0, key)]
    assert faults(changed(lines, 1, **{key: None})) == [(0, key)]


def test_kappa_is_one_for_the_nt_scaling_alone(faults):
    assert faults(changed(alone([1, 3], [1, 1]).lines(), 1, kappa=3)) == [(0, "kappa")]


@pytest.mark.parametrize(("key", "check"), [("phi_p", "eq-3.6-primal"), ("phi_d", "eq-3.6-dual")])
def test_the_residuals_are_phi_times_the_first(faults, exact, hair, key, check):
    lines = scaled(Run(exact=exact).step().lines(), 2, key, 1 - 3 * hair)
    assert faults(lines) == [(1, check), (1, "phi")]


@pytest.mark.parametrize(
    ("key", "start"), [("phi_p", ([1, 1], [4, 4])), ("phi_d", ([4, 4], [3, 1]))]
)
def test_phi_falls_with_the_step_though_its_residual_is_zero(faults, exact, hair, key, start):
    run = alone(*start, exact=exact).step()
    setattr(run, key, getattr(run, key) - hair)
    assert faults(run.lines()) == [(1, "phi")]


# The step.


@pytest.mark.parametrize("side", ["primal", "dual"])
def test_the_linear_newton_equations_hold(faults, exact, hair, side):
    lines = Run(exact=exact).step(**{side: hair}).lines()
    assert faults(lines[:2]) == [(0, f"newton-{side}")]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_third_newton_equation_holds(faults, exact, sign):
    # An error of δ·σμ is allowed a unit of μ, or at ρe 80 units of the largest term.
    largest = max(abs(value) / 4 for part in Run().direction()[:2] for value in part)
    allowed = (10 if exact else 800 * largest) * UNIT * sign
    assert faults(Run(exact=exact).step(centring=allowed * F(9, 10)).lines()) == []
    wrong = Run(exact=exact).step(centring=allowed * F(11, 10))
    assert faults(wrong.lines()) == [(0, "newton-centring")]


@pytest.mark.parametrize("name", ["trajectory.jsonl", "trajectory-exact.jsonl"])
def test_the_third_equation_is_that_of_the_stated_scaling(faults, samples, read_lines, name):
    lines = read_lines(samples / name)[:3]
    if lines[0]["exact"]:
        lines[0]["parameters"]["scaling"] = "xs"
        assert faults(lines) == [(1, "kappa"), (1, "newton-centring")]
    else:
        lines[0]["parameters"]["scaling"] = "sx"
        assert faults(lines) == [(1, "newton-centring")]


def test_a_custom_scaling_is_taken_on_trust_and_said_to_be(audit):
    lines = Run(exact=False, scaling="custom").step(centring=F(1, 10)).lines()
    result = audit(changed(lines, 1, kappa=7))
    assert result.verdict == "passed" and "custom scaling" in result.notes[0]


@pytest.mark.parametrize("condition", BOUND_BY)
def test_step_three_holds_and_alpha_is_its_largest(faults, exact, condition):
    def lines(stretch=1):
        return Run(exact=exact, **BOUND_BY[condition]).step(stretch).lines()[:2]

    hair = UNIT / 10**4 if exact else 10**5 * UNIT
    assert lines()[1]["condition"] == condition and faults(lines()) == []
    assert faults(lines(1 + hair)) == [(0, condition)]
    assert faults(lines(1 - (UNIT * F(11, 10) if exact else hair))) == [(0, "largest-step")]
    assert faults(lines(1 - (UNIT * F(9, 10) if exact else 50 * UNIT))) == []
    for other in {*BOUND_BY, "full-step"} - {condition}:
        assert faults(changed(lines(), 1, condition=other)) == [(0, "largest-step")]


def test_a_full_step_is_one_to_the_last_digit(faults, exact):
    def lines(stretch):
        return Run(exact=exact, b=F(3)).step(stretch).lines()

    allowed = (1 if exact else 41) * UNIT
    assert faults(lines(1)) == faults(lines(1 - allowed * F(97, 100))) == []
    assert faults(lines(1 - allowed - UNIT)) == [(0, "largest-step")]


@pytest.mark.parametrize("side", ["phi_p", "phi_d"])
def test_the_gap_is_held_above_the_larger_infeasibility(faults, exact, side):
    def lengths(alpha):
        return (alpha / 2, alpha * F(11, 20))[:: 1 if side == "phi_p" else -1]

    settings = {"rho": F(1), "b": F(1 if side == "phi_p" else 3), "c": (2, 1), "gamma": F(99, 100)}
    run = Run(exact=exact, step_lengths="separate", **settings).step(lengths=lengths)
    assert faults(run.step(1 + F(1, 10**6)).lines()[:3]) == [(1, "feasibility")]


@pytest.mark.parametrize("b", [1, 12], ids=["x", "s"])
def test_a_step_may_not_leave_the_cone(audit, exact, b):
    lines = Run(exact=exact, b=F(b)).step().lines()[:2]
    result = audit(changed(lines, 1, alpha=1, alpha_p=1, alpha_d=1, condition="full-step"))
    assert result.failures[0].check == "neighbourhood" and result.unchecked == []


@pytest.mark.parametrize(
    "lengths",
    [(0, 1, 1), (1 + ATOM, 1, 1), (F(1, 2), 0, 1), (F(1, 2), 1, 0), (-1, 1, 1), (1, -1, -1)],
)
def test_step_lengths_are_in_range(faults, lengths):
    values = dict(zip(("alpha", "alpha_p", "alpha_d"), lengths, strict=True))
    lines = changed(Run(step_lengths="separate").step().lines(), 1, **values)
    assert faults(lines[:2]) == [(0, "step-lengths")]


@pytest.mark.parametrize("shares", [(1, 1 - ATOM), (1 - ATOM, 1), (1 - ATOM, 1 - ATOM)])
def test_step_lengths_are_equal_where_the_header_says_so(faults, shares):
    def lines(rule):
        run = Run(step_lengths=rule)
        return run.step(lengths=lambda alpha: [alpha * share for share in shares]).lines()

    assert faults(lines("equal")) == [(0, "step-lengths")]
    assert faults(lines("separate")) == []


# From one iterate to the next.


@pytest.mark.parametrize("key", ["x", "s"])
def test_the_next_iterate_is_where_the_step_leads(audit, exact, hair, key):
    run = Run(exact=exact, b=F(3)).step()
    if key == "x":  # Along the null space of A, and so within (3.6).
        run.x = run.x + hair * A[::-1] * [1, -1] / 10
    else:
        run.s, run.y = run.s - hair * A / 3, run.y + hair / 3
    failures = audit(run.lines()).failures
    assert {(failure.k, failure.check) for failure in failures} == {(1, "update")}
    assert [failure.text[0] for failure in failures] == {"x": ["x"], "s": ["s", "y"]}[key]


def test_step_four_needs_the_decrease_that_alpha_bar_would_give(faults, exact):
    def run(share):
        own = Run(exact=exact, step_lengths="separate")
        return own.step(lengths=lambda alpha: (alpha * share, alpha * share))

    first = run(1).records[0]
    x, s, dx, ds, alpha = (first[key] for key in ("x", "s", "dx", "ds", "alpha"))
    edge = last_true(
        lambda t: (x + dx * alpha * t) @ (s + ds * alpha * t) > (1 - alpha / 10) * 32, F(0), F(1)
    )
    assert faults(run(edge + (F(1, 10**17) if exact else -150 * UNIT)).lines()) == []
    assert faults(run(edge - (0 if exact else 500 * UNIT)).lines()) == [(1, "step-4")]


@pytest.mark.parametrize("shares", [(1, 0), (0, 1), (1, 1)])
def test_the_gap_stays_above_the_infeasibility_at_each_iterate(faults, exact, hair, shares):
    run = Run(exact=exact, step_lengths="separate", **BOUND_BY["feasibility"])
    excess = max(100 * hair, F(1, 10**16))
    lines = run.step(lengths=lambda alpha: [alpha * (1 + excess * s) for s in shares]).lines()
    below = run.x @ run.s < max(run.phi_p, run.phi_d) * run.first_gap
    assert faults(lines) == [(1, "eq-3.7")] * below
    assert below or shares != (1, 1)


def test_a_tie_in_step_four_is_allowed(faults):
    # From a feasible pair the gap falls by 9/10 of the length, and must by 1/10 of ᾱ.
    def lines(share):
        run = alone([1, 1], [3, 1], gamma=F(9, 10), step_lengths="separate")
        return run.step(lengths=lambda alpha: [alpha * share] * 2).lines()

    assert faults(lines(F(1, 9))) == [] and faults(lines(F(1, 9) - ATOM)) == [(1, "step-4")]


@pytest.mark.parametrize("key", ["phi_p", "phi_d"])
def test_rounding_may_take_the_gap_a_little_below_the_infeasibility(faults, key):
    # 120 units of the gap for its own rounding, and 80 for that of φ and the first gap.
    for units, below in ((199, False), (201, True)):
        lines = changed(alone([1, 3], [1, 1], exact=False).lines(), 1, **{key: 1 + units * UNIT})
        assert ((0, "eq-3.7") in faults(lines)) == below


def test_an_iterate_that_breaks_only_its_two_links_is_blamed_for_both(faults):
    lines = alone([1, 1], [4, 4], gamma=F(1, 10)).step(1 - UNIT / 2).step().lines()
    assert faults(scaled(lines, 2, "phi_p", F(1, 2))) == [(1, "phi"), (1, "phi")]


def test_a_broken_link_is_laid_at_the_iterate_that_has_other_faults(faults):
    def lines():
        return Run().step().step().lines()

    assert faults(scaled(lines(), 2, "dy", 2)) == [(1, "newton-dual"), (1, "update")]
    assert faults(scaled(lines(), 2, "y", 2)) == [
        (1, "eq-3.6-dual"),
        (1, "newton-dual"),
        (1, "update"),
        (1, "update"),
    ]
    assert faults(scaled(scaled(lines(), 2, "mu", 2), 3, "y", 2)) == [
        (1, "mu"),
        (2, "eq-3.6-dual"),
        (2, "update"),
    ]


def test_a_faulty_start_is_not_held_against_the_other_iterates(audit):
    result = audit(changed(Run().step().lines(), 1, y=[1]))
    assert {failure.k for failure in result.failures} == {0} and len(result.rows) == 1


# The file as a whole.


def test_records_are_numbered_and_all_but_the_last_hold_a_step(audit, faults):
    def lines():
        return Run().step().step().lines()

    assert faults(changed(lines(), 2, k=7)) == [(1, "numbering")]
    assert [row.k for row in audit(changed(lines(), 2, k=7)).rows] == [0, 1, 2]
    assert faults(changed(lines(), 2, alpha=None)) == [(1, "record")]
    assert faults(changed(lines(), 2, y=[])) == [(1, "record")]
    assert faults(changed(lines(), 1, y=[])) == [(0, "record")]
    assert faults(changed(lines(), 3, y=[])) == [(2, "record")]


def test_the_end_comes_last_and_counts_the_steps(faults):
    header, first, second, end = Run().step().lines()
    assert faults([header, first, second, end | {"iterations": 2}]) == [(None, "count")]
    assert faults([header, first, end | {"iterations": 0}]) == [(None, "count")]
    assert faults([header, end]) == [(None, "count")]
    assert faults([header, first, second, end | {"iterations": "x"}]) == [(None, "record")]
    assert faults([header, first, second, end, second]) == [(None, "record")]
    assert faults([header, first, second, end, "rubbish"]) == [(None, "record")]


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_file_without_its_end_is_incomplete(audit, count):
    result = audit(Run().step().lines()[:count])
    assert (result.verdict, result.exit_status, len(result.rows)) == ("incomplete", 3, count - 1)


def test_convergence_by_eps_is_checked(faults, exact):
    run = Run(exact=exact).step()
    reached = run.x @ run.s / run.first_gap
    assert faults(run.lines("converged", eps=reached / F(1009, 1000))) == []
    assert faults(run.lines("converged", eps=reached / F(1011, 1000))) == [(None, "stopping")]
    if exact:
        assert faults(run.lines("converged", eps=reached / F(101, 100))) == [(None, "stopping")]
    assert faults(run.lines("iteration-limit", eps=reached / 2)) == []


@pytest.mark.parametrize("measure", ["gap", "primal", "dual"])
@pytest.mark.parametrize(("share", "holds"), [(F(1005, 1000), True), (F(1015, 1000), False)])
def test_the_default_rule_needs_the_gap_and_both_residuals(faults, exact, measure, share, holds):
    # With 15 digits each must be below 1e-9. The divisors are 1 + 3, 1 + 3 and 1 + √17.
    error = {name: share / 10**9 * (name == measure) for name in ("gap", "primal", "dual")}
    mu = 2 * error["gap"] or F(1, 10**11)
    x, s, y = [3, mu / 6], [mu / 3, 6], -1
    b = A @ x + 4 * error["primal"]
    c = (s[0] - 1 + error["dual"] * F(512310563, 10**8), s[1] - 2)
    lines = alone(x, s, y, exact=exact, digits=15, b=b, c=c).lines("converged")
    assert faults(lines) == ([] if holds else [(None, "stopping")])


@pytest.mark.parametrize("side", ["primal", "dual"])
@pytest.mark.parametrize(("share", "holds"), [(F(95, 100), True), (F(105, 100), False)])
def test_the_default_rule_allows_for_rounding_in_the_residuals(faults, side, share, holds):
    # With 5 digits the rule asks for 1e-3. Each of 3 numbers adds 40 units of the terms of a
    # residual, which come to 21 and 12.
    excess = F(101, 10**5) + share * F(120, 10**5) * {"primal": 21, "dual": 12}[side]
    primal, dual = (excess * (side == name) for name in ("primal", "dual"))
    data = {"b": 3 + 4 * primal / (1 - primal), "c": (-1 + dual * F(51, 10), 4)}
    lines = alone([3, 0], [0, 6], -1, exact=False, digits=5, **data).lines("converged")
    assert faults(lines) == ([] if holds else [(None, "stopping")])


def with_pair(**changes):
    pair = {"x": [1, 1], "s": [3, 1], "y": [0], "lower": 0, "upper": 4} | changes
    lines = alone([1, 1], [1, 1], exact=False).lines()
    return changed(lines, -1, feasible={key: v for key, v in pair.items() if v is not None})


@pytest.mark.parametrize(
    ("changes", "interval"),
    [
        ({}, (0, 4)),
        ({"x": [3, 0], "s": [5, 5], "y": [-2], "lower": -6, "upper": 9}, (-6, 9)),
        ({"s": ["5/2", 0], "y": ["1/2"], "lower": "3/2"}, (fmpq(3, 2), 4)),
        ({"x": None, "upper": None}, (0, None)),
        ({"s": None, "y": None, "lower": None}, (None, 4)),
    ],
)
def test_an_exactly_feasible_pair_earns_its_interval(audit, changes, interval):
    result = audit(with_pair(**changes))
    assert result.verdict == "passed" and (result.bracket.lower, result.bracket.upper) == interval
    assert result.to_json()["interval"].keys() == {"lower", "upper", "width"}


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"x": [1, 1 + ATOM], "upper": 4 + ATOM}, "primal-feasible"),
        ({"x": [-1, 2], "upper": -1}, "primal-feasible"),
        ({"s": [3, 1 + ATOM]}, "dual-feasible"),
        ({"s": [2, -1], "y": [1], "lower": 3}, "dual-feasible"),
        ({"lower": ATOM}, "interval"),
        ({"upper": 4 - ATOM}, "interval"),
        ({"x": None}, "interval"),
    ],
)
def test_a_forged_pair_earns_none_even_in_a_rounded_file(audit, changes, check):
    result = audit(with_pair(**changes))
    assert [(f.k, f.check) for f in result.failures] == [(None, check)] and result.bracket is None


@pytest.mark.parametrize(("line", "k"), [(0, None), (1, 0), (2, 1), (3, None)])
def test_a_change_that_mathematics_allows_is_reported_by_its_digest(faults, line, k):
    lines = [own | {"digest": digest(own)} for own in Run().step().lines()]
    assert faults(lines) == []
    assert faults(changed(lines, line, remark="new")) == [(k, "digest")]


def test_failures_come_by_iterate_with_the_digest_after_the_reason(faults):
    lines = [own | {"digest": digest(own)} for own in Run().step().step().lines()]
    lines = scaled(scaled(changed(lines, 0, remark="new"), 3, "mu", 2), 2, "mu", 2)
    assert faults(lines) == [(1, "mu"), (1, "digest"), (2, "mu"), (2, "digest"), (None, "digest")]


def test_a_run_at_fixed_precision_is_held_to_half_of_its_digits(audit):
    lines = Run(exact=False).step(primal=F(1, 10**6)).lines()
    assert audit(lines).verdict == "failed"
    lines[0]["bits"] = 64
    result = audit(lines)
    assert (result.verdict, result.digits) == ("passed", 6) and "--bits" in result.notes[0]
    lines[0]["digits"] = 1
    assert audit(lines).digits == 1


def test_steps_that_the_digits_cannot_judge_are_listed(audit):
    def result(digits, steps):
        run = Run(exact=False, digits=digits, gamma=F(9, 10))
        for _ in range(steps):
            run.step()
        return audit(run.lines())

    partly = result(6, 3)
    assert (partly.verdict, partly.unchecked) == ("passed", [1, 2])
    assert [row.step is None for row in partly.rows] == [False, True, True, True]
    assert (result(3, 2).verdict, result(3, 2).exit_status) == ("undecided", 3)
    assert result(3, 1).verdict == result(3, 0).verdict == "undecided"


def test_a_step_onto_the_boundary_is_not_judged_in_a_rounded_file(audit):
    run = Run(exact=False, b=F(1))
    edge = -4 / min(run.direction()[0])
    lines = run.step().lines()[:2]
    for alpha in (edge * (1 - 10 * UNIT), edge * (1 + 10 * UNIT)):
        result = audit(changed(lines, 1, alpha=alpha, alpha_p=alpha, alpha_d=alpha))
        assert (result.failures, result.unchecked) == ([], [0])


def test_step_three_is_exact_however_few_digits_an_exact_file_has(faults):
    assert faults(Run(digits=1).step(1 + UNIT).lines()[:2]) == [(0, "neighbourhood")]


@pytest.mark.parametrize("name", ["trajectory.jsonl", "trajectory-exact.jsonl"])
def test_the_samples_of_version_one_pass(samples, name):
    seen = []
    result = audit_trajectory(samples / name, progress=lambda text, _: seen.append(text))
    assert result.verdict == "passed" and seen[:3] == ["iterate 0", "iterate 1", "iterate 2"]
    assert result.rows[1].step.scalings == (("nt",) if "exact" in name else ("xs",))
    assert (result.bracket is not None) == ("exact" in name)
