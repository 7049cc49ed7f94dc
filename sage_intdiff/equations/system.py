r"""
Systems of linear integro-differential equations, as people write them
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from sage.all import SR, vector
from sage.structure.sage_object import SageObject

from ..errors import UnsupportedError
from ..notation.line_breaks import aligned
from ..notation.lists import Equations
from ..notation.symbolic import to_symbolic
from ..notation.syntax import ZERO, deep_recursion, free_symbols, function_names
from ..solutions.polynomial import PolynomialSolutions
from ..storage import stored
from .exact.series.solutions import SeriesSolutions
from .solution import IntDiffSolution, by_name, checked_count
from .spectral import SpectralMethods

# The algorithms are imported where they are used, which keeps importing the package quick.
if TYPE_CHECKING:
    from ..notation.statement import Statement
    from .normal_form.problem import Problem
    from .numerical.solution import NumericalSolution

__all__ = ["IntDiffSystem", "intdiff_solve"]

T = TypeVar("T")


class IntDiffSystem(SageObject, SpectralMethods):
    r"""
    A system of linear equations with derivatives, integrals and point conditions.

    INPUT:

    - ``equations`` -- a symbolic equation or a text, or a list of them; one text may hold several equations.
      An expression alone is set to 0. Text may be plain, LaTeX, or that of another system: see :doc:`notation`
    - ``unknowns`` -- a function ``u``, an applied function ``u(t)`` or a name, or a list of them; they may be
      left out if the equations make them plain
    - ``variable`` -- a symbol or a name; by default the argument of the unknowns
    - ``inputs`` -- the names of given functions that a text writes without an argument. Any other function
      that is no unknown is an input too, and any other symbol is a parameter
    - ``base_point`` -- where series are taken and the operator ``I`` starts; by default the constant limit of
      the first Volterra integral, or else 0 or the first point of the problem
    - ``parameters`` -- names that are parameters whatever else they could mean, such as ``E`` and ``I``
    - ``history`` -- for equations with delays, the unknowns before the start: an expression for each

    Answers with parameters hold for generic values.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: t, s = var('t s'); u = function('u')
        sage: S = IntDiffSystem(u(t) == t^3 + integrate((s - t)*u(s), s, 0, t, hold=True), u, t)
        sage: S.operator_matrix(), S.right_side()
        ([1 + t*I - I*t], (t^3))
        sage: S.differential_system()
        [u''(t) + u(t) = 6*t, u(0) = 0, u'(0) = 0]
        sage: S.solve()
        The only solution:
          u(t) = 6*t - 6*sin(t)

    A term outside the supported class is quoted::

        sage: IntDiffSystem("u(t) = 1 + integrate(u(s)^2, s, 0, t)", 'u', 't')
        Traceback (most recent call last):
        ...
        UnsupportedError: the equation is not linear: u(s)^2
    """

    def __init__(
        self,
        equations: object,
        unknowns: object = None,
        variable: object = None,
        inputs: object = None,
        base_point: object = None,
        parameters: object = None,
        history: object = None,
    ) -> None:
        from ..notation.statement import read_statement

        with deep_recursion():
            self._start(
                read_statement(equations, unknowns, variable, inputs, base_point, parameters, history)
            )

    def _start(self, statement: Statement) -> None:
        from ..constants.field import Plan
        from .classification import require_supported

        self._statement, self._plan = statement, Plan()
        try:
            self._plan = self._problem.field.plan
        except UnsupportedError:
            require_supported(statement)

    @cached_property
    def _problem(self) -> Problem:
        """The normal form, which needs exponential polynomials as coefficients."""
        return self._run(lambda problem: problem)

    @classmethod
    def _of(cls, statement: Statement) -> IntDiffSystem:
        system = cls.__new__(cls)
        system._start(statement)
        return system

    def _run(self, job: Callable[[Problem], T], cleared: bool = False) -> T:
        from .normal_form.problem import run

        return run(self._statement, job, self._plan, cleared)

    def _operators(self) -> Any:
        from .normal_form.operators import OperatorSystem

        return self._run(lambda problem: OperatorSystem(problem, problem.unknowns))

    def _applied(self, names: Any) -> list[Any]:
        variable = ("symbol", self._statement.variable)
        return [to_symbolic(("function", name, 0, variable), self._statement.functions) for name in names]

    def equations(self) -> Equations:
        r"""
        Return the equations as they were read.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u′ + 2u = ∫ u ds", 'u', 't').equations()
            [u'(t) + 2*u(t) = integrate(u(s), s, 0, t)]
        """
        return Equations(self._statement.equations, self._statement.functions)

    def unknowns(self, auxiliary: bool = False) -> list[Any]:
        r"""
        Return the unknowns; with ``auxiliary``, one for each column of the :meth:`operator_matrix`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: S = IntDiffSystem("integrate(exp(t - s)*u(s), s, 0, t) = t", 'u', 't')
            sage: S.unknowns(), S.unknowns(auxiliary=True)
            ([u(t)], [u(t), z1(t)])
        """
        return self._applied(self._operators().columns if auxiliary else self._statement.unknowns)

    def inputs(self) -> list[Any]:
        r"""
        Return the functions that are no unknowns.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = a*u + f(t)", 'u', 't').inputs()
            [f(t)]
        """
        return self._applied(self._statement.inputs())

    def parameters(self) -> list[Any]:
        r"""
        Return the symbols other than the variable.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = a*u + f(t)", 'u', 't').parameters()
            [a]
        """
        return [SR.symbol(name) for name in self._statement.parameters()]

    def variable(self) -> Any:
        r"""
        Return the variable.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("y'(x) = y(x)", 'y').variable()
            x
        """
        return SR.symbol(self._statement.variable)

    def base_point(self) -> Any:
        r"""
        Return the point at which series are taken and the operator ``I`` starts.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u(t) = integrate(u(s), s, t, 1)", 'u', 't').base_point()
            1
        """
        from .normal_form.problem import base_point

        return base_point(self._statement)

    def subs(self, values: Mapping[Any, Any] | None = None, **named: Any) -> IntDiffSystem:
        r"""
        Return the system with constants for parameters, and with expressions in the variable for inputs.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = a*u + f(t), u(0) = 0", 'u', 't').subs(a=1, f='exp(t)').solve()
            The only solution:
              u(t) = t*e^t
        """
        from ..notation.statement import read_expression

        statement, trees = self._statement, {}
        known = [*statement.parameters(), *statement.inputs()]
        with deep_recursion():
            for name, value in by_name(values, named).items():
                if name not in known:
                    raise ValueError(
                        f"{name} is no parameter and no input (there are: {', '.join(known) or 'none'})"
                    )
                trees[name] = tree = read_expression(value, f"the value of {name}", statement.variable)
                if (
                    function_names(tree)
                    or name in statement.parameters()
                    and statement.variable in free_symbols(tree)
                ):
                    raise ValueError(f"the value of {name} must be explicit, and for a parameter constant")
            return self._of(statement.specialized(trees))

    def operator_matrix(self) -> Any:
        r"""
        Return the matrix `P` over an :class:`~sage_intdiff.algebra.ring.IntDiffAlgebra` with `P(u) = w`.

        Kernels with exponentials add auxiliary unknowns after the others, and a row that defines each.
        An equation is first multiplied by the denominators of its coefficients.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("integrate(cos(t - s)*u(s), s, 0, t) = t", 'u', 't').operator_matrix()
            [ 0  1  0]
            [-I  1  I]
            [ 0 -I  1]
        """
        return self._operators().matrix

    def right_side(self) -> Any:
        r"""
        Return the symbolic vector `w` that goes with the :meth:`operator_matrix`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' + sin(t) = f(t), u(0) = 1", 'u', 't').right_side()
            (f(t) - sin(t), 1)
        """
        from ..exponential.waves import Waves
        from .normal_form.operators import OperatorSystem

        def job(problem: Problem) -> list[Any]:
            sides = OperatorSystem(problem, problem.unknowns).right_sides
            waves = Waves(problem, sides)
            return [
                to_symbolic(waves.tree(waves.coordinates(side)), self._statement.functions) for side in sides
            ]

        return vector(SR, self._run(job))

    def compatibility_conditions(self) -> Equations:
        r"""
        Return the equations that the inputs must satisfy for a solution to exist.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem(["t*v1(t) + integrate(v2(s), s, 0, t) = w1(t)",
            ....:                "t*v1(t) + integrate(v2(s) - s*v1(s), s, 0, t) = w2(t)"],
            ....:               'v1, v2', 't').compatibility_conditions()
            [w1(0) = 0, w2(0) = 0, w1'(0) = w2'(0)]
            sage: IntDiffSystem("u'' = f(t), u'(0) = 0, u'(1) = 0", 'u', 't').compatibility_conditions()
            [integrate(f(s), s, 0, 1) = 0]
        """
        return self.eliminate(self._statement.unknowns)

    def eliminate(self, unknowns: Any) -> Equations:
        r"""
        Return the equations that remain for the other unknowns and the inputs without these unknowns.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = v, v + integrate(u(s), s, 0, t) = f(t)", 'u, v', 't').eliminate('u')
            [v''(t) + v(t) = f''(t), v(0) = f(0)]
        """
        from ..notation.statement import read_functions
        from .exact.consequences import elimination

        statement = self._statement
        names = list(read_functions(unknowns, {}, "unknown"))
        for name in names:
            if name not in statement.unknowns:
                raise ValueError(
                    f"{name} is no unknown of the system (those are: {', '.join(statement.unknowns)})"
                )
        if not names:
            return self.equations()
        return self._run(lambda problem: elimination(problem, names))

    def differential_system(self) -> Equations:
        r"""
        Return differential equations, followed by conditions, that have exactly the same solutions.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: S = IntDiffSystem("u(t) = 1 + integrate(exp(t - s)*u(s), s, 0, t)", 'u', 't')
            sage: S.differential_system()
            [u'(t) - 2*u(t) = -1, u(0) = 1]
        """
        from .exact.consequences import differential_system

        return Equations(self._run(differential_system), self._statement.functions)

    def polynomial_solutions(self) -> PolynomialSolutions:
        r"""
        Return the :class:`~sage_intdiff.solutions.polynomial.PolynomialSolutions`.

        Their entries are in the order of the unknowns.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: S = IntDiffSystem("integrate(cos(t - s)*u(s), s, 0, t) = t", 'u', 't')
            sage: S.polynomial_solutions().particular()
            (1/2*t^2 + 1)
        """
        from .exact.polynomials import polynomial_solutions_of

        return self._run(polynomial_solutions_of, cleared=self._problem.has_given())

    def series_solutions(self, order: int = 6, generalized: bool = False) -> SeriesSolutions:
        r"""
        Return the :class:`~sage_intdiff.equations.exact.series.solutions.SeriesSolutions` below an order.

        These are power series, unless ``generalized`` is true or the equations have terms without one. Then they
        take fractional exponents and logarithms too.

        With values or integrals of the unknowns away from the base point, these are the series of the closed
        forms. If that leaves solutions out, the coefficients are numerical.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("integrate((t + s)*u(s), s, 0, t) = 1 - cos(t)", 'u', 't').series_solutions(4)
            Power series solution:
              u(t) = 1/3 - 1/14*t^2 + O(t^4)
        """
        from .exact.series.expansions import formal_expansion
        from .exact.series.formulas import series_of
        from .numerical.ranges import fixed_points

        order = checked_count(order, "the order of the series", 0)
        try:
            if self._problem.distant():
                return self.solve()._series_solutions(order)
            if not generalized:
                plain = self._run(lambda problem: formal_expansion(problem, order), self._problem.has_given())
                return SeriesSolutions(self, order, plain)
        except UnsupportedError:
            if not self._statement.parameters() and len(fixed_points(self._statement)) > 1:
                return self.solve()._series_solutions(order)
        return SeriesSolutions(
            self, order, series_of(self._statement, None, order, self.base_point()), generalized
        )

    def solve(self) -> IntDiffSolution:
        r"""
        Return the :class:`~sage_intdiff.equations.solution.IntDiffSolution`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u(t) = t + integrate(t*s*u(s), s, 0, 1)", 'u', 't').solve().expressions()
            [3/2*t]
        """
        return IntDiffSolution(self)

    def numerical_solution(
        self, a: object = None, b: object = None, digits: int = 12, history: object = None
    ) -> NumericalSolution:
        r"""
        Return the :class:`~sage_intdiff.equations.numerical.solution.NumericalSolution` from ``a`` to ``b``.

        INPUT:

        - ``a``, ``b`` -- real numbers, or infinite; by default the ends of the problem's interval
        - ``digits`` -- the number of digits to aim for
        - ``history`` -- for delays, as for the system

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: u = IntDiffSystem("u'(t) = -u(t - 1)", 'u', 't').numerical_solution(0, 3, history=1)
            sage: u(2), u.error_estimate() < 1e-12  # abs tol 1e-12
            (-0.5, True)
        """
        from ..notation.statement import read_number, with_history
        from .member import require_numbers
        from .numerical.solution import numerical_solution

        with deep_recursion():
            statement = self._statement if history is None else with_history(self._statement, history)
            require_numbers(statement)
            low, high = [
                None if end is None else read_number(end, "an end of the interval") for end in (a, b)
            ]
            return numerical_solution(statement, low, high, checked_count(digits, "the number of digits", 1))

    def _lines(self, typeset: bool) -> list[str]:
        from ..notation.ranges import stated_lines
        from .numerical.ranges import history_start

        statement = self._statement
        return stated_lines(statement, history_start(statement) if statement.history else ZERO, typeset)

    def _repr_(self) -> str:
        heading = f"Integro-differential system in {', '.join(map(str, self.unknowns()))}:"
        return "\n  ".join([heading, *self._lines(False)])

    def _latex_(self) -> str:
        return aligned(self._lines(True))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, IntDiffSystem):
            return NotImplemented
        return self._statement.key() == other._statement.key()

    def __hash__(self) -> int:
        return hash((self._statement.unknowns, self._statement.variable, len(self._statement.equations)))

    def __reduce__(self) -> tuple[Any, ...]:
        return stored("system", *self._statement.encoded())

    @classmethod
    def _from_stored(cls, *data: Any) -> IntDiffSystem:
        from ..notation.statement import Statement

        return cls._of(Statement.decoded(*data))


def intdiff_solve(
    equations: object,
    unknowns: object = None,
    variable: object = None,
    inputs: object = None,
    base_point: object = None,
    parameters: object = None,
    history: object = None,
) -> IntDiffSolution:
    r"""
    Solve linear integro-differential equations.

    The arguments are those of :class:`IntDiffSystem`.

    OUTPUT: an :class:`~sage_intdiff.equations.solution.IntDiffSolution`

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: intdiff_solve(["u'(t) + 2*u(t) + 5*integrate(u(s), s, 0, t) = 1", "u(0) = 0"], 'u', 't')
        The only solution:
          u(t) = 1/2*e^(-t)*sin(2*t)

    Differentiating this equation would give it the false solution `e^{2t}`::

        sage: t, s = var('t s'); u = function('u')
        sage: intdiff_solve(u(t) == integrate(exp(t - s)*u(s), s, 0, t, hold=True), u, t).expressions()
        [0]
    """
    return IntDiffSystem(equations, unknowns, variable, inputs, base_point, parameters, history).solve()
