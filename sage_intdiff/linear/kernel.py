r"""
Kernels over `I_1`

Subtracting lifts of generators of the kernel over `B_1` from a kernel column leaves polynomial solutions
times functionals. So those lifts, and the polynomial solutions that they miss times `e`, generate the right
kernel. The left one is its involution, together with the rows of functionals that other points add.
"""

from __future__ import annotations

from typing import Any

from sage.structure.element import Matrix

from ..algebra.bands import accumulate
from ..algebra.evaluations import factorial
from ..algebra.interruptible import interruptible
from ..algebra.normal_form import check_factorials
from ..progress import report
from ..recurrences.columns import Column
from ..recurrences.rational import BandMatrix
from ..recurrences.saturation import merged, missing_columns
from ..recurrences.solving import is_solvable
from ..solutions.one_point import Family, OnePointSpace
from ..solutions.several_points import SeveralPointSpace, at_base_point, has_other_points, kernel_projector
from ..solutions.vectors import (
    Vector,
    band_matrix,
    columns_of,
    evaluation_column,
    from_columns,
)
from .functionals import FunctionalSpace, Row, near_involution
from .lifting import remainder, solve_over_quotient, solve_right
from .matrices import from_rows, without_redundant
from .specialized import needed_candidates

#: Generators with more coefficients than this are not tested for redundancy, which would cost more than all else.
PRUNING_SIZE = 1500


def _size(column: Column) -> int:
    return sum(column.domain.length(p) for p in column.polynomials())


def _pruned(columns: list[Column], rank: int) -> list[Column]:
    if sum(map(_size, columns)) > PRUNING_SIZE:
        return columns

    def generated(column: Column, others: list[Column]) -> bool:
        spanning = BandMatrix(column.domain.over_field, column.sizes[0], [other.bands() for other in others])
        return is_solvable(spanning, [column.bands()])

    return without_redundant(columns, generated, rank)


def band_generators(P: Any, basis: list[Column], algorithm: str) -> list[Column]:
    """Return generators of the kernel over `B_1`; from the default algorithm, at most one more than its rank."""
    if algorithm == "singular":
        from ..recurrences.groebner import groebner_kernel

        return _pruned(basis + sorted(groebner_kernel(band_matrix(P)), key=_size), len(basis))
    missing = missing_columns(basis)
    generators = _pruned(basis + [local.column for local in missing], len(basis))
    if len(generators) > len(basis) + 1:
        generators = _pruned([*basis, merged(missing)], len(basis))
    return generators


def _unreached(
    space: OnePointSpace, basis: dict[int, Vector], G: Matrix, vectors: list[Vector], generators: list[Column]
) -> list[int]:
    """Return the numbers of the vectors that are no combination of earlier ones and values of ``G``."""
    if sum(map(_size, generators)) > PRUNING_SIZE:
        if generators[0].domain.parameter_count:
            return needed_candidates(space, list(basis.values()), G, vectors)
        # A Gröbner basis that was too large to prune is too large for this too.
        G = G.matrix_from_columns(range(min(G.ncols(), len(space.families) + 1)))
    reached = OnePointSpace(G).solve(vectors).combinations
    return [k for k in range(len(vectors)) if k not in reached]


def _missed_solutions(
    space: OnePointSpace, basis: dict[int, Vector], families: list[Family]
) -> dict[int, Vector]:
    """Return a basis of the polynomial solutions modulo the values of the families, by highest position."""
    P = space.matrix
    algebra, size = P.base_ring(), P.ncols()
    candidates = dict(basis)
    for family in space.families:
        candidates.update(space.low_solutions(family, family.first_exact))
    candidates = dict(sorted(candidates.items()))
    if families == space.families and not any(family.leading_roots() for family in families):
        return candidates
    G = from_columns(algebra, size, [family.starting_at(family.first_exact) for family in families])
    dropped = [family.starting_at(family.first_exact) for family in space.families if family not in families]
    # The generators give a dropped column only up to evaluations, whose values may be missed too.
    lifts = solve_over_quotient(G, from_columns(algebra, size, dropped), "reduction")
    if lifts is None:
        raise RuntimeError("internal error: a needed generator was dropped")
    for x, y in zip(lifts, dropped):
        for vector in remainder(G, x, y).values():
            candidates[min([0, *candidates]) - 1] = vector
    if not candidates:
        return candidates
    report(f"testing {len(candidates)} evaluation generators")
    items = list(candidates.items())
    kept = _unreached(space, basis, G, list(candidates.values()), [family.column for family in families])
    return dict(items[k] for k in kept)


def _absorbing(family: Family, missed: dict[int, Vector]) -> list[Any]:
    """Return the family's column, with those of ``missed`` that can stand in for it at low degrees."""
    algebra, size = family.operators[0].parent(), len(family.operators)
    absorbed = {}
    for m in reversed(range(family.first_exact)):
        monomial = m * size + family.pivot
        key = next((key for key, vector in missed.items() if monomial in vector), None)
        if key is not None:
            vector = missed.pop(monomial if monomial in missed else key)
            scale = family.image(m).get(monomial, 1) / vector[monomial]
            absorbed[m] = {at: scale * c for at, c in vector.items()}
    start = min(absorbed, default=family.first_exact)
    check_factorials(family.first_exact - start, family.first_exact, "with initial conditions merged, ")
    corrections = {}
    for m in range(start, family.first_exact):
        if m in absorbed or m in family.inexact:
            difference = accumulate(absorbed.get(m, {}), ((at, -c) for at, c in family.image(m).items()))
            corrections[0, m - start] = {at: c / factorial(m) for at, c in difference.items()}
    return [a + b for a, b in zip(family.starting_at(start), evaluation_column(algebra, corrections, size))]


def lifted_kernel(space: OnePointSpace, generators: list[Column], evaluations_apart: bool) -> list[list[Any]]:
    """Return lifts of these generators of the kernel over `B_1`, followed by what they miss."""
    P = space.matrix
    known = {id(family.column): family for family in space.families}
    families = [known.get(id(column)) or Family(P, column) for column in generators]
    basis = space.solve().basis
    missed = _missed_solutions(space, basis, families)
    count = len(missed)
    columns = [_absorbing(family, {} if evaluations_apart else missed) for family in families]
    vectors = list(missed.values())
    if 0 < len(vectors) < count:
        # A column that absorbed some solutions starts lower, and may reach others too.
        G = from_columns(P.base_ring(), P.ncols(), columns)
        vectors = [vectors[k] for k in _unreached(space, basis, G, vectors, generators)]
    return columns + [evaluation_column(P.base_ring(), {(0, 0): vector}, P.ncols()) for vector in vectors]


def _several_point_kernel(P: Any, algorithm: str) -> list[list[Any]]:
    algebra, size = P.base_ring(), P.ncols()
    space = SeveralPointSpace(P)
    columns = list(space.parametrization())
    columns += [
        evaluation_column(algebra, {(0, 0): vector}, size) for vector in space.full_basis(space.solve())
    ]
    near = at_base_point(P)
    for column in band_generators(near, band_matrix(near).reduced().kernel, algorithm):
        lift = from_columns(algebra, size, [Family(near, column).operators])
        columns += columns_of(lift * kernel_projector(P * lift)[0])

    def generated(column: list[Any], others: list[list[Any]]) -> bool:
        return (
            solve_right(from_columns(algebra, size, others), from_columns(algebra, size, [column]))
            is not None
        )

    return without_redundant(columns, generated)


def _one_point_kernel(space: OnePointSpace, algorithm: str, evaluations_apart: bool) -> list[Row]:
    generators = band_generators(space.matrix, [family.column for family in space.families], algorithm)
    return lifted_kernel(space, generators, evaluations_apart)


@interruptible
def right_kernel(P: Matrix, algorithm: str = "reduction", evaluations_apart: bool = False) -> Matrix:
    """Return a matrix whose columns generate the right kernel."""
    if has_other_points(P):
        columns = _several_point_kernel(P, algorithm)
    else:
        columns = _one_point_kernel(OnePointSpace(P), algorithm, evaluations_apart)
    return from_columns(P.base_ring(), P.ncols(), columns)


@interruptible
def left_kernel(R: Matrix, algorithm: str = "reduction", evaluations_apart: bool = False) -> Matrix:
    """Return a matrix whose rows generate the left kernel."""
    space = FunctionalSpace(R)
    rows = map(near_involution, _one_point_kernel(space.near, algorithm, evaluations_apart))
    return from_rows(R.base_ring(), R.nrows(), [*rows, *space.distant_kernel()])
