"""Names that may stand for something else than a variable of their sort."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import pairwise

from lark import Token

from verify.lemmas.language.claim import Claim
from verify.lemmas.language.doubts.typed import (
    Reading,
    Suspicion,
    Tokens,
    Typed,
    listed,
    made,
    renaming,
    replacing,
    windows,
)
from verify.lemmas.language.names import canonical, is_greek
from verify.lemmas.language.notation.expressions import INNER
from verify.lemmas.language.notation.functions import ALIASES, eigenvalue_index
from verify.lemmas.language.notation.symbols import VARIANTS
from verify.lemmas.language.terms import ONE, RANK, ZERO, Sort, number, relation
from verify.lemmas.language.typing_rules import named

_MAX_LETTERS = 24
_FUNCTION_PREFIX = re.compile(r"([QLP])_?(.+)|(tr|trace|det|log|ln|exp|sqrt|inv)(.+)")
_SURELY_SCALAR = re.compile(r"(t|k|m|i|j|eps|lam|lamda|tol|var[a-z]{3,})([0-9_'].*)?")
_SURELY_ELEMENT = re.compile(r"[dΔδ]?[xyzsuvwXYZSUVW].*|T")
_SAME_LOOK = str.maketrans("αβεζηικμνορτυχ", "abezhikmnoptyx")
_SHORT = {"eps": "epsilon", "lam": "lambda", "lamda": "lambda", **VARIANTS}


def glued_names(typed: Typed) -> Iterator[Suspicion]:
    """`μe`, `xs`, `Q_x`."""
    texts = {name: text for name in typed.undeclared if (text := _taken_apart(name, typed))}
    if texts:
        verb = "is read as one variable" if len(texts) == 1 else "are read as variables"
        words = f"{listed(list(texts))} {verb}, not as {listed(list(texts.values()))}"
        each = [Reading(renaming({name: text})) for name, text in texts.items()]
        yield Suspicion(words, [Reading(renaming(texts)), *each], typed.variables(list(texts)))


def _taken_apart(name: str, typed: Typed) -> str | None:
    known = typed.names.keys() - {canonical(name)}
    if len(name) > _MAX_LETTERS or eigenvalue_index(name) or canonical(name) in ALIASES:
        return None
    if call := _FUNCTION_PREFIX.fullmatch(name):
        argument = call[2] or call[4]
        if canonical(argument) in known or re.fullmatch(r"[QLP]_[a-z]", name):
            return f"{call[1] or call[3]}({argument})"
    if (name[0] == "d" or name[-1] == "2") and _is_introduced(name, typed):
        return None
    stem = name.removesuffix("2")
    if canonical(stem) in known and not {canonical(stem + digit) for digit in "013"} & known:
        return f"{stem}^2"
    if re.fullmatch("[A-Za-z]{2}", name) and name[::-1] in known:
        return "*".join(name)
    pieces = _pieces(name, set(known), after_greek=False)
    if not pieces or len(pieces) == 1 or _is_one_word(name):
        return None
    if sum(piece != "r" and not is_greek(piece) for piece in pieces) < 3:
        return "*".join(pieces)
    if len(pieces) == 3 and pieces[0] == pieces[2]:
        return f"Q({pieces[0]})({pieces[1]})"
    return reduce(lambda left, right: f"({left})*{right}", pieces[2:], "*".join(pieces[:2]))


def _is_introduced(name: str, typed: Typed) -> bool:
    """Whether a hypothesis says which set it is in."""
    hypotheses = typed.claim.hypotheses if typed.claim else ()
    return any(h.op.startswith("in_") and h.args[0].value == name for h in hypotheses)


def _is_one_word(name: str) -> bool:
    """beta is not b*eta."""
    return len(re.split(r"[0-9_']", canonical(name))[0]) == 1 and len(canonical(name)) < len(name)


def _pieces(
    text: str, known: set[str], *, after_greek: bool, whole: bool = True
) -> list[str] | None:
    """The factors of a name: other names of the claim, small Greek letters, r, and a last e."""
    if not text:
        return []
    for cut in range(len(text) - whole, 0, -1):
        piece, rest = text[:cut], text[cut:]
        key = canonical(piece)
        is_letter = bool(re.fullmatch(r"[α-γε-ω]([0-9]+|_\w)?", key))
        fits = (
            key in known
            or is_letter
            or (piece == "e" and not rest)
            or (piece == "r" and (after_greek or rest == "e" or is_greek(rest)))
            or (after_greek and not rest and bool(re.fullmatch(r"[dΔ]?[A-Za-z]", piece)))
        )
        is_glyph = is_letter and not piece.isascii()
        if fits and (tail := _pieces(rest, known, after_greek=is_glyph, whole=False)) is not None:
            return [piece, *tail]
    return None


def split_names(typed: Typed) -> Iterator[Suspicion]:
    """The `dx` and `\\delta x` of LaTeX."""
    for prefix in typed.undeclared:
        uses = [(t, after) for _, t, after in windows(typed.tokens) if t == prefix]
        if canonical(prefix) in ("d", "δ") and all(_continues(*use) for use in uses):
            whole = [canonical(prefix) + after for _, after in uses]
            if prefix == "d" or len(set(whole)) > 1 or whole[0][1:] in typed.undeclared[:-1]:
                words = (
                    f"{whole[0]} is read as the product {prefix}*{whole[0][1:]}, not as one name"
                )
                yield Suspicion(words, [Reading(_Joining(prefix))], typed.variables([prefix]))


def _continues(token: Token, after: Token) -> bool:
    return after.type == "NAME" and bool(re.match("[xyzsuvwXYZS](?![a-z])", after))


class _Joining:
    def __init__(self, prefix: str) -> None:
        self.prefix = prefix

    def __call__(self, found: Tokens) -> Tokens:
        joined: Tokens = []
        for before, token, _ in windows(found):
            if before == self.prefix and _continues(before, token):
                joined[-1:] = made(canonical(before) + token, before)
            else:
                joined.append(token)
        return joined


def latin_scalars(typed: Typed) -> Iterator[Suspicion]:
    """The t of `t > 0 => t*x in K`."""
    latin = [name for name in typed.undeclared if not is_greek(name) and name != "n"]
    possible = [name for name in latin if not _SURELY_ELEMENT.fullmatch(name)]
    signed = _compared_with_numbers(typed)
    are_matrices = all(name[0].isupper() and name in signed for name in latin)
    suspects = [
        name
        for name in possible
        if _SURELY_SCALAR.fullmatch(name) or (name in signed and not are_matrices)
    ]
    if "K" in typed.tokens:  # Then `s > 0` is not how this claim says that s is in the cone.
        factors = {token for _, token, after in windows(typed.tokens) if after == "*"}
        suspects += [n for n in latin if n in "suvw" and n in signed & factors]
    suspects = suspects if typed.claim else possible
    groups = [suspects, *([name] for name in suspects), possible] if suspects else []
    yield from _resorted(typed, groups, Sort.SCALAR, "Latin")


def greek_elements(typed: Typed) -> Iterator[Suspicion]:
    """`Delta_x`, and a Greek letter beside ∘ or ⪰."""
    greek = [name for name in typed.undeclared if is_greek(name)]
    signed = _compared_with_numbers(typed)
    beside = {
        token
        for before, token, after in windows(typed.tokens)
        if {before, after} & {"∘", "⪰", "⪯", "≻", "≺"} and after.type != "NAME"
    }
    are_vectors = len(greek) > 2 and all(
        re.match("[ξηζΑ-Ω]", canonical(n)) for n in typed.undeclared
    )
    suspects = [
        name
        for name in greek
        if name not in signed
        and (re.match("Δ[_0-9]|δ_[xyzsuvw]", canonical(name)) or name in beside or are_vectors)
    ]
    unusual = [name for name in greek if re.match("[ξηζΑ-Ω]", canonical(name))]
    groups = [suspects, *([name] for name in suspects)] if suspects else []
    yield from _resorted(
        typed, groups if typed.claim else [*groups, unusual], Sort.ELEMENT, "Greek"
    )


def capital_operators(typed: Typed) -> Iterator[Suspicion]:
    """The G of `G^{1/2} u`."""
    elements = [name for name in typed.undeclared if typed.is_element(name)]
    capitals = [name for name in elements if re.match("[A-Z](?![a-z])", name)]
    if capitals != elements and (not typed.claim or "$" in typed.source.text):
        yield from _resorted(typed, [capitals], Sort.OPERATOR, "Latin")


def _resorted(typed: Typed, groups: list[list[str]], sort: Sort, kind: str) -> Iterator[Suspicion]:
    for names in filter(None, groups[:8]):
        reading = Reading(sorts=dict.fromkeys(names, sort))
        if typed.read(reading):
            sorts = Sort.SCALAR if sort is Sort.ELEMENT else Sort.ELEMENT, sort
            taken, other = (named(each) if len(names) == 1 else f"{each}s" for each in sorts)
            verb = "is" if len(names) == 1 else "are"
            words = f"{listed(names)} {verb} read as {taken}, as {kind} names are, not as {other}"
            yield Suspicion(words, [reading], typed.variables(names))
            return


def _compared_with_numbers(typed: Typed) -> set[str]:
    found = typed.tokens
    orders = [w for w in windows(found) if w[1] in ("<", "<=", ">", ">=")]
    around = {id(token): (before, after) for before, token, after in windows(found)}
    signed = set()
    for left, _, right in orders:
        for name, bound, side in (left, right, 0), (right, left, 1):
            if name.type != "NAME" or bound.type != "NUMBER":
                continue
            if around[id(name)][side].type not in ("TIMES", "SIGN", "CARET", "NAME"):
                signed.add(str(name))
                signed.update(_listed_before(found, name) if side == 0 else ())
    return signed


def _listed_before(found: Tokens, name: Token) -> Iterator[str]:
    """The a of `a, b > 0`."""
    place = next(k for k, token in enumerate(found) if token is name)
    while place > 1 and found[place - 1] == "," and found[place - 2].type == "NAME":
        place -= 2
        if place == 0 or found[place - 1] == ",":
            yield str(found[place])


def twin_names(typed: Typed) -> Iterator[Suspicion]:
    """A conclusion about X, from hypotheses about x."""
    if not (claim := typed.claim):
        return
    before, after = (
        {v.value for part in side for v in part.variables}
        for side in (claim.hypotheses, claim.conclusions)
    )
    twins = {
        new: old
        for new in typed.undeclared
        for old in sorted(before - after)
        if new in after - before and _look(new) == _look(old)
    }
    if twins:
        pairs = listed([f"{new} as {old}" for new, old in twins.items()])
        words = f"names that look alike are read as different variables, not {pairs}"
        reading = Reading(renaming(twins))
        yield Suspicion(words, [reading], typed.variables(list(twins)))


def _look(name: str) -> str:
    name = canonical(_SHORT.get(name, name))
    if re.match("[ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο]", name):
        name = name.lower().translate(_SAME_LOOK)
    return re.sub(r"^(δ|d)(?=[a-z])", "δ", name.lower().replace("_", ""))


def constants(typed: Typed) -> Iterator[Suspicion]:
    """The identity E, the rank n, the number π, and the eigenvalue λ_1 of the only element."""
    claim = typed.claim
    if "E" in typed.undeclared and not _is_introduced("E", typed):
        words = "E is read as a variable, not as the identity"
        yield Suspicion(words, [Reading(renaming({"E": "e"}))], typed.variables(["E"]))
    if "n" in typed.undeclared:
        readings = [Reading(renaming({"n": "r"}))]
        yield Suspicion(
            "n is read as an element, not as the rank", readings, typed.variables(["n"])
        )
    if not claim:
        return
    given = {v.value for hypothesis in claim.hypotheses for v in hypothesis.variables}
    for name in typed.undeclared:
        if canonical(name) == "π" and name not in given:
            words = f"{name} is read as a variable, not as the number 3.14159…"
            yield Suspicion(words, [Reading(finish=_near_pi)], typed.variables([name]))
    elements = [name for name in claim.types if typed.is_element(name)]
    values = [n for n in typed.undeclared if re.fullmatch(r"λ_?(min|max|[1-9]|r)", canonical(n))]
    if len(elements) == 1 and values and not given.intersection(values):
        calls = {name: f"{name}({elements[0]})" for name in values}
        words = f"{values[0]} is read as a variable, not as the eigenvalue {calls[values[0]]}"
        yield Suspicion(words, [Reading(renaming(calls))], typed.variables(values))


def bounded_constants(typed: Typed) -> Iterator[Suspicion]:
    """The radius r of `0 < r < 1`, and the idempotent e of `e^2 == e`."""
    fixed = [h for h in (typed.claim.hypotheses if typed.claim else ()) if not h.variables]
    radii = {relation(op, RANK, ZERO) for op in (">", ">=")} | {relation("<", RANK, ONE)}
    radii |= {relation(op, ZERO, RANK) for op in ("<", "<=")}
    starts = [token for before, token, _ in windows(typed.own) if before in ("", ",")]
    for name, meaning, sort, marks in (
        ("r", "the rank", Sort.SCALAR, radii.intersection(fixed)),
        ("e", "the identity", Sort.ELEMENT, {h for h in fixed if h.args[0].sort is Sort.ELEMENT}),
    ):
        if marks and {name, "0"}.intersection(starts):
            words = f"{name} is read as {meaning}, not as a variable"
            fresh = {"r": "rho", "e": "c"}[name]
            while canonical(fresh) in typed.names:
                fresh += "'"
            reading = Reading(renaming({name: fresh}), {fresh: sort})
            yield Suspicion(words, [reading], frozenset(marks))


def transposes(typed: Typed) -> Iterator[Suspicion]:
    """`x's` and `x'*s`, where nothing else speaks of an x'."""
    found, texts = typed.own, {}
    for name in typed.undeclared:
        stem, prime, rest = name.partition("'")
        if not prime or stem not in typed.names or not typed.is_element(stem):
            continue
        uses = [found[k + 1 : k + 3] for k, token in enumerate(found) if token == name]
        if rest in typed.names or (not rest and all(use[:1] == ["*"] for use in uses)):
            texts[name] = f"{stem} • {rest}" if rest else stem
    if texts:
        words = f"the prime in {listed(list(texts))} is read as part of a name, not as a transpose"

        def edit(found: Tokens) -> Tokens:
            dotted = replacing(lambda before, t, _: "•" if t == "*" and before in texts else None)
            found = renaming(texts)(dotted(found))
            return [t.update(value=INNER["•"]) if t == "•" else t for t in found]

        yield Suspicion(words, [Reading(edit)], typed.variables(list(texts)))


def _near_pi(claim: Claim) -> Claim:
    pi = next(v for v in claim.variables if canonical(v.value) == "π")
    ends = number(Fraction("3.14159265358979")), pi, number(Fraction("3.1415926535898"))
    bounds = (relation("<", low, high) for low, high in pairwise(ends))
    return replace(claim, hypotheses=(*bounds, *claim.hypotheses))
