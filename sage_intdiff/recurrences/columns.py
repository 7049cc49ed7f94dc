r"""
Columns over `B_1`, with exact polynomial entries

A column with ``size`` entries is the dictionary ``{s*size + i: p}`` of the bands of its entries. Multiplying
it on the right by a polynomial multiplies every ``p``, and by `I^k` adds `k` to ``s`` and to `n`.
Its *lead* and *trail* are its highest and lowest positions.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..algebra.bands import Band, accumulate
from .domains import Domain

Terms = dict[int, Any]


def terms_of(bands: Sequence[Band]) -> Terms:
    """Return the column with these entries."""
    return {s * len(bands) + i: p for i, band in enumerate(bands) for s, p in band.items()}


class Column:
    """Several columns, its *parts*, that undergo the same operations, up to one common factor."""

    __slots__ = ("domain", "sizes", "parts")

    def __init__(self, domain: Domain, sizes: Sequence[int], parts: Sequence[Terms]) -> None:
        self.domain, self.sizes, self.parts = domain, sizes, parts

    @classmethod
    def cleared(cls, domain: Domain, sizes: Sequence[int], parts: Sequence[Terms]) -> Column:
        """Return a multiple of parts whose polynomials are over the field."""
        return cls(domain, sizes, parts)._mapped(domain.cleared)

    def polynomials(self) -> list[Any]:
        """Return the polynomials of all parts."""
        return [p for terms in self.parts for p in terms.values()]

    def _mapped(self, function: Callable[[list[Any]], list[Any]], k: int = 0) -> Column:
        images = iter(function(self.polynomials()))
        parts = [{at + k * size: next(images) for at in terms} for size, terms in zip(self.sizes, self.parts)]
        return Column(self.domain, self.sizes, parts)

    def select(self, *indices: int) -> Column:
        """Return the column made of some of the parts."""
        return Column(self.domain, [self.sizes[i] for i in indices], [self.parts[i] for i in indices])

    def ends(self, part: int = 0) -> tuple[int, int] | None:
        """Return the trail and the lead of a part, or ``None`` if it is zero."""
        terms = self.parts[part]
        return (min(terms), max(terms)) if terms else None

    @property
    def trail(self) -> int:
        """The lowest position of the first part."""
        return min(self.parts[0])

    @property
    def lead(self) -> int:
        """The highest position of the first part."""
        return max(self.parts[0])

    def degree(self) -> int:
        """Return the largest degree in `n`."""
        return max(map(self.domain.degree, self.polynomials()), default=0)

    def shifted(self, k: int) -> Column:
        """Multiply on the right by `I^k`."""
        return self._mapped(lambda polynomials: self.domain.shifted(polynomials, k), k) if k else self

    def at_top_zero(self) -> Column:
        """Return the shift of this column whose first part has 0 as its highest shift."""
        return self.shifted(-(self.lead // self.sizes[0]))

    def primitive(self) -> tuple[Any, Column]:
        """Return the common factor and the quotient by it, whose leading polynomial is normal."""
        ordered = Column(
            self.domain, self.sizes, [dict(sorted(terms.items(), reverse=True)) for terms in self.parts]
        )
        polynomials = ordered.polynomials()
        if not polynomials:
            return self.domain.ring.one(), self
        common, quotients = self.domain.primitive(polynomials)
        return common, ordered._mapped(lambda _: quotients)

    def cancel(self, part: int, position: int, other: Column, other_position: int) -> Column:
        """Remove the term at ``position`` of a part by a shift of ``other``."""
        other = other.shifted((position - other_position) // self.sizes[part])
        a, b = other.parts[part][position], self.parts[part][position]
        common = self.domain.gcd(a, b)
        a, b = self.domain.quotient(a, common), self.domain.quotient(b, common)
        return combine([(a, self), (-b, other)]).primitive()[1]

    def field_terms(self, part: int = 0) -> Terms:
        """Return a part with its polynomials over the field."""
        return {position: self.domain.in_field(p) for position, p in self.parts[part].items()}

    def bands(self, part: int = 0) -> list[Band]:
        """Return the entries of a part."""
        bands: list[Band] = [{} for _ in range(self.sizes[part])]
        for position, p in self.field_terms(part).items():
            bands[position % len(bands)][position // len(bands)] = p
        return bands


def combine(terms: Sequence[tuple[Any, Column]]) -> Column:
    """Return the sum of columns times polynomials of their domain."""
    first = terms[0][1]
    parts: list[Terms] = [{} for _ in first.parts]
    for factor, column in terms:
        for total, part in zip(parts, column.parts):
            products = ((at, first.domain.product(factor, p)) for at, p in part.items())
            accumulate(total, part.items() if factor == 1 else products)
    return Column(first.domain, first.sizes, parts)


def polynomial_relations(
    domain: Domain, vectors: Sequence[Terms], vanishes: Callable[[Any], bool]
) -> tuple[dict[int, Terms], Any]:
    """
    Eliminate without fractions, taking the polynomials on which ``vanishes`` holds for 0.

    Return ``{i: relation}`` for a basis of the relations, each the only one to involve vector ``i``,
    and a maximal minor that does not vanish.
    """
    zero, previous = domain.ring.zero(), domain.ring.one()
    live = {i: {i: previous} for i in range(len(vectors))}
    for position in sorted(set().union(*vectors), reverse=True):
        entries = {i: vector[position] for i, vector in enumerate(vectors) if position in vector}
        values = {
            i: sum((c * entries[j] for j, c in row.items() if j in entries), zero) for i, row in live.items()
        }
        by_degree = sorted((i for i in live if values[i]), key=lambda i: domain.degree(values[i]))
        chosen = next((i for i in by_degree if not vanishes(values[i])), None)
        if chosen is None:
            continue
        pivot, pivot_row = values[chosen], live.pop(chosen)
        for i, row in live.items():
            row = {j: pivot * c for j, c in row.items()}
            if values[i]:
                accumulate(row, ((j, -values[i] * c) for j, c in pivot_row.items()))
            live[i] = {j: domain.quotient(c, previous) for j, c in row.items()}
        previous = pivot
        if not live:
            break
    return {i: dict(zip(row, domain.primitive(list(row.values()))[1])) for i, row in live.items()}, previous
