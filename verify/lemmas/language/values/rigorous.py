"""Terms and relations at one exact point, with no room for error.

A value stays exact while it is rational and becomes a ball otherwise; on request it also stays
exact while it is algebraic of a low degree. Every term that gets a value is certainly defined, and
a relation is True, False, or None when balls cannot tell.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import pairwise

from flint import fmpq, fmpq_mat, fmpq_poly

from algebras import Algebra, Balls, Element, Operator, UncomputableError, UndefinedError, commute
from algebras.domains.algebraics import AA
from algebras.domains.flint_matrices import pack
from algebras.domains.rationals import QQ
from algebras.exact_spectrum import characteristic_polynomial
from algebras.families.orthant import Orthant
from verify.lemmas.language.indices import FOLDS, MAX_TERMS, instance, valued
from verify.lemmas.language.lowering import lowered
from verify.lemmas.language.terms import (
    ONE,
    RANK,
    ZERO,
    Sort,
    Term,
    call,
    element,
    is_zero,
    relation,
    scalar,
    subterms,
)
from verify.lemmas.language.values.evaluation import (
    FUNCTIONS,
    Value,
    as_scalar,
    compute,
    eigenvalue_place,
    fixed_number,
    is_diagonal,
)
from verify.lemmas.language.values.formal import vanishing

Truth = bool | None


class RigorousPoint:
    """`value` and `truth` raise `UndefinedError`, or `UncomputableError` if more bits may help."""

    def __init__(
        self, space: Algebra, point: Mapping[Term, Value], bits: int, *, algebraic: bool = False
    ) -> None:
        self.space = space
        self.algebraic = algebraic
        self.balls = Balls(bits=bits)
        self._values = dict(point)

    def value(self, term: Term) -> Value:
        root = lowered(term)
        if root not in self._values:
            for part in valued(subterms([root])):
                if part not in self._values:
                    self._values[part] = self._compute(part)
        return self._values[root]

    def truth(self, statement: Term) -> Truth:
        match statement.op, lowered(statement).args:
            case "and", parts:
                return all_of([self.truth(part) for part in parts])
            case "or", parts:
                return _denied(all_of([_denied(self.truth(part)) for part in parts]))
            case "not", [denied]:
                return _denied(self.truth(denied))
            case "in_subspace", [x, subspace]:
                return self._equal(element("apply", subspace, x), x)
            case "index", [k, low, high]:
                ends = (self.truth(relation("<=", *pair)) for pair in ((low, k), (k, high)))
                return all_of([self._is_integer(k), *ends])
            case "iff", sides:
                left, right = map(self.truth, sides)
                return None if left is None or right is None else left == right
            case "in_cone" | "in_interior", [x]:
                return self._at_least(x, strictly=statement.op == "in_interior")
            case "==" | "!=", [a, b]:
                equal = self._equal(a, b)
                return equal if statement.op == "==" else _denied(equal)
            case "<=" | "<" | ">=" | ">", [a, b]:
                low, high = (a, b) if "<" in statement.op else (b, a)
                strictly = "=" not in statement.op
                if self._equal(low, high):
                    return not strictly
                return self._at_least(high if is_zero(low) else high - low, strictly=strictly)
            case "commute", [x, y]:
                pair = self._alike([self.value(x), self.value(y)])
                try:
                    return x is y or isinstance(self.space, Orthant) or commute(*pair)
                except UncomputableError:
                    return None
            case "neighbourhood", [x, s, gamma]:
                return self._in_neighbourhood(x, s, gamma)
        raise AssertionError(f"{statement.op} is not a relation")

    def places(self, fold: Term) -> range:
        """The integers that the index of a sum or a product runs over."""
        first, last = self._ceiling(fold.args[2]), -self._ceiling(-fold.args[3])
        if max(abs(first), abs(last)) > MAX_TERMS:
            raise UncomputableError(f"the bounds of {fold.op} are past the limit of {MAX_TERMS}")
        return range(first, last + 1)

    def _ceiling(self, term: Term) -> int:
        value = self.value(term)
        if value.domain == QQ:
            return int(value.coords[0].ceil())
        with self.balls.working():
            ceiling = value.to(self.balls).coords[0].ceil().unique_fmpz()
        if ceiling is None:
            raise self.balls.cannot("tell where a sum or a product ends")
        return int(ceiling)

    def _compute(self, term: Term) -> Value:
        if term.op in FOLDS:
            total = self.value(ZERO if term.op == "sum" else ONE)
            step = ZERO + ZERO if term.op == "sum" else ONE * ONE
            for place in self.places(term):
                total = self._operate(step, [total, self.value(instance(term, place))])
            return total
        self._require_defined(term)
        return self._operate(term, [self._values[arg] for arg in term.args])

    def _operate(self, term: Term, args: list[Value]) -> Value:
        if all(arg.domain == QQ for arg in args):
            with suppress(UncomputableError):
                return self._exact(term, args)
        if self.algebraic and all(arg.domain.exact for arg in args):
            with suppress(UncomputableError):
                return plainest(compute(term, [arg.to(AA) for arg in args], self.space, AA))
        result = compute(term, [arg.to(self.balls) for arg in args], self.space, self.balls)
        if not all(entry.is_finite() for entry in entries(result).flat):
            raise self.balls.cannot("bound a term")
        return result.to(QQ) if term.op == "rank" else result

    def _exact(self, term: Term, args: list[Value]) -> Value:
        if term.op in ("lmin", "lmax", "eig") and not is_diagonal(args[0]):
            polynomial = _characteristic(args[0])
            places = {"lmax": 0, "lmin": polynomial.degree() - 1}
            index = places[term.op] if term.op in places else eigenvalue_place(args[1], self.space)
            return as_scalar(QQ, _rational_root(polynomial, index))
        if term.op in ("abs", "pos") and self._at_least(term.args[0], strictly=False):
            return args[0]
        return compute(term, args, self.space, QQ)

    def _require_defined(self, term: Term) -> None:
        """Settle the conditions that ball kernels take on trust."""
        least_sign = -1
        if term.op in FUNCTIONS:
            least_sign = FUNCTIONS[term.op].least_sign
        elif term.op in ("nt", "cond"):
            least_sign = 1
        elif term.op == "pow":
            exponent = fixed_number(term.args[1], self.space)
            if exponent is not None and exponent.denominator == 1:
                return
            least_sign = int(exponent is None or exponent < 0)
        elif term.op == "eig" and self._is_integer(term.args[1]) is None:
            raise self.balls.cannot("tell whether the number of an eigenvalue is an integer")
        elif term.op not in ("lmin", "lmax"):
            return
        for argument in term.args[: 2 if term.op == "nt" else 1]:
            self._require_self_adjoint(argument)
            if least_sign >= 0:
                inside = self._at_least(argument, strictly=least_sign > 0)
                if inside is None:
                    raise self.balls.cannot(f"tell whether {term.op} is defined here")
                if not inside:
                    wanted = "positive" if least_sign else "non-negative"
                    raise UndefinedError(f"{term.op} needs a {wanted} argument")

    def _require_self_adjoint(self, term: Term) -> None:
        if term.sort is not Sort.OPERATOR or self._plainly_self_adjoint(term):
            return
        value = self.value(term)
        vanishes = _vanishes(value - value.adjoint())
        if vanishes is None:
            raise self.balls.cannot("tell whether an operator is self-adjoint")
        if not vanishes:
            raise UndefinedError("an operator is not self-adjoint")

    def _plainly_self_adjoint(self, term: Term) -> bool:
        factors = [arg for arg in term.args if arg.sort is Sort.OPERATOR]
        if term.op == "mul" and len(factors) == 2:
            chain = _factors(term)
            return chain == chain[::-1] and all(map(self._plainly_self_adjoint, chain))
        return all(map(self._plainly_self_adjoint, factors))

    def _at_least(self, term: Term, *, strictly: bool) -> Truth:
        """Whether the least eigenvalue is ≥ 0, or > 0."""
        self._require_self_adjoint(term)
        value = self.value(term)
        if value.domain == QQ and isinstance(value, Element):
            return value.in_cone(interior=strictly)
        if value.domain == QQ:
            above, equal = _count_roots(_characteristic(value), fmpq(0))
            return above + (0 if strictly else equal) == self.space.dim
        try:
            least = value.eigenvalues()[-1]
        except UncomputableError:
            least = value.to(self.balls).eigenvalues()[-1]
        if least > 0 if strictly else least >= 0:
            return True
        if least <= 0 if strictly else least < 0:
            return False
        if strictly:
            return False if any(vanishing(term, self.value)) else None
        return True if self._plainly_non_negative(term) else None

    def _plainly_non_negative(self, term: Term) -> bool:
        """Balls cannot see the boundary of K, but the shape of a term may."""
        match term.op, term.args:
            case "sqrt" | "abs" | "pos" | "exp" | "norm" | "norm2", _:
                return True
            case "pow", [_, exponent] if term.sort is not Sort.OPERATOR:
                power = fixed_number(exponent, self.space)
                return power is None or power.denominator > 1 or power.numerator % 2 == 0
            case "quad", [_, y]:
                return bool(self._at_least(y, strictly=False))
            case "add", parts if term.sort is not Sort.OPERATOR:
                return all(self._at_least(part, strictly=False) for part in parts)
        return False

    def _equal(self, a: Term, b: Term) -> Truth:
        self.value(a), self.value(b)
        equal = a is b or _vanishes(self.value(a - b))
        return True if equal is None and all(vanishing(a - b, self.value)) else equal

    def _is_integer(self, term: Term) -> Truth:
        value = self.value(term)
        number = value.coords[0]
        if value.domain.exact:
            return isinstance(number, fmpq) and number.q == 1
        return None if number.contains_integer() else False

    def _in_neighbourhood(self, x: Term, s: Term, gamma: Term) -> Truth:
        """For x in int K, λmin(Q(√x)s) ≥ t exactly when s − t·x⁻¹ is in K."""
        interior = all_of(self._at_least(t, strictly=True) for t in (x, s, gamma, ONE - gamma))
        if not interior:
            return interior
        floor = (ONE - gamma) * scalar("inner", x, s) / RANK
        return self._at_least(s - floor * call("inv", x), strictly=False)

    def _alike(self, values: list[Value]) -> list[Value]:
        if all(value.domain == QQ for value in values):
            return values
        exact = self.algebraic and all(value.domain.exact for value in values)
        return [value.to(AA if exact else self.balls) for value in values]


def all_of(truths: Iterable[Truth]) -> Truth:
    found = set(truths)
    return False if False in found else None if None in found else True


def entries(value: Value) -> Value:
    return value.matrix if isinstance(value, Operator) else value.coords


def plainest(value: Value) -> Value:
    """Over ℚ, if an exact value lies there."""
    return value.to(QQ) if all(isinstance(x, fmpq) for x in entries(value).flat) else value


def _denied(truth: Truth) -> Truth:
    return None if truth is None else not truth


def _vanishes(value: Value) -> Truth:
    signs = [value.domain.sign(entry) for entry in entries(value).flat]
    return all_of(None if sign is None else sign == 0 for sign in signs)


def _factors(term: Term) -> list[Term]:
    if term.op == "mul" and all(arg.sort is Sort.OPERATOR for arg in term.args):
        return [factor for arg in term.args for factor in _factors(arg)]
    return [term]


def _characteristic(value: Value) -> fmpq_poly:
    if isinstance(value, Operator):
        return pack(fmpq_mat, value.matrix).charpoly()
    return characteristic_polynomial(value.algebra, value.coords)


def _count_roots(polynomial: fmpq_poly, at: fmpq) -> tuple[int, int]:
    """The roots above a point and on it. Descartes' rule is exact, as all roots are real."""
    coefficients = polynomial(fmpq_poly([at, 1])).coeffs()
    signs = [coefficient > 0 for coefficient in coefficients if coefficient != 0]
    on_it = next(k for k, coefficient in enumerate(coefficients) if coefficient != 0)
    return sum(a != b for a, b in pairwise(signs)), on_it


def _rational_root(polynomial: fmpq_poly, index: int) -> fmpq:
    """Root number `index` from the top, if that one is rational."""
    for root, _ in polynomial.roots():
        above, equal = _count_roots(polynomial, root)
        if above <= index < above + equal:
            return root
    raise UncomputableError("an eigenvalue is irrational")
