r"""
Finitely presented left modules
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sage.categories.left_modules import LeftModules
from sage.misc.cachefunc import cached_method
from sage.misc.latex import latex
from sage.structure.element import Element, Expression, Matrix, Vector
from sage.structure.parent import Parent

from ..algebra.fields import is_inexact
from ..algebra.matrices import as_matrix
from ..algebra.ring import IntDiffAlgebra
from ..linear.functions import backend_for
from ..linear.matrices import (
    diagonal,
    from_rows,
    frozen,
    identity,
    printed_size,
    rows_of,
    stacked,
    without_zero_rows,
    zero,
)
from ..storage import stored
from .bases.methods import BasisMethods
from .element import ModuleElement
from .homology import HomologicalMethods
from .morphism import ModuleMorphism
from .searches import MorphismSearches
from .simplify import simplified
from .special.methods import ParameterMethods
from .systems.methods import SystemMethods

__all__ = ["PresentedModule"]


class PresentedModule(
    SystemMethods, ParameterMethods, BasisMethods, HomologicalMethods, MorphismSearches, Parent
):
    r"""
    The left module of the system `R(y) = 0`: one generator for each column, one relation for each row.

    The ring is an :class:`~sage_intdiff.algebra.ring.IntDiffAlgebra`, a commutative polynomial ring, a Weyl
    algebra, a ``g_algebra``, a ring of Ore polynomials over `k[t]` or `k(t)`, or the operators over a differential
    field; :meth:`~sage_intdiff.modules.systems.methods.SystemMethods.from_equations` chooses it. Two modules are
    equal if they have the same generators and equivalent relations.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: d, delta = QQ['d, delta'].gens()
        sage: M = PresentedModule(matrix([[delta^2, 1, -2*d*delta], [1, delta^2, -2*d*delta]])); M
        Module with 3 generators and 2 relations over Multivariate Polynomial Ring in d, delta over Rational Field
        sage: M.rank(), M.is_controllable()
        (1, False)
        sage: len(M.decompose())
        3

    TESTS::

        sage: TestSuite(M).run()
    """

    Element = ModuleElement

    def __init__(self, R: Any) -> None:
        R = as_matrix(R, "R")
        ring = R.base_ring()
        self._backend, self._relations = backend_for(ring), frozen(R)
        Parent.__init__(self, base=ring, category=LeftModules(ring))

    @staticmethod
    def _presented(R: Any) -> PresentedModule:
        return PresentedModule(R)

    def __reduce__(self) -> tuple[Any, ...]:
        from ..linear.stored_matrices import encode_matrix, encode_operator_ring

        naming = self._naming or ()
        return stored(
            "module", encode_operator_ring(self.base_ring()), encode_matrix(self._relations), *naming
        )

    @classmethod
    def _from_stored(cls, *data: Any) -> PresentedModule:
        from ..linear.stored_matrices import decode_matrix, decode_operator_ring

        ring, R, *naming = data
        module = PresentedModule(decode_matrix(decode_operator_ring(ring), R))
        if not naming:
            return module
        from .systems.naming import Naming

        return module._named(Naming(*naming))

    def _repr_(self) -> str:
        q, p = self._relations.dimensions()
        return f"Module with {p} generator{'s' * (p != 1)} and {q} relation{'s' * (q != 1)} over {self.base_ring()}"

    def _latex_(self) -> str:
        if not self._relations.nrows():
            return rf"D^{{{self.ngens()}}}"
        return rf"\operatorname{{coker}} {latex(self._relations)}"

    def _ambient_module(self) -> PresentedModule | None:
        """Return the module that this one is a submodule of."""
        return None

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, PresentedModule) or other._ambient_module() is not None:
            return False
        R, S = self._relations, other._relations
        if (R.base_ring(), R.ncols()) != (S.base_ring(), S.ncols()):
            return False
        return R.list() == S.list() or (self._vanishes(S) and other._vanishes(R))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self.base_ring(), self.ngens()))

    def _vanishes(self, rows: Any) -> bool:
        return self._backend.contains(self._relations, rows)

    def _operator(self, a: Any) -> Any:
        ring = self.base_ring()
        # Most rings would pass a text to eval.
        if is_inexact(a) or (isinstance(a, str) and not isinstance(ring, IntDiffAlgebra)):
            raise TypeError(f"{a!r} is no element of {ring}")
        return ring(a)

    def _rows(self, given: Any) -> Any:
        """Return the coefficients of elements, which are given as a matrix, a list or a submodule."""
        if isinstance(given, PresentedModule):
            given = given.gens()
        if isinstance(given, Matrix):
            if given.ncols() != self.ngens():
                raise ValueError(
                    f"the matrix has {given.ncols()} columns, but the module {self.ngens()} generators"
                )
            given = rows_of(given)
        if isinstance(given, (str, Element)) or not isinstance(given, Iterable):
            given = [given]
        return from_rows(self.base_ring(), self.ngens(), [self(m).lift().list() for m in given])

    def _from_element(self, m: ModuleElement) -> Any:
        """Return the row of an element of another module."""
        source = m.parent()
        if source._ambient_module() is not None:
            return self(source.inclusion()(m)).lift()
        if source != self:
            raise TypeError(f"{m} belongs to another module")
        return m.lift()

    def _element_constructor_(self, x: Any) -> ModuleElement:
        if isinstance(x, ModuleElement):
            return self.element_class(self, self._from_element(x))
        if isinstance(x, (str, Expression)) and self._naming and self._naming.operators:
            return self.element_class(self, self._naming.row(self.base_ring(), x))
        if isinstance(x, Matrix) and x.nrows() != 1:
            raise ValueError(f"an element is one row, not {x.nrows()}")
        if isinstance(x, (Matrix, Vector)):
            x = x.list()
        elif not isinstance(x, (list, tuple)):
            x = [x] * self.ngens() if not isinstance(x, str) and x == 0 else [x]
        if len(x) != self.ngens():
            raise ValueError(f"an element has {self.ngens()} coefficients, not {len(x)}")
        return self.element_class(self, from_rows(self.base_ring(), len(x), [list(map(self._operator, x))]))

    def _coerce_map_from_(self, source: Any) -> bool:
        if not isinstance(source, PresentedModule):
            return False
        ambient = source._ambient_module()
        return source == self or (ambient is not None and self.has_coerce_map_from(ambient))

    def _an_element_(self) -> ModuleElement:
        return self.gen(0) if self.ngens() else self.zero()

    def relations(self) -> Any:
        r"""
        Return the matrix `R`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule(IntDiffAlgebra(QQ)('1 - I')).relations()
            [1 - I]
        """
        return self._relations

    def ngens(self) -> int:
        r"""
        Return the number of generators.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule(matrix(QQ['d'], 0, 3)).ngens()
            3
        """
        return self._relations.ncols()

    def gens(self) -> tuple[ModuleElement, ...]:
        r"""
        Return the generators, which stand for the unknowns of the system.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule(matrix(QQ['d'], 0, 2)).gens()
            (y1, y2)
        """
        return tuple(map(self, rows_of(identity(self.base_ring(), self.ngens()))))

    def gen(self, i: int = 0) -> ModuleElement:
        r"""
        Return generator number ``i``, counted from 0.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule(matrix(QQ['d'], 0, 2)).gen(1)
            y2
        """
        return self.gens()[i]

    def zero(self) -> ModuleElement:
        r"""
        Return the element 0.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule(matrix(QQ['d'], 0, 2)).zero()
            0
        """
        return self.element_class(self, zero(self.base_ring(), 1, self.ngens()))

    def is_zero(self) -> bool:
        r"""
        Tell whether this is the zero module.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: PresentedModule(I).is_zero(), PresentedModule(D).is_zero()
            (True, False)
        """
        backend, R = self._backend, self._relations
        # This is cheaper than finding a left inverse.
        return (
            backend.coarse().contains(R, identity(backend.ring, self.ngens()))
            and next(backend.fine_projectors(R), None) is None
        )

    @cached_method
    def rank(self) -> int:
        r"""
        Return the number of free functions in a general solution; over `I_1` that is the rank over `B_1`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: PresentedModule(matrix(A, [[D, t], [e, 0]])).rank()
            1
        """
        return self.ngens() - self._backend.rank(self._relations)

    def _check_other(self, other: Any) -> None:
        if not isinstance(other, PresentedModule):
            raise TypeError(f"expected a PresentedModule, not {type(other).__name__}")
        if other.base_ring() != self.base_ring():
            raise TypeError(
                f"the modules are over different rings: {self.base_ring()} and {other.base_ring()}"
            )

    def direct_sum(self, *others: PresentedModule) -> PresentedModule:
        r"""
        Return the direct sum, whose generators are those of the summands in turn.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: PresentedModule(D).direct_sum(PresentedModule(t)).relations()
            [D 0]
            [0 t]
        """
        for other in others:
            self._check_other(other)
        return PresentedModule(diagonal(self.base_ring(), [M.relations() for M in (self, *others)]))

    def submodule(self, gens: Any) -> Any:
        r"""
        Return the submodule generated by a list of elements, or by the rows of a matrix.

        OUTPUT: a :class:`~sage_intdiff.modules.subquotients.Submodule`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: M = PresentedModule(d^3)
            sage: M.submodule([d*M.gen()]).relations()
            [d^2]
        """
        from .subquotients import Submodule

        return Submodule(self, self._rows(gens))

    def _small_submodule(self, G: Any) -> Any:
        """Return the submodule of these rows, with few and short generators."""
        backend, R = self._backend, self._relations
        rows = rows_of(backend.shortened(R, G))
        return self.submodule(
            backend.pruned(from_rows(backend.ring, R.ncols(), sorted(rows, key=printed_size)), R)
        )

    def quotient(self, gens: Any) -> Any:
        r"""
        Return the quotient by a submodule, a list of elements, or the rows of a matrix.

        OUTPUT: a :class:`~sage_intdiff.modules.subquotients.QuotientModule`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: M = PresentedModule(d^3)
            sage: M.quotient([d*M.gen()]) == PresentedModule(d)
            True
        """
        from .subquotients import QuotientModule

        return QuotientModule(self, stacked(self._relations, without_zero_rows(self._rows(gens))))

    def __truediv__(self, gens: Any) -> Any:
        return self.quotient(gens)

    @cached_method
    def simplification(self) -> ModuleMorphism:
        r"""
        Return an isomorphism onto a presentation with fewer generators and shorter relations.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: f = PresentedModule(matrix(A, [[D, -1], [t, D]])).simplification()
            sage: f.codomain().relations(), f.P().list(), f.inverse().P()
            ([D^2 + t], [1, D], [1 0])
        """
        relations, forward, back = simplified(self._backend, self._relations)
        smaller = PresentedModule(relations)._named(self._naming and self._naming.for_rows(back))
        return ModuleMorphism._isomorphism(self, smaller, forward, back)

    def simplified(self) -> PresentedModule:
        r"""
        Return the codomain of the :meth:`simplification`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: PresentedModule(matrix(A, [[I^2, -I]])).simplified()
            Module with 1 generator and 0 relations over Integro-differential operators ...
        """
        return self.simplification().codomain()

    def morphism(self, codomain: PresentedModule, P: Any, Q: Any = None) -> ModuleMorphism:
        r"""
        Return the morphism that sends generator `i` to row `i` of ``P``.

        With the relations `R'` of the codomain it needs `RP = QR'`; ``Q`` is computed unless it is given.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: M = PresentedModule(D^2)
            sage: M.morphism(M, t*D).Q()
            [t*D + 2]
            sage: M.morphism(M, t)
            Traceback (most recent call last):
            ...
            ValueError: P defines no morphism: it takes relation 1 to (t*D^2 + 2*D), which is not 0 in the codomain
        """
        self._check_other(codomain)
        return ModuleMorphism._checked(self, codomain, P, Q)

    def hom(self, images: Any, codomain: Any = None) -> ModuleMorphism:
        r"""
        Return the :meth:`morphism` with these images of the generators, in Sage's order of arguments.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: M, N = PresentedModule(d), PresentedModule(d^2)
            sage: M.hom([d*N.gen()]).is_injective()
            True
        """
        if codomain is None:
            given = isinstance(images, (list, tuple)) and images and isinstance(images[0], ModuleElement)
            codomain = images[0].parent() if given else self
        return self.morphism(codomain, images)

    def identity(self) -> ModuleMorphism:
        r"""
        Return the identity morphism.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule(polygen(QQ)).identity().P()
            [1]
        """
        one, R = identity(self.base_ring(), self.ngens()), self._relations
        return ModuleMorphism(self, self, one, identity(self.base_ring(), R.nrows()))
