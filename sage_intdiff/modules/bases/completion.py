r"""
A basis for a matrix with a right inverse, by operations on its columns

If the other columns absorb one, that column can be given an entry 1, which removes a generator and a relation.
"""

from __future__ import annotations

from sage.structure.element import Matrix

from ...linear.backend import Backend
from ...linear.generators.multipliers import Absorption, absorptions, degree_of
from ...linear.generators.stafford import absorption, is_weyl
from ...linear.matrices import from_rows, identity, printed_size, rows_of, submatrix, zero
from ...linear.ore.groebner import GroebnerBackend
from ..simplify import Change, simplified
from .changes import composed, times, unchanged
from .quillen_suslin import patched_basis

# The stages of the search: before patching, over I_1, and elsewhere beyond the degree of the matrix.
_POLYNOMIAL_STAGES = 4
_FURTHER_STAGES = 5


def _solved_for(backend: Backend, R: Matrix, i: int, k: int) -> Change:
    """Remove generator ``k`` by relation ``i``, whose entry there is a unit."""
    one, inverse = identity(backend.ring, R.ncols()), backend.unit_inverse(R[i, k])
    others = [j for j in range(R.ncols()) if j != k]
    rows = rows_of(submatrix(one, None, others))
    rows[k] = [-(inverse * R[i, j]) for j in others]
    forward = from_rows(backend.ring, len(others), rows)
    rest = submatrix(R, [m for m in range(R.nrows()) if m != i])
    return Change(times(backend, rest, forward), forward, submatrix(one, others))


def _plain_step(backend: Backend, R: Matrix) -> Change | None:
    places = ((i, k) for k in reversed(range(R.ncols())) for i in range(R.nrows()))
    place = next((at for at in places if backend.unit_inverse(R[at]) is not None), None)
    return None if place is None else _solved_for(backend, R, *place)


def _absorbing_step(backend: Backend, R: Matrix, rows: list[int], found: Absorption) -> Change | None:
    """Remove the longest of these rows, given an absorption for their involution; ``None`` if it is none."""
    ring, k, one = backend.ring, found.row, identity(backend.ring, R.ncols())
    unit = submatrix(one, None, [k])
    added = times(backend, unit, backend.involution(from_rows(ring, 1, [[a] for a in found.multipliers])))
    change = Change(times(backend, R, one + added), one + added, one - added)
    if (step := _plain_step(backend, change.relations)) is not None:
        return composed(backend, change, step)
    i = max(rows, key=lambda i: printed_size(rows_of(R)[i]))
    others = submatrix(one, None, [j for j in range(R.ncols()) if j != k])
    chosen = submatrix(change.relations, rows)
    X = backend.solve_right(times(backend, chosen, others), identity(ring, len(rows)))
    if X is None:
        return None
    missing = submatrix(identity(ring, R.nrows()), rows, [i]) - submatrix(chosen, None, [k])
    added = times(backend, others, X, missing, unit.transpose())
    change = composed(
        backend, change, Change(times(backend, change.relations, one + added), one + added, one - added)
    )
    return composed(backend, change, _solved_for(backend, change.relations, i, k))


def _searched_step(backend: Backend, R: Matrix, rows: list[int]) -> Change | None:
    dual = backend.involution(submatrix(R, rows))
    stages = _POLYNOMIAL_STAGES if backend.is_commutative else degree_of(backend, dual) + _FURTHER_STAGES
    steps = (_absorbing_step(backend, R, rows, found) for found in absorptions(backend, dual, range(stages)))
    return next(filter(None, steps), None)


def _step(backend: Backend, R: Matrix) -> Change | None:
    """Remove a relation and a generator."""
    step = _plain_step(backend, R)
    if step is None and R.nrows() > 1:
        step = _searched_step(backend, R, list(range(R.nrows())))
    if step is not None:
        return step
    i = min(range(R.nrows()), key=lambda i: printed_size(rows_of(R)[i]))
    if is_weyl(backend):
        return _absorbing_step(backend, R, [i], absorption(backend, backend.involution(submatrix(R, [i]))))
    # Patching treats all rows at once, and is better off with those that have not swollen.
    return None if backend.is_commutative and R.nrows() > 1 else _searched_step(backend, R, [i])


def kernel_basis(backend: Backend, R: Matrix) -> Change | None:
    """Return a basis from the right kernel, if that has few enough generators; the module must be projective."""
    Q = backend.right_kernel(R)
    T = backend.solve_left(Q, identity(backend.ring, Q.ncols()))
    return None if T is None else Change(zero(backend.ring, 0, Q.ncols()), Q, T)


def completed(backend: Backend, R: Matrix) -> Change | None:
    """Return a change to no relations; over polynomial rings, and Weyl algebras past rank 1, there always is one."""
    change = unchanged(R)
    while (R := change.relations).nrows():
        step = _step(backend, R)
        if step is None and isinstance(backend, GroebnerBackend) and backend.is_commutative:
            step = kernel_basis(backend, R) or patched_basis(
                backend, R, lambda S: _in_fewer_variables(backend, S)
            )
        if step is None:
            return None
        change = composed(backend, change, step)
    return change


def _in_fewer_variables(backend: Backend, R: Matrix) -> Change:
    first = simplified(backend, R)
    if first.relations.nrows() > backend.rank(first.relations):
        first = unchanged(R)
    rest = completed(backend, first.relations)
    assert rest is not None
    return composed(backend, first, rest)
