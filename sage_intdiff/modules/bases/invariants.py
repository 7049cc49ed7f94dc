r"""
Invariants that prove two modules not isomorphic
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import comb
from typing import TYPE_CHECKING

from sage.matrix.constructor import matrix
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Matrix

from ...linear.backend import Backend
from ...linear.generators.stafford import is_weyl
from ...linear.matrices import from_rows, identity, product, rows_of
from ...linear.ore.base import OreBackend
from ...linear.ore.buchberger import FieldBackend
from ...linear.ore.groebner import GroebnerBackend

if TYPE_CHECKING:
    from ..presented import PresentedModule

_MINORS_TRIED = 1000


def _leads(backend: OreBackend, R: Matrix) -> list[tuple[tuple[int, ...], int]]:
    """Return the exponents and positions of the leading terms of a Gröbner basis."""
    if isinstance(backend, (GroebnerBackend, FieldBackend)):
        return [backend.lead(row) for row in backend.basis(R)]
    rows = rows_of(backend.other_generators(R))
    return [max((power, j) for j, a in enumerate(row) for power in backend.terms(a)) for row in rows]


def growth(backend: OreBackend, R: Matrix) -> tuple[int, Element]:
    """Return the dimension and the multiplicity of a module; the zero module has the dimension -1."""
    from sage.rings.polynomial.hilbert import first_hilbert_series

    weights = (
        backend.algebra.weights if isinstance(backend, GroebnerBackend) else (1,) * len(backend.generators)
    )
    z = QQ["z"].gen()
    monomials = PolynomialRing(QQ, len(weights), "x")
    leads = _leads(backend, R)
    numerator = z.parent().zero()
    for j in range(R.ncols()):
        powers = [power for power, position in leads if position == j]
        if all(map(any, powers)):
            ideal = monomials.ideal([monomials({power: 1}) for power in powers])
            numerator += first_hilbert_series(ideal, weights)(1 - z) if powers else 1
    if not numerator:
        return -1, QQ.zero()
    return len(weights) - numerator.valuation(), numerator[numerator.valuation()]


def _fitting_ideal(R: Matrix, k: int) -> Matrix | None:
    """Return generators of Fitting ideal number ``k``, unless they are too many."""
    size = R.ncols() - k
    if size <= 0:
        return identity(R.base_ring(), 1)
    if comb(R.nrows(), size) * comb(R.ncols(), size) > _MINORS_TRIED:
        return None
    return from_rows(R.base_ring(), 1, [[m] for m in (R.minors(size) if size <= R.nrows() else [])])


def plain_differences(M: PresentedModule, N: PresentedModule) -> Iterator[str]:
    """Yield differences that are quick to see, between modules of one rank."""
    backend, R, S = M._backend, M.relations(), N.relations()
    if M.is_zero() != N.is_zero():
        yield "only one of them is zero"
    if isinstance(backend, OreBackend) and growth(backend, R) != growth(backend, S):
        yield "their dimensions or multiplicities differ"
    if M.is_projective() != N.is_projective():
        yield "only one of them is projective"
    if not M.rank() and len({len(list(backend.fine_projectors(X))) for X in (R, S)}) > 1:
        yield "their polynomial solutions differ in dimension"
    for k in range(M.rank(), max(R.ncols(), S.ncols()) if backend.is_commutative else 0):
        first, second = _fitting_ideal(R, k), _fitting_ideal(S, k)
        if first is None or second is None:
            continue
        if not (backend.contains(first, second) and backend.contains(second, first)):
            yield f"their Fitting ideals number {k} differ"


def homological_differences(M: PresentedModule, N: PresentedModule) -> Iterator[str]:
    """Yield differences between the Ext modules, and between the elements of each grade."""
    backend = M._backend
    if not isinstance(backend, OreBackend):
        return
    for i in range(1, len(backend.generators) + 1):
        if len({growth(backend, X.grade_submodule(i).relations()) for X in (M, N)}) > 1:
            yield f"their elements of grade {i} differ"
        with suppress(NotImplementedError):  # without an involution
            if len({growth(backend, X.ext(i).relations()) for X in (M, N)}) > 1:
                yield f"their modules ext^{i} differ"


def over_rational_functions(backend: Backend, R: Matrix) -> list[Matrix]:
    """Return a matrix over the first Weyl algebra, and its Fourier transform, with rational coefficients."""
    if not (isinstance(backend, GroebnerBackend) and is_weyl(backend) and backend.algebra.count == 2):
        return []
    functions = backend.field["t_"].fraction_field()
    ring = OrePolynomialRing(functions, functions.derivation(functions.gen()), "d_")
    t, d = ring(functions.gen()), ring(functions(backend.algebra.relations[0, 1][1][0, 0])) * ring.gen()

    def image(a: Element, x: Element, y: Element) -> Element:
        return sum((ring(functions(c)) * x**i * y**j for (i, j), c in backend.terms(a).items()), ring.zero())

    return [
        from_rows(ring, R.ncols(), [[image(a, x, y) for a in row] for row in rows_of(R)])
        for x, y in ((t, d), (-d, t))
    ]


def _coordinates(backend: Backend, R: Matrix, basis: Sequence[Matrix], members: Sequence[Matrix]) -> Matrix:
    relations, size = backend.constant_relations(R, [*basis, *members]), len(basis)
    entries = [-relations[size + i].get(j, 0) for i in range(len(members)) for j in range(size)]
    return matrix(backend.field, len(members), size, entries)


def trace_rank(
    backend: Backend,
    R: Matrix,
    endomorphisms: Sequence[Matrix],
    out: Sequence[Matrix],
    back: Sequence[Matrix],
) -> int:
    r"""
    Return the rank of the trace form on bases of the morphisms from a module of finite length and back.

    It is `\sum m_i n_i d_i`, where the indecomposable summand `i` occurs `m_i` and `n_i` times in the two modules,
    and `d_i` is the dimension of its endomorphisms modulo their radical.
    """

    def coordinates(first: Matrix, others: Sequence[Matrix]) -> Matrix:
        return _coordinates(backend, R, endomorphisms, [product(first, P) for P in others])

    traces = matrix(
        backend.field, len(endomorphisms), 1, [coordinates(P, endomorphisms).trace() for P in endomorphisms]
    )
    return matrix(
        backend.field, len(out), len(back), [(coordinates(P, back) * traces).list() for P in out]
    ).rank()
