r"""
The core of a problem, as one linear system

The rows are the equations at the Gauss nodes of all panels, the continuity of the lower derivatives, and the
conditions. Beside a singular point the equations are imposed at more points, which only bounded solutions
satisfy. A second, arbitrary right side makes the panels resolve the solutions of the homogeneous equations, so
that a null space shows even if the given right side is zero.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from ...limits import check_limit
from .arithmetic import DOUBLE, Array, rough, size
from .assembly import Assembler, Rows, rows_at
from .errors import IllPosedError
from .evaluation import position
from .layout import Layout
from .linear import Solved, scattered, solve_system
from .mesh import Mesh, Panel, divided
from .principal import leading_terms, unknown_scales
from .resolution import Components, is_resolved, is_unbounded, profile, require_divisible
from .terms import Equation

_PANELS_AT_ONCE = 16
_PROBE_TOLERANCE = 1e-9
_SMOOTH_SLACKS = 6


class Matrix:
    """A matrix whose rows are sums of short runs, each within the parameters of one unknown on one panel."""

    def __init__(self, width: int) -> None:
        self.width, self.height = width, 0
        self.runs: list[tuple[Array, Array, Array]] = []

    def add(self, rows: Array, starts: Array, values: Array) -> None:
        """Add runs, with rows counted from the present height."""
        self.runs.append((rows + self.height, starts, values))

    def rounded(self) -> sparse.csr_matrix:
        """Return the matrix in doubles."""
        rows = np.concatenate([np.repeat(rows.astype(np.int32), x.shape[1]) for rows, _, x in self.runs])
        columns = np.concatenate(
            [_run_columns(starts, x).astype(np.int32).ravel() for _, starts, x in self.runs]
        )
        entries = np.concatenate([rough(values).ravel() for _, _, values in self.runs])
        return sparse.csr_matrix((entries, (rows, columns)), (self.height, self.width))

    def times(self, x: Array) -> Array:
        """Multiply columns at the full precision."""
        sums = [
            (values[:, None, :] @ x[_run_columns(starts, values)])[:, 0] for _, starts, values in self.runs
        ]
        every = np.concatenate(sums)
        found = np.zeros((self.height, x.shape[1]), every.dtype)
        np.add.at(found, np.concatenate([rows for rows, _, _ in self.runs]), every)
        return found


def _run_columns(starts: Array, values: Array) -> Array:
    return starts[:, None] + np.arange(values.shape[1])


def _reciprocal_sizes(matrix: sparse.spmatrix) -> Array:
    """Return the powers of two that scale the rows to size 1."""
    largest = abs(matrix).max(1).toarray().ravel()
    return 2.0 ** -np.round(np.log2(np.where(largest > 0, largest, 1)))


class Discretization:
    """The linear system on one mesh. Solutions vanish at singular points like the power ``weight``."""

    def __init__(self, layout: Layout, mesh: Mesh, jitter: bool = False, weight: float = 0) -> None:
        self.layout, self.system, self.mesh, self.weight = layout, layout.system, mesh, weight
        orders = self.system.orders
        self.starts = np.cumsum([0] + [order + mesh.count for order in orders])
        check_limit("discretization", len(mesh) * self.starts[-1], "the number of coefficients")
        self.assembler = Assembler(mesh, orders, (layout.low, layout.high), jitter)
        by_order = {m: [mesh.levels(k, m) for k in range(len(mesh))] for m in set(orders)}
        self.levels = [by_order[order] for order in orders]

    def points(self) -> Iterator[tuple[Rows, bool]]:
        """Yield the collocation points, and whether they are the additional ones beside a singular point."""
        mesh = self.mesh
        for anchor in np.unique(mesh.anchor):
            panels = np.flatnonzero(mesh.anchor == anchor)
            for k in range(0, len(panels), _PANELS_AT_ONCE):
                yield rows_at(mesh, panels[k : k + _PANELS_AT_ONCE]), False
        for k, panel in enumerate(mesh.panels):
            if mesh.anchors[panel.anchor].singular and panel.touches():
                x = (2.0 ** -np.arange(1.0, 2 + max(self.system.orders)) / mesh.count**2 - 1) * (
                    1 if panel.start == 0 else -1
                )
                yield rows_at(mesh, np.array([k]), mesh.arithmetic.array(x)), True

    def _add(self, matrix: Matrix, equation: Equation, rows: Rows) -> None:
        groups: dict[tuple[int, int], list[tuple[Array, Array]]] = {}
        for block in self.assembler.blocks(equation, rows):
            groups.setdefault(block[:2], []).append(
                (block.panels * len(rows.offsets) + block.rows, block.moments())
            )
        for (j, level), parts in groups.items():
            keys, moments = map(np.concatenate, zip(*parts))
            order = np.argsort(keys, kind="stable")
            keys, firsts = np.unique(keys[order], return_index=True)
            moments = np.add.reduceat(moments[order], firsts)
            panels, index = np.divmod(keys, len(rows.offsets))
            if level == self.system.orders[j]:
                matrix.add(index, panels * self.starts[-1] + self.starts[j] + level, moments[:, :-1])
                continue
            distinct, firsts = np.unique(panels, return_index=True)
            values = [x @ self.levels[j][k][level] for k, x in zip(distinct, np.split(moments, firsts[1:]))]
            matrix.add(index, panels * self.starts[-1] + self.starts[j], np.concatenate(values))
        matrix.height += len(rows.offsets)

    def matrix(
        self, equations: Sequence[Equation], conditions: Sequence[Equation], continuous: bool = True
    ) -> Matrix:
        """Return the rows of the equations, then those of the conditions, then those of continuity."""
        matrix, inner = Matrix(len(self.mesh) * self.starts[-1]), np.arange(len(self.mesh) - 1)
        matrix.add(np.zeros(0, int), np.zeros(0, int), self.mesh.arithmetic.zeros((0, 1)))
        for rows, _ in self.points():
            for equation in equations:
                self._add(matrix, equation, rows)
        for condition in conditions:
            self._add(matrix, condition, self.assembler.condition_rows())
        for j, order in enumerate(self.system.orders):
            for level in range(order if len(inner) else 0):
                if continuous:
                    ends = np.array([self.levels[j][k][level].sum(0) for k in inner])
                    matrix.add(inner, inner * self.starts[-1] + self.starts[j], ends)
                    matrix.add(
                        inner, (inner + 1) * self.starts[-1] + self.starts[j] + level, ends[:, :1] * 0 - 1
                    )
                matrix.height += len(inner)
        return matrix

    def column_scales(self) -> Array:
        """Return the sizes that the parameters have for a function of size 1."""
        start, stop = map(position, self.layout.core)
        found, units = (
            [],
            unknown_scales(self.system, (start + stop) / 2, min(stop - start, self.layout.length)),
        )
        for panel in self.mesh.panels:
            singular = self.mesh.anchors[panel.anchor].singular
            length = min(panel.reach(), self.layout.length) if singular else self.layout.length
            if not self.mesh.anchors[panel.anchor].rough and not panel.is_pulse():
                length = min(panel.width(), max(length, panel.reach()))
            for order, unit in zip(self.system.orders, units):
                levels = np.minimum(np.arange(order + self.mesh.count), max(order - 1, 0))
                found.append(
                    unit
                    * length ** -levels.astype(float)
                    * (length / self.layout.length if singular else 1) ** self.weight
                )
        return 2.0 ** np.round(np.log2(np.concatenate(found)))

    def spare_rows(self) -> tuple[list[int], list[int]]:
        """Return the rows that may be redundant: the additional ones, and the conditions."""
        count = len(self.system.equations)
        regular = len(self.mesh) * self.mesh.count * count
        end = regular + sum(len(rows.offsets) * count for rows, additional in self.points() if additional)
        return list(range(regular, end)), list(range(end, end + len(self.system.conditions)))

    def _right_sides(self, height: int) -> tuple[Array, Array]:
        """Return the given right side, and some smooth ones for each equation."""
        layout, equations, conditions = self.layout, self.system.equations, self.system.conditions
        given, smooth, top = [], np.zeros((height, len(equations), _SMOOTH_SLACKS)), 0
        for rows, _ in self.points():
            x = (position(rows.anchor) - position(layout.origin) + rows.offsets.astype(float)) / layout.length
            waves = np.cos(1.3 * np.arange(1, _SMOOTH_SLACKS + 1) * x[:, None] + 1)
            if layout.truncated:
                # One wave reaches the far ends; the others stay where the problem acts.
                waves *= np.exp(-(x[:, None] ** 2))
                waves[:, -1] = 2 + x * layout.length / (layout.high - layout.low)
            for i, equation in enumerate(equations):
                given.append(-self.assembler.values(equation.source, rows))
                smooth[top : top + len(x), i] = waves
                top += len(x)
        given += [-self.assembler.values(x.source, self.assembler.condition_rows()) for x in conditions]
        given.append(self.mesh.arithmetic.zeros(height - top - len(conditions)))
        return np.concatenate(given), smooth.reshape(height, -1)

    def _scaled(self, matrix: Matrix) -> tuple[sparse.csr_matrix, Array, Array]:
        """Return a matrix in doubles with its rows and columns scaled, and the two scales."""
        columns = self.column_scales()
        scaled = matrix.rounded()
        scaled.data *= columns[scaled.indices]
        if not all(x.is_local() for row in leading_terms(self.system) for x in row):
            # An unknown that only a fractional integral sees may be large on a narrow panel.
            inner = scaled[np.setdiff1d(np.arange(matrix.height), np.concatenate(self.spare_rows()))]
            more = _reciprocal_sizes((sparse.diags(_reciprocal_sizes(inner)) @ inner).T)
            scaled.data *= more[scaled.indices]
            columns = columns * more
        rows = _reciprocal_sizes(scaled)
        scaled.data *= np.repeat(rows, np.diff(scaled.indptr))
        return scaled, rows[:, None], columns[:, None]

    def solve(self, tolerance: float) -> Solved:
        """Return the solutions as coefficients, indexed by panel, derivative, degree and column."""
        arithmetic = self.mesh.arithmetic
        self.mesh.work += len(self.mesh) * self.starts[-1] ** 2 * self.mesh.count
        matrix = self.matrix(self.system.equations, self.system.conditions)
        scaled, rows, columns = self._scaled(matrix)
        given, smooth = self._right_sides(matrix.height)
        smooth = smooth * rows / np.maximum(np.linalg.norm(smooth * rows, axis=0), 1e-300)
        additional, conditions = (1.0 * (np.arange(matrix.height)[:, None] == x) for x in self.spare_rows())
        probe = conditions @ scattered(conditions.shape[1])
        if not additional.size:
            probe += smooth[:, ::_SMOOTH_SLACKS] @ scattered(len(self.system.equations))
        right = np.stack([given * rows[:, 0], arithmetic.array(probe)], 1)
        apply = scaled.dot if arithmetic is DOUBLE else lambda x: matrix.times(x * columns) * rows
        slacks = np.concatenate([conditions, additional / 30, smooth / 100], 1)
        found = solve_system(scaled, apply, right, slacks, 100 * tolerance, arithmetic)
        family, noise, probes = (self.coefficients(x * columns) for x in found[:3])
        return found._replace(family=family, noise=noise, probes=probes)

    def coefficients(self, parameters: Array) -> Array:
        """Return the coefficients of all derivatives, for columns of parameters."""
        panels = parameters.reshape(len(self.mesh), self.starts[-1], -1)
        plain = parameters.dtype != object and self.mesh.arithmetic.dtype is object
        return np.array(
            [
                [
                    (rough(x) if plain else x) @ panel[a:b]
                    for group, a, b in zip(self.levels, self.starts, self.starts[1:])
                    for x in group[k]
                ]
                for k, panel in enumerate(panels)
            ]
        )


def unresolved(
    layout: Layout, mesh: Mesh, family: Array, noise: Array, tolerance: float
) -> tuple[Array, dict[int, Array]]:
    """Return which panels are too wide for some column, and which functions are unbounded at each anchor."""
    components, length = Components(layout.system.orders), layout.length
    profiles = [profile(mesh, panel, x[components.measured]) for panel, x in zip(mesh.panels, family)]
    shallow = [
        x.height
        for panel, x in zip(mesh.panels, profiles)
        if panel.reach() > 1e-4 * length or not mesh.anchors[panel.anchor].rough
    ]
    scale = np.max(shallow or [x.height for x in profiles], 0)
    scale = np.maximum(scale, scale[components.function] / length**components.level)
    unbounded: dict[int, Array] = {}
    for panel, sizes in zip(mesh.panels, profiles):
        if mesh.anchors[panel.anchor].rough and panel.touches():
            unbounded[panel.anchor] = (
                unbounded.get(panel.anchor, False)
                | is_unbounded(panel, sizes, scale, length) & ~components.is_state
            )
    wide = []
    for panel, sizes, errors in zip(mesh.panels, profiles, size(noise)):
        depth = min(panel.reach() / length, 1)
        allowed = np.where(unbounded.get(panel.anchor, False), np.maximum(sizes.height, scale / depth), scale)
        if mesh.anchors[panel.anchor].singular:
            allowed = allowed / depth ** (
                components.level * (components.level > (layout.order_at_singularity() or 0))
            )
        if panel.is_innermost(mesh.anchors, length):
            allowed = allowed / mesh.count**2
        resolved = is_resolved(
            sizes, tolerance * allowed, errors[components.measured, -3:].max(1), mesh.arithmetic.eps
        )
        wide.append(not resolved.all() and not panel.is_pulse())
    return np.array(wide), {anchor: x for anchor, x in unbounded.items() if x.any()}


def divided_where(layout: Layout, mesh: Mesh, wide: Array) -> list[Panel]:
    """Return the panels with some of them divided."""
    found = []
    for panel, divide in zip(mesh.panels, wide):
        if divide:
            require_divisible(mesh, panel, layout.length)
        found += divided(panel, mesh.anchors[panel.anchor], layout.length) if divide else [panel]
    return found


def graded(panels: Sequence[Panel], layout: Layout, depth: float) -> list[Panel]:
    """Return panels that approach each singular point evenly, down to this share of the length."""
    found = []
    for panel in panels:
        parts = [panel]
        while (
            layout.anchors[panel.anchor].singular
            and (last := next((x for x in parts if x.touches()), None))
            and last.width() > depth * layout.length
        ):
            k = parts.index(last)
            parts[k : k + 1] = last.cut((last.start + last.end) / 256, True)
        found += parts
    return found


def adapted(
    layout: Layout, mesh: Mesh, tolerance: float, weight: float = 0
) -> tuple[Mesh, Solved, dict[int, Array]]:
    """Divide panels until the solutions are resolved. Return the mesh, these, and where they are unbounded."""
    while True:
        solved = Discretization(layout, mesh, True, weight).solve(tolerance)
        wide, unbounded = unresolved(
            layout, mesh, solved.family, solved.noise, max(tolerance, 1e-9 * solved.mismatch)
        )
        if layout.high - layout.low < 200 * layout.length:
            # A probe need not be smooth at a rough point, nor have any solution there.
            free = [
                x.width() > 1e-7 * layout.length
                and not (mesh.anchors[x.anchor].rough and x.reach() < 1e-2 * layout.length)
                for x in mesh.panels
            ]
            wide |= free & unresolved(layout, mesh, solved.probes, 0 * solved.probes, _PROBE_TOLERANCE)[0]
        if not wide.any():
            return mesh, solved, unbounded
        if solved.family.shape[-1] > 12 + 2 * sum(layout.system.orders) + len(layout.system.orders):
            raise IllPosedError("the problem is ill-posed, or leaves a whole function free")
        mesh = Mesh(mesh.anchors, mesh.count, mesh.arithmetic, divided_where(layout, mesh, wide))
