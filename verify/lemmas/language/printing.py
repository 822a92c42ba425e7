"""Terms as text that parses back to the same terms."""

from collections.abc import Mapping
from fractions import Fraction

from flint import fmpq, fmpz

from verify.lemmas.language.terms import COMPARISONS, Sort, Term, zero

SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)
_LEVELS = {"add": SUM, "sub": SUM, "mul": PRODUCT, "div": PRODUCT, "neg": SIGNED, "pow": POWER}


class Printer:
    """Decides the brackets. A subclass changes the spelling."""

    brackets = "({})"
    comma = ", "
    spelling: Mapping[str, str] = {
        "add": "{} + {}",
        "sub": "{} - {}",
        "mul": "{}*{}",
        "jordan": "{}*{}",
        "div": "{}/{}",
        "neg": "-{}",
        "pow": "{}^{}",
        "apply": "{}({})",
        "quad": "Q({})({})",
        "triple": "Q({}, {})({})",
        "lyap": "inv(L({}))({})",
        "in_cone": "{} in K",
        "in_interior": "{} in int K",
        "neighbourhood": "({}, {}) in N({})",
        "iff": "{} iff {}",
        **{op: f"{{}} {op} {{}}" for op in COMPARISONS},
    }

    def __init__(self, names: Mapping[Term, str] | None = None) -> None:
        self.names = names or {}

    def name(self, name: str) -> str:
        return name

    def number(self, value: Fraction) -> str:
        return number_text(value)

    def call(self, op: str, args: list[str]) -> str:
        return f"{op}({', '.join(args)})" if args else op

    def show(self, term: Term, level: int = SUM, *, keep_sort: bool = False) -> str:
        if term in self.names:
            return self.name(self.names[term])
        if term.sort is not Sort.RELATION and term is zero(term.sort) and keep_sort:
            return self.number(Fraction(0))
        text = self.body(term)
        return self.brackets.format(text) if self._level(term) < level else text

    def body(self, term: Term) -> str:
        op, args = term.op, term.args
        if op == "var":
            return self.name(term.value)
        if op == "number":
            return self.number(term.value)
        if op == "and":
            links = [self.body(link) for link in args]
            tails = [text[len(self.show(a.args[0])) :] for a, text in zip(args, links, strict=True)]
            return links[0] + "".join(tails[1:])
        if op in COMPARISONS:
            return self.spelling[op].format(self.show(args[0]), self.show(args[1], keep_sort=True))
        shown = [self.show(*pair) for pair in zip(args, self.argument_levels(term), strict=True)]
        if op == "div" and shown[0].endswith("^1"):  # The parser refuses x^1/2.
            shown[0] = self.brackets.format(shown[0])
        op = "jordan" if _is_jordan(term) else op
        return self.spelling[op].format(*shown) if op in self.spelling else self.call(op, shown)

    def argument_levels(self, term: Term) -> list[int]:
        if _is_jordan(term):
            left = term.args[0]
            return [SIGNED if _holds_product(left) else PRODUCT, POWER]
        return {
            "add": [SUM, PRODUCT],
            "sub": [SUM, PRODUCT],
            "mul": [PRODUCT, POWER],
            "div": [PRODUCT, POWER],
            "neg": [POWER],
            "pow": [ATOM, ATOM],
            "apply": [ATOM, SUM],
        }.get(term.op, [SUM] * len(term.args))

    def _level(self, term: Term) -> int:
        if term.op == "number":
            return PRODUCT if "/" in number_text(term.value) else SIGNED if term.value < 0 else ATOM
        return _LEVELS.get(term.op, ATOM)


def show(term: Term, names: Mapping[Term, str] | None = None) -> str:
    return Printer(names).show(term)


def number_text(value: Fraction) -> str:
    """The shortest of the plain and the scientific decimal, or a fraction if there is none."""
    exact = fmpq(value.numerator, value.denominator)
    places = exact.q.bit_length()
    if (fmpz(10) ** places) % exact.q:
        return str(exact)
    figures = str(abs(exact * fmpz(10) ** places))
    digits = figures.rstrip("0")
    exponent = len(figures) - len(digits) - places
    if not digits or 0 <= exponent < 7:
        return str(exact)
    sign = "-" if value < 0 else ""
    if exponent > 0 or len(digits) + exponent < -5:
        return f"{sign}{digits}e{exponent}"
    padded = digits.rjust(1 - exponent, "0")
    return f"{sign}{padded[:exponent]}.{padded[exponent:]}"


def _is_jordan(term: Term) -> bool:
    return term.op == "mul" and all(arg.sort is Sort.ELEMENT for arg in term.args)


def _holds_product(term: Term) -> bool:
    """Whether an unbracketed chain of factors already has two elements in it."""
    return _is_jordan(term) or (term.op in ("mul", "div") and _holds_product(term.args[0]))
