r"""
The interval on which a closed form is sought

The *hull* is the least interval with all the points of a statement. It is widened up to the nearest singular
points, and every formula is checked on that wider interval.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.all import SR, oo, pi
from sage.structure.element import Expression

from ....elementary.balls import enclosure
from ....elementary.context import attempt
from ....elementary.expansions import is_regular_at, sign_near
from ....elementary.expressions import (
    base_and_exponent,
    contains,
    distinct,
    has_imaginary_unit,
    is_integer,
    kind,
    parts,
    same,
    symbols,
)
from ....elementary.generators import factor_list, normal
from ....elementary.intervals import Interval, compare, extremes, whole_line
from ....elementary.polynomials import coefficients, roots
from ....elementary.singularities import critical_functions
from ....errors import UnsupportedError
from ....notation.statement import Statement
from ....notation.symbolic import to_symbolic
from ....notation.syntax import Node, split, walk
from ..answer import Answer


def _places(node: Node, statement: Statement, bound: frozenset[str]) -> Iterator[tuple[Expression, bool]]:
    """Yield the constant arguments and limits, each with whether it ends an integral from a variable."""
    children = split(node)[1]
    own = children if node[0] == "function" and node[1] in statement.unknowns else ()
    if node[0] in ("integral", "at"):
        own = children[1:] if any(x[0] in ("function", "integral") for x in walk(node)) else ()
        yield from _places(children[0], statement, bound | {node[1]})
        children = children[1:]
    if any(x[0] in ("function", "integral") for x in walk(*own)):
        raise UnsupportedError("no closed form is known with a limit or an argument that is not explicit")
    places = [to_symbolic(child) for child in own]
    fixed = [not bound & set(map(str, place.variables())) for place in places]
    yield from ((place, fixed == [False, True]) for place, flag in zip(places, fixed) if flag)
    for child in children:
        yield from _places(child, statement, bound)


def hull_of(statement: Statement) -> tuple[Interval, int]:
    """Return the hull, whose ends may be equal, and the side of the base point that the statement suggests."""
    t, bound = SR.symbol(statement.variable), frozenset([statement.variable])
    found = [
        pair for sides in statement.equations for side in sides for pair in _places(side, statement, bound)
    ]
    points = [point for point, _ in found] + [to_symbolic(end) for end in statement.interval or ()]
    finite = [point for point, _ in found if not point.is_infinity()]
    wanted = [to_symbolic(statement.base_point)] if statement.base_point else []
    lower, upper = extremes(distinct(points or wanted or [SR(0)]))
    base = next(
        (x for x in (*(extremes(finite) if finite else ()), lower, upper) if not x.is_infinity()), None
    )
    return Interval(t, lower, upper, base), -1 if any(is_upper for _, is_upper in found) else 1


def is_point(hull: Interval) -> bool:
    """Tell whether a hull is a single point."""
    return same(hull.lower, hull.upper)


def beside(hull: Interval, side: int) -> Interval:
    """Return the hull, or if that is a point, the half line on one side."""
    if not is_point(hull):
        return hull
    if hull.lower.is_infinity():
        return whole_line(hull.t)
    return hull._replace(upper=SR(oo)) if side > 0 else hull._replace(lower=SR(-oo))


def _zeros(p: Expression, hull: Interval) -> list[Expression] | None:
    """Return real zeros of a function that include those next to the hull, or ``None`` if they are not known."""
    t = hull.t
    if len(symbols(p)) > 1 or has_imaginary_unit(p):
        return None
    if kind(p) in ("sin", "cos") and len(c := coefficients(p.operands()[0], t) or []) == 2:
        ends = [end for end in (hull.lower, hull.upper) if not end.is_infinity() and not symbols(end)]
        turns = [enclosure((c[0] + c[1] * end) / pi).real().mid().round() for end in ends]
        half = SR(int(kind(p) == "cos")) / 2
        return [normal(((n + k + half) * pi - c[0]) / c[1]) for n in turns for k in (-2, -1, 0, 1)] or None
    if kind(p) == "log":
        return _zeros(p.operands()[0] - 1, hull)
    if 2 <= len(coefficients(p, t) or []) <= 3:
        return [root for root, _ in roots(p, t) if not has_imaginary_unit(root)]
    return None


def natural_side(data: Sequence[Expression], hull: Interval, side: int) -> int:
    """Return the side of a point on which the roots and logarithms are real."""
    if not is_point(hull) or hull.lower.is_infinity():
        return -compare(hull.lower, SR(0)) if is_point(hull) else side
    for x in parts(*data):
        if x.has(hull.t) and (kind(x) == "log" or kind(x) == "pow" and not is_integer(x.operands()[1])):
            with attempt():
                signs = [sign_near(x.operands()[0], hull.t, hull.lower, turn) for turn in (1, -1)]
                if signs[0] != signs[1]:
                    return signs[0]
    return side


def _refuse_hidden_kinks(data: Sequence[Expression], t: Expression) -> None:
    """Refuse a root such as ``sqrt(t^2)``: the equation goes on past its zero, but the formula would not."""
    for x in distinct(x for x in parts(*data) if kind(x) == "pow" and not is_integer(x.operands()[1])):
        for base, n in map(base_and_exponent, factor_list(x.operands()[0])):
            if base.has(t) and is_integer(n / 2) and not whole_line(t).has_no_zero(base):
                raise UnsupportedError(f"no closed form is known with the term {x}")


def widened(
    hull: Interval, side: int, data: Sequence[Expression], leading: Sequence[Expression], poles: bool
) -> Interval:
    """
    Return the interval around the hull on which the data are analytic and no ``leading`` function is zero.

    With ``poles``, the data need only be meromorphic.
    """
    t = hull.t
    _refuse_hidden_kinks(data, t)
    own = distinct(p for e in data for p in critical_functions(e, t, not poles))
    if not is_point(hull) and not all(map(hull.has_no_zero, own)):
        raise UnsupportedError("the equations may have a singular point between the points of the problem")
    critical = distinct([*own, *leading])
    if any(contains(p, "input") for p in critical):
        raise UnsupportedError("no closed form is known where an input may make the equations singular")
    located = [(p, _zeros(p, hull)) for p in critical]
    zeros = [zero for _, found in located for zero in found or ()]
    for end in distinct([hull.lower, hull.upper]):
        if not end.is_infinity() and not all(
            is_regular_at(1 / p, t, end) for p, found in located if found is None
        ):
            zeros.append(end)
    lower, upper = _nearest(hull, side, zeros)
    wide = Interval(t, lower, upper, hull.base)
    branching = distinct(p for e in data for p in critical_functions(e, t, poles=False))
    for p in (p for p, found in located if found is None):
        # Past an unknown zero, even a formula that looks harmless may be on the wrong branch.
        is_plain = p.is_polynomial(t) and not has_imaginary_unit(p)
        unsafe = hull.base is None or any(same(p, q) for q in branching) and not is_plain
        if unsafe and not wide.has_no_zero(p):
            if is_point(hull):
                raise UnsupportedError(f"cannot tell where {p} is zero")
            wide = hull
    return wide._replace(bounding=tuple(critical))


def _nearest(hull: Interval, side: int, zeros: Sequence[Expression]) -> tuple[Expression, Expression]:
    below, above = [SR(-oo)], [SR(oo)]
    for zero in zeros:
        order = compare(hull.lower, zero) or (side if is_point(hull) else 1)
        (below if order > 0 else above).append(zero)
    return extremes(below)[1], extremes(above)[0]


def on_interval(answer: Answer, interval: Interval) -> Answer:
    """Return an answer that says on which interval it holds."""
    t, lower, upper = interval[:3]
    if lower.is_infinity() and upper.is_infinity():
        return answer._replace(domain="", interval=None)
    text = (
        f"{t} < {upper}"
        if lower.is_infinity()
        else f"{t} > {lower}"
        if upper.is_infinity()
        else f"{lower} < {t} < {upper}"
    )
    return answer._replace(domain=text, interval=(lower, upper))
