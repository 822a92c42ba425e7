"""What stands side by side: calls, scripts, and products without a sign. Sorts tell them apart."""

import re
from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

from lark import Token

from verify.lemmas.language import typing_rules as rules
from verify.lemmas.language.names import canonical, is_greek
from verify.lemmas.language.notation import functions
from verify.lemmas.language.notation.environment import (
    Environment,
    entries,
    name_of,
    opening_of,
    start_of,
    unbraced,
)
from verify.lemmas.language.notation.hints import WORDS
from verify.lemmas.language.notation.lexer import is_latex, tokens
from verify.lemmas.language.notation.spelling import OPERATOR_LETTERS
from verify.lemmas.language.terms import ONE, E, Sort, Term, call, number

_ARGUMENTS = ("(", "[", "\\{", "{")
_SUBSCRIPTS = "a subscript belongs to ‖x‖, λ or Q; that of a name is letters and digits"
Call = Callable[[list[Term]], Term]


class Reader(Environment):
    """What a row needs of the reader of terms."""

    @abstractmethod
    def term(self, node: Any) -> Term: ...

    @abstractmethod
    def norm(self, group: Any, script: Any = None) -> Term: ...

    @abstractmethod
    def series(self, op: str, body: Any, limits: Any) -> Term: ...


class Row:
    def __init__(self, reader: Reader, pieces: list[Any]) -> None:
        self.reader = reader
        self.pieces = pieces[::-1]
        self.factors = 0
        self.elements = 0
        """How many elements the row multiplies."""
        self.is_open = False
        """It ends as `log x` does, so that a further factor might belong to the argument."""

    def read(self, signs: int = 0) -> Term:
        """The signs before the row belong to its first factor, as they do before `*`."""
        total = self._next_factor()
        for _ in range(signs):
            total = -rules.operand(total)
        self.elements = int(total.sort is Sort.ELEMENT)
        while self.pieces:
            node = self._peek()
            with self.reader.at(node):
                self._refuse_as_factor(node, total)
                total = rules.within_limits(self._joined(total, self._next_factor(), node))
        return total

    def _next_factor(self) -> Term:
        self.factors += 1
        self.is_open = False
        return self._factor()

    def _joined(self, total: Term, factor: Term, node: Any) -> Term:
        if factor.sort is Sort.ELEMENT:
            self.elements += 1
            if total.sort is Sort.OPERATOR:
                return rules.application(total, [factor])
            if self.elements > 1 and not is_latex(self.reader.source, start_of(node)):
                raise rules.SortError("is a * or a comma missing between these elements?")
            if self.elements > 2:
                raise rules.SortError(rules.NOT_ASSOCIATIVE)
        return rules.multiplication(total, factor)

    def _refuse_as_factor(self, node: Any, total: Term) -> None:
        name = name_of(node)
        is_function = functions.builtin_name(name) or self.reader.macro(name)
        if self.is_open and not is_function:
            raise rules.SortError("put brackets around the function's argument")
        if name and not (is_function or self.reader.known(name) or is_greek(name)):
            in_latex = is_latex(self.reader.source, start_of(node))
            spaced = self.reader.source.text[start_of(node) - 1].isspace()
            if name in WORDS and (len(name) > 1 or (name == "o" and not in_latex)):
                raise rules.SortError(f"unexpected '{name}'; {WORDS[name]}")
            if re.match("[A-Za-z]{3}", name) and spaced and not in_latex and not self._calls(1):
                raise rules.SortError(f"unexpected '{name}'; is an operator such as * missing?")
        mixed = total.op == "number" and re.match(
            r"[¼-¾⅐-⅞]|\\[td]?frac\W*\d+\W*\d", self.reader.source.text[start_of(node) :]
        )
        if getattr(node, "data", "") == "number" or mixed:
            raise rules.SortError("is an operator such as * or ^ missing?")

    def _peek(self, ahead: int = 0) -> Any:
        return self.pieces[-1 - ahead] if len(self.pieces) > ahead else None

    def _sees(self, *kinds: str) -> bool:
        return isinstance(self._peek(), Token) and self._peek().type in kinds

    def _calls(self, ahead: int = 0) -> bool:
        return opening_of(self._peek(ahead)) == "("

    def _factor(self) -> Term:
        with self.reader.at(self._peek()):
            base = self._primary()
            while True:
                if self._sees("CARET"):
                    base = self._raised(base)
                elif self._sees("PART"):
                    part = self.pieces.pop()
                    if part == "++":
                        raise rules.SortError("only R takes ++; the interior is int K")
                    if part == "below":  # Only in another reading of x⁻.
                        base = -functions.builtin_call("neg", [base])
                    else:
                        base = functions.builtin_call(part, [base])
                elif self._sees("UNDER"):
                    raise rules.SortError(_SUBSCRIPTS)
                elif base.sort is Sort.OPERATOR and self._applies():
                    base = rules.application(base, self._arguments())
                else:
                    return base
                rules.within_limits(rules.operand(base))

    def _applies(self) -> bool:
        """In LaTeX, `Q_x(y + z)^2` is Q(x) of a square: those brackets are there for the power."""
        if not self._calls():
            return False
        group, after = self._peek(), self._peek(1)
        is_compound = group.children[1].children[0].data != "name"
        has_script = isinstance(after, Token) and after.type in ("CARET", "PART")
        return not (is_compound and has_script and is_latex(self.reader.source, start_of(group)))

    def _primary(self) -> Term:
        if not self.pieces or self._sees("CARET", "UNDER", "PART", "SIGN"):
            raise rules.SortError("a term is missing here")
        if self._sees("ROOT"):
            return self._root()
        node = self.pieces.pop()
        if name := name_of(node):
            return self._named(node, name)
        if opening_of(node) and (script := self._subscript()) is not None:
            return self.reader.norm(node, script)
        return self.reader.term(node)

    def _subscript(self) -> Any:
        """It may stand after a superscript, as in ‖x‖²₂."""
        place = 2 if self._sees("CARET") else 0
        if self._peek(place) != "_":
            return None
        self.pieces.pop(-1 - place)
        return unbraced(self.pieces.pop(-1 - place))

    def _root(self) -> Term:
        self.pieces.pop()
        degree = None
        if opening_of(self._peek()) == "[" and opening_of(self._peek(1)) == "{":
            degree = rules.expect(self.reader.term(self.pieces.pop()), Sort.SCALAR, "a root")
        is_bare = not opening_of(self._peek())
        operand = self._primary()
        if is_bare and self._sees("CARET", "PART"):
            raise rules.SortError("write sqrt(x^2) or sqrt(x)^2")
        return (
            rules.power(operand, ONE / degree) if degree else call("sqrt", rules.operand(operand))
        )

    def _raised(self, base: Term) -> Term:
        self.pieces.pop()
        exponent = unbraced(self._peek())
        if opening_of(self._peek()) == "{" and _is_minus_one(exponent):
            self.pieces.pop()
            return call("inv", base)
        value = self._exponent()
        if base is E and value.sort is Sort.ELEMENT and name_of(exponent) != "T":
            return call("exp", value)
        if name_of(exponent) == "T" and value.sort is Sort.ELEMENT:
            raise rules.SortError(WORDS["T"])
        return rules.power(base, value)

    def _exponent(self) -> Term:
        if self._sees("SIGN"):
            return self._exponent() if self.pieces.pop() == "+" else -self._exponent()
        name, is_braced = name_of(self._peek()), opening_of(self._peek()) == "{"
        is_call = functions.builtin_name(name) or functions.own_function(
            self.reader, [self._peek()]
        )
        value = self._primary() if is_call else self.reader.term(self.pieces.pop())
        if not self._sees("CARET"):
            return value
        if is_braced:
            raise rules.SortError("put brackets around the power that is raised again")
        return self._raised(value)

    def _named(self, node: Any, name: str) -> Term:
        reader = self.reader
        known = reader.known(name)
        if known and known.sort is Sort.OPERATOR:
            return known
        own = functions.own_function(reader, [node])
        if (
            not own
            and self._calls()
            and (own := functions.own_function(reader, [node, self._peek()]))
        ):
            self.pieces.pop()
        if own:
            return self._call(name, partial(reader.called, *own))
        if reader.macro(name):
            return reader.lookup(name)
        if term := self._subscripted(node, name):
            return term
        builtin = functions.builtin_name(name)
        if builtin in ("sum", "prod") and self._calls():
            parts = entries(self.pieces.pop())
            return reader.series(builtin, parts[0], parts[1] if len(parts) == 2 else None)
        is_bare_call = not known and self.pieces and not self._sees("CARET", "PART", "UNDER")
        if builtin and (name in rules.SIGNATURES or self._calls_after_power() or is_bare_call):
            return self._call(name, partial(functions.builtin_call, builtin))
        if self._calls() and not self._multiplies(name):
            raise functions.unknown_function(name)
        return reader.lookup(name)

    def _subscripted(self, node: Any, name: str) -> Term | None:
        """`Q_x`, and the eigenvalue `λ_i(x)`."""
        reader = self.reader
        if name in OPERATOR_LETTERS and (script := self._subscript()) is not None:
            is_pair = opening_of(script) == "{"
            args = [reader.term(each) for each in (entries(script) if is_pair else [script])]
            return rules.function_call(functions.builtin_name(name) or name, args)
        letter, _, rest = name.partition("_")
        applies = self.pieces and not self._sees("CARET", "PART", "UNDER")
        is_new = not (reader.known(name) or is_latex(reader.source, start_of(node)))
        if letter in OPERATOR_LETTERS and rest[:1].isalpha() and applies and is_new:
            return rules.function_call("L" if letter == "L" else "Q", [reader.lookup(rest)])
        if canonical(name) == "λ" and (script := self._subscript()) is not None:
            index = reader.term(script)
        elif (text := functions.eigenvalue_index(name)) and self._calls_after_power():
            if text in ("min", "max"):
                return None
            index = number(int(text[:9])) if text.isdigit() else reader.lookup(text)
        else:
            return None
        return self._call(name, lambda args: rules.function_call("eig", [*args, index]))

    def _calls_after_power(self) -> bool:
        is_power = self._sees("CARET") and getattr(self._peek(1), "data", "") in ("number", "group")
        return self._calls() or (is_power and self._calls(2))

    def _multiplies(self, name: str) -> bool:
        """`mu(x + y)` is a product if it needs its brackets, and mu also stands without any."""
        inside = self._peek().children[1].children
        if len(inside) > 1 or inside[0].data in ("name", "number"):
            return False
        found = tokens(self.reader.source)
        return bool(self.reader.known(name)) or any(
            token.type == "NAME" and canonical(token) == canonical(name) and after != "("
            for token, after in zip(found, [*found[1:], ""], strict=True)
        )

    def _call(self, name: str, function: Call) -> Term:
        power = [self.pieces.pop(), self.pieces.pop()] if self._sees("CARET") else []
        if not self.pieces or self._sees("CARET", "PART", "UNDER"):
            if self._sees("UNDER") and name in ("max", "min"):
                raise rules.SortError(f"{name} takes no index; of eigenvalues it is l{name}(…)")
            if self._sees("UNDER"):
                raise rules.SortError(_SUBSCRIPTS)
            self.reader.refuse_reserved(name)
            raise rules.SortError(f"the function {name} needs its argument, in brackets")
        if opening_of(self._peek()) in _ARGUMENTS:
            value = function(self._arguments(any_sort=True))
        else:
            value = function([self._factor()])
            self.is_open = True
        if power and _is_minus_one(unbraced(power[1])) and value.sort is not Sort.OPERATOR:
            raise rules.SortError(f"there are no inverse functions; 1/{name}(…) is the reciprocal")
        self.pieces += power[::-1]
        return value

    def _arguments(self, *, any_sort: bool = False) -> list[Term]:
        read = self.reader.value if any_sort else self.reader.term
        return [read(entry) for entry in entries(self.pieces.pop())]


def _is_minus_one(node: Any) -> bool:
    if getattr(node, "data", "") != "signed":
        return False
    sign, operand = node.children
    return bool(sign == "-" and operand.data == "number" and operand.children == ["1"])
