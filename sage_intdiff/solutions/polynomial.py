r"""
Polynomial solutions
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.structure.element import Matrix, Vector
from sage.structure.sage_object import SageObject

from ..algebra.conversions import as_polynomial
from ..algebra.interruptible import interruptible
from ..algebra.matrices import as_operator_matrix
from ..errors import NoSolutionError
from ..storage import decode_scalar, encode_scalar, stored
from .general_solution import general_solution
from .several_points import solution_space
from .vectors import apply_matrix, from_columns, polynomials_of, vector_of

if TYPE_CHECKING:
    from .special.values import SpecialValues

__all__ = ["PolynomialSolutions", "polynomial_solutions"]


def _polynomials(algebra: Any, given: Any, size: int, name: str, counted: str) -> list[Any]:
    if isinstance(given, Matrix) and given.ncols() != 1:
        raise ValueError(f"{name} must be one column, not a {given.nrows()} x {given.ncols()} matrix")
    if isinstance(given, Matrix):
        given = given.list()
    several = isinstance(given, Vector) or (
        isinstance(given, Iterable) and not isinstance(given, (str, SageObject))
    )
    entries = list(given) if several else [given]
    if len(entries) != size:
        raise ValueError(f"{name} has {len(entries)} entries, but the matrix has {size} {counted}")
    return [as_polynomial(algebra, entry) for entry in entries]


class PolynomialSolutions(SageObject):
    r"""
    All polynomial solutions of `P(v) = w`, as :func:`polynomial_solutions` returns them.

    Every solution is, in exactly one way, the :meth:`particular` one, plus a combination of the :meth:`basis`,
    plus the :meth:`parametrization` applied to polynomials.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: S = polynomial_solutions(matrix(A, [[D, t*D, 0], [0, 0, D^2]]), [t, 0]); S
        Polynomial solutions, for any constants c1, c2, c3, c4 and any polynomial s:
          v1 = c1 + integrate(x*s(x), x, 0, t)
          v2 = t + c2 - integrate(s(x), x, 0, t)
          v3 = c3 + c4*t
        sage: [0, t, 1] in S, [0, 0, 1] in S
        (True, False)
    """

    def __init__(self, P: Any, w: Sequence[Any], particular: Any, basis: Sequence[Any], Q: Any) -> None:
        self._matrix, self._right_side = P, list(w)
        self._particular, self._basis, self._parametrization = particular, list(basis), Q

    def _vector(self, entries: Sequence[Any]) -> Any:
        return vector(self._matrix.base_ring().polynomial_ring(), len(entries), list(entries))

    def is_empty(self) -> bool:
        r"""
        Tell whether there is no polynomial solution.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: polynomial_solutions(IntDiffAlgebra(QQ)('I'), [1]).is_empty()
            True
        """
        return self._particular is None

    def particular(self) -> Any:
        r"""
        Return one solution, or raise :class:`~sage_intdiff.errors.NoSolutionError`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: polynomial_solutions(IntDiffAlgebra(QQ)('1 - D'), ['t^2']).particular()
            (t^2 + 2*t + 2)
        """
        if self._particular is None:
            raise NoSolutionError("the system has no polynomial solution")
        return self._vector(self._particular)

    def basis(self) -> list[Any]:
        r"""
        Return a basis of the solutions of `P(v) = 0`, modulo the values of the parametrization.

        It does not depend on the right side, even if the set is empty.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: polynomial_solutions(IntDiffAlgebra(QQ)('(1 - t^2)*D^2 - 2*t*D + 12')).basis()
            [(t^3 - 3/5*t)]
        """
        return [self._vector(entries) for entries in self._basis]

    def parametrization(self) -> Any:
        r"""
        Return a matrix `Q` with `PQ = 0` that is injective on polynomials; it may have no columns.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: polynomial_solutions(matrix(A, [[D, -1]])).parametrization()
            [1]
            [D]
        """
        return self._parametrization.__copy__()

    def special_values(self) -> SpecialValues:
        r"""
        Return the values of the parameters at which these may not be all solutions, or are not defined.

        At all others, the particular solution, the basis and the parametrization are right as they stand, and
        an empty set stays empty. See :doc:`/special_values`.

        OUTPUT: a :class:`~sage_intdiff.solutions.special.values.SpecialValues`

        EXAMPLES:

        The equations of Hermite and Legendre::

            sage: from sage_intdiff import *
            sage: A = IntDiffAlgebra(QQ['n'].fraction_field())
            sage: polynomial_solutions(A('D^2 - 2*t*D + 2*n')).special_values()
            [n is a non-negative integer]
            sage: polynomial_solutions(A('(1 - t^2)*D^2 - 2*t*D + n*(n + 1)')).special_values()
            [n is a negative integer, n is a non-negative integer]

        An integral equation::

            sage: B = IntDiffAlgebra(QQ['k'].fraction_field(), points=[1])
            sage: polynomial_solutions(B('1 - k*t*ev(1)*I*t'), ['t']).special_values()
            [k - 3]
        """
        from .special.parameters import meanings_of
        from .special.sifting import sifted
        from .special.spanning import SolutionQuestion

        parts = self._right_side, self._particular, self._basis, self._parametrization
        return sifted(SolutionQuestion.of(self._matrix, *parts), meanings_of(self._matrix.base_ring()))

    def __contains__(self, v: Any) -> bool:
        try:
            entries = _polynomials(self._matrix.base_ring(), v, self._matrix.ncols(), "v", "columns")
        except (TypeError, ValueError):
            return False
        return apply_matrix(self._matrix, entries) == self._right_side

    def __bool__(self) -> bool:
        return not self.is_empty()

    def _is_within(self, other: PolynomialSolutions) -> bool:
        if self._particular is None:
            return True
        return (
            self._particular in other
            and not any(any(apply_matrix(other._matrix, entries)) for entries in self._basis)
            and not other._matrix * self._parametrization
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PolynomialSolutions):
            return NotImplemented
        return self._ambient() == other._ambient() and self._is_within(other) and other._is_within(self)

    def __hash__(self) -> int:
        return hash((self._ambient(), self.is_empty()))

    def _ambient(self) -> tuple[Any, int]:
        return self._matrix.base_ring(), self._matrix.ncols()

    def _repr_(self) -> str:
        if self._particular is None:
            return "No polynomial solution"
        return general_solution(self._particular, self._basis, self._parametrization, typeset=False)

    def _latex_(self) -> str:
        if self._particular is None:
            return r"\emptyset"
        return general_solution(self._particular, self._basis, self._parametrization, typeset=True)

    def __reduce__(self) -> tuple[Any, ...]:
        P, Q = self._matrix, self._parametrization
        vectors = [self._right_side, self._particular, *self._basis]
        encoded = [None if entries is None else list(map(encode_scalar, entries)) for entries in vectors]
        return stored(
            "polynomial solutions", P.base_ring(), P.dimensions(), P.list(), Q.ncols(), Q.list(), encoded
        )

    @classmethod
    def _from_stored(
        cls, algebra: Any, shape: Any, P: Any, free: int, Q: Any, encoded: Any
    ) -> PolynomialSolutions:
        ring = algebra.polynomial_ring()
        vectors: list[Any] = [v and [decode_scalar(ring, p) for p in v] for v in encoded]
        w, particular, *basis = vectors
        return cls(matrix(algebra, *shape, P), w, particular, basis, matrix(algebra, shape[1], free, Q))


def polynomial_solutions(P: Any, w: Any = None, algorithm: str | None = None) -> PolynomialSolutions:
    r"""
    Return all polynomial solutions of `P(v) = w`.

    INPUT:

    - ``P`` -- a matrix of operators, or one operator
    - ``w`` -- a list or vector of polynomials; by default zero
    - ``algorithm`` -- ``'recurrence'`` (the default), or ``'ore_algebra'`` for one equation in one unknown

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: polynomial_solutions(matrix(A, [[t*I, t*e], [D, t*D]]), [t, t])
        The only polynomial solution:
          v1 = 0
          v2 = t + 1

    A Fredholm equation::

        sage: B = IntDiffAlgebra(QQ, points=[1])
        sage: polynomial_solutions(B('1 + t^2*ev(1)*I*t + t*ev(1)*I*t^2'), [t]).particular()
        (-80/359*t^2 + 300/359*t)
    """
    P = as_operator_matrix(P, "P").__copy__()
    algebra, nrows = P.base_ring(), P.nrows()
    w = _polynomials(algebra, [0] * nrows if w is None else w, nrows, "the right side", "rows")
    if algorithm == "ore_algebra":
        from .ore import DelegatedSpace

        return _solutions_in(DelegatedSpace(P), P, w)
    if algorithm in (None, "recurrence"):
        return _solutions_by_recurrence(P, w)
    raise ValueError(f"unknown algorithm {algorithm!r}; use 'recurrence' or 'ore_algebra'")


@interruptible
def _solutions_by_recurrence(P: Any, w: Any) -> PolynomialSolutions:
    return _solutions_in(solution_space(P), P, w)


def _solutions_in(space: Any, P: Any, w: Any) -> PolynomialSolutions:
    algebra, size = P.base_ring(), P.ncols()
    solved = space.solve([vector_of(algebra, w)])
    particular = solved.solution(0)
    return PolynomialSolutions(
        P,
        w,
        None if particular is None else polynomials_of(algebra, particular, size),
        [polynomials_of(algebra, solution, size) for solution in space.full_basis(solved)],
        from_columns(algebra, size, space.parametrization()),
    )
