"""The search for a point that meets some facts, which ends in one or in a contradiction."""

from collections.abc import Iterable

from verify.lemmas.tactics.arithmetic.budget import GiveUp
from verify.lemmas.tactics.arithmetic.cells.line import EVERYWHERE, Point, Ranges, intersect
from verify.lemmas.tactics.arithmetic.cells.projection import Projection
from verify.lemmas.tactics.arithmetic.facts import Fact, deny
from verify.lemmas.tactics.arithmetic.formulas import Constraint, Literal
from verify.lemmas.tactics.arithmetic.signs import Knowledge
from verify.lemmas.tactics.arithmetic.squares import Squares


class CellSearch:
    def __init__(self, knowledge: Knowledge, point: Point, squares: Squares | None = None) -> None:
        self.squares = squares
        self.knowledge = knowledge
        self.point = point
        self.order: list[int] = []
        self.level: dict[int, int] = {}
        # A fact stands at the level of its last variable.
        self.facts: list[list[Fact]] = []
        self.ranges: list[dict[Constraint, Ranges]] = []
        self.readers: list[list[tuple[int, Constraint]]] = []
        self.stale: set[int] = set()
        self.lemmas: list[Fact] = []
        self.inherited: list[Fact] = []

    def add(self, facts: Iterable[Fact], order: Iterable[int]) -> None:
        """More facts. Their new variables go last, in this order."""
        for x in order:
            if x not in self.level:
                self.level[x] = len(self.order)
                self.stale.add(len(self.order))
                self.order.append(x)
                self.facts.append([])
                self.ranges.append({})
                self.readers.append([])
        for fact in facts:
            *earlier, level = sorted(self.level[x] for x in fact.claim.degrees)
            self.point.budget.spend(3 + len(earlier))
            self.facts[level].append(fact)
            self.stale.add(level)
            for k in earlier:
                self.readers[k].append((level, fact.claim))

    def inherit(self, lemmas: Iterable[Fact]) -> None:
        self.inherited = list(lemmas)
        self.add(self.inherited, ())

    def run(self) -> Fact | None:
        """A contradiction, or None once the point meets the facts."""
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
            projection = Projection(self.point, x, self.knowledge, dict(known), self._by_squares)
            contradiction = projection.refute(self.facts[level])
            cell = [c for c in contradiction.needs - self.knowledge.given if isinstance(c, Literal)]
            if not cell:
                return contradiction
            cell.sort(key=lambda claim: (len(claim.frozen), claim.frozen, claim.relation))
            lemma = deny(cell, contradiction)
            if not lemma.claim.degrees or x in lemma.claim.degrees:
                raise GiveUp
            self.lemmas.append(lemma)
            self.add([lemma], ())
        return None

    def _by_squares(self, main: Fact, rest: list[Fact]) -> list[Fact]:
        if self.squares is None:
            return []
        learnt = {*self.lemmas, *self.inherited}
        given = [
            f
            for level in self.facts
            for f in level
            if isinstance(f.claim, Literal) and f not in learnt
        ]
        return self.squares.consequences(
            main, [*given, *(f for _, f in self.knowledge.table.values()), *rest]
        )
