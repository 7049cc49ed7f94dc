r"""
Elements of presented modules
"""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.structure.element import ModuleElement as SageModuleElement
from sage.structure.element import parent
from sage.structure.richcmp import op_EQ, op_NE

from ..linear.matrices import from_rows, frozen
from ..storage import stored
from .simplify import short_rows


class ModuleElement(SageModuleElement):
    r"""
    A combination of the generators ``y1, y2, ...`` of a module; elements are equal modulo its relations.

    In a module that comes from equations, it prints in their unknowns.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: y1, y2 = PresentedModule(matrix(A, [[D, -1]])).gens()
        sage: (D + 1)*y1 - y2
        (D + 1)*y1 - y2
        sage: I*y2 + e*y1 == y1
        True
    """

    def __init__(self, module: Any, row: Any) -> None:
        SageModuleElement.__init__(self, module)
        self._row = frozen(row)

    def __reduce__(self) -> tuple[Any, ...]:
        from ..linear.stored_matrices import encode_matrix

        return stored("module element", self.parent(), encode_matrix(self._row))

    @classmethod
    def _from_stored(cls, module: Any, row: Any) -> ModuleElement:
        from ..linear.stored_matrices import decode_matrix

        return module(decode_matrix(module.base_ring(), row))

    def _new(self, row: Any) -> ModuleElement:
        return type(self)(self.parent(), row)

    def _text(self, typeset: bool) -> str:
        if naming := self.parent()._naming:
            from ..notation.printing import written

            return written(naming.trees(self._row)[0], typeset)
        pieces = []
        for j, a in enumerate(self._row.list(), 1):
            text, name = (str(latex(a)), f"y_{{{j}}}") if typeset else (str(a), f"y{j}")
            if "+" in text or "-" in text[1:]:
                text = rf"\left({text}\right)" if typeset else f"({text})"
            if a:
                pieces.append({"1": "", "-1": "-"}.get(text, text + (" " if typeset else "*")) + name)
        return (
            "".join(
                f" - {x[1:]}" if i and x[0] == "-" else f" + {x}" if i else x for i, x in enumerate(pieces)
            )
            or "0"
        )

    def _repr_(self) -> str:
        return self._text(False)

    def _latex_(self) -> str:
        return self._text(True)

    def __bool__(self) -> bool:
        return not self.parent()._vanishes(self._row)

    def __hash__(self) -> int:
        # Not every ring has a normal form.
        return 0

    def _richcmp_(self, other: ModuleElement, op: int) -> Any:
        return bool(self - other) == (op == op_NE) if op in (op_EQ, op_NE) else NotImplemented

    def _add_(self, other: ModuleElement) -> ModuleElement:
        return self._new(self._row + other._row)

    def _neg_(self) -> ModuleElement:
        return self._new(-self._row)

    def _acted_upon_(self, a: Any, self_on_left: bool) -> ModuleElement | None:
        ring, backend = self.base_ring(), self.parent()._backend
        acting = backend.field if self_on_left and not backend.is_commutative else ring
        if not acting.has_coerce_map_from(parent(a)):
            return None
        return self._new(from_rows(ring, self._row.ncols(), [[ring(a) * x for x in self._row.list()]]))

    def lift(self) -> Any:
        r"""
        Return the coefficients of the generators, as a matrix with one row.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: PresentedModule(matrix(A, [[D, -1]]))([t, I]).lift()
            [t I]
        """
        return self._row

    def annihilator(self) -> list[Any]:
        r"""
        Return generators of the left ideal of operators that kill this element: its equations.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: t, d = QQ['t'].weyl_algebra().gens()
            sage: PresentedModule(matrix([[d^2, d]]))([d, 1]).annihilator()
            [dt]
        """
        module = self.parent()
        return short_rows(
            module._backend, module._backend.kernel_modulo(self._row, module.relations())
        ).list()
