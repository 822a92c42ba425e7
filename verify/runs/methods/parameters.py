"""What a caller may choose, checked once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import fmpq

from algebras import Element, FlintReals, Reals
from algebras.domains.base import Domain, Scalar
from algebras.errors import InputError
from algebras.numbers import decimal_text, rational
from verify.runs.methods.iterate import Direction, Iterate

ScalingRule: TypeAlias = Callable[[Element, Element], Element]
StepRule: TypeAlias = Callable[[Iterate, Direction, Scalar], tuple[Any, Any]]

BACKENDS: dict[str, type[FlintReals] | type[Reals]] = {"flint": FlintReals, "mpmath": Reals}
DEFAULT_DIGITS = 50
SCALINGS = ("nt", "xs", "sx")
MAX_DIGITS = 5_000
MIN_BITS, MAX_BITS = 53, 50_000


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The choices that Algorithm IIPM leaves open. Numbers are stored as exact rationals."""

    scaling: str | ScalingRule = "nt"
    """"nt", "xs", "sx", or a function from (x, s) to a p in C(x, s)."""
    sigma: Any = "1/10"
    beta: Any = "9/10"
    gamma: Any = "9/10"
    step_lengths: str | StepRule = "equal"
    """"equal", "separate", or a function from (iterate, direction, ᾱ) to (α_p, α_d)."""

    def __post_init__(self) -> None:
        if not callable(self.scaling):
            _require_choice("scaling", self.scaling, SCALINGS)
        if not callable(self.step_lengths):
            _require_choice("step_lengths", self.step_lengths, ("equal", "separate"))
        for name in ("sigma", "beta", "gamma"):
            if not 0 < (value := self._make_exact(name)) < 1:
                raise InputError(f"{name} must lie strictly between 0 and 1, not {brief(value)}")
        if self.beta <= self.sigma:
            raise InputError(
                f"beta must exceed sigma, but beta is {brief(self.beta)} "
                f"and sigma is {brief(self.sigma)}"
            )

    @property
    def scaling_name(self) -> str:
        return self.scaling if isinstance(self.scaling, str) else "custom"

    def _make_exact(self, name: str) -> fmpq:
        given = getattr(self, name)
        try:
            # Who writes sigma=0.1 means a tenth.
            value = rational(str(given) if isinstance(given, float) else given)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        object.__setattr__(self, name, value)
        return value


@dataclass(frozen=True, kw_only=True)
class Options(Parameters):
    """The parameters, and how a reference run starts, stops and earns its digits."""

    rho: Any = None
    eps: Any = None
    digits: int | None = None
    bits: int | None = None
    backend: str = "flint"
    max_iterations: int | None = None
    ledger: bool = True
    bound: bool = True
    """Whether a run that stops early goes on, unreported, to the optimal pair that ω needs."""
    start: tuple[Element, Element, Sequence[Any]] | None = None
    """(x₀, s₀, y₀), in place of the polynomial start."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_choice("backend", self.backend, tuple(BACKENDS))
        for name in ("rho", "eps"):
            if getattr(self, name) is not None and (value := self._make_exact(name)) <= 0:
                raise InputError(f"{name} must be positive, not {brief(value)}")
        if self.digits is not None and self.bits is not None:
            raise InputError("give the precision in digits or in bits, not both")
        if self.rho is not None and self.start is not None:
            raise InputError("give rho or a start, not both")
        _require_count("digits", self.digits, 1, MAX_DIGITS)
        _require_count("bits", self.bits, MIN_BITS, MAX_BITS)
        _require_count("the iteration limit", self.max_iterations, 0, 10**9)

    @property
    def target_digits(self) -> int:
        """`digits`; with `bits`, about two thirds of what those hold, so 50 for 256."""
        if self.bits is not None:
            return math.floor(self.bits * math.log10(2) * 0.65)
        return self.digits or DEFAULT_DIGITS

    @property
    def iteration_limit(self) -> int:
        """`max_iterations`, or the part of its default that does not depend on the problem."""
        if self.max_iterations is None:
            return 400 + 4 * self.target_digits
        return self.max_iterations

    def domain(self, bits: int) -> Domain:
        return BACKENDS[self.backend](bits=bits)


def brief(value: fmpq) -> str:
    """An exact number as its owner may have written it, or roughly if that is long."""
    if len(text := str(value)) <= 9:
        return text
    rough = decimal_text(value, 12)
    figures, mark, exponent = rough.partition("e")
    if "." in figures:
        figures = figures.rstrip("0").rstrip(".")
    return ("" if rational(rough) == value else "about ") + figures + mark + exponent


def _require_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if value not in choices:
        listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
        raise InputError(f"{name} must be {listed}, not {str(value)[:40]!r}")


def _require_count(name: str, value: Any, least: int, most: int) -> None:
    if value is None:
        return
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
