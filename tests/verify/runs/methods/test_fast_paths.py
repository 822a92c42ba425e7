"""Sparse systems, large blocks and the shortcut to ᾱ give what the plain ways give."""

import random

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

from algebras import Balls, FlintReals, Reals, UncomputableError, algebra
from algebras.domains.rationals import QQ
from algebras.element import convert
from verify.runs.examples import named_problem, planted
from verify.runs.formats.conic.sparse import element
from verify.runs.methods import frame, segment
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.blocks import matrix_schur
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.iterate import Iterate, polynomial_start
from verify.runs.methods.linear import pairs
from verify.runs.methods.linear.pattern import Pattern
from verify.runs.methods.linear.system import System
from verify.runs.methods.parameters import Parameters
from verify.runs.methods.scaling import scale
from verify.runs.problem import Problem

DOMAIN = FlintReals(bits=256)
CLOSE = fmpq(1, 10**60)


def sparse_problem(name, lengths, seed=0, everywhere=()):
    """Rows of these lengths, on which e is feasible. Row i has coordinate i to itself."""
    space, chance = algebra(name), random.Random(seed)
    rows = [
        {j: fmpq(chance.randint(1, 99), 7) * chance.choice([1, -1]) for j in [i, *others]}
        for i, length in enumerate(lengths)
        for others in [[*chance.sample(range(len(lengths), space.dim), length - 1), *everywhere]]
    ]
    b = tuple(element(space, row).trace() for row in rows)
    return Problem(space, space.one() + element(space, rows[0]), tuple(rows), b)


def walked(problem, count, domain=DOMAIN, **choices):
    steps = IIPM(problem, Parameters(**choices), domain).steps(polynomial_start(problem, 10))
    return [step for _, step in zip(range(count), steps, strict=False)]


def assert_same(steps, others):
    for step, other in zip(steps, others, strict=True):
        own, theirs = step.next.to(QQ), other.next.to(QQ)
        for u, v in ((own.x.coords, theirs.x.coords), (own.s.coords, theirs.s.coords)):
            assert abs(u - v).max() < CLOSE * abs(v).max()


@pytest.mark.parametrize("domain", [QQ, DOMAIN, Balls(bits=400), Reals(bits=256)], ids=repr)
def test_a_sparse_system_is_solved_like_a_full_one(domain):
    chance, size = random.Random(1), 70
    cliques = [[i] for i in range(size)] + [chance.sample(range(size), 3) for _ in range(50)]
    groups = np.arange(len(cliques)).repeat(list(map(len, cliques)))
    pattern = Pattern.of(size, np.concatenate(cliques), groups)
    assert len(pattern.rounds) > 1 and pattern.core_size > 1
    full, system = QQ.zeros((size, size)), System(domain, pattern)
    sides = QQ.array([[chance.randint(-9, 9) for _ in range(2)] for _ in range(size)])
    with domain.working():
        for clique in cliques:
            v = QQ.array([chance.randint(1, 9) for _ in clique])
            full[np.ix_(clique, clique)] += np.outer(v, v)
            system.add_block(np.array(clique), domain.array(np.outer(v, v)))
        found = convert(system.solve(domain.array(sides)), domain, QQ)
        assert (convert(system.matrix(), domain, QQ) == full).all()
    expected = fmpq_mat(full.tolist()).solve(fmpq_mat(sides.tolist())).tolist()
    assert abs(found - QQ.array(expected)).max() < CLOSE


def test_a_chain_takes_few_rounds_and_little_fill():
    links = np.arange(999)
    pattern = Pattern.of(1000, np.append(links, links + 1), np.append(links, links))
    assert len(pattern.rounds) < 12 and pattern.slot_count < 4000


def test_slabs_hold_each_pair_once(monkeypatch):
    monkeypatch.setattr(pairs, "SLAB", 4)
    groups = [0, 0, 0, 0, 2, 5, 5]
    slabs = list(pairs.Pairs(np.array(groups)))
    expected = [(i, j) for i in range(7) for j in range(i, 7) if groups[i] == groups[j]]
    assert len(slabs) > 2 and [p for slab in slabs for p in zip(*slab, strict=True)] == expected


def test_a_variable_in_every_row_becomes_a_border(monkeypatch):
    problem = sparse_problem("R400", [2] * 100, everywhere=[399])
    assert Constraints(problem, DOMAIN).border.tolist() == [399]
    steps = walked(problem, 3)
    monkeypatch.setattr(Constraints, "border", np.zeros(0, dtype=int))
    assert_same(steps, walked(problem, 3))


def test_no_border_is_taken_from_a_row_that_needs_it():
    problem = sparse_problem("R400", [2] * 100, everywhere=[399])
    problem = Problem(problem.algebra, problem.c, ({399: fmpq(1)}, *problem.rows[1:]), problem.b)
    assert not len(Constraints(problem, DOMAIN).border)


@pytest.mark.parametrize("scaling", ["nt", "sx"])
@pytest.mark.parametrize(
    ("name", "lengths"),
    [
        ("S3+S3+R2+E3", [5, 2, 1, 1]),
        ("S8", [25, 20, 9, 1, 1]),
        ("H4+H4", [25, 20, 2, 1]),
        ("Q2", [3, 2, 1]),
        ("S16", [60] + [1] * 30),
    ],
)
def test_the_schur_matrix_is_its_definition(name, lengths, scaling):
    problem = sparse_problem(name, lengths)
    method, iterate = IIPM(problem, Parameters(), DOMAIN), walked(problem, 2)[-1].next
    with DOMAIN.working():
        scaled = scale(method.layout, iterate, scaling)
        own, rows = scaled.frame, [element(problem.algebra, row) for row in problem.rows]
        images = [own.scaled_dual(row.to(DOMAIN).coords) for row in rows]
        expected = [
            [own.inner(own.multiply(scaled.coupling, u), v) for v in images] for u in images
        ]
        expected = convert(np.array(expected), DOMAIN, QQ)
        found = convert(own.schur(scaled.coupling, scaled.factors), DOMAIN, QQ)
    assert abs(found - expected).max() < CLOSE * abs(expected).max()


@pytest.mark.parametrize(
    ("name", "scaling"), [("S16+S16", "nt"), ("S17", "xs"), ("H8", "sx"), ("Q4", "nt")]
)
def test_large_blocks_take_the_steps_of_small_ones(name, scaling, monkeypatch):
    problem = sparse_problem(name, [20, 9, 2, 1])
    steps = walked(problem, 4, scaling=scaling)
    monkeypatch.setattr(frame, "LEAST_ORDER", 1000)
    monkeypatch.setattr(matrix_schur, "MAX_PRECISION", 0)
    assert_same(steps, walked(problem, 4, scaling=scaling))


def test_a_large_block_keeps_the_digits_of_its_small_rows():
    # x → d·x·d and s → d⁻¹·s·d⁻¹ change no eigenvalue of z.
    found = planted("S16", 3)
    space, (x, s, _) = found.problem.algebra, found.interior
    d = QQ.array([fmpq(10) ** (2 * k) for k in range(16)])
    factors = space.unstack(np.outer(d, d))
    layout, spectra = IIPM(found.problem, Parameters(), DOMAIN).layout, []
    for by in (1, factors):
        with DOMAIN.working():
            own = frame.Frame(layout, DOMAIN.array(x.coords * by), DOMAIN.array(s.coords / by))
        spectra.append(np.sort(convert(own.values, DOMAIN, QQ)))
    assert abs(spectra[0] - spectra[1]).max() < CLOSE * spectra[0][0]


@pytest.mark.parametrize("side", [0, 1])
def test_a_large_block_outside_the_cone_has_no_step(side):
    problem = sparse_problem("S16", [2])
    points = [problem.algebra.one()] * 2
    points[side] = points[side] + element(problem.algebra, {20: fmpq(3, 2)})
    with pytest.raises(UncomputableError, match="not inside the cone"):
        IIPM(problem, Parameters(), DOMAIN).step(Iterate.first(*points, [0]))


@pytest.mark.parametrize(
    ("problem", "shortcut"),
    [(planted("S5+S3+S3", 2).problem, True), (named_problem("theta-petersen"), False)],
)
def test_the_shortcut_to_the_exit_finds_the_root_of_the_search(problem, shortcut, monkeypatch):
    found, between = [], segment.Segment.exit_between
    monkeypatch.setattr(
        segment.Segment, "exit_between", lambda *a: found.append(between(*a)) or found[-1]
    )
    steps = walked(problem, 6, gamma="1/2")
    assert any(root is not None for root in found) or not shortcut
    monkeypatch.setattr(segment.Segment, "exit_between", lambda *a: None)
    assert_same(steps, walked(problem, 6, gamma="1/2"))
