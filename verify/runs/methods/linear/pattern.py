"""Where a symmetric matrix can be non-zero, and an order of elimination that keeps it sparse.

Each round eliminates unknowns of low degree that share no entry, so that it is a few operations on
arrays. Rounds go on while they beat dense elimination, which takes the core that is left.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache

import numpy as np

from algebras.domains.base import Array
from verify.runs.methods.linear.pairs import Pairs

# Costs, in units of one n³ of dense elimination.
_ROUND, _PAIR, _ENTRY, _DENSE_ENTRY = 5_000, 25, 60, 20
_MOST_KEPT_PAIRS = 2_000_000


class Round:
    """Unknowns by their places in the order, with the entries that link them to later ones."""

    def __init__(self, pattern: "Pattern", unknowns: slice, keys: Array, start: int) -> None:
        self._pattern, self.unknowns = pattern, unknowns
        owners, targets = np.divmod(keys, pattern.size)
        links = owners != targets
        self.pivots, self.links = start + np.flatnonzero(~links), start + np.flatnonzero(links)
        self.owners, self.targets = owners[links], targets[links]
        self.pairs = Pairs(self.owners)
        self._kept: list[tuple[Array, Array, Array]] | None = None

    def updates(self) -> Iterable[tuple[Array, Array, Array]]:
        """Pairs of links of one unknown, each with the slot that their product changes."""
        if self._kept is None and self._pattern.pair_count <= _MOST_KEPT_PAIRS:
            self._kept = list(self._updates())
        return self._updates() if self._kept is None else self._kept

    def _updates(self) -> Iterator[tuple[Array, Array, Array]]:
        for first, second in self.pairs.slabs():
            yield first, second, self._pattern.slots_at(self.targets[first], self.targets[second])


class Pattern:
    """Numbers the entries of one triangle, fill included: the rounds' first, then the core's."""

    def __init__(self, size: int, cliques: Iterable[int]) -> None:
        """Each clique is a set of unknowns that are all linked, as the bits of an integer."""
        self.size = size
        neighbours = dict.fromkeys(range(size), 0)
        for clique in cliques:
            for unknown in _members(clique).tolist():
                neighbours[unknown] |= clique ^ (1 << unknown)
        self._chosen, self.cost = _eliminate(neighbours)
        self.core_size = len(neighbours)
        self.order = np.array([*(u for own in self._chosen for u in own), *neighbours], dtype=int)
        self._place = np.argsort(self.order)
        degrees = [links.bit_count() for own in self._chosen for links in own.values()]
        self.pair_count = sum(degree * (degree + 1) // 2 for degree in degrees)
        self.sparse_slots = len(degrees) + sum(degrees)
        self.slot_count = self.sparse_slots + self.core_size * (self.core_size + 1) // 2

    @staticmethod
    def of(size: int, rows: Array, groups: Array) -> "Pattern":
        """Two rows are linked where each has an entry in one group."""
        cliques: dict[int, int] = {}
        for row, group in zip(rows.tolist(), groups.tolist(), strict=True):
            cliques[group] = cliques.get(group, 0) | 1 << row
        return _pattern(size, frozenset(cliques.values()))

    def slots(self, rows: Array, columns: Array) -> Array:
        if not self._chosen:
            return self.core[rows, columns]
        rows, columns = self._place[rows], self._place[columns]
        return self.slots_at(np.minimum(rows, columns), np.maximum(rows, columns))

    def slots_at(self, low: Array, high: Array) -> Array:
        """The same by places in the order, with low ≤ high."""
        skipped = self.size - self.core_size
        slots = self.sparse_slots + (high - skipped) * (high - skipped + 1) // 2 + low - skipped
        sparse = low < skipped
        slots[sparse] = np.searchsorted(self._keys, low[sparse] * self.size + high[sparse])
        return slots

    @cached_property
    def core(self) -> Array:
        """The slot of each entry of the core."""
        own = np.arange(self.core_size)
        high = np.maximum.outer(own, own)
        return self.sparse_slots + high * (high + 1) // 2 + np.minimum.outer(own, own)

    @cached_property
    def rounds(self) -> list[Round]:
        ends = np.cumsum([0, *map(len, self._chosen)])
        starts = np.searchsorted(self._keys, ends * self.size).tolist()
        return [
            Round(self, slice(ends[k], ends[k + 1]), self._keys[starts[k] : starts[k + 1]], start)
            for k, start in enumerate(starts[:-1])
        ]

    @cached_property
    def _keys(self) -> Array:
        columns = (
            self._place[unknown] * self.size + np.sort(self._place[_members(links | 1 << unknown)])
            for own in self._chosen
            for unknown, links in own.items()
        )
        return np.concatenate([np.zeros(0, dtype=int), *columns])


@lru_cache(maxsize=4)
def _pattern(size: int, cliques: frozenset[int]) -> Pattern:
    """Each precision of a run asks for the same."""
    return Pattern(size, cliques)


def _eliminate(neighbours: dict[int, int]) -> tuple[list[dict[int, int]], int]:
    """The rounds, as each unknown's links, and the cost of a solve. Leaves the core behind."""
    rounds, total = [], 0
    degrees = {unknown: links.bit_count() for unknown, links in neighbours.items()}
    while size := len(neighbours):
        limit, taken, chosen = min(degrees.values()) * 5 // 4 + 2, 0, {}
        for unknown in sorted((u for u in degrees if degrees[u] <= limit), key=degrees.__getitem__):
            if not taken >> unknown & 1:
                chosen[unknown] = neighbours[unknown]
                taken |= neighbours[unknown]
        cost = _ROUND + sum(
            _PAIR * degrees[u] ** 2 // 2 + _ENTRY * (degrees[u] + 1) for u in chosen
        )
        if cost > _dense_cost(size) - _dense_cost(size - len(chosen)):
            break
        for unknown, links in chosen.items():
            del neighbours[unknown], degrees[unknown]
            for other in _members(links).tolist():
                neighbours[other] = (neighbours[other] | links) ^ (1 << other | 1 << unknown)
        degrees.update((u, neighbours[u].bit_count()) for u in _members(taken).tolist())
        rounds.append(chosen)
        total += cost
    return rounds, total + _dense_cost(size)


def _dense_cost(size: int) -> int:
    return size**3 + _DENSE_ENTRY * size**2


def _members(bits: int) -> Array:
    data = np.frombuffer(bits.to_bytes(bits.bit_length() // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(data, bitorder="little"))
