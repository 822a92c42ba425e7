"""Terms and claims as LaTeX that parses back, between $ signs, to the same terms."""

import re
from collections.abc import Mapping
from fractions import Fraction

from algebras.display import latex_number
from verify.lemmas.language.claim import Claim, declarations, premises
from verify.lemmas.language.names import GREEK, canonical
from verify.lemmas.language.notation.functions import builtin_name
from verify.lemmas.language.notation.hints import WORDS
from verify.lemmas.language.notation.spelling import OPERATOR_LETTERS
from verify.lemmas.language.printing import ATOM, POWER, SUM, Printer, is_jordan, number_text
from verify.lemmas.language.terms import ONE, Sort, Term

_COMMANDS = {
    letter: f"\\{name} "
    for name, letter in GREEK.items()
    if (name.islower() and name != "omicron") or letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
}
_SIMPLE_NAME = re.compile(
    r"(?P<delta>Δ(?=[A-Za-z](?![A-Za-z])))?(?P<stem>[^\W\d_]+)(?:_(?P<accent>tilde|hat|bar))?"
    r"(?:(?P<digits>\d+)|_(?P<index>[^\W_]+))?(?P<primes>'*)"
)


class LatexPrinter(Printer):
    brackets = r"\left({}\right)"
    times = r" \cdot "
    conjunction = r" \text{ and } "
    homes: Mapping[Sort, str] = {
        Sort.SCALAR: r"{} \in \mathbb{{R}}",
        Sort.ELEMENT: r"{} \in \mathcal{{J}}",
        Sort.OPERATOR: r"{} \in \mathrm{{PD}}",
        Sort.SUBSPACE: r"{} \in \mathrm{{subspace}}",
    }
    spelling: Mapping[str, str] = {
        **Printer.spelling,
        "mul": r"{}\,{}",
        "jordan": r"{} \circ {}",
        "div": r"\frac{{{}}}{{{}}}",
        "pow": "{{{}}}^{{{}}}",
        "inv": "{{{}}}^{{-1}}",
        "sqrt": r"\sqrt{{{}}}",
        "abs": r"\left|{}\right|",
        "inner": r"\langle {}, {} \rangle",
        "eiginner": r"\langle \lambda({}), \lambda({}) \rangle",
        "norm": r"\lVert {} \rVert_F",
        "norm2": r"\lVert {} \rVert_2",
        "lmin": r"\lambda_{{\min}}({})",
        "lmax": r"\lambda_{{\max}}({})",
        "eig": r"\lambda_{{{1}}}({0})",
        "lyap": "L({})^{{-1}}({})",
        "in_cone": r"{} \in K",
        "in_interior": r"{} \in \operatorname{{int}} K",
        "neighbourhood": r"({}, {}) \in N({})",
        "in_subspace": r"{} \in {}",
        "perp": r"{{{}}}^{{\perp}}",
        "index": r"{} \in \{{{}, \dots, {}\}}",
        "sum": r"\sum_{{{1} = {2}}}^{{{3}}} {0}",
        "prod": r"\prod_{{{1} = {2}}}^{{{3}}} {0}",
        "not": r"\neg {}",
        "or": r"{} \text{{ or }} {}",
        "iff": r"{} \iff {}",
        "==": "{} = {}",
        "!=": r"{} \neq {}",
        "<=": r"{} \leq {}",
        ">=": r"{} \geq {}",
    }

    def name(self, name: str) -> str:
        name = canonical(name)
        parts = name_parts(name)
        if not parts or (parts["stem"] in OPERATOR_LETTERS and parts["index"]):
            text = name.replace("_", r"\_")
            return _with_commands(rf"\mathit{{{text}}}")
        text, index = parts["stem"], parts["index"]
        text = rf"\mathit{{{text}}}" if len(text) > 1 else text
        text = rf"\{parts['accent']}{{{text}}}" if parts["accent"] else text
        if index and len(index) > 1 and not index.isdigit():
            index = rf"\mathrm{{{index}}}"
        # The empty group tells x1 from x_1.
        text += f"{{}}_{{{parts['digits']}}}" if parts["digits"] else f"_{{{index}}}" * bool(index)
        return _with_commands((parts["delta"] or "") + text + parts["primes"])

    def needs_dot(self, term: Term) -> bool:
        """Whether two factors side by side would be read as something else."""
        left, right = term.args
        if (
            left not in self.names
            and left.op == "mul"
            and (is_jordan(left) or self.needs_dot(left))
        ):
            return True
        first, last = self._edge(right, 0), self._edge(left, -1)
        if first is None or (first not in self.names and first.op in ("number", "div")):
            return True
        names = [self.names.get(t) or t.value for t in (first, last) if t]
        return any(
            builtin_name(name) or name in WORDS or canonical(name) in ("Δ", "δ", "d")
            for name in names
            if isinstance(name, str)
        )

    def _edge(self, term: Term, side: int) -> Term | None:
        """The term that is printed first or last, or None for a bracket."""
        if term in self.names:
            return term
        if side and term.op in ("mul", "neg"):
            return self._edge(term.args[-1], side)
        if term.op in ("pow", "inv", "apply") and not side:
            base = term.args[0]
            is_bracketed = self.level(base) < self.argument_levels(term)[0]
            return None if is_bracketed and base not in self.names else self._edge(base, side)
        return term if self.level(term) >= POWER or term.op == "div" else None

    def number(self, value: Fraction) -> str:
        text = number_text(value)
        mantissa, _, exponent = text.partition("e")
        return rf"{{{mantissa} \times 10^{{{exponent}}}}}" if exponent else latex_number(text)

    def call(self, op: str, args: list[str]) -> str:
        return super().call(op if len(op) == 1 else rf"\operatorname{{{op}}}", args)

    def body(self, term: Term) -> str:
        if term.op == "mul" and not is_jordan(term) and self.needs_dot(term):
            return self.times.join(map(self.show, term.args, self.argument_levels(term)))
        text = super().body(term)
        if term.op == "pow" and term.args[1] is -ONE and text.endswith("^{-1}"):
            return text.removesuffix("^{-1}") + "^{-{1}}"  # Or it would be read as inv.
        return text

    def argument_levels(self, term: Term) -> list[int]:
        if term.op in ("pow", "inv"):
            base = term.args[0]
            is_tall = base.op in ("inv", "apply") or (
                base.op == "number" and "e" in number_text(base.value)
            )
            return [ATOM + is_tall, SUM][: len(term.args)]
        if term.op in ("sum", "prod"):
            return [POWER, SUM, SUM, SUM]
        return [SUM, SUM] if term.op == "div" else super().argument_levels(term)

    def level(self, term: Term) -> int:
        if term.op == "div":
            return POWER
        return SUM if term.op in ("sum", "prod") else super().level(term)


def name_parts(name: str) -> re.Match[str] | None:
    """The Δ, stem, accent, digits or index, and primes of a name that has no more than these."""
    return _SIMPLE_NAME.fullmatch(canonical(name))


def _with_commands(text: str) -> str:
    spaced = "".join(_COMMANDS.get(letter, letter) for letter in text)
    return re.sub(r" (?=[_}{'\\]|$)", "", spaced)


def latex(term: Term, names: Mapping[Term, str] | None = None) -> str:
    return LatexPrinter(names).show(term)


def latex_claim(claim: Claim) -> str:
    parts = [*declarations(claim, LatexPrinter), *premises(claim, LatexPrinter, "{} := {}")]
    before = r",\ ".join(parts)
    after = LatexPrinter.conjunction.join(LatexPrinter(claim.names).conjuncts(claim.conclusions))
    return rf"{before} \implies {after}" if before else after
