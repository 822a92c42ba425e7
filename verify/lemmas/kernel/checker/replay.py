"""Checking a certificate: theorems in order, each from the facts and those before it."""

import json
import re
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from verify.lemmas.kernel.checker.facts import FACT_SORTS, FACTS
from verify.lemmas.kernel.checker.induction import by_induction
from verify.lemmas.kernel.checker.nodes import (
    SORTS,
    Node,
    Rejected,
    parts,
    read,
    require,
    variable,
    written,
)
from verify.lemmas.kernel.checker.normal_form import MAX_WORK, Forms, TooLarge, is_atom
from verify.lemmas.kernel.checker.rules import Point, Theorem

FORMAT, VERSION = "symcone-certificate", 1
MAX_BYTES = 64 * 2**20
MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


@cache
def fact(name: str) -> Theorem:
    names = {letter: variable(letter, sort) for letter, sort in FACT_SORTS.items()}
    *before, after = (read(side, names) for side in FACTS[name].split(" => "))
    used = [term for term in parts([*before, after]) if term.op == "var"]
    return Theorem(name, "every", used, {}, _conjuncts(before), _conjuncts([after]), {name})


def _conjuncts(relations: list[Node]) -> list[Node]:
    return [p for a in relations for p in (_conjuncts(list(a.args)) if a.op == "and" else [a])]


def stated(entry: dict[str, Any]) -> tuple[Theorem, dict[str, Node]]:
    """What an entry says, and the names that it gives."""
    names = {name: variable(name, SORTS[sort]) for name, sort in entry["variables"].items()}
    variables = list(names.values())
    named: dict[Node, str] = {}
    for name, spelling in entry["let"]:
        if variable(name, "s").value in names:
            raise ValueError(f"{name} is named twice")
        names[name] = read(spelling, names)
        named.setdefault(names[name], name)
    sides = [[read(line, names) for line in entry[side]] for side in ("hypotheses", "conclusions")]
    plain = entry["name"].isprintable() and entry["conclusions"]
    if not plain or any(term.sort != "b" for side in sides for term in side):
        raise ValueError("a theorem needs a plain name, and relations as its parts")
    theorem = Theorem(entry["name"], entry["scope"], variables, named, sides[0], sides[1])
    theorem.total = bool(entry.get("total"))
    return theorem, names


def statement(theorem: Theorem) -> str:
    sorts, before = {letter: sort for sort, letter in SORTS.items()}, []
    shown: dict[Node, str] = {}
    for term, name in theorem.named.items():
        before.append(f"let {name} = {written(term, shown)}")
        shown |= {term: name} if term.args else {}
    before += [written(hypothesis, shown) for hypothesis in theorem.hypotheses]
    after = " and ".join(written(conclusion, shown, 3) for conclusion in theorem.conclusions)
    after = f"{theorem.run} {after}".lstrip()
    scopes = {"every": "every algebra", "special": "every algebra with no Albert summand"}
    types = "".join(f", {sorts[v.sort]} {v.value}" for v in theorem.variables)
    where = f"in {scopes.get(theorem.scope, theorem.scope)}{types}"
    where += "".join(f"; rests on {name}" for name in sorted(dict(theorem.oracles)))
    # A name with blanks in it could pass for a statement.
    name = theorem.name if re.fullmatch(r"[\w.-]+", theorem.name) else repr(theorem.name)
    return f"{name} ({where}): {', '.join(before)}{' => ' * bool(before)}{after}"


class Checker:
    """With no `oracle`, a step that rests on z3 or FLINT is only noted, as unchecked."""

    def __init__(self, oracle: Callable[[str, Any, Forms], bool] | None = None) -> None:
        self.theorems: dict[str, Theorem] = {}
        self.oracle, self.work = oracle, 0

    def cited(self, name: str) -> Theorem:
        is_lemma = name in self.theorems and not self.theorems[name].run
        require(name in FACTS or is_lemma, f"{name!r} is no fact or earlier theorem about points")
        return fact(name) if name in FACTS else self.theorems[name]

    def check(self, entry: dict[str, Any]) -> Theorem:
        theorem, names = stated(entry)
        point = Point(theorem, Forms(theorem.scope), self.cited)
        try:
            require(theorem.name not in FACTS and theorem.name not in self.theorems, "stated twice")
            if "run" in entry:
                by_induction(theorem, entry["run"], names, self.cited)
            else:
                self._follow(entry["proof"], point, names)
        except Rejected as fault:
            raise Rejected(f"{point.where}: {fault}") from None
        self.work += point.forms.work
        self.theorems[theorem.name] = theorem
        return theorem

    def _follow(self, proof: dict[str, Any], point: Point, names: dict[str, Node]) -> None:
        point.names = {name: variable(name, "s") for name in proof["variables"]} | names
        point.atoms, point.oracle = list(proof["atoms"]), self.oracle or point.oracle
        if not all(map(is_atom, point.atoms)):
            raise ValueError("an atom is not one name")
        for count, spelling in enumerate(proof["terms"]):
            point.names[f"_{count}"] = read(spelling, point.names)
        point.assume()
        point.run(proof["steps"])
        if not point.absurd:
            point.define(*point.theorem.conclusions)
            shown = all(map(point.knows, point.theorem.conclusions))
            require(shown, "the proof ends before its conclusion is known")


def replay(path: str) -> tuple[int, str, list[Theorem]]:
    """The exit status, its reason, and the theorems that were accepted."""
    checker, place = Checker(), path
    try:
        with open(path, "rb") as stream:
            if len(content := stream.read(MAX_BYTES + 1)) > MAX_BYTES:
                raise TooLarge
        document = json.loads(content)
        is_ours = (document["format"], document["version"]) == (FORMAT, VERSION)
        if not (is_ours and document["theorems"]):
            raise ValueError(f"it is no {FORMAT} of version {VERSION} with a theorem in it")
        for count, entry in enumerate(document["theorems"], 1):
            place = f"{path}, theorem {count}"
            checker.check(entry)
            if checker.work > 2 * MAX_WORK + len(content):
                raise TooLarge
    except Rejected as fault:
        return 1, f"REJECTED: {fault}", []
    except (TooLarge, MemoryError):
        return 2, f"{place}: past the limit of {MAX_BYTES >> 20} MB, or that on work", []
    except OSError as fault:
        return 2, f"cannot read {path}: {fault.strerror}", []
    except MALFORMED as fault:
        return 2, f"{place}: malformed certificate ({type(fault).__name__}: {fault})"[:400], []
    theorems = list(checker.theorems.values())
    if unchecked := sorted({oracle for theorem in theorems for oracle in theorem.oracles}):
        steps = "".join(f"\n  {where} rests on {name}" for name, where in unchecked)
        return 3, f"UNDECIDED: all was checked but for these steps:{steps}", theorems
    return 0, f"ACCEPTED: every step of {len(theorems)} theorems was checked", theorems


def report(reason: str, theorems: list[Theorem]) -> str:
    lines = [statement(theorem) for theorem in theorems]
    if assumed := sorted({name for theorem in theorems for name in theorem.facts}):
        lines += ["", "Assumed (a, b, k scalars; x, y, z elements; G, H operators; V a subspace):"]
        lines += [f"  {name}: {FACTS[name]}" for name in assumed]
    return "\n".join([*lines, *[""] * bool(lines), reason])


def main(arguments: list[str]) -> int:
    usage: tuple[int, str, list[Theorem]] = 2, "give the name of one certificate", []
    status, reason, theorems = replay(arguments[0]) if len(arguments) == 1 else usage
    stream = sys.stderr if status == 2 else sys.stdout
    shown, encoding = "error: " * (status == 2) + report(reason, theorems), stream.encoding
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream)
    return status
