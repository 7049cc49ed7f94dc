r"""
The Jacobson form over `k(t)[\partial]`

Row and column reductions alternate until the corner `a` is alone in its row and column. If some `\lambda b` is
no right multiple of `a`, for another entry `b`, adding it to the first row lets the order of the corner fall again.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sage.structure.element import Element, Matrix

from ...algebra.matrices import as_matrix
from ...errors import UnsupportedError
from ...linear.functions import backend_for
from ...linear.matrices import (
    diagonal,
    identity,
    printed_size,
    product,
    rows_of,
    stacked,
    submatrix,
)
from ...linear.records import Record

if TYPE_CHECKING:
    from ...linear.ore.base import OreBackend

__all__ = ["jacobson_form"]


class JacobsonForm(Record):
    r"""
    The diagonal ``matrix`` `URV`, with the unimodular matrices ``U`` and ``V``.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: K = QQ['t'].fraction_field()
        sage: O.<d> = OrePolynomialRing(K, K.derivation())
        sage: J, U, V = jacobson_form(matrix(O, [[d^2, d]])); J
        [d 0]
    """

    _kind = "Jacobson form"
    matrix: Matrix
    U: Matrix
    V: Matrix


def _order(backend: OreBackend, a: Element) -> int:
    return max(backend.terms(a), default=(0,))[0]


def _cleared_column(backend: OreBackend, A: Matrix) -> Matrix:
    """Return a unimodular ``U`` such that the first column of ``U*A`` is 0 under the corner."""
    column, U = submatrix(A, None, [0]), identity(backend.ring, A.nrows())
    quotients = backend.solve_left(submatrix(column, [0]), submatrix(column, range(1, A.nrows())))
    if quotients is None:
        return stacked(
            backend.solve_left(column, backend.other_generators(column)), backend.left_kernel(column)
        )
    for i, a in enumerate(quotients.list(), 1):
        U[i, 0] = -a
    return U


def _spoiling_rows(backend: OreBackend, A: Matrix) -> Matrix | None:
    """Return a row operation that puts next to the corner what is no multiple of it, if there is one."""
    order, corner = _order(backend, A[0, 0]), submatrix(A, [0], [0])
    for i in range(1, A.nrows() if order else 0):
        # Higher powers of the operator reduce by the corner, and those of t give no new conditions.
        for a in backend.monomials(order - 1, max(_order(backend, b) for b in rows_of(A)[i])):
            U = identity(backend.ring, A.nrows())
            U[0, i] = a
            if backend.solve_right(corner, product(submatrix(U, [0]), A)) is None:
                return U
    return None


def _with_corner(backend: OreBackend, A: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """Return ``U*A*V``, ``U`` and ``V``, where the corner is alone and a total divisor of the other entries."""
    ring, (q, p) = backend.ring, A.dimensions()
    places = ((i, j) for i in range(q) for j in range(p) if A[i, j])
    i, j = min(places, key=lambda at: (_order(backend, A[at]), printed_size([A[at]])))
    U = submatrix(identity(ring, q), sorted(range(q), key=lambda k: k != i))
    V = submatrix(identity(ring, p), None, sorted(range(p), key=lambda k: k != j))
    A = product(U, A, V)
    while True:
        if any(A[k, 0] for k in range(1, q)):
            step = _cleared_column(backend, A)
        elif any(A[0, k] for k in range(1, p)):
            step = backend.involution(_cleared_column(backend, backend.involution(A)))
            A, V = product(A, step), product(V, step)
            continue
        elif (step := _spoiling_rows(backend, A)) is None:
            break
        A, U = product(step, A), product(step, U)
    monic = identity(ring, q)
    monic[0, 0] = backend.element({(0,): ~max(backend.terms(A[0, 0]).items())[1]})
    return product(monic, A), product(monic, U), V


def jacobson_form(R: Matrix) -> JacobsonForm:
    r"""
    Return a diagonal matrix `URV`, with unimodular `U` and `V`, for operators over `k(t)`.

    For differential operators the diagonal is `1, \dots, 1, f, 0, \dots, 0`, so the system is the one equation
    `f(z) = 0` and some free functions. The monic `f` is unique only up to similarity. For shifts, powers of the
    shift can take the place of the ones. With constant coefficients it is the Smith form.

    OUTPUT: a :class:`JacobsonForm`

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: K = QQ['t'].fraction_field()
        sage: O.<d> = OrePolynomialRing(K, K.derivation())
        sage: R = matrix(O, [[d, 0], [0, d]])
        sage: J, U, V = jacobson_form(R)
        sage: U*R*V == J, J[0, 0], J[1, 1].degree()
        (True, 1, 2)
    """
    from ...linear.ore.base import OreBackend

    R = as_matrix(R, "R")
    ring, (q, p) = R.base_ring(), R.dimensions()
    backend = backend_for(ring)
    if not isinstance(backend, OreBackend) or len(backend.generators) != 1:
        raise UnsupportedError(f"the Jacobson form needs one operator over a field such as k(t), not {ring}")
    U, V, A = identity(ring, q), identity(ring, p), R
    entries: list[Matrix] = []
    while any(A.list()):
        A, left, right = _with_corner(backend, A)
        done = identity(ring, len(entries))
        U, V = product(diagonal(ring, [done, left]), U), product(V, diagonal(ring, [done, right]))
        entries.append(submatrix(A, [0], [0]))
        A = submatrix(A, range(1, A.nrows()), range(1, A.ncols()))
    J = diagonal(ring, [*entries, A])
    if product(U, R, V) != J:
        raise ArithmeticError("a computed Jacobson form failed its check; please report this matrix")
    return JacobsonForm(J, U, V)
