"""Which methods an effort buys, and in what order."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from verify.lemmas.tactics.arithmetic.budget import Budget, GiveUp
from verify.lemmas.tactics.arithmetic.cells.line import Point
from verify.lemmas.tactics.arithmetic.cells.order import variable_order
from verify.lemmas.tactics.arithmetic.cells.relevance import Outward
from verify.lemmas.tactics.arithmetic.cells.search import CellSearch
from verify.lemmas.tactics.arithmetic.facts import Fact, assume
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Formula, read, trim_caches
from verify.lemmas.tactics.arithmetic.last_resort import refute_by_z3
from verify.lemmas.tactics.arithmetic.linear import refute_linearly
from verify.lemmas.tactics.arithmetic.signs import Knowledge
from verify.lemmas.tactics.arithmetic.steps import Step, steps_of


@dataclass(frozen=True)
class _Effort:
    """How many facts the simplex method takes, and the work for it and for the cells."""

    reach: int
    linear: int
    cells: int


_EFFORTS = (
    _Effort(80, 2_000, 1_500),
    _Effort(600, 12_000, 45_000),
    _Effort(2000, 60_000, 700_000),
    _Effort(5000, 300_000, 4_000_000),
)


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
    parts = [read(premise) for premise in premises]
    owners: dict[Constraint, int] = {}
    for index, own in enumerate(parts):
        for part in own:
            owners.setdefault(part, index)
    knowledge = Knowledge().extended(list(owners))
    targets = list(owners) if goal is None else parts[goal]
    end = knowledge.contradiction or _contradiction(knowledge, targets, effort)
    if end is None:
        return None
    return Refutation(steps_of(end), {owners[part] for part in end.needs}, end.rule == "z3")


def _contradiction(knowledge: Knowledge, targets: Sequence[Constraint], effort: int) -> Fact | None:
    limits = _EFFORTS[effort]
    goals = [fact for part in targets for fact in knowledge.units.get(part, ())]
    goals += map(assume, targets)
    with suppress(GiveUp):
        if end := refute_linearly(knowledge, goals, limits.reach, Budget(limits.linear)):
            return end
    if effort == 0:
        with suppress(GiveUp):
            return _nearby(knowledge, goals, Budget(limits.cells))
        return None
    search = Outward(knowledge, goals, Budget(limits.cells))
    with suppress(GiveUp):
        return search.run()
    word = refute_by_z3(list(search.active)) if effort >= 2 else None
    if word and effort == 2:
        # There is a proof to be found, which makes a longer search worth its cost.
        with suppress(GiveUp):
            return Outward(knowledge, goals, Budget(_EFFORTS[3].cells)).run() or word
    return word


def _nearby(knowledge: Knowledge, goals: list[Fact], budget: Budget) -> Fact | None:
    """From the facts about the goal's own variables, and about those that define them."""
    near = {x for fact in goals for x in fact.claim.degrees}
    equations = [claim.degrees for claim in knowledge.literals if claim.equation]
    for shape in sorted(equations, key=max, reverse=True):
        if max(shape) in near:
            near.update(shape)
    facts = [fact for fact in knowledge.facts() if near.issuperset(fact.claim.degrees)]
    budget.spend(10 * len(facts))
    search = CellSearch(knowledge, Point(budget))
    search.add(facts, variable_order(facts, 0))
    return search.run()
