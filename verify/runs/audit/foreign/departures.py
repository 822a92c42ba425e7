"""The parts in which a fitted step differs from the preset's."""

import math

from algebras.families.spin import Spin
from verify.runs.audit.foreign.fitting import Fit
from verify.runs.audit.iterates.slips import Cause
from verify.runs.methods.mehrotra.method import CorrectedStep
from verify.runs.methods.mehrotra.preset import Preset, SecondOrder

_EMBEDDINGS = {True: "on the homogeneous embedding", False: "without an embedding"}
_SHARES = {True: "by 1 − σ", False: "in full"}
_DEGREES = {"rank": "twice", "one": "once", "dimension": "by its dimension"}


def departures(
    preset: Preset, step: CorrectedStep, fit: Fit, scalings: tuple[str, ...]
) -> list[Cause]:
    """The first group of parts that differ: each group follows from those before it."""
    return (
        _of_the_form(preset, step, fit, scalings)
        or _of_the_predictor(step, fit)
        or _of_the_corrector(preset, step, fit)
        or _of_the_lengths(step, fit)
    )


def _of_the_form(
    preset: Preset, step: CorrectedStep, fit: Fit, scalings: tuple[str, ...]
) -> list[Cause]:
    form, damped, found = fit.form, preset.residuals == "one-minus-sigma", []
    if preset.scaling not in scalings:
        found.append(Cause("scaling", f"the scaling is {scalings[0]}, not {preset.scaling}"))
    if form.homogeneous != preset.homogeneous:
        ways = _EMBEDDINGS[form.homogeneous], _EMBEDDINGS[preset.homogeneous]
        return [*found, Cause("embedding", "the step is taken {}, not {}".format(*ways))]
    if form.damped != damped:
        text = f"a full step reduces the residuals {_SHARES[form.damped]}, not {_SHARES[damped]}"
        found.append(Cause("residuals", text))
    has_spin = any(isinstance(part, Spin) for part in step.state.iterate.x.algebra.parts)
    if form.cones != preset.second_order and has_spin:
        text = f"a second-order cone {_counted(form.cones)}, where the preset's "
        found.append(Cause("second-order-factor", text + _counted(preset.second_order)))
    return found


def _of_the_predictor(step: CorrectedStep, fit: Fit) -> list[Cause]:
    if (
        _differs(fit, "predictor_sigma", meant := float(step.predictor_sigma))
        and fit.values["weight"]
    ):
        found = _shown(fit, "predictor_sigma")
        return [Cause("predictor", f"the predictor aims at {found}·μ, not at {meant:.6g}·μ")]
    if fit.form.homogeneous:
        meant = float(step.state.kappa) / float(step.state.iterate.mu)
        if fit.form.is_searched and _differs(fit, "kappa", meant):
            ratio = fit.values["kappa"] / meant
            return [Cause("kappa", f"κ/τ is {ratio:.6g} times the preset's")]
    return []


def _of_the_corrector(preset: Preset, step: CorrectedStep, fit: Fit) -> list[Cause]:
    found, weight = [], float(step.weight)
    if _differs(fit, "sigma", sigma := float(step.sigma)):
        text = f"σ is {_shown(fit, 'sigma')}, not {sigma:.6g}"
        found.append(Cause("sigma", text + _exponent(preset, sigma, fit.values["sigma"])))
    if _differs(fit, "weight", weight):
        text = f"the corrector has the weight {_shown(fit, 'weight')}, not {weight:.6g}"
        found.append(Cause("corrector", text))
    elif fit.form.homogeneous and _differs(
        fit, "tau_kappa", meant := weight * preset.corrector.tau_kappa
    ):
        text = f"the corrector's τκ term, Δτ·Δκ, has the weight {_shown(fit, 'tau_kappa')}"
        found.append(Cause("tau-kappa", f"{text}, not {meant:.6g}"))
    return found


def _of_the_lengths(step: CorrectedStep, fit: Fit) -> list[Cause]:
    meant = {name: float(getattr(step, name)) for name in ("alpha_p", "alpha_d")}
    if not any(_differs(fit, name, value) for name, value in meant.items()):
        return []
    found = " and ".join(dict.fromkeys(_shown(fit, name) for name in meant))
    wanted = " and ".join(dict.fromkeys(f"{value:.6g}" for value in meant.values()))
    return [Cause("step-length", f"the direction is right, but the step is {found}, not {wanted}")]


def _exponent(preset: Preset, meant: float, found: float) -> str:
    """The exponent that would give this σ, if it is a round one."""
    if not (float(preset.sigma.least) < meant < 1 and 0 < found < 1):
        return ""
    exponent = float(preset.sigma.exponent) * math.log(found) / math.log(meant)
    if abs(exponent - round(exponent, 1)) > 1e-4:
        return ""
    return f", as with the exponent {round(exponent, 1):g} in place of {preset.sigma.exponent}"


def _counted(cones: SecondOrder) -> str:
    product = "xᵀs" if cones.product == "dot" else "2xᵀs"
    return f"has {product} and counts {_DEGREES[cones.degree]} in μ"


def _differs(fit: Fit, name: str, meant: float) -> bool:
    return abs(fit.values[name] - meant) > fit.errors[name] + 1e-10 * abs(meant)


def _shown(fit: Fit, name: str) -> str:
    value, error = fit.values[name], fit.errors[name]
    if abs(value) <= error:
        return "0"
    digits = 6 if not error else min(6, max(1, math.ceil(math.log10(abs(value) / error))))
    return f"{value:.{digits}g}"
