r"""
Numbers that a user gives for a point or a constant
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from sage.structure.element import Element

from ....constants.field import Constants, Plan, Restart
from ....exponential.translation import Translator
from ....notation.syntax import Node, deep_recursion


T = TypeVar("T")


def with_constant(tree: Node, job: Callable[[Constants, Element], T]) -> T:
    """Do a job on the value of a constant tree, in a field of its own."""
    plan = Plan()
    with deep_recursion():
        while True:
            field = Constants(plan)
            try:
                return job(field, Translator(field, "", (), field.origin.value).constant(tree))
            except Restart as restart:
                plan = restart.plan


class Number:
    """The value of a tree without symbols. ``rational`` is it too, or ``None``."""

    def __init__(self, tree: Node) -> None:
        self._field, self._value = with_constant(tree, lambda field, value: (field, value))
        self.rational = self._field.as_rational(self._value)

    def is_real(self) -> bool:
        """Tell whether the number is real."""
        return self._field.is_zero(self._field.conjugate(self._value) - self._value)

    def ball(self, balls: Any) -> Any:
        """Enclose the number in one of the complex ``balls``."""
        return self._field.ball(self._value, balls)
