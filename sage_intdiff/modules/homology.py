r"""
The homological methods of a presented module
"""

from __future__ import annotations

from typing import Any

from sage.misc.cachefunc import cached_method
from sage.rings.infinity import Infinity, PlusInfinity
from sage.rings.integer_ring import ZZ
from sage.structure.parent import Parent

from ..linear.matrices import identity, zero
from ..plural.process import tidying
from .resolution import FreeResolution
from .systems.autonomous import AutonomousElement
from .torsion import grade_generators


def natural_number(value: Any, name: str) -> int:
    """Return a nonnegative integer argument."""
    if isinstance(value, str) or value not in ZZ or value < 0:
        raise ValueError(f"{name} must be a nonnegative integer, not {value!r}")
    return int(value)


class HomologicalMethods:
    r"""
    Methods that :class:`~sage_intdiff.modules.presented.PresentedModule` inherits.

    Those on torsion need a domain, which `I_1` is not.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: t, d = QQ['t'].weyl_algebra().gens()
        sage: PresentedModule(matrix([[d, -t]])).is_controllable()
        True
    """

    def _require_domain(self: Any, what: str) -> None:
        if not self._backend.is_domain:
            raise NotImplementedError(
                f"{what} is defined over domains, and integro-differential operators have zero divisors; "
                "for differential operators use the Weyl algebra or torsion_decomposition"
            )

    @cached_method
    def _is_split(self: Parent) -> bool:
        """Tell whether the relations have a right inverse; for most controllable systems that settles all."""
        backend, R = self._backend, self.relations()
        return backend.is_domain and R.nrows() < R.ncols() and backend.has_right_inverse(R)

    def _syzygy_matrices(self: Any, count: int) -> list[Any]:
        """Return the first matrices of some free resolution, which may be empty."""
        matrices = [self.relations()]
        while len(matrices) < count:
            matrices.append(self._backend.left_kernel(matrices[-1]))
        return matrices

    @cached_method
    def free_resolution(self: Any) -> FreeResolution:
        r"""
        Return a finite free resolution that starts with this presentation.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: PresentedModule(matrix(A, [[t*D], [t^2*e]])).free_resolution()
            Free resolution of length 2, with ranks 1, 2, 1
        """
        return FreeResolution(self._backend.resolution(self.relations()))

    def transpose(self: Any) -> Any:
        r"""
        Return the Auslander transpose, made a left module by the involution.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule(IntDiffAlgebra(QQ)('D')).transpose().relations()
            [I]
        """
        return self._presented(self._backend.involution(self.relations()))

    def ext(self: Any, i: int) -> Any:
        r"""
        Return `\operatorname{ext}^i(M, D)` for the ring `D`, made a left module by the involution.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: x, y = QQ['x, y'].gens()
            sage: M = PresentedModule(matrix([[y^2], [x*y]]))
            sage: [M.ext(i).relations().list() for i in range(4)]
            [[], [y], [y, x], []]
        """
        i, backend = natural_number(i, "i"), self._backend
        matrices = self._syzygy_matrices(i + 1) if i < 3 else self.free_resolution().matrices()
        matrices = [
            zero(backend.ring, self.ngens(), 0),
            *matrices,
            zero(backend.ring, 0, matrices[-1].nrows()),
        ]
        if i + 1 >= len(matrices):
            return self._presented(zero(backend.ring, 0, 0))
        cycles = backend.left_kernel(backend.involution(matrices[i + 1]))
        homology = self._presented(backend.involution(matrices[i])).submodule(cycles)
        with tidying():
            homology = homology.simplified()
        return homology

    def is_projective(self: Any) -> bool:
        r"""
        Tell whether this module is projective; over these rings it is then stably free.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: PresentedModule(D).is_projective(), PresentedModule(t).is_projective()
            (True, False)
        """
        if self._backend.is_domain and not self.rank():
            return self.is_zero()
        return self._is_split() or self.free_resolution()._splitting() is not None

    def projective_dimension(self: Any) -> int:
        r"""
        Return the least length of a projective resolution; it is 0 for the zero module too.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: x, y = QQ['x, y'].gens()
            sage: PresentedModule(matrix([[x], [y]])).projective_dimension()
            2
        """
        return 0 if self.is_projective() else self.free_resolution().shortened().length()

    @cached_method
    def grade_submodule(self: Any, r: int) -> Any:
        r"""
        Return the submodule of the elements whose equations have codimension at least ``r``.

        These submodules are the purity filtration: the whole module for 0, the torsion for 1, and so on.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d1, d2 = QQ['d1, d2'].gens()
            sage: PresentedModule(matrix([[d2^2], [d1*d2]])).grade_submodule(2).ambient_gens()
            [d2*y1]
        """
        self._require_domain("torsion")
        r, backend = natural_number(r, "r"), self._backend
        if r == 0:
            return self.submodule(identity(backend.ring, self.ngens()))
        if r > len(backend.generators) or self._is_split():
            return self.submodule([])
        return self._small_submodule(grade_generators(backend, self._syzygy_matrices(r), r))

    def pure_part(self: Any, r: int) -> Any:
        r"""
        Return the `r`-pure layer, which is the :meth:`grade_submodule` for `r` modulo that for `r + 1`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d1, d2 = QQ['d1, d2'].gens()
            sage: PresentedModule(matrix([[d2^2], [d1*d2]])).pure_part(1).simplified().relations()
            [d2]
        """
        layer = self.grade_submodule(r)
        return layer.quotient([layer(m) for m in self.grade_submodule(r + 1).ambient_gens()])

    def pure_elements(self: Any, r: int) -> list[Any]:
        r"""
        Return elements of codimension exactly ``r`` that generate the :meth:`pure_part`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d1, d2 = QQ['d1, d2'].gens()
            sage: M = PresentedModule(matrix([[d2^2], [d1*d2]]))
            sage: [M.pure_elements(r) for r in range(3)]
            [[], [y1], [d2*y1]]
        """
        following = self.grade_submodule(natural_number(r, "r") + 1)
        return [m for m in self.grade_submodule(r).ambient_gens() if m not in following]

    def torsion_submodule(self: Any) -> Any:
        r"""
        Return the submodule of the elements that satisfy an equation of their own.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: t, d = QQ['t'].weyl_algebra().gens()
            sage: PresentedModule(matrix([[d^2, d]])).torsion_submodule().relations()
            [dt]
        """
        return self.grade_submodule(1)

    def torsion_free_quotient(self: Any) -> Any:
        r"""
        Return this module modulo its torsion: the controllable part.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: t, d = QQ['t'].weyl_algebra().gens()
            sage: PresentedModule(matrix([[d^2, d]])).torsion_free_quotient().is_projective()
            True
        """
        return self.quotient(self.torsion_submodule())

    def autonomous_elements(self: Any) -> list[tuple[Any, list[Any]]]:
        r"""
        Return generators of the torsion, each with the operators that kill it.

        In a module that comes from equations, each pair prints as equations.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: t, d = QQ['t'].weyl_algebra().gens()
            sage: PresentedModule(matrix([[d^2, d]])).autonomous_elements()
            [(dt*y1 + y2, [dt])]
        """
        pairs = [(m, m.annihilator()) for m in self.torsion_submodule().ambient_gens()]
        if not self._naming:
            return pairs
        names = self._naming.renamed(len(pairs), "z").unknowns
        return [AutonomousElement._of(*pair, name) for pair, name in zip(pairs, names)]

    def is_torsion_free(self: Any) -> bool:
        r"""
        Tell whether there is no autonomous element, so that the system is controllable.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: t, d = QQ['t'].weyl_algebra().gens()
            sage: PresentedModule(matrix([[d^2, d]])).is_torsion_free()
            False
        """
        return not self.torsion_submodule().ngens()

    is_controllable = is_torsion_free

    @cached_method
    def controllability_degree(self: Parent) -> int | PlusInfinity:
        r"""
        Return the least `i \geq 1` with `\operatorname{ext}^i(N, D) \neq 0`, for the :meth:`transpose` `N`.

        It is 1 if the system is not controllable, and infinite if the module is projective. In between, the
        system has a chain of `i - 1` parametrizations, each of the one before.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: [PresentedModule(matrix([QQ[names].gens()])).controllability_degree() for names in ('x', 'x,y,z')]
            [1, 3]
        """
        self._require_domain("controllability")
        if self.is_projective():
            return Infinity
        backend, R, degree = self._backend, self.relations(), 1
        while backend.contains(R, backend.left_kernel(Q := backend.right_kernel(R))):
            R, degree = Q, degree + 1
        return degree

    @cached_method
    def autonomy_degree(self: Parent) -> int | PlusInfinity:
        r"""
        Return the least `i` with `\operatorname{ext}^i(M, D) \neq 0`, which is the codimension of the system.

        It is 0 if there are free functions, and infinite for the zero module. With `n` variables, a general
        solution has arbitrary functions of `n - i` of them.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: x, y = QQ['x, y'].gens()
            sage: [PresentedModule(matrix(R)).autonomy_degree() for R in ([[x, y]], [[x*y]], [[x], [y]])]
            [0, 1, 2]
        """
        self._require_domain("autonomy")
        if self.rank() or self.is_zero():
            return 0 if self.rank() else Infinity
        backend, R, degree = self._backend, self.relations(), 1
        while backend.solve_right(R, backend.right_kernel(K := backend.left_kernel(R))) is not None:
            R, degree = K, degree + 1
        return degree
