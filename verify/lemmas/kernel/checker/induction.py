"""Induction over the runs of a method, from theorems on its start, one step, the count and the end.

By induction, every iterate k meets the invariant and has a quantity of at most (1 - rate)^k times
the first. For k ≥ iterations > 0, that factor is below exp(-rate·k) ≤ target.
"""

from collections.abc import Callable
from typing import Any

from verify.lemmas.kernel.checker.nodes import Node, node, read, replaced, require, written
from verify.lemmas.kernel.checker.rules import Theorem

_FIELDS = ("shrinks", "rate", "target", "iterations")
_COUNT = "0 < rate", "rate <= 1", "0 < target", "target < 1", "log(1/target) <= rate*iterations"


def by_induction(
    theorem: Theorem, run: dict[str, Any], names: dict[str, Node], cited: Callable[[str], Theorem]
) -> None:
    state = [[read(spelling, names) for spelling in row] for row in run["state"]]
    first, following = {v: a for v, a, _ in state}, {v: b for v, _, b in state}
    invariant, step = ([read(line, names) for line in run[own]] for own in ("invariant", "step"))
    named = {field: read(run[field], names) for field in _FIELDS}
    plain = all(v.op == "var" and v.sort == a.sort == b.sort for v, a, b in state)
    if not plain or len(first) < len(state) or {t.sort for t in invariant + step} - {"b"}:
        raise ValueError("a run needs distinct variables as its state, and relations as its rules")
    constants = [*theorem.hypotheses, *first.values(), *(named[field] for field in _FIELDS[1:])]
    require(not any(own.variables & first.keys() for own in constants), "a constant moves")
    named["first"] = replaced(named["shrinks"], dict(first))
    named["next"] = replaced(named["shrinks"], dict(following))
    at_first, at_next = (
        [replaced(own, dict(at)) for own in invariant] for at in (first, following)
    )
    needs = [
        ([], [*at_first, read("0 < first", named)]),
        ([*invariant, *step], [*at_next, read("next <= (1 - rate)*shrinks", named)]),
        ([], [read(line, named) for line in _COUNT]),
        ([*invariant, read("shrinks < target*first", named)], theorem.conclusions),
    ]
    for part, (given, shown) in zip(map(cited, run["by"]), needs, strict=True):
        fits = part.total and part.scope == theorem.scope and {*shown} <= {*part.conclusions}
        fits &= {*part.hypotheses} <= {*theorem.hypotheses, *given}
        require(fits, f"{part.name} is not what the induction needs")
        theorem.rest_on(part)
    theorem.rules.add("induction")
    names_of = {term: name for term, name in theorem.named.items() if term.args}
    fixed = [*constants, *invariant, *theorem.conclusions, named["shrinks"], *first]
    free = [v for v in theorem.variables if not any(v in own.variables for own in fixed)]
    start, move = ([node("==", *pair) for pair in at.items()] for at in (first, following))
    theorem.run = (
        "in each run that starts with {}, and at each step picks [{}] such that [{}] and then sets"
        " {}: after {} steps or more,"
    ).format(
        *(
            ", ".join(written(term, names_of) for term in terms)
            for terms in (start, free, step, move, [named["iterations"]])
        )
    )
