r"""
Exponentials whose rates lie outside the field of constants

A block is a monic polynomial `q` with no root in the field, up to a shift of its roots. Its functions are
the solutions `\phi_j` of `q(D) \phi = 0` with `\phi_j^{(i)}(0) = \delta_{ij}`. They span the exponentials of
the roots, so the solver never needs a splitting field.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from sage.all import QQ, SR, ComplexBallField, ComplexField, I, PolynomialRing, gcd, matrix, vector

from ..constants.algebraic import real_root
from ..constants.field import Constants, Scalar
from ..constants.roots import roots_of, signed_square
from ..errors import UndecidedError
from ..notation.roots import part_at_root, root_of

_PRECISIONS = (128, 1024, 8192)
# Quadratic roots are adjoined while the number field has at most this degree.
_SPLITTING_DEGREE = 8


class _Root(NamedTuple):
    near: Any
    is_real: bool
    is_imaginary: bool


class Block:
    """The functions of one polynomial over the field. Equal polynomials share one block."""

    def __init__(self, field: Constants, polynomial: Any) -> None:
        self.field, self.polynomial = field, polynomial
        self.degree = int(polynomial.degree())
        # Row j holds the derivative of function j.
        self._derivatives = matrix(field.parent, self.degree)
        for j in range(self.degree):
            self._derivatives[j, self.degree - 1] = -polynomial[j]
            if j:
                self._derivatives[j, j - 1] = 1
        self._inverses: dict[Scalar, Any] = {}
        self._values: dict[Scalar, list[Any]] = {}

    def derivative(self, mode: int) -> list[tuple[int, Any]]:
        """Return the derivative of one function, as (mode, coefficient) pairs."""
        return list(self._derivatives[mode].dict().items())

    def divide(self, modes: dict[int, Any], rate: Scalar) -> dict[int, Any]:
        """Apply the inverse of ``D + rate`` to a combination of the functions."""
        if rate not in self._inverses:
            self.field.require_nonzero(self.polynomial(-rate.value))
            self._inverses[rate] = (self._derivatives + rate.value).inverse()
        combination = vector(self.field.parent, [modes.get(j, 0) for j in range(self.degree)])
        return dict((combination * self._inverses[rate]).dict())

    def values(self, point: Scalar) -> list[Any]:
        """Return the values of the functions at a point."""
        if point not in self._values:
            self._values[point] = self._new_values(point)
        return self._values[point]

    def _new_values(self, point: Scalar) -> list[Any]:
        field = self.field
        if self.degree == 2:
            # Angles with pi in them have relations that only the roots bring out.
            kinds = {field.generators[k].kind for k in field.positions([point.value, self.polynomial[0]])}
            wanted = field.plan.split_quadratics or "pi" in kinds
            if wanted and field.numbers.field.degree() <= _SPLITTING_DEGREE:
                root = field.square_root(-self.polynomial[0])
                if root is not None:
                    up, down = field.exp(root * point.value), field.exp(-root * point.value)
                    return [(up + down) / 2, (up - down) / (2 * root)]
            if -point in self._values:
                return [self._values[-point][0], -self._values[-point][1]]
        values = [self._opaque_value(mode, point) for mode in range(self.degree)]
        if self.degree == 2:
            field.add_relation(values[0] ** 2 + self.polynomial[0] * values[1] ** 2 - 1)
        return values

    def _opaque_value(self, mode: int, point: Scalar) -> Any:
        field = self.field
        shown = self.symbolic({mode: field.one}, field.symbolic(point.value))
        return field.opaque(
            shown,
            lambda balls: self.balls(field.ball(point.value, balls))[mode],
            key=(self, mode, point),
            real=self._is_real and field.is_real(point.value),
        )

    def balls(self, x: Any) -> Any:
        """Enclose the values of the functions at the complex ball ``x``."""
        balls = x.parent()
        entries = [x * self.field.ball(c, balls) for c in self._derivatives.list()]
        return matrix(balls, self.degree, entries).exp().column(0)

    def symbolic(self, modes: dict[int, Any], x: Any) -> Any:
        """Return a combination of the functions at the symbolic ``x``."""
        field, q = self.field, self.polynomial
        zero = field.parent.zero()
        if self.degree == 2:
            root, negative = _square_root(field, -q[0])
            even, odd = (
                ((root * x).cos(), (root * x).sin()) if negative else ((root * x).cosh(), (root * x).sinh())
            )
            return field.symbolic(modes.get(0, zero)) * even + field.symbolic(modes.get(1, zero)) / root * odd
        # The exponential of a root z has the weight top(z)/q'(z), by Lagrange's interpolation formula.
        top = sum((c * q.shift(-mode - 1) for mode, c in modes.items()), q.parent().zero())
        if len(q.exponents()) > 2 and field.parameters(q.list()):
            weights = [[_horner(field, p, z) for p in (top, q.derivative())] for z in self._generic_roots()]
            return sum(a / b * (z * x).exp() for z, (a, b) in zip(self._generic_roots(), weights))
        weight = (top * q.derivative().inverse_mod(q)) % q
        if self._radicals is not None:
            return sum(_wave(*root, *_parts(field, weight, *root), x) for root in self._radicals)
        terms = []
        for root in self._isolated_roots:
            real, imag = self._parts_at(root, q.parent().gen())
            count = 2 if self._is_real and not root.is_real else 1
            first, second = (part / count for part in self._parts_at(root, count * weight))
            if self._is_real:
                terms.append(_wave(real, imag, first, second, x))
            else:
                terms.append((first + I * second) * ((real + I * imag) * x).exp())
        return sum(terms)

    @cached_property
    def _is_real(self) -> bool:
        return all(map(self.field.is_real, self.polynomial))

    @cached_property
    def _isolated_roots(self) -> list[_Root]:
        """The roots; of a real polynomial, those in the closed upper half plane."""
        field, q = self.field, self.polynomial
        for precision in _PRECISIONS:
            balls = ComplexBallField(precision)
            try:
                roots = balls["z"]([field.ball(c, balls) for c in q]).roots(multiplicities=False)
            except ValueError:
                continue
            # A root that is its own mirror image, where the roots are symmetric, lies on the mirror.
            images = [[[r for r in roots if r.overlaps(k * z.conjugate())] for k in (1, -1)] for z in roots]
            if all(len(found) <= 1 for pair in images for found in pair):
                even = self._is_real and gcd(q.exponents()) % 2 == 0
                result = [
                    _Root(
                        ComplexField(precision // 2)(z.mid()),
                        self._is_real and up[0] is z,
                        even and left[0] is z,
                    )
                    for z, (up, left) in zip(roots, images)
                ]
                return [z for z in result if not self._is_real or z.is_real or z.near.imag() > 0]
        raise UndecidedError("cannot separate the rates of the solutions from each other")

    def _parts_at(self, root: _Root, weight: Any) -> tuple[Any, Any]:
        """Return the real and imaginary parts of a polynomial at a root, for real coefficients."""
        field = self.field
        if field.parameters(weight.list()) or not all(map(field.is_real, weight)):
            z = weight.parent().gen()
            terms = [(field.symbolic(c), self._parts_at(root, z**k)) for k, c in weight.dict().items()]
            return sum(c * parts[0] for c, parts in terms), sum(c * parts[1] for c, parts in terms)
        polynomial, coefficients = ([field.symbolic(c) for c in p] for p in (self.polynomial, weight))
        parts = []
        for imaginary in (False, True):
            powers = [k for k in weight.exponents() if not root.is_imaginary or k % 2 == imaginary]
            if not powers or imaginary and (root.is_real or powers == [0]):
                parts.append(SR(0))
            elif powers == [0]:
                parts.append(coefficients[0])
            else:
                parts.append(part_at_root(imaginary, root.near, polynomial, coefficients))
        return parts[0], parts[1]

    @cached_property
    def _radicals(self) -> list[tuple[Any, Any]] | None:
        """The parts of the roots in the closed upper half plane, if radicals for them are within reach."""
        field, q = self.field, self.polynomial
        for n in range(self.degree, (3 if self._is_real else 1) * self.degree + 1):
            rest = q.parent().gen() ** n % q
            if rest.degree() == 0:
                return self._roots_of_binomial(n, rest[0])
        if q.exponents() != [0, 2, 4] or not self._is_real:
            return None
        discriminant = q[2] ** 2 - 4 * q[0]
        middle, constant = field.symbolic(q[2]), field.symbolic(q[0])
        if field.is_negative(discriminant):
            real, imag = ((2 * constant.sqrt() + k * middle).sqrt() / 2 for k in (-1, 1))
            return [(real, imag), (-real, imag)]
        roots = []
        for k in (1, -1):
            square = (k * real_root(field.symbolic(discriminant), 2) - middle) / 2
            # The squares have the product q[0] and the sum -q[2].
            negative = k < 0 if field.is_negative(q[0]) else not field.is_negative(q[2])
            roots += (
                [(SR(0), (-square).sqrt())] if negative else [(square.sqrt(), SR(0)), (-square.sqrt(), SR(0))]
            )
        return roots

    def _roots_of_binomial(self, n: int, power: Any) -> list[tuple[Any, Any]]:
        """Return the parts of the roots in the closed upper half plane, all of which have this n-th power."""
        field, balls = self.field, ComplexBallField(512)
        negative = field.is_negative(power)
        size = real_root(field.symbolic(-power if negative else power), n)
        turns = [QQ((k, n)) for k in range(negative, n + 1, 2)]
        if n > self.degree:
            radius = field.ball(-power if negative else power, balls) ** (1 / balls(n))
            rough = balls["z"]([field.ball(c, balls) for c in self.polynomial])
            turns = [turn for turn in turns if rough(radius * balls(turn).exppii()).contains_zero()]
        return [(size * (turn * SR.pi()).cos(), size * (turn * SR.pi()).sin()) for turn in turns]

    def _generic_roots(self) -> list[Any]:
        field, q = self.field, self.polynomial
        if q.exponents() == [0, 2, 4]:
            gap = field.symbolic(q[2] ** 2 - 4 * q[0]).sqrt()
            return [s * ((r * gap - field.symbolic(q[2])) / 2).sqrt() for r in (1, -1) for s in (1, -1)]
        coefficients = [field.symbolic(c) for c in q * field.common_denominator(q.list())]
        return [root_of(k, *coefficients) for k in range(self.degree)]


def block_of(field: Constants, polynomial: Any) -> tuple[Scalar, Block | None]:
    """Split the roots of a monic polynomial into a rate and, if it is not linear, the roots of a block."""
    degree = polynomial.degree()
    mean = -polynomial[degree - 1] / degree
    if degree == 1:
        return field.scalar(mean), None
    centred = polynomial(polynomial.parent().gen() + mean)
    if gcd(centred.exponents()) == 1:
        # The shift brings no radicals within reach.
        mean, centred = field.origin.value, polynomial
    block = next((known for known in field.blocks if known.polynomial == centred), None)
    if block is None:
        block = Block(field, centred)
        field.blocks.append(block)
    return field.scalar(mean), block


def factors_of(field: Constants, polynomials: Sequence[Any]) -> dict[Any, int]:
    """Factor a product into monic polynomials. Conjugate nonlinear ones stay together, for real forms."""
    counts: dict[Any, int] = {}
    for polynomial in polynomials:
        for factor, count in _irreducible_factors(field, polynomial):
            # Equal fractions need not have equal hashes.
            factor = next((known for known in counts if known == factor), factor)
            counts[factor] = counts.get(factor, 0) + count
    if not field.is_free([c for factor in counts for c in factor]):
        # Relations between the constants could give two factors a common root.
        for first, second in combinations(counts, 2):
            field.require_nonzero(first.resultant(second))
    if field.plan.split_rates:
        z = field.polynomials.gen()
        return {z - root: count for factor, count in counts.items() for root in roots_of(field, factor)}
    merged: dict[Any, int] = {}
    while counts:
        factor, count = counts.popitem()
        conjugate = factor.parent()([field.mirrored(c) for c in factor])
        other = next((known for known in counts if known == conjugate), None)
        if factor.degree() > 1 and other is not None and counts[other] == count:
            del counts[other]
            factor *= other
        merged[factor] = count
    return merged


def _irreducible_factors(field: Constants, polynomial: Any) -> list[tuple[Any, int]]:
    """Return the monic irreducible factors of a polynomial over the field, with their multiplicities."""
    ring, polynomial = polynomial.parent(), polynomial.monic()
    numbers = [field.as_number(c) for c in polynomial]
    if all(c is not None for c in numbers):
        factors = PolynomialRing(field.numbers.field, "z")(numbers).factor()
        return [(ring(factor.list()), count) for factor, count in factors]
    flat = PolynomialRing(field.numbers.field, [*field.ring.variable_names(), "z"])
    common = field.common_denominator(polynomial.list()).numerator()
    z = flat.gens()[-1]
    whole: Any = sum(
        flat(c.numerator() * (common // c.denominator())) * z**k for k, c in enumerate(polynomial)
    )
    found = []
    for factor, count in whole.factor():
        if factor.degree(z):
            coefficients = [field.ring(factor.coefficient({z: k})) for k in range(factor.degree(z) + 1)]
            found.append((ring(coefficients).monic(), count))
    return found


def _parts(field: Constants, weight: Any, real: Any, imag: Any) -> tuple[Any, Any]:
    """Return the real and the imaginary part of a polynomial at a point, taking its coefficients for real."""
    powers = [(SR(1), SR(0))]
    for _ in range(weight.degree()):
        a, b = powers[-1]
        powers.append(((a * real - b * imag).expand(), (a * imag + b * real).expand()))
    terms = [(field.symbolic(c), powers[k]) for k, c in weight.dict().items()]
    return SR(sum(c * a for c, (a, _) in terms)), SR(sum(c * b for c, (_, b) in terms))


def _wave(real: Any, imag: Any, first: Any, second: Any, x: Any) -> Any:
    """Return the term of a real root, or the terms of two conjugate ones, whose weight has these parts."""
    if not imag.is_trivial_zero():
        first = (2 * first) * (imag * x).cos() - (2 * second) * (imag * x).sin()
    return first * (real * x).exp()


def _horner(field: Constants, coefficients: Sequence[Any], x: Any) -> Any:
    return sum(field.symbolic(c) * x**k for k, c in enumerate(coefficients))


def _square_root(field: Constants, x: Any) -> tuple[Any, bool]:
    """Return ``(root, negative)``, where the square of the root is ``-x`` if ``negative``, and else ``x``."""
    outside, x, negative = signed_square(field, x)
    if field.as_number(x) is not None:
        return field.symbolic(outside) * real_root(field.symbolic(x), 2), negative
    return field.symbolic(outside) * field.symbolic(x).sqrt(), negative
