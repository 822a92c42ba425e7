"""Which algebras a proof speaks of, and how much work it may do."""

from dataclasses import dataclass

from algebras import Algebra

Facts = frozenset[str]
"""The ids of the textbook facts that an argument rests on."""


@dataclass(frozen=True)
class Scope:
    """Every algebra, every special one, or one named algebra."""

    space: Algebra | None = None
    special: bool = False

    @property
    def includes_albert(self) -> bool:
        if self.space is None:
            return not self.special
        # By size, so that it holds of any family: no other simple algebra has both of these.
        return any((part.rank, part.dim) == (3, 27) for part in self.space.simple_parts)

    def __str__(self) -> str:
        if self.space is not None:
            return self.space.name
        return "every algebra with no Albert summand" if self.special else "every algebra"


@dataclass(frozen=True)
class Reason:
    """Why a relation holds."""

    methods: tuple[str, ...] = ()
    facts: Facts = frozenset()
    lemmas: frozenset[str] = frozenset()

    def __add__(self, other: "Reason") -> "Reason":
        methods = tuple(dict.fromkeys(self.methods + other.methods))
        return Reason(methods, self.facts | other.facts, self.lemmas | other.lemmas)

    @property
    def grounds(self) -> "Reason":
        """What it rests on, without the methods."""
        return Reason(facts=self.facts, lemmas=self.lemmas)


def because(method: str, *facts: str) -> Reason:
    return Reason((method,) if method else (), frozenset(facts))


class OutOfReach(Exception):
    """A method gives up: its budget is spent, or the term is not of its kind."""


class Budget:
    """Counts work, so that the outcome is the same on every machine."""

    def __init__(self, units: int) -> None:
        self.units = units

    def spend(self, units: int) -> None:
        if units > self.units:
            raise OutOfReach("the budget is spent")
        self.units -= units
