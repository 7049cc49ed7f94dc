r"""
Polynomial solutions of a system that evaluates only at the base point

Each basis column of the rational kernel, applied to `t^m`, is a solution whose highest term is `t^m` in the
column's own pivot entry, for all but finitely many *bad* `m`. Subtracting these leaves only the bad monomials
in the pivot entries. The other columns of the system are independent, which bounds the degree of the rest.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..algebra.evaluations import sum_of_products
from ..limits import check_limit
from ..progress import report
from ..recurrences.bounds import degree_bound
from ..recurrences.columns import Column
from ..recurrences.reduction import IMAGE
from ..recurrences.roots import integer_roots
from ..recurrences.sparse import Elimination, Form, equations_of
from .vectors import Vector, band_column, band_matrix, columns_of, monomial_image


class Solved(NamedTuple):
    """
    The solutions for combinations of several right sides, apart from those of the parametrization.

    ``basis`` has the solutions for the right side 0 by their highest position. ``combinations[k]`` is a
    solvable combination of right side ``k`` and earlier ones, with a solution; they span all solvable ones.
    """

    basis: dict[int, Vector]
    combinations: dict[int, tuple[Form, Vector]]

    def solution(self, k: int) -> Vector | None:
        """Return a solution for right side ``k`` alone, if there is one."""
        coefficients, vector = self.combinations.get(k, ({}, {}))
        return vector if len(coefficients) == 1 else None


class Family:
    """A column over `B_1` in the kernel of ``P``, and the monomials on which it gives no solution."""

    def __init__(self, P: Any, column: Column) -> None:
        self.column = column = column.at_top_zero()
        self.pivot = column.lead
        self.operators = band_column(P.base_ring(), column.bands())
        rows = (zip((P[i, j] for j in range(P.ncols())), self.operators) for i in range(P.nrows()))
        self.inexact = {m for pairs in rows for _, m in sum_of_products(pairs)}
        self.first_exact = max(self.inexact, default=-1) + 1

    def leading_roots(self) -> set[int]:
        """Return the `m` for which the image of `t^m` has no term `t^m` in the pivot entry."""
        return {m for m in integer_roots(self.operators[self.pivot]._band[0]) if m >= 0}

    def image(self, m: int) -> Vector:
        """Return the image of `(t - a)^m`."""
        return monomial_image(self.operators, m)

    def starting_at(self, m: int) -> list[Any]:
        """Return the column times `I^m`."""
        shift = self.operators[0].parent()._shift(m)
        return [a * shift for a in self.operators]


class OnePointSpace:
    """The solver for a matrix ``P`` without further evaluation points."""

    def __init__(self, P: Any, kernel: Sequence[Column] | None = None) -> None:
        self.matrix = P
        self._columns = columns_of(P)
        bands = band_matrix(P)
        self.families = [
            Family(P, column) for column in (bands.reduced().kernel if kernel is None else kernel)
        ]
        self._bad = {family.pivot: family.inexact | family.leading_roots() for family in self.families}
        self._independent = {j: c.select(IMAGE) for j, c in enumerate(bands.columns) if j not in self._bad}
        self._bound = degree_bound(list(self._independent.values()))

    def _first_good(self, family: Family) -> int:
        first = max(self._bad[family.pivot], default=-1) + 1
        check_limit("degree", first - 1, "the degree bound")
        return first

    def parametrization(self) -> list[list[Any]]:
        """Return the columns of an injective matrix whose values are solutions."""
        return [family.starting_at(self._first_good(family)) for family in self.families]

    def low_solutions(self, family: Family, stop: int) -> dict[int, Vector]:
        """Return the solutions that a family gives below the degree ``stop``, by their highest position."""
        size, bad = len(self._columns), self._bad[family.pivot]
        return {m * size + family.pivot: family.image(m) for m in range(stop) if m not in bad}

    def full_basis(self, solved: Solved) -> list[Vector]:
        """Return a basis of the solutions for the right side 0, modulo the values of the parametrization."""
        basis = dict(solved.basis)
        for family in self.families:
            basis.update(self.low_solutions(family, self._first_good(family)))
        return [{at: c / vector[top] for at, c in vector.items()} for top, vector in sorted(basis.items())]

    def _unknowns(self, right_sides: Sequence[Vector]) -> dict[int, Vector]:
        """Return the image of every monomial that a reduced solution can have."""
        nrows, size = self.matrix.nrows(), len(self._columns)
        for bad in self._bad.values():
            check_limit("degree", max(bad, default=0), "the degree bound")
        images = {
            m * size + j: monomial_image(self._columns[j], m) for j, bad in self._bad.items() for m in bad
        }
        tops = {j: column.lead // nrows for j, column in self._independent.items()}
        levels = [self._bound.root, *(max(v) // nrows for v in (*right_sides, *images.values()) if v)]
        for j, top in tops.items():
            levels.append(top - 1)
            for a in self._columns[j]:
                levels += [max(top + m, *vector) for (_, m), vector in a._evaluations.items()]
        level = max(levels) + self._bound.excess
        if tops:
            degree = level - min(tops.values())
            check_limit("degree", degree, "the degree bound")
            report(f"searching for solutions up to degree {degree}", level=1 if degree >= 100 else 2)
        for j, top in tops.items():
            images.update({m * size + j: monomial_image(self._columns[j], m) for m in range(level - top + 1)})
        return images

    def solve(self, right_sides: Sequence[Vector] = ()) -> Solved:
        """Solve for all combinations of the right sides at once."""
        return solve_among(
            self._unknowns(right_sides), right_sides, self.matrix.base_ring().base_ring().one()
        )


def solve_among(images: dict[int, Vector], right_sides: Sequence[Vector], one: Any) -> Solved:
    """Find the combinations of numbered ``images`` that equal combinations of the right sides."""
    first = max(images, default=-1) + 1
    negated = {first + k: {at: -c for at, c in vector.items()} for k, vector in enumerate(right_sides)}
    vectors = {**images, **negated}
    solved = Solved({}, {})
    for free, vector in Elimination(equations_of(vectors.items())).kernel(vectors, one).items():
        if free < first:
            solved.basis[free] = vector
        else:
            coefficients = {at - first: vector.pop(at) for at in list(vector) if at >= first}
            solved.combinations[free - first] = coefficients, vector
    return solved
