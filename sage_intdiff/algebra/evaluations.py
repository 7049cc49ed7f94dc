r"""
Evaluation parts

An evaluation part is a sum of polynomials times functionals, kept as ``{(point, k): coordinates}``.
The functional ``(point, k)`` evaluates the `k`-th derivative, or for negative `k` the `|k|`-fold integral,
at ``offsets[point]`` from the base point. Point 0 is the base point, where `k \geq 0`: this part is a finite
matrix. The functionals are linearly independent, so the form is unique.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.structure.element import Element

from .bands import Band, Coordinates, accumulate, band_image, band_product, product_defect, to_falling

Functional = tuple[int, int]
Evaluations = dict[Functional, Coordinates]


def factorial(n: int) -> Any:
    """Return `n!` as a Sage integer."""
    return ZZ(n).factorial()


def add_term(total: Evaluations, functional: Functional, vector: Coordinates, factor: Any = None) -> None:
    """Add ``factor * vector * functional`` to ``total``, which owns its vectors."""
    terms = vector.items() if factor is None else ((i, factor * c) for i, c in vector.items())
    if not accumulate(total.setdefault(functional, {}), terms):
        del total[functional]


def evaluations_sum(left: Evaluations, right: Evaluations) -> Evaluations:
    """Return the sum of two evaluation parts."""
    if not left or not right:
        return left or right
    total = {functional: dict(vector) for functional, vector in left.items()}
    for functional, vector in right.items():
        add_term(total, functional, vector)
    return total


def functional_value(functional: Functional, vector: Coordinates, offsets: Sequence[Any]) -> Any:
    """Apply a functional to a polynomial."""
    point, k = functional
    zero = offsets[0]
    if point == 0:
        return vector.get(k, zero)
    return sum((c * offsets[point] ** (n - k) / factorial(n - k) for n, c in vector.items() if n >= k), zero)


def evaluations_image(part: Evaluations, vector: Coordinates, offsets: Sequence[Any]) -> Coordinates:
    """Apply an evaluation part to a polynomial."""
    image: Coordinates = {}
    for functional, factor in part.items():
        value = functional_value(functional, vector, offsets)
        if value:
            accumulate(image, ((i, value * c) for i, c in factor.items()))
    return image


def _after_band(functional: Functional, band: Band, offsets: Sequence[Any]) -> dict[Functional, Any]:
    """Return the functional applied after the band, as a combination of functionals."""
    point, k = functional
    if point == 0:
        return accumulate({}, (((0, k - s), p(k - s)) for s, p in band.items() if k >= s))
    offset = offsets[point]
    power = {-k: next(iter(band.values())).parent().one()} if band else {}
    result: dict[Functional, Any] = {}
    for s, p in band_product(power, band).items():
        # The i-th falling factorial at shift s is t^i times the (i - s)-th derivative.
        accumulate(result, (((point, i - s), c * offset**i) for i, c in to_falling(p, s).items()))
    defect = product_defect(power, band)
    return accumulate(result, (((0, j), c * offset**i / factorial(i)) for (i, j), c in defect.items()))


def product_evaluations(
    left_band: Band, left: Evaluations, right_band: Band, right: Evaluations, offsets: Sequence[Any]
) -> Evaluations:
    """Return the evaluation part of the product of two operators."""
    total: Evaluations = {}
    for (i, j), c in product_defect(left_band, right_band).items():
        total.setdefault((0, j), {})[i] = c
    for functional, vector in right.items():
        add_term(total, functional, band_image(left_band, vector))
        add_term(total, functional, evaluations_image(left, vector, offsets))
    for functional, vector in left.items():
        for composed, c in _after_band(functional, right_band, offsets).items():
            add_term(total, composed, vector, c)
    return total


def sum_of_products(pairs: Iterable[tuple[Element, Element]]) -> Evaluations:
    """Return the evaluation part of a sum of products of operators, without the cost of its band."""
    total: Evaluations = {}
    for a, b in pairs:
        part = product_evaluations(a._band, a._evaluations, b._band, b._evaluations, a.parent()._offsets)
        total = evaluations_sum(total, part)
    return total


def transposed_matrix(part: Evaluations) -> Evaluations:
    """Return the involution of an evaluation part at the base point."""
    result: Evaluations = {}
    for (_, j), vector in part.items():
        for i, c in vector.items():
            result.setdefault((0, i), {})[j] = c
    return result
