"""A caller's own starting point, from any file that holds a solution."""

from pathlib import Path

from flint import fmpq

from algebras import Element, InputError
from algebras.domains.rationals import QQ
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.solution_files.reading import read_answer


def read_start(path: str | Path, reduction: Reduction) -> tuple[Element, Element, list[fmpq]]:
    """In the coordinates of (P). Without y it is zero, and without s that is c − A*y."""
    problem = reduction.problem
    triple = read_answer(path, reduction, standard=True).in_standard_form(reduction)
    if triple.x is None or triple.s is None:
        raise InputError(f'{path}: a start needs both sides, as under the keys "x", "s" and "y"')
    x, s = (Element(problem.algebra, QQ, QQ.array(list(v))) for v in (triple.x, triple.s))
    return x, s, [fmpq()] * len(problem.b) if triple.y is None else list(triple.y)
