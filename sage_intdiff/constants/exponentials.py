r"""
Exponentials in a field of constants

An exponential is a product of powers of earlier ones if those powers are low, and else a new generator. As a
power of `e^{1/1000}`, `e^{0.333}` would give quotients with hundreds of terms once common factors are cancelled.
The relation that is left out is known to the zero test, which collects the terms of equal exponent.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

from sage.all import QQ, SR, ZZ, QQbar, diagonal_matrix, euler_phi, lcm, matrix, pi, prod, vector
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.rational import Rational
from sage.structure.element import Element, Matrix, Vector

from .algebraic import check_degree
from .generators import Generator, Restart, text_key
from .powers import argument_of, is_cheap_root

if TYPE_CHECKING:
    from .field import Constants

# The highest degree of a monomial that stands for an exponential.
_LOW_DEGREE = 8
# A generator is replaced by a root of it of at most this order.
_LOW_ROOT = 6
# Roots of unity are algebraic numbers while their field has at most this degree.
_CHEAP_CYCLOTOMIC = 8
# In the search for a short relation, powers of generators weigh this much more than those of numbers.
_WEIGHT = 1000


class _Known(NamedTuple):
    """An exponent whose exponential is at hand: that of a generator, a rational number, or a root of unity."""

    generator: Generator
    #: The exponent is this multiple of the generator's exponent, of its logarithm, or of `i\\pi`.
    multiple: Rational
    exponent: Element


class Exponentials:
    """The exponential function of one field."""

    def __init__(self, field: Constants) -> None:
        self._field = field
        self._values: list[tuple[Element, Element]] = []

    def value(self, x: Element, extend: bool) -> Element | None:
        """Return ``exp(x)``. Without ``extend``, return ``None`` rather than enlarge the field."""
        for exponent, value in self._values:
            if exponent == x:
                return value
        pieces = self._pieces(x)
        try:
            if len(pieces) > 1:
                parts = [self.value(piece, extend) for piece in pieces]
                value = None if any(part is None for part in parts) else prod(parts)
            elif self._unit(x) < 0:
                value = self.value(-x, extend)
                value = value and 1 / value
            else:
                value = self._of_piece(x, extend)
        except Restart:
            if extend:
                raise
            return None
        if value is not None:
            self._values.append((x, value))
        return value

    def _pieces(self, x: Element) -> list[Element]:
        """Split ``x`` into real and imaginary summands, as finely as is natural."""
        field = self._field
        if field.ring is None:
            return field.numbers.terms(x)
        top, bottom = x.numerator(), x.denominator()
        turning = any(field.generators[k].imaginary for k in field.positions([x]))
        if len(bottom.coefficients()) == 1 and not turning:
            scale = bottom.lc()
            below = field.parent(bottom / scale)
            return [term * m / below for c, m in top for term in field.numbers.terms(c / scale)]
        other = field.mirrored(x)
        return [part for part in ((x + other) / 2, (x - other) / 2) if part]

    def _unit(self, x: Element) -> Rational:
        """Return the rational factor of a piece."""
        number = x if self._field.ring is None else x.numerator().lc() / x.denominator().lc()
        return next(c for c in self._field.numbers.coordinates(number) if c)

    def _known(self) -> list[_Known]:
        field, known = self._field, []
        for g in list(field.generators):
            if g.kind == "exp":
                known.append(_Known(g, g.unit, g.unit * g.exponent))
            elif g.kind == "log":
                known.append(_Known(g, QQ(1), field.generator_power(g, 1)))
            elif g.kind == "pi" and field.numbers.i is not None:
                angle = QQ(2) / field.numbers.roots_of_unity
                known.append(_Known(g, angle, angle * field.numbers.i * field.pi()))
        return known

    def _coordinates(self, elements: Sequence[Element]) -> Matrix:
        """Return rational rows with the same linear relations as some constants."""
        field = self._field
        common = field.common_denominator(elements)
        tables = [field.tidy(y * common).numerator().dict() for y in elements]
        monomials, zero = list({m for table in tables for m in table}), field.numbers.field.zero()
        rows = [[c for m in monomials for c in field.numbers.coordinates(t.get(m, zero))] for t in tables]
        return matrix(QQ, rows)

    def _relations(self, known: Sequence[_Known], others: Sequence[Element] = ()) -> list[Vector]:
        """Return a reduced basis of the integer relations between known exponents and others."""
        rows = self._coordinates([*(k.exponent for k in known), *others])
        kernel = (rows * rows.denominator()).change_ring(ZZ).left_kernel().basis_matrix()
        if kernel.nrows() <= 1:
            return kernel.rows()
        weights = [_WEIGHT if k.generator.kind == "exp" else 1 for k in known] + [_WEIGHT] * len(others)
        return [
            vector(ZZ, [c // w for c, w in zip(row, weights)])
            for row in (kernel * diagonal_matrix(weights)).LLL()
        ]

    def _of_piece(self, x: Element, extend: bool) -> Element | None:
        known = self._known()
        relations = [r for r in self._relations(known, [x]) if r[-1]] if known else []
        # Each way to write x as a combination of the known exponents, with integers first.
        ways = [[(k, -c / r[-1]) for k, c in zip(known, r) if c] for r in relations]
        ways.sort(key=lambda way: (lcm([c.denominator() for _, c in way]), _degree(way)))
        for way in ways:
            if self._field.plan.exact or _degree(way) <= _LOW_DEGREE and self._is_cheap(way):
                return prod(self._of_multiple(k.generator, c * k.multiple) for k, c in way)
        return self._new_generator(x, bool(relations)) if extend else None

    def _is_cheap(self, way: Sequence[tuple[_Known, Rational]]) -> bool:
        """Tell whether a combination needs no roots, or only one of low order."""
        if all(c in ZZ for _, c in way):
            return True
        if len(way) > 1:
            return False
        [((generator, multiple, _), c)] = way
        if generator.kind == "exp":
            return cast(tuple, generator.key)[-1] / generator.unit * c.denominator() <= _LOW_ROOT
        if generator.kind == "log":
            return is_cheap_root(self._field, self._field.parent(argument_of(generator)), c.denominator())
        order = lcm((c * multiple / 2).denominator(), 4)
        return order <= _CHEAP_CYCLOTOMIC**2 and euler_phi(order) <= _CHEAP_CYCLOTOMIC

    def _new_generator(self, x: Element, dependent: bool) -> Element:
        field, unit = self._field, self._unit(x)
        exponent = x / unit
        shown = field.symbolic(exponent)
        generator = Generator(
            "exp",
            shown,
            unit,
            lambda balls: field.ball(exponent, balls),
            exponent,
            imaginary=field.mirrored(x) != x,
            key=("exp", text_key(shown), unit),
            is_real=not field.has_complex_generators(x),
        )
        position = field.position_of(generator)
        if dependent:
            field.is_loose = True
            field.dependent.add(position)
        return field.generator_power(generator, unit)

    def _of_multiple(self, generator: Generator, multiple: Rational) -> Element:
        field = self._field
        if generator.kind == "exp":
            return field.generator_power(generator, multiple)
        if generator.kind == "log":
            return field.power(argument_of(generator), multiple)
        turn = multiple / 2
        order = turn.denominator()
        check_degree(order // 16)
        check_degree(euler_phi(order))
        if order > 2 and 120 % order:
            # These print better than the numbers that they are.
            root, angle = QQbar.zeta(order), 2 * SR(pi) / order
            field.algebraic(QQbar(root.real()), angle.cos())
            field.algebraic(QQbar(root.imag()), angle.sin())
        return field.algebraic(QQbar.zeta(order) ** (turn.numerator() % order))

    def collected(self, polynomials: Sequence[MPolynomial]) -> list[MPolynomial]:
        """Rewrite polynomials in the generators, with one monomial for all those of the same exponent."""
        field = self._field
        places = {k: g.unit * g.exponent for k, g in enumerate(field.generators) if g.kind == "exp"}
        if not places:
            return list(polynomials)
        rows = self._coordinates(list(places.values()))
        chosen: dict[tuple[Rational, ...], Sequence[int]] = {}
        results = []
        for polynomial in polynomials:
            terms: dict[Sequence[int], Element] = {}
            for counts, c in polynomial.dict().items():
                exponent = vector(QQ, [counts[k] for k in places]) * rows
                others = [n for k, n in enumerate(counts) if k not in places]
                monomial = chosen.setdefault((*exponent, *others), counts)
                terms[monomial] = terms.get(monomial, 0) + c
            results.append(field.ring({monomial: c for monomial, c in terms.items() if c}))
        return results

    def lowest_relation(self, positions: Sequence[int]) -> int | None:
        """Return about the least degree of a relation between some exponentials, or ``None`` if there is none."""
        field = self._field
        wanted = {field.generators[k].name() for k in positions}
        known = [k for k in self._known() if k.generator.kind != "exp" or k.generator.name() in wanted]
        relations = self._relations(known) if known else []
        return min((_degree(list(zip(known, r))) for r in relations), default=None)


def _degree(way: Sequence[tuple[_Known, Rational]]) -> int:
    """Return the degree of the monomial in the generators, or in their roots, that a combination stands for."""
    return sum(abs(c.numerator()) for k, c in way if k.generator.kind == "exp")
