r"""
What all Ore algebras share: terms, normal forms, and the meaning of their generators
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

from ...plural.notation import Terms, exponents_must_fit
from ...recurrences.sparse import Form, relations
from ..backend import Backend
from ..matrices import from_rows, rows_of


class Role(NamedTuple):
    """
    How a generator acts on functions of the variable ``name``.

    The ``kind`` is ``'multiply'``, ``'derive'`` (then multiply by ``value``), ``'substitute'`` (``value`` for
    the variable), or ``'unknown'``. A generator with constant coefficients has the kind ``'free'``.
    """

    kind: str
    name: str = ""
    value: Any = None


def exponents_up_to(count: int, indices: Sequence[int], bound: int) -> list[tuple[int, ...]]:
    """Return the exponents of the monomials in some of ``count`` generators, up to a degree and lowest first."""
    choices = (chosen for size in range(bound + 1) for chosen in combinations_with_replacement(indices, size))
    return [tuple(chosen.count(i) for i in range(count)) for chosen in choices]


class OreBackend(Backend):
    """A ring whose elements are sums of coefficients times ordered products of its ``generators``."""

    #: The field of the coefficients: the constants, or the rational functions.
    coefficients: Any
    generators: Sequence[Any]
    roles: Sequence[Role]

    @abstractmethod
    def terms(self, a: Any) -> Terms:
        """Return the coefficients of an element by exponents."""

    @abstractmethod
    def element(self, terms: Terms) -> Any:
        """Invert :meth:`terms`."""

    @abstractmethod
    def normal_forms(self, R: Any, rows: Sequence[Sequence[Any]]) -> list[list[Terms]]:
        """Return the remainders of rows modulo those of ``R``."""

    def over_constants(self, vectors: list[dict[Any, Any]]) -> list[dict[Any, Any]]:
        """Expand vectors of coefficients over the constants."""
        return vectors

    def from_terms(self, ncols: int, rows: Sequence[Sequence[Terms]]) -> Any:
        """Return the matrix whose entries have these terms."""
        zero = self.ring.zero()
        with exponents_must_fit(self.ring):
            return from_rows(
                self.ring, ncols, [[self.element(x) if x else zero for x in row] for row in rows]
            )

    def reduced(self, R: Any, Y: Any) -> Any:
        return self.from_terms(Y.ncols(), self.normal_forms(R, rows_of(Y)))

    def contains(self, R: Any, Y: Any) -> bool:
        return not any(map(any, self.normal_forms(R, rows_of(Y))))

    def constant_relations(self, R: Any, blocks: Sequence[Any]) -> dict[int, Form]:
        rows = {(i, k): row for i, Y in enumerate(blocks) for k, row in enumerate(rows_of(Y)) if any(row)}
        vectors: list[dict[Any, Any]] = [{} for _ in blocks]
        for (i, k), row in zip(rows, self.normal_forms(R, list(rows.values()))):
            vectors[i].update({(sum(m), m, k, j): c for j, terms in enumerate(row) for m, c in terms.items()})
        return relations(self.over_constants(vectors), self.field.one())

    def unit_inverse(self, a: Any) -> Any | None:
        terms = self.terms(a)
        if len(terms) != 1 or any(next(iter(terms))):
            return None
        return self.element({power: ~c for power, c in terms.items()})

    def reversed_image(self, a: Any, images: Sequence[Any], coefficient: Any = None) -> Any:
        """Apply the map that reverses products and sends the generators to ``images``."""
        total, origin = self.ring.zero(), (0,) * len(images)
        for power, c in self.terms(a).items():
            term = self.element({origin: coefficient(c) if coefficient else c})
            for image, k in zip(images, power):
                term = image**k * term if k else term
            total += term
        return total

    def reversed_matrix(self, R: Any, images: Sequence[Any], coefficient: Any = None) -> Any:
        """Transpose, and apply :meth:`reversed_image` to the entries."""
        columns = rows_of(R.transpose())
        return from_rows(
            self.ring, R.nrows(), [[self.reversed_image(a, images, coefficient) for a in c] for c in columns]
        )
