r"""
Dividing the columns of a matrix by each other

In a lexicographic order this is Euclid's algorithm in the first variable, for as long as a column is monic in it.
For generic polynomial matrices it ends in a constant column, and its result is far smaller than that of patching.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from operator import ge, sub
from typing import NamedTuple

from sage.structure.element import Element, Matrix

from ...linear.matrices import from_rows, identity, rows_of
from ...linear.ore.base import OreBackend
from ..simplify import Change

# A column with this many terms is left alone.
_MOST_TERMS = 3000

Exponents = tuple[int, ...]
#: A term order, as the key of some exponents.
Order = Callable[[Exponents], Exponents]


class _Lead(NamedTuple):
    key: Exponents
    row: int
    power: Exponents
    coefficient: Element


def by_degree(weights: Sequence[int]) -> Order:
    """Return the order by weighted degree."""
    return lambda power: (sum(w * k for w, k in zip(weights, power)), *reversed(power))


def lexicographic(variables: Sequence[int]) -> Order:
    """Return the order in which these variables count, the first one most."""
    return lambda power: tuple(power[i] for i in variables)


def _lead(backend: OreBackend, column: Sequence[Element], order: Order) -> _Lead | None:
    terms = [
        (order(power), i, power, c) for i, a in enumerate(column) for power, c in backend.terms(a).items()
    ]
    return _Lead(*max(terms)) if 0 < len(terms) < _MOST_TERMS else None


def _level(lead: _Lead | None) -> tuple[int, int] | None:
    """Return the first nonzero part of the key of a leading term, with its place."""
    return None if lead is None else next(((k, part) for k, part in enumerate(lead.key) if part), None)


def divisions(backend: OreBackend, R: Matrix, order: Order) -> Iterator[Change]:
    """Reduce leading terms by other columns; yield the change whenever a column falls in degree or first variable."""
    ring, (q, p) = backend.ring, R.dimensions()
    columns, forward, back = rows_of(R.transpose()), rows_of(identity(ring, p)), rows_of(identity(ring, p))
    leads = [_lead(backend, column, order) for column in columns]
    while True:
        pairs = [
            (a, b, j, k)
            for (j, a), (k, b) in permutations(enumerate(leads), 2)
            if a and b and a.row == b.row and all(map(ge, a.power, b.power))
        ]
        if not pairs:
            return
        # Lowering the small columns first keeps the quotients short.
        a, b, j, k = min(pairs, key=lambda pair: (pair[0][:2], pair[1][:2], pair[2:]))
        power, one = tuple(map(sub, a.power, b.power)), backend.coefficients.one()
        reached = backend.terms(backend.element({b.power: b.coefficient}) * backend.element({power: one}))
        factor = backend.element({power: a.coefficient / reached[a.power]})
        for rows in (columns, forward):
            rows[j] = [x - y * factor for x, y in zip(rows[j], rows[k])]
        back[k] = [x + factor * y for x, y in zip(back[k], back[j])]
        leads[j] = _lead(backend, columns[j], order)
        if _level(leads[j]) != _level(a):
            relations = from_rows(ring, q, columns).transpose()
            yield Change(relations, from_rows(ring, p, forward).transpose(), from_rows(ring, p, back))
