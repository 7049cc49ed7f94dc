r"""
A basis for a matrix with a right inverse, by operations on its columns

If the other columns absorb one, that column can be given an entry 1, which removes a generator and a relation.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import inf

from sage.structure.element import Matrix

from ...linear.backend import Backend
from ...linear.generators.multipliers import Absorption, absorptions, degree_of
from ...linear.generators.stafford import absorption_by_descent, is_weyl, search_stages
from ...linear.matrices import from_rows, identity, printed_size, rows_of, submatrix, zero
from ...linear.ore.groebner import GroebnerBackend
from ...plural.process import OutOfTime, allowance
from ..simplify import Change, short_rows, simplified
from .changes import composed, times, unchanged
from .division import by_degree, divisions, lexicographic
from .quillen_suslin import patched_basis

# The stages of the search: over polynomial rings, and elsewhere beyond the degree of the matrix.
_POLYNOMIAL_STAGES = 3
_FURTHER_STAGES = 5
# Singular's time for the cofactors of one of several absorptions, at first, and for shortening the best.
_TRIAL_SECONDS = 0.5
_SHORTENING_SECONDS = 1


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


def _shorter_step(backend: GroebnerBackend, R: Matrix) -> Change | None:
    size = printed_size(R.list())
    for change in divisions(backend, R, by_degree(backend.algebra.weights)):
        if (step := _plain_step(backend, change.relations)) is not None:
            return composed(backend, change, step)
        if printed_size(change.relations.list()) < size:
            return change
    return None


def plainly_simplified(backend: Backend, R: Matrix) -> Change:
    """Return a simpler presentation. Over noncommutative G-algebras no equation is solved, since solutions swell."""
    if backend.is_commutative or not isinstance(backend, GroebnerBackend):
        return simplified(backend, R)
    change = unchanged(R)
    while True:
        while (
            step := _plain_step(backend, change.relations) or _shorter_step(backend, change.relations)
        ) is not None:
            change = composed(backend, change, step)
        R = change.relations
        if R.nrows() == backend.rank(R):
            return change
        change = change._replace(relations=short_rows(backend, R))
        if _plain_step(backend, change.relations) is None:
            return change


def _cofactors(backend: Backend, G: Matrix, found: Absorption) -> Matrix | None:
    """Return the multiples of the other rows that make the absorbed one the last unit row."""
    unit = submatrix(identity(backend.ring, G.ncols()), [G.ncols() - 1])
    return backend.solve_left(found.applied(G), unit - submatrix(G, [found.row]))


def _smallest(backend: Backend, G: Matrix, choices: Sequence[Absorption]) -> tuple[Absorption, Matrix] | None:
    """Return the absorption with the shortest cofactors; their sizes differ by orders of magnitude."""
    tried: list[tuple[Absorption, Matrix | None]] = []
    seconds = _TRIAL_SECONDS if len(choices) > 1 else inf
    while choices and not tried:
        for found in choices:
            with suppress(OutOfTime), allowance(seconds):
                tried.append((found, _cofactors(backend, G, found)))
        seconds *= 4
    solved = [(found, X) for found, X in tried if X is not None]
    if not solved:
        return None
    found, X = min(solved, key=lambda pair: printed_size([*pair[0].multipliers, *pair[1].list()]))
    if isinstance(backend, GroebnerBackend):
        with suppress(OutOfTime), allowance(_SHORTENING_SECONDS):
            shorter = backend.reduced(
                backend.kernel_modulo(found.applied(G), submatrix(G, []), prune=False), X
            )
            X = min(X, shorter, key=lambda Y: (degree_of(backend, Y), printed_size(Y.list())))
    return found, X


def _added(backend: Backend, R: Matrix, N: Matrix) -> Change:
    """Return the change `1 + N` of the columns, for a matrix whose square is 0."""
    one = identity(backend.ring, R.ncols())
    return Change(R + times(backend, R, N), one + N, one - N)


def _absorbing_step(
    backend: Backend, R: Matrix, rows: Sequence[int], choices: Sequence[Absorption]
) -> Change | None:
    """Remove the last of these rows by one of some absorptions for their involution, if one holds."""
    best = _smallest(backend, backend.involution(submatrix(R, rows)), choices)
    if best is None:
        return None
    ((k, multipliers), X), one = best, identity(backend.ring, R.ncols())
    factors = backend.involution(from_rows(backend.ring, 1, [[a] for a in multipliers]))
    change = _added(backend, R, times(backend, submatrix(one, None, [k]), factors))
    if (step := _plain_step(backend, change.relations)) is None:
        others = submatrix(one, None, [j for j in range(R.ncols()) if j != k])
        step = _added(
            backend, change.relations, times(backend, others, backend.involution(X), submatrix(one, [k]))
        )
        step = composed(backend, step, _solved_for(backend, step.relations, rows[-1], k))
    return composed(backend, change, step)


def _searched_step(backend: Backend, R: Matrix, rows: Iterable[int], stages: Iterable[int]) -> Change | None:
    rows = sorted(rows, key=lambda i: printed_size(rows_of(R)[i]))
    found = absorptions(backend, backend.involution(submatrix(R, rows)), stages)
    return next(filter(None, (_absorbing_step(backend, R, rows, choices) for choices in found)), None)


def _divided_step(backend: GroebnerBackend, R: Matrix) -> Change | None:
    """Divide the columns by each other, with each variable first in turn, until one can be absorbed."""
    degrees = [
        max(power[i] for a in R.list() for power in backend.terms(a)) for i in range(len(backend.generators))
    ]
    variables = sorted(range(len(degrees)), key=degrees.__getitem__)
    for first in filter(degrees.__getitem__, variables):
        for change in divisions(backend, R, lexicographic(sorted(variables, key=lambda i: i != first))):
            S = change.relations
            if (
                step := _plain_step(backend, S) or _searched_step(backend, S, range(S.nrows()), range(1))
            ) is not None:
                return composed(backend, change, step)
    return None


def _polynomial_step(backend: GroebnerBackend, R: Matrix) -> Change:
    return (
        _searched_step(backend, R, range(R.nrows()), range(_POLYNOMIAL_STAGES))
        or _divided_step(backend, R)
        or kernel_basis(backend, R)
        or patched_basis(backend, R, lambda S: _in_fewer_variables(backend, S))
    )


def _operator_step(backend: Backend, R: Matrix) -> Change | None:
    stages = range(degree_of(backend, R) + _FURTHER_STAGES)
    if R.nrows() > 1 and (step := _searched_step(backend, R, range(R.nrows()), stages)) is not None:
        return step
    i = min(range(R.nrows()), key=lambda i: printed_size(rows_of(R)[i]))
    if not is_weyl(backend):
        return _searched_step(backend, R, [i], stages)
    column = backend.involution(submatrix(R, [i]))
    step = _searched_step(backend, R, [i], search_stages(backend, column))
    return step or _absorbing_step(backend, R, [i], [absorption_by_descent(backend, column)])


def _step(backend: Backend, R: Matrix) -> Change | None:
    """Remove at least one relation, and as many generators."""
    if (step := _plain_step(backend, R)) is not None:
        return step
    if backend.is_commutative and isinstance(backend, GroebnerBackend):
        return _polynomial_step(backend, R)
    return _operator_step(backend, R)


def kernel_basis(backend: Backend, R: Matrix) -> Change | None:
    """Return a basis from the right kernel, if that has few enough generators; the module must be projective."""
    Q = backend.right_kernel(R)
    if backend.is_domain and Q.ncols() > R.ncols() - backend.rank(R):
        return None
    T = backend.solve_left(Q, identity(backend.ring, Q.ncols()))
    return None if T is None else Change(zero(backend.ring, 0, Q.ncols()), Q, T)


def completed(backend: Backend, R: Matrix) -> Change | None:
    """Return a change to no relations; over polynomial rings, and Weyl algebras past rank 1, there always is one."""
    change = unchanged(R)
    while (R := change.relations).nrows():
        step = _step(backend, R)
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
