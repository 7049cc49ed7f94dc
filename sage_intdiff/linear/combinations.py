r"""
Which constant combinations of right sides have a solution over `I_1`

There are three obstructions, each linear once the earlier ones vanish: over rational functions, at the poles
of the rational solution, and in the evaluations that a solution over `B_1` leaves.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sage.structure.element import Matrix

from ..algebra.bands import Band, transposed
from ..algebra.interruptible import interruptible
from ..recurrences.cosets import Coordinates, Cosets
from ..recurrences.sparse import Form, combination, relations
from ..solutions.vectors import band_matrix
from .functionals import FunctionalSpace, Row, near_transpose
from .lifting import left_lifts
from .matrices import from_rows

Rows = list[Row]


def _evaluation_coordinates(R: Matrix, rows: Rows) -> list[Coordinates]:
    """Return coordinates modulo the rows of ``R``, for rows that lie in their module over `B_1`."""
    algebra = R.base_ring()
    lifts = left_lifts(R, from_rows(algebra, R.ncols(), rows), "reduction")
    if lifts is None:
        raise RuntimeError("internal error: a solvable combination has no solution")
    places = sorted({place for _, rest in lifts for functionals in rest.values() for place in functionals})
    if not places:
        return [{} for _ in rows]
    one = algebra.base_ring().one()
    solvable = FunctionalSpace(R, [{place: one} for place in places]).solve().combinations
    classes = {
        place: {i: -c for i, c in solvable[k][0].items() if i != k} if k in solvable else {k: one}
        for k, place in enumerate(places)
    }
    return [
        {(m, i): c for m, functionals in rest.items() for i, c in combination(functionals, classes).items()}
        for _, rest in lifts
    ]


def transposed_bands(rows: Rows) -> list[list[Band]]:
    """Return the columns over `B_1` that the involution makes of rows."""
    return [[transposed(a._band) for a in row] for row in rows]


def _combined(form: Form, blocks: Sequence[Rows]) -> Rows:
    total = [[a.parent().zero() for a in row] for row in blocks[0]]
    for i, c in form.items():
        for sums, row in zip(total, blocks[i]):
            for k, a in enumerate(row):
                if a:
                    sums[k] += a if c == 1 else a._lmul_(c)
    return total


@interruptible
def solvable_combinations(R: Matrix, blocks: Sequence[Rows], exact: bool = True) -> dict[int, Form]:
    """Return a basis of the combinations of the blocks in the rows' module; if not ``exact``, over `B_1`."""
    one = R.base_ring().base_ring().one()
    cosets = Cosets(band_matrix(near_transpose(R)))
    stages: list[Callable[[Rows], list[Coordinates]]] = [
        lambda rows: cosets.rational_coordinates(transposed_bands(rows)),
        lambda rows: cosets.local_coordinates(transposed_bands(rows)),
        lambda rows: _evaluation_coordinates(R, rows),
    ]
    forms = {i: {i: one} for i in range(len(blocks))}
    for stage in stages if exact else stages[:2]:
        keys, survivors = list(forms), list(forms.values())
        current = [_combined(form, blocks) for form in survivors]
        places = [(i, j) for i, block in enumerate(current) for j, row in enumerate(block) if any(row)]
        vectors: list[Coordinates] = [{} for _ in current]
        for (i, j), coordinates in zip(places, stage([current[i][j] for i, j in places])):
            vectors[i].update({(j, key): c for key, c in coordinates.items()})
        forms = {keys[i]: combination(form, survivors) for i, form in relations(vectors, one).items()}
    return forms
