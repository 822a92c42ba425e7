"""Comparing with the run of a preset."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from algebras import FlintReals, UncomputableError
from verify.runs.audit.foreign.repetition import Repetition, as_point
from verify.runs.audit.foreign.sighting import Workbench
from verify.runs.audit.foreign.unaided import Finding
from verify.runs.audit.iterates.geometry import interior_geometry
from verify.runs.methods.mehrotra.method import Mehrotra
from verify.runs.methods.mehrotra.preset import Preset
from verify.runs.problem import Problem
from verify.runs.trajectories.records import Point


def ideal_points(problem: Problem, preset: Preset, count: int, digits: int) -> list[Point]:
    """The first iterates, as far as a precision well beyond `digits` reaches."""
    method = Mehrotra(problem, preset, FlintReals(4 * digits + 60))
    states = [method.start()]
    with suppress(UncomputableError):
        while len(states) < count:
            states.append(method.step(states[-1]).next)
    return [as_point(state) for state in states]


def repeated_steps(
    problem: Problem, preset: Preset, points: Sequence[Point]
) -> Iterator[tuple[int, Finding]]:
    """What is found of the step from each iterate, by its number, the preset's start included."""
    first = points[0]
    repetition = Repetition(Workbench(problem), preset, first)
    if faults := repetition.missing_step(first):
        yield first.k - 1, Finding(faults=faults)
    for point, after in pairwise(points):
        finding = Finding()
        if after.k == point.k + 1:
            geometry = interior_geometry(point.x, point.s, point.digits)
            finding = repetition.judge(point, after, geometry)
        yield point.k, Finding() if point.k in repetition.unruled else finding
