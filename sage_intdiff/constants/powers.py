r"""
Logarithms and rational powers of constants, with their principal values

A root of low order is an algebraic number, or a generator with its relation. One of high order, as in
`2^{0.333}`, is the exponential of a logarithm: its number field would be far too large.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from sage.all import QQ, SR, ZZ, ComplexBallField, binomial, matrix, prod
from sage.rings.rational import Rational
from sage.structure.element import Element

from ..limits import check_limit
from .algebraic import check_degree
from .generators import Generator

if TYPE_CHECKING:
    from .field import Constants

# Roots are algebraic while their order, and for numbers the degree of their field, is at most this.
_CHEAP_DEGREE = 12
# The logarithm of a fraction up to this height is split into those of primes.
_SMALL_HEIGHT = 20

#: A positive number, and powers of generators.
Monomial = tuple[Element, list[tuple[Generator, Rational]]]


def _positive_monomial(field: Constants, x: Element) -> Monomial | None:
    """Write ``x`` as a positive number times powers of pi, of real exponentials and of parameters."""
    if field.ring is None or len(x.numerator().coefficients()) + len(x.denominator().coefficients()) != 2:
        return None
    top, bottom = x.numerator(), x.denominator()
    counts = zip(field.generators, top.degrees(), bottom.degrees())
    powers = [(g, (up - down) * g.unit) for g, up, down in counts if up != down]
    if any(g.imaginary or not g.is_real or g.kind in ("log", "other") for g, _ in powers):
        return None
    value = field.numbers.value(top.lc() / bottom.lc())
    return None if value.imag() or value.real() < 0 else (field.parent(top.lc() / bottom.lc()), powers)


def _sign(field: Constants, x: Element) -> int:
    """Return the sign of a real constant without parameters, and 0 for any other."""
    if field.is_real(x) and not field.parameters([x]):
        for precision in (64, 8192):
            ball = field.ball(x, ComplexBallField(precision)).real()
            if ball.is_nonzero():
                return 1 if ball > 0 else -1
    return 0


def _value_of_function(field: Constants, x: Element, exponent: Rational | None) -> Element:
    """Return a power of ``x``, or without an exponent its logarithm, as a generator of its own."""

    def image(y: Element) -> Element:
        return y.log() if exponent is None else y ** y.parent()(exponent)

    real = _sign(field, x) > 0 or bool(field.parameters([x])) and field.is_real(x)
    # Off the negative axis, these functions commute with conjugation.
    mirror = not real and not field.has_complex_generators(x)
    mirror = mirror and field.ball(x, ComplexBallField(512)).imag().is_nonzero()
    return field.opaque(
        image(field.symbolic(x)),
        lambda balls: image(field.ball(x, balls)),
        real=real,
        conjugate=image(field.symbolic(field.mirrored(x))) if mirror else None,
    )


def logarithm(field: Constants, x: Element) -> Element:
    """Return the principal logarithm of a nonzero constant."""
    rational = field.as_rational(x)
    if rational is not None and rational > 0 and rational.height() < 2**100:
        # The logarithm of a measured decimal stays one constant.
        factors = rational.factor() if rational.height() <= _SMALL_HEIGHT else [(rational, 1)]
        return field.parent(sum(count * _log_of_rational(field, QQ(p)) for p, count in factors))
    monomial = _positive_monomial(field, x)
    if monomial and monomial[1] and all(g.kind == "exp" for g, _ in monomial[1]):
        return logarithm(field, monomial[0]) + sum(n * g.exponent for g, n in monomial[1])
    if _sign(field, x) < 0:
        return logarithm(field, -x) + field.imaginary_unit() * field.pi()
    return _value_of_function(field, x, None)


def _log_of_rational(field: Constants, x: Rational) -> Element:
    """Return a combination of the known logarithms or else a new one, so that they stay independent."""
    known = [g for g in field.generators if g.kind == "log"]
    numbers = [*map(argument_of, known), x]
    primes = {p for number in numbers for p in number.support()}
    rows = matrix(QQ, [[number.valuation(p) for p in primes] for number in numbers])
    for *counts, last in rows.left_kernel().basis():
        return sum(-count / last * field.generator_power(g, 1) for g, count in zip(known, counts))
    return field.opaque(SR(x).log(), lambda balls: balls(x).log(), "log", ("log", x), real=True)


def argument_of(generator: Generator) -> Rational:
    """Return the rational number whose logarithm a generator of the kind ``'log'`` is."""
    return cast(tuple, generator.key)[1]


def is_cheap_root(field: Constants, x: Element, order: int) -> bool:
    """Tell whether a root of ``x`` is to be taken algebraically."""
    if order == 2 or field.plan.exact:
        return True
    number = field.as_number(x)
    if number is None or order > _CHEAP_DEGREE:
        return order <= _CHEAP_DEGREE
    if order * field.numbers.field.degree() <= _CHEAP_DEGREE:
        return True
    return field.numbers.find(field.numbers.value(number) ** QQ((1, order))) is not None


def power(field: Constants, x: Element, exponent: Rational) -> Element:
    """Return the principal value of a rational power."""
    if exponent in ZZ and (abs(exponent) <= _CHEAP_DEGREE or not field.positions([x])):
        return _integer_power(field, x, ZZ(exponent))
    monomial, order = _positive_monomial(field, x), exponent.denominator()
    # Whatever its sign, the root of one parameter splits off; that of a product of them does not.
    if monomial and monomial[1] and [n for g, n in monomial[1] if g.kind == "parameter"] in ([], [1]):
        return power(field, monomial[0], exponent) * prod(
            _power_of_generator(field, g, count * exponent) for g, count in monomial[1]
        )
    if order == 1:
        return _integer_power(field, x, ZZ(exponent))
    if not x or x == 1:
        return x
    if not is_cheap_root(field, x, order):
        field.is_loose = True
        return field.exp(exponent * logarithm(field, x))
    check_degree(order)
    return _integer_power(field, _root(field, x, order), exponent.numerator())


def _power_of_generator(field: Constants, generator: Generator, exponent: Rational) -> Element:
    if generator.kind == "exp":
        return field.exp(exponent * generator.exponent)
    if exponent.denominator() <= _CHEAP_DEGREE or field.plan.exact:
        return field.generator_power(generator, exponent)
    field.is_loose = True
    return field.exp(exponent * logarithm(field, field.generator_power(generator, 1)))


def _root(field: Constants, x: Element, order: int) -> Element:
    number, exponent = field.as_number(x), QQ((1, order))
    if number is not None:
        return field.algebraic(field.numbers.value(number) ** exponent, field.symbolic(x) ** exponent)
    if _sign(field, x) < 0:
        return power(field, -x, exponent) * power(field, -field.one, exponent)
    root = _value_of_function(field, x, exponent)
    field.add_relation(root**order - x)
    return root


def _integer_power(field: Constants, x: Element, n: Element) -> Element:
    check_limit("exponent", abs(n), "the exponent")
    check_power_size(field, x, abs(n))
    return x**n


def check_power_size(field: Constants, x: Element, n: int) -> None:
    """Refuse a power that would be too large."""
    rational = field.as_rational(x)
    if rational is not None:
        size = n * (rational.height().nbits() - 1) // 8
    else:
        parts = [] if field.ring is None else [x.numerator(), x.denominator()]
        terms = max([len(part.coefficients()) for part in parts], default=1)
        degree = max([part.degree() for part in parts], default=0)
        check_limit("exponent", n * degree, "the degree in the parameters")
        count = min(binomial(n + terms - 1, terms - 1), (n * degree + 1) ** len(field.positions([x])))
        size = count * n * len(str(x))
    check_limit("size", size, "the estimated size in bytes")
