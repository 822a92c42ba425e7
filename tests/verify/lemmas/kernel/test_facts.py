"""Every assumed fact holds on every family, at points that meet its hypotheses."""

from dataclasses import replace
from itertools import islice

import pytest

from tests.verify.lemmas.kernel.model import FAMILIES, Space, is_refuted, outcomes
from verify.lemmas.kernel.checker.facts import FACTS
from verify.lemmas.kernel.checker.nodes import node, variable
from verify.lemmas.kernel.checker.replay import fact
from verify.lemmas.kernel.checker.rules import ORACLES, RULES
from verify.lemmas.kernel.sources import SOURCES, theorems_behind

X, Y, Z = (variable(name, "e") for name in "xyz")
POINTS = 8


def _solve_for_x(space, point):
    point[X] = space.value(node("apply", node("Q", Z), Y), dict(point))


def _fill_up(space, point):
    point[Y] = space.function(lambda values: values.clip(0, 1), point[Y])
    point[variable("k", "s")] = space.value(node("trace", Y), dict(point))


# Chance would seldom meet the equations among these hypotheses.
ADJUSTED = {"nt-point.unique": _solve_for_x, "minimax.leading": _fill_up}


@pytest.mark.parametrize("name", FACTS)
def test_a_fact_holds(name):
    for family in FAMILIES:
        found = outcomes(fact(name), Space(family), range(400), ADJUSTED.get(name))
        found = list(islice(found, POINTS))
        is_void = (name, family) == ("spectral-theorem.next", "R1")
        assert all(found) and (len(found) >= 3 or is_void), family


@pytest.mark.parametrize(
    "name",
    [
        *("exp-log.zero", "spectral-theorem.zero", "spectral-theorem.order", "convex-cone.sum"),
        *("spectral-theorem.affine", "self-dual.pairing", "quadratic-cone.image", "operators.zero"),
        *("minimax.monotone", "operators.adjoint", "subspaces.complement", "subspaces.sum"),
    ],
)
def test_the_points_are_harsh_enough_to_refute_a_fact_that_lost_a_hypothesis(name):
    whole = fact(name)
    assert is_refuted(replace(whole, hypotheses=whole.hypotheses[1:]), 100)


def test_each_fact_and_rule_has_its_source():
    for name in FACTS:
        assert name.partition(".")[0] in theorems_behind(fact(name))
    everything = replace(fact("convex-cone.sum"), facts={*FACTS}, rules={*RULES, *ORACLES})
    assert theorems_behind(everything) == tuple(SOURCES)
