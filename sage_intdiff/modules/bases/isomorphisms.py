r"""
The search for an isomorphism
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, count, islice
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from sage.structure.element import Element, Matrix

from ...errors import NoSolutionError, UnsupportedError
from ...linear.backend import Backend
from ...linear.matrices import identity, printed_size, product, stacked, submatrix, zero
from ...linear.ore.groebner import GroebnerBackend
from ..hom import bounds_up_to, hom_generators, independent_modulo
from ..morphism import ModuleMorphism
from .changes import times
from .invariants import (
    growth,
    homological_differences,
    over_rational_functions,
    plain_differences,
    trace_rank,
)

if TYPE_CHECKING:
    from ..presented import PresentedModule

_SUMS_TRIED = 30


class Bounds(NamedTuple):
    """The bounds of a search, as for morphisms."""

    order: int
    degree: int
    denominator: Element | None


class TorsionSplit(NamedTuple):
    """A module as its ``torsion``, with maps ``onto`` it and ``back``, plus a free one with the basis `T`, `Q`."""

    torsion: PresentedModule
    onto: Matrix
    back: Matrix
    Q: Matrix
    T: Matrix


def torsion_split(M: PresentedModule) -> TorsionSplit | None:
    """Split off the torsion, if the quotient is known to be free."""
    backend, torsion = M._backend, M.torsion_submodule()
    try:
        _, Q, T = M.torsion_free_quotient()._freeness().basis()
    except (NoSolutionError, UnsupportedError):
        return None
    back = torsion.inclusion().P()
    X = backend.solve_left(
        stacked(back, M.relations()), identity(backend.ring, M.ngens()) - times(backend, Q, T)
    )
    return TorsionSplit(
        M._presented(torsion.relations()), submatrix(X, None, range(back.nrows())), back, Q, T
    )


def _refute(differences: Iterable[str]) -> None:
    for difference in differences:
        raise NoSolutionError(f"the modules are not isomorphic: {difference}")


def _random_sum(backend: Backend, span: Sequence[Matrix], height: int, rng: Random) -> Matrix:
    return backend.combination({i: rng.randint(1, height) for i in range(len(span))}, span)


def _candidates(backend: Backend, span: Sequence[Matrix]) -> Iterator[Matrix]:
    """Yield single morphisms and sums of the shortest; isomorphisms need not be generic among them all."""
    rng, span = Random(0), sorted(span, key=lambda P: printed_size(P.list()))
    yield from span
    yield from (P + Q for P, Q in islice(combinations(span, 2), _SUMS_TRIED))
    yield from (_random_sum(backend, span[:size], 2 * size, rng) for size in range(2, len(span) + 1))
    for _ in range(_SUMS_TRIED if len(span) > 3 else 0):
        yield _random_sum(backend, rng.sample(span, rng.randint(3, len(span))), 2, rng)


def _first_bijection(M: PresentedModule, N: PresentedModule, candidates: Iterable[Matrix]) -> Matrix | None:
    return next((P for P in candidates if ModuleMorphism(M, N, P).is_bijective()), None)


def _vector_basis(M: PresentedModule, N: PresentedModule) -> list[Matrix] | None:
    """Return a basis over the constants of all morphisms, where they are known to have a finite one."""
    backend, S = M._backend, N.relations()
    if not (backend.is_commutative and isinstance(backend, GroebnerBackend)):
        return M._all_morphisms(N, quietly=True)
    if growth(backend, S)[0] > 0:
        return None
    span, size = independent_modulo(backend, S, hom_generators(backend, M.relations(), N.relations())), 0
    while len(span) > size:
        multiples = [backend.reduced(S, x * P) for P in span[size:] for x in backend.generators]
        span, size = independent_modulo(backend, S, span + multiples), len(span)
    return span


def _of_finite_length(M: PresentedModule, N: PresentedModule, out: list[Matrix]) -> Matrix:
    """Decide the question, given a basis of the morphisms; if there is an isomorphism, almost all are."""
    backend, rng = M._backend, Random(0)
    sums = (_random_sum(backend, out, height, rng) for height in count(1))
    P = _first_bijection(M, N, [*out[:3], *islice(sums, 3 if out else 0)])
    if P is not None:
        return P
    back, own, others = (_vector_basis(X, Y) or [] for X, Y in ((N, M), (M, M), (N, N)))
    if len(set(map(len, (out, back, own, others)))) > 1:
        _refute(["the morphisms between them and their endomorphisms differ in dimension"])
    R, S = M.relations(), N.relations()
    forms = ((R, own, out, back), (R, own, own, own), (S, others, others, others))
    if len({trace_rank(backend, *form) for form in forms}) > 1:
        _refute(["their indecomposable summands differ"])
    return _first_bijection(M, N, sums)


def _by_parts(M: PresentedModule, N: PresentedModule, bounds: Bounds) -> Matrix | None:
    """Match the torsion and the free part, if both modules are such sums."""
    backend = M._backend
    if not backend.is_domain:
        try:
            return times(backend, M._freeness().basis().forward, N._freeness().basis().back)
        except (NoSolutionError, UnsupportedError):
            return None
    if len({bool(X.torsion_free_quotient()._freeness().obstacle) for X in (M, N)}) > 1:
        _refute(["only one of them is free modulo its torsion"])
    first, second = torsion_split(M), torsion_split(N)
    if first is None or second is None:
        return None
    P = _matrix(first.torsion, second.torsion, bounds)
    return None if P is None else product(first.onto, P, second.back) + times(backend, first.Q, second.T)


def _within(M: PresentedModule, N: PresentedModule, bounds: Bounds) -> Matrix | None:
    backend = M._backend
    for order, degree in bounds_up_to(bounds.order, bounds.degree):
        span = independent_modulo(
            backend, N.relations(), M._matrices_within(N, order, degree, bounds.denominator)
        )
        if (P := _first_bijection(M, N, _candidates(backend, span))) is not None:
            return P
    return None


def _between_simplified(M: PresentedModule, N: PresentedModule, bounds: Bounds) -> Matrix | None:
    backend = M._backend
    if M == N:
        return identity(backend.ring, M.ngens())
    _refute(plain_differences(M, N))
    if M.is_zero():
        return zero(backend.ring, M.ngens(), N.ngens())
    if M.rank():
        P = _by_parts(M, N, bounds)
    else:
        span = _vector_basis(M, N)
        P = None if span is None else _of_finite_length(M, N, span)
    if P is None and backend.is_commutative:
        P = _first_bijection(
            M, N, _candidates(backend, hom_generators(backend, M.relations(), N.relations()))
        )
    return _within(M, N, bounds) if P is None else P


def _rational_differences(M: PresentedModule, N: PresentedModule, bounds: Bounds) -> Iterator[str]:
    """Over the first Weyl algebra, yield the differences that remain with rational coefficients."""
    images = (over_rational_functions(M._backend, X.relations()) for X in (M, N))
    for subject, R, S in zip(("they", "their Fourier transforms"), *images):
        try:
            _matrix(M._presented(R), M._presented(S), bounds)
        except NoSolutionError:
            yield f"{subject} differ even over the rational functions"


def _matrix(M: PresentedModule, N: PresentedModule, bounds: Bounds) -> Matrix | None:
    """Return the matrix of an isomorphism, or ``None`` if none is found and none is ruled out."""
    if M == N:
        return identity(M.base_ring(), M.ngens())
    if M.rank() != N.rank():
        _refute([f"their ranks are {M.rank()} and {N.rank()}"])
    f, g = M.simplification(), N.simplification()
    P = _between_simplified(f.codomain(), g.codomain(), bounds)
    if P is not None:
        return times(M._backend, f.P(), P, g.inverse().P())
    # Simplifying can make an isomorphism swell past the bounds.
    if any(h.domain().relations() != h.codomain().relations() for h in (f, g)):
        P = _within(M, N, bounds)
    if P is None and (reverse := _within(N, M, bounds)) is not None:
        P = ModuleMorphism(N, M, reverse).inverse().P()
    if P is None:
        _refute(homological_differences(f.codomain(), g.codomain()))
        _refute(_rational_differences(f.codomain(), g.codomain(), bounds))
    return P


def isomorphism(M: PresentedModule, N: PresentedModule, bounds: Bounds) -> ModuleMorphism:
    """Return a checked isomorphism, or raise an error that tells "not isomorphic" from "none found"."""
    P = _matrix(M._presented(M.relations()), N._presented(N.relations()), bounds)
    if P is None:
        raise UnsupportedError(
            f"no isomorphism was found within order={bounds.order} and degree={bounds.degree}, and no invariant "
            "tells the modules apart; larger bounds may find one"
        )
    f = M.morphism(N, M._backend.shortened(N.relations(), P))
    if not f.is_bijective():
        raise ArithmeticError("a computed isomorphism failed its check; please report these modules")
    return f
