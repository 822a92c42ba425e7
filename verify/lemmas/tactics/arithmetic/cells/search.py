"""The search for a point that meets all the facts, which ends in one or in a contradiction."""

from collections.abc import Sequence

from verify.lemmas.tactics.arithmetic.budget import Budget, GiveUp
from verify.lemmas.tactics.arithmetic.cells.line import EVERYWHERE, Point, Ranges, intersect
from verify.lemmas.tactics.arithmetic.cells.projection import Projection
from verify.lemmas.tactics.arithmetic.facts import Fact, deny
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Literal
from verify.lemmas.tactics.arithmetic.signs import Knowledge


class CellSearch:
    def __init__(
        self, knowledge: Knowledge, given: frozenset[Constraint], order: list[int], budget: Budget
    ) -> None:
        self.knowledge = knowledge
        self.given = given
        self.order = order
        self.level = {x: k for k, x in enumerate(order)}
        self.point = Point(budget)
        # A fact stands at the level of its last variable.
        self.facts: list[list[Fact]] = [[] for _ in order]
        self.ranges: list[dict[Constraint, Ranges]] = [{} for _ in order]
        self.readers: list[list[tuple[int, Constraint]]] = [[] for _ in order]
        self.stale = set(range(len(order)))
        self.lemmas: list[Fact] = []

    def run(self, facts: Sequence[Fact]) -> Fact | None:
        """A contradiction, or None if a point meets the facts."""
        for fact in facts:
            if fact.claim.degrees:
                self._add(fact)
        while self.stale:
            level = min(self.stale)
            x, known = self.order[level], self.ranges[level]
            self.point.budget.spend(8 + len(self.facts[level]))
            common = EVERYWHERE
            for fact in self.facts[level]:
                if fact.claim not in known:
                    known[fact.claim] = self.point.ranges(fact.claim, x)
                common = intersect(common, known[fact.claim])
            if common:
                self.stale.remove(level)
                if self.point.choose(x, common):
                    for later, claim in self.readers[level]:
                        self.ranges[later].pop(claim, None)
                        self.stale.add(later)
                continue
            projection = Projection(self.point, x, self.knowledge, dict(known))
            contradiction = projection.refute(self.facts[level])
            cell = [c for c in contradiction.needs - self.given if isinstance(c, Literal)]
            if not cell:
                return contradiction
            cell.sort(key=lambda claim: (len(claim.frozen), claim.frozen, claim.relation))
            lemma = deny(cell, contradiction)
            if not lemma.claim.degrees or x in lemma.claim.degrees:
                raise GiveUp
            self.lemmas.append(lemma)
            self._add(lemma)
        return None

    def _add(self, fact: Fact) -> None:
        *earlier, level = sorted(self.level[x] for x in fact.claim.degrees)
        self.point.budget.spend(3 + len(earlier))
        self.facts[level].append(fact)
        self.stale.add(level)
        for k in earlier:
            self.readers[k].append((level, fact.claim))
