r"""
Whether a quotient is a direct summand: proposition 9 of Cluzeau and Quadrat

The equation `S - SXS = TR` says that `1 - XS` is a morphism back from the quotient, so it is linear in the morphisms.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sage.structure.element import Matrix

from ...errors import NoSolutionError, UnsupportedError
from ...linear.backend import Backend
from ...linear.matrices import diagonal, from_rows, identity, product, stacked
from ...linear.ore.euclid import EuclideanBackend
from ...linear.records import Record
from ..hom import ansatz, bounds_up_to, hom_generators, monomials_within
from ..morphism import ModuleMorphism
from .isomorphisms import Bounds, torsion_split

if TYPE_CHECKING:
    from ..presented import PresentedModule


class Splitting(Record):
    r"""
    Matrices with `S - SXS = TR`, and the ``projector`` `1 - XS`, whose image is isomorphic to the module of `S`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: d = polygen(QQ, 'd')
        sage: PresentedModule(d^2 - d).splitting(d).projector.decomposition().matrices()
        [[d - 1], [d]]
    """

    _kind = "splitting"
    S: Matrix
    X: Matrix
    T: Matrix
    projector: ModuleMorphism


def _constant_section(backend: Backend, S: Matrix, span: list[Matrix]) -> Matrix | None:
    """Return a constant combination that is the identity modulo ``S``."""
    relation = backend.constant_relations(S, [*span, identity(backend.ring, S.ncols())]).get(len(span))
    if relation is None or not span:
        return None
    return backend.combination({i: -c for i, c in relation.items() if i < len(span)}, span)


def _polynomial_section(backend: Backend, S: Matrix, span: list[Matrix]) -> Matrix | None:
    """Return a combination over a commutative ring that is the identity modulo ``S``."""
    ring, p = backend.ring, S.ncols()
    known = stacked(from_rows(ring, p * p, [P.list() for P in span]), diagonal(ring, [S] * p))
    X = backend.solve_left(known, from_rows(ring, p * p, [identity(ring, p).list()]))
    return None if X is None else backend.combination(dict(enumerate(X.list()[: len(span)])), span)


def _all_sections(M: PresentedModule, quotient: PresentedModule) -> list[Matrix] | None:
    """Return morphisms over `k(t)` whose constant combinations include a section, if there is one."""
    source, target = torsion_split(quotient), torsion_split(M)
    if source is None or target is None:
        return None
    span = source.torsion._all_morphisms(target.torsion, quietly=True)
    if span is None:
        return None
    return [product(source.Q, source.T), *(product(source.onto, P, target.back) for P in span)]


def _bounded_section(M: PresentedModule, quotient: PresentedModule, bounds: Bounds) -> Matrix:
    """Search with the bounds on `X`, and on the morphism."""
    backend, R, S = M._backend, M.relations(), quotient.relations()
    for order, degree in bounds_up_to(bounds.order, bounds.degree):
        monomials = M._divided(monomials_within(backend, order, degree), bounds.denominator)
        trials = [product(X, S) for X in ansatz(backend.ring, S.ncols(), S.nrows(), monomials)]
        trials.append(identity(backend.ring, S.ncols()))
        relations = backend.constant_relations(R, [product(S, P) for P in trials])
        span = [backend.combination(form, trials) for form in relations.values()]
        span += quotient._matrices_within(M, order, degree, bounds.denominator)
        if (P := _constant_section(backend, S, span)) is not None:
            return P
    raise UnsupportedError(
        f"no splitting was found within order={bounds.order} and degree={bounds.degree}; larger bounds may find one"
    )


def _section(M: PresentedModule, S: Matrix, bounds: Bounds) -> Matrix | None:
    """Return the matrix of a morphism back from the quotient, or ``None`` if it is proved that none exists."""
    backend, quotient = M._backend, M._presented(S)
    if (X := quotient.free_resolution()._splitting()) is not None:
        return identity(backend.ring, S.ncols()) - product(X, S)
    if M.is_projective():
        return None
    if backend.is_commutative:
        return _polynomial_section(backend, S, hom_generators(backend, S, M.relations()))
    if isinstance(backend, EuclideanBackend) and (span := _all_sections(M, quotient)) is not None:
        return _constant_section(backend, S, span)
    return _bounded_section(M, quotient, bounds)


def splitting(M: PresentedModule, S: Matrix, bounds: Bounds) -> Splitting:
    """Solve `S - SXS = TR`, for rows ``S`` that generate the relations."""
    backend, R = M._backend, M.relations()
    P = _section(M, S, bounds)
    if P is None:
        raise NoSolutionError("the quotient is no direct summand: S - S*X*S = T*R has no solution")
    X = backend.solve_left(S, identity(backend.ring, S.ncols()) - P)
    T = backend.solve_left(R, product(S, P))
    if X is None or T is None or S - product(S, X, S) != product(T, R):
        raise ArithmeticError("a computed splitting failed its check; please report this module")
    return Splitting(S, X, T, ModuleMorphism(M, M, P))
