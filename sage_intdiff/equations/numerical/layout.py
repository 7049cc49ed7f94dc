r"""
The first panels of a problem

The core is the interval on which the equations and conditions couple everything; it is solved as one linear
system. Outside it the solution is continued panel by panel. An initial value problem has an empty core.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import UnsupportedError
from ...notation.syntax import ZERO, Node
from .arithmetic import DOUBLE, Arithmetic, Array, real
from .breaks import Break, Breaks, data, has_impulse, is_neutral, is_rough, is_steep, same
from .errors import SingularError
from .evaluation import constant, evaluate, position
from .mesh import PULSE_WIDTH, Anchor, Panel
from .principal import has_pole, imbalance, is_singular, leading_determinant
from .reduction import System
from .switches import KINK, PEAK, ROUGH
from .terms import HERE, T
from .trees import add, call, is_infinite, put, rational, sub, symbols

_SHARES = np.concatenate([[1e-9], (np.arange(40) + 0.382) / 40, [1]])
_SCALES = 4.0 ** -np.arange(1, 27)


class _Outline(NamedTuple):
    """A first panel, with exact offsets."""

    anchor: int
    start: Node
    end: Node
    log: bool


def _hull(points: Sequence[Node]) -> list[Node]:
    return [min(points, key=position), max(points, key=position)]


def _reached(system: System, points: Array) -> tuple[Array, Array]:
    """Return the least and the greatest argument at which the equations take an unknown."""
    places = [points]
    for term in system.terms():
        for place in term.places():
            if T in symbols(place) and place != HERE:
                active = term.upper is not None or evaluate(term.weight, {T: points}, DOUBLE, slack=1e10) != 0
                places.append(np.where(active, real(evaluate(place, {T: points}, DOUBLE)), points))
    return np.nanmin(places, 0), np.nanmax(places, 0)


def _is_causal(system: System, other: float, inner: float, outer: float) -> bool:
    """Tell whether the equations from ``inner`` to ``outer`` need only what is known from ``other`` on."""
    points = inner + (outer - inner) * _SHARES
    least, most = _reached(system, points)
    slack = 1e-13 * (abs(outer) + abs(other))
    return bool(
        ((least >= np.minimum(other, points) - slack) & (most <= np.maximum(other, points) + slack)).all()
    )


def _closed(system: System, ends: Sequence[Node]) -> list[Node]:
    """Widen an interval until the equations on it take the unknowns only there."""
    for _ in range(4):
        low, high = map(position, ends)
        least, most = _reached(system, low + (high - low) * _SHARES)
        slack = 1e-13 * (abs(low) + abs(high))
        if least.min() >= low - slack and most.max() <= high + slack:
            return list(ends)
        images = [put(place, T, end) for term in system.terms() for place in term.places() for end in ends]
        ends = _hull([*ends, *images])
    if least.min() < low - slack:
        raise UnsupportedError("the equations need the unknowns before the start: give a history")
    raise UnsupportedError("the equations take an unknown ahead of every interval, which is not supported")


class Layout:
    """
    The anchors and first panels for the solution on an interval that has these ``ends``.

    ``stated`` has the ends of the interval that the problem names, and ``truncated`` those that stand for infinity.
    """

    def __init__(
        self, system: System, ends: Sequence[Node], stated: Sequence[Node], truncated: Sequence[Node] = ()
    ) -> None:
        self.system, self.truncated = system, [position(x) for x in truncated]
        self.determinant = leading_determinant(system)
        self._data = [*data(system), (call("log", self.determinant), T)]
        everything = system.terms() + [term for condition in system.conditions for term in condition.terms]
        self.fixed = [place for term in everything for place in term.places() if not symbols(place)]
        self.low, self.high = map(
            position, _hull([*ends, *self.fixed, *[x for x in stated if not is_infinite(x)]])
        )
        # At a singular end of a stated interval, boundedness is a condition.
        self.fixed += [
            x for x, side in zip(stated, (1, -1)) if not is_infinite(x) and self._is_singular(x, side)
        ]
        finite = [[x for x in group if position(x) not in self.truncated] for group in (self.fixed, ends)]
        self.origin = min(finite[0] or finite[1] or [ZERO], key=position)
        self.core = self._core(_hull([*ends, *self.fixed]))
        self.span = _hull([*ends, *self.core])
        self.low, self.high = map(position, self.span)
        self.breaks = self._breaks()
        inner = [x.place for x in self.breaks if x.place not in self.truncated and x.kind > PEAK]
        self.length = max(np.ptp(inner), 1.0) if self.truncated else self.high - self.low
        self.anchors = [Anchor(self.origin)]
        self._segments = [self._segment(a, b) for a, b in zip(self.breaks, self.breaks[1:])]

    def has_core(self) -> bool:
        """Tell whether this is no plain initial value problem."""
        return position(self.core[0]) < position(self.core[1])

    def _is_singular(self, point: Node, side: int) -> bool:
        place = position(point)
        suspect = is_neutral(self.system) or is_rough(self._data, place, self.low, self.high)
        return suspect and place not in self.truncated and is_singular(self.system, point, side)

    def _core(self, span: list[Node]) -> list[Node]:
        core = _hull([self.origin, *self.fixed])
        (low, high), (start, stop) = map(position, span), map(position, core)
        sides = [(stop, start, low)] * (low < start) + [(start, stop, high)] * (high > stop)
        if not all(_is_causal(self.system, *side) for side in sides):
            return _closed(self.system, span)
        if start < stop:
            return _closed(self.system, core)
        if self._starts_plainly([-1] * (low < start) + [1] * (stop < high)):
            return core
        step = rational(2.0 ** np.floor(np.log2(min(high - low, 1) / 4)))
        return [_hull([span[0], sub(core[0], step)])[1], _hull([span[1], add(core[0], step)])[0]]

    def _starts_plainly(self, sides: list[int]) -> bool:
        """Tell whether the lower derivatives at the only point of the problem determine the solution."""
        taken = [x for x in self.system.terms() if x.upper is None and not symbols(x.lower)]
        taken += [term for condition in self.system.conditions for term in condition.terms]
        if any(x.order >= self.system.orders[x.unknown] or x.upper for x in taken):
            return False
        return not any(self._is_singular(self.origin, side) for side in sides)

    def _breaks(self) -> list[Break]:
        breaks = Breaks(self.low, self.high)
        for tree in (self.origin, *self.core):
            breaks.note(tree, KINK)
        for tree in self.span:
            breaks.note(tree, PEAK)
        breaks.search(self._data)
        if self.has_core():
            # Where a coefficient vanishes, the solution may have an inner layer.
            breaks.search([(call("tanh", x.weight), T) for x in self.system.terms() if x.is_local()])
        breaks.propagate(self.system)
        for tree in self.fixed:
            breaks.note(tree, KINK)

        def matters(point: Break) -> bool:
            is_end = same(point.place, self.low) or same(point.place, self.high)
            return point.kind > PEAK or is_end or bool(self._layer(point, 1, self.high - self.low))

        return sorted(filter(matters, breaks.found), key=lambda x: x.place)

    def _layer(self, point: Break, side: int, length: float) -> float | None:
        """Return the width of a layer or peak beside a point, if a panel of this length could miss it."""
        distances = side * length * _SCALES
        steep = is_steep(self.system, point, distances)
        start, stop = map(position, self.core)
        if start < point.place + distances[-1] * 1e3 < stop and point.place not in self.truncated:
            weights = imbalance(self.system, point.tree, distances)
            steep |= (weights > 8) & (weights[-1] < 1)
        return abs(distances[steep][-1]) if steep[3:].any() and not steep[-1] else None

    def _require_passable(self, point: Break, side: int, singular: bool) -> None:
        """Refuse a pole, and a singular point through which the solution would have to be continued."""
        start, stop = map(position, self.core)
        is_end = same(point.place, self.low) or same(point.place, self.high)
        is_own = any(same(point.place, position(x)) for x in self.fixed) and start < point.place < stop
        if singular and not is_end and not is_own:
            raise SingularError(
                f"the equations have a singular point at {point.place:.12g}, inside the interval"
            )
        fatal = point.kind == ROUGH and not singular and not (is_end and any(self.system.orders))
        if fatal and has_pole(self.system, point.tree, side):
            raise SingularError(f"a right side has a pole at {point.place:.12g}")

    def _end(self, point: Break, side: int, length: float) -> tuple[int, list[float]]:
        """Return the anchor for the panels beside a break, and the distances at which they end."""
        if point.place in self.truncated:
            return 0, []
        singular = (point.kind == ROUGH or point.tree == self.origin) and self._is_singular(point.tree, side)
        self._require_passable(point, side, singular)
        layer = None if singular else self._layer(point, side, length)
        cuts = [layer * k for k in (1, 4, 16) if layer * k < length / 4] if layer else []
        if side > 0 and has_impulse(self.system, point):
            if is_neutral(self.system):
                raise UnsupportedError("impulses are not supported where the highest derivative is delayed")
            cuts.insert(0, PULSE_WIDTH)
        anchor = Anchor(point.tree, point.kind == ROUGH or singular, singular)
        if not (cuts or anchor.rough):
            return 0, []
        if anchor not in self.anchors:
            self.anchors.append(anchor)
        return self.anchors.index(anchor), cuts

    def _segment(self, left: Break, right: Break) -> list[_Outline]:
        """Return the first panels between two breaks, from left to right."""
        length = right.place - left.place
        (first, rising), (last, falling) = self._end(left, 1, length), self._end(right, -1, length)
        for point, cuts in ((right, rising), (left, falling)):
            if point.place in self.truncated:
                near = 4 * max([self.length, *cuts])
                cuts += [near * 16.0**k for k in range(60) if near * 16.0**k < length / 2]
        marks = [(first, add(left.tree, rational(x))) for x in (0, *rising)]
        if first and last:
            marks.append((last, add(left.tree, rational(length / 2))))
        elif last:
            marks[-1] = (last, marks[-1][1])
        marks += [(last, sub(right.tree, rational(x))) for x in reversed((0, *falling))]
        return [self._outline(anchor, a, b) for (anchor, a), (_, b) in zip(marks, marks[1:])]

    def _outline(self, anchor: int, left: Node, right: Node) -> _Outline:
        start, end = (sub(x, self.anchors[anchor].tree) for x in (left, right))
        # The panel after a pulse starts at the anchor too, so that it can be divided towards it.
        start = ZERO if start == rational(PULSE_WIDTH) else start
        near, far = sorted(abs(position(x)) for x in (start, end))
        apart = near > 0 if anchor else bool(self.truncated) and near >= self.length
        return _Outline(anchor, start, end, apart and far > 6 * near and position(start) * position(end) > 0)

    def order_at_singularity(self) -> int | None:
        """Return the highest order in conditions at singular points of the core, or -1; ``None`` if it has none."""
        start, stop = map(position, self.core)
        points = [position(x.tree) for x in self.anchors if x.singular and start <= position(x.tree) <= stop]
        taken = (x for condition in self.system.conditions for x in condition.terms if x.upper is None)
        orders = (x.order for x in taken if position(x.lower) in points)
        return max(orders, default=-1) if points and start < stop else None

    def panels(self, arithmetic: Arithmetic) -> tuple[list[Panel], list[Panel], list[Panel]]:
        """Return the panels of the core, and those from it outward to the left and to the right."""
        start, stop = map(position, self.core)
        groups: list[list[Panel]] = [[], [], []]
        for a, b, segment in zip(self.breaks, self.breaks[1:], self._segments):
            middle = (a.place + b.place) / 2
            groups[(middle > start) + (middle > stop)] += [
                Panel(anchor, constant(x, arithmetic).real, constant(y, arithmetic).real, log)
                for anchor, x, y, log in segment
            ]
        left, core, right = groups
        return core, [panel.reversed() for panel in reversed(left)], right
