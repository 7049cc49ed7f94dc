r"""
Numbers that a user gives for a point or a constant
"""

from __future__ import annotations

from typing import Any

from ....constants.field import Constants, Plan, Restart
from ....exponential.translation import Translator
from ....notation.syntax import Node, deep_recursion


class Number:
    """The value of a tree without symbols, in a field of its own. ``rational`` is it too, or ``None``."""

    def __init__(self, tree: Node) -> None:
        plan = Plan()
        with deep_recursion():
            while True:
                self._field = field = Constants(plan)
                try:
                    self._value = Translator(field, "", (), field.origin.value).constant(tree)
                    break
                except Restart as restart:
                    plan = restart.plan
        self.rational = field.as_rational(self._value)

    def is_real(self) -> bool:
        """Tell whether the number is real."""
        return self._field.is_zero(self._field.conjugate(self._value) - self._value)

    def ball(self, balls: Any) -> Any:
        """Enclose the number in one of the complex ``balls``."""
        return self._field.ball(self._value, balls)
