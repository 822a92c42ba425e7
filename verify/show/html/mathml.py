"""Claims as MathML, which browsers typeset with no script or font to fetch."""

from collections.abc import Mapping
from fractions import Fraction

from markupsafe import Markup, escape

from verify.lemmas.language.claim import Claim, declarations, premises
from verify.lemmas.language.latex import LatexPrinter, name_parts
from verify.lemmas.language.printing import number_text
from verify.lemmas.language.terms import Sort


def _infix(symbol: str) -> str:
    return f"{{}}<mo>{escape(symbol)}</mo>{{}}"


def _fenced(left: str, inside: str, right: str) -> str:
    return f'<mrow><mo stretchy="false">{left}</mo>{inside}<mo stretchy="false">{right}</mo></mrow>'


def _tag(name: str, *parts: str) -> str:
    return f"<{name}>{''.join(f'<mrow>{part}</mrow>' for part in parts)}</{name}>"


def _word(word: str) -> str:
    return f"<mtext>&#160;{word}&#160;</mtext>"


def _series(sign: str) -> str:
    return _tag("munderover", f"<mo>{sign}</mo>", "{1}<mo>=</mo>{2}", "{3}") + "{0}"


_IN = "{}<mo>∈</mo>"
_ACCENTS = {"tilde": "~", "hat": "^", "bar": "¯"}
_ARGUMENT = _fenced("(", "{}", ")")
_PAIR = "{}<mo>,</mo>{}"
_THIN = '<mspace width="0.12em"/>'


class _MathmlPrinter(LatexPrinter):
    """It takes the brackets of the LaTeX printer, since the layout is the same."""

    brackets = "<mrow><mo>(</mo>{}<mo>)</mo></mrow>"
    times = "<mo>·</mo>"
    comma = "<mo>,</mo>"
    conjunction = _word("and")
    homes: Mapping[Sort, str] = {
        Sort.SCALAR: _IN + "<mi>ℝ</mi>",
        Sort.ELEMENT: _IN + "<mi>𝒥</mi>",
        Sort.OPERATOR: _IN + "<mi>PD</mi>",
        Sort.SUBSPACE: _IN + "<mi>subspace</mi>",
    }
    spelling: Mapping[str, str] = {
        **{op: _infix(symbol) for op, symbol in [("add", "+"), ("sub", "−"), ("jordan", "∘")]},
        **{op: _infix(symbol) for op, symbol in [("==", "="), ("!=", "≠"), ("iff", "⟺")]},
        **{op: _infix(symbol) for op, symbol in [("<=", "≤"), (">=", "≥"), ("<", "<"), (">", ">")]},
        "mul": f"{{}}{_THIN}{{}}",
        "neg": "<mrow><mo>−</mo>{}</mrow>",
        "div": _tag("mfrac", "{}", "{}"),
        "pow": _tag("msup", "{}", "{}"),
        "inv": _tag("msup", "{}", "<mn>−1</mn>"),
        "sqrt": _tag("msqrt", "{}"),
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
        "in_subspace": _IN + "{}",
        "perp": _tag("msup", "{}", "<mo>⊥</mo>"),
        "index": _IN + _fenced("{{", "{}<mo>,</mo><mi>…</mi><mo>,</mo>{}", "}}"),
        "sum": _series("∑"),
        "prod": _series("∏"),
        "not": "<mo>¬</mo>{}",
        "or": "{}" + _word("or") + "{}",
        "neighbourhood": _fenced("(", _PAIR, ")") + "<mo>∈</mo><mi>N</mi>" + _ARGUMENT,
    }

    def name(self, name: str) -> str:
        parts = name_parts(name)
        stem = parts["stem"] if parts else name
        text = (
            f'<mi class="name">{escape(stem)}</mi>' if len(stem) > 1 else f"<mi>{escape(stem)}</mi>"
        )
        if not parts:
            return text
        if accent := _ACCENTS.get(parts["accent"]):
            text = f'<mover accent="true">{text}<mo>{accent}</mo></mover>'
        if index := parts["digits"] or parts["index"]:
            text = _tag("msub", text, f"<mtext>{escape(index)}</mtext>")
        if primes := parts["primes"]:
            text = _tag("msup", text, f"<mo>{'′' * len(primes)}</mo>")
        return f"<mi>Δ</mi>{text}" if parts["delta"] else text

    def number(self, value: Fraction) -> str:
        return f"<mn>{number_text(value)}</mn>"

    def call(self, op: str, args: list[str]) -> str:
        return f"<mi>{op}</mi>" + (_ARGUMENT.format(self.comma.join(args)) if args else "")


def typeset(claim: Claim, *, bare: bool = False) -> Markup:
    """One formula for each hypothesis and conclusion, so that lines break between them.

    A `bare` claim is its conclusions alone.
    """

    def math(text: str) -> str:
        return f'<math displaystyle="true">{text}</math>'

    parts = premises(claim, _MathmlPrinter, _infix(":="))
    before = ", ".join(map(math, [*declarations(claim, _MathmlPrinter), *parts]))
    printer = _MathmlPrinter(claim.names)
    after = " and ".join(map(math, printer.conjuncts(claim.conclusions)))
    return Markup(
        f'{before} <span class="implies">⟹</span> {after}' if before and not bare else after
    )
