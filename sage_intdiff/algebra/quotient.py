r"""
The quotient `B_1` of the ring by its evaluation operators
"""

from __future__ import annotations

from typing import Any

from sage.categories.algebras import Algebras
from sage.structure.element import AlgebraElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation

from ..storage import stored
from .bands import Band, accumulate, band_product
from .matrix_methods import MatrixMethods
from .printing import latex_names, linear_combination, power_text


class OperatorClass(AlgebraElement):
    r"""
    An operator modulo the evaluations, written with `H = Dt` and the inverse `I` of `D`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: t.modulo_e()
        I*H
        sage: I.modulo_e() * D.modulo_e()
        1
    """

    def __init__(self, parent: Any, band: Band) -> None:
        AlgebraElement.__init__(self, parent)
        self._band = band

    def lift(self) -> Any:
        r"""
        Return an operator of this class.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ)('t*I + e').modulo_e().lift()
            t*I
        """
        return self.parent()._cover._from_parts(self._band, {})

    def __reduce__(self) -> tuple[Any, ...]:
        return stored("operator class", self.lift())

    @classmethod
    def _from_stored(cls, operator: Any) -> Any:
        return operator.modulo_e()

    def _text(self, typeset: bool) -> str:
        cover = self.parent()._cover
        _, D, I, _ = latex_names(cover) if typeset else cover.variable_names()
        terms = []
        for s, p in sorted(self._band.items()):
            shift = power_text(I if s > 0 else D, abs(s), typeset)
            # H multiplies (t - a)^n by n + 1.
            for i, c in sorted(p(p.parent().gen() - 1).dict().items(), reverse=True):
                terms.append(
                    (c, (" " if typeset else "*").join(filter(None, [shift, power_text("H", i, typeset)])))
                )
        return linear_combination(terms, typeset)

    def _repr_(self) -> str:
        return self._text(False)

    def _latex_(self) -> str:
        return self._text(True)

    def __bool__(self) -> bool:
        return bool(self._band)

    def __hash__(self) -> int:
        return hash(self.lift())

    def _richcmp_(self, other: OperatorClass, op: int) -> Any:
        return (self._band == other._band) == (op == op_EQ) if op in (op_EQ, op_NE) else NotImplemented

    def _add_(self, other: OperatorClass) -> OperatorClass:
        return type(self)(self.parent(), accumulate(dict(self._band), other._band.items()))

    def _neg_(self) -> OperatorClass:
        return type(self)(self.parent(), {s: -p for s, p in self._band.items()})

    def _mul_(self, other: OperatorClass) -> OperatorClass:
        return type(self)(self.parent(), band_product(self._band, other._band))

    def _lmul_(self, c: Any) -> OperatorClass:
        return self._mul_(self.parent()(c))

    _rmul_ = _lmul_


class QuotientAlgebra(MatrixMethods, UniqueRepresentation, Parent):
    r"""
    The ring `B_1`, a ring of skew Laurent polynomials and a domain.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: B = IntDiffAlgebra(QQ).modulo_e(); B
        Integro-differential operators in t, D, I, e over Rational Field, modulo the evaluations
        sage: B('I*D + e*D')
        1
        sage: TestSuite(B).run()
    """

    Element = OperatorClass

    def __init__(self, cover: Any) -> None:
        self._cover = cover
        Parent.__init__(self, base=cover.base_ring(), category=Algebras(cover.base_ring()))

    def _repr_(self) -> str:
        return f"{self._cover}, modulo the evaluations"

    def _element_constructor_(self, x: Any) -> OperatorClass:
        return self.element_class(self, self._cover(x)._band)

    def _coerce_map_from_(self, source: Any) -> bool:
        return self._cover.has_coerce_map_from(source)

    def _an_element_(self) -> OperatorClass:
        return self(self._cover.an_element())

    def one(self) -> OperatorClass:
        r"""
        Return the unit.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ).modulo_e().one()
            1
        """
        return self._element_constructor_(self._cover.one())
