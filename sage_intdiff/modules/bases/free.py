r"""
Deciding whether a module is free, and finding a basis

A basis is a :class:`~sage_intdiff.modules.simplify.Change` to no relations: ``back`` is the flat output `T`, and
``forward`` the injective parametrization `Q`.
"""

from __future__ import annotations

from functools import cached_property
from math import inf

from sage.structure.element import Matrix

from ...errors import NoSolutionError, UnsupportedError
from ...linear.backend import Backend
from ...linear.generators.stafford import is_weyl
from ...linear.matrices import (
    diagonal,
    from_rows,
    frozen,
    identity,
    printed_size,
    rows_of,
    stacked,
    submatrix,
    zero,
)
from ...linear.ore.base import OreBackend
from ...linear.ore.groebner import GroebnerBackend
from ..resolution import FreeResolution
from ..simplify import Change, short_rows, simplified
from .changes import composed, is_basis, times
from .completion import completed, kernel_basis, plainly_simplified
from .integro import at_one_point, coarse_generator, lifted_basis, without_evaluations


def is_principal(backend: Backend) -> bool:
    """Tell whether the ring has one generator over a field, and so a Euclidean division."""
    return isinstance(backend, OreBackend) and len(backend.generators) == 1


def _has_right_inverse(backend: Backend, R: Matrix) -> bool:
    one = identity(backend.ring, R.nrows())
    try:
        # The inverse itself can be enormous.
        return backend.contains(backend.involution(R), one)
    except NotImplementedError:
        return backend.solve_right(R, one) is not None


def _without_poles(backend: Backend, change: Change) -> Change:
    """Over a field of functions, free each row of the basis of denominators and of common factors."""
    if not isinstance(backend, OreBackend) or isinstance(backend, GroebnerBackend):
        return change
    rows = [submatrix(change.back, [i]) for i in range(change.back.nrows())]
    cleared = list(map(backend.other_generators, rows))
    factors = diagonal(backend.ring, list(map(backend.solve_left, cleared, rows)))
    return change._replace(
        forward=times(backend, change.forward, factors), back=stacked(submatrix(change.back, []), *cleared)
    )


def _principal_basis(backend: Backend, R: Matrix) -> Change | None:
    """Return a basis of a torsion-free module of rank 1; it is a left ideal, whose Gröbner basis decides."""
    columns = rows_of(backend.right_kernel(R).transpose())
    images = from_rows(backend.ring, R.ncols(), [min(columns, key=printed_size)]).transpose()
    generator = backend.other_generators(images)
    if generator.nrows() > 1:
        return None
    Q, T = backend.solve_left(generator, images), backend.solve_left(images, generator)
    return Change(zero(backend.ring, 0, 1), Q, T)


class Freeness:
    """What is known about bases of the module of ``R``; each part is computed when it is needed."""

    def __init__(self, backend: Backend, R: Matrix) -> None:
        self.backend, self.R = backend, R
        self.rank = R.ncols() - backend.rank(R)

    @cached_property
    def _simplified(self) -> Change:
        return plainly_simplified(self.backend, self.R)

    @cached_property
    def _split(self) -> Change | None:
        """A presentation by a matrix with a right inverse, which exists if the module is projective."""
        backend, R = self.backend, self._simplified.relations
        if not R.nrows():
            return self._simplified
        independent = backend.is_domain and R.ncols() - R.nrows() == self.rank
        S, *further = [R] if independent else FreeResolution(backend.resolution(R)).shortened().matrices()
        if further or not _has_right_inverse(backend, S):
            return None
        # The further generators are 0 in the module.
        back = submatrix(identity(backend.ring, S.ncols()), None, range(R.ncols()))
        return composed(backend, self._simplified, Change(S, back.transpose(), back))

    def is_projective(self) -> bool:
        """Tell whether the module is projective."""
        return self._split is not None

    def _free_by_theorem(self) -> bool:
        """Tell whether every projective module of this rank is free."""
        backend = self.backend
        if backend.is_commutative or is_principal(backend):
            return True
        return self.rank > 1 and (is_weyl(backend) or not backend.is_domain)

    def _checked(self, change: Change | None) -> Change | None:
        if change is None:
            return None
        projective = change is not self._simplified and self._split is not None
        change = _without_poles(self.backend, change)
        if change.relations.nrows() or not is_basis(
            self.backend, self.R, change.back, change.forward, projective
        ):
            raise ArithmeticError("a computed basis failed its check; please report this module")
        return Change(*map(frozen, change))

    @cached_property
    def plain_basis(self) -> Change | None:
        """A basis that takes no search, or ``None``."""
        backend, first = self.backend, self._simplified
        R = first.relations
        if not R.nrows():
            return self._checked(first)
        if not self.rank or self._split is None:
            return None
        found = None
        if self.rank == 1 and isinstance(backend, OreBackend):
            found = _principal_basis(backend, R)
        elif is_principal(backend):
            found = kernel_basis(backend, R)
        return self._checked(found and composed(backend, first, found))

    @cached_property
    def _coarse_generator(self) -> Matrix | None:
        return self._split and coarse_generator(self.backend, self._split.relations)

    def _is_principal_ideal(self) -> bool:
        return (self.plain_basis if self.backend.is_domain else self._coarse_generator) is not None

    @cached_property
    def obstacle(self) -> str | None:
        """A reason why the module is not free, or ``None`` if none is known."""
        backend, R = self.backend, self._simplified.relations
        if not R.nrows():
            return None
        if not self.rank:
            vanishes = backend.contains(R, identity(backend.ring, R.ncols()))
            return None if vanishes else "it has rank 0 and is not zero"
        if self._split is None:
            return "it is not projective"
        if self.rank == 1 and not self._free_by_theorem() and not self._is_principal_ideal():
            return "it is projective of rank 1, but no principal ideal"
        return None

    def _searched(self) -> Change | None:
        backend, split = self.backend, self._split
        if not self.rank:
            nothing = zero(backend.ring, 0, self.R.ncols())
            return Change(zero(backend.ring, 0, 0), nothing.transpose(), nothing)
        assert split is not None
        if self.rank == 1 and not backend.is_domain:
            return composed(backend, split, lifted_basis(backend, split.relations, self._coarse_generator))
        if not backend.is_domain and backend.ring.points():
            # The search needs the involution, which other points do not have.
            near = Freeness(*at_one_point(split.relations))._basis
            rows = near and without_evaluations(backend.ring, near.back)
            return near and composed(backend, split, lifted_basis(backend, split.relations, rows))
        try:
            found = completed(backend, split.relations)
        except NotImplementedError:  # the ring has no known involution
            found = None
        if found is None:
            thorough = simplified(backend, split.relations, inf)
            found = kernel_basis(backend, split.relations) if thorough.relations.nrows() else thorough
        return found and composed(backend, split, found)

    @cached_property
    def _basis(self) -> Change | None:
        return self.plain_basis or self._checked(self._searched())

    def basis(self) -> Change:
        """Return a basis, or raise an error that tells "not free" from "none found"."""
        if self.obstacle:
            raise NoSolutionError(f"the module is not free: {self.obstacle}")
        if self._basis is None:
            raise UnsupportedError(
                f"no basis was found for this projective module of rank {self.rank}, and no complete method "
                f"is implemented for that rank over {self.backend.ring}"
            )
        return self._basis

    def is_free(self) -> bool:
        """Decide freeness, with a basis only where no theorem gives one."""
        return not self.obstacle and (self.rank < 2 or self._free_by_theorem() or bool(self.basis()))


def free_basis(backend: Backend, G: Matrix) -> Matrix:
    """Return a basis of the module of the rows of ``G``, or raise the errors of :meth:`Freeness.basis`."""
    generators = short_rows(backend, G)
    K = backend.left_kernel(generators)
    if not K.nrows():
        return generators
    other = backend.other_generators(generators)
    if not backend.left_kernel(other).nrows():
        return other
    return times(backend, Freeness(backend, K).basis().back, generators)
