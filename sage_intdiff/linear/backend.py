r"""
The few operations on matrices that module theory needs from a ring
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

from sage.structure.element import Matrix

from ..recurrences.sparse import Form
from .matrices import (
    from_rows,
    identity,
    printed_size,
    rows_of,
    stacked,
    submatrix,
    without_redundant,
    without_zero_rows,
)


class Backend(ABC):
    r"""
    Linear algebra over one ring, on plain Sage matrices whose shapes are already checked.

    Every method accepts empty and zero matrices. A kernel has no zero generator. The right-hand methods
    come from the left-hand ones through the involution; a ring without one overrides them.
    """

    is_domain = True
    is_commutative = False

    def __init__(self, ring: Any, field: Any) -> None:
        self.ring = ring
        #: The constants, which commute with everything.
        self.field = field

    @abstractmethod
    def left_kernel(self, R: Any) -> Any:
        """Return a matrix whose rows generate the left kernel of ``R``."""

    @abstractmethod
    def solve_left(self, A: Any, Y: Any) -> Any | None:
        """Return an ``X`` with ``X*A == Y``, or ``None`` if there is none."""

    @abstractmethod
    def involution(self, R: Any) -> Any:
        """Return the transpose of ``R`` with the ring's involution applied to its entries."""

    @abstractmethod
    def rank(self, R: Any) -> int:
        """Return the rank of a matrix."""

    @abstractmethod
    def resolution(self, R: Any) -> list[Any]:
        """Return ``R`` and its successive left kernels, chosen so that the last one is injective."""

    @abstractmethod
    def constant_relations(self, R: Any, blocks: Sequence[Any]) -> dict[int, Form]:
        """
        Return a basis of the constant combinations of the ``blocks`` whose rows lie in the module of ``R``.

        The combination under the key ``i`` has the coefficient 1 at ``i``, and otherwise only earlier blocks
        that are no keys.
        """

    @abstractmethod
    def monomials(self, order: int, degree: int) -> list[Any]:
        """Return a basis over the constants of the operators within these bounds, lowest first."""

    @abstractmethod
    def monomial_count(self, order: int, degree: int) -> int:
        """Return the number of those monomials."""

    @abstractmethod
    def unit_inverse(self, a: Any) -> Any | None:
        """Return the inverse of ``a`` if it is plain to see."""

    @abstractmethod
    def other_generators(self, R: Any) -> Any:
        """Return other rows with the same module as those of ``R``, which are more likely to be a basis."""

    def right_kernel(self, R: Any) -> Any:
        """Return a matrix whose columns generate the right kernel of ``R``."""
        return self.involution(self.left_kernel(self.involution(R)))

    def kernel_modulo(self, G: Matrix, R: Matrix, prune: bool = True) -> Matrix:
        """Return generators of the rows that ``G`` takes into the module of ``R``; fewer with ``prune``."""
        return without_zero_rows(submatrix(self.left_kernel(stacked(G, R)), None, range(G.nrows())))

    def solve_right(self, A: Any, Y: Any) -> Any | None:
        """Return an ``X`` with ``A*X == Y``, or ``None`` if there is none."""
        X = self.solve_left(self.involution(A), self.involution(Y))
        return None if X is None else self.involution(X)

    def has_right_inverse(self, R: Matrix) -> bool:
        """Tell whether ``R`` has a right inverse, which can be far cheaper than finding one."""
        return self.solve_right(R, identity(self.ring, R.nrows())) is not None

    def short_generators(self, R: Any) -> Any:
        """Return other rows with the same module as those of ``R``, among them any that are much shorter."""
        return self.other_generators(R)

    def short_members(self, R: Any) -> list[Any]:
        """Return some short rows in the module of those of ``R``, shortest first."""
        return []

    def coarse(self) -> Backend:
        """Return a backend that tests membership only modulo an ideal over which idempotents lift."""
        return self

    def fine_projectors(self, R: Any) -> Iterator[Any]:
        """Yield nonzero projectors of the module of ``R`` in that ideal; some, if that ideal gives the whole module."""
        return iter(())

    def contains(self, R: Any, Y: Any) -> bool:
        """Tell whether the rows of ``Y`` lie in the module of those of ``R``."""
        return not any(Y.list()) or self.solve_left(R, Y) is not None

    def reduced(self, R: Any, Y: Any) -> Any:
        """Return the rows of ``Y`` modulo those of ``R``, in normal form where the ring has one."""
        return Y

    def shortened(self, R: Any, Y: Any) -> Any:
        """Return short rows that equal those of ``Y`` modulo those of ``R``."""
        pairs = zip(rows_of(Y), rows_of(self.reduced(R, Y)))
        return from_rows(self.ring, Y.ncols(), [min(pair, key=printed_size) for pair in pairs])

    def pruned(self, G: Matrix, modulo: Matrix = None) -> Matrix:
        """Drop each row of ``G`` that the others generate, together with the rows of ``modulo``."""
        size, given = G.ncols(), [] if modulo is None else rows_of(modulo)
        rows = list(filter(any, rows_of(G)))
        least = 0 if given else self.rank(G)

        def generated(row: list[Any], others: list[list[Any]]) -> bool:
            return self.contains(
                from_rows(self.ring, size, others + given), from_rows(self.ring, size, [row])
            )

        return from_rows(self.ring, size, without_redundant(rows, generated, least))

    def combination(self, coefficients: Form, blocks: Sequence[Any]) -> Any:
        """Return a constant combination of matrices of one shape."""
        rows = [[self.ring.zero()] * blocks[0].ncols() for _ in range(blocks[0].nrows())]
        for i, c in coefficients.items():
            factor = self.ring(c)
            for total, row in zip(rows, rows_of(blocks[i])):
                for k, a in enumerate(row):
                    if a:
                        total[k] += a if c == 1 else factor * a
        return from_rows(self.ring, blocks[0].ncols(), rows)
