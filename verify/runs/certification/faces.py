"""The face of K that a point is near, as rational equations. This is a guess."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq

from algebras import Algebra, Element, FlintReals
from algebras.domains.rationals import QQ
from algebras.families.direct_sum import blocks
from algebras.families.matrices import Matrices
from algebras.numbers import rational
from verify.runs.formats.conic.sparse import Vector, combination
from verify.runs.reference.outcomes.faces import face_equations


def face_near(cone: Algebra, u: Sequence[fmpq], small: fmpq) -> list[Vector] | None:
    """Forms that vanish where the eigenvalues of u below `small` do; None if none is rational."""
    domain = FlintReals(bits=128 + 4 * small.q.bit_length())
    equations: list[Vector] = []
    for part, span in blocks(cone):
        block = Element(part, QQ, QQ.array(u[span])).to(domain)
        own = (_null_vectors if isinstance(part, Matrices) else face_equations)(block, small)
        if own is None:
            return None
        equations += [{span.start + k: value for k, value in form.items()} for form in own]
    return equations


def _null_vectors(block: Element, small: fmpq) -> list[Vector] | None:
    """X·v = 0, for null vectors in echelon form: their fractions are the shortest."""
    part, domain = block.algebra, block.domain
    assert isinstance(part, Matrices)
    with domain.working():
        # Gauss–Jordan, each time on the largest diagonal entry that is left.
        matrix = part.embed(block.coords)
        free, pivots = list(range(len(matrix))), []
        while free:
            k = max(free, key=lambda i: matrix[i, i].mid())
            if domain.to_rational(matrix[k, k]) < small:
                break
            row = domain.settle(matrix[k, free] / matrix[k, k])
            matrix[:, free] = domain.settle(matrix[:, free] - np.outer(matrix[:, k], row))
            matrix[k, free] = row
            free.remove(k)
            pivots.append(k)
    # Entry (i, j) of the embedding is ± the coordinate with this number, counted from 1.
    numbers = part.embed(np.arange(1, part.dim + 1)).tolist()
    entries = [[{abs(n) - 1: fmpq(n, abs(n))} if n else {} for n in row] for row in numbers]
    equations = []
    for j in free:
        factors = [_fraction(-domain.to_rational(matrix[k, j]), small) for k in pivots]
        if None in factors:
            return None
        for row in entries:
            equations.append(combination([fmpq(1), *factors], (row[k] for k in (j, *pivots))))
    return list({tuple(sorted(form.items())): form for form in equations if form}.values())


def _fraction(value: fmpq, error: fmpq) -> fmpq | None:
    """One within `error` whose denominator is too small for that to be chance."""
    limit = max(1, int((1 / error).floor().root(3)))
    near = rational(Fraction(int(value.p), int(value.q)).limit_denominator(limit))
    return near if abs(near - value) < error else None
