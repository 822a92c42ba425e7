"""A subspace as its orthogonal projector, from elements that span it and back."""

import math
from collections.abc import Iterable

import numpy as np
from flint import fmpq, fmpq_mat

from algebras import Algebra, Element, Operator
from algebras.domains.base import Array, Domain
from algebras.domains.flint_matrices import pack, unpack
from algebras.domains.rationals import QQ


def projector(space: Algebra, domain: Domain, spanning: Iterable[Array]) -> Operator:
    """Under rounding, a vector that lies nearly in the span of those before it adds nothing."""
    matrix = domain.zeros((space.dim, space.dim))
    with domain.working():
        for vector in spanning:
            rest = vector - domain.matmul(matrix, vector[..., None])[..., 0]
            square, whole = (domain.column(space.inner(v, v)) for v in (rest, vector))
            new = domain.settle(square) > domain.settle(whole * domain.epsilon * 16)
            scaled = np.where(new, rest / np.where(new, square, 1), rest * 0) * space.weights
            matrix = matrix + rest[..., :, None] * scaled[..., None, :]
    return Operator(space, domain, matrix)


def spanning_elements(subspace: Operator) -> list[Element]:
    """Of an exact projector. Over ℚ they are a basis, with integer coordinates."""
    rows = [row for row in subspace.matrix.T if (row != 0).any()]
    if subspace.domain == QQ and rows:
        reduced, rank = pack(fmpq_mat, np.array(rows)).rref()
        rows = [row * fmpq(math.lcm(*(int(x.q) for x in row))) for row in unpack(reduced)[:rank]]
    return [Element(subspace.algebra, subspace.domain, row) for row in rows]
