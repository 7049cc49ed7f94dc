r"""
Finite sequences, indexed by all integers, that solve a recurrence

A band acts on these without any cut at the index 0. A sequence with ``size`` entries is ``{m*size + i: c}``.
Shifts of a kernel basis of minimal span clear its pivot entries, first at the low end and then at the high one.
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
    """Bound the indices of each other entry, given those of the pivot entries and of the right sides."""
    tops = {j: column.lead // P.sizes[IMAGE] for j, column in enumerate(P.columns) if column.ends()}
    bound = degree_bound([column.select(IMAGE) for j, column in enumerate(P.columns) if j not in pivots])
    level = max([bound.root, *levels, *(m + tops[j] for j, m in pivots.items() if j in tops)]) + bound.excess
    return {j: level - top for j, top in tops.items() if j not in pivots}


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

    def _first_indices(self, levels: list[int]) -> dict[int, int]:
        size = len(self._columns)
        pivots = {c.trail % size: -min([0, *_end_roots(c, c.trail)]) for c in self._kernel}
        mirror = BandMatrix(self._ring, self._nrows, [list(map(_mirrored, bands)) for bands in self._columns])
        last = {**pivots, **_last_indices(mirror, pivots, [-level for level in levels])}
        return {j: -m for j, m in last.items()}

    def _positions(self, levels: list[int]) -> list[int]:
        """Return the positions that a reduced solution can have, for right sides with these indices."""
        size = len(self._columns)
        low = min(self._first_indices(levels).values(), default=0)
        # A shift is subtracted only if it stays above the lowest index.
        stops = {c.lead: low - c.trail // size for c in self._kernel}
        roots = {c.lead: [m for m in _end_roots(c, c.lead) if m >= stops[c.lead]] for c in self._kernel}
        pivots = {j: max([stop - 1, *roots[j]]) for j, stop in stops.items()}
        others = _last_indices(self._matrix, pivots, levels)
        check_limit("degree", max([low, *pivots.values(), *others.values()]) - low, "the degree bound")
        stops.update({j: m + 1 for j, m in others.items()})
        indices = {j: [*range(low, stop), *roots.get(j, ())] for j, stop in stops.items()}
        return sorted((m * size + j for j in indices for m in indices[j]), key=lambda at: (abs(at), at))

    def _image(self, position: int) -> Form:
        m, j = divmod(position, len(self._columns))
        terms = ((i, s, p) for i, band in enumerate(self._columns[j]) for s, p in band.items())
        return {(m + s) * self._nrows + i: c for i, s, p in terms if (c := p(m))}

    def solutions(self, right_sides: Sequence[Form]) -> list[Form]:
        """Span the sequences with an image in the span of the right sides, modulo the values of the kernel."""
        positions = self._positions([at // self._nrows for side in right_sides for at in side])
        found = relations([*right_sides, *map(self._image, positions)], self._ring.base_ring().one())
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
