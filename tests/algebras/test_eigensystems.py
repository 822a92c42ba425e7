"""The Newton refinement of float64 eigenvectors, against planted spectra and exact arithmetic."""

import numpy as np
import pytest
from flint import arb, fmpq

from algebras import (
    Balls,
    FlintReals,
    Float64,
    Rationals,
    Reals,
    Sampler,
    UncomputableError,
    algebra,
)
from algebras.domains import arb_eigen
from algebras.element import convert

QQ = Rationals()
SPECTRA = {
    "apart": ["3", "2", "-1", "-5"],
    "close": ["3", "1.00000001", "1", "-5"],
    "a group": ["3", "1.0000000000001", "1", "-5"],
    "a group at the top": ["1.0000000000001", "1", "0", "-5"],
    "a group and a neighbour": ["3", "1.0000001", "1.00000000000001", "1"],
    "a group just clear": ["3", "1.00001", "1.00000000000001", "1"],
    "nested groups": ["3", "1." + "0" * 14 + "1", "1." + "0" * 35 + "1", "1"],
    "two groups": ["1.0000000000001", "1", "-1", "-1.0000000000001"],
    "repeated": ["2", "1", "1", "1"],
    "near the identity": ["1." + "0" * 20 + "3", "1." + "0" * 20 + "1", "1", "1"],
}


def planted(values):
    space = algebra(f"S{len(values)}")
    return space.embed(Sampler(space, 2).with_eigenvalues(values).coords)


@pytest.mark.parametrize("bits", [53, 150, 700])
@pytest.mark.parametrize("spectrum", SPECTRA)
def test_values_and_vectors_are_right_to_a_few_units(spectrum, bits):
    domain, truth = FlintReals(bits=bits), QQ.array(SPECTRA[spectrum])
    matrix = planted(truth)
    with domain.working():
        found = domain.eigh(domain.array(matrix))
    values, vectors = (convert(part, domain, QQ) for part in found)
    unit = fmpq(2) ** -bits
    assert abs(values - truth).max() < 16 * unit
    assert abs(vectors.T @ vectors - QQ.eye(4)).max() < unit
    assert abs(matrix @ vectors - vectors * values).max() < 32 * unit
    assert all(value.bits() <= bits for value in found[0])


@pytest.mark.parametrize(
    ("spectrum", "bits", "steps"),
    [("apart", 53, 2), ("apart", 700, 4), ("close", 700, 5), ("repeated", 700, 4)],
)
def test_each_step_doubles_the_bits(spectrum, bits, steps, monkeypatch):
    taken, step = [], arb_eigen._newton_step
    monkeypatch.setattr(arb_eigen, "_newton_step", lambda *a: taken.append(1) or step(*a))
    domain = FlintReals(bits=bits)
    with domain.working():
        domain.eigh(domain.array(planted(QQ.array([*SPECTRA[spectrum], 7]))))
    assert 0 < len(taken) <= steps + 1


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([-2, 0, 1], [0, 1, 2]),
        ([-1, 1, 1 + 1e-9], [0, 1, 2]),
        ([-1, 1, 1 + 1e-13], [0, 1, 1]),
        ([-1, 1, 1 + 1e-13, 1 + 1e-7, 1.1], [0, 1, 1, 1, 2]),
        ([-1000, 1, 1 + 1e-9, 2, 2 + 1e-6], [0, 1, 1, 2, 3]),
        ([-2, -2 + 1e-9, 0, 1000], [0, 0, 1, 2]),
    ],
)
def test_groups_form_where_float64_cannot_tell_two_members_apart(values, labels):
    assert arb_eigen._labels(np.array(values, dtype=float)) == labels


@pytest.mark.parametrize("diagonal", [[0, 0], [1, 3], [2, 2]])
def test_a_diagonal_matrix_is_its_own_answer(diagonal):
    domain = FlintReals(20)
    with domain.working():
        values, vectors = domain.eigh(domain.array(np.diag(diagonal)))
    assert list(values) == diagonal[::-1] and sorted(vectors.flat) == [0, 0, 1, 1]


def test_the_symmetric_part_counts_and_nan_is_refused():
    balls = Balls(20)
    with balls.working():
        values, _ = arb_eigen.symmetric_eigensystem(balls.array([[0, 1], [3, 0]]))
        assert [float(value) for value in values] == pytest.approx([2, -2])
        with pytest.raises(UncomputableError):
            arb_eigen.symmetric_eigensystem(np.array([[arb(1), arb(0)], [arb(0), arb.nan()]]))


@pytest.mark.parametrize("domain", [Float64(), Reals(16), FlintReals(16)], ids=repr)
def test_albert_frames_where_two_eigenvalues_differ_by_rounding(domain):
    for seed, units in enumerate([0, 0, 0, 0, 1, 4, 30, 200]):
        gap = domain.to_rational(domain.epsilon) * units
        x = Sampler(algebra("O3"), seed).with_eigenvalues([3, 1 + gap, 1])
        _, frame = x.to(domain).spectral_decomposition()
        with domain.working():
            assert all(float((c * c - c).norm()) < 1e-13 for c in frame)


@pytest.mark.parametrize("name", ["H2", "Q2", "S2", "O3", "E3"])
def test_a_broken_sample_leaves_its_neighbours_frame_alone(name):
    x = Sampler(algebra(name)).interior().to(Float64())
    values, frame = x.like(np.stack([x.coords * np.nan, x.coords])).spectral_decomposition()
    assert np.isnan(values[0]).all() and len(frame) == x.algebra.rank
    assert np.allclose(
        sum(c.coords[1] * v for c, v in zip(frame, values[1], strict=True)), x.coords
    )
