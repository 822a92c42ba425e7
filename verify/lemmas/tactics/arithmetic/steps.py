"""Writing a derivation out as the steps that the checker reads."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from verify.lemmas.tactics.arithmetic.facts import Fact, add_up
from verify.lemmas.tactics.arithmetic.formulas import Constraint, write
from verify.lemmas.tactics.arithmetic.polynomials import ONE

# ("sum", terms), ("have", formula, steps), ("cases", formula, lists of steps) or ("z3", formulas).
Step = tuple[Any, ...]


def steps_of(contradiction: Fact) -> list[Step]:
    return _box(contradiction, contradiction.needs, set(), ())


def _box(
    end: Fact, scope: frozenset[Constraint], known: set[Any], hypotheses: Iterable[Constraint]
) -> list[Step]:
    """Each fact stands in the outermost box that has its hypotheses, so it is derived once."""
    scope = scope.union(hypotheses)
    known = known | scope
    if end.rule == "assumed":
        end = add_up([(1, [end], ONE)])
    steps: list[Step] = []
    for fact in _in_order(end, known):
        if fact.needs <= scope and (fact.claim.false or fact.claim not in known):
            if fact.rule == "assumed":
                continue
            steps.append(_step(fact, scope, known))
            if fact.claim.false:
                break
            known.add(fact.claim)
    return steps


def _in_order(end: Fact, known: set[Any]) -> Iterator[Fact]:
    seen = {end}
    stack = [(end, iter(_sources(end)))]
    while stack:
        source = next(stack[-1][1], None)
        if source is None:
            yield stack.pop()[0]
        elif source not in seen and (source.claim.false or source.claim not in known):
            seen.add(source)
            stack.append((source, iter(_sources(source))))


def _sources(fact: Fact) -> list[Fact]:
    if fact.rule == "sum":
        return [source for _, facts, _ in fact.data for source in facts]
    if fact.rule == "cases":
        return [fact.data[0], *(end for _, end in fact.data[1])]
    if fact.rule == "have":
        return [fact.data[0][1]]
    return fact.data or []


def _step(fact: Fact, scope: frozenset[Constraint], known: set[Any]) -> Step:
    if fact.rule == "sum":
        return "sum", [
            (Fraction(c), [source.claim.written() for source in facts], write(p))
            for c, facts, p in fact.data
        ]
    if fact.rule == "have":
        ((hypotheses, end),) = fact.data
        return "have", fact.claim.written(), _box(end, scope, known, hypotheses)
    if fact.rule == "cases":
        disjunction, boxes = fact.data
        cases = [_box(end, scope, known, case) for case, end in boxes]
        return "cases", disjunction.claim.written(), cases
    return "z3", [source.claim.written() for source in fact.data]
