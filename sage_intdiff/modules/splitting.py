r"""
The search for direct summands

Projectors are searched in the given presentation, where the user's bounds mean something, and in that of each
summand if it is shorter. Eliminating generators first would make the entries, and the projectors, swell.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from typing import Any, NamedTuple

from ..errors import NoSolutionError, UnsupportedError
from ..linear.backend import Backend
from ..linear.matrices import beside, diagonal, identity, printed_size, product, rows_of, stacked, submatrix
from ..plural.process import OutOfTime, allowance
from ..progress import report
from .bases.changes import composed
from .bases.free import Freeness
from .hom import bounds_up_to, check_bounds, compatible_matrices, independent_modulo, monomials_within
from .projectors import idempotents_in, spectral_projectors
from .resolution import FreeResolution
from .simplify import Change, simplified

# The degrees up to which minimal polynomials are tried: before the quadratic equations, and to lift their solution.
_FIRST_DEGREE = 2
_LIFTING_DEGREE = 32
_GENERATORS_TRIED = 8
# Singular's time for the basis of a part; the search for projectors goes on without it.
_BASIS_SECONDS = 20


class Summand(NamedTuple):
    """The matrix of a projector, and a presentation of its image."""

    projector: Any
    change: Change


def _size(R: Any) -> int:
    return printed_size(R.list())


def _shorter(module: Any, X: Any) -> Any:
    return min(X, module._backend.reduced(module.relations(), X), key=_size)


def _generated_by(module: Any, P: Any, image: Any) -> Change:
    back = image.inclusion().P()
    X = module._backend.solve_left(stacked(back, module.relations()), P)
    return Change(image.relations(), submatrix(X, None, range(back.nrows())), back)


def _cyclic_presentations(module: Any, P: Any) -> Iterator[Change]:
    """Yield presentations of the image of a projector by one short generator."""
    backend, R = module._backend, module.relations()
    for row in independent_modulo(backend, R, backend.short_members(stacked(P, R)))[:_GENERATORS_TRIED]:
        if backend.contains(stacked(row, R), P):
            yield _generated_by(module, P, module.submodule(row))


def image_of(module: Any, P: Any) -> Change:
    """Return a short presentation of the image of a projector."""
    backend, R = module._backend, module.relations()
    candidates = [_generated_by(module, P, module._small_submodule(backend.short_generators(stacked(P, R))))]
    if backend.is_domain:
        one = identity(backend.ring, R.ncols())
        candidates.append(Change(stacked(R, one - P), one, P))
    changes = [composed(backend, change, simplified(backend, change.relations)) for change in candidates]
    if _size(changes[0].relations) > 1:
        changes += _cyclic_presentations(module, P)
    relations, forward, back = min(changes, key=lambda c: (_size(c.relations), c.relations.ncols()))
    return Change(relations, backend.shortened(relations, forward), backend.shortened(R, back))


def _visible_blocks(R: Any) -> list[Change]:
    """Split the generators into groups that no relation links."""
    groups = [{j} for j in range(R.ncols())]
    supports = [{j for j, a in enumerate(row) if a} for row in rows_of(R)]
    for support in filter(None, supports):
        linked = set().union(*(group for group in groups if group & support))
        groups = [group for group in groups if not group & support] + [linked]
    one = identity(R.base_ring(), R.ncols())
    return [
        Change(
            submatrix(R, [i for i, support in enumerate(supports) if support & set(group)], group),
            submatrix(one, None, group),
            submatrix(one, group),
        )
        for group in sorted(map(sorted, groups))
    ]


def _basis_of(backend: Backend, part: Change) -> Change | None:
    """Return a part without relations, if it is free and a basis is within reach."""
    if backend.is_domain:
        with suppress(NoSolutionError, UnsupportedError, OutOfTime), allowance(_BASIS_SECONDS):
            return composed(backend, part, Freeness(backend, part.relations).basis())
    return None


def _with_free_sum(backend: Backend, parts: list[Change]) -> list[Change]:
    """Replace the projective parts by free ones if their sum is free, which a part of rank 1 need not be."""
    known = [Freeness(backend, part.relations) for part in parts] if backend.is_domain else []
    projective = [i for i, part in enumerate(known) if part.rank and part.is_projective()]
    if len(projective) < 2 or not any(parts[i].relations.nrows() for i in projective):
        return parts
    relations, forward, back = zip(*(parts[i] for i in projective))
    basis = _basis_of(backend, Change(diagonal(backend.ring, relations), beside(*forward), stacked(*back)))
    if basis is None:
        return parts
    free = [composed(backend, basis, block) for block in _visible_blocks(basis.relations)]
    return [part for i, part in enumerate(parts) if i not in projective] + free


def _free_projectors(backend: Any, R: Any) -> Iterator[Any]:
    """Yield proper projectors onto a free summand, from the morphisms onto the ring."""
    kernel, one = backend.right_kernel(R), identity(backend.ring, R.ncols())
    for column in (submatrix(kernel, None, [j]) for j in range(kernel.ncols())):
        row = backend.solve_left(column, identity(backend.ring, 1))
        if row is not None and not backend.coarse().contains(R, one - product(column, row)):
            yield product(column, row)


def _proper_projectors(module: Any, span: list[Any], unit: Any, degree: int) -> Iterator[Any]:
    """Yield projectors other than 0 and ``unit``, from endomorphisms on which ``unit`` is the identity."""
    backend, R = module._backend, module.relations()
    coarse = backend.coarse()
    span = independent_modulo(coarse, R, [unit, *sorted(span, key=_size)])
    if len(span) < 2:
        return

    def candidates() -> Iterator[Any]:
        for P in span[1:]:
            yield from spectral_projectors(coarse, R, P, unit, degree)
        yield from idempotents_in(coarse, R, span)

    def is_proper(P: Any) -> bool:
        return not coarse.contains(R, P) and not coarse.contains(R, unit - P)

    for P in filter(is_proper, candidates()):
        exact = module._vanishes(product(P, P) - P)
        yield from (
            [P] if exact else filter(is_proper, spectral_projectors(backend, R, P, unit, _LIFTING_DEGREE))
        )


class _Search:
    """The search for the summands of one module."""

    def __init__(self, module: Any, order: int, degree: int, denominator: Any) -> None:
        self.module, self.backend, self.denominator = module, module._backend, denominator
        self.bounds = bounds_up_to(order, degree)
        self.endomorphisms = cache(lambda bounds: self._within(module, bounds))

    @cached_property
    def eigenring(self) -> list[Any] | None:
        return self.module._all_morphisms(self.module, quietly=True)

    def _within(self, module: Any, bounds: tuple[int, int]) -> list[Any]:
        R = module.relations()
        monomials = module._divided(monomials_within(self.backend, *bounds), self.denominator)
        return independent_modulo(
            self.backend.coarse(), R, compatible_matrices(self.backend, R, R, monomials)
        )

    def _projectors(self, summand: Summand) -> Iterator[Any]:
        """Yield projectors of the whole module onto proper parts of a summand."""
        backend, (unit, (R, forward, back)) = self.backend, summand
        own, one = self.module._presented(R), identity(self.backend.ring, R.ncols())

        def carried(projectors: Any) -> Iterator[Any]:
            return (_shorter(self.module, product(forward, P, back)) for P in projectors)

        if own.rank():
            torsion = backend.left_kernel(backend.right_kernel(R))
            if backend.coarse().contains(R, torsion):
                if own.rank() == 1:
                    return
            elif (
                backend.is_domain
                and (S := FreeResolution(backend.resolution(torsion))._splitting()) is not None
            ):
                yield from carried([product(S, torsion)])
            yield from carried(_free_projectors(backend, R))
        if backend.is_commutative:
            yield from carried(_proper_projectors(own, own._all_morphisms(own), one, _FIRST_DEGREE))
        elif self.eigenring is not None:
            span = [_shorter(self.module, product(unit, P, unit)) for P in self.eigenring]
            yield from _proper_projectors(self.module, span, unit, len(span))
            return
        elif not own.rank() and (span := own._all_morphisms(own, quietly=True)) is not None:
            yield from carried(_proper_projectors(own, span, one, len(span)))
            return
        given = self.module.relations()
        for bounds in self.bounds:
            span = [_shorter(self.module, product(unit, P, unit)) for P in self.endomorphisms(bounds)]
            yield from _proper_projectors(self.module, span, unit, _FIRST_DEGREE)
            if R.list() != given.list() and _size(R) <= 2 * _size(given):
                yield from carried(_proper_projectors(own, self._within(own, bounds), one, _FIRST_DEGREE))

    def _summand(self, change: Change) -> Summand:
        return Summand(_shorter(self.module, product(change.forward, change.back)), change)

    def _plain_halves(self, summand: Summand) -> list[Summand] | None:
        """Split off what the coarse search does not see; that can go on for ever unless the rank is 0."""
        R = summand.change.relations
        own, one = self.module._presented(R), identity(self.backend.ring, R.ncols())
        for P in self.backend.fine_projectors(R):
            if not own._vanishes(one - P):
                halves = [image_of(own, X) for X in (P, one - P)]
                if not own.rank() or sum(_size(half.relations) for half in halves) < _size(R):
                    return [self._summand(composed(self.backend, summand.change, half)) for half in halves]
        return None

    def _split(self, summand: Summand) -> list[Summand] | None:
        blocks = _visible_blocks(summand.change.relations)
        if len(blocks) > 1:
            blocks = [
                composed(self.backend, block, simplified(self.backend, block.relations)) for block in blocks
            ]
            return [self._summand(composed(self.backend, summand.change, block)) for block in blocks]
        if not summand.change.relations.nrows():
            return None
        if (basis := _basis_of(self.backend, summand.change)) is not None:
            return [Summand(summand.projector, basis)]
        P = next(self._projectors(summand), None)
        if P is None:
            return self._plain_halves(summand)
        return [Summand(X, image_of(self.module, X)) for X in (P, summand.projector - P)]

    def parts(self) -> list[Change]:
        R = self.module.relations()
        pending, done = (
            [Summand(identity(self.backend.ring, R.ncols()), simplified(self.backend, R, swell=1))],
            [],
        )
        while pending:
            summand = pending.pop(0)
            relations, forward, back = summand.change
            if not self.module._presented(relations).is_zero():
                report(f"decomposing a system of {relations.nrows()} x {relations.ncols()}")
                pieces = self._split(summand)
                pending[:0] = pieces or []
                done += [] if pieces else [Change(relations, forward, self.backend.shortened(R, back))]
        return done


def summands(module: Any, order: int, degree: int, denominator: Any) -> list[Change]:
    """Split a module for as long as projectors within the bounds are found; parts of low rank come first."""
    backend = module._backend
    check_bounds(backend, order, degree)
    parts = [
        composed(backend, block, part)
        for block in _visible_blocks(module.relations())
        for part in _Search(module._presented(block.relations), order, degree, denominator).parts()
    ]
    parts = _with_free_sum(backend, parts)
    return sorted(parts, key=lambda part: part.relations.ncols() - backend.rank(part.relations))
