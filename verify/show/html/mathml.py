"""Claims as MathML, which browsers typeset with no script or font to fetch."""

import re
from collections.abc import Mapping
from fractions import Fraction

from markupsafe import Markup, escape

from verify.lemmas.language.claim import Claim, premises
from verify.lemmas.language.latex import LatexPrinter
from verify.lemmas.language.printing import number_text


def _infix(symbol: str) -> str:
    return f"{{}}<mo>{escape(symbol)}</mo>{{}}"


def _fenced(left: str, inside: str, right: str) -> str:
    return f'<mrow><mo stretchy="false">{left}</mo>{inside}<mo stretchy="false">{right}</mo></mrow>'


def _tag(name: str, *parts: str) -> str:
    return f"<{name}>{''.join(f'<mrow>{part}</mrow>' for part in parts)}</{name}>"


_ARGUMENT = _fenced("(", "{}", ")")
_PAIR = "{}<mo>,</mo>{}"
_THIN = '<mspace width="0.12em"/>'


class _MathmlPrinter(LatexPrinter):
    """It takes the brackets of the LaTeX printer, since the layout is the same."""

    brackets = "<mrow><mo>(</mo>{}<mo>)</mo></mrow>"
    times = "<mo>·</mo>"
    comma = "<mo>,</mo>"
    spelling: Mapping[str, str] = {
        **{op: _infix(symbol) for op, symbol in [("add", "+"), ("sub", "−"), ("jordan", "∘")]},
        **{op: _infix(symbol) for op, symbol in [("==", "="), ("!=", "≠"), ("iff", "⟺")]},
        **{op: _infix(symbol) for op, symbol in [("<=", "≤"), (">=", "≥"), ("<", "<"), (">", ">")]},
        "mul": f"{{}}{_THIN}{{}}",
        "neg": "<mrow><mo>−</mo>{}</mrow>",
        "div": _tag("mfrac", "{}", "{}"),
        "pow": _tag("msup", "{}", "{}"),
        "inv": _tag("msup", "{}", "<mn>−1</mn>"),
        "sqrt": _tag("msup", "{}", "<mn>1/2</mn>"),
        "abs": _fenced("|", "{}", "|"),
        "apply": "{}" + _ARGUMENT,
        "inner": _fenced("⟨", _PAIR, "⟩"),
        "eiginner": _fenced("⟨", "<mo>,</mo>".join(["<mi>λ</mi>" + _ARGUMENT] * 2), "⟩"),
        "norm": _fenced("‖", "{}", "‖"),
        "norm2": _tag("msub", _fenced("‖", "{}", "‖"), "<mn>2</mn>"),
        "lmin": _tag("msub", "<mi>λ</mi>", "<mi>min</mi>") + _ARGUMENT,
        "lmax": _tag("msub", "<mi>λ</mi>", "<mi>max</mi>") + _ARGUMENT,
        "eig": _tag("msub", "<mi>λ</mi>", "{1}") + _fenced("(", "{0}", ")"),
        "in_cone": "{}<mo>∈</mo><mi>K</mi>",
        "in_interior": f"{{}}<mo>∈</mo><mi>int</mi>{_THIN}<mi>K</mi>",
        "neighbourhood": _fenced("(", _PAIR, ")") + "<mo>∈</mo><mi>N</mi>" + _ARGUMENT,
    }

    def name(self, name: str) -> str:
        stem, index = self.stem_and_index(name)
        text = (
            f'<mi class="name">{escape(stem)}</mi>' if len(stem) > 1 else f"<mi>{escape(stem)}</mi>"
        )
        return _tag("msub", text, f"<mtext>{escape(index)}</mtext>") if index else text

    def number(self, value: Fraction) -> str:
        return f"<mn>{number_text(value)}</mn>"

    def call(self, op: str, args: list[str]) -> str:
        return f"<mi>{op}</mi>" + (_ARGUMENT.format(self.comma.join(args)) if args else "")

    def starts_with_digit(self, text: str) -> bool:
        return bool(re.match(r"(<(mrow|msup)>)*<mn>", text))


def typeset(claim: Claim) -> Markup:
    """One formula for each hypothesis and conclusion, so that lines break between them."""

    def math(text: str) -> str:
        return f'<math displaystyle="true">{text}</math>'

    before = ", ".join(map(math, premises(claim, _MathmlPrinter, _infix(":="))))
    printer = _MathmlPrinter(claim.names)
    after = " and ".join(math(printer.show(conclusion)) for conclusion in claim.conclusions)
    return Markup(f'{before} <span class="implies">⟹</span> {after}' if before else after)
