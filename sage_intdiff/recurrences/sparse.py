r"""
Sparse exact elimination

Given the equations of a recurrence in order, this unrolls it: each unknown becomes a combination of the few
that are still free, and no matrix is built.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from sage.structure.element import Element

from ..algebra.bands import accumulate

Form = dict[int, Any]
#: A sparse vector, with keys of any kind.
Row = dict[Any, Any]


class Elimination:
    r"""
    Rows over a field in reduced echelon form, which are homogeneous linear equations in their keys.

    The pivot of a row is its lowest key, so the highest ones stay free. Subclasses may choose it otherwise, and
    have their own arithmetic. A new pivot is removed from the earlier rows only when these are needed.

    EXAMPLES::

        sage: from sage_intdiff.recurrences.sparse import Elimination
        sage: system = Elimination([{0: 1/1, 1: -2/1}, {1: 1/1, 2: -3/1}])
        sage: sorted(system.kernel(range(3), 1)[2].items())
        [(0, 6), (1, 3), (2, 1)]
    """

    def __init__(self, equations: Iterable[Row] = ()) -> None:
        self._rows: dict[Hashable, Row] = {}
        self._ages: dict[Hashable, int] = {}
        self._keys: set[Hashable] = set()
        self._is_reduced = True
        for equation in equations:
            self.add(equation)

    def _subtract(self, row: Row, c: Element, other: Row) -> None:
        c = -c
        accumulate(row, [(key, c * d) for key, d in other.items()])

    def _pivot(self, row: Row) -> Any:
        """Return the pivot of a nonzero row. This may delete entries that turn out to be 0, even all."""
        return min(row)

    def _divided(self, row: Row, c: Element) -> Row:
        scale = ~c
        return {key: scale * d for key, d in row.items()}

    def _refresh(self, keys: Iterable[Hashable]) -> None:
        """Remove the later pivots from the rows of these keys."""
        rows = self._rows
        stale: dict[Hashable, list[Hashable]] = {}
        pending = [key for key in keys if key in rows]
        while pending:
            key = pending.pop()
            if key not in stale and (later := [other for other in rows[key] if other in rows]):
                stale[key] = later
                pending += later
        for key in sorted(stale, key=self._ages.__getitem__, reverse=True):
            for other in stale[key]:
                self._subtract(rows[key], rows[key].pop(other), rows[other])

    @property
    def rows(self) -> dict[Any, Row]:
        """By its pivot, the other entries of each row, where the pivot's entry is 1."""
        if not self._is_reduced:
            self._refresh(self._rows)
            self._is_reduced = True
        return self._rows

    def reduced(self, row: Row) -> Row:
        """Return a row without the pivots."""
        if not self._is_reduced:
            self._refresh(row)
        result = {key: c for key, c in row.items() if c and key not in self._rows}
        for key, c in row.items():
            if key in self._rows:
                self._subtract(result, c, self._rows[key])
        return result

    def add(self, row: Row, admits: Callable[[Any], bool] = lambda _: True) -> Row:
        """Add a row. If it gets no pivot that ``admits`` accepts, return what is left of it instead."""
        row = self.reduced(row)
        pivot = self._pivot(row) if row else None
        if not row or not admits(pivot):
            return row
        self._rows[pivot] = self._divided(row, row.pop(pivot))
        self._ages[pivot] = len(self._ages)
        self._is_reduced &= pivot not in self._keys
        self._keys.update(row)
        return {}

    def kernel(self, unknowns: Iterable[int], one: Element) -> dict[int, Form]:
        """Return for each free unknown the solution in which it is ``one`` and the other free ones are 0."""
        basis = {unknown: {unknown: one} for unknown in sorted(unknowns) if unknown not in self._rows}
        for unknown, row in self.rows.items():
            for free, c in row.items():
                basis[free][unknown] = -c
        return basis


def equations_of(vectors: Iterable[tuple[int, dict[Any, Any]]]) -> list[Form]:
    """Return, highest coordinate first, the equations for a combination of numbered vectors to vanish."""
    equations: dict[Any, Form] = {}
    for unknown, vector in vectors:
        for coordinate, c in vector.items():
            equations.setdefault(coordinate, {})[unknown] = c
    return [equations[coordinate] for coordinate in sorted(equations, reverse=True)]


def relations(vectors: list[dict[Any, Any]], one: Any) -> dict[int, Form]:
    """Return, for each vector that depends on the earlier ones, the relation that shows it."""
    return Elimination(equations_of(enumerate(vectors))).kernel(range(len(vectors)), one)


def combination(coefficients: dict[Any, Any], vectors: Any) -> dict[Any, Any]:
    """Return the sum of ``coefficients[i] * vectors[i]``."""
    return accumulate({}, ((key, c * x) for i, c in coefficients.items() for key, x in vectors[i].items()))


def independent(vectors: list[dict[Any, Any]], one: Any) -> list[int]:
    """Return the numbers of the vectors that do not depend on the earlier ones."""
    dependent = relations(vectors, one)
    return [i for i in range(len(vectors)) if i not in dependent]


def over_constants(vectors: list[dict[Any, Any]]) -> list[dict[Any, Any]]:
    """Return constant vectors with the same constant relations as these vectors of rational functions."""
    denominators: dict[Any, Any] = {}
    for vector in vectors:
        for key, c in vector.items():
            denominators[key] = c.denominator().lcm(denominators.get(key, c.denominator()))
    return [
        {
            (key, tuple(power) if hasattr(power, "__len__") else power): x
            for key, c in vector.items()
            for power, x in (c.numerator() * (denominators[key] // c.denominator())).dict().items()
        }
        for vector in vectors
    ]
