r"""
Row reduction over `k(t)[\partial]`, without fractions

A *row* is the dictionary ``{(k, j): p}`` for the sum of `p(t) \partial^k` in column `j`. It matters only up to
a rational function on the left, so its coefficients stay polynomials.
"""

from __future__ import annotations

from collections.abc import Iterable

from sage.rings.polynomial.polynomial_element import Polynomial

from ..algebra.bands import accumulate

#: The order and the column of a term.
Place = tuple[int, int]
Row = dict[Place, Polynomial]
#: By column, the order and the row whose leading term is there.
Pivots = dict[int, tuple[int, Row]]


def cofactors(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the least ``(a, b)`` with ``a*p == b*q`` and ``a`` monic."""
    common = p.gcd(q)
    a, b = q // common, p // common
    return a.monic(), b / a.leading_coefficient()


def difference(a: Polynomial, row: Row, b: Polynomial, other: Row) -> Row:
    """Return ``a*row - b*other``."""
    return accumulate({key: a * p for key, p in row.items()}, ((key, -b * p) for key, p in other.items()))


class RowReduction:
    """Euclid's algorithm on rows of differential operators. Subclasses choose the order and keep rows small."""

    def rank(self, place: Place) -> tuple[int, int]:
        """Return the key by which the leading term is the largest."""
        return place

    def raised(self, row: Row) -> Row:
        """Return the operator times a row."""
        shifted = {(k + 1, j): p for (k, j), p in row.items()}
        return accumulate(shifted, ((key, p.derivative()) for key, p in row.items()))

    def multipliers(self, p: Polynomial, q: Polynomial, same_order: bool) -> tuple[Polynomial, Polynomial]:
        """Return ``(a, b)`` such that ``a*p - b*q`` is 0, or at the same order of lower degree than ``q``."""
        return cofactors(p, q)

    def normalized(self, row: Row, lead: Place) -> Row:
        """Return the multiple of a row that may become a pivot."""
        return row

    def tidied(self, row: Row) -> Row:
        """Return a smaller multiple of a row that a step has made."""
        return row

    def _step(self, row: Row, place: Place, order: int, pivot: Row) -> Row:
        for _ in range(place[0] - order):
            pivot = self.raised(pivot)
        a, b = self.multipliers(row[place], pivot[place], place[0] == order)
        return self.tidied(difference(a, row, b, pivot))

    def echelon(self, rows: Iterable[Row], width: int) -> tuple[Pivots, list[Row]]:
        """
        Combine rows until their leading terms are in distinct columns; those from ``width`` on are only carried.

        Return the pivots, and the rows that vanished.
        """
        pivots: Pivots = {}
        vanished = []
        for row in rows:
            while places := [place for place in row if place[1] < width]:
                k, j = max(places, key=self.rank)
                row = self.normalized(row, (k, j))
                if j not in pivots:
                    pivots[j] = k, row
                    break
                order, other = pivots[j]
                if (k, row[k, j].degree()) < (order, other[order, j].degree()):
                    pivots[j], (k, row), (order, other) = (k, row), (order, other), (k, row)
                row = self._step(row, (k, j), order, other)
            else:
                vanished.append(row)
        return pivots, vanished

    def remainder(self, row: Row, pivots: Pivots) -> Row:
        """Return a multiple of the row, reduced until no term is a multiple of the leading term of a pivot."""
        while places := [(k, j) for k, j in row if j in pivots and k >= pivots[j][0]]:
            k, j = max(places, key=self.rank)
            row = self._step(row, (k, j), *pivots[j])
        return row
