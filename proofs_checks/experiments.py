"""Tests of the statements that speak of a Jordan frame, which the claim language cannot name."""

from itertools import combinations_with_replacement, product
from typing import Any

from algebras import Element, L, Reals, Sampler, peirce


def cayley_hamilton(sampler: Sampler, reals: Reals) -> tuple[Element, Element]:
    x = sampler.general().to(reals)
    leading, *rest = x.characteristic_polynomial()
    lower = sum((x**k * factor for k, factor in enumerate(reversed(rest))), x * 0)
    return x**x.algebra.rank * leading, -lower


def spectral_decomposition(sampler: Sampler, reals: Reals) -> tuple[Element, Element]:
    """Squaring Σ λᵢcᵢ term by term gives x² only if the cᵢ are orthogonal idempotents."""
    x = sampler.general().to(reals)
    values, frame = x.spectral_decomposition()
    terms = (c * (1 + value + value**2) for value, c in zip(values, frame, strict=True))
    return sum(terms, x * 0), x**0 + x + x * x


def operator_spectra(sampler: Sampler, reals: Reals) -> tuple[Element, Element]:
    """The Peirce components of any y are eigenvectors of L(x) and Q(x)."""
    x, y = sampler.general().to(reals), sampler.general().to(reals)
    values, frame = x.spectral_decomposition()
    parts, total = peirce(frame, y), x * 0
    for i, j in combinations_with_replacement(range(len(frame)), 2):
        total += parts[i, j] * ((values[i] + values[j]) / 2 + values[i] * values[j])
    return total, x * y + x.quadratic(y)


def rayleigh_minimum(sampler: Sampler, reals: Reals) -> tuple[Any, Any]:
    x = sampler.general().to(reals)
    u = x.spectral_decomposition()[1][-1]
    return u.inner(u * x) / u.inner(u), x.lmin()


def lyapunov_formula(sampler: Sampler, reals: Reals) -> tuple[Element, Element]:
    x, w = sampler.interior().to(reals), sampler.boundary().to(reals)
    pairs = list(zip(*x.spectral_decomposition(), strict=True))
    s = sum((c.triple(d, w) * (2 / (a + b)) for (a, c), (b, d) in product(pairs, pairs)), x * 0)
    return L(x)(s), w


def common_frame(sampler: Sampler, reals: Reals) -> tuple[Element, Element]:
    """The frame of a generic combination of two commuting elements serves each of them."""
    x, y = (element.to(reals) for element in sampler.commuting_pair())
    _, frame = (x + y * reals.context.pi).spectral_decomposition()
    return sum((c * c.inner(y) for c in frame), x * 0), y


EXPERIMENTS = {
    "definition-2.5": cayley_hamilton,
    "theorem-2.7": spectral_decomposition,
    "lemma-2.8": operator_spectra,
    "lemma-2.9.a": rayleigh_minimum,
    "lemma-2.12.formula": lyapunov_formula,
    "theorem-2.14": common_frame,
}
