r"""
Continuing a solution panel by panel

Each step is a small linear system, so the cost grows with the length of the interval, or with its square if the
equations have a memory.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...limits import check_limit
from .arithmetic import Array, rough, size
from .assembly import Assembler, rows_at
from .linear import factored, refined, scattered
from .mesh import Panel, divided
from .reduction import System
from .resolution import Components, Profile, is_pulse, is_resolved, is_unbounded, profile, require_divisible

# A march may have this many times ``limits.discretization`` coefficients; with a memory, the second many.
_PANELS_WITHOUT_MEMORY, _PANELS_WITH_MEMORY = 100, 10
_SHALLOW = 1e-3


class Accuracy(NamedTuple):
    """The size allowed to the last coefficients, and the share of its maximum below which a solution is small."""

    tolerance: float
    negligible: float


class March:
    """The coefficients on the panels of a growing mesh, indexed by panel, derivative, degree and column."""

    def __init__(self, system: System, assembler: Assembler, known: Array, length: float) -> None:
        self.system, self.assembler, self.mesh, self.length = system, assembler, assembler.mesh, length
        self.components = Components(system.orders)
        self.store = known
        self.unbounded: dict[int, Array] = {}
        count = self.mesh.count
        self.starts = np.cumsum([0] + [order + count for order in system.orders])
        self.given = np.array(
            [start + k for start, m in zip(self.starts, system.orders) for k in range(m)], int
        )
        self.sought = np.setdiff1d(np.arange(self.starts[-1]), self.given)
        check_limit("discretization", len(self.sought), "the number of coefficients")

    def coefficients(self) -> Array:
        """Return the coefficients on all panels."""
        return self.store[: len(self.mesh)]

    def _keep(self, coefficients: Array) -> None:
        index, arithmetic = len(self.mesh) - 1, self.mesh.arithmetic
        if index >= len(self.store) or np.result_type(self.store, coefficients) != self.store.dtype:
            more = arithmetic.zeros((index + 1, *coefficients.shape), coefficients)
            self.store = np.concatenate([self.store, more])
        self.store[index] = coefficients

    def _equations(self, levels: list[list[Array]], columns: int) -> tuple[Array, Array, Array]:
        """Return the matrix for the last panel, the right sides, and the sizes of what was summed for these."""
        mesh, arithmetic = self.mesh, self.mesh.arithmetic
        index, count = len(mesh) - 1, mesh.count
        rows = rows_at(mesh, np.array([index]))
        matrix = arithmetic.zeros((len(levels), count, self.starts[-1]))
        right, summed = (
            arithmetic.zeros((len(levels), count, columns)),
            np.zeros((len(levels), count, columns), np.longdouble),
        )
        for i, equation in enumerate(self.system.equations):
            source = self.assembler.values(equation.source, rows)
            right = right + arithmetic.zeros(1, source)
            right[i, :, 0] -= source
            summed[i, :, 0] += size(source)
            moments: dict[tuple[int, int], Array] = {}
            for block in self.assembler.blocks(equation, rows):
                own = block.panels == index
                if not own.all():
                    past = block.where(~own)
                    sums = past.applied(self.store[:, self.components.first[block.unknown] + block.level])
                    right = right + arithmetic.zeros(1, sums)
                    np.subtract.at(right[i], past.rows, sums)
                    np.add.at(summed[i], past.rows, size(sums))
                if own.any():
                    block = block if own.all() else block.where(own)
                    total = arithmetic.zeros((count, count + 1), block.weights)
                    np.add.at(total, block.rows, block.moments())
                    moments[block[:2]] = moments.get(block[:2], 0) + total
            for (j, level), total in moments.items():
                matrix = matrix + arithmetic.zeros(1, total) if total.dtype != matrix.dtype else matrix
                matrix[i, :, self.starts[j] : self.starts[j + 1]] += total @ levels[j][level]
        return matrix.reshape(-1, self.starts[-1]), right.reshape(-1, columns), summed.reshape(-1, columns)

    def _attempt(self, state: Array) -> tuple[Array, Array]:
        """Solve on the last panel. Return the coefficients, and what rounding errors may add to them."""
        mesh, arithmetic, columns = self.mesh, self.mesh.arithmetic, state.shape[1]
        by_order = {order: mesh.levels(len(mesh) - 1, order) for order in set(self.system.orders)}
        levels = [by_order[order] for order in self.system.orders]
        matrix, right, summed = self._equations(levels, columns)
        square = matrix[:, self.sought]
        scale = 1 / size(square).max(1, keepdims=True)
        square = square * scale
        if len(state):
            right = right - matrix[:, self.given] @ state
        solve = factored(rough(square))
        found = refined(solve, square.__matmul__, right * scale, arithmetic)
        errors = (summed + size(matrix[:, self.given]) @ size(state)) * scale + size(square) @ size(found)
        unit = np.maximum(errors.max(0), 1e-300)
        noise = solve((errors / unit).astype(float) * scattered(len(errors))[:, None]) * unit * arithmetic.eps
        parameters = arithmetic.zeros((self.starts[-1], 2 * columns), found)
        parameters[self.given, :columns] = state
        parameters[self.sought] = np.concatenate([found, arithmetic.array(noise)], 1)
        both = np.array(
            [x @ parameters[a:b] for group, a, b in zip(levels, self.starts, self.starts[1:]) for x in group]
        )
        return both[:, :, :columns], size(both[self.components.measured, :, columns:])

    def run(self, panels: Sequence[Panel], state: Array, accuracy: Accuracy | None) -> list[Panel]:
        """Continue from the lower derivatives ``state``. With an ``accuracy``, divide panels as it needs."""
        mesh, components = self.mesh, self.components
        memory = any(term.upper for term in self.system.terms())
        share = _PANELS_WITH_MEMORY if memory else _PANELS_WITHOUT_MEMORY
        nothing = np.zeros((len(components.measured), state.shape[1]))
        waiting, done, highest = [(panel, nothing) for panel in reversed(panels)], [], nothing
        while waiting:
            panel, floor = waiting.pop()
            mesh.extend([panel])
            check_limit(
                "discretization",
                len(mesh) * len(self.sought) // share,
                f"1/{share} of the number of coefficients,",
            )
            coefficients, noise = self._attempt(state)
            sizes = profile(mesh, panel, coefficients[components.measured])
            if accuracy and not is_pulse(panel):
                scale = np.maximum(floor, accuracy.negligible * highest)
                if not self._accepts(panel, sizes, noise, scale, accuracy.tolerance, bool(waiting)):
                    mesh.drop_last()
                    self._require_progress(panel, coefficients, state)
                    if panel.touches() and panel.width() <= 1.01 * _SHALLOW * self.length and not floor.any():
                        floor = np.nan_to_num(sizes.height, posinf=0)
                    parts = divided(panel, mesh.anchors[panel.anchor], self.length)
                    waiting += [(part, floor) for part in reversed(parts)]
                    continue
                if not panel.log and panel.anchor not in self.unbounded:
                    highest = np.maximum(highest, sizes.height)
            self._keep(coefficients)
            done.append(panel)
            state = coefficients[components.states].sum(1)
        return done

    def _require_progress(self, panel: Panel, coefficients: Array, state: Array) -> None:
        largest = (
            1e280 if self.mesh.arithmetic.dtype is not np.longdouble else np.finfo(np.longdouble).max / 1e30
        )
        recent = self.store[len(self.mesh) - 1] if len(self.mesh) else state
        if size(recent).max(initial=0) > largest:
            raise OverflowError(f"the solution is too large near {self.mesh.place(panel):.6g}")
        require_divisible(self.mesh, panel, self.length)

    def _accepts(
        self, panel: Panel, sizes: Profile, noise: Array, floor: Array, tolerance: float, goes_on: bool
    ) -> bool:
        components, eps = self.components, self.mesh.arithmetic.eps
        if not np.isfinite(sizes.height).all():
            return False
        least = floor + 1e-290 * (self.mesh.arithmetic.dtype is not np.longdouble)
        scale = np.maximum(sizes.height, least)
        scale = np.maximum(scale, scale[components.function] / self.length**components.level * 1e-3)
        unbounded = self.unbounded.get(panel.anchor, False)
        if self.mesh.anchors[panel.anchor].rough and panel.touches():
            unbounded = is_unbounded(panel, sizes, floor, self.length) & ~(components.is_state & goes_on)
        # An unbounded function needs only to be accurate in the mean.
        allowed = np.where(
            unbounded, np.maximum(scale, floor * _SHALLOW * self.length / panel.reach()), scale
        )
        accepted = is_resolved(sizes, tolerance * allowed, noise[:, -3:].max(1), eps).all()
        if not panel.log and panel.width() > 1e-4 * self.length:
            # Rounding errors are relative to the largest values, so a panel must not span too many orders.
            rises = (sizes.last > 30 * sizes.first) & (noise.sum(1) > 100 * eps * scale)
            falls = (sizes.first > 100 * np.maximum(sizes.last, least)) & (sizes.first > 1e4 * noise.sum(1))
            accepted &= not (rises & (sizes.last > 1e4 * noise.sum(1))).any() and not falls.any()
        if accepted and panel.touches() and np.any(unbounded):
            self.unbounded[panel.anchor] = unbounded
        return bool(accepted)
