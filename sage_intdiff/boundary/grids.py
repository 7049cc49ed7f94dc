r"""
Numerical values of formulas in two variables

Green's functions are differences of large terms, so they are evaluated in balls, at a precision that suffices.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce

import numpy as np
from sage.all import ComplexBallField
from sage.rings.complex_arb import ComplexBall
from sage.rings.rational import Rational
from sage.structure.element import Expression

from ..elementary.balls import enclosure
from ..elementary.expressions import base_and_exponent, is_integer, kind, same
from ..errors import UndecidedError, UnsupportedError

_PRECISIONS = (96, 384, 1536, 6144, 24576)
# Integrals without a closed form are enclosed to about this relative error, and no better.
_TOLERANCE = 1e-8


def _ball(e: Expression, precision: int, values: dict[str, Rational]) -> ComplexBall:
    balls = ComplexBallField(precision)
    try:
        return enclosure(e, precision, **{name: balls(x) for name, x in values.items()})
    except UndecidedError:
        # Arb does not know this function, so the radius is only an estimate.
        value = balls(e.subs(**values).n(2 * precision))
        return value.add_error(value.above_abs() * balls.base()(2) ** -precision)


def _balls(
    e: Expression,
    precision: int,
    axes: dict[str, np.ndarray],
    known: dict[int, tuple[Expression, np.ndarray]],
) -> np.ndarray:
    """Evaluate on a grid. What depends on one variable is computed along its axis only."""
    base, n = base_and_exponent(e)
    if kind(e) in ("add", "mul"):
        return reduce(getattr(operator, kind(e)), (_balls(x, precision, axes, known) for x in e.operands()))
    if kind(e) == "pow" and is_integer(n):
        return np.frompyfunc(lambda z: z ** int(n), 1, 1)(_balls(base, precision, axes, known))
    if kind(e) in ("exp", "sin", "cos", "sinh", "cosh"):
        return np.frompyfunc(operator.methodcaller(kind(e)), 1, 1)(
            _balls(e.operands()[0], precision, axes, known)
        )
    key = hash(e)
    if key not in known or not same(known[key][0], e):
        names = [str(x) for x in e.variables() if str(x) in axes]
        function = np.frompyfunc(lambda *x: _ball(e, precision, dict(zip(names, x))), 1 + len(names), 1)
        known[key] = e, function(*(axes[name] for name in names), np.zeros((1, 1)))
    return known[key][1]


def grid_values(
    e: Expression, names: Sequence[str], *points: Sequence[Rational], mask: np.ndarray
) -> np.ndarray:
    """Return complex values, with a row for each first and a column for each second point, and 0 off the mask."""
    shapes = (-1, 1), (1, -1)
    axes = {name: np.array(x, dtype=object).reshape(shape) for name, x, shape in zip(names, points, shapes)}
    values = np.zeros(mask.shape, dtype=complex)
    error = float("inf")
    for precision in _PRECISIONS if mask.any() else ():
        balls = np.broadcast_to(_balls(e, precision, axes, {}), mask.shape)[mask]
        earlier, error = error, max(float(z.rad()) if z.rad() < float("inf") else float("inf") for z in balls)
        values[mask] = [complex(z.mid()) for z in balls]
        scale = np.abs(values).max()
        # Without this floor, a value that is exactly 0 would never be accepted.
        if error <= 1e-17 * scale < np.inf or error < 1e-300:
            break
        if earlier < 4 * error and error <= _TOLERANCE * max(scale, 1):
            break
    else:
        if mask.any():
            raise UnsupportedError("the values of this Green's function cannot be computed accurately")
    return np.where(np.abs(values) <= 2 * error, 0, values)
