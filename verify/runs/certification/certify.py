"""From a problem, and perhaps a solver's answer, to a rigorous interval for the optimum."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from algebras import Element, InputError
from algebras.domains.rationals import QQ
from algebras.numbers import nearest_float
from verify.runs.audit.solutions.bounds import Bound, objective
from verify.runs.audit.solutions.errors import Errors, measure
from verify.runs.audit.solutions.objectives import Objective
from verify.runs.audit.solutions.pair_file import write_pair
from verify.runs.certification.judgement import Judgement
from verify.runs.certification.result import Certification
from verify.runs.certification.search import Search, Start
from verify.runs.formats.arrays import Imported, is_cvxpy
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.methods.rescaling.path import obstacle
from verify.runs.problem import Problem
from verify.runs.reference.solve import Source, load_reduction
from verify.runs.solution_files.answer import FLOAT64_DIGITS, Answer
from verify.runs.solution_files.imported_answer import imported_answer
from verify.runs.solution_files.reading import read_answer
from verify.runs.trajectories.bracket import Bracket
from verify.support.files import require_separate
from verify.support.progress import Progress

DEFAULT_DIGITS = 30
MAX_DIGITS = 1_000

_FURTHEST_START = 0.05
_OTHER_SIGN = (
    "With the opposite sign of its vector of multipliers, it would be a solution. Solvers differ "
    "in that sign: negate the vector, and certify again."
)


def certify(
    problem: Source,
    solution: str | Path | Mapping[str, Any] | None = None,
    *,
    digits: int | None = None,
    output: str | Path | None = None,
    progress: Progress | None = None,
) -> Certification:
    """Bound the optimum by exactly feasible points, and judge a solver's answer against that.

    `problem` is a path, a built-in name or a problem, one of CVXPY's too. `solution` is a file, or
    a dictionary of arrays by name; a CVXPY problem that has been solved brings its own. `digits`
    sets the relative width: by default 30, or two more than the solution has. `output` gets the
    points, for `audit`.
    """
    if digits is not None and (type(digits) is not int or not 1 <= digits <= MAX_DIGITS):
        raise InputError(f"digits must be a whole number from 1 to {MAX_DIGITS}, not {digits}")
    inputs = [path for path in (problem, solution) if isinstance(path, str | Path)]
    require_separate([output] if output else [], inputs)
    if solution is None and is_cvxpy(problem):
        from verify.runs.solution_files.cvxpy_answer import reduction_and_answer

        reduction, answer = reduction_and_answer(problem)
    else:
        reduction = load_reduction(problem)
        answer = imported_answer(problem, solution) if isinstance(problem, Imported) else None
        if answer is None and solution is not None:
            answer = read_answer(solution, reduction)
    result = certify_answer(reduction, answer, digits, progress)
    if output is None or (result.bracket.x is None and result.bracket.y is None):
        return result
    write_pair(output, reduction.problem, result.bracket)
    return replace(result, written=str(output))


def certify_answer(
    reduction: Reduction, answer: Answer | None, digits: int | None, progress: Progress | None
) -> Certification:
    errors = _errors(reduction, answer) if answer else None
    start = _start(reduction, answer, errors) if answer and errors else None
    target = digits or DEFAULT_DIGITS
    if answer and not digits:
        target = min(max(answer.digits, FLOAT64_DIGITS) + 2, MAX_DIGITS)
    search = Search(reduction, target, progress or (lambda text, fraction: None))
    with np.errstate(all="ignore"):
        search.run(start)
    limit = obstacle(reduction.problem)
    if limit and answer is None and not search.diagnosis and search.interval == (None, None):
        raise InputError(f"{limit}; give a solver's solution to start from")
    if search.diagnosis:
        bracket = Bracket(None, None, None, None, None)
        primal, dual = Bound(search.primal.bound.model), Bound(search.dual.bound.model)
    else:
        bracket, primal, dual = (
            _bracket(reduction.problem, search),
            search.primal.bound,
            search.dual.bound,
        )
    # With a solution and no digits, the question was only how good that one is.
    is_complete = search.is_narrow or bool(answer and not digits and _is_telling(bracket))
    judgement, notes = None, answer.notes if answer else ()
    if answer and not search.diagnosis:
        judgement = _judgement(reduction, answer, errors, bracket)
        notes += (_OTHER_SIGN,) * bool(
            judgement.fault and _has_other_sign(reduction, answer, bracket)
        )
    return Certification(
        reduction,
        bracket,
        primal,
        dual,
        target,
        is_complete,
        None if search.diagnosis or search.is_narrow else _reason(search, limit),
        search.diagnosis,
        judgement,
        notes,
        search.estimates,
    )


def _errors(reduction: Reduction, answer: Answer) -> Errors | None:
    """The file's own problem counts as the primal one."""
    if answer.variables is None and answer.multipliers is None:
        return None
    model = reduction.model
    return measure(model, answer) if model.primal_side.own else measure(model.dual(), answer.dual())


def _has_other_sign(reduction: Reduction, answer: Answer, bracket: Bracket) -> bool:
    if answer.multipliers is None:
        return False
    turned = replace(answer, multipliers=[-value for value in answer.multipliers])
    return not _judgement(reduction, turned, _errors(reduction, turned), bracket).fault


def _start(reduction: Reduction, answer: Answer, errors: Errors) -> Start | None:
    triple = answer.in_standard_form(reduction)
    if triple.x is None or triple.y is None:
        return None
    assert answer.variables is not None and answer.multipliers is not None
    model = reduction.model
    gap = abs(objective(model, answer.variables) - objective(model.dual(), answer.multipliers))
    error = nearest_float(max(errors.backward, gap / errors.scale))
    return (triple.x, triple.y, error) if error < _FURTHEST_START else None


def _bracket(problem: Problem, search: Search) -> Bracket:
    x, y = search.primal.best, search.dual.best
    return Bracket(
        None if x is None else Element(problem.algebra, QQ, QQ.array(x)),
        None,
        None if y is None else QQ.array(y),
        *search.interval,
    )


def _is_telling(bracket: Bracket) -> bool:
    """Whether the interval settles at least three digits."""
    lower, upper = bracket.lower, bracket.upper
    return (
        lower is not None and upper is not None and 1000 * (upper - lower) <= abs(lower + upper) / 2
    )


def _reason(search: Search, limit: str | None) -> str:
    if limit:
        return f"The points were only moved onto their equations, and not improved: {limit}."
    missing = [
        own.model.primal_side.title
        for own in (search.primal.bound, search.dual.bound)
        if own.value is None
    ]
    if missing:
        return (
            f"No exactly feasible point of {' or of '.join(missing)} was found, and no proof that "
            "there is none. The problem seems ill-posed: that side may be infeasible by no margin "
            "at all, or feasible only on a face of the cone that is not rational."
        )
    return (
        f"The interval stopped narrowing, although μ fell by {search.depth} digits. The problem "
        "seems ill-posed: it may have a duality gap, or an optimum that is not attained."
    )


def _judgement(
    reduction: Reduction, answer: Answer, errors: Errors | None, bracket: Bracket
) -> Judgement:
    sides = [(reduction.model, answer.variables), (reduction.model.dual(), answer.multipliers)]
    values = {}
    for model, point in sorted(sides, key=lambda side: not side[0].primal_side.own):
        if point is not None:
            names = " and ".join(group.name for group in model.primal_side.groups if group.size)
            values[f"objective at {names}" if names else "dual objective"] = objective(model, point)
    shown = min(max(answer.digits, FLOAT64_DIGITS), MAX_DIGITS)
    stated, computed = (
        tuple(
            Objective(name, value, bracket.lower, bracket.upper, shown)
            for name, value in own.items()
        )
        for own in (answer.stated, values)
    )
    return Judgement(errors, stated, computed, answer.digits)
