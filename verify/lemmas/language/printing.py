"""Terms as text that parses back to the same terms."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from flint import fmpq, fmpz

from verify.lemmas.language.names import is_greek
from verify.lemmas.language.terms import COMPARISONS, Sort, Term, zero

OR, AND, IFF, RELATION, SUM, PRODUCT, SIGNED, POWER, ATOM = range(9)
_LEVELS = {"add": SUM, "sub": SUM, "mul": PRODUCT, "div": PRODUCT, "neg": SIGNED, "pow": POWER}
_LEVELS |= {"or": OR, "and": AND, "iff": IFF}


class Printer:
    """Decides the brackets. A subclass changes the spelling."""

    brackets = "({})"
    comma = ", "
    conjunction = " and "
    homes: Mapping[Sort, str] = {
        Sort.SCALAR: "{} in R",
        Sort.ELEMENT: "{} in J",
        Sort.OPERATOR: "{} in PD",
        Sort.SUBSPACE: "{} in subspace",
    }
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
        "in_subspace": "{} in {}",
        "index": "{} in {}..{}",
        "sum": "sum({}, {} = {}..{})",
        "prod": "prod({}, {} = {}..{})",
        "not": "not {}",
        "or": "{} or {}",
        "iff": "{} iff {}",
        **{op: f"{{}} {op} {{}}" for op in COMPARISONS},
    }

    def __init__(self, names: Mapping[Term, str] | None = None) -> None:
        self.names = names or {}

    def name(self, name: str) -> str:
        return name

    def is_evident(self, variable: Term) -> bool:
        """Whether its name gives its sort."""
        return variable.sort is (Sort.SCALAR if is_greek(variable.value) else Sort.ELEMENT)

    def number(self, value: Fraction) -> str:
        return number_text(value)

    def call(self, op: str, args: list[str]) -> str:
        return f"{op}({', '.join(args)})" if args else op

    def show(self, term: Term, level: int = OR, *, keep_sort: bool = False) -> str:
        if term in self.names:
            return self.name(self.names[term])
        if keep_sort and term is zero(term.sort):
            return self.number(Fraction(0))
        text = self.body(term)
        return self.brackets.format(text) if self.level(term) < level else text

    def conjuncts(self, parts: Sequence[Term]) -> list[str]:
        """Beside others an iff gets brackets, since readers disagree on how tightly it binds."""
        return [self.show(part, RELATION if len(parts) > 1 else OR) for part in parts]

    def body(self, term: Term) -> str:
        op, args = term.op, term.args
        if op in ("var", "bound"):
            return self.name(term.value)
        if op == "number":
            return self.number(term.value)
        if op in COMPARISONS or _is_chain(term):
            links = args if op == "and" else (term,)
            text = self.show(links[0].args[0])
            for place, link in enumerate(links, 1):
                right = self.show(link.args[1], keep_sort=place == len(links))
                text = self.spelling[link.op].format(text, right)
            return text
        if op == "and":
            return self.conjunction.join(self.conjuncts(args))
        shown = [self.show(*pair) for pair in zip(args, self.argument_levels(term), strict=True)]
        if op == "div" and shown[0].endswith("^1"):  # The parser refuses x^1/2.
            shown[0] = self.brackets.format(shown[0])
        op = "jordan" if is_jordan(term) else op
        return self.spelling[op].format(*shown) if op in self.spelling else self.call(op, shown)

    def argument_levels(self, term: Term) -> list[int]:
        if is_jordan(term):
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
            "not": [SUM],
            "iff": [RELATION, RELATION],
            "or": [OR if term.args and term.args[0].op == "or" else RELATION, RELATION],
        }.get(term.op, [SUM] * len(term.args))

    def level(self, term: Term) -> int:
        if term.op == "number":
            return PRODUCT if "/" in number_text(term.value) else SIGNED if term.value < 0 else ATOM
        if _is_chain(term):
            return RELATION
        return _LEVELS.get(term.op, RELATION if term.sort is Sort.RELATION else ATOM)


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


def _is_chain(term: Term) -> bool:
    """Whether it is a conjunction such as a < b <= c."""
    return (
        term.op == "and"
        and all(link.op in COMPARISONS for link in term.args)
        and all(a.args[1] is b.args[0] for a, b in pairwise(term.args))
    )


def is_jordan(term: Term) -> bool:
    return term.op == "mul" and all(arg.sort is Sort.ELEMENT for arg in term.args)


def _holds_product(term: Term) -> bool:
    """Whether an unbracketed chain of factors already has two elements in it."""
    return is_jordan(term) or (term.op in ("mul", "div") and _holds_product(term.args[0]))
