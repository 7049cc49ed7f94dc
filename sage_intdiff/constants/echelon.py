r"""
Linear algebra over the field of constants, with every pivot proved to be nonzero
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.structure.element import Element

from ..recurrences.sparse import Elimination, Row
from .field import Constants


class Echelon(Elimination):
    """Rows in reduced echelon form. The pivot of a row is its key of the highest ``rank``."""

    def __init__(self, field: Constants, rank: Callable[[Any], Any]) -> None:
        super().__init__()
        self._field, self._rank = field, rank

    def _subtract(self, row: Row, c: Element, other: Row) -> None:
        for key, d in other.items():
            value = row[key] - c * d if key in row else -c * d
            if value:
                row[key] = self._field.tidy(value)
            else:
                row.pop(key, None)

    def _pivot(self, row: Row) -> Any:
        while row:
            pivot = max(row, key=self._rank)
            if not self._field.is_zero(row[pivot]):
                return pivot
            del row[pivot]
        return None

    def _divided(self, row: Row, c: Element) -> Row:
        scale = 1 / c
        return {key: self._field.tidy(scale * d) for key, d in row.items()}

    def whole_rows(self) -> list[Row]:
        """Return the rows with their pivots, by rising pivot."""
        return [{pivot: self._field.one, **self.rows[pivot]} for pivot in sorted(self.rows, key=self._rank)]
