r"""
From a statement to an approximation with so many digits

The precision is raised while the estimate of the error is too large. An infinite interval is cut off at distances
that grow until the solution no longer changes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import LimitError, UnsupportedError
from ...notation.statement import Statement
from ...notation.syntax import ZERO, Node
from .approximation import Approximation
from .arithmetic import DOUBLE, size
from .errors import InconsistentError, SingularError, UnresolvedError
from .evaluation import position
from .layout import Layout
from .passes import Outcome, solve_twice
from .principal import imbalance
from .ranges import fixed_points, history_start
from .reduction import System, reduced
from .switches import special_points
from .terms import Equation, T, expanded
from .trees import add, is_infinite, rational, simplified, symbols

# Past this many operations, the precision is not raised from the processor's numbers to slow ones of its own accord.
_AFFORDABLE = 400_000
_USUAL_DIGITS = 12
_CUT_OFFS = (24, 48, 96, 384, 6e3, 1e6, 1e10, 1e15, 1e22, 1e30, 1e45)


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
            outcome = solve_twice(layout, digits, relative, problem.visible)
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
        beyond = (
            [rational(end + side * x * abs(end - origin)) for x in (0, 0.23, 0.61, 1)]
            if np.isinf(far)
            else []
        )
        values = [after.at_point(point)[0] for point in beyond]
        rest = np.max([size(x - values[0]).max(0) for x in values] or [0 * heights], 0)
        share = float((rest / heights).max())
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
        outcome = solve_twice(problem.layout(), digits, point is not None, problem.visible)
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
        except SingularError:
            if best is not None:
                break
            if working <= _USUAL_DIGITS:
                raise
            # Beside an irregular singular point, the panels for many digits go too deep to stay stable.
            working = _USUAL_DIGITS
            continue
        except (OverflowError, UnresolvedError, LimitError) as error:
            if best is not None:
                break
            if attempt or isinstance(error, LimitError) or problem.is_infinite():
                raise error if isinstance(error, ValueError) else UnsupportedError(str(error)) from None
            working = max(working + 4, 16) if isinstance(error, UnresolvedError) else max(working, 16)
            continue
        mesh = result.approximation.mesh
        affordable = mesh.work * (5 if problem.is_infinite() else 1) <= _AFFORDABLE * (
            1 if result.error < 1e-8 and digits <= 16 else 10
        )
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
    if best is None:
        raise UnresolvedError("the solution could not be computed at any precision")
    return best
