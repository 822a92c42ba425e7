"""A witness as a Python program that shares no code with symcone."""

import pprint
from collections.abc import Mapping
from importlib.resources import files

from algebras import Algebra
from algebras.domains.rationals import QQ
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.indices import FOLDS, valued
from verify.lemmas.language.lowering import lowered
from verify.lemmas.language.printing import show
from verify.lemmas.language.terms import Sort, Term
from verify.lemmas.language.values.decision import fineness
from verify.lemmas.language.values.evaluation import Value, fixed_number
from verify.lemmas.language.values.rigorous import entries
from verify.lemmas.witness.presentation import runs
from verify.lemmas.witness.readings import value_json

_RATIONAL = "var number r dim e I add sub neg mul div inv inner trace det min max apply quad"
_RATIONAL += " triple lyap L Q perp rank sum prod bound"
_INFIX = {"add": "{} + {}", "sub": "{} - {}", "neg": "-{}", "mul": "times({}, {})"}
_RELATIONS = {"==": "equal({}, {})", "!=": "not equal({}, {})", "iff": "{} == {}"}
_RELATIONS |= {"<=": "below({}, {})", ">=": "below({1}, {0})", "in_cone": "in_cone({})"}
_RELATIONS |= {"<": "below({}, {}, True)", ">": "below({1}, {0}, True)"}
_RELATIONS |= {"in_interior": "in_cone({}, True)", "not": "not {}"}


def standalone_script(
    claim: Claim, space: Algebra, point: Mapping[Term, Value], failing: Term
) -> str:
    """Users' names and text enter it only as string literals."""
    terms = valued(claim.program)
    names = {term: f"t{k}" for k, term in enumerate(terms)}
    longest = max(
        (len(x.domain.to_text(n)) for x in point.values() for n in entries(x).flat), default=0
    )
    computed = [term for term in claim.program if term.sort is not Sort.RELATION]
    exact = all(_is_rational(term, space) for term in computed)
    exact &= all(value.domain == QQ for value in point.values())
    head = [
        '"""Checks a counterexample. Exit status 0: the hypotheses hold, and the claim fails."""',
        "",
        f"CLAIM = {str(claim)!a}",
        f"ALGEBRA = {space.name!a}",
        "VALUES = {",
        *(f"    {v.value!a}: {_literal(x, v.sort)}," for v, x in point.items()),
        "}",
        "# None: every term is rational, and all arithmetic is exact.",
        f"DIGITS = {None if exact else 120 + 4 * (fineness(claim) + longest)}",
        "",
    ]
    body = [f"{names[term]} = {_code(term, names, space)}" for term in terms]
    operators = [v for v in claim.variables if v.sort is Sort.OPERATOR]
    hypotheses = [(f"{v.value} in PD", f"in_cone({names[v]}, True)") for v in operators]
    hypotheses += [
        (show(h, claim.names), _code(lowered(h), names, space)) for h in claim.hypotheses
    ]
    tail = [
        "confirm(",
        "    [",
        *(f"        ({text!a}, {code})," for text, code in hypotheses),
        "    ],",
        f"    ({show(failing, claim.names)!a}, {_code(lowered(failing), names, space)}),",
        ")",
    ]
    library = files(__package__).joinpath("script_library.txt").read_text("utf-8")
    return "\n".join([*head, library, "", "# The claim, term by term.", *body, *tail, ""])


def _literal(value: Value, sort: Sort) -> str:
    nested = value_json(value, sort)
    if sort is Sort.ELEMENT and (repeated := runs(value.algebra, nested)):
        return " + ".join(f"[{x!r}] * {n}" if n > 1 else f"[{x!r}]" for x, n in repeated)
    return pprint.pformat(nested, width=80).replace("\n", "\n        ")


def _is_rational(term: Term, space: Algebra) -> bool:
    if term.op == "pow":
        exponent = fixed_number(term.args[1], space)
        return exponent is not None and exponent.denominator == 1
    return term.op in _RATIONAL.split()


def _operand(term: Term, names: Mapping[Term, str], space: Algebra) -> str:
    return names.get(term) or f"({_code(term, names, space)})"


def _code(term: Term, names: Mapping[Term, str], space: Algebra) -> str:
    if term.op in FOLDS:
        own = f"i{term.depth}"
        each = _operand(term.args[0], {**names, term.args[1]: own}, space)
        low, high = (_operand(end, names, space) for end in term.args[2:])
        return f"{term.op}_over(lambda {own}: {each}, {low}, {high})"
    args = [_operand(arg, names, space) for arg in term.args]
    match term.op:
        case "var":
            return f"read_{term.sort}(VALUES[{term.value!a}])"
        case "number":
            return f"read_scalar('{term.value}')"
        case "r" | "dim":
            return f"read_scalar({space.rank if term.op == 'r' else space.dim})"
        case "e" | "I":
            return term.op
        case "div":
            return f"times(1 / {args[1]}, {args[0]})"
        case "pow" if _is_rational(term, space):
            return f"power({args[0]}, {fixed_number(term.args[1], space)})"
        case "pow" if not term.args[1].variables:
            return f"fixed_power({args[0]}, {args[1]})"
        case "pow":
            return f"real_power({args[0]}, {args[1]})"
        case "abs":
            return f"spectral(abs, {args[0]})"
        case "and" | "or":
            return f" {term.op} ".join(args)
    form = _INFIX.get(term.op) or _RELATIONS.get(term.op)
    return form.format(*args) if form else f"{term.op}({', '.join(args)})"
