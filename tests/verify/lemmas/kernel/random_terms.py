"""Seeded terms, and seeded damage to a certificate."""

import json
import re

from verify.lemmas.kernel.checker.nodes import read, variable

NAMES = {name: variable(name, "s") for name in "ab"} | {v: variable(v, "e") for v in "xyzu"}

# Each capital stands for a smaller term of that kind.
ANY = {
    "S": "a b 2 r | (S+S) (S*S) (S-S) inv(S) sqrt(S) S^2 abs(S) trace(E) inner(E,E) inner(E,E)"
    " lmin(E) lmax(E) norm(E) norm2(E)",
    "E": "x x y y z u e | (E+E) (E-E) (E*E) (E*E) (E*E) (S*E) Q(E)(E) Q(E)(E) Q(E,E)(E) inv(E)"
    " sqrt(E) (E)^2 (E)^(-1/3) (E)^(3/2) pos(E) inv(Q(E))(E)",
}
DIAGONAL = {
    "E": "x y e | (E+E) (E*E) (E-a*E) inv(E) abs(E) exp(E) sqrt(E) nt(E,E) (O)(E)",
    "O": "L(x) Q(y) I | L(E) Q(E) Q(E,E) (O*O) (O-O) inv(O) abs(O) (O)^2",
}
WORDS = {
    "E": "x y e | (E+E) (E*E) inv(E) Q(E)(E)",
    "O": "L(x) L(y) I | L(E) (O*O) (O*O) (O-O) (a*O)",
}
SMOOTH = {"S": "a a b 2 | (S+S) (S-S) (S*S) (S/S) (-S) inv(S) sqrt(S) exp(S) log(S) (S)^3 (S)^b"}


def random_text(grammar, kind, depth, dice):
    leaves, branches = (half.split() for half in grammar[kind].split("|"))
    shape = dice.choice(branches if depth and dice.random() < 0.85 else leaves)
    return re.sub("[SEO]", lambda own: random_text(grammar, own[0], depth - 1, dice), shape)


def random_term(grammar, kind, depth, dice):
    return read(random_text(grammar, kind, depth, dice), NAMES)


_EXCHANGES = [
    *((">=", ">"), (">=", "<="), (">", ">="), (">", "<"), ("==", ">="), (">=", "==")),
    *(("lmin", "lmax"), ("lmax", "lmin"), ("+", "-"), ("-", "+"), ("or", "and"), ("and", "or")),
    *(("0", "1"), ("1", "2"), ("2", "3"), ("2", "1"), ("1", "-1"), ("inv", "sqrt"), ("L", "Q")),
    *(("x", "y"), ("y", "x"), ("x", "(-x)"), ("x", "e"), ("a", "b"), ("exp", "log"), ("r", "dim")),
]


def damaged(entry, dice):
    """An item of some list dropped; or a token exchanged, in one place, in some or in all."""
    if dice.random() < 0.3:
        entry = json.loads(json.dumps(entry))
        lists = [entry["hypotheses"]] if dice.random() < 0.5 else list(_lists(entry))
        if chosen := dice.choice(lists):
            chosen.pop(dice.randrange(len(chosen)))
        return entry
    kept = {"variables": entry["variables"], "name": entry["name"]}
    tokens = re.findall(r"\w+|[<>=]=|.", json.dumps({k: entry[k] for k in entry if k not in kept}))
    old, new = dice.choice([pair for pair in _EXCHANGES if pair[0] in tokens])
    places = [k for k, token in enumerate(tokens) if token == old]
    for place in dice.sample(places, dice.choice([1, len(places), dice.randint(1, len(places))])):
        tokens[place] = new
    return json.loads("".join(tokens)) | kept


def _lists(part):
    if isinstance(part, list):
        yield part
    if isinstance(part, list | dict):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from _lists(inner)
