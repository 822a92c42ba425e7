"""What each operation means, on any scalar domain and on batches.

A scalar is held as an element of R1, so that it has the same functions as any other.
A subspace is held as the orthogonal projector onto it.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from algebras import Algebra, Element, L, Operator, Q, UndefinedError, algebra, nt_point
from algebras.domains.base import Array, Domain
from algebras.domains.float64 import FLOAT64
from algebras.domains.rationals import QQ
from algebras.errors import UncomputableError
from algebras.exact_spectrum import characteristic_polynomial
from algebras.families.orthant import Orthant
from algebras.functions import ABS, EXP, LOG, POS, SQRT, Function
from verify.lemmas.language.indices import FOLDS, MAX_TERMS, at_every_place, instance, loose_indices
from verify.lemmas.language.terms import DIM, RANK, Sort, Term, constant, scalar, subterms
from verify.lemmas.language.typing_rules import MAX_EXPONENT

Value: TypeAlias = Any
"""An `Element` of the algebra, an `Element` of R1, or an `Operator`."""
Compute: TypeAlias = Callable[[Term, list[Value], Algebra, Domain], Value]

SCALARS = algebra("R1")
FUNCTIONS = {"sqrt": SQRT, "abs": ABS, "exp": EXP, "log": LOG, "pos": POS}
_FEW = 8


def as_scalar(domain: Domain, value: Any) -> Element:
    """A scalar of the domain, or an array of them, as a value."""
    return Element(SCALARS, domain, domain.column(value))


def evaluate(
    program: Iterable[Term],
    space: Algebra,
    domain: Domain,
    point: Mapping[Term, Value],
    operation: Compute | None = None,
) -> dict[Term, Value]:
    """The value of each term that has one, given in `subterms` order (as `claim.program`).

    `point` holds the variables, and may hold other terms that are already known. `operation`
    stands in for `compute`.
    """
    values, step = dict(point), operation or compute

    def extend(terms: Iterable[Term]) -> None:
        for term in terms:
            if term in values or term.sort is Sort.RELATION or loose_indices(term):
                continue
            if term.op in FOLDS:
                values[term] = folded(term, values, coordinates)
                continue
            args = [values[arg] for arg in term.args]
            if term.op in ("eig", "lmin", "lmax") and not is_diagonal(args[0]):
                extend([spectrum := scalar("spectrum", term.args[0])])  # Found once for them all.
                args[0] = values[spectrum]
            values[term] = step(term, args, space, domain)

    def coordinates(term: Term) -> Array:
        extend(subterms([term]))
        return values[term].coords

    extend(program)
    return values


def folded(term: Term, values: Mapping[Term, Value], part: Callable[[Term], Array]) -> Element:
    """A sum or a product over the integers between its bounds, which may differ within a batch."""
    low, high = (values[bound] for bound in term.args[2:])
    domain = low.domain
    with domain.working():
        first, last, near, places = _limits(low, high)
        if not (near.any() if domain.dtype is float else near.all()):
            raise UncomputableError(f"the bounds of {term.op} are past the limit of {MAX_TERMS}")
        neutral = domain.array([int(term.op == "prod")])
        total = np.where(near, neutral, math.nan)
        if domain.dtype is float and len(places) > _FEW and (whole := at_every_place(term)):
            column = _before_batch(places, [low, *(values[v] for v in term.variables)])
            terms = np.where((first <= column) & (column <= last), part(whole), neutral)
            return low.like(total * terms.prod(0) if term.op == "prod" else total + terms.sum(0))
        for place in places:
            inside = (first <= place) & (place <= last)
            try:
                own = np.where(inside, part(instance(term, place)), neutral)
            except UndefinedError:
                if inside.all() or domain.dtype is not float:
                    raise
                own = np.where(inside, math.nan, neutral)
            total = total * own if term.op == "prod" else total + own
    return low.like(total)


def _limits(low: Element, high: Element) -> tuple[Array, Array, Array, range]:
    """The first and the last index, whether they are within the limit, and all between those."""
    first, last = np.broadcast_arrays(ceiling(low), -ceiling(-high))
    near = (abs(first) <= MAX_TERMS) & (abs(last) <= MAX_TERMS)
    ends = first[near].min(initial=MAX_TERMS), last[near].max(initial=-MAX_TERMS)
    return first, last, near, range(int(ends[0]), int(ends[1]) + 1)


def _before_batch(places: range, others: list[Value]) -> Array:
    axes = max(x.coords.ndim if isinstance(x, Element) else x.matrix.ndim - 1 for x in others)
    return np.array(places, float).reshape(-1, *[1] * axes)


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
            case "perp", [projector]:
                return Operator.identity(space, domain) - projector
            case "spectrum", [x]:
                values = _checked(x).eigenvalues()
                return Element(algebra(f"R{values.shape[-1]}"), domain, values)
            case "places", [low, high, *_]:
                return low.like(_before_batch(_limits(low, high)[3], args))
            case "round", [a]:
                return a.like(_whole(domain, a.coords))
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


def eigenvalue_place(index: Element, space: Algebra) -> int:
    """The place, counted from 0, of the eigenvalue that `eig` asks for."""
    domain, value = index.domain, index.coords.flat[0]
    slack = domain.epsilon * 1024 if domain.approximate else 0
    for place in range(space.rank):
        if abs(value - (place + 1)) <= slack:
            return place
    raise UndefinedError(f"{space} has no eigenvalue of that number")


def rounded_rank(x: Element, size: Array) -> Any:
    """Eigenvalues that rounding may have made, in a term of this size, count as zero."""
    domain, values = x.domain, x.eigenvalues()
    noise = size * domain.scalar(2) ** -(domain.bits * 3 // 4)
    counts = (abs(values) > domain.settle(noise)).sum(axis=-1, keepdims=True)
    return (domain.array(counts) + values[..., :1] * 0).take(0, axis=-1)


def is_diagonal(value: Value) -> bool:
    return isinstance(value, Element) and isinstance(value.algebra, Orthant)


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
        case "rank", [x]:
            return _rank(x)
        case "eig", [x, index]:
            return _eigenvalue(x, index)
    return _checked(args[0]).eigenvalues().take({"lmax": 0, "lmin": -1}[term.op], axis=-1)


def _eigenvalue(x: Element, index: Element) -> Any:
    if index.coords.size == 1:
        return x.eigenvalues().take(eigenvalue_place(index, x.algebra), axis=-1)
    places = index.to(FLOAT64).coords  # A batch is only ever a hint.
    nearest = np.clip(np.round(np.nan_to_num(places)), 1, x.algebra.rank)
    exists = abs(places - nearest) <= nearest * 1e-12
    if index.domain.dtype is not float and not exists.all():
        raise UndefinedError(f"{x.algebra} has no eigenvalue of that number")
    axes = max(places.ndim, x.coords.ndim)
    spectrum, at = (a[(None,) * (axes - a.ndim)] for a in (x.eigenvalues(), nearest.astype(int)))
    chosen = np.take_along_axis(spectrum, at - 1, axis=-1)
    return (chosen if exists.all() else np.where(exists, chosen, np.nan)).take(0, axis=-1)


def _rank(x: Element) -> Any:
    domain = x.domain
    if domain.approximate:
        return rounded_rank(x, abs(x.eigenvalues()).max(axis=-1, keepdims=True))
    if x.coords.ndim > 1:
        raise domain.cannot("find the ranks of a batch")
    if domain == QQ and not is_diagonal(x):
        coefficients = characteristic_polynomial(x.algebra, x.coords).coeffs()
        return domain.scalar(x.algebra.rank - next(k for k, c in enumerate(coefficients) if c != 0))
    signs = [domain.sign(value) for value in x.eigenvalues()]
    if None in signs:
        raise domain.cannot("tell an eigenvalue from zero")
    return domain.scalar(len(signs) - signs.count(0))


def _whole(domain: Domain, values: Array) -> Array:
    """The nearest integers."""
    if domain.dtype is float:
        return np.round(values)
    return domain.map(lambda value: domain.scalar(domain.to_rational(value).round()), values)


def ceiling(bound: Element) -> Array:
    """As floats, which may be infinite. What rounding left just above an integer is on it."""
    if bound.domain.dtype is float:
        return np.ceil(bound.coords - 1e-9)
    slack = bound.domain.to_rational(bound.domain.epsilon) * 1024
    ceilings = [(number - slack).ceil() for number in bound.to(QQ).coords.flat]
    return np.reshape(
        [int(n) if abs(n) < 2**53 else math.nan for n in ceilings], bound.coords.shape
    )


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
