r"""
Elements of differential fields
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polydict import ETuple
from sage.rings.rational_field import QQ
from sage.structure.element import Expression, FieldElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE

from ...notation.printing import written
from ...notation.symbolic import to_symbolic
from ...notation.syntax import Node
from ...storage import stored
from .writing import tree_of

if TYPE_CHECKING:
    from .field import DifferentialField

#: A numerator and a denominator in plain values, each a tuple of terms ``((atom, exponent), ...), coordinates``.
Encoded = tuple[Any, ...]


def slots_of(*polynomials: MPolynomial) -> list[int]:
    """Return the numbers of the variables that occur."""
    return sorted({i for p in polynomials for i, k in enumerate(p.degrees()) if k > 0})


class Coefficient(FieldElement):
    r"""
    An element of a :class:`~sage_intdiff.modules.coefficients.field.DifferentialField`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: K = DifferentialField('t', 'a(t), sin(t)')
        sage: f = K('a(t)/cos(t)'); f^2*K('cos(t)')
        a(t)^2/cos(t)
        sage: SR(f.derivative())
        (a(t)*sin(t) + cos(t)*diff(a(t), t))/cos(t)^2
    """

    def __init__(self, field: DifferentialField, top: MPolynomial, bottom: MPolynomial) -> None:
        """The two polynomials are coprime, and ``bottom`` is monic."""
        FieldElement.__init__(self, field)
        self._top, self._bottom = top, bottom
        self._node: Node | None = None

    def _parts(self) -> tuple[MPolynomial, MPolynomial]:
        """Return the numerator and the denominator, in the ring that has all atoms so far."""
        ring = self.parent()._ring
        if self._top.parent() is not ring:
            self._top, self._bottom = ring(self._top), ring(self._bottom)
        return self._top, self._bottom

    def _new(self, top: MPolynomial, bottom: MPolynomial, common: MPolynomial | None = None) -> Coefficient:
        """Return a fraction, whose parts can share only factors of ``common``."""
        common = bottom if common is None else common
        if not top:
            return self.parent().zero()
        if not common.is_constant() and not (factor := top.gcd(common)).is_constant():
            top, bottom = top // factor, bottom // factor
        c = bottom.lc()
        return type(self)(self.parent(), *((top, bottom) if c == 1 else (top * ~c, bottom * ~c)))

    def _add_(self, other: Coefficient) -> Coefficient:
        (a, b), (c, d) = self._parts(), other._parts()
        if b == d:
            return self._new(a + c, b)
        common = b.gcd(d)
        b, rest = b // common, d // common
        return self._new(a * rest + c * b, b * d, common)

    def _neg_(self) -> Coefficient:
        return type(self)(self.parent(), -self._top, self._bottom)

    def _mul_(self, other: Coefficient) -> Coefficient:
        (a, b), (c, d) = self._parts(), other._parts()
        if b.is_constant() and d.is_constant():
            return type(self)(self.parent(), a * c, b)
        (a, d), (c, b) = self._new(a, d)._parts(), self._new(c, b)._parts()
        return self._new(a * c, b * d, a.parent().one())

    def __invert__(self) -> Coefficient:
        if not self:
            raise ZeroDivisionError("division by a coefficient that is zero")
        top, bottom = self._parts()
        return self._new(bottom, top, top.parent().one())

    def _div_(self, other: Coefficient) -> Coefficient:
        return self * ~other

    def __bool__(self) -> bool:
        return bool(self._top)

    def _richcmp_(self, other: Coefficient, op: int) -> bool:
        return (self._parts() == other._parts()) == (op == op_EQ) if op in (op_EQ, op_NE) else NotImplemented

    def __hash__(self) -> int:
        if self._top.is_constant() and self._bottom.is_constant():
            return hash(self._top.constant_coefficient())
        return hash(frozenset((tuple(power.sparse_iter()), c) for power, c in self._top.dict().items()))

    def _tree(self) -> Node:
        if self._node is None:
            self._node = tree_of(self)
        return self._node

    def _repr_(self) -> str:
        return written(self._tree())

    def _latex_(self) -> str:
        return written(self._tree(), True)

    def _symbolic_(self, ring: Parent) -> Expression:
        return to_symbolic(self._tree())

    def _encoded(self) -> Encoded:
        atoms = self.parent()._atoms

        def term(power: ETuple, c: FieldElement) -> tuple[object, ...]:
            coordinates = tuple((int(x.numerator()), int(x.denominator())) for x in map(QQ, c.list()))
            return tuple((atoms[i], int(k)) for i, k in power.sparse_iter()), coordinates

        return tuple(tuple(sorted(term(*item) for item in p.dict().items())) for p in self._parts())

    def __reduce__(self) -> tuple[object, ...]:
        return stored("coefficient", self.parent(), self._encoded())

    @classmethod
    def _from_stored(cls, field: DifferentialField, encoded: Encoded) -> Coefficient:
        return field._decoded(encoded)

    def _slots(self) -> list[int]:
        return slots_of(*self._parts())

    def _derived(self, variable: str) -> Coefficient:
        field = self.parent()
        images = {i: image for i in self._slots() if (image := field._atom_derivative(i, variable))}
        top, bottom = self._parts()

        def derived(p: MPolynomial) -> Coefficient:
            terms = (field._polynomial(p.derivative(p.parent().gen(i))) * x for i, x in images.items())
            return sum(terms, field.zero())

        if bottom.is_constant():
            return derived(top)
        return (derived(top) - self * derived(bottom)) / field._polynomial(bottom)

    def _substituted(self, image: Callable[[int], Coefficient]) -> Coefficient:
        """Replace each atom by its ``image``."""
        images = {i: image(i) for i in self._slots()}
        parts = {i: x._parts() for i, x in images.items()}
        top, bottom = self._parts()
        ring = top.parent()
        degrees = list(map(max, top.degrees(), bottom.degrees()))

        def homogenized(p: MPolynomial) -> MPolynomial:
            terms = (
                c * ring.prod(a ** power[i] * b ** (degrees[i] - power[i]) for i, (a, b) in parts.items())
                for power, c in p.dict().items()
            )
            return sum(terms, ring.zero())

        return self._new(homogenized(top), homogenized(bottom))

    def derivative(self, *variables: str | Expression) -> Coefficient:
        r"""
        Differentiate by each of the variables in turn; a field of one variable needs none.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: DifferentialField('x, y', 'exp(x*y)')('exp(x*y)/x').derivative('x', 'y')
            y*e^(x*y)
        """
        result, known = self, self.parent()._description.variables
        names = list(map(str, variables)) or (known if len(known) == 1 else [""])
        if not set(names) <= set(known):
            raise ValueError(f"give variables to differentiate by, from {', '.join(known)}")
        for name in names:
            result = result._derived(name)
        return result
