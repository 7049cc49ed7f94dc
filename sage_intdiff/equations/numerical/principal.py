r"""
How the leading terms compare with the others, close to a point

On a short enough range beside a regular point, the leading terms outweigh the rest. The length at which they
start to is the width of a layer. At a singular point they never do.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...notation.syntax import MINUS_ONE, ONE, ZERO, Node
from .arithmetic import DOUBLE, Array
from .evaluation import evaluate, growth, position
from .reduction import System
from .terms import HERE, S, T, Term
from .trees import HALF, add, beside, factors, has_call, is_infinite, mul, put, rational, symbols


def leading_terms(system: System) -> list[list[Term]]:
    """Return for each equation its local terms of the highest order, or else all of that order that move."""
    found = []
    for equation in system.equations:
        top = [
            x for x in equation.terms if x.order == system.orders[x.unknown] and any(map(symbols, x.places()))
        ]
        found.append([x for x in top if x.is_local()] or top)
    return found


def _determinant(rows: Sequence[dict[int, Node]], columns: tuple[int, ...]) -> Node:
    if not rows:
        return ONE
    return add(
        *[
            mul(
                MINUS_ONE if k % 2 else ONE,
                rows[0][j],
                _determinant(rows[1:], columns[:k] + columns[k + 1 :]),
            )
            for k, j in enumerate(columns)
            if j in rows[0]
        ]
    )


def leading_determinant(system: System) -> Node:
    """Return a tree in the variable that vanishes where the leading terms degenerate."""
    rows = [
        {x.unknown: mul(*[y for y in factors(x.weight) if S not in symbols(y)]) for x in row}
        for row in leading_terms(system)
    ]
    if not any(symbols(weight) for row in rows for weight in row.values()):
        return ONE
    found = _determinant(sorted(rows, key=len), tuple(range(len(rows))))
    return ONE if found == ZERO else found


def _acts_near(term: Term, point: Node) -> bool:
    places = [position(x if is_infinite(x) else put(x, T, point)) for x in term.places()]
    inside = min(places) - 1e-13 <= position(point) <= max(places) + 1e-13
    return (
        inside and (term.upper is not None or T in symbols(term.lower)) and not has_call(term.weight, "pulse")
    )


def imbalance(system: System, point: Node, distances: Array) -> Array:
    """Return the weight of the other terms against the leading ones, at signed distances from a point."""
    count = len(system.orders)
    leading, others = np.zeros((2, len(distances), count, count), complex)
    for i, (equation, top) in enumerate(zip(system.equations, leading_terms(system))):
        for term in equation.terms:
            if term in top or _acts_near(term, point):
                tree = put(put(term.weight, T, add(point, HERE)), S, add(point, mul(HALF, HERE)))
                values = evaluate(tree, {T: distances}, DOUBLE, slack=1e10)
                values = np.nan_to_num(values) * distances ** (
                    system.orders[term.unknown] - term.order + (term.upper is not None)
                )
                if term in top:
                    leading[:, i, term.unknown] += values
                else:
                    others[:, i, term.unknown] += np.abs(values)
    rows = np.abs(leading).max(2, keepdims=True)
    leading, others = leading / rows, others.real / rows
    regular = np.isfinite(others).all((1, 2)) & (np.abs(np.linalg.det(np.nan_to_num(leading))) > 0)
    found = np.full(len(distances), np.inf)
    ratios = np.abs(np.linalg.inv(leading[regular])) @ others[regular]
    found[regular] = np.abs(np.linalg.eigvals(np.nan_to_num(ratios))).max(1, initial=0)
    return found


def is_singular(system: System, point: Node, side: int) -> bool:
    """Tell whether the leading terms fail to win beside a point."""
    near, nearer = imbalance(system, point, side * np.array([1e-20, 1e-40]))
    return bool(nearer >= 0.5 * near and nearer > 1e-12)


def has_pole(system: System, point: Node, side: int) -> bool:
    """Tell whether a source, divided by the leading coefficients, is not integrable beside a point."""

    def exponent(tree: Node) -> float:
        return float(growth(beside(tree, T, point, rational(side)), {})[0])

    return any(
        exponent(equation.source) - min(exponent(x.weight) for x in top) < -0.999
        for equation, top in zip(system.equations, leading_terms(system))
        if top and all(x.is_local() for x in top) and not has_call(equation.source, "pulse")
    )


def unknown_scales(system: System, middle: float, length: float) -> Array:
    """Return sizes for the unknowns that balance the terms of the equations, as a change of units would."""
    count = len(system.orders)
    sizes = np.zeros((count, count))
    points = {
        T: middle + length * np.array([-0.31, 0.07, 0.37]),
        S: middle + length * np.array([-0.37, 0.03, 0.29]),
    }
    for i, equation in enumerate(system.equations if count > 1 else []):
        for term in equation.terms:
            weight = np.nanmax(np.abs(evaluate(term.weight, points, DOUBLE, slack=1e10)), initial=0)
            sizes[i, term.unknown] += weight * length ** (bool(term.upper) - term.order)
    rows, columns = np.nonzero((sizes > 1e-100) & (sizes < 1e100))
    incidence = np.concatenate([np.eye(count)[rows], np.eye(count)[columns]], 1)
    exponents = np.linalg.lstsq(incidence, -np.log2(sizes[rows, columns]), rcond=None)[0][count:]
    return 2.0 ** (exponents - exponents.mean()) if np.ptp(exponents) > 12 else np.ones(count)
