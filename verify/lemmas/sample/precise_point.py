"""Genes as exact points, evaluated in high-precision floating point."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from flint import arb, fmpq

from algebras import FlintReals, Operator, UncomputableError, UndefinedError
from algebras.domains.base import Array
from verify.lemmas.language.indices import valued
from verify.lemmas.language.terms import Term, call
from verify.lemmas.language.values.evaluation import Value, fixed_number
from verify.lemmas.language.values.rigorous import entries
from verify.lemmas.sample.genes import shortened
from verify.lemmas.sample.margins import Margins
from verify.lemmas.sample.terrain import Terrain, conclusion_atoms, hypothesis_atoms

_GUARD_DIGITS = 25
_MAX_EXACT_DIM = 6


@dataclass(frozen=True)
class PreciseSample:
    """One point, or a batch of them."""

    point: dict[Term, Value]
    margins: Margins
    digits: int
    rounded: bool
    """An irrational number was rounded on the way, so an equation may hold only nearly."""
    valid: Array
    """Every term is defined, and the hypotheses hold to within 10^−digits."""

    def keys(self) -> list[tuple[Hashable, ...]]:
        """Equal for equal points of a batch."""
        rows = [np.atleast_2d(_labels(value)).tolist() for value in self.point.values()]
        return [tuple(x for own in rows for x in own[k]) for k in range(len(self.valid))]


def precise_sample(terrain: Terrain, genes: Array, digits: int) -> PreciseSample | None:
    """None unless it is valid."""
    sample = precise_batch(terrain, genes, digits, rough=False)
    return sample if sample and sample.valid[0] else None


def precise_batch(
    terrain: Terrain, genes: Array, digits: int, *, rough: bool = True
) -> PreciseSample | None:
    """None if some row has no point, or an undefined term. `rough` is as in `Margins`."""
    claim, reals = terrain.claim, FlintReals(digits + _GUARD_DIGITS)
    # The fractions of a large linear system are long, and only a witness needs them.
    is_long = rough and terrain.layout.plan.projects and terrain.space.dim > _MAX_EXACT_DIM
    made = terrain.built(genes, reals) if is_long else terrain.exact(genes, 2 * reals.bits)
    if made is None:
        return None
    point = {variable: made.values[variable] for variable in claim.variables}
    nearest = {variable: value.to(reals) for variable, value in point.items()}
    tolerance = reals.scalar(fmpq(1, 10) ** digits)
    margins = Margins(terrain.space, reals, nearest, tolerance, rough=rough)
    try:
        with reals.working():
            margins.compute(claim.program)
            checks = [
                *(_clearly_defined(term, margins) for term in valued(claim.program)),
                *(margins.holds(h) for h in hypothesis_atoms(claim) if h not in terrain.granted),
                *(_finite(margins.margin(atom)) for atom in conclusion_atoms(claim)),
            ]
    except (UndefinedError, UncomputableError):
        return None
    valid = reduce(np.logical_and, checks, np.ones((*genes.shape[:-1], 1), bool))
    return PreciseSample(point, margins, digits, made.rounded, valid)


def _rows(value: Value) -> Array:
    numbers = entries(value)
    return numbers.reshape(*numbers.shape[:-2], -1) if isinstance(value, Operator) else numbers


def _labels(value: Value) -> Array:
    if value.domain.exact:
        return np.frompyfunc(lambda x: (x.p, x.q), 1, 1)(_rows(value))
    near = _rows(value).astype(float)
    return shortened(np.where(abs(near) < 1e-20, 0, near), 40)


def _finite(numbers: Array) -> Array:
    return np.frompyfunc(arb.is_finite, 1, 1)(numbers).astype(bool).all(axis=-1, keepdims=True)


def _clearly_defined(term: Term, margins: Margins) -> Array:
    """Rounding can make something singular look invertible."""
    defined = _finite(_rows(margins.values[term]))
    if term.op == "lyap":
        growth = margins.norm(margins.values[term]) * margins.size(term.args[0])
        return defined & ~(growth * margins.tolerance > margins.size(term.args[1]))
    power = fixed_number(term.args[1], margins.space) if term.op == "pow" else 1
    inverted = {"div": term.args[1:], "nt": term.args}.get(term.op, ())
    if term.op in ("inv", "log", "cond") or power is None or power < 0:
        inverted = term.args[:1]
    for argument in inverted:
        inverse = margins.value(call("inv", argument))
        defined = defined & (margins.norm(inverse) * margins.size(argument) * margins.tolerance < 1)
    return defined
