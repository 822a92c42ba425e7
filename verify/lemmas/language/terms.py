"""The term graph. Equal terms are one object, so `is` compares them and sharing is free.

Operations, by sort of result:

    any       var add sub neg mul div pow inv sqrt abs exp log pos
    scalar    number r dim inner trace det lmin lmax eig eiginner norm norm2 cond min max
              rank; sum and prod, of (body, index, low, high), whose index is a `bound`
    element   e nt apply, and after `lowered`: quad (Q(x)(y)), triple (Q(x, z)(y)), lyap
    operator  I L Q
    subspace  perp
    relation  == != <= < >= > in_cone in_interior in_subspace commute neighbourhood
              index (an integer, between two bounds); not and or iff
"""

from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

from verify.support.rendering import rendered


class Sort(StrEnum):
    SCALAR = "scalar"
    ELEMENT = "element"
    OPERATOR = "operator"
    SUBSPACE = "subspace"
    RELATION = "relation"


COMPARISONS = ("==", "!=", "<=", "<", ">=", ">")
SPECTRAL_FUNCTIONS = ("sqrt", "abs", "exp", "log", "pos")

_INTERNED: "WeakValueDictionary[tuple[Any, ...], Term]" = WeakValueDictionary()


class Term:
    """`value` is a variable's name or a number's Fraction. An operator variable is in PD."""

    __slots__ = ("__weakref__", "args", "depth", "op", "sort", "value", "variables")
    op: str
    sort: Sort
    args: tuple["Term", ...]
    value: Any
    depth: int
    variables: frozenset["Term"]

    def __new__(cls, op: str, sort: Sort, args: Iterable["Term"] = (), value: Any = None) -> "Term":
        key = (op, sort, tuple(args), value)
        term = _INTERNED.get(key)
        if term is None:
            term = object.__new__(cls)
            term.op, term.sort, term.args, term.value = key
            term.depth = 1 + max((arg.depth for arg in term.args), default=0)
            own = [term] if op == "var" else []
            term.variables = frozenset(own).union(*(arg.variables for arg in term.args))
            term = _INTERNED.setdefault(key, term)
        return term

    def __reduce__(self) -> tuple[Any, ...]:
        return Term, (self.op, self.sort, self.args, self.value)

    def __add__(self, other: "Term") -> "Term":
        return Term("add", self.sort, (self, other))

    def __sub__(self, other: "Term") -> "Term":
        return Term("sub", self.sort, (self, other))

    def __neg__(self) -> "Term":
        return Term("neg", self.sort, (self,))

    def __mul__(self, other: "Term") -> "Term":
        return Term("mul", other.sort if self.sort is Sort.SCALAR else self.sort, (self, other))

    def __truediv__(self, divisor: "Term") -> "Term":
        return Term("div", self.sort, (self, divisor))

    def __pow__(self, exponent: "Term | Fraction | int") -> "Term":
        power = exponent if isinstance(exponent, Term) else number(exponent)
        return Term("pow", self.sort, (self, power))

    def __repr__(self) -> str:
        return rendered("term", self)


def number(value: Fraction | int) -> Term:
    return Term("number", Sort.SCALAR, value=Fraction(value))


def variable(name: str, sort: Sort) -> Term:
    return Term("var", sort, value=name)


E = Term("e", Sort.ELEMENT)
IDENTITY = Term("I", Sort.OPERATOR)
RANK = Term("r", Sort.SCALAR)
DIM = Term("dim", Sort.SCALAR)
ZERO = number(0)
ONE = number(1)


def unit(sort: Sort) -> Term:
    return {Sort.SCALAR: ONE, Sort.ELEMENT: E, Sort.OPERATOR: IDENTITY}[sort]


def zero(sort: Sort) -> Term:
    return ZERO if sort is Sort.SCALAR else ZERO * unit(sort)


def call(function: str, argument: Term) -> Term:
    """`inv` or a spectral function, which keep the sort."""
    return Term(function, argument.sort, (argument,))


def scalar(op: str, *args: Term) -> Term:
    return Term(op, Sort.SCALAR, args)


def element(op: str, *args: Term) -> Term:
    return Term(op, Sort.ELEMENT, args)


def operator(op: str, *args: Term) -> Term:
    return Term(op, Sort.OPERATOR, args)


def relation(op: str, *args: Term) -> Term:
    return Term(op, Sort.RELATION, args)


def conjuncts(statement: Term) -> list[Term]:
    if statement.op != "and":
        return [statement]
    return [part for arg in statement.args for part in conjuncts(arg)]


def subterms(roots: Iterable[Term]) -> list[Term]:
    """Every term under the roots once, each after its arguments."""
    done: dict[Term, None] = {}
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        term, opened = pending.pop()
        if opened:
            done[term] = None
        elif term not in done:
            pending += [(term, True), *((arg, False) for arg in reversed(term.args))]
    return list(done)


def rebuilt(root: Term, rule: Callable[[Term], Term]) -> Term:
    """Apply `rule` to every subterm, from the leaves up."""
    images: dict[Term, Term] = {}
    for term in subterms([root]):
        args = [images[arg] for arg in term.args]
        images[term] = rule(Term(term.op, term.sort, args, term.value))
    return images[root]


def substitute(root: Term, replacements: Mapping[Term, Term]) -> Term:
    """Replace subterms all at once."""
    images: dict[Term, Term] = {}
    for term in subterms([root]):
        args = [images[arg] for arg in term.args]
        images[term] = replacements.get(term) or Term(term.op, term.sort, args, term.value)
    return images[root]


def constant(term: Term, known: Mapping[Term, int] | None = None) -> Fraction | None:
    """The value of plain arithmetic on numbers, and on `known` values of r and dim."""
    if term.op == "number":
        return Fraction(term.value)
    if term.variables or term.sort is not Sort.SCALAR:
        return None
    values: dict[Term, Fraction] = {}
    for part in subterms([term]):
        match part.op, [values[arg] for arg in part.args]:
            case "number", _:
                values[part] = part.value
            case "r" | "dim", _ if known:
                values[part] = Fraction(known[part])
            case "neg", [a]:
                values[part] = -a
            case "add", [a, b]:
                values[part] = a + b
            case "sub", [a, b]:
                values[part] = a - b
            case "mul", [a, b]:
                values[part] = a * b
            case "div", [a, b] if b:
                values[part] = a / b
            case "pow", [a, b] if b.denominator == 1 and abs(b) <= 10_000 and (a or b >= 0):
                values[part] = a**b.numerator
            case _:
                return None
    return values[term]


def is_zero(term: Term) -> bool:
    return term is ZERO or (term.op == "mul" and term.args[0] is ZERO)
