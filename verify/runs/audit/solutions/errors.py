"""How far a solver's answer is from feasible and optimal, from the exact values of its numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from algebras.domains.rationals import QQ
from algebras.families.orthant import Orthant
from algebras.numbers import dyadic
from verify.runs.audit.solutions.bounds import objective
from verify.runs.audit.solutions.membership import in_cone
from verify.runs.formats.conic.cones import Cone, Kind, spans, weights
from verify.runs.formats.conic.model import Model
from verify.runs.solution_files.answer import Answer
from verify.runs.trajectories.linear import root, size

DIMACS_DIGITS = 3
_HALVINGS = 14


@dataclass(frozen=True)
class Errors:
    """`dimacs` has the six measures, with None for those that need a missing half of the answer.

    `backward` is the largest violation as a share of the terms that it is made of, so that it
    does not depend on the units. `scale` is the size that rounding in the objective relates to.
    """

    dimacs: tuple[fmpq | None, ...]
    backward: fmpq
    scale: fmpq


@dataclass(frozen=True)
class _Side:
    residual: fmpq
    outside: fmpq
    backward: fmpq
    value: fmpq
    slacks: Sequence[fmpq]
    scale: fmpq


def measure(model: Model, answer: Answer) -> Errors:
    """The objectives count without the constant, and as in a problem that minimises."""
    v, multipliers = answer.variables, answer.multipliers
    primal = None if v is None else _side(model, v, None)
    dual = None if multipliers is None else _side(model.dual(), multipliers, answer.reduced_costs)
    dimacs: list[fmpq | None] = []
    for side in (primal, dual):
        dimacs += [side.residual, side.outside] if side else [None, None]
    if primal and dual:
        assert v is not None and multipliers is not None
        unit = 1 + abs(primal.value) + abs(dual.value)
        gap = _inner(model.variables, v, dual.slacks)
        gap += _inner(model.constraints, multipliers, primal.slacks)
        dimacs += [(primal.value - dual.value) * model.sense / unit, gap / unit]
    else:
        dimacs += [None, None]
    sides = [side for side in (primal, dual) if side]
    return Errors(tuple(dimacs), max(s.backward for s in sides), min(s.scale for s in sides))


def _side(model: Model, v: Sequence[fmpq], stated: Sequence[fmpq] | None) -> _Side:
    """Where the answer states no slacks, they are those of v, and zero in equations."""
    values = model.slacks(v)
    slacks = list(stated) if stated is not None else []
    for cone, span in spans(model.constraints) if stated is None else ():
        slacks += [fmpq()] * cone.dim if cone.kind is Kind.ZERO else values[span]
    residual = [value - slack for value, slack in zip(values, slacks, strict=True)]
    lengths = [sum(map(abs, row.values()), fmpq()) for row in model.rows]
    sizes = list(zip(lengths, map(abs, model.shift), strict=True))
    # An answer near zero has no size of its own. Then the data gives one, or else any will do.
    reach = max(size(v), min((shift / own for own, shift in sizes if own and shift), default=1))
    terms = [own * reach + shift for own, shift in sizes]
    shares, outside = [fmpq()], _outside(model.variables, v)
    shares.append(outside / reach)
    for cone, span in spans(model.constraints):
        outside = max(outside, own := _outside([cone], slacks[span]))
        if cone.kind is Kind.ZERO:
            shares += [abs(r) / t for r, t in zip(residual[span], terms[span], strict=True) if r]
        elif error := max(own, size(residual[span])):
            shares.append(error / (max(terms[span]) or max(terms) or 1))
    unit = 1 + size(model.shift)
    norm = _norm(model.constraints, residual)
    value = objective(model, v) - model.constant
    scale = reach * (size(list(model.cost.values())) or 1)
    return _Side(norm / unit, outside / unit, max(shares), value, slacks, scale)


def _inner(cones: Sequence[Cone], u: Sequence[fmpq], v: Sequence[fmpq]) -> fmpq:
    return sum((a * b * w for a, b, w in zip(u, v, weights(cones), strict=True)), fmpq())


def _norm(cones: Sequence[Cone], v: Sequence[fmpq]) -> fmpq:
    """The sum of the blocks' norms, with all equations as one block."""
    squares = [(cone.kind, _inner([cone], v[span], v[span])) for cone, span in spans(cones)]
    equations = sum((square for kind, square in squares if kind is Kind.ZERO), fmpq())
    return sum((root(square) for kind, square in squares if kind is not Kind.ZERO), root(equations))


def _outside(cones: Sequence[Cone], v: Sequence[fmpq]) -> fmpq:
    """max(0, −λmin) over the blocks."""
    worst = fmpq()
    for cone, span in spans(cones):
        own = v[span]
        if cone.kind is Kind.NONNEGATIVE or isinstance(cone.squares_of, Orthant):
            worst = max(worst, -min(own))
        elif cone.kind is Kind.NONPOSITIVE:
            worst = max(worst, *own)
        elif cone.kind is Kind.ZERO:
            worst = max(worst, size(own))
        elif cone.image and not _fits(cone, own, worst):
            worst = _least_shift(cone, own)
    return worst


def _fits(cone: Cone, v: Sequence[fmpq], shift: fmpq) -> bool:
    """Whether v + shift·e is in the cone. A rotated cone's e is (1, 1, 0, …)."""
    if cone.squares_of:
        e = cone.squares_of.identity(QQ).tolist()
    else:
        e = [int(k < 1 + (cone.kind is Kind.ROTATED)) for k in range(cone.dim)]
    return in_cone(cone, [value + shift * one for value, one in zip(v, e, strict=True)])


def _least_shift(cone: Cone, v: Sequence[fmpq]) -> fmpq:
    """−λmin of a v outside the cone, by bisection: first of its exponent, then of its digits."""
    top = 2 * cone.dim * size(v)
    enough, short = 0, 64
    while _fits(cone, v, top * dyadic(1, -short)):
        enough, short = short, 2 * short
    while short - enough > 1:
        middle = (short + enough) // 2
        fits = _fits(cone, v, top * dyadic(1, -middle))
        enough, short = (middle, short) if fits else (enough, middle)
    low, high = top * dyadic(1, -short), top * dyadic(1, -enough)
    for _ in range(_HALVINGS):
        shift = (low + high) / 2
        low, high = (low, shift) if _fits(cone, v, shift) else (shift, high)
    return high
