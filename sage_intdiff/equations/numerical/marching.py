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
from .assembly import Assembler, Rows, rows_at
from .linear import factored, refined, scattered
from .mesh import Levels, Panel, divided
from .reduction import System
from .resolution import Components, Profile, is_resolved, is_unbounded, profile, require_divisible
from .terms import Equation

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

    def _equation(
        self, equation: Equation, rows: Rows, levels: list[Levels], columns: int
    ) -> tuple[Array, Array, Array]:
        """Return the rows for the last panel, their right sides, and the sizes of what was summed for these."""
        mesh, arithmetic, assembler = self.mesh, self.mesh.arithmetic, self.assembler
        right = arithmetic.zeros((mesh.count, columns), source := assembler.values(equation.source, rows))
        right[:, 0] = -source
        summed = size(right).astype(np.longdouble)
        moments: dict[tuple[int, int], Array] = {}
        parts: list[Array] = [0] * len(levels)
        for k, term in enumerate(equation.terms):
            if term.is_local():
                weights = assembler.jittered(assembler.values(term.weight, rows), k)[:, None]
                if term.order == self.system.orders[term.unknown] > 0:
                    weights = weights / mesh.speeds(rows.panels, rows.offsets[:, None])
                parts[term.unknown] = (
                    parts[term.unknown] + weights * levels[term.unknown].at_nodes[term.order]
                )
        for block in assembler.blocks(equation, rows, local=False):
            own = block.panels == len(mesh) - 1
            if not own.all():
                past = block.where(~own)
                sums = past.applied(self.store[:, self.components.first[block.unknown] + block.level])
                right = right + arithmetic.zeros(1, sums)
                np.subtract.at(right, past.rows, sums)
                np.add.at(summed, past.rows, size(sums).astype(np.longdouble))
            if own.any():
                total = arithmetic.zeros((mesh.count, mesh.count + 1), block.weights)
                np.add.at(total, block.rows[own], block.where(own).moments())
                moments[block[:2]] = moments.get(block[:2], 0) + total
        for (j, level), total in moments.items():
            parts[j] = parts[j] + (total @ levels[j][level] if self.system.orders[j] else total[:, :-1])
        blank = [arithmetic.zeros((mesh.count, width)) for width in np.diff(self.starts)]
        return np.concatenate([x + y for x, y in zip(parts, blank)], 1), right, summed

    def _attempt(self, state: Array) -> tuple[Array, Array]:
        """Solve on the last panel. Return the coefficients, and what rounding errors may add to them."""
        mesh, arithmetic, columns = self.mesh, self.mesh.arithmetic, state.shape[1]
        levels, rows = (
            [mesh.levels(len(mesh) - 1, m) for m in self.system.orders],
            rows_at(mesh, np.array([len(mesh) - 1])),
        )
        parts = [self._equation(equation, rows, levels, columns) for equation in self.system.equations]
        matrix, right, summed = map(np.concatenate, zip(*parts))
        mesh.work += 10 * matrix.size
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
        waiting, highest = [(panel, nothing) for panel in reversed(panels)], nothing
        done: list[Panel] = []
        first = set(panels)
        while waiting:
            panel, floor = waiting.pop()
            if (
                panel not in first
                and not (panel.log or panel.touches())
                and done
                and panel.width() > 2.5 * done[-1].width() > 0
                and not done[-1].log
            ):
                # The last step shows that this one would fail.
                waiting += [
                    (part, floor) for part in reversed(panel.cut((panel.start + panel.end) / 2, False))
                ]
                continue
            mesh.extend([panel])
            check_limit(
                "discretization",
                len(mesh) * len(self.sought) // share,
                f"1/{share} of the number of coefficients,",
            )
            coefficients, noise = self._attempt(state)
            sizes = profile(mesh, panel, coefficients[components.measured])
            if accuracy and not panel.is_pulse():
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
        tolerance /= self.mesh.count**2 if panel.is_innermost(self.mesh.anchors, self.length) else 1
        accepted = is_resolved(sizes, tolerance * allowed, noise[:, -3:].max(1), eps).all()
        if not panel.log and panel.width() > 1e-4 * self.length:
            # Rounding errors are relative to the largest values, so a panel must not span too many orders.
            rises = (sizes.last > 30 * sizes.first) & (noise.sum(1) > 100 * eps * scale)
            falls = (sizes.first > 100 * np.maximum(sizes.last, least)) & (sizes.first > 1e4 * noise.sum(1))
            accepted &= not (rises & (sizes.last > 1e4 * noise.sum(1))).any() and not falls.any()
        if accepted and panel.touches() and np.any(unbounded):
            self.unbounded[panel.anchor] = unbounded
        return bool(accepted)
