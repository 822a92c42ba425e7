"""Symbols that papers use in more ways than one, and brackets that may have been meant."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from lark import Token

from verify.lemmas.language.claim import Claim
from verify.lemmas.language.doubts.typed import (
    NOTHING,
    Reading,
    Suspicion,
    Tokens,
    Typed,
    bracketed,
    made,
    replacing,
    windows,
)
from verify.lemmas.language.notation.expressions import INNER
from verify.lemmas.language.notation.relations import conjunction
from verify.lemmas.language.terms import (
    ONE,
    RANK,
    ZERO,
    E,
    Term,
    call,
    conjuncts,
    constant,
    element,
    operator,
    rebuilt,
    relation,
    scalar,
    subterms,
)

_EULER = call("exp", ONE)


def dots(typed: Typed) -> Iterator[Suspicion]:
    for dot in INNER:
        if dot in typed.tokens:
            words = f"{dot} is read as the Jordan product, not as the inner product"
            yield Suspicion(
                words, [Reading(_retyping(lambda _, t, __, d=dot: t == d, "TIMES", INNER[dot]))]
            )


def euler(typed: Typed) -> Iterator[Suspicion]:
    """An equation such as `e^2 == e` is about the identity."""
    is_equation = bool(typed.claim and all(c.op == "==" for c in typed.claim.conclusions))
    powers = _terms(typed, _is_power_of_e)
    if is_equation and all(constant(power.args[1]) is not None for power in powers):
        return
    if typed.claim and any(
        p in subterms([h]) for h in typed.claim.hypotheses if not h.variables for p in powers
    ):
        return  # There e may stand for an idempotent.
    is_raised = any(token == "e" and after == "^" for _, token, after in windows(typed.tokens))
    if is_raised and (powers or not typed.claim):
        raised = replacing(lambda _, t, after: "{exp(1)}" if t == "e" and after == "^" else None)
        everywhere = replacing(lambda _, t, __: "{exp(1)}" if t == "e" else None)
        as_exp = _rewriting(lambda t: call("exp", t.args[1]) if _is_power(t, _EULER) else t)
        times_e = _rewriting(lambda t: call("exp", t.args[1]) * E if _is_power_of_e(t) else t)
        readings = [Reading(raised, finish=as_exp), Reading(everywhere, finish=as_exp)]
        words = "the e under a power is read as the identity, not as Euler's number"
        yield Suspicion(words, [*readings, Reading(finish=times_e)], powers)


def _is_power(term: Term, base: Term) -> bool:
    return term.op == "pow" and term.args[0] is base


def _is_power_of_e(term: Term) -> bool:
    return _is_power(term, E)


def loose_iff(typed: Typed) -> Iterator[Suspicion]:
    if "iff" in typed.tokens:
        words = (
            "iff is read as joining the two relations beside it, not all that stands on its sides"
        )
        yield Suspicion(words, [Reading(_loosened)])


def _loosened(found: Tokens) -> Tokens:
    for place in reversed([k for k, token in enumerate(found) if token.type == "_IFF"]):
        place = next(k for k in range(place, len(found)) if found[k].type == "_IFF")
        start, end = _reach(found, place, -1), _reach(found, place, 1)
        if start is not None and end is not None:
            found = bracketed(bracketed(found, place + 1, end + 1), start, place)
    return found


def _reach(found: Tokens, place: int, step: int) -> int | None:
    """The last token on this side of an iff, or None if another iff comes first."""
    depth = 0
    while 0 <= (place := place + step) < len(found):
        token = found[place]
        depth += step * ((token.type == "OPEN") - (token.type == "CLOSE"))
        if depth < 0 or (not depth and (token.type in ("_IMPLIES", "_DEFINES"))):
            break
        if not depth and token == "," and not _follows_bare_name(found, place):
            break
        if not depth and token.type == "_IFF":
            return None
    return place - step


def _follows_bare_name(found: Tokens, comma: int) -> bool:
    before = found[comma - 2] if comma > 1 else NOTHING
    return before.type in ("NOTHING", "SEPARATOR", "_IMPLIES", "_IFF")


def split_exponents(typed: Typed) -> Iterator[Suspicion]:
    """`x^3/2` and `det(x)^1/r`, but not `x^2/2`."""
    if places := _split_exponents(typed.tokens):
        top, _, bottom = typed.tokens[places[0] : places[0] + 3]
        words = f"^{top}/{bottom} is read as a quotient of the power, not as ^({top}/{bottom})"
        marks = _terms(typed, lambda term: term.op == "div" and term.args[0].op == "pow")
        yield Suspicion(words, [Reading(_whole_exponents)], frozenset(m.args[0] for m in marks))


def _split_exponents(found: Tokens) -> list[int]:
    return [
        k + 1
        for k in range(len(found) - 3)
        if found[k] == "^" and found[k + 2] == "/" and found[k + 3].type in ("NAME", "NUMBER")
        if found[k + 1] == "1" or "".join(found[k + 1 : k + 4]) in ("3/2", "5/2", "2/3")
    ]


def _whole_exponents(found: Tokens) -> Tokens:
    for place in reversed(_split_exponents(found)):
        found = bracketed(found, place, place + 3)
    return found


def iterates(typed: Typed) -> Iterator[Suspicion]:
    """The x⁰ and x¹ of a hypothesis, where nobody would write such a power."""
    given = subterms(typed.claim.hypotheses if typed.claim else ())
    powers = [t for t in given if t.op == "pow" and t.args[0].op == "var"]
    marks = frozenset(power for power in powers if power.args[1] in (ZERO, ONE))
    names = {power.args[0].value for power in marks}
    indices = ("0", "1", "2")[: 2 + any(power.args[1] is ONE for power in marks)]

    def numbered(found: Tokens) -> Tokens:
        if not any(re.search(rf"{name} \^ (\{{ )?[01] (?!/)", " ".join(found)) for name in names):
            return found
        for k in reversed([k for k, token in enumerate(found[:-2]) if token in names]):
            is_braced = found[k + 2 : k + 5 : 2] == ["{", "}"]
            index, end = found[k + 2 + is_braced], k + 3 + 2 * is_braced
            is_power = found[k + 1] == "^" and index in indices
            if is_power and found[end : end + 1] != ["/"]:
                found = [*found[:k], *made(f"{found[k]}_{index}", index), *found[end:]]
        return found

    if marks:
        words = f"a superscript of {min(names)} is read as a power, not as the number of an iterate"
        yield Suspicion(words, [Reading(numbered)], marks)


def raised_images(typed: Typed) -> Iterator[Suspicion]:
    """`Q(x)(Q(x)(s))^-1`, as in the formula for the NT point."""
    if _raised_arguments(typed.tokens):
        words = "a power after Q(x)(…) is read as that of the image, not of the argument"
        marks = _terms(typed, lambda t: t.op == "apply" and t.args[1].op == "apply")
        yield Suspicion(words, [Reading(_raised_inside)], marks)


def _raised_arguments(found: Tokens) -> list[tuple[int, int]]:
    """From the bracket of each such argument to the end of its exponent."""
    ends, opened = {}, []
    for place, token in enumerate(found):
        if token.type == "OPEN":
            opened.append(place)
        elif token.type == "CLOSE" and opened:
            ends[opened.pop()] = place
    spans = []
    for start, end in sorted(ends.items()):
        applies = found[start - 1] in (")", "}") or found[start - 1].startswith(("Q_", "P_"))
        is_image = start and applies and re.match("[QP](_|$)", found[start + 1])
        if is_image and found[end + 1 : end + 2] == ["^"]:
            last = end + 2 + (found[end + 2 : end + 3] == ["-"])
            spans.append((start, ends.get(last, last) + 1))
    return spans


def _raised_inside(found: Tokens) -> Tokens:
    while spans := _raised_arguments(found):
        found = bracketed(found, *spans[0])
    return found


def shared_bounds(typed: Typed) -> Iterator[Suspicion]:
    """`0 < alpha, beta < 1`."""
    if span := _shared_span(typed.own):
        text = " ".join(typed.own[span[0] : span[1]]).replace(" ,", ",")
        first = typed.own[span[0] + 2]
        marks = _terms(typed, lambda t: t.op in ("<", "<=") and t.args[1].value == first)
        words = f"in {text} each name is read with one bound, not with both"
        yield Suspicion(words, [Reading(_shared)], marks)


def _shared_span(found: Tokens) -> tuple[int, int] | None:
    codes = {"NUMBER": "0", "NAME": "a", "SEPARATOR": ",", "_IMPLIES": "."}
    shape = "".join("<" if t in ("<", "<=", "⪯", "≺") else codes.get(t.type, "?") for t in found)
    for match in re.finditer(r"(?<![^,])0<a(,a)+<[0a](?=[,.])", shape):
        names = found[match.start() + 2 : match.end() - 2 : 2]
        if len(set(names)) == len(names):
            return match.span()
    return None


def _shared(found: Tokens) -> Tokens:
    while span := _shared_span(found):
        start, end = span
        low, high, comma = found[start : start + 2], found[end - 2 : end], found[start + 3]
        chains = [[comma, *low, name, *high] for name in found[start + 2 : end - 2 : 2]]
        found = [*found[:start], *[token for chain in chains for token in chain][1:], *found[end:]]
    return found


def parts(typed: Typed) -> Iterator[Suspicion]:
    """x⁺ and x⁻."""
    if any(token.type == "PART" and token == "neg" for token in typed.tokens):
        edit = _retyping(lambda _, t, __: t.type == "PART" and t == "neg", "PART", "below")
        yield Suspicion("x⁻ is read as pos(-x), which is in K, not as x - pos(x)", [Reading(edit)])
    if re.search(r"[\^_][-+]\s+[-+]|_[-+]\s", typed.source.text):
        words = "the sign after ^ or _ is read as a sign, not as the positive or negative part"
        yield Suspicion(words, [Reading(parts=True)])
    found = typed.own
    starts = [k for k, (before, _, _) in enumerate(windows(found)) if before in ("", ",", "let")]
    updated = [found[k] for k in starts if found[k + 1 : k + 3] in (["pos", "=="], ["pos", ":="])]
    if updated and "=>" in found:
        words = f"{updated[0]}⁺ is read as pos({updated[0]}), not as the next iterate"
        yield Suspicion(words, [Reading(lambda some: _as_iterates(some, updated))])


def _as_iterates(found: Tokens, names: Tokens) -> Tokens:
    edited: Tokens = []
    for before, token, _ in windows(found):
        if token.type == "PART" and token == "pos" and before in names:
            edited[-1:] = made(f"{before}_next", before)
        else:
            edited.append(token)
    return edited


def negations(typed: Typed) -> Iterator[Suspicion]:
    if "not" in typed.undeclared:
        edit = _retyping(lambda _, t, after: t == "not" and after.type == "SIGN", "_NOT", "not")
        words = "the not before a sign is read as a variable, not as a negation"
        yield Suspicion(words, [Reading(edit)], typed.variables(["not"]))


def closed_neighbourhoods(typed: Typed) -> Iterator[Suspicion]:
    """N(0), N(1), and an N(γ) whose γ a hypothesis lets be 0 or 1."""
    if not (claim := typed.claim):
        return
    reached = {
        side
        for bound in claim.hypotheses
        if bound.op in ("<=", ">=", "==")
        for side, end in (bound.args, bound.args[::-1])
        if constant(end) in (0, 1)
    }

    def reaches_an_end(term: Term) -> bool:
        gamma = term.args[2] if term.op == "neighbourhood" else None
        return gamma is not None and (constant(gamma) in (0, 1) or gamma in reached)

    if marks := _terms(typed, reaches_an_end):
        words = (
            "N(γ) is read with 0 < γ < 1 and int K, not as the paper's (3.5), with 0 ≤ γ ≤ 1 and K"
        )
        yield Suspicion(words, [Reading(finish=lambda c: spelled_out(c, marks, "<="))], marks)


def spelled_out(claim: Claim, neighbourhoods: frozenset[Term], order: str) -> Claim:
    """With their definition in place of the neighbourhoods: open for <, closed for <=."""

    def definition(term: Term) -> Term:
        if term.op != "neighbourhood" or term not in neighbourhoods:
            return term
        x, s, gamma = term.args
        inside = [relation("in_interior" if order == "<" else "in_cone", each) for each in (x, s)]
        is_given = {term, relation("in_cone", x), relation("in_interior", x)} & {*claim.hypotheses}
        z = element("apply", operator("Q", call("sqrt", x if is_given else call("abs", x))), s)
        bound = relation(">=", scalar("lmin", z), (ONE - gamma) * scalar("inner", x, s) / RANK)
        width = [relation(order, ZERO, gamma), relation(order, gamma, ONE)]
        if (value := constant(gamma)) is not None:
            width = [] if order == "<=" else [width[value == 1]]
        return conjunction([p for p in [*inside, *width] if p not in claim.hypotheses] + [bound])

    return _rewriting(definition)(claim)


def _terms(typed: Typed, is_wanted: Callable[[Term], bool]) -> frozenset[Term]:
    return frozenset(filter(is_wanted, subterms(typed.claim.roots if typed.claim else ())))


def _retyping(applies: Callable[..., bool], kind: str, value: str) -> Callable[[Tokens], Tokens]:
    return lambda found: [
        Token.new_borrow_pos(kind, value, window[1]) if applies(*window) else window[1]
        for window in windows(found)
    ]


def _rewriting(rule: Callable[[Term], Term]) -> Callable[[Claim], Claim]:
    def each(relations: tuple[Term, ...]) -> tuple[Term, ...]:
        return tuple(part for old in relations for part in conjuncts(rebuilt(old, rule)))

    return lambda claim: replace(
        claim,
        hypotheses=each(claim.hypotheses),
        conclusions=each(claim.conclusions),
        definitions=tuple((name, rebuilt(term, rule)) for name, term in claim.definitions),
    )
