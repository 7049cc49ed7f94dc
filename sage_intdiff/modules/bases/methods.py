r"""
The methods of a presented module on bases, parametrizations and isomorphisms
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sage.misc.cachefunc import cached_method
from sage.structure.element import Element, Matrix, parent
from sage.structure.parent import Parent

from ...errors import NoSolutionError, UnsupportedError
from ...linear.matrices import identity, printed_size, rows_of, stacked, submatrix
from ..homology import natural_number

if TYPE_CHECKING:
    from ..element import ModuleElement
    from ..morphism import ModuleMorphism
    from ..presented import PresentedModule
    from .advances import AdvancedFlatOutput
    from .free import Freeness
    from .isomorphisms import Bounds
    from .jacobson import JacobsonForm
    from .sections import Splitting


class BasisMethods:
    r"""
    Methods that :class:`~sage_intdiff.modules.presented.PresentedModule` inherits.

    They raise :class:`~sage_intdiff.errors.NoSolutionError` when it is proved that there is no answer, and
    :class:`~sage_intdiff.errors.UnsupportedError` when a search ends without one.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: d = polygen(QQ, 'd')
        sage: PresentedModule(matrix([[d, -1, 0], [1, d, -1]])).basis()
        [y1]
    """

    @cached_method
    def _freeness(self: Parent) -> Freeness:
        from .free import Freeness

        return Freeness(self._backend, self.relations())

    def _plain_basis(self: Parent) -> tuple[Matrix, Matrix] | None:
        """Return a flat output and its parametrization, if they take no search."""
        found = self._freeness().plain_basis
        return found and (found.back, found.forward)

    def _delays(self: Parent) -> list[Element]:
        """Return the generators of the ring that are taken for delays."""
        pairs = zip(getattr(self._backend, "generators", ()), getattr(self._backend, "roles", ()))
        return [
            x
            for x, role in pairs
            if role.kind == "substitute" or (role.kind == "free" and str(x).startswith("delta"))
        ]

    def _bounds(self: Parent, order: int, degree: int, denominator: Element | None) -> Bounds:
        from .isomorphisms import Bounds

        self._divided([], denominator)
        return Bounds(natural_number(order, "order"), natural_number(degree, "degree"), denominator)

    def is_free(self: Parent) -> bool:
        r"""
        Tell whether this module has a basis, so that the system is flat.

        This is decided over polynomial rings, Weyl algebras and `k(t)[\partial]`, over `I_1`, and up to rank 1
        over any ring. Elsewhere a projective module for which no basis is found can raise
        :class:`~sage_intdiff.errors.UnsupportedError`.

        EXAMPLES:

        The system `x' = tu` is projective, but its flat output `x` is singular at 0::

            sage: from sage_intdiff import *
            sage: t, d = QQ['t'].weyl_algebra().gens()
            sage: M = PresentedModule(matrix([[d, -t]]))
            sage: M.is_projective(), M.is_free(), M.direct_sum(M).is_free()
            (True, False, True)
        """
        return self._freeness().is_free()

    def flat_output(self: Parent) -> Matrix:
        r"""
        Return a matrix `T` whose rows are a basis: `\xi = T(y)` is free, and determines the solution `y`.

        The way back is the injective :meth:`parametrization`. A module that is not free raises
        :class:`~sage_intdiff.errors.NoSolutionError`; for delays see :meth:`flat_output_with_advances`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: x, y, z = QQ['x, y, z'].gens()
            sage: M = PresentedModule(matrix([[x^2, y^2, (1 + x*z + y*z^2)^2]]))
            sage: M.flat_output() * M.parametrization(injective=True)
            [1 0]
            [0 1]
        """
        try:
            return self._freeness().basis().back
        except NoSolutionError as error:
            hint = "; flat_output_with_advances() inverts the delays" * bool(self.rank() and self._delays())
            raise NoSolutionError(f"{error}{hint}") from None

    def basis(self: Parent) -> list[ModuleElement]:
        r"""
        Return a basis: the rows of the :meth:`flat_output`, as elements.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: PresentedModule(matrix([[d, d + 1]])).basis()
            [y1 + y2]
            sage: PresentedModule(matrix([[d, d^2]])).basis()
            Traceback (most recent call last):
            ...
            NoSolutionError: the module is not free: it is not projective
        """
        return list(map(self, rows_of(self.flat_output())))

    def parametrization(self: Parent, injective: bool = False, minimal: bool = False) -> Matrix:
        r"""
        Return a matrix `Q` whose left kernel is the module of the relations, so that `y = Q(\xi)`.

        A module that lies in no free one, such as an uncontrollable system, has none and raises
        :class:`~sage_intdiff.errors.NoSolutionError`; then parametrize its
        :meth:`~sage_intdiff.modules.homology.HomologicalMethods.torsion_free_quotient`.

        INPUT:

        - ``injective`` -- ask for `TQ = 1` with the :meth:`flat_output` `T`; this needs a free module
        - ``minimal`` -- ask for the least number of potentials `\xi`, which is the rank

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d1, d2, d3 = QQ['d1, d2, d3'].gens()
            sage: M = PresentedModule(matrix([[d1, d2, d3]]))
            sage: M.parametrization().ncols(), M.parametrization(minimal=True).ncols()
            (3, 2)
            sage: PresentedModule(matrix([[d1^2 + 1, -1]])).parametrization(injective=True)
            [       1]
            [d1^2 + 1]
        """
        if injective:
            self.flat_output()
            return self._freeness().basis().forward
        backend = self._backend
        Q = backend.right_kernel(self.relations())
        if not self._vanishes(backend.left_kernel(Q)):
            raise NoSolutionError("the system has autonomous elements, so it has no parametrization")
        return self._fewest_columns(Q) if minimal and Q.ncols() > self.rank() else Q

    def _fewest_columns(self: Parent, Q: Matrix) -> Matrix:
        """Return short independent columns of a parametrization; over a domain they have the same left kernel."""
        backend, sizes = self._backend, list(map(printed_size, rows_of(Q.transpose())))
        chosen: list[int] = []
        for j in sorted(range(Q.ncols()), key=sizes.__getitem__):
            if len(chosen) < self.rank() and backend.rank(submatrix(Q, None, [*chosen, j])) > len(chosen):
                chosen.append(j)
        Q = submatrix(Q, None, sorted(chosen))
        if self._vanishes(backend.left_kernel(Q)):
            return Q
        try:
            return self._freeness().basis().forward
        except NoSolutionError:
            raise UnsupportedError(
                "no parametrization with as many potentials as the rank was found; it needs a domain or a free module"
            ) from None

    def flat_output_with_advances(
        self: Parent, delays: Element | Sequence[Element] | None = None
    ) -> AdvancedFlatOutput:
        r"""
        Return a flat output of a delay system whose parametrization may look ahead in time.

        ``delays`` is a generator of the ring or a list of them, which are inverted. By default these are the
        shifts, and the generators whose name starts with ``delta``. With constant coefficients the question
        is decided.

        OUTPUT: an :class:`~sage_intdiff.modules.bases.advances.AdvancedFlatOutput`

        EXAMPLES:

        For `x'(t) = u(t - 1)` the output is `x`, and `u(t) = x'(t + 1)`::

            sage: from sage_intdiff import *
            sage: d, delta = QQ['d, delta'].gens()
            sage: PresentedModule(matrix([[d, -delta]])).flat_output_with_advances()
            output = [1 0]
            parametrization = [delta]
                              [    d]
            advances = [delta]
        """
        from .advances import AdvancedFlatOutput, output_with_advances

        chosen = self._checked_delays(delays)
        if not self._freeness().obstacle:
            _, Q, T = self._freeness().basis()
            return AdvancedFlatOutput(T, Q, identity(self.base_ring(), T.nrows()))
        if not chosen:
            raise ValueError(
                f"the module is not free, and no delay is known in {self.base_ring()}; give delays="
            )
        return output_with_advances(self._backend, self.relations(), chosen)

    def _checked_delays(self: Parent, delays: Element | Sequence[Element] | None) -> list[Element]:
        if delays is None:
            return self._delays()
        generators = list(getattr(self._backend, "generators", ()))
        chosen = list(delays) if isinstance(delays, (list, tuple)) else [delays]
        for x in chosen:
            if parent(x) is not self.base_ring() or x not in generators:
                raise ValueError(f"a delay must be a generator of {self.base_ring()}, not {x!r}")
            if self._backend.roles[generators.index(x)].kind not in ("free", "substitute"):
                raise ValueError(f"{x} is no delay: it is neither a shift nor commutes with everything")
        return list(dict.fromkeys(chosen))

    def jacobson_form(self: Parent) -> JacobsonForm:
        r"""
        Return the :func:`~sage_intdiff.modules.bases.jacobson.jacobson_form` of the relations.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: K = QQ['t'].fraction_field(); t = K.gen()
            sage: O.<d> = OrePolynomialRing(K, K.derivation())
            sage: PresentedModule(matrix(O, [[d^2, -t*d - 1]])).jacobson_form().matrix
            [d + 1/t       0]
        """
        from .jacobson import jacobson_form

        return jacobson_form(self.relations())

    def isomorphism(
        self: Parent,
        other: PresentedModule,
        order: int = 1,
        degree: int = 1,
        denominator: Element | None = None,
    ) -> ModuleMorphism:
        r"""
        Return an isomorphism onto ``other``.

        If an invariant proves that there is none, :class:`~sage_intdiff.errors.NoSolutionError` names it. If
        none is found within the bounds, which are those of
        :class:`~sage_intdiff.modules.searches.MorphismSearches`, the error is
        :class:`~sage_intdiff.errors.UnsupportedError`. The bounds play no part for free modules, for
        ordinary differential systems over `k` or `k(t)`, or for finite length over a polynomial ring.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: M = PresentedModule(d).direct_sum(PresentedModule(d - 1))
            sage: M.isomorphism(PresentedModule(d^2 - d)).is_bijective()
            True
            sage: M.isomorphism(PresentedModule(d^2))
            Traceback (most recent call last):
            ...
            NoSolutionError: the modules are not isomorphic: their Fitting ideals number 0 differ
        """
        from .isomorphisms import isomorphism

        self._check_other(other)
        return isomorphism(self, other, self._bounds(order, degree, denominator))

    def is_isomorphic(
        self: Parent,
        other: PresentedModule,
        order: int = 1,
        degree: int = 1,
        denominator: Element | None = None,
    ) -> bool:
        r"""
        Tell whether there is an :meth:`isomorphism`. Both answers are proved; an open question raises an error.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: K = QQ['t'].fraction_field(); t = K.gen()
            sage: O.<d> = OrePolynomialRing(K, K.derivation())
            sage: [PresentedModule(d).is_isomorphic(PresentedModule(d - a/t)) for a in (3, 1/2)]
            [True, False]
        """
        try:
            self.isomorphism(other, order, degree, denominator)
        except NoSolutionError:
            return False
        return True

    def splitting(
        self: Parent,
        S: Matrix | PresentedModule | Sequence[ModuleElement],
        order: int = 1,
        degree: int = 1,
        denominator: Element | None = None,
    ) -> Splitting:
        r"""
        Split off the quotient by the rows of ``S`` as a direct summand, by solving `S - SXS = TR`.

        ``S`` is a matrix, a submodule or a list of elements. The relations `R` are put under it unless it
        generates them. The question is decided over polynomial rings, for differential operators over `k(t)`, and
        if the module or the quotient is projective. Elsewhere the bounds and the errors are those of
        :meth:`isomorphism`.

        OUTPUT: a :class:`~sage_intdiff.modules.bases.sections.Splitting`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: t, d = QQ['t'].weyl_algebra().gens()
            sage: S, X, T, f = PresentedModule(d^2).splitting(d)
            sage: X, f.is_projector()
            ([t], True)
            sage: x = polygen(QQ)
            sage: PresentedModule(x^2).splitting(x)
            Traceback (most recent call last):
            ...
            NoSolutionError: the quotient is no direct summand: S - S*X*S = T*R has no solution
        """
        from .sections import splitting

        bounds, R = self._bounds(order, degree, denominator), self.relations()
        rows = self._rows(S)
        return splitting(self, rows if self._backend.contains(rows, R) else stacked(rows, R), bounds)
