r"""
The first panels of a problem

The core is the interval on which the equations and conditions couple everything; it is solved as one linear
system. Outside it the solution is continued panel by panel. An initial value problem has an empty core.
Panels end at the kinks, jumps and singular points of the data, and at their images under delays.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import UnsupportedError
from ...limits import check_limit
from ...notation.syntax import ONE, ZERO, Node, walk
from .arithmetic import DOUBLE, Arithmetic, Array, real
from .errors import SingularError
from .evaluation import constant, evaluate, position
from .mesh import PULSE_WIDTH, Anchor, Panel
from .principal import has_pole, imbalance, is_singular, leading_determinant
from .reduction import System
from .switches import KINK, PEAK, ROUGH, special_points
from .terms import HERE, S, T, Term
from .trees import add, call, has_call, is_infinite, is_smooth, put, rational, sub, symbols

_SHARES = np.concatenate([[1e-9], (np.arange(40) + 0.382) / 40, [1]])
_SCALES = 4.0 ** -np.arange(1, 27)
# A kink gains a derivative at each delay, so that later images do no harm.
_GENERATIONS = 30
_STEEP = ("exp", "tanh", "cosh", "erf", "erfc")


class _Break(NamedTuple):
    tree: Node
    place: float
    kind: int


def _same(a: float, b: float) -> bool:
    return abs(a - b) <= 1e-14 * max(abs(a), abs(b))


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
        ends = [pick([*ends, *images], key=position) for pick in (min, max)]
    if least.min() < low - slack:
        raise UnsupportedError("the equations need the unknowns before the start: give a history")
    raise UnsupportedError("the equations take an unknown ahead of every interval, which is not supported")


class Layout:
    """The anchors and first panels for the solution on an interval that has these ``ends``."""

    def __init__(
        self, system: System, ends: Sequence[Node], stated: Sequence[Node], truncated: Sequence[Node] = ()
    ) -> None:
        self.system, self.truncated = system, [position(x) for x in truncated]
        everything = system.terms() + [term for condition in system.conditions for term in condition.terms]
        self.fixed = [place for term in everything for place in term.places() if not symbols(place)]
        self.span = [pick([*ends, *self.fixed], key=position) for pick in (min, max)]
        self.determinant = leading_determinant(system)
        # At a singular end of a stated interval, boundedness is a condition.
        self.fixed += [
            x for x, side in zip(stated, (1, -1)) if not is_infinite(x) and self._is_singular(x, side)
        ]
        self.span = [pick([*self.span, *self.fixed], key=position) for pick in (min, max)]
        finite = [x for x in self.fixed if position(x) not in self.truncated]
        self.origin = min(
            finite or [x for x in ends if position(x) not in self.truncated] or [ZERO], key=position
        )
        self.core = self._core()
        self.low, self.high = map(position, self.span)
        self.breaks = self._breaks()
        inner = [x.place for x in self.breaks if x.place not in self.truncated and x.kind > PEAK]
        self.length = max(np.ptp(inner), 1.0) if self.truncated else self.high - self.low
        self.anchors = [Anchor(self.origin)]
        self.segments = [self._segment(a, b) for a, b in zip(self.breaks, self.breaks[1:])]

    def _is_singular(self, point: Node, side: int) -> bool:
        plain = all(
            is_smooth(x.weight, T) and is_smooth(x.weight, S) and x.places()[-1] == HERE
            for x in self.system.terms()
        )
        if plain and not symbols(self.determinant) or position(point) in self.truncated:
            return False
        return is_singular(self.system, point, side)

    def _core(self) -> list[Node]:
        core = [pick([self.origin, *self.fixed], key=position) for pick in (min, max)]
        (low, high), (start, stop) = map(position, self.span), map(position, core)
        sides = [(stop, start, low)] * (low < start) + [(start, stop, high)] * (high > stop)
        causal = all(_is_causal(self.system, *side) for side in sides)
        if not causal:
            core = self.span = _closed(self.system, self.span)
        elif start < stop:
            core = _closed(self.system, core)
            self.span = [pick([*self.span, *core], key=position) for pick in (min, max)]
        elif not self._starts_plainly(low < start, stop < high):
            step = 2.0 ** np.floor(np.log2(min(high - low, 1) / 4))
            core = [
                max(self.span[0], sub(core[0], rational(step)), key=position),
                min(self.span[1], add(core[0], rational(step)), key=position),
            ]
        return core

    def _starts_plainly(self, leftward: bool, rightward: bool) -> bool:
        """Tell whether the lower derivatives at the only point of the problem determine the solution."""
        taken = [x for x in self.system.terms() if x.upper is None and not symbols(x.lower)]
        taken += [term for condition in self.system.conditions for term in condition.terms]
        if any(x.order >= self.system.orders[x.unknown] or x.upper for x in taken):
            return False
        return not any(self._is_singular(self.origin, side) for side in [-1] * leftward + [1] * rightward)

    def _data(self) -> Iterator[tuple[Node, str]]:
        """Yield the trees that the panels must resolve, each with its variable."""
        for equation in self.system.equations + self.system.conditions:
            yield equation.source, T
            for term in equation.terms:
                yield term.tree(ONE), T
                yield (term.weight, S) if term.upper else (term.lower, T)

    def _moving(self, term: Term) -> dict[Node, int]:
        """Return the points that carry a break of the unknown to another place, or make it rough."""
        found = {place: KINK for place in term.places() if place != HERE}
        found.update(special_points(term.weight, S, self.low, self.high))
        return {
            point: kind
            for point, kind in found.items()
            if T in symbols(point)
            and not has_call(point, "moving_zero")
            and (point != HERE or kind == ROUGH)
            and kind > PEAK
        }

    def _breaks(self) -> list[_Break]:
        found: list[_Break] = []
        places = np.zeros(0)

        def note(tree: Node, kind: int) -> bool:
            nonlocal places
            if symbols(tree):
                return False
            place = position(tree)
            for k in np.flatnonzero(np.abs(places - place) <= 1e-14 * abs(place)):
                before, found[k] = found[k].kind, found[k]._replace(kind=max(kind, found[k].kind))
                return kind > before
            if self.low <= place <= self.high:
                found.append(_Break(tree, place, kind))
                places = np.append(places, place)
                check_limit("discretization", len(found), "the number of kinks")
            return self.low <= place <= self.high

        for tree in (self.origin, *self.core):
            note(tree, KINK)
        for tree in self.span:
            note(tree, PEAK)
        data = [*self._data(), (call("log", self.determinant), T)]
        if position(self.core[0]) < position(self.core[1]):
            data += [(call("tanh", x.weight), T) for x in self.system.terms() if x.is_local()]
        for tree, name in data:
            for point, kind in special_points(tree, name, self.low, self.high).items():
                note(point, kind)
        moving = [item for term in self.system.terms() for item in self._moving(term).items()]
        neutral = any(
            x.upper is None and not x.is_local() and x.order == self.system.orders[x.unknown]
            for x in self.system.terms()
        )
        fresh, generation = [x for x in found if x.kind > PEAK], 0
        while fresh and (neutral or generation < _GENERATIONS):
            images = [
                (image, max(kind, x.kind))
                for x in fresh
                for point, kind in moving
                for image in self._preimages(point, x.tree)
            ]
            fresh, generation = (
                [_Break(tree, position(tree), kind) for tree, kind in images if note(tree, kind)],
                generation + 1,
            )
        for tree in self.fixed:
            note(tree, KINK)
        ends = [*self.span, *self.core]
        return sorted(
            (
                x
                for x in found
                if x.kind > PEAK
                or any(_same(x.place, position(y)) for y in ends)
                or self._layer(x, 1, self.high - self.low)
            ),
            key=lambda x: x.place,
        )

    def _preimages(self, moving: Node, point: Node) -> list[Node]:
        """Solve ``moving = point``, where ``moving`` may have been clipped by a history."""
        inner = moving[2] if moving[:2] == ("call", "max") and not symbols(moving[3]) else moving
        return list(special_points(call("abs", sub(inner, point)), T, self.low, self.high))

    def _layer(self, point: _Break, side: int, length: float) -> float | None:
        """Return the width of a layer or peak beside a point, if a panel of this length could miss it."""
        distances = side * length * _SCALES
        steep = np.zeros(len(distances), bool)
        for tree, name in self._data():
            for node in walk(tree):
                if node[0] == "call" and node[1] in _STEEP and name in symbols(node) <= {T, S}:
                    inner = put(put(node[2], S if name == T else T, point.tree), name, add(point.tree, HERE))
                    values = real(evaluate(inner, {T: np.append(distances, 0)}, DOUBLE, slack=1e10))
                    steep |= (np.abs(values[:-1] - values[-1]) > 8) & (abs(values[-1]) < 40)
        for condition in self.system.conditions:
            # A condition such as u' = 1000*u asks for a layer of its own.
            here = [x for x in condition.terms if x.upper is None and _same(position(x.lower), point.place)]
            sizes = [
                abs(constant(x.weight)) * np.abs(distances) ** -x.order
                for x in sorted(here, key=lambda x: x.order)
            ]
            steep |= len(sizes) > 1 and (sum(sizes[:-1]) > 8 * sizes[-1])
        start, stop = map(position, self.core)
        if start < point.place + distances[-1] * 1e3 < stop and point.place not in self.truncated:
            weights = imbalance(self.system, point.tree, distances)
            steep |= (weights > 8) & (weights[-1] < 1)
        return abs(distances[steep][-1]) if steep[3:].any() and not steep[-1] else None

    def _is_pulse(self, point: _Break) -> bool:
        sites = (node[2] for tree, _ in self._data() for node in walk(tree) if node[:2] == ("call", "pulse"))
        return any(_same(point.place, -position(put(site, T, ZERO))) for site in sites)

    def _end(self, point: _Break, side: int, length: float) -> tuple[int, list[float]]:
        """Return the anchor for the panels beside a break, and the distances at which they end."""
        singular = (point.kind == ROUGH or point.tree == self.origin) and self._is_singular(point.tree, side)
        if (
            singular
            and self.low < point.place < self.high
            and not any(_same(point.place, position(x)) for x in self.fixed)
        ):
            raise SingularError(
                f"the equations have a singular point at {point.place:.12g}, inside the interval"
            )
        inside = self.low < point.place < self.high
        fatal = point.kind == ROUGH and not singular and (inside or not any(self.system.orders))
        if fatal and has_pole(self.system, point.tree, side):
            raise SingularError(f"a right side has a pole at {point.place:.12g}")
        layer = None if singular else self._layer(point, side, length)
        cuts = [layer * k for k in (1, 4, 16) if layer * k < length / 4] if layer else []
        if side > 0 and self._is_pulse(point):
            if any(
                x.upper is None and not x.is_local() and x.order == self.system.orders[x.unknown]
                for x in self.system.terms()
            ):
                raise UnsupportedError("impulses are not supported where the highest derivative is delayed")
            cuts.insert(0, PULSE_WIDTH)
        anchor = Anchor(point.tree, point.kind == ROUGH or singular, singular)
        if not (cuts or anchor.rough):
            return 0, []
        if anchor not in self.anchors:
            self.anchors.append(anchor)
        return self.anchors.index(anchor), cuts

    def _segment(self, left: _Break, right: _Break) -> list[tuple[int, Node, Node, bool]]:
        """Return the first panels between two breaks, from left to right, with trees for their ends."""
        length = right.place - left.place
        ends = [
            (0, []) if x.place in self.truncated else self._end(x, side, length)
            for x, side in ((left, 1), (right, -1))
        ]
        (first, rising), (last, falling) = ends
        for point, cuts in ((right, rising), (left, falling)):
            if point.place in self.truncated:
                near = max(self.length, *cuts, 0) * 4
                cuts += [near * 16.0**k for k in range(60) if near * 16.0**k < length / 2]
        marks = [(first, add(left.tree, rational(x))) for x in (0, *rising)]
        if first and last:
            marks += [(last, add(left.tree, rational(length / 2)))]
        elif last:
            marks[-1] = (last, marks[-1][1])
        marks += [(last, sub(right.tree, rational(x))) for x in reversed((0, *falling))]
        panels = []
        for (anchor, a), (_, b) in zip(marks, marks[1:]):
            a, b = (sub(x, self.anchors[anchor].tree) for x in (a, b))
            near, far = sorted(abs(position(x)) for x in (a, b))
            same_side = position(a) * position(b) > 0 and near > PULSE_WIDTH
            graded = anchor > 0 or bool(self.truncated)
            panels.append(
                (
                    anchor,
                    a,
                    b,
                    bool(graded and same_side and far > 6 * near and near >= self.length * (not anchor)),
                )
            )
        return panels

    def order_at_singularity(self) -> int | None:
        """Return the highest derivative that conditions take at singular points of the core, or -1, if it has any."""
        start, stop = map(position, self.core)
        points = [position(x.tree) for x in self.anchors if x.singular and start <= position(x.tree) <= stop]
        taken = (x for condition in self.system.conditions for x in condition.terms if x.upper is None)
        orders = (x.order for x in taken if position(x.lower) in points)
        return max(orders, default=-1) if points and start < stop else None

    def panels(self, arithmetic: Arithmetic) -> tuple[list[Panel], list[Panel], list[Panel]]:
        """Return the panels of the core, and those from it outward to the left and to the right."""
        start, stop = map(position, self.core)
        left, core, right = [], [], []  # type: tuple[list[Panel], list[Panel], list[Panel]]
        for a, b, segment in zip(self.breaks, self.breaks[1:], self.segments):
            middle = (a.place + b.place) / 2
            (left if middle < start else right if middle > stop else core).extend(
                Panel(anchor, constant(x, arithmetic).real, constant(y, arithmetic).real, log)
                for anchor, x, y, log in segment
            )
        return core, [panel.reversed() for panel in reversed(left)], right
