r"""
Direct sum decompositions
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.structure.element import Matrix
from sage.structure.sage_object import SageObject

from ..linear.matrices import beside, stacked, zero
from ..notation.lists import Equations
from ..storage import stored
from .morphism import ModuleMorphism
from .simplify import Change


def _text(R: Matrix) -> str:
    return R.str() if R.nrows() else f"no equation on {R.ncols()} function{'s' * (R.ncols() != 1)}"


class Decomposition(SageObject):
    r"""
    A module as a direct sum of parts; it acts as the list of them.

    The solutions of the system are `y = \sum_i P_i(z_i)`, where `P_i` is the matrix of projection `i` and
    `z_i` solves part `i`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: PresentedModule(matrix(A, [[t + D, t - D], [t - D, t + D]])).decompose()
        Decomposition into 2 systems:
        [D]
        <BLANKLINE>
        [t]
    """

    def __init__(self, module: Any, parts: Sequence[Change]) -> None:
        self._module, self._changes = module, list(parts)
        self._parts = [module._presented(part.relations) for part in parts]
        self._shown = module._naming and module._named_parts(self._changes)
        for part, naming in zip(self._parts, self._shown.namings if self._shown else ()):
            part._named(naming)

    def __reduce__(self) -> tuple[Any, ...]:
        from ..linear.stored_matrices import encode_matrix

        return stored(
            "decomposition", self._module, [list(map(encode_matrix, part)) for part in self._changes]
        )

    @classmethod
    def _from_stored(cls, module: Any, parts: list[Any]) -> Decomposition:
        from ..linear.stored_matrices import decode_matrix

        return cls(module, [Change(*(decode_matrix(module.base_ring(), X) for X in part)) for part in parts])

    def __len__(self) -> int:
        return len(self._parts)

    def __getitem__(self, i: Any) -> Any:
        return self._parts[i]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Decomposition) and (self._module, self._changes) == (
            other._module,
            other._changes,
        )

    def __hash__(self) -> int:
        return hash((self._module, len(self)))

    def _repr_(self) -> str:
        texts = self._shown.texts() if self._shown else list(map(_text, self.matrices()))
        return (
            f"Decomposition into {len(self)} system{'s' * (len(self) != 1)}{':' * bool(texts)}\n"
            + "\n\n".join(texts)
        )

    def _latex_(self) -> str:
        if self._shown:
            return self._shown.typeset()
        return r" \oplus ".join(part._latex_() for part in self._parts) or "0"

    def equations(self) -> Equations:
        r"""
        Return the new unknowns and the equations of each part, and then the old unknowns in terms of the new.

        This needs a module that comes from equations. Its decomposition prints in this way too.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: PresentedModule.from_equations("x'' = x", 'x', 't').decompose().equations().lines()
            ["z1(t) = x'(t) + x(t)", "z1'(t) - z1(t) = 0", "z2(t) = x'(t) - x(t)", "z2'(t) + z2(t) = 0",
             'x(t) = 1/2*z1(t) - 1/2*z2(t)']
        """
        return self._module._named_parts(self._changes).equations()

    def parts(self) -> list[Any]:
        r"""
        Return the summands, as presented modules.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: [part.rank() for part in PresentedModule(matrix([[d^2, d]])).decompose().parts()]
            [0, 1]
        """
        return list(self._parts)

    def matrices(self) -> list[Any]:
        r"""
        Return the relations of each part.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: PresentedModule(d^2 - 1).decompose().matrices()
            [[d - 1], [d + 1]]
        """
        return [part.relations() for part in self._parts]

    def projections(self) -> list[ModuleMorphism]:
        r"""
        Return the morphisms onto the parts; they take a solution of a part to one of the system.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: [f.P() for f in PresentedModule(d^2 - 1).decompose().projections()]
            [[1/2], [-1/2]]
        """
        return [ModuleMorphism(self._module, N, part.forward) for N, part in zip(self._parts, self._changes)]

    def inclusions(self) -> list[ModuleMorphism]:
        r"""
        Return the morphisms from the parts; their matrices give the new unknowns in terms of the old.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: [f.P() for f in PresentedModule(d^2 - 1).decompose().inclusions()]
            [[d + 1], [d - 1]]
        """
        return [ModuleMorphism(N, self._module, part.back) for N, part in zip(self._parts, self._changes)]

    def projectors(self) -> list[ModuleMorphism]:
        r"""
        Return the orthogonal projectors whose images are the parts.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: sum(PresentedModule(d^2 - 1).decompose().projectors()) == 1
            True
        """
        return [g * f for f, g in zip(self.projections(), self.inclusions())]

    def isomorphism(self) -> ModuleMorphism:
        r"""
        Return the isomorphism onto the direct sum of the parts.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: PresentedModule(d^2 - 1).decompose().isomorphism().is_bijective()
            True
        """
        module, ring = self._module, self._module.base_ring()
        total = module._presented(zero(ring, 0, 0)).direct_sum(*self._parts)
        forward = beside(zero(ring, module.ngens(), 0), *(part.forward for part in self._changes))
        back = stacked(zero(ring, 0, module.ngens()), *(part.back for part in self._changes))
        return ModuleMorphism._isomorphism(module, total, forward, back)
