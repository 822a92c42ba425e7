"""The largest algebras on which a claim is evaluated."""

from algebras import Algebra, InputError
from algebras.families.hermitian import Hermitian
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import Sort

MAX_DIM = 1000
MAX_MATRIX_ORDER = 32
MAX_OPERATOR_DIM = 64


def has_operators(claim: Claim) -> bool:
    return any(term.sort in (Sort.OPERATOR, Sort.SUBSPACE) for term in claim.program)


def within_reach(claim: Claim, space: Algebra) -> Algebra:
    order = max((p.rank * p.components for p in space.parts if isinstance(p, Hermitian)), default=0)
    if space.dim > MAX_DIM or order > MAX_MATRIX_ORDER:
        raise InputError(
            f"{space} is too large to sample: the limits are dimension {MAX_DIM}, "
            f"and S{MAX_MATRIX_ORDER}, H{MAX_MATRIX_ORDER // 2} and Q{MAX_MATRIX_ORDER // 4}"
        )
    if space.dim > MAX_OPERATOR_DIM and has_operators(claim):
        raise InputError(
            f"{space} is too large for a claim about operators or subspaces: "
            f"the limit is dimension {MAX_OPERATOR_DIM}"
        )
    return space
