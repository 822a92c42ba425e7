"""What a study is to run, checked once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeVar

from flint import fmpq

from algebras import InputError
from algebras.numbers import rational
from verify.runs.formats.scanner import exact_text
from verify.runs.methods.parameters import SCALINGS, Options, brief
from verify.runs.study.families import FAMILIES
from verify.support.text import quoted

STARTS = ("infeasible", "feasible")
DEFAULT_DIGITS = 6
DEFAULT_ITERATIONS = 2_000
MAX_RUNS = 100_000
MAX_EPS_VALUES = 32
MAX_SEARCH_COORDINATES = 600
SMALLEST_EPS = fmpq(1, 10**300)

_SWEEP: dict[str, Sequence[Any]] = {
    "family": ("lp", "socp", "sdp"),
    "rank": (2, 4, 8, 16, 32, 64),
    "start": STARTS,
    "scaling": SCALINGS,
    "gamma": ("0.5", "0.9"),
    "eps": ("1e-2", "1e-4", "1e-6", "1e-8"),
}
_SEARCH: dict[str, Sequence[Any]] = {
    "family": ("lp",),
    "rank": (16,),
    "start": ("infeasible",),
    "scaling": ("nt",),
    "gamma": ("0.9",),
    "eps": ("1e-8",),
}
_INSTANCES, _UNITS = 2, 200

Value = TypeVar("Value")


@dataclass(frozen=True)
class Series:
    """What is held fixed while the rank grows."""

    family: str
    start: str
    scaling: str
    gamma: fmpq
    eps: fmpq

    @property
    def paper_exponent(self) -> float:
        """Theorem 3.11's power of r. From a feasible start ω is a constant, which saves one."""
        return (2 if self.start == "infeasible" else 1) + (0 if self.scaling == "nt" else 0.5)

    def to_json(self) -> dict[str, str]:
        return {
            "family": self.family,
            "start": self.start,
            "scaling": self.scaling,
            "gamma": exact_text(self.gamma),
            "eps": exact_text(self.eps),
        }


@dataclass(frozen=True)
class Plan:
    ranks: dict[str, tuple[int, ...]]
    """By family, ascending."""
    starts: tuple[str, ...]
    scalings: tuple[str, ...]
    gammas: tuple[fmpq, ...]
    eps: tuple[fmpq, ...]
    """Descending, as a run passes them."""
    adversarial: bool
    repeats: int
    """For each rank of each series: problems in a sweep, or trials in a search."""
    seed: int
    options: Options
    """What all runs share."""

    @classmethod
    def of(
        cls,
        axes: dict[str, Any],
        *,
        adversarial: bool,
        instances: int | None,
        units: int | None,
        seed: int,
        **shared: Any,
    ) -> "Plan":
        """An axis is None for its default, one value, several, or text with commas."""
        defaults = _SEARCH if adversarial else _SWEEP

        def axis(name: str, read: Callable[[str], Value]) -> tuple[Value, ...]:
            given = defaults[name] if axes[name] is None else axes[name]
            try:
                values = tuple(dict.fromkeys(map(read, _words(given))))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            if not values:
                raise InputError(f"{name}: give at least one value")
            return values

        ranks = sorted(axis("rank", _rank))
        while adversarial and ranks[0] >= 4:  # A search does far better from a rank below.
            ranks.insert(0, ranks[0] // 2)
        by_family = {
            family: tuple(
                r for r in ranks if axes["rank"] is not None or r <= FAMILIES[family].default_rank
            )
            for family in axis("family", _one_of(FAMILIES))
        }
        if shared["bits"] is None and shared["digits"] is None:
            shared["digits"] = DEFAULT_DIGITS
        if shared["max_iterations"] is None:
            shared["max_iterations"] = DEFAULT_ITERATIONS
        plan = cls(
            by_family,
            axis("start", _one_of(STARTS)),
            axis("scaling", _one_of(SCALINGS)),
            tuple(sorted(axis("gamma", _fraction))),
            tuple(sorted(axis("eps", _fraction), reverse=True)),
            adversarial,
            _repeats(adversarial, instances, units),
            seed,
            Options(ledger=False, bound=False, **shared),
        )
        plan._require_within_limits()
        return plan

    @property
    def runs(self) -> int:
        """One run of a sweep passes every ε*. A search aims at one, and confirms its best."""
        each = len(self.eps) * (self.repeats + 1) if self.adversarial else self.repeats
        settings = len(self.starts) * len(self.scalings) * len(self.gammas)
        return sum(map(len, self.ranks.values())) * settings * each

    @property
    def main_gamma(self) -> fmpq:
        """Summaries show the γ that is nearest to the reference run's, at the smallest ε*."""
        return min(self.gammas, key=lambda gamma: abs(gamma - Options().gamma))

    def series(self) -> list[Series]:
        axes = self.ranks, self.starts, self.scalings, self.gammas, self.eps
        return [Series(*values) for values in product(*axes)]

    def to_json(self) -> dict[str, Any]:
        options = self.options
        return {
            "adversarial": self.adversarial,
            "ranks": {family: list(ranks) for family, ranks in self.ranks.items()},
            "starts": list(self.starts),
            "scalings": list(self.scalings),
            "gamma": list(map(exact_text, self.gammas)),
            "eps": list(map(exact_text, self.eps)),
            "units" if self.adversarial else "instances": self.repeats,
            "seed": self.seed,
            **shared_settings(options),
        }

    def _require_within_limits(self) -> None:
        for name, ranks in self.ranks.items():
            family = FAMILIES[name]
            if ranks[-1] > family.max_rank:
                raise InputError(
                    f"rank {ranks[-1]} is past the limit of {family.max_rank} for {name}"
                )
            if self.adversarial and (dim := family.member(ranks[-1]).dim) > MAX_SEARCH_COORDINATES:
                raise InputError(
                    f"{name} has {dim} coordinates at rank {ranks[-1]}, past the adversarial "
                    f"search's limit of {MAX_SEARCH_COORDINATES}"
                )
        if self.adversarial and "feasible" in self.starts:
            raise InputError("the adversarial search runs from the infeasible start only")
        if self.eps[-1] < SMALLEST_EPS:
            raise InputError(f"eps: {brief(self.eps[-1])} is past the limit of 1e-300")
        if len(self.eps) > MAX_EPS_VALUES:
            raise InputError(f"eps: {len(self.eps)} values are past the limit of {MAX_EPS_VALUES}")
        if self.runs > MAX_RUNS:
            raise InputError(f"the study has {self.runs} runs, past the limit of {MAX_RUNS}")


def shared_settings(options: Options) -> dict[str, Any]:
    return {
        "sigma": exact_text(options.sigma),
        "beta": exact_text(options.beta),
        "digits": options.digits,
        "bits": options.bits,
        "max_iterations": options.iteration_limit,
    }


def _words(given: Any) -> list[str]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    items = given if several else [given]
    return [word.strip() for item in items for word in str(item).split(",") if word.strip()]


def _one_of(choices: Iterable[str]) -> Callable[[str], str]:
    def read(word: str) -> str:
        if word.lower() not in choices:
            raise InputError(f"{quoted(word)} is not one of {', '.join(choices)}")
        return word.lower()

    return read


def _rank(word: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 10 and int(word) >= 2):
        raise InputError(f"{quoted(word)} is not a whole number of at least 2")
    return int(word)


def _fraction(word: str) -> fmpq:
    if not 0 < (value := rational(word)) < 1:
        raise InputError(f"{quoted(word)} does not lie strictly between 0 and 1")
    return value


def _repeats(adversarial: bool, instances: int | None, units: int | None) -> int:
    if adversarial and instances is not None:
        raise InputError("instances belong to a sweep; the adversarial search counts units")
    if not adversarial and units is not None:
        raise InputError("units belong to the adversarial search; a sweep counts instances")
    name, count = ("units", units) if adversarial else ("instances", instances)
    if count is None:
        return _UNITS if adversarial else _INSTANCES
    if type(count) is not int or count < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {count!r}")
    return count
