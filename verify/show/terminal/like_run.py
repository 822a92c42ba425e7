"""A predictor–corrector run, as text."""

from verify.runs.reference.like.result import LikeRun, Scalars
from verify.show.terminal.layout import paragraph, table
from verify.show.terminal.run import ending_lines, scientific, shortened


def like_run_text(run: LikeRun) -> str:
    preset, digits = run.preset, run.options.target_digits
    form = "on the homogeneous embedding" if preset.homogeneous else "in its infeasible form"
    scaling = preset.scaling.replace("nt", "NT")
    parts = [paragraph(f"Like {preset.name}: a predictor–corrector {form}, {scaling} scaling.")]
    if run.steps:
        lengths = ["α_p", "α_d"] if preset.step.separate else ["α"]
        header = ["k", "μ", "σ", *lengths, "1−λmin/μ", *["τ", "κ"] * preset.homogeneous]
        parts.append(
            table(header, shortened([_row(run, step, digits) for step in run.steps]), ">>")
        )
    return "\n\n".join([*parts, "\n".join(ending_lines(run))])


def _row(run: LikeRun, step: Scalars, digits: int) -> list[str]:
    lengths = [step.alpha_p, step.alpha_d] if run.preset.step.separate else [step.alpha]
    return [
        str(step.k),
        scientific(step.mu, min(digits, 8)),
        scientific(step.sigma, min(digits, 4)),
        *(length.text(min(digits, 8)) for length in lengths),
        f"{float(step.centrality.value):.{min(digits, 4)}f}",
        *(scientific(v, min(digits, 4)) for v in (step.tau, step.kappa) if run.preset.homogeneous),
    ]
