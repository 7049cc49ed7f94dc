r"""
Exponential polynomials in a real basis, each variable apart

The functions `x^k e^{ax} \cos bx` and `x^k e^{ax} \sin bx` are a basis, wherever `x` is measured from.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sage.all import CBF, SR
from sage.structure.element import Element, Expression

from ..constants.field import Constants, Scalar
from .forms import Form


class RealFunction(NamedTuple):
    """``x^power * exp(growth*x)`` times the function ``wave``, if any, of ``frequency*x``."""

    power: int
    growth: Scalar
    frequency: Scalar
    wave: str = ""

    def expression(self, field: Constants, x: Expression) -> Expression:
        """Return the value at ``x``."""
        value = x**self.power if self.power else SR(1)
        if self.growth:
            value *= (field.symbolic(self.growth.value) * x).exp()
        return value * getattr(field.symbolic(self.frequency.value) * x, self.wave)() if self.wave else value

    def rank(self, field: Constants) -> tuple:
        """Order the functions for printing."""
        rates = [
            field.ball(rate.value, CBF).mid() if rate else CBF(0).mid()
            for rate in (self.frequency, self.growth)
        ]
        return [(-z.real(), z.imag()) for z in rates], -self.power, self.wave


class RealBasis:
    """The basis in the distance from ``centre``. If ``hyperbolic``, it has cosh and sinh for real rates."""

    def __init__(self, field: Constants, centre: Element, hyperbolic: bool = False) -> None:
        self._field, self._centre, self._hyperbolic = field, centre, hyperbolic
        self._known: dict[tuple[int, Scalar], list[tuple[RealFunction, Element]]] = {}

    def coordinates(self, power: int, rate: Scalar) -> list[tuple[RealFunction, Element]]:
        """Return the coordinates of ``x^power * exp(rate*x)``."""
        if (power, rate) not in self._known:
            field = self._field
            polynomial = field.exp(rate.value * self._centre) * field.polynomials([self._centre, 1]) ** power
            self._known[power, rate] = [
                (function._replace(power=int(k)), c * d)
                for function, c in self._exponential(rate)
                for k, d in polynomial.dict().items()
            ]
        return self._known[power, rate]

    def _exponential(self, rate: Scalar) -> Iterator[tuple[RealFunction, Element]]:
        field = self._field
        growth = field.scalar((rate.value + field.mirrored(rate.value)) / 2)
        if growth is not rate:
            frequency, unit, waves = (
                (rate.value - growth.value) / field.numbers.i,
                field.numbers.i,
                ("cos", "sin"),
            )
        elif self._hyperbolic and rate:
            growth, frequency, unit, waves = field.origin, rate.value, 1, ("cosh", "sinh")
        else:
            yield RealFunction(0, rate, field.origin), field.one
            return
        sign = -1 if field.is_negative(frequency) else 1
        for wave, c in zip(waves, (1, sign * unit)):
            yield RealFunction(0, growth, field.scalar(sign * frequency), wave), field.parent(c)

    def expression(self, function: Form, x: Expression) -> Expression:
        """Return a form without atoms as an expression in ``x``, the distance from the centre."""
        field = self._field
        totals: dict[RealFunction, Element] = {}
        for (monomial, _), c in function.terms.items():
            factor = function.factor(monomial)
            for key, d in self.coordinates(factor.power, factor.rate):
                totals[key] = totals.get(key, 0) + c * d
        terms = [(key, c) for key, c in totals.items() if not field.vanishes(c)]
        return SR(0).add(*(field.symbolic(c) * key.expression(field, x) for key, c in terms))
