"""The guard against vacuity: claims evaluated, hypotheses and all, at the iterates of real runs."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
from flint import fmpq

from algebras import Element, FlintReals, Operator, UncomputableError, UndefinedError
from algebras.domains.rationals import QQ
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.lowering import atoms
from verify.lemmas.language.names import canonical
from verify.lemmas.language.parser import Scope
from verify.lemmas.language.printing import show
from verify.lemmas.language.source import Source
from verify.lemmas.language.syntax import parse_tree
from verify.lemmas.language.terms import Sort, Term, substitute, variable
from verify.lemmas.language.values.evaluation import Value, as_scalar
from verify.lemmas.sample.ladder import STANDARD
from verify.lemmas.sample.margins import Margins
from verify.lemmas.witness.subspaces import projector
from verify.papers.runs import LARGE
from verify.runs.examples import planted
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.iterate import Iterate, polynomial_start
from verify.runs.methods.ledger.reference_point import LeastNorm
from verify.runs.methods.ledger.theory import Constants
from verify.runs.methods.parameters import SCALINGS, Parameters
from verify.runs.methods.step import Step

Values = dict[str, Any]

_EPS, _GUARD_DIGITS = fmpq(1, 10**5), 40
_SMALL = ("R4", "E5", "S3")
_PARAMETERS = (
    Parameters(),
    Parameters(sigma="1/2", beta="3/4", gamma="1/2"),
    Parameters(sigma="1/4", beta="1/2", gamma="1/4"),
)
_ELEMENTS = ("x0", "s0", "u0", "v0", "xo", "so", "x", "s", "p", "dx", "ds")
_CONSTANTS = ("sigma", "beta", "gamma", "epsilon", "kappa", "rho", "Psi", "alpha")
_SCALARS = ("phi_p", "phi_d", "alpha_bar", "alpha_p", "alpha_d")
NAMES = {
    **{name: variable(name, Sort.ELEMENT) for name in _ELEMENTS},
    **{name: variable(name, Sort.SCALAR) for name in (*_CONSTANTS, *_SCALARS)},
    "V": variable("V", Sort.SUBSPACE),
}


@dataclass(frozen=True)
class Placed:
    """A claim in the terms of a run, and where on which runs it must hold."""

    claim: Claim
    scalings: tuple[str, ...]
    at_the_end: bool
    """It speaks of a finished run, and of no step."""

    @property
    def moves(self) -> bool:
        """Whether each iterate is another point for it."""
        return self.at_the_end or NAMES["x"] in self.claim.variables


@dataclass(frozen=True)
class IterateEvidence:
    points: Mapping[str, int] = field(default_factory=dict)
    """By algebra, those at which every hypothesis and every conclusion held."""
    failure: str = ""

    def __add__(self, other: "IterateEvidence") -> "IterateEvidence":
        points = Counter(self.points) + Counter(other.points)
        return IterateEvidence(dict(points), self.failure or other.failure)

    def to_json(self) -> dict[str, Any]:
        return {"holds": not self.failure, "points": dict(self.points)}


def placed(claim: Claim, source: Source) -> Placed:
    """The field is `all` or a scaling, and then `name = term` for what a run does not name."""
    word, _, rest = source.text.partition(",")
    if word.strip() not in ("all", *SCALINGS):
        raise source.error(f"'iterates:' starts with all, {', '.join(SCALINGS)}", len(word) - 1)
    blank = re.sub(r"\S", " ", word)
    given = _assigned(replace(source, text=f"{blank} {rest}"), claim)
    values = {}
    for own in claim.variables:
        if (value := given.get(canonical(own.value))) is None or value.sort is not own.sort:
            complaint = f"a run has no {own.sort} {own.value}: add {own.value} = …"
            raise source.error(complaint, len(word) - 1)
        values[own] = value
    hypotheses, conclusions = (
        tuple(substitute(relation, values) for relation in side)
        for side in (claim.hypotheses, claim.conclusions)
    )
    named = tuple((name, substitute(term, values)) for name, term in claim.definitions)
    scalings = SCALINGS if word.strip() == "all" else (word.strip(),)
    at_the_end = bool(claim.run and claim.name != f"{claim.run.name}.step")
    return Placed(Claim(hypotheses, conclusions, named, claim.name), scalings, at_the_end)


def _assigned(source: Source, claim: Claim) -> dict[str, Term]:
    """On the right, the names of a run keep their meaning, and a new one may follow its value."""
    given = {canonical(name): term for name, term in NAMES.items()}
    if not source.text.strip():
        return given
    scope = Scope(source, macros=claim.macros)
    new: dict[Term, Term] = {}
    scope.bound.update(given)
    for equation in scope.statements(parse_tree(source, "claim").children[1], commas=True):
        name, value = equation.args[0], substitute(equation.args[-1], new)
        if equation.op != "==" or name.op != "var" or not value.variables <= {*NAMES.values()}:
            start = len(source.text) - len(source.text.lstrip())
            raise source.error(f"write name = term, in terms of {', '.join(NAMES)}", start)
        given[canonical(name.value)] = value
        new |= {} if name in NAMES.values() else {name: value}
    return given


def runs_for(seed: int, thorough: bool) -> list[tuple[str, str, int]]:
    """Algebra, scaling and seed. The small algebras get several problems."""
    return [
        (algebra, scaling, seed + k)
        for algebra, scaling in product(STANDARD, SCALINGS)
        for k in range(len(_PARAMETERS) if thorough or algebra in _SMALL else 1)
    ]


def evaluate_on_run(
    claims: Sequence[Placed], run: tuple[str, str, int], digits: int, thorough: bool
) -> dict[str, IterateEvidence]:
    algebra, scaling, seed = run
    reals = FlintReals(digits + _GUARD_DIGITS)
    with reals.working():
        constants, steps = _run(algebra, scaling, seed, reals)
        if algebra in LARGE and not thorough:
            steps = [*steps[:2], steps[-1]]
        batches = {
            False: [_state(step.iterate) | _choices(step, scaling) for step in steps],
            # Each iterate would be the last, for an ε* between its gap and the one before.
            True: [_state(step.next) | {"epsilon": _between(step)} for step in steps],
        }
        tolerance, space = reals.scalar(fmpq(1, 10) ** digits), constants["x0"].algebra
        margins = {
            at_the_end: Margins(space, reals, _point(constants, rows, reals), tolerance, rough=True)
            for at_the_end, rows in batches.items()
        }
        found = {}
        for own in (own for own in claims if scaling in own.scalings):
            count = len(steps) if own.moves else 1
            found[own.claim.name] = IterateEvidence({algebra: count})
            if fault := _fault(own.claim, margins[own.at_the_end]):
                where = f"on the {scaling} run on {algebra}, {fault}"
                found[own.claim.name] = IterateEvidence(failure=where)
        return found


def _run(algebra: str, scaling: str, seed: int, reals: FlintReals) -> tuple[Values, list[Step]]:
    example = planted(algebra, seed, constraints=3)
    problem, chosen = example.problem, _PARAMETERS[seed % len(_PARAMETERS)]
    parameters = replace(chosen, scaling=scaling, step_lengths="separate")
    space, least = problem.algebra, LeastNorm.of(problem, reals.bits)
    # A small start, so that the iterates stay infeasible for some steps.
    rho = max(_norm2(point, reals) for point in (least.u, least.v)).floor() + fmpq(1)
    start, exact = polynomial_start(problem, rho), Constraints(problem, QQ)
    rows = map(exact.adjoint, QQ.array(np.identity(len(problem.b), int).tolist()))
    constants = {
        **{"x0": start.x, "s0": start.s, "u0": least.u, "v0": least.v},
        **{"xo": example.x, "so": example.s, "rho": rho, "epsilon": _EPS, "alpha": 0},
        "V": Operator.identity(space) - projector(space, QQ, rows),
        "Psi": max(_norm2(example.x, reals), _norm2(example.s, reals)) / rho,
        "kappa": Constants(space.rank, parameters).kappa,
        **{name: getattr(parameters, name) for name in ("sigma", "beta", "gamma")},
    }
    return constants, list(IIPM(problem, parameters, reals).steps(start, _EPS))


def _state(iterate: Iterate) -> Values:
    return {name: getattr(iterate, name) for name in ("x", "s", "phi_p", "phi_d")}


def _choices(step: Step, scaling: str) -> Values:
    x, s = step.iterate.x, step.iterate.s
    p = s.sqrt() if scaling == "sx" else x.sqrt().inv()
    if scaling == "nt":
        p = p.quadratic(p.inv().quadratic(s).sqrt()).sqrt()
    lengths = {"alpha_bar": step.alpha, "alpha_p": step.alpha_p, "alpha_d": step.alpha_d}
    return {"p": p, "dx": step.direction.dx, "ds": step.direction.ds, **lengths}


def _between(step: Step) -> Any:
    return (step.iterate.gap + step.next.gap) / (2 * step.iterate.initial_gap)


def _point(constants: Values, rows: list[Values], reals: FlintReals) -> dict[Term, Value]:
    """One batch, with a row for each iterate."""

    def rounded(value: Any) -> Any:
        if isinstance(value, Element | Operator):
            return value.to(reals)
        return as_scalar(reals, reals.scalar(value))

    point = {NAMES[name]: rounded(value) for name, value in constants.items()}
    for name in rows[0]:
        column = [rounded(row[name]) for row in rows]
        point[NAMES[name]] = column[0].like(np.stack([value.coords for value in column]))
    return point


def _fault(claim: Claim, margins: Margins) -> str:
    if missing := [own.value for own in claim.variables if own not in margins.values]:
        return f"{missing[0]} has no value at the last iterate"
    try:
        margins.compute(claim.program)
        for role, side in ("hypothesis", claim.hypotheses), ("conclusion", claim.conclusions):
            for relation in side:
                if not all(margins.holds(atom).all() for atom in atoms(relation)):
                    return f"the {role} {show(relation, claim.names)} fails"
    except (UndefinedError, UncomputableError):
        return "a term is undefined"
    return ""


def _norm2(point: Element, reals: FlintReals) -> fmpq:
    return reals.to_rational(point.to(reals).norm2())
