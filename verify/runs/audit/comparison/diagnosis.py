"""What is wrong with a step that rounding does not account for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from flint import fmpq

from algebras.domains.base import Array
from algebras.families.direct_sum import blocks
from algebras.families.spin import Spin
from algebras.numbers import nearest_float
from verify.runs.audit.foreign.sighting import Workbench
from verify.runs.audit.foreign.unaided import Unaided
from verify.runs.audit.iterates.explanation import TOO_COARSE, Explanation, explain, rounding_noise
from verify.runs.audit.iterates.geometry import interior_geometry
from verify.runs.audit.iterates.kernel_slips import TELLING_ITERATES, likely_slips
from verify.runs.audit.iterates.slips import Cause, block_name
from verify.runs.trajectories.linear import Constraints, size, square
from verify.runs.trajectories.records import Header, Point

_POINTS = {"nt": "nt", "xs": "xs (p = x^(−1/2))", "sx": "sx (p = s^(1/2))"}
# A direction that meets the equations this closely comes from the right formulas.
_NEARLY_RIGHT = 1e-3


def wrong_step_causes(
    header: Header, points: Sequence[Point], alpha: float, condition: str
) -> list[Cause]:
    """The wrong step is from `points[0]`, where the reference's has `alpha` and `condition`.

    A wrong μ or scaling may show at first only in a length, so the next steps are asked too.
    """
    constraints = Constraints(header.problem)
    fits = list(_fits(constraints, points[:TELLING_ITERATES]))
    _, first, noise = fits[0]
    if not first.scalings:
        return _unlike_the_papers(header, points, first, noise)
    if first.sigma is None and first.alpha_p is not None:
        text = f"{_step(points[0])} is too short to show a direction, where ᾱ is {alpha:.6g}"
        return [Cause("stalled", text)]
    for point, fit, noise in fits:
        if fit.scalings and (
            causes := _scaling(header, fit, point) + _sigma(header, fit, point, 100 * float(noise))
        ):
            return causes
    text = (
        f"{_step(points[0])} has the right direction but {_lengths(first)}, "
        f"where ᾱ is {alpha:.12g} ({condition})"
    )
    if end := interior_geometry(points[1].x, points[1].s, points[1].digits):
        text += f"; it ends at centrality {abs(float(end.centrality)):.4f}"
    return [Cause("step-length", text)]


def other_method(evidence: str) -> Cause:
    advice = "`audit` explains such steps, and --like holds them to a preset"
    return Cause("other-method", f"{evidence}, whose steps are not the paper's; {advice}")


def _unlike_the_papers(
    header: Header, points: Sequence[Point], fit: Explanation, noise: fmpq
) -> list[Cause]:
    (point, after, *_), bench = points, Workbench(header.problem)
    cause = _direction(bench.exact, fit, point, after, noise)
    if cause.name != "direction":
        return [cause]
    finding = Unaided(bench).judge(point, after, interior_geometry(point.x, point.s, point.digits))
    if finding.step and finding.step.scalings:
        kind = "predictor–corrector" if finding.step.corrector else "variant"
        form = " on the homogeneous embedding" * (finding.step.embedding == "homogeneous")
        return [other_method(f"{_step(point)} is that of a {kind}{form}")]
    if finding.block is None:
        return [cause]
    where = block_name(header.problem.algebra, finding.block)
    slips = likely_slips(bench.exact, points, finding.block)
    return slips or [replace(cause, text=f"{cause.text}, in {where}")]


def _fits(own: Constraints, points: Sequence[Point]) -> Iterator[tuple[Point, Explanation, fmpq]]:
    for point, after in pairwise(points):
        geometry = interior_geometry(point.x, point.s, point.digits)
        if geometry is None or (noise := rounding_noise(geometry, point, after)) > TOO_COARSE:
            return
        yield point, explain(own, geometry, point, after, noise), noise


def _step(point: Point) -> str:
    return f"the step from iterate {point.k}"


def _direction(
    own: Constraints, fit: Explanation, point: Point, after: Point, noise: fmpq
) -> Cause:
    if fit.misfit < _NEARLY_RIGHT:
        text = (
            f"{_step(point)} meets the Newton equations to {fit.misfit:.0e} only, which is worse "
            "than rounding the iterate would leave: a regularised, unrefined or low-precision solve"
        )
        return Cause("inexact-direction", text)
    text = f"{_step(point)} has a wrong direction: no scaling, σ and step lengths explain it"
    return Cause("direction", f"{text}; {_faulty_equations(own, point, after, noise)}")


def _faulty_equations(own: Constraints, point: Point, after: Point, noise: fmpq) -> str:
    """The linear equations of (3.4) multiply each residual by 1 − α, whatever the scaling."""
    ends = point, after
    primal = _residual_fault(
        own.primal_residual(point.x),
        own.primal_residual(after.x),
        noise * own.primal_scale(point.x, after.x),
    )
    dual = _residual_fault(
        own.dual_residual(point.s, point.y),
        own.dual_residual(after.s, after.y),
        noise * max(own.dual_scale(end.s, end.y) for end in ends),
    )
    faults = [
        f"the {name} residual {fault}, so look at {place}"
        for name, fault, place in (
            ("primal", primal, "AΔx = b − Ax and the update of x"),
            ("dual", dual, "A*Δy + Δs = c − A*y − s and the updates of y and s"),
        )
        if fault
    ]
    return "; ".join(faults) or (
        "both residuals behave as in a Newton step, so look first at the scaling "
        "and the third equation of (3.4)"
    )


def _residual_fault(before: Array, after: Array, tolerance: fmpq) -> str | None:
    if size(before) <= tolerance:
        return "is no longer zero" if size(after) > 2 * tolerance else None
    factor = before @ after / square(before)
    if size(after - before * factor) > tolerance * (1 + abs(factor)):
        return "is no multiple of the one before"
    error = tolerance / size(before)
    if factor < -error or factor > 1 - error > 1 - TOO_COARSE:
        return f"is multiplied by {nearest_float(factor):.4g}, not by 1 − α"
    return None


def _lengths(fit: Explanation) -> str:
    if fit.alpha_p is None:
        return "another length"
    if fit.alpha_p == fit.alpha_d:
        return f"the length {fit.alpha_p:.12g}"
    return f"the lengths {fit.alpha_p:.12g} (primal) and {fit.alpha_d:.12g} (dual)"


def _scaling(header: Header, fit: Explanation, point: Point) -> list[Cause]:
    if header.scaling in fit.scalings:
        return []
    used, meant = _POINTS[fit.scalings[0]], _POINTS[header.scaling]
    text = f"{_step(point)} uses the scaling {used}, not {meant}"
    if {header.scaling, *fit.scalings} == {"xs", "sx"}:
        return [Cause("xs-sx-swapped", f"xs and sx swapped: {text}")]
    return [Cause("scaling", text)]


def _sigma(header: Header, fit: Explanation, point: Point, noise: float) -> list[Cause]:
    sigma = float(header.sigma)
    if fit.sigma is None or fit.alpha_p is None or abs(fit.sigma - sigma) * fit.alpha_p <= noise:
        return []
    shown = fit.sigma if abs(fit.sigma) * fit.alpha_p > noise else 0
    text = f"{_step(point)} has σ = {shown:.8g}, not {sigma:.8g}"
    for reason, ratio in _other_means(point).items():
        if abs(fit.sigma / sigma - float(ratio)) < 1e-4 * abs(float(ratio) - 1):
            text = f"the factor 2 on second-order cones: {text}, as when μ {reason}"
            return [Cause("second-order-factor", text)]
    return [Cause("sigma", text)]


def _other_means(point: Point) -> dict[str, fmpq]:
    """μ as other conventions for second-order cones have it, over ours."""
    algebra = point.x.algebra
    spans = [span for part, span in blocks(algebra) if isinstance(part, Spin)]
    dots = sum((point.x.coords[span] @ point.s.coords[span] for span in spans), fmpq())
    gap, rank = 1 - dots / point.gap, fmpq(algebra.rank, algebra.rank - len(spans))
    return {
        "counts such a cone once, though its rank is 2": rank,
        "takes xᵀs there, though ⟨x, s⟩ is 2xᵀs": gap,
        "takes xᵀs there and counts the cone once": gap * rank,
    }
