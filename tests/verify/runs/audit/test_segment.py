"""Step 3 on a whole interval. Expected values are closed forms, or a scan of the spectrum."""

import pytest
from flint import fmpq

from algebras import Reals, Sampler, algebra
from verify.runs.audit.iterates.segment import Segment

ZERO, HALF, ONE, TINY = fmpq(0), fmpq(1, 2), fmpq(1), fmpq(10) ** -40


def segment(name, x, s, dx, ds, *, gamma=HALF, floor=ZERO):
    return Segment(*map(algebra(name), (x, s, dx, ds)), fmpq(9, 10), gamma, floor)


def test_the_neighbourhood_ends_exactly_where_its_closed_form_does():
    # z = (1 − α, 1), and 1 − α ≥ (2 − α)/4 up to α = 2/3.
    own = segment("R2", [1, 1], [1, 1], [-1, 0], [0, 0])
    for decide in (own.holds_up_to, own.holds_at):
        assert decide("neighbourhood", fmpq(2, 3), ZERO)
        assert not decide("neighbourhood", fmpq(2, 3) + TINY, ZERO)
        assert decide("neighbourhood", fmpq(2, 3) + TINY, 10 * TINY)
        assert not decide("neighbourhood", fmpq(2, 3), -TINY)


@pytest.mark.parametrize("share", [fmpq(2, 5), fmpq(5, 7), fmpq(1, 2)])
@pytest.mark.parametrize(("excess", "holds"), [(TINY, False), (-TINY, True)])
def test_an_excursion_between_admissible_ends_is_found_however_short(share, excess, holds):
    # z = (1, (1 + α)(3 − α)), whose ratio peaks at 4 for α = 1: there 1 − γ = 2/5.
    own = segment("R2", [1, 1], [1, 3], [0, 1], [0, -1], gamma=fmpq(3, 5) - excess)
    end = 1 / share
    assert own.holds_at("neighbourhood", ZERO, ZERO) and own.holds_at("neighbourhood", end, ZERO)
    assert own.holds_up_to("neighbourhood", end, ZERO) is holds


def test_a_touch_that_halving_cannot_reach_is_not_taken_for_a_proof(monkeypatch):
    monkeypatch.setattr("verify.runs.audit.iterates.segment.MAX_HALVINGS", 20)
    own = segment("R2", [1, 1], [1, 3], [0, 1], [0, -1], gamma=fmpq(3, 5))
    assert own.holds_up_to("neighbourhood", fmpq(2), ZERO)
    assert not own.holds_up_to("neighbourhood", fmpq(7, 5), ZERO)


def test_a_margin_is_judged_on_the_interval_alone():
    # (1 + α)² − (1 − α) is negative only before 0, and 1 − α − (1 − α) is zero throughout.
    rising = segment("R1", [1], [1], [1], [1], floor=ONE)
    flat = segment("R1", [1], [1], [-1], [0], floor=ONE)
    assert rising.holds_up_to("feasibility", ONE, ZERO) and flat.holds_up_to(
        "feasibility", ONE, ZERO
    )


def test_a_start_outside_the_neighbourhood_is_not_forgiven():
    own = segment("R2", [1, 1], [1, 3 + TINY], [0, 0], [0, -1])
    assert own.holds_at("neighbourhood", ONE, ZERO)
    assert not own.holds_up_to("neighbourhood", ONE, ZERO)


@pytest.mark.parametrize(("dx", "ds"), [(-2, -2), (-2, 0), (0, -2)])
def test_passing_through_the_origin_is_leaving_the_cone(dx, ds):
    own = segment("R1", [1], [1], [dx], [ds])
    assert own.holds_up_to("neighbourhood", fmpq(1, 2), ZERO)
    assert not own.holds_up_to("neighbourhood", ONE, ZERO)
    assert not own.holds_at("neighbourhood", ONE, ZERO)


def test_the_gap_must_not_dip_below_the_infeasibility_between_the_ends():
    # The margin (1 − α)² − floor·(1 − α) is negative from 1 − floor to 1.
    own = segment("R1", [1], [1], [-1], [-1], floor=fmpq(1, 4))
    assert own.holds_up_to("feasibility", fmpq(3, 4), ZERO)
    assert not own.holds_up_to("feasibility", fmpq(3, 4) + TINY, ZERO)
    assert own.holds_at("feasibility", ONE, ZERO)
    assert not own.holds_up_to("feasibility", ONE, ZERO)
    # Its least value is −1/64.
    assert own.holds_up_to("feasibility", ONE, fmpq(1, 64))
    assert not own.holds_up_to("feasibility", ONE, fmpq(1, 64) - TINY)


def test_the_gap_must_fall():
    # 2·(1 − α/2)² ≤ 2·(1 − α/10) up to α = 18/5.
    own = segment("R1", [2], [1], [-1], ["-1/2"])
    assert own.holds_up_to("decrease", fmpq(18, 5), ZERO)
    assert not own.holds_up_to("decrease", fmpq(18, 5) + TINY, ZERO)
    # At α = 4 it is short by 2/5 of the gap.
    assert own.holds_up_to("decrease", fmpq(4), fmpq(2, 5))
    assert not own.holds_up_to("decrease", fmpq(4), fmpq(2, 5) - TINY)


@pytest.mark.parametrize("name", ["S3", "H2", "Q2", "E4", "O3", "S2+R2"])
def test_it_agrees_with_the_spectrum_on_every_family(name):
    sampler, reals, gamma = Sampler(algebra(name), 1), Reals(30), fmpq(9, 10)
    x, s = sampler.neighbourhood_pair("1/2")
    own = Segment(x, s, sampler.general(), sampler.general(), fmpq(9, 10), gamma, ZERO)

    def inside(alpha):
        u, v = (x + own.dx * alpha).to(reals), (s + own.ds * alpha).to(reals)
        return u.lmin() > 0 and u.sqrt().quadratic(v).lmin() * 10 * x.algebra.rank >= u.inner(v)

    low, high = ZERO, fmpq(1, 64)
    while inside(high):
        low, high = high, high * 2
    for _ in range(8):
        middle = (low + high) / 2
        low, high = (middle, high) if inside(middle) else (low, middle)
    assert own.holds_up_to("neighbourhood", low, ZERO)
    assert not own.holds_up_to("neighbourhood", high, ZERO)
