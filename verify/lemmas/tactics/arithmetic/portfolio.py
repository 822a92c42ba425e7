"""Which methods an effort buys, and in what order."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from verify.lemmas.tactics.arithmetic.budget import Budget, GiveUp
from verify.lemmas.tactics.arithmetic.cells.order import variable_order
from verify.lemmas.tactics.arithmetic.cells.search import CellSearch
from verify.lemmas.tactics.arithmetic.facts import Fact, assume
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Formula, read, trim_caches
from verify.lemmas.tactics.arithmetic.linear import refute_linearly
from verify.lemmas.tactics.arithmetic.signs import Knowledge
from verify.lemmas.tactics.arithmetic.steps import Step, steps_of


@dataclass
class Refutation:
    steps: list[Step]
    used: set[int]
    rests_on_z3: bool


def refute(premises: Sequence[Formula], effort: int, goal: int | None = None) -> Refutation | None:
    """Evidence that the premises contradict each other, if this effort (0 to 3) finds any.

    The search goes outward from the premise numbered `goal`: the rest are taken to be consistent.
    """
    trim_caches()
    owners: dict[Constraint, int] = {}
    for index, premise in enumerate(premises):
        for part in read(premise):
            owners.setdefault(part, index)
    targets = list(owners) if goal is None else read(premises[goal])
    end = _contradiction(list(owners), targets, effort)
    if end is None:
        return None
    return Refutation(steps_of(end), {owners[part] for part in end.needs}, end.rule == "z3")


def _contradiction(given: list[Constraint], targets: list[Constraint], effort: int) -> Fact | None:
    knowledge = Knowledge(map(assume, given))
    if knowledge.contradiction:
        return knowledge.contradiction
    goals = [fact for part in targets for fact in knowledge.units.get(part, ())]
    goals += map(assume, targets)
    with suppress(GiveUp):
        if end := refute_linearly(knowledge, goals, Budget((3000, 15000, 100000, 300000)[effort])):
            return end
    facts = knowledge.facts()
    if effort == 0:
        near = {x for fact in goals for x in fact.claim.degrees}
        equations = [c.degrees for c in knowledge.literals if c.equation]
        for x in sorted(near, reverse=True):
            near.update(*(shape for shape in equations if max(shape) == x))
        facts = [fact for fact in facts if fact.claim.degrees.keys() <= near]
    budgets = ([1500], [15000] * 3, [30000] * 6 + [200000] * 3, [30000] * 12 + [300000] * 12)
    for attempt, units in enumerate(budgets[effort]):
        search = CellSearch(
            knowledge, frozenset(given), variable_order(facts, attempt), Budget(units)
        )
        with suppress(GiveUp):
            return search.run(facts)
    return None
