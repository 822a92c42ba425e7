"""Among many facts, taking in only those that stand in the way of a point for the goal."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from verify.lemmas.tactics.arithmetic.budget import Budget, GiveUp
from verify.lemmas.tactics.arithmetic.cells.line import EVERYWHERE, Point, Ranges, intersect
from verify.lemmas.tactics.arithmetic.cells.order import variable_order
from verify.lemmas.tactics.arithmetic.cells.search import CellSearch
from verify.lemmas.tactics.arithmetic.facts import Fact, assume, by_cases
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Literal
from verify.lemmas.tactics.arithmetic.signs import Knowledge
from verify.lemmas.tactics.arithmetic.squares import Squares

_FIRST_RUN = 8000
_GROWTH = 1.4
# What is spent before case splits and sums of squares join in, and in a case before the next split.
_BEFORE_CASES = 45_000
_IN_CASE = 15_000
_SHORT_LEMMA = 8


class _Unsettled(Exception):
    """The runs have used their allowance."""


class Outward:
    """Runs of growing length, each with an order chosen for the facts that have mattered so far."""

    def __init__(self, knowledge: Knowledge, goals: Sequence[Fact], budget: Budget) -> None:
        self.knowledge = knowledge
        self.budget = budget
        self.facts = sorted(knowledge.facts(), key=lambda fact: fact.claim.size)
        self.goals = [fact for fact in goals if fact.claim.degrees]
        self.active = dict.fromkeys(self.goals)
        self.point = Point(budget)
        self.facts_with: dict[int, list[int]] = {}
        for index, fact in enumerate(self.facts):
            for x in fact.claim.degrees:
                self.facts_with.setdefault(x, []).append(index)
        self._seen: dict[tuple[int, int], tuple[list[object], Ranges]] = {}
        self._earlier: list[CellSearch] = []
        # How many runs in a row have ended with hardly any new facts, and so call for a new order.
        self._stuck = 0

    def run(self) -> Fact | None:
        """A contradiction, or None if a point meets all the facts."""
        squares = Squares(Budget(self.budget.left // 2))
        with suppress(_Unsettled):
            return self._runs(_BEFORE_CASES, None)
        whole, half = self.budget, self.budget.left // 2
        self.budget = Budget(half)
        try:
            return self._by_cases(squares)
        except GiveUp:
            whole.spend(half - self.budget.left)
        self.budget = whole
        return self._runs(None, squares)

    def _by_cases(self, squares: Squares) -> Fact | None:
        """Each case of a disjunction gets its own facts and orders: min and max then vanish."""
        lemmas = [lemma for search in self._earlier for lemma in search.lemmas]
        open_ones = [fact for fact in self.active if fact.claim in self.knowledge.disjunctions]
        if not open_ones:
            return self._runs(None, squares)
        chosen = max(
            open_ones,
            key=lambda f: (f in self.goals, sum(f.needs <= lemma.needs for lemma in lemmas)),
        )
        ends = []
        for case in chosen.claim.cases:
            end = self._in_case(chosen, case, squares)
            if end is None or end.needs.isdisjoint(case):
                return end
            ends.append(end)
        return by_cases(chosen, ends)

    def _in_case(self, chosen: Fact, case: list[Constraint], squares: Squares) -> Fact | None:
        self.budget.spend(500 + 5 * len(self.facts))
        knowledge = self.knowledge.extended(case)
        if knowledge.contradiction:
            return knowledge.contradiction
        knowledge.disjunctions.pop(chosen.claim, None)
        goals = [fact for fact in self.goals if fact is not chosen]
        inner = Outward(knowledge, [*goals, *map(assume, case)], self.budget)
        try:
            return inner._runs(_IN_CASE, None)
        except _Unsettled:
            return inner._by_cases(squares)

    def _runs(self, allowance: int | None, squares: Squares | None) -> Fact | None:
        total = self.budget.left
        while allowance is None or total - self.budget.left < allowance:
            units = min(int(_FIRST_RUN * _GROWTH ** len(self._earlier)), self.budget.left)
            share = self.point.budget = Budget(units)
            search = CellSearch(self.knowledge, self.point, squares)
            count = len(self.active)
            try:
                search.add(self.active, variable_order(list(self.active), self._stuck))
                search.inherit(self._lemmas_for(search))
                end = self._grow(search, share)
                self.budget.left -= units - share.left
                return end
            except GiveUp:
                self.budget.spend(units - share.left + 20 * len(self.active) + units // 20 + 100)
            self._stuck = self._stuck + 1 if len(self.active) < count + 3 else 0
            self._earlier.append(search)
            if not self._stuck and len(self._earlier) % 3 == 0:
                self._forget_idle(search)
        raise _Unsettled

    def _grow(self, search: CellSearch, share: Budget) -> Fact | None:
        while not (end := search.run()):
            self.point.budget = self.budget
            obstacle, order = self._obstacle(search.order)
            if not obstacle:
                return None
            self.point.budget = share
            self.active.update(dict.fromkeys(obstacle))
            wanted = {x for fact in obstacle for x in fact.claim.degrees}
            search.add(obstacle, [x for x in order if x in wanted])
        return end

    def _lemmas_for(self, search: CellSearch) -> Iterator[Fact]:
        """Lemmas from another order would raise the degrees, unless they are short."""
        for earlier in self._earlier:
            levels = [search.level[x] for x in earlier.order if x in search.level]
            same = levels == sorted(levels)
            for lemma in earlier.lemmas:
                claim = lemma.claim
                short = isinstance(claim, Literal) and len(claim.terms) <= _SHORT_LEMMA
                if (same or short) and claim.degrees.keys() <= search.level.keys():
                    yield lemma

    def _forget_idle(self, search: CellSearch) -> None:
        used = frozenset().union(*(lemma.needs for lemma in (*search.inherited, *search.lemmas)))
        kept = [f for f in self.active if f.needs <= used or len(f.claim.degrees) == 1]
        self.active = dict.fromkeys([*self.goals, *kept])

    def _obstacle(self, assigned: list[int]) -> tuple[list[Fact], list[int]]:
        """Extend the point, the most constrained variable first, up to facts that stop it."""
        point = self.point
        done = set(assigned)
        order: list[int] = []
        missing = [len(fact.claim.degrees.keys() - done) for fact in self.facts]
        point.budget.spend(len(missing))
        for index, count in enumerate(missing):
            fact = self.facts[index]
            if not count and fact not in self.active and not self._ranges(index, 0):
                return [fact], order
        room: dict[int, Ranges] = {x: EVERYWHERE for x in self.facts_with if x not in done}
        bounds: dict[int, list[tuple[Fact, Ranges]]] = {x: [] for x in room}
        ties = dict.fromkeys(room, 0)
        ready = [index for index, count in enumerate(missing) if count == 1]
        while room:
            for index in ready:
                fact = self.facts[index]
                (x,) = fact.claim.degrees.keys() - done
                own = self._ranges(index, x)
                if own is not EVERYWHERE:
                    bounds[x].append((fact, own))
                    ties[x] += len(fact.claim.degrees) > 1
                    room[x] = intersect(room[x], own)
                    if not room[x]:
                        return _minimal(bounds[x]), [*order, x]
            point.budget.spend(10 + len(room))
            x = max(room, key=lambda x: (room[x][0][0] == room[x][-1][1], ties[x], -x))
            point.choose(x, room.pop(x))
            done.add(x)
            order.append(x)
            for index in self.facts_with[x]:
                missing[index] -= 1
            ready = [index for index in self.facts_with[x] if missing[index] == 1]
        return [], order

    def _ranges(self, index: int, x: int) -> Ranges:
        claim, values = self.facts[index].claim, self.point.values
        where = [values[y] for y in claim.degrees if y != x]
        self.point.budget.spend(3)
        seen = self._seen.get((index, x))
        if seen is None or seen[0] != where:
            seen = self._seen[index, x] = where, self.point.ranges(claim, x)
        return seen[1]


def _minimal(bounds: list[tuple[Fact, Ranges]]) -> list[Fact]:
    core, kept = [], EVERYWHERE
    while kept:
        common = kept
        for fact, own in bounds:
            common = intersect(common, own)
            if not common:
                core.append(fact)
                kept = intersect(kept, own)
                break
    return core
