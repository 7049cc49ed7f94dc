r"""
Reading equations from text

The parser builds the trees of :mod:`~sage_intdiff.notation.syntax` and evaluates nothing.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NoReturn

from ..limits import check_limit
from ..tokens import Token, number_value, parse_error, tokenize, with_plain_breaks
from .functions import NAMED_CONSTANTS, builtin_name
from .syntax import CURRENT, MINUS_ONE, ZERO, Node, negative, number

_CONSTANTS = {
    "pi": "pi",
    "π": "pi",
    "e": "e",
    "I": "I",
    **dict.fromkeys(("oo", "inf", "infinity", "Infinity"), "oo"),
}
_INTEGRALS = ("integrate", "integral", "int")
_DERIVATIVES = ("diff", "derivative")


class EquationParser:
    """A parser for one text. The ``functions`` are the names declared as unknowns or inputs."""

    def __init__(
        self, text: str, variable: str, functions: Collection[str] = (), parameters: Collection[str] = ()
    ) -> None:
        self._parameters = parameters
        self._text, self._variable, self._functions = text, variable, functions
        self._tokens = _separate_lines(tokenize(text), with_plain_breaks(text))
        self._index = 0
        self._depth = 0
        self._open_integrals = 0
        self._spaced_factor: Token | None = None

    def equations(self) -> list[tuple[Node, Node]]:
        """Return the two sides of each equation of the text."""
        closing = "]" if self._is_list() and self._accept("[") else None
        found = self._chain()
        while self._accept(",", ";") and self._next.kind != "end" and self._next.text != closing:
            found += self._chain()
        if closing:
            self._expect(closing)
        self._finish()
        return found

    def expression(self) -> Node:
        """Return the tree of a text that is one expression."""
        node = self._sum()
        self._finish()
        return node

    @property
    def _next(self) -> Token:
        return self._tokens[self._index]

    def _ahead(self, count: int) -> Token:
        return self._tokens[min(self._index + count, len(self._tokens) - 1)]

    def _fail(self, cause: str, token: Token | None = None) -> NoReturn:
        raise parse_error(cause, self._text, (token or self._next).position)

    def _accept(self, *symbols: str) -> str:
        token = self._next
        if token.kind != "symbol" or token.text not in symbols:
            return ""
        self._index += 1
        return token.text

    def _expect(self, symbol: str) -> None:
        if not self._accept(symbol):
            found = "the text ends" if self._next.kind == "end" else f"found {self._next.text!r}"
            self._fail(f"expected {symbol!r}, but {found}")

    def _finish(self) -> None:
        if self._next.kind != "end":
            self._fail(f"unexpected {self._next.text!r}")

    def _is_list(self) -> bool:
        depth = 0
        for token in self._tokens[:-2]:
            depth += (token.text == "[") - (token.text == "]")
            if not depth:
                return False
        return True

    def _chain(self) -> list[tuple[Node, Node]]:
        sides = [self._sum()]
        while self._accept("="):
            self._spaced_factor = None
            sides.append(self._sum())
            if self._spaced_factor and self._next.text == "=":
                self._fail("a new equation or a factor starts here; write ',' or '*'", self._spaced_factor)
        return [(side, sides[-1]) for side in sides[:-1]] or [(sides[0], ZERO)]

    def _sum(self) -> Node:
        terms = [self._product()]
        while self._next.text in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else ("add", *terms)

    def _signs(self) -> bool:
        minus = False
        while sign := self._accept("+", "-"):
            minus ^= sign == "-"
        return minus

    def _product(self) -> Node:
        minus = self._signs()
        factors = [self._power()]
        divided = False
        while True:
            if operator := self._accept("*", "/"):
                minus ^= self._signs()
                divided = operator == "/"
                factors.append(("pow", self._power(), MINUS_ONE) if divided else self._power())
            elif self._starts_factor():
                if divided:
                    self._fail("a product after '/' is ambiguous without '*' or brackets")
                if not self._depth and self._text[self._next.position - 1].isspace():
                    self._spaced_factor = self._next
                factors.append(self._power())
            else:
                node = factors[0] if len(factors) == 1 else ("mul", *factors)
                return negative(node) if minus else node

    def _starts_factor(self) -> bool:
        """Tell whether a factor follows with no '*' before it."""
        token = self._next
        if token.kind == "number":
            self._fail("an operator is missing before this number")
        if token.kind == "name":
            return not (self._open_integrals and _is_differential(token))
        return token.text in ("(", "[", "∫", "∂")

    def _power(self) -> Node:
        check_limit("nesting", self._depth, "the depth of nesting")
        self._depth += 1
        node = self._postfix()
        if self._accept("^"):
            minus = self._signs()
            exponent = self._power()
            last, token = self._tokens[self._index - 1], self._next
            touching = (
                token.position == last.position + len(last.text) and self._text[last.position].isascii()
            )
            if touching and self._starts_factor() and (token.text == "(" or node == ("constant", "e")):
                self._fail("a product after an exponent is ambiguous without '*' or brackets")
            node = ("pow", node, negative(exponent) if minus else exponent)
        self._depth -= 1
        return node

    def _primes(self) -> int:
        count = 0
        while self._accept("'"):
            count += 1
        return count

    def _postfix(self) -> Node:
        named = self._next.kind == "name"
        node = self._atom()
        depth = self._depth
        while True:
            token = self._next
            if order := self._primes():
                if node[0] == "function" and node[3][0] != "symbol":
                    self._fail("put the prime before the argument, as in u'(0)", token)
                node = ("diff", node[3][1] if node[0] == "function" else CURRENT, order, node)
            elif self._accept("."):
                node = self._method(node)
            elif token.text == "(" and self._ahead(1).kind == "name" and self._ahead(2).text == "=":
                node = self._substitution(node)
            elif token.text == "(" and named and node[0] == "diff":
                self._fail("brackets after a derivative are ambiguous; write u'(0) for a value, or '*'")
            else:
                return node
            depth += 1
            check_limit("nesting", depth, "the depth of nesting")

    def _method(self, node: Node) -> Node:
        token = self._next
        self._index += token.kind == "name"
        if token.text in ("subs", "substitute"):
            return self._substitution(node)
        if token.text not in _DERIVATIVES + _INTEGRALS:
            self._fail("expected diff, integrate or subs after '.'", token)
        self._expect("(")
        if token.text in _INTEGRALS:
            return self._integral_limits(node)
        return self._derivative_variables(node, self._next.text != ")")

    def _substitution(self, node: Node) -> Node:
        self._expect("(")
        name = self._bound_name()
        self._expect("=")
        point = self._sum()
        self._expect(")")
        return ("at", name, node, point)

    def _bound_name(self) -> str:
        token = self._next
        if token.kind != "name" or token.text in _CONSTANTS or token.text in self._functions:
            self._fail("expected the name of a variable")
        self._index += 1
        return token.text

    def _atom(self) -> Node:
        token = self._next
        if token.kind == "end":
            self._fail("the text ends where a term is expected")
        self._index += 1
        if token.kind == "number":
            return number(number_value(token.text))
        if token.kind == "name":
            return self._name(token)
        if token.text in ("(", "["):
            outside, self._open_integrals = self._open_integrals, 0
            node = self._sum()
            self._open_integrals = outside
            self._expect(")" if token.text == "(" else "]")
            return node
        if token.text == "∂":
            order = self._order() if self._accept("^") else 1
            body = self._power()
            if body[0] == "function":
                return ("function", body[1], body[2] + order, body[3])
            return ("diff", CURRENT, order, body)
        if token.text == "∫":
            return self._integral_sign()
        self._fail(f"expected a term, but found {token.text!r}", token)

    def _order(self) -> int:
        token = self._next
        if token.kind != "number" or not token.text.isdigit():
            self._fail("the order of a derivative must be a nonnegative integer")
        self._index += 1
        order = number_value(token.text)
        check_limit("exponent", order, "the order")
        return int(order)

    def _name(self, token: Token) -> Node:
        name = token.text
        declared = name in self._functions
        if not name[0].isalpha():
            self._fail("a name must begin with a letter", token)
        if name in self._parameters:
            return ("symbol", name)
        if not declared:
            if name in _INTEGRALS + _DERIVATIVES:
                self._expect("(")
                body = self._sum()
                if name in _DERIVATIVES:
                    return self._derivative_variables(body, bool(self._accept(",")))
                if not self._accept(","):
                    self._fail("an integral needs its variable and limits, as in integrate(u(s), s, 0, t)")
                return self._integral_limits(body)
            if name == "D" and self._next.text == "[":
                return self._printed_derivative()
            if name in NAMED_CONSTANTS:
                return ("call", name)
            if name == "d" + self._variable:
                self._fail(f"write a derivative as u' or diff(u, {self._variable}), not with {name}", token)
            if name in _CONSTANTS or name == self._variable:
                if self._next.text in ("(", "'"):
                    self._fail(f"{name} is no function; write '*' for a product", token)
                return ("symbol", name) if name == self._variable else ("constant", _CONSTANTS[name])
        builtin = None if declared else builtin_name(name)
        order = self._primes()
        if builtin and (order or self._next.text != "(") and builtin_name(name, elementary=True):
            self._fail(f"the argument of {name} must follow in brackets")
        if not self._accept("("):
            return ("function", name, order, ("symbol", CURRENT)) if order else ("symbol", name)
        arguments = self._arguments(")", lists=name == "hypergeometric")
        if (
            name == "gamma"
            and not declared
            and not order
            and arguments[0] not in (("symbol", self._variable), ZERO)
        ):
            builtin = name
        if name == "psi" and not declared and len(arguments) == 2:
            builtin = name
        if builtin and not order:
            return ("call", builtin, *arguments)
        if len(arguments) > 1:
            if order:
                self._fail("a prime needs a function of one variable", token)
            return ("partial", name, (0,) * len(arguments), *arguments)
        return ("function", name, order, arguments[0])

    def _arguments(self, closing: str, lists: bool = False) -> list[Node]:
        arguments: list[Node] = []
        while not arguments or self._accept(","):
            if lists and self._accept("["):
                arguments.append(("call", "list", *([] if self._accept("]") else self._arguments("]"))))
            else:
                arguments.append(self._sum())
        self._expect(closing)
        return arguments

    def _printed_derivative(self) -> Node:
        """Read Sage's way to print a derivative at a point, ``D[0, 0](u)(1)``."""
        self._expect("[")
        order = 0
        while not order or self._accept(","):
            if self._order():
                self._fail("functions have one variable, whose index is 0")
            order += 1
        for symbol in "](":
            self._expect(symbol)
        name = self._next
        if name.kind != "name":
            self._fail("expected the name of a function")
        self._index += 1
        for symbol in ")(":
            self._expect(symbol)
        argument = self._sum()
        self._expect(")")
        return ("function", name.text, order, argument)

    def _derivative_variables(self, body: Node, more: bool) -> Node:
        name, order, after_name = CURRENT, 0 if more else 1, False
        while more:
            token = self._next
            if token.kind == "number":
                order += self._order() - after_name
            elif name in (CURRENT, token.text):
                name, order = self._bound_name(), order + 1
            else:
                self._fail("a derivative must be in one variable")
            after_name = token.kind == "name"
            more = bool(self._accept(","))
        self._expect(")")
        return ("diff", name, order, body)

    def _integral_limits(self, body: Node) -> Node:
        grouped = self._accept("(")
        name = self._bound_name()
        if not self._accept(","):
            self._fail("an integral needs its limits, as in integrate(u(s), s, 0, t)")
        lower = self._sum()
        self._expect(",")
        upper = self._sum()
        if grouped:
            self._expect(")")
        if [self._ahead(k).text for k in range(4)] == [",", "hold", "=", "True"]:
            self._index += 4
        self._expect(")")
        return ("integral", name, body, lower, upper)

    def _integral_sign(self) -> Node:
        """Read ``∫_a^b body ds``; the limits default to 0 and the variable, and ``ds`` may be left out."""
        lower: Node = ZERO
        upper: Node = ("symbol", CURRENT)
        token = self._next
        if token.kind == "name" and token.text.startswith("_"):
            self._index += 1
            if token.text != "_":
                self._index -= 1
                kind = "number" if token.text[1:].isdigit() and token.text.isascii() else "name"
                self._tokens[self._index] = Token(kind, token.text[1:], token.position + 1)
            lower = self._limit()
            self._expect("^")
            upper = self._limit()
        self._open_integrals += 1
        body = self._product()
        self._open_integrals -= 1
        name = "s" if self._variable != "s" else "r"
        if _is_differential(self._next):
            name = self._next.text[1:]
            self._index += 1
        return ("integral", name, body, lower, upper)

    def _limit(self) -> Node:
        minus = self._signs()
        token = self._next
        if token.kind == "name":
            self._index += 1
            node: Node = (
                ("constant", _CONSTANTS[token.text]) if token.text in _CONSTANTS else ("symbol", token.text)
            )
        elif token.text in ("∫", "∂"):
            self._fail("expected a limit of the integral")
        else:
            node = self._atom()
        return negative(node) if minus else node


def _is_differential(token: Token) -> bool:
    return token.kind == "name" and token.text[0] == "d" and (len(token.text) == 2 or token.text == "dtau")


def _separate_lines(tokens: list[Token], text: str) -> list[Token]:
    """Put a ';' at each line break that lies outside brackets, between two equations."""
    separated: list[Token] = []
    depth = 0
    has_equals = False
    for index, token in enumerate(tokens):
        if separated and not depth and has_equals and token.kind != "end":
            last = separated[-1]
            ends = last.kind != "symbol" or last.text in ")]'"
            starts = token.kind != "symbol" or token.text in "([∫∂+-"
            broken = "\n" in text[last.position : token.position]
            if ends and starts and broken and _line_has_equals(tokens, index, text):
                separated.append(Token("symbol", ";", token.position))
                has_equals = False
        if token.kind == "symbol":
            depth += (token.text in "([") - (token.text in ")]")
            if not depth and token.text in "=,;":
                has_equals = token.text == "="
        separated.append(token)
    return separated


def _line_has_equals(tokens: list[Token], index: int, text: str) -> bool:
    end = text.find("\n", tokens[index].position)
    while tokens[index].text not in ("", "=", ";") and (end < 0 or tokens[index].position < end):
        index += 1
    return tokens[index].text == "=" and (end < 0 or tokens[index].position < end)
