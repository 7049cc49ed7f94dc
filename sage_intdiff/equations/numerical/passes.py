r"""
Solving on a finite interval, with an estimate of the error

A problem is solved twice: with panels that adapt, and on the same panels with a higher degree. The difference is
the estimate.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import UnsupportedError
from ...notation.syntax import Node
from .approximation import Approximation
from .arithmetic import DOUBLE, Arithmetic, Array, finite, imaginary, is_complex, real, size, with_bits
from .assembly import Assembler
from .collocation import Discretization, adapted, graded
from .errors import InconsistentError, SingularError, UnresolvedError
from .evaluation import constant, position
from .layout import Layout
from .legendre import polynomials
from .linear import Solved, general_solution
from .marching import Accuracy, March
from .mesh import Mesh, Panel
from .resolution import Components
from .trees import add, mul, rational, sub

# The digits that arithmetic must have beyond those that are sought.
_GUARD = 3


class Pass(NamedTuple):
    """The solutions at one degree. ``panels`` has those of the core, and those to its left and right."""

    mesh: Mesh
    coefficients: Array
    panels: list[list[Panel]]
    solved: Solved | None
    unbounded: dict[int, Array]
    pins: list[tuple[int, Node]]


def initial_states(layout: Layout, arithmetic: Arithmetic) -> tuple[Array, float]:
    """Return the lower derivatives at the start, as columns, and by how much the conditions disagree."""
    system, components = layout.system, Components(layout.system.orders)
    table = arithmetic.zeros((len(system.conditions), len(components.states) + 1))
    for i, condition in enumerate(system.conditions):
        entries = [
            (components.states.index(components.first[x.unknown] + x.order), x.weight)
            for x in condition.terms
        ]
        for j, weight in [*entries, (-1, condition.source)]:
            value = np.array([constant(weight, arithmetic)])
            table = table + arithmetic.zeros(1, value)
            table[i, j] += value[0]
    if not finite(table).all():
        raise SingularError("a condition has an undefined number")
    largest = np.abs(table[:, :-1]).max(1, initial=0)[:, None]
    table = table / np.where(largest > 0, largest, 1)
    states, left = general_solution(table[:, :-1], -table[:, -1], 100 * arithmetic.eps, arithmetic)
    return states, float(size(left).max() / size(table[:, -1]).max()) if (left != 0).any() else 0.0


def _pinned(
    layout: Layout, mesh: Mesh, family: Array, pins: list[tuple[int, Node]] | None
) -> tuple[Array, list[tuple[int, Node]]]:
    """Make the free constants the values of derivatives at the start, or else of the unknowns at some points."""
    components, (low, high) = Components(layout.system.orders), layout.core
    length = rational(layout.length) if layout.truncated else sub(high, low)
    inner = [
        add(layout.origin, mul(rational(x), length))
        for x in (1, -1, 0.5, -0.5, 0.25, 0.75, 0.125, 0.3828125, 0.6171875)
    ]
    inner = [x for x in inner if position(low) <= position(x) <= position(high)]
    starts = [] if any(x.singular for x in mesh.anchors) else components.states
    choices = [(k, layout.origin) for k in starts] + [
        (k, x) for x in (layout.origin, *inner) for k in components.first
    ]
    chosen: list[tuple[int, Node]] = []
    for component, point in choices if pins is None else pins:
        done = len(chosen) + 1
        if done == family.shape[-1]:
            break
        panels, offsets = mesh.locate(point, {})
        values = (
            polynomials(mesh.coordinates(panels, offsets[:, None]), mesh.count + 1)[:, 0, 0]
            @ family[panels[0], component]
        )
        shares = size(values[done:]) / size(family[:, components.first][..., done:]).max((0, 1, 2))
        if pins is not None or shares.max() > 1e-3:
            k = done + int(shares.argmax())
            unit = family[..., k] / values[k]
            others = family - unit[..., None] * values
            family = np.insert(np.delete(others, k, -1), done, unit, -1)
            chosen.append((component, point))
    if len(chosen) + 1 < family.shape[-1]:
        raise UnresolvedError("the solution is not unique, or too ill-conditioned to compute")
    return family, chosen


def _require_all_found(layout: Layout, panels: list[Panel], order: int, columns: int) -> None:
    """Refuse if more homogeneous solutions exist that are not smooth, or not bounded, at a singular point."""
    if order > 0 or order < 0 and not any(layout.system.orders):
        with DOUBLE.active():
            rounded = [x._replace(start=float(x.start), end=float(x.end)) for x in panels]
            mesh = Mesh(layout.anchors, 20, DOUBLE, graded(rounded, layout, 1e-30))
            solved = Discretization(layout, mesh, weight=order if order > 0 else -0.95).solve(1e-7)
        if solved.family.shape[-1] > columns:
            raise UnsupportedError("the solution is not unique: others are not smooth at a singular point")


def _degree(layout: Layout, digits: int) -> int:
    """Return the number of nodes. A high degree pays on long smooth stretches, or if nothing is integrated."""
    smooth = len(layout.system.orders) < 5 and not any(x.rough for x in layout.anchors)
    long = layout.length > 8 or not any(x.upper for x in layout.system.terms())
    return digits + (18 if smooth and long else 8)


def _solve_once(
    layout: Layout, digits: int, arithmetic: Arithmetic, relative: bool, coarse: Pass | None
) -> Pass:
    system, tolerance = layout.system, 10.0 ** -(digits + 1)
    count = _degree(layout, digits) + (6 + digits // 10 if coarse else 0)
    core, left, right = coarse.panels if coarse else layout.panels(arithmetic)
    components, order = Components(system.orders), layout.order_at_singularity()
    unbounded, solved = dict(coarse.unbounded) if coarse else {}, None
    pins: list[tuple[int, Node]] = []
    if order is not None and order <= 0:
        core = graded(core, layout, max(tolerance ** (3.5 if coarse else 2.5), 1e-130 if coarse else 1e-110))
    mesh = Mesh(layout.anchors, count, arithmetic, core)
    if core:
        if coarse:
            solved = Discretization(layout, mesh).solve(tolerance)
        else:
            mesh, solved, unbounded = adapted(layout, mesh, tolerance)
        if coarse and solved.family.shape[-1] != coarse.coefficients.shape[-1]:
            raise UnresolvedError("the problem is too close to having several solutions")
        known, pins = _pinned(layout, mesh, solved.family, coarse and coarse.pins)
        core, signs = list(mesh.panels), (-1.0) ** np.arange(count + 1)[:, None]
        states = [(known[0, components.states] * signs).sum(1), known[-1, components.states].sum(1)]
    else:
        state, mismatch = initial_states(layout, arithmetic)
        if mismatch > 1e3 * arithmetic.eps:
            raise InconsistentError("the conditions contradict each other")
        known, states = arithmetic.zeros((0, components.count, count + 1, state.shape[1])), [state, state]
    march = March(
        system, Assembler(mesh, system.orders, (layout.low, layout.high), not coarse), known, layout.length
    )
    accuracy = None if coarse else Accuracy(tolerance, 0 if relative else tolerance**0.5)
    left, right = (march.run(panels, state, accuracy) for panels, state in zip((left, right), states))
    return Pass(
        mesh, march.coefficients(), [core, left, right], solved, {**unbounded, **march.unbounded}, pins
    )


def _errors(layout: Layout, coarse: Pass, fine: Pass) -> Array:
    """Return the estimates, indexed by panel, unknown and column."""
    components, mesh = Components(layout.system.orders), fine.mesh
    new, old = (x.coefficients[:, components.first] for x in (fine, coarse))
    index = {panel: k for k, panel in enumerate(coarse.mesh.panels)}
    deepest = {panel.anchor: k for panel, k in index.items() if panel.touches()}
    errors = []
    for panel, values in zip(mesh.panels, new):
        sizes = size(values)
        moved = 1 if panel.log else panel.reach() / panel.width()
        error = sizes[:, -3:].sum(1) + 2 * mesh.arithmetic.eps * (
            2 * sizes.sum(1) + moved * sizes[:, 1:].sum(1)
        )
        if panel in index:
            shared = coarse.mesh.count + 1
            error = error + 2 * (
                size(values[:, :shared] - old[index[panel]]).sum(1) + sizes[:, shared:].sum(1)
            )
        else:
            below = old[deepest[panel.anchor]]
            error = error + 2 * (size(values[:, 0] - below[:, 0]) + size(below[:, 1:]).sum(1))
        if panel.touches() and panel.anchor in fine.unbounded:
            infinite = fine.unbounded[panel.anchor][[components.measured.index(k) for k in components.first]]
            error = np.where(infinite, np.inf, error)
        elif panel.is_innermost(mesh.anchors, layout.length):
            error = error + mesh.count**2 * sizes[:, -3:].sum(1)
        errors.append(error)
    return np.array(errors)


class Outcome(NamedTuple):
    """An approximation, with what was learnt about the problem on the way."""

    approximation: Approximation
    mismatch: float
    deficient: bool
    gain: float


def solve_twice(layout: Layout, digits: int, relative: bool, visible: int) -> Outcome:
    """Solve for ``visible`` unknowns and the auxiliary ones. ``relative`` keeps small values accurate too."""
    arithmetic = with_bits((digits + _GUARD) * 3.32)
    with arithmetic.active():
        coarse = _solve_once(layout, digits, arithmetic, relative, None)
        fine = _solve_once(layout, digits, arithmetic, relative, coarse)
        errors, coefficients, system = _errors(layout, coarse, fine), fine.coefficients, layout.system
        first = Components(system.orders).first
        if not finite(coefficients).all():
            raise OverflowError("the solution is too large")
        for panel, values in zip(fine.mesh.panels, coefficients):
            if panel.is_pulse() and size(values[first[:visible]]).max() > 1e150:
                raise UnsupportedError(
                    f"the solution is no function: it has an impulse at {fine.mesh.place(panel):.10g}"
                )
        if is_complex(coefficients) and (size(imaginary(coefficients[:, first])).max(2) <= errors / 4).all():
            coefficients = real(coefficients)
    approximation = Approximation(fine.mesh, system.orders, coefficients, errors, list(fine.unbounded))
    approximation.breaks = [x.tree for x in layout.breaks]
    if fine.solved is None or coarse.solved is None:
        return Outcome(approximation, 0, False, 1)
    order, free = layout.order_at_singularity(), approximation.columns() - 1
    if order is not None:
        if fine.solved.least < coarse.solved.least / 30:
            raise UnsupportedError("the solution is not unique: others are not smooth at a singular point")
        _require_all_found(layout, coarse.panels[0], order, free + 1)
    deficient = free > max(0, sum(system.orders) - len(system.conditions)) and order is None
    gain = float(size(fine.solved.probes[:, first, :, 0]).max())
    nearly_singular = fine.solved.probes.shape[-1] > 1
    return Outcome(approximation, fine.solved.mismatch, deficient, np.inf if nearly_singular else gain)
