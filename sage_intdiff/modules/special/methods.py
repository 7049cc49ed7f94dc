r"""
The methods of a presented module that concern its parameters
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from sage.structure.parent import Parent

if TYPE_CHECKING:
    from ...solutions.special.values import SpecialValues
    from ..presented import PresentedModule


class ParameterMethods:
    r"""
    Methods that :class:`~sage_intdiff.modules.presented.PresentedModule` inherits; see :doc:`/special_values`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: M = PresentedModule.from_equations("x' = a*x + u, y' = b*y + u", 'x, y, u', 't')
        sage: M.is_controllable(), M.special_values(), M.subs(a='b').is_controllable()
        (True, [a - b], False)
    """

    def special_values(self: Parent) -> SpecialValues:
        r"""
        Return irreducible polynomials in the parameters, outside whose zeros the structure is the generic one.

        The structure is the rank, the torsion and the projectivity. The poles of the relations are listed too.
        Over `I_1` the torsion is that modulo the evaluations, and for rank 0 also the polynomial solutions,
        which may add conditions of integrality.

        OUTPUT: a :class:`~sage_intdiff.solutions.special.values.SpecialValues`, which is a list

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: K.<a> = QQ[]; d = polygen(K.fraction_field(), 'd')
            sage: PresentedModule(matrix([[d^2 - 2, d - a]])).special_values()
            [a^2 - 2]
            sage: PresentedModule(matrix([[a*d + 1, d]])).special_values()
            []
        """
        from ...solutions.special.sifting import sifted
        from .structure import ModuleQuestion
        from .substitution import dependence, provisos

        values = sifted(ModuleQuestion(self.relations()), dependence(self))
        values.provisos = provisos(self)
        return values

    def subs(
        self: Parent, in_dict: Mapping[object, object] | None = None, **values: object
    ) -> PresentedModule:
        r"""
        Return the module whose relations have these values for some parameters.

        A value is a rational expression in the parameters, also as text, or an algebraic number. The ring stays
        the same, unless a value lies outside its field or its rules have the parameter. Unknowns keep their names.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: K.<a> = QQ[]; d = polygen(K.fraction_field(), 'd')
            sage: M = PresentedModule(matrix([[d^2 - 2, d - a]]))
            sage: M.subs(a=1).relations()
            [d^2 - 2   d - 1]
            sage: M.subs(a=sqrt(2)).is_controllable()
            False
        """
        from ...solutions.special.arguments import by_name
        from .substitution import substituted_module

        return substituted_module(self, by_name(in_dict, values))
