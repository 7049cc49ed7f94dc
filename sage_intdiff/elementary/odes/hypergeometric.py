r"""
Hypergeometric solutions, from recurrences with two terms

With `\theta = x\,d/dx`, the operator `P(\theta) + x^m Q(\theta)` sends `x^r` to `P(r) x^r + Q(r) x^{r + m}`.
So the coefficients of a series in `x^m` have a rational ratio.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from sage.all import (
    QQ,
    SR,
    airy_ai,
    airy_ai_prime,
    airy_bi,
    airy_bi_prime,
    bessel_I,
    bessel_J,
    bessel_K,
    bessel_Y,
    cos,
    exp,
    hypergeometric,
    pi,
    sin,
)
from sage.structure.element import Expression

from ...errors import UnsupportedError
from ..ansatz import Operator
from ..context import attempt
from ..expressions import (
    base_and_exponent,
    distinct,
    factors,
    has_imaginary_unit,
    is_integer,
    kind,
    looks_negative,
    parts,
    product,
    rational,
    same,
    split_factors,
    symbols,
    terms,
    total,
)
from ..generators import normal, shortest
from ..integration import exponential_of_integral
from ..intervals import Interval
from ..polynomials import cleared, coefficients, falling, roots, seems_negative, some_root
from ..readable import readable
from ..signs import is_zero, note_nonzero
from .hyperexponential import local_parts, singular_points
from .operators import coefficient_rows, gauged

_MOST_GAUGES = 12
_HIGHEST_WRITTEN_DEGREE = 10


class Recurrence(NamedTuple):
    """An operator as ``scale*x^shift`` times ``P(theta) + x^step*Q(theta)`` with ``P`` monic."""

    x: Expression
    scale: Expression
    shift: int
    step: int
    #: The roots of ``P`` and of ``Q``.
    exponents: list[Expression]
    others: list[Expression]
    #: The argument of the series is ``factor*x^step``.
    factor: Expression

    def series(self, start: Expression) -> Expression | None:
        """Return the series that begins with ``x^start`` and obeys the recurrence, if there is one."""
        above = [SR(1), *(normal((start - root) / self.step) for root in self.others)]
        below = [normal(1 + (start - root) / self.step) for root in self.exponents]
        if any(int(b) <= 0 if is_integer(b) else symbols(b) and sin(pi * b).is_trivial_zero() for b in below):
            return None
        for b in list(below):
            if symbols(b):
                note_nonzero(sin(pi * _without_integer(b)))
            if equal := [k for k, a in enumerate(above) if same(a, b)]:
                del above[equal[0]], below[[same(b, other) for other in below].index(True)]
        return self.x**start * _series(above, below, self.factor * self.x**self.step)


def _series(above: list[Expression], below: list[Expression], z: Expression) -> Expression:
    """Return a hypergeometric series, as a polynomial if it ends early."""
    degree = min((-int(a) for a in above if is_integer(a) and int(a) <= 0), default=None)
    if degree is None or degree > _HIGHEST_WRITTEN_DEGREE:
        return SR(hypergeometric(above, below, z))
    found = [SR(1)]
    for n in range(degree):
        found.append(found[-1] * z * product(a + n for a in above) / product(b + n for b in (SR(1), *below)))
    return total(found)


def _without_integer(b: Expression) -> Expression:
    b = total(x for x in terms(b.expand()) if not is_integer(x))
    return -b if looks_negative(b) else b


def _all_roots(polynomial: Expression, z: Expression) -> tuple[list[Expression], Expression]:
    found, c = [root for root, n in roots(polynomial, z) for _ in range(n)], coefficients(polynomial, z) or []
    if len(found) != len(c) - 1:
        raise UnsupportedError("the exponents have no simple radicals")
    note_nonzero(c[-1])
    return found, c[-1]


def _recurrence(L: Operator, centre: Expression, interval: Interval) -> Recurrence | None:
    t, z = interval.t, SR.symbol("_z")
    bands: dict[int, list[tuple[Expression, int]]] = {}
    for k, row in enumerate(coefficient_rows(L, t, centre) or ()):
        for n, c in enumerate(row):
            if not c.is_trivial_zero():
                bands.setdefault(n - k, []).append((c, k))
    if len(bands) != 2 or max(k for _, k in bands[min(bands)]) < len(L) - 1:
        return None
    low, high = sorted(bands)
    side = interval.sign_of(t - centre) if _lies_outside(centre, interval) else 1
    (exponents, p), (others, q) = (
        _all_roots(total(c * falling(z, k) for c, k in bands[n]), z) for n in (low, high)
    )
    factor = -q / p * side ** (high - low) * QQ(high - low) ** (len(others) - len(exponents))
    return Recurrence(
        side * (t - centre), p * QQ(side) ** low, low, high - low, exponents, others, normal(factor)
    )


def _lies_outside(centre: Expression, interval: Interval) -> bool:
    line = interval.t - centre
    return (
        any(same(line, p) or same(-line, p) for p in interval.bounding)
        or not symbols(centre)
        and interval.has_no_zero(line)
    )


def _half_integer_bessel(n: int, w: Expression, oscillates: bool) -> list[Expression]:
    """Return the Bessel functions of order ``n + 1/2``, up to constant factors and times ``sqrt(w)``."""
    y = SR.symbol("_y")
    found = [f / y for f in ((sin(y), cos(y)) if oscillates else (exp(y), exp(-y)))]
    for _ in range(n):
        found = [f.diff(y) / y for f in found]
    return [(f * y ** (n + 1)).subs({y: w}) for f in found]


def _classical(r: Recurrence, interval: Interval) -> list[Expression]:
    """Return Airy or Bessel functions for an equation of order 2 that has them."""
    if len(r.exponents) != 2 or r.others:
        return []
    low, high = r.exponents[:: -1 if looks_negative(normal(r.exponents[1] - r.exponents[0])) else 1]
    order, middle = normal((high - low) / r.step), normal((low + high) / 2)
    if r.step == 3 and rational(3 * order) in (1, 2):
        pair = (airy_ai, airy_bi) if rational(3 * order) == 1 else (airy_ai_prime, airy_bi_prime)
        return [r.x**low * f(some_root(9 * r.factor, 3) * r.x) for f in pair]
    oscillates = seems_negative(r.factor)
    w = 2 * some_root(-r.factor if oscillates else r.factor) * r.x ** QQ((r.step, 2))
    if is_integer(n := order - QQ((1, 2))) and 0 <= int(n) < 20:
        head = r.x ** (middle - QQ((r.step, 4)))
        return [head * f for f in _half_integer_bessel(int(n), w, oscillates)]
    if has_imaginary_unit(order) or not interval.has_no_zero(r.x):
        return []
    return [r.x**middle * f(order, w) for f in ((bessel_J, bessel_Y) if oscillates else (bessel_I, bessel_K))]


def _centres(L: Operator, interval: Interval) -> list[Expression]:
    """Return the points around which the recurrence may have two terms, those of the problem first."""
    rows = [c for c in coefficient_rows(L, interval.t, SR(0)) or () if len(c) > 1]
    means = [normal(-c[-2] / (c[-1] * (len(c) - 1))) for c in reversed(rows)]
    points = distinct([*means, *singular_points(L, interval.t)])
    return sorted(
        (x for x in points if not has_imaginary_unit(x)), key=lambda x: not same(x, interval.start()[0])
    )


def _gauges(L: Operator, t: Expression) -> Iterator[Expression]:
    """Yield logarithmic derivatives of factors that may leave an equation with two terms."""
    yield SR(0)
    if len(L) == 3:
        yield normal(-L[1] / (2 * L[2]))
    points = singular_points(L, t)
    near = [distinct([SR(0), *(p.rate + p.exponent / (t - c) for p in local_parts(L, t, c))]) for c in points]
    far = distinct([SR(0), *(part.rate for part in local_parts(L, t, None))])
    choices = itertools.islice(itertools.product(*near, far), 1, _MOST_GAUGES)
    yield from sorted((normal(total(rates)) for rates in choices), key=has_imaginary_unit)


def hypergeometric_solutions(L: Operator, interval: Interval) -> list[Expression]:
    """Return independent solutions of an operator with polynomial coefficients, as many as were found."""
    t, best, rank = interval.t, [], (0, False)
    for count, rate in enumerate(_gauges(L, t)):
        M = gauged(L, rate, t)
        for centre in _centres(M, interval):
            with attempt():
                if (r := _recurrence(M, centre, interval)) is None:
                    continue
                named = _classical(r, interval)
                found = named or [y for y in map(r.series, distinct(r.exponents)) if y is not None]
                found = [y * exponential_of_integral(rate, interval) for y in found]
                found = [y for y in found if interval.is_analytic(y, poles=True)]
                if (len(found), bool(named)) <= rank:
                    raise UnsupportedError("no better solutions were found")
                best, rank = found, (len(found), bool(named))
        # The second gauge, which removes the first derivative, may still bring a classical name.
        if rank[0] == len(L) - 1 and (rank[1] or len(L) != 3 or count):
            break
    return best


def series_solution(L: Operator, f: Expression, interval: Interval) -> Expression | None:
    """Return a solution of ``L(y) = f``, if the recurrence has two terms and ``f`` is a sum of powers."""
    t = interval.t
    M = cleared(L)
    f = normal(f * M[-1] / L[-1])
    for centre in _centres(M, interval):
        with attempt():
            if (r := _recurrence(M, centre, interval)) is None:
                continue
            side = r.x.diff(t)
            found = [_for_power(r, term, t) for term in terms(f.subs({t: centre + side * t}).expand())]
            if all(y is not None and interval.is_analytic(y, poles=True) for y in found):
                return total(found)
    return None


def _for_power(r: Recurrence, term: Expression, t: Expression) -> Expression | None:
    c, power = split_factors(term, t)
    powers = [base_and_exponent(x) for x in factors(power) if x.has(t)]
    if any(not same(base, t) or n.has(t) for base, n in powers):
        return None
    start = total(n for _, n in powers) - r.shift
    value = normal(r.scale * product(start - root for root in r.exponents))
    if is_zero(value) or (series := r.series(start)) is None:
        return None
    note_nonzero(value)
    return c / value * series


def with_shifted_series(e: Expression, t: Expression) -> Expression:
    """Return a short form, after trying to let the series that have the parameter 1 start at another term."""
    best = readable(e, t)
    for series in distinct(x for x in parts(best) if kind(x) == "hypergeometric" and x.has(t)):
        for step in (-1, 1):
            for _ in range(4):
                if (shifted := _shifted(series, step)) is None:
                    break
                with attempt():
                    if (form := shortest(best, readable(best.subs(series == shifted[1]), t))) is not best:
                        best, series = form, shifted[0]
                        continue
                break
    return best


def _shifted(series: Expression, step: int) -> tuple[Expression, Expression] | None:
    """Return the series with one term more or less in front, and the old one in terms of it."""
    (above, below), z = (row.operands() for row in series.operands()[:2]), series.operands()[2]
    ones = [k for k, a in enumerate(above) if rational(a) == 1]
    if not ones:
        return None
    del above[ones[0]]
    lowered = [[x + min(step, 0) for x in row] for row in (above, below)]
    if any(symbols(x) or is_integer(x) and int(x) <= 0 for row in lowered for x in row):
        return None
    ratio = product(lowered[0]) / product(lowered[1]) * z
    new = SR(hypergeometric([1, *(a + step for a in above)], [b + step for b in below], z))
    return new, 1 + ratio * new if step > 0 else (new - 1) / ratio
