r"""
Finite sequences, indexed by all integers, that solve a recurrence

A band acts on these without any cut at the index 0. A sequence with ``size`` entries is ``{m*size + i: c}``.
Shifts of a kernel basis of minimal span clear its pivot entries away from 0, first below and then above.
The other columns are independent, which bounds the rest on both sides.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.structure.parent import Parent

from ..algebra.bands import Band
from ..limits import check_limit
from .bounds import degree_bound
from .columns import Column
from .local import KernelBasis
from .rational import BandMatrix
from .reduction import IMAGE
from .roots import integer_roots
from .sparse import Form, independent, relations


def _mirrored(band: Band) -> Band:
    """Replace the index `n` by `-n`."""
    return {-s: p(-p.parent().gen()) for s, p in band.items()}


def _last_indices(P: BandMatrix, pivots: dict[int, int], levels: list[int]) -> dict[int, int]:
    """Bound the indices of each entry, given those of the pivot entries and of the right sides."""
    tops = {j: column.lead // P.sizes[IMAGE] for j, column in enumerate(P.columns) if column.ends()}
    bound = degree_bound([column.select(IMAGE) for j, column in enumerate(P.columns) if j not in pivots])
    level = max([bound.root, *levels, *(m + tops[j] for j, m in pivots.items() if j in tops)]) + bound.excess
    return {**{j: level - top for j, top in tops.items()}, **pivots}


def _outwards(position: int) -> tuple[int, int]:
    return abs(position), position


def _end_roots(column: Column, position: int) -> list[int]:
    """Return the indices at which the shifts of a column lack the term that comes from ``position``."""
    roots = integer_roots(column.domain.in_field(column.parts[0][position]))
    return [root + position // column.sizes[0] for root in roots]


class SequenceSpace:
    """The solver for the matrix with these ``columns`` of ``nrows`` bands."""

    def __init__(self, index_ring: Parent, nrows: int, columns: Sequence[Sequence[Band]]) -> None:
        self._ring, self._nrows, self._columns = index_ring, nrows, columns
        self._matrix = BandMatrix(index_ring, nrows, columns)
        self._kernel = self._matrix.reduced().kernel

    def _positions(self, levels: list[int]) -> list[int]:
        """Return the positions that a reduced solution can have, for right sides with these indices."""
        size = len(self._columns)
        below = {c.trail % size: {m for m in _end_roots(c, c.trail) if m < 0} for c in self._kernel}
        # From these indices on, the shift that clears a lead has no negative index.
        stops = {c.lead: -(c.trail // size) for c in self._kernel}
        above = {c.lead: {m for m in _end_roots(c, c.lead) if m >= stops[c.lead]} for c in self._kernel}
        mirror = BandMatrix(self._ring, self._nrows, [list(map(_mirrored, bands)) for bands in self._columns])
        depths = _last_indices(mirror, {j: -min([0, *below[j]]) for j in below}, [-level for level in levels])
        heights = _last_indices(self._matrix, {j: max([stops[j] - 1, *above[j]]) for j in above}, levels)
        check_limit("degree", max([0, *depths.values(), *heights.values()]), "the degree bound")
        positions = [
            m * size + j
            for j in range(size)
            for m in range(-depths[j], heights[j] + 1)
            if (m >= 0 or j not in below or m in below[j]) and (m < stops.get(j, m + 1) or m in above[j])
        ]
        return sorted(positions, key=_outwards)

    def _image(self, position: int) -> Form:
        m, j = divmod(position, len(self._columns))
        terms = ((i, s, p) for i, band in enumerate(self._columns[j]) for s, p in band.items())
        return {(m + s) * self._nrows + i: c for i, s, p in terms if (c := p(m))}

    def solutions(self, right_sides: Sequence[Form]) -> list[Form]:
        """Span the sequences with an image in the span of the right sides, modulo the values of the kernel."""
        positions = self._positions([at // self._nrows for side in right_sides for at in side])
        # Equations are taken from both ends inwards, so that only a true solution is ever unrolled.
        images = [*right_sides, *map(self._image, positions)]
        found = relations(
            [{_outwards(at): c for at, c in v.items()} for v in images], self._ring.base_ring().one()
        )
        first = len(right_sides)
        return [
            {positions[k - first]: c for k, c in form.items() if k >= first}
            for free, form in found.items()
            if free >= first
        ]

    def unreached(self, sequences: list[Form]) -> list[Form]:
        """Return those sequences that are independent modulo the values of the whole kernel over `B_1`."""
        if not sequences or not self._kernel:
            return sequences
        # Any value is that of a kernel column on the unit sequence at 0, and depends only on it modulo n.
        local = KernelBasis(self._kernel).saturated(self._ring.gen(), [at for v in sequences for at in v])
        values = [{at: p[0] for at, p in each.column.field_terms().items() if p[0]} for each in local]
        kept = independent(values + sequences, self._ring.base_ring().one())
        return [sequences[k - len(values)] for k in kept if k >= len(values)]
