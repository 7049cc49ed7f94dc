r"""
One solution of a system, and the best source of its values

Ball arithmetic on a formula comes first, then certified continuation, then the formula in floating point, and then
the numerical solver. A formula counts only as far as it is analytic from the points of the problem on.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from sage.all import QQ, RR, SR, ComplexBallField, Rational, RealField
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Expression

from ..elementary.balls import is_finite
from ..elementary.expressions import contains
from ..elementary.intervals import Interval
from ..errors import NoSolutionError, UnsupportedError
from ..notation.statement import Statement
from ..notation.symbolic import to_symbolic
from ..notation.syntax import Node, number, walk
from .abbreviations import with_rounded_roots
from .exact.answer import Answer
from .exact.certified.evaluators import closed_values, continued_values, singular_point
from .exact.certified.formulas import formula_ball, has_analytic_pieces, is_entire
from .exact.certified.given_numbers import Number
from .exact.exponential.family import Family
from .exact.verification import substituted
from .numerical.evaluation import position
from .numerical.formulas import formula_function, formula_value
from .numerical.plotting import graph, read_range
from .numerical.ranges import default_range, fixed_points
from .numerical.solution import NumericalSolution, numerical_solution, numerical_values
from .values import Values, bits_of, radius_bits

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from sage.plot.graphics import Graphics

Function = Callable[[np.ndarray], np.ndarray]
Enclosures = Callable[[int], Sequence[ComplexBall]]

_GUARD_BITS = 24
_MOST_BITS = 1 << 16
_DEFAULT_LENGTH = 5
_PLOT_DIGITS = 8
# A default range ends this share of the way to a singular point.
_SHORT_OF_SINGULAR = 0.9


def require_numbers(statement: Statement) -> None:
    """Refuse a statement with parameters or inputs."""
    if parameters := statement.parameters():
        example = ", ".join(f"{name}=1" for name in parameters)
        raise ValueError(f"numerical results need values for the parameters, as in subs({example})")
    if inputs := statement.inputs():
        raise ValueError(f"numerical results need explicit right sides, not the inputs {', '.join(inputs)}")


def _require_constants(names: Sequence[str], given: Mapping[str, Node]) -> None:
    for name in given:
        if name not in names:
            raise ValueError(f"{name} is no free constant (there are: {', '.join(names) or 'none'})")
    if missing := [name for name in names if name not in given]:
        example = ", ".join(f"{name}=1" for name in missing)
        raise ValueError(f"the solution is not unique: give values for its free constants, as in {example}")


def _refined(enclosures: Enclosures, precision: int) -> Sequence[ComplexBall]:
    """Raise the working precision until the balls are accurate, or tiny, or stop shrinking."""
    working, previous = precision + _GUARD_BITS, None
    while True:
        balls = enclosures(working)
        radius = max((radius_bits(ball) for ball in balls if ball.accuracy() < precision), default=-math.inf)
        # Cancellation can make a ball unbounded, but past some thousand bits a pole is the likelier cause.
        is_stuck = previous is not None and radius + 10 >= previous and (radius < math.inf or working > 4096)
        is_zero = radius == -math.inf or previous is not None and radius < -8 * precision
        if is_stuck or is_zero or working > _MOST_BITS:
            return balls
        working, previous = 2 * working, radius


class Member:
    """The solution that numbers for the free ``constants``, of the closed forms or of the series, single out."""

    def __init__(self, family: Family, answer: Answer, constants: Mapping[str, Node]) -> None:
        self.statement = statement = family.statement
        require_numbers(statement)
        if answer.trees is None and answer.complete:
            raise NoSolutionError("the system has no solution")
        if answer.functions:
            raise ValueError("the solutions have a free function, so they have no values")
        self._family, self._answer, self._constants = family, answer, constants
        self._numerical: NumericalSolution | None = None
        self._formulas: list[Expression] | None = None
        if self._has_formulas():
            _require_constants(answer.constants, constants)
            values = {name: to_symbolic(tree) for name, tree in constants.items()}
            self._formulas = [substituted(to_symbolic(tree), values) for tree in answer.trees or ()]
        else:
            _require_constants(list(family.series_constants), constants)
            self._family = family.with_series_constants(constants)
            self.statement = self._family.statement

    def _has_formulas(self) -> bool:
        answer, given = self._answer, set(self._constants)
        if answer.trees is None or not given <= set(answer.constants):
            return False
        return answer.complete or bool(given) or len(self._family.series_constants) <= len(answer.constants)

    @cached_property
    def _points(self) -> list[Rational]:
        points = fixed_points(self.statement)
        return [Number(point).range()[0] for point in points if math.isfinite(position(point))]

    @cached_property
    def _is_exponential(self) -> bool:
        return bool(self._formulas) and self._family.is_explicit_source_of(self._answer)

    @cached_property
    def _prefers_solver(self) -> bool:
        """Whether the formulas have integrals, which cost more at each point than solving costs for all."""
        return not self._constants and any(contains(x, "integrate") for x in self._formulas or ())

    def _is_entire(self) -> bool:
        t = SR.symbol(self.statement.variable)
        return not self._answer.interval and all(is_entire(formula, t) for formula in self._formulas or ())

    def _confirm_uniqueness(self) -> None:
        """Let the numerical solver look for a null space that the closed forms may have missed."""
        if not (self._answer.complete or self._answer.constants or self._family.is_local or self._numerical):
            numerical = numerical_solution(self.statement, digits=8)
            if numerical.constants():
                raise ValueError("the solution is not unique: add a condition, or see numerical_solution()")
            self._numerical = numerical

    def _formulas_hold(self, low: Rational, high: Rational, bits: int = 190) -> bool:
        """Tell whether the formulas are the solution between two numbers that are known to this many bits."""
        if self._formulas is None:
            return False
        self._confirm_uniqueness()
        if self._is_exponential:
            return True
        first, last = map(RealField(2 * bits), self._answer.interval or (-math.inf, math.inf))
        if low + abs(low) / 2**bits < first or high - abs(high) / 2**bits > last:
            return False
        points = self._points
        low, high = min([low, max(points, default=low)]), max([high, min(points, default=high)])
        interval = Interval(SR.symbol(self.statement.variable), SR(low), SR(high))
        return low == high or all(has_analytic_pieces(formula, interval) for formula in self._formulas)

    def _require_numerical_reach(self, low: Rational, high: Rational) -> None:
        """Refuse what the numerical solver must not be asked."""
        if self._formulas and self._constants:
            raise UnsupportedError(
                "the formula does not hold that far: it has a singular point or an end on the way"
            )
        for end in (low, high):
            if (point := singular_point(self._family, end)) is not None:
                raise ValueError(
                    f"the equations have a singular point near {point:g}, on the way from the base point"
                )

    def _enclosures(self, point: Number) -> Enclosures:
        if self._is_exponential:
            constants = [Number(self._constants[name]) for name in self._answer.constants]
            return lambda bits: closed_values(self._family.closed, point, constants, ComplexBallField(bits))
        variable, formulas = self.statement.variable, self._formulas or ()
        return lambda bits: [formula_ball(x, variable, point.ball(ComplexBallField(bits))) for x in formulas]

    def balls(self, point: Number, digits: int) -> tuple[Sequence[ComplexBall], bool]:
        """Return balls around the values at a point, and whether they are certified."""
        variable, precision = self.statement.variable, bits_of(digits)
        if point.is_real():
            has_formulas = self._formulas_hold(*point.range())
        else:
            has_formulas = self._formulas_hold(*[min(self._points, default=QQ(0))] * 2)
            if not (has_formulas and (self._is_exponential or self._is_entire())):
                raise UnsupportedError("values off the real line need a closed form without singular points")
        with suppress(UnsupportedError):
            if has_formulas and all(map(is_finite, balls := _refined(self._enclosures(point), precision))):
                return balls, True
        if not has_formulas:
            self._require_numerical_reach(*point.range())
        with suppress(UnsupportedError):
            if point.is_real() and not (self._formulas and self._constants):
                return _refined(lambda bits: continued_values(self._family, point, bits), precision), True

        def estimates(tree: Node) -> Sequence[ComplexBall]:
            if has_formulas and self._prefers_solver:
                with suppress(ValueError):
                    return numerical_values(self.statement, tree, digits)
            if has_formulas:
                return [formula_value(formula, variable, tree, digits) for formula in self._formulas or ()]
            return numerical_values(self.statement, tree, digits)

        return [_hull(balls) for balls in zip(*map(estimates, point.samples()))], False

    def is_real(self) -> bool:
        """Tell whether the equations and the constants are written without the imaginary unit."""
        return ("constant", "I") not in walk(*self.statement.trees(), *self._constants.values())

    def values(self, point: Number, digits: int) -> Values:
        """Return the values at a point."""
        balls, certified = self.balls(point, digits)
        return Values.of_balls(balls, bits_of(digits), certified, self.is_real() and point.is_real())

    def default_interval(self) -> tuple[float, float]:
        """Return the interval of the problem, cut off where it is infinite, or else one from its base point on."""
        low, high = map(position, default_range(self.statement))
        low = low if math.isfinite(low) else min(0, high) - _DEFAULT_LENGTH
        high = high if math.isfinite(high) else max(0, low) + _DEFAULT_LENGTH
        point = (
            None
            if self._is_exponential or not self._family.is_local
            else singular_point(self._family, QQ(high))
        )
        return low, high if point is None else low + _SHORT_OF_SINGULAR * (point - low)

    def functions(self, low: float, high: float, digits: int = 12) -> list[Function]:
        """Return for each unknown a function of arrays that is valid between two numbers."""
        start, end = (RR(x).exact_rational() for x in (low, high))
        if not self._formulas_hold(start, end, 50):
            self._require_numerical_reach(start, end)
            return self._solved(start, end, digits)
        if self._prefers_solver:
            with suppress(ValueError):
                return self._solved(start, end, digits)
        return self._formula_functions

    @cached_property
    def _formula_functions(self) -> list[Function]:
        return [
            formula_function(with_rounded_roots(x), self.statement.variable) for x in self._formulas or ()
        ]

    def _solved(self, low: Rational, high: Rational, digits: int) -> list[Function]:
        known = self._numerical
        if (
            known is None
            or known.digits() < digits
            or not known.interval()[0] <= low <= high <= known.interval()[1]
        ):
            points = [low, high, *self._points]
            if min(points) == max(points):
                points += map(QQ, self.default_interval())
            known = self._numerical = numerical_solution(
                self.statement, number(min(points)), number(max(points)), digits
            )
        if len(self.statement.unknowns) == 1:
            return [known]
        return [lambda x, j=j: known(x)[j] for j in range(len(self.statement.unknowns))]  # type: ignore[misc]

    def __call__(self, points: ArrayLike) -> ArrayLike:
        """Return the values at a number or an array."""
        try:
            x = np.asarray(points)
            x = x.astype(float, casting="unsafe" if x.dtype == object else "same_kind")
        except (TypeError, ValueError):
            raise TypeError(
                f"a solution is called on real numbers, not on {points!r}; see expressions()"
            ) from None
        if not np.isfinite(x).all():
            raise ValueError("a solution is called on finite numbers")
        functions = (
            self.functions(x.min(), x.max()) if x.size else [np.asarray] * len(self.statement.unknowns)
        )
        rows = np.array([function(x.ravel()).reshape(x.shape) for function in functions])
        return rows if len(rows) > 1 else rows[0] if x.ndim else rows[0].item()

    def graph(self, interval: Sequence[object], options: dict[str, object]) -> Graphics:
        """Return the graphs of the unknowns over a range, which may be left empty."""
        statement = self.statement
        ends = [Number(end) for end in read_range(interval, statement.variable)] if interval else []
        if not all(end.is_real() for end in ends):
            raise ValueError("the range of a plot must be real")
        low, high = sorted(float(end.range()[0]) for end in ends) or self.default_interval()
        return graph(
            self.functions(low, high, _PLOT_DIGITS),
            low,
            high,
            statement.unknowns,
            statement.variable,
            options,
        )


def _hull(balls: Sequence[ComplexBall]) -> ComplexBall:
    """Return the first ball, widened to hold the others."""
    spread = max((abs(ball - balls[0]).upper() for ball in balls[1:]), default=0)
    return balls[0].add_error(spread) if spread else balls[0]
