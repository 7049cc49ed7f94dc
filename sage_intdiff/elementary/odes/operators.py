r"""
Transformations of differential operators, and independence of functions
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.all import SR, ComplexBallField, matrix
from sage.structure.element import Expression

from ..ansatz import Operator, derivatives, times_function
from ..balls import enclosure, excludes_zero
from ..context import current
from ..expressions import has_imaginary_unit
from ..generators import cartesian, normal
from ..intervals import Interval
from ..linear import determinant
from ..polynomials import cleared, coefficients

_PRECISION = 200


def gauged(L: Operator, rate: Expression, t: Expression) -> list[Expression]:
    """Return the operator for ``w`` in ``y = h*w``, where ``h'/h = rate``."""
    jet = [SR(1)]
    while len(jet) < len(L):
        jet.append(normal(jet[-1].diff(t) + rate * jet[-1]))
    return cleared(times_function(L, jet))


def in_new_variable(L: Operator, speed: Expression, x: Expression) -> list[Expression]:
    """Return an operator in ``x``, given its coefficients and ``dx/dt`` in terms of ``x``."""
    found, power = [SR(0)] * len(L), [SR(1)]
    for a in L:
        for i, c in enumerate(power):
            found[i] += a * c
        power = [speed * (c.diff(x) + lower) for c, lower in zip([*power, SR(0)], [SR(0), *power])]
    return cleared(found)


def coefficient_rows(L: Operator, t: Expression, centre: Expression) -> list[list[Expression]] | None:
    """Return the coefficients as polynomials in ``t - centre``, or ``None`` if they are no polynomials."""
    rows = [coefficients(a.subs({t: t + centre}), t) for a in L]
    return None if any(row is None for row in rows) else rows  # type: ignore[return-value]


def is_real(L: Operator) -> bool:
    """Tell whether an operator is written without ``I``."""
    return not any(map(has_imaginary_unit, L))


def real_parts(y: Expression) -> list[Expression]:
    """Return the real and the imaginary part of a function, with sines and cosines."""
    return [part for part in cartesian(y) if not part.is_trivial_zero()] if has_imaginary_unit(y) else [y]


def wronskian(functions: Sequence[Expression], t: Expression) -> Expression:
    """Return the Wronskian determinant."""
    return determinant([derivatives(y, t, len(functions)) for y in functions])


def independent(functions: Iterable[Expression], interval: Interval) -> list[Expression]:
    """Return those functions that are proved to be independent of the ones before."""
    t, trial, field = interval.t, current().trials[0], ComplexBallField(_PRECISION)
    point = {str(t): enclosure(interval.sample(), _PRECISION, trial)}
    found: list[Expression] = []
    for y in functions:
        jets = [derivatives(f, t, len(found) + 1) for f in (*found, y)]
        balls = matrix(
            field, [[enclosure(entry, _PRECISION, trial, **point) for entry in jet] for jet in jets]
        )
        if excludes_zero(balls.determinant()):
            found.append(y)
    return found
