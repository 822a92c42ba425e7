"""An audit, as text."""

from itertools import groupby

from flint import fmpq

from algebras.numbers import decimal_exponent, decimal_text, rational
from verify.runs.audit.iterates.result import Audit, Row
from verify.show.terminal.layout import paragraph, table

_MOST_FAILURES = 8
_HEADER = ("k", "in K", "μ", "central.", "primal", "dual", "scaling", "σ", "α_p", "α_d")
_PASSED = {
    "exact": "(3.6), the cone, and Step 3's conditions on each whole step hold exactly; "
    "the third Newton equation, centrality and κ_G hold to {digits} digits.",
    "rounded": "Every iterate and step holds within the accuracy of {digits} digits.",
    "iterates": "At {digits} digits, the iterates lie in the cone and Newton steps of "
    "the paper's kind lead from each to the next.",
}


def audit_text(audit: Audit) -> str:
    parts = []
    if audit.rows:
        parts.append(table(_HEADER, [_cells(row) for row in audit.rows], "><>>>><>>>"))
        parts.append(
            paragraph(
                "central. is 1 − λmin(z)/μ; primal and dual are relative residuals. The last four "
                "columns explain the step from iterate k, with ? where it cannot be told."
            )
        )
    parts += map(paragraph, _remarks(audit))
    parts.append(_verdict(audit))
    if audit.bracket is not None:
        parts.append(audit.bracket.text())
    return "\n\n".join(parts)


def _remarks(audit: Audit) -> list[str]:
    remarks = [f"Likely slip: {slip.text}." for slip in audit.slips] + audit.notes
    if audit.unchecked:
        remarks.append(
            f"From k = {_ranges(audit.unchecked)}, the step starts or ends too near the boundary "
            f"for {audit.digits} digits, and is not judged."
        )
    if stalled := [row.k for row in audit.rows if _is_stalled(row)]:
        remarks.append(
            f"From k = {_ranges(stalled)}, the iterate does not move, or too little to show a "
            "direction."
        )
    if audit.method:
        steps = [row.step for row in audit.rows if row.step]
        remarks.append(
            f"These are iterates of {audit.method}, whose steps are not the paper's: a Newton step "
            f"of (3.4) explains {sum(bool(step.scalings) for step in steps)} of {len(steps)}. "
            "The cone, centrality and residuals still apply."
        )
    if not audit.complete and audit.failures:
        remarks.append("The file is also incomplete.")
    return remarks


def _is_stalled(row: Row) -> bool:
    return row.step is not None and row.step.sigma is None and row.step.alpha_p is not None


def _verdict(audit: Audit) -> str:
    if audit.verdict == "incomplete":
        held = f"The {len(audit.rows)} iterates that it holds pass." if audit.rows else ""
        return paragraph(f"The file is incomplete: it was cut short. {held}")
    if audit.verdict == "undecided":
        return "Undecided: the digits are too few to judge any step."
    if audit.verdict == "passed":
        if audit.method:
            return "Passed in what applies: every iterate lies in the cone."
        scope = " where judged" * bool(audit.unchecked)
        return paragraph(f"Passed{scope}. {_PASSED[audit.kind].format(digits=audit.digits)}")
    first = audit.failures[0].k
    lines = ["FAILED." if first is None else f"FAILED, first at iterate {first}."]
    for failure in audit.failures[:_MOST_FAILURES]:
        place = "" if failure.k is None else f"iterate {failure.k}: "
        lines.append(paragraph(f"{place}{failure.text} [{failure.check}]", "  ", "    "))
    if (more := len(audit.failures) - _MOST_FAILURES) > 0:
        lines.append(f"  and {more} more, which --json lists")
    return "\n".join(lines)


def _cells(row: Row) -> list[str]:
    outside = [
        name
        for name, inside in zip("xs", (row.x_in_cone, row.s_in_cone), strict=True)
        if not inside
    ]
    step = ["", "", "", ""]
    if row.step is not None and not row.step.scalings:
        step[0] = "none"
    elif row.step is not None:
        values = row.step.sigma, row.step.alpha_p, row.step.alpha_d
        scalings = "any" if len(row.step.scalings) == 3 else " ".join(row.step.scalings)
        step = [scalings, *("?" if value is None else f"{value:z.3f}" for value in values)]
    return [
        str(row.k),
        ("yes", f"not {''.join(outside)}", "no")[len(outside)],
        _short(row.mu, 3),
        "" if row.centrality is None else f"{abs(float(row.centrality)):.4f}",
        _short(row.primal_residual, 1),
        _short(row.dual_residual, 1),
        *step,
    ]


def _short(value: fmpq, digits: int) -> str:
    if value == 0:
        return "0"
    rounded = rational(decimal_text(value, digits))
    exponent = decimal_exponent(rounded)
    return f"{decimal_text(rounded / fmpq(10) ** exponent, digits)}e{exponent}"


def _ranges(numbers: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
