r"""
Columns known by their values at consecutive points modulo a prime

A shift only renames the points, and a common factor costs nothing, so there is no swell at all. A parameter
takes many values at once, along a further axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Optional

import numpy as np

from ..algebra.residues import Array, balanced, powers, product
from .columns import Column

#: With fewer points than this a zero test is no longer trusted.
FEWEST_POINTS = 8

#: The lowest position of a part and its values by position, parameter and point; ``None`` for zero.
Part = Optional[tuple[int, Array]]


class TooFewPoints(Exception):
    """The shifts have used up the points."""


class Grid(NamedTuple):
    """Where columns are sampled: ``length`` points from ``first`` on, for each of the ``values`` of the parameter."""

    prime: int
    first: int
    length: int
    values: Array


class SampledColumn:
    """The values of a :class:`~sage_intdiff.recurrences.columns.Column` at ``count`` points from ``first`` on."""

    __slots__ = ("prime", "sizes", "parts", "first", "count")

    def __init__(
        self, prime: int, sizes: Sequence[int], parts: Sequence[Part], first: int, count: int
    ) -> None:
        self.prime, self.sizes, self.parts, self.first, self.count = prime, sizes, parts, first, count

    @classmethod
    def of(cls, column: Column, grid: Grid) -> SampledColumn:
        """Sample a column over the integers."""
        prime, first, count, values = grid
        tables = [{at: column.domain.table(p) for at, p in terms.items()} for terms in column.parts]
        length = max(len(row) for part in tables for table in part.values() for row in table)
        at_values = powers(values, length, prime)
        at_points = powers(np.arange(first, first + count, dtype=np.float64), column.degree() + 1, prime).T
        parts = []
        for part in tables:
            low = min(part, default=0)
            coefficients = np.zeros((max(part, default=0) - low + 1, length, len(at_points)))
            for position, table in part.items():
                for i, row in enumerate(table):
                    coefficients[position - low, : len(row), i] = [int(c % prime) for c in row]
            specialized = product(at_values, balanced(coefficients, prime), prime)
            parts.append(_without_zero_ends(low, product(specialized, at_points, prime)))
        return cls(prime, column.sizes, parts, first, count)

    def ends(self, part: int) -> tuple[int, int] | None:
        """Return the trail and the lead of a part, or ``None`` if it is zero."""
        found = self.parts[part]
        return None if found is None else (found[0], found[0] + len(found[1]) - 1)

    def _window(self, k: int, first: int, count: int) -> list[Part]:
        """Return the parts of this column times `I^k`, at the given points."""
        start = first + k - self.first
        return [
            part and (part[0] + k * size, part[1][..., start : start + count])
            for size, part in zip(self.sizes, self.parts)
        ]

    def cancel(self, part: int, position: int, other: SampledColumn, other_position: int) -> SampledColumn:
        """Remove the term at ``position`` of a part by a shift of ``other``."""
        k = (position - other_position) // self.sizes[part]
        first = max(self.first, other.first - k)
        count = min(self.first + self.count, other.first - k + other.count) - first
        if count < FEWEST_POINTS:
            raise TooFewPoints
        mine, theirs = self._window(0, first, count), other._window(k, first, count)
        a, b = (values[position - low] for low, values in filter(None, (theirs[part], mine[part])))
        parts = [_combination([(a, x), (-b, y)], self.prime) for x, y in zip(mine, theirs)]
        return SampledColumn(self.prime, self.sizes, parts, first, count)


def _without_zero_ends(low: int, values: Array) -> Part:
    start, stop = 0, len(values)
    while start < stop and not values[stop - 1].any():
        stop -= 1
    while start < stop and not values[start].any():
        start += 1
    return (low + start, values[start:stop]) if start < stop else None


def _combination(terms: list[tuple[Array, Part]], prime: int) -> Part:
    present = [(factor, *part) for factor, part in terms if part]
    if not present:
        return None
    lowest = min(low for _, low, _ in present)
    total = np.zeros((max(low + len(values) for _, low, values in present) - lowest, *terms[0][0].shape))
    for factor, low, values in present:
        total[low - lowest : low - lowest + len(values)] += values * factor
    return _without_zero_ends(lowest, balanced(total, prime))
