"""True claims get evidence that an independent reader accepts, and false twins get none."""

from collections import Counter
from fractions import Fraction
from itertools import permutations, product
from math import prod
from random import Random

import pytest

from tests.verify.lemmas.tactics.arithmetic.evidence import is_evidence
from tests.verify.lemmas.tactics.arithmetic.scalar_text import corpus, plus, problem, times
from verify.lemmas.tactics.arithmetic import refute
from verify.lemmas.tactics.arithmetic.facts import assume
from verify.lemmas.tactics.arithmetic.formulas import read
from verify.lemmas.tactics.arithmetic.last_resort import refute_by_z3
from verify.lemmas.tactics.arithmetic.steps import steps_of


@pytest.mark.parametrize(
    ("effort", "claim", "twin"), [pytest.param(*row, id=name) for name, *row in corpus()]
)
def test_a_claim_is_proved_and_its_twin_is_not(effort, claim, twin):
    premises = problem(claim)
    refutation = refute(premises, effort, len(premises) - 1)
    assert refutation is not None
    assert is_evidence(refutation, premises)
    assert not refutation.rests_on_z3
    premises = problem(twin)
    assert refute(premises, max(effort, 1), len(premises) - 1) is None


def library(hypotheses):
    """What is known of the traces, norms and extreme eigenvalues of x, y, x + y and y − x."""
    elements = {"x": (1, 0), "y": (0, 1), "p": (1, 1), "d": (-1, 1)}
    traces = {u: f"({a}*tx + {b}*ty)" for u, (a, b) in elements.items()}

    def inner(u, v):
        (a, b), (c, d) = elements[u], elements[v]
        return f"({a * c}*xx + {a * d + b * c}*xy + {b * d}*yy)"

    facts = []
    for u, t in traces.items():
        facts += [
            f"N{u} := sqrt({inner(u, u)}), S{u} := max(L{u}, -l{u})",
            f"r*l{u} <= {t} <= r*L{u}, -N{u} <= l{u} <= L{u} <= N{u}, {inner(u, u)} <= r*S{u}^2",
            f"l{u} < 0 or L{u} <= {t}",
        ]
    for u, v in permutations(elements, 2):
        facts += [
            f"{inner(u, v)}^2 <= {inner(u, u)}*{inner(v, v)}",
            f"l{v} < 0 or l{u}*{traces[v]} <= {inner(u, v)} <= L{u}*{traces[v]}",
        ]
    return ", ".join([*facts, hypotheses])


@pytest.mark.parametrize(
    ("hypotheses", "goal"),
    [
        ("lx >= 0, ly >= 0", "xy <= {}*tx*ty"),
        ("", "Np <= Nx + {}*Ny"),
        ("lx >= 0, ld >= 0", "Nx <= {}*Ny"),
        ("Sx <= a, Sy <= b", "xy <= {}*r*a*b"),
    ],
)
def test_the_few_premises_that_matter_are_found_among_many(hypotheses, goal):
    premises = problem(f"{library(hypotheses)} => {goal.format(1)}")
    refutation = refute(premises, 2, len(premises) - 1)
    assert is_evidence(refutation, premises)
    assert len(refutation.used) < len(premises) / 3
    twin = problem(f"{library(hypotheses)} => {goal.format(0.9)}")
    assert refute(twin, 1, len(twin) - 1) is None


def random_premises(random):
    def polynomial():
        monomials = (Counter(random.choices(range(3), k=random.randint(0, 3))) for _ in range(3))
        return {
            tuple(sorted(m.items())): Fraction(random.choice([-2, -1, 1, 3])) for m in monomials
        }

    shared = [polynomial(), polynomial(), {((0, 1),): Fraction(1)}, {((1, 1),): Fraction(1)}, {}]

    def formula(depth):
        if depth and random.random() < 0.25:
            return random.choice(["or", "and"]), [
                formula(depth - 1) for _ in range(random.randint(0, 3))
            ]
        p = random.choice([*shared, polynomial(), times(*random.sample(shared, 2))])
        return random.choice([">", ">=", ">=", "=="]), plus({}, p, random.choice([1, -1]))

    return [formula(2) for _ in range(random.randint(2, 6))]


def holds(formula, point):
    kind, body = formula
    if kind in ("and", "or"):
        return (all if kind == "and" else any)(holds(part, point) for part in body)
    value = sum(c * prod(point[x] ** e for x, e in m) for m, c in body.items())
    return {">": value > 0, ">=": value >= 0, "==": value == 0}[kind]


def test_random_premises_get_sound_evidence_or_none():
    outcomes = Counter()
    for seed in range(400):
        premises = random_premises(Random(seed))
        refutation = refute(premises, seed % 2, None if seed % 3 else len(premises) - 1)
        outcomes[refutation is None] += 1
        if refutation:
            assert is_evidence(refutation, premises), seed
            assert not any(holds(("and", premises), p) for p in product((-1, 0, 2), repeat=3)), seed
    assert min(outcomes[True], outcomes[False]) > 100


def test_the_evidence_does_not_depend_on_earlier_calls():
    claims = {name: claim for name, _, claim, _ in corpus()}

    def evidence(name):
        premises = problem(claims[name])
        return refute(premises, 2, len(premises) - 1)

    first = evidence("eq-3.21")
    assert evidence("eq-3.21.order")
    assert evidence("eq-3.21") == first


def test_evidence_is_rejected_for_a_twin():
    premises = problem("a^2 <= b^2, b >= 0 => a <= b")
    with pytest.raises(AssertionError):
        assert is_evidence(refute(premises, 1, 2), problem("a^2 <= b^2, b >= -1 => a <= b"))


@pytest.mark.parametrize(("constant", "contradictory"), [(2, True), (2.1, False)])
def test_z3_answers_only_for_contradictory_facts(constant, contradictory):
    premises = problem(f"t > 0 or t == 3 => t + 1/t >= {constant}")
    word = refute_by_z3([assume(part) for premise in premises for part in read(premise)])
    assert (word is not None) == contradictory
    if word:
        assert [(rule, len(formulas)) for rule, formulas in steps_of(word)] == [("z3", 3)]


def test_a_long_chain_of_signs_is_followed():
    premises = problem(", ".join(f"a{k} < a{k + 1}" for k in range(300)) + ", a0 > 0 => a300 > 0")
    assert is_evidence(refute(premises, 0, len(premises) - 1), premises)


def test_values_that_square_at_every_step_end_the_search():
    premises = problem(", ".join(f"a{k + 1} == a{k}^2 + 1" for k in range(50)) + " => a50 < 7")
    assert refute(premises, 2, len(premises) - 1) is None
