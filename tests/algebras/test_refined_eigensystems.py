"""The refined eigensystems of the fast backend, on spectra that are known by construction."""

import pytest
from flint import fmpq

from algebras import FlintReals, Sampler, UncomputableError, algebra
from algebras.domains.rationals import QQ
from algebras.element import convert

TEN = fmpq(10)
SPECTRA = {
    "apart": [5, 2, -1],
    "repeated": [3, 3, 3, 1, 1, 0],
    "a multiple of e": [7, 7],
    "close, for float64 to tell": [-1, *(1 + k * TEN**-10 for k in range(6))],
    "either side of what float64 tells": [-1, *(1 + k * k * TEN**-12 * 3 for k in range(8))],
    "clusters within clusters": [0, *(1 + TEN**-k for k in (5, 7, 8, 14, 20, 21, 40, 60, 200))],
    "graded": [TEN**100, 1, TEN**-100, 0],
    "below the range of float64": [TEN**-400, 3 * TEN**-400],
    "large": list(range(-7, 10)),
    "large, with pairs": [k // 2 + TEN**-9 * (k == 3) for k in range(16)],
    "a large cluster within a cluster": [-1, 1 + TEN**-8, *(1 + k * TEN**-30 for k in range(16))],
    "large and graded": [TEN ** (-5 * k) for k in range(16)],
    "a large multiple of e": [3] * 16,
}


@pytest.mark.parametrize("bits", [16, 53, 256, 1000])
@pytest.mark.parametrize("name", SPECTRA)
def test_an_eigensystem_is_accurate_to_the_last_bits(name, bits):
    spectrum = sorted(map(fmpq, SPECTRA[name]), reverse=True)
    space, domain = algebra(f"S{len(spectrum)}"), FlintReals(bits=bits)
    matrix = space.embed(Sampler(space, seed=1).with_eigenvalues(spectrum).coords)
    with domain.working():
        values, vectors = (convert(a, domain, QQ) for a in domain.eigh(domain.array(matrix)))
    unit = fmpq(8, 2**bits)
    assert abs(values - spectrum).max() <= unit * spectrum[0]
    assert abs(matrix @ vectors - vectors * values).max() <= unit * spectrum[0]
    assert abs(vectors.T @ vectors - QQ.eye(space.rank)).max() <= unit


@pytest.mark.parametrize("size", [2, 6, 16])
def test_a_matrix_that_is_not_finite_has_no_eigensystem(size):
    domain = FlintReals(bits=64)
    with domain.working(), pytest.raises(UncomputableError):
        domain.eigh(domain.eye(size) / domain.scalar(0))
