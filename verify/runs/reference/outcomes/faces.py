"""Guessing the face of K that an interior point is heading for, as exact equations."""

from fractions import Fraction

from flint import fmpq

from algebras import Algebra, Element
from algebras.domains.rationals import QQ
from algebras.families.direct_sum import blocks
from algebras.families.orthant import Orthant
from verify.runs.formats.conic.sparse import Vector, nonzero

_LARGEST_SPLIT_BLOCK = 1_500


def face_equations(x: Element, small: fmpq) -> list[Vector] | None:
    """Linear forms that vanish on the face where the eigenvalues of x below `small` are zero.

    None if that face shows no short rational description.
    """
    domain = x.domain
    equations: list[Vector] = []
    for part, span in blocks(x.algebra):
        block = Element(part, domain, x.coords[span])
        values = block.coords if isinstance(part, Orthant) else block.eigenvalues()
        vanishing = [k for k, value in enumerate(values) if domain.to_rational(value) < small]
        if isinstance(part, Orthant):
            equations += [{span.start + k: fmpq(1)} for k in vanishing]
        elif len(vanishing) == part.rank:
            equations += [{k: fmpq(1)} for k in range(span.start, span.stop)]
        elif vanishing:
            if part.dim > _LARGEST_SPLIT_BLOCK:
                return None
            frame = block.spectral_decomposition()[1][vanishing[0] :]
            if (q := _rational_idempotent(part, sum(frame[1:], frame[0]), small)) is None:
                return None
            # For u in K and an idempotent q, u∘q = 0 says that u lives on the rest of the frame.
            rows = map(nonzero, part.multiplication(QQ, q.coords))
            equations += [{span.start + k: v for k, v in row.items()} for row in rows if row]
    return equations


def _rational_idempotent(part: Algebra, near: Element, error: fmpq) -> Element | None:
    # Fractions with denominators up to d lie 1/d² apart, so these are the ones that `error` tells.
    limit = max(1, int((1 / error).floor().isqrt()))
    fractions = (Fraction(int(v.p), int(v.q)).limit_denominator(limit) for v in near.to(QQ).coords)
    q = Element(part, QQ, QQ.array(list(fractions)))
    return q if q.trace().q == 1 and q * q == q else None
