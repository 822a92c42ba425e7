"""A reader of evidence, which shares nothing with what finds it."""

from tests.verify.lemmas.tactics.arithmetic.scalar_text import negate, plus, times


def key(formula):
    kind, body = formula
    if kind in ("and", "or"):
        return kind, tuple(map(key, body))
    unit = body[max(body)] if body else 1
    return kind, frozenset((m, c / (unit if kind == "==" else abs(unit))) for m, c in body.items())


def truth(formula):
    """Of a constant literal; otherwise None."""
    kind, body = formula
    if kind in ("and", "or") or body.keys() - {()}:
        return None
    value = body.get((), 0)
    return {">": value > 0, ">=": value >= 0, "==": value == 0}[kind]


def learnt(formula):
    if formula[0] == "and":
        return set().union(*map(learnt, formula[1]))
    return {key(formula), *["false"] * (truth(formula) is False)}


def is_known(formula, known):
    kinds = (">", ">=", "==") if formula[0] == ">=" else formula[:1]
    return truth(formula) or any(key((kind, formula[1])) in known for kind in kinds)


def total(terms, known):
    result, kinds = {}, set()
    for coefficient, literals, p in terms:
        assert all(is_known(part, known) for part in literals)
        if any(kind == "==" for kind, _ in literals):
            kinds.add("==")
        else:
            assert coefficient > 0
            strict = all(kind == ">" for kind, _ in literals) and list(p) == [()]
            kinds.add(">" if strict else ">=")
            p = times(p, p)
        for _, q in literals:
            p = times(p, q)
        result = plus(result, p, coefficient)
    return ">" if ">" in kinds else ">=" if ">=" in kinds else "==", result


def refutes(steps, known):
    for rule, first, *more in steps:
        if rule == "sum":
            known = known | learnt(total(first, known))
        elif rule == "have":
            assert refutes(more[0], known | learnt(negate(first)))
            known = known | learnt(first)
        elif rule == "cases":
            assert is_known(first, known)
            cases = zip(first[1], more[0], strict=True)
            return all(refutes(inner, known | learnt(case)) for case, inner in cases)
        else:
            return all(is_known(part, known) for part in first)
    return "false" in known


def is_evidence(refutation, premises):
    return refutes(refutation.steps, learnt(("and", [premises[k] for k in refutation.used])))
