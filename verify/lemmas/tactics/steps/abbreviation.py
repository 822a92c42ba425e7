"""Shortening premises by the atoms that stand for whole polynomials, such as a squared norm.

Normal forms multiply ‖x + y‖⁴ out into traces, and arithmetic is far quicker with one unknown.
"""

from typing import Any

from verify.lemmas.kernel.checker.formulas import JOINTS, Formula, key
from verify.lemmas.kernel.checker.normal_form import Poly, constant, merged, plus, symbol
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import atoms_of

Step = dict[str, Any]
_MAX_TERMS = 400


def abbreviated(state: State, premises: list[Formula]) -> list[tuple[Formula, list[Step]]]:
    """Each premise in its shortest form, with the steps that derive that form."""
    definitions = []
    for atom, base in sorted(state.forms.bases.items(), key=lambda pair: -len(pair[1])):
        equation = plus(symbol(atom, "s"), base, -1)
        if len(base) > 1 and key(("==", equation)) in state.formulas and (pivot := _pivot(base)):
            definitions.append((pivot, atoms_of(base), equation))
    # Two definitions that abbreviate each other would say only half of what they did.
    kept = {key(("==", equation)) for _, _, equation in definitions}
    found = []
    for formula in premises:
        steps = []
        is_open = definitions and formula[0] not in JOINTS and key(formula) not in kept
        for pivot, atoms, equation in definitions if is_open else ():
            kind, poly = formula
            if atoms <= atoms_of(poly):
                shorter, factor = _without(state, poly, pivot, equation)
                if 0 < len(shorter) < len(poly):
                    terms = [["1", [formula], constant(1)], ["1", [("==", equation)], factor]]
                    steps.append({"rule": "sum", "terms": terms})
                    formula = kind, shorter
        found.append((formula, steps))
    return found


def _pivot(base: Poly) -> str | None:
    """An atom that stands in one term of the polynomial, and alone."""
    uses = [atom for monomial, _ in base for atom, _ in monomial]
    lone = (m[0][0] for m, _ in sorted(base) if len(m) == 1 and m[0][1] == 1)
    return next((atom for atom in lone if uses.count(atom) == 1 and atom != "r"), None)


def _without(state: State, poly: Poly, pivot: str, equation: Poly) -> tuple[Poly, Poly]:
    """The polynomial plus a multiple of the equation that takes the pivot out; and the factor."""
    lead, factor = equation[((pivot, 1),), ()], constant(0)
    while len(poly) < _MAX_TERMS:
        part: Poly = {
            (merged(sorted([*monomial, (pivot, -1)])), ()): -value / lead
            for (monomial, _), value in poly.items()
            if dict(monomial).get(pivot, 0) >= 1
        }
        if not part:
            break
        poly, factor = plus(poly, state.forms.times(part, equation)), plus(factor, part)
    return poly, factor
