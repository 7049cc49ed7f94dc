r"""
Numerical solutions, as users hold them
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from sage.all import SR, ZZ, ComplexField, RealField, vector
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Element
from sage.structure.sage_object import SageObject

from ...notation.statement import Statement, read_number
from ...notation.syntax import ONE, ZERO, Node, deep_recursion, fresh_names
from ...storage import stored
from .approximation import Approximation
from .arithmetic import Array, ball, finite, is_complex
from .check import Check, check
from .errors import SingularError
from .evaluation import constant, position
from .formulas import formula_function, formula_value
from .plotting import graph, read_range
from .ranges import default_range, fixed_points, history_start
from .solver import Problem, solve
from .switches import KINK, special_points
from .trees import Sampled, add, call, is_infinite, rational, simplified, symbols

if TYPE_CHECKING:
    from sage.plot.graphics import Graphics

__all__ = ["NumericalSolution"]

_MOST_DIGITS = 100


class NumericalSolution(SageObject):
    r"""
    A solution that was computed numerically, with an estimate of its error.

    Call it on a number, or on a NumPy array for an array of doubles of the same shape. A system gives one
    entry, or one row, for each unknown.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: system = IntDiffSystem("u(t) = 1 + integrate(cos(t*s)*u(s), s, 0, 1)/2", 'u', 't')
        sage: U = system.numerical_solution(); U
        Numerical solution for u(t) on [0, 1], with estimated error ...e-1...
        sage: U(1/2)  # abs tol 1e-12
        1.91156750449887
        sage: import numpy
        sage: U(numpy.linspace(0, 1, 5)).shape
        (5,)

    If the solution is not unique, it has free constants::

        sage: U = IntDiffSystem("u'' + pi^2*u = 0, u(0) = 0, u(1) = 0", 'u', 't').numerical_solution(); U
        Numerical solution for u(t) on [0, 1], for any constant c1, with estimated error ...
        sage: U(1/2, c1=pi)  # abs tol 1e-12
        1.00000000000000
    """

    def __init__(
        self,
        statement: Statement,
        approximation: Approximation,
        interval: Sequence[float],
        digits: int,
        error: float,
        names: Sequence[str] | None = None,
    ) -> None:
        self._statement, self._approximation, self._interval = (
            statement,
            approximation,
            tuple(map(float, interval)),
        )
        self._digits, self._error, self._count = digits, error, len(statement.unknowns)
        self._names = list(names or fresh_names("ckC", approximation.columns() - 1, statement.names()))

    def interval(self) -> tuple[float, ...]:
        r"""
        Return the ends of the interval on which the solution was computed.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u'' = t*u, u(-1) = 1, u(2) = 0", 'u', 't').numerical_solution().interval()
            (-1.0, 2.0)
        """
        return self._interval

    def digits(self) -> int:
        r"""
        Return how many digits the estimate supports, relative to the largest value of each unknown.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = t*u, u(0) = 1", 'u', 't').numerical_solution(0, 1, digits=30).digits() >= 30
            True
        """
        most = int(self._approximation.mesh.arithmetic.digits)
        return (
            max(0, min(most, int(-np.log10(self._error))))
            if 0 < self._error < 1
            else most * (self._error == 0)
        )

    def constants(self) -> list[Element]:
        r"""
        Return the free constants.

        They are values of the lowest derivatives at the start, as far as those are free, and else of the unknowns.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u'' = t*u", 'u', 't').numerical_solution(0, 1).constants()
            [c1, c2]
        """
        return [SR.symbol(name) for name in self._names]

    def subs(self, values: Mapping[object, object] | None = None, **named: object) -> NumericalSolution:
        r"""
        Return the solution with numbers for some of the free constants.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = u", 'u', 't').numerical_solution(0, 1).subs(c1=2)(1)  # abs tol 1e-11
            5.43656365691809
        """
        given = {**{str(name): value for name, value in (values or {}).items()}, **named}
        for name in given.keys() - set(self._names):
            raise ValueError(f"{name} is no free constant (there are: {', '.join(self._names) or 'none'})")
        if not given:
            return self
        arithmetic, kept = self._approximation.mesh.arithmetic, [x for x in self._names if x not in given]
        trees = {name: simplified(read_number(x, f"the value of {name}")) for name, x in given.items()}
        with arithmetic.active():
            first = arithmetic.array(
                [constant(ONE, arithmetic)] + [constant(trees.get(x, ZERO), arithmetic) for x in self._names]
            )
            others = arithmetic.array(np.eye(len(first))[:, [1 + self._names.index(x) for x in kept]])
            approximation = self._approximation.combined(np.concatenate([first[:, None], others], 1))
        error = approximation.relative_error(self._count, *self._interval)
        return NumericalSolution(self._statement, approximation, self._interval, self._digits, error, kept)

    def _bits(self) -> int:
        return max(53, int(self._digits * 3.33) + 4)

    def _require_unique(self) -> None:
        if self._names:
            raise ValueError(f"the solution has free constants: give a number for {', '.join(self._names)}")

    def _is_past(self, points: Array) -> Array:
        return points < (position(history_start(self._statement)) if self._statement.history else -np.inf)

    def _require_inside(self, points: Array) -> None:
        low, high = self._interval
        slack = 1e-15 * max(abs(x) for x in (low, high, 0) if np.isfinite(x))
        outside = ~((points >= low - slack) & (points <= high + slack) | self._is_past(points))
        if outside.any():
            raise ValueError(
                f"the point {points[outside][0]:.15g} is outside the interval [{low:.15g}, {high:.15g}] "
                "of the numerical solution: ask for a larger one"
            )

    def _at_doubles(self, given: Array) -> tuple[Array, Array]:
        """Return values and errors, with a row for each unknown."""
        if is_complex(given):
            raise ValueError("a numerical solution has values at real points only")
        points = given.astype(float).ravel()
        self._require_inside(points)
        values, panels = self._approximation.at_doubles(np.clip(points, *self._approximation.settled))
        values, errors = (
            values[:, : self._count, 0].T,
            self._approximation.errors_in_doubles()[panels, : self._count].T,
        )
        if (past := self._is_past(points)).any():
            before = np.array(
                [
                    formula_function(x, self._statement.variable)(points[past])
                    for x in self._statement.history or ()
                ]
            )
            values = values + 0 * before.dtype.type(0)
            values[:, past], errors[:, past] = before, 0
        shape = given.shape if self._count == 1 else (self._count, *given.shape)
        return values.reshape(shape), errors.reshape(shape)

    def _balls(self, point: Node) -> list[ComplexBall]:
        """Return the values at a point, with the estimates as radii."""
        place, approximation = np.array([position(point)]), self._approximation
        self._require_inside(place)
        if self._is_past(place)[0]:
            return [
                formula_value(x, self._statement.variable, point, self._digits)
                for x in self._statement.history or ()
            ]
        if not approximation.settled[0] <= place[0] <= approximation.settled[1]:
            point = rational(np.clip(place, *approximation.settled)[0])
        values, errors = (x[: self._count, 0] for x in approximation.at_point(point))
        if not (finite(values) & np.isfinite(errors)).all():
            raise SingularError(f"the solution is unbounded at {place[0]:.15g}")
        return [ball(*pair, approximation.mesh.arithmetic.bits) for pair in zip(values, errors)]

    def __call__(self, point: object, **constants: object) -> Array | Element:
        """Return the values at a number or an array, with numbers for the free constants."""
        solution = self.subs(None, **constants)
        solution._require_unique()
        if isinstance(point, (np.ndarray, list, tuple, range)):
            return solution._at_doubles(np.array(point, complex if np.iscomplexobj(point) else float))[0]
        balls = solution._balls(_point(point))
        bits = self._bits()
        real = all(x.imag().is_zero() for x in balls)
        numbers = [RealField(bits)(x.real().mid()) if real else ComplexField(bits)(x.mid()) for x in balls]
        return numbers[0] if self._count == 1 else vector(numbers)

    def error_estimate(self, point: object = None) -> Array | float:
        r"""
        Return the estimate of the absolute error: the largest on the interval, or at a number or an array.

        Beside a point where the solution is unbounded, only the estimate at each point counts.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: U = IntDiffSystem("u' = t*u, u(0) = 1", 'u', 't').numerical_solution(0, 1)
            sage: abs(U(1) - exp(0.5)) < U.error_estimate(1) < 1e-12
            True
        """
        if point is None:
            approximation = self._approximation
            errors = approximation.errors.sum(2) if self._digits > 15 else approximation.errors_in_doubles()
            return float(errors[approximation.panels_between(*self._interval), : self._count].max())
        if isinstance(point, (np.ndarray, list, tuple, range)):
            return self._at_doubles(np.array(point, float))[1]
        return float(
            max(x.rad() + abs(x.mid()) / 2 ** (self._bits() - 1) for x in self._balls(_point(point)))
        )

    def _shown_range(self) -> tuple[float, float]:
        """Return the interval; of an infinite one, the part where something happens."""
        approximation, (low, high) = self._approximation, self._interval
        if np.isinf(approximation.settled).all():
            return low, high
        middle = next((x for x in (low, high) if x not in approximation.settled and np.isfinite(x)), 0.0)
        distances = 2.0 ** np.arange(-10, 60, 0.5)
        ends = []
        for side, end in zip((-1, 1), np.clip(self._interval, *approximation.settled)):
            points = np.append((middle + side * distances)[distances < abs(end - middle)], end)
            values = np.nan_to_num(approximation.at_doubles(points)[0][:, : self._count])
            change = np.abs(values - values[-1]).max((1, 2))
            ends.append(points[min(np.flatnonzero(change >= change.max() / 100)[-1] + 1, len(points) - 1)])
        return ends[0], ends[1]

    def plot(self, *interval: object, **options: object) -> Graphics:
        r"""
        Return the graphs of the unknowns.

        The range is ``a, b`` or ``(t, a, b)``. Keywords are numbers for free constants, or options of ``line``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u'' = t*u, u(0) = 1, u'(0) = 0", 'u', 't').numerical_solution(-10, 1).plot()
            Graphics object consisting of 1 graphics primitive
        """
        solution = self.subs({name: options.pop(name) for name in self._names if name in options})
        solution._require_unique()
        if not interval and {"xmin", "xmax"} <= options.keys():
            interval = (options.pop("xmin"), options.pop("xmax"))
        variable = self._statement.variable
        low, high = (
            [position(simplified(x)) for x in read_range(interval, variable)]
            if interval
            else solution._shown_range()
        )
        panels = len(self._approximation.panels_between(min(low, high), max(low, high)))
        options.setdefault("plot_points", min(200 + 4 * panels, 10_000))

        def unknown(j: int, points: Array) -> Array:
            return solution._at_doubles(points)[0].reshape(self._count, -1)[j]

        functions = [partial(unknown, j) for j in range(self._count)]
        return graph(functions, low, high, self._statement.unknowns, variable, options)

    def check(self) -> Check:
        r"""
        Put the solution back into the equations as they were written, with sample numbers for free constants.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = cos(t^2)*u, u(0) = 1", 'u', 't').numerical_solution().check()
            Passed: relative residual ...
        """
        return check(self._statement, self.subs({name: ZZ(k + 3) / 7 for k, name in enumerate(self._names)}))

    def _as_trees(self) -> list[Node]:
        """Return the unknowns as calls, for the check."""
        approximation, mesh = self._approximation, self._approximation.mesh
        breaks = list(dict.fromkeys([*approximation.breaks, *[x.tree for x in mesh.anchors[1:]]]))

        variable = ("symbol", self._statement.variable)
        return [
            call(Sampled(partial(approximation.derivative, j), breaks), variable) for j in range(self._count)
        ]

    def _sample_points(self) -> Array:
        """Return points that follow the density of the panels."""
        approximation = self._approximation
        panels = approximation.panels_between(*self._checked_range())
        lefts, rights = (
            x[panels[:: len(panels) // 20 + 1]] for x in (approximation.lefts, approximation.rights)
        )
        return (0.6 * lefts + 0.4 * rights)[rights - lefts > 1e-10 * np.maximum(np.abs(lefts), 1)]

    def _checked_range(self) -> tuple[float, float]:
        low, high = self._shown_range()
        return (max(low, position(history_start(self._statement))) if self._statement.history else low), high

    def _repr_(self) -> str:
        statement, (low, high) = self._statement, self._interval
        unknowns = ", ".join(f"{name}({statement.variable})" for name in statement.unknowns)
        free = (
            f"for any constant{'s' * (len(self._names) > 1)} {', '.join(self._names)}, "
            if self._names
            else ""
        )
        short = (
            f": only {self.digits()} of {self._digits} digits were reached"
            if self.digits() < self._digits
            else ""
        )
        where = f"[{low:.8g}, {high:.8g}]".replace("[-inf", "(-oo").replace("inf]", "oo)")
        error = f"estimated error {self.error_estimate():.1g}"
        return f"Numerical solution for {unknowns} on {where}, {free}with {error}{short}"

    def _latex_(self) -> str:
        return rf"\text{{{self!r}}}".replace("_", r"\_")

    def __reduce__(self) -> tuple[object, ...]:
        data = self._approximation.encoded(), self._interval, self._digits, self._error, self._names
        return stored("numerical solution", self._statement.encoded(), *data)

    @classmethod
    def _from_stored(
        cls,
        statement: Sequence[object],
        approximation: Sequence[object],
        interval: Sequence[float],
        digits: int,
        error: float,
        names: Sequence[str],
    ) -> NumericalSolution:
        decoded = Statement.decoded(*statement), Approximation.decoded(*approximation)  # type: ignore[arg-type]
        return cls(*decoded, interval, digits, error, names)


def _point(given: object) -> Node:
    # A float is taken for what it is, not for the decimal that it prints as.
    if isinstance(given, (float, np.floating)) and np.isfinite(given):
        return rational(float(given))
    return simplified(read_number(int(given) if isinstance(given, np.integer) else given, "the point"))


def require_numbers(statement: Statement, digits: object) -> int:
    """Refuse parameters, inputs and a wrong number of digits. Return the digits."""
    if missing := statement.parameters() + statement.inputs():
        raise ValueError(
            f"a numerical solution needs values for {', '.join(missing)}: put them in with subs()"
        )
    if isinstance(digits, (str, bool)) or digits not in ZZ or not 1 <= ZZ(digits) <= _MOST_DIGITS:
        raise ValueError(f"the number of digits must be an integer from 1 to {_MOST_DIGITS}, not {digits!r}")
    return int(ZZ(digits))


def numerical_solution(
    statement: Statement, a: Node | None = None, b: Node | None = None, digits: int = 12
) -> NumericalSolution:
    """Solve between ``a`` and ``b``, which default to the ends of the problem. Warn if digits are missing."""
    digits = require_numbers(statement, digits)
    with deep_recursion():
        defaults = default_range(statement) if a is None or b is None else (a, b)
        ends = [simplified(default if end is None else end) for end, default in zip((a, b), defaults)]
        if b is None and position(ends[1]) <= position(ends[0]):
            ends[1] = add(ends[0], rational(5))
        ends.sort(key=position)
        if position(ends[0]) == position(ends[1]):
            raise ValueError("the ends of the interval must differ")
        result = solve(Problem(statement, ends), digits)
    interval = (position(ends[0]), result.interval[1]) if statement.history else result.interval
    solution = NumericalSolution(statement, result.approximation, interval, digits, result.error)
    if solution.digits() < digits:
        warnings.warn(f"the numerical solution has only {solution.digits()} of {digits} digits", stacklevel=3)
    return solution


def numerical_values(statement: Statement, point: Node, digits: int = 15) -> list[ComplexBall]:
    """Return the values of the unknowns to so many digits of their own, as balls whose radii are estimates."""
    digits = require_numbers(statement, digits)
    with deep_recursion():
        point = simplified(point)
        points = [history_start(statement)] if statement.history else fixed_points(statement)
        others = [x for x in points or default_range(statement)[:1] if not is_infinite(x)]
        ends = [pick([point, *others], key=position) for pick in (min, max)]
        if (
            position(ends[0]) == position(ends[1])
            or position(ends[1]) == position(point)
            and _may_jump(statement, point)
        ):
            ends[1] = add(ends[1], rational(2.0**-10 * max(1, abs(position(point)))))
        problem = Problem(statement, ends)
        inside = position(problem.ends[0]) <= position(point) and not is_infinite(point)
        result = solve(problem, digits, point if inside else None)
        solution = NumericalSolution(statement, result.approximation, result.interval, digits, result.error)
        if solution.constants():
            raise ValueError("the solution has free constants: add conditions that determine them")
        return solution._balls(point)


def _may_jump(statement: Statement, point: Node) -> bool:
    """Tell whether a step of the data lies at a point, where the value on its right counts."""
    place, sides = (
        position(point),
        ("add", *[simplified(side) for pair in statement.equations for side in pair]),
    )
    special = special_points(sides, statement.variable, place - 1, place + 1)
    return any(kind == KINK and not symbols(x) and position(x) == place for x, kind in special.items())
