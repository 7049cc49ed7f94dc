r"""
Conversion between the normal form and bands with evaluation parts

The keys of a normal form are ``('D', i, j)``, ``('I', i, j)``, ``('e', i, j)``, ``('evD', c, i, j)`` and
``('evI', c, i, j)``: see :meth:`~sage_intdiff.algebra.element.IntDiffOperator.normal_form`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sage.rings.integer_ring import ZZ

from ..limits import check_limit
from .bands import Band, accumulate, falling_product, from_falling, to_falling
from .evaluations import Evaluations, add_term, factorial

NormalForm = dict[tuple[Any, ...], Any]


def check_factorials(count: int, length: int, when: str = "") -> None:
    """Refuse ``count`` numbers of the size of ``length!``."""
    check_limit("size", count * length * length.bit_length() // 16, when + "the estimated size in bytes")


def _expansion(power: int, offset: Any) -> list[tuple[int, Any]]:
    return [(i, ZZ(power).binomial(i) * offset ** (power - i)) for i in range(power + 1)]


def _translated(terms: NormalForm, offset: Any) -> NormalForm:
    """Replace `t` by ``t + offset`` in every coefficient."""
    if not offset:
        return terms
    result: NormalForm = {}
    for (*head, i, j), c in terms.items():
        check_factorials(i + 1, i)
        right = _expansion(j, offset) if head[0] in ("I", "evI") else [(j, 1)]
        accumulate(result, (((*head, a, b), c * u * v) for a, u in _expansion(i, offset) for b, v in right))
    return result


def _signed_factorials(j: int, rest: int) -> Any:
    return (-1) ** j * factorial(j) * factorial(rest)


def _band_terms(band: Band) -> Iterator[tuple[tuple[Any, ...], Any]]:
    for s, p in band.items():
        falling = to_falling(p, s)
        yield from ((("D", i, i - s), c) for i, c in falling.items() if i >= s)
        if min(falling) < s:
            check_factorials(s, s)
            # t^i*I*t^j has the band (n + 1)...(n + s)/(n + j + 1): these are partial fractions.
            yield from ((("I", s - 1 - j, j), p(-j - 1) / _signed_factorials(j, s - 1 - j)) for j in range(s))


def _evaluation_terms(algebra: Any, part: Evaluations) -> Iterator[tuple[tuple[Any, ...], Any]]:
    for (point, k), vector in part.items():
        offset = algebra._offsets[point]
        place = algebra.base_point() + offset
        for i, c in vector.items():
            c = c / factorial(i)
            if point == 0:
                yield ("e", i, k), c
            elif k >= 0:
                yield ("evD", place, i, k), c
            else:
                for j in range(-k):
                    yield ("evI", place, i, j), c * offset ** (-k - 1 - j) / _signed_factorials(j, -k - 1 - j)


def to_normal_form(algebra: Any, band: Band, part: Evaluations) -> NormalForm:
    """Return the normal form of an operator of ``algebra``."""
    terms = accumulate(accumulate({}, _band_terms(band)), _evaluation_terms(algebra, part))
    return _translated(terms, -algebra.base_point())


def _integral_terms(j: int) -> Iterator[tuple[int, Any]]:
    """Yield ``(k, c)`` such that ``I*t^j`` is the sum of ``c*t^(j + 1 - k)*I^k``."""
    c = ZZ.one()
    for k in range(1, j + 2):
        yield k, c
        c *= k - 1 - j


def _checked(algebra: Any, terms: NormalForm) -> NormalForm:
    field = algebra.base_ring()
    result: NormalForm = {}
    for key, c in terms.items():
        lengths = {"D": 3, "I": 3, "e": 3, "evD": 4, "evI": 4}
        if not isinstance(key, tuple) or not key or lengths.get(key[0]) != len(key):
            raise ValueError(f"{key!r} is no key of a normal form")
        i, j = int(ZZ(key[-2])), int(ZZ(key[-1]))
        if min(i, j) < 0:
            raise ValueError(f"the key {key!r} has a negative exponent")
        check_limit("exponent", max(i, j), "the exponent")
        accumulate(result, [((*key[:-2], i, j), field(c))])
    return result


def from_normal_form(algebra: Any, terms: NormalForm) -> tuple[Band, Evaluations]:
    """Return the band and the evaluation part of a normal form."""
    ring = algebra._index_ring
    falling: dict[int, dict[int, Any]] = {}
    band: Band = {}
    part: Evaluations = {}
    for (kind, *place, i, j), c in _translated(_checked(algebra, terms), algebra.base_point()).items():
        if kind == "D":
            check_factorials(i, i)
            falling.setdefault(i - j, {})[i] = c
        elif kind == "I":
            s = i + j + 1
            check_factorials(s, s)
            accumulate(band, [(s, c * falling_product(ring, s, i) * falling_product(ring, j, j))])
        else:
            point = algebra._point_index(place[0]) if place else 0
            vector = {i: c * factorial(i)}
            if kind != "evI":
                add_term(part, (point, j), vector)
            elif point:
                check_factorials(j, j)
                for k, weight in _integral_terms(j):
                    add_term(part, (point, -k), vector, weight * algebra._offsets[point] ** (j + 1 - k))
    return accumulate(band, ((s, from_falling(ring, c, s)) for s, c in falling.items())), part
