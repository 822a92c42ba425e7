import random
from dataclasses import replace

import pytest
from flint import fmpq, fmpq_mat

from algebras import algebra
from verify.runs.formats.conic.cones import Cone, Kind, contains, dimension
from verify.runs.formats.conic.elimination import Kernel, dependencies
from verify.runs.formats.conic.model import Group, Model, Side
from verify.runs.formats.conic.reduction import reduce
from verify.runs.formats.conic.sparse import combination, dot, element, nonzero

CONES = [Cone(kind, 3) for kind in Kind if kind is not Kind.SQUARES] + [Cone.of(algebra("S2"))]


def random_rows(chance, count, width, length):
    return [
        {
            j: fmpq(chance.choice([-3, -1, 1, 2]), chance.choice([1, 7]))
            for j in chance.sample(range(width), length)
        }
        for _ in range(count)
    ]


def rank(rows, width):
    return fmpq_mat(len(rows), width, [row.get(j, 0) for row in rows for j in range(width)]).rank()


@pytest.mark.parametrize(("count", "width", "length"), [(12, 9, 2), (60, 70, 3), (25, 300, 200)])
def test_dependent_rows_are_found_with_their_combinations(count, width, length):
    chance = random.Random(count)
    rows = random_rows(chance, count, width, length)
    rows += [combination([fmpq(2), fmpq(-1, 3)], chance.sample(rows, 2)) for _ in range(4)] + [{}]
    chance.shuffle(rows)
    dropped = dependencies(rows)
    kept = [row for i, row in enumerate(rows) if i not in dropped]
    assert rank(kept, width) == len(kept) == rank(rows, width)
    for index, relation in dropped.items():
        assert relation[index] == 1 and relation.keys() & dropped.keys() == {index}
        assert combination(relation.values(), (rows[i] for i in relation)) == {}

    solution = Kernel(rows).near([fmpq(chance.randrange(9)) for _ in range(width)])
    assert not any(dot(row, solution) for row in rows)
    assert Kernel(rows).near(solution) == solution


def test_rows_that_differ_by_less_than_rounding_are_independent():
    one = fmpq(1)
    assert dependencies([{0: one, 1: one}, {0: one, 1: one + fmpq(1, 10**400)}]) == {}


@pytest.mark.parametrize("seed", range(40))
def test_the_reduction_keeps_points_multipliers_and_objectives(seed):
    chance = random.Random(seed)
    variables, constraints = (tuple(chance.choices(CONES, k=k)) for k in (3, 2))
    n, m = dimension(variables), dimension(constraints)
    rows, (cost,) = random_rows(chance, m, n, 4), random_rows(chance, 1, n, 5)
    shift = [fmpq(chance.randrange(5)) for _ in rows]
    sides = Side("", (Group("v", n),)), Side("", (Group("w", m),))
    model = Model(
        chance.choice([1, -1]), cost, fmpq(3), variables, constraints, rows, shift, *sides
    )
    reduction = reduce(model if seed % 2 else model.dual())
    problem, model = reduction.problem, reduction.model
    cone = problem.algebra
    a = [element(cone, row) for row in problem.rows]

    gram, e = cone.weights.tolist(), cone.one()
    assert rank(problem.rows, cone.dim) == len(a)
    kernel = Kernel(
        [
            {**{j: v * gram[j] for j, v in row.items()}, cone.dim: -b}
            for row, b in zip(problem.rows, problem.b, strict=True)
        ]
    )
    *u, tau = kernel.near([*e.coords, fmpq(1)])
    if tau and not reduction.contradiction:
        x = element(cone, nonzero(value / tau for value in u))
        v = reduction.variables(x.coords)
        assert (
            dot(model.cost, v) + model.constant
            == problem.sign * problem.c.inner(x) + problem.offset
        )
        feasible = contains(model.variables, v) and contains(model.constraints, model.slacks(v))
        assert feasible == x.in_cone()

    y = [fmpq(chance.randrange(-2, 3)) for _ in a]
    multipliers, dual = reduction.multipliers(y), model.dual()
    value = problem.sign * dot(nonzero(problem.b), y) + problem.offset
    assert dot(dual.cost, multipliers) + dual.constant == value
    assert reduction.restricted(multipliers) == y


def test_the_rotated_cone_maps_onto_the_second_order_cone():
    cone, spin = Cone(Kind.ROTATED, 3), algebra("E3")
    for x in ([5, 3, 4], [5, -3, 4], [1, 1, 0], [5, 3, "4.01"], [-5, 3, 4], [0, 1, 0]):
        v = [dot(form, spin(x).coords) for form in cone.in_terms_of(0)]
        assert cone.contains(v) == spin(x).in_cone()


def test_a_matrix_inequality_is_taken_as_the_dual_side(parse):
    text = "VER|3|OBJSENSE|MIN|VAR|1 1|F 1|PSDCON|1|9|OBJACOORD|1|0 1|HCOORD|1|0 0 0 0 1"
    assert len(reduce(parse(text)).problem.b) == 1
    assert len(reduce(replace(parse(text), may_dualise=False)).problem.b) == 44


def test_bounds_and_free_variables_cause_no_fill_in(parse):
    count = 300
    rows = "".join(f" L r{k}|" for k in range(count + 1))
    columns = "".join(f" x{k} r{k} 1 r{k + 1} 2|" for k in range(count))
    bounds = "".join(
        f" LO b x{k} -1| UP b x{k} 1|" if k % 9 else f" FR b x{k}|" for k in range(count)
    )
    problem = reduce(parse(f"ROWS|{rows}COLUMNS|{columns}BOUNDS|{bounds}ENDATA")).problem
    assert max(map(len, problem.rows)) <= 4
