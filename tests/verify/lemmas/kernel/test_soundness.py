"""Random steps and damaged proofs: whatever the checker accepts holds at numerical points.

SYMCONE_SOUNDNESS_SEEDS=20 runs twenty times as much.
"""

import json
import operator
import os
import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from math import prod

import pytest

from tests.verify.lemmas.kernel.corpus import CASES
from tests.verify.lemmas.kernel.corpus.building import poly, product, spectrum, total
from tests.verify.lemmas.kernel.model import Space, Undefined, is_refuted
from tests.verify.lemmas.kernel.random_terms import (
    ANY,
    DIAGONAL,
    NAMES,
    SMOOTH,
    WORDS,
    damaged,
    random_term,
    random_text,
)
from verify.lemmas import library
from verify.lemmas.hunt.survey import glance
from verify.lemmas.kernel.checker.nodes import Rejected, node, read, signed, written
from verify.lemmas.kernel.checker.normal_form import Forms, TooLarge
from verify.lemmas.kernel.checker.replay import MALFORMED, Checker
from verify.lemmas.kernel.checker.rules import RULES, Point, Theorem, sandwich
from verify.lemmas.kernel.checker.spectra import derivative
from verify.lemmas.kernel.translation import Untranslatable, as_claim
from verify.lemmas.tactics.steps.terms import NamedForms, Unnamed


@pytest.fixture(params=range(int(os.environ.get("SYMCONE_SOUNDNESS_SEEDS", "1"))))
def dice(request):
    return random.Random(request.param)


def claim(*conclusions, given=(), named=()):
    variables = list(NAMES.values())
    return Theorem("t", "every", variables, dict.fromkeys(named, "v"), [*given], [*conclusions])


def test_a_term_is_read_as_it_is_written(dice):
    for grammar, kind in [(ANY, "E"), (ANY, "S"), (DIAGONAL, "O"), (SMOOTH, "S")] * 50:
        term = random_term(grammar, kind, 4, dice)
        assert read(written(term, {}), NAMES) is term


def test_a_normal_form_has_the_value_of_its_term(dice):
    compared = 0
    for kind in "EES" * 40:
        term, forms = random_term(ANY, kind, 3, dice), NamedForms("every")
        with suppress(Unnamed, TooLarge):
            if len(forms(term)) < 12:
                rebuilt = forms.term(forms(term), term.sort, plain=True)
                assert not is_refuted(claim(node("==", term, rebuilt)), 2), term
                compared += 1
    assert compared > 80


def test_a_squared_word_lies_in_the_cone(dice):
    compared = 0
    for _ in range(30):
        h, g = random_term(WORDS, "O", 2, dice), random_term(WORDS, "E", 1, dice)
        with suppress(Unnamed, Rejected):
            square = (forms := NamedForms("every")).term(sandwich(h, g, forms), "e", plain=True)
            assert not is_refuted(claim(signed(square, ">="), given=[signed(g, ">=")]), 3), (h, g)
            compared += 1
    assert compared > 15


class Listener(Point):
    """It keeps what the rules conclude."""

    def __init__(self, *given):
        super().__init__(claim(), Forms("every"), Checker().cited)
        self.names, self.atoms, self.heard = NAMES, ["a", "b"], []
        self.accept(*(read(line, NAMES) for line in given))

    def accept(self, *relations):
        self.heard += relations

    def learn(self, formula):
        self.heard.append(formula)

    def define(self, *roots, given=False):
        """The numerical points see to that."""

    def holds(self, formula):
        return True


def test_what_the_spectrum_rule_concludes_holds(dice):
    x, y = NAMES["x"], NAMES["y"]
    for kind in "EOC" * 12:
        a, b, c, d = (random_text(DIAGONAL, own, 2, dice) for own in kind.replace("C", "E") + "EOE")
        step = spectrum(f"place({a}, list(x, y))", [b, 0, 0], [c, 0, 0])
        if kind == "O":
            step["bounds"] += [[c, 0, 1], [d, 1, 1]]
        if kind == "C":
            a, b = a.replace("y", "x"), b.replace("y", "z").replace("x", "z").replace("ezp", "exp")
            lists = f"list({a}, x), list({b}, z), list(x), list(z)"
            step = spectrum(f"couple({lists})", [a, 0, 0], [b, 1, 1])
        (point := Listener()).run([step])
        given = [node("commute", x, y)] * (kind != "C")
        assert point.heard and not is_refuted(claim(*point.heard, given=given), 4), step


def test_a_sum_has_the_sign_that_is_concluded(dice):
    signs = {">": operator.gt, ">=": operator.ge, "==": operator.eq}

    def some_poly():
        return [f"{dice.randint(-2, 2)} {dice.choice(['', 'a', 'b', 'a b'])}" for _ in range(2)]

    def is_true(formula):
        terms = [c * prod(values[name] ** n for name, n in m) for (m, _), c in formula[1].items()]
        return signs[formula[0]](sum(terms), 0)

    concluded, point = Counter(), Listener()
    for _ in range(600):
        values = {name: Fraction(dice.randint(-1, 1)) for name in "ab"}
        premises = [[dice.choice([*signs]), poly(*some_poly())] for _ in range(6)]
        premises = [own for own in premises if is_true(point.formula(own))]
        terms = [
            product(
                *dice.sample(premises, min(dice.randint(0, 2), len(premises))),
                weight=dice.choice(["1", "1/2", "0", "-1"]),
                by=dice.choice([["1"], some_poly()]),
            )
            for _ in range(dice.randint(1, 2))
        ]
        with suppress(Rejected):
            point.run([total(*terms)])
            assert is_true(point.heard[-1]), terms
            concluded[point.heard[-1][0]] += 1
    assert min(concluded[sign] for sign in signs) > 20


def test_a_derivative_is_the_limit_of_difference_quotients(dice):
    (a, b), space, compared = (NAMES[name] for name in "ab"), Space("R1"), 0
    for _ in range(200):
        term, at = random_term(SMOOTH, "S", 3, dice), dice.uniform(-1, 2)
        with suppress(Undefined):
            low, high = (space.value(term, {a: at + h, b: 1.5}) for h in (-1e-6, 1e-6))
            slope = space.value(derivative(term, a), {a: at, b: 1.5})
            assert slope == pytest.approx((high - low) / 2e-6, rel=1e-3, abs=1e-3), term
            compared += 1
    assert compared > 100


def _after_damage(entry, earlier, dice):
    """The theorem that replay would accept, if it says something new."""
    checker, forged = Checker(), damaged(entry, dice)
    checker.theorems = {name: own for name, own in earlier.items() if name != entry["name"]}
    with suppress(Rejected, TooLarge, *MALFORMED):
        theorem = checker.check(forged)
        is_new = any(
            forged[field] != entry[field] for field in ("let", "hypotheses", "conclusions")
        )
        return theorem if is_new and not theorem.oracles else None
    return None


def test_no_damaged_proof_by_any_rule_proves_a_false_theorem(dice):
    rules = Counter()
    for case in CASES:
        if case.status == 0 and b'"rule"' in case.content and b'"run"' not in case.content:
            checker, (*_, entry) = Checker(), (entries := json.loads(case.content)["theorems"])
            for own in entries:
                checker.check(own)
            for _ in range(6):
                if theorem := _after_damage(entry, checker.theorems, dice):
                    assert not is_refuted(theorem, 3), theorem
                    rules.update(theorem.rules)
    assert set(rules) == set(RULES)


def test_the_search_refutes_no_damaged_lemma_that_replay_accepts(dice):
    checker, entries = Checker(), list(map(library.certificate, library.statements()))
    for entry in entries:
        checker.check(entry)
    searched = 0
    for entry in dice.choices(entries, k=2000):
        if searched < 12 and (theorem := _after_damage(entry, checker.theorems, dice)):
            assert not is_refuted(theorem, 3), theorem
            with suppress(Untranslatable):
                assert glance(as_claim(theorem, {}), None, 0) is None, theorem
                searched += 1
    assert searched == 12
