r"""
Boundary problems
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sage.misc.latex import latex
from sage.structure.element import Expression, get_coercion_model, parent
from sage.structure.sage_object import SageObject

from ..algebra.conversions import as_polynomial
from ..algebra.element import IntDiffOperator
from ..algebra.fields import exact_scalar
from ..errors import NoSolutionError
from ..linear.matrices import from_rows
from ..linear.scaling import primitive_row
from ..recurrences.sparse import independent
from ..solutions.polynomial import PolynomialSolutions, polynomial_solutions
from ..storage import stored
from .green import FiniteSystem, GreenFunction, inverse_modulo_evaluations

__all__ = ["BoundaryProblem"]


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

    def __init__(self, T: Any, conditions: Iterable[Any]) -> None:
        if not isinstance(T, IntDiffOperator):
            raise TypeError(f"T must be an operator of an IntDiffAlgebra, not {T!r}")
        if isinstance(conditions, str) or not isinstance(conditions, Iterable):
            raise TypeError(f"the conditions must be given as a list, not as {conditions!r}")
        conditions = list(conditions)
        rings = [parent(a) for a in (T, *conditions) if isinstance(a, IntDiffOperator)]
        try:
            self._algebra = algebra = get_coercion_model().common_parent(*rings)
        except TypeError:
            raise TypeError("the operator and the conditions are over different rings") from None
        self._operator, self._conditions = algebra(T), tuple(map(algebra, conditions))
        for b in self._conditions:
            if algebra.gen(1) * b:
                raise ValueError(f"{b} is no boundary condition: its values are not constants")

    def __reduce__(self) -> tuple[Any, ...]:
        return stored("boundary problem", self._operator, list(self._conditions))

    @classmethod
    def _from_stored(cls, T: Any, conditions: list[Any]) -> BoundaryProblem:
        return cls(T, conditions)

    def _repr_(self) -> str:
        return f"Boundary problem for {self._operator} with conditions {list(self._conditions)}"

    def _latex_(self) -> str:
        return str(latex((self._operator, list(self._conditions))))

    def __eq__(self, other: object) -> bool:
        """Compare the operators, and the spaces that the conditions span."""
        if not isinstance(other, BoundaryProblem) or self._operator != other._operator:
            return False
        both = BoundaryProblem(self._operator, self._conditions + other._conditions)._conditions
        return len({len(_independent(each)) for each in (both, self._conditions, other._conditions)}) == 1

    def __hash__(self) -> int:
        return hash(self._operator)

    def __mul__(self, other: BoundaryProblem) -> BoundaryProblem:
        if not isinstance(other, BoundaryProblem):
            return NotImplemented
        conditions = [*other._conditions, *(b * other._operator for b in self._conditions)]
        return BoundaryProblem(self._operator * other._operator, conditions)

    @cached_property
    def _system(self) -> FiniteSystem | None:
        inverse = inverse_modulo_evaluations(self._operator)
        return None if inverse is None else FiniteSystem(self._operator, self._conditions, inverse)

    def operator(self) -> Any:
        r"""
        Return the operator `T`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: BoundaryProblem(IntDiffAlgebra(QQ)('D'), ['e']).operator()
            D
        """
        return self._operator

    def conditions(self) -> list[Any]:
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

        This is decided if `T` is a constant times a power of ``D`` or ``I`` plus evaluations, if it has constant
        coefficients in a number field, or for initial conditions at an ordinary point. Other problems may
        raise ``NotImplementedError``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D^2, [e*D, A.ev(1)*D]).is_regular()
            False
            sage: BoundaryProblem(D^2 + 1, [e, A.ev(1)]).is_regular()
            True
        """
        if self._system is None:
            from .regularity import is_regular

            solutions = self.polynomial_solutions()
            return not solutions.basis() and is_regular(self._operator, _independent(self._conditions))
        return self._system.is_determined() and not any(self._system.obstructions())

    def compatibility_conditions(self) -> list[Any]:
        r"""
        Return independent functionals that vanish on `f` exactly if boundary values 0 allow a solution.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D^2, [e*D, A.ev(1)*D]).compatibility_conditions()
            [ev(1)*I]
        """
        if self._system is not None:
            return [primitive_row([b])[0] for b in _independent(self._system.obstructions())]
        if self.is_regular():
            return []
        raise NotImplementedError(
            f"compatibility conditions are not supported for {self._operator}, which has no inverse in this ring"
        )

    def green_operator(self, generalized: bool = False) -> Any:
        r"""
        Return the operator that takes `f` to the solution with boundary values 0.

        If the problem is singular, or the operator is not in this ring, this raises
        :class:`~sage_intdiff.errors.NoSolutionError`. With ``generalized=True`` a singular problem gets an
        operator that gives one solution for each `f` that meets the :meth:`compatibility_conditions`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D, [A.ev(1)]).green_operator()
            I - ev(1)*I
            sage: BoundaryProblem(D^2, [e*D, A.ev(1)*D]).green_operator(generalized=True)
            t*I - I*t
            sage: BoundaryProblem(D - 1, [e]).green_operator()
            Traceback (most recent call last):
            ...
            NoSolutionError: the Green's operator is not in this ring: D - 1 has no right inverse with polynomial
            coefficients; intdiff_solve solves such problems for a given right side
        """
        if self._system is None:
            raise NoSolutionError(
                f"the Green's operator is not in this ring: {self._operator} has no right inverse with polynomial "
                "coefficients; intdiff_solve solves such problems for a given right side"
            )
        if not generalized and not self.is_regular():
            cause = "its solutions are not unique"
            if conditions := self.compatibility_conditions():
                cause = f"the right side must satisfy the compatibility conditions {conditions}"
            raise NoSolutionError(
                f"the problem is singular, not regular, so it has no Green's operator: {cause}"
            )
        return self._system.solution_operator()

    def green_function(self, order: Any = None) -> GreenFunction:
        r"""
        Return the kernel of the Green's operator, as a piecewise polynomial.

        Points that are not real numbers, such as parameters, need their ``order``: a list from left to right.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: L = QQ['L'].fraction_field().gen()
            sage: A.<t,D,I,e> = IntDiffAlgebra(L.parent(), points=[L])
            sage: BoundaryProblem(-D^2, [e, A.ev(L)*D]).green_function(order=[0, L])
            Green's function g(t, s):
              s   for 0 <= s <= L and s <= t
              t   for 0 <= s <= L and t < s
        """
        return GreenFunction(self.green_operator(), order)

    def _values(self, values: Any) -> list[Any]:
        values = [0] * len(self._conditions) if values is None else list(values)
        if len(values) != len(self._conditions):
            raise ValueError(
                f"there are {len(values)} boundary values for {len(self._conditions)} conditions"
            )
        return [exact_scalar(self._algebra.base_ring(), value, "the boundary value") for value in values]

    def polynomial_solutions(self, f: Any = 0, values: Any = None) -> PolynomialSolutions:
        r"""
        Return all polynomial solutions for a polynomial ``f`` and boundary ``values``, by default 0.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: BoundaryProblem(D^2, [e*D, A.ev(1)*D]).polynomial_solutions(2, [0, 2])
            Polynomial solutions, for any constant c:
              v = t^2 + c
        """
        column = from_rows(self._algebra, 1, [[a] for a in (self._operator, *self._conditions)])
        return polynomial_solutions(column, [f, *self._values(values)])

    def solve(self, f: Any = 0, values: Any = None) -> Any:
        r"""
        Return the solution for the right side ``f`` and the boundary ``values``, by default 0.

        The right side is a polynomial, or a symbolic expression if there is a Green's operator. For a problem
        with many solutions, use :meth:`polynomial_solutions`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: problem = BoundaryProblem(-D^2, [e, A.ev(1)])
            sage: problem.solve(2, [1, 3])
            -t^2 + 3*t + 1
            sage: problem.solve(sin(SR.var('t'))).expand()
            -t*sin(1) + sin(t)
        """
        if isinstance(f, Expression):
            try:
                f = as_polynomial(self._algebra, f)
            except TypeError:
                from ..algebra.symbolic_action import symbolic, symbolic_image

                return symbolic_image(self.green_operator(), f) + symbolic(self.solve(0, values))
        solutions = self.polynomial_solutions(f, values)
        if self._system is None and (solutions.is_empty() or not self.is_regular()):
            raise NotImplementedError(
                "the solutions of this problem are not all polynomials; use intdiff_solve"
            )
        if solutions.is_empty():
            raise NoSolutionError("the problem has no solution for this right side and these boundary values")
        if solutions.basis():
            raise ValueError("the solution is not unique; polynomial_solutions gives all of them")
        return solutions.particular()[0]


def _independent(functionals: Any) -> list[Any]:
    forms = [{key: vector[0] for key, vector in b._evaluations.items()} for b in functionals]
    return [functionals[i] for i in independent(forms, functionals[0].base_ring().one())] if forms else []
