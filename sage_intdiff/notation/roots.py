r"""
Symbolic functions for roots of polynomials that have no radicals

Sage's own algebraic numbers can be put in an expression, but differentiating it may then fail. These
functions are inert, and evaluate to any precision.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sage.all import AA, CIF, QQ, RIF, SR, ComplexField, I, PolynomialRing, QQbar, RealField, latex
from sage.rings.qqbar import AlgebraicReal
from sage.structure.element import Expression
from sage.symbolic.function import BuiltinFunction

from .syntax import fresh_name

_GUARD_BITS = 30


class Shared:
    """An expression as a key, compared by its form."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression

    def __hash__(self) -> int:
        return hash(self.expression)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shared) and self.expression.is_trivially_equal(other.expression)


@lru_cache(maxsize=256)
def _roots(precision: int, coefficients: tuple[Any, ...]) -> list[Any]:
    return [z for z, count in ComplexField(precision)["z"](list(coefficients)).roots() for _ in range(count)]


def _floats(arguments: Sequence[Any], parent: Any) -> tuple[Any, list[Any]]:
    """Return a complex field with more precision than ``parent``, and the arguments in it."""
    field = ComplexField((parent.precision() if hasattr(parent, "precision") else 53) + _GUARD_BITS)
    centres = [x.center() if hasattr(x, "center") else x.mid() if hasattr(x, "mid") else x for x in arguments]
    return field, [field(x) for x in centres]


def _converted(value: Any, parent: Any) -> Any:
    """Return a number in ``parent``, or in the complex numbers over it."""
    parent = parent or RealField(53)
    try:
        return parent(value)
    except TypeError:
        return complex(value) if parent is float else ComplexField(parent.precision())(value)


class _RootOf(BuiltinFunction):
    """``root_of(k, c0, c1, ...)`` is root number ``k`` of the polynomial with these coefficients."""

    def __init__(self) -> None:
        super().__init__("root_of", nargs=0)

    def _evalf_(self, *arguments: Any, parent: Any = None, algorithm: Any = None) -> Any:
        field, (k, *coefficients) = _floats(arguments, parent)
        return _converted(_roots(field.precision(), tuple(coefficients))[k.real().round()], parent)

    def _polynomial(self, coefficients: Sequence[Any]) -> Any:
        z = SR.symbol(fresh_name("z", {str(x) for c in coefficients for x in SR(c).variables()}))
        return sum(c * z**k for k, c in enumerate(coefficients))

    def _print_(self, k: Any, *coefficients: Any) -> str:
        return f"root_of({self._polynomial(coefficients)}, {k})"

    def _print_latex_(self, k: Any, *coefficients: Any) -> str:
        return rf"\operatorname{{root}}_{{{k}}}\left({latex(self._polynomial(coefficients))}\right)"


class _RootPart(BuiltinFunction):
    """
    ``root_part(j, x, y, n, q0, ..., qn, w0, w1, ...)`` is a real number. It prints as its digits.

    It is the real (``j = 0``) or imaginary (``j = 1``) part of `w` at the root of `q` nearest to `x + iy`.
    """

    def __init__(self) -> None:
        super().__init__("root_part", nargs=0)

    def _evalf_(self, *arguments: Any, parent: Any = None, algorithm: Any = None) -> Any:
        field, (j, x, y, n, *rest) = _floats(arguments, parent)
        count = n.real().round() + 1
        root = min(_roots(field.precision(), tuple(rest[:count])), key=lambda z: abs(z - x - field.gen() * y))
        value = field["z"](rest[count:])(root)
        return _converted(value.imag() if j else value.real(), parent)

    def _conjugate_(self, *arguments: Any) -> Any:
        return self(*arguments)

    _real_part_ = _conjugate_

    def _imag_part_(self, *arguments: Any) -> Any:
        return SR(0)

    def _print_(self, *arguments: Any) -> str:
        return _digits(*(Shared(SR(x)) for x in arguments))

    def _print_latex_(self, *arguments: Any) -> str:
        return f"({self._print_(*arguments)})"


root_of, root_part = _RootOf(), _RootPart()


@lru_cache(maxsize=1024)
def _digits(*arguments: Shared) -> str:
    return str(RIF(root_part._evalf_(*[x.expression.n(120) for x in arguments], parent=RealField(120))))


def part_at_root(imaginary: bool, near: Any, polynomial: Sequence[Any], weight: Sequence[Any]) -> Any:
    """Return a part of ``weight`` at the root of ``polynomial`` that the number ``near`` isolates."""
    x, y = (QQ(part.exact_rational()) for part in (near.real(), near.imag()))
    head = (int(imaginary), x, y, len(polynomial) - 1, *polynomial)
    value = root_part(*head, *weight)
    # With the sign outside, sums and products print as they do for numbers.
    return -root_part(*head, *[-c for c in weight]) if value.n(120) < 0 else value


def algebraic_expression(value: Any) -> Any:
    """Return an algebraic number as an inert expression."""
    value = QQbar(value)
    coefficients, near = value.minpoly().list(), ComplexField(128)(value.interval(CIF.to_prec(128)).center())
    real, imag = (part_at_root(part, near, coefficients, [0, 1]) for part in (False, True))
    return (real if value.real() else 0) + (I * imag if value.imag() else 0)


def exact_part(arguments: Sequence[Any]) -> Any:
    """Return the value of ``root_part`` at these arguments, or ``None`` if it may be transcendental."""
    return _exact_part(*(Shared(SR(x)) for x in arguments))


@lru_cache(maxsize=256)
def _exact_part(*arguments: Shared) -> AlgebraicReal | None:
    try:
        j, x, y, n, *rest = (QQbar(argument.expression) for argument in arguments)
    except (TypeError, ValueError, NotImplementedError):
        return None
    ring, count = PolynomialRing(QQbar, "z"), int(QQ(n)) + 1
    near = ComplexField(128)(AA(x), AA(y))
    root = min(ring(rest[:count]).roots(multiplicities=False), key=lambda z: abs(near - near.parent()(z)))
    value = ring(rest[count:])(root)
    return value.imag() if j else value.real()
