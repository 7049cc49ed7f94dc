r"""
Coordinates of columns modulo the image of a matrix over `B_1`

Coordinates are linear over the base field, and vanish exactly on the image. They come in two stages: over
rational functions of `n`, and then at the poles of the rational solution.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage.rings.polynomial.polynomial_element import Polynomial

from ..algebra.bands import Band, accumulate
from .columns import Terms, terms_of
from .local import KernelBasis, Residue
from .rational import BandMatrix
from .reduction import COFACTOR, IMAGE, image_basis
from .sparse import Elimination, Row

Coordinates = dict[Any, Any]


def _coefficients(terms: Terms) -> Coordinates:
    return {(at, i): c for at, p in terms.items() for i, c in enumerate(p.list()) if c}


class _LocalEchelon(Elimination):
    """Columns that are independent modulo ``f``, in echelon form modulo a power of it."""

    def __init__(self, f: Polynomial, multiplicity: int) -> None:
        super().__init__()
        self._f, self._modulus = f, f**multiplicity

    def _pivot(self, row: Row) -> int:
        return min((at for at, c in row.items() if c.value % self._f), key=lambda at: row[at].value.degree())

    def residues(self, terms: Terms) -> Row:
        return {at: Residue(p, self._modulus) for at, p in terms.items()}


class Cosets:
    """The cokernel of a matrix over `B_1`, as a vector space."""

    def __init__(self, P: BandMatrix) -> None:
        self.domain, self.height = P.domain, P.sizes[IMAGE]
        self.basis, kernel = image_basis(P.columns, lambda _: None)
        self.kernel = [column.select(COFACTOR).primitive()[1] for column in kernel]

    @cached_property
    def _local(self) -> KernelBasis:
        return KernelBasis(self.kernel)

    def _divided(self, columns: Sequence[Sequence[Band]], part: int) -> tuple[list[Terms], Any]:
        """Return the remainders (``IMAGE``) or the quotients (``COFACTOR``), and their common denominator."""
        targets = [terms_of(bands) for bands in columns]
        positions = set().union(*targets)
        ring = self.domain.over_field
        by_row = {column.lead % self.height: column for column in self.basis}
        low = min(positions, default=0)
        # What division makes of each unit vector. The basis has minimal span, so the image within this
        # window is spanned by the shifts that fit into it.
        table: dict[int, Terms] = {}
        for position in range(low, max(positions, default=-1) + 1):
            column = by_row.get(position % self.height)
            if column is None or position - column.lead + column.trail < low:
                table[position] = {position: ring.fraction_field().one()} if part == IMAGE else {}
                continue
            column = column.shifted((position - column.lead) // self.height)
            lower = column.field_terms()
            lead = lower.pop(position)
            entry = column.field_terms(COFACTOR) if part == COFACTOR else {}
            for other, p in lower.items():
                accumulate(entry, ((at, -p * c) for at, c in table[other].items()))
            table[position] = {at: c / lead for at, c in entry.items()}
        denominator = ring.one()
        for bottom in {c.denominator() for position in positions for c in table[position].values()}:
            denominator = denominator.lcm(bottom)
        cleared = {
            position: {
                at: c.numerator() * (denominator // c.denominator()) for at, c in table[position].items()
            }
            for position in positions
        }
        products = (
            ((at, p * c) for i, p in terms.items() for at, c in cleared[i].items()) for terms in targets
        )
        return [accumulate({}, terms) for terms in products], denominator

    def rational_coordinates(self, columns: Sequence[Sequence[Band]]) -> list[Coordinates]:
        """Return coordinates modulo the image over rational functions."""
        return [_coefficients(terms) for terms in self._divided(columns, IMAGE)[0]]

    def local_coordinates(self, columns: Sequence[Sequence[Band]]) -> list[Coordinates]:
        """Return coordinates modulo the image, for columns that lie in it over rational functions."""
        numerators, denominator = self._divided(columns, COFACTOR)
        positions = set().union(*numerators)
        coordinates: list[Coordinates] = [{} for _ in columns]
        if not positions:
            return coordinates
        for k, (f, multiplicity) in enumerate(self.domain.factors(self.domain.cleared([denominator])[0])):
            removable = _LocalEchelon(f, multiplicity)
            for local in self._local.saturated(f, (min(positions), max(positions))):
                removable.add(removable.residues(local.column.field_terms()))
            for total, terms in zip(coordinates, numerators):
                rest = {at: c.value for at, c in removable.reduced(removable.residues(terms)).items()}
                total.update({(k, *key): c for key, c in _coefficients(rest).items()})
        return coordinates
