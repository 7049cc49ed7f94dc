r"""
Whether a panel resolves a function

Arrays of sizes have a row for each derivative that matters, and a column for each solution. These derivatives are
the ones below the highest, or the function itself where the order is zero.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arithmetic import DOUBLE, Array, size
from .errors import SingularError
from .legendre import gauss_rule
from .mesh import Mesh, Panel

# Below this depth, only a function that is unbounded still changes across the panel at an anchor.
_DEEP = 1e-11


class Components:
    """The derivatives of all unknowns up to their orders, numbered in one sequence."""

    def __init__(self, orders: Sequence[int]) -> None:
        self.orders = list(orders)
        self.first = [sum(orders[:j]) + j for j in range(len(orders))]
        self.count = sum(orders) + len(orders)
        self.states = [first + k for first, order in zip(self.first, orders) for k in range(order)]
        pairs = [(j, k) for j, order in enumerate(orders) for k in range(max(order, 1))]
        self.measured = [self.first[j] + k for j, k in pairs]
        self.level = np.array([k for _, k in pairs])[:, None]
        self.function = [pairs.index((j, 0)) for j, _ in pairs]
        self.is_state = np.array([orders[j] > 0 for j, _ in pairs])[:, None]


class Profile(NamedTuple):
    """Sizes of functions on one panel: in all, of their last and middle coefficients, and near each end."""

    height: Array
    tail: Array
    middle: Array
    first: Array
    last: Array
    rounding: Array
    spike: Array


def profile(mesh: Mesh, panel: Panel, coefficients: Array) -> Profile:
    """Measure coefficients that are indexed by derivative, degree and column."""
    count = mesh.count
    sizes = size(coefficients)
    unit = np.maximum(sizes.max(1), 1e-300)
    shapes = (coefficients / unit[:, None]).astype(complex)
    values = np.abs(gauss_rule(count, DOUBLE).synthesis @ shapes) * unit[:, None]
    near, far = (values[:, 0], values[:, -1])[:: 1 if panel.start == 0 else -1]
    # The nodes are rounded too, which counts where a panel is far from its anchor.
    moved = 1 if panel.log else panel.reach() / panel.width()
    rounding = 4 * mesh.arithmetic.eps * (sizes.sum(1) + moved * sizes[:, 1:].sum(1))
    return Profile(
        values.max(1),
        sizes[:, -3:].max(1),
        sizes[:, -8:-5].max(1),
        values[:, : count // 3].max(1),
        values[:, -count // 3 :].max(1),
        rounding,
        near > 1.05 * far,
    )


def is_unbounded(panel: Panel, sizes: Profile, scale: Array, length: float) -> Array:
    """Tell which functions grow without bound towards the anchor that a panel touches."""
    return sizes.spike & (sizes.height >= scale) & (panel.touches() and panel.width() < _DEEP * length)


def is_resolved(sizes: Profile, allowed: Array, noise: Array, eps: float) -> Array:
    """Tell for each function whether its last coefficients are small, or nothing but rounding errors."""
    flat = (sizes.tail <= 1e4 * eps * sizes.height) & (sizes.middle <= 4 * sizes.tail)
    return (sizes.tail <= allowed + sizes.rounding + 8 * noise) | flat


def require_divisible(mesh: Mesh, panel: Panel, length: float) -> None:
    """Refuse to go on where the panels have become too narrow to mean anything."""
    narrow = panel.width() < 1e3 * mesh.arithmetic.eps * panel.reach()
    if narrow or panel.width() < length * max(mesh.arithmetic.eps**9, 1e-170):
        raise SingularError(f"the solution has a pole or another singularity near {mesh.place(panel):.10g}")
