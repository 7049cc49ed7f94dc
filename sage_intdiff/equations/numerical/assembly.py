r"""
The terms of an equation, applied to the polynomials of the panels

A panel far from the limits and the singular points of a kernel is integrated by one Gauss rule. The others, and
those on which that rule does not resolve the kernel, go to the adaptive quadrature.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import UnsupportedError
from ...notation.syntax import Node
from .arithmetic import Array, finite, size
from .evaluation import evaluate, position
from .integrals import TreeIntegrand, offsets
from .legendre import differentiated, polynomials
from .mesh import Mesh
from .quadrature import adaptive, cut, split_at, tested_rule, threshold
from .switches import special_points
from .terms import HERE, Equation, S, T, Term
from .trees import add, put, symbols

_EXTRA_NODES = 10
_MOST_VALUES = 1 << 20


class Rows(NamedTuple):
    """Points with one anchor, with their panels and the polynomials there. A condition has no panel."""

    anchor: Node
    offsets: Array
    panels: Array
    basis: Array


def rows_at(mesh: Mesh, panels: Array, x: Array | None = None) -> Rows:
    """Return the nodes, or the local coordinates ``x``, of panels that have one anchor."""
    basis = mesh.rule.synthesis.T if x is None else polynomials(x, mesh.count + 1)
    points = mesh.offsets(panels, mesh.rule.nodes if x is None else x)
    anchor = mesh.anchors[mesh.anchor[panels[0]]].tree
    return Rows(anchor, points.ravel(), np.repeat(panels, points.shape[1]), np.tile(basis, len(panels)))


class Block(NamedTuple):
    """
    Weighted sums of values of one derivative of an unknown, each for one row and within one panel.

    ``basis`` has the polynomials at the points: for each sum, or once if all have the same local coordinates.
    """

    unknown: int
    level: int
    rows: Array
    panels: Array
    weights: Array
    basis: Array

    def where(self, mask: Array) -> Block:
        """Return some of the sums."""
        basis = self.basis if self.basis.ndim == 2 else self.basis[:, mask]
        return Block(self.unknown, self.level, self.rows[mask], self.panels[mask], self.weights[mask], basis)

    def moments(self) -> Array:
        """Return the sums for each polynomial, in a row for each sum."""
        if self.basis.ndim == 2:
            return self.weights @ self.basis.T
        return (self.basis * self.weights).sum(2).T

    def applied(self, coefficients: Array) -> Array:
        """Return the sums for known coefficients, which are indexed by panel, degree and column."""
        if self.basis.ndim == 3:
            return (self.moments()[:, :, None] * coefficients[self.panels]).sum(1)
        panels, index = np.unique(self.panels, return_inverse=True)
        return (self.weights[:, :, None] * (self.basis.T @ coefficients[panels])[index]).sum(1)


class Assembler:
    """Applies equations on a mesh. With ``jitter`` the terms are off by roundings, to show what those do."""

    def __init__(
        self, mesh: Mesh, orders: Sequence[int], bounds: tuple[float, float], jitter: bool = False
    ) -> None:
        self.mesh, self.orders, self.bounds, self.arithmetic = mesh, orders, bounds, mesh.arithmetic
        self.jitter = 1.5 * self.arithmetic.eps * jitter
        self.rule = tested_rule(mesh.count + _EXTRA_NODES, self.arithmetic)
        self.basis = polynomials(self.rule.nodes, mesh.count + 1)

    def condition_rows(self) -> Rows:
        """Return the one row of an equation without the variable."""
        return Rows(self.mesh.anchors[0].tree, self.arithmetic.zeros(1), np.zeros(0, int), np.zeros(0))

    def values(self, tree: Node, rows: Rows) -> Array:
        """Return the values of a tree in the variable, each accurate on the scale of its panel."""
        shape = (-1, self.mesh.count if len(rows.offsets) % self.mesh.count == 0 else 1)
        points = {T: rows.offsets.reshape(shape)}
        found = evaluate(put(tree, T, add(rows.anchor, HERE)), points, self.arithmetic, np.ones(1)).ravel()
        if not finite(found).all():
            place = position(rows.anchor) + float(rows.offsets[~finite(found)][0])
            raise OverflowError(f"a coefficient or right side is undefined or too large at {place:.6g}")
        return found

    def blocks(self, equation: Equation, rows: Rows, local: bool = True) -> Iterator[Block]:
        """Yield the contributions of all terms, or of all but the local ones."""
        for k, term in enumerate(equation.terms):
            if local or not term.is_local():
                for block in self._integral(term, rows) if term.upper else [self._point(term, rows)]:
                    self.mesh.work += block.weights.size * (self.mesh.count if block.basis.ndim == 3 else 4)
                    if len(block.rows):
                        yield block._replace(weights=self.jittered(block.weights, k))

    def jittered(self, weights: Array, index: int) -> Array:
        """Return the weights of the term with this index as they enter the matrix."""
        return weights + weights * (self.jitter * (index % 3 - 1)) if self.jitter else weights

    def _block(
        self, term: Term, rows: Array, panels: Array, weights: Array, points: Array, basis: Array
    ) -> Block:
        order = self.orders[term.unknown]
        for _ in range(max(order, 1), term.order + 1):
            weights = weights / self.mesh.speeds(panels, points)
        for _ in range(order, term.order):
            if self.mesh.log[panels].any():
                raise UnsupportedError("a condition has a higher derivative than the equations")
            basis = np.tensordot(differentiated(self.arithmetic.array(np.eye(len(basis)))).T, basis, 1)
        return Block(term.unknown, min(term.order, order), rows, panels, weights, basis)

    def _point(self, term: Term, rows: Rows) -> Block:
        weights, index = self.values(term.weight, rows)[:, None], np.arange(len(rows.offsets))
        if term.is_local():
            return self._block(
                term, index, rows.panels, weights, rows.offsets[:, None], rows.basis[:, :, None]
            )
        used = weights[:, 0] != 0
        point = put(term.lower, T, add(rows.anchor, HERE))
        panels, points = self.mesh.locate(point, {T: rows.offsets[used]})
        basis = polynomials(self.mesh.coordinates(panels, points[:, None]), self.mesh.count + 1)
        return self._block(term, index[used], panels, weights[used], points[:, None], basis)

    def _integral(self, term: Term, rows: Rows) -> Iterator[Block]:
        moved = add(rows.anchor, HERE)
        special = [x for x in special_points(term.weight, S, *self.bounds) if T in symbols(x)]
        points = [put(x, T, moved) for x in (*term.places(), *[x for x in special if x not in term.places()])]
        term, masses = term._replace(weight=put(term.weight, T, moved)), np.zeros(len(rows.offsets))
        groups = []
        for anchor in np.unique(self.mesh.anchor):
            panels = np.flatnonzero(self.mesh.anchor == anchor)
            places = offsets(points, self.mesh.anchors[anchor].tree, {T: rows.offsets}, self.arithmetic)
            moving = [T in symbols(x) for x in points]
            block, (row, panel) = self._far(term, rows, panels, places, moving, masses)
            yield block
            groups.append((anchor, places[:, row], row, panel))
        for anchor, places, row, panel in groups:
            if len(row):
                origins = [*points, self.mesh.anchors[anchor].tree]
                yield from self._near(term, origins, places, rows.offsets, row, panel, masses)

    def _far(
        self, term: Term, rows: Rows, panels: Array, places: Array, moving: list[bool], masses: Array
    ) -> tuple[Block, tuple[Array, Array]]:
        """Integrate over whole panels where that works. Return the other pairs of row and panel too."""
        mesh, rule = self.mesh, self.rule
        low, high = np.sort([mesh.start[panels].astype(float), mesh.end[panels].astype(float)], 0)
        marks = places.astype(float)[:, :, None]
        lower, upper = np.sort(marks[:2], 0)
        slack = 1e-15 * np.maximum(np.abs(low), np.abs(high))
        overlaps = (upper > low + slack) & (lower < high - slack) & (lower < upper)
        whole = (lower <= low + slack) & (upper >= high - slack)
        whole &= (np.abs(marks[moving] - (low + high) / 2) > 0.6 * (high - low)).all(0)
        row, index = np.nonzero(whole)
        points = mesh.offsets(panels, rule.nodes)
        speeds = np.abs(mesh.speeds(panels, points))[index]
        kernel = put(term.weight, S, add(mesh.anchors[mesh.anchor[panels[0]]].tree, ("symbol", S)))
        values = (
            evaluate(kernel, {T: rows.offsets[row, None], S: points[index]}, self.arithmetic, speeds) * speeds
        )
        # A coefficient of the highest derivative stands for a density, so the speed cancels.
        tested = values / speeds * speeds[:, :1] if self._is_density(term) else values
        own = size(tested * rule.weights).sum(1).astype(float)
        errors = size(tested @ rule.tests).max(1, initial=0)
        good = errors <= threshold(self.arithmetic) * own
        if not self._is_density(term):
            good |= errors <= threshold(self.arithmetic) * np.bincount(row[good], own[good], len(masses))[row]
            masses += np.bincount(row[good], own[good], len(masses))
        overlaps[row[good], index[good]] = False
        signs = np.where(marks[0, row] > marks[1, row], -1, 1)
        weights = (values * rule.weights * signs)[good]
        block = self._block(term, row[good], panels[index[good]], weights, points[index[good]], self.basis)
        row, index = np.nonzero(overlaps)
        return block, (row, panels[index])

    def _is_density(self, term: Term) -> bool:
        return term.order >= self.orders[term.unknown] > 0

    def _near(
        self,
        term: Term,
        origins: list[Node],
        places: Array,
        times: Array,
        row: Array,
        panel: Array,
        masses: Array,
    ) -> Iterator[Block]:
        mesh, arithmetic = self.mesh, self.arithmetic
        start, end = mesh.start[panel], mesh.end[panel]
        lower = np.maximum(np.minimum(start, end), np.minimum(places[0], places[1]))
        upper = np.minimum(np.maximum(start, end), np.maximum(places[0], places[1]))
        signs = np.where(places[0] > places[1], -1, 1)
        places = np.concatenate([places, places[:1] * 0])
        pieces = cut(places, lower, upper, arithmetic.eps)
        # In a logarithmic panel, the polynomials are smooth only up to the distance of the anchor.
        reach = np.abs(places[pieces.origin, pieces.owner])
        long = mesh.log[panel[pieces.owner]] & (pieces.near < reach / 2) & (pieces.far > 2 * reach)
        pieces = split_at(pieces, reach, long)
        # In a linear panel they are not smooth in the logarithm, so its wide pieces must be short.
        for share in (1 / 4, 1 / 32):
            limit = (upper - lower)[pieces.owner] * share
            wide = ~mesh.log[panel[pieces.owner]] & (pieces.near > 0) & (pieces.far > 4 * pieces.near)
            pieces = split_at(pieces, limit, wide & (pieces.near < limit) & (limit < pieces.far))
        integrand = TreeIntegrand(term.weight, S, origins, {T: times[row]}, arithmetic)
        owners, masses = (
            (np.arange(len(row)), np.zeros(len(row))) if self._is_density(term) else (row, masses)
        )
        for part, distances, weighted in adaptive(
            integrand, pieces, owners, masses, len(self.rule.nodes) - 2, arithmetic
        ):
            step = max(1, _MOST_VALUES // (distances.shape[1] * mesh.count))
            for k in range(0, len(distances), step):
                owner, origin = part.owner[k : k + step], part.origin[k : k + step]
                points = places[origin, owner][:, None] + distances[k : k + step]
                basis = polynomials(mesh.coordinates(panel[owner], points), mesh.count + 1)
                weights = weighted[k : k + step] * signs[owner, None]
                yield self._block(term, row[owner], panel[owner], weights, points, basis)
