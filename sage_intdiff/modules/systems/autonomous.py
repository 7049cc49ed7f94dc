r"""
Autonomous elements that print as equations
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sage.structure.element import Element, Matrix

from ...linear.matrices import from_rows
from ...storage import stored

if TYPE_CHECKING:
    from ...notation.lists import Equations
    from ..element import ModuleElement


class AutonomousElement(tuple):  # type: ignore[type-arg]
    r"""
    The pair of an element of a module with named unknowns, and of the operators that kill it.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: [pair] = PresentedModule.from_equations("x' = u, y' = u", 'x, y, u', 't').autonomous_elements(); pair
        [z(t) = x(t) - y(t), z'(t) = 0]
        sage: element, operators = pair; element, operators
        (x(t) - y(t), [dt])
    """

    _name: str

    @classmethod
    def _of(cls, element: ModuleElement, operators: list[Element], name: str) -> AutonomousElement:
        pair = cls((element, operators))
        pair._name = name
        return pair

    def _column(self) -> Matrix:
        return from_rows(self[0].base_ring(), 1, [[a] for a in self[1]])

    def _equations(self, name: str) -> Equations:
        naming = self[0].parent()._names()
        own = naming._replace(unknowns=(name,))
        return own.defined_by(self[0].lift(), naming) + own.vanishing(self._column())

    def __repr__(self) -> str:
        return repr(self._equations(self._name))

    def _latex_(self) -> str:
        return self._equations(self._name)._latex_()

    def __reduce__(self) -> tuple[object, ...]:
        from ...linear.stored_matrices import encode_matrix

        return stored("autonomous element", self[0], encode_matrix(self._column()), self._name)

    @classmethod
    def _from_stored(cls, element: ModuleElement, column: tuple[Any, ...], name: str) -> AutonomousElement:
        from ...linear.stored_matrices import decode_matrix

        return cls._of(element, decode_matrix(element.base_ring(), column).list(), name)
