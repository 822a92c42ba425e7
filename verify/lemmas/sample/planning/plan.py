"""An order in which to make the variables, so that each meets the constraints that it completes."""

import random
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Literal

from flint import fmpq

from verify.lemmas.language.claim import Claim
from verify.lemmas.language.lowering import atoms
from verify.lemmas.language.terms import (
    ZERO,
    Sort,
    Term,
    element,
    is_zero,
    relation,
    scalar,
    substitute,
)
from verify.lemmas.sample.planning.constraints import Constraints, complementary
from verify.lemmas.sample.planning.dependence import (
    collected,
    direction,
    homogeneity,
    is_affine,
    isolated,
)

# What it costs to leave a constraint to chance.
_EQUATION, _FRAME, _INEQUALITY = 10.0, 4.0, 1.0
_ROUNDING = 0.9
"""Of a solution that is seldom rational, and so seldom a witness."""
_ATTEMPTS = 24
_DELAYS = (1.0, 0.3, 3.0)
"""Weights on the cost of a subspace, which make it come later or sooner."""


@dataclass(frozen=True)
class Move:
    """A change to a drawn value that makes some relations hold."""

    kind: Literal[
        "project",
        "reflect",
        "between",
        "scale",
        "shift",
        "secant",
        "newton",
        "sphere",
        "determinant",
        "rank",
        "index",
        "span",
    ]
    relations: tuple[Term, ...]
    degree: Fraction = Fraction(1)
    """For `scale`: the degree of the left side over the right."""


@dataclass(frozen=True)
class Step:
    """A variable has a formula, or else is drawn and then moved."""

    variable: Term
    formula: Term | None = None
    sign: int = -1
    """The least sign of an eigenvalue."""
    roots: tuple[fmpq, ...] = ()
    frame: Term | None = None
    moves: tuple[Move, ...] = ()
    spare: int = 0
    """For a subspace: how many drawn elements may span it, besides those that must."""

    def does(self, *kinds: str) -> bool:
        return any(move.kind in kinds for move in self.moves)

    @property
    def needs(self) -> frozenset[Term]:
        terms = [self.formula] if self.formula else [r for m in self.moves for r in m.relations]
        return frozenset().union(*(term.variables for term in terms))


@dataclass(frozen=True)
class Plan:
    steps: tuple[Step, ...]

    @cached_property
    def projects(self) -> bool:
        """It solves linear systems, whose solutions are richest at singular elements."""
        return any(step.does("project") for step in self.steps)

    @cached_property
    def iterates(self) -> bool:
        """It solves an equation by iteration, which is slow and seldom gives a rational point."""
        return self.is_dear or any(step.does("secant") for step in self.steps)

    @cached_property
    def is_dear(self) -> bool:
        """Each sample takes Newton's method in all the coordinates of an element."""
        return any(step.does("newton") for step in self.steps)


def candidate_plans(claim: Claim, wanted: Constraints) -> list[Plan]:
    """Different plans, from those that leave the least to chance."""
    chance = random.Random(0)
    costs: dict[frozenset[Step], tuple[float, Plan]] = {}
    for attempt in range(_ATTEMPTS if wanted.relations else 1):
        cost, steps = _peeled(wanted, chance, 3 * attempt / _ATTEMPTS, _DELAYS[attempt % 3])
        steps = _needed(steps, claim)
        costs.setdefault(frozenset(steps), (cost, Plan(steps)))
    return [plan for _, plan in sorted(costs.values(), key=lambda entry: entry[0])]


def _peeled(
    wanted: Constraints, chance: random.Random, noise: float, delay: float
) -> tuple[float, tuple[Step, ...]]:
    """Choose the last variable, which takes every relation that it is in, and so on backwards."""
    wanted = replace(wanted, formulas=dict(wanted.formulas))
    waiting, relations = list(reversed(wanted.variables)), wanted.relations
    steps: list[Step] = []
    total = 0.0
    while waiting:
        options = [_step(v, [r for r in relations if v in r.variables], wanted) for v in waiting]
        ranks = [
            cost * (delay if step.does("span") else 1) + noise * chance.random()
            for cost, step in options
        ]
        cost, step = options[ranks.index(min(ranks))]
        total += cost
        steps.append(step)
        waiting.remove(step.variable)
        left = _left_over(step, [r for r in relations if step.variable in r.variables], wanted)
        relations = [r for r in relations if step.variable not in r.variables]
        relations += [r for r in dict.fromkeys(left) if r.variables and r not in relations]
    return total, tuple(reversed(steps))


def _left_over(step: Step, taken: list[Term], wanted: Constraints) -> list[Term]:
    """What a step asks of the variables that are made before it."""
    if step.does("span"):
        inside, outside = sides_of(step.moves[0].relations)
        products = (relation("==", scalar("inner", a, b), ZERO) for a in inside for b in outside)
        return [complementary(product, wanted.signs) for product in products]
    if not (step.formula and wanted.eliminating):
        return []
    left = []
    for statement in taken:
        if statement.op != "==" or _formula(statement, step.variable, wanted) is not step.formula:
            left.append(substitute(statement, {step.variable: step.formula}))
            if statement in wanted.formulas:
                wanted.formulas[left[-1]] = wanted.formulas[statement]
    return left


def sides_of(memberships: Iterable[Term]) -> tuple[list[Term], list[Term]]:
    """The elements that are to lie in a subspace, and those for its complement."""
    sides: tuple[list[Term], list[Term]] = [], []
    for membership in memberships:
        member, subspace = membership.args
        sides[(subspace.depth - 1) % 2].append(member)
    return sides


def _needed(steps: tuple[Step, ...], claim: Claim) -> tuple[Step, ...]:
    needed = set(claim.variables)
    for step in reversed(steps):
        if step.variable in needed:
            needed |= step.needs
    return tuple(step for step in steps if step.variable in needed)


def _step(unknown: Term, relations: list[Term], wanted: Constraints) -> tuple[float, Step]:
    if unknown.sort is Sort.SUBSPACE:
        return _spanning(unknown, relations, wanted)
    sign, roots = wanted.signs.get(unknown, -1), wanted.roots.get(unknown, ())
    drawn = Step(unknown, None, sign, roots, wanted.frames.get(unknown))
    usable = [
        _as_equation(r, unknown) for r in relations if wanted.formulas.get(r) in (None, unknown)
    ]
    ranks = [r for r in usable if _limits_rank(r, unknown)][:1]
    indices = [r for r in usable if r.op == "index"][:1]
    equations = [r for r in usable if r.op == "==" and r not in ranks]
    inequalities = [r for r in usable if r.op in ("<", "<=") and r not in ranks]
    cost = sum(map(_price, relations))
    if roots or unknown.sort is Sort.OPERATOR:
        return cost, drawn
    disturbance = _INEQUALITY * (sign >= 0) + _FRAME * (drawn.frame is not None)
    for equation in sorted(equations, key=lambda equation: equation not in wanted.formulas):
        formula, implied = _formula(equation, unknown, wanted), equation in wanted.formulas
        if formula and (len(equations) == 1 or implied or wanted.eliminating):
            rest = (cost - _EQUATION * (1 + len(indices))) * (0.02 if wanted.eliminating else 1)
            return rest + len(indices) + disturbance * (not implied), Step(unknown, formula)
    moves = (
        *([Move("rank", tuple(ranks))] if ranks else ()),
        *([Move("index", tuple(indices))] if indices else ()),
    )
    if wanted.iterating and _needs_newton(unknown, equations):
        moves += (Move("newton", tuple(equations)),)
    elif not indices:
        moves += _equation_moves(drawn, equations) or _inequality_moves(drawn, inequalities)
    for move in moves:
        cost -= sum(map(_price, move.relations))
        # A system of several equations in one variable is seldom consistent.
        if move.kind == "project":
            repeats = len(move.relations) - len({direction(r, unknown) for r in move.relations})
            cost += disturbance + len(move.relations) - 0.5 + _EQUATION * repeats
        cost += _ROUNDING * (move.kind in ("secant", "newton") or move.degree not in (1, -1))
    return cost, replace(drawn, moves=moves)


def _needs_newton(unknown: Term, equations: list[Term]) -> bool:
    sorts = {equation.args[0].sort for equation in equations}
    is_system = Sort.OPERATOR not in sorts and (Sort.ELEMENT in sorts or len(equations) > 1)
    is_linear = all(is_affine(equation, unknown) for equation in equations)
    return unknown.sort is Sort.ELEMENT and is_system and not is_linear


def _price(statement: Term) -> float:
    return _INEQUALITY if "<" in statement.op else _EQUATION


def _formula(equation: Term, unknown: Term, wanted: Constraints) -> Term | None:
    found = isolated(equation, unknown)
    return found or (collected(equation, unknown) if wanted.eliminating else None)


def _spanning(subspace: Term, taken: list[Term], wanted: Constraints) -> tuple[float, Step]:
    """It can hold given elements if they are orthogonal to those given for its complement."""
    inside, outside = sides_of(taken)
    later = sum(subspace in r.variables for r in wanted.relations) - len(taken)
    step = Step(subspace, moves=(Move("span", tuple(taken)),), spare=2 + later // 2)
    return 1.2 * len(inside) * len(outside), step


def _limits_rank(statement: Term, unknown: Term) -> bool:
    sides = statement.args if statement.op in ("==", "<=", "<") else ()
    ways = [sides, sides[::-1]] if statement.op == "==" else [sides] if sides else []
    return any(
        a.op == "rank" and a.args[0] is unknown and unknown not in b.variables for a, b in ways
    )


@lru_cache(maxsize=4096)
def _as_equation(statement: Term, unknown: Term) -> Term:
    """x and y commute exactly when Q(x)(y) = x²∘y, which is linear in y."""
    if statement.op == "in_subspace":
        return atoms(statement)[0]
    if statement.op != "commute":
        return statement
    x, y = statement.args[::-1] if unknown in statement.args[0].variables else statement.args
    return relation("==", element("quad", x, y), (x * x) * y)


def _equation_moves(drawn: Step, equations: list[Term]) -> tuple[Move, ...]:
    unknown = drawn.variable
    if unknown.sort is Sort.SCALAR:
        equations = [equation for equation in equations if equation.args[0].sort is Sort.SCALAR]
    linear = [e for e in equations if is_affine(e, unknown) and e.args[0].sort is not Sort.OPERATOR]
    last = None
    for equation in equations:
        if last is None and (equation not in linear or drawn.sign >= 0 or drawn.frame):
            last = _spectral_move(equation, unknown, len(equations) == 1)
            linear = [other for other in linear if last is None or other is not equation]
    if not linear and last is None and equations and equations[0].args[0].sort is Sort.SCALAR:
        last = Move("secant", (equations[0],))
    moves = [Move("project", tuple(linear)) if linear else None, last]
    return tuple(move for move in moves if move)


def _spectral_move(equation: Term, unknown: Term, alone: bool) -> Move | None:
    """A way to meet a scalar equation that keeps the frame."""
    for side, target in (equation.args, equation.args[::-1]):
        if alone and side.args[:1] == (unknown,) and unknown not in target.variables:
            kinds: dict[str, Literal["sphere", "determinant", "shift"]] = {
                "norm": "sphere",
                "det": "determinant",
                "lmin": "shift",
                "eig": "shift",
            }
            if side.op in kinds:
                return Move(kinds[side.op], (relation("==", side, target),))
    return _scaling(equation, unknown)


def _inequality_moves(drawn: Step, inequalities: list[Term]) -> tuple[Move, ...]:
    unknown = drawn.variable
    linear = tuple(r for r in inequalities if is_affine(r, unknown))
    if linear and unknown.sort is Sort.SCALAR:
        return (Move("between", linear),)
    if linear and drawn.sign < 0 and drawn.frame is None:
        return (Move("reflect", linear[:1]),)
    return tuple(filter(None, (_scaling(r, unknown) for r in inequalities)))[:1]


def _scaling(statement: Term, unknown: Term) -> Move | None:
    left, right = (homogeneity(side, unknown) for side in statement.args)
    if statement.args[0].sort is not Sort.SCALAR or any(map(is_zero, statement.args)):
        return None
    if left is None or right is None or left == right:
        return None
    return Move("scale", (statement,), left - right)
