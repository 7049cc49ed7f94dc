r"""
What Sage's own matrix methods do over a ring of operators

Sage's determinant takes the entries to commute, and its inverse, adjugate and minors rest on it. It asks the base
ring first, which lets the ring refuse where that formula is wrong.
"""

from __future__ import annotations

from itertools import product
from typing import NoReturn

from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element, Matrix

_INSTEAD = (
    "use the functions left_inverse, right_inverse, solve_left, solve_right, left_kernel and right_kernel"
)


def _cycle_entries(R: Matrix) -> list[Element]:
    """Return the entries that can be factors of a term of the characteristic polynomial."""
    size = R.nrows()
    reached = [{i, *R.nonzero_positions_in_row(i)} for i in range(size)]
    for k, i in product(range(size), repeat=2):
        if k in reached[i]:
            reached[i] |= reached[k]
    return [R[i, j] for i, j in R.nonzero_positions() if i in reached[j]]


def _require_commuting(R: Matrix, what: str) -> None:
    """Refuse a matrix for which the theorem of Cayley and Hamilton may fail."""
    if not R.is_square():
        raise ValueError("self must be a square matrix")
    for a, b in product(dict.fromkeys(_cycle_entries(R)), dict.fromkeys(R.list())):
        if a * b != b * a:
            raise NotImplementedError(
                f"the entries {a} and {b} do not commute, so the matrix has no {what}, which Sage's method "
                f"needs; {_INSTEAD}"
            )


class MatrixMethods:
    r"""
    The answers of a noncommutative parent to Sage's matrices. List it before ``Parent`` among the bases.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: matrix(A.modulo_e(), [[D, 1], [1, D]]).det()
        D^2 - 1
    """

    def _matrix_charpoly(self, R: Matrix, var: str) -> Polynomial:
        _require_commuting(R, "characteristic polynomial")
        return R.charpoly(var, algorithm="df")

    def _matrix_determinant(self, R: Matrix) -> Element:
        _require_commuting(R, "determinant")
        constant = R.charpoly(algorithm="df")[0]
        return -constant if R.nrows() % 2 else constant

    def _matrix_hessenbergize(self, R: Matrix) -> NoReturn:
        raise TypeError(f"a matrix of operators has no Hessenberg form; {_INSTEAD}")

    def _matrix_smith_form(self, R: Matrix, **options: object) -> NoReturn:
        raise TypeError(f"a matrix of operators has no Smith form; see PresentedModule, or {_INSTEAD}")

    def fraction_field(self) -> NoReturn:
        r"""
        Refuse. Sage's matrices ask for this field before they eliminate.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ).modulo_e().fraction_field()
            Traceback (most recent call last):
            ...
            TypeError: operators have no field of fractions; for matrices, use the functions left_inverse, ...
        """
        raise TypeError(f"operators have no field of fractions; for matrices, {_INSTEAD}")
