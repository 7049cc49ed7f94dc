r"""
Values of a power series solution of one differential equation, along the real line

The equation is a row in the function 0. A *series* is a function from a power to that exact coefficient.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

from sage.all import CBF, QQ, RR, ZZ, ComplexBallField, ComplexField, PolynomialRing, prod

from ....constants.field import Constants
from ....constants.subfields import Subfield
from ....errors import UnsupportedError
from ....progress import report
from ....recurrences.roots import integer_roots
from ...normal_form.differential import Row
from ..exponential.closed_forms import singular_points
from ..series.power_series import recurrence_of
from .given_numbers import Number

Series = Callable[[int], Any]

_MOST_STEPS = 5000
_MOST_SUMMANDS = 128


def ore_algebra_class() -> Any:
    """Return the class ``OreAlgebra`` with its certified numerics, or ``None`` if it is not installed."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import ore_algebra.analytic.analytic_continuation
    except ImportError:
        return None
    return ore_algebra.OreAlgebra


def with_error(value: Any, error: Any, balls: Any) -> Any:
    """Return a ball around a floating-point number."""
    return balls(value).add_error(RR(error))


class Equation:
    """A differential equation with an ordinary or regular singular point at 0."""

    def __init__(self, field: Constants, row: Row) -> None:
        self.field, self.row = field, row
        self.order = max(k for k, _ in row)
        recurrence = recurrence_of(row)
        shift = min(recurrence)[0]
        if recurrence[shift, 0].degree() < self.order:
            raise UnsupportedError("the base point is an irregular singular point, so the series may diverge")
        #: The coefficients from this power on follow from the earlier ones.
        self.settled = max([0, *(m - shift + 1 for m in integer_roots(recurrence[shift, 0]))])
        leading = row[self.order, 0]
        leading = leading.shift(-leading.valuation())
        self.roots = singular_points(field, leading // leading.gcd(leading.derivative()))


class Certified:
    """Enclosures from ore_algebra, for an equation with algebraic coefficients."""

    certified = True

    def __init__(self, equation: Equation, precision: int) -> None:
        self._equation, self._precision = equation, precision
        small = Subfield(equation.field, [c for p in equation.row.values() for c in p], ["x", "Dx"])
        ring = PolynomialRing(small.parent, "x")
        coefficients = [equation.row.get((k, 0), []) for k in range(equation.order + 1)]
        self._operator = ore_algebra_class()(ring, "Dx")(
            [ring([small.down(c) for c in p]) for p in coefficients]
        )
        self._weights: dict[Number, dict[int, Any]] = {}

    def _exponents(self, point: Any) -> list[int | None]:
        """Return the exponent of each local basis solution that is a power series."""
        from ore_algebra.analytic.differential_operator import DifferentialOperator
        from ore_algebra.analytic.path import Point

        structure = Point(point, DifferentialOperator(self._operator)).local_basis_structure()
        return [int(ZZ(s.valuation)) if not s.log_power and s.valuation in ZZ else None for s in structure]

    def _new_weights(self, x: Number) -> dict[int, Any]:
        balls = ComplexBallField(2 * self._precision)
        end = x.ball(balls).real() if x.rational is None else x.rational
        path, rough = [0, end], x.ball(CBF).real().mid()
        roots = self._equation.roots
        if any(abs(z.imag()) < 1e-30 and 0 < z.real() / rough < 1 + 1e-9 for z in roots):
            # The solution is analytic at these points, so pass above them, and below all others.
            height = min([abs(rough), *(abs(z.imag()) for z in roots if abs(z.imag()) >= 1e-30)]) / 4
            corner = (
                RR(rough / 2).simplest_rational() + RR(height).nearby_rational(max_error=height / 4) * _i()
            )
            path.insert(1, corner)
        first = self._operator.numerical_transition_matrix(path, QQ(2) ** -self._precision)
        at_end = [0] if x.rational is None else self._exponents(end)
        row = first[at_end.index(0)] if 0 in at_end else [0] * first.ncols()
        return {n: balls(c) for n, c in zip(self._exponents(0), row) if n is not None and n >= 0}

    def value(self, key: Any, series: Series, x: Number) -> Any:
        """Enclose the value of a series at a nonzero point."""
        if x not in self._weights:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._weights[x] = self._new_weights(x)
        balls, field = ComplexBallField(2 * self._precision), self._equation.field
        return sum((c * field.ball(series(n), balls) for n, c in self._weights[x].items()), balls.zero())


def _i() -> Any:
    from sage.rings.number_field.number_field import GaussianField

    return GaussianField().gen()


class _Disk(NamedTuple):
    centre: Any
    #: Up to this distance from the centre, the polynomial is the solution to the working precision.
    reach: Any
    polynomial: Any


class Stepping:
    """Taylor's method in floating point. The solution is analytic outside the ``singular`` points."""

    certified = False

    def __init__(self, equation: Equation, singular: list[Any], precision: int) -> None:
        self._equation, self._singular, self._precision = equation, singular, precision
        # A step may pass points at which only the equation is singular; that costs digits.
        self._numbers = ComplexField(precision * (4 if equation.roots else 2))
        self._ring = PolynomialRing(self._numbers, "h")
        self._balls = ComplexBallField(self._numbers.precision())
        self._row = {k: self._ring([self._number(c) for c in p]) for (k, _), p in equation.row.items()}
        self._disks: dict[tuple[Any, bool], list[_Disk]] = {}

    def _number(self, c: Any) -> Any:
        return self._numbers(self._equation.field.ball(c, self._balls).mid())

    def _disk(self, centre: Any, first: list[Any]) -> _Disk:
        """Extend the first Taylor coefficients at a point, and see how far they reach."""
        row = {k: p(self._ring([centre, 1])) for k, p in self._row.items()}
        terms = [(k, power, c) for k, p in row.items() for power, c in p.dict().items()]
        top = max(k - power for k, power, _ in terms)
        coefficients, length = list(first), len(first) + self._precision + 20
        for n in range(len(first), length):
            lead, rest = self._numbers.zero(), self._numbers.zero()
            for k, power, c in terms:
                m = n - top + k - power
                if m == n:
                    lead += c * prod(range(m - k + 1, m + 1))
                elif m >= k:
                    rest += c * prod(range(m - k + 1, m + 1)) * coefficients[m]
            coefficients.append(-rest / lead)
        limits = [abs(centre - z) / 2 for z in self._singular if centre or z]
        limits += [3 * abs(centre - z) for z in self._equation.roots]
        reach = RR(min([RR(4) + abs(centre), *limits]))
        window = 1 + top - min(k - power for k, power, _ in terms)
        sizes = [RR(abs(c)) for c in coefficients]
        while True:
            summands = [size * reach**n for n, size in enumerate(sizes)]
            head = max(summands[: len(first)], default=0)
            if max(summands[-window:]) <= head * RR(2) ** -self._precision and max(summands) <= head * 2**16:
                return _Disk(centre, reach, self._ring(coefficients))
            reach *= 0.7

    def _next(self, disk: _Disk, direction: int) -> _Disk:
        steps = [
            disk.centre + direction * self._numbers(disk.reach * share) for share in (1, 0.85, 0.7, 0.55)
        ]
        centre = max(steps, key=lambda c: min([disk.reach / 4, *(abs(c - z) for z in self._equation.roots)]))
        polynomial, first = disk.polynomial, []
        for k in range(self._equation.order):
            first.append(polynomial(centre - disk.centre))
            polynomial = polynomial.derivative() / (k + 1)
        return self._disk(centre, first)

    def value(self, key: Any, series: Series, x: Number) -> Any:
        """Approximate the value of a series, which ``key`` tells from others, at a nonzero point."""
        point = self._numbers(x.ball(self._balls).real().mid())
        direction = 1 if point.real() > 0 else -1
        if (key, direction > 0) not in self._disks:
            first = [self._number(series(n)) for n in range(self._equation.settled)]
            self._disks[key, direction > 0] = [self._disk(self._numbers.zero(), first)] if any(first) else []
        disks = self._disks[key, direction > 0]
        if not disks:
            return self._balls.zero()
        while direction * (point - disks[-1].centre).real() > disks[-1].reach:
            if len(disks) > _MOST_STEPS:
                raise UnsupportedError(f"the point is too far from the base point: over {_MOST_STEPS} steps")
            disks.append(self._next(disks[-1], direction))
            report(f"continued the solution to {RR(disks[-1].centre.real())}", level=2)
        disk = next(disk for disk in disks if abs(point - disk.centre) <= disk.reach * 1.000001)
        size = max(
            abs(c) * disk.reach**n for n, c in enumerate(disk.polynomial.list()[: self._equation.settled + 9])
        )
        return with_error(
            disk.polynomial(point - disk.centre), size * RR(2) ** (8 - self._precision), self._balls
        )


class Summed:
    """Partial sums, for right sides that satisfy no known differential equation."""

    certified = False

    def __init__(self, field: Constants, precision: int) -> None:
        self._field, self._balls = field, ComplexBallField(precision)
        self._coefficients: dict[Any, list[Any]] = {}

    def value(self, key: Any, series: Series, x: Number) -> Any:
        """Approximate the value of a series, which ``key`` tells from others, at a nonzero point."""
        known, point = self._coefficients.setdefault(key, []), x.ball(self._balls)
        for length in range(32, _MOST_SUMMANDS + 1, 32):
            known += [self._field.ball(series(n), self._balls) for n in range(len(known), length)]
            terms = [c * point**n for n, c in enumerate(known[:length])]
            total, tail = sum(terms, self._balls.zero()), max(abs(term.mid()) for term in terms[-12:])
            if tail <= 1e-13 * max(1e-3, abs(total.mid())):
                return total.add_error(RR(10 * tail))
        raise UnsupportedError(
            "with this right side, values come from the series, which converges too slowly here or not at all"
        )
