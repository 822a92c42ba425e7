"""Finding checkable evidence that real polynomial constraints are contradictory."""

from verify.lemmas.tactics.arithmetic.formulas import Formula, Monomial, Poly
from verify.lemmas.tactics.arithmetic.portfolio import Refutation, refute
from verify.lemmas.tactics.arithmetic.steps import Step

__all__ = ["Formula", "Monomial", "Poly", "Refutation", "Step", "refute"]
