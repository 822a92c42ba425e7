"""Which methods serve which kind of goal, and in what order."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import partial

from verify.lemmas.kernel.checker.formulas import formula_of
from verify.lemmas.kernel.checker.nodes import Node, node, number, parts, replaced, signed
from verify.lemmas.kernel.checker.normal_form import scaled, text
from verify.lemmas.kernel.checker.rules import Theorem
from verify.lemmas.kernel.coordinates import vanishes
from verify.lemmas.tactics.steps import cones, equations, side_conditions, spectrum
from verify.lemmas.tactics.steps.arithmetic import by_arithmetic, formula_atoms
from verify.lemmas.tactics.steps.background import tell
from verify.lemmas.tactics.steps.calculus import by_slope
from verify.lemmas.tactics.steps.state import EVIDENT, Argument, State
from verify.lemmas.tactics.steps.terms import (
    ORDERS,
    Unnamed,
    conjuncts,
    fresh,
    gap,
    letters_of,
    opposite,
    size,
    zero,
)

_SIDE_CONDITIONS = {
    "symmetric": side_conditions.by_symmetry,
    "invertible": side_conditions.by_inverse,
    "commute": side_conditions.by_common_frame,
    "within": side_conditions.by_subspace,
}


def derive(state: State, goal: Node, effort: int) -> bool:
    if goal.op in ("and", "N", "iff", "or", "not") and not _is_arithmetical(goal):
        return by_logic(state, goal, lambda branch, part: branch.show(part, effort))
    if effort == EVIDENT and goal.args[0].sort != "s":
        if goal.op == "invertible":
            return goal.args[0].sort == "e" and state.cite(
                "interior-invertible", *goal.args, effort=effort
            )
        return (
            goal.op in ORDERS and goal.args[0].sort == "e" and cones.by_rules(state, goal, effort)
        )
    effort = max(effort, 0)
    if goal.op == "==" and goal.args[0].op == goal.args[1].op and goal.args[0].args:
        with state.using("known equations"):
            if state.do("equal", left=goal.args[0], right=goal.args[1]):
                return True
    with suppress(Unnamed):
        if method := _SIDE_CONDITIONS.get(goal.op):
            return method(state, goal, effort) or equations.by_rewriting(state, goal, effort)
        if goal.op == "==" and goal.args[0].sort != "s":
            return _equality(state, goal, effort)
        if goal.op in ORDERS and goal.args[0].sort != "s":
            return _order(state, goal, effort)
        if goal.op == "!=" and goal.args[0].sort == "e" and _nonzero(state, goal, effort):
            return True
        return _comparison(state, goal, effort)
    return False


def _is_arithmetical(goal: Node) -> bool:
    """An alternative of scalars, or a negation that goes no further inwards."""
    if goal.op == "not":
        return opposite(goal.args[0]).op == "not"
    return goal.op == "or" and all(t.sort in "sb" and t.op != "integer" for t in parts([goal]))


def by_logic(state: State, goal: Node, argue: Argument) -> bool:
    """Take a compound goal apart, and `argue` for each simple one under what it may assume."""
    if not state.usable(goal, effort=1) and goal.op not in ("and", "N"):
        return argue(state, goal)
    if goal.op in ("and", "N"):
        return all(by_logic(state, part, argue) for part in conjuncts(goal)) and state.show(goal)
    if state.has(goal):
        return True
    if goal.op == "not" and (inner := opposite(goal.args[0])).op != "not":
        return by_logic(state, inner, argue) and (state.has(goal) or by_arithmetic(state, goal, 0))
    if goal.op == "iff":
        directions = (node("or", node("not", a), b) for a, b in (goal.args, goal.args[::-1]))
        return all(by_logic(state, direction, argue) for direction in directions)
    if goal.op == "or" and not _is_arithmetical(goal):

        def either(branch: State) -> bool:
            branch.seen["assumed"] = (*branch.seen.get("assumed", ()), opposite(goal.args[0]))
            _detach(branch)
            cases = goal.args[:0:-1] if goal.args[0].op == "not" else goal.args[::-1]
            found = any(by_logic(branch, case, argue) for case in cases)
            return branch.absurd or (found and by_arithmetic(branch, goal, 0))

        return state.suppose(goal, either)
    return argue(state, goal)


def _detach(state: State) -> None:
    """What was known only under an assumption is known outright, once that is made."""
    for relation in list(state.relations):
        if relation.op == "or" and state.has(opposite(relation.args[0])):
            _ = by_arithmetic(state, relation.args[1], 0) or state.show(relation.args[1])


def by_known(state: State, goal: Node, effort: int = 1) -> bool:
    """Only put together what is known, with no new look at a spectrum."""
    if state.has(goal):
        return True
    with suppress(Unnamed):
        _use_equations(state, goal)
        tell(state, goal, 1)
        if any(by_arithmetic(state, goal, level) for level in range(effort + 1)):
            return True
        if goal.op in ORDERS and goal.args[0].sort == "e":
            return cones.by_members(state, goal, 1)
        if goal.op == "==" and goal.args[0].sort == "e":
            return equations.by_combination(state, gap(goal), 1)
    return False


def _comparison(state: State, goal: Node, effort: int) -> bool:
    tell(state, goal, 0)
    if goal.op == "integer":
        _integers(state, goal.args[0])
    if by_arithmetic(state, goal, 0):
        return True
    if not effort:
        return False
    _use_equations(state, goal)
    tell(state, goal, 1)
    is_plain = goal.op in (*ORDERS, "==")
    return (
        by_arithmetic(state, goal, 0)
        or by_arithmetic(state, goal, 1)
        or spectrum.by_spectrum(state, goal, 1)
        or (is_plain and spectrum.by_traces(state, goal, effort))
        or (goal.op == "==" and _as_identity(state, gap(goal)))
        or equations.by_rewriting(state, goal, 1)
        or by_slope(state, goal, effort)
        or (effort > 1 and by_arithmetic(state, goal, effort))
        or (effort > 1 and spectrum.by_spectrum(state, goal, effort))
    )


def _nonzero(state: State, goal: Node, effort: int) -> bool:
    """Some measure of the difference is not that of zero."""
    for op in ("lmax", "lmin", "norm", "trace", "det"):
        own, other = node(op, gap(goal)), node(op, zero("e"))
        if state.show(node("!=", own, other), effort):
            return state.suppose(goal, partial(_equate, own, other))
    return False


def _equate(left: Node, right: Node, state: State) -> bool:
    return state.do("equal", left=left, right=right)


def _integers(state: State, term: Node) -> None:
    a, b = (*term.args, term, term)[:2]
    if term.op in ("add", "sub") and all(state.show(node("integer", arg)) for arg in (a, b)):
        if term.op == "add":
            state.cite("real-arithmetic.integers", b - b, b)
        state.cite("real-arithmetic.integers", a, b if term.op == "sub" else -b)


def _use_equations(state: State, goal: Node) -> None:
    equations.carry_comparisons(state, goal)
    terms = state.mentioned(goal)
    _define_elements(state, terms)
    equations.relate_functions(state, terms, 1)
    comparisons = [r for r in state.relations if r.args and r.args[0].sort == "s"]
    formulas = [formula_of(relation, state.forms) for relation in (goal, *comparisons)]
    atoms = {atom for formula in formulas for atom in formula_atoms(formula)}
    for atom in list(atoms):
        atoms |= formula_atoms((">", state.forms.bases.get(atom, {})))
    equations.pair_with_zeros(state, atoms)


def _define_elements(state: State, terms: list[Node]) -> None:
    """The equations that say what a term is, where its normal form does not."""
    equations.apply_equal_operators(state, terms)
    _relate_multiples(state, terms)
    for term in terms:
        match term.op, term.args:
            case "nt", args:
                state.cite("nt-point.exists", *args)
            case "apply", [operator, y] if operator.op != "Q":
                for factor in parts([operator]):
                    if factor.op == "inv" and factor.sort == "o" and factor.args[0].op != "Q":
                        state.cite("operators.inverse", factor.args[0], y)
            case "inv", [x] if x.sort == "e" and len(state.forms(x)) > 1:
                state.cite("inverse-cancels", x)
                if x.op == "apply" and x.args[0].op == "Q" and len(x.args[0].args) == 1:
                    state.cite("quadratic-inverse.element", x.args[0].args[0], x.args[1])
            case "abs" | "pos", [x] if x.sort == "e":
                state.cite("parts-orthogonal", x)


def _relate_multiples(state: State, terms: list[Node]) -> None:
    """Normal forms leave a number inside the inverse or the root of a sum."""
    firsts: dict[tuple[str, str], tuple[Fraction, Node]] = {}
    for term in (t for t in terms if t.op in ("inv", "sqrt") and t.sort == "e"):
        factor, rest = scaled(state.forms(term.args[0]), keep_sign=term.op == "sqrt")
        own, first = firsts.setdefault((term.op, text(rest)), (factor, term))
        if own != factor and ("multiple", term) not in state.seen:
            state.seen["multiple", term] = True
            ratio = number(own / factor) if term.op == "inv" else node("sqrt", number(factor / own))
            state.show(node("==", term, ratio * first), 1)


def _order(state: State, goal: Node, effort: int) -> bool:
    is_element = goal.args[0].sort == "e"
    if is_element and cones.by_rules(state, goal, effort):
        return True
    tell(state, goal, 0)
    if by_arithmetic(state, goal, 0) or (is_element and cones.by_members(state, goal, effort)):
        return True
    if not effort:
        return not is_element and spectrum.by_spectrum(state, goal, 1)
    if spectrum.by_spectrum(state, goal, 1):
        return True
    if is_element:
        for term in parts([goal]):
            if term.sort == "e" and term.args and term is not gap(goal):
                _ = state.show(signed(term, ">"), EVIDENT) or state.show(
                    signed(term, ">="), EVIDENT
                )
    _use_equations(state, goal)
    tell(state, goal, 1)
    return (
        (is_element and cones.by_members(state, goal, effort, products=True))
        or by_arithmetic(state, goal, 1)
        or equations.by_rewriting(state, goal, 1)
        or (goal.op in ("<=", ">=") and _is_tie(state, goal))
        or (effort > 1 and spectrum.by_spectrum(state, goal, effort))
        or (effort > 1 and by_arithmetic(state, goal, effort))
    )


def _is_tie(state: State, goal: Node) -> bool:
    term = gap(goal)
    if not (equations.by_combination(state, term, 0) or _as_identity(state, term)):
        return False
    return state.do("equal", left=signed(term - term, ">="), right=signed(term, ">="))


def _equality(state: State, goal: Node, effort: int) -> bool:
    term = gap(goal)
    if equations.by_combination(state, term, 0):
        return True
    if not effort:
        return False

    def by_both_signs(branch: State) -> bool:
        if term.sort == "o" and not branch.show(node("symmetric", term)):
            return False
        signs = (signed(side, ">=") for side in (term, -term))
        curved = spectrum.decomposed(branch, term)[1] != (term,)
        shown = all(
            branch.show(sign) or (curved and spectrum.by_spectrum(branch, sign, 1))
            for sign in signs
        )
        return shown and branch.cite(
            f"{'operators' if term.sort == 'o' else 'spectral-theorem'}.zero", term
        )

    def by_equations(branch: State) -> bool:
        terms = branch.mentioned(goal)
        _define_elements(branch, terms)
        equations.relate_functions(branch, terms, 1)
        return branch.has(goal) or equations.by_combination(branch, term, effort)

    def by_norm(branch: State) -> bool:
        return term.sort == "e" and branch.cite("zero-norm", term, effort=1)

    return (
        _generalised(state, term)
        or state.apart(goal, by_both_signs)
        or state.apart(goal, by_equations)
        or equations.by_coefficients(state, term, effort)
        or equations.by_rewriting(state, goal, 1)
        or _by_coordinates(state, term)
        or state.apart(goal, by_norm)
    )


def _as_identity(state: State, term: Node) -> bool:
    return _generalised(state, term) or _by_coordinates(state, term)


def _generalised(state: State, term: Node) -> bool:
    """An identity that shows once some compound terms are taken for variables."""
    elements = [t for t in parts([term]) if t.sort == "e" and t.args]
    bases = [
        t.args[0]
        for t in elements
        if (state.forms.exponent(t) or 1) % 1 or (state.forms.exponent(t) or 1) < 0
    ]
    bases += [t.args[0].args[0] for t in parts([term]) if t.op == "inv" and t.args[0].op == "Q"]
    uses = Counter(arg for t in parts([term]) for arg in t.args)
    repeated = sorted((t for t in elements if uses[t] > 1), key=size, reverse=True)
    opaque = (
        any(name.startswith("mul[") for name in letters_of(state.forms(term))) or term.sort == "s"
    )
    choices = [
        [b for b in bases if len(letters_of(state.forms(b))) > 1 or len(state.forms(b)) > 1],
        [b for b in bases if b.args],
        *([t] for t in repeated[: 4 * opaque]),
        repeated * opaque,
    ]
    for sealed in filter(None, choices):
        letters: dict[Node, Node] = {}
        for part in dict.fromkeys(sealed):
            letters[part] = fresh("u", "e", [term, *letters.values()])
        general = replaced(term, dict(letters))
        if not state.forms(general):
            variables = [t for t in parts([general]) if t.op == "var"]
            theorem = Theorem(
                f"{state.theorem.name}.identity",
                state.theorem.scope,
                variables,
                {},
                [],
                [signed(general, "==")],
            )
            originals = {letter: part for part, letter in letters.items()}
            with state.using("normal form"):
                name = state.shelf.aside(theorem, state.work, lambda _: True)
                if name and state.cite(name, *(originals.get(v, v) for v in variables), effort=1):
                    return True
    return False


def _by_coordinates(state: State, term: Node) -> bool:
    spelled = str(list(state.forms(term)))
    if not (state.forms.sizes or "mul[" in spelled or "inner[" in spelled):
        return False
    state.charge(50)
    with state.using(f"coordinates on {state.theorem.scope if state.forms.sizes else 'O3'}"):
        return vanishes(term, state.theorem.scope) and state.do("flint", zero=term)
