r"""
From values modulo primes back to polynomials over the integers
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..algebra.residues import (
    Array,
    ResidueSystem,
    balanced,
    denominator_of,
    inverses,
    lagrange_basis,
    lagrange_weights,
    numerators,
    powers,
    product,
)

#: A reconstruction is believed once this many points are left over to confirm it.
SPARE_POINTS = 4


class UnluckyPoints(Exception):
    """The prime, or every value of the parameter, makes something vanish that should not."""


def _shortest_recurrences(sequences: Array, prime: int) -> tuple[Array, Array]:
    """Return the orders and the coefficients, newest term first, by Berlekamp and Massey's method on each row."""
    count, length = sequences.shape
    width = length // 2 + 2
    current = np.zeros((count, width))
    current[:, 0] = 1
    before, scale, orders = current, np.ones((count, 1)), np.zeros((count, 1), dtype=np.int64)
    history = np.hstack([sequences[:, ::-1], np.zeros((count, width))])
    for k in range(length):
        terms = balanced(current * history[:, length - 1 - k :][:, :width], prime)
        error = balanced(terms.sum(axis=1, keepdims=True), prime)
        before = np.hstack([np.zeros((count, 1)), before[:, :-1]])
        corrected = balanced(scale * current - error * before, prime)
        longer = (error != 0) & (2 * orders <= k)
        before, scale = np.where(longer, current, before), np.where(longer, error, scale)
        current, orders = corrected, np.where(longer, k + 1 - orders, orders)
    return orders[:, 0], current


def polynomial_rows(
    values: Array, points: Array, pivot: int, prime: int, rng: np.random.Generator
) -> tuple[Array, Array, int] | None:
    """
    Find coprime polynomials proportional to the values, in each of several problems; ``None`` for too few points.

    The axes of ``values`` are the polynomial, the problem and the point. Return their coefficients in the problems
    that are not degenerate, the numbers of those problems, and the degree of the polynomial ``pivot``, which is monic.
    """
    size, problems, count = values.shape
    mixer = rng.integers(-(prime // 2), prime // 2, size=(2, size)).astype(np.float64)
    above, below = product(mixer, values.reshape(size, -1), prime).reshape(2, problems, count)
    # The quotient of two random combinations has the full degree on both sides. Its denominator is then the
    # shortest recurrence of its divided differences times the powers of the variable.
    scale, table = inverses(below, prime), powers(points, count - 1, prime)
    quotients = balanced(balanced(above * scale, prime) * lagrange_weights(points, prime), prime)
    orders, recurrences = _shortest_recurrences(product(quotients, table, prime), prime)
    usable = below.all(axis=1)
    if not usable.any():
        raise UnluckyPoints
    length = orders[usable].max() + 1
    if 2 * length + SPARE_POINTS > count:
        return None
    [kept] = np.nonzero(usable & (orders == length - 1))
    denominators = product(recurrences[kept, length - 1 :: -1], table[:length, :length].T, prime)
    scaled = balanced(values[:, kept, :length] * balanced(scale[kept, :length] * denominators, prime), prime)
    rows = product(scaled.reshape(-1, length), lagrange_basis(points[:length], prime), prime).reshape(
        scaled.shape
    )
    if not rows[pivot].any():
        raise UnluckyPoints
    degree = int(np.flatnonzero(rows[pivot].any(axis=0))[-1])
    [full] = np.nonzero(rows[pivot, :, degree])
    monic = rows[:, full] * inverses(rows[pivot, full, degree], prime)[:, None]
    return balanced(monic, prime), kept[full], degree


def integer_rows(images: Sequence[Array], primes: Sequence[int]) -> Array | None:
    """Return an integer array proportional to the given images of a rational one, if the primes suffice."""
    system = ResidueSystem(primes)
    # The sum of all entries is a cheap probe: it has the common denominator and the largest size.
    [probe] = system.lifted(balanced(np.array([[image.sum()] for image in images]), system.primes[:, None]))
    denominator = denominator_of(probe, system.modulus)
    if denominator is None:
        return None
    found = numerators(
        system.lifted(np.stack([image.ravel() for image in images])), system.modulus, denominator
    )
    return None if found is None else np.array(found[0], dtype=object).reshape(images[0].shape)
