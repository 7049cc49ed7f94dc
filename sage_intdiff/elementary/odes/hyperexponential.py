r"""
Solutions whose logarithmic derivative is rational: Beke's method

Such a solution is a polynomial times the product of one local part for each singular point. The local parts come
from the Newton polygons.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from sage.all import SR, I
from sage.structure.element import Expression

from ..ansatz import Operator, solve_in_span
from ..context import attempt
from ..expressions import is_integer, product, real_and_imaginary, total
from ..generators import normal
from ..integration import antiderivative, exponential_of_integral
from ..intervals import Interval
from ..polynomials import coefficients, falling, roots
from ..singularities import zero_factors
from .operators import coefficient_rows, gauged, independent, is_real, real_parts

_MOST_COMBINATIONS = 200
_HIGHEST_DEGREE = 120


class LocalPart(NamedTuple):
    """A solution behaves like ``exp(integral(rate))*x^exponent``, where ``x`` is ``t - point`` or ``t``."""

    rate: Expression
    exponent: Expression


def local_parts(
    L: Operator, t: Expression, point: Expression | None, steepest: int | None = None
) -> list[LocalPart]:
    """Return the local parts at a point, or with ``None`` at infinity, of an operator with polynomial coefficients."""
    z, turn = SR.symbol("_z"), -1 if point is None else 1
    x = t if point is None else t - point
    ends = {}
    for k, row in enumerate(coefficient_rows(L, t, t - x) or ()):
        if orders := [n for n, c in enumerate(row) if not c.is_trivial_zero()]:
            n = orders[-1] if point is None else orders[0]
            ends[k] = turn * (n - k), row[n]

    def edge(slope: int) -> list[int]:
        lowest = min(height - slope * k for k, (height, _) in ends.items())
        return [k for k, (height, _) in ends.items() if height - slope * k == lowest]

    indicial = total(ends[k][1] * falling(z, k) for k in edge(0))
    found = [LocalPart(SR(0), root) for root, _ in roots(indicial, z)]
    heights = [height for height, _ in ends.values()]
    for slope in range(1, max(heights) - min(heights) + 1 if steepest is None else steepest):
        orders = edge(slope)
        for root, _ in roots(total(ends[k][1] * z ** (k - orders[0]) for k in orders), z):
            rate = root * x ** (-turn * slope - 1)
            inner = local_parts(gauged(L, rate, t), t, point, slope)
            found += [LocalPart(rate + part.rate, part.exponent) for part in inner]
    return found


def _lowest(parts: list[LocalPart]) -> list[LocalPart]:
    """Keep the least of the exponents that differ by integers."""

    def is_above(a: LocalPart, b: LocalPart) -> bool:
        gap = normal(a.exponent - b.exponent)
        return is_integer(gap) and int(gap) > 0 and normal(a.rate - b.rate).is_trivial_zero()

    return [a for a in parts if not any(is_above(a, b) for b in parts)]


def singular_points(L: Operator, t: Expression) -> list[Expression]:
    """Return the zeros of the leading coefficient that have simple radicals."""
    return [point for point, _ in roots(L[-1], t)]


def _candidates(L: Operator, t: Expression) -> Iterator[tuple[Expression, int]]:
    """Yield logarithmic derivatives, each with the degree of a polynomial factor."""
    points = singular_points(L, t)
    # At singular points without simple radicals, only poles of low order are sought.
    others = product(p for p in zero_factors(L[-1], t) if not roots(p, t))
    denominator = others ** (len(L) - 1)
    excess = len(coefficients(denominator, t) or ()) - 1
    choices = itertools.product(local_parts(L, t, None), *(_lowest(local_parts(L, t, c)) for c in points))
    for far, *near in itertools.islice(choices, _MOST_COMBINATIONS):
        degree = normal(far.exponent - total(part.exponent for part in near) + excess)
        if is_integer(degree) and 0 <= int(degree) <= _HIGHEST_DEGREE:
            rate = far.rate + total(p.rate + p.exponent / (t - c) for p, c in zip(near, points))
            yield normal(rate - denominator.diff(t) / denominator), int(degree)


def with_rate(rate: Expression, interval: Interval) -> Expression:
    """Return a function with this logarithmic derivative, whose imaginary part gives the phase."""
    real, imaginary = map(normal, real_and_imaginary(rate))
    return exponential_of_integral(real, interval) * (I * antiderivative(imaginary, interval)).exp()


def hyperexponential_solutions(L: Operator, interval: Interval) -> list[Expression]:
    """Return independent solutions of an operator with polynomial coefficients, real ones if it is real."""
    t = interval.t
    found: list[Expression] = []
    for rate, degree in _candidates(L, t):
        if len(found) == len(L) - 1:
            break
        with attempt():
            for polynomial in solve_in_span(gauged(L, rate, t), [], [(SR(1), degree)], t).kernel:
                y = polynomial * with_rate(rate, interval)
                found = independent([*found, *(real_parts(y) if is_real(L) else [y])], interval)
    return found
