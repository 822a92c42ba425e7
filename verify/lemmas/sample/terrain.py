"""A claim on one algebra as a function of genes: in float64 batches, or exactly at one row."""

import hashlib
from collections.abc import Mapping
from functools import cached_property, reduce

import numpy as np

from algebras import Algebra, Operator, UncomputableError, UndefinedError
from algebras.domains.base import Array, Domain
from algebras.domains.float64 import FLOAT64
from algebras.domains.rationals import QQ
from algebras.families.hermitian import Hermitian
from verify.lemmas.language.claim import Claim
from verify.lemmas.language.indices import valued
from verify.lemmas.language.lowering import atoms
from verify.lemmas.language.terms import Sort, Term, relation, zero
from verify.lemmas.language.values.evaluation import Value
from verify.lemmas.language.values.rigorous import entries
from verify.lemmas.sample.construction import Construction
from verify.lemmas.sample.genes import Layout
from verify.lemmas.sample.margins import Margins, is_strict
from verify.lemmas.sample.planning.plan import Plan
from verify.lemmas.witness.limits import has_operators

NOISE = 1e-11
"""A float64 margin below this is a tie."""

_STRICT_NOISE = 1e-15
_NUMBERS_IN_A_BATCH = 4_000_000


def generator(*labels: object) -> np.random.Generator:
    """A random stream that depends on its labels alone."""
    digest = hashlib.sha256(" ".join(map(str, labels)).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "big"))


def hypothesis_atoms(claim: Claim) -> list[Term]:
    return list(dict.fromkeys(atom for part in claim.hypotheses for atom in atoms(part)))


def conclusion_atoms(claim: Claim) -> list[Term]:
    return list(dict.fromkeys(atom for part in claim.conclusions for atom in atoms(part)))


class Batch:
    """Float64 points. Each result has an entry for each of them, or a row for each relation."""

    def __init__(
        self,
        claim: Claim,
        space: Algebra,
        point: Mapping[Term, Value],
        count: int,
        granted: frozenset[Term] = frozenset(),
    ) -> None:
        self.claim, self.count = claim, count
        self.hypotheses = [atom for atom in hypothesis_atoms(claim) if atom not in granted]
        self.conclusions = conclusion_atoms(claim)
        self.margins = Margins(space, FLOAT64, point, NOISE)
        self.margins.compute(claim.program)

    def flat(self, column: Array) -> Array:
        return np.broadcast_to(column, (self.count, 1))[:, 0]

    @cached_property
    def defined(self) -> Array:
        with FLOAT64.working():
            total = np.zeros(self.count)
            for term in valued(self.claim.program):
                value = self.margins.values[term]
                sums = entries(value) @ np.ones(entries(value).shape[-1])
                total += sums.sum(axis=-1) if isinstance(value, Operator) else sums
            return np.isfinite(total)

    @cached_property
    def shortfall(self) -> Array:
        """How far the hypotheses are from holding; zero where they seem to."""
        total = sum(map(self.missing, self.hypotheses), np.zeros(self.count))
        return np.where(self.defined & np.isfinite(total), total, np.inf)

    def missing(self, atom: Term) -> Array:
        if atom.op == "or":
            return reduce(np.fmin, (sum(map(self.missing, atoms(side))) for side in atom.args))
        least = _STRICT_NOISE if is_strict(atom) else -NOISE if atom.op == "==" else -1e-14
        return np.maximum(least - self.flat(self.margins.margin(atom)), 0)

    @property
    def admissible(self) -> Array:
        return self.shortfall == 0

    def slacks(self) -> Array:
        return np.array([self.flat(self.margins.slack(atom)) for atom in self.conclusions])

    def outlook(self, deep: bool = True) -> Array:
        """The margin of each conclusion; infinite at a point that is not admissible."""
        rows = np.array([self.flat(self.margins.margin(atom, deep)) for atom in self.conclusions])
        return np.where(self.admissible & ~np.isnan(rows), rows, np.inf)

    def nontrivial(self) -> Array:
        """No element is zero."""
        values = [self.margins.values[v] for v in self.claim.variables if v.sort is Sort.ELEMENT]
        present = (self.flat((value.coords != 0).any(axis=-1, keepdims=True)) for value in values)
        return reduce(np.logical_and, present, np.ones(self.count, bool))


class Terrain:
    def __init__(
        self,
        claim: Claim,
        plan: Plan,
        space: Algebra,
        plain: bool = False,
        *,
        algebraic: bool = False,
    ) -> None:
        """With `algebraic`, a point that the plan has to round may stand for an irrational one."""
        self.claim, self.space, self.algebraic = claim, space, algebraic
        self.layout = Layout(plan, space, plain)
        origin = zero(Sort.ELEMENT)
        self.granted = frozenset(
            relation(op, origin, step.variable)
            for step in plan.steps
            if not (step.formula or step.moves or step.roots)
            for op in ("<=", "<")[: step.sign + 1]
        )

    @cached_property
    def weight(self) -> int:
        """About how many numbers one sample takes, which measures both time and memory."""
        claim, space = self.claim, self.space
        square = sum(
            (part.rank * part.components) ** 2 if isinstance(part, Hermitian) else part.dim
            for part in space.parts
        )
        tabulates = has_operators(claim) or self.layout.plan.projects
        solves = any(term.op == "lyap" for term in claim.program)
        steps = len(claim.program) + len(claim.variables) * min(
            space.rank, max(0, space.dim - space.rank)
        )
        if self.layout.plan.is_dear:
            steps *= 4 * space.dim
        return square * (steps + space.dim * (8 if tabulates else solves))

    def affordable(self, samples: int, numbers: int = _NUMBERS_IN_A_BATCH) -> int:
        return max(min(samples, 8), min(samples, numbers // self.weight))

    def measure(self, genes: Array) -> Batch:
        point = Construction(self.layout, FLOAT64, genes).values
        return Batch(self.claim, self.space, point, len(genes), self.granted)

    def exact(self, genes: Array, bits: int = 64) -> Construction | None:
        """The points of a row or a batch of genes, floats or fractions, unless one is missing."""
        return self.built(genes, QQ, bits)

    def built(self, genes: Array, domain: Domain, bits: int = 64) -> Construction | None:
        try:
            return Construction(self.layout, domain, domain.array(genes), bits)
        except (UndefinedError, UncomputableError, ZeroDivisionError):
            return None

    def pinned(self, genes: Array) -> Array:
        """With the first element diagonal, which an automorphism can always arrange."""
        frames = [own for v, own in self.layout.turns.items() if v.sort is Sort.ELEMENT]
        genes = genes.copy()
        genes[:, frames[0] if frames else slice(0)] = 0
        return genes
