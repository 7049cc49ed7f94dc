r"""
The points of a problem, and the interval that it is posed on
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ...notation.statement import Statement
from ...notation.syntax import ZERO, Node, walk
from .evaluation import position
from .switches import KINK, ROUGH, special_points
from .trees import TINY, add, beside, has_unknown, is_infinite, put, rational, simplified, sub, symbols

_DEFAULT_LENGTH = 5
_HORIZON = 1000.0


def _sides(statement: Statement) -> list[Node]:
    return [simplified(side) for sides in statement.equations for side in sides]


def _fixed_places(trees: list[Node]) -> Iterator[Node]:
    for node in walk(*trees):
        if node[0] == "function" or node[0] == "integral" and has_unknown(node[2]):
            places = (put(place, TINY[1], ZERO) for place in node[3:])
            yield from (place for place in places if not symbols(place))


def fixed_points(statement: Statement) -> list[Node]:
    """Return, from left to right, the points where unknowns are taken and where their integrals end."""
    points = {position(point): point for point in _fixed_places(_sides(statement))}
    return [points[x] for x in sorted(points)]


def history_start(statement: Statement) -> Node:
    """Return the point up to which the history holds."""
    if statement.base_point or statement.interval:
        return simplified(statement.base_point or statement.interval[0])  # type: ignore[index]
    taken = [node[3] for node in walk(*_sides(statement)) if node[0] == "function" and not symbols(node[3])]
    return min((x for x in taken if not is_infinite(x)), key=position, default=ZERO)


def conditions_from_history(statement: Statement) -> list[Node]:
    """Return trees that vanish if the solution continues its history, where no condition says otherwise."""
    if not statement.history:
        return []
    variable, start, found = statement.variable, history_start(statement), []
    sides = zip(*[iter(_sides(statement))] * 2)
    equations = [sub(*pair) for pair in sides]
    applied = {
        varies: {
            x[1:3]
            for e in equations
            if (variable in symbols(e)) == varies
            for x in walk(e)
            if x[0] == "function"
        }
        for varies in (True, False)
    }
    for name, past in zip(statement.unknowns, statement.history):
        for order in range(max((k for other, k in applied[True] if other == name), default=0)):
            if (name, order) not in applied[False]:
                value = beside(simplified(("diff", variable, order, past)), variable, start, rational(-1))
                found.append(sub(("function", name, order, start), value))
    return found


def default_range(statement: Statement) -> tuple[Node, Node]:
    """
    Return the stated interval, or else the one that the points of the problem span.

    From a single point it goes 5 to the right, and 5 past the last step, but stops short of a singularity.
    """
    if statement.interval:
        return simplified(statement.interval[0]), simplified(statement.interval[1])
    points = [history_start(statement)] if statement.history else fixed_points(statement)
    if len(points) > 1:
        return points[0], points[-1]
    if points and is_infinite(points[0]):
        base = simplified(statement.base_point or ZERO)
        return (base, points[0]) if position(points[0]) > 0 else (points[0], base)
    start = points[0] if points else simplified(statement.base_point or ZERO)
    low = position(start)
    special = special_points(("add", *_sides(statement)), statement.variable, low, low + 4 * _DEFAULT_LENGTH)
    ahead = [(position(x) - low, kind) for x, kind in special.items() if not symbols(x) and position(x) > low]
    steps = [x for x, kind in ahead if kind == KINK and x < _HORIZON]
    length: float = _DEFAULT_LENGTH + (np.ceil(max(steps)) if 0 < len(steps) < 5 else 0)
    length = min([length, *[0.9 * x for x, kind in ahead if kind == ROUGH]])
    return start, add(start, rational(Fraction(f"{length:.3g}")))
