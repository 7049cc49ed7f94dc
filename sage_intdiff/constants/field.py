r"""
The constants of a problem, with a zero test that never errs

Constants are rational functions, over a number field, in generators that stand for parameters, `\pi`,
exponentials, logarithms and other values of functions. The known relations are built in. A constant is zero
if it is zero as a rational function, and is proved nonzero by ball arithmetic.

The field grows as constants are met. When the Sage parent must change, :class:`Restart` is raised, and the
computation begins again with the new :class:`Plan`.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from sage.all import pi
from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Expression
from sage.symbolic.ring import SR

from ..errors import UndecidedError
from ..limits import check_limit
from . import powers
from .exponentials import Exponentials
from .generators import Enclosure, Generator, Plan, Restart, is_real_value
from .quotients import fraction_field
from .real_forms import symbolic_constant

__all__ = ["Constants", "Generator", "Plan", "Restart", "Scalar"]

_PRECISIONS = (64, 512, 8192)


class Scalar:
    """A rate or a point. Equal ones are the same object, so they are cheap keys."""

    __slots__ = ("value", "index", "_field", "_sums")

    def __init__(self, field: Constants, value: Any, index: int) -> None:
        self.value, self.index, self._field = value, index, field
        self._sums: dict[Scalar | None, Scalar] = {}

    def __bool__(self) -> bool:
        return self.index != 0

    def __add__(self, other: Scalar) -> Scalar:
        if other not in self._sums:
            self._sums[other] = self._field.scalar(self.value + other.value)
        return self._sums[other]

    def __neg__(self) -> Scalar:
        if None not in self._sums:
            self._sums[None] = self._field.scalar(-self.value)
        return self._sums[None]


class Constants:
    """A field of constants. Its elements are those of the Sage field ``parent``."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.numbers = plan, plan.numbers
        self.parent = self.numbers.field
        self.ring: Any = None
        if plan.capacity:
            self.ring = PolynomialRing(self.parent, plan.capacity, "x")
            self.parent = fraction_field(self.ring)
        self.one = self.parent.one()
        self.polynomials = PolynomialRing(self.parent, "z")
        self.generators: list[Generator] = []
        #: Polynomials in the generators that are known to vanish.
        self.relations: list[Any] = []
        self.blocks: list[Any] = []
        #: The polynomials in the generators that a zero test found nonzero. Special cases are among their zeros.
        self.found_nonzero: set[MPolynomial] = set()
        #: Whether some relation is not built in, although the field of an exact plan would have it.
        self.is_loose = False
        #: The positions of the generators that such relations tie to earlier ones.
        self.dependent: set[int] = set()
        self.exponentials = Exponentials(self)
        self._positions: dict[Hashable, int] = {}
        self._conjugates: dict[int, Element] = {}
        self._has_complex = False
        self._ideal: Element | None = None
        self.scalars = [Scalar(self, self.parent.zero(), 0)]
        self._enclosures: dict[tuple[int, int], Any] = {}
        self.origin = self.scalars[0]

    def scalar(self, value: Any) -> Scalar:
        """Return the one :class:`Scalar` with this value."""
        for known in self.scalars:
            if self.is_zero(known.value - value):
                return known
        self.scalars.append(Scalar(self, self.parent(value), len(self.scalars)))
        return self.scalars[-1]

    def algebraic(self, value: Any, shown: Any = None) -> Any:
        """Return the algebraic number ``value``, which prints as ``shown`` if it is real and new."""
        element = self.numbers.find(value)
        if element is None:
            raise Restart(self.plan._replace(numbers=self.numbers.containing(value, shown)))
        return self.parent(element)

    def as_number(self, x: Any) -> Any:
        """Return ``x`` in the number field, or ``None`` if it involves a generator."""
        if self.ring is None:
            return x
        top, bottom = x.numerator(), x.denominator()
        if top.is_constant() and bottom.is_constant():
            return top.constant_coefficient() / bottom.constant_coefficient()
        return None

    def as_rational(self, x: Any) -> Any:
        """Return ``x`` as a rational number, or ``None``."""
        value = self.as_number(x)
        return QQ(value) if value is not None and value in QQ else None

    def positions(self, elements: Sequence[Any]) -> list[int]:
        """Return the positions of the generators that occur in the elements."""
        if self.ring is None:
            return []
        parts = [part for x in elements for part in (x.numerator(), x.denominator())]
        return sorted({k for part in parts for k, degree in enumerate(part.degrees()) if degree > 0})

    def parameters(self, elements: Sequence[Any]) -> set[str]:
        """Return the names of the parameters that the elements depend on."""
        return {str(x) for k in self.positions(elements) for x in self.generators[k].base.variables()}

    def is_free(self, elements: Sequence[Any]) -> bool:
        """Tell whether the generators in the elements are known to be algebraically independent."""
        positions = self.positions(elements)
        if self.dependent.intersection(positions):
            return False
        numbers = [g for g in map(self.generators.__getitem__, positions) if g.kind != "parameter"]
        if all(g.kind == "exp" and self.as_number(g.exponent) is not None for g in numbers):
            return True  # Lindemann and Weierstrass
        return len(numbers) == 1 and numbers[0].kind in ("pi", "log")

    def position_of(self, generator: Generator) -> int:
        """Return the position of a generator, which is added if it is new."""
        name = generator.name()
        if name not in self._positions:
            if not generator.is_real:
                self.imaginary_unit()
                self._has_complex = True
            if len(self.generators) == self.plan.capacity:
                raise Restart(self.plan._replace(capacity=2 * self.plan.capacity + 4))
            self.generators.append(generator._replace(unit=dict(self.plan.units).get(name, generator.unit)))
            self._positions[name] = len(self.generators) - 1
        return self._positions[name]

    def generator_power(self, generator: Generator, power: Any) -> Any:
        """Return ``base^power``, or for an exponential ``exp(power*base)``; a new generator is added."""
        position = self.position_of(generator)
        unit = self.generators[position].unit
        count = QQ(power) / unit
        if count not in ZZ:
            finer = (generator.name(), unit / count.denominator())
            raise Restart(self.plan._replace(units=(*self.plan.units, finer)))
        check_limit("exponent", abs(count), "the power of a constant")
        return self.parent(self.ring.gen(position)) ** ZZ(count)

    def imaginary_unit(self) -> Element:
        """Return `i`."""
        return self.algebraic(QQbar.gen()) if self.numbers.i is None else self.parent(self.numbers.i)

    def parameter(self, name: str) -> Any:
        """Return a parameter. Zero tests give it a fixed positive value."""
        sample = QQ((7919 + ZZ(int.from_bytes(name.encode(), "big")) ** 3 % 7907, 9973))
        return self.generator_power(Generator("parameter", SR.symbol(name), QQ(1), lambda B: B(sample)), 1)

    def pi(self) -> Any:
        """Return pi."""
        return self.generator_power(Generator("pi", SR(pi), QQ(1), lambda balls: balls.pi()), 1)

    def opaque(
        self,
        shown: Expression,
        enclose: Enclosure,
        kind: str = "other",
        key: Hashable = None,
        real: bool | None = None,
        conjugate: Expression | None = None,
    ) -> Element:
        """
        Return the constant that prints as ``shown``, and that ``enclose`` puts in a complex ball.

        Unless the caller knows whether it is ``real``, a ball must prove that, or it must have parameters.
        """
        generator = Generator(kind, shown, QQ(1), enclose, key=key, conjugate=conjugate)
        if generator.name() not in self._positions:
            generator = generator._replace(is_real=is_real_value(shown, enclose) if real is None else real)
        return self.generator_power(generator, 1)

    def exp(self, x: Any, extend: bool = True) -> Any:
        """Return ``exp(x)``. Without ``extend``, return ``None`` rather than enlarge the field."""
        return self.exponentials.value(self.parent(x), extend) if x else self.one

    def log(self, x: Element) -> Element:
        """Return the principal logarithm of a nonzero constant."""
        return powers.logarithm(self, self.parent(x))

    def power(self, x: Element, exponent: Rational) -> Element:
        """Return the principal value of a rational power."""
        return powers.power(self, self.parent(x), exponent)

    def check_power_size(self, x: Element, n: int) -> None:
        """Refuse a power that would be too large."""
        powers.check_power_size(self, x, n)

    def square_root(self, x: Any) -> Any:
        """Return some square root of ``x`` if only an algebraic number is missing for one, else ``None``."""
        root, number = self.one, self.as_number(x)
        if number is None:
            factors = (x.numerator() * x.denominator()).factor()
            if any(count % 2 for _, count in factors):
                return None
            for factor, count in factors:
                root *= factor ** (count // 2)
            root /= x.denominator()
            number = self.as_number(x / root**2)
        return root * self.algebraic(self.numbers.value(number).sqrt())

    def add_relation(self, x: Any) -> None:
        """Record that ``x`` is zero, although it is not zero as a rational function."""
        if x and x.numerator() not in self.relations:
            self._ideal = None
            self.relations.append(x.numerator())

    def is_real(self, x: Element) -> bool:
        """Tell whether ``x`` is known to be real for real parameters."""
        return not self.has_complex_generators(x) and self.mirrored(x) == x

    def has_complex_generators(self, x: Element) -> bool:
        """Tell whether ``x`` involves a value of a function that may not be real."""
        return self._has_complex and not all(self.generators[k].is_real for k in self.positions([x]))

    def conjugate(self, x: Any) -> Any:
        """Return the complex conjugate, taking parameters and the values of functions of them to be real."""
        if not self.has_complex_generators(x):
            return self.mirrored(x)
        return self.substituted(x, self._conjugate_generator, self.numbers.conjugate, self)

    def _conjugate_generator(self, position: int) -> Element:
        g, x = self.generators[position], self.parent(self.ring.gen(position))
        if g.is_real:
            return 1 / x if g.imaginary else x
        if g.kind == "exp":
            return self.exp(g.unit * self.conjugate(g.exponent))
        if position not in self._conjugates:
            shown = g.base.conjugate(hold=True) if g.conjugate is None else g.conjugate
            other = self.opaque(
                shown, lambda balls: balls(g.enclose(balls)).conjugate(), real=False, conjugate=g.base
            )
            self._conjugates.update({position: other, self.positions([other])[0]: x})
        return self._conjugates[position]

    def substituted(
        self,
        x: Element,
        generator: Callable[[int], Element],
        number: Callable[[Element], Element],
        target: Constants,
    ) -> Element:
        """Map ``x`` into a field, given the images of the generators by position and of the numbers."""
        if self.ring is None:
            return target.parent(number(x))
        images = {k: generator(k) for k in self.positions([x])}
        if not images:
            return target.parent(number(self.as_number(x)))
        parts = [x.numerator(), x.denominator()]
        # With these powers of the images' denominators, both parts stay polynomials.
        highest = {k: max(part.degrees()[k] for part in parts) for k in images}
        pairs = {k: (y.numerator(), y.denominator()) for k, y in images.items()}

        def image(part: MPolynomial) -> Element:
            total = target.one.numerator() * 0
            for counts, c in part.dict().items():
                term = target.numbers.field(number(c))
                for k, (above, below) in pairs.items():
                    term *= above ** counts[k] * below ** (highest[k] - counts[k])
                total += term
            return target.parent(total)

        return target.tidy(image(parts[0]) / image(parts[1]))

    def mirrored(self, x: Element) -> Element:
        """Return ``x`` with `-i` for `i`. This is the conjugate if the values of functions in it are real."""
        if self.numbers.i is None:
            return x
        if self.ring is None:
            return self.numbers.conjugate(x)
        parts = [x.numerator(), x.denominator()]
        turned = {
            k: max(int(p.degrees()[k]) for p in parts) for k, g in enumerate(self.generators) if g.imaginary
        }
        top, bottom = (
            self.ring(
                {
                    tuple(
                        turned[k] - n if k in turned else n for k, n in enumerate(m)
                    ): self.numbers.conjugate(c)
                    for m, c in part.dict().items()
                }
            )
            for part in parts
        )
        return self.parent(top, bottom)

    def tidy(self, x: Any) -> Any:
        """Return ``x`` with a monic denominator. Sage leaves common numbers in, and they grow."""
        if self.ring is None or x.denominator().lc() == 1:
            return x
        scale = 1 / x.denominator().lc()
        return type(x)(self.parent, x.numerator() * scale, x.denominator() * scale, False, False)

    def ball(self, x: Any, balls: Any) -> ComplexBall:
        """Enclose ``x``, at the fixed values of the parameters, in one of the complex ``balls``."""
        if self.ring is None:
            value = self.numbers.ball(x, balls)
        else:
            value = self._polynomial_ball(x.numerator(), balls) / self._polynomial_ball(
                x.denominator(), balls
            )
        # A ball around a real number must not straddle the cut of a function that is applied to it.
        blurred = value.imag().contains_zero() and not value.imag().is_zero()
        if blurred and self.is_real(x) and not self.parameters([x]):
            return balls(value.real())
        return value

    def _polynomial_ball(self, polynomial: Any, balls: Any) -> Any:
        total = balls.zero()
        for counts, c in polynomial.dict().items():
            term = self.numbers.ball(c, balls)
            for position, count in counts.sparse_iter():
                term *= self._generator_ball(position, balls) ** count
            total += term
        return total

    def _generator_ball(self, position: int, balls: Any) -> Any:
        key = (position, balls.precision())
        if key not in self._enclosures:
            generator = self.generators[position]
            base, unit = balls(generator.enclose(balls)), generator.unit
            if generator.kind == "exp":
                self._enclosures[key] = (base * unit).exp()
            else:
                self._enclosures[key] = base if unit == 1 else base ** balls(unit)
        return self._enclosures[key]

    def is_zero(self, x: Any) -> bool:
        """Decide whether ``x`` is zero for generic parameters, or refuse. Record it if it is not."""
        if self.vanishes(x):
            return True
        if self.ring is not None and not x.numerator().is_constant():
            self.found_nonzero.add(x.numerator())
        return False

    def vanishes(self, x: Element) -> bool:
        """Do the test of :meth:`is_zero`, where nothing rests on ``x`` being nonzero."""
        if not x:
            return True
        if self.ring is None or x.numerator().is_constant():
            return False
        top = x.numerator()
        if self.is_free([self.parent(top)]):
            return False
        for precision in _PRECISIONS:
            if self._polynomial_ball(top, ComplexBallField(precision)).is_nonzero():
                return False
            if precision == _PRECISIONS[0] and not self._reduced([top])[0]:
                return True
        self.tighten()
        raise UndecidedError(f"cannot decide whether the constant {self.symbolic(self.parent(top))} is zero")

    def tighten(self) -> None:
        """Start again with all relations between exponentials and roots built in, if some are not."""
        if self.is_loose and not self.plan.exact:
            raise Restart(self.plan._replace(exact=True))

    def _reduced(self, polynomials: list[MPolynomial]) -> list[MPolynomial]:
        if self.dependent:
            polynomials = self.exponentials.collected(polynomials)
        if self.relations and self._ideal is None:
            self._ideal = self.ring.ideal(self.relations)
        return polynomials if self._ideal is None else [self._ideal.reduce(p) for p in polynomials]

    def reduced(self, x: Element) -> Element:
        """Return ``x`` modulo the known relations, so that it is a plain number if they make it one."""
        if self.ring is None or self.is_free([x]):
            return x
        top, bottom = self._reduced([x.numerator(), x.denominator()])
        return self.tidy(self.parent(top) / self.parent(bottom))

    def common_denominator(self, elements: Iterable[Any]) -> Any:
        """Return the least polynomial in the generators whose products with the elements are polynomials."""
        common = self.one
        for x in elements if self.ring is not None else ():
            common *= self.tidy(x * common).denominator()
        return common

    def trimmed(self, polynomial: Any) -> Any:
        """Return a polynomial without the coefficients that vanish by a relation."""
        if self.ring is None:
            return polynomial
        return self.polynomials([0 if self.is_zero(c) else self.tidy(c) for c in polynomial.list()])

    def is_negative(self, x: Any) -> bool:
        """Tell whether the real part of ``x`` seems negative, for a choice of signs in printing."""
        return bool(self.ball(x, ComplexBallField(64)).real().mid() < 0)

    def require_nonzero(self, x: Any) -> None:
        """Refuse to go on if ``x``, which the computation took to be nonzero, is zero after all."""
        if self.is_zero(x):
            self.tighten()
            raise UndecidedError(
                f"the constant {self.symbolic(x)} vanishes by a relation; simplify the input"
            )

    def symbolic(self, x: Any) -> Any:
        """Return ``x`` as a symbolic expression, in real form if it is real."""
        return symbolic_constant(self, x)
