r"""
The points at which panels must end

These are the kinks, jumps and singular points of the data, their images under delays and moving limits, and the
places of layers and peaks that a wide panel could miss.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...limits import check_limit
from ...notation.syntax import ONE, ZERO, Node, walk
from .arithmetic import DOUBLE, Array, real
from .evaluation import constant, evaluate, position
from .reduction import System
from .switches import KINK, PEAK, ROUGH, special_points
from .terms import HERE, S, T, Term
from .trees import add, call, has_call, put, sub, symbols

# A kink gains a derivative at each delay, so that later images do no harm.
_GENERATIONS = 30
_STEEP = ("exp", "tanh", "cosh", "erf", "erfc")


class Break(NamedTuple):
    """A point, exactly and as a double, with the worst that happens there."""

    tree: Node
    place: float
    kind: int


def same(a: float, b: float) -> bool:
    """Tell whether two doubles stand for one point."""
    return abs(a - b) <= 1e-14 * max(abs(a), abs(b))


def is_neutral(system: System) -> bool:
    """Tell whether a highest derivative is taken at another moving point, so that kinks never smooth out."""
    points = (x for x in system.terms() if x.upper is None and symbols(x.lower) and not x.is_local())
    return any(x.order == system.orders[x.unknown] for x in points)


def data(system: System) -> Iterator[tuple[Node, str]]:
    """Yield the trees that the panels must resolve, each with its variable."""
    for equation in system.equations + system.conditions:
        yield equation.source, T
        for term in equation.terms:
            yield term.tree(ONE), T
            yield (term.weight, S) if term.upper else (term.lower, T)


class Breaks:
    """A collection of breaks between two doubles."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high
        self.found: list[Break] = []
        self._places = np.zeros(0)

    def note(self, tree: Node, kind: int) -> bool:
        """Add a point, if it is fixed and in the range. Tell whether it is new, or worse than was known."""
        if symbols(tree):
            return False
        place = position(tree)
        for k in np.flatnonzero(np.abs(self._places - place) <= 1e-14 * abs(place)):
            known = self.found[k]
            self.found[k] = known._replace(kind=max(kind, known.kind))
            return kind > known.kind
        if not self.low <= place <= self.high:
            return False
        self.found.append(Break(tree, place, kind))
        self._places = np.append(self._places, place)
        check_limit("discretization", len(self.found), "the number of kinks")
        return True

    def search(self, trees: Sequence[tuple[Node, str]]) -> None:
        """Add the special points of trees, each in its variable."""
        for tree, name in trees:
            for point, kind in special_points(tree, name, self.low, self.high).items():
                self.note(point, kind)

    def propagate(self, system: System) -> None:
        """Add the points from which the equations reach a break."""
        moving = [item for term in system.terms() for item in self._moving(term)]
        fresh, generation = [x for x in self.found if x.kind > PEAK], 0
        while fresh and (generation < _GENERATIONS or is_neutral(system)):
            images = [
                (image, max(kind, x.kind))
                for x in fresh
                for point, kind in moving
                for image in special_points(call("abs", sub(point, x.tree)), T, self.low, self.high)
            ]
            fresh = [Break(tree, position(tree), kind) for tree, kind in images if self.note(tree, kind)]
            generation += 1

    def _moving(self, term: Term) -> Iterator[tuple[Node, int]]:
        """Yield the points that carry a break of the unknown to another place, or make it rough."""
        points = {**dict.fromkeys(term.places(), KINK)}
        for point, kind in special_points(term.weight, S, self.low, self.high).items():
            points[point] = max(kind, points.get(point, kind))
        for point, kind in points.items():
            if (
                T in symbols(point)
                and kind > (KINK if point == HERE else PEAK)
                and not has_call(point, "moving_zero")
            ):
                clipped_by_history = point[:2] == ("call", "max") and not symbols(point[3])
                yield point[2] if clipped_by_history else point, kind


def is_rough(trees: Sequence[tuple[Node, str]], place: float, low: float, high: float) -> bool:
    """Tell whether one of some trees has a fractional power or a pole at a point."""
    breaks = Breaks(low, high)
    breaks.search(trees)
    return any(x.kind == ROUGH and same(x.place, place) for x in breaks.found)


def has_impulse(system: System, point: Break) -> bool:
    """Tell whether an impulse acts at a point."""
    sites = (node[2] for tree, _ in data(system) for node in walk(tree) if node[:2] == ("call", "pulse"))
    return any(same(point.place, -position(put(site, T, ZERO))) for site in sites)


def is_steep(system: System, point: Break, distances: Array) -> Array:
    """Tell for signed distances from a point whether the data or a condition change by much within them."""
    steep = np.zeros(len(distances), bool)
    for tree, name in data(system):
        for node in walk(tree):
            if node[0] == "call" and node[1] in _STEEP and name in symbols(node) <= {T, S}:
                inner = put(put(node[2], S if name == T else T, point.tree), name, add(point.tree, HERE))
                values = real(evaluate(inner, {T: np.append(distances, 0)}, DOUBLE, slack=1e10))
                steep |= (np.abs(values[:-1] - values[-1]) > 8) & (abs(values[-1]) < 40)
    for condition in system.conditions:
        # A condition such as u' = 1000*u asks for a layer of its own.
        here = [x for x in condition.terms if x.upper is None and same(position(x.lower), point.place)]
        here.sort(key=lambda x: x.order)
        sizes = [abs(constant(x.weight)) * np.abs(distances) ** -x.order for x in here]
        steep |= len(sizes) > 1 and (sum(sizes[:-1]) > 8 * sizes[-1])
    return steep
