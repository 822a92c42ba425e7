"""Writing small certificates by hand. A variable's letter gives its sort."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass

SORTS = {
    **dict.fromkeys("abck", "scalar"),
    **dict.fromkeys("xyzuw", "element"),
    **dict.fromkeys("GH", "operator"),
    **dict.fromkeys("VW", "subspace"),
}
ATOMS = ("a", "b", "c", "r")
_GLENNIE = r"(2*Q(Q(\1)(Q(\2)(\3)), \1*\2)(\3) - Q(\1)(Q(\2)(Q(\3)(\1*\2))))"


@dataclass(frozen=True)
class Case:
    name: str
    content: bytes
    status: int
    says: str = ""
    """What the output holds."""
    is_false: bool = False
    """Its last theorem has a counterexample."""
    settings: Callable[[dict], dict] = lambda checker: {}
    """Other values for some of the checker's names, such as a limit that costs less to reach."""
    arguments: list[str] | None = None
    """In place of the file's name."""


def spelled_out(text):
    """GLENNIE(x, y, z) is symmetric in x and y, except in the Albert algebra."""
    return re.sub(r"GLENNIE\((\w), (\w), ([^)]*)\)", _GLENNIE, text)


def theorem(text, *steps, name="t", scope="every", atoms=ATOMS, terms=(), **others):
    """From `let v = term; hypothesis; hypothesis => conclusion; conclusion`. t is spare."""
    before, _, after = spelled_out(text).rpartition(" => ")
    lines = before.split("; ") if before else []
    letters = dict.fromkeys(word for word in re.findall(r"\w+", text) if word in SORTS)
    return {
        "name": name,
        "scope": scope,
        "variables": {letter: SORTS[letter] for letter in letters},
        "let": [line[4:].split(" = ") for line in lines if line.startswith("let ")],
        "hypotheses": [line for line in lines if not line.startswith("let ")],
        "conclusions": after.split("; "),
        "proof": {"variables": ["t"], "terms": [*terms], "atoms": [*atoms], "steps": [*steps]},
    } | others


def document(*theorems, **others):
    head = {"format": "symcone-certificate", "version": 1}
    return json.dumps(head | {"theorems": theorems} | others).encode()


def case(status, name, *theorems, says="", **others):
    return Case(name, document(*theorems), status, says, **others)


def accepted(text, *steps, after=(), says="", **fields):
    return case(0, text, *after, theorem(text, *steps, **fields), says=says)


def false(text, *steps, after=(), says="", **fields):
    return case(1, text, *after, theorem(text, *steps, **fields), says=says, is_false=True)


def unproved(text, *steps, after=(), says="", **fields):
    """Rejected, though it may be true."""
    return case(1, text, *after, theorem(text, *steps, **fields), says=says)


def malformed(text, *steps, after=(), says="malformed", **fields):
    return case(2, text, *after, theorem(text, *steps, **fields), says=says)


def poly(*terms):
    """From terms such as "-2 a b^1/2", over the first atoms; a number stands for any other."""

    def power(factor):
        atom, _, exponent = factor.partition("^")
        return [ATOMS.index(atom) if atom in ATOMS else int(atom), exponent or "1"]

    return [[own[0], *map(power, own[1:])] for own in map(str.split, terms)]


def product(*premises, weight="1", by=("1",)):
    return [weight, [*premises], poly(*by)]


def total(*terms):
    """A premise alone stands for itself."""
    return {"rule": "sum", "terms": [product(t) if isinstance(t, str) else t for t in terms]}


def have(goal, *steps):
    return {"rule": "have", "goal": goal, "steps": [*steps]}


def follows(goal, *terms):
    """The goal, an inequality, from a sum with its negation."""
    return have(goal, total(f"not({goal})", *terms))


def cases(of, *branches):
    return {"rule": "cases", "of": of, "cases": [*branches]}


def cite(name, *arguments, **others):
    return {"rule": "cite", "name": name, "with": [*arguments]} | others


def equal(left, right):
    return {"rule": "equal", "left": left, "right": right}


def spectrum(place, *bounds):
    return {"rule": "spectrum", "place": place, "bounds": [*bounds]}


def squares(term, *pairs):
    return {"rule": "squares", "term": term, "squares": [*pairs]}


def slope(term, low, high, *steps, given=(), variable="t"):
    fields = {"variable": variable, "term": term, "low": low, "high": high, "given": [*given]}
    return {"rule": "slope", **fields, "steps": [*steps]}
