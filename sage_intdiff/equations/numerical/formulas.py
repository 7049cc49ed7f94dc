r"""
Numerical values of closed forms

A formula may hold integrals, steps and any function that Sage evaluates numerically. Where it is undefined but
has a limit, the limit is its value.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Union

import numpy as np
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Expression

from ...notation.printing import quote
from ...notation.syntax import MINUS_ONE, ONE, Node, deep_recursion, function_names
from .arithmetic import DOUBLE, Arithmetic, Array, ball, finite, imaginary, is_complex, real, with_bits
from .errors import SingularError, UnresolvedError
from .evaluation import Bindings, evaluate, growth
from .trees import TINY, add, is_infinite, mul, put, simplified, symbols

Formula = Union[Node, Expression]

_ATTEMPTS = 4


def explicit(formula: Formula, variable: str) -> Node:
    """Return the simplified tree of a formula that has no symbol but the variable."""
    tree = simplified(formula)
    missing = sorted(symbols(tree) - {variable, TINY[1]}) + function_names(tree)
    if missing:
        raise ValueError(f"numerical values need values for {', '.join(missing)}")
    return tree


def _limits(tree: Node, variable: str, points: Array, arithmetic: Arithmetic) -> Array:
    """Return the limits at points where a tree is undefined; NaN at a pole or a jump."""
    bindings: Bindings = {variable: points}
    sides = []
    for sign in (ONE, MINUS_ONE):
        moved = put(tree, variable, add(("symbol", variable), mul(sign, TINY)))
        try:
            values, exponents = evaluate(moved, bindings, arithmetic), growth(moved, bindings)
        except (SingularError, UnresolvedError):
            values, exponents = points * np.nan, np.zeros(len(points))
        sides.append(
            np.where(
                exponents > 0.05, 0 * points, np.where(np.abs(exponents) < 1e-5, values, points * np.nan)
            )
        )
    right, left = sides
    # A real function may be undefined or complex on one side, as at the end of its interval.
    jumps = (
        (np.abs(right - left) > 1e-9 * np.abs(right))
        & (imaginary(left + 0j) == 0)
        & (imaginary(right + 0j) == 0)
    )
    better = finite(left) & (imaginary(right + 0j) != 0) & (imaginary(left + 0j) == 0)
    return np.where(jumps, points * np.nan, np.where(better, left, right))


def with_limits(tree: Node, variable: str, points: Array, arithmetic: Arithmetic) -> Array:
    """Return the values of a simplified tree at a vector of points, with limits at removable singularities."""
    values = evaluate(tree, {variable: points}, arithmetic)
    undefined = ~finite(values) & finite(points)
    if undefined.any():
        limits = _limits(tree, variable, points[undefined], arithmetic)
        values = values + arithmetic.zeros(1, limits)
        values[undefined] = limits
    return (
        real(values) if is_complex(values) and not (imaginary(values)[finite(values)] != 0).any() else values
    )


def formula_function(formula: Formula, variable: str) -> Callable[[Array], Array]:
    r"""
    Return a formula as a function on arrays of doubles. It gives NaN where the formula has no value.

    EXAMPLES::

        sage: import numpy
        sage: from sage_intdiff.equations.numerical.formulas import formula_function
        sage: formula_function((1 - cos(x))/x^2, 'x')(numpy.array([0, 1e-9], float)).tolist()
        [0.5, 0.5]
    """
    with deep_recursion():
        tree = explicit(formula, variable)

    def halved(points: Array) -> Array:
        try:
            return with_limits(tree, variable, points, DOUBLE)
        except (SingularError, UnresolvedError):
            if len(points) == 1:
                return points * np.nan
            return np.concatenate([halved(half) for half in np.array_split(points, 2)])

    def function(points: Array) -> Array:
        points = np.asarray(points)
        with deep_recursion(), DOUBLE.active():
            values = halved(DOUBLE.array(points.ravel())) if points.size else points.astype(float)
            return np.array(values).reshape(points.shape)

    return function


def formula_value(formula: Formula, variable: str, point: Formula, digits: int = 15) -> ComplexBall:
    r"""
    Return the value of a formula at a point, as a ball whose radius is an estimate of the error.

    The precision is raised until two results agree to so many digits. If they never do, as for a value that
    is zero, the radius shows it.

    EXAMPLES::

        sage: from sage_intdiff.equations.numerical.formulas import formula_value
        sage: s = var('s')
        sage: formula_value(integrate(cos(s)/sqrt(x - s), s, 0, x, hold=True), 'x', 1, 20).real().mid().n(digits=20)
        1.4995966097139717013
        sage: formula_value(1/(x - 1), 'x', 1)
        Traceback (most recent call last):
        ...
        SingularError: no finite value can be computed at x = 1
    """
    with deep_recursion():
        tree, place = explicit(formula, variable), explicit(point, "")
        if is_infinite(place):
            raise ValueError("the point must be finite")
        bits = int(digits * 3.33) + 10
        arithmetic = with_bits(bits)
        before = _value(tree, variable, place, arithmetic)
        first = before
        for _ in range(_ATTEMPTS):
            arithmetic = with_bits(arithmetic.bits * 1.5)
            value = _value(tree, variable, place, arithmetic)
            with arithmetic.active():
                if not finite(value)[0] and not finite(before)[0]:
                    break
                error = 2 * np.abs(value - arithmetic.array(before))
                if error[0] * 10**digits <= abs(value[0]):
                    break
            before = value
        with arithmetic.active():
            # At a pole that rounding misses, the value grows with the precision.
            if not finite(value)[0] or not (
                abs(value[0]) > error[0] or abs(value[0]) <= abs(arithmetic.array(first)[0])
            ):
                raise SingularError(f"no finite value can be computed at {variable} = {quote(place)}")
            value = real(value) if abs(value[0].imag) <= error[0] else value
            return ball(value[0], error[0] + abs(value[0]) / 2**bits, bits)


def _value(tree: Node, variable: str, place: Node, arithmetic: Arithmetic) -> Array:
    """Evaluate with the point put in exactly, since rounding it would step off a pole or a jump."""
    with arithmetic.active():
        moved = put(tree, variable, add(place, ("symbol", variable)))
        return with_limits(moved, variable, arithmetic.zeros(1), arithmetic)
