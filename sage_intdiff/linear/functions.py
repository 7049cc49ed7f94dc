r"""
Kernels, linear equations and inverses

These functions take ordinary Sage matrices; a ring element counts as a `1 \times 1` matrix. The ring is an
:class:`~sage_intdiff.algebra.ring.IntDiffAlgebra`, a commutative polynomial ring, a Weyl algebra,
a ``g_algebra``, or a ring of differential or shift operators over `k(t)`.

Over `I_1` the ``algorithm`` is ``'reduction'`` (the default) or ``'singular'`` (Gröbner bases, for small
inputs). Several evaluation points are allowed, except in :func:`involution`.
"""

from __future__ import annotations

from typing import Any

from sage.matrix.special import identity_matrix

from ..algebra.matrices import as_matrix
from ..algebra.ring import IntDiffAlgebra
from ..errors import NoSolutionError
from .backend import Backend
from .intdiff import ALGORITHMS, IntDiffBackend

__all__ = [
    "involution",
    "left_inverse",
    "left_kernel",
    "right_inverse",
    "right_kernel",
    "solve_left",
    "solve_right",
]


def backend_for(ring: Any, algorithm: str | None = None) -> Backend:
    """Return the linear algebra of a ring."""
    if algorithm is not None and algorithm not in ALGORITHMS:
        raise ValueError(f"unknown algorithm {algorithm!r}; use {' or '.join(map(repr, ALGORITHMS))}")
    if isinstance(ring, IntDiffAlgebra):
        return IntDiffBackend(ring, algorithm or "reduction")
    from .ore import ore_backend

    return ore_backend(ring)


def _kernel(side: str, R: Any, algorithm: str | None, evaluations_apart: bool) -> Any:
    R = as_matrix(R, "R")
    backend = backend_for(R.base_ring(), algorithm)
    options = {"evaluations_apart": evaluations_apart} if isinstance(backend, IntDiffBackend) else {}
    return getattr(backend, f"{side}_kernel")(R, **options)


def _over_one_ring(A: Any, Y: Any) -> tuple[Any, Any]:
    A = as_matrix(A, "A")
    plain = (int, str) if isinstance(A.base_ring(), IntDiffAlgebra) else int
    Y = as_matrix(A.base_ring()(Y) if isinstance(Y, plain) else Y, "Y")
    first, second = A.base_ring(), Y.base_ring()
    if first is second:
        return A, Y
    if first.has_coerce_map_from(second):
        return A, Y.change_ring(first)
    if second.has_coerce_map_from(first):
        return A.change_ring(second), Y
    raise TypeError(f"the matrices are over different rings: {first} and {second}")


def _found(X: Any, failure: str) -> Any:
    if X is None:
        raise NoSolutionError(failure)
    return X


def left_kernel(R: Any, algorithm: str | None = None, evaluations_apart: bool = False) -> Any:
    r"""
    Return a matrix whose rows generate all rows ``x`` with ``x*R == 0``.

    Its rows are the compatibility conditions on `w` for `R(v) = w`. A zero kernel gives no rows.

    An initial condition that only fills a gap in another row is merged into that row, which saves generators.
    With ``evaluations_apart=True`` every initial condition keeps a row of its own.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: left_kernel(matrix(A, [[t, I], [t - I*t, I]]))
        [   e    0]
        [   0    e]
        [ e*D -e*D]
        sage: left_kernel(t*e)
        [1 - t*e*D]
        sage: left_kernel(t*e, evaluations_apart=True)
        [D^2]
        [  e]

    With further points, boundary values and definite integrals take part::

        sage: B = IntDiffAlgebra(QQ, points=[1])
        sage: left_kernel(matrix(B, [[D], [e], [B.ev(1)]]))
        [      0       D       0]
        [      0       0       D]
        [ev(1)*I       e      -e]
    """
    return _kernel("left", R, algorithm, evaluations_apart)


def right_kernel(R: Any, algorithm: str | None = None, evaluations_apart: bool = False) -> Any:
    r"""
    Return a matrix whose columns generate all columns ``x`` with ``R*x == 0``.

    The options are those of :func:`left_kernel`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: right_kernel(D^2)
        [  e t*e]
    """
    return _kernel("right", R, algorithm, evaluations_apart)


def solve_left(A: Any, Y: Any, algorithm: str | None = None) -> Any:
    r"""
    Return a matrix ``X`` with ``X*A == Y``, or raise :class:`~sage_intdiff.errors.NoSolutionError`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: solve_left(1 - I, matrix(A, [[D - 1], [e]]))
        [D]
        [e]
    """
    A, Y = _over_one_ring(A, Y)
    if A.ncols() != Y.ncols():
        raise ValueError(f"X*A = Y needs as many columns in A as in Y, not {A.ncols()} and {Y.ncols()}")
    return _found(backend_for(A.base_ring(), algorithm).solve_left(A, Y), "there is no X with X*A = Y")


def solve_right(A: Any, Y: Any, algorithm: str | None = None) -> Any:
    r"""
    Return a matrix ``X`` with ``A*X == Y``, or raise :class:`~sage_intdiff.errors.NoSolutionError`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: solve_right(D, t)
        [I*t]
    """
    A, Y = _over_one_ring(A, Y)
    if A.nrows() != Y.nrows():
        raise ValueError(f"A*X = Y needs as many rows in A as in Y, not {A.nrows()} and {Y.nrows()}")
    return _found(backend_for(A.base_ring(), algorithm).solve_right(A, Y), "there is no X with A*X = Y")


def left_inverse(R: Any, algorithm: str | None = None) -> Any:
    r"""
    Return a matrix ``X`` with ``X*R == 1``, or raise :class:`~sage_intdiff.errors.NoSolutionError`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: left_inverse(1 + 2*e)
        [1 - 2/3*e]
    """
    R = as_matrix(R, "R")
    X = backend_for(R.base_ring(), algorithm).solve_left(R, identity_matrix(R.base_ring(), R.ncols()))
    return _found(X, "the matrix has no left inverse")


def right_inverse(R: Any, algorithm: str | None = None) -> Any:
    r"""
    Return a matrix ``X`` with ``R*X == 1``, or raise :class:`~sage_intdiff.errors.NoSolutionError`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: right_inverse(IntDiffAlgebra(QQ)('D'))
        [I]
    """
    R = as_matrix(R, "R")
    X = backend_for(R.base_ring(), algorithm).solve_right(R, identity_matrix(R.base_ring(), R.nrows()))
    return _found(X, "the matrix has no right inverse")


def involution(R: Any) -> Any:
    r"""
    Return the transpose of ``R`` with the ring's involution applied to its entries.

    It reverses products, so it exchanges left and right.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: involution(matrix(A, [[t, I]]))
        [t*D^2 + D]
        [        D]
    """
    R = as_matrix(R, "R")
    return backend_for(R.base_ring()).involution(R)
