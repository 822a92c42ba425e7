"""Sparse polynomials with integer coefficients.

Variable k is the k-th prime and a monomial is a product of primes, so that monomials multiply,
divide and hash as integers do, however many variables there are.
"""

from collections.abc import Iterable
from functools import lru_cache
from math import gcd, isqrt

from flint import fmpz_mpoly_ctx

Polynomial = dict[int, int]
Frozen = tuple[tuple[int, int], ...]
ONE: Polynomial = {1: 1}

_primes = [2]
_numbers: dict[int, int] = {}
_variables: list[int] = []


def variable(number: int) -> int:
    """The prime that stands for the caller's variable."""
    while number >= len(_primes):
        limit = 4 * _primes[-1]
        sieve = bytearray([1]) * limit
        for k in range(2, isqrt(limit) + 1):
            sieve[k * k :: k] = bytes(len(range(k * k, limit, k)))
        _primes[:] = [k for k in range(2, limit) if sieve[k]]
    prime = _primes[number]
    if prime not in _numbers:
        _numbers[prime] = number
        _variables.append(prime)
    return prime


def number_of(prime: int) -> int:
    return _numbers[prime]


@lru_cache(maxsize=1 << 17)
def powers(monomial: int) -> Frozen:
    """The variables of a monomial, in order, each with its exponent."""
    found = []
    for prime in _variables:
        if monomial in _numbers:
            found.append((monomial, 1))
            break
        if monomial % prime == 0:
            exponent = 0
            while monomial % prime == 0:
                monomial //= prime
                exponent += 1
            found.append((prime, exponent))
        if monomial == 1:
            break
    return tuple(sorted(found))


@lru_cache(maxsize=1 << 17)
def degree(monomial: int) -> int:
    return sum(exponent for _, exponent in powers(monomial))


def degrees(p: Iterable[int]) -> dict[int, int]:
    """The degree in each variable that occurs."""
    found: dict[int, int] = {}
    for monomial in p:
        for x, exponent in powers(monomial):
            if found.get(x, 0) < exponent:
                found[x] = exponent
    return found


def scaled(p: Polynomial, coefficient: int, monomial: int = 1) -> Polynomial:
    return {m * monomial: c * coefficient for m, c in p.items()}


def add(p: Polynomial, q: Polynomial, coefficient: int = 1) -> Polynomial:
    """p + coefficient·q."""
    total = dict(p)
    for m, c in q.items():
        if value := total.get(m, 0) + c * coefficient:
            total[m] = value
        else:
            total.pop(m, None)
    return total


def multiply(p: Polynomial, q: Polynomial) -> Polynomial:
    if len(q) == 1:
        ((n, d),) = q.items()
        return {m * n: c * d for m, c in p.items()}
    total: Polynomial = {}
    for m, c in p.items():
        for n, d in q.items():
            k = m * n
            total[k] = total.get(k, 0) + c * d
    return {m: c for m, c in total.items() if c}


def product(factors: Iterable[Polynomial]) -> Polynomial:
    total = ONE
    for factor in factors:
        total = multiply(factor, total)
    return total


def content(p: Polynomial) -> int:
    return gcd(*p.values())


def coefficients(p: Polynomial, x: int) -> list[Polynomial]:
    """p as a polynomial in x, from the constant term up."""
    found: list[Polynomial] = [{}]
    for m, c in p.items():
        exponent = 0
        while m % x == 0:
            m //= x
            exponent += 1
        while exponent >= len(found):
            found.append({})
        found[exponent][m] = c
    return found


def derivative(p: Polynomial, x: int) -> Polynomial:
    return {m // x: c * e for m, c in p.items() for y, e in powers(m) if y == x}


@lru_cache(maxsize=1 << 13)
def factors(frozen: Frozen) -> tuple[tuple[Polynomial, int], ...]:
    """The irreducible factors, with multiplicities. Their product is ±p over its content."""
    p = dict(frozen)
    common = gcd(*p)
    found = [({x: 1}, exponent) for x, exponent in powers(common)]
    if len(p) == 1:
        return tuple(found)
    p = {m // common: c for m, c in p.items()}
    highest = degrees(p)
    if any(e == 1 and sum(m % x == 0 for m in p) in (1, len(p) - 1) for x, e in highest.items()):
        # Linear in x, and one of the two coefficients is a monomial.
        unit = content(p)
        return (*found, ({m: c // unit for m, c in p.items()}, 1))
    names = sorted(highest)
    ring = fmpz_mpoly_ctx.get(("x", len(names)), "lex")
    terms = {}
    for m, c in p.items():
        exponents = dict(powers(m))
        terms[tuple(exponents.get(x, 0) for x in names)] = c
    for factor, multiplicity in ring.from_dict(terms).factor()[1]:
        q = {}
        for exponent_list, c in factor.terms():
            m = 1
            for x, e in zip(names, exponent_list, strict=True):
                if e:
                    m *= x ** int(e)
            q[m] = int(c)
        found.append((q, int(multiplicity)))
    return tuple(found)
