"""The memory that a run will take at its peak, told before it starts.

The factors are fitted to the peaks that benchmarks/memory.py measures.
"""

from collections import Counter
from dataclasses import dataclass

from algebras import Algebra
from algebras.domains.rationals import QQ
from algebras.families.matrices import Matrices
from verify.runs.methods.constraints import Constraints, summand_labels
from verify.runs.methods.parameters import Parameters
from verify.runs.problem import Problem
from verify.support.memory import require_memory

# How many numbers are alive at once: for each entry of the dense core and of the sparse factor,
# each entry of A, each scaled coordinate, and each entry of the largest matrix block.
_CORE, _FACTOR, _ENTRY, _COORDINATE, _BLOCK = 12, 4, 10, 85, 15


@dataclass(frozen=True)
class Footprint:
    schur: int
    """Numbers in the Schur system."""
    others: int
    core_size: int

    @classmethod
    def of(cls, problem: Problem, parameters: Parameters) -> "Footprint":
        data = Constraints(problem, QQ)
        labels = summand_labels(problem.algebra)
        pattern = data.pattern(labels)
        schur = _CORE * pattern.core_size**2 + _FACTOR * pattern.sparse_slots
        if len(data.border):  # At twice the precision.
            schur = 2 * (schur + 3 * len(data.border) * pattern.size)
        parts = Counter(problem.algebra.parts)
        orders: dict[Algebra, int]
        orders = {p: p.rank * p.components for p in parts if isinstance(p, Matrices)}
        scaled = sum(n * (orders[p] ** 2 // 2 if p in orders else p.dim) for p, n in parts.items())
        largest = max(orders.values(), default=0) ** 2
        others = _ENTRY * len(data.entries.rows) + _COORDINATE * scaled + _BLOCK * largest
        if parameters.scaling not in ("nt", "sx"):  # Each row's image in a block is held.
            others += len(problem.b) * largest // 2
        return cls(schur, others, pattern.core_size)

    def bytes(self, bits: int) -> int:
        """An Arb number is 64 bytes and a pointer, and beyond 128 bits its digits as well."""
        return (self.schur + self.others) * (72 + (bits // 8 + 16) * (bits > 128))

    def require(self, bits: int) -> None:
        cause = f"its Schur system is dense in {self.core_size:,} rows"
        require_memory(
            self.bytes(bits),
            f"a run at {bits} bits",
            cause if self.schur > self.others else "most of that is for the iterates",
        )
