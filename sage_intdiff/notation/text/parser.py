r"""
The grammar of all notations

The parser builds the trees of :mod:`~sage_intdiff.notation.syntax` and evaluates nothing. What starts with a
name is read in :mod:`.applications`, and what starts with a sign of calculus in :mod:`.calculus`.
"""

from __future__ import annotations

from collections.abc import Callable

from ...limits import check_limit
from ...tokens import Token, number_value
from ..spelling import Names
from ..syntax import CURRENT, MINUS_ONE, Node, negative, number, product, total, walk
from . import applications, calculus, forms
from .compounds import KINDS, Malformed, is_equation
from .cursor import Cursor
from .dialects import EULER, LATEX, MATHEMATICA, PLAIN, Dialect
from .layout import SEPARATORS
from .stream import CLOSERS, OPENERS, RELATIONS, is_name, starts_term

_METHODS = {**forms.FORMS, "subs": forms.substitution, "substitute": forms.substitution}


class Parser(Cursor):
    """A parser for one text."""

    def __init__(self, text: str, dialect: Dialect, names: Names) -> None:
        super().__init__(text, dialect, names)
        #: The unknowns that a call such as ``dsolve`` names, and the variables of Leibniz's quotients and of dots.
        self.stated_unknowns: list[str] = []
        self.stated_variables = {
            token.text for token in self.tokens if token.kind == "derivative"
        } - self.variables
        self.stated_variables |= {"t" for token in self.tokens if token.style == "dot"}
        self._depth = 0
        self._bars = 0
        self._spaced_factor: Token | None = None

    def clauses(self) -> list[tuple[Node, Token]]:
        """Return the terms, relations and lists that separators set apart, each with its first token."""
        found: list[tuple[Node, Token]] = []
        while True:
            while self.accept(*SEPARATORS):
                pass
            if found and self.next.kind == "end":
                return found
            first = self.next
            found.append((self._checked(self._clause), first))
            if self.next.text not in SEPARATORS:
                self._finish()

    def expression(self) -> Node:
        """Return the tree of a text that is one expression."""
        node = self._checked(self.sum)
        self._finish()
        self.check_term(node)
        return node

    def check_term(self, node: Node) -> None:
        """Refuse a tree that has a list or a relation for a term."""
        for inner in walk(node):
            if inner[0] in KINDS:
                what = "a list" if inner[0] == "list" else "a relation"
                self.fail(f"expected a term, but found {what}", Token("", "", inner[1]))

    def _checked(self, read: Callable[[], Node]) -> Node:
        try:
            return read()
        except Malformed as error:
            self.fail(str(error), self.ahead(-1))

    def _finish(self) -> None:
        if self.next.kind != "end":
            self.fail(f"unexpected {self.next.text!r}")

    def _clause(self) -> Node:
        """Read a relation, or equations at a point: ``y = 1 at x = 0``."""
        node = self._relation()
        if self.ahead(1).text == "at" and self.ahead(1).kind == "symbol":
            self.accept(",")
        if not self.accept("at"):
            return node
        place = self._relation()
        if not is_equation(place):
            return ("all", node[1], (node, place))
        if not is_equation(node):
            self.fail("expected an equation before the point")
        sides = (forms.substitution([side, place], self.names, self.dialect) for side in node[2])
        return (*node[:2], tuple(x[2] if x[2][0] == "number" else x for x in sides), node[3])

    def _relation(self) -> Node:
        start, signs = self.next.position, []
        terms = [("symbol", CURRENT) if self.next[:2] == ("symbol", "in") else self._span()]
        while sign := self.accept(*RELATIONS):
            signs.append(sign)
            if not self._depth:
                self._spaced_factor = None
            terms.append(self._span())
            if self._spaced_factor and not self._depth and self.next.text in RELATIONS and sign == "=":
                self.fail("a new equation or a factor starts here; write ',' or '*'", self._spaced_factor)
        return ("relation", start, tuple(terms), tuple(signs)) if signs else terms[0]

    def _span(self) -> Node:
        """Read a sum, or a pair such as Maple's ``0..1`` and ``x$2``, or Mathematica's ``f /. x -> 0``."""
        start, node = self.next.position, self.sum()
        if self.accept("/."):
            return forms.substitution([node, self._pair(self.sum(), start)], self.names, self.dialect)
        return self._pair(node, start)

    def _pair(self, node: Node, start: int) -> Node:
        return ("list", start, (node, self.sum())) if self.accept("..", "$", "->") else node

    def arguments(self) -> list[Node]:
        """Read a pair of brackets and what is listed in them."""
        interval, opening = self.ahead(-1).text == "in", self.take()
        bars, self._bars = self._bars, 0
        found: list[Node] = []
        while self.next.text not in CLOSERS and (not found or self.accept(",") or self._lists(opening)):
            if not found or self.next.text not in CLOSERS:
                found.append(self._conjunction())
        self._bars = bars
        self.expect(*(CLOSERS if interval else [CLOSERS[OPENERS.index(opening.text)]]))
        return found

    def _lists(self, opening: Token) -> bool:
        return opening.text != "(" and bool(self.accept(";"))

    def _conjunction(self) -> Node:
        start, parts = self.next.position, [self._relation()]
        while self.accept("&&"):
            parts.append(self._relation())
        return ("all", start, tuple(parts)) if len(parts) > 1 else parts[0]

    def sum(self) -> Node:
        """Read terms with their signs."""
        terms = [self.product()]
        while self.next.text in ("+", "-") and not self._is_side(0):
            terms.append(self.product())
        return total(terms)

    def _is_side(self, offset: int) -> bool:
        """Move past the sign of a one-sided value, ``u(0+)`` or ``u(0^+)``, which starts after ``offset`` tokens."""
        braced = offset and self.ahead(offset).text == "{"
        sign, end = self.ahead(offset + braced), offset + 1 + 2 * braced
        if sign.text not in ("+", "-") or self.ahead(end).text != ")" or braced and self.ahead(3).text != "}":
            return False
        if (
            any(word in self.text.lower() for word in ("delta", "dirac", "δ"))
            or self.ahead(-1).kind != "number"
        ):
            self.fail("write a point without a side; with an impulse there, say which value is meant", sign)
        self.index += end
        return True

    def signs(self) -> bool:
        """Move past signs, and tell whether they amount to a minus."""
        minus = False
        while sign := self.accept("+", "-"):
            minus ^= sign == "-"
        return minus

    def product(self) -> Node:
        """Read factors, with or without operators between them."""
        minus, first = self.signs(), self.next
        factors = [self.power()]
        divided = False
        while True:
            token = self.next
            if operator := self.accept("*", "/"):
                minus ^= self.signs()
                divided = operator == "/"
                factors.append(("pow", self.power(), MINUS_ONE) if divided else self.power())
                if self.dialect is LATEX and self.text[token.position] in "*∗":
                    calculus.doubt_convolution(self, factors, first)
            elif token.text == "|" and self.ahead(1).text == "_":
                check_limit(
                    "nesting", sum(node[0] == "at" for node in walk(*factors)), "the depth of nesting"
                )
                factors = [calculus.evaluated(self, product(factors))]
            elif self.starts_factor():
                if divided and self.dialect is not MATHEMATICA:
                    self.fail("a product after '/' is ambiguous without '*' or brackets")
                if not self._depth and self.is_spaced():
                    self._spaced_factor = token
                applications.doubt_argument(self, factors[-1], first)
                factors.append(self.power())
            else:
                return negative(product(factors)) if minus else product(factors)

    def starts_factor(self) -> bool:
        """Tell whether a factor follows with no '*' before it."""
        token, last = self.next, self.ahead(-1)
        is_apart = last.kind != "number" and (not is_name(last) or self.is_spaced())
        if token.kind == "number" and not (self.dialect is MATHEMATICA or self.dialect is LATEX and is_apart):
            self.fail("an operator is missing before this number")
        if token.text == "|":
            return not self._bars and self.ahead(1).text != "_"
        return starts_term(token)

    def power(self) -> Node:
        """Read a factor."""
        check_limit("nesting", self._depth, "the depth of nesting")
        self._depth += 1
        node = self._postfix()
        if self.next.text == "^" and not self._is_side(1):
            self.take()
            node = ("pow", node, self.exponent(node))
        self._depth -= 1
        return node

    def exponent(self, base: Node) -> Node:
        """Read what follows a '^'."""
        if self.next.text == "{":
            return self.atom()
        minus, first = self.signs(), self.next
        exponent = self.power()
        closed = first.text in OPENERS or self.dialect is MATHEMATICA
        is_unclear = base == EULER or self.next.text == "(" and first.kind != "number"
        if is_unclear and not closed and not self.is_spaced() and self.starts_factor():
            self.fail("a product after an exponent is ambiguous without '*' or brackets")
        return negative(exponent) if minus else exponent

    def primes(self) -> int:
        """Move past primes, and return their number."""
        count = 0
        while self.next.text == "'" or self.next.kind == "primes":
            token = self.take()
            count += int(token.text) if token.kind == "primes" else 1
        check_limit("exponent", count, "the order")
        return count

    def _postfix(self) -> Node:
        named = is_name(self.next)
        node = self.atom()
        depth = self._depth
        while True:
            token = self.next
            if order := self.primes():
                if node[0] == "function" and node[3][0] != "symbol":
                    self.fail("put the prime before the argument, as in u'(0)", token)
                node = ("diff", node[3][1] if node[0] == "function" else CURRENT, order, node)
            elif self.accept("!"):
                if self.next.text == "!":
                    self.fail("the double factorial is not supported")
                node = ("call", "factorial", node)
            elif self.accept("."):
                node = self._method(node)
            elif token.text == "(" and is_name(self.ahead(1)) and self.ahead(2).text == "=":
                node = forms.substitution([node, *self.arguments()], self.names, self.dialect)
            elif token.text == "(" and named and node[0] == "diff" and self.dialect is PLAIN:
                self.fail("brackets after a derivative are ambiguous; write u'(0) for a value, or '*'")
            else:
                return node
            depth += 1
            check_limit("nesting", depth, "the depth of nesting")

    def _method(self, node: Node) -> Node:
        token = self.take()
        if token.text not in _METHODS or self.next.text != "(":
            self.fail("expected diff, integrate or subs after '.'", token)
        return _METHODS[token.text]([node, *self.arguments()], self.names, self.dialect)

    def atom(self) -> Node:
        """Read a number, a name with its arguments, a bracket, a derivative or an integral."""
        token = self.next
        if token.text in OPENERS:
            found = self.arguments()
            return found[0] if len(found) == 1 else ("list", token.position, tuple(found))
        if token.kind == "end":
            self.fail("the text ends where a term is expected")
        self.take()
        if token.kind == "number":
            return number(number_value(token.text))
        if token.kind == "name":
            return applications.named(self, token)
        if token.kind == "integral":
            return calculus.integral(self, token)
        if token.kind == "derivative":
            return calculus.leibniz(self, token)
        if token.text == "∂":
            return calculus.partial_sign(self)
        if token.text != "|":
            self.fail(f"expected a term, but found {token.text!r}", token)
        self._bars += 1
        node = self.sum()
        self._bars -= 1
        self.expect("|")
        return ("call", "abs", node)
