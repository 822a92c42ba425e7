"""The theorem of the alternative, with an exact witness.

Let M be a surjective map on a cone K whose last coordinate is a non-negative number. At most one
of these exists:

    a solution    u in K with Mu = 0 and its last coordinate positive;
    a separator   w with M*w in K and the last coordinate of M*w positive.

The algorithm is run on  min θ  with  Mu = θ·Me, trace u = trace e, u in K, θ ≥ 0,  which has the
feasible and perfectly centred start u = e, θ = 1. Its path leads to the relative interior of the
optimal faces, where one of the two shows. Rounding onto the face makes that one exact.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq

from algebras import Algebra, Element, FlintReals, UncomputableError
from algebras.domains.rationals import QQ
from algebras.families.direct_sum import direct_sum
from algebras.families.orthant import Orthant
from algebras.numbers import decimal_exponent
from verify.runs.formats.conic.elimination import Kernel
from verify.runs.formats.conic.sparse import Vector, combination, dot, element, nonzero
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.footprint import Footprint
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.parameters import Parameters
from verify.runs.problem import Problem
from verify.runs.reference.outcomes.faces import face_equations
from verify.support.memory import fits

_TEN = fmpq(10)


@dataclass(frozen=True)
class Witness:
    """At most one is set. Neither is, if the search gave up."""

    solution: list[fmpq] | None = None
    separator: list[fmpq] | None = None


class Alternative:
    """Row i of M is u ↦ ⟨rows[i], u⟩."""

    def __init__(self, cone: Algebra, rows: Sequence[Vector]) -> None:
        self.cone, self.rows = cone, rows
        gram = cone.weights.tolist()
        self._forms = [{p: value * gram[p] for p, value in row.items()} for row in rows]
        self._columns: list[Vector] = [{} for _ in gram]
        for i, row in enumerate(rows):
            for position, value in row.items():
                self._columns[position][i] = value

    def decide(self, depth: int, progress: Callable[[float], None]) -> Witness:
        """Follow the path until μ is 10^−depth, and try to round now and then."""
        for iterate, reached in self._checkpoints(depth, progress):
            if solution := self._solution(iterate, reached):
                return Witness(solution=solution)
            if separator := self._separator(iterate, reached):
                return Witness(separator=separator)
        return Witness()

    def _checkpoints(
        self, depth: int, progress: Callable[[float], None]
    ) -> Iterator[tuple[Iterate, int]]:
        """Iterates on the way, each with the number of digits that μ has fallen by."""
        e, theta = self.cone.identity(QQ), self.cone.dim
        whole = direct_sum([self.cone, Orthant(1)])
        rows = [
            {**row, theta: -image} if (image := dot(form, e)) else row
            for row, form in zip(self.rows, self._forms, strict=True)
        ]
        b = (*[fmpq()] * len(rows), fmpq(self.cone.rank))
        problem = Problem(whole, element(whole, {theta: fmpq(1)}), (*rows, nonzero(e)), b)
        domain = FlintReals(bits=128 + 8 * depth)
        if not fits(Footprint.of(problem, Parameters()).bytes(domain.bits)):
            return
        method = IIPM(problem, Parameters(), domain)
        iterate = Iterate.first(whole.one(), whole.one(), [0] * len(rows) + [-1]).to(domain)
        reached, due = 0, 2
        for _ in range(60 + 5 * depth):
            try:
                step = method.step(iterate)
            except UncomputableError:
                break
            iterate = step.next
            mu = domain.to_rational(iterate.mu)
            reached = depth if step.solved or mu <= 0 else -decimal_exponent(mu) - 1
            progress(min(1, reached / depth))
            if reached >= depth:
                break
            if reached >= due:
                yield iterate, reached
                due = reached * 3 // 2 + 2
        yield iterate, reached

    def _solution(self, iterate: Iterate, digits: int) -> list[fmpq] | None:
        *u, theta = iterate.x.to(QQ).coords
        if u[-1] <= theta:
            return None
        # u − θe lies in the kernel, and is the nearer to a solution.
        values = [v - theta * one for v, one in zip(u, self.cone.identity(QQ), strict=True)]
        for face in self._faces(iterate.x, digits):
            if found := _rounded(values, Kernel([*face, *self._forms]), digits, self._is_positive):
                return found
        return None

    def _separator(self, iterate: Iterate, digits: int) -> list[fmpq] | None:
        w = [-iterate.domain.to_rational(value) for value in iterate.y[:-1]]
        if dot(self._columns[-1], w) <= 0:
            return None

        def separates(w: list[fmpq]) -> bool:
            return self._is_positive([dot(column, w) for column in self._columns])

        for face in self._faces(iterate.s, digits):
            forms = [combination(f.values(), map(self._columns.__getitem__, f)) for f in face]
            if found := _rounded(w, Kernel(forms), digits, separates):
                return found
        return None

    def _faces(self, point: Element, digits: int) -> Iterator[list[Vector]]:
        """The whole cone, then two guesses: eigenvalues vanish like μ, or like a root of it."""
        yield []
        own = Element(self.cone, point.domain, point.coords[:-1])
        tried: list[list[Vector]] = [[]]
        for small in (_TEN ** -(digits // 2), _TEN ** -(digits // 5)):
            face = face_equations(own, small) if small < 1 else None
            if face is not None and face not in tried and {self.cone.dim - 1: 1} not in face:
                tried.append(face)
                yield face

    def _is_positive(self, u: list[fmpq]) -> bool:
        return bool(u[-1] > 0) and Element(self.cone, QQ, QQ.array(u)).in_cone()


def _rounded(
    values: list[fmpq], kernel: Kernel, digits: int, accept: Callable[[list[fmpq]], bool]
) -> list[fmpq] | None:
    """An accepted vector of the kernel near a multiple of `values`, as short as can be found."""
    if not (largest := max(map(abs, values))):
        return None

    def attempt(places: int) -> list[fmpq] | None:
        scale = _TEN**places / largest
        candidate = kernel.near([fmpq((value * scale).round()) for value in values])
        return candidate if accept(candidate) else None

    if not (finest := attempt(digits + 8)):
        return None
    coarser = (attempt(places) for places in (0, 1, 2, 4, 8, 16, 32) if places < digits + 8)
    return next(filter(None, coarser), finest)
