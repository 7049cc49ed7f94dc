r"""
The answer to a system of equations
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sage.all import SR, ZZ, latex
from sage.structure.sage_object import SageObject

from ..errors import NoSolutionError, UnsupportedError
from ..limits import check_limit
from ..notation.lists import Equations
from ..notation.symbolic import symbolic_function, to_symbolic
from ..notation.syntax import Node, deep_recursion
from ..storage import stored
from .exact.series.solutions import SeriesSolutions, free_things
from .values import Values

if TYPE_CHECKING:
    from .exact.exponential.family import Family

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

    It has all closed forms, and says whether they are all the solutions. Series, values and a plot are
    there without a closed form too.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: intdiff_solve("u'(t) + integrate(u(s), s, 0, t) = 1", 'u', 't')
        All solutions, for any constant c1:
          u(t) = c1*cos(t) + sin(t)
        sage: intdiff_solve("integrate(u(s), s, 0, t) = 1", 'u', 't')
        No solution
        sage: S = intdiff_solve("u(t) = 1 + integrate(s*u(s), s, 0, t)", 'u', 't'); S
        No closed form; other solutions may exist: see series(), values() and plot()
        sage: S.series(6)
        [1 + 1/2*t^2 + 1/8*t^4 + O(t^6)]
    """

    def __init__(self, system: Any) -> None:
        from .exact.answer import Answer
        from .exact.exponential.family import Family
        from .exact.methods import solve

        self._system, self._statement = system, system._statement
        self._family = Family(system._statement, system._plan)
        try:
            self._answer = solve(self._statement, self._family)
        except UnsupportedError:
            if self._statement.inputs():
                raise
            self._answer = Answer(None, False)

    def system(self) -> Any:
        r"""
        Return the :class:`~sage_intdiff.equations.system.IntDiffSystem` that was solved.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u' = u", 'u', 't').system().operator_matrix()
            [D - 1]
        """
        return self._system

    def has_closed_form(self) -> bool:
        r"""
        Tell whether some solution has a closed form, so that :meth:`expressions` returns it.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u' = t*u, u(0) = 1", 'u', 't').has_closed_form()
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

        Here `\sqrt{t}` is a solution too::

            sage: S = intdiff_solve("2*t*u(t) = 3*integrate(u(s), s, 0, t)", 'u', 't')
            sage: S.expressions(), S.is_complete()
            ([0], False)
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

    def __bool__(self) -> bool:
        return not self.is_empty()

    def status(self) -> str:
        r"""
        Return ``'no solution'``, ``'all solutions'`` or ``'others may exist'``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: [intdiff_solve(text, 'u', 't').status() for text in ("u' = u", "u' = t*u", "t*u(0) = 1")]
            ['all solutions', 'others may exist', 'no solution']
        """
        return (
            "no solution"
            if self.is_empty()
            else "all solutions"
            if self.is_complete()
            else "others may exist"
        )

    def expressions(self) -> list[Any]:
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
            raise UnsupportedError(
                "no solution is a sum of polynomials times exponentials, sines and cosines; "
                "others may exist: see series(), values() and plot()"
            )
        with deep_recursion():
            return [to_symbolic(tree, self._statement.functions) for tree in self._answer.trees]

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

    def subs(self, values: Mapping[Any, Any] | None = None, **named: Any) -> IntDiffSolution:
        r"""
        Solve again with numbers for parameters. This is right for special values too, unlike substitution.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: S = intdiff_solve("u(t) = 1 + k*integrate(u(s), s, 0, 1)", 'u', 't')
            sage: S.expressions(), S.subs(k=1)
            ([-1/(k - 1)], No solution)
        """
        return IntDiffSolution(self._system.subs(values, **named))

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
        return SeriesSolutions(self._system, order, self._family.expansion(order))

    def _specialized(self, numbers: dict[str, Any]) -> tuple[Family, dict[str, Node]]:
        """Put in the numbers that are for parameters, and return the others as trees."""
        from ..notation.statement import read_number

        parameters = {name: numbers[name] for name in self._statement.parameters() if name in numbers}
        constants = {
            name: read_number(x, f"the value of {name}")
            for name, x in numbers.items()
            if name not in parameters
        }
        if parameters and constants:
            raise ValueError("the free constants depend on the parameters: put those in first, with subs()")
        return (self.subs(parameters) if parameters else self)._family, constants

    def values(
        self, point: Any, numbers: Mapping[Any, Any] | None = None, digits: Any = 15, **named: Any
    ) -> Values:
        r"""
        Return the :class:`~sage_intdiff.equations.values.Values` of the unknowns at a point.

        Closed forms give certified values. Other solutions do if ore_algebra is installed and the
        coefficients are algebraic numbers.

        INPUT:

        - ``point`` -- a number
        - ``numbers``, or keywords -- values of the parameters, or of the free constants of :meth:`series`
        - ``digits`` -- the number of significant digits to aim for

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: S = intdiff_solve("u(t) = 1 + integrate(s*u(s), s, 0, t)", 'u', 't')
            sage: S.values(2)  # optional - ore_algebra
            ([7.38905609893065 +/- ...]) certified
            sage: intdiff_solve("u' = k*u, u(0) = 1", 'u', 't').values(1, k=0)
            (1.0000000000...) certified
        """
        from ..notation.statement import read_number

        precision = int(checked_count(digits, "the number of digits", 1) * 3.3220) + 4
        family, constants = self._specialized(by_name(numbers, named))
        return family.values(read_number(point, "the point"), precision, constants)

    def plot(self, *interval: Any, **options: Any) -> Any:
        r"""
        Return the graphs of the unknowns.

        The range is ``a, b`` or ``(t, a, b)``. By default it is the interval of the problem's points, or
        else starts at the base point. Keywords are numbers as in :meth:`values`, or options of ``line``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: intdiff_solve("u'' = t*u, u(0) = 1, u'(0) = 0", 'u', 't').plot(-10, 1)
            Graphics object consisting of 1 graphics primitive
        """
        from .plotting import graph

        if not interval and {"xmin", "xmax"} <= options.keys():
            interval = (options.pop("xmin"), options.pop("xmax"))
        parameters = self._statement.parameters()
        names = [name for name in options if name in parameters or name[1:].rstrip("_").isdigit()]
        family, constants = self._specialized({name: options.pop(name) for name in names})
        return graph(family, interval, constants, options)

    def _equations(self) -> Equations:
        variable = ("symbol", self._statement.variable)
        sides = zip(
            (("function", name, 0, variable) for name in self._statement.unknowns), self._answer.trees or ()
        )
        return Equations(sides, self._statement.functions)

    def _heading(self) -> str:
        family, parameters = self._answer, self._statement.parameters()
        generic = f"for generic {', '.join(parameters)}" if parameters else ""
        if self.is_empty():
            return f"No solution {generic}".strip()
        if not self.has_closed_form():
            return "No closed form; other solutions may exist: see series(), values() and plot()"
        free = free_things(family.constants, family.functions)
        if self.is_complete():
            heading = "All solutions" if free or family.conditions else "The only solution"
            return f"{heading} {generic}".strip() + free + ":"
        return f"Closed forms {generic}".strip() + free + " (other solutions may exist):"

    def _repr_(self) -> str:
        provided = [f"provided that {', '.join(self.conditions().lines())}"] if self.conditions() else []
        return "\n".join([self._heading(), *(f"  {line}" for line in self._equations().lines()), *provided])

    def _latex_(self) -> str:
        if not self.has_closed_form():
            verdict = "no solution" if self.is_empty() else "no closed form; other solutions may exist"
            return rf"\text{{{verdict}}}"
        text = str(latex(self._equations()))
        text += rf" \quad \text{{if }} {latex(self.conditions())}" if self.conditions() else ""
        return text + ("" if self.is_complete() else r" \quad \text{(other solutions may exist)}")

    def __reduce__(self) -> tuple[Any, ...]:
        return stored("solution", self._system)

    @classmethod
    def _from_stored(cls, system: Any) -> IntDiffSolution:
        return cls(system)
