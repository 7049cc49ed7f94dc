r"""
Boundary problems
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Union, cast

from sage.misc.latex import latex
from sage.structure.element import Element, Expression, get_coercion_model, parent
from sage.structure.sage_object import SageObject
from sage.symbolic.ring import SR

from ..algebra.conversions import is_instance
from ..algebra.element import IntDiffOperator
from ..algebra.fields import exact_scalar
from ..algebra.ring import IntDiffAlgebra
from ..errors import NoSolutionError, UnsupportedError
from ..linear.matrices import from_rows
from ..linear.scaling import primitive_row
from ..solutions.polynomial import PolynomialSolutions, polynomial_solutions
from ..storage import stored
from .green import GreenFunction, increasing, refuse_values, second_variable

if TYPE_CHECKING:
    from ..exponential.element import ExponentialOperator
    from ..exponential.ring import ExponentialAlgebra
    from .solver import Solved
    from .variation import Variation

__all__ = ["BoundaryProblem"]

Operator = Union[IntDiffOperator, "ExponentialOperator"]

# The processor time that the search for the formulas of a problem with variable coefficients may take.
_SECONDS = 30


def _is_operator(a: object) -> bool:
    return isinstance(a, IntDiffOperator) or is_instance(
        a, "sage_intdiff.exponential.element", "ExponentialOperator"
    )


class BoundaryProblem(SageObject):
    r"""
    The problem `T(u) = f`, with a prescribed value of `b(u)` for each ``b`` of the ``conditions``.

    A condition is an operator whose values are constants, such as ``e*D``, ``ev(1) - e`` or ``ev(1)*I*t``.
    The product of two problems is the problem of the product of their operators, whose Green's operator is
    the product of theirs in reverse order.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
        sage: problem = BoundaryProblem(-D^2, [e, A.ev(1)]); problem
        Boundary problem for -D^2 with conditions [e, ev(1)]
        sage: problem.green_operator() == I*t - t*I + t*A.ev(1)*I*(1 - t)
        True
        sage: BoundaryProblem(D, [A.ev(1)*I]) * BoundaryProblem(D, [e])
        Boundary problem for D^2 with conditions [e, -e + ev(1)]
    """

    def __init__(self, T: Operator, conditions: Iterable[Operator | str]) -> None:
        if not _is_operator(T):
            raise TypeError(f"T must be an operator of an IntDiffAlgebra, not {T!r}")
        if isinstance(conditions, str) or not isinstance(conditions, Iterable):
            raise TypeError(f"the conditions must be given as a list, not as {conditions!r}")
        conditions = list(conditions)
        rings = [parent(a) for a in (T, *conditions) if _is_operator(a)]
        try:
            self._algebra = algebra = get_coercion_model().common_parent(*rings)
        except TypeError:
            raise TypeError("the operator and the conditions are over different rings") from None
        self._operator, self._conditions = algebra(T), tuple(map(algebra, conditions))
        for b in self._conditions:
            if algebra.gen(1) * b:
                raise ValueError(f"{b} is no boundary condition: its values are not constants")

    def __reduce__(self) -> tuple:
        return stored("boundary problem", self._operator, list(self._conditions))

    @classmethod
    def _from_stored(cls, T: Operator, conditions: list[Operator]) -> BoundaryProblem:
        return cls(T, conditions)

    def _repr_(self) -> str:
        return f"Boundary problem for {self._operator} with conditions {list(self._conditions)}"

    def _latex_(self) -> str:
        return str(latex((self._operator, list(self._conditions))))

    def __eq__(self, other: object) -> bool:
        """Compare the operators, and the spaces that the conditions span."""
        if not isinstance(other, BoundaryProblem) or self._operator != other._operator:
            return False
        both = BoundaryProblem(self._operator, self._conditions + other._conditions)
        return len({len(problem._independent) for problem in (both, self, other)}) == 1

    def __hash__(self) -> int:
        return hash(self._operator)

    def __mul__(self, other: BoundaryProblem) -> BoundaryProblem:
        if not isinstance(other, BoundaryProblem):
            return NotImplemented
        conditions = [*other._conditions, *(b * other._operator for b in self._conditions)]
        return BoundaryProblem(self._operator * other._operator, conditions)

    @cached_property
    def _ring(self) -> ExponentialAlgebra:
        """The ring with exponential coefficients in which the problem is solved."""
        from ..exponential.ring import exponential_algebra

        A = self._algebra
        return exponential_algebra(A.base_ring(), A.variable_names(), A.points(), A.base_point(), A._meanings)

    @cached_property
    def _lifted(self) -> ExponentialOperator:
        return self._ring(self._operator)

    @cached_property
    def _independent(self) -> list[ExponentialOperator]:
        from .solver import independent

        return independent([self._ring(b) for b in self._conditions])

    def _lowered(self, a: ExponentialOperator) -> Operator:
        """Return an operator in the ring of the problem if it is there."""
        found = a._in_polynomial_algebra(self._algebra) if isinstance(self._algebra, IntDiffAlgebra) else None
        if found is None:
            self._ring._scalars.require_embedding()
        return a if found is None else found

    @cached_property
    def _has_constant_coefficients(self) -> bool:
        from .solver import has_constant_coefficients

        return has_constant_coefficients(self._lifted)

    @cached_property
    def _solved(self) -> Solved:
        from .solver import solved

        return solved(self._lifted, self._independent)

    @contextmanager
    def _variation(
        self, what: str, system: list[Expression] | None = None, order: Sequence[object] | None = None
    ) -> Iterator[Variation]:
        """Work on ``what`` by variation of constants, for a limited time."""
        from ..elementary.context import assuming
        from ..elementary.signs import sign
        from .variation import Variation

        try:
            if not self._operator or not self._operator.is_differential():
                raise UnsupportedError("with integrals or evaluations, the coefficients must be constant")
            with assuming(_SECONDS):
                points = [] if order is None else [SR(x) for x in increasing(self._algebra, order)]
                if any(sign(right - left) < 0 for left, right in zip(points, points[1:])):
                    raise UnsupportedError("the order of the points must be possible for positive parameters")
                yield Variation(self._lifted, self._independent, system)
        except UnsupportedError as error:
            raise UnsupportedError(f"{what} for the operator {self._operator}: {error}") from None

    def operator(self) -> Operator:
        r"""
        Return the operator `T`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: BoundaryProblem(IntDiffAlgebra(QQ)('D'), ['e']).operator()
            D
        """
        return self._operator

    def conditions(self) -> list[Operator]:
        r"""
        Return the conditions.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: BoundaryProblem(IntDiffAlgebra(QQ)('D'), ['e']).conditions()
            [e]
        """
        return list(self._conditions)

    def is_regular(self) -> bool:
        r"""
        Tell whether each smooth right side has exactly one smooth solution with boundary values 0.

        This is decided for constant coefficients and convolutions, plus evaluations. With variable coefficients
        it is decided for differential operators without a singular point on the interval, if the conditions are
        at one point or a fundamental system is found. Other problems may raise ``NotImplementedError``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D^2, [e*D, A.ev(1)*D]).is_regular()
            False
            sage: BoundaryProblem(D^2 + 1, [e, A.ev(1)]).is_regular()
            True
        """
        from .solver import is_regular

        if self._has_constant_coefficients:
            return is_regular(self._lifted, self._independent)
        if self._operator.is_evaluation():
            return False
        if isinstance(self._algebra, IntDiffAlgebra) and self.polynomial_solutions().basis():
            return False
        with self._variation("regularity is not decided") as variation:
            return variation.is_regular()

    def compatibility_conditions(self) -> list[Operator]:
        r"""
        Return independent functionals that vanish on `f` exactly if boundary values 0 allow a solution.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D^2, [e*D, A.ev(1)*D]).compatibility_conditions()
            [ev(1)*I]
            sage: B = IntDiffAlgebra(QQ, points=[pi], exponentials=True)
            sage: BoundaryProblem(B('D^2 + 1'), ['e', 'ev(pi)']).compatibility_conditions()
            [ev(pi)*I*sin(t)]
        """
        from .solver import real_basis

        if self._has_constant_coefficients:
            found = self._solved.obstructions
        else:
            with self._variation("compatibility conditions are not supported") as variation:
                found = real_basis(variation.obstructions())
        return [
            primitive_row([b])[0] if isinstance(b, IntDiffOperator) else b for b in map(self._lowered, found)
        ]

    def _singular(self, what: str) -> NoSolutionError:
        cause = "its solutions are not unique, or do not always exist"
        with suppress(UnsupportedError):
            conditions = self.compatibility_conditions()
            cause = f"the right side must satisfy the compatibility conditions {conditions}"
            cause = cause if conditions else "its solutions are not unique"
        return NoSolutionError(f"the problem is singular, not regular, so it has no {what}: {cause}")

    def green_operator(self, generalized: bool = False) -> Operator:
        r"""
        Return the operator that takes `f` to the solution with boundary values 0.

        It lies in the ring of the problem if it can, and else in that with exponential coefficients. If the
        problem is singular, or the operator is in neither ring, this raises
        :class:`~sage_intdiff.errors.NoSolutionError`. With ``generalized=True`` a singular problem gets an
        operator that gives one solution for each `f` that meets the :meth:`compatibility_conditions`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D, [A.ev(1)]).green_operator()
            I - ev(1)*I
            sage: BoundaryProblem(D - 1, [e]).green_operator()
            exp(t)*I*exp(-t)
            sage: BoundaryProblem(D^2, [e*D, A.ev(1)*D]).green_operator(generalized=True)
            t*I - I*t
        """
        T = self._operator
        if not self._has_constant_coefficients:
            if T.integral_part() and not isinstance(T, IntDiffOperator):
                raise UnsupportedError(
                    f"Green's operators need integrals that are convolutions, unlike those of {T}"
                )
            hint = "green_function() and intdiff_solve" if T.is_differential() else "intdiff_solve"
            raise NoSolutionError(
                f"the Green's operator is not in this ring: {T} has no right inverse there; try {hint}"
            )
        if not generalized and (self._solved.freedom or self._solved.obstructions):
            raise self._singular("Green's operator")
        return self._lowered(self._solved.operator)

    def green_function(
        self, order: Sequence[object] | None = None, fundamental_system: Iterable[object] | None = None
    ) -> GreenFunction:
        r"""
        Return the kernel of the Green's operator.

        INPUT:

        - ``order`` -- the points from left to right; needed if they are not all real numbers
        - ``fundamental_system`` -- independent solutions of the homogeneous equation, as expressions or texts.
          They are checked. With variable coefficients they are otherwise searched for in closed form.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D^2 + 1, [e, A.ev(1)]).green_function()
            Green's function g(t, s):
              sin(s)*sin(t - 1)/sin(1)   for 0 <= s <= 1 and s <= t
              sin(s - 1)*sin(t)/sin(1)   for 0 <= s <= 1 and t < s
            sage: BoundaryProblem((1 + t)*D^2 + D, [e, A.ev(1)*D]).green_function()
            Green's function g(t, s):
              -log(s + 1)   for 0 <= s <= 1 and s <= t
              -log(t + 1)   for 0 <= s <= 1 and t < s
            sage: L = QQ['L'].fraction_field().gen()
            sage: A.<t,D,I,e> = IntDiffAlgebra(L.parent(), points=[L])
            sage: BoundaryProblem(-D^2, [e, A.ev(L)*D]).green_function(order=[0, L])
            Green's function g(t, s):
              s   for 0 <= s <= L and s <= t
              t   for 0 <= s <= L and t < s
        """
        from .variation import green_pieces, read_system

        if self._has_constant_coefficients and fundamental_system is None:
            return GreenFunction(self.green_operator(), order)
        increasing(self._algebra, order)
        self._ring._scalars.require_embedding()
        system = None if fundamental_system is None else read_system(self._ring, fundamental_system)
        with self._variation("no Green's function is found", system, order) as variation:
            if variation.is_regular():
                if not variation.order or any(variation.quotients):
                    refuse_values("the Green's operator")
                names = [str(variation.t), second_variable(variation.names())]
                return GreenFunction._of_formulas(names, *green_pieces(variation, SR.symbol(names[1])))
        raise self._singular("Green's function")

    def factor(
        self, T1: Operator | str | None = None, T2: Operator | str | None = None
    ) -> tuple[BoundaryProblem, BoundaryProblem]:
        r"""
        Return two regular problems, with the operators ``T1`` and ``T2``, whose product is this regular problem.

        The conditions of the second are some of those of this problem. Without arguments, a differential
        operator is factored: with constant coefficients always, and else if a right factor is found.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D^2, [e, A.ev(1)]).factor()
            (Boundary problem for D with conditions [ev(1)*I], Boundary problem for D with conditions [e])
            sage: problem = BoundaryProblem(D^2 - 1, [e, A.ev(1)])
            sage: first, second = problem.factor(D - 1, D + 1); first
            Boundary problem for D - 1 with conditions [ev(1)*I*exp(t)]
            sage: first * second == problem
            True
        """
        if (T1 is None) != (T2 is None):
            raise TypeError("give both factors of the operator, or neither")
        given = [self._operator_of(a) for a in (T1, T2) if a is not None]
        if given and given[0] * given[1] != self._operator:
            raise ValueError(f"the product of {given[0]} and {given[1]} is not the operator {self._operator}")
        if not self.is_regular():
            raise self._singular("regular factors")
        if given:
            return self._split(*given)
        from .factors import factorizations

        cause = "no right factor is found; give the two factors"
        with self._variation("the problem is not factored") as variation:
            for left, right in factorizations(self._lifted, variation):
                try:
                    return self._split(self._lowered(left), self._lowered(right))
                except UnsupportedError as error:
                    cause = str(error)
            raise UnsupportedError(cause)

    def _operator_of(self, a: Operator | str) -> Operator:
        return cast(Operator, a) if _is_operator(a) else self._lowered(self._ring(a))

    def _split(self, T1: Operator, T2: Operator) -> tuple[BoundaryProblem, BoundaryProblem]:
        # The combinations of conditions that vanish on the kernel of T2 are conditions on its image.
        first = BoundaryProblem(T1, BoundaryProblem(T2, self._conditions).compatibility_conditions())
        conditions = [self._lowered(b) for b in self._independent]
        for chosen in combinations(conditions, max(0, len(conditions) - len(first._conditions))):
            if (second := BoundaryProblem(T2, chosen)).is_regular():
                return first, second
        raise NoSolutionError(f"no choice among the conditions makes a regular problem for {T2}")

    def _values(self, values: Iterable[object] | None) -> list[object]:
        given: list[object] = [0] * len(self._conditions) if values is None else list(values)
        if len(given) != len(self._conditions):
            raise ValueError(f"there are {len(given)} boundary values for {len(self._conditions)} conditions")
        return given

    def polynomial_solutions(
        self, f: object = 0, values: Iterable[object] | None = None
    ) -> PolynomialSolutions:
        r"""
        Return all polynomial solutions for a polynomial ``f`` and boundary ``values``, by default 0.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D^2, [e*D, A.ev(1)*D]).polynomial_solutions(2, [0, 2])
            Polynomial solutions, for any constant c:
              v = t^2 + c
        """
        algebra = self._algebra
        if not isinstance(algebra, IntDiffAlgebra):
            raise UnsupportedError(
                "polynomial solutions are not supported with exponential coefficients; use solve"
            )
        column = from_rows(algebra, 1, [[a] for a in (self._operator, *self._conditions)])
        scalars = [exact_scalar(algebra.base_ring(), x, "the boundary value") for x in self._values(values)]
        return polynomial_solutions(column, [f, *scalars])

    def solve(self, f: object = 0, values: Iterable[object] | None = None) -> Element:
        r"""
        Return the solution for the right side ``f`` and the boundary ``values``, by default 0.

        It is a polynomial if the problem is over `I_1` and it is one, and else a symbolic expression. For a
        problem with many solutions, use :meth:`polynomial_solutions` or ``intdiff_solve``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: problem = BoundaryProblem(-D^2, [e, A.ev(1)])
            sage: problem.solve(2, [1, 3])
            -t^2 + 3*t + 1
            sage: problem.solve(sin(SR.var('t'))).expand()
            -t*sin(1) + sin(t)
            sage: BoundaryProblem(D^2 + 1, [e, A.ev(1)]).solve(0, [0, 1])
            sin(t)/sin(1)
        """
        from .solver import solution

        ring, values = self._ring, self._values(values)
        constants = [ring._constant(value, "the boundary value") for value in values]
        if not self._has_constant_coefficients:
            return self._solution_by_variation(f, values, constants)
        try:
            side = ring(f)
        except TypeError:
            if not isinstance(f, Expression):
                raise
            return ring(self.green_operator())(f) + SR(ring(self.solve(0, values)))
        if not side._is_function():
            raise TypeError(f"the right side must be a function, not the operator {f}")
        u, freedom = solution(self._lifted, [ring(b) for b in self._conditions], [side, *constants])
        if u is None:
            raise NoSolutionError("the problem has no solution for this right side and these boundary values")
        if freedom:
            raise ValueError(
                "the solution is not unique; polynomial_solutions or intdiff_solve gives all of them"
            )
        if isinstance(u, Expression):
            ring._scalars.require_embedding()
            return u
        lowered = self._lowered(u)
        return lowered._polynomial() if isinstance(lowered, IntDiffOperator) else SR(lowered)

    def _solution_by_variation(
        self, f: object, values: list[object], constants: list[ExponentialOperator]
    ) -> Element:
        from .variation import solution_by_variation

        if not self.is_regular():
            raise UnsupportedError(
                "singular problems with variable coefficients are not solved; use intdiff_solve"
            )
        with suppress(TypeError, ValueError):
            solutions = self.polynomial_solutions(f, values)
            if not solutions.is_empty():
                return solutions.particular()[0]
        if len(self._independent) < len(self._conditions):
            raise UnsupportedError("the conditions are dependent; leave some out, or use intdiff_solve")
        with self._variation(
            "no solution in closed form is found (intdiff_solve gives its values)"
        ) as variation:
            return solution_by_variation(variation, self._ring, f, list(map(SR, constants)))
