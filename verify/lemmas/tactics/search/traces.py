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
from verify.lemmas.kernel.checker.normal_form import Poly, plus
from verify.lemmas.kernel.checker.spectra import derivative, value_at
from verify.lemmas.tactics.search.samples import Samples
from verify.lemmas.tactics.steps.spectrum import as_traces, decomposed, united
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    RANK,
    E,
    Unnamed,
    atoms_of,
    conjuncts,
    gap,
    is_strict,
    multiple,
    power,
    size,
    squared,
    total,
)

_MAX_TRACES = 4
_POINT = variable("_point", "s")


def with_log_traces(state: State, goal: Node) -> tuple[Node, list[Node]]:
    """The goal with trace(log x) for log(det x), and those x."""
    logs = [t for t in parts([goal]) if t.op == "log" and t.args[0].op == "det"]
    inside = [x for t in logs if state.show(signed(x := t.args[0].args[0], ">"), 1)]
    return replaced(
        goal, {node("log", node("det", x)): node("trace", node("log", x)) for x in inside}
    ), inside


def tangents(state: State, goal: Node, samples: Samples) -> Iterator[Node]:
    """Members of K whose trace is the goal's gap, or that less what a hypothesis allows."""
    if goal.op == "==" or not (whole := _as_element(goal)):
        return
    for guess in (*_one_trace_at_a_time(state, goal), *_in_proportion(state, goal)):
        if samples.count and samples.plausible(guess) and state.usable(guess, effort=1):
            yield guess
    whole, family = decomposed(state, whole)
    if len(family) != 1 or not samples.count or family[0] not in state.mentioned(goal):
        return
    guesses = []
    with suppress(Rejected, Unnamed):
        guesses += [whole - line for line in _tangent_lines(state, goal, whole, family[0], samples)]
    for hypothesis in (r for h in state.theorem.hypotheses for r in conjuncts(h)):
        other = _as_element(hypothesis) if hypothesis.op in (*ORDERS, "==") else None
        if other and united(decomposed(state, other)[1]) == family:
            signs = (1, -1) if hypothesis.op == "==" else (1,)
            weights = [number(sign * c) for c in (1, 2, Fraction(1, 2)) for sign in signs]
            guesses += [whole - multiple(weight, other) for weight in weights]
    for guess in guesses:
        with suppress(Unnamed):
            claim = signed(_tidied(state, guess), ">" if is_strict(goal) else ">=")
            if samples.plausible(claim) and state.usable(claim, effort=1):
                yield claim


def _one_trace_at_a_time(state: State, goal: Node) -> Iterator[Node]:
    """One trace that the gap is linear in, bounded termwise; the others stay as they are."""
    forms, poly = state.forms, state.forms(gap(goal))
    traces = sorted(atoms_of(poly) & forms.traced.keys())
    for atom in traces if 1 < len(traces) <= _MAX_TRACES else ():
        own = {key: c for key, c in poly.items() if atom in dict(key[0])}
        if len(forms.traced[atom]) == 1 and all(dict(m)[atom] == 1 for m, _ in own):
            factor: Poly = {
                (tuple(p for p in m if p[0] != atom), ()): c for (m, _), c in own.items()
            }
            with suppress(Unnamed):
                rest = forms.term(plus(poly, own, -1), "s")
                guess = multiple(forms.term(factor, "s"), forms.word(forms.traced[atom]))
                yield signed(guess + rest / RANK * E, ">" if is_strict(goal) else ">=")


def _in_proportion(state: State, goal: Node) -> Iterator[Node]:
    """To get tr F ≤ b from a hypothesis tr G ≤ c, compare c·F with b·G."""

    def bounded(relation: Node) -> tuple[Node, Node] | None:
        small, large = relation.args[:: 1 if "<" in relation.op else -1]
        if small.op == "norm":
            small, large = squared(small), squared(large)
        pieces, rest = as_traces(small)
        if not pieces or state.forms(rest) or as_traces(large)[0]:
            return None
        return total((multiple(c, x) for c, x in pieces), "e"), large

    comparisons = (r for h in state.theorem.hypotheses for r in conjuncts(h) if r.op in ORDERS)
    given = [bounded(r) for r in comparisons if r.args[0].sort == "s"]
    if wanted := bounded(goal):
        for element, bound in filter(None, given):
            yield signed(wanted[1] * element - bound * wanted[0], ">=")


def _tidied(state: State, term: Node) -> Node:
    """The same element, without the zeros and ones that building it has left."""
    plain = state.forms.term(state.forms(term), "e", plain=True)
    return plain if size(plain) < size(term) else term


def _as_element(relation: Node) -> Node | None:
    pieces, rest = as_traces(gap(relation)) if relation.args[0].sort == "s" else ([], ONE)
    return total((multiple(c, x) for c, x in [*pieces, (rest / RANK, E)]), "e") if pieces else None


def _tangent_lines(
    state: State, goal: Node, whole: Node, x: Node, samples: Samples
) -> Iterator[Node]:
    """Elements of trace zero: a function of x less its mean, times the slope of `whole` there."""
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
            factor = replaced(slope, {_POINT: point})
            useful = samples.plausible(signed(whole - factor * (basis - mean * E), ">="))
            if useful and state.usable(factor, effort=1) and forms(factor):
                yield forms.term(forms(factor), "s") * (basis - mean * E)
