"""All pairs of entries that share a group, in slabs of bounded size."""

from collections.abc import Iterator

import numpy as np

from algebras.domains.base import Array

SLAB = 200_000


class Pairs:
    """Yields (first, second), with first ≤ second, for entries whose `groups` ascend."""

    def __init__(self, groups: Array) -> None:
        self._partners = np.searchsorted(groups, groups, side="right") - np.arange(len(groups))
        self.count = int(self._partners.sum())
        self._kept: list[tuple[Array, Array]] | None = None

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        if self._kept is None and self.count <= SLAB:
            self._kept = list(self.slabs())
        return self.slabs() if self._kept is None else iter(self._kept)

    def slabs(self) -> Iterator[tuple[Array, Array]]:
        """The same pairs, of which nothing is kept."""
        cuts = np.flatnonzero(np.diff(np.cumsum(self._partners) // SLAB)) + 1
        for own in np.split(np.arange(len(self._partners)), cuts) if self.count else ():
            partners = self._partners[own]
            first = own.repeat(partners)
            starts = (np.cumsum(partners) - partners).repeat(partners)
            yield first, first + np.arange(len(first)) - starts
