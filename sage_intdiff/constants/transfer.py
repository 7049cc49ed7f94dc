r"""
Moving constants from one field into another, and computing until a field is large enough
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from sage.all import QQ, QQbar
from sage.structure.element import Element

from ..errors import UndecidedError
from .field import Constants, Plan, Restart, Scalar
from .powers import argument_of

T = TypeVar("T")


def in_large_field(job: Callable[[Constants], T], start: Constants | Plan) -> T:
    """Do a job in a field, and again in new ones until one is large enough."""
    field = start if isinstance(start, Constants) else Constants(start)
    while True:
        try:
            return job(field)
        except Restart as restart:
            field = Constants(restart.plan)
        except UndecidedError:
            if field.plan.split_quadratics:
                raise
            field = Constants(field.plan._replace(split_quadratics=True))


class Transfer:
    """The map that takes each constant of ``source`` to the same one in ``target``, which may have to grow."""

    def __init__(self, source: Constants, target: Constants) -> None:
        self._source, self._target = source, target
        self._generators: dict[int, Element] = {}
        self._basis: dict[int, Element] = {}
        self._scalars: dict[Scalar, Scalar] = {}

    def __call__(self, x: Element) -> Element:
        source, target = self._source, self._target
        if source is target:
            return x
        if target.ring is None and source.positions([x]):
            raise Restart(target.plan._replace(capacity=source.plan.capacity))
        return source.substituted(x, self._generator, self._number, target)

    def scalar(self, x: Scalar) -> Scalar:
        """Move a rate or a point."""
        if x not in self._scalars:
            self._scalars[x] = self._target.scalar(self(x.value))
        return self._scalars[x]

    def _number(self, x: Element) -> Element:
        numbers, target = self._source.numbers, self._target
        if x in QQ:
            return QQ(x)
        if numbers is target.numbers:
            return x
        coordinates = numbers.coordinates(x)
        for k, c in enumerate(coordinates):
            if c and k not in self._basis:
                self._basis[k] = target.numbers.field.one()
                for value, shown in numbers.factors_of_basis(k):
                    self._basis[k] *= target.as_number(target.algebraic(QQbar(value), shown))
        return sum(c * self._basis[k] for k, c in enumerate(coordinates) if c)

    def _generator(self, position: int) -> Element:
        if position not in self._generators:
            source, target, g = self._source, self._target, self._source.generators[position]
            if g.kind == "exp":
                self._generators[position] = target.exp(g.unit * self(g.exponent))
            elif g.kind == "log":
                self._generators[position] = target.log(argument_of(g))
            else:
                self._generators[position] = target.generator_power(g._replace(unit=QQ(1)), g.unit)
            if g.kind == "other":
                target.is_loose |= source.is_loose
                for relation in source.relations:
                    if relation.degrees()[position]:
                        target.add_relation(self(source.parent(relation)))
        return self._generators[position]
