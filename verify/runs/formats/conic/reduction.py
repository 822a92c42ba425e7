"""From a model to a problem that meets the algorithm's assumption that A is surjective."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from algebras import InputError
from verify.runs.formats.conic.cones import weights
from verify.runs.formats.conic.elimination import dependencies
from verify.runs.formats.conic.model import Model
from verify.runs.formats.conic.sparse import Vector, add_multiple, dot, nonzero
from verify.runs.formats.conic.standard_form import StandardForm
from verify.runs.problem import Problem

_MOST_NAMED = 6


@dataclass(frozen=True)
class Reduction:
    """`problem` is `standard.problem` without its dependent rows.

    If those rows disagree with the others, `contradiction` holds multipliers of the model that
    show it, and `problem` is not equivalent to the model.
    """

    standard: StandardForm
    problem: Problem
    dropped: dict[int, Vector]
    contradiction: list[fmpq] | None
    notes: tuple[str, ...]

    @property
    def model(self) -> Model:
        """The model that (P) stands for: the file's, or its dual."""
        return self.standard.model

    def variables(self, x: Sequence[fmpq], *, ray: bool = False) -> list[fmpq]:
        return self.standard.variables(x, ray=ray)

    def multipliers(self, y: Sequence[fmpq], *, ray: bool = False) -> list[fmpq]:
        kept, count = iter(y), len(self.standard.problem.b)
        full = [fmpq() if i in self.dropped else next(kept) for i in range(count)]
        return self.standard.multipliers(full, ray=ray)

    def restricted(self, multipliers: Sequence[fmpq]) -> list[fmpq]:
        """The y that these multipliers of the model amount to: the inverse of `multipliers`."""
        gram = weights(self.model.constraints)
        y = [multipliers[i] * gram[i] for i in self.standard.sources]
        return self.on_kept_rows(y)

    def on_kept_rows(self, y: Sequence[fmpq]) -> list[fmpq]:
        """For a y on all rows of the standard form, the one on `problem` with the same A*y."""
        full = nonzero(y)
        for index, relation in self.dropped.items():
            add_multiple(full, -full.get(index, fmpq()), relation)
        count = len(self.standard.problem.b)
        return [full.get(i, fmpq()) for i in range(count) if i not in self.dropped]

    def runnable(self) -> Problem:
        """`problem`, for callers that have no way to report infeasibility."""
        if self.contradiction:
            name = self.problem.name or "the problem"
            raise InputError(f"the equations of {name} contradict each other, so it has no run")
        return self.problem


def reduce(source: Model | Problem) -> Reduction:
    standard = StandardForm(source if isinstance(source, Model) else Model.of(source))
    full = standard.problem
    dropped = dependencies(full.rows)
    kept = [i for i in range(len(full.b)) if i not in dropped]
    problem = replace(
        full, rows=tuple(full.rows[i] for i in kept), b=tuple(full.b[i] for i in kept)
    )
    notes = list(standard.notes)
    for relation in sorted(dropped.values(), key=len):
        if excess := dot(relation, full.b):
            y = [relation.get(i, fmpq()) * (1 if excess > 0 else -1) for i in range(len(full.b))]
            contradiction = standard.multipliers(y, ray=True)
            return Reduction(standard, problem, dropped, contradiction, tuple(notes))
    if dropped:
        names = _row_names(standard.model)
        listed = [names[standard.sources[i]] for i in dropped][:_MOST_NAMED]
        listed += ["…"] * (len(dropped) > _MOST_NAMED)
        plural = "s" * (len(dropped) > 1)
        notes.append(f"Dropped {len(dropped)} dependent row{plural}: {', '.join(listed)}.")
    return Reduction(standard, problem, dropped, None, tuple(notes))


def _row_names(model: Model) -> list[str]:
    return [group.entry(k) for group in model.dual_side.groups for k in range(group.size)]
