"""Route 3: in a shared frame, elements and operators are scalars with indices.

An element has a value at each index i. An operator has one on each Peirce space (i, j) that is
not empty, and (i, i) never is. An extreme is attained at some place, which is named here, and it
bounds the value at every other place that was named.
"""

from fractions import Fraction
from itertools import count

from verify.lemmas.kernel.arithmetic import Arithmetic, Formula
from verify.lemmas.kernel.frames import Family
from verify.lemmas.kernel.scope import OutOfReach, because
from verify.lemmas.language.terms import Sort, Term

_MAX_EXTREMES = 12
_Place = tuple[int, int]


def add_eigenvalue_constraints(arithmetic: Arithmetic) -> bool:
    """Relate the extremes that share a frame. False if there was nothing to relate."""
    frames = arithmetic.frames
    extremes = {key: frames.family(key[0]) for key in arithmetic.extremes}
    families = list(dict.fromkeys(extremes.values()))
    widest = [f for f in families if frames.commute(f) and not any(f < g for g in families)]
    indices, before = count(), len(arithmetic.constraints)
    for family in widest:
        members = [key for key, own in extremes.items() if own <= family][:_MAX_EXTREMES]
        if any(term not in family for term, _ in members):
            _Frame(arithmetic, family).relate(members, indices)
    return len(arithmetic.constraints) > before


class _Frame:
    def __init__(self, arithmetic: Arithmetic, family: Family) -> None:
        self.arithmetic, self.family = arithmetic, family
        self._values: dict[tuple[Term, _Place], Formula] = {}

    def relate(self, members: list[tuple[Term, str]], indices: "count[int]") -> None:
        arithmetic = self.arithmetic
        of_elements = all(generator.sort is Sort.ELEMENT for generator in self.family)
        two_indices = of_elements and any(term.sort is Sort.OPERATOR for term, _ in members)
        reason = because("Peirce reduction", "spectral-theorem")
        reason += because("", *(["peirce"] if two_indices else []))
        reason += because("", *(["common-frame"] if len(self.family) > 1 else []))
        places: dict[_Place, None] = {}
        for term, side in members:
            i = next(indices)
            j = next(indices) if two_indices and term.sort is Sort.OPERATOR else i
            places |= dict.fromkeys([(i, j), (i, i), (j, j)])
            arithmetic.require(arithmetic.extremes[term, side] == self.at(term, (i, j)), reason)
        for term, side in members:
            extreme = arithmetic.extremes[term, side]
            for place in places:
                if term.sort is Sort.OPERATOR or place[0] == place[1]:
                    value = self.at(term, place)
                    bound = extreme <= value if side == "lmin" else extreme >= value
                    arithmetic.require(bound, reason)

    def at(self, term: Term, place: _Place) -> Formula:
        if (term, place) not in self._values:
            self._values[term, place] = self._at(term, place)
        return self._values[term, place]

    def _at(self, term: Term, place: _Place) -> Formula:
        arithmetic = self.arithmetic
        if term.sort is Sort.SCALAR:
            return arithmetic.real(term)
        if term in self.family:
            return arithmetic.unknown((term, place))
        if term.op in ("L", "Q"):
            left, right = ([self.at(arg, (k, k)) for arg in term.args] for k in place)
            if term.op == "L":
                return left[0] if place[0] == place[1] else (left[0] + right[0]) / 2
            if len(term.args) == 1:
                return left[0] * right[0]
            return (left[0] * right[1] + left[1] * right[0]) / 2
        args = [self.at(arg, place) for arg in term.args]
        match term.op, args:
            case "e" | "I", _:
                return arithmetic.number(1)
            case "quad", [x, y]:
                return x * x * y
            case "triple", [x, z, y]:
                return x * z * y
            case "lyap", [x, w]:
                return w * arithmetic.power(x, Fraction(-1))
            case "nt", [x, s]:
                return arithmetic.power(x * arithmetic.power(s, Fraction(-1)), Fraction(1, 2))
        value = arithmetic.elementary(term, args)
        if value is None:
            raise OutOfReach(f"{term.op} has no value at an index")
        return value
