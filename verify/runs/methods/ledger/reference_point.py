"""The start, and the reference point (u₀, v₀, r₀) against which the analysis measures it."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from algebras import Balls, Element, FlintReals
from algebras.domains.base import MAX_BITS
from algebras.domains.rationals import QQ
from algebras.errors import InputError, UncomputableError, UndefinedError
from algebras.numbers import decimal_exponent, decimal_text
from verify.runs.formats.conic.elimination import dependencies
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.frame import Frame, Layout
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.parameters import Options, brief
from verify.runs.methods.scalars import settled
from verify.runs.problem import Problem

_NORM_DIGITS = 3
_ROUGH = FlintReals(bits=192)
_RHO_MARGIN = 100


@dataclass(frozen=True, eq=False)
class LeastNorm:
    """The least u₀ with Au₀ = b and the least v₀ with A*r₀ + v₀ = c, rounded to rationals."""

    u: Element
    v: Element

    @classmethod
    def of(cls, problem: Problem, bits: int = 192) -> "LeastNorm":
        """Right to `bits`, however ill conditioned A is. Refuses an A that is not surjective."""
        if not problem.b:
            return cls(problem.algebra.zero(), problem.c)
        working, rank_known = bits + 64, False
        while working <= MAX_BITS:
            try:
                if found := cls._enclosed(problem, Balls(bits=working), bits):
                    return found
            except (UncomputableError, UndefinedError):
                if not rank_known:
                    _require_surjective(problem)
                    rank_known = True
            working *= 2
        raise InputError(
            "for any precision in reach, the constraints are too close to dependent, "
            "or their numbers too far apart in size"
        )

    @classmethod
    def _enclosed(cls, problem: Problem, balls: Balls, bits: int) -> "LeastNorm | None":
        data = Constraints(problem, balls)
        with balls.working():
            sides = np.stack([data.b, data.apply(data.c)], axis=1)
            multipliers = data.gram().solve(sides)
            u, v = data.adjoint(multipliers[:, 0]), data.c - data.adjoint(multipliers[:, 1])
            for found, scale in ((u, u), (v, data.c)):
                size = max(abs(entry.mid()) for entry in scale)
                if not all(entry.rad() * 2**bits <= size for entry in found):
                    return None
        return cls(*(Element(problem.algebra, balls, point).to(QQ) for point in (u, v)))

    @property
    def default_rho(self) -> fmpq:
        """The least power of ten that is 100 times each of 1, ‖u₀‖ and ‖v₀‖, or more."""
        norms = (_ROUGH.to_rational(point.to(_ROUGH).norm()) for point in (self.u, self.v))
        # Rounding must not lift a norm that is itself a power of ten.
        wanted = _RHO_MARGIN * max(fmpq(1), *norms) * (1 - fmpq(1, 2**64))
        return fmpq(10) ** (decimal_exponent(wanted) + 1)


class ReferencePoint:
    """x₀ − u₀ and s₀ − v₀. The analysis needs both in K; `unmet` says which is not."""

    def __init__(self, problem: Problem, start: Iterate, least: LeastNorm, own_start: bool) -> None:
        self.start = start
        exact = Constraints(problem, QQ)
        self.unmet: list[str] = []
        excesses = []
        for name, excess, residual in (
            ("x₀ − u₀", start.x - least.u, exact.primal_residual(start)),
            ("s₀ − v₀", start.s - least.v, exact.dual_residual(start)),
        ):
            feasible = not residual.any()
            if (own_start and feasible) or not _inside(excess):
                if feasible:  # A feasible start is its own reference point.
                    excess = excess * 0
                else:
                    self.unmet.append(f"the start is too small: {name} is not in K")
            excesses.append(excess)
        self.primal_excess, self.dual_excess = excesses
        self.overlap: fmpq = self.primal_excess.inner(self.dual_excess) / start.initial_gap
        """⟨s₀ − v₀, x₀ − u₀⟩/⟨s₀, x₀⟩."""
        self._traces = self.primal_excess.trace() + self.dual_excess.trace()
        self._rough = self.primal_excess.to(_ROUGH), self.dual_excess.to(_ROUGH)

    def bracket_limit(self, x: Element, s: Element) -> fmpq:
        """The braces of (3.16), for an optimal pair."""
        primal, dual = self._rough
        with _ROUGH.working():
            crossed = s.to(_ROUGH).inner(primal) + dual.inner(x.to(_ROUGH))
        return 1 + _ROUGH.to_rational(crossed) / self.start.initial_gap + self.overlap

    def norm_bound(self, iterate: Iterate) -> fmpq | None:
        """By (3.16), every optimal pair has at least this spectral norm, if that says anything."""
        if self.unmet or self._traces <= 0 or not iterate.gap > 0:
            return None
        exact = iterate.domain.to_rational
        if not max(iterate.phi_p, iterate.phi_d) > 0:
            return None
        primal, dual = self._rough
        bracket = (
            exact(iterate.phi_p) * _ROUGH.to_rational(iterate.s.to(_ROUGH).inner(primal))
            + exact(iterate.phi_d) * _ROUGH.to_rational(iterate.x.to(_ROUGH).inner(dual))
        ) / exact(iterate.gap)
        # ⟨s*, x₀ − u₀⟩ ≤ ‖s*‖₂·trace(x₀ − u₀), and likewise for x*.
        excess = bracket * (1 - fmpq(1, 10**6)) - 1 - self.overlap
        if excess <= 0:
            return None
        bound = excess * self.start.initial_gap / self._traces
        unit = fmpq(10) ** (decimal_exponent(bound) + 1 - _NORM_DIGITS)
        return (bound / unit).floor() * unit


def norm_bound_text(bound: fmpq) -> str:
    """Exact, since the bound was rounded down to these digits."""
    return decimal_text(bound, _NORM_DIGITS)


def own_iterate(problem: Problem, options: Options) -> Iterate:
    """The caller's own start, exact."""
    try:
        x, s, y = options.start  # type: ignore[misc]
        y = [QQ.scalar(value) for value in y]
    except (TypeError, ValueError):
        raise InputError("a start is (x, s, y): two elements and a list of numbers") from None
    for name, point in (("x", x), ("s", s)):
        if not isinstance(point, Element) or point.algebra != problem.algebra:
            raise InputError(f"the start's {name} is not an element of the problem's algebra")
    if len(y) != len(problem.b):
        raise InputError(f"the start's y has {len(y)} entries, for {len(problem.b)} constraints")
    return Iterate.first(x.to(QQ), s.to(QQ), y)


def given_start(problem: Problem, options: Options) -> Iterate:
    """The same, if Step 1 admits it."""
    start = own_iterate(problem, options)
    centrality = _rough_centrality(problem, start)
    if centrality is not None and centrality < options.gamma * (1 - fmpq(1, 10**9)):
        return start
    for name, point in (("x", start.x), ("s", start.s)):
        if not point.in_cone(interior=True):
            raise InputError(f"the start's {name} is not in the interior of the cone")
    if not (start.s - start.x.inv() * ((1 - options.gamma) * start.mu)).in_cone():
        found = f": 1 - lmin(z)/mu is {decimal_text(centrality, 4)}" if centrality else ""
        raise InputError(f"the start lies outside N(gamma) for gamma {brief(options.gamma)}{found}")
    return start


def _rough_centrality(problem: Problem, start: Iterate) -> fmpq | None:
    """None where rounding could matter."""
    rough = start.to(_ROUGH)
    with _ROUGH.working():
        try:
            frame = Frame(Layout(Constraints(problem, _ROUGH)), rough.x.coords, rough.s.coords)
        except UndefinedError:
            return None
        if settled(_ROUGH, rough.x.norm() * rough.s.norm() / frame.mu) > 1e30:
            return None
        return _ROUGH.to_rational(frame.centrality)


def _inside(point: Element) -> bool:
    """Whether a point is in int K. One near a multiple of e needs no eigenvalues."""
    rough = point.to(_ROUGH)
    with _ROUGH.working():
        mean = settled(_ROUGH, rough.trace() / point.algebra.rank)
        if mean > 2 * (rough - point.algebra.one(_ROUGH) * mean).norm():
            return True
        return bool(settled(_ROUGH, rough.lmin() - rough.norm() * 1e-40) > 0)


def _require_surjective(problem: Problem) -> None:
    rank = len(problem.b) - len(dependencies(problem.rows))
    if rank < len(problem.b):
        raise InputError(
            f"the {len(problem.b)} constraints have rank {rank}, and the algorithm needs "
            "independent ones; solve() drops the others"
        )
