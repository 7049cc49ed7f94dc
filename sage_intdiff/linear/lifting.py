r"""
Solving `PX = Y` and `XR = Y` over `I_1`

A solution over `B_1` leaves a remainder that is a sum of polynomial vectors times independent functionals.
The equation is solvable exactly if each of these vectors is in the image of `P` on polynomials.
On the left, polynomials and functionals change places.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from sage.structure.element import Matrix

from ..algebra.bands import Band
from ..algebra.evaluations import Functional
from ..algebra.interruptible import interruptible
from ..recurrences.solving import band_solutions
from ..recurrences.sparse import Form
from ..solutions.several_points import solution_space
from ..solutions.vectors import (
    Vector,
    band_column,
    band_matrix,
    columns_of,
    evaluation_column,
    evaluation_vectors,
    from_columns,
    times_column,
)
from .functionals import (
    Functionals,
    FunctionalSpace,
    Row,
    evaluation_row,
    functionals_of,
    near_involution,
    near_transpose,
)
from .matrices import from_rows, product, rows_of

T = TypeVar("T")


def remainder(P: Any, x: Sequence[Any], y: Sequence[Any]) -> dict[Functional, Vector]:
    """Return `y - Px` by functionals, for a column ``x`` that solves the equation over `B_1`."""
    rest = [a - b for a, b in zip(y, times_column(P, x))]
    if not all(a.is_evaluation() for a in rest):
        raise RuntimeError("internal error: a computed solution fails its equation")
    return evaluation_vectors(rest)


def solve_over_quotient(P: Matrix, Y: Matrix, algorithm: str, direction: int = -1) -> list[list[Any]] | None:
    """Return the columns of a solution modulo the evaluations, if there is one."""
    right_sides: list[list[Band]] = [[a._band for a in column] for column in columns_of(Y)]
    if not any(map(any, right_sides)):
        solutions: Any = [[{}] * P.ncols()] * Y.ncols()
    elif algorithm == "singular":
        from ..recurrences.groebner import groebner_solutions

        solutions = groebner_solutions(band_matrix(P), right_sides)
    else:
        solutions = band_solutions(band_matrix(P), right_sides, direction)
    return None if solutions is None else [band_column(P.base_ring(), bands) for bands in solutions]


def _each_solution(combinations: dict[int, tuple[Form, T]], count: int) -> Iterator[T] | None:
    """Return the solutions for the single right sides, if each has one."""
    return (combinations[k][1] for k in range(count)) if len(combinations) == count else None


@interruptible
def solve_right(P: Any, Y: Any, algorithm: str = "reduction") -> Any | None:
    """Return an ``X`` with ``P*X == Y``, or ``None``."""
    algebra, size = P.base_ring(), P.ncols()
    columns = solve_over_quotient(P, Y, algorithm)
    if columns is None:
        return None
    remainders = [remainder(P, x, y) for x, y in zip(columns, columns_of(Y))]
    right_sides = [vector for rest in remainders for vector in rest.values()]
    if right_sides:
        found = _each_solution(solution_space(P).solve(right_sides).combinations, len(right_sides))
        if found is None:
            return None
        for column, rest in zip(columns, remainders):
            correction = evaluation_column(algebra, {functional: next(found) for functional in rest}, size)
            column[:] = [a + b for a, b in zip(column, correction)]
    return from_columns(algebra, size, columns)


def left_lifts(R: Matrix, Y: Matrix, algorithm: str) -> list[tuple[Row, dict[int, Functionals]]] | None:
    """Return for each row `y` a solution `x` modulo the evaluations, with `y - xR`, if all have one."""
    # Powers of D have the shorter normal form, and the involution makes them of powers of I.
    columns = solve_over_quotient(near_transpose(R), near_transpose(Y), algorithm, direction=1)
    if columns is None:
        return None
    X = from_rows(R.base_ring(), R.nrows(), map(near_involution, columns))
    rest = Y - product(X, R)
    if not all(a.is_evaluation() for a in rest.list()):
        raise RuntimeError("internal error: a computed solution fails its equation")
    return list(zip(rows_of(X), map(functionals_of, rows_of(rest))))


@interruptible
def solve_left(R: Matrix, Y: Matrix, algorithm: str = "reduction") -> Matrix | None:
    """Return an ``X`` with ``X*R == Y``, or ``None``."""
    algebra, size = R.base_ring(), R.nrows()
    lifts = left_lifts(R, Y, algorithm)
    if lifts is None:
        return None
    right_sides = [functionals for _, rest in lifts for functionals in rest.values()]
    if right_sides:
        found = _each_solution(FunctionalSpace(R, right_sides).solve().combinations, len(right_sides))
        if found is None:
            return None
        for row, rest in lifts:
            correction = evaluation_row(algebra, {m: next(found) for m in rest}, size)
            row[:] = [a + b for a, b in zip(row, correction)]
    return from_rows(algebra, size, (row for row, _ in lifts))
