"""Inequalities with exp and log, from a point of equality and the sign of a derivative."""

from functools import partial

from verify.lemmas.kernel.checker.nodes import (
    ONE,
    ZERO,
    Node,
    Rejected,
    node,
    replaced,
    signed,
    variable,
)
from verify.lemmas.kernel.checker.spectra import POINTWISE
from verify.lemmas.tactics.steps.arithmetic import by_arithmetic
from verify.lemmas.tactics.steps.background import tell
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import ORDERS, gap, is_strict

_MAX_DERIVATIVES = 3


def leaves(term: Node, *, curved: bool = False) -> list[Node]:
    """The scalars that arithmetic cannot see into; if `curved`, those under exp or log."""
    if term.op == "number":
        return []
    if term.op not in (*POINTWISE, *ORDERS, "==", "!=", "min", "max") or term.args[0].sort != "s":
        return [] if curved else [term]
    is_power = term.op == "pow" and bool(leaves(term.args[1]))
    inside = curved and not (term.op in ("exp", "log") or is_power)
    return list(dict.fromkeys(leaf for arg in term.args for leaf in leaves(arg, curved=inside)))


def by_slope(state: State, goal: Node, effort: int, depth: int = 1) -> bool:
    if goal.op not in ORDERS or is_strict(goal) or not state.usable(goal, effort=1):
        return False
    term, dummy = gap(goal), variable(f"_t{depth}", "s")
    curved = leaves(term, curved=True)
    outer = variable(f"_t{depth - 1}", "s")
    for moving in [outer] if outer in curved else curved[:3] if depth == 1 else []:
        general = replaced(term, {moving: dummy})
        for anchor in [ONE, ZERO, *(leaf for leaf in leaves(term) if leaf is not moving)][:5]:
            if state.apart(goal, partial(_from, goal, general, moving, anchor, effort, depth)):
                return True
    return False


def _find_bounds(state: State, own: list[Node]) -> None:
    """Say in their own terms where the leaves lie, since nothing else is carried along a slope."""
    numbers = [
        side
        for relation in state.theorem.hypotheses
        for side in relation.args
        if side.sort == "s" and not side.variables and side is not ZERO
    ]
    for leaf in own:
        _ = state.show(signed(leaf, ">")) or state.show(signed(leaf, ">="))
        for other in [*own, *numbers[:3]] if leaf.op == "at" else ():
            for bound in (other, -other) if other is not leaf else ():
                _ = state.show(node("<=", leaf, bound)) or state.show(node(">=", leaf, bound))


def _from(
    goal: Node, general: Node, moving: Node, anchor: Node, effort: int, depth: int, state: State
) -> bool:
    """The term is zero at the anchor, and grows on either side of it."""
    dummy, own = variable(f"_t{depth}", "s"), {*leaves(gap(goal)), *leaves(anchor)}
    if not state.show(signed(replaced(general, {dummy: anchor}), "==")):
        return False
    _find_bounds(state, leaves(gap(goal)))

    def rises(between: State, slope: Node) -> bool:
        tell(between, slope, 1)
        if any(by_arithmetic(between, slope, level) for level in range(min(effort, 1) + 1)):
            return True
        return depth < _MAX_DERIVATIVES and by_slope(between, slope, effort, depth + 1)

    def on_one_side(branch: State, term: Node, ends: tuple[Node, Node]) -> bool:
        if by_arithmetic(branch, goal, 0):
            return True
        comparisons = [
            r for r in branch.relations if r.op in (*ORDERS, "==", "!=") and r.args[0].sort == "s"
        ]
        plain = [r for r in comparisons if set(leaves(r)) <= own and not leaves(r, curved=True)]
        given = [r for r in plain if dummy not in r.variables]
        try:
            grows = branch.show(node("<=", *ends)) and branch.slope(term, dummy, ends, given, rises)
        except Rejected:
            return False
        return grows and by_arithmetic(branch, goal, 0)

    def on_both_sides(branch: State) -> bool:
        below = node("<", moving, anchor)
        return (
            branch.usable(below)
            and branch.suppose(below, lambda above: on_one_side(above, general, (anchor, moving)))
            and (branch.absurd or on_one_side(branch, -general, (moving, anchor)))
        )

    return state.suppose(goal, on_both_sides)
