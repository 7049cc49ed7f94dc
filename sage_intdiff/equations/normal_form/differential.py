r"""
The differential equations that follow from a system, and their reduction

A *row* is the dictionary ``{(k, j): p}`` for the sum of `p(x) D^k` applied to function number `j`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from sage.rings.polynomial.polynomial_element import Polynomial

from ...constants.field import Constants
from ...exponential.forms import INTEGRAL, TERM_SIZE, Atom, Form
from ...limits import check_limit
from ...linear.row_reduction import Pivots, Place, Row, RowReduction, cofactors, difference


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


def _trimmed(field: Constants, row: Row) -> Row:
    trimmed = {key: field.trimmed(p) for key, p in row.items()}
    return {key: p for key, p in trimmed.items() if p}


def combined(field: Constants, a: Polynomial, row: Row, b: Polynomial, other: Row) -> Row:
    """Return ``a*row - b*other``, for polynomials ``a`` and ``b``."""
    return _trimmed(field, difference(a, row, b, other))


class _ByOrder(RowReduction):
    """The highest order leads. Every coefficient that is kept is proved nonzero in the field."""

    def __init__(self, field: Constants) -> None:
        self.field = field

    def rank(self, place: Place) -> tuple[int, int]:
        return place[0], -place[1]

    def multipliers(self, p: Polynomial, q: Polynomial, same_order: bool) -> tuple[Polynomial, Polynomial]:
        # Euclid's step needs no multiplier, which would add false singular points or false rates.
        return (1, p // q) if same_order else cofactors(p, q)

    def normalized(self, row: Row, lead: Place) -> Row:
        scale = ~row[lead].leading_coefficient()
        return {key: self.field.trimmed(scale * p) for key, p in row.items()}

    def tidied(self, row: Row) -> Row:
        return _trimmed(self.field, row)


class _ByColumn(_ByOrder):
    """The first column leads, and rows are divided by their content."""

    def rank(self, place: Place) -> tuple[int, int]:
        return -place[1], place[0]

    def multipliers(self, p: Polynomial, q: Polynomial, same_order: bool) -> tuple[Polynomial, Polynomial]:
        return cofactors(p, q)

    def tidied(self, row: Row) -> Row:
        row, common = super().tidied(row), None
        for p in sorted(row.values(), key=lambda p: p.degree()):
            common = p if common is None else common.gcd(p)
        return {key: p // common for key, p in row.items()}


def row_reduction(
    field: Constants, rows: Sequence[Row], count: int, eliminating: bool = False
) -> tuple[Pivots, list[Row]]:
    """
    Combine rows until their leading terms are in distinct columns; those from ``count`` on are only carried.

    Return ``{column: (order, row)}`` and the rows that vanished. The leading term is that of the highest
    order. When ``eliminating``, it is in the first column that occurs, and rows are divided by their content.
    """
    return (_ByColumn if eliminating else _ByOrder)(field).echelon(rows, count)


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
