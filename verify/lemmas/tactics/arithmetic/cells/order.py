"""The order in which variables get values. They are eliminated in the reverse order."""

from collections.abc import Sequence
from random import Random

from verify.lemmas.tactics.arithmetic.facts import Fact
from verify.lemmas.tactics.arithmetic.formulas import Literal


def variable_order(facts: Sequence[Fact], attempt: int) -> list[int]:
    """Last come the variables that equations give, and before them those of low degree.

    Attempts after the first blur the comparison, each in its own way.
    """
    random = Random(attempt)
    shapes: list[dict[int, int]] = []
    equations: list[dict[int, int]] = []
    shapes_with: dict[int, list[dict[int, int]]] = {}
    entangled: dict[int, int] = {}
    for fact in facts:
        for part in fact.claim.literals():
            shape = dict(part.degrees)
            shapes.append(shape)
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

    solved = []
    equations.sort(key=lambda shape: (sum(e == 1 for e in shape.values()), -max(shape, default=0)))
    for equation in equations:
        if linear := [x for x, e in equation.items() if e == 1]:
            x = min(linear, key=lambda x: (weight(x), -x))
            solved.append(x)
            del equation[x]
            for shape in shapes_with.pop(x):
                if power := shape.pop(x, 0):
                    for y, e in equation.items():
                        if y not in shape:
                            shapes_with[y].append(shape)
                        shape[y] = max(shape.get(y, 0), e * power)
            equation.clear()

    def difficulty(x: int) -> tuple[float, float, int]:
        degree = max(shape.get(x, 0) for shape in shapes_with[x])
        return degree * (blur[x] if attempt % 3 == 2 else 1), weight(x), -x

    return sorted(shapes_with, key=difficulty, reverse=True) + solved[::-1]
