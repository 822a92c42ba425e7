"""How the ledger judges two sides, and sums up a run."""

import pytest
from flint import fmpq

from algebras import FlintReals
from algebras.domains.rationals import QQ
from algebras.numbers import rational
from verify.runs.methods.ledger.entries import STATEMENTS, Ledger, Page


def written(*rows, tolerance="1e-10"):
    """A ledger of (id, "≤" or "=", left, right[, scale]), each at the next iterate."""
    ledger = Ledger()
    for k, (id, relation, *sides) in enumerate(rows):
        page = Page(ledger, QQ, k, rational(tolerance))
        (page.equal if relation == "=" else page.at_most)(id, f"row {k}", *map(rational, sides))
    return ledger


def check(*row, **settings):
    return written(("eq-3.4", *row), **settings).checks[0]


@pytest.mark.parametrize(
    ("row", "holds"),
    [
        (("≤", 1, 5), True),
        (("=", 1, 5), False),
        (("≤", 10, 9), True),
        (("≤", 10, "8.999"), False),
        (("=", 9, 10), True),
        (("=", "8.999", 10), False),
        (("=", 10, "8.999"), False),
        (("≤", -9, -10), True),
        (("=", -10, -9), True),
        (("=", 3, 0, 30), True),
        (("=", 3, 0, -30), True),
        (("=", 3, 0, 29), False),
        (("≤", "1e-40", 0), False),
        (("=", "1e-40", 0), False),
        (("=", 0, 0), True),
    ],
)
def test_a_side_may_be_off_by_the_tolerance_times_the_largest_term(row, holds):
    assert check(*row, tolerance="1/10").holds is holds


@pytest.mark.parametrize(
    ("row", "ratio", "error"),
    [
        (("≤", 3, 4), "3/4", None),
        (("≤", -3, 4), "-3/4", None),
        (("≤", -3, -2), None, None),
        (("≤", 0, 0), None, None),
        (("≤", 1, 2, 20_000), None, None),
        (("≤", 1, 2, 19_999), "0", None),
        (("≤", 1, 2, 10_000), "0", None),
        (("≤", 1, 2, 9_999), "1/2", None),
        (("=", 3, 4), None, "1/4"),
        (("=", 4, 3, 8), None, "1/8"),
        (("=", 0, 0), None, "0"),
    ],
)
def test_a_ratio_is_given_only_of_sides_that_stand_clear_of_rounding(row, ratio, error):
    found = check(*row)
    assert (found.ratio, found.error) == tuple(v and rational(v) for v in (ratio, error))


def test_a_cut_constant_fails_once_it_is_below_what_is_attained():
    attained = check("≤", 3, 4)
    assert attained.cut("3/4").holds and not attained.cut("0.749").holds


def test_rounded_sides_are_kept_exactly_and_for_good():
    domain, ledger = FlintReals(bits=64), Ledger()
    Page(ledger, domain, 7, fmpq(0)).at_most("eq-3.5", "", domain.scalar("3/8"), fmpq(1, 3), 2)
    (found,) = ledger.checks
    assert (found.k, found.left, found.right, found.scale) == (7, fmpq(3, 8), fmpq(1, 3), 2)
    with pytest.raises(AttributeError):
        found.right = fmpq(1)


def test_entries_sum_up_each_relation_in_the_order_of_the_argument():
    ledger = written(
        ("eq-3.12", "≤", 1, 3),
        ("eq-3.12", "=", 5, 5),
        ("eq-3.12", "≤", 2, 3),
        ("eq-3.7", "≤", 1, 2),
        ("eq-3.7", "≤", "4/3", "1/7"),
        ("eq-3.7", "≤", 2, 1),
        ("eq-3.6", "=", "1e-12", 0, 1),
        ("eq-3.6", "=", "1e-11", 0, 1),
        ("eq-3.13", "≤", -1, 0),
    )
    entries = ledger.entries()
    assert not ledger.holds and [c.k for c in ledger.of("eq-3.7")] == [3, 4, 5]
    assert list(entries) == ["eq-3.6", "eq-3.7", "eq-3.12", "eq-3.13"]
    assert [entry.error for entry in entries.values()] == [fmpq(1, 10**11), None, 0, None]
    failure = {"k": 4, "relation": "row 4", "left": "1.333333333", "right": "0.1428571429"}
    for id, holds, tightness, equality, count, rest in (
        ("eq-3.6", True, "1.000", True, 2, {}),
        ("eq-3.7", False, "9.333", False, 3, {"first_failure": failure}),
        ("eq-3.12", True, "0.6667", False, 3, {}),
        ("eq-3.13", True, "0", False, 1, {}),
    ):
        expected = {"holds": holds, "tightness": tightness, "equality": equality, "checks": count}
        assert entries[id].to_json() == {**expected, "statement": STATEMENTS[id], **rest}


def test_a_ledger_without_a_failure_holds():
    assert written(("eq-3.7", "≤", 1, 2), ("eq-3.6", "=", 2, 2)).holds
