"""What each operation means, on any scalar domain and on batches.

A scalar is held as an element of R1, so that it has the same functions as any other.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from algebras import Algebra, Element, L, Operator, Q, UndefinedError, algebra, nt_point
from algebras.domains.base import Array, Domain
from algebras.errors import UncomputableError
from algebras.functions import ABS, EXP, LOG, POS, SQRT, Function
from verify.lemmas.language.terms import DIM, RANK, Sort, Term, constant
from verify.lemmas.language.typing_rules import MAX_EXPONENT

Value: TypeAlias = Any
"""An `Element` of the algebra, an `Element` of R1, or an `Operator`."""

SCALARS = algebra("R1")
FUNCTIONS = {"sqrt": SQRT, "abs": ABS, "exp": EXP, "log": LOG, "pos": POS}


def as_scalar(domain: Domain, value: Any) -> Element:
    """A scalar of the domain, or an array of them, as a value."""
    return Element(SCALARS, domain, domain.column(value))


def evaluate(
    program: Iterable[Term], space: Algebra, domain: Domain, point: Mapping[Term, Value]
) -> dict[Term, Value]:
    """The value of each term but the relations, given in `subterms` order (as `claim.program`).

    `point` holds the variables, and may hold other terms that are already known.
    """
    values = dict(point)
    for term in program:
        if term not in values and term.sort is not Sort.RELATION:
            values[term] = compute(term, [values[arg] for arg in term.args], space, domain)
    return values


def compute(term: Term, args: list[Value], space: Algebra, domain: Domain) -> Value:
    """One operation. Where it needs a self-adjoint operator, exact callers check that first."""
    with domain.working():
        match term.op, args:
            case "number", _:
                return as_scalar(domain, domain.scalar(term.value))
            case "r" | "dim", _:
                return as_scalar(domain, domain.scalar(space.rank if term is RANK else space.dim))
            case "e", _:
                return space.one(domain)
            case "I", _:
                return Operator.identity(space, domain)
            case "add", [a, b]:
                return a + b
            case "sub", [a, b]:
                return a - b
            case "neg", [a]:
                return -a
            case "mul", [a, b] if term.args[0].sort is term.args[1].sort:
                return a * b
            case "mul", [a, b]:
                return _scaled(b, a) if term.args[0].sort is Sort.SCALAR else _scaled(a, b)
            case "div", [a, b]:
                return _scaled(a, b.inv())
            case "pow", [a, b]:
                return _power(a, b, fixed_number(term.args[1], space))
            case "inv", [a]:
                return a.inv()
            case name, [a] if name in FUNCTIONS:
                return _checked(a).function(FUNCTIONS[name])
            case "apply", [operator, y]:
                return operator(y)
            case "quad", [x, y]:
                return x.quadratic(y)
            case "triple", [x, z, y]:
                return x.triple(z, y)
            case "lyap", [x, w]:
                return x.lyapunov(w)
            case "nt", [x, s]:
                return nt_point(x, s)
            case "L", [x]:
                return L(x)
            case "Q", _:
                return Q(*args)
        return as_scalar(domain, _measure(term, args, space, domain))


def fixed_number(term: Term, space: Algebra) -> Fraction | None:
    """The value of an exponent or an index that depends on the algebra alone."""
    return constant(term, {RANK: space.rank, DIM: space.dim})


def eigenvalue_index(term: Term, space: Algebra) -> int:
    """The place, counted from 0, of the eigenvalue that `eig` asks for."""
    index = fixed_number(term.args[1], space)
    if index is None or index.denominator != 1 or not 1 <= index <= space.rank:
        raise UndefinedError(f"{space} has no eigenvalue number {term.args[1]}")
    return index.numerator - 1


def _measure(term: Term, args: list[Value], space: Algebra, domain: Domain) -> Any:
    match term.op, args:
        case "inner", [x, y]:
            return x.inner(y)
        case "eiginner", [x, y]:
            return (x.eigenvalues() * y.eigenvalues()).sum(axis=-1)
        case "trace" | "det" | "norm" | "norm2", [x]:
            return getattr(x, term.op)()
        case "min" | "max", _:
            row = np.concatenate(np.broadcast_arrays(*(arg.coords for arg in args)), axis=-1)
            return domain.descending(row).take(0 if term.op == "max" else -1, axis=-1)
        case "cond", [x]:
            spectrum = _checked(x).eigenvalues()
            least = spectrum[..., -1:]
            if not domain.exact:  # Like the logarithm, it needs a positive definite argument.
                least = least + domain.apply(LOG, least) * 0
            elif not (least > 0).all():
                raise UndefinedError("cond of something that is not positive definite")
            return (spectrum[..., :1] * domain.reciprocal(least)).take(0, axis=-1)
    index = eigenvalue_index(term, space) if term.op == "eig" else {"lmax": 0, "lmin": -1}[term.op]
    return _checked(args[0]).eigenvalues().take(index, axis=-1)


def _scaled(value: Value, factor: Element) -> Value:
    if isinstance(value, Operator):
        return value.like(value.matrix * factor.coords[..., None])
    return value.like(value.coords * factor.coords)


def _power(base: Value, exponent: Element, fixed: Fraction | None) -> Value:
    if fixed is None:
        return _scaled(_checked(base).function(LOG), exponent).function(EXP)
    if abs(fixed) > MAX_EXPONENT or fixed.denominator > MAX_EXPONENT:
        raise UncomputableError(f"an exponent is past the limit of {MAX_EXPONENT}")
    if fixed.denominator > 1:
        return _checked(base).function(Function("root", fixed))
    if isinstance(base, Element):
        return base**fixed
    result = base * 0 + Operator.identity(base.algebra, base.domain)
    factor = base.inv() if fixed < 0 else base
    for bit in bin(abs(fixed.numerator))[2:]:
        result = result * result * factor if bit == "1" else result * result
    return result


def _checked(value: Value) -> Value:
    """Under rounding, an operator that is plainly not self-adjoint has no spectrum."""
    domain = value.domain
    if isinstance(value, Element) or not domain.approximate:
        return value
    defect: Array = abs(value.matrix - value.adjoint().matrix).max(axis=(-1, -2), keepdims=True)
    size = abs(value.matrix).max(axis=(-1, -2), keepdims=True)
    skewed = defect * defect > size * size * domain.epsilon
    if domain.dtype is float:
        return value.like(np.where(skewed, np.nan, value.matrix))
    if skewed.any():
        raise UndefinedError("an operator is not self-adjoint")
    return value
