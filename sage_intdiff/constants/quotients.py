r"""
Rational functions over a number field, with quicker cancellation

Sage cancels after every operation, and its greatest common divisors over number fields are slow. Most of them
are 1 or one of the two polynomials, which their images modulo a prime reveal at once.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from sage.all import GF, QQ, ZZ, PolynomialRing
from sage.rings.fraction_field import FractionField_generic
from sage.rings.fraction_field_element import FractionFieldElement

# With fewer terms than this, Sage's own divisor is as quick.
_FEW_TERMS = 8


@lru_cache(maxsize=32)
def _reduction(ring: Any) -> tuple[Any, list[Any]]:
    """Return the ring modulo a prime of degree 1, and the images of the powers of the field's generator."""
    polynomial, prime = ring.base_ring().polynomial(), ZZ(2**28)
    while True:
        prime = prime.next_prime()
        if polynomial.discriminant().numerator() % prime and polynomial.denominator() % prime:
            for root in polynomial.roots(GF(prime), multiplicities=False):
                return PolynomialRing(GF(prime), ring.ngens(), "x"), [
                    root**k for k in range(polynomial.degree())
                ]


def _image(p: Any) -> Any:
    """Return a polynomial modulo the prime, or ``None`` if that changes its leading monomial."""
    ring, powers = _reduction(p.parent())
    try:
        image = ring(
            {
                m: sum(x * y for x, y in zip(powers, map(ring.base_ring(), c.list())))
                for m, c in p.dict().items()
            }
        )
    except ZeroDivisionError:
        return None
    return image if image and image.lm().exponents() == p.lm().exponents() else None


def _cancelled(p: Any, q: Any) -> tuple[Any, Any, Any]:
    """Return a greatest common divisor of two nonzero polynomials, and their quotients by it."""
    one = p.parent().one()
    if p.is_constant() or q.is_constant():
        return one, p, q
    if p == q:
        return p, one, one
    if min(p.number_of_terms(), q.number_of_terms()) == 1:
        common = p.parent().monomial(*map(min, zip(*p.exponents(), *q.exponents())))
        return (one, p, q) if common == 1 else (common, p // common, q // common)
    images: list[Any] = (
        [_image(p), _image(q)] if p.number_of_terms() + q.number_of_terms() >= _FEW_TERMS else [None]
    )
    if all(image is not None for image in images):
        # The image of the divisor divides this, and keeps its leading monomial.
        bound = images[0].gcd(images[1])
        if bound.is_constant():
            return one, p, q
        monomial = p.parent().monomial(*map(min, zip(*p.exponents(), *q.exponents())))
        if bound.number_of_terms() == 1:
            return monomial, p // monomial, q // monomial
        for other in (q, p):
            common = other // p.parent().monomial(*map(min, zip(*other.exponents()))) * monomial
            if common.lm().exponents() == bound.lm().exponents():
                (a, first), (b, second) = p.quo_rem(common), q.quo_rem(common)
                if not (first or second):
                    return common, a, b
    common = p.gcd(q)
    return common, p // common, q // common


class _Quotient(FractionFieldElement):
    def _made(self, above: Any, below: Any) -> _Quotient:
        scale = ~below.lc()
        return _Quotient(self.parent(), above * scale, below * scale, False, False)

    def _add_(self, other: Any) -> Any:
        if not (self and other):
            return self or other
        common, left, right = _cancelled(self.denominator(), other.denominator())
        above = self.numerator() * right + other.numerator() * left
        if not above:
            return self.parent().zero()
        _, above, common = _cancelled(above, common)
        return self._made(above, common * left * right)

    def _sub_(self, other: Any) -> Any:
        return self._add_(-other)

    def _mul_(self, other: Any) -> Any:
        if not (self and other):
            return self.parent().zero()
        _, a, d = _cancelled(self.numerator(), other.denominator())
        _, c, b = _cancelled(other.numerator(), self.denominator())
        return self._made(a * c, b * d)

    def _div_(self, other: Any) -> Any:
        return self._mul_(~other)


@lru_cache(maxsize=32)
def fraction_field(ring: Any) -> Any:
    """Return the field of fractions of a multivariate polynomial ring over a number field."""
    return ring.fraction_field() if ring.base_ring() is QQ else FractionField_generic(ring, _Quotient)
