"""Algorithm IIPM on R2 with one constraint, in fractions and with no code of the project.

It writes trajectories with one chosen fault, and keeps all else in them true to that fault.
"""

from dataclasses import dataclass, field
from decimal import Context
from fractions import Fraction as F

import numpy as np

DIGITS = 12
A = np.array([F(1), F(2)])


def last_true(holds, low, high):
    """By bisection, to 18 places."""
    while high - low > F(1, 10**18):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


@dataclass
class Run:
    """`lines()` has the iterates up to the present one, which `step()` moves on."""

    exact: bool = True
    scaling: str = "nt"
    step_lengths: str = "equal"
    sigma: F = F(1, 10)
    beta: F = F(9, 10)
    gamma: F = F(1, 2)
    rho: F | None = F(4)
    b: F = F(13)
    c: tuple = (F(3), F(1))
    start: tuple | None = None
    digits: int = DIGITS
    records: list = field(default_factory=list)

    def __post_init__(self):
        x, s, self.y = self.start or ([self.rho] * 2, [self.rho] * 2, 0)
        self.x, self.s = (np.array([F(value) for value in v]) for v in (x, s))
        self.phi_p = self.phi_d = F(1)
        self.first_gap = self.x @ self.s

    def direction(self, primal=0, dual=0, centring=0):
        """Of (3.4), with these errors in the right sides of its equations."""
        x, s = self.x, self.s
        target = self.sigma * (x @ s) / 2 * (1 + centring) - x * s
        residual = np.array(self.c) - A * self.y - s + np.array([dual, 0])
        dy = (self.b + primal - A @ (x + (target - x * residual) / s)) / (A @ (A * x / s))
        ds = residual - A * dy
        return (target - x * ds) / s, ds, dy

    def broken(self, dx, ds, alpha):
        """The conditions of Step 3 that fail at α."""
        x, s = self.x + dx * alpha, self.s + ds * alpha
        floor = max(self.phi_p, self.phi_d) * self.first_gap
        holds = {
            "neighbourhood": min(x) > 0 and min(x * s) >= (1 - self.gamma) * (x @ s) / 2,
            "feasibility": x @ s >= floor * (1 - alpha),
            "decrease": x @ s <= (1 - (1 - self.beta) * alpha) * (self.x @ self.s),
        }
        return [name for name in holds if not holds[name]]

    def step(self, stretch=1, lengths=None, **errors):
        """α is `stretch` times ᾱ, and `lengths` takes it to α_p and α_d."""
        dx, ds, dy = self.direction(**errors)
        alpha, condition = F(1), "full-step"
        if self.broken(dx, ds, alpha):
            alpha = last_true(lambda a: not self.broken(dx, ds, a), F(0), F(1))
            (condition,) = self.broken(dx, ds, alpha + F(1, 10**17))
        alpha *= stretch
        alpha_p, alpha_d = lengths(alpha) if lengths else (alpha, alpha)
        move = {"dx": dx, "ds": ds, "dy": [dy], "alpha": alpha, "condition": condition}
        self.records.append(self.record() | move | {"alpha_p": alpha_p, "alpha_d": alpha_d})
        self.x, self.s, self.y = self.x + dx * alpha_p, self.s + ds * alpha_d, self.y + dy * alpha_d
        self.phi_p, self.phi_d = self.phi_p * (1 - alpha_p), self.phi_d * (1 - alpha_d)
        return self

    def record(self):
        z = self.x * self.s
        measures = {"centrality": None, "kappa": None}
        if min(*self.x, *self.s) > 0:
            kappa = F(1) if self.scaling == "nt" else max(z) / min(z)
            measures = {"centrality": 1 - 2 * min(z) / sum(z), "kappa": kappa}
        point = {"type": "iterate", "k": len(self.records), "x": self.x, "s": self.s, "y": [self.y]}
        return point | {"mu": sum(z) / 2, "phi_p": self.phi_p, "phi_d": self.phi_d} | measures

    def problem(self):
        data = {"c": self.c, "a": [A], "b": [self.b]}
        return written({"format": "symcone-problem", "version": 1, "algebra": "R2", **data})

    def lines(self, status="iteration-limit", eps=None):
        names = ("scaling", "step_lengths", "sigma", "beta", "gamma", "rho")
        header = {
            "type": "header",
            "format": "symcone-trajectory",
            "version": 1,
            "exact": self.exact,
            "digits": self.digits,
            "parameters": written({"eps": eps} | {name: getattr(self, name) for name in names}),
            "problem": self.problem(),
        }
        records = written([*self.records, self.record()], None if self.exact else self.digits)
        end = {"type": "end", "status": status, "iterations": len(self.records)}
        return [header, *records, end]

    def iterates(self):
        """As another solver would save them."""
        records = [{key: own[key] for key in "xsy"} for own in (*self.records, self.record())]
        return [{"problem": self.problem()}, *written(records, self.digits)]


def written(item, digits=None):
    if isinstance(item, dict):
        whole = ("k", "version")
        return {key: v if key in whole else written(v, digits) for key, v in item.items()}
    if isinstance(item, list | tuple | np.ndarray):
        return [written(value, digits) for value in item]
    if not isinstance(item, F | int):
        return item
    if digits is None:
        return str(item)
    return f"{Context(digits).divide(item.numerator, item.denominator):.{digits - 1}e}"
