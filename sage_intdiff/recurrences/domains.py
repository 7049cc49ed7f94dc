r"""
Polynomial rings in `n` without fractions, in which recurrences are reduced
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sage.arith.functions import lcm
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField_absolute
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element

from ..algebra.parametric import ParametricRing, parametric_ring
from ..algebra.split_polynomials import SplitRing, split_ring
from ..interrupts import long_call


class Domain:
    """`k[n]` itself: the path for any field."""

    #: The number of parameters, if the coefficients are integers and so have values modulo primes.
    parameter_count: int | None = None

    def __init__(self, over_field: Any) -> None:
        self.over_field = self.ring = over_field

    def cleared(self, polynomials: Sequence[Any]) -> list[Any]:
        """Return one nonzero constant multiple of these elements of `k[n]`, in the domain."""
        return list(polynomials)

    def in_field(self, p: Any) -> Any:
        """Return an element of the domain in `k[n]`."""
        return p

    def degree(self, p: Any) -> int:
        """Return the degree in `n`."""
        return int(p.degree())

    def length(self, p: Element) -> int:
        """Return the number of coefficients, as a measure of size."""
        return self.degree(p) + 1

    def total_degree(self, p: Element) -> int:
        """Return the degree in `n` plus that in the parameter, where there is a ``parameter_count``."""
        return self.degree(p)

    def table(self, p: Element) -> list[list[Integer]]:
        """Return the coefficients by the powers of `n` and of the parameter, where there is a ``parameter_count``."""
        return [[c] for c in p.list()]

    def from_table(self, table: list[list[int]]) -> Element:
        """Invert :meth:`table`."""
        return self.ring([c for [c] in table])

    def shifted(self, polynomials: Sequence[Any], k: int) -> list[Any]:
        """Replace `n` by `n + k`."""
        argument = self.ring([k, 1])
        return [p(argument) if p.degree() > 0 else p for p in polynomials]

    def unit(self, p: Any) -> Any:
        """Return the unit by which ``p`` differs from its normal multiple."""
        return self.ring(p.leading_coefficient())

    def factors(self, p: Any) -> list[tuple[Any, int]]:
        """Return the monic irreducible factors in `k[n]`, with their multiplicities."""
        if self.degree(p) <= 1:
            return [(self.in_field(p).monic(), 1)] * self.degree(p)
        with long_call(self.degree(p)):
            factors = p.factor()
        return [(self.in_field(f).monic(), int(e)) for f, e in factors if self.degree(f) > 0]

    def product(self, p: Element, q: Element) -> Element:
        """Multiply."""
        return p * q

    def gcd(self, p: Element, q: Element) -> Element:
        """Return a greatest common divisor."""
        return p.gcd(q)

    def quotient(self, p: Element, divisor: Element) -> Element:
        """Divide by a factor."""
        return p // divisor

    def exact_quotient(self, p: Any, divisor: Any) -> Any:
        """Return the quotient, or ``None`` if there is a remainder."""
        quotient, remainder = p.quo_rem(divisor)
        return None if remainder else quotient

    def primitive(self, polynomials: Sequence[Any]) -> tuple[Any, list[Any]]:
        """Return the common factor of nonzero polynomials and their quotients, the first of them normal."""
        # One gcd with a combination nearly always finds the common factor.
        common = self.gcd(min(polynomials, key=self.degree), sum(polynomials[1::2], sum(polynomials[::3])))
        while True:
            common = self.quotient(common, self.unit(common)) * self.unit(polynomials[0])
            if common == 1:
                return common, list(polynomials)
            quotients = []
            for p in polynomials:
                quotient = self.exact_quotient(p, common)
                if quotient is None:
                    common = self.gcd(common, p)
                    break
                quotients.append(quotient)
            else:
                return common, quotients


class IntegerDomain(Domain):
    """`Z[n]`, for the rationals."""

    parameter_count = 0

    def __init__(self, over_field: Any) -> None:
        self.over_field = over_field
        self.ring = PolynomialRing(ZZ, over_field.variable_name())

    def cleared(self, polynomials: Sequence[Any]) -> list[Any]:
        denominator = lcm([p.denominator() for p in polynomials])
        return [(p * denominator if denominator != 1 else p).numerator() for p in polynomials]

    def in_field(self, p: Any) -> Any:
        # The ring's own conversion goes through a list of the coefficients.
        return self.over_field.element_class(self.over_field, p)

    def shifted(self, polynomials: Sequence[Any], k: int) -> list[Any]:
        # FLINT's composition over the rationals uses a Taylor shift, which is ten times as fast.
        argument = self.over_field([k, 1])
        return [self.in_field(p)(argument).numerator() if p.degree() > 0 else p for p in polynomials]

    def unit(self, p: Any) -> Any:
        return self.ring.one() if p.leading_coefficient() > 0 else -self.ring.one()

    def factors(self, p: Any) -> list[tuple[Any, int]]:
        # Over the integers Sage would factor the content too.
        return super().factors(p // p.content())


class NumberFieldDomain(Domain):
    """`k[n]` with split elements, for a number field of small degree."""

    def __init__(self, ring: SplitRing) -> None:
        self.over_field, self.ring = ring.over_field, ring

    def cleared(self, polynomials: Sequence[Any]) -> list[Any]:
        return list(map(self.ring, polynomials))

    def in_field(self, p: Any) -> Any:
        return p.joined()

    def shifted(self, polynomials: Sequence[Any], k: int) -> list[Any]:
        return [p.shifted(k) for p in polynomials]

    def unit(self, p: Any) -> Any:
        return self.ring(self.over_field([p[p.degree()]]))

    def factors(self, p: Any) -> list[tuple[Any, int]]:
        return Domain(self.over_field).factors(p.joined())

    def exact_quotient(self, p: Any, divisor: Any) -> Any:
        return p.exact_quotient(divisor)


class OneParameterDomain(Domain):
    """`Z[a][n]`, for the field `Q(a)`."""

    parameter_count = 1

    def __init__(self, integral: ParametricRing) -> None:
        self._integral, self.over_field, self.ring = integral, integral.over_field, integral.ring

    def cleared(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        return self._integral.cleared(polynomials)[0]

    def in_field(self, p: Polynomial) -> Polynomial:
        return self._integral.in_field(p)

    def length(self, p: Polynomial) -> int:
        return sum(max(c.degree(), 0) + 1 for c in p.list())

    def total_degree(self, p: Polynomial) -> int:
        return int(p.degree() + max(c.degree() for c in p.list()))

    def table(self, p: Polynomial) -> list[list[Integer]]:
        return [c.list() for c in p.list()]

    def from_table(self, table: list[list[int]]) -> Polynomial:
        return self._integral.made(list(map(self._integral.coefficients, table)))

    def shifted(self, polynomials: Sequence[Polynomial], k: int) -> list[Polynomial]:
        return [self._integral.shifted(p, k) for p in polynomials]

    def unit(self, p: Polynomial) -> Polynomial:
        return self.ring(p.leading_coefficient().leading_coefficient().sign())

    def factors(self, p: Polynomial) -> list[tuple[Polynomial, int]]:
        if p.degree() <= 1:
            return super().factors(p)
        flat = PolynomialRing(QQ, 2, "x")(
            {(i, j): x for i, c in p.dict().items() for j, x in c.dict().items()}
        )
        factors = []
        for f, multiplicity in flat.factor():
            terms, (rows, columns) = (f * f.denominator()).dict(), f.degrees()
            table = [[0] * (columns + 1) for _ in range(rows + 1)]
            for (i, j), x in terms.items():
                table[i][j] = x.numerator()
            if rows:
                g = self.from_table(table)
                factors.append((self._integral.in_field(g, g.leading_coefficient()), int(multiplicity)))
        return factors

    def product(self, p: Polynomial, q: Polynomial) -> Polynomial:
        return self._integral.product(p, q)

    def gcd(self, p: Polynomial, q: Polynomial) -> Polynomial:
        return self._integral.gcd(p, q)

    def quotient(self, p: Polynomial, divisor: Polynomial) -> Polynomial:
        return p if divisor.is_one() else self.exact_quotient(p, divisor)

    def exact_quotient(self, p: Polynomial, divisor: Polynomial) -> Polynomial | None:
        return self._integral.exact_quotient(p, divisor)


class ParameterDomain(Domain):
    """`F[a, b, ..., n]`, for the field `F(a, b, ...)`."""

    def __init__(self, over_field: Any) -> None:
        self.over_field = over_field
        self.parameters = over_field.base_ring().ring()
        self.count = self.parameters.ngens()
        self.ring = PolynomialRing(self.parameters.base_ring().fraction_field(), self.count + 1, "x")
        self.n = self.ring.gen(self.count)

    def _embedded(self, c: Any) -> Any:
        terms = c.dict().items()
        return self.ring({(*(power if hasattr(power, "__len__") else [power]), 0): x for power, x in terms})

    def cleared(self, polynomials: Sequence[Any]) -> list[Any]:
        fractions = [
            [(i, self._embedded(c.numerator()), self._embedded(c.denominator())) for i, c in p.dict().items()]
            for p in polynomials
        ]
        common = lcm([self.ring.one(), *{bottom for terms in fractions for _, _, bottom in terms}])
        zero = self.ring.zero()
        return [
            sum((top * (common // bottom) * self.n**i for i, top, bottom in terms), zero)
            for terms in fractions
        ]

    def in_field(self, p: Any) -> Any:
        field = self.over_field.base_ring()
        scale = self.ring.base_ring()(p.denominator() if self.parameters.base_ring() is ZZ else 1)
        univariate = not hasattr(self.parameters, "term_order")
        coefficients: dict[int, dict[Any, Any]] = {}
        for power, c in (p * scale).dict().items():
            *rest, i = power
            coefficients.setdefault(i, {})[rest[0] if univariate else tuple(rest)] = c
        return self.over_field({i: field(self.parameters(c)) / scale for i, c in coefficients.items()} or 0)

    def degree(self, p: Any) -> int:
        return int(p.degree(self.n))

    def shifted(self, polynomials: Sequence[Any], k: int) -> list[Any]:
        return [p.subs({self.n: self.n + k}) if p.degree(self.n) > 0 else p for p in polynomials]

    def unit(self, p: Any) -> Any:
        return self.ring(p.lc())


@lru_cache(maxsize=64)
def domain_of(over_field: Any) -> Domain:
    """Return the fastest domain for the ring `k[n]`."""
    field = over_field.base_ring()
    if field is QQ:
        return IntegerDomain(over_field)
    if integral := parametric_ring(over_field):
        return OneParameterDomain(integral)
    if isinstance(field, FractionField_generic):
        constants = field.ring().base_ring()
        if constants is QQ or constants is ZZ or isinstance(constants, NumberField_absolute):
            return ParameterDomain(over_field)
    ring = split_ring(over_field)
    return Domain(over_field) if ring is None else NumberFieldDomain(ring)
