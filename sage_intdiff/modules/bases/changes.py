r"""
Changes of generators: composing them, and checking that one is a basis
"""

from __future__ import annotations

from functools import reduce

from sage.structure.element import Matrix

from ...linear.backend import Backend
from ...linear.matrices import identity, product, rows_of
from ...linear.ore.groebner import GroebnerBackend
from ..simplify import Change

# Past this many products of terms, Singular is faster than Sage's noncommutative arithmetic.
_SMALL_PRODUCT = 300


def times(backend: Backend, *factors: Matrix) -> Matrix:
    """Multiply matrices whose entries may be large."""
    if not isinstance(backend, GroebnerBackend) or backend.is_commutative:
        return product(*factors)
    algebra = backend.algebra

    def pair(A: Matrix, B: Matrix) -> Matrix:
        left, right = (backend.term_rows(rows_of(X)) for X in (A, B))
        if (
            sum(len(a) * len(b) for row in left for a, other in zip(row, right) for b in other)
            < _SMALL_PRODUCT
        ):
            return product(A, B)
        lines = algebra.run(
            f"{algebra.module('A', left, A.ncols())}{algebra.module('B', right, B.ncols())}"
            f"matrix X = matrix(A, {A.ncols()}, {A.nrows()}); matrix Y = matrix(B, {B.ncols()}, {B.nrows()});"
            "show(module(transpose(transpose(X) * transpose(Y))));"
        )
        return backend.from_terms(B.ncols(), algebra.rows(lines, B.ncols()))

    return reduce(pair, factors)


def unchanged(R: Matrix) -> Change:
    """Return the change that keeps a presentation."""
    one = identity(R.base_ring(), R.ncols())
    return Change(R, one, one)


def composed(backend: Backend, first: Change, second: Change) -> Change:
    """Return one change after another."""
    return Change(
        second.relations,
        times(backend, first.forward, second.forward),
        times(backend, second.back, first.back),
    )


def is_basis(backend: Backend, R: Matrix, T: Matrix, Q: Matrix, torsion_free: bool = False) -> bool:
    """Tell whether ``T`` and ``Q`` are inverse isomorphisms between a free module and that of ``R``."""
    if any(times(backend, R, Q).list()) or times(backend, T, Q) != identity(backend.ring, T.nrows()):
        return False
    # Over a domain the kernel of a map onto a module of the same rank is torsion.
    if torsion_free and backend.is_domain:
        return T.nrows() == R.ncols() - backend.rank(R)
    return backend.contains(R, identity(backend.ring, R.ncols()) - times(backend, Q, T))
