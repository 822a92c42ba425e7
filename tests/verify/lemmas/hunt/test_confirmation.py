"""Only exact or ball arithmetic turns a float64 suspicion into a witness."""

import numpy as np
import pytest
from flint import fmpq

from algebras import algebra
from verify.lemmas.hunt.confirmation import (
    also_fails_on,
    confirmed,
    fails_at,
    precisions,
    still_plain,
    witness_at,
)
from verify.lemmas.language.parser import parse_claim
from verify.lemmas.language.terms import Sort, call, variable
from verify.lemmas.language.values.decision import fineness
from verify.lemmas.sample.planning.plan import Plan, Step
from verify.lemmas.sample.terrain import Terrain
from verify.lemmas.witness.points import load_point
from verify.lemmas.witness.witness import Witness

ALPHA, BETA = variable("alpha", Sort.SCALAR), variable("beta", Sort.SCALAR)
ROOT_OF_TWO = Plan((Step(ALPHA), Step(BETA, call("sqrt", ALPHA + ALPHA))))


def terrain(text, space="R1", plan=None, sign=-1):
    """Unless there is a plan, the genes are the variables themselves."""
    claim = parse_claim(text)
    plan = plan or Plan(tuple(Step(v, sign=sign) for v in claim.variables))
    return Terrain(claim, plan, algebra(space))


def numbers(witness):
    return witness and [n for value in witness.values.values() for n in value.coords]


def confirm(text, *genes, **options):
    return numbers(confirmed(terrain(text, **options), np.array(genes, float), "screening"))


def bits_of_root(witness):
    return witness.values["beta"].coords[0].p.bit_length()


def test_a_witness_is_exact_and_knows_its_origin():
    where = terrain("trace(x) <= mu", "R2")
    witness = witness_at(where, np.array([0.5, 2, 1]), "structured")
    assert witness.claim is where.claim and witness.algebra == algebra("R2")
    assert witness.phase == "structured"
    assert witness.to_json()["values"] == {"x": ["1/2", "2"], "mu": "1"}
    assert confirmed(where, np.array([0.5, 2, 1]), "optimisation").phase == "optimisation"


@pytest.mark.parametrize(
    "text",
    [
        "alpha <= 3",
        "alpha <= 2",
        "alpha > 2 => alpha < 0",
        "1/(alpha - 2) < -1",
        "exp(log(alpha)) < 2",
        "exp(log(alpha)) == 2 => alpha < 0",
    ],
    ids=["holds", "tie", "excluded", "undefined", "tie in balls", "hypothesis in doubt"],
)
def test_nothing_short_of_a_certain_failure_is_a_witness(text):
    where = terrain(text)
    assert witness_at(where, np.array([2.0]), "") is None
    point = {"algebra": "R1", "values": {"alpha": 2}}
    assert not fails_at(where.claim, *load_point(point, where.claim))


def test_a_tie_fails_a_strict_claim_when_it_is_exact():
    assert numbers(witness_at(terrain("alpha < 2"), np.array([2.0]), "")) == [2]


def test_genes_without_a_point_give_no_witness():
    plan = Plan((Step(ALPHA), Step(BETA, call("inv", ALPHA))))
    where = terrain("alpha > 1 and beta > 1", plan=plan)
    assert witness_at(where, np.array([0.0]), "") is None
    assert numbers(witness_at(where, np.array([2.0]), "")) == [2, fmpq(1, 2)]


def test_a_helper_variable_of_the_plan_stays_out_of_the_witness():
    witness = witness_at(terrain("beta < 0", plan=ROOT_OF_TWO), np.array([2.0]), "")
    assert witness.to_json()["values"] == {"beta": "2"} and list(witness.values) == ["beta"]


def test_a_false_alarm_of_float64_is_dismissed():
    text = "(alpha + 2^20*beta) - 2^20*beta == alpha"
    assert terrain(text).measure(np.array([[0.1, 3e9]])).slacks()[0, 0] < -0.01
    assert confirm(text, 0.1, 3e9) is None


def test_a_point_that_holds_is_not_simplified_into_another():
    assert confirm("alpha != 1", 1 + 2.0**-19) is None
    assert confirm("alpha != 1", 1 + 2.0**-20) == [1]
    assert confirm("alpha != 1 and alpha < 1 + 1/2^19 + 1/2^24", 1 + 2.0**-19) is None


def test_the_witness_is_as_simple_as_a_plain_violation_allows():
    assert confirm("alpha <= 5/2", 31.4159) == [3]
    assert confirm("alpha <= 2.99", 31.4159) == [4]
    assert confirm("lmax(x) <= 1/2", 2.718, 0.577, space="R2") == [1, 0]


def test_turns_are_simplified_too():
    assert confirm("trace(x) <= 1/2", 2.718, 0.577, 0.3, space="S2") == [1, 0, 0]


def test_simplifying_keeps_each_gene_in_its_range():
    assert confirm("x in int K => trace(x) <= -1", 2.7, 1.3, space="R2", sign=1) == [1, 1]


def test_a_violation_that_simplifying_loses_keeps_its_own_genes():
    assert confirm("alpha <= 1", 1 + 2.0**-45) == [1 + fmpq(1, 2**45)]


def test_simplifying_recovers_a_fraction_that_float64_cannot_hold():
    assert confirm("3*alpha == 1 => alpha < 0", 1 / 3) == [fmpq(1, 3)]
    assert confirm("alpha^2 == 2 => alpha < 0", 2**0.5) is None


@pytest.mark.parametrize(("factors", "bits"), [(0, 16), (1, 64), (4, 256)])
def test_an_irrational_number_is_rounded_as_coarsely_as_the_violation_allows(factors, bits):
    text = f"alpha == 1 => abs(beta^2 - 2){'*2^25' * factors} >= 1"
    witness = confirmed(terrain(text, plan=ROOT_OF_TWO), np.array([1.0]), "")
    assert bits - 4 <= bits_of_root(witness) <= bits


def test_fine_constants_add_bits_to_the_construction():
    coarse, fine = (terrain(f"beta <= {bound}", plan=ROOT_OF_TWO) for bound in ("1", "1e-30"))
    assert 60 <= bits_of_root(witness_at(coarse, np.array([1.0]), "")) <= 64
    assert 215 <= bits_of_root(witness_at(fine, np.array([1.0]), "")) <= 64 + 5 * 31


def test_a_violation_far_below_the_usual_precision_is_confirmed():
    assert confirm("sqrt(alpha)^2 <= alpha - 1e-200 + (alpha - 2)^2", 2) == [2]
    assert confirm("sqrt(alpha)^2 <= alpha + 1e-200", 2) is None


@pytest.mark.parametrize(
    ("constant", "digits"),
    [
        ("1/3", 0),
        ("0", 0),
        (str(2**26 - 1), 0),
        (str(2**26), 9),
        ("1e-30", 31),
        ("1e30", 31),
        ("1.000000000000000000000000000001", 31),
        ("1e-30*alpha + 2", 31),
        ("10^(-30)", 30),
        ("2^100", 31),
        ("2^25", 0),
        ("exp(-230)", 100),
        ("10^(-1000)*10^(-1000)*10^(-1000)", 900),
        ("sqrt(2)^2 - 2", 0),
        ("log(1 - 2) + 1e-30", 31),
        ("1/(sqrt(2)^2 - 2) + 1e-30", 31),
        ("alpha^100", 0),
    ],
)
def test_fineness_counts_the_digits_of_constants_that_float64_may_lose(constant, digits):
    claim = parse_claim(f"alpha <= {constant}")
    assert fineness(claim) == digits
    assert precisions(claim) == (192 + 4 * digits,)


class Outlook:
    """A batch whose margins are given: a row for each conclusion, a column for each point."""

    def __init__(self, deep, shallow=None):
        self.rows = {True: np.array(deep, float), False: np.array(shallow or deep, float)}
        self.count = self.rows[True].shape[1]

    def outlook(self, deep=True):
        return self.rows[deep]


@pytest.mark.parametrize(
    ("start", "ceiling"),
    [(-0.5, -0.01), (-0.02, -0.005), (-1.01e-9, -1.01e-9 / 4), (-1e-11 * 100, 1e-11), (0.3, 1e-11)],
)
def test_a_violation_may_fade_to_a_quarter_or_to_one_per_cent(start, ceiling):
    keeps = still_plain(Outlook([[1, -1], [start, -1]]))
    later = [ceiling, np.nextafter(ceiling, 1), -1, np.inf]
    assert keeps(Outlook([later, [1] * 4])).tolist() == [True, False, True, False]


def test_the_shallow_margin_serves_only_where_the_deep_one_sees_nothing():
    later = Outlook([[-1, 1]], [[1, -1]])
    assert still_plain(Outlook([[-0.5]], [[-0.5]]))(later).tolist() == [True, False]
    assert still_plain(Outlook([[-1e-14]], [[-0.5]]))(later).tolist() == [False, True]
    assert still_plain(Outlook([[0]], [[0]]))(later).tolist() == [True, False]


def test_float64_has_no_say_where_it_cannot_see_the_start():
    assert still_plain(Outlook([[np.inf]]))(Outlook([[1, np.inf]])).tolist() == [True, True]


def stored(text, space, **values):
    claim = parse_claim(text)
    space, point = load_point({"algebra": space, "values": values}, claim)
    return Witness(claim, space, {v.value: x for v, x in point.items()})


@pytest.mark.parametrize(
    ("text", "fails"),
    [
        ("det(x) == 0 => trace(x) < 1", True),
        ("lmin(x) >= 1 => trace(x) < 1", True),
        ("x in int K => lmin(x) > 1/500000", True),
        ("x in int K => trace(x) > 2 + 1/500000", True),
        ("x in int K => trace(x) > 2 + 1/2000000", False),
        ("r == 1 => trace(x) < 1", False),
        ("lmin(x) == 1 => trace(x) < 1", True),
    ],
)
def test_a_witness_is_padded_with_zero_or_one_or_a_little_and_decided_again(text, fails):
    assert also_fails_on(stored(text, "R1", x=[2]), algebra("S2")) is fails


def test_a_witness_says_nothing_of_an_algebra_that_does_not_contain_its_own():
    witness = stored("x, s in K => x*s in K", "S2", x=[[1, 0], [0, 0]], s=[[1, 1], [1, 1]])
    names = ["S2", "H3", "O3", "R2+Q2", "R5", "S1"]
    assert [also_fails_on(witness, algebra(name)) for name in names] == [True] * 4 + [False] * 2
