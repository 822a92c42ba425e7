"""One row of genes as an exact point, evaluated in high-precision floating point."""

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from algebras import FlintReals, UncomputableError, UndefinedError
from algebras.domains.base import Array
from verify.lemmas.language.evaluation import Value, fixed_number
from verify.lemmas.language.rigorous import entries
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.sample.margins import Margins
from verify.lemmas.sample.terrain import Terrain, conclusion_atoms, hypothesis_atoms

_GUARD_DIGITS = 25


@dataclass(frozen=True)
class PreciseSample:
    point: dict[Term, Value]
    margins: Margins
    digits: int
    rounded: bool
    """An irrational number was rounded on the way, so an equation may hold only nearly."""

    @cached_property
    def key(self) -> tuple[str, ...]:
        return tuple(str(number) for x in self.point.values() for number in entries(x).flat)


def precise_sample(terrain: Terrain, genes: Array, digits: int) -> PreciseSample | None:
    """None unless every term is defined, and the hypotheses hold to within 10^−digits."""
    claim, reals = terrain.claim, FlintReals(digits + _GUARD_DIGITS)
    made = terrain.exact(genes, 2 * reals.bits)
    if made is None:
        return None
    point = {variable: made.values[variable] for variable in claim.variables}
    nearest = {variable: value.to(reals) for variable, value in point.items()}
    margins = Margins(terrain.space, reals, nearest, reals.scalar(fmpq(1, 10) ** digits))
    try:
        with reals.working():
            margins.compute(claim.program)
            valid = (
                all(_clearly_defined(term, margins) for term in claim.program)
                and all(margins.holds(atom)[0] for atom in hypothesis_atoms(claim))
                and all(margins.margin(atom)[0].is_finite() for atom in conclusion_atoms(claim))
            )
    except (UndefinedError, UncomputableError):
        return None
    return PreciseSample(point, margins, digits, made.rounded) if valid else None


def _clearly_defined(term: Term, margins: Margins) -> bool:
    """Rounding can make something singular look invertible."""
    if term.sort is Sort.RELATION:
        return True
    if not all(number.is_finite() for number in entries(margins.values[term]).flat):
        return False
    if term.op == "lyap":
        growth = margins.norm(margins.values[term]) * margins.size(term.args[0])
        return not (growth * margins.tolerance > margins.size(term.args[1]))[0]
    power = fixed_number(term.args[1], margins.space) if term.op == "pow" else 1
    inverted = {"div": term.args[1:], "nt": term.args}.get(term.op, ())
    if term.op in ("inv", "log", "cond") or power is None or power < 0:
        inverted = term.args[:1]
    for argument in inverted:
        inverse = margins.values[term] if term.op == "inv" else margins.values[argument].inv()
        if not (margins.norm(inverse) * margins.size(argument) * margins.tolerance < 1)[0]:
            return False
    return True
