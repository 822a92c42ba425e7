"""Families of cones, with one member of each rank."""

from collections.abc import Callable
from dataclasses import dataclass

from algebras import Algebra, algebra


@dataclass(frozen=True)
class Family:
    description: str
    summands: Callable[[int], list[str]]
    max_rank: int
    default_rank: int = 64
    """Where a sweep stops unless it is given its ranks."""

    def member(self, rank: int) -> Algebra:
        return algebra("+".join(self.summands(rank)))


def _copies(block: str, block_rank: int) -> Callable[[int], list[str]]:
    """As many as fit, and an orthant for the rest."""

    def summands(rank: int) -> list[str]:
        count, rest = divmod(rank, block_rank)
        return [block] * count + [f"R{rest}"] * bool(rest)

    return summands


FAMILIES = {
    "lp": Family("the orthant", lambda rank: [f"R{rank}"], 512),
    "socp": Family("a sum of second-order cones E3", _copies("E3", 2), 512),
    "sdp": Family("one real symmetric block", lambda rank: [f"S{rank}"], 128, 16),
    "complex": Family("one complex Hermitian block", lambda rank: [f"H{rank}"], 64, 16),
    "quaternion": Family("one quaternion Hermitian block", lambda rank: [f"Q{rank}"], 64, 8),
    "albert": Family("a sum of Albert algebras", _copies("O3", 3), 128, 16),
}
