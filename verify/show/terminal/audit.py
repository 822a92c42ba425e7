"""An audit, as text."""

from itertools import groupby

from flint import fmpq

from algebras.numbers import decimal_exponent, decimal_text, rational
from verify.runs.audit.iterates.explanation import Explanation
from verify.runs.audit.iterates.result import Audit, Row
from verify.show.terminal.layout import paragraph, table

_MOST_FAILURES = 8
_OF_ITERATES = ("k", "in K", "μ", "central.", "primal", "dual")
_OF_STEPS = ("scaling", "σ", "α_p", "α_d")
_ITERATES_LEGEND = "central. is 1 − λmin(z)/μ; primal and dual are relative residuals."
_PASSED = {
    "exact": "(3.6), the cone, and Step 3's conditions on each whole step hold exactly; "
    "the third Newton equation, centrality and κ_G hold to {digits} digits.",
    "rounded": "Every iterate and step holds within the accuracy of {digits} digits.",
    "pair": "The points are exactly feasible, and the bounds are their objectives.",
    "like": "To {digits} digits, each predictor and corrector meets its equations and leads to the "
    "next iterate. Whether the start, σ and step lengths are a preset's is for --like to tell.",
}


def audit_text(audit: Audit) -> str:
    parts = _tables(audit) if audit.rows else []
    parts += map(paragraph, _remarks(audit))
    parts.append(_verdict(audit))
    if audit.bracket is not None:
        parts.append(audit.bracket.text())
    return "\n\n".join(parts)


def _tables(audit: Audit) -> list[str]:
    rows = audit.rows
    if all(row.step.is_plain for row in rows if row.step):
        cells = [_iterate_cells(row) + _step_cells(row.step) for row in rows]
        legend = (
            "The last four columns explain the step from iterate k, with ? where it cannot be told."
        )
        return [
            table(_OF_ITERATES + _OF_STEPS, cells, "><>>>><>>>"),
            paragraph(f"{_ITERATES_LEGEND} {legend}"),
        ]
    header = [
        "k",
        "scaling",
        "embedding",
        "corrector",
        *_OF_STEPS[1:],
        *["digits"] * bool(audit.like),
    ]
    steps = [_corrected_cells(row.k, row.step)[: len(header)] for row in rows if row.step]
    legend = (
        "The step from iterate k, with ? where it cannot be told. corrector is the weight of the "
        "predictor's second-order term."
    )
    legend += " digits are those shared with the preset's step." * bool(audit.like)
    return [
        table(_OF_ITERATES, [_iterate_cells(row) for row in rows], "><>>>>"),
        paragraph(_ITERATES_LEGEND),
        table(header, steps, "><<".ljust(len(header), ">")),
        paragraph(legend),
    ]


def _remarks(audit: Audit) -> list[str]:
    remarks = [f"Likely slip: {slip.text}." for slip in audit.slips] + audit.notes
    if audit.solver and audit.solver_status:
        remarks.insert(0, f"{audit.solver} ended with: {audit.solver_status}.")
    steps = {row.k: row.step for row in audit.rows if row.step}
    if lacking := [k for k, step in steps.items() if step.tau_kappa == 0 and step.corrector]:
        remarks.append(f"From k = {_ranges(lacking)}, the corrector has no τκ term.")
    aims = {k: f"{s.predictor_sigma:z.3f}" for k, s in steps.items() if s.predictor_sigma}
    for aim in sorted({*aims.values()} - {"0.000"}):
        own = [k for k in aims if aims[k] == aim]
        remarks.append(f"From k = {_ranges(own)}, the predictor aims at {aim}·μ.")
    if audit.still:
        remarks.append(
            f"From k = {_ranges(audit.still)}, the iterate does not move, or too little to show a "
            "direction."
        )
    if not audit.complete and audit.failures:
        remarks.append("The file is also incomplete.")
    return remarks


def _not_checked(audit: Audit) -> list[str]:
    digits = _digits(audit)
    reasons = {
        f"nothing explains, and which pass only as steps of {audit.method}": audit.excused,
        f"are not judged, as {digits} digits cannot tell right from wrong there": audit.unchecked,
    }
    found = [
        f"{len(own)} of {audit.steps} steps (from k = {_ranges(own)}), which {reason}"
        for reason, own in reasons.items()
        if own
    ]
    if (missing := audit.steps - len(audit.rows) + 1) > 0 and audit.rows:
        found.append(f"the steps to and from the iterates that are missing ({missing})")
    if audit.own_start:
        found.append(f"the start, since iterate {audit.rows[0].k} is not that of {audit.like}")
    if audit.unruled:
        found.append(f"σ and the step lengths from k = {_ranges(audit.unruled)}, which noise hides")
    if audit.estimated:
        found.append(
            f"the step lengths from k = {_ranges(audit.estimated)} beyond a quarter of their size, "
            f"since {audit.like} estimates them on large blocks"
        )
    if doubtful := [row.k for row in audit.rows if None in (row.x_in_cone, row.s_in_cone)]:
        found.append(f"the cone at k = {_ranges(doubtful)}, which holds only within rounding")
    return found


def _verdict(audit: Audit) -> str:
    left_out = _not_checked(audit)
    lead = [paragraph(f"Not checked: {'; '.join(left_out)}.")] if left_out else []
    if audit.verdict == "incomplete":
        held = f"The {len(audit.rows)} iterates that it holds pass." if audit.rows else ""
        lines = [paragraph(f"The file is incomplete: it was cut short. {held}")]
    elif audit.verdict == "undecided":
        lines = [paragraph(f"Undecided: {_why_undecided(audit)}.")]
    elif audit.verdict == "passed":
        lines = [paragraph(f"Passed{' where judged' * bool(left_out)}. {_what_holds(audit)}")]
    else:
        lines = _failures(audit)
    return "\n".join(lead + lines)


def _why_undecided(audit: Audit) -> str:
    if audit.is_still:
        return "the iterates do not move"
    if audit.doubt:
        return audit.doubt
    if audit.unchecked or audit.unruled:
        return "the digits are too few to judge any step"
    return "there is no step to judge"


def _what_holds(audit: Audit) -> str:
    if audit.kind != "iterates":
        return _PASSED[audit.kind].format(digits=audit.digits)
    opening = f"At {_digits(audit)} digits, the iterates lie in the cone"
    if audit.excused:
        return f"{opening}, and μ and the residuals fall over the run."
    count = len({*audit.explained} - {*audit.unruled})
    if audit.like:
        return f"{opening}, and {count} of {audit.steps} steps are those of {audit.like}."
    plain = all(row.step.is_plain for row in audit.rows if row.step)
    kind = "Newton steps of the paper's kind" if plain else "the directions above"
    return f"{opening}, and {kind} explain {count} of {audit.steps} steps."


def _failures(audit: Audit) -> list[str]:
    first = audit.failures[0].k
    lines = ["FAILED." if first is None else f"FAILED, first at iterate {first}."]
    for failure in audit.failures[:_MOST_FAILURES]:
        place = "" if failure.k is None else f"iterate {failure.k}: "
        lines.append(paragraph(f"{place}{failure.text} [{failure.check}]", "  ", "    "))
    if (more := len(audit.failures) - _MOST_FAILURES) > 0:
        lines.append(f"  and {more} more, which --json lists")
    if audit.departing and audit.departing != [first]:
        listed = _ranges(audit.departing)
        lines.append(paragraph(f"The steps that depart from {audit.like} are from k = {listed}."))
    return lines


def _digits(audit: Audit) -> str:
    most = max((row.digits for row in audit.rows), default=audit.digits)
    return str(most) if most == audit.digits else f"{audit.digits} to {most}"


def _iterate_cells(row: Row) -> list[str]:
    sides = {"x": row.x_in_cone, "s": row.s_in_cone}
    outside = [name for name, inside in sides.items() if inside is False]
    inside = "?" if None in sides.values() else "yes"
    return [
        str(row.k),
        (inside, f"not {''.join(outside)}", "no")[len(outside)],
        _short(row.mu, 3),
        "" if row.centrality is None else f"{abs(float(row.centrality)):.4f}",
        _short(row.primal_residual, 1),
        _short(row.dual_residual, 1),
    ]


def _step_cells(step: Explanation | None) -> list[str]:
    if step is None or not step.scalings:
        return ["" if step is None else "none", "", "", ""]
    scalings = "any" if len(step.scalings) == 3 else " ".join(step.scalings)
    return [scalings, *map(_fitted, (step.sigma, step.alpha_p, step.alpha_d))]


def _corrected_cells(k: int, step: Explanation) -> list[str]:
    scalings, *values = _step_cells(step)
    form = [step.embedding, _fitted(step.corrector)] if step.scalings else ["", ""]
    return [
        str(k),
        scalings,
        *form,
        *values,
        "" if step.agreement is None else f"{step.agreement:.1f}",
    ]


def _fitted(value: float | None) -> str:
    return "?" if value is None else f"{value:z.3f}"


def _short(value: fmpq, digits: int) -> str:
    if value == 0:
        return "0"
    rounded = rational(decimal_text(value, digits))
    exponent = decimal_exponent(rounded)
    return f"{decimal_text(rounded / fmpq(10) ** exponent, digits)}e{exponent}"


def _ranges(numbers: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
