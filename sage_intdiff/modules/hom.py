r"""
The matrices `P` of the morphisms between two presentations
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.matrix.constructor import matrix

from ..limits import check_limit
from ..linear.backend import Backend
from ..linear.matrices import diagonal, from_rows, printed_size, product, rows_of
from ..progress import report


def bounds_up_to(order: int, degree: int) -> list[tuple[int, int]]:
    """Return growing bounds that end with the given ones."""
    return list(dict.fromkeys((min(k, order), min(k, degree)) for k in range(max(order, degree) + 1)))


def ansatz(ring: Any, nrows: int, ncols: int, monomials: Sequence[Any]) -> list[Any]:
    """Return the matrices with one of the monomials as their only entry."""
    zero = ring.zero()
    return [
        from_rows(
            ring, ncols, [[a if (i, j) == (k, m) else zero for m in range(ncols)] for k in range(nrows)]
        )
        for a in monomials
        for i in range(nrows)
        for j in range(ncols)
    ]


def check_bounds(backend: Backend, order: int, degree: int) -> None:
    """Refuse bounds within which the monomials are too many to list."""
    check_limit("degree", backend.monomial_count(order, degree), "the number of monomials")


def monomials_within(backend: Backend, order: int, degree: int) -> list[Any]:
    """Return the monomials within the bounds."""
    check_bounds(backend, order, degree)
    return backend.monomials(order, degree)


def compatible_matrices(backend: Backend, R: Any, S: Any, monomials: Sequence[Any]) -> list[Any]:
    """Return a basis of the matrices in these monomials that take the relations ``R`` into ``S``."""
    candidates = ansatz(backend.ring, R.ncols(), S.ncols(), monomials)
    report(f"solving for {len(candidates)} coefficients of a morphism")
    relations = backend.constant_relations(S, [product(R, P) for P in candidates])
    return [backend.combination(form, candidates) for form in relations.values()]


def independent_modulo(backend: Backend, S: Any, matrices: Sequence[Any]) -> list[Any]:
    """Drop each matrix that depends on the earlier ones, modulo the relations ``S``."""
    dependent = backend.constant_relations(S, matrices)
    return [P for i, P in enumerate(matrices) if i not in dependent]


def hom_generators(backend: Backend, R: Any, S: Any) -> list[Any]:
    """Return generators of all morphisms over a commutative ring, from the syzygies of `RP - QS`."""
    ring, (q, p), size = backend.ring, R.dimensions(), S.ncols()

    def flattened(matrices: Sequence[Any], length: int) -> Any:
        return from_rows(ring, length, [P.list() for P in matrices])

    def matrices(rows: Any) -> list[Any]:
        return [
            from_rows(ring, size, [row[i * size : (i + 1) * size] for i in range(p)]) for row in rows_of(rows)
        ]

    units = ansatz(ring, p, size, [ring.one()])
    images = flattened([product(R, P) for P in units], q * size)
    found = backend.kernel_modulo(images, diagonal(ring, [S] * q), prune=False)
    trivial = diagonal(ring, [S] * p)
    rows = rows_of(backend.shortened(trivial, found))
    constant = rows_of(flattened(compatible_matrices(backend, R, S, [ring.one()]), p * size))
    return matrices(
        backend.pruned(from_rows(ring, p * size, constant + sorted(rows, key=printed_size)), trivial)
    )


class _Connection:
    """A module of rank 0 over `k(t)[d]`, as a vector space on which the generator acts by ``matrix``."""

    def __init__(self, backend: Any, R: Any, field: Any) -> None:
        pivots, size = backend.echelon(rows_of(R), R.ncols())[0], R.ncols()
        places = [(j, k) for j in range(size) for k in range(len(pivots[j][j].list()) - 1)]

        def rows(terms: list[tuple[int, int]]) -> list[list[Any]]:
            return [[backend.element({(k,): 1} if i == j else {}) for i in range(size)] for j, k in terms]

        def coordinates(terms: list[tuple[int, int]]) -> Any:
            forms = backend.normal_forms(R, rows(terms))
            entries = [
                backend.substituted(row[j].get((k,), 0), field.gen()) for row in forms for j, k in places
            ]
            return matrix(field, len(terms), len(places), entries)

        self.basis = from_rows(backend.ring, size, rows(places))
        self.generators = coordinates([(j, 0) for j in range(size)])
        self.matrix = coordinates([(j, k + 1) for j, k in places])


def rational_morphisms(backend: Any, R: Any, S: Any) -> list[Any]:
    """Return a basis of all morphisms between modules of rank 0 over differential or shift operators."""
    from ..solutions.rational import difference_solutions, differential_solutions

    field = backend.field[backend.polynomials.variable_name()].fraction_field()
    t, role = field.gen(), backend.roles[0]
    source, target = _Connection(backend, R, field), _Connection(backend, S, field)
    E, F = source.matrix, target.matrix
    if not E.nrows() or not F.nrows():
        return []
    value = backend.substituted(role.value or 0, t)
    if role.kind == "derive":
        A = E.tensor_product(F.parent().one()) - E.parent().one().tensor_product(F.transpose())
        solutions = differential_solutions(A / value)
    elif role.kind == "substitute" and not (value - t).derivative() and E.det() and F.det():
        step = (value - t).numerator()[0] / (value - t).denominator()[0]
        A = E.tensor_product((~F).transpose()).apply_map(lambda c: backend.substituted(c, step * t), field)
        solutions = [[backend.substituted(c, t / step) for c in y] for y in difference_solutions(A)]
    else:
        raise NotImplementedError(
            "all morphisms are found for derivatives, and for shifts that are invertible on both modules; "
            "give order= and degree= to search within bounds"
        )
    result = []
    for y in solutions:
        X = source.generators * matrix(field, E.nrows(), F.nrows(), y)
        entries = [
            [backend.element({(0,): backend.substituted(c, backend.functions.gen())}) for c in row]
            for row in X
        ]
        result.append(product(from_rows(backend.ring, F.nrows(), entries), target.basis))
    return result
