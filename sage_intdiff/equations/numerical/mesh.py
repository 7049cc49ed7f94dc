r"""
Panels, and piecewise polynomials on them

A panel is given by offsets from an anchor, which is an exact point. So panels beside a singular point can be far
narrower than the rounding error of that point. A logarithmic panel has polynomials in the logarithm of the offset:
every power is smooth in it, which serves both towards a singular point and towards infinity.

On each panel, an unknown of order `m` is determined by its `m` lower derivatives at the start and by the Legendre
coefficients of the last. Each lower derivative follows by integration, which keeps the matrices well conditioned.
For `m > 0` the coefficients are those of the last derivative times the speed of the panel's map.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import UnsupportedError
from ...notation.syntax import Node
from .arithmetic import Arithmetic, Array, Scalar, real
from .evaluation import Bindings, evaluate, position
from .legendre import Rule, gauss_rule
from .trees import sub

#: An impulse is spread over this length, on a panel of its own.
PULSE_WIDTH = 2.0**-600
# A logarithmic panel over a smaller ratio would gain nothing.
_LEAST_RATIO = 3
_DEEPEST_STEP = 2.0**-40


class Anchor(NamedTuple):
    """An exact point. The solution may have fractional powers at a ``rough`` one."""

    tree: Node
    rough: bool = False
    singular: bool = False


class Panel(NamedTuple):
    """The offsets from ``start`` to ``end``, in the direction in which the solution is continued."""

    anchor: int
    start: Scalar
    end: Scalar
    log: bool = False

    def width(self) -> float:
        """Return the length."""
        return float(abs(self.end - self.start))

    def reach(self) -> float:
        """Return the distance of the farther end from the anchor."""
        return float(max(abs(self.start), abs(self.end)))

    def touches(self) -> bool:
        """Tell whether one end is the anchor."""
        return bool(self.start == 0 or self.end == 0)

    def is_pulse(self) -> bool:
        """Tell whether the panel only carries an impulse."""
        return self.width() <= PULSE_WIDTH

    def is_innermost(self, anchors: Sequence[Anchor], length: float) -> bool:
        """Tell whether this is the last of the panels that approach a rough anchor. Its series converges slowly."""
        return anchors[self.anchor].rough and self.touches() and self.width() < length / 100

    def reversed(self) -> Panel:
        """Return the panel with the other direction."""
        return self._replace(start=self.end, end=self.start)

    def cut(self, point: Scalar, log: bool) -> list[Panel]:
        """Return the two parts. With ``log``, those that span a large ratio are logarithmic."""
        pairs = (self.start, point), (point, self.end)
        return [
            Panel(self.anchor, a, b, log and a * (1 / b if b else 0) > 0 and max(a / b, b / a) > _LEAST_RATIO)
            for a, b in pairs
        ]


def divided(panel: Panel, anchor: Anchor, length: float) -> list[Panel]:
    """Return smaller panels. Beside a rough anchor, each step about doubles the depth."""
    if panel.log:
        return panel.cut(panel.start * float(panel.end / panel.start) ** 0.5, True)
    if anchor.rough and panel.touches():
        step = max(min(panel.width() / length, 2.0**-10), _DEEPEST_STEP)
        return panel.cut((panel.start + panel.end) * step, True)
    return panel.cut((panel.start + panel.end) / 2, False)


class Levels(list):  # type: ignore[type-arg]
    """For each derivative, the matrix that gives its coefficients."""

    def __init__(self, matrices: list[Array], rule: Rule) -> None:
        super().__init__(matrices)
        self._rule = rule

    @cached_property
    def at_nodes(self) -> list[Array]:
        """The matrices that give the values at the nodes."""
        return [self._rule.synthesis @ matrix for matrix in self]


class Mesh:
    """Panels with ``count`` nodes each. Methods take indices of panels, and arrays with a row for each."""

    def __init__(
        self, anchors: Sequence[Anchor], count: int, arithmetic: Arithmetic, panels: Sequence[Panel] = ()
    ) -> None:
        self.anchors, self.count, self.arithmetic = list(anchors), count, arithmetic
        self.rule = gauss_rule(count, arithmetic)
        self.panels: list[Panel] = []
        self.anchor, self.log = np.zeros(0, int), np.zeros(0, bool)
        self.start = self.end = self.span = arithmetic.zeros(0)
        #: About how many operations the equations have taken on this mesh.
        self.work = 0
        self._linear_levels: dict[tuple[Scalar, int], Levels] = {}
        self.extend(panels)

    def __len__(self) -> int:
        return len(self.panels)

    def extend(self, panels: Sequence[Panel]) -> None:
        """Add panels."""
        if panels:
            anchor, start, end, log = map(np.array, zip(*panels))
            span = end - start
            if log.any():
                span[log] = self.arithmetic.call("log", end[log] / start[log])
            self.panels += panels
            for name, more in zip(("anchor", "start", "end", "log", "span"), (anchor, start, end, log, span)):
                setattr(self, name, np.concatenate([getattr(self, name), more]))

    def drop_last(self) -> None:
        """Remove the last panel."""
        self.panels.pop()
        for name in ("anchor", "start", "end", "log", "span"):
            setattr(self, name, getattr(self, name)[:-1])

    def offsets(self, panels: Array, x: Array) -> Array:
        """Return the offsets at local coordinates between -1 and 1."""
        start, steps, log = self.start[panels, None], self.span[panels, None] * (x + 1) / 2, self.log[panels]
        found = start + steps
        if log.any():
            found[log] = start[log] * self.arithmetic.call("exp", steps[log])
        return found

    def speeds(self, panels: Array, offsets: Array) -> Array:
        """Return the derivatives of the offsets in the local coordinate."""
        return self.span[panels, None] / 2 * np.where(self.log[panels, None], offsets, 1)

    def coordinates(self, panels: Array, offsets: Array) -> Array:
        """Invert :meth:`offsets`."""
        start, log = self.start[panels, None], self.log[panels]
        steps = offsets - start
        if log.any():
            steps[log] = self.arithmetic.call("log", np.abs(offsets[log] / start[log]))
        return 2 * steps / self.span[panels, None] - 1

    def locate(self, point: Node, bindings: Bindings, rightward: bool = False) -> tuple[Array, Array]:
        """Return the panels of the values of a tree, and the offsets in them. ``rightward`` decides at an edge."""
        return self.nearest(lambda anchor: evaluate(sub(point, anchor), bindings, self.arithmetic), rightward)

    def nearest(self, offsets_from: Callable[[Node], Array], rightward: bool) -> tuple[Array, Array]:
        """Locate points that are given by their offsets from any anchor."""
        low, high = np.sort([self.start.astype(float), self.end.astype(float)], 0)
        visible = high - low > PULSE_WIDTH * rightward
        found = []
        for anchor in np.unique(self.anchor[visible]):
            own = np.flatnonzero((self.anchor == anchor) & visible)
            own = own[np.argsort(low[own])]
            offsets = real(offsets_from(self.anchors[anchor].tree))
            x = offsets.astype(float)
            after = np.searchsorted(low[own], x, "right")
            for index in (after - 2, after - 1, after):
                panels = own[np.clip(index, 0, len(own) - 1)]
                outside = np.maximum(np.maximum(low[panels] - x, x - high[panels]), 0)
                found.append(
                    (outside + 1e-300 * (x == (high if rightward else low)[panels]), panels, offsets)
                )
        outside, panels, offsets = map(np.array, zip(*found))
        best = outside.argmin(0)[None]
        outside, panels, offsets = (np.take_along_axis(x, best, 0)[0] for x in (outside, panels, offsets))
        if (outside > 1e-9 * (high - low).max()).any():
            raise UnsupportedError("an unknown is needed outside the interval on which it is determined")
        return panels, offsets

    def place(self, panel: Panel) -> float:
        """Return the middle of a panel, for messages."""
        return round(position(self.anchors[panel.anchor].tree) + float(panel.start + panel.end) / 2, 30)

    def levels(self, index: int, order: int) -> Levels:
        """Return the matrices from the parameters of an unknown on a panel to its derivatives."""
        key = (self.span[index] if order > 1 else 0, order)
        if self.log[index] and order > 1:
            return Levels(self._levels(index, order), self.rule)
        if key not in self._linear_levels:
            self._linear_levels[key] = Levels(self._levels(index, order), self.rule)
        return self._linear_levels[key]

    def _levels(self, index: int, order: int) -> list[Array]:
        arithmetic, rule, count = self.arithmetic, self.rule, self.count
        top = arithmetic.zeros((count + 1, order + count))
        top[np.arange(count), order + np.arange(count)] += 1
        found = [top]
        for k in reversed(range(order)):
            if k == order - 1:
                level = _integrated(found[0])
            elif self.log[index]:
                panel = np.array([index])
                speeds = self.speeds(panel, self.offsets(panel, rule.nodes)).T
                level = rule.integration @ (speeds * (rule.synthesis @ found[0]))
            else:
                level = _integrated(found[0]) * (self.span[index] / 2)
            level[0, k] += 1
            found.insert(0, level)
        return found


def _integrated(coefficients: Array) -> Array:
    """Integrate from -1. The last polynomial vanishes at the nodes, and is left out."""
    parts = coefficients[:-1] / (2.0 * np.arange(len(coefficients) - 1)[:, None] + 1)
    found = np.concatenate([parts[:1], parts])
    found[:-2] -= parts[1:]
    return found
