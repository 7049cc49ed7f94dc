r"""
Polynomials over `Q(a)`, as multiples of polynomials in `Z[a][n]`

Sage cancels fractions after every step on the first, and takes subresultants for a divisor of the second. Here
FLINT does the arithmetic on whole coefficients, or with a large integer in place of `a`.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from sage.arith.functions import lcm
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.parent import Parent

#: From this degree in `n` on, factors are multiplied and divided with a large integer in place of `a`.
_PACKED_FROM_DEGREE = 16


class ParametricRing:
    """The ring ``over_field``, and the ring `Z[a][n]` in it."""

    def __init__(self, over_field: Parent) -> None:
        self.over_field, self._field = over_field, over_field.base_ring()
        self._parameters = self._field.ring()
        self.coefficients = PolynomialRing(ZZ, self._parameters.variable_name())
        self.ring = PolynomialRing(self.coefficients, over_field.variable_name())
        self._plain = PolynomialRing(ZZ, over_field.variable_name())

    def _split(self, c: Polynomial) -> tuple[Polynomial, Integer]:
        if c.is_one():
            return self.coefficients.one(), ZZ.one()
        return (c, ZZ.one()) if c.parent() is self.coefficients else (c.numerator(), c.denominator())

    def cleared(self, polynomials: Sequence[Polynomial]) -> tuple[list[Polynomial], Polynomial]:
        """Return the numerators of polynomials over the field, and their common denominator."""
        fractions = [
            [(*self._split(c.numerator()), *self._split(c.denominator())) for c in p.list()]
            for p in polynomials
        ]
        bottoms = {(scale, bottom) for p in fractions for _, scale, bottom, _ in p}
        common = lcm([self.coefficients.one(), *{bottom for _, bottom in bottoms}]) * lcm(
            [s for s, _ in bottoms]
        )
        factors = {(scale, bottom): common // (bottom * scale) for scale, bottom in bottoms}
        numerators = [
            [top * (factors[scale, bottom] * other) for top, scale, bottom, other in p] for p in fractions
        ]
        return list(map(self.made, numerators)), common

    def made(self, coefficients: list[Polynomial]) -> Polynomial:
        """Return the element of `Z[a][n]` with these coefficients."""
        return self.ring(coefficients)

    def in_field(self, p: Polynomial, denominator: Polynomial | int = 1) -> Polynomial:
        """Invert :meth:`cleared`."""
        ring, field = self._parameters, self._field
        # The rings' own conversions go through a list of the coefficients.
        tops, bottom = [ring.element_class(ring, c) for c in p.list()], ring(denominator)
        if bottom.degree() == 0 and ring.base_ring() is QQ and bottom != 1:
            tops, bottom = [top * ~bottom[0] for top in tops], ring.one()
        return self.over_field([field._element_class(field, top, bottom, False, bottom != 1) for top in tops])

    def shifted(self, p: Polynomial, k: int) -> Polynomial:
        """Replace `n` by `n + k` in an element of `Z[a][n]`."""
        coefficients, step = p.list(), self.coefficients(k)
        for low in range(len(coefficients) - 1 if k else 0):
            for i in range(len(coefficients) - 2, low - 1, -1):
                coefficients[i] += coefficients[i + 1] * step
        return self.made(coefficients)

    def _packed(self, p: Polynomial, bits: int) -> Polynomial:
        """Put ``2^bits`` in place of the parameter."""
        base = ZZ(1 << bits)
        return self._plain([c(base) for c in p.list()])

    def _unpacked(self, p: Polynomial, bits: int) -> Polynomial:
        """Invert :meth:`_packed`, for coefficients below half the base; ``bits`` is a multiple of 8."""
        size, half, read = bits // 8, 1 << (bits - 1), int.from_bytes
        count = max(c.nbits() for c in p.list()) // bits + 2
        offset = read(half.to_bytes(size, "little") * count, "little")
        texts = [(int(c) + offset).to_bytes(size * count, "little") for c in p.list()]
        rows = [
            [read(text[i : i + size], "little") - half for i in range(0, len(text), size)] for text in texts
        ]
        return self.made(list(map(self.coefficients, rows)))

    def product(self, p: Polynomial, q: Polynomial) -> Polynomial:
        """Multiply in `Z[a][n]`."""
        if min(p.degree(), q.degree()) < _PACKED_FROM_DEGREE:
            return p * q
        bits = _room(_norm(p) * _norm(q))
        return self._unpacked(self._packed(p, bits) * self._packed(q, bits), bits)

    def exact_quotient(self, p: Polynomial, divisor: Polynomial) -> Polynomial | None:
        """Return the quotient in `Z[a][n]`, or ``None`` if there is a remainder."""
        if min(divisor.degree(), p.degree() - divisor.degree()) < _PACKED_FROM_DEGREE:
            return self._long_division(p, divisor)
        if p.leading_coefficient() % divisor.leading_coefficient():
            return None
        bits = _room(max(_norm(p), _norm(divisor)) << 32)
        while True:
            packed, remainder = self._packed(p, bits).quo_rem(self._packed(divisor, bits))
            if remainder:
                return None
            quotient = self._unpacked(packed, bits)
            # Short digits do not carry, so the product of the polynomials is that of the numbers.
            if _room(_norm(quotient) * _norm(divisor)) <= bits:
                return quotient
            bits *= 2

    def _long_division(self, p: Polynomial, divisor: Polynomial) -> Polynomial | None:
        rest, (*lower, lead), quotient = p.list(), divisor.list(), []
        while len(rest) > len(lower):
            c, remainder = rest.pop().quo_rem(lead)
            if remainder:
                return None
            quotient.append(c)
            for i, b in enumerate(lower if c else (), len(rest) - len(lower)):
                rest[i] -= c * b
        return None if any(rest) else self.made(quotient[::-1])

    def gcd(self, p: Polynomial, q: Polynomial) -> Polynomial:
        """Return a greatest common divisor in `Z[a][n]`, by the method of Char, Geddes and Gonnet."""
        if not p or not q:
            return p or q
        if min(p.degree(), q.degree()) == 0:
            return self.made([_common_factor(sorted(p.list() + q.list(), key=lambda c: c.degree()))])
        bits, content = _room(min(_norm(p), _norm(q)) << 16), _content(p).gcd(_content(q))
        while True:
            common = self._unpacked(self._packed(p, bits).gcd(self._packed(q, bits)), bits)
            scale = _content(common)
            common = self.made([c // scale for c in common.list()])
            if common.is_one() or all(self.exact_quotient(each, common) is not None for each in (p, q)):
                return common * content
            bits *= 2


def _norm(p: Polynomial) -> Integer:
    """Return the sum of the absolute values of all coefficients."""
    return ZZ(sum(sum(map(abs, c.list())) for c in p.list()))


def _room(bound: Integer) -> int:
    """Return enough bits, in whole bytes, for a signed digit up to a bound."""
    return int(bound.nbits() // 8 + 1) * 8


def _common_factor(elements: Sequence[Polynomial]) -> Polynomial:
    common = elements[0]
    for c in elements[1:]:
        if common.is_one():
            break
        common = common.gcd(c)
    return common


def _content(p: Polynomial) -> Integer:
    return abs(_common_factor([c.content() for c in p.list()]))


@lru_cache(maxsize=64)
def parametric_ring(over_field: Parent) -> ParametricRing | None:
    """Return the integral form of a polynomial ring, if its field has one parameter over the rationals."""
    field = over_field.base_ring()
    if not isinstance(field, FractionField_generic) or field.ring().base_ring() not in (QQ, ZZ):
        return None
    usual = field.ring() is PolynomialRing(field.ring().base_ring(), field.ring().variable_names()[0])
    return ParametricRing(over_field) if usual else None
