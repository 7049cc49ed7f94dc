r"""
Linear algebra over the rationals and over the constants, on elements of differential fields
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.structure.element import Matrix

if TYPE_CHECKING:
    from .element import Coefficient


def over_one_denominator(elements: Sequence[Coefficient]) -> tuple[list[MPolynomial], MPolynomial]:
    """Return the numerators of some elements over their least common denominator, and that."""
    parts = [x._parts() for x in elements]
    common = reduce(lambda a, b: a * (b // a.gcd(b)), (bottom for _, bottom in parts))
    return [top * (common // bottom) for top, bottom in parts], common


def coordinates(elements: Sequence[Coefficient]) -> tuple[Matrix, list[Coefficient]]:
    """Return rational coordinates of some elements, as rows, and the independent elements that they refer to."""
    field = elements[0].parent()
    tops, common = over_one_denominator(elements)

    def key(m: MPolynomial) -> tuple[int, list[tuple[object, int]]]:
        return -m.degree(), sorted((field._atoms[i], k) for i, k in enumerate(m.degrees()) if k)

    monomials = sorted({m for p in tops for m in p.monomials()}, key=key)
    numbers = [field._numbers.gen() ** k for k in range(field._numbers.degree())]
    rows = [[a for m in monomials for a in field._numbers(p.monomial_coefficient(m)).list()] for p in tops]
    basis = [field._polynomial(c * m) / field._polynomial(common) for m in monomials for c in numbers]
    return matrix(QQ, len(rows), len(basis), rows), basis


def lattice_basis(elements: Sequence[Coefficient]) -> list[Coefficient]:
    """Return the canonical basis of the group that some elements generate under addition."""
    if not any(elements):
        return []
    rows, basis = coordinates(elements)
    denominator = rows.denominator()
    echelon = (rows * denominator).change_ring(ZZ).hermite_form(include_zero_rows=False)
    return [basis[0].parent().sum(c / denominator * x for c, x in zip(row, basis)) for row in echelon]


def multipliers(x: Coefficient, basis: Sequence[Coefficient]) -> list[Rational] | None:
    """Return the rational numbers that combine independent elements to ``x``, if there are any."""
    if not x:
        return [QQ.zero()] * len(basis)
    rows = coordinates([x, *basis])[0]
    try:
        return list(rows[1:].solve_left(rows[0])) if basis else None
    except ValueError:
        return None


def multiple_of_pi(x: Coefficient) -> Rational:
    r"""Return the rational number `q` for which a polynomial has the term `q \pi`; for a fraction, 0."""
    field = x.parent()
    top, bottom = x._parts()
    if "pi" not in field._description.parameters or not bottom.is_constant():
        return QQ.zero()
    return QQ(field._numbers(top.monomial_coefficient(field._symbol("pi")._parts()[0])).list()[0])
