r"""
Piecewise polynomials with an estimate of their error
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property

import gmpy2
import numpy as np

from ...notation.statement import Flat
from ...notation.syntax import ZERO, Node, flatten, unflatten
from .arithmetic import DOUBLE, Array, imaginary, is_complex, real, rough, size, with_bits
from .evaluation import constant, position
from .legendre import differentiated, polynomials
from .mesh import Anchor, Mesh, Panel
from .resolution import Components

Encoded = tuple[tuple[int, ...], list[str]]

_POINTS_AT_ONCE = 20_000


class Approximation:
    """
    One solution and a basis of the homogeneous solutions, as columns.

    ``coefficients`` is indexed by panel, derivative, degree and column; ``errors`` by panel, unknown and column.
    """

    def __init__(
        self, mesh: Mesh, orders: Sequence[int], coefficients: Array, errors: Array, unbounded: Sequence[int]
    ) -> None:
        self.mesh, self.components = mesh, Components(orders)
        self.coefficients, self.errors, self.unbounded = coefficients, errors, list(unbounded)
        #: Where the solution may have kinks, and the interval beyond which it stays at its limits.
        self.breaks: list[Node] = []
        self.settled = (-np.inf, np.inf)
        wide = with_bits(128)
        with wide.active():
            exact = real(np.array([constant(anchor.tree, wide) for anchor in mesh.anchors]))
            self._anchors = rough(exact), rough(exact - rough(exact))
        self._low, self._high = np.sort([mesh.start.astype(float), mesh.end.astype(float)], 0)
        self.lefts, self.rights = (self._anchors[0][mesh.anchor] + x for x in (self._low, self._high))
        visible = [k for k, panel in enumerate(mesh.panels) if not panel.is_pulse()]
        self._sorted = np.array(sorted(visible, key=lambda k: (self.lefts[k], self.rights[k], self._low[k])))

    def columns(self) -> int:
        """Return the number of columns."""
        return int(self.coefficients.shape[-1])

    def combined(self, weights: Array) -> Approximation:
        """Return other combinations of the columns."""
        with self.mesh.arithmetic.active():
            coefficients = self.coefficients @ weights
        errors = np.where(size(weights) > 0, self.errors[..., None] * size(weights), 0).sum(-2)
        found = copy(self)
        found.coefficients, found.errors = coefficients, errors
        return found

    def relative_error(self, count: int, low: float, high: float) -> float:
        """Return the largest error of the first unknowns on an interval, relative to their sizes."""
        panels = self.panels_between(low, high)
        errors, heights = self.errors[panels, :count].max(0), self.heights()[panels, :count].max(0)
        # What is zero but for rounding is measured against the other unknowns, or the other columns.
        heights = np.where(heights > 10 * errors, heights, heights.max(0))
        heights = np.where(heights > 10 * errors, heights, heights.max())
        with np.errstate(all="ignore"):
            return float(np.where(errors > 0, errors / heights, 0).max())

    def heights(self) -> Array:
        """Return about the largest value on each panel, indexed like the errors."""
        return size(self.coefficients[:, self.components.first]).max(2)

    def panels_between(self, low: float, high: float) -> Array:
        """Return the panels that count for the accuracy on an interval: not those beside an infinite value."""
        low, high = max(low, self.settled[0]), min(high, self.settled[1])
        inside = self._sorted[(self.rights[self._sorted] >= low) & (self.lefts[self._sorted] <= high)]
        reach = np.maximum(-self._low, self._high)[inside]
        shallow = ~np.isin(self.mesh.anchor[inside], self.unbounded) | (reach > 1e-3 * min(high - low, 1))
        return inside[shallow] if shallow.any() else inside

    def _located(self, points: Array) -> tuple[Array, Array]:
        """Return panels and offsets for doubles. The double that is nearest to an anchor stands for it."""
        order, (first, second) = self._sorted, self._anchors
        index = np.clip(np.searchsorted(self.lefts[order], points, "right") - 1, 0, len(order) - 1)
        for anchor in np.unique(self.mesh.anchor):
            # Several panels can be closer to an anchor than the next double is.
            own = np.flatnonzero(
                (self.mesh.anchor[order] == anchor) & (self._low[order] * self._high[order] == 0)
            )
            if len(own) and anchor:
                index[points == first[anchor]] = own[-1]
        panels = order[index]
        anchors = self.mesh.anchor[panels]
        offsets = np.where(points == first[anchors], 0, (points - first[anchors]) - second[anchors])
        return panels, np.clip(offsets, self._low[panels], self._high[panels])

    def _summed(self, coefficients: Array, panels: Array, x: Array, offsets: Array) -> Array:
        basis = polynomials(x, self.mesh.count + 1).T
        values = (basis[:, None, :, None] * coefficients[panels]).sum(2)
        at_infinity = (offsets == 0) & np.isin(self.mesh.anchor[panels], self.unbounded)
        return np.where(
            at_infinity[:, None, None] & np.isinf(self.errors[panels]).any(1, keepdims=True), np.nan, values
        )

    def at_doubles(self, points: Array) -> tuple[Array, Array]:
        """Return values, indexed by point, unknown and column, and the panels of the points."""
        mesh, found = self.mesh, []
        coefficients = self.coefficients[:, self.components.first]
        with mesh.arithmetic.active():
            coefficients = rough(coefficients)
            panels, offsets = self._located(points)
            for k in range(0, max(len(points), 1), _POINTS_AT_ONCE):
                part, where = panels[k : k + _POINTS_AT_ONCE], offsets[k : k + _POINTS_AT_ONCE]
                x = (
                    (mesh if mesh.arithmetic.dtype is not object else self._rounded)
                    .coordinates(part, where[:, None])[:, 0]
                    .astype(float)
                )
                found.append(self._summed(coefficients, part, x, where))
        return np.concatenate(found), panels

    def derivative(self, unknown: int, order: int, offsets_from: Callable[[Node], Array]) -> Array:
        """Return a derivative of the first column in doubles, at points that are given by their offsets."""
        mesh, top, shape = self._rounded, self.components.orders[unknown], offsets_from(ZERO).shape
        ends = max(self.settled[0], self.lefts.min()), min(self.settled[1], self.rights.max())

        def clipped(anchor: Node) -> Array:
            low, high = (end - position(anchor) for end in ends)
            return np.clip(
                offsets_from(anchor).ravel(), low - 1e-15 * abs(low) - 1e-60, high + 1e-15 * abs(high)
            )

        panels, offsets = mesh.nearest(clipped, True)
        coefficients = rough(self.coefficients[:, self.components.first[unknown] + min(order, top), :, 0]).T
        powers = int(order >= top > 0)
        for _ in range(top, order):
            coefficients = differentiated(coefficients) - powers * mesh.log * mesh.span / 2 * coefficients
            powers += 1
        inside = np.clip(offsets, self._low[panels], self._high[panels])[:, None]
        basis = polynomials(mesh.coordinates(panels, inside)[:, 0], mesh.count + 1)
        values = (basis * coefficients[:, panels]).sum(0) / mesh.speeds(panels, inside)[:, 0] ** powers
        # Far out, what is left of a solution that has decayed is rounding, whose integral would diverge.
        outermost = (self.lefts[panels] <= ends[0]) | (self.rights[panels] >= ends[1])
        values[outermost & (np.abs(values) < 1e-15 * np.abs(coefficients).max()) & (not powers)] = 0
        if mesh.panels[0].is_pulse() and self.lefts[0] == self.lefts.min():
            # Before an impulse at the start, the initial values hold.
            before = (offsets < 0) & (mesh.anchor[panels] == mesh.anchor[0])
            values[before] = coefficients[:, 0] @ (-1.0) ** np.arange(mesh.count + 1) * (order < top)
        return values.reshape(shape)

    @cached_property
    def _rounded(self) -> Mesh:
        panels = [x._replace(start=float(x.start), end=float(x.end)) for x in self.mesh.panels]
        return Mesh(self.mesh.anchors, self.mesh.count, DOUBLE, panels)

    def errors_in_doubles(self) -> Array:
        """Return the errors of values that are summed in double precision, indexed by panel and unknown."""
        sizes = size(self.coefficients[:, self.components.first]).sum(3).astype(float)
        reach = np.maximum(-self._low, self._high) / (self._high - self._low)
        stretch = np.where(self.mesh.log, 2, reach)[:, None]
        return self.errors.sum(2).astype(float) + DOUBLE.eps * (
            2 * sizes.sum(2) + stretch * (sizes @ np.arange(sizes.shape[2]))
        )

    def at_point(self, point: Node) -> tuple[Array, Array]:
        """Return values and errors at the full precision, indexed by unknown and column."""
        mesh = self.mesh
        with mesh.arithmetic.active():
            # At a jump, the value on the right counts.
            panels, offsets = mesh.locate(point, {}, rightward=True)
            x = mesh.coordinates(panels, offsets[:, None])[:, 0]
            values = self._summed(self.coefficients[:, self.components.first], panels, x, offsets)
        return values[0], self.errors[panels[0]]

    def encoded(self) -> tuple[object, ...]:
        """Describe the approximation by plain values."""
        mesh = self.mesh
        anchors = [(flatten(x.tree), x.rough, x.singular) for x in mesh.anchors]
        panels = mesh.anchor.tolist(), _encoded(mesh.start), _encoded(mesh.end), mesh.log.tolist()
        numbers = _encoded(self.coefficients), _encoded(self.errors)
        rest = (
            list(map(int, self.unbounded)),
            list(map(flatten, self.breaks)),
            tuple(map(float, self.settled)),
        )
        return (mesh.arithmetic.bits, self.components.orders, anchors, panels, *numbers, *rest)

    @classmethod
    def decoded(
        cls,
        bits: int,
        orders: list[int],
        anchors: Sequence[tuple[Flat, bool, bool]],
        panels: tuple[list[int], Encoded, Encoded, list[bool]],
        coefficients: Encoded,
        errors: Encoded,
        unbounded: list[int],
        breaks: list[Flat],
        settled: tuple[float, float],
    ) -> Approximation:
        """Invert :meth:`encoded`."""
        arithmetic = with_bits(bits)
        with arithmetic.active():
            start, end, numbers = (
                arithmetic.array(_decoded(x)) for x in (panels[1], panels[2], coefficients)
            )
            parts = list(map(Panel, panels[0], start, end, panels[3]))
            points = [Anchor(unflatten(tree), *kinds) for tree, *kinds in anchors]
            mesh = Mesh(points, numbers.shape[2] - 1, arithmetic, parts)
            found = cls(mesh, orders, numbers, size(with_bits(54).array(_decoded(errors))), unbounded)
        found.breaks, found.settled = list(map(unflatten, breaks)), settled
        return found


def _encoded(values: Array) -> Encoded:
    """Return the shape, and the exact real and imaginary parts as hexadecimal texts."""
    wide = with_bits(512)
    with wide.active():
        numbers = wide.array(values).ravel()
        parts = [real(numbers), imaginary(numbers)] if is_complex(values) else [numbers]
        return values.shape, [" ".join(format(x, "a") for x in part) for part in parts]


def _decoded(data: Encoded) -> Array:
    with with_bits(512).active():
        parts = [
            np.array([gmpy2.mpfr(x, 512, 16 if "x" in x else 10) for x in text.split()]) for text in data[1]
        ]
        return (parts[0] + 1j * parts[1] if parts[1:] else parts[0]).reshape(data[0])
