r"""
The differential equations that follow from a system, and their reduction

A *row* is the dictionary ``{(k, j): p}`` for the sum of `p(x) D^k` applied to function number `j`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from ...algebra.bands import accumulate
from ...constants.field import Constants
from ...exponential.forms import INTEGRAL, TERM_SIZE, Atom, Form
from ...limits import check_limit

Row = dict[tuple[int, int], Any]


class Differentiated(NamedTuple):
    """An equation after a monic differential operator of this ``order``: ``row`` plus ``rest`` is 0."""

    row: Row
    rest: Form
    order: int


def annihilated(form: Form, unwanted: Callable[[Any], Any]) -> tuple[Form, int]:
    """Apply the least operator with constant coefficients that removes some atoms; return its order too."""
    order = 0
    for rate, degree in form.part(unwanted).rate_degrees().items():
        check_limit("size", degree**2 * TERM_SIZE, "the estimated size in bytes")
        for _ in range(degree + 1):
            form = form.derivative() - form.scaled(rate.value)
        order += degree + 1
    return form.cleaned(), order


def is_volterra(atom: Atom | None, functions: Collection[Any]) -> bool:
    """Tell whether an atom is an integral of one of the functions up to the variable."""
    return bool(atom and atom.function in functions and atom.order == INTEGRAL and not atom.is_functional())


def differentiated(form: Form, unknowns: Sequence[str], homogeneous: bool = False) -> Differentiated:
    """Remove the Volterra integrals of the unknowns, and if asked all that has no unknown in it."""

    def local(atom: Atom | None) -> bool:
        return bool(atom and atom.function in unknowns and not atom.is_functional() and atom.order >= 0)

    form, order = annihilated(
        form, lambda atom: not local(atom) if homogeneous else is_volterra(atom, unknowns)
    )
    highest = max((atom.order for atom in form.atoms()), default=0)
    check_limit("size", max(highest, 0) ** 2 * TERM_SIZE, "the estimated size in bytes")
    entries: dict[tuple[int, int], dict[int, Any]] = {}
    for (monomial, atom), c in form.part(local).terms.items():
        assert atom is not None
        entries.setdefault((atom.order, unknowns.index(atom.function)), {})[form.factor(monomial).power] = c
    row = {key: form.field.polynomials(terms) for key, terms in entries.items()}
    return Differentiated(row, form.part(lambda atom: not local(atom)), order)


def applied(field: Constants, row: Row, forms: Sequence[Form]) -> Form:
    """Apply a row to forms."""
    parts = []
    for j, form in enumerate(forms):
        for k in range(max((k for k, column in row if column == j), default=-1) + 1):
            form = form.derivative() if k else form
            if (k, j) in row:
                parts.append(Form.polynomial(field, row[k, j].dict()) * form)
    return Form.sum(field, parts)


def transposed(field: Constants, rows: Sequence[Row], count: int) -> list[Row]:
    """Return the ``count`` columns as rows, with `x` and `D` exchanged. This reverses products."""
    columns: list[dict[tuple[int, int], dict[int, Any]]] = [{} for _ in range(count)]
    for i, row in enumerate(rows):
        for (k, j), p in row.items():
            for power, c in p.dict().items():
                columns[j].setdefault((power, i), {})[k] = c
    return [{key: field.polynomials(terms) for key, terms in column.items()} for column in columns]


def _derivative(row: Row) -> Row:
    raised = {(k + 1, j): p for (k, j), p in row.items()}
    return accumulate(raised, ((key, p.derivative()) for key, p in row.items()))


def combined(field: Constants, a: Any, row: Row, b: Any, other: Row) -> Row:
    """Return ``a*row - b*other``, for polynomials ``a`` and ``b``."""
    total = accumulate({key: a * p for key, p in row.items()}, ((key, -b * p) for key, p in other.items()))
    trimmed = {key: field.trimmed(p) for key, p in total.items()}
    return {key: p for key, p in trimmed.items() if p}


def cofactors(p: Any, q: Any) -> tuple[Any, Any]:
    """Return the least ``(a, b)`` with ``a*p == b*q`` and ``a`` monic."""
    common = p.gcd(q)
    a, b = q // common, p // common
    return a.monic(), b / a.leading_coefficient()


def _primitive(row: Row) -> Row:
    common = None
    for p in sorted(row.values(), key=lambda p: p.degree()):
        common = p if common is None else common.gcd(p)
    return {key: p // common for key, p in row.items()}


def row_reduction(
    field: Constants, rows: Sequence[Row], count: int, eliminating: bool = False
) -> tuple[dict[int, tuple[int, Row]], list[Row]]:
    """
    Combine rows until their leading terms are in distinct columns; those from ``count`` on are only carried.

    Return ``{column: (order, row)}`` and the rows that vanished. The leading term is that of the highest
    order. When ``eliminating``, it is in the first column that occurs, and rows are divided by their content.
    """
    rank = (lambda key: (-key[1], key[0])) if eliminating else (lambda key: (key[0], -key[1]))
    pivots: dict[int, tuple[int, Row]] = {}
    vanished = []
    for row in rows:
        while keys := [key for key in row if key[1] < count]:
            k, j = max(keys, key=rank)
            scale = ~row[k, j].leading_coefficient()
            row = {key: field.trimmed(scale * p) for key, p in row.items()}
            if j not in pivots:
                pivots[j] = k, row
                break
            order, other = pivots[j]
            if (k, row[k, j].degree()) < (order, other[order, j].degree()):
                pivots[j], (k, row), (order, other) = (k, row), (order, other), (k, row)
            for _ in range(k - order):
                other = _derivative(other)
            # Euclid's step needs no multiplier, which would add false singular points or false rates.
            exact = k == order and not eliminating
            a, b = (1, row[k, j] // other[k, j]) if exact else cofactors(row[k, j], other[k, j])
            row = combined(field, a, row, b, other)
            row = _primitive(row) if eliminating else row
        else:
            vanished.append(row)
    return pivots, vanished


class Shape(NamedTuple):
    """The dimension of the solutions of a differential system, and a polynomial with its singular points."""

    dimension: int
    singular: Any


def shape_of(field: Constants, rows: Sequence[Row], count: int) -> Shape | None:
    """Return the shape of a system in ``count`` functions, or ``None`` if it leaves a function free."""
    pivots = row_reduction(field, rows, count)[0]
    if len(pivots) < count:
        return None
    singular = field.polynomials.one()
    for j, (order, row) in pivots.items():
        singular *= row[order, j]
    return Shape(sum(order for order, _ in pivots.values()), singular // singular.gcd(singular.derivative()))
