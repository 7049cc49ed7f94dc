r"""
Which polynomial solutions a kernel with a parameter misses, decided at one value of the parameter

The solutions up to some degree have a known dimension. Vectors among them that are independent at one value are
independent in general, so as many of those are a basis, and the other candidates are not needed.
"""

from __future__ import annotations

from sage.rings.rational_field import QQ
from sage.structure.element import Element, Matrix

from ..algebra.element import IntDiffOperator
from ..algebra.ring import IntDiffAlgebra
from ..recurrences.sparse import independent
from ..solutions.one_point import OnePointSpace
from ..solutions.vectors import Vector, columns_of, monomial_image

#: Any value is safe. One that makes something vanish leaves more generators than needed.
_VALUE = QQ((1009, 7))


def _at_value(vector: dict[int, Element]) -> Vector:
    return {at: x for at, c in vector.items() if (x := c.numerator()(_VALUE) / c.denominator()(_VALUE))}


def _specialized(a: IntDiffOperator) -> IntDiffOperator:
    algebra = IntDiffAlgebra(QQ, ("t", "D", "I", "e"), (), 0)
    band = {s: algebra._index_ring(_at_value(p.dict()) or 0) for s, p in a._band.items()}
    return algebra._from_parts(band, {f: _at_value(vector) for f, vector in a._evaluations.items()})


def _highest_level(column: list[IntDiffOperator], vectors: list[Vector]) -> int:
    """Return a degree above all evaluations and vectors, by the width of the column."""
    shifts = [s for a in column for s in a._band]
    levels = [max(m + max(shifts), *v) for a in column for (_, m), v in a._evaluations.items()]
    return max(0, *shifts, *levels, *(max(v) // len(column) for v in vectors)) + max(shifts) - min(shifts)


def needed_candidates(
    space: OnePointSpace, basis: list[Vector], G: Matrix, vectors: list[Vector]
) -> list[int]:
    """Return the numbers of enough vectors to give all of them, with the values of the kernel columns ``G``."""
    columns = columns_of(G)
    level = max(_highest_level(column, [*basis, *vectors]) for column in columns)
    good = [set(range(level + 1)) - family.inexact - family.leading_roots() for family in space.families]
    try:
        values = []
        for column in columns:
            special, top = list(map(_specialized, column)), max(s for a in column for s in a._band)
            values += [monomial_image(special, m) for m in range(level - top + 1)]
        kept = independent([*values, *map(_at_value, vectors)], QQ.one())
    except ZeroDivisionError:
        kept = []
    if len(kept) < len(basis) + sum(map(len, good)):
        return list(range(len(vectors)))
    return [k - len(values) for k in kept if k >= len(values)]
