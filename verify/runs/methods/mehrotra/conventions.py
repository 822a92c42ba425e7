"""How a solver counts a second-order cone, where the Jordan algebra has rank 2 and 2xᵀs."""

import numpy as np

from algebras import Algebra
from algebras.domains.base import Array
from algebras.families.spin import Spin
from verify.runs.methods.frame import Layout, join
from verify.runs.methods.mehrotra.preset import SecondOrder


def degree(algebra: Algebra, rule: SecondOrder) -> int:
    """What the solver divides the gap by, to get μ."""
    return sum(
        {"rank": 2, "one": 1, "dimension": part.dim}[rule.degree]
        if isinstance(part, Spin)
        else part.rank
        for part in algebra.parts
    )


def dual_factor(part: Algebra, rule: SecondOrder) -> int:
    """The solver's s over ours."""
    return 2 if isinstance(part, Spin) and rule.product == "dot" else 1


def central_values(layout: Layout, rule: SecondOrder) -> Array:
    """The eigenvalues of z/μ on the solver's central path."""
    factors = join(
        np.full(len(batch.positions) * batch.scaled.rank, dual_factor(batch.part, rule))
        for batch in layout.batches
    )
    return 1 / layout.domain.array(factors.tolist())
