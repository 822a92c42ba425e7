"""A reference run, as text."""

from flint import fmpq

from algebras.numbers import decimal_exponent, decimal_text
from verify.runs.methods.ledger.bound import SHOWN_DIGITS, bound_text
from verify.runs.methods.ledger.entries import Entry
from verify.runs.methods.ledger.reference_point import norm_bound_text
from verify.runs.methods.parameters import brief
from verify.runs.reference.like.result import LikeRun
from verify.runs.reference.result import Record, Run
from verify.show.terminal.layout import WIDTH, paragraph, table
from verify.show.terminal.spelling import as_shown
from verify.support.digits import Earned

_ENDINGS = {
    "converged": "Converged after {count}.",
    "iteration-limit": "Not converged: the iteration limit ended the run after {count}.",
    "no-optimum-found": "No optimum found: the run was given up after {count}.",
    "precision-exhausted": "Not converged: the precision ran out after {count}.",
    "stalled": "Not converged: the run stalled after {count}.",
    "stopped": "Stopped after {count}.",
}
_LONGEST_TABLE = 120


def run_text(run: Run) -> str:
    parts = iteration_table(run), ledger_text(run), summary_text(run)
    return "\n\n".join(part for part in parts if part)


def iteration_table(run: Run) -> str:
    options, digits = run.options, run.options.target_digits
    settings = [
        f"{options.scaling_name.replace('nt', 'NT')} scaling",
        *(
            f"{symbol} = {brief(value)}"
            for symbol, value in zip(
                ("σ", "β", "γ", "ρ", "ε*"),
                (options.sigma, options.beta, options.gamma, run.rho, options.eps),
                strict=True,
            )
            if value is not None
        ),
    ]
    heading = paragraph(", ".join(settings))
    if not run.steps:
        return heading
    separate = any(record.alpha_p != record.alpha_d for record in run.steps)
    header = ["k", "μ", *(["α_p", "α_d"] if separate else ["ᾱ"]), "set by", "φ", "1−λmin/μ", "κ_G"]
    rows = shortened([_row(record, separate, digits) for record in run.steps])
    return f"{heading}\n\n{table(header, rows, '>>')}"


def shortened(rows: list[list[str]]) -> list[list[str]]:
    if len(rows) <= _LONGEST_TABLE:
        return rows
    half = _LONGEST_TABLE // 2
    return [*rows[:half], ["…"] + [""] * (len(rows[0]) - 1), *rows[-half:]]


def ledger_text(run: Run) -> str:
    lines = []
    if run.ledger is not None and (entries := run.ledger.entries()):
        rows = [[id, entry.statement, *_verdict(entry)] for id, entry in entries.items()]
        legend = "Ledger. Tightness is the largest left/right in the run; = marks an equality."
        lines += [legend, "", table(["id", "relation", "holds", "tightness"], rows), ""]
        for id, entry in entries.items():
            if failure := entry.first_failure:
                where = "" if failure.k is None else f" at iterate {failure.k}"
                sides = (
                    f"{decimal_text(failure.left, 10)} against {decimal_text(failure.right, 10)}"
                )
                lines.append(paragraph(f"{id} FAILS{where}: {failure.label}: {sides}."))
    if run.ledger is not None and (skipped := run.ledger.unchecked):
        lines.append(
            paragraph(
                f"{run.bits} bits are too few to check the ledger at {len(skipped)} of the "
                f"iterates, the first being {skipped[0]}."
            )
        )
    if bound := run.bound:
        named = {"Ψ": bound.psi, "ω": bound.omega, "κ": bound.kappa, "α*": bound.alpha_star}
        shown = (
            f"{n} = {decimal_text(v, SHOWN_DIGITS)}" for n, v in named.items() if v is not None
        )
        lines.append(paragraph(", ".join(shown) + "."))
        allowed, improved = bound_text(bound.iterations), bound_text(bound.improved.iterations)
        lines.append(
            paragraph(f"Theorem 3.11 allows {allowed} iterations; the run took {run.iterations}.")
        )
        lines.append(paragraph(f"The improved bound, theorem-3.11.improved, is {improved}."))
        if all(max(record.phi_p, record.phi_d) > 0 for record in run.steps):
            lines.append(
                paragraph("The paper assumes strict feasibility, which no iterate has shown.")
            )
    elif run.status == "converged":
        lines.append(paragraph(f"No iteration bound: {'; '.join(run.unmet)}."))
    return "\n".join(lines).rstrip()


def ending_lines(run: Run | LikeRun) -> list[str]:
    digits, summary = run.options.target_digits, run.summary
    count = f"{run.iterations} iteration{'' if run.iterations == 1 else 's'}"
    lines = [paragraph(note) for note in run.notes]
    lines.append(paragraph(_ENDINGS[run.status].format(count=count) + " At the last iterate:"))
    few = min(digits, 3)
    for label, text in (
        ("primal objective", summary["objective"].text(digits)),
        ("dual objective", summary["dual_objective"].text(digits)),
        ("gap ⟨s, x⟩", summary["gap"].text(few)),
        ("primal residual", summary["primal_residual"].text(few) + " (relative)"),
        ("dual residual", summary["dual_residual"].text(few) + " (relative)"),
        ("ε* reached", summary["eps"].text(few)),
    ):
        line = f"  {as_shown(label):<18}{as_shown(text)}"
        lines.append(line if len(line) <= WIDTH else f"  {label}\n    {text}")
    if run.options.bits is None:
        precision = (
            f"These are digits of the iterate, not of the optimum: computed at {run.bits} bits "
            "and confirmed at a second precision."
        )
    else:
        precision = f"Computed at {run.bits} bits without confirmation: no digit is promised."
    return [*lines, paragraph(precision)]


def summary_text(run: Run) -> str:
    lines = ending_lines(run)
    if run.status != "converged" and run.norm_bound is not None:
        least = norm_bound_text(run.norm_bound)
        advice = " A larger --rho may help." * (0 < (run.options.rho or 0) < run.norm_bound)
        lines.append(
            paragraph(f"By (3.16), no optimal pair has spectral norm below {least}.{advice}")
        )
    elif run.status == "converged" and _worst(run) > fmpq(1, 10**6):
        lines.append(
            paragraph("The gap or a residual is still large, so the optimum may be far from here.")
        )
    return "\n".join(lines)


def _worst(run: Run) -> fmpq:
    return max(run.summary[n].value for n in ("relative_gap", "primal_residual", "dual_residual"))


def _row(record: Record, separate: bool, digits: int) -> list[str]:
    steps = ("alpha_p", "alpha_d") if separate else ("alpha",)
    phi = record.earned("phi_p" if record.phi_p >= record.phi_d else "phi_d")
    return [
        str(record.k),
        scientific(record.earned("mu"), min(digits, 6 if separate else 8)),
        *(record.earned(name).text(min(digits, 5 if separate else 8)) for name in steps),
        record.condition.replace("-", " "),
        scientific(phi, min(digits, 3)),
        f"{float(record.centrality):.{min(digits, 4)}f}",
        record.earned("kappa").text(min(digits, 4)),
    ]


def scientific(number: Earned, digits: int) -> str:
    earned = number.digits(digits)
    if not (earned and number.value):
        return number.text(digits)
    # Far from 1, `decimal_text` writes an exponent; move there and back.
    shift = 10 + digits - decimal_exponent(number.value)
    figures, _, exponent = decimal_text(number.value * fmpq(10) ** shift, earned).partition("e")
    return f"{figures}e{int(exponent) - shift:+03d}"


def _verdict(entry: Entry) -> tuple[str, str]:
    if entry.tightness is not None:
        tightness = decimal_text(entry.tightness, 3)
    else:
        tightness = "-" if entry.error is None else "="
    return "yes" if entry.holds else "NO", tightness
