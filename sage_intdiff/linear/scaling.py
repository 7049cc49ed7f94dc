r"""
Scaling generators so that they print without denominators and content
"""

from __future__ import annotations

from typing import Any

from sage.arith.misc import gcd
from sage.rings.rational_field import QQ

from ..algebra.printing import ordered_terms
from ..recurrences.domains import domain_of
from .matrices import from_rows, rows_of

#: Rows with more coefficients are primitive as bands already, and their normal form is too slow to find.
_SCALED_SIZE = 2000


def _scale(coefficients: list[Any], ring: Any) -> Any:
    if ring.base_ring() is QQ:
        return coefficients[0].sign() / gcd(coefficients)
    domain = domain_of(ring)
    first = domain.primitive(domain.cleared([ring([c]) for c in coefficients]))[1][0]
    # With parameters, the first coefficient is made monic in them.
    lead = domain.table(first)[0][-1] if domain.parameter_count else 1
    return domain.in_field(first)[0] / lead / coefficients[0]


def primitive_row(row: list[Any]) -> list[Any]:
    """Return the multiple of a row whose coefficients are coprime and integral, the first one positive."""
    if not any(row) or sum(p.degree() + 1 for a in row for p in a._band.values()) > _SCALED_SIZE:
        return row
    algebra = row[0].parent()
    coefficients = [c for a in row for _, c in ordered_terms(algebra, a.normal_form())]
    scale = _scale(coefficients, algebra._index_ring)
    return row if scale == 1 else [a._lmul_(scale) for a in row]


def with_primitive_rows(R: Any) -> Any:
    """Scale each row of a matrix by :func:`primitive_row`."""
    return from_rows(R.base_ring(), R.ncols(), map(primitive_row, rows_of(R)))
