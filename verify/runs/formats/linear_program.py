"""A linear program with named rows and columns, each between two limits."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from flint import fmpq

from verify.runs.formats.conic.cones import Cone, Kind
from verify.runs.formats.conic.model import Group, Model, Side
from verify.runs.formats.conic.sparse import Vector
from verify.support.text import printable

Interval = tuple[fmpq | None, fmpq | None]


@dataclass
class LinearProgram:
    """A limit of None is infinite. A column that is not in `bounds` is non-negative."""

    sense: int = 1
    cost: Vector = field(default_factory=dict)
    constant: fmpq = field(default_factory=fmpq)
    columns: dict[str, int] = field(default_factory=dict)
    rows: dict[str, Vector] = field(default_factory=dict)
    limits: dict[str, Interval] = field(default_factory=dict)
    bounds: dict[str, Interval] = field(default_factory=dict)

    def model(self, notes: tuple[str, ...]) -> Model:
        rows = [
            (label, kind, self.rows[name], limit)
            for name, interval in self.limits.items()
            for label, kind, limit in _conditions(name, interval)
        ]
        kinds, bounds = [], []
        for name, index in self.columns.items():
            conditions = list(_conditions(name, self.bounds.get(name, (fmpq(), None))))
            # A bound at zero is the variable's own cone. Any other is a row.
            own = next((kind for _, kind, limit in conditions if limit == 0), Kind.FREE)
            kinds.append(own)
            bounds += [(n, kind, {index: fmpq(1)}, at) for n, kind, at in conditions if kind != own]
        return Model(
            self.sense,
            self.cost,
            self.constant,
            _runs(kinds),
            _runs([kind for _, kind, _, _ in rows + bounds]),
            [row for _, _, row, _ in rows + bounds],
            [-limit for *_, limit in rows + bounds],
            Side("the file's problem", (_named("columns", list(self.columns)),), own=True),
            Side(
                "the dual of the file's problem",
                (_named("rows", [r[0] for r in rows]), _named("bounds", [b[0] for b in bounds])),
                solution_sign=self.sense,  # Shadow prices: the objective's rate in each limit.
            ),
            notes=notes,
        )


def _conditions(name: str, interval: Interval) -> Iterator[tuple[str, Kind, fmpq]]:
    """Each as (label, the cone of value − limit, limit)."""
    low, high = interval
    if low is not None and low == high:
        yield name, Kind.ZERO, low
        return
    if low is not None:
        yield name if high is None else f"{name} (lower)", Kind.NONNEGATIVE, low
    if high is not None:
        yield name if low is None else f"{name} (upper)", Kind.NONPOSITIVE, high


def _runs(kinds: list[Kind]) -> tuple[Cone, ...]:
    return tuple(Cone(kind, len(list(run))) for kind, run in groupby(kinds))


def _named(title: str, names: list[str]) -> Group:
    return Group(title, len(names), labels=tuple(map(printable, names)))
