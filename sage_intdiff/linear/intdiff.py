r"""
The backend for integro-differential operators
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sage.structure.element import Matrix

from ..algebra.evaluations import factorial
from ..recurrences.solving import is_solvable
from ..recurrences.sparse import Form
from ..solutions.several_points import solution_space
from ..solutions.vectors import band_matrix, evaluation_column
from .backend import Backend
from .combinations import solvable_combinations, transposed_bands
from .descent import over_small_field
from .functionals import evaluation_row, functionals_of, near_transpose
from .kernel import left_kernel, right_kernel
from .lifting import solve_left, solve_right
from .matrices import from_rows, printed_size, rows_of, stacked, submatrix
from .resolution import absorbed, left_resolution, without_solutions
from .scaling import with_primitive_rows

ALGORITHMS = ("reduction", "singular")

#: Short generators are searched up to this exponent.
_SHORT_EXPONENT = 2


def _short_bound(R: Any) -> int:
    return min(max((max(key[-2:]) for a in R.list() for key in a.normal_form()), default=0), _SHORT_EXPONENT)


class IntDiffBackend(Backend):
    """Linear algebra over an :class:`~sage_intdiff.algebra.ring.IntDiffAlgebra`, by one of ``ALGORITHMS``."""

    is_domain = False

    def __init__(self, ring: Any, algorithm: str = "reduction") -> None:
        super().__init__(ring, ring.base_ring())
        self.algorithm = algorithm

    def involution(self, R: Any) -> Any:
        self.ring._require_one_point("the involution")
        return near_transpose(R)

    def right_kernel(self, R: Matrix, evaluations_apart: bool = False) -> Matrix:
        K = over_small_field(lambda P: right_kernel(P, self.algorithm, evaluations_apart), R)
        return with_primitive_rows(K.transpose()).transpose()

    def left_kernel(self, R: Matrix, evaluations_apart: bool = False) -> Matrix:
        return with_primitive_rows(
            over_small_field(lambda P: left_kernel(P, self.algorithm, evaluations_apart), R)
        )

    def solve_right(self, A: Matrix, Y: Matrix) -> Matrix | None:
        return over_small_field(lambda P, Z: solve_right(P, Z, self.algorithm), A, Y)

    def solve_left(self, A: Matrix, Y: Matrix) -> Matrix | None:
        return over_small_field(lambda R, Z: solve_left(R, Z, self.algorithm), A, Y)

    def rank(self, R: Any) -> int:
        """Return the rank over `B_1`."""
        return R.ncols() - len(band_matrix(R).reduced().kernel)

    def resolution(self, R: Any) -> list[Any]:
        return [R, *left_resolution(R)]

    def constant_relations(self, R: Any, blocks: Sequence[Any]) -> dict[int, Form]:
        return solvable_combinations(R, list(map(rows_of, blocks)))

    def monomials(self, order: int, degree: int) -> list[Any]:
        """Return the monomials of the normal form: the order bounds the powers of ``D``, the degree those of ``t``."""
        bounds: dict[tuple, int] = {("D",): order, ("I",): degree, ("e",): order}
        for point in self.ring.points():
            bounds.update({("evD", point): order, ("evI", point): degree})
        keys = [
            (*head, i, j)
            for head, bound in bounds.items()
            for i in range(degree + 1)
            for j in range(bound + 1)
        ]
        keys.sort(key=lambda key: key[-2] + key[-1] + (key[0] != "D") + (len(key) > 3))
        return [self.ring.from_normal_form({key: 1}) for key in keys]

    def monomial_count(self, order: int, degree: int) -> int:
        return (degree + 1) * (order + 1 + (len(self.ring.points()) + 1) * (order + degree + 2))

    def _unit_rows(self, size: int, bound: int) -> list[Any]:
        zero, monomials = self.ring.zero(), self.monomials(bound, bound)
        return [
            from_rows(self.ring, size, [[a if i == j else zero for i in range(size)]])
            for a in monomials
            for j in range(size)
        ]

    def _short_members(self, R: Any, bound: int) -> list[Any]:
        """Return a basis of the rows in the module of ``R`` with exponents up to a bound."""
        blocks = self._unit_rows(R.ncols(), bound)
        members = [
            with_primitive_rows(self.combination(form, blocks))
            for form in self.constant_relations(R, blocks).values()
        ]
        return sorted(members, key=lambda row: printed_size(row.list()))

    def short_members(self, R: Any) -> list[Any]:
        return self._short_members(R, max(_short_bound(R), 1))

    def shortened(self, R: Any, Y: Any) -> Any:
        rows = rows_of(Y)
        if not any(R.list()) or not any(Y.list()):
            return Y
        blocks = self._unit_rows(R.ncols(), _short_bound(Y))
        relations = self.constant_relations(R, blocks + [submatrix(Y, [i]) for i in range(Y.nrows())])
        for i, form in relations.items():
            if i >= len(blocks) and all(k < len(blocks) for k in form if k != i):
                short = self.combination({k: -c for k, c in form.items() if k != i}, blocks).list()
                rows[i - len(blocks)] = min(rows[i - len(blocks)], short, key=printed_size)
        return from_rows(self.ring, Y.ncols(), rows)

    def short_generators(self, R: Any) -> Any:
        """Return members of the row module with small exponents, and the rows that these do not generate."""
        kept = submatrix(R, [])
        missing = [submatrix(R, [i]) for i in range(R.nrows())]
        for bound in range(_short_bound(R) + 1):
            members = self._short_members(R, bound)
            while members and missing:
                dependent = self.constant_relations(kept, members)
                members = [row for i, row in enumerate(members) if i not in dependent]
                if members:
                    kept = stacked(kept, members.pop(0))
                    missing = [row for row in missing if not self.contains(kept, row)]
            if not missing:
                break
        return stacked(kept, *map(with_primitive_rows, missing))

    def coarse(self) -> Backend:
        return _QuotientBackend(self.ring)

    def fine_projectors(self, R: Any) -> Iterator[Any]:
        """Yield projectors onto copies of `k[t]`, one for each polynomial solution that no family gives."""
        size = R.ncols()
        for vector in solution_space(R).solve().basis.values():
            m, j = divmod(max(vector), size)
            scale = factorial(m) * vector[max(vector)]
            column = evaluation_column(self.ring, {(0, m): {at: c / scale for at, c in vector.items()}}, size)
            yield from_rows(
                self.ring, size, [[a if k == j else self.ring.zero() for k in range(size)] for a in column]
            )

    def unit_inverse(self, a: Any) -> Any | None:
        return ~a if a._scalar() else None

    def other_generators(self, R: Any) -> Any:
        """Return the rows, with those of evaluations merged into the others."""
        size = R.ncols()
        bands = [row for row in rows_of(R) if not all(a.is_evaluation() for a in row)]
        factors = [f for row in rows_of(R) if row not in bands for f in functionals_of(row).values()]
        simple = [evaluation_row(self.ring, {0: functionals}, size) for functionals in factors]
        generators = self.pruned(from_rows(self.ring, size, bands + simple))
        return without_solutions(from_rows(self.ring, size, absorbed(rows_of(generators))))


class _QuotientBackend(IntDiffBackend):
    """Membership modulo the evaluations."""

    def contains(self, R: Matrix, Y: Matrix) -> bool:
        return is_solvable(band_matrix(near_transpose(R)), transposed_bands(rows_of(Y)))

    def constant_relations(self, R: Matrix, blocks: Sequence[Matrix]) -> dict[int, Form]:
        return solvable_combinations(R, list(map(rows_of, blocks)), exact=False)
