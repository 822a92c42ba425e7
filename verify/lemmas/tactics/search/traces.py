"""Goals about traces, restated so that they hold eigenvalue by eigenvalue."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from verify.lemmas.kernel.checker.nodes import (
    ONE,
    Node,
    Rejected,
    node,
    number,
    parts,
    replaced,
    signed,
    variable,
)
from verify.lemmas.kernel.checker.spectra import derivative, value_at
from verify.lemmas.tactics.search.samples import Samples
from verify.lemmas.tactics.steps.spectrum import as_traces, decomposed, united
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    RANK,
    E,
    Unnamed,
    conjuncts,
    gap,
    is_strict,
    multiple,
    power,
    squared,
    total,
)

_POINT = variable("_point", "s")


def squarings(state: State, goal: Node, samples: Samples) -> Iterator[Node]:
    """The goal with both sides squared, where that removes a norm."""

    def roots(relation: Node) -> int:
        powers = {p for monomial, _ in state.forms(gap(relation)) for p in monomial}
        return len({atom for atom, n in powers if n % 1 and "trace[" in atom})

    if roots(goal):
        square = node(goal.op, *map(squared, goal.args))
        if roots(square) < roots(goal) and samples.plausible(square):
            yield square


def with_log_traces(state: State, goal: Node) -> tuple[Node, list[Node]]:
    """The goal with trace(log x) for log(det x), and those x."""
    logs = [t for t in parts([goal]) if t.op == "log" and t.args[0].op == "det"]
    inside = [x for t in logs if state.show(signed(x := t.args[0].args[0], ">"), 1)]
    return replaced(
        goal, {node("log", node("det", x)): node("trace", node("log", x)) for x in inside}
    ), inside


def tangents(state: State, goal: Node, samples: Samples) -> Iterator[Node]:
    """Members of K whose trace is the goal's gap, or that less what a hypothesis allows."""
    if not (whole := _as_element(goal)):
        return
    whole, family = decomposed(state, whole)
    if len(family) != 1 or not samples.count:
        return
    guesses = []
    with suppress(Rejected, Unnamed):
        guesses += [whole - line for line in _tangent_lines(state, goal, whole, family[0])]
    for hypothesis in (r for h in state.theorem.hypotheses for r in conjuncts(h)):
        other = _as_element(hypothesis) if hypothesis.op in (*ORDERS, "==") else None
        if other and united(decomposed(state, other)[1]) == family:
            signs = (1, -1) if hypothesis.op == "==" else (1,)
            weights = [number(sign * c) for c in (1, 2, Fraction(1, 2)) for sign in signs]
            guesses += [whole - multiple(weight, other) for weight in weights]
    for guess in guesses:
        with suppress(Unnamed):
            claim = signed(guess, ">" if is_strict(goal) else ">=")
            if samples.plausible(claim) and state.usable(claim, effort=1):
                yield claim


def _as_element(relation: Node) -> Node | None:
    pieces, rest = as_traces(gap(relation)) if relation.args[0].sort == "s" else ([], ONE)
    return total((multiple(c, x) for c, x in [*pieces, (rest / RANK, E)]), "e") if pieces else None


def _tangent_lines(state: State, goal: Node, whole: Node, x: Node) -> Iterator[Node]:
    """Elements of trace zero: a function of x less its mean, with the slope that `whole` has there."""
    forms, family = state.forms, node("list", x)
    place = node("place", x, family)

    def scalar(term: Node) -> Node:
        value = value_at(term, family, place, (0, 0), forms)
        return replaced(value, {node("at", x, place, number(0)): _POINT})

    mentioned = state.mentioned(goal)
    bases = [(x, lambda mean: mean), (power(x, 2), lambda mean: power(mean, Fraction(1, 2)))]
    if node("inv", x) in mentioned:
        bases.append((node("inv", x), lambda mean: power(mean, -1)))
    if node("log", x) in mentioned:
        bases.append((node("log", x), lambda mean: node("exp", mean)))
    for basis, solved in bases:
        mean = node("trace", basis) / RANK
        slope = derivative(scalar(whole), _POINT) / derivative(scalar(basis), _POINT)
        for point in (solved(mean), ONE):
            if state.usable(factor := replaced(slope, {_POINT: point}), effort=1) and forms(factor):
                yield forms.term(forms(factor), "s") * (basis - mean * E)
