"""Terms and claims as LaTeX."""

import re
from collections.abc import Mapping
from fractions import Fraction

from algebras.display import latex_number
from verify.lemmas.language.claim import Claim, premises
from verify.lemmas.language.names import GREEK, canonical
from verify.lemmas.language.printing import ATOM, SUM, Printer, number_text
from verify.lemmas.language.terms import Term

_COMMANDS = {
    letter: f"\\{name} "
    for name, letter in GREEK.items()
    if (name.islower() and name != "omicron") or letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
}


class LatexPrinter(Printer):
    brackets = r"\left({}\right)"
    times = r" \cdot "
    spelling: Mapping[str, str] = {
        **Printer.spelling,
        "mul": r"{}\,{}",
        "jordan": r"{} \circ {}",
        "div": r"\frac{{{}}}{{{}}}",
        "pow": "{{{}}}^{{{}}}",
        "inv": "{{{}}}^{{-1}}",
        "sqrt": "{{{}}}^{{1/2}}",
        "abs": r"\left|{}\right|",
        "inner": r"\langle {}, {} \rangle",
        "eiginner": r"\langle \lambda({}), \lambda({}) \rangle",
        "norm": r"\Vert {} \Vert_F",
        "norm2": r"\Vert {} \Vert_2",
        "lmin": r"\lambda_{{\min}}({})",
        "lmax": r"\lambda_{{\max}}({})",
        "eig": r"\lambda_{{{1}}}({0})",
        "lyap": "L({})^{{-1}}({})",
        "in_cone": r"{} \in K",
        "in_interior": r"{} \in \operatorname{{int}} K",
        "neighbourhood": r"({}, {}) \in N({})",
        "iff": r"{} \iff {}",
        "==": "{} = {}",
        "!=": r"{} \neq {}",
        "<=": r"{} \leq {}",
        ">=": r"{} \geq {}",
    }

    def name(self, name: str) -> str:
        stem, index = self.stem_and_index(name)
        text = rf"\mathit{{{stem}}}" if stem.isascii() and len(stem) > 1 else stem
        text += f"_{{{index}}}" if index else ""
        return "".join(_COMMANDS.get(letter, letter) for letter in text)

    def stem_and_index(self, name: str) -> tuple[str, str]:
        stem, _, index = re.sub(r"^([^\d_]+)(\d+)$", r"\1_\2", canonical(name)).partition("_")
        return stem, index.replace("_", ",")

    def starts_with_digit(self, text: str) -> bool:
        return text.lstrip("{")[:1].isdigit()

    def number(self, value: Fraction) -> str:
        return latex_number(number_text(value))

    def call(self, op: str, args: list[str]) -> str:
        return super().call(op if len(op) == 1 else rf"\operatorname{{{op}}}", args)

    def body(self, term: Term) -> str:
        if term.op == "mul" and self.starts_with_digit(self.show(term.args[1])):
            return self.times.join(map(self.show, term.args, self.argument_levels(term)))
        return super().body(term)

    def argument_levels(self, term: Term) -> list[int]:
        if term.op in ("pow", "inv", "sqrt"):
            stacked = term.args[0].op in ("inv", "sqrt")
            return [ATOM + stacked, SUM][: len(term.args)]
        return [SUM, SUM] if term.op == "div" else super().argument_levels(term)


def latex(term: Term, names: Mapping[Term, str] | None = None) -> str:
    return LatexPrinter(names).show(term)


def latex_claim(claim: Claim) -> str:
    before = r",\ ".join(premises(claim, LatexPrinter, "{} := {}"))
    after = r" \text{ and } ".join(latex(part, claim.names) for part in claim.conclusions)
    return rf"{before} \implies {after}" if before else after
