r"""
Polynomials over a number field, split into rational ones along the powers of its generator

Sage multiplies, shifts and divides such polynomials one coefficient at a time. On the parts FLINT does it at once.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

from sage.rings.number_field.number_field import NumberField_absolute
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..interrupts import long_call

#: A product takes the square of the field's degree in products of parts, which stops paying past this degree.
LARGEST_FIELD_DEGREE = 6


class SplitRing:
    """The ring ``over_field``, with split elements."""

    def __init__(self, over_field: Any) -> None:
        self.over_field, self.field = over_field, over_field.base_ring()
        self.rational = PolynomialRing(QQ, over_field.variable_name())
        self.basis = self.field.gen().powers(self.field.degree())
        self.traces = [power.trace() for power in self.basis]
        #: The coordinates of the first power of the generator past the basis.
        self.overflow = (self.basis[-1] * self.field.gen()).list()

    def __call__(self, p: Any) -> SplitPolynomial:
        coordinates = [c.list() for c in p.list()]
        return SplitPolynomial(
            self, (self.rational([c[i] for c in coordinates]) for i in range(len(self.basis)))
        )

    def from_rational(self, p: Any) -> SplitPolynomial:
        """Return a rational number or polynomial as an element."""
        return SplitPolynomial(self, [self.rational(p), *[self.rational.zero()] * (len(self.basis) - 1)])

    def zero(self) -> SplitPolynomial:
        """Return 0."""
        return self.from_rational(0)

    def one(self) -> SplitPolynomial:
        """Return 1."""
        return self.from_rational(1)


def is_small_number_field(field: Any) -> bool:
    """Return whether polynomials over this field are split."""
    return isinstance(field, NumberField_absolute) and field.degree() <= LARGEST_FIELD_DEGREE


@lru_cache(maxsize=64)
def split_ring(over_field: Any) -> SplitRing | None:
    """Return the split form of a polynomial ring, if its field is a number field of small degree."""
    return SplitRing(over_field) if is_small_number_field(over_field.base_ring()) else None


class SplitPolynomial:
    """The sum of ``parts[i]`` times power ``i`` of the field's generator."""

    def __init__(self, ring: SplitRing, parts: Iterable[Any]) -> None:
        self.ring, self.parts = ring, list(parts)

    def _other(self, other: Any) -> SplitPolynomial:
        return other if isinstance(other, SplitPolynomial) else self.ring.from_rational(other)

    def __getitem__(self, power: int) -> Any:
        return sum(part[power] * b for part, b in zip(self.parts, self.ring.basis))

    def joined(self) -> Any:
        """Return the polynomial over the field."""
        return self.ring.over_field([self[i] for i in range(self.degree() + 1)])

    def degree(self) -> int:
        """Return the degree, which is -1 for 0."""
        return int(max(part.degree() for part in self.parts))

    def shifted(self, k: int) -> SplitPolynomial:
        """Add ``k`` to the variable."""
        argument = self.ring.rational([k, 1])
        return SplitPolynomial(self.ring, (p(argument) if p.degree() > 0 else p for p in self.parts))

    def __bool__(self) -> bool:
        return any(self.parts)

    def __eq__(self, other: object) -> bool:
        return self.parts == self._other(other).parts

    def __neg__(self) -> SplitPolynomial:
        return SplitPolynomial(self.ring, (-p for p in self.parts))

    def __add__(self, other: Any) -> SplitPolynomial:
        return SplitPolynomial(self.ring, (p + q for p, q in zip(self.parts, self._other(other).parts)))

    __radd__ = __add__

    def __mul__(self, other: SplitPolynomial) -> SplitPolynomial:
        size = len(self.parts)
        parts = [self.ring.rational.zero()] * (2 * size - 1)
        for i, p in enumerate(self.parts):
            for j, q in enumerate(other.parts if p else ()):
                if q:
                    parts[i + j] += p * q
        while len(parts) > size:
            if top := parts.pop():
                for i, c in enumerate(self.ring.overflow, len(parts) - size):
                    if c:
                        parts[i] += top * c
        return SplitPolynomial(self.ring, parts)

    @cached_property
    def _rational_multiple(self) -> tuple[SplitPolynomial, Any]:
        """Return a cofactor and its product with this polynomial, which is rational (Faddeev-LeVerrier)."""
        cofactor, product, step = self.ring.one(), self, 1
        while any(product.parts[1:]):
            trace = sum(p * c for p, c in zip(product.parts, self.ring.traces))
            cofactor = product + trace * QQ((-1, step))
            product, step = cofactor * self, step + 1
        return cofactor, product.parts[0]

    def exact_quotient(self, divisor: SplitPolynomial) -> SplitPolynomial | None:
        """Return the quotient, or ``None`` if there is a remainder."""
        cofactor, multiple = divisor._rational_multiple
        quotients = []
        for part in (self * cofactor).parts:
            quotient, remainder = part.quo_rem(multiple)
            if remainder:
                return None
            quotients.append(quotient)
        return SplitPolynomial(self.ring, quotients)

    def __floordiv__(self, divisor: SplitPolynomial) -> SplitPolynomial:
        quotient = self.exact_quotient(divisor)
        return self.ring(self.joined() // divisor.joined()) if quotient is None else quotient

    def gcd(self, other: SplitPolynomial) -> SplitPolynomial:
        """Return the monic greatest common divisor."""
        if self.degree() == 0 or other.degree() == 0:
            return self.ring.one()
        p, q = self.joined(), other.joined()
        with long_call(min(p.degree(), q.degree())):
            common = p.gcd(q)
        return self.ring(common)
