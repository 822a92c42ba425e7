"""Slips that lie in a solver's cone kernels, and not in what it reads or writes.

Such a solver meets the linear equations as they are written. Only the third equation of (3.4)
shows that it takes its vectors for other elements than we do.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from verify.runs.audit.iterates.explanation import TOO_COARSE, explain, rounding_noise
from verify.runs.audit.iterates.geometry import interior_geometry
from verify.runs.audit.iterates.slips import (
    Cause,
    Slips,
    block_misreadings,
    misreadings,
    slips_in_equations,
)
from verify.runs.trajectories.linear import Constraints
from verify.runs.trajectories.records import Point

TELLING_ITERATES = 4
"""The step from ρe hides most slips, and the next two show them."""

_WHERE = "; the linear equations hold as written, so look in the cone's kernels"


def likely_slips(
    constraints: Constraints, points: Sequence[Point], block: int | None = None
) -> list[Cause]:
    """From the first iterates alone, with no reference. `block` is one under suspicion."""
    points, algebra = points[:TELLING_ITERATES], constraints.problem.algebra
    if causes := slips_in_equations(constraints.problem, points).causes(algebra):
        return causes
    steps = [(point, after) for point, after in pairwise(points) if after.k == point.k + 1]
    local = [] if block is None else block_misreadings(algebra, block)
    for own in [*misreadings(algebra, most=1), *local]:
        if all(_explains(constraints, Slips(own, own), *step) for step in steps):
            return [
                replace(cause, text=cause.text + _WHERE)
                for cause in Slips(own, own).causes(algebra)
            ]
    return []


def _explains(constraints: Constraints, slips: Slips, point: Point, after: Point) -> bool:
    meant = slips.undo(point), slips.undo(after)
    geometry = interior_geometry(meant[0].x, meant[0].s, after.digits)
    if geometry is None or (noise := rounding_noise(geometry, point, after)) > TOO_COARSE:
        return False
    return bool(explain(constraints, geometry, point, after, noise, meant).scalings)
