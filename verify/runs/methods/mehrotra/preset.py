"""A solver's own rules, as data. docs/reference/presets.md explains each key."""

# `_number` and `_choice` return fields, and no shared default.
# ruff: noqa: RUF009

import os
from dataclasses import dataclass, field, fields, is_dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from flint import fmpq

from algebras import InputError
from algebras.numbers import rational
from verify.runs.formats.document import within
from verify.runs.formats.scanner import exact_text
from verify.runs.methods.parameters import SCALINGS
from verify.support.json_text import read_json
from verify.support.text import printable, quoted

FORMAT = "symcone-preset"
VERSION = 1
BUILT_IN = ("cvxopt", "clarabel", "sdpa")
_VAST = 10**100


def _number(default: str | None, most: int = 1, *, positive: bool = False) -> Any:
    value = None if default is None else rational(default)
    return field(default=value, metadata={"most": most, "positive": positive})


def _choice(*choices: str) -> Any:
    return field(default=choices[0], metadata={"choices": choices})


@dataclass(frozen=True)
class Start:
    rule: str = _choice("least-norm", "identity")
    scale: fmpq = _number("1", _VAST, positive=True)
    margin: fmpq = _number("1", _VAST, positive=True)
    share: fmpq = _number("0", 100)
    interior: fmpq | None = _number(None)


@dataclass(frozen=True)
class Predictor:
    sigma: fmpq = _number("0")
    length: fmpq | None = _number(None, positive=True)


@dataclass(frozen=True)
class Sigma:
    rule: str = _choice("gap", "step")
    exponent: fmpq = _number("3", 20, positive=True)
    least: fmpq = _number("0")
    most: fmpq | None = _number(None)


@dataclass(frozen=True)
class Corrector:
    weight: fmpq = _number("1", 2)
    tau_kappa: bool = True
    damp_first: bool = False


@dataclass(frozen=True)
class StepRule:
    fraction: fmpq = _number("0.99", positive=True)
    longest: fmpq = _number("1", positive=True)
    separate: bool = False
    gap_guard: fmpq | None = _number(None, _VAST, positive=True)
    estimated_above: fmpq | None = _number(None, 10**6)


@dataclass(frozen=True)
class Feasible:
    """What changes once the entries of a residual are `below` a threshold, if there is one."""

    below: fmpq | None = _number(None)
    predictor_sigma: fmpq = _number("0")
    least_sigma: fmpq = _number("0")
    longest: fmpq = _number("1", 1000, positive=True)
    drop_dual_residual: bool = False


@dataclass(frozen=True)
class SecondOrder:
    product: str = _choice("trace", "dot")
    degree: str = _choice("rank", "one", "dimension")


@dataclass(frozen=True)
class Preset:
    name: str = field(default="", compare=False)
    embedding: str = _choice("none", "homogeneous")
    scaling: str = _choice(*SCALINGS)
    start: Start = Start()
    predictor: Predictor = Predictor()
    sigma: Sigma = Sigma()
    residuals: str = _choice("full", "one-minus-sigma")
    corrector: Corrector = Corrector()
    step: StepRule = StepRule()
    feasible: Feasible = Feasible()
    second_order: SecondOrder = SecondOrder()

    @property
    def homogeneous(self) -> bool:
        return self.embedding == "homogeneous"

    def to_json(self) -> dict[str, Any]:
        """Every rule, the defaults too."""
        return {"format": FORMAT, "version": VERSION, **_written(self)}


Like: TypeAlias = str | Path | dict[str, Any] | Preset


def load_preset(like: Like) -> Preset:
    """From a built-in name, a JSON file, or the content of one."""
    if isinstance(like, Preset):
        return like
    if isinstance(like, dict):
        with within("the preset"):
            return _parsed(like, "the preset")
    if not isinstance(like, str | Path):
        raise InputError(f"expected the name or the file of a preset, not {type(like).__name__}")
    if isinstance(like, str) and like.lower() in BUILT_IN:
        like = Path(__file__).with_name("presets") / f"{like.lower()}.json"
    elif not os.path.lexists(like):
        raise InputError(f"{like} is no file, nor one of the presets {', '.join(BUILT_IN)}")
    document = read_json(like)
    with within(str(like)):
        return _parsed(document, Path(like).stem)


def _parsed(document: Any, name: str) -> Preset:
    if not isinstance(document, dict) or document.get("format", FORMAT) != FORMAT:
        raise InputError(f'a preset is a JSON object, whose "format" is "{FORMAT}"')
    rules = {key: value for key, value in document.items() if key not in ("format", "comment")}
    if str(version := rules.pop("version", VERSION)) != str(VERSION):
        raise InputError(f"version {quoted(str(version))} of a preset needs a newer symcone")
    base = rules.pop("like", None)
    if base is not None and str(base).lower() not in BUILT_IN:
        raise InputError(f"like: it must be one of {', '.join(BUILT_IN)}")
    name = printable(str(rules.pop("name", name)))[:60]
    preset: Preset = _updated(load_preset(base) if base else Preset(), rules)
    _require_coherent(preset)
    return replace(preset, name=name)


def _updated(group: Any, document: Any) -> Any:
    known = {own.name: own for own in fields(group)}
    if not isinstance(document, dict):
        raise InputError(f"expected a JSON object, with any of the keys {', '.join(known)}")
    changes = {}
    for key, value in document.items():
        if key not in known:
            raise InputError(f"unknown key {quoted(str(key))}; the keys are {', '.join(known)}")
        with within(key):
            old = getattr(group, key)
            changes[key] = _updated(old, value) if is_dataclass(old) else _value(known[key], value)
    return replace(group, **changes)


def _value(kind: Any, value: Any) -> Any:
    if choices := kind.metadata.get("choices"):
        if str(value).lower() not in choices:
            raise InputError(f"it must be one of {', '.join(choices)}, not {quoted(str(value))}")
        return value.lower()
    if isinstance(kind.default, bool):
        if not isinstance(value, bool):
            raise InputError("it must be true or false")
        return value
    if value is None and kind.default is None:
        return None
    if type(value) not in (str, int, float):
        raise InputError(f"expected a number, not {quoted(str(value))}")
    number, most, positive = rational(str(value)), kind.metadata["most"], kind.metadata["positive"]
    if not 0 <= number <= most or (positive and number == 0):
        raise InputError(
            f"it must be {'above' if positive else 'at least'} 0, and at most {most:g}"
        )
    return number


def _require_coherent(preset: Preset) -> None:
    step, sigma = preset.step, preset.sigma
    if step.fraction == 1:
        raise InputError("step: fraction: it must be below 1, or the step ends on the boundary")
    if sigma.most is not None and sigma.most < sigma.least:
        raise InputError("sigma: 'most' is below 'least'")
    if preset.homogeneous and (
        step.separate or step.gap_guard or preset.feasible.below is not None
    ):
        raise InputError(
            "the homogeneous embedding takes one step length, with no 'gap_guard' or 'feasible'"
        )


def _written(item: Any) -> Any:
    if is_dataclass(item):
        return {own.name: _written(getattr(item, own.name)) for own in fields(item)}
    return exact_text(item) if isinstance(item, fmpq) else item
