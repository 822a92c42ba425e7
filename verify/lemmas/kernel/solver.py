"""Asking z3 whether premises force a goal. Only its answer "unsat" is ever used."""

from collections.abc import Sequence

import z3

from verify.lemmas.kernel.arithmetic import Arithmetic, Formula
from verify.lemmas.kernel.frames import Frames
from verify.lemmas.kernel.identities import Identities
from verify.lemmas.kernel.peirce import add_eigenvalue_constraints
from verify.lemmas.kernel.scope import Budget, OutOfReach, Reason, because
from verify.lemmas.language.terms import Term

RLIMIT = 1_000_000
# rlimit does not reach inside every polynomial routine, so a clock stands behind it.
_BACKSTOP_MILLISECONDS = 20_000
_MAX_MEGABYTES = 1000


def entails(
    premises: Sequence[tuple[Term, Reason]],
    goal: Term,
    identities: Identities,
    frames: Frames,
    budget: Budget,
) -> Reason | None:
    arithmetic = Arithmetic(identities, frames)
    try:
        arithmetic.require(z3.Not(arithmetic.formula(goal)))
        for premise, grounds in premises:
            try:
                arithmetic.require(arithmetic.formula(premise), grounds)
            except OutOfReach:
                continue
        reason = _contradiction(arithmetic, budget)
        if reason is None and add_eigenvalue_constraints(arithmetic):
            reason = _contradiction(arithmetic, budget)
    except (OutOfReach, z3.Z3Exception):
        return None
    return reason and reason + arithmetic.grounds + because("real arithmetic", "real-arithmetic")


def _contradiction(arithmetic: Arithmetic, budget: Budget) -> Reason | None:
    """Linearisation copes with many premises, and decomposition with hard ones."""
    context = arithmetic.context
    constraints = list({f.get_id(): (f, why) for f, why in arithmetic.constraints}.values())
    solver = _limited(z3.SimpleSolver(ctx=context), budget)
    for k, (formula, _) in enumerate(constraints):
        solver.assert_and_track(formula, z3.Bool(f"c{k}", context))
    answer = solver.check()
    if answer == z3.unsat:
        used = sorted(int(str(marker)[1:]) for marker in solver.unsat_core())
        return sum((constraints[k][1] for k in used), Reason())
    if answer == z3.unknown:
        solver = _limited(z3.Tactic("qfnra-nlsat", context).solver(), budget)
        solver.add(*(formula for formula, _ in constraints))
        if solver.check() == z3.unsat:
            return sum((reason for _, reason in constraints), Reason())
    return None


def _limited(solver: Formula, budget: Budget) -> Formula:
    budget.spend(1)
    solver.set(rlimit=RLIMIT, timeout=_BACKSTOP_MILLISECONDS, max_memory=_MAX_MEGABYTES)
    return solver
