r"""
Numbers that a user gives for a point or a constant
"""

from __future__ import annotations

from sage.all import QQ, ComplexBallField, Rational, RealBallField
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Element, Expression

from ....exponential.translation import with_constant
from ....notation.statement import read_number
from ....notation.syntax import Node, negative, number


class Number:
    """The value of a tree without symbols, give or take a ``radius``. ``rational`` is it too, or ``None``."""

    def __init__(self, tree: Node, radius: Rational = 0, is_complex: bool = False) -> None:
        self.tree, self._radius, self._is_complex = tree, QQ(radius), is_complex
        self._field, self._value = with_constant(tree, lambda field, value: (field, value))
        self.rational = None if radius else self._field.as_rational(self._value)

    @classmethod
    def read(cls, given: object, what: str) -> Number:
        """Return the number that a user gave. It may be a ball or an interval."""
        if isinstance(given, Expression) and given.is_numeric():
            given = given.pyobject()
        if not isinstance(given, Element) or not hasattr(given, "overlaps"):
            return cls(read_number(given, what))
        ends = [[x.exact_rational() for x in part.endpoints()] for part in (given.real(), given.imag())]
        real, imaginary = (number((low + high) / 2) for low, high in ends)
        radius = max((high - low) / 2 for low, high in ends)
        if any(ends[1]):
            return cls(("add", real, ("mul", imaginary, ("constant", "I"))), radius, True)
        return cls(real, radius)

    def minus(self, tree: Node) -> Number:
        """Return the distance from another number."""
        return Number(("add", self.tree, negative(tree)), self._radius, self._is_complex)

    def is_real(self) -> bool:
        """Tell whether the number is real."""
        field = self._field
        if self._is_complex or not self.ball(ComplexBallField(200)).imag().contains_zero():
            return False
        return field.is_real(self._value)

    def ball(self, balls: ComplexBallField) -> ComplexBall:
        """Enclose the number in one of the complex ``balls``."""
        centre = self._field.ball(self._value, balls)
        error = RealBallField(64)(0).add_error(RealBallField(64)(self._radius))
        return centre + balls(error, error if self._is_complex else 0) if self._radius else centre

    def range(self) -> tuple[Rational, Rational]:
        """Return the ends of the real part, exactly if they are rational and else very nearly."""
        centre = self._field.as_rational(self._value)
        if centre is None:
            centre = self._field.ball(self._value, ComplexBallField(200)).real().mid().exact_rational()
        return centre - self._radius, centre + self._radius

    def samples(self) -> list[Node]:
        """Return the centre, and with a radius the ends too."""
        return [self.tree, *(("add", self.tree, number(k * self._radius)) for k in (1, -1) if self._radius)]
