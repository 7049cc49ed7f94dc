r"""
Differential and delay operators over differential fields
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from sage.categories.rings import Rings
from sage.misc.latex import latex_variable_name
from sage.rings.integer_ring import ZZ
from sage.structure.element import RingElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation

from ...algebra.bands import accumulate
from ...linear.ore.buchberger import Action, FieldBackend, Multiples, order_key
from ...notation.printing import written
from ...notation.syntax import ONE, Node, fresh_name, total
from ...plural.notation import Terms
from ...storage import stored
from .element import Coefficient, Encoded
from .field import DifferentialField
from .writing import product_of

if TYPE_CHECKING:
    from ..special.fields import FieldParameters


class Generator(NamedTuple):
    """A derivative by a variable, or a shift that adds the ``amount`` to it."""

    name: str
    variable: str
    amount: Encoded | None = None


def derivations(field: DifferentialField, variables: Iterable[str]) -> tuple[Generator, ...]:
    """Return the derivatives by some variables, named as in Sage's Weyl algebras."""
    names = field._ring_names
    return tuple(
        Generator(fresh_name("d" + names[field._slots["variable", x]], list(names.values())), x)
        for x in variables
    )


class Operator(RingElement):
    r"""
    An element of an :class:`OperatorRing`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: D = DifferentialField('t', 'a(t)').operators()
        sage: D.gen()^2*D('a(t)')
        a(t)*dt^2 + 2*a'(t)*dt + a''(t)
    """

    def __init__(self, ring: OperatorRing, terms: Terms) -> None:
        RingElement.__init__(self, ring)
        self._terms = terms

    def _new(self, terms: Terms) -> Operator:
        return type(self)(self.parent(), terms)

    def _add_(self, other: Operator) -> Operator:
        return self._new(accumulate(dict(self._terms), other._terms.items()))

    def _neg_(self) -> Operator:
        return self._new({power: -c for power, c in self._terms.items()})

    def _mul_(self, other: Operator) -> Operator:
        multiples = Multiples(self.parent()._actions, {(power, 0): c for power, c in other._terms.items()})
        terms = ((m, c * d) for power, c in self._terms.items() for (m, _), d in multiples[power].items())
        return self._new(accumulate({}, terms))

    def __invert__(self) -> Operator:
        inverse = self.parent()._linear_algebra().unit_inverse(self)
        if inverse is None:
            raise ZeroDivisionError(f"{self} has no inverse")
        return inverse

    def _div_(self, other: Operator) -> Operator:
        return self * ~other

    def __bool__(self) -> bool:
        return bool(self._terms)

    def _richcmp_(self, other: Operator, op: int) -> bool:
        return (self._terms == other._terms) == (op == op_EQ) if op in (op_EQ, op_NE) else NotImplemented

    def __hash__(self) -> int:
        return sum(hash((power, c) if any(power) else c) for power, c in self._terms.items())

    def _sorted_terms(self) -> list[tuple[tuple[int, ...], Coefficient]]:
        return sorted(self._terms.items(), key=lambda term: order_key(term[0], 0), reverse=True)

    def _tree(self) -> Node:
        letters = [("symbol", name) for name in self.parent().variable_names()]
        terms = []
        for power, c in self._sorted_terms():
            factors = [x if k == 1 else ("pow", x, ("number", k, 1)) for x, k in zip(letters, power) if k]
            terms.append(scaled(c, product_of(factors)))
        return total(terms)

    def _repr_(self) -> str:
        return written(self._tree())

    def _latex_(self) -> str:
        return written(self._tree(), True)

    def __reduce__(self) -> tuple[object, ...]:
        return stored(
            "field operator", self.parent(), [(power, c._encoded()) for power, c in self._terms.items()]
        )

    @classmethod
    def _from_stored(cls, ring: OperatorRing, terms: list[tuple[tuple[int, ...], Encoded]]) -> Operator:
        return ring.element_class(ring, {power: ring.base_ring()._decoded(c) for power, c in terms})


def scaled(c: Coefficient, node: Node) -> Node:
    """Return the tree of a coefficient times a node. A denominator stays with its coefficient, on the left."""
    tree = c._tree()
    if ONE in (tree, node):
        return node if tree == ONE else tree
    return ("mul", ("mul", tree) if tree[0] == "pow" else tree, node)


class OperatorRing(UniqueRepresentation, Parent):
    r"""
    The polynomials in commuting derivatives and shifts, with coefficients on the left from a differential field.

    It takes a coefficient as text or as an expression. Kernels and modules work over it.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: D = PresentedModule.from_equations("x' = exp(t)*u(t - 1)", 'x, u', 't').base_ring(); D
        Operators in dt, delta over Differential field in t with e^t, e
        sage: dt, delta = D.gens()
        sage: delta*dt*D('exp(t)')
        e^(t - 1)*dt*delta + e^(t - 1)*delta

    TESTS::

        sage: TestSuite(D).run()
    """

    Element = Operator

    def __init__(self, field: DifferentialField, generators: Sequence[Generator]) -> None:
        self._generators = generators
        #: What each generator adds to its variable; 0 for a derivative.
        self._amounts = [field._decoded(x.amount) if x.amount else field.zero() for x in generators]
        self._actions = [self._action(field, x.variable, h) for x, h in zip(generators, self._amounts)]
        Parent.__init__(self, base=field, names=[x.name for x in generators], category=Rings())

    @staticmethod
    def _action(field: DifferentialField, variable: str, amount: Coefficient) -> Action:
        if not amount:
            return Action(True, lambda c: c._derived(variable))
        return Action(False, lambda c: field._shifted(c, variable, amount))

    def __reduce__(self) -> tuple[object, ...]:
        return stored("field operators", self.base_ring(), list(map(tuple, self._generators)))

    @classmethod
    def _from_stored(cls, field: DifferentialField, generators: list[tuple]) -> OperatorRing:
        return cls(field, tuple(Generator(*x) for x in generators))

    def _repr_(self) -> str:
        return f"Operators in {', '.join(self.variable_names())} over {self.base_ring()}"

    def _latex_(self) -> str:
        return f"{self.base_ring()._latex_()}[{', '.join(map(latex_variable_name, self.variable_names()))}]"

    def _element_constructor_(self, x: object) -> Operator:
        c = self.base_ring()(x)
        return self.element_class(self, {(0,) * self.ngens(): c} if c else {})

    def _coerce_map_from_(self, source: Parent) -> bool:
        return self.base_ring().has_coerce_map_from(source)

    def _an_element_(self) -> Operator:
        return self.base_ring().an_element() * self.gen()

    @cached_property
    def _backend(self) -> FieldBackend:
        from .backend import CoefficientBackend

        return CoefficientBackend(self)

    def _linear_algebra(self) -> FieldBackend:
        return self._backend

    def _parameters(self) -> FieldParameters:
        from ..special.fields import field_parameters

        return field_parameters(self)

    def ngens(self) -> int:
        r"""
        Return the number of derivatives and shifts.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: DifferentialField('x, y').operators().ngens()
            2
        """
        return len(self._generators)

    def gens(self) -> tuple[Operator, ...]:
        r"""
        Return the derivatives, and then the shifts.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: DifferentialField('x, y').operators().gens()
            (dx, dy)
        """
        places, one = range(self.ngens()), self.base_ring().one()
        return tuple(self.element_class(self, {tuple(int(i == j) for j in places): one}) for i in places)

    def gen(self, i: int = 0) -> Operator:
        r"""
        Return generator number ``i``, counted from 0.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: DifferentialField('x, y').operators().gen(1)
            dy
        """
        return self.gens()[i]

    def characteristic(self) -> int:
        r"""
        Return 0.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: DifferentialField('t').operators().characteristic()
            0
        """
        return ZZ.zero()

    def is_commutative(self) -> bool:
        r"""
        Return ``False``, since the coefficients hold the variables.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: DifferentialField('t').operators().is_commutative()
            False
        """
        return False
