"""The JSON object of each line of a trajectory. trajectory.schema.json describes them."""

from collections.abc import Callable
from typing import Any

from flint import fmpq

from algebras import Element
from algebras.display import map_nested
from algebras.domains.base import Array
from verify.runs.formats.document import problem_to_document
from verify.runs.formats.scanner import exact_text
from verify.runs.trajectories.bracket import Bracket
from verify.runs.trajectories.fields import leaves
from verify.runs.trajectories.records import FORMAT, VERSION, Header, Record
from verify.support.digits import confirmed, vector_texts

CONVENTIONS = {
    "primal": "min <c, x> with <a_i, x> = b_i and x in K; the user's objective is "
    "sign * <c, x> + offset",
    "dual": "max b'y with sum_i y_i a_i + s = c and s in K",
    "inner": "<x, s> = trace(x o s), which is 2 x's on a second-order cone (E) of rank 2",
    "elements": "matrices in full, row by row, unscaled; an entry of H, Q or O is its components",
    "scalings": "xs: p = x^(-1/2); sx: p = s^(1/2); nt: p = w^(-1/2) with Q(w)s = x",
    "mu": "<x, s> / rank",
    "centrality": "1 - lmin(Q(x^(1/2))s) / mu",
    "step": "the next iterate is (x + alpha_p dx, s + alpha_d ds, y + alpha_d dy)",
}


def header_document(header: Header) -> dict[str, Any]:
    numbers = {name: getattr(header, name) for name in ("sigma", "beta", "gamma", "rho", "eps")}
    return {
        "type": "header",
        "format": FORMAT,
        "version": VERSION,
        "exact": header.exact,
        "digits": header.digits,
        "bits": header.bits,
        "parameters": {
            "scaling": header.scaling,
            "step_lengths": header.step_lengths,
            **{name: exact_value(value) for name, value in numbers.items()},
        },
        "conventions": CONVENTIONS,
        "problem": problem_to_document(header.problem),
    }


def exact_document(record: Record) -> dict[str, Any]:
    return _document(record, lambda key, value: exact_value(value))


def rounded_document(record: Record, twin: Record | None, digits: int) -> dict[str, Any]:
    """With the digits that `twin`, from a lower precision, confirms; without one, all `digits`."""
    twins = _values(twin) if twin else {}

    def written(key: str, value: Any) -> Any:
        return rounded_value(value, twins.get(key), digits, in_places=key == "centrality")

    return _document(record, written)


def rounded_value(value: Any, other: Any, digits: int, *, in_places: bool) -> Any:
    """Of a scalar `in_places`, such as a difference from 1, the places count and not the digits."""
    if value is None:
        return None
    if in_places:
        return confirmed(value, value if other is None else other, fmpq(10) ** -digits / 4).json(
            digits
        )
    if isinstance(value, fmpq):
        return confirmed(value, other).json(digits)
    nested = _nested(value)
    others = None if other is None else leaves(_nested(other))
    texts = iter(vector_texts(leaves(nested), others, digits))
    return map_nested(lambda _: next(texts), nested)


def end_document(status: str, iterations: int, bracket: Bracket | None) -> dict[str, Any]:
    document: dict[str, Any] = {"type": "end", "status": status, "iterations": iterations}
    if bracket is not None:
        found = vars(bracket).items()
        document["feasible"] = {
            key: exact_value(value) for key, value in found if value is not None
        }
    return document


def _document(record: Record, written: Callable[[str, Any], Any]) -> dict[str, Any]:
    document = {"type": "iterate", "k": record.point.k}
    for key, value in _values(record).items():
        document[key] = value if isinstance(value, str) else written(key, value)
    return document


def _values(record: Record) -> dict[str, Any]:
    point = {key: getattr(record.point, key) for key in "xsy"}
    scalars = {key: value for key, value in vars(record).items() if key not in ("point", "move")}
    return point | scalars | (vars(record.move) if record.move else {})


def exact_value(value: Element | Array | fmpq | None) -> Any:
    return None if value is None else map_nested(exact_text, _nested(value))


def _nested(value: Element | Array | fmpq) -> Any:
    if isinstance(value, Element):
        return value.algebra.to_nested(value.coords)
    return value if isinstance(value, fmpq) else list(value)
