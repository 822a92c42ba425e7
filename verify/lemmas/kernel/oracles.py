"""The outside programs on which a step may rest. Each such step is marked in its result."""

from typing import Any

from verify.lemmas.kernel.checker.formulas import JOINTS, Formula
from verify.lemmas.kernel.checker.normal_form import Forms
from verify.lemmas.kernel.coordinates import vanishes
from verify.lemmas.kernel.unknowns import Unknowns

RLIMIT = 20_000_000


def confirms(name: str, question: Any, forms: Forms) -> bool:
    return _unsatisfiable(question) if name == "z3" else vanishes(question, forms.scope)


def _unsatisfiable(formulas: list[Formula]) -> bool:
    import z3

    context, unknowns = z3.Context(), Unknowns(formulas)

    def translated(formula: Formula) -> Any:
        kind, body = formula
        if kind in JOINTS:
            return (z3.And if kind == "and" else z3.Or)(*map(translated, body), context)
        total = z3.RealVal(0, context)
        for monomial, coefficient in body.items():
            factors = [z3.Real(f"v{k}", context) for k, n in monomial for _ in range(n)]
            total += z3.Product(z3.RealVal(str(coefficient), context), *factors)
        return {">": total > 0, ">=": total >= 0, "==": total == 0}[kind]

    constraints = [*map(translated, [*map(unknowns.plain, formulas), *unknowns.links])]
    for solver, share in ((z3.SimpleSolver(ctx=context), 20), (_decomposing(context), 1)):
        solver.set(rlimit=RLIMIT // share)
        solver.add(*constraints)
        if (answer := solver.check()) != z3.unknown:
            return bool(answer == z3.unsat)
    return False


def _decomposing(context: Any) -> Any:
    import z3

    return z3.Tactic("qfnra-nlsat", context).solver()
