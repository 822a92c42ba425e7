"""A caller's own starting point, from any file that holds a solution."""

from dataclasses import dataclass
from pathlib import Path

from flint import fmpq

from algebras import Element, InputError
from algebras.domains.rationals import QQ
from algebras.numbers import decimal_exponent
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.solution_files.reading import read_answer
from verify.runs.trajectories.linear import size

_TEN = fmpq(10)


@dataclass(frozen=True)
class GivenStart:
    """`point` is x, s and y of (P). `notes` say how it differs from the file's."""

    point: tuple[Element, Element, list[fmpq]]
    notes: tuple[str, ...] = ()


def read_start(path: str | Path, reduction: Reduction, gamma: fmpq) -> GivenStart:
    """Without y it is zero, and without s that is c − A*y."""
    problem, answer = reduction.problem, read_answer(path, reduction, standard=True)
    triple = answer.in_standard_form(reduction)
    if triple.x is None or triple.s is None:
        raise InputError(f'{path}: a start needs both sides, as under the keys "x", "s" and "y"')
    x, s = (Element(problem.algebra, QQ, QQ.array(list(v))) for v in (triple.x, triple.s))
    y = [fmpq()] * len(problem.b) if triple.y is None else list(triple.y)
    if not answer.is_shortened or _is_central(x, s, gamma):
        return GivenStart((x, s, y))
    e = problem.algebra.one()
    p, q = (decimal_exponent(size(v.coords) or fmpq(1)) + 1 - answer.digits for v in (x, s))
    while not _is_central(*(moved := (x + e * _TEN**p, s + e * _TEN**q)), gamma):
        p, q = p + 1, q + 1
    note = (
        f"At the {answer.digits} digits that its file has, the start lies outside N(γ). "
        f"Added 1e{p}·e to its x, and 1e{q}·e to its s."
    )
    return GivenStart((*moved, y), (note,))


def _is_central(x: Element, s: Element, gamma: fmpq) -> bool:
    least = (1 - gamma) * x.inner(s) / x.algebra.rank
    return all(v.in_cone(interior=True) for v in (x, s)) and (x.quadratic(s) - x * least).in_cone()
