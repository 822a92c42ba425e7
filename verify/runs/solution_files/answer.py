"""A solver's answer, with each number exactly as it was written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq

from algebras import Element
from algebras.domains.rationals import QQ
from verify.runs.formats.conic.cones import Cone, Kind, spans
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.trajectories.linear import Constraints

FLOAT64_DIGITS = 16

Numbers = Sequence[fmpq]


@dataclass(frozen=True)
class Triple:
    """x, s and y of (P), with y on the rows that are kept. Any may be missing."""

    x: Numbers | None
    s: Numbers | None
    y: Numbers | None


@dataclass(frozen=True)
class Answer:
    """In the terms of a reduction's model. Either half may be missing.

    `stated` has the objective values that the solver itself reports, and `triple` the answer as
    it was given, if that was in the terms of (P). `is_shortened` says that the solver printed
    fewer digits than it had.
    """

    variables: Numbers | None
    multipliers: Numbers | None
    reduced_costs: Numbers | None = None
    triple: Triple | None = None
    digits: int = FLOAT64_DIGITS
    stated: Mapping[str, fmpq] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    is_shortened: bool = False

    @staticmethod
    def of(
        reduction: Reduction, x: Numbers | None, s: Numbers | None, y: Numbers | None
    ) -> "Answer":
        """From a point of (P), whose y may count the dependent rows too."""
        multipliers = None
        if y is not None and len(y) == len(reduction.problem.b):
            multipliers = reduction.multipliers(y)
        elif y is not None:
            multipliers, y = reduction.standard.multipliers(y), reduction.on_kept_rows(y)
        variables = None if x is None else reduction.variables(x)
        own = s if reduction.model.reduced_cost else None
        return Answer(variables, multipliers, own, Triple(x, s, y))

    def dual(self) -> "Answer":
        """As an answer to the model's dual."""
        return replace(
            self, variables=self.multipliers, multipliers=self.variables, reduced_costs=None
        )

    def in_standard_form(self, reduction: Reduction) -> Triple:
        """Slacks that the answer does not state are those of its variables."""
        problem, model = reduction.problem, reduction.model
        if (triple := self.triple) is None:
            x = y = None
            if (v := self.variables) is not None:
                x = _image(model.variables, v) + _image(model.constraints, model.slacks(v))
                x += [fmpq(1)] * (problem.algebra.dim - len(x))
            if self.multipliers is not None:
                y = reduction.restricted(self.multipliers)
                y += [fmpq()] * (len(problem.b) - len(y))
            triple = Triple(x, self.reduced_costs, y)
        if triple.s is None and triple.y is not None:
            s: Element = problem.c - Constraints(problem).adjoint(QQ.array(triple.y))
            return replace(triple, s=s.coords.tolist())
        return triple


def _image(cones: Sequence[Cone], v: Numbers) -> list[fmpq]:
    """The inverse of `Cone.in_terms_of`."""
    x: list[fmpq] = []
    for cone, span in spans(cones):
        own = list(v[span])
        if cone.kind is Kind.NONPOSITIVE:
            own = [-value for value in own]
        elif cone.kind is Kind.ROTATED:
            own[:2] = own[0] + own[1] / 2, own[0] - own[1] / 2
        x += own if cone.image else []
    return x
