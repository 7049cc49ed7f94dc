r"""
The general solution of a triangular differential system
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.expressions import total
from ....elementary.generators import normal
from ....elementary.intervals import Interval
from ....elementary.odes.solutions import homogeneous_solutions, particular_solution
from .elimination import Triangular
from .reading import Form, Jet, jets


class Column(NamedTuple):
    """Functions for the unknowns, which solve the system if the constant ``source`` is 1 and the others are 0."""

    functions: Mapping[int, Expression]
    #: The number of a constant, ``None`` for the known terms, or ``-1`` for the homogeneous system.
    source: int | None

    def value(self, form: Form, t: Expression) -> Expression:
        """Return the value of a form."""
        known = [
            form[jet] * _derivative(self.functions.get(jet.number, SR(0)), t, jet.order) for jet in jets(form)
        ]
        return normal(total(known) + form.get(self.source, 0))


HOMOGENEOUS = -1


def _derivative(f: Expression, t: Expression, order: int) -> Expression:
    return f.diff(t, order) if order else f


class GeneralSolution:
    """``is_whole`` tells whether the ``homogeneous`` columns span all solutions of the homogeneous system."""

    def __init__(self, system: Triangular, interval: Interval) -> None:
        self._interval, t = interval, interval.t
        self._steps: list[tuple[int, Form, list[Expression], list[Expression]]] = []
        self.is_whole = True
        for number, row in reversed(system.rows):
            order = max(jet.order for jet in jets(row) if jet.number == number)
            operator = [row.get(Jet(number, k, str(t)), SR(0)) for k in range(order + 1)]
            basis = homogeneous_solutions(operator, interval)
            self.is_whole &= len(basis) == order
            self._steps.append((number, row, operator, basis))
        self.homogeneous = [
            self.column({number: y}, HOMOGENEOUS) for number, _, _, basis in self._steps for y in basis
        ]

    def column(self, given: Mapping[int, Expression], source: int | None) -> Column:
        """Solve for the unknowns that are not given."""
        functions = dict(given)
        for number, row, operator, basis in self._steps:
            if number not in given:
                side = -Column(functions, source).value(row, self._interval.t)
                functions[number] = normal(particular_solution(operator, side, basis, self._interval))
        return Column(functions, source)
