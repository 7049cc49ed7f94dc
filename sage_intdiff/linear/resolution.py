r"""
Finite free resolutions over `I_1`, of the module of a matrix

The first kernel is given generators whose relations over `B_1` are free, so the second one is injective over
`B_1`. Evaluation rows are absorbed into the others, and generators that are injective over `B_1` are
replaced by injective ones. So there are at most two kernels.
"""

from __future__ import annotations

from itertools import chain, count

from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Matrix

from ..algebra.bands import shifted
from ..algebra.evaluations import functional_value
from ..algebra.interruptible import interruptible
from ..recurrences.columns import Column, terms_of
from ..recurrences.saturation import composition_series
from ..recurrences.solving import band_solutions
from ..recurrences.sparse import Elimination
from ..solutions.vectors import band_matrix
from .functionals import FunctionalSpace, Row, near_involution
from .kernel import band_generators, lifted_kernel
from .matrices import from_rows, rows_of


def absorbed(rows: list[Row]) -> list[Row]:
    """Merge the rows of functionals into another row if there is one."""
    bands = [row for row in rows if not all(a.is_evaluation() for a in row)]
    if not bands:
        return rows
    integral = bands[0][0].parent().gen(2)
    for k, row in enumerate(row for row in rows if all(a.is_evaluation() for a in row)):
        # Multiplying the sum by D gives back the first row, and by e the second.
        bands[k % len(bands)] = [integral * a + b for a, b in zip(bands[k % len(bands)], row)]
    return bands


def _dual_monomials(space: FunctionalSpace) -> list[int]:
    """Return the positions of as many monomials as there are functionals in the kernel, which tell these apart."""
    algebra, size = space.matrix.base_ring(), space.matrix.nrows()
    kernel, one = space.injective_functionals(), algebra.base_ring().one()
    # Those of the base point have distinct orders, which come first.
    orders = [max(k * size + j for j, (_, k) in f) for f in kernel if not any(point for _, (point, _) in f)]
    values = Elimination()
    chosen: list[int] = []
    for position in chain(orders, count()):
        if len(chosen) == len(kernel):
            break
        m, entry = divmod(position, size)
        sums = [
            sum(c * functional_value(g, {m: one}, algebra._offsets) for (j, g), c in f.items() if j == entry)
            for f in kernel
        ]
        if rest := values.reduced({i: c for i, c in enumerate(sums) if c}):
            values.add(rest)
            chosen.append(position)
    return chosen


def without_solutions(K: Matrix) -> Matrix:
    """Return injective generators of the rows of ``K``, if it is injective over `B_1`."""
    algebra, size = K.base_ring(), K.nrows()
    space = FunctionalSpace(K)
    dual = [] if space.near.families else _dual_monomials(space)
    one, rows = algebra.base_ring().one(), rows_of(K)
    # The rows that vanish on these monomials are a free complement of the kernel.
    for j, row in enumerate(rows):
        skipped = {at // size for at in dual if at % size == j}
        kept = [m for m in range(max(skipped, default=0)) if m not in skipped]
        corrections = {(0, m): {image: one, m + len(skipped): -one} for m, image in enumerate(kept)}
        [skip] = near_involution([algebra._shift(len(skipped)) + algebra._from_parts({}, corrections)])
        row[:] = [skip * a for a in row]
    return from_rows(algebra, K.ncols(), rows)


def _kernel(space: FunctionalSpace, generators: list[Column]) -> Matrix:
    R = space.matrix
    rows = [*map(near_involution, lifted_kernel(space.near, generators, False)), *space.distant_kernel()]
    return without_solutions(from_rows(R.base_ring(), R.nrows(), absorbed(rows)))


def _basis(space: FunctionalSpace) -> list[Column]:
    return [family.column for family in space.near.families]


def _series_relations(K: Matrix, series: list[tuple[Column, Polynomial]]) -> list[Column]:
    """Return a basis of the kernel over `B_1` of a matrix whose last columns are shifts of the series."""
    size = K.ncols()
    relations = []
    for j, (column, f) in enumerate(series, size - len(series)):
        top = max(s for i in range(K.nrows()) for s in K[i, j]._band)
        f = shifted(f, top - column.lead // column.sizes[0])
        multiple = [{s: p * f for s, p in K[i, j]._band.items()} for i in range(K.nrows())]
        solutions = band_solutions(band_matrix(K.matrix_from_columns(range(j))), [multiple])
        if solutions is None:
            raise RuntimeError("internal error: a step of a composition series has no relation")
        bands = [*solutions[0], {0: -f}, *[{}] * (size - j - 1)]
        relations.append(Column.cleared(column.domain, [size], [terms_of(bands)]))
    return relations


@interruptible
def left_resolution(R: Matrix) -> list[Matrix]:
    """Return the successive left kernels of ``R``, the last of which is injective."""
    space = FunctionalSpace(R)
    K = _kernel(space, band_generators(space.near.matrix, _basis(space), "reduction"))
    following = FunctionalSpace(K)
    generators = band_generators(following.near.matrix, _basis(following), "reduction")
    if len(generators) > len(_basis(following)):
        series = composition_series(_basis(space))
        K = _kernel(space, [*_basis(space), *(column for column, _ in series)])
        following = FunctionalSpace(K)
        generators = _series_relations(following.near.matrix, series)
    return [kernel for kernel in (K, _kernel(following, generators)) if kernel.nrows()]
