"""The checker's own terms: their sorts, and how they are read and written."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

SORTS = {"scalar": "s", "element": "e", "operator": "o", "subspace": "v"}
# Sorts of the arguments, then of the result. b is a relation, l a list and p a place in a spectrum.
SIGNATURES = {
    op: forms.split()
    for ops, forms in {
        "r dim": "s",
        "e": "e",
        "I": "o",
        "add sub": "sss eee ooo",
        "mul": "sss eee ooo see ese soo oso",
        "div pow": "sss ese oso",
        "neg inv sqrt abs pos exp log": "ss ee oo",
        "trace det norm norm2 rank": "es",
        "lmin lmax cond": "es os",
        "min max": "sss",
        "inner eiginner": "ees",
        "eig leading": "ess",
        "nt aligned": "eee",
        "support": "ee",
        "eigenvector": "oe",
        "projector": "ese",
        "L": "eo",
        "Q": "eo eeo",
        "apply": "oee",
        "perp": "vv",
        "place": "elp olp",
        "couple": "llllp",
        "at": "epss opss",
        "== != <= < >= >": "ssb eeb oob",
        "commute": "eeb",
        "N": "eesb",
        "within": "evb",
        "integer": "sb",
        "symmetric": "ob",
        "invertible": "sb eb ob",
        "not": "bb",
        "and or iff": "bbb",
    }.items()
    for op in ops.split()
}
INFIX = {"iff": 1, "or": 2, "and": 3, "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
INFIX |= dict.fromkeys(("==", "!=", "<=", "<", ">=", ">"), 4)
OPERATIONS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "^": "pow"}
NAME = r"[^\W\d][\w']*"
MAX_VARIABLES = 200


class Rejected(Exception):
    """A step does not follow."""


def require(condition: Any, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


class Node:
    """Equal terms are one object. `value` is a variable's name, or a number."""

    op: str
    sort: str
    args: tuple["Node", ...]
    value: Any
    variables: frozenset["Node"]

    def __add__(self, other: "Node") -> "Node":
        return node("add", self, other)

    def __sub__(self, other: "Node") -> "Node":
        return node("sub", self, other)

    def __mul__(self, other: "Node") -> "Node":
        return node("mul", self, other)

    def __truediv__(self, other: "Node") -> "Node":
        return node("div", self, other)

    def __neg__(self) -> "Node":
        return node("neg", self)

    def __repr__(self) -> str:
        return written(self, {})


_INTERNED: "WeakValueDictionary[Any, Node]" = WeakValueDictionary()


def _interned(op: str, sort: str, args: tuple[Node, ...], value: Any) -> Node:
    if (made := _INTERNED.get((op, sort, args, value))) is None:
        made = Node()
        made.op, made.sort, made.args, made.value = op, sort, args, value
        made.variables = frozenset([made] * (op == "var")).union(*(a.variables for a in args))
        if len(made.variables) > MAX_VARIABLES:
            raise ValueError(f"a term is limited to {MAX_VARIABLES} variables")
        _INTERNED[op, sort, args, value] = made
    return made


def node(op: str, *args: Node) -> Node:
    given = "".join(arg.sort for arg in args)
    for form in [given + "l"] if op == "list" and set(given) <= set("eo") else SIGNATURES[op]:
        if form[:-1] == given:
            return _interned(op, form[-1], args, None)
    raise ValueError(f"{op} does not take these arguments")


def number(value: Fraction | int) -> Node:
    return _interned("number", "s", (), Fraction(value))


def variable(name: str, sort: str) -> Node:
    if not re.fullmatch(NAME, name) or name in (*SIGNATURES, "list"):
        raise ValueError(f"{name!r} cannot name a variable")
    return _interned("var", sort, (), name)


ZERO, ONE = number(0), number(1)
UNITS = {"s": ONE, "e": node("e"), "o": node("I")}


def signed(term: Node, sign: str) -> Node:
    """The comparison with zero: for an element, `>=` is membership of K and `>` of int K."""
    return node(sign, term, ZERO if term.sort == "s" else ZERO * UNITS[term.sort])


def parts(roots: Iterable[Node], found: dict[Node, None] | None = None) -> dict[Node, None]:
    """Every term under the roots once, each after its arguments."""
    found = {} if found is None else found
    for root in roots:
        if root not in found:
            parts(root.args, found)
            found[root] = None
    return found


def replaced(root: Node, images: dict[Node, Node]) -> Node:
    """Replace all at once. `images` also gains the results."""
    if root.args and root not in images:
        images[root] = node(root.op, *(replaced(arg, images) for arg in root.args))
    return images.get(root, root)


def read(text: str, names: dict[str, Node]) -> Node:
    """By precedence climbing. A 0 on the right of a comparison takes the sort of the left."""
    tokens = ["", *re.findall(rf"[0-9]+|{NAME}|[=!<>]=|\S", text)[::-1]]

    def expect(token: str) -> None:
        if tokens.pop() != token:
            raise ValueError(f"cannot read {text[:80]!r}")

    def arguments() -> list[Node]:
        found: list[Node] = []
        while not found or tokens[-1] == ",":
            expect("," if found else "(")
            found.append(expression(1))
        expect(")")
        return found

    def operand() -> Node:
        if tokens[-1] == "(":
            (term,) = arguments()
        elif (token := tokens.pop()) == "-":
            return -expression(7)
        elif token.isdigit():
            term = number(int(token))
        else:
            term = names.get(token) or node(token, *(arguments() if token not in _NULLARY else ()))
        while tokens[-1] == "(":
            term = node("apply", term, *arguments())
        return term

    def expression(level: int) -> Node:
        left = operand()
        while INFIX.get(tokens[-1], 0) >= level:
            symbol = tokens.pop()
            right = expression(INFIX[symbol] + 1)
            compared = INFIX[symbol] == 4 and right is ZERO
            left = signed(left, symbol) if compared else node(_op(symbol), left, right)
        return left

    term = expression(1)
    expect("")
    return term


def written(term: Node, names: dict[Node, str], level: int = 0) -> str:
    """Text that `read` takes back to the term, in brackets if it binds less than `level`."""
    symbol = _SYMBOLS.get(term.op)
    if term in names or not term.args:
        text = names.get(term) or (term.op if term.value is None else str(term.value))
        own = 9 if text.isalnum() or term.op != "number" else 5
    elif symbol:
        (left, right), own = term.args, INFIX[symbol]
        right = ZERO if own == 4 and term is signed(left, symbol) else right
        # Readers differ on how `iff` binds, and on which way powers and Jordan products group.
        tight = 4 if symbol == "iff" else own + 1
        groups_left = symbol not in ("iff", "^") and not (own == 6 and left.sort == "e")
        sides = written(left, names, own if groups_left else tight), written(right, names, tight)
        text = (f" {symbol} " if own < 6 else symbol).join(sides)
    elif term.op == "neg":
        text, own = "-" + written(term.args[0], names, 8), 5
    else:
        head, args = term.op, term.args
        if head == "apply":
            head, args = written(args[0], names, 9), args[1:]
        text, own = f"{head}({', '.join(written(arg, names) for arg in args)})", 9
    return text if own >= level else f"({text})"


def _op(symbol: str) -> str:
    return OPERATIONS.get(symbol, symbol)


_NULLARY = ("r", "dim", "e", "I")
_SYMBOLS = {_op(symbol): symbol for symbol in INFIX}
