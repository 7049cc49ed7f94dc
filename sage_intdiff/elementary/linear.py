r"""
Linear algebra with symbolic entries
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.all import SR
from sage.structure.element import Expression

from ..errors import UndecidedError
from .expressions import base_and_exponent, contains, parts, product, size, symbols, total
from .generators import factor_list, normal, shortest
from .identities import by_wronskian
from .signs import is_zero, note_denominators, note_nonzero

Row = list[Expression]


class LinearSolution(NamedTuple):
    """If all ``leftovers`` are zero, the solutions are ``particular`` plus the span of ``basis``."""

    particular: Row
    basis: list[Row]
    leftovers: Row
    #: A largest minor that is not zero.
    determinant: Expression


def _pivot(rows: Sequence[Row], count: int) -> tuple[int, int] | None:
    """Choose a simple entry that is not zero. Entries found to be zero are overwritten."""

    def cost(place: tuple[int, int]) -> tuple[bool, int, int, int]:
        entry = rows[place[0]][place[1]]
        return contains(entry, "held_integral"), len(symbols(entry)), size(entry), -place[1]

    places = [(i, j) for i, row in enumerate(rows) for j in range(count) if not row[j].is_trivial_zero()]
    doubt = None
    for i, j in sorted(places, key=cost):
        try:
            if not is_zero(rows[i][j]):
                return i, j
            rows[i][j] = SR(0)
        except UndecidedError as error:
            doubt = error
    if doubt:
        raise doubt
    return None


def eliminate(
    rows: Sequence[Sequence[Expression]], sides: Sequence[Expression], count: int
) -> LinearSolution:
    """Solve for ``count`` unknowns, over constants or functions, and record nothing."""
    waiting = [[normal(x) for x in (*row, side)] for row, side in zip(rows, sides)]
    solved: dict[int, Row] = {}
    pivots = []
    while (place := _pivot(waiting, count)) is not None:
        row, j = waiting.pop(place[0]), place[1]
        pivots.append(row[j])
        row = [normal(x / row[j]) for x in row]
        for other in (*waiting, *solved.values()):
            if not other[j].is_trivial_zero():
                other[:] = [
                    x if y.is_trivial_zero() else normal(x - other[j] * y) for x, y in zip(other, row)
                ]
        solved[j] = row
    particular = [solved[j][count] if j in solved else SR(0) for j in range(count)]
    basis = [
        [-solved[j][free] if j in solved else SR(int(j == free)) for j in range(count)]
        for free in range(count)
        if free not in solved
    ]
    leftovers = [row[count] for row in waiting if not row[count].is_trivial_zero()]
    return LinearSolution(particular, basis, leftovers, normal(product(pivots)))


def solve_linear(
    rows: Sequence[Sequence[Expression]], sides: Sequence[Expression], count: int
) -> LinearSolution:
    """Solve for ``count`` constants, and record the determinant. No leftover is zero."""
    for row in (*rows, sides):
        for entry in row:
            note_denominators(SR(entry))
    found = eliminate(rows, sides, count)
    note_nonzero(minor := _with_wronskians(found.determinant))
    particular, *basis = ([_with_wronskians(x) for x in row] for row in (found.particular, *found.basis))
    return LinearSolution(particular, basis, [x for x in found.leftovers if not is_zero(x)], minor)


def _with_wronskians(e: Expression) -> Expression:
    """Evaluate the factors of a constant that are Wronskians of Bessel or Airy functions."""
    rules = [(x, value) for x in parts(e) if (value := by_wronskian(x)) is not None]
    if not rules:
        return e
    powers = map(base_and_exponent, factor_list(e))
    return product(shortest(p, *(normal(p.subs(x == value)) for x, value in rules)) ** n for p, n in powers)


def determinant(rows: Sequence[Sequence[Expression]]) -> Expression:
    """Return the determinant of a small matrix, without divisions."""
    if not rows:
        return SR(1)
    return total(
        (-1) ** j * entry * determinant([[*row[:j], *row[j + 1 :]] for row in rows[1:]])
        for j, entry in enumerate(rows[0])
        if not entry.is_trivial_zero()
    )


def combination(weights: Sequence[Expression], values: Sequence[Expression]) -> Expression:
    """Return the sum of the products."""
    return total(weight * value for weight, value in zip(weights, values))
