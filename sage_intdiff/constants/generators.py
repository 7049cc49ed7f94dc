r"""
The generators of a field of constants, and the plan by which it grows
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import NamedTuple

from sage.all import SR, ComplexBallField, RealBallField
from sage.rings.complex_arb import ComplexBall
from sage.rings.rational import Rational
from sage.structure.element import Element, Expression

from .algebraic import AlgebraicNumbers

#: Puts a constant in one of the given complex balls.
Enclosure = Callable[[ComplexBallField], ComplexBall]


class Plan(NamedTuple):
    """What earlier attempts learned about the field that a computation needs."""

    numbers: AlgebraicNumbers = AlgebraicNumbers()
    capacity: int = 0
    #: By the name of a generator, the power of it that all its other powers are integer powers of.
    units: tuple[tuple[Hashable, Rational], ...] = ()
    #: Whether values of solutions of quadratic equations are written with the roots.
    split_quadratics: bool = False
    #: Whether every rate is adjoined to the field, so that no blocks occur.
    split_rates: bool = False
    #: Whether all relations between exponentials and roots are built in, however high their degrees.
    exact: bool = False


class Restart(Exception):
    """The computation needs the field of a larger plan."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan


class Generator(NamedTuple):
    """The constant ``base^unit``, or for an exponential ``exp(unit*base)``."""

    kind: str  # 'parameter', 'pi', 'exp', 'log' or 'other'
    base: Expression
    unit: Rational
    enclose: Enclosure
    exponent: Element = None  # the base of an exponential, in the field
    imaginary: bool = False
    key: Hashable = None  # what tells the generator from others, where its printed form might not
    #: False for a value of a function that may not be real, and for an exponential that involves one.
    is_real: bool = True
    conjugate: Expression = None  # how the conjugate of such a value prints

    def value(self) -> Expression:
        """Return the constant as an expression."""
        return (self.unit * self.base).exp() if self.kind == "exp" else self.base**self.unit

    def name(self) -> Hashable:
        """Return what identifies the generator in every field."""
        return self.key or f"{self.kind} {text_key(self.base)}"


def text_key(expression: Expression) -> str:
    """Return a text in which variables that are named like constants differ from those."""
    renamed = {x: SR.symbol(f"{x}'") for x in expression.variables() if str(x) in ("pi", "e", "I")}
    return str(expression.subs(renamed) if renamed else expression)


def is_real_value(shown: Expression, enclose: Enclosure) -> bool:
    """Tell whether a ball proves a value to be real. One with parameters is taken to be."""
    if shown.variables():
        return True
    balls = ComplexBallField(64)
    imaginary = balls(enclose(balls)).imag()
    if imaginary.contains_zero() and not imaginary.is_zero():
        # Some complex functions blur the imaginary part, which their real versions do not have.
        with suppress(TypeError, ValueError, ArithmeticError):
            return bool(RealBallField(64)(shown).is_finite())
    return bool(imaginary.is_zero())
