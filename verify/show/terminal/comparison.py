"""A comparison, as text."""

from verify.runs.audit.comparison.compare import Comparison
from verify.show.terminal.layout import paragraph, table


def compare_text(comparison: Comparison) -> str:
    rows = [
        [str(row.k), *("" if d is None else f"{d:.1f}" for d in (row.x, row.s, row.y, row.step))]
        for row in comparison.rows
    ]
    header, legend = ["k", "x", "s", "y"], "Digits of agreement, normwise."
    if any(row.step is not None for row in comparison.rows):
        header.append("one step")
        legend += " One step: with a reference step from your own iterate before."
    parts = [table(header, [row[: len(header)] for row in rows], ">" * len(header))]
    parts += map(paragraph, [legend, *comparison.notes])
    if comparison.departure is None:
        subject = f"All {len(rows)} iterates agree"
        if len(rows) == 1:
            subject = f"Only iterate {comparison.rows[0].k} could be compared. It agrees"
        parts.append(f"{subject} to {comparison.digits} digits or more.")
        return "\n\n".join(parts)
    lines = [
        f"Iterate {comparison.departure} is the first that departs, "
        f"agreeing to fewer than {comparison.digits} digits."
    ]
    for cause in comparison.causes:
        lines.append(paragraph(f"Likely cause: {cause.text}. [{cause.name}]", "", "  "))
    return "\n\n".join([*parts, "\n".join(lines)])
