r"""
The general solution of a triangular differential system
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.ansatz import guessed_combinations
from ....elementary.expressions import contains, total
from ....elementary.generators import normal
from ....elementary.intervals import Interval
from ....elementary.odes.solutions import homogeneous_solutions, particular_solution
from ....elementary.polynomials import cleared
from .elimination import Triangular
from .reading import Form, Jet, jets


class Column(NamedTuple):
    """Functions for the unknowns, and values for the constants. The weight of the known terms is under ``None``."""

    functions: Mapping[int, Expression]
    constants: Mapping[int | None, Expression]

    def value(self, form: Form, t: Expression) -> Expression:
        """Return the value of a form."""
        found = [form[key] * c for key, c in self.constants.items() if key in form]
        for jet in jets(form):
            f = self.functions.get(jet.number, SR(0))
            found.append(form[jet] * (f.diff(t, jet.order) if jet.order else f))
        return normal(total(found))


def mixture(weights: Sequence[Expression], columns: Sequence[Column]) -> Column:
    """Return a linear combination of columns."""
    functions: dict[int, Expression] = {}
    constants: dict[int | None, Expression] = {}
    for weight, column in zip(weights, columns):
        for number, f in column.functions.items():
            functions[number] = normal(functions.get(number, 0) + weight * f)
        for key, c in column.constants.items():
            constants[key] = normal(constants.get(key, 0) + weight * c)
    return Column(functions, constants)


class _Step(NamedTuple):
    """The equation for one unknown, and the solutions of its homogeneous part that were found."""

    number: int
    row: Form
    operator: list[Expression]
    basis: list[Expression]


class GeneralSolution:
    """``is_whole`` tells whether all solutions of the homogeneous system were found."""

    def __init__(self, system: Triangular, constant_count: int, interval: Interval) -> None:
        self._interval, self._constant_count, self._steps = interval, constant_count, []
        for number, row in reversed(system.rows):
            order = max(jet.order for jet in jets(row) if jet.number == number)
            operator = [row.get(Jet(number, k, str(interval.t)), SR(0)) for k in range(order + 1)]
            self._steps.append(_Step(number, row, operator, homogeneous_solutions(operator, interval)))
        self.is_whole = all(len(step.basis) == len(step.operator) - 1 for step in self._steps)

    def completed(self, column: Column) -> Column:
        """Solve for the unknowns that a column lacks."""
        functions = dict(column.functions)
        for number, row, operator, basis in self._steps:
            if number not in column.functions:
                side = -Column(functions, column.constants).value(row, self._interval.t)
                functions[number] = normal(particular_solution(operator, side, basis, self._interval))
        return Column(functions, column.constants)

    def _sources(self) -> list[Column]:
        return [Column({}, {k: SR(1)}) for k in range(self._constant_count)]

    def homogeneous(self) -> list[Column]:
        """Return solutions without the known terms: one for each basis function, and one for each constant."""
        starts = [Column({step.number: y}, {}) for step in self._steps for y in step.basis]
        return [self.completed(column) for column in (*starts, *self._sources())]

    def guessed(self) -> list[Column] | None:
        """
        Return the solutions that undetermined coefficients give, with the one for the known terms last.

        For the right constants there may be a short formula, although each term of the right side has none.
        """
        t, columns = self._interval.t, [*self._sources(), Column({}, {None: SR(1)})]
        for number, row, operator, basis in self._steps:
            L = cleared(operator)
            sides = [normal(-column.value(row, t) * L[-1] / operator[-1]) for column in columns]
            if len(L) == 1:
                columns = [
                    c._replace(functions={**c.functions, number: f / L[0]}) for c, f in zip(columns, sides)
                ]
                continue
            relations = guessed_combinations(L, sides, t)
            if relations[-1] is None:
                return None
            found = [Column({number: y}, {}) for y in basis if not contains(y, "held_integral")]
            for weights, y in filter(None, relations):
                found.append(mixture([SR(1), *weights], [Column({number: y}, {}), *columns]))
            columns = found
        return columns
