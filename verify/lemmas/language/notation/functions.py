"""The functions that a name can stand for. Only those of `SIGNATURES` are reserved words."""

import re
from difflib import get_close_matches
from typing import Any

from verify.lemmas.language import typing_rules as rules
from verify.lemmas.language.names import canonical, is_greek
from verify.lemmas.language.notation.environment import (
    Environment,
    Macro,
    entries,
    name_of,
    opening_of,
)
from verify.lemmas.language.terms import Sort, Term, scalar

ALIASES = {"tr": "trace", "Tr": "trace", "Trace": "trace", "Det": "det", "ln": "log", "P": "Q"}
ALIASES |= {"norm_F": "norm", "norm_2": "norm2"}
ALIASES |= {f"{stem}{end}": f"l{end}" for stem in ("λ", "λ_", "lambda") for end in ("min", "max")}
WORDS = ("neg", "rank", "sum", "prod", "diff", "perp")
_USUAL = {"U": "Q", "dot": "inner", "κ": "cond", "λ": "eig(x, i)"}
_EIGENVALUE = re.compile(r"λ_?([0-9]+)|λ_(.+)")


def builtin_name(name: str) -> str | None:
    """The function of the language that a name stands for, if it is not taken otherwise."""
    if name in rules.SIGNATURES or name in WORDS:
        return name
    return ALIASES.get(canonical(name))


def eigenvalue_index(name: str) -> str | None:
    """The i of `λ_i`."""
    match = _EIGENVALUE.fullmatch(canonical(name))
    return match and (match[1] or match[2])


def builtin_call(name: str, args: list[Term]) -> Term:
    args = [rules.operand(arg) for arg in args]
    if name in rules.SIGNATURES:
        return rules.function_call(name, args)
    if name == "neg" and len(args) == 1:
        return rules.function_call("pos", [-args[0]])
    if name == "rank" and len(args) == 1:
        return scalar("rank", rules.expect(args[0], Sort.ELEMENT, name))
    usage = {"diff": "diff(psi)(tau), for a function psi that let defines", "perp": "x in perp(V)"}
    raise rules.SortError(f"{name} is used as {usage.get(name, f'{name}(x)')}")


def own_function(scope: Environment, pieces: list[Any]) -> tuple[Macro, int] | None:
    """The macro and the order of its derivative, for `psi`, `psi''` or `diff(psi)`."""
    name = name_of(pieces[0])
    if len(pieces) == 2:
        if name != "diff" or opening_of(pieces[1]) != "(" or len(entries(pieces[1])) != 1:
            return None
        inner = own_function(scope, pieces_of(entries(pieces[1])[0]))
        return inner and (inner[0], inner[1] + 1)
    if len(pieces) > 1 or not name:
        return None
    for primes in range(len(name) - len(name.rstrip("'")) + 1):
        stem = name[: len(name) - primes]
        if macro := scope.macro(stem):
            found = (macro, 0) if macro.parameters else _aliased(scope, macro)
            return found and (found[0], found[1] + primes)
        if scope.known(stem):
            break
    return None


def pieces_of(node: Any) -> list[Any]:
    return list(node.children) if node.data == "row" else [node]


def unknown_function(name: str) -> rules.SortError:
    close = get_close_matches(name.lower(), [*rules.SIGNATURES, *WORDS], 1, 0.6)
    meant = _USUAL.get(
        canonical(name), close[0] if close and name[1:] and not is_greek(name) else None
    )
    hint = f"define it by 'let {name}(…) = …', declare '{name} in PD', or write {name}*(…)"
    return rules.SortError(
        f"unknown function {name}; {f'did you mean {meant}?' if meant else hint}"
    )


def _aliased(scope: Environment, macro: Macro) -> tuple[Macro, int] | None:
    """For `let slope = diff(psi)`."""
    outside = scope.local, scope.inside
    scope.local, scope.inside = {}, macro
    try:
        return own_function(scope, pieces_of(macro.body))
    finally:
        scope.local, scope.inside = outside
