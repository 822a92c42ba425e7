"""An exact point at which a claim fails, and the forms that it is handed over in."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from algebras import Algebra, SymconeError
from algebras.domains.rationals import QQ
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.latex import LatexPrinter, latex, latex_claim
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import Term
from verify.lemmas.language.values.decision import PRECISIONS, Decision, Finding, decide
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.witness.points import point_json
from verify.lemmas.witness.presentation import equation_latex, point_lines, reading_lines
from verify.lemmas.witness.readings import Reading, readings, value_json

_LAST_RESORT_BITS = 24_000


@dataclass(frozen=True)
class Witness:
    claim: Claim
    algebra: Algebra
    values: Mapping[str, Value]
    """Exact, by name. A scalar is an element of R1."""
    phase: str = ""
    """The phase of the search that found it."""

    @property
    def point(self) -> dict[Term, Value]:
        return {variable: self.values[variable.value] for variable in self.claim.variables}

    @cached_property
    def relation(self) -> Term:
        """The conclusion that fails."""
        return self.confirm()

    @property
    def is_rational(self) -> bool:
        return all(value.domain == QQ for value in self.values.values())

    @property
    def reason(self) -> str:
        kind = "a rational" if self.is_rational else "an algebraic"
        return f"it fails at {kind} point of {self.algebra}"

    def _decided(self) -> Decision:
        return decide(self.claim, self.algebra, self.point, (*PRECISIONS, _LAST_RESORT_BITS))

    def confirm(self) -> Term:
        """Decide the point afresh, and raise `SymconeError` unless a conclusion fails there."""
        decision = self._decided()
        if decision.finding is not Finding.FAILS or decision.relation is None:
            raise SymconeError(f"this point is no witness: {decision.reason}")
        return decision.relation

    @cached_property
    def readings(self) -> list[Reading]:
        algebraic = self._decided().point.algebraic
        return readings(self.relation, self.algebra, self.point, algebraic=algebraic)

    def to_json(self) -> dict[str, Any]:
        names = self.claim.names
        return {
            **point_json(self.algebra, self.point),
            "claim": str(self.claim),
            "fails": show(self.relation, names),
            "sides": [reading.to_json(names) for reading in self.readings],
            "phase": self.phase,
        }

    def text(self) -> str:
        """The point as matrices, then the relation that fails with the values of its sides."""
        names = self.claim.names
        return "\n".join(
            [
                *point_lines(self.algebra, self.point),
                f"Here {show(self.relation, names)} is false{':' if self.readings else '.'}",
                *reading_lines(self.algebra, self.readings, names),
            ]
        )

    def latex(self) -> str:
        """A paragraph for a report. It needs amsmath."""
        space, names = self.algebra, self.claim.names
        given = [
            equation_latex(LatexPrinter().name(v.value), space, v.sort, value_json(x, v.sort), True)
            for v, x in self.point.items()
        ]
        found = [
            equation_latex(latex(r.term, names), space, r.term.sort, r.value, r.exact)
            for r in self.readings
        ]
        where = " \\oplus ".join(rf"\mathrm{{{part.name}}}" for part in space.parts)
        return "\n".join(
            [
                "The claim",
                rf"\[ {latex_claim(self.claim)} \]",
                f"is false in ${where}${'. Take' if given else '.'}",
                *given,
                f"Then ${latex(self.relation, names)}$ fails{', since' if found else '.'}",
                *found,
                "",
            ]
        )

    def script(self) -> str:
        """A Python program that checks the witness again, with mpmath alone."""
        from verify.lemmas.witness.script import standalone_script

        return standalone_script(self.claim, self.algebra, self.point, self.relation)
