r"""
Legendre polynomials and Gauss rules on `[-1, 1]`
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .arithmetic import Arithmetic, Array, with_bits


def polynomials(x: Array, count: int) -> Array:
    """Return the first Legendre polynomials at some points, along a new first axis."""
    values = np.empty((count, *x.shape), x.dtype)
    values[0], values[1] = x * 0 + 1, x
    one = values[0].flat[0] if x.size else 1
    for k in range(2, count):
        product = x * values[k - 1]
        values[k] = product + (product - values[k - 2]) * (one * (k - 1) / k)
    return values


class Rule(NamedTuple):
    """
    Gauss nodes and weights, with matrices that act on columns.

    ``analysis`` turns values into Legendre coefficients and ``synthesis`` does the reverse. ``integration``
    turns values into the coefficients of the integral from -1. Both ``synthesis`` and ``integration`` are
    for one more coefficient than there are nodes.
    """

    nodes: Array
    weights: Array
    analysis: Array
    synthesis: Array
    integration: Array


@lru_cache(maxsize=64)
def gauss_rule(count: int, arithmetic: Arithmetic) -> Rule:
    """Return the rule with so many nodes."""
    wide = with_bits(arithmetic.bits + 11)
    with wide.active():
        x = wide.array(np.polynomial.legendre.leggauss(count)[0])
        for _ in range((wide.bits // 40).bit_length() + 1):
            table = polynomials(x, count + 1)
            slopes = count * (table[-2] - x * table[-1]) / (1 - x * x)
            x = x - table[-1] / slopes
        weights = 2 / ((1 - x * x) * slopes**2)
        table = polynomials(x, count + 1)
        halves = table[:-1] * weights / 2
        integration = wide.zeros((count + 1, count))
        integration[1:] += halves
        integration[:-2] -= halves[1:]
        integration[0] += halves[0]
        analysis = halves * (2.0 * np.arange(count)[:, None] + 1)
        return Rule(*map(arithmetic.array, (x, weights, analysis, table.T, integration)))


@lru_cache(maxsize=64)
def jacobi_rule(count: int, exponent: Fraction, arithmetic: Arithmetic) -> tuple[Array, Array, Array]:
    """Return nodes and weights for `(1 + x)^e` times a smooth function, and rows for its last coefficients."""
    from scipy.special import roots_jacobi

    wide = with_bits(arithmetic.bits + 11)
    with wide.active():
        e, k = wide.number(exponent), wide.array(np.arange(1.0, count + 1))
        centres = np.append(e / (e + 2), e * e / ((2 * k + e) * (2 * k + e + 2)))
        links = 2 * k * (k + e) / (2 * k + e) / wide.call("sqrt", (2 * k + e) ** 2 - 1)
        x = wide.array(roots_jacobi(count, 0, float(exponent))[0])
        for _ in range((wide.bits // 40).bit_length() + 2):
            table = [x * 0 + 1, (x - centres[0]) / links[0]]
            for j in range(1, count):
                table.append(((x - centres[j]) * table[j] - links[j - 1] * table[j - 1]) / links[j])
            squares = (np.array(table[:-1]) ** 2).sum(0)
            # By the formula of Christoffel and Darboux, this is Newton's step.
            x = x - table[-1] * table[-2] * links[-1] / squares
        weights = 2 / (e + 1) / squares / wide.power((1 + x) / 2, wide.array([e]))
        return tuple(map(arithmetic.array, (x, weights, np.array(table[-3:-1]) * weights)))


def differentiated(coefficients: Array) -> Array:
    """Return the coefficients of the derivative, along the first axis."""
    found = coefficients * 0
    for k in range(len(found) - 2, -1, -1):
        found[k] = coefficients[k + 1] + (found[k + 2] if k + 2 < len(found) else 0)
    return (found.T * (2.0 * np.arange(len(found)) + 1)).T
