"""Both sides of each relation at one step, against the paper's formulas with dense operators.

Most steps here are forged: their direction solves nothing, so no side is zero or equal to another.
"""

from dataclasses import replace
from math import sqrt

import numpy as np
import pytest
from flint import fmpq
from numpy.linalg import norm

from algebras import FlintReals, Float64, L, Q, Sampler
from algebras.functions import SQRT
from verify.runs.examples import planted
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Direction, Iterate, polynomial_start
from verify.runs.methods.ledger.entries import Ledger, Page
from verify.runs.methods.ledger.reference_point import LeastNorm, ReferencePoint
from verify.runs.methods.ledger.relations import StepRelations, Yardstick, check_iterate
from verify.runs.methods.parameters import Parameters
from verify.runs.methods.step import Step

DOMAIN = FlintReals(bits=128)
SIGMA, BETA, GAMMA = 0.3, 0.8, 0.65
TOLERANCE = fmpq(1, 10**25)
AT_MOST, EQUAL = False, True


class Setting:
    def __init__(self, space, scaling="nt", rho=11):
        self.problem = planted(space, seed=4, constraints=2).problem
        parameters = Parameters(scaling=scaling, sigma=SIGMA, beta=BETA, gamma=GAMMA)
        self.method = IIPM(self.problem, parameters, DOMAIN)
        self.start = polynomial_start(self.problem, rho)
        reference = ReferencePoint(self.problem, self.start, LeastNorm.of(self.problem), False)
        self.yardstick = Yardstick(self.method, reference)

    def forged(self, phi=("3/10", "1/7"), condition="neighbourhood", length="1/5"):
        sampler = Sampler(self.problem.algebra, seed=5)
        x, s = (point.to(DOMAIN) for point in sampler.neighbourhood_pair("1/2"))
        dx, ds = (p.sqrt().quadratic(sampler.general().to(DOMAIN)) * length for p in (x, s))
        phis, first_gap = map(DOMAIN.scalar, phi), DOMAIN.scalar(self.start.initial_gap)
        now = Iterate(3, x, s, DOMAIN.array(["2/3", -2]), *phis, first_gap)
        move = Direction(dx, ds, DOMAIN.array([3, "1/9"]))
        alpha, alpha_p, alpha_d, kappa = DOMAIN.array(["0.37", "0.41", "0.53", "2.9"])
        after = now.moved(move, DOMAIN.scalar("0.23"), DOMAIN.scalar("0.19"))
        return Step(now, move, alpha, condition, alpha_p, alpha_d, None, kappa, after, False)

    def checked(self, step):
        page = Page(Ledger(), DOMAIN, step.iterate.k, TOLERANCE)
        with DOMAIN.working():
            return page.ledger, StepRelations(page, self.yardstick, step).check()


def residual_sizes(data, *points):
    """The size of the terms of the primal and the dual residual, summed over the points."""
    size, b, c = norm(data.rows), norm(data.b), norm(data.c.coords)
    terms = [(size * norm(x.coords) + b, size * norm(y) + norm(s.coords) + c) for x, s, y in points]
    return np.sum(terms, axis=0)


def by_the_paper(data, start, step, rule, kappa):
    """Each relation as (id, kind, left, right, size of what may cancel), and the quantities."""
    now, r, e = step.iterate, data.algebra.rank, data.algebra.one(Float64())
    (x, s, y), (dx, ds, dy), first = data.point(now), data.move(step.direction), data.point(start)
    alpha, phi_p, phi_d = float(step.alpha), float(now.phi_p), float(now.phi_d)
    gap, first_gap, cross = s.inner(x), first[1].inner(first[0]), ds.inner(dx)
    mu, spectrum = gap / r, data.z(x, s).eigenvalues()
    p = rule(x, s)
    up, down = Q(p), Q(p.inv())
    x_, s_, dx_, ds_ = up(x), down(s), up(dx), down(ds)
    g = L(s_).inv() * L(x_)
    root_g = g.function(SQRT)
    kappa_g = g.eigenvalues()[0] / g.eigenvalues()[-1]
    t = sqrt(root_g(ds_).norm() ** 2 + root_g.inv()(dx_).norm() ** 2)
    delta = dx_.norm() * ds_.norm()
    h = (L(x_) * L(s_)).function(SQRT).inv()(e) * (SIGMA * mu) - root_g(s_)
    h_bound = 1 - 2 * SIGMA + SIGMA**2 / (1 - GAMMA)
    hats = [f * gap / delta for f in (GAMMA * SIGMA / (2 * (r + 1 - GAMMA)), SIGMA, BETA - SIGMA)]
    a1, a2, a3 = (min(1, hat) for hat in hats)

    def gap_at(a):
        return (s + ds * a).inner(x + dx * a)

    def floor(a):
        return max(phi_p, phi_d) * (1 - a) * first_gap

    def ceiling(a):
        return (1 - (1 - BETA) * a) * gap

    whole = x + dx, s + ds, y + dy
    sizes = residual_sizes(data, (x, s, y), whole, first, first)
    target = e * (SIGMA * mu) - s_ * x_
    expansion = (s_ * x_) * (1 - alpha) + e * (alpha * SIGMA * mu) + (ds_ * dx_) * alpha**2
    defect = (s_ + ds_ * alpha) * (x_ + dx_ * alpha) - expansion
    least, wanted = data.z(x + dx * a1, s + ds * a1).lmin(), (1 - GAMMA) * gap_at(a1) / r
    lower = (1 - a1) * (1 - GAMMA) * mu + a1 * SIGMA * mu - a1**2 * delta
    upper = (1 - GAMMA) * (mu * (1 - a1 + SIGMA * a1) + a1**2 * delta / r)
    mu_after = mu * (1 - alpha + SIGMA * alpha) + alpha**2 * cross / r

    u0, v0 = data.least_norm()
    x_u, s_v = (first[0] - u0) * phi_p, (first[1] - v0) * phi_d
    overlap = (first[0] - u0).inner(first[1] - v0) / first_gap
    xi = sqrt(r / (1 - GAMMA)) * (s.inner(x_u) + s_v.inner(x)) / gap
    terms = np.array([cross, s_v.inner(x_u), ds.inner(x_u), s_v.inner(dx)])
    q_ = down(s_v)
    top, pushed = (Q(x_).inv() * g).eigenvalues()[0], Q(x_.sqrt())(q_).norm()
    next_p, next_d = float(step.next.phi_p), float(step.next.phi_d)
    off_plane = norm(data.apply(x - x_u) - data.b)
    relations = [
        ("eq-3.4", EQUAL, 0, 0, x_.norm()),
        ("eq-3.4", EQUAL, 0, 0, s_.norm()),
        ("eq-3.4", EQUAL, norm(data.residuals(*whole)[0]), 0, sizes[0]),
        ("eq-3.4", EQUAL, norm(data.residuals(*whole)[1]), 0, sizes[1]),
        ("eq-3.4", EQUAL, (s_ * dx_ + ds_ * x_ - target).norm(), 0, target.norm() + gap),
        ("lemma-3.4", EQUAL, defect.norm(), 0, expansion.norm() + gap),
        ("lemma-3.4", EQUAL, s_.inner(x_), gap, 0),
        ("lemma-3.4", EQUAL, gap_at(alpha) / r, mu_after, mu),
        ("step-3", step.condition == "feasibility", floor(alpha), gap_at(alpha), gap),
        ("step-3", step.condition == "decrease", gap_at(alpha), ceiling(alpha), gap),
        ("step-3", step.condition == "full-step", alpha, 1, 0),
        ("step-3", AT_MOST, float(step.next.gap), ceiling(alpha), 0),
        ("lemma-3.6", AT_MOST, wanted, least, mu),
        ("eq-3.8", AT_MOST, lower, least, mu),
        ("eq-3.8", AT_MOST, wanted, upper, mu),
        ("eq-3.8", AT_MOST, upper, lower, mu),
        ("eq-3.9", AT_MOST, floor(a2), gap_at(a2), gap),
        ("eq-3.10", AT_MOST, gap_at(a3), ceiling(a3), gap),
        ("alpha-hat", AT_MOST, min(1, *hats), alpha, 0),
        ("lemma-3.8", AT_MOST, delta, sqrt(kappa_g) * t**2 / 2, 0),
        ("lemma-3.9", EQUAL, kappa_g, float(step.kappa), 0),
        *([("lemma-3.9", AT_MOST, kappa_g, kappa, 0)] if kappa else []),
        ("eq-3.12", EQUAL, h.norm() ** 2, t**2 + 2 * cross, t**2),
        ("eq-3.12", EQUAL, h.norm() ** 2, sum((SIGMA * mu - spectrum) ** 2 / spectrum), 0),
        ("eq-3.12", AT_MOST, h.norm() ** 2, h_bound * gap, 0),
        ("eq-3.13", EQUAL, next_p, phi_p * (1 - float(step.alpha_p)), phi_p),
        ("eq-3.13", AT_MOST, -next_p, 0, 0),
        ("eq-3.13", EQUAL, next_d, phi_d * (1 - float(step.alpha_d)), phi_d),
        ("eq-3.13", AT_MOST, -next_d, 0, 0),
        ("eq-3.13", EQUAL, off_plane, 0, residual_sizes(data, (x, s, y), first)[0]),
        ("eq-5.1", EQUAL, (ds + s_v).inner(dx + x_u), 0, gap + abs(terms).sum()),
        ("eq-5.2", AT_MOST, s_v.inner(dx), root_g(q_).norm() * t, gap),
        ("eq-5.3", EQUAL, root_g(q_).norm() ** 2, q_.inner(g(q_)), gap),
        ("eq-5.4", AT_MOST, q_.inner(g(q_)), top * pushed**2, gap),
        ("lemma-5.1.a", EQUAL, top, 1 / spectrum[-1], 0),
        ("lemma-5.1.b", AT_MOST, pushed, s_v.inner(x), gap),
        ("lemma-5.1.b", EQUAL, q_.inner(x_), s_v.inner(x), gap),
        ("eq-3.14", AT_MOST, terms[2] + terms[3], xi * t * sqrt(gap), gap),
        ("claim-3.10", AT_MOST, -cross, gap * overlap + xi * t * sqrt(gap), gap),
        ("eq-3.15", AT_MOST, t**2, gap * (h_bound + 2 * overlap) + 2 * sqrt(gap) * xi * t, 0),
    ]
    return relations, [alpha, *hats, delta, t**2, gap, xi, kappa_g]


def assert_written(ledger, relations, k):
    assert [(c.id, c.equality, c.k) for c in ledger.checks] == [(*row[:2], k) for row in relations]
    for check, (_, _, left, right, size) in zip(ledger.checks, relations, strict=True):
        expected = left, right, max(abs(left), abs(right), size)
        found = float(check.left), float(check.right), float(check.scale)
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-11 * expected[2]), check.label


def assert_as_in_the_paper(setting, step, dense, rule, kappa):
    ledger, found = setting.checked(step)
    relations, quantities = by_the_paper(dense(setting.problem), setting.start, step, rule, kappa)
    assert_written(ledger, relations, step.iterate.k)
    named = found.alpha, *found.alpha_hat, found.delta, found.t_squared, found.gap, found.xi
    assert [*map(float, named), float(found.kappa)] == pytest.approx(quantities, rel=1e-9)
    assert (found.k, found.tolerance) == (step.iterate.k, TOLERANCE)
    return ledger


@pytest.mark.parametrize(
    ("space", "scaling", "forgery"),
    [
        ("S3+E3+R1", "xs", {}),
        ("S3", "nt", {"condition": "feasibility", "phi": ("1/900", "1/300")}),
        ("H2+R1", "sx", {"condition": "decrease", "length": "1/90"}),
        ("E4+S2", "skewed", {"condition": "full-step", "length": "3/2", "phi": ("1e-4", "1e-5")}),
        ("Q2", "xs", {"length": "1/2"}),
        ("O3", "sx", {}),
    ],
)
def test_each_side_of_a_forged_step_is_the_papers(space, scaling, forgery, dense, p_rules):
    setting = Setting(space, p_rules[scaling] if scaling == "skewed" else scaling, rho=31)
    spread = setting.problem.algebra.rank / (1 - GAMMA)
    kappa = {"nt": 1, "xs": spread, "sx": spread}.get(scaling)
    step = setting.forged(**forgery)
    ledger = assert_as_in_the_paper(setting, step, dense, p_rules[scaling], kappa)
    assert [check.holds for check in ledger.of("eq-3.4")] == [True, True, False, False, False]


def test_each_side_of_a_real_step_is_the_papers_and_holds(dense, p_rules):
    setting = Setting("S2+E3", "sx")
    step = setting.method.step(setting.method.step(setting.start).next)
    assert assert_as_in_the_paper(setting, step, dense, p_rules["sx"], 4 / (1 - GAMMA)).holds


def test_the_frame_of_another_iterate_is_not_believed():
    setting = Setting("S2+R1")
    first = setting.method.step(setting.start)
    ledger, _ = setting.checked(replace(setting.method.step(first.next), scaled=first.scaled))
    assert [check.holds for check in ledger.of("eq-3.4")[:2]] == [False, False]


def test_alpha_hat_is_infinite_where_a_direction_vanishes():
    setting = Setting("R3")
    ledger, found = setting.checked(setting.forged(length=0))
    assert found.alpha_hat == (None, None, None)
    assert ledger.of("alpha-hat")[0].left == 1


def test_each_alpha_hat_is_infinite_only_past_the_reach_of_the_tolerance():
    setting = Setting("R3")
    ordinary = setting.checked(setting.forged(length=1))[1].alpha_hat
    length = sqrt(float(2 * ordinary[0] * TOLERANCE))
    first, *others = setting.checked(setting.forged(length=length))[1].alpha_hat
    assert float(first * TOLERANCE) == pytest.approx(0.5) and others == [None, None]


def test_a_start_that_is_too_small_is_spared_what_assumes_otherwise():
    large, small = (Setting("R3", rho=rho) for rho in (11, "1/1000"))
    assumed, spared = (own.checked(own.forged())[0] for own in (large, small))
    dropped = assumed.entries().keys() - spared.entries().keys()
    assert dropped == {"lemma-5.1.b", "eq-3.14", "claim-3.10", "eq-3.15"}
    assert all(check.equality for check in spared.of("eq-3.13"))


@pytest.mark.parametrize(
    ("phi", "centrality", "tied"),
    [(("3/10", "1/7"), 0.25, True), (("1/7", "3/10"), 0.5, False), (("1/7", "3/10"), None, False)],
)
def test_each_side_at_an_iterate_is_the_papers(phi, centrality, tied, dense):
    setting, page = Setting("S2+E3"), Page(Ledger(), DOMAIN, 3, TOLERANCE)
    iterate, data = setting.forged(phi).iterate, dense(setting.problem)
    with DOMAIN.working():
        measured = centrality and DOMAIN.scalar(centrality)
        check_iterate(page, setting.yardstick, iterate, measured, tied)
    (x, s, y), first = data.point(iterate), data.point(setting.start)
    relations = []
    if centrality:
        relations += [("eq-3.5", AT_MOST, centrality, GAMMA, 1)]
        relations += [("step-3", EQUAL, centrality, GAMMA, 1)] * tied
        relations += [("eq-3.7", AT_MOST, 0.3 * 4 * 11**2, s.inner(x), 0)]
    for residual, initial, share, size in zip(
        data.residuals(x, s, y),
        data.residuals(*first),
        (iterate.phi_p, iterate.phi_d),
        residual_sizes(data, (x, s, y), first),
        strict=True,
    ):
        relations += [("eq-3.6", EQUAL, norm(residual - float(share) * initial), 0, size)]
    assert_written(page.ledger, relations, 3)
