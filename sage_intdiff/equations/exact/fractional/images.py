r"""
Laplace transforms of powers times exponentials

An :class:`Image` is a sum of powers of `p` with any real exponents, over a polynomial in `p`.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable
from functools import reduce

from sage.all import QQ, erf, erfc, erfi, gamma, pi, sin
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element, Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from ....constants.field import Scalar
from ....elementary.balls import enclosure
from ....elementary.expressions import contains, has_imaginary_unit, is_integer, kind
from ....errors import UnsupportedError
from ....exponential.translation import Translator
from ....notation.symbolic import from_symbolic
from ..monomials import Monomial, monomials
from ..points import real_sign

_LONGEST_EXPANSION = 400
#: Values of these functions come in where a piece has been solved for.
_OWN = ("mittag_leffler", "Re", "erfc", "erfi", "fresnel_sin", "fresnel_cos")


class Transforms:
    """Makes images over the field of a translator."""

    def __init__(self, translator: Translator) -> None:
        self.field, self._translator = translator.field, translator
        self.p = self.field.polynomials.gen()
        self.zero, self.one = Image(self, []), self.power(self.field.parent(0))
        self._gammas: list[Expression] = []

    def power(self, exponent: Element, coefficient: Element = 1) -> Image:
        """Return a multiple of a power of `p`."""
        return Image(self, [(self.field.scalar(self.field.parent(exponent)), self.field.parent(coefficient))])

    def polynomial(self, polynomial: Polynomial) -> Image:
        """Return a polynomial in `p`."""
        return Image(
            self, [(self.field.scalar(self.field.parent(k)), c) for k, c in polynomial.dict().items()]
        )

    def constant(self, value: Expression) -> Element:
        """Return a constant in the field, where values of the gamma function obey its functional equations."""
        head, parts = value.operator(), value.operands()
        if not contains(value, "gamma", *_OWN):
            return self._translator.constant(from_symbolic(value))
        if head in (add_vararg, mul_vararg):
            return reduce(operator.add if head is add_vararg else operator.mul, map(self.constant, parts))
        if head is operator.pow and parts[1].is_numeric():
            return self.field.power(self.constant(parts[0]), QQ(parts[1]))
        if kind(value) == "gamma":
            return self._gamma(parts[0].expand())
        if value.variables() or has_imaginary_unit(value) and kind(value) != "Re":
            raise UnsupportedError(f"this constant is not supported: {value}")
        return self.field.opaque(value, lambda balls: balls(enclosure(value, balls.precision())))

    def _gamma(self, x: Expression) -> Element:
        for known in self._gammas:
            if (x - known).is_numeric() and (steps := QQ(x - known)).is_integer() and steps:
                if abs(steps) > _LONGEST_EXPANSION:
                    break
                if steps > 0:
                    return self.constant(x - 1) * self._gamma(x - 1)
                return self._gamma(x + 1) / self.constant(x)
            if is_integer(x + known) and (not x.is_numeric() or QQ(x).denominator() in (3, 4, 6)):
                return self.constant(pi / sin(pi * x)) / self._gamma(1 - x)
        self._gammas.append(x)
        inner = self.constant(x)
        return self.field.opaque(gamma(x), lambda balls: self.field.ball(inner, balls).gamma())

    def sign(self, x: Element, prefer: int = 1) -> int:
        """Return the sign of a constant, which is ``prefer`` if it is open."""
        rational = self.field.as_rational(x)
        return real_sign(self.field.symbolic(x), prefer) if rational is None else int(rational.sign())

    def of(self, function: Expression, x: Expression, finite_part: bool = False) -> Image | None:
        """Return the image of a function of ``x``, or ``None`` if it has none of this form."""
        found = monomials(function, x)
        for power in (term.power for term in found if term.is_plain()):
            if real_sign(power + 1) <= 0 and (is_integer(power) or not finite_part):
                raise UnsupportedError(f"the power {power} of the variable is not integrable at the start")
        images = [self._of_monomial(term, x) for term in found]
        return None if None in images else sum(filter(None, images), self.zero)

    def _of_monomial(self, term: Monomial, x: Expression) -> Image | None:
        power, rate = term.power, self.constant(term.rate)
        natural = power.is_numeric() and power.is_integer() and power >= 0
        if term.is_plain() and not rate:
            return self.power(self.constant(-power - 1), self.constant(term.coefficient * gamma(power + 1)))
        image = self._of_exponential(rate, term.rest, x) if natural else None
        if image is None:
            return None
        for _ in range(int(power)):
            image = image.derivative().scaled(-self.field.one)
        return image.scaled(self.constant(term.coefficient))

    def _of_exponential(self, rate: Element, rest: Expression, x: Expression) -> Image | None:
        """Return the image of ``exp(rate*x)`` times 1, or times an error function of ``sqrt(rate*x)``."""
        plain = Image(self, self.one.terms.items(), self.p - rate)
        if (rest - 1).is_trivial_zero():
            return plain
        head = rest.operator()
        inner = monomials(rest.operands()[0], x) if head in (erf, erfc, erfi) else []
        if len(inner) != 1 or not (inner[0].shape(x) - x.sqrt()).is_trivial_zero():
            return None
        scale = self.constant(inner[0].coefficient)
        if not self.field.is_zero(scale**2 - (-rate if head is erfi else rate)):
            return None
        image = plain * self.power(QQ((-1, 2)), scale)
        return plain - image if head is erfc else image


class Image:
    """The sum of the ``terms``, which are coefficients by exponent, over the monic polynomial ``below``."""

    def __init__(
        self, maker: Transforms, terms: Iterable[tuple[Scalar, Element]], below: Polynomial | None = None
    ) -> None:
        self.maker, field = maker, maker.field
        total: dict[Scalar, Element] = {}
        for exponent, c in terms:
            total[exponent] = total[exponent] + c if exponent in total else c
        self.terms = {exponent: field.tidy(c) for exponent, c in total.items() if not field.is_zero(c)}
        self.below = below if below is not None and self.terms else field.polynomials.one()

    def __bool__(self) -> bool:
        return bool(self.terms)

    def above(self) -> Image:
        """Return the numerator."""
        return Image(self.maker, self.terms.items())

    def over(self, below: Polynomial) -> Image:
        """Return the numerator that goes with a multiple of the denominator."""
        return self.above() * self.maker.polynomial(below // self.below)

    def __add__(self, other: Image) -> Image:
        if self.below == other.below:
            return Image(self.maker, [*self.terms.items(), *other.terms.items()], self.below)
        below = common_denominator([self, other])
        return Image(self.maker, [*self.over(below).terms.items(), *other.over(below).terms.items()], below)

    def __neg__(self) -> Image:
        return self.scaled(-self.maker.field.one)

    def __sub__(self, other: Image) -> Image:
        return self + -other

    def scaled(self, c: Element) -> Image:
        """Multiply by a constant."""
        return Image(self.maker, [(exponent, c * d) for exponent, d in self.terms.items()], self.below)

    def __mul__(self, other: Image) -> Image:
        terms = [(a + b, c * d) for a, c in self.terms.items() for b, d in other.terms.items()]
        return Image(self.maker, terms, self.below * other.below)

    def derivative(self) -> Image:
        """Differentiate in `p`."""
        maker, down = self.maker, self.maker.field.scalar(-self.maker.field.one)
        slope = Image(maker, [(exponent + down, exponent.value * c) for exponent, c in self.terms.items()])
        common = self.below.gcd(self.below.derivative())
        simple = self.below // common
        top = slope * maker.polynomial(simple) - self.above() * maker.polynomial(
            self.below.derivative() // common
        )
        return Image(maker, top.terms.items(), self.below * simple)

    def leading(self) -> Scalar:
        """Return the largest exponent of the numerator."""
        return reduce(lambda a, b: a if self.maker.sign(a.value - b.value) > 0 else b, self.terms)

    def growing_part(self, divisor: Image) -> Image:
        """Divide by a sum of powers, and return the terms of the expansion at infinity that do not vanish."""
        maker, rest = self.maker, self.above()
        divisor = divisor * maker.polynomial(self.below)
        top, quotient = divisor.leading(), maker.zero
        for _ in range(_LONGEST_EXPANSION):
            large = [(e, c) for e, c in rest.terms.items() if maker.sign(e.value - top.value, -1) >= 0]
            if not large:
                return quotient
            step = Image(maker, [(e + -top, c / divisor.terms[top]) for e, c in large])
            quotient, rest = quotient + step, Image(maker, large) + -(step * divisor)
        raise UnsupportedError("the orders of the equations lie too close together for a closed form")


def common_denominator(images: Iterable[Image]) -> Polynomial:
    """Return the least common multiple of the denominators of some images."""
    return reduce(lambda a, b: a * (b // a.gcd(b)), [image.below for image in images]).monic()
