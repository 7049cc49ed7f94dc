r"""
Projective modules over `I_1`

One of positive rank is free exactly if it is so modulo evaluations, because `I_1 \cong I_1 \oplus k[t]`. In rank 1
its morphisms to `B_1` are then the multiples of the primitive column of least span in the rational kernel.
"""

from __future__ import annotations

from itertools import count

from sage.structure.element import Element, Matrix
from sage.structure.parent import Parent

from ...algebra.ring import IntDiffAlgebra
from ...linear.backend import Backend
from ...linear.intdiff import IntDiffBackend
from ...linear.matrices import from_rows, identity, product, rows_of, stacked, zero
from ...solutions.vectors import band_column, band_matrix, from_columns
from ..simplify import Change


def _times(a: Element, X: Matrix) -> Matrix:
    return from_rows(X.base_ring(), X.ncols(), [[a * b for b in row] for row in rows_of(X)])


def _derivatives_needed(backend: Backend, G: Matrix, Y: Matrix) -> int:
    """Return a power of ``D`` that takes ``Y`` into the rows of ``G``; it lies there modulo evaluations."""
    D = backend.ring.gen(1)
    return next(k for k in count() if backend.contains(G, _times(D**k, Y)))


def coarse_generator(backend: Backend, R: Matrix) -> Matrix | None:
    """Return a row that is a basis modulo evaluations, or ``None`` if there is none."""
    ring, one = backend.ring, identity(backend.ring, 1)
    [least] = band_matrix(R).reduced().kernel
    column = from_columns(ring, R.ncols(), [band_column(ring, least.bands())])
    if not backend.coarse().contains(column, one):
        return None
    return backend.solve_left(column, _times(ring.gen(1) ** _derivatives_needed(backend, column, one), one))


def without_evaluations(ring: Parent, X: Matrix) -> Matrix:
    """Return the derivatives and integrals in a matrix, over a ring with other points."""

    def kept(a: Element) -> Element:
        return ring.from_normal_form({key: c for key, c in a.normal_form().items() if key[0] in ("D", "I")})

    return from_rows(ring, X.ncols(), [list(map(kept, row)) for row in rows_of(X)])


def at_one_point(R: Matrix) -> tuple[Backend, Matrix]:
    """Return a matrix with a right inverse over the ring with one point, with the same module modulo evaluations."""
    backend = IntDiffBackend(IntDiffAlgebra(R.base_ring().base_ring()))  # type: ignore[call-arg]
    R = without_evaluations(backend.ring, R)
    while backend.solve_right(R, identity(backend.ring, R.nrows())) is None:
        R = _times(backend.ring.gen(1), R)
    return backend, R


def lifted_basis(backend: Backend, R: Matrix, rows: Matrix) -> Change:
    """Return a basis for a matrix with a right inverse, from ``rows`` that are one modulo evaluations."""
    ring, (_, D, I) = backend.ring, backend.ring.gens()[:3]
    # The rows of this projector are a copy of the module inside the free one.
    projector = identity(ring, R.ncols()) - product(backend.solve_right(R, identity(ring, R.nrows())), R)
    G = product(rows, projector)
    k = _derivatives_needed(backend, G, projector)
    basis = backend.other_generators(stacked(G, _times(1 - I**k * D**k, projector)))
    return Change(
        zero(ring, 0, basis.nrows()), backend.solve_left(basis, projector), backend.shortened(R, basis)
    )
