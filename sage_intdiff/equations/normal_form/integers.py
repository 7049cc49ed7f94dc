r"""
Constants in which some parameters are integers, so that ``exp(2*pi*I*n)`` is 1
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.structure.element import Element

from ...constants.field import Constants, Plan


class Residues(Exception):
    """A constant depends on an integer parameter modulo this number."""

    def __init__(self, modulus: int) -> None:
        super().__init__(f"the answer depends on an integer parameter modulo {modulus}")
        self.modulus = modulus


class ConstantsWithIntegers(Constants):
    """A field of constants in which the parameters named ``integers`` are integers."""

    def __init__(self, plan: Plan, integers: Sequence[str]) -> None:
        super().__init__(plan)
        self._integers = integers

    def exp(self, x: Element, extend: bool = True) -> Element | None:
        """Return ``exp(x)``, after removing whole periods from ``x``."""
        for name in self._integers if x and self.numbers.i is not None else ():
            n, x = self.parameter(name), self.parent(x)
            turns = self.as_rational(x.derivative(n.numerator()) / (2 * self.numbers.i * self.pi()))
            if turns and turns.denominator() > 1:
                raise Residues(int(turns.denominator()))
            x -= 2 * self.numbers.i * self.pi() * (turns or 0) * n
        return super().exp(x, extend)
