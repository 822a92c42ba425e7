"""The values behind a relation at an exact point, with every printed digit earned."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from algebras import Algebra, Operator, UncomputableError, UndefinedError, display
from algebras.domains.algebraics import AA
from algebras.domains.rationals import QQ
from algebras.numbers import decimal_text
from verify.lemmas.language.lowering import atoms
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import ONE, RANK, Sort, Term, constant, element, is_zero, scalar
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.language.values.rigorous import RigorousPoint, entries
from verify.lemmas.witness.subspaces import spanning_elements

DIGITS = 12
_BITS = (192, 768, 4096)
_LONGEST_FRACTION = 24
_LARGEST_OPERATOR = 6


@dataclass(frozen=True)
class Reading:
    term: Term
    value: Any
    """The JSON form. An entry that cannot be told from zero is a bound, such as `±1e-900`."""
    exact: bool

    def to_json(self, names: Mapping[Term, str]) -> dict[str, Any]:
        return {"term": show(self.term, names), "value": self.value, "exact": self.exact}


def readings(
    statement: Term,
    space: Algebra,
    point: Mapping[Term, Value],
    digits: int = DIGITS,
    algebraic: bool = False,
) -> list[Reading]:
    """Both sides of a relation, and the number that settles it."""
    found: dict[Term, Reading | None] = {}
    terms = [term for term in _telling_terms(statement) if constant(term) is None]
    if space.dim > _LARGEST_OPERATOR:
        terms = [term for term in terms if term.sort is not Sort.OPERATOR]
    for bits in _BITS:
        rigorous = RigorousPoint(space, point, bits + 4 * digits, algebraic=algebraic)
        for term in terms:
            if found.get(term) is None and not is_zero(term):
                found[term] = _reading(term, rigorous, digits, last=bits == _BITS[-1])
    return [reading for reading in found.values() if reading]


def value_json(value: Value, sort: Sort) -> Any:
    """An exact value: a string for a scalar, and for an operator its matrix on the coordinates."""
    if sort is Sort.SUBSPACE:
        return {"span": [member.to_json() for member in spanning_elements(value)]}
    if sort is Sort.ELEMENT:
        return value.to_json()
    return _nested(value, sort, [value.domain.to_text(number) for number in entries(value).flat])


def _telling_terms(statement: Term) -> list[Term]:
    match statement.op, statement.args:
        case "and" | "or" | "not" | "iff", parts:
            return [term for part in parts for term in _telling_terms(part)]
        case "in_cone" | "in_interior", [x]:
            return [x, scalar("lmin", x)]
        case "index", terms:
            return list(terms)
        case "in_subspace", [x, _]:
            return [x]
        case "commute", _:
            x, y = statement.args
            return [element("quad", x, y), x**2 * y]
        case "neighbourhood", [x, s, gamma]:
            floor = (ONE - gamma) * scalar("inner", x, s) / RANK
            gap = atoms(statement)[-1]
            least = (scalar("lmin", term) for term in (x, s, gap.args[1] - gap.args[0]))
            return [gamma, floor, *least]
    low, high = statement.args[::-1] if ">" in statement.op else statement.args
    difference = high if is_zero(low) else high - low
    if low.sort is Sort.SCALAR:
        return [*statement.args, *([] if is_zero(high) else [difference])]
    if "<" in statement.op or ">" in statement.op:
        return [*statement.args, scalar("lmin", difference)]
    return [*statement.args, *([] if is_zero(low) or is_zero(high) else [low - high])]


def _reading(term: Term, point: RigorousPoint, digits: int, last: bool) -> Reading | None:
    try:
        value = point.value(term)
    except (UndefinedError, UncomputableError):
        return None
    if value.domain == AA:
        value = value.to(point.balls)
    numbers = list(entries(value).flat)
    if value.domain == QQ:
        exact = all(map(_is_short, numbers))
        texts = [str(n) if exact else decimal_text(n, digits) for n in numbers]
        return Reading(term, _nested(value, term.sort, texts), exact)
    with value.domain.working():
        largest = max(number.abs_lower() for number in numbers)
        if not last and not all(n.rad() * 10 ** (digits + 3) <= largest for n in numbers):
            return None
        texts = [_earned(number, digits) for number in numbers]
    return Reading(term, _nested(value, term.sort, texts), False)


def _is_short(number: fmpq) -> bool:
    return bool(number.p.bit_length() + number.q.bit_length() < _LONGEST_FRACTION * 10 // 3)


def _earned(number: arb, digits: int) -> str:
    """Arb prints only the digits that are right to one unit in the last place."""
    if number.is_zero():
        return "0"
    if number.rel_accuracy_bits() < 8:
        return "±" + (number.abs_upper() * 2).str(1, radius=False).replace("e+", "e")
    return str(number.str(digits, radius=False)).replace("e+", "e")


def _nested(value: Value, sort: Sort, texts: list[str]) -> Any:
    if sort is Sort.SCALAR:
        return texts[0]
    if isinstance(value, Operator):
        dim = value.algebra.dim
        return [texts[row * dim : (row + 1) * dim] for row in range(dim)]
    # Laying out signed positions keeps the conjugates of a Hermitian matrix right.
    places = value.algebra.to_nested(QQ.array(list(range(1, len(texts) + 1))))
    return display.map_nested(lambda place: _signed(texts, int(place)), places)


def _signed(texts: list[str], place: int) -> str:
    text = texts[abs(place) - 1] if place else "0"
    if place >= 0 or text == "0" or text[0] == "±":
        return text
    return text[1:] if text[0] == "-" else f"-{text}"
