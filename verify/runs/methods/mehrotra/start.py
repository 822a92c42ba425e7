"""A preset's first iterate. Call inside `with domain.working():`."""

import numpy as np

from algebras import Element
from algebras.domains.base import Array, Scalar
from algebras.families.direct_sum import blocks
from algebras.families.spin import Spin
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.frame import Layout
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.mehrotra.conventions import degree, dual_factor
from verify.runs.methods.mehrotra.preset import Preset
from verify.runs.methods.mehrotra.system import Side, System
from verify.runs.methods.scalars import length, settled
from verify.runs.methods.scaling import scale


def first_iterate(constraints: Constraints, layout: Layout, preset: Preset) -> Iterate:
    algebra, domain = constraints.algebra, constraints.domain
    factors = [dual_factor(part, preset.second_order) for part in algebra.parts]
    twice = np.repeat(factors, [part.dim for part in algebra.parts])
    e, zero = algebra.one(domain), domain.zeros(len(constraints.b))
    unit = Iterate.first(e, e.like(e.coords / twice), zero)
    if preset.start.rule == "identity":
        return Iterate.first(unit.x * preset.start.scale, unit.s * preset.start.scale, zero)
    # At the solver's own identity, the Newton equations are those of least squares in its norm.
    system = System(constraints, unit, scale(layout, unit, "nt"))
    b, c, nothing = system.along_tau
    primal, dual = system.solve(Side(b, c * 0, nothing), Side(zero, c, nothing))
    x = _inside(e.like(primal.dx), preset, twice)
    s = _inside(e.like(dual.ds * twice), preset, twice)
    return Iterate.first(x, s.like(s.coords / twice), dual.dy)


def _inside(point: Element, preset: Preset, twice: Array) -> Element:
    """Shifted along e until its least eigenvalue has the preset's margin."""
    domain, rule = point.domain, preset.start
    margins = _margins(point, preset)
    least, zero = margins.min(), domain.scalar(0)
    if rule.interior is not None:
        weights = domain.array((point.algebra.weights // twice).tolist())
        norm = length(domain, point.coords * weights ** domain.scalar("1/2"))
        if least > settled(domain, max(norm, zero + 1) * domain.scalar(rule.interior)):
            return point
    mean = margins[margins > 0].sum(initial=zero) / degree(point.algebra, preset.second_order)
    margin = max(domain.scalar(rule.margin), settled(domain, mean * domain.scalar(rule.share)))
    shift = settled(domain, margin - least)
    if rule.interior is None:
        shift = max(shift, zero)
    return point.like(domain.settle(point.coords + point.algebra.identity(domain) * shift))


def _margins(point: Element, preset: Preset) -> Scalar:
    """The eigenvalues; of a second-order cone that counts once, the lesser alone."""
    found = []
    for part, span in blocks(point.algebra):
        values = point.domain.settle(part.eigenvalues(point.domain, point.coords[span]))
        once = isinstance(part, Spin) and preset.second_order.degree == "one"
        found.append(values[-1:] if once else values)
    return np.concatenate(found)
