r"""
The constants of a problem, with a zero test that never errs

Constants are rational functions, over a number field, in generators that stand for parameters, `\pi`,
exponentials, logarithms and other values of functions. The known relations are built in. A constant is zero
if it is zero as a rational function, and is proved nonzero by ball arithmetic.

The field grows as constants are met. When the Sage parent must change, :class:`Restart` is raised, and the
computation begins again with the new :class:`Plan`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from sage.all import pi
from sage.arith.misc import binomial, euler_phi
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..errors import UndecidedError
from ..limits import check_limit
from .algebraic import AlgebraicNumbers, check_degree
from .quotients import fraction_field
from .real_forms import symbolic_constant

_PRECISIONS = (64, 512, 8192)


class Plan(NamedTuple):
    """What earlier attempts learned about the field that a computation needs."""

    numbers: AlgebraicNumbers = AlgebraicNumbers()
    capacity: int = 0
    #: By the name of a generator, the power of it that all its other powers are integer powers of.
    units: tuple[tuple[str, Any], ...] = ()
    #: Whether values of solutions of quadratic equations are written with the roots.
    split_quadratics: bool = False


class Restart(Exception):
    """The computation needs the field of a larger plan."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan


class Generator(NamedTuple):
    """The constant ``base^unit``, or for an exponential ``exp(unit*base)``."""

    kind: str  # 'parameter', 'pi', 'exp', 'log' or 'other'
    base: Any
    unit: Any
    enclose: Callable[[Any], Any]
    exponent: Any = None  # the base of an exponential, in the field
    imaginary: bool = False
    key: Any = None  # what tells the generator from others, where its printed form might not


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
        self._positions: dict[Any, int] = {}
        self._scalars = [Scalar(self, self.parent.zero(), 0)]
        self._exponentials: list[tuple[Any, Any]] = []
        self._enclosures: dict[tuple[int, int], Any] = {}
        self.origin = self._scalars[0]

    def scalar(self, value: Any) -> Scalar:
        """Return the one :class:`Scalar` with this value."""
        for known in self._scalars:
            if self.is_zero(known.value - value):
                return known
        self._scalars.append(Scalar(self, self.parent(value), len(self._scalars)))
        return self._scalars[-1]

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
        numbers = [
            g for g in map(self.generators.__getitem__, self.positions(elements)) if g.kind != "parameter"
        ]
        if all(g.kind == "exp" and self.as_number(g.exponent) is not None for g in numbers):
            return True  # Lindemann and Weierstrass
        return len(numbers) == 1 and numbers[0].kind in ("pi", "log")

    def generator_power(self, generator: Generator, power: Any) -> Any:
        """Return ``base^power``, or for an exponential ``exp(power*base)``; a new generator is added."""
        name = generator.key or f"{generator.kind} {generator.base}"
        if name not in self._positions:
            if len(self.generators) == self.plan.capacity:
                raise Restart(self.plan._replace(capacity=3 * self.plan.capacity + 4))
            self._positions[name] = len(self.generators)
            self.generators.append(generator._replace(unit=dict(self.plan.units).get(name, generator.unit)))
        position = self._positions[name]
        unit = self.generators[position].unit
        count = QQ(power) / unit
        if count not in ZZ:
            raise Restart(self.plan._replace(units=(*self.plan.units, (name, unit / count.denominator()))))
        check_limit("exponent", abs(count), "the power of a constant")
        return self.parent(self.ring.gen(position)) ** ZZ(count)

    def parameter(self, name: str) -> Any:
        """Return a parameter. Zero tests give it a fixed positive value."""
        sample = QQ((7919 + ZZ(int.from_bytes(name.encode(), "big")) ** 3 % 7907, 9973))
        return self.generator_power(Generator("parameter", SR.symbol(name), QQ(1), lambda B: B(sample)), 1)

    def pi(self) -> Any:
        """Return pi."""
        return self.generator_power(Generator("pi", SR(pi), QQ(1), lambda balls: balls.pi()), 1)

    def opaque(self, shown: Any, enclose: Callable[[Any], Any], kind: str = "other", key: Any = None) -> Any:
        """Return the constant that prints as ``shown``, and that ``enclose`` puts in a complex ball."""
        return self.generator_power(Generator(kind, shown, QQ(1), enclose, key=key), 1)

    def exp(self, x: Any, extend: bool = True) -> Any:
        """Return ``exp(x)``. Without ``extend``, return ``None`` rather than enlarge the field."""
        if not x:
            return self.one
        x = self.parent(x)
        for exponent, value in self._exponentials:
            if exponent == x:
                return value
        for piece in self._pieces(x) if extend else ():
            if self._logarithm_coordinates(piece) is None:
                self._add_exponential(piece)
        coordinates = self._logarithm_coordinates(x)
        if coordinates is None:
            return None
        value = self.one
        try:
            for generator, power in coordinates:
                value *= self._exp_of_multiple(generator, power)
        except Restart:
            if extend:
                raise
            return None
        self._exponentials.append((x, value))
        return value

    def _pieces(self, x: Any) -> list[Any]:
        """Split ``x`` into real and imaginary summands, as finely as is natural."""
        if self.ring is None:
            return self.numbers.terms(x)
        top, bottom = x.numerator(), x.denominator()
        if len(bottom.coefficients()) == 1 and not any(
            self.generators[k].imaginary for k in self.positions([x])
        ):
            scale = bottom.lc()
            below = self.parent(bottom / scale)
            return [term * m / below for c, m in top for term in self.numbers.terms(c / scale)]
        other = self.conjugate(x)
        return [part for part in ((x + other) / 2, (x - other) / 2) if part]

    def _add_exponential(self, x: Any) -> None:
        number = x if self.ring is None else x.numerator().lc() / x.denominator().lc()
        unit = next(c for c in self.numbers.coordinates(number) if c)
        exponent = x / unit
        generator = Generator(
            "exp", self.symbolic(exponent), abs(unit), lambda balls: self.ball(exponent, balls)
        )._replace(exponent=exponent, imaginary=self.conjugate(x) != x)
        self.generator_power(generator, unit)

    def _logarithm_coordinates(self, x: Any) -> list[tuple[Generator, Any]] | None:
        """Write ``x`` as a rational combination of known exponents, of logarithms of primes and of I*pi."""
        known = []
        for generator in list(self.generators):
            if generator.kind == "exp":
                known.append((generator, generator.exponent))
            elif generator.kind == "log":
                known.append((generator, self.generator_power(generator, 1)))
            elif generator.kind == "pi" and self.numbers.i is not None:
                known.append((generator, self.numbers.i * self.pi()))
        if not known:
            return None
        elements = [value for _, value in known] + [x]
        common = self.common_denominator(elements)
        tables = [self.tidy(y * common).numerator().dict() for y in elements]
        monomials, zero = list({m for table in tables for m in table}), self.numbers.field.zero()
        rows = [
            [c for m in monomials for c in self.numbers.coordinates(table.get(m, zero))] for table in tables
        ]
        try:
            solution = matrix(QQ, rows[:-1]).solve_left(vector(QQ, rows[-1]))
        except ValueError:
            return None
        return [(generator, power) for (generator, _), power in zip(known, solution) if power]

    def _exp_of_multiple(self, generator: Generator, power: Any) -> Any:
        if generator.kind == "exp":
            return self.generator_power(generator, power)
        if generator.kind == "log":
            return self.power(self.parent(ZZ(generator.base.operands()[0])), power)
        turn = power / 2
        check_degree(turn.denominator() // 16)
        check_degree(euler_phi(turn.denominator()))
        if turn.denominator() > 2 and 120 % turn.denominator():
            # These print better than the numbers that they are.
            root, angle = QQbar.zeta(turn.denominator()), 2 * SR(pi) / turn.denominator()
            self.algebraic(QQbar(root.real()), angle.cos())
            self.algebraic(QQbar(root.imag()), angle.sin())
        return self.algebraic(QQbar.zeta(turn.denominator()) ** (turn.numerator() % turn.denominator()))

    def log(self, x: Any) -> Any:
        """Return the principal logarithm of a nonzero constant."""
        rational = self.as_rational(x)
        if rational is not None and rational > 0 and rational.height() < 2**100:
            return self.parent(sum(count * self._log_of_prime(p) for p, count in rational.factor()))
        monomial = self._positive_monomial(x)
        if monomial and monomial[1] and all(g.kind == "exp" for g, _ in monomial[1]):
            return self.log(self.parent(monomial[0])) + sum(n * g.exponent for g, n in monomial[1])
        if x == -1:
            return self.algebraic(QQbar.gen()) * self.pi()
        return self.opaque(self.symbolic(x).log(), lambda balls: self.ball(x, balls).log())

    def _log_of_prime(self, prime: Any) -> Any:
        return self.opaque(SR(prime).log(), lambda balls: balls(prime).log(), "log")

    def _positive_monomial(self, x: Any) -> tuple[Any, list[tuple[Generator, Any]]] | None:
        """Write ``x`` as a positive number times powers of pi, of real exponentials and of parameters."""
        if self.ring is None or len(x.numerator().coefficients()) + len(x.denominator().coefficients()) != 2:
            return None
        top, bottom = x.numerator(), x.denominator()
        factor = top.lc() / bottom.lc()
        counts = zip(self.generators, top.degrees(), bottom.degrees())
        powers = [(g, (up - down) * g.unit) for g, up, down in counts if up != down]
        value = self.numbers.value(factor)
        if (
            value.imag()
            or value.real() < 0
            or any(g.imaginary or g.kind in ("log", "other") for g, _ in powers)
        ):
            return None
        return factor, powers

    def power(self, x: Any, exponent: Any) -> Any:
        """Return the principal value of a rational power."""
        check_limit("exponent", abs(exponent.numerator()), "the exponent")
        if exponent in ZZ:
            self.check_power_size(x, abs(ZZ(exponent)))
            return x ** ZZ(exponent)
        if not x:
            return x
        root, number = 1 / exponent.denominator(), self.as_number(x)
        check_degree(exponent.denominator())
        if number is not None:
            base = self.algebraic(self.numbers.value(number) ** root, self.symbolic(x) ** root)
            return self.power(base, QQ(exponent.numerator()))
        monomial = self._positive_monomial(x)
        # Whatever its sign, the root of one parameter splits off; that of a product of them does not.
        if monomial and [n for g, n in monomial[1] if g.kind == "parameter"] in ([], [1]):
            value = self.power(self.parent(monomial[0]), exponent)
            for generator, count in monomial[1]:
                value *= self.generator_power(generator, count * exponent)
            return value
        base = self.opaque(self.symbolic(x) ** root, lambda balls: self.ball(x, balls) ** balls(root))
        self.add_relation(base ** exponent.denominator() - x)
        return self.power(base, QQ(exponent.numerator()))

    def check_power_size(self, x: Any, n: Any) -> None:
        """Refuse a power that would be too large."""
        rational = self.as_rational(x)
        if rational is not None:
            size = n * (rational.height().nbits() - 1) // 8
        else:
            parts = [] if self.ring is None else [x.numerator(), x.denominator()]
            terms = max([len(part.coefficients()) for part in parts], default=1)
            degree = max([part.degree() for part in parts], default=0)
            check_limit("exponent", n * degree, "the degree in the parameters")
            count = min(binomial(n + terms - 1, terms - 1), (n * degree + 1) ** len(self.positions([x])))
            size = count * n * len(str(x))
        check_limit("size", size, "the estimated size in bytes")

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
        if x.numerator() not in self.relations:
            self.relations.append(x.numerator())

    def conjugate(self, x: Any) -> Any:
        """Return the complex conjugate, taking parameters and the values of other functions to be real."""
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

    def ball(self, x: Any, balls: Any) -> Any:
        """Enclose ``x``, at the fixed values of the parameters, in one of the complex ``balls``."""
        if self.ring is None:
            return self.numbers.ball(x, balls)
        return self._polynomial_ball(x.numerator(), balls) / self._polynomial_ball(x.denominator(), balls)

    def _polynomial_ball(self, polynomial: Any, balls: Any) -> Any:
        total = balls.zero()
        for powers, c in polynomial.dict().items():
            term = self.numbers.ball(c, balls)
            for position, count in powers.sparse_iter():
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
        """Decide whether ``x`` is zero for generic parameters, or refuse."""
        if not x:
            return True
        if self.ring is None or x.numerator().is_constant():
            return False
        top = self.parent(x.numerator())
        if self.is_free([top]):
            self.found_nonzero.add(x.numerator())
            return False
        for precision in _PRECISIONS:
            if self._polynomial_ball(top.numerator(), ComplexBallField(precision)).is_nonzero():
                self.found_nonzero.add(x.numerator())
                return False
            if self.relations and top.numerator() in self.ring.ideal(self.relations):
                return True
        raise UndecidedError(f"cannot decide whether the constant {self.symbolic(top)} is zero")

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
            raise UndecidedError(
                f"the constant {self.symbolic(x)} vanishes by a relation; simplify the input"
            )

    def symbolic(self, x: Any) -> Any:
        """Return ``x`` as a symbolic expression, in real form if it is real."""
        return symbolic_constant(self, x)
