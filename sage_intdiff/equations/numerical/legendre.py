r"""
Legendre polynomials and Gauss rules on `[-1, 1]`
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .arithmetic import Arithmetic, Array, with_bits


def polynomials(x: Array, count: int) -> Array:
    """Return the first Legendre polynomials at some points, along a new first axis."""
    values = np.empty((count, *x.shape), x.dtype)
    values[0], values[1] = x * 0 + 1, x
    for k in range(2, count):
        product = x * values[k - 1]
        values[k] = product + (product - values[k - 2]) * (k - 1) / k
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


def differentiated(coefficients: Array) -> Array:
    """Return the coefficients of the derivative, along the first axis."""
    found = coefficients * 0
    for k in range(len(found) - 2, -1, -1):
        found[k] = coefficients[k + 1] + (found[k + 2] if k + 2 < len(found) else 0)
    return (found.T * (2.0 * np.arange(len(found)) + 1)).T
