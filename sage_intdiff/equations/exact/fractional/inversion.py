r"""
From Laplace transforms back to functions

If the denominator is a polynomial in `w = p^a`, partial fractions in `w` leave terms `p^g/(w - r)^k`. For `k = 1`
that is the image of `x^{a - g - 1} E_{a, a - g}(r x^a)`, and derivatives in `r` give the others.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from sage.all import QQ, SR, ZZ, ComplexBallField, ComplexField, I, erf, erfc, erfi, exp, gamma, gcd, pi, prod
from sage.functions.error import fresnel_cos, fresnel_sin
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element, Expression

from ....constants.field import Scalar
from ....elementary.expressions import distinct, kind, looks_negative, same
from ....elementary.expressions import parts as subexpressions
from ....errors import UnsupportedError
from ....exponential.blocks import factors_of
from ....notation.roots import part_at_root, root_of
from ..kinks import factors
from ..points import position
from .functions import Re, mittag_leffler
from .images import Image, Transforms

_HALF = QQ((1, 2))
# Past this many roots nobody reads the formula.
_MOST_ROOTS = 12
_LARGEST_DEGREE = 200
_SLACK = 1e-9


class _Root(NamedTuple):
    """A root, and what evaluates polynomials at it. If it is ``paired`` it stands for its conjugate too."""

    parts: Callable[[Polynomial], tuple[Expression, Expression]]
    paired: bool


def _square_root(x: Expression) -> Expression:
    """Return some square root, with the squares taken out."""
    found = factors(x) if x.variables() else [(x, SR(1))]
    halves = [(factor, QQ(count) // 2 if count.is_integer() else 0) for factor, count in found]
    outside = SR(prod(factor ** QQ(half).floor() for factor, half in halves))
    return outside * SR(prod(f ** (n - 2 * QQ(k).floor()) for (f, n), (_, k) in zip(found, halves))).sqrt()


class Inverter:
    """Finds the functions of ``x`` whose images are given. If the problem is ``real`` so are they."""

    def __init__(self, maker: Transforms, x: Expression, real: bool) -> None:
        self._maker, self._field, self._x, self._real = maker, maker.field, x, real

    def function(self, image: Image, divisor: Image) -> Expression:
        """Return the function whose image is a quotient that vanishes at infinity."""
        if not image:
            return SR(0)
        maker, field = self._maker, self._field
        step, shift, P = self._as_polynomial(divisor)
        numerator, Q = image.above() * maker.power(-shift), image.below
        self._powers, self._terms = maker.zero, []
        if P.degree() == 0:
            self._add(numerator.scaled(1 / P[0]), Q, field.one)
        elif Q.degree() == 0:
            self._add(numerator, P, step)
        else:
            self._add_mixed(numerator, P, step, Q)
        for exponent, c in self._powers.terms.items():
            order = field.symbolic(-exponent.value)
            self._terms.append(self._over_gamma(c, order) * self._x ** (order - 1))
        whole = SR(0).add(*self._terms)
        for call in distinct(y for y in subexpressions(whole) if kind(y) == "erfc"):
            if (
                whole.has(call)
                and whole.has(other := erfc(-call.operands()[0]))
                and looks_negative(call.operands()[0])
            ):
                whole = whole.subs({call: 2 - other}).expand()
        return whole

    def _over_gamma(self, c: Element, order: Expression) -> Expression:
        if order.is_integer() and order <= 0:
            return SR(0)
        return self._field.symbolic(c / self._maker.constant(gamma(order)))

    def _as_polynomial(self, divisor: Image) -> tuple[Element, Element, Polynomial]:
        """Write a sum of powers as ``p^shift * P(p^step)``, with the largest step."""
        field = self._field
        lowest = min(divisor.terms, key=self._position)
        gaps = {exponent.value - lowest.value: c for exponent, c in divisor.terms.items()}
        unit = next((gap for gap in gaps if gap), field.one)
        ratios = [field.as_rational(gap / unit) for gap in gaps]
        if None in ratios:
            raise UnsupportedError("a closed form needs orders that are multiples of one number")
        scale = gcd(ratios) or QQ(1)
        if max(ratios) / scale > _MOST_ROOTS:
            raise UnsupportedError(f"a closed form would need more than {_MOST_ROOTS} roots")
        self._maker.sign(unit)
        P = field.polynomials({ZZ(ratio / scale): c for ratio, c in zip(ratios, gaps.values())})
        return unit * scale, lowest.value, P

    def _position(self, exponent: Scalar) -> float:
        return position(self._field.symbolic(exponent.value))

    def _classes(self, numerator: Image, step: Element) -> Iterator[tuple[Element, dict[int, Element]]]:
        """Yield sums ``p^offset * N(p^step)`` of which the numerator is the total, as offsets and terms of N."""
        rest = sorted(numerator.terms, key=self._position)
        while rest:
            offset = rest[0].value
            counts = {e: self._field.as_rational((e.value - offset) / step) for e in rest}
            same = {e: int(n) for e, n in counts.items() if n is not None and n in ZZ}
            if max(same.values()) > _LARGEST_DEGREE:
                raise UnsupportedError("the closed form would have too many terms")
            yield offset, {n: numerator.terms[e] for e, n in same.items()}
            rest = [e for e in rest if e not in same]

    def _from_polynomial(self, N: Polynomial, offset: Element, step: Element) -> Image:
        return Image(self._maker, [(self._field.scalar(offset + k * step), c) for k, c in N.dict().items()])

    def _add_mixed(self, numerator: Image, P: Polynomial, step: Element, Q: Polynomial) -> None:
        """Part ``P(p^step)`` from ``Q(p)``. Factors of ``Q`` that share a root with it go over to it."""
        field, z = self._field, self._maker.p
        ratio = field.as_rational(step)
        if ratio is None or ratio.height() * (P.degree() + Q.degree()) > _LARGEST_DEGREE:
            raise UnsupportedError(
                "exponentials need rational orders with small denominators for a closed form"
            )
        m, q = ratio.numerator(), ratio.denominator()
        counts = factors_of(field, [Q]).items()
        shared = prod((f**n for f, n in counts if f(z**q).gcd(P(z**m)).degree()), z**0)
        first, second, unit = P(z**m) * shared(z**q), (Q // shared)(z**q), field.one / q
        common, _, inverse = first.xgcd(second)
        for offset, terms in self._classes(numerator, unit):
            # With a low offset both parts are bounded at 0, so no singular terms have to cancel.
            lowered = max(0, math.ceil((position(field.symbolic(offset)) + 1) * q - 1 - _SLACK))
            offset, N = offset - lowered * unit, field.polynomials(terms).shift(lowered)
            A = N * inverse / common[0] % first
            part = self._from_polynomial(A, offset, unit)
            self._add(part, *((first, unit) if shared.degree() else (P, step)))
            self._add(self._from_polynomial((N - A * second) // first, offset, unit), Q // shared, field.one)

    def _offset(self, offset: Element, step: Element, top: int) -> int:
        """Return by how many steps to lower an offset, for the function that reads best."""
        field = self._field
        a, g = field.as_rational(step), field.as_rational(offset)
        if g is not None and (a == 1 or a == _HALF and 2 * g in ZZ):
            return int(g.ceil() if a == 1 else 2 * g + 1)
        # No term is to be more singular at 0 than the sum.
        a, g = (position(field.symbolic(y)) for y in (step, offset))
        return max(0, int(-((max(-1, g + top * a) + a - g + _SLACK) // a)))

    def _add(self, numerator: Image, P: Polynomial, step: Element) -> None:
        """Add the function of ``numerator/P(p^step)``."""
        field, w = self._field, self._maker.p
        if P.degree() == 0:
            self._powers += numerator.scaled(1 / P[0])
            return
        for offset, terms in self._classes(numerator, step):
            N = field.polynomials(terms)
            common = N.gcd(P)
            N, below = N // common, P // common
            lowered = self._offset(offset, step, N.degree() - below.degree()) if below.degree() else 0
            if abs(lowered) > _LARGEST_DEGREE:
                raise UnsupportedError("the closed form would have too many terms")
            offset, N, pole = offset - lowered * step, N.shift(max(lowered, 0)), max(-lowered, 0)
            whole = below.shift(pole)
            self._powers += self._from_polynomial(N // whole, offset, step)
            for k, c in enumerate(_principal_part(N, whole, w, pole), 1):
                self._powers += self._maker.power(offset - k * step, c[0])
            for factor, count in self._real_factors(below):
                weights = _principal_part(N, whole, factor, count)
                for root in self._roots(factor):
                    self._terms += [
                        self._term(factor, root, c, k, field.symbolic(step), field.symbolic(offset))
                        for k, c in enumerate(weights)
                        if c
                    ]

    def _real_factors(self, P: Polynomial) -> list[tuple[Polynomial, int]]:
        """Return the factors of a polynomial with their multiplicities, conjugate ones together."""
        counts, found = list(factors_of(self._field, [P]).items()) if P.degree() else [], []
        while counts:
            factor, count = counts.pop()
            other = factor.parent()([self._field.conjugate(c) for c in factor])
            if self._real and (other, count) in counts:
                counts.remove((other, count))
                factor *= other
            found.append((factor, count))
        return found

    def _roots(self, f: Polynomial) -> list[_Root]:
        field = self._field
        if f.degree() == 1:
            return [_Root(lambda c: (field.symbolic(c(-f[0])), SR(0)), False)]
        real = self._real and all(field.conjugate(c) == c for c in f)
        if f.degree() == 2:
            middle = -f[1] / 2
            square = middle**2 - f[0]
            field.require_nonzero(square)

            def parts(c: Polynomial, gap: Expression, paired: bool) -> tuple[Expression, Expression]:
                even, odd = field.symbolic(c(middle)), field.symbolic(c[1]) * gap
                return (even, odd) if paired else (even + odd, SR(0))

            gap = _square_root(field.symbolic(-square))
            if real and (
                gap.is_rational_expression() and not gap.has(I)
                if gap.variables()
                else field.is_negative(square)
            ):
                return [_Root(partial(parts, gap=gap, paired=True), True)]
            gap = _square_root(field.symbolic(square))
            return [_Root(partial(parts, gap=k * gap, paired=False), False) for k in (1, -1)]
        if f.degree() > _MOST_ROOTS:
            raise UnsupportedError(f"a closed form would need more than {_MOST_ROOTS} roots")
        coefficients = [field.symbolic(c) for c in f]
        if real and not field.parameters(f.list()):
            return self._isolated_roots(f, coefficients)
        return [_Root(partial(self._at, root=root_of(k, *coefficients)), False) for k in range(f.degree())]

    def _at(self, c: Polynomial, root: Expression) -> tuple[Expression, Expression]:
        return SR(sum(self._field.symbolic(x) * root**k for k, x in c.dict().items())), SR(0)

    def _isolated_roots(self, f: Polynomial, coefficients: list[Expression]) -> list[_Root]:
        """Return the real roots of a real polynomial, and those in the upper half plane."""
        field, balls = self._field, ComplexBallField(256)
        found = balls["z"]([field.ball(c, balls) for c in f]).roots(multiplicities=False)

        def parts(c: Polynomial, near: Element, paired: bool) -> tuple[Expression, Expression]:
            if field.parameters(c.list()):
                terms = [
                    (field.symbolic(x), parts(c.parent().gen() ** k, near, paired))
                    for k, x in c.dict().items()
                ]
                return SR(sum(x * y[0] for x, y in terms)), SR(sum(x * y[1] for x, y in terms))
            weight = [field.symbolic(x) for x in c]
            if len(weight) == 1:
                return weight[0], SR(0)
            at = partial(part_at_root, near=near, polynomial=coefficients, weight=weight)
            return at(False), at(True) if paired else SR(0)

        upper = [(ComplexField(128)(z.mid()), z.imag() > 0) for z in found if not z.imag() < 0]
        return [_Root(partial(parts, near=near, paired=paired), paired) for near, paired in upper]

    def _term(
        self, f: Polynomial, root: _Root, weight: Polynomial, k: int, a: Expression, g: Expression
    ) -> Expression:
        """Return the function of ``weight(r) * p^g/(p^a - r)^(k + 1)``, with its conjugate if it is paired."""
        x, r = self._x, SR.symbol()
        scale = QQ((1 + root.paired, ZZ(k).factorial()))
        (real, imag), (first, second) = root.parts(weight.parent().gen()), root.parts(scale * weight)
        if (
            root.paired
            and a == 1
            and (g.is_trivial_zero() or g == -_HALF and not k and real.is_trivial_zero())
        ):
            even, odd = x**k * (imag * x).cos(), x**k * (imag * x).sin()
            if not g.is_trivial_zero():
                C, S = (h((2 * imag / pi).sqrt() * x.sqrt()) for h in (fresnel_cos, fresnel_sin))
                first, second = (y * (2 / imag).sqrt() for y in (first, second))
                even, odd = even * C + odd * S, odd * C - even * S
            return (first * even - second * odd) * exp(real * x)
        falling = (
            not root.paired
            and same(a, SR(1))
            and (position(real) < 0 if f.degree() < 3 else looks_negative(real))
        )
        value = _basic(a, g, r, x, falling and not root.paired).diff(r, k)
        if value.has(exp(r**2 * x)):
            squares = root.parts(weight.parent().gen() ** 2 % f)
            value = (value * exp(-(r**2) * x)).expand() * exp((squares[0] + I * squares[1]) * x)
        value = (first + I * second) * value.subs({r: real + I * imag})
        return Re(value) if root.paired else value


def _basic(a: Expression, g: Expression, r: Expression, x: Expression, falling: bool) -> Expression:
    """Return the function of ``p^g/(p^a - r)``. It reads best for negative ``r`` if ``falling`` is true."""
    orders = tuple(QQ(y) if y.is_numeric() else None for y in (a, g))
    if orders == (1, 0):
        return exp(r * x)
    if orders == (_HALF, -_HALF):
        return exp(r**2 * x) * erfc(-r * x.sqrt())
    if orders == (1, -_HALF):
        root = (-r if falling else r).sqrt()
        return exp(r * x) * (erfi if falling else erf)(root * x.sqrt()) / root
    return x ** (a - g - 1) * mittag_leffler(a, a - g, r * x**a)


def _principal_part(N: Polynomial, P: Polynomial, f: Polynomial, count: int) -> list[Polynomial]:
    """Return the coefficients of ``1/(w - r)``, ``1/(w - r)^2``, ... in ``N/P``, as polynomials in a root of f."""
    if not count:
        return []

    def taylor(p: Polynomial, start: int) -> list[Polynomial]:
        return [p.derivative(k) / ZZ(k).factorial() % f for k in range(start, start + count)]

    above, below = taylor(N, 0), taylor(P, count)
    common, inverse, _ = below[0].xgcd(f)
    series: list[Polynomial] = []
    for k in range(count):
        rest = above[k] - sum(below[k - j] * series[j] for j in range(k))
        series.append(rest * inverse / common[0] % f)
    return series[::-1]
