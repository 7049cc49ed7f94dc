r"""
The answer to a system of equations
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Union

from sage.all import SR, ZZ
from sage.structure.element import Expression
from sage.structure.sage_object import SageObject

from ..errors import NoSolutionError, UnsupportedError
from ..limits import check_limit
from ..notation.lists import Equations
from ..notation.symbolic import symbolic_function, to_symbolic
from ..notation.syntax import deep_recursion
from ..storage import stored
from .exact.series.solutions import SeriesSolutions
from .values import Values

# The algorithms are imported where they are used, which keeps importing the package quick.
if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from sage.plot.graphics import Graphics

    from ..notation.statement import Statement
    from .display import Display
    from .member import Member
    from .numerical.check import Check
    from .parameters.cases import SpecialCases
    from .parameters.conditions import Condition
    from .system import IntDiffSystem

#: Numbers for parameters or free constants, by symbol or by name.
Numbers = Union[Mapping[str, object], Mapping[Expression, object]]

__all__ = ["IntDiffSolution"]


def checked_count(value: Any, what: str, least: int) -> int:
    """Return an integer argument."""
    if isinstance(value, (str, bool)) or value not in ZZ or value < least:
        raise ValueError(f"{what} must be an integer of at least {least}, not {value!r}")
    check_limit("degree", value, what)
    return int(value)


def by_name(values: Mapping[Any, Any] | None, named: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values from a dictionary and from keywords, by name; ``f(t)`` is called ``f``."""
    if not isinstance(values, (Mapping, type(None))):
        raise TypeError(f"values must be given by keyword or in a dictionary, not as {values!r}")
    return {**{str(key).partition("(")[0]: value for key, value in (values or {}).items()}, **named}


class IntDiffSolution(SageObject):
    r"""
    What :func:`~sage_intdiff.equations.system.intdiff_solve` finds.

    It has the closed forms, and says whether they are all the solutions. Values and a plot are there without a
    closed form too, and the solution can be called on a number or a NumPy array.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: intdiff_solve("u'(t) + integrate(u(s), s, 0, t) = 1", 'u', 't')
        All solutions, for any constant c1:
          u(t) = c1*cos(t) + sin(t)
        sage: intdiff_solve("integrate(u(s), s, 0, t) = 1", 'u', 't')
        No solution
        sage: u = intdiff_solve("u(t) = 1 + integrate(sin(t*s)*u(s), s, 0, t)", 'u', 't'); u
        The only solution, unique by Volterra's theorem, has no formula here: see values() and plot()
        sage: u(1)  # abs tol 1e-10
        1.55496814916
    """

    def __init__(self, system: IntDiffSystem) -> None:
        from .exact.answer import Answer
        from .exact.exponential.family import Family
        from .exact.methods import solve

        self._system, self._statement = system, system._statement
        self._family = Family(system._statement, system._plan)
        self._members: dict[tuple[object, ...], Member] = {}
        try:
            self._answer = solve(self._statement, self._family)
        except UnsupportedError:
            if self._statement.inputs():
                raise
            self._answer = Answer(None, False)

    def _of(self, statement: Statement) -> IntDiffSolution:
        return self._system._of(statement).solve()

    def system(self) -> IntDiffSystem:
        r"""
        Return the :class:`~sage_intdiff.equations.system.IntDiffSystem` that was solved.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u' = u", 'u', 't').system().operator_matrix()
            [D - 1]
        """
        return self._system

    def equations(self) -> Equations:
        r"""
        Return the equations that were solved, as they were read.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u′ + 2u = ∫ u ds", 'u', 't').equations()
            [u'(t) + 2*u(t) = integrate(u(s), s, 0, t)]
        """
        return self._system.equations()

    def has_closed_form(self) -> bool:
        r"""
        Tell whether some solution has a closed form, so that :meth:`expressions` returns it.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u'' = sin(t)*u", 'u', 't').has_closed_form()
            False
        """
        return self._answer.trees is not None

    def is_complete(self) -> bool:
        r"""
        Tell whether it is proved that there are no solutions besides the closed forms.

        This is about all functions for which the equations make sense, on an interval that reaches the points
        of the problem and has no singular point of the equations inside it.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u'' = -u", 'u', 't').is_complete()
            True

        """
        return self._answer.complete

    def is_empty(self) -> bool:
        r"""
        Tell whether it is proved that there is no solution at all.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u'' + u = 0, u(0) = 0, u(pi) = 1", 'u', 't').is_empty()
            True
        """
        return self.is_complete() and not self.has_closed_form()

    def is_unique(self) -> bool:
        r"""
        Tell whether it is proved that there is exactly one solution, with or without a closed form.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u(t) = 1 + integrate(sin(t*s)*u(s), s, 0, t)", 'u', 't').is_unique()
            True
        """
        answer = self._answer
        if answer.complete:
            return self.has_closed_form() and not (answer.constants or answer.functions or answer.conditions)
        from .numerical.uniqueness import has_unique_solution

        return has_unique_solution(self._statement)

    def __bool__(self) -> bool:
        return not self.is_empty()

    def status(self) -> str:
        r"""
        Return ``'no solution'``, ``'all solutions'`` or ``'others may exist'``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: [intdiff_solve(text, 'u', 't').status() for text in ("u' = u", "u'' = sin(t)*u", "t*u(0) = 1")]
            ['all solutions', 'others may exist', 'no solution']
        """
        return (
            "no solution"
            if self.is_empty()
            else "all solutions"
            if self.is_complete()
            else "others may exist"
        )

    def expressions(self) -> list[Expression]:
        r"""
        Return one symbolic expression for each unknown: the closed forms, with free constants and functions.

        If there is no solution this raises :class:`~sage_intdiff.errors.NoSolutionError`. If there is no
        closed form but may be another solution, it raises
        :class:`~sage_intdiff.errors.UnsupportedError`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u' = v, v = -integrate(u(s), s, 0, t)", 'u, v', 't').expressions()
            [c1*cos(t), -c1*sin(t)]
        """
        if self.is_empty():
            raise NoSolutionError("the system has no solution")
        if self._answer.trees is None:
            raise UnsupportedError("no closed form was found; solutions may exist: see values() and plot()")
        with deep_recursion():
            return [to_symbolic(tree, self._statement.functions) for tree in self._answer.trees]

    def numerical_approx(self, prec: int | None = None, digits: int | None = None) -> list[Expression]:
        r"""
        Return the :meth:`expressions` with decimal numbers, by default of 6 digits. ``n`` is short for this.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u'' + 2*u = 0, u(0) = 0, u(1) = 1", 'u', 't').n(digits=4)
            [1.012*sin(1.414*t)]
        """
        from .abbreviations import with_decimals

        if digits is None:
            digits = 6 if prec is None else checked_count(prec, "the precision", 4) * 3 // 10
        return [
            with_decimals(x, checked_count(digits, "the number of digits", 1)) for x in self.expressions()
        ]

    n = numerical_approx

    def constants(self) -> list[Any]:
        r"""
        Return the free constants of the closed forms.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u'' = u", 'u', 't').constants()
            [c1, c2]
        """
        return [SR.symbol(name) for name in self._answer.constants]

    def functions(self) -> list[Any]:
        r"""
        Return the free functions of the closed forms.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: S = intdiff_solve("integrate(u(s), s, 0, 1) = 1", 'u', 't')
            sage: S.functions(), S.expressions()
            ([f1], [f1(t) - integrate(f1(s), s, 0, 1) + 1])
        """
        return [symbolic_function(name) for name in self._answer.functions]

    def conditions(self) -> Equations:
        r"""
        Return the conditions on the input functions without which there is no solution.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: S = intdiff_solve("integrate(exp(t - s)*u(s), s, 0, t) = f(t)", 'u', 't'); S
            All solutions:
              u(t) = f'(t) - f(t)
            provided that f(0) = 0
            sage: S.conditions()
            [f(0) = 0]
        """
        return self._answer.conditions

    def subs(self, values: Numbers | None = None, **named: object) -> IntDiffSolution:
        r"""
        Solve again with numbers for parameters. This is right for special values too, unlike substitution.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: S = intdiff_solve("u(t) = 1 + k*integrate(u(s), s, 0, 1)", 'u', 't')
            sage: S.expressions(), S.subs(k=1)
            ([-1/(k - 1)], No solution)
        """
        return IntDiffSolution(self._system.subs(values, **named))

    @cached_property
    def _exclusions(self) -> list[Condition]:
        if not self._statement.parameters():
            return []
        from .parameters.exclusions import excluded

        return excluded(self._statement, self._answer)

    def special_cases(self) -> SpecialCases:
        r"""
        Return the :class:`~sage_intdiff.equations.parameters.cases.SpecialCases`: the solutions at the values of
        the parameters that this answer excludes, and at those that they exclude.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: S = intdiff_solve("u(t) = a + t + k*integrate(t*s*u(s), s, 0, 1)", 'u', 't')
            sage: S.special_cases()
            If k = 3:
              No solution for generic a
              provided that a != -2/3
            If a = -2/3, k = 3:
              All solutions, for any constant c1:
                u(t) = c1*t - 2/3
        """
        from .parameters.cases import SpecialCases

        if self._statement.parameters() and not self.is_complete() and not self.has_closed_form():
            raise UnsupportedError("special cases need a closed form; see eigenvalues() of the system")
        return SpecialCases(self)

    def series(self, order: Any = 6) -> list[Any]:
        r"""
        Return for each unknown its power series at the base point, up to ``O(t^order)``.

        Free constants are those of the closed forms, or else Taylor coefficients ``a1``, ``a2``, ...
        See :meth:`~sage_intdiff.equations.exact.series.solutions.SeriesSolutions.series`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u'' = t*u, u(0) = 1", 'u', 't').series(5)
            [1 + a1*t + 1/6*t^3 + 1/12*a1*t^4 + O(t^5)]
        """
        return self._series_solutions(checked_count(order, "the order of the series", 0)).series()

    def _series_solutions(self, order: int) -> SeriesSolutions:
        from .taylor_series import expansion

        return SeriesSolutions(self._system, order, expansion(self._family, self._answer, order))

    def _member(self, numbers: Mapping[str, object]) -> Member:
        """Return the one solution that has these numbers for its parameters, or for its free constants."""
        from ..notation.statement import read_number
        from .member import Member

        trees = {name: read_number(x, f"the value of {name}") for name, x in numbers.items()}
        parameters = {name: numbers[name] for name in self._statement.parameters() if name in numbers}
        if parameters and len(parameters) < len(numbers):
            raise ValueError("the free constants depend on the parameters: put those in first, with subs()")
        key = tuple(sorted(trees.items()))
        if key not in self._members:
            member = (
                self.subs(parameters)._member({}) if parameters else Member(self._family, self._answer, trees)
            )
            self._members = {key: member}
        return self._members[key]

    def values(
        self, point: object, numbers: Numbers | None = None, digits: int = 15, **named: object
    ) -> Values:
        r"""
        Return the :class:`~sage_intdiff.equations.values.Values` of the unknowns at a point.

        Closed forms without integrals give certified values. So do other solutions of equations with algebraic
        polynomial coefficients, if ore_algebra is installed. All others come with an estimate of their error.

        INPUT:

        - ``point`` -- a number, or a ball
        - ``numbers``, or keywords -- values of the parameters, or of the free constants of the closed forms or
          of :meth:`series`
        - ``digits`` -- the number of significant digits to aim for

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u(t) = 1 + integrate(s*u(s), s, 0, t)", 'u', 't').values(2)
            ([7.38905609893065 +/- ...]) certified
            sage: intdiff_solve("u' = k*u, u(0) = 1", 'u', 't').values(1, k=0)
            (1.0000000000...) certified
            sage: intdiff_solve("u(t) = 1 + integrate(sin(t*s)*u(s), s, 0, t)", 'u', 't').values(1, digits=8)
            (1.5549681) uncertified
        """
        from .exact.certified.given_numbers import Number

        digits = checked_count(digits, "the number of digits", 1)
        return self._member(by_name(numbers, named)).values(Number.read(point, "the point"), digits)

    def __call__(self, points: ArrayLike, numbers: Numbers | None = None, **named: object) -> ArrayLike:
        r"""
        Return floating-point values at a real number or an array, in its shape; for a system, a row for each unknown.

        Keywords are numbers as in :meth:`values`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u' = v, v' = 0, u(0) = 1, v(0) = 2", 'u, v', 't')([0, 1, 2])
            array([[1., 3., 5.],
                   [2., 2., 2.]])
        """
        return self._member(by_name(numbers, named))(points)

    def plot(self, *interval: object, **options: object) -> Graphics:
        r"""
        Return the graphs of the unknowns.

        The range is ``a, b`` or ``(t, a, b)``. By default it is the interval of the problem's points, or
        else starts at the base point. Keywords are numbers as in :meth:`values`, or options of ``line``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u'' = t*u, u(0) = 1, u'(0) = 0", 'u', 't').plot(-10, 1)
            Graphics object consisting of 1 graphics primitive
        """
        if not interval and {"xmin", "xmax"} <= options.keys():
            interval = (options.pop("xmin"), options.pop("xmax"))
        parameters = self._statement.parameters()
        names = [name for name in options if name in parameters or name[1:].rstrip("_").isdigit()]
        return self._member({name: options.pop(name) for name in names}).graph(interval, options)

    def check(self, numbers: Numbers | None = None, **named: object) -> Check:
        r"""
        Put the answer into the equations as they were written, by quadrature, and return the
        :class:`~sage_intdiff.equations.numerical.check.Check` with its residual.

        Keywords are values as in :meth:`subs`. What stays free in a formula gets a sample value.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: result = intdiff_solve("u(t) = t + k*integrate(t*s*u(s), s, 0, 1)", 'u', 't').check()
            sage: result.passed, result.residual < 1e-12
            (True, True)
        """
        from .exact.methods import solve
        from .exact.verification import checked

        if values := by_name(numbers, named):
            return self.subs(values).check()
        if self.is_empty():
            raise NoSolutionError("the system has no solution, so there is nothing to check")
        if self.has_closed_form():
            return checked(self._statement, self._answer, solve)
        return self._system.numerical_solution().check()

    @cached_property
    def _display(self) -> Display:
        from .display import Display
        from .parameters.exclusions import shown

        excluded = shown(self._exclusions)
        return Display(
            self._statement, self._answer, excluded, not self.has_closed_form() and self.is_unique()
        )

    def _repr_(self) -> str:
        return self._display.text()

    def _latex_(self) -> str:
        return self._display.latex()

    def __reduce__(self) -> tuple[Any, ...]:
        return stored("solution", self._system)

    @classmethod
    def _from_stored(cls, system: IntDiffSystem) -> IntDiffSolution:
        return cls(system)
