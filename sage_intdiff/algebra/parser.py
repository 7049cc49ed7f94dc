r"""
The parser of operator text

Terms that are already in normal form are collected without any multiplication, so reading takes time in
proportion to the text. The grammar's rules are generators run from an explicit stack: deep brackets meet
the package's limit and never Python's.
"""

from __future__ import annotations

import re
from collections.abc import Generator
from typing import Any, Union

from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ..limits import check_limit
from ..tokens import Token, number_value, parse_error, tokenize
from .bands import accumulate
from .conversions import is_instance
from .fields import as_integer, field_generators
from .normal_form import NormalForm
from .sizes import check_product

#: A normal form, or an operator once a real product was needed.
Value = Union[NormalForm, Any]
Rule = Generator[Any, Any, Any]
_ONE = ("D", 0, 0)


def _concatenated(left: tuple[Any, ...], right: tuple[Any, ...]) -> tuple[Any, ...] | None:
    """Return the product of two monomials if writing them side by side gives a normal form."""
    if right == _ONE:
        return left
    if left[0] == "D" and left[2] == 0:
        return (*right[:-2], left[1] + right[-2], right[-1])
    if left[0] in ("I", "evI"):
        return (*left[:-1], left[-1] + right[1]) if right[0] == "D" and right[2] == 0 else None
    if right[:2] == ("D", 0):
        return (*left[:-1], left[-1] + right[2])
    if left[0] == "evD" and left[3] == 0 and right[:2] == ("I", 0):
        return ("evI", left[1], left[2], right[2])
    return None


class OperatorParser:
    """Reads one text as an operator of ``algebra``."""

    products: tuple[str, ...] = ("*",)
    juxtaposed = ("∂", "∫")

    def __init__(self, algebra: Any, text: str) -> None:
        self.algebra = algebra
        self.field = algebra.base_ring()
        self.text = text
        self.tokens = tokenize(text)
        self.index = 0
        self.names: dict[str, NormalForm] = {
            name: {_ONE: c} for name, c in field_generators(self.field).items()
        }
        self.names.update({name: {key: self.field.one()} for name, key in self.generator_names().items()})

    def generator_names(self) -> dict[str, tuple[Any, ...]]:
        """Return the monomial that each generator's name stands for."""
        keys = [("D", 1, 0), ("D", 0, 1), ("I", 0, 0), ("e", 0, 0)]
        return {**dict(zip(self.algebra.variable_names(), keys)), "∂": keys[1], "∫": keys[2]}

    def parse(self) -> Any:
        """Return the operator that the whole text stands for."""
        value = self.run(self.sum())
        self.expect_end()
        return self.operator(value)

    @staticmethod
    def run(rule: Rule) -> Any:
        """Run a rule, and every rule that it yields."""
        stack, result = [rule], None
        while stack:
            try:
                stack.append(stack[-1].send(result))
                result = None
            except StopIteration as finished:
                stack.pop()
                result = finished.value
        return result

    @property
    def token(self) -> Token:
        """The next token."""
        return self.tokens[self.index]

    def error(self, cause: str, token: Token | None = None) -> Exception:
        """Return the error for ``cause`` at ``token``, by default the next one."""
        return parse_error(cause, self.text, (token or self.token).position)

    def unexpected(self, wanted: str) -> Exception:
        """Return the error for a next token that is not what is ``wanted``."""
        found = "the text ends" if self.token.kind == "end" else f"found {self.token.text[:20]!r}"
        return self.error(f"expected {wanted}, but {found}")

    def accept(self, *symbols: str) -> str:
        """Consume and return the next token if it is one of ``symbols``."""
        token = self.token
        if token.kind != "symbol" or token.text not in symbols:
            return ""
        self.index += 1
        return token.text

    def expect(self, symbol: str) -> None:
        """Consume ``symbol``."""
        if not self.accept(symbol):
            raise self.unexpected(repr(symbol))

    def expect_end(self) -> None:
        """Refuse any further token."""
        if self.token.kind != "end":
            raise (
                self.error("unmatched ')'") if self.token.text == ")" else self.unexpected("'+', '-' or '*'")
            )

    def operator(self, value: Value) -> Any:
        """Return a value as an element of the algebra."""
        return self.algebra.from_normal_form(value) if isinstance(value, dict) else value

    def scalar(self, value: Value) -> Any | None:
        """Return a value as an element of the base field, if it is one."""
        if isinstance(value, dict):
            return value.get(_ONE, self.field.zero()) if set(value) <= {_ONE} else None
        return value._scalar()

    def sum(self) -> Rule:
        """Read terms joined by signs."""
        terms: NormalForm = {}
        rest = None
        while True:
            value = yield self.product()
            if isinstance(value, dict):
                accumulate(terms, value.items())
            else:
                rest = value if rest is None else rest + value
            if self.token.text not in ("+", "-"):
                return terms if rest is None else rest + self.operator(terms)

    def product(self) -> Rule:
        """Read factors joined by products and quotients."""
        value = yield self.power()
        divided = False
        while True:
            token = self.token
            symbol = self.accept("/", *self.products)
            if not symbol:
                if not self.is_implied_product():
                    return value
                if divided:
                    raise self.error("a factor directly after a divisor is ambiguous; use '*' or brackets")
            factor = yield self.power()
            divided = symbol == "/"
            value = self.multiply(value, self.reciprocal(factor, token) if divided else factor)

    def is_implied_product(self) -> bool:
        """Tell whether the next token starts a factor that needs no ``*``."""
        before, token = self.tokens[self.index - 1], self.token
        if token.kind != "name" and token.text not in ("(", *self.juxtaposed):
            return False
        if token.text == "(" and (before.kind == "name" or before.text in self.juxtaposed):
            raise self.error(f"{before.text}(...) is ambiguous; write {before.text}*(...) for the product")
        if before.text == "∂" and token.text == self.algebra.variable_names()[0]:
            raise self.error(f"∂{token.text} is ambiguous; write ∂ for the derivative, or ∂*{token.text}")
        if before.text in self.juxtaposed or token.text in self.juxtaposed:
            return True
        return before.kind != "name" and token.position == before.position + len(before.text)

    def multiply(self, left: Value, right: Value) -> Value:
        """Return the product of two values."""
        if isinstance(left, dict) and isinstance(right, dict) and min(len(left), len(right)) <= 1:
            terms = [(_concatenated(a, b), c * d) for a, c in left.items() for b, d in right.items()]
            if all(key is not None for key, _ in terms):
                return accumulate({}, terms)
        left, right = self.operator(left), self.operator(right)
        check_product([(left, 1), (right, 1)])
        return left * right

    def reciprocal(self, value: Value, token: Token) -> Value:
        """Return the inverse of a scalar."""
        c = self.scalar(value)
        if c is None:
            raise self.error("cannot divide by an operator, only by a constant", token)
        if not c:
            raise self.error("division by zero", token)
        return {_ONE: ~c}

    def signs(self) -> bool:
        """Consume signs, and tell whether they negate."""
        negative = False
        while sign := self.accept("+", "-"):
            negative ^= sign == "-"
        return negative

    def power(self) -> Rule:
        """Read a signed factor with its exponent."""
        negative = self.signs()
        value = yield self.atom()
        token = self.token
        if self.accept("^"):
            inverted = self.signs()
            exponent = self.integer((yield self.atom()), "an exponent", token)
            value = self.raised(value, -exponent if inverted else exponent, token)
            if self.token.text == "^":
                raise self.error("a power of a power is ambiguous; use brackets")
        return self.multiply({_ONE: -self.field.one()}, value) if negative else value

    def integer(self, value: Value, what: str, token: Token) -> int:
        """Return a value that has to be an integer."""
        c = self.scalar(value)
        k = None if c is None else as_integer(c)
        if k is None:
            raise self.error(f"{what} must be an integer", token)
        return k

    def raised(self, value: Value, exponent: int, token: Token) -> Value:
        """Return a power of a value."""
        check_limit("exponent", abs(exponent), "the exponent")
        if exponent < 0:
            if self.scalar(value) is None:
                raise self.error("an operator has no negative powers", token)
            value, exponent = self.reciprocal(value, token), -exponent
        if isinstance(value, dict) and len(value) == 1:
            [((kind, *_, i, j), c)] = value.items()
            if kind == "D" and not (i and j):
                if c != 1:
                    check_product([(self.algebra(c), exponent)])
                return {("D", i * exponent, j * exponent): c**exponent}
        return self.operator(value) ** exponent

    def atom(self) -> Rule:
        """Read a number, a name or a bracket."""
        token = self.token
        if self.accept("("):
            value = yield self.sum()
            self.expect(")")
            return value
        if token.kind not in ("number", "name") and token.text not in self.juxtaposed:
            raise self.unexpected("a number, a name or '('")
        self.index += 1
        if token.kind != "number":
            return (yield self.named(token))
        if self.has_name_e() and re.search("e[-+]", token.text):
            raise self.error(f"{token.text} is ambiguous; write it with '*' or as a decimal", token)
        return self.literal(token)

    def has_name_e(self) -> bool:
        """Tell whether ``e`` is a name, so that ``2e-1`` has two readings."""
        return "e" in self.names

    def literal(self, token: Token) -> Value:
        """Return the value of a number."""
        return accumulate({}, [(_ONE, self.field(number_value(token.text)))])

    def named(self, token: Token) -> Rule:
        """Read what starts with the name ``token``."""
        if token.text in self.names:
            return self.names[token.text]
        if token.text == "ev":
            self.expect("(")
            return (yield self.evaluation(")"))
        if token.text == "root" and self.field in (QQbar, AA):
            return (yield self.algebraic_number(token))
        if token.text == "E" and is_instance(
            self.field, "sage.rings.universal_cyclotomic_field", "UniversalCyclotomicField"
        ):
            self.expect("(")
            order = self.integer((yield self.sum()), "the order of a root of unity", token)
            self.expect(")")
            check_limit("exponent", order, "the order")
            if order > 0:
                return {_ONE: self.field.gen(order)}
        known = [name for name in self.names if name not in self.juxtaposed]
        raise self.error(f"unknown name {token.text[:20]!r} (known: {', '.join(known)})", token)

    def evaluation(self, closing: str) -> Rule:
        """Read the point of an evaluation, and the bracket after it."""
        token = self.token
        point = self.scalar((yield self.sum()))
        self.expect(closing)
        if point is None:
            raise self.error("an evaluation point must be a constant", token)
        try:
            index = self.algebra._point_index(point)
        except ValueError as error:
            raise self.error(str(error), token) from None
        return {("evD", point, 0, 0) if index else ("e", 0, 0): self.field.one()}

    def items(self, rule: Any) -> Rule:
        """Read a list in square brackets, each item by ``rule``."""
        self.expect("[")
        values: list[Any] = []
        while not self.accept("]"):
            if values:
                self.expect(",")
            values.append((yield rule()))
        return values

    def algebraic_number(self, token: Token) -> Rule:
        """Read ``([c0, c1, ...], k)``, the root number ``k`` of a polynomial, in Sage's order."""
        self.expect("(")
        coefficients = [self.scalar(value) for value in (yield self.items(self.sum))]
        self.expect(",")
        index = self.integer((yield self.sum()), "the number of a root", token)
        self.expect(")")
        try:
            return accumulate({}, [(_ONE, self.field(QQ["x"](coefficients).roots(QQbar, False)[index]))])
        except (ArithmeticError, IndexError, TypeError, ValueError, NotImplementedError):
            raise self.error(f"there is no such root in {self.field}", token) from None
