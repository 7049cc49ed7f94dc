r"""
Certified values of a power series solution of one differential equation, along the real line

The equation is a row in the function 0. A *series* is a function from a power to that exact coefficient.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

from sage.all import CBF, QQ, RR, ZZ, ComplexBallField, PolynomialRing
from sage.rings.complex_arb import ComplexBall
from sage.rings.complex_mpfr import ComplexNumber

from ....constants.field import Constants
from ....constants.subfields import Subfield
from ....errors import UnsupportedError
from ...normal_form.differential import Row
from ..exponential.closed_forms import singular_points
from ..series.power_series import recurrence_of
from .given_numbers import Number

Series = Callable[[int], Any]


def ore_algebra_class() -> Any:
    """Return the class ``OreAlgebra`` with its certified numerics, or ``None`` if it is not installed."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import ore_algebra.analytic.analytic_continuation
    except ImportError:
        return None
    return ore_algebra.OreAlgebra


def is_nearly_real(z: ComplexNumber) -> bool:
    """Tell whether a root, known to 200 bits, may be real."""
    return bool(abs(z.imag()) <= 1e-40 * abs(z))


class Equation:
    """A differential equation with an ordinary or regular singular point at 0."""

    def __init__(self, field: Constants, row: Row) -> None:
        self.field, self.row = field, row
        self.order = max(k for k, _ in row)
        recurrence = recurrence_of(row)
        shift = min(recurrence)[0]
        if recurrence[shift, 0].degree() < self.order:
            raise UnsupportedError("the base point is an irregular singular point, so the series may diverge")
        leading = row[self.order, 0]
        leading = leading.shift(-leading.valuation())
        self.roots = singular_points(field, leading // leading.gcd(leading.derivative()))


class Certified:
    """Enclosures from ore_algebra, for an equation with algebraic coefficients."""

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
        if any(is_nearly_real(z) and 0 < z.real() / rough < 1 + 1e-9 for z in roots):
            # The solution is analytic at these points, so pass above them, and below all others.
            height = min([abs(rough), *(abs(z.imag()) for z in roots if not is_nearly_real(z))]) / 4
            corner = (
                RR(rough / 2).simplest_rational() + RR(height).nearby_rational(max_error=height / 4) * _i()
            )
            path.insert(1, corner)
        first = self._operator.numerical_transition_matrix(path, QQ(2) ** -self._precision)
        at_end = [0] if x.rational is None else self._exponents(end)
        row = first[at_end.index(0)] if 0 in at_end else [0] * first.ncols()
        return {n: balls(c) for n, c in zip(self._exponents(0), row) if n is not None and n >= 0}

    def value(self, series: Series, x: Number) -> ComplexBall:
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
