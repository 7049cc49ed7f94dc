r"""
The parser of operators with exponential coefficients

It has the grammar of the operators of `I_1`, with functions and parameters, and builds a syntax tree.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from sage.all import QQ, SR, QQbar

from ..algebra.parser import OperatorParser, Rule, Value
from ..notation.functions import builtin_name
from ..notation.symbolic import from_symbolic, to_symbolic
from ..notation.syntax import MINUS_ONE, Node, negative, number, walk
from ..tokens import Token, number_value, tokenize

if TYPE_CHECKING:
    from .ring import ExponentialAlgebra

#: What these names stand for, unless the ring or its base field has a generator of that name.
CONSTANTS = {"pi": "pi", "π": "pi", "i": "I", "I": "I", "e": "e"}


class TreeParser(OperatorParser):
    """Reads one text as the tree of an operator of ``algebra``."""

    def __init__(self, algebra: ExponentialAlgebra, text: str) -> None:
        self.algebra, self.text, self.tokens, self.index = algebra, text, tokenize(text), 0
        t, D, I, e = self._generators = algebra.variable_names()
        self._trees: dict[str, Node] = {name: ("constant", meaning) for name, meaning in CONSTANTS.items()}
        self._trees.update(algebra._generator_trees())
        self._trees.update({name: ("symbol", name) for name in (t, D, I, e)})
        self._trees.update({"∂": ("symbol", D), "∫": ("symbol", I)})

    def parse(self) -> Node:
        """Return the tree of the whole text."""
        tree = self.run(self.sum())
        self.expect_end()
        return tree  # type: ignore[no-any-return]

    def _refuse_operators(self, node: Node, cause: str, token: Token) -> None:
        heads = [("call", "ev"), *(("symbol", name) for name in self._generators[1:])]
        for found in (inner[1] for inner in walk(node) if inner[:2] in heads):
            hints = {"I": " (the imaginary unit is i)", "e": " (Euler's number is exp(1))"}
            raise self.error(f"{cause}, but {found} is an operator{hints.get(found, '')}", token)

    def sum(self) -> Rule:
        """Read terms joined by signs."""
        terms = [(yield self.product())]
        while self.token.text in ("+", "-"):
            terms.append((yield self.product()))
        return terms[0] if len(terms) == 1 else ("add", *terms)

    def multiply(self, left: Value, right: Value) -> Node:
        """Return the product of two trees."""
        tree = tuple(left)
        return (*(tree if tree[0] == "mul" else ("mul", tree)), right)

    def reciprocal(self, value: Value, token: Token) -> Node:
        """Return the inverse of a function."""
        self._refuse_operators(tuple(value), "a divisor must be a constant or an exponential", token)
        return ("pow", value, MINUS_ONE)

    def power(self) -> Rule:
        """Read a signed factor with its exponent."""
        minus = self.signs()
        value = yield self.atom()
        token = self.token
        if self.accept("^"):
            inverted = self.signs()
            exponent = yield self.atom()
            self._refuse_operators(exponent, "an exponent must be a function", token)
            if inverted or ("symbol", self._generators[0]) in walk(exponent):
                self._refuse_operators(value, "such a power needs a function as its base", token)
            value = ("pow", value, negative(exponent) if inverted else exponent)
            if self.token.text == "^":
                raise self.error("a power of a power is ambiguous; use brackets")
        return negative(value) if minus else value

    def has_name_e(self) -> bool:
        """Tell whether ``e`` is one of the operators."""
        return "e" in self._generators

    def literal(self, token: Token) -> Node:
        """Return the tree of a number."""
        return number(number_value(token.text))

    def named(self, token: Token) -> Rule:
        """Read what starts with the name ``token``. A name that stands for nothing else is a parameter."""
        name = token.text
        if name in self._trees:
            return self._trees[name]
        function = name if name in ("ev", "root", "root_of") else builtin_name(name, elementary=True)
        if function:
            self.expect("(")
            return (yield self.algebraic_number(token) if name == "root" else self._call(function, token))
        if self.token.text == "(":
            raise self.error(f"unknown function {name[:20]!r}; write {name[:20]}*(...) for a product", token)
        if name.lower() in ("oo", "infinity"):
            raise self.error("constants must be finite", token)
        if name[0] == "_" or re.fullmatch(f"(?:{'|'.join(self._generators)})+", name):
            raise self.error(f"{name[:20]!r} is no name of a parameter; write '*' between factors", token)
        return ("symbol", name)

    def _call(self, function: str, token: Token) -> Rule:
        arguments = [(yield self.sum())]
        while function == "root_of" and self.accept(","):
            arguments.append((yield self.sum()))
        self.expect(")")
        self._refuse_operators(("add", *arguments), f"the argument of {function} must be a function", token)
        if function == "root_of" and arguments[0] not in [
            ("number", k, 1) for k in range(len(arguments) - 2)
        ]:
            raise self.error("there is no such root", token)
        return ("call", function, *arguments)

    def algebraic_number(self, token: Token) -> Rule:
        """Read ``[c0, c1, ...], k)``, the root number ``k`` of a polynomial, in Sage's order."""
        coefficients = yield self.items(self.sum)
        self.expect(",")
        index = yield self.sum()
        self.expect(")")
        try:
            roots = QQ["x"]([QQ(to_symbolic(c)) for c in coefficients]).roots(QQbar, False)
            return from_symbolic(SR(roots[QQ(to_symbolic(index)).__index__()]))
        except (ArithmeticError, IndexError, TypeError, ValueError, NotImplementedError):
            raise self.error("there is no such root", token) from None
