"""A seeded set of cases, and its JSON form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from algebras import Algebra, Element, InputError, UncomputableError, algebra
from algebras.display import map_nested
from verify.runs.audit.vectors.answers import answer, condition
from verify.runs.audit.vectors.inputs import KINDS, draw
from verify.runs.audit.vectors.kernels import KERNELS, Values
from verify.runs.formats.scanner import exact_text
from verify.support.progress import Progress
from verify.support.text import quoted

FORMAT = "symcone-vectors"
VERSION = 1
ALGEBRAS = ("R4", "E5", "S3", "H3", "Q2", "O3", "S2+E3+R1")
MAX_DIM = 300
MAX_COUNT = 10_000

_DRAWS = 50
_SCALARS = ("alpha", "sigma")


@dataclass(frozen=True)
class Case:
    """`inputs` are exact and `answer` is in float64. A rational answer is also in `exact`."""

    name: str
    kernel: str
    algebra: Algebra
    kind: str
    condition: float
    inputs: Values
    answer: Values
    exact: Values | None

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kernel": self.kernel,
            "algebra": self.algebra.name,
            "kind": self.kind,
            "condition": self.condition,
            "inputs": _written(self.inputs, exact_text),
            "answer": _written(self.answer, lambda value: repr(float(value) + 0.0)),
            "exact": self.exact and _written(self.exact, exact_text),
        }


@dataclass(frozen=True)
class Vectors:
    seed: int
    cases: list[Case]

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "seed": self.seed,
            "kernels": {case.kernel: KERNELS[case.kernel].meaning for case in self.cases},
            "cases": [case.to_json() for case in self.cases],
        }


def kernel_vectors(
    algebras: Sequence[str | Algebra] = ALGEBRAS,
    kernels: Sequence[str] = tuple(KERNELS),
    *,
    count: int = 1,
    seed: int = 0,
    progress: Progress | None = None,
) -> Vectors:
    """`count` cases of each kind, for each kernel and algebra.

    A case depends on its name and the seed alone, and not on what else is asked for.
    """
    cones = [algebra(name) for name in algebras]
    for cone in cones:
        if cone.dim > MAX_DIM:
            raise InputError(f"{cone} has dimension {cone.dim}, past the limit of {MAX_DIM}")
    for name in kernels:
        if name not in KERNELS:
            raise InputError(f"unknown kernel {quoted(name)}; there are {', '.join(KERNELS)}")
    if not 1 <= count <= MAX_COUNT:
        raise InputError(f"the count must be from 1 to {MAX_COUNT}, not {count}")
    wanted = list(product(dict.fromkeys(kernels), dict.fromkeys(cones), KINDS, range(count)))
    cases: list[Case] = []
    for kernel, cone, kind, index in wanted:
        if progress:
            progress(f"{kernel} on {cone}", len(cases) / len(wanted))
        cases.append(_case(kernel, cone, kind, index, seed))
    return Vectors(seed, cases)


def _case(kernel: str, cone: Algebra, kind: str, index: int, seed: int) -> Case:
    name, own = f"{kernel}/{cone}/{kind}/{index}", KERNELS[kernel]
    for attempt in range(_DRAWS):
        key = f"{seed}/{name}/{attempt}"
        drawn = draw(cone, kind, key)
        inputs = {input_name: drawn[input_name] for input_name in own.inputs}
        if found := answer(own, inputs):
            sensitivity = condition(own, inputs, key)
            return Case(name, kernel, cone, kind, sensitivity, inputs, found.rounded, found.exact)
    raise UncomputableError(f"no answer for {name} could be rounded with certainty")


def _written(values: Values, text: Callable[[Any], str]) -> dict[str, Any]:
    def nested(name: str, value: Any) -> Any:
        if not isinstance(value, Element):
            return value[0] if name in _SCALARS else list(value)
        if value.coords.ndim > 1:
            return [value.algebra.to_nested(row) for row in value.coords]
        return value.algebra.to_nested(value.coords)

    return {name: map_nested(text, nested(name, value)) for name, value in values.items()}
