"""From a coordinate to its place in a block, as files spell it."""

from bisect import bisect_right

from algebras import Algebra
from algebras.families.direct_sum import blocks
from algebras.families.hermitian import Hermitian


class Layout:
    def __init__(self, algebra: Algebra) -> None:
        self._parts = algebra.parts
        self._starts = [span.start for _, span in blocks(algebra)]

    def place(self, position: int) -> tuple[int, ...]:
        """(block, index), (block, row, column) or (block, row, column, component), from 0.

        The row is at most the column.
        """
        block = bisect_right(self._starts, position) - 1
        part, index = self._parts[block], position - self._starts[block]
        if not isinstance(part, Hermitian):
            return block, index
        axes = part.places if part.components > 1 else part.places[:2]
        return block, *(int(axis[index]) for axis in axes)
