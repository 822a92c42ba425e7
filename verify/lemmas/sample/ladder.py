"""The algebras that a claim is tried on, from the smallest."""

from collections.abc import Iterable

from algebras import Algebra, algebra
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.terms import DIM, RANK, Sort
from verify.lemmas.language.values.decision import Finding, decide
from verify.lemmas.witness.limits import has_operators, within_reach

STANDARD = ("R4", "E5", "S3", "H3", "Q3", "O3", "S2+E3+R1")
"""For the high-precision test: every family, and a direct sum."""

_SHORT = "R1 R2 S2 H2 E5 E12 R3 S2+R1 S3 H3 Q3 O3 R4 S4 O3+R1 R5 S5 R6 R7 S3+E4+R2 R8 S8 R12 R32"
_LONG = f"{_SHORT} Q2 E4+R1 S2+S2 H4 Q4 H5 O3+S2 S6 S7 H8 S12 R100"


def size_order(space: Algebra) -> tuple[int, int, bool, str]:
    """Of two algebras the smaller has the lower rank, then the lower dimension."""
    return space.rank, space.dim, space.name[0] == "E", space.name


def ladder(claim: Claim, only: str | Algebra | None = None, *, long: bool = False) -> list[Algebra]:
    if only is not None:
        return [within_reach(claim, algebra(only))]
    spaces = distinguishable(claim, map(algebra, (_LONG if long else _SHORT).split()))
    if has_operators(claim):
        spaces = [space for space in spaces if space.dim <= 28]
    return sorted(spaces, key=size_order)


def distinguishable(claim: Claim, spaces: Iterable[Algebra]) -> list[Algebra]:
    """A claim about scalars sees at most the rank and the dimension."""
    if DIM in claim.program or any(
        t.sort not in (Sort.SCALAR, Sort.RELATION) for t in claim.program
    ):
        return list(spaces)
    ranks = sorted({space.rank for space in spaces}) if RANK in claim.program else [1]
    return [algebra(f"R{rank}") for rank in ranks]


def rules_out(claim: Claim, space: Algebra) -> bool:
    """A hypothesis such as r ≤ 2 leaves an algebra no point at all."""
    fixed = tuple(hypothesis for hypothesis in claim.hypotheses if not hypothesis.variables)
    return bool(fixed) and decide(Claim(fixed, ()), space, {}).finding is Finding.EXCLUDED
