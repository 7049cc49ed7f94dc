r"""
Kernels and solutions over rational functions of `n`
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..algebra.bands import Band
from .columns import Column, terms_of
from .domains import domain_of
from .reduction import COFACTOR, WEIGHT, Reduced, reduce_columns

#: The growth of the degree at which exact reduction over the rationals gives way to modular reduction.
SWELL = 16


class _Swell(Exception):
    """The exact reduction has become too expensive."""


class BandMatrix:
    """A matrix over `B_1` with ``nrows`` rows, given by the entries of its columns."""

    def __init__(self, index_ring: Any, nrows: int, columns: Sequence[Sequence[Band]]) -> None:
        self.domain = domain_of(index_ring)
        self.sizes = (nrows, len(columns), 1)
        self._one = index_ring.one()
        self.columns = [
            Column.cleared(self.domain, self.sizes, [terms_of(bands), {j: self._one}, {}])
            for j, bands in enumerate(columns)
        ]

    def target(self, bands: Sequence[Band]) -> Column:
        """Return a right side, ready for reduction."""
        return Column.cleared(self.domain, self.sizes, [terms_of(bands), {}, {0: self._one}])

    def reduced(self, right_sides: Sequence[Sequence[Band]] = ()) -> Reduced:
        """
        Return a basis of the kernel, and a solution or ``None`` for each right side `Y`.

        The basis has minimal span, and highest shifts 0. A solution has two parts `X` and `d`, with
        `PX + Yd = 0`.
        """
        targets = [self.target(bands) for bands in right_sides]
        kernel, solutions = self._reduce(targets)
        return Reduced(
            sorted((c.select(COFACTOR).at_top_zero().primitive()[1] for c in kernel), key=lambda c: c.lead),
            [solution and solution.select(COFACTOR, WEIGHT) for solution in solutions],
        )

    def _reduce(self, targets: list[Column]) -> Reduced:
        if self.domain.parameter_count is not None:

            def degree(column: Column) -> int:
                return max(map(self.domain.total_degree, column.polynomials()), default=0)

            allowed = SWELL + 2 * max(map(degree, (*self.columns, *targets)), default=0)

            def watch(column: Column) -> None:
                if degree(column) > allowed:
                    raise _Swell

            try:
                return reduce_columns(self.columns, targets, watch)
            except _Swell:
                from .modular import modular_reduction

                reduced = modular_reduction(self.columns, targets)
            # Only exact arithmetic may say that there is no solution.
            if reduced is not None:
                return reduced
        return reduce_columns(self.columns, targets, lambda _: None)
