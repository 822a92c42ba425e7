"""Step 3's conditions along a whole segment, in exact arithmetic.

For x in int K, λmin(z) ≥ τ exactly when Q(x)s − τx is in K. Along the segment that element is a
cubic in α. A cubic lies in the convex hull of its four Bézier points, so it stays in K if they
are in K; where they are not, the segment is halved.
"""

from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from algebras import Algebra, Element
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.exact_spectrum import least_sign
from algebras.families.direct_sum import blocks

MAX_HALVINGS = 2000

_ALPHA = fmpq_poly([0, 1])
# From a cubic's values at 0, 1/3, 2/3 and 1 to its Bézier points.
_TO_BEZIER = QQ.array([[6, 0, 0, 0], [-5, 18, -9, 2], [2, -9, 18, -5], [0, 0, 0, 6]]) / 6


@dataclass(frozen=True)
class Segment:
    """(x, s) + α·(Δx, Δs), with x in int K. `floor` is max(φ_p, φ_d)·⟨s₀, x₀⟩.

    A `slack` eases a condition by that share of ⟨s, x⟩ or μ; a negative one tightens it.
    """

    x: Element
    s: Element
    dx: Element
    ds: Element
    beta: fmpq
    gamma: fmpq
    floor: fmpq

    def holds_at(self, condition: str, alpha: fmpq, slack: fmpq) -> bool:
        if condition != "neighbourhood":
            return bool(self._margin(condition, slack)(alpha) >= 0)
        return self._ends_in_cone(alpha) and self._cubic(alpha, slack).in_cone()

    def holds_up_to(self, condition: str, alpha: fmpq, slack: fmpq) -> bool:
        """True only with a proof for all of [0, α].

        An exact touch of the boundary of N(γ) inside the interval may defeat the halving.
        """
        if condition != "neighbourhood":
            return _never_negative(self._margin(condition, slack), alpha)
        if not self._ends_in_cone(alpha):
            return False
        values = [self._cubic(alpha * node / 3, slack).coords for node in range(4)]
        points = _TO_BEZIER @ QQ.array(values)
        parts = blocks(self.x.algebra, simple=True)
        return all(_stays_in_cone(part, points[:, span]) for part, span in parts)

    def _gap(self) -> fmpq_poly:
        linear = self.x.inner(self.ds) + self.dx.inner(self.s)
        return fmpq_poly([self.x.inner(self.s), linear, self.dx.inner(self.ds)])

    def _margin(self, condition: str, slack: fmpq) -> fmpq_poly:
        gap = self._gap()
        if condition == "feasibility":
            return gap - (1 - _ALPHA) * self.floor + slack * gap[0]
        return (1 - (1 - self.beta) * _ALPHA) * gap[0] - gap + slack * gap[0]

    def _ends_in_cone(self, alpha: fmpq) -> bool:
        """Then x stays in int K before the end, and s in K."""
        return (self.x + self.dx * alpha).in_cone() and (self.s + self.ds * alpha).in_cone()

    def _cubic(self, alpha: fmpq, slack: fmpq) -> Element:
        x, s = self.x + self.dx * alpha, self.s + self.ds * alpha
        return x.quadratic(s) - x * ((1 - self.gamma - slack) * x.inner(s) / x.algebra.rank)


def _never_negative(quadratic: fmpq_poly, end: fmpq) -> bool:
    candidates = [fmpq(0), end]
    if quadratic[2] > 0:
        vertex = -quadratic[1] / (2 * quadratic[2])
        candidates.append(min(max(vertex, fmpq(0)), end))
    return all(quadratic(alpha) >= 0 for alpha in candidates)


def _stays_in_cone(part: Algebra, points: Array) -> bool:
    def inside(*own: Array) -> bool:
        return all(least_sign(part, point) >= 0 for point in own)

    if not inside(points[0], points[3]):
        return False
    pending = [tuple(points)]
    for _ in range(MAX_HALVINGS):
        while pending and inside(*pending[-1][1:3]):
            pending.pop()
        if not pending:
            return True
        a, b, c, d = pending.pop()
        ab, bc, cd = (a + b) / 2, (b + c) / 2, (c + d) / 2
        abc, bcd = (ab + bc) / 2, (bc + cd) / 2
        middle = (abc + bcd) / 2
        if not inside(middle):
            return False
        pending += [(a, ab, abc, middle), (middle, bcd, cd, d)]
    return False
