r"""
Rows of functionals `f` with `fR = y`

On the functionals of the base point, `R` acts as its involution does on polynomials. Modulo those, the functionals
``ev(c)*D^k`` of another point, for all integers `k`, are the sequences on which `R` acts by its band at `c`.
That recurrence leaves finitely many candidates, whose images are right sides for the base point.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from sage.structure.element import Element, Matrix
from sage.structure.parent import Parent

from ..algebra.bands import translated, transposed
from ..algebra.element import IntDiffOperator
from ..algebra.evaluations import Evaluations, Functional, factorial, transposed_matrix
from ..recurrences.sparse import Form, combination
from ..recurrences.two_sided import SequenceSpace
from ..solutions.one_point import OnePointSpace
from ..solutions.vectors import Vector, from_columns
from .matrices import from_rows, product, rows_of

Row = list[IntDiffOperator]
#: A functional applied to the entry with this number.
Place = tuple[int, Functional]
#: A row of combinations of functionals.
Functionals = dict[Place, Element]


def functionals_of(row: Sequence[IntDiffOperator]) -> dict[int, Functionals]:
    """Return the evaluation part of a row, as the factor of each polynomial `x_m`."""
    factors: dict[int, Functionals] = {}
    for j, a in enumerate(row):
        for functional, vector in a._evaluations.items():
            for m, c in vector.items():
                factors.setdefault(m, {})[j, functional] = c
    return factors


def evaluation_row(algebra: Parent, factors: dict[int, Functionals], size: int) -> Row:
    """Invert :func:`functionals_of`."""
    parts: list[Evaluations] = [{} for _ in range(size)]
    for m, functionals in factors.items():
        for (j, functional), c in functionals.items():
            parts[j].setdefault(functional, {})[m] = c
    return [algebra._from_parts({}, part) for part in parts]


def near_involution(row: Sequence[IntDiffOperator]) -> Row:
    """Apply the involution to each entry, without its evaluations at other points."""
    near = [{f: vector for f, vector in a._evaluations.items() if not f[0]} for a in row]
    return [a._new(transposed(a._band), transposed_matrix(part)) for a, part in zip(row, near)]


def near_transpose(R: Matrix) -> Matrix:
    """Return the involution of a matrix without its evaluations at other points."""
    return from_columns(R.base_ring(), R.ncols(), list(map(near_involution, rows_of(R))))


class SolvedRows(NamedTuple):
    """
    The solutions for the right side 0 that evaluate at other points, and those for combinations of right sides.

    ``combinations[k]`` is a solvable combination of right side ``k`` and earlier ones, with a solution.
    """

    distant: list[Functionals]
    combinations: dict[int, tuple[Form, Functionals]]


class FunctionalSpace:
    """The solver for a matrix ``R`` and some right sides."""

    def __init__(self, R: Matrix, right_sides: Sequence[Functionals] = ()) -> None:
        self.matrix, self._right_sides, self._algebra = R, right_sides, R.base_ring()
        self._own = sorted(
            {(j, f) for row in rows_of(R) for j, a in enumerate(row) for f in a._evaluations if f[0]}
        )
        places = dict.fromkeys([*self._own, *(at for side in right_sides for at in side if at[1][0])])
        self._far = {place: k for k, place in enumerate(places, R.ncols())}

    @cached_property
    def near(self) -> OnePointSpace:
        """The involution of ``R`` with a column for each distant functional, where `e` stands for it."""
        columns = []
        for row in rows_of(self.matrix):
            factors = [row[j]._evaluations.get(f) for j, f in self._far]
            extra = [self._algebra._from_parts({}, {(0, 0): v} if v else {}) for v in factors]
            columns.append(near_involution(row + extra))
        return OnePointSpace(from_columns(self._algebra, self.matrix.ncols() + len(self._far), columns))

    def _near_vector(self, functionals: Functionals) -> Vector:
        size = self.near.matrix.nrows()
        return {
            self._far[j, (point, k)] if point else k * size + j: c if point else c / factorial(k)
            for (j, (point, k)), c in functionals.items()
        }

    def _from_near(self, vector: Vector) -> Functionals:
        size = self.matrix.nrows()
        return {(at % size, (0, at // size)): c * factorial(at // size) for at, c in vector.items()}

    def _candidates(self, point: int) -> list[Functionals]:
        """Return what a solution can have at one distant point, modulo the multiples of the near kernel."""
        (size, ncols), offset = self.matrix.dimensions(), self._algebra._offsets[point]
        columns = [[transposed(translated(a._band, offset)) for a in row] for row in rows_of(self.matrix)]
        space = SequenceSpace(self._algebra._index_ring, ncols, columns)
        sides = [*({place: self._algebra.base_ring().one()} for place in self._own), *self._right_sides]
        here = [{k * ncols + j: c for (j, (at, k)), c in side.items() if at == point} for side in sides]
        found = space.solutions(list(filter(None, here)))
        return [
            {(at % size, (point, at // size)): c for at, c in sequence.items()}
            for sequence in (found if self._right_sides else space.unreached(found))
        ]

    def _row(self, functionals: Functionals) -> Row:
        return evaluation_row(self._algebra, {0: functionals}, self.matrix.nrows())

    def solve(self) -> SolvedRows:
        """Solve for all combinations of the right sides at once."""
        far = [g for point in range(1, len(self._algebra._offsets)) for g in self._candidates(point)]
        solved = SolvedRows([], {})
        if not far and not self._right_sides:
            return solved
        images = product(from_rows(self._algebra, self.matrix.nrows(), map(self._row, far)), self.matrix)
        sides = [*(functionals_of(row).get(0, {}) for row in rows_of(images)), *self._right_sides]
        for k, (form, vector) in self.near.solve(list(map(self._near_vector, sides))).combinations.items():
            distant = combination({i: -c for i, c in form.items() if i < len(far)}, far)
            solution = {**distant, **self._from_near(vector)}
            if k < len(far):
                solved.distant.append(solution)
            else:
                coefficients: Form = {i - len(far): c for i, c in form.items() if i >= len(far)}
                solved.combinations[k - len(far)] = coefficients, solution
        return solved

    def distant_kernel(self) -> list[Row]:
        """Return the fewest rows that complete the kernel of the ring without the other points."""
        return list(map(self._row, self.solve().distant))

    def injective_functionals(self) -> list[Functionals]:
        """Return a basis of the solutions for the right side 0, if ``R`` is injective over `B_1`."""
        return [*map(self._from_near, self.near.solve().basis.values()), *self.solve().distant]
