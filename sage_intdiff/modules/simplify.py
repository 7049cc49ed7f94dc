r"""
Simpler presentations, and bases of free modules
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import inf
from typing import Any, NamedTuple

from ..linear.backend import Backend
from ..linear.matrices import (
    from_rows,
    identity,
    printed_size,
    product,
    rows_of,
    stacked,
    submatrix,
    without_zero_rows,
    zero,
)
from ..plural.process import OutOfTime, allowance, tidying
from .hom import ansatz

# Singular's time for finding the next simpler presentation; the Gröbner bases of some columns can be enormous.
_SECONDS_A_STEP = 3


class Change(NamedTuple):
    """New ``relations``; the old generators are ``forward`` times the new ones, which are ``back`` times them."""

    relations: Any
    forward: Any
    back: Any


def _unit_place(backend: Backend, R: Any) -> tuple[int, int] | None:
    """Return the unit entry whose elimination changes least."""
    rows = rows_of(R)
    places = [
        (i, j) for i, row in enumerate(rows) for j, a in enumerate(row) if backend.unit_inverse(a) is not None
    ]
    return min(places, key=lambda at: (printed_size(rows[at[0]]), -at[1]), default=None)


def _eliminated(backend: Backend, change: Change, i: int, j: int) -> Change:
    R, forward, back = change
    others = [k for k in range(R.ncols()) if k != j]
    substitution = rows_of(submatrix(identity(backend.ring, R.ncols()), None, others))
    inverse = backend.unit_inverse(R[i, j])
    substitution[j] = [-(inverse * R[i, k]) for k in others]
    T = from_rows(backend.ring, len(others), substitution)
    return Change(without_zero_rows(product(R, T)), product(forward, T), submatrix(back, others))


def short_rows(backend: Backend, R: Any) -> Any:
    """Return few and short rows with the module of those of ``R``."""

    def pruned(G: Any) -> Any:
        return backend.pruned(from_rows(backend.ring, R.ncols(), sorted(rows_of(G), key=printed_size)))

    if not any(R.list()):
        return without_zero_rows(R)
    candidates = []
    with tidying(printed_size(R.list())):
        short = backend.short_generators(R)
        candidates.append(pruned(stacked(short, R)))
        if candidates[0].nrows() > backend.rank(R):
            candidates += map(pruned, (short, R))
    return min(candidates or [without_zero_rows(R)], key=lambda G: (G.nrows(), printed_size(G.list())))


def _left_inverse(backend: Backend, column: Any, thorough: bool) -> Any | None:
    """Return a left inverse of a column; over operators only a small one, since the others are enormous."""
    one = identity(backend.ring, 1)
    if thorough or backend.is_domain:
        return backend.solve_left(column, one)
    rows = ansatz(backend.ring, 1, column.nrows(), backend.monomials(2, 2))
    nothing = zero(backend.ring, 0, 1)
    relation = backend.constant_relations(nothing, [*(product(X, column) for X in rows), one]).get(len(rows))
    return relation and backend.combination({i: -c for i, c in relation.items() if i < len(rows)}, rows)


def _hidden_eliminations(backend: Backend, change: Change, thorough: bool) -> Iterator[Change]:
    """Remove a generator that the others generate by a combination of several relations."""
    R = change.relations
    for j in reversed(range(R.ncols())):
        X = _left_inverse(backend, submatrix(R, None, [j]), thorough or R.ncols() == 1)
        if X is not None:
            yield _eliminated(backend, change._replace(relations=stacked(product(X, R), R)), 0, j)


def _with_column(backend: Backend, change: Change, j: int, rows: Any, target: Any) -> Change | None:
    """Add multiples of the other columns to column ``j``, so that it is ``target`` in these rows."""
    R, forward, back = change
    others = [k for k in range(R.ncols()) if k != j]
    X = backend.solve_right(submatrix(R, rows, others), submatrix(R, rows, [j]) - target)
    if X is None:
        return None
    U, inverse = identity(backend.ring, R.ncols()), identity(backend.ring, R.ncols())
    for k, a in zip(others, X.list()):
        U[k, j], inverse[k, j] = -a, a
    return Change(product(R, U), product(forward, U), product(inverse, back))


def _column_goals(backend: Backend, R: Any) -> Iterator[tuple[int, Any, Any]]:
    """Yield a column, rows and entries worth reaching there: a zero column, a constant, a shorter column."""
    ring, one = backend.ring, identity(backend.ring, 1)
    sizes = {j: printed_size(column) for j, column in enumerate(rows_of(R.transpose())) if any(column)}
    used = sorted(sizes, key=lambda j: -sizes[j]) if R.ncols() > 1 else []
    yield from ((j, None, zero(ring, R.nrows(), 1)) for j in used)
    try:
        dual = backend.involution(R)
    except NotImplementedError:
        return
    for i in range(R.nrows() if used else 0):
        if backend.contains(submatrix(dual, None, [i]), one):
            for j in range(R.ncols()):
                others = submatrix(dual, [k for k in range(R.ncols()) if k != j], [i])
                relations = backend.constant_relations(others, [one, submatrix(dual, [j], [i])])
                c = 1 if 0 in relations else -relations.get(1, {}).get(0, 0)
                if c:
                    yield j, [i], from_rows(ring, 1, [[ring(c)]])
    for j in used:
        others = submatrix(dual, [k for k in range(R.ncols()) if k != j])
        shorter = backend.involution(backend.shortened(others, submatrix(dual, [j])))
        if printed_size(shorter.list()) < sizes[j]:
            yield j, None, shorter


def _steps(backend: Backend, change: Change, swell: float) -> Iterator[Change]:
    """Yield simpler presentations, for one whose rows are short."""
    R = change.relations
    place = _unit_place(backend, R)
    if place is not None:
        yield _eliminated(backend, change, *place)
    allowed = swell * printed_size(R.list())
    for step in _hidden_eliminations(backend, change, swell == inf):
        if printed_size(step.relations.list()) <= swell * allowed:
            step = step._replace(relations=short_rows(backend, step.relations))
            if printed_size(step.relations.list()) <= allowed:
                yield step
    yield from filter(None, (_with_column(backend, change, *goal) for goal in _column_goals(backend, R)))


def simplified(backend: Backend, R: Any, swell: float = 2) -> Change:
    """Remove superfluous relations, and generators unless the relations grow by more than ``swell``."""
    one = identity(backend.ring, R.ncols())
    change = Change(without_zero_rows(R), one, one)
    while change.relations.nrows():
        if _unit_place(backend, change.relations) is None:
            change = change._replace(relations=short_rows(backend, change.relations))
        following = None
        with suppress(OutOfTime), allowance(swell if swell == inf else _SECONDS_A_STEP):
            following = next(_steps(backend, change, swell), None)
        if following is None:
            break
        change = following
    return change
