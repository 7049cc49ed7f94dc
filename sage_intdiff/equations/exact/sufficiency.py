r"""
Whether the conditions from a left kernel with several points are all that there are

Take the `m` distant functionals of the unknowns for free constants. Without singular points, the conditions of
the base point then suffice. The constants must equal their functionals, which the homogeneous solutions arrange in
`r` dimensions. So there are `m - r` further conditions, and the kernel has those with polynomial weights.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy

from sage.structure.element import Matrix

from ...notation.lists import Equations
from ...notation.syntax import Sides
from ...solutions.several_points import solution_space
from ...solutions.vectors import columns_of, evaluation_vectors
from ...storage import stored
from ..normal_form.differential import Shape
from ..normal_form.problem import Problem
from ..numerical.solution import numerical_solution
from .exponential.closed_forms import _is_regular_between
from .homogeneous import homogeneous_part
from .series.power_series import FormalSolutions

__all__ = ["Conditions"]

_NOTES = {
    False: "only necessary: a further condition has no polynomial weight",
    None: "perhaps only necessary: a further condition without a polynomial weight is not ruled out",
}


class Conditions(Equations):
    r"""
    The equations that elimination leaves, which say so if they are not proved to be sufficient.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: IntDiffSystem("u' = t*u + f(t), u(0) = 0, u(1) = 0", 'u', 't').compatibility_conditions()
        []
        (only necessary: a further condition has no polynomial weight)
    """

    def __init__(
        self,
        sides: Iterable[Sides],
        functions: Mapping[str, object] | None = None,
        sufficient: bool | None = True,
    ) -> None:
        super().__init__(sides, functions)
        self._sufficient = sufficient

    def is_sufficient(self) -> bool | None:
        r"""
        Tell whether these equations ensure a solution; ``None`` if that is not decided.

        With one point the solution is a power series there, and with several a function between them.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: system = IntDiffSystem("(1 + t)*u' + u = f(t), u(0) = 0, u(1) = 0", 'u', 't')
            sage: conditions = system.compatibility_conditions()
            sage: conditions, conditions.is_sufficient()
            ([integrate(f(s), s, 0, 1) = 0], True)
        """
        return self._sufficient

    def _repr_(self) -> str:
        return super()._repr_() + ("" if self._sufficient else f"\n({_NOTES[self._sufficient]})")

    def _latex_(self) -> str:
        return super()._latex_() + (
            "" if self._sufficient else rf" \quad \text{{({_NOTES[self._sufficient]})}}"
        )

    def __reduce__(self) -> tuple:
        return stored("conditions", Equations(self._sides), self._sufficient)

    @classmethod
    def _from_stored(cls, equations: Equations, sufficient: bool | None) -> Conditions:  # type: ignore[override]
        return cls(equations._sides, None, sufficient)


def _homogeneous(problem: Problem, unknowns: Sequence[str]) -> Problem:
    result = copy(problem)
    result.unknowns = tuple(unknowns)
    parts = (form.part(lambda atom: atom and atom.function in unknowns) for form in problem.equations)
    result.equations = list(filter(None, parts))
    return result


def _is_regular(problem: Problem, shape: Shape | None) -> bool:
    field = problem.field
    points = [field.origin, *(atom.place for atom in problem.distant())]
    if shape is None or any(field.is_zero(shape.singular(point.value)) for point in points):
        return False
    return _is_regular_between(field, shape.singular, points)


def _by_polynomials(R: Matrix) -> tuple[int, int]:
    """Return `m - r` or more, and the dimension of the polynomial solutions of the whole system."""
    factors = [v for column in columns_of(R) for (point, _), v in evaluation_vectors(column).items() if point]
    solved = solution_space(R).solve(factors)
    return len(factors) - len(solved.combinations), len(solved.basis)


def is_sufficient(
    problem: Problem, unknowns: Sequence[str], shape: Shape | None, R: Matrix, K: Matrix
) -> bool | None:
    """Decide, if possible, for the left kernel ``K`` of the matrix ``R`` of a system of this shape."""
    problem = _homogeneous(problem, unknowns)
    if not _is_regular(problem, shape):
        return None
    found = sum(any(f[0] for a in row for f in a._evaluations) for row in columns_of(K.transpose()))
    most, solutions = _by_polynomials(R)
    if most == found:
        return True
    formal, count = FormalSolutions(problem, 0), len(problem.distant())
    if not formal.is_finite():
        return None
    if count - (formal.dimension() - solutions) > found:
        return False
    constants = [c for form in problem.equations for c in form.terms.values()]
    if problem.field.parameters([*constants, *(atom.place.value for atom in problem.distant())]):
        return None
    statement = homogeneous_part(problem.statement._replace(unknowns=problem.unknowns))
    try:
        solutions = len(numerical_solution(statement).constants())
    except ValueError:
        return None
    return True if count - (formal.dimension() - solutions) == found else None
