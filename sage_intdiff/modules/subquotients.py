r"""
Submodules and quotients
"""

from __future__ import annotations

from typing import Any

from ..linear.matrices import frozen, identity, stacked, submatrix
from ..storage import stored
from .element import ModuleElement
from .morphism import ModuleMorphism
from .presented import PresentedModule
from .simplify import short_rows


class Submodule(PresentedModule):
    r"""
    A presented module that lies in another one. Submodules of one module compare by inclusion.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: d = polygen(QQ, 'd')
        sage: M = PresentedModule(d^3); y = M.gen()
        sage: N = M.submodule([d*y])
        sage: d^2*y in N, y in N, M.submodule([d^2*y]) <= N
        (True, False, True)
    """

    def __init__(self, ambient: PresentedModule, G: Any, relations: Any = None) -> None:
        self._ambient, self._generators = ambient, frozen(G)
        if relations is None:
            relations = short_rows(ambient._backend, ambient._backend.kernel_modulo(G, ambient.relations()))
        super().__init__(relations)
        self._named(ambient._naming and ambient._naming.for_rows(G))

    def __reduce__(self) -> tuple[Any, ...]:
        from ..linear.stored_matrices import encode_matrix

        return stored(
            "submodule", self._ambient, encode_matrix(self._generators), encode_matrix(self._relations)
        )

    @classmethod
    def _from_stored(cls, *data: Any) -> Submodule:
        from ..linear.stored_matrices import decode_matrix

        ambient, *matrices = data
        return Submodule(ambient, *(decode_matrix(ambient.base_ring(), X) for X in matrices))

    def _repr_(self) -> str:
        return "Subm" + super()._repr_()[1:]

    def _ambient_module(self) -> PresentedModule:
        return self._ambient

    def _from_element(self, m: ModuleElement) -> Any:
        inner = m.parent()._ambient_module()
        if inner is not None and self.has_coerce_map_from(inner):
            return self(m.parent().inclusion()(m)).lift()
        X = self._backend.solve_left(
            stacked(self._generators, self._ambient.relations()), self._ambient(m).lift()
        )
        if X is None:
            raise ValueError(f"{m} is not in the submodule")
        return submatrix(X, None, range(self.ngens()))

    def __contains__(self, m: Any) -> bool:
        try:
            self(m)
        except (TypeError, ValueError):
            return False
        return True

    def __le__(self, other: Any) -> bool:
        if not isinstance(other, Submodule) or other._ambient != self._ambient:
            if isinstance(other, PresentedModule) and other.has_coerce_map_from(self):
                return True
            raise TypeError("only submodules of one module can be compared")
        rows = self._ambient._rows(other.ambient_gens())
        return self._backend.contains(stacked(rows, self._ambient.relations()), self._generators)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Submodule):
            return False
        return self is other or (other._ambient == self._ambient and self <= other <= self)

    def __hash__(self) -> int:
        return hash(self._ambient) + 1

    def ambient_module(self) -> PresentedModule:
        r"""
        Return the module that this one lies in.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: M = PresentedModule(polygen(QQ))
            sage: M.submodule([]).ambient_module() is M
            True
        """
        return self._ambient

    def ambient_gens(self) -> list[ModuleElement]:
        r"""
        Return the generators as elements of the ambient module.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: PresentedModule(d^3).submodule([[d]]).ambient_gens()
            [d*y1]
        """
        return [self._ambient(submatrix(self._generators, [i])) for i in range(self.ngens())]

    def inclusion(self) -> ModuleMorphism:
        r"""
        Return the morphism into the ambient module.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: PresentedModule(d^3).submodule([[d]]).inclusion().P()
            [d]
        """
        return ModuleMorphism(self, self._ambient, self._generators)


class QuotientModule(PresentedModule):
    r"""
    A presented module with the generators of another one, and more relations.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: d = polygen(QQ, 'd')
        sage: M = PresentedModule(d^3); y = M.gen()
        sage: M.quotient([d*y])(d^2*y) == 0
        True
    """

    def __init__(self, cover: PresentedModule, relations: Any) -> None:
        self._cover = cover
        super().__init__(relations)
        self._named(cover._naming)

    def __reduce__(self) -> tuple[Any, ...]:
        from ..linear.stored_matrices import encode_matrix

        return stored("quotient module", self._cover, encode_matrix(self._relations))

    @classmethod
    def _from_stored(cls, *data: Any) -> QuotientModule:
        from ..linear.stored_matrices import decode_matrix

        cover, relations = data
        return QuotientModule(cover, decode_matrix(cover.base_ring(), relations))

    def _from_element(self, m: ModuleElement) -> Any:
        return (
            self._cover(m).lift() if self._cover.has_coerce_map_from(m.parent()) else super()._from_element(m)
        )

    def projection(self) -> ModuleMorphism:
        r"""
        Return the morphism onto this quotient.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: PresentedModule(d^3).quotient([[d]]).projection().is_surjective()
            True
        """
        return ModuleMorphism(self._cover, self, identity(self.base_ring(), self.ngens()))
