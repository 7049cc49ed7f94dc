r"""
Linear algebra over the field of constants, with every pivot proved to be nonzero
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .field import Constants

Row = dict[Any, Any]


class Echelon:
    """Rows in reduced echelon form. The pivot of a row is its key of the highest ``rank``."""

    def __init__(self, field: Constants, rank: Callable[[Any], Any]) -> None:
        self._field, self._rank = field, rank
        #: By its pivot, the other entries of each row, where the pivot's entry is 1.
        self.rows: dict[Any, Row] = {}
        self._entries: set[Any] = set()

    def _subtract(self, row: Row, c: Any, other: Row) -> None:
        for key, d in other.items():
            value = row[key] - c * d if key in row else -c * d
            if value:
                row[key] = self._field.tidy(value)
            else:
                row.pop(key, None)

    def reduced(self, row: Row) -> Row:
        """Return a row without the pivots."""
        result = {key: c for key, c in row.items() if c and key not in self.rows}
        for key, c in row.items():
            if key in self.rows:
                self._subtract(result, c, self.rows[key])
        return result

    def add(self, row: Row, admits: Callable[[Any], bool] = lambda _: True) -> Row:
        """Add a row. If it gets no pivot that ``admits`` accepts, return what is left of it instead."""
        row = self.reduced(row)
        while row:
            pivot = max(row, key=self._rank)
            if not self._field.is_zero(row[pivot]):
                break
            del row[pivot]
        if not row or not admits(pivot):
            return row
        scale = 1 / row.pop(pivot)
        row = {key: self._field.tidy(scale * c) for key, c in row.items()}
        if pivot in self._entries:
            for other in self.rows.values():
                if pivot in other:
                    self._subtract(other, other.pop(pivot), row)
        self.rows[pivot] = row
        self._entries.update(row)
        return {}

    def whole_rows(self) -> list[Row]:
        """Return the rows with their pivots, by rising pivot."""
        return [{pivot: self._field.one, **self.rows[pivot]} for pivot in sorted(self.rows, key=self._rank)]
