r"""
From a statement to an approximation with so many digits

A problem is solved twice: with panels that adapt, and on the same panels with a higher degree. The difference is
the estimate of the error. If it is too large, the precision is raised. An infinite interval is cut off at
distances that grow until the solution no longer changes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import LimitError, UnsupportedError
from ...notation.statement import Statement
from ...notation.syntax import ZERO, Node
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
from .principal import imbalance
from .ranges import fixed_points, history_start
from .reduction import System, reduced
from .resolution import Components
from .switches import special_points
from .terms import Equation, T, expanded
from .trees import add, is_infinite, mul, rational, simplified, sub, symbols

# The digits that arithmetic must have beyond those that are sought.
_GUARD = 3
# Past this many operations, the precision is not raised from the processor's numbers to slow ones of its own accord.
_AFFORDABLE = 400_000
_CUT_OFFS = (24, 48, 96, 384, 6e3, 1e6, 1e10, 1e15, 1e22, 1e30, 1e45)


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


def _solve_twice(layout: Layout, digits: int, relative: bool, visible: int) -> Outcome:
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


class Problem:
    """A statement in the form that the solver takes, for the interval between ``ends``."""

    def __init__(self, statement: Statement, ends: Sequence[Node]) -> None:
        self.statement, self.ends, self.visible = statement, list(ends), len(statement.unknowns)
        self.stated = [simplified(x) for x in statement.interval or ()]
        points = fixed_points(statement)
        if statement.history:
            start = history_start(statement)
            points = [start, *[x for x in points if position(x) > position(start)]]
            self.ends = [start, max(self.ends[1], add(start, rational(2.0**-10)), key=position)]
        places = [position(x) for x in (*self.ends, *points)]
        self.finite = [x for x in (*points, *self.ends) if not is_infinite(x)] or [ZERO]
        with DOUBLE.active():
            self.system = reduced(*expanded(statement), self.finite[0], min(places), max(places))

    def is_infinite(self) -> bool:
        """Tell whether the interval or the equations reach infinity."""
        everything = self.system.equations + self.system.conditions
        return any(
            map(
                is_infinite, [*self.ends, *[x for e in everything for term in e.terms for x in term.places()]]
            )
        )

    def cut_offs(self) -> list[tuple[Node, Node]]:
        """Return ever larger intervals, in units of the length on which the equations act."""
        sources = add(*[equation.source for equation in self.system.equations])
        low, high = (pick(map(position, self.finite)) for pick in (min, max))
        marks = [position(x) for x in special_points(sources, T, low - 100, high + 100) if not symbols(x)]
        low, high, lengths = min([low, *marks]), max([high, *marks]), 4.0 ** np.arange(12)
        with DOUBLE.active():
            active = imbalance(self.system, self.finite[0], lengths) > 0.2
        unit = lengths[active.argmax()]
        return [(rational(np.floor(low - unit * x)), rational(np.ceil(high + unit * x))) for x in _CUT_OFFS]

    def layout(self, cut_off: Sequence[Node] = ()) -> Layout:
        """Return the layout, with the ends of ``cut_off`` for the infinite points."""
        used: list[Node] = []

        def clipped(place: Node) -> Node:
            if not is_infinite(place):
                return place
            used.append(cut_off[position(place) > 0])
            return used[-1]

        def changed(equation: Equation) -> Equation:
            terms = [
                x._replace(lower=clipped(x.lower), upper=x.upper and clipped(x.upper)) for x in equation.terms
            ]
            return equation._replace(terms=tuple(terms))

        equations, conditions, orders = self.system
        system = System(list(map(changed, equations)), list(map(changed, conditions)), orders)
        ends = list(map(clipped, self.ends))
        with DOUBLE.active():
            return Layout(
                system,
                ends,
                self.stated,
                used,
            )


class Comparison(NamedTuple):
    """The relative ``change`` from the last cut-off, and by how much the solution still varies at its far ends."""

    change: float
    drift: float
    outcome: Outcome
    interval: tuple[float, float]


def _solve_infinite(problem: Problem, digits: int, relative: bool) -> Comparison:
    """Return the solution for a cut-off that is far enough."""
    wanted, goal = [position(x) for x in problem.ends], 10.0**-digits
    before: tuple[Outcome, Layout] | None = None
    best: Comparison | None = None
    for cut_off in problem.cut_offs():
        try:
            layout = problem.layout(cut_off)
            outcome = _solve_twice(layout, digits, relative, problem.visible)
        except (LimitError, OverflowError, SingularError, UnresolvedError):
            if before is None:
                raise
            break
        if before and before[0].approximation.columns() == outcome.approximation.columns():
            found = _compared(before[0], outcome, before[1], wanted, digits)
            # A null space may show only when the interval is long; until then the response keeps growing.
            calm = outcome.gain < 1.2 * before[0].gain or outcome.approximation.columns() > 1
            settles = best is None or found.drift < 0.9 * best.drift
            if found.change <= goal and calm and (found.drift <= goal or not settles):
                return found
            best = found if best is None or found.change <= max(best.change, goal) else best
        elif before:
            best = None
        before = outcome, layout
    if best is None or best.change > 1e-3:
        raise UnresolvedError("the solution does not settle as the interval grows to infinity")
    return best


def _compared(old: Outcome, new: Outcome, layout: Layout, wanted: Sequence[float], digits: int) -> Comparison:
    """Compare the solutions for two cut-offs, and add the difference to the errors of the new one."""
    before, after, origin = old.approximation, new.approximation, position(layout.origin)
    # Close to its cut-off, a solution may have a layer that the true one has not.
    low, high = (
        x if np.isfinite(x) else origin + (y - origin) / 2 for x, y in zip(wanted, (layout.low, layout.high))
    )
    panels = after.panels_between(low, high)
    changes = np.zeros(after.errors.shape, after.errors.dtype)
    for k in panels:
        left, right = max(after.lefts[k], low), min(after.rights[k], high)
        if right > left:
            for share in (0.02, 0.31, 0.66, 0.98):
                point = rational(left + (right - left) * share)
                changes[k] = np.maximum(
                    changes[k], size(after.at_point(point)[0] - before.at_point(point)[0])
                )
    heights = np.maximum(after.heights()[panels].max((0, 1)), 1e-300)
    after.errors = after.errors + 2 * changes
    ends, drift = [], 0.0
    for end, far, side in zip((low, high), wanted, (-1, 1)):
        beyond = after.panels_between(*sorted((end, end + side * abs(end - origin))))
        rest = size(after.coefficients[beyond][:, after.components.first, 1:]).max((0, 1, 2))
        share = float((rest / heights).max()) * np.isinf(far)
        ends.append(far if share <= 10.0**-digits else end)
        drift = max(drift, share)
    after.settled = (low if np.isinf(wanted[0]) else -np.inf), (high if np.isinf(wanted[1]) else np.inf)
    return Comparison(float(max((changes / heights).max(), new.mismatch)), drift, new, (ends[0], ends[1]))


class Result(NamedTuple):
    """An approximation, the interval on which it holds, and its error relative to its size there."""

    approximation: Approximation
    interval: tuple[float, float]
    error: float


def _relative_error(problem: Problem, approximation: Approximation, point: Node | None) -> float:
    if point is None:
        return approximation.relative_error(problem.visible, *map(position, problem.ends))
    values, errors = (x[: problem.visible] for x in approximation.at_point(point))
    with approximation.mesh.arithmetic.active():
        return float(np.where(np.isfinite(errors) & (errors > 0), errors / size(values), 0).max())


def _attempt(problem: Problem, digits: int, point: Node | None) -> tuple[Result, Outcome]:
    if problem.is_infinite():
        outcome, interval = _solve_infinite(problem, digits, point is not None)[2:]
    else:
        outcome = _solve_twice(problem.layout(), digits, point is not None, problem.visible)
        interval = position(problem.ends[0]), position(problem.ends[1])
    approximation = outcome.approximation
    approximation.errors[..., 0] += outcome.mismatch * approximation.heights()[..., 0]
    return Result(approximation, interval, _relative_error(problem, approximation, point)), outcome


def solve(problem: Problem, digits: int, point: Node | None = None) -> Result:
    """Return the best approximation found on the way to so many digits: on the interval, or at ``point``."""
    working, best, goal = max(digits, 8), None, 10.0**-digits
    for attempt in range(5):
        try:
            result, outcome = _attempt(problem, working, point)
        except (OverflowError, UnresolvedError, LimitError) as error:
            if best is not None:
                break
            if attempt or isinstance(error, LimitError) or problem.is_infinite():
                raise error if isinstance(error, ValueError) else UnsupportedError(str(error)) from None
            working = max(working + 4, 16) if isinstance(error, UnresolvedError) else max(working, 16)
            continue
        mesh = result.approximation.mesh
        affordable = mesh.work <= _AFFORDABLE * (1 if result.error < 1e-8 and digits <= 16 else 10)
        if outcome.deficient and working < 25 and mesh.work <= _AFFORDABLE and not problem.is_infinite():
            # Only more digits tell a null space from a problem that is close to having one.
            working = 25
            continue
        if outcome.mismatch > 1e3 * 10.0**-working:
            raise InconsistentError(
                f"with {working} digits, the equations contradict each other: "
                "there is no solution, unless the problem is too ill-conditioned"
            )
        best = result if best is None or not result.error > best.error else best
        if result.error <= goal:
            break
        missing = int(np.ceil(np.log10(result.error / goal))) + 1 if result.error < 1 else working
        if working < 16 and (missing <= 16 - working or not affordable):
            working = 16
        elif affordable and working < 2 * digits + 30 and not (result.error >= 1 and attempt > 1):
            working += missing
        else:
            break
    assert best is not None
    return best
