r"""
Bands

In the basis `x_n = t^n/n!` the band ``{s: p}`` sends `x_n` to the sum of `p(n) x_{n+s}`, without the terms
of negative index. A band holds no zero polynomial and is never changed once built.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from math import comb
from typing import Any

from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.structure.element import Element

from .parametric import ParametricRing, parametric_ring
from .split_polynomials import SplitRing, split_ring

Band = dict[int, Any]
#: Coefficients in the basis `x_n`, without zeros.
Coordinates = dict[int, Any]

# Below this degree, splitting a polynomial over a number field costs more than it saves.
_SPLIT_FROM_DEGREE = 8
# The same for clearing the denominators of a polynomial with a parameter.
_CLEARED_FROM_DEGREE = 4


def accumulate(total: dict[Any, Any], terms: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """Add the ``(key, value)`` pairs to ``total`` in place, keeping it free of zeros, and return it."""
    for key, value in terms:
        if key in total:
            value = total[key] + value
            if not value:
                del total[key]
        if value:
            total[key] = value
    return total


def shifted(p: Any, k: int) -> Any:
    """Return `p(n + k)`."""
    if k and p.degree() >= _SPLIT_FROM_DEGREE and (ring := split_ring(p.parent())):
        return ring(p).shifted(k).joined()
    if k and p.degree() >= _CLEARED_FROM_DEGREE and (integral := parametric_ring(p.parent())):
        [numerator], denominator = integral.cleared([p])
        return integral.in_field(integral.shifted(numerator, k), denominator)
    return p(p.parent()([k, 1])) if k and p.degree() > 0 else p


def interpolation_pays(left: Band, right: Band) -> bool:
    """Tell whether both bands are wide and dense enough to multiply them by interpolation."""
    if min(len(left), len(right)) < 12 or any(
        max(band) - min(band) > 2 * len(band) for band in (left, right)
    ):
        return False
    degrees = [max(p.degree() for p in band.values()) for band in (left, right)]
    return 0 < sum(degrees) <= 4 * min(len(left), len(right))


def _split_product(left: Band, right: Band, ring: SplitRing) -> Band:
    factors = {s: ring(p) for s, p in left.items()}
    product: Band = {}
    for r, q in zip(right, map(ring, right.values())):
        accumulate(product, ((s + r, p.shifted(r) * q) for s, p in factors.items()))
    return {s: p.joined() for s, p in product.items()}


def _cleared_product(left: Band, right: Band, ring: ParametricRing) -> Band:
    (factors, first), (others, second) = (ring.cleared(list(band.values())) for band in (left, right))
    product: Band = {}
    for r, q in zip(right, others):
        accumulate(product, ((s + r, ring.shifted(p, r) * q) for s, p in zip(left, factors)))
    return {s: ring.in_field(p, first * second) for s, p in product.items()}


def band_product(left: Band, right: Band) -> Band:
    """Return the band of a product."""
    if not left or not right:
        return {}
    ring = next(iter(left.values())).parent()
    if ring.base_ring() is QQ and interpolation_pays(left, right):
        from .band_product import interpolated_product

        if (fast := interpolated_product(left, right, ring)) is not None:
            return fast
    split = split_ring(ring)
    if split and any(p.degree() >= _SPLIT_FROM_DEGREE for band in (left, right) for p in band.values()):
        return _split_product(left, right, split)
    integral = parametric_ring(ring)
    if integral and any(p.degree() >= _CLEARED_FROM_DEGREE for band in (left, right) for p in band.values()):
        return _cleared_product(left, right, integral)
    product: Band = {}
    moving = {s for s, p in left.items() if p.degree() > 0}
    for r, q in right.items():
        argument = ring([r, 1]) if r and moving else None
        for s, p in left.items():
            term = (p(argument) if r and s in moving else p) * q
            product[s + r] = product[s + r] + term if s + r in product else term
    return {s: p for s, p in product.items() if p}


def product_defect(left: Band, right: Band) -> dict[tuple[int, int], Any]:
    """Return the matrix ``{(row, column): c}`` by which the product of two bands differs from its band."""
    defect: dict[tuple[int, int], Any] = {}
    # The right band takes an index n to m < 0, from where the left one would bring it back.
    for m in range(-min(max(left, default=0), -min(right, default=0)), 0):
        back = [(m + s, c) for s, p in left.items() if m + s >= 0 and (c := p(m))]
        for r, q in right.items() if back else ():
            if m >= r and (value := q(m - r)):
                accumulate(defect, (((i, m - r), -value * c) for i, c in back))
    return defect


def transposed(band: Band) -> Band:
    """Return the band of the involution."""
    return {-s: shifted(p, -s) for s, p in band.items()}


def band_image(band: Band, vector: Coordinates) -> Coordinates:
    """Apply a band to a polynomial."""
    return accumulate(
        {}, ((n + s, p(n) * c) for n, c in vector.items() for s, p in band.items() if n + s >= 0)
    )


def falling_product(ring: Any, start: int, length: int) -> Any:
    """Return `(n + start)(n + start - 1) ...` with ``length`` factors."""
    return (_falling_product if length > 300 else _cached_falling_product)(ring, start, length)


def _falling_product(ring: Any, start: int, length: int) -> Any:
    return ring(prod([QQ["n"]([start - i, 1]) for i in range(length)], QQ["n"].one()).list())


_cached_falling_product = lru_cache(maxsize=4096)(_falling_product)


def to_falling(p: Any, start: int) -> dict[int, Any]:
    """Return the nonzero ``{i: c}`` such that ``p`` is the sum of ``c * falling_product(ring, start, i)``."""
    degree = int(p.degree())
    if degree <= 0:
        return {0: p[0]} if p else {}
    half = 1 << (degree.bit_length() - 1)
    high, low = p.quo_rem(falling_product(p.parent(), start, half))
    return {**to_falling(low, start), **{i + half: c for i, c in to_falling(high, start - half).items()}}


def from_falling(ring: Any, coefficients: dict[int, Any], start: int) -> Any:
    """Invert :func:`to_falling`."""
    degree = max(coefficients, default=0)
    if degree == 0:
        return ring([coefficients.get(0, 0)])
    half = 1 << (degree.bit_length() - 1)
    low = from_falling(ring, {i: c for i, c in coefficients.items() if i < half}, start)
    high = from_falling(ring, {i - half: c for i, c in coefficients.items() if i >= half}, start - half)
    return low + high * falling_product(ring, start, half)


def translated(band: Band, offset: Element) -> Band:
    """Return the band of the same operator for a base point that lies further by ``offset``."""
    falling: dict[int, dict[int, Element]] = {}
    for s, p in band.items():
        # The i-th falling factorial at shift s is t^i times the (i - s)-th derivative.
        for i, c in to_falling(p, s).items():
            for k in range(i + 1):
                accumulate(falling.setdefault(s - k, {}), [(i - k, c * comb(i, k) * offset**k)])
    ring = next((p.parent() for p in band.values()), None)
    return {s: from_falling(ring, coefficients, s) for s, coefficients in falling.items() if coefficients}
