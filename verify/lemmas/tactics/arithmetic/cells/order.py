"""The order in which variables get values. They are eliminated in the reverse order."""

from collections.abc import Sequence
from random import Random

from verify.lemmas.tactics.arithmetic.facts import Fact
from verify.lemmas.tactics.arithmetic.formulas import Literal

# The degree of a polynomial in each of its variables.
Shape = dict[int, int]


def variable_order(facts: Sequence[Fact], attempt: int) -> list[int]:
    """Last come the variables that equations give, and before them those of low degree.

    Attempts after the first blur the comparison, each in its own way.
    """
    random = Random(attempt)
    equations: list[Shape] = []
    shapes_with: dict[int, list[Shape]] = {}
    entangled: dict[int, int] = {}
    for fact in facts:
        for part in fact.claim.literals():
            shape = dict(part.degrees)
            if part.equation and isinstance(fact.claim, Literal):
                equations.append(shape)
            for x in shape:
                shapes_with.setdefault(x, []).append(shape)
            for _, monomial in part.terms:
                for x, _ in monomial:
                    entangled[x] = entangled.get(x, 0) + len(monomial) - 1
    blur = {x: random.uniform(1, 1 + min(attempt, 4)) for x in sorted(shapes_with)}

    def weight(x: int) -> float:
        return (entangled[x] + sum(len(shape) for shape in shapes_with[x])) * blur[x]

    # A root or an inverse is numbered after its argument, so an equation defines its last variable.
    as_defined = attempt % 2 == 1
    equations.sort(
        key=lambda shape: max(shape) if as_defined else sum(e == 1 for e in shape.values())
    )
    solved = []
    for equation in equations:
        if linear := [x for x, e in equation.items() if e == 1]:
            x = max(equation)
            if not (as_defined and x in linear):
                x = min(linear, key=lambda x: (weight(x), -x))
            solved.append(x)
            del equation[x]
            _substitute(shapes_with, x, equation)
            equation.clear()

    def difficulty(x: int) -> tuple[float, float, int]:
        degree = max(shape.get(x, 0) for shape in shapes_with[x])
        return degree * (blur[x] if attempt % 3 == 2 else 1), weight(x), -x

    return sorted(shapes_with, key=difficulty, reverse=True) + solved[::-1]


def _substitute(shapes_with: dict[int, list[Shape]], x: int, value: Shape) -> None:
    for shape in shapes_with.pop(x):
        if power := shape.pop(x, 0):
            for y, e in value.items():
                if y not in shape:
                    shapes_with[y].append(shape)
                shape[y] = max(shape.get(y, 0), e * power)
