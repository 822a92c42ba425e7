"""Subalgebras that are spanned by coordinates, and moving a value down to one or up from one."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from flint import fmpq

from algebras import Algebra, algebra
from algebras.domains.base import Array
from algebras.domains.rationals import QQ
from algebras.families.direct_sum import blocks
from algebras.families.hermitian import LETTERS, Hermitian
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.sample.construction import point_of


def restriction(variable: Term, value: Value, smaller: Algebra, kept: Array) -> Value:
    if variable.sort is Sort.SCALAR:
        return value
    numbers = (
        value.coords[kept] if variable.sort is Sort.ELEMENT else value.matrix[np.ix_(kept, kept)]
    )
    return point_of(smaller, variable, value.domain, numbers.ravel())


def extension(variable: Term, value: Value, larger: Algebra, kept: Array, padding: fmpq) -> Value:
    """Outside the subalgebra an element is `padding` times the identity, and a matrix is I."""
    if variable.sort is Sort.SCALAR:
        return value
    if variable.sort is Sort.ELEMENT:
        numbers = larger.identity(QQ) * padding
        numbers[kept] = value.coords
    else:
        numbers = QQ.eye(larger.dim).copy()
        numbers[np.ix_(kept, kept)] = value.matrix
    return point_of(larger, variable, value.domain, numbers.ravel())


@lru_cache(maxsize=4096)
def embedding(smaller: Algebra, larger: Algebra) -> Array | None:
    """The coordinates of `larger` that hold a copy of `smaller`, if some do."""
    if smaller == larger:
        return np.arange(larger.dim)
    if smaller.rank <= larger.rank and smaller.dim < larger.dim:
        for between, kept in subalgebras(larger):
            if (inner := embedding(smaller, between)) is not None:
                return kept[inner]
    return None


def subalgebras(space: Algebra) -> Iterator[tuple[Algebra, Array]]:
    """Each with the coordinates that it keeps."""
    pieces = [(part.name, np.arange(space.dim)[span]) for part, span in blocks(space)]
    for k, (part, span) in enumerate(blocks(space)):
        options = [[(name, kept + span.start)] for name, kept in _within(part)]
        for option in [*options, []]:
            if chosen := [*pieces[:k], *option, *pieces[k + 1 :]]:
                names, kept = zip(*chosen, strict=True)
                if all(name[0] == "R" for name in names):
                    names = (f"R{sum(map(len, kept))}",)
                yield algebra("+".join(names)), np.concatenate(kept)


def _within(part: Algebra) -> Iterator[tuple[str, Array]]:
    everything = np.arange(part.dim)
    if not isinstance(part, Hermitian):
        spin = part.name[0] == "E"
        for dropped in everything[spin:] if part.dim > (3 if spin else 1) else ():
            yield f"{part.name[0]}{part.dim - 1}", np.delete(everything, dropped)
        return
    rows, columns, components = part.places
    yield f"R{part.rank}", everything[: part.rank]
    if part.components > 1:
        half = part.components // 2
        yield f"{LETTERS[half]}{part.rank}", everything[components < half]
    for dropped in range(part.rank) if part.rank > 1 and part.components < 8 else ():
        name = f"{part.name[0]}{part.rank - 1}" if part.rank > 2 else "R1"
        yield name, everything[(rows != dropped) & (columns != dropped)]
