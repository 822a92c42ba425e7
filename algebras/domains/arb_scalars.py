"""Scalar functions on Arb numbers, for the two domains that are made of them."""

from typing import Any

from flint import arb, fmpq

from algebras.functions import Function
from algebras.numbers import rational


def enclose(value: Any) -> arb:
    """A ball around a number, at the precision in force."""
    return +value if isinstance(value, arb) else +arb(rational(value))


def midpoint(value: arb) -> fmpq:
    return value.mid().fmpq()


def evaluate(function: Function, value: arb) -> arb:
    """Encloses the function on the part of the ball where it is defined."""
    match function.name:
        case "exp":
            return value.exp()
        case "log":
            return value.log()
        case "abs":
            return value.max(-value)
        case "pos":
            return value.max(arb(0))
    if value > 0 or function.exponent < 0:
        return value.root(function.exponent.denominator) ** function.exponent.numerator
    top = value.upper()
    return arb(0).union(evaluate(function, top)) if top > 0 else arb(0)
