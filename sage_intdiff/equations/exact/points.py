r"""
The points of a statement, and their order

Where the order depends on parameters it is assumed, and recorded by :mod:`sage_intdiff.elementary.context`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sage.structure.element import Expression

from ...elementary.balls import enclosure
from ...elementary.context import current
from ...elementary.expressions import has_imaginary_unit
from ...elementary.intervals import compare
from ...elementary.signs import sign
from ...errors import UnsupportedError
from ...notation.statement import Statement
from ...notation.symbolic import to_symbolic
from ...notation.syntax import INFINITY, Node, free_symbols, split, walk


def real_sign(x: Expression, prefer: int = 1) -> int:
    """Return the sign of a constant, which must be real."""
    if has_imaginary_unit(x):
        raise UnsupportedError(f"{x} is not real, so it has no sign")
    return sign(x, prefer)


def position(x: Expression) -> float:
    """Return the real part of a constant, for values of the parameters that fit the assumptions."""
    return float(enclosure(x, trial=current().trials[0]).real().mid())


def ordered(points: Iterable[Expression]) -> list[Expression]:
    """Return the distinct points from left to right. If that is open, ``a`` comes before ``b``."""
    chain: list[Expression] = []
    for point in sorted(points, key=lambda x: (len(x.variables()), str(x).lstrip("-"))):
        if has_imaginary_unit(point):
            raise UnsupportedError(f"the point {point} is not real")
        k, side = len(chain), 1
        while k and (side := compare(point, chain[k - 1])) < 0:
            k -= 1
        if side:
            chain.insert(k, point)
    return chain


def is_infinite(*nodes: Node) -> bool:
    """Tell whether infinity occurs in some trees."""
    return INFINITY in walk(*nodes)


def _places(node: Node, bound: frozenset[str]) -> Iterator[Node]:
    children = split(node)[1]
    if node[0] in ("integral", "function", "at"):
        ends = children[1:] if node[0] == "integral" else children[-1:]
        yield from (end for end in ends if not free_symbols(end) & bound)
    for k, child in enumerate(children):
        yield from _places(child, bound | {node[1]} if node[0] in ("integral", "at") and not k else bound)


def variables_of(statement: Statement) -> set[str]:
    """Return the variable and the variables of integration."""
    nodes = walk(*statement.trees())
    return {statement.variable, *(node[1] for node in nodes if node[0] in ("integral", "at"))}


def points_of(statement: Statement) -> list[Expression]:
    """Return in order the constant limits and arguments of a statement, and the ends of its interval."""
    moving = variables_of(statement)
    ranges = [node[3:] for node in walk(*statement.trees()) if node[0] == "integral"]
    for lower, upper in [*ranges, *([statement.interval] if statement.interval else [])]:
        if not (free_symbols(lower) | free_symbols(upper)) & moving:
            # Users mean a range to run upwards, so that is assumed first.
            compare(to_symbolic(upper), to_symbolic(lower))
    bound = frozenset([statement.variable])
    found = [place for sides in statement.equations for side in sides for place in _places(side, bound)]
    return ordered(map(to_symbolic, dict.fromkeys([*found, *(statement.interval or ())])))
