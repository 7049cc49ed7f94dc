r"""
All roots of a polynomial, as constants

Radicals are used where they stay short. Other roots are generators, tied by Vieta's relations, so that no
splitting field is built.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from sage.all import CBF, QQ, SR, ComplexBallField, ComplexField, QQbar, prod
from sage.rings.complex_arb import ComplexBall
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element

from ..errors import UndecidedError
from ..notation.roots import root_of
from .field import Constants

_PRECISION = 128


def signed_square(field: Constants, x: Element) -> tuple[Element, Element, bool]:
    """Return ``(a, b, negative)``, where ``a^2*b`` is ``-x`` if ``negative``, and else ``x``."""
    if field.parameters([x]):
        # With parameters, prefer oscillations unless every term is positive.
        numbers = (x.numerator() * x.denominator()).coefficients()
        negative = any(field.numbers.value(c).real() < 0 for c in numbers)
    else:
        negative = field.ball(x, CBF).real().mid() < 0
    x, outside = -x if negative else x, field.one
    if field.as_number(x) is None:
        for part, sign in ((x.numerator(), 1), (x.denominator(), -1)):
            for factor, count in part.factor():
                outside *= field.parent(factor) ** (sign * (count // 2))
    return outside, field.tidy(x / outside**2), negative


def _square_root(field: Constants, x: Element) -> Element:
    outside, inside, negative = signed_square(field, x)
    return outside * field.power(inside, QQ((1, 2))) * (field.imaginary_unit() if negative else 1)


def roots_of(field: Constants, polynomial: Polynomial) -> list[Element]:
    """Return the roots of a monic irreducible polynomial."""
    degree = polynomial.degree()
    mean = -polynomial[degree - 1] / degree
    centred = polynomial(polynomial.parent().gen() + mean)
    if degree == 1:
        return [mean]
    if degree == 2:
        return [mean + sign * _square_root(field, -centred[0]) for sign in (1, -1)]
    if degree <= 4 and len(centred.exponents()) == 2:
        return [mean + root for root in _roots_of_binomial(field, -centred[0], degree)]
    if centred.exponents() == [0, 2, 4]:
        gap = field.power(centred[2] ** 2 - 4 * centred[0], QQ((1, 2)))
        squares = [(sign * gap - centred[2]) / 2 for sign in (1, -1)]
        return [mean + sign * _square_root(field, square) for square in squares for sign in (1, -1)]
    return numbered_roots(field, polynomial)


def _roots_of_binomial(field: Constants, x: Element, order: int) -> list[Element]:
    negative = field.is_negative(x)
    size = field.power(-x if negative else x, QQ((1, order)))
    return [size * field.algebraic(QQbar.zeta(2 * order) ** (2 * k + negative)) for k in range(order)]


def numbered_roots(field: Constants, polynomial: Polynomial) -> list[Element]:
    """Return the values of ``root_of`` for a monic polynomial without repeated roots."""
    degree, numbers = polynomial.degree(), [field.as_number(c) for c in polynomial]
    middles = [
        SR(ComplexField(_PRECISION)(field.ball(c, ComplexBallField(_PRECISION)).mid())) for c in polynomial
    ]
    try:
        near = [ComplexField(_PRECISION)(root_of(k, *middles).n(_PRECISION)) for k in range(degree)]
    except IndexError:
        raise UndecidedError("cannot separate the roots of a polynomial from each other") from None
    if all(c is not None for c in numbers):
        if field.plan.exact:
            exact = QQbar["z"]([field.numbers.value(c) for c in numbers]).roots(multiplicities=False)
            return [field.algebraic(min(exact, key=lambda root: abs(z.parent()(root) - z))) for z in near]
        field.is_loose = True
    coefficients = [field.symbolic(c) for c in polynomial * field.common_denominator(polynomial.list())]
    shown = [root_of(k, *coefficients) for k in range(degree)]
    partners = _conjugates(field, polynomial, near)
    roots = [
        field.opaque(
            shown[k],
            lambda balls, z=near[k]: _enclosed(field, polynomial, z, balls),  # type: ignore[misc]
            real=partners[k] == k,
            conjugate=None if partners[k] is None else shown[partners[k]],
        )
        for k in range(degree)
    ]
    for k in range(1, degree + 1):
        field.add_relation(sum(map(prod, combinations(roots, k))) - (-1) ** k * polynomial[degree - k])
    return roots


def _conjugates(field: Constants, polynomial: Polynomial, near: Sequence[Element]) -> list:
    """Return the number of the conjugate of each root, or ``None`` where it is not known to be a root."""
    if field.parameters(polynomial.list()):
        return list(range(len(near)))
    if all(map(field.is_real, polynomial)):
        balls = [_enclosed(field, polynomial, z, ComplexBallField(_PRECISION)) for z in near]
        found = [[k for k, other in enumerate(balls) if other.overlaps(z.conjugate())] for z in balls]
        return [numbers[0] if len(numbers) == 1 else None for numbers in found]
    return [None] * len(near)


def _enclosed(
    field: Constants, polynomial: Polynomial, near: Element, balls: ComplexBallField
) -> ComplexBall:
    """Enclose the root that is nearest to a number."""
    for factor in (2, 16):
        finer = ComplexBallField(factor * max(balls.precision(), _PRECISION))
        try:
            roots = finer["z"]([field.ball(c, finer) for c in polynomial]).roots(multiplicities=False)
        except ValueError:
            continue
        return balls(min(roots, key=lambda root: abs(near.parent()(root.mid()) - near)))
    raise UndecidedError("cannot separate the roots of a polynomial from each other")
