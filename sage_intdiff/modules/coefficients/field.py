r"""
Differential fields of coefficients
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sage.categories.fields import Fields
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.rings.ring import Field
from sage.structure.element import Expression, RingElement, parent
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from ...algebra.fields import is_inexact
from ...notation.printing import written
from ...notation.symbolic import algebraic_value
from ...notation.syntax import Node, fresh_name
from ...plural.notation import terms_of
from ...storage import stored
from .description import Description, evaluated, full_description, rational_description
from .element import Coefficient, Encoded
from .values import exponential, half_angle, no_doubts, read_expression, read_together, value_of
from .writing import applied

if TYPE_CHECKING:
    from .operators import OperatorRing

__all__ = ["DifferentialField"]

#: ``('variable' | 'constant', name)``, ``('exp' | 'angle', number)`` or ``('function', name, orders, offsets)``.
Atom = tuple[Any, ...]


def _plain_name(text: str) -> str:
    """Return a name that Sage's rings accept."""
    letters = (x if x.isascii() else unicodedata.name(x, "c").split()[-1].lower() for x in text)
    return "_".join("".join(x if x.isalnum() else " " for x in "".join(letters)).split())


class DifferentialField(UniqueRepresentation, Field):
    r"""
    The field of rational functions in some variables and further generators, closed under differentiation.

    INPUT:

    - ``variables`` -- their names, such as ``'x, t'``
    - ``generators`` -- text or expressions. The field holds their parameters, algebraic numbers and named
      functions, and their exponentials and circular and hyperbolic functions of rational arguments.
    - ``relations`` -- at most one equation for each named function, solved for its highest derivative;
      apart from these, the named functions are generic

    :meth:`PresentedModule.from_equations <sage_intdiff.modules.systems.methods.SystemMethods.from_equations>`
    builds such a field where it needs one.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: K = DifferentialField('t', 'sin(w*t), a(t)', "a'' = t*a"); K
        Differential field in t with w, sin(w*t), cos(w*t), a(t), where a''(t) = t*a(t)
        sage: K('sin(2*w*t)') == 2*K('sin(w*t)*cos(w*t)')
        True
        sage: K("a'''")
        t*a'(t) + a(t)

    TESTS::

        sage: TestSuite(K).run()
    """

    Element = Coefficient

    @staticmethod
    def __classcall_private__(
        cls: type, variables: object, generators: object = (), relations: object = ()
    ) -> DifferentialField:
        if not isinstance(variables, Description):
            from ...notation.arguments import symbol_names

            names = symbol_names(variables, "a variable")
            if not names:
                raise ValueError("at least one variable is needed")
            with no_doubts():
                groups = read_together([generators, relations], names)
            given, solved = ([(evaluated(a), evaluated(b)) for a, b in sides] for sides in groups)
            trees = [x for pair in given + solved for x in pair]
            variables = full_description(cls(rational_description(names, trees)), trees, solved)
        return UniqueRepresentation.__classcall__(cls, variables)

    def __init__(self, description: Description) -> None:
        self._description, self._arguments = description, dict(description.functions)
        self._numbers = QQ
        if description.number:
            root = self._root = algebraic_value(description.number)
            name = f"sqrt{root**2}" if root**2 in ZZ and root**2 > 0 else "i" if root**2 == -1 else "alpha"
            name = fresh_name(name, description.variables + description.parameters)
            self._numbers = NumberField(root.minpoly(), name, embedding=AA(root) if root in AA else root)
        Field.__init__(self, self._numbers, category=Fields().Infinite())
        self._atoms: list[Atom] = [("variable", x) for x in description.variables]
        self._atoms += [("constant", x) for x in description.parameters]
        self._atoms += [("exp", i) for i in range(len(description.exponents))]
        self._atoms += [("angle", i) for i in range(len(description.angles))]
        self._slots = {atom: i for i, atom in enumerate(self._atoms)}
        self._ring = PolynomialRing(self._numbers, len(self._atoms), "z")
        self._known: dict[tuple[Any, ...], Coefficient] = {}
        self._exponents = list(map(self._decoded, description.exponents))
        self._angles = list(map(self._decoded, description.angles))

    def __reduce__(self) -> tuple[object, ...]:
        return stored("differential field", *self._description)

    @classmethod
    def _from_stored(cls, *data: Any) -> DifferentialField:
        return cls(Description(*data))

    def _generator_trees(self) -> list[Node]:
        description = self._description
        trees = [self._symbol(x)._tree() for x in description.parameters]
        trees[:0] = [self(self._numbers.gen())._tree()] if description.number else []
        trees += [exponential(x)._tree() for x in self._exponents]
        trees += [("call", name, x._tree()) for x in self._angles for name in ("sin", "cos")]
        return trees + [
            applied(name, [0] * len(xs), xs, [self.zero()] * len(xs)) for name, xs in description.functions
        ]

    def _repr_(self) -> str:
        generators = ", ".join(map(written, self._generator_trees()))
        relations = ", ".join(
            f"{written(applied(name, orders, self._arguments[name], [self.zero()] * len(orders)))} = {self._value(x)}"
            for name, orders, x in self._description.relations
        )
        return (
            f"Differential field in {', '.join(self._description.variables)}"
            + (generators and f" with {generators}")
            + (relations and f", where {relations}")
        )

    def _latex_(self) -> str:
        trees = [("symbol", x) for x in self._description.variables] + self._generator_trees()
        return rf"\Bold{{Q}}\langle {', '.join(written(x, True) for x in trees)} \rangle"

    def _polynomial(self, p: MPolynomial) -> Coefficient:
        return self.element_class(self, p, p.parent().one())

    def _atom(self, atom: Atom) -> Coefficient:
        if atom not in self._slots:
            if len(self._atoms) == self._ring.ngens():
                self._ring = PolynomialRing(self._numbers, 2 * len(self._atoms) + 2, "z")
            self._slots[atom] = len(self._atoms)
            self._atoms.append(atom)
        return self._polynomial(self._ring.gen(self._slots[atom]))

    def _symbol(self, name: str) -> Coefficient:
        for atom in (("variable", name), ("constant", name)):
            if atom in self._slots:
                return self._atom(atom)
        raise ValueError(f"{name} is not in the {self}")

    def _decoded(self, encoded: Encoded) -> Coefficient:
        def term(powers: Sequence[tuple[Atom, int]], coordinates: Sequence[tuple[int, int]]) -> Coefficient:
            number = sum(QQ(x) * self._numbers.gen() ** k for k, x in enumerate(coordinates))
            return self(number) * self.prod(self._atom(atom) ** k for atom, k in powers)

        top, bottom = (self.sum(term(*x) for x in terms) for terms in encoded)
        return top / bottom

    def _value(self, node: Node) -> Coefficient:
        return value_of(self, node)

    def _as_algebraic(self, c: RingElement) -> RingElement:
        return QQbar(c if self._numbers is QQ else c.polynomial()(self._root))

    def _is_real(self, x: Coefficient) -> bool:
        return all(c in QQ or self._as_algebraic(c) in AA for p in x._parts() for c in p.coefficients())

    def _is_plain(self, x: Coefficient) -> bool:
        """Tell whether an element is a rational function of the parameters."""
        return all(self._atoms[i][0] == "constant" for i in x._slots())

    def _jet(self, name: str, orders: Sequence[int], offsets: Sequence[Coefficient]) -> Coefficient:
        """Return a derivative of a named function at shifted variables, reduced by its relation."""
        atom = ("function", name, tuple(orders), tuple(h._encoded() for h in offsets))
        solved = next((x[1:] for x in self._description.relations if x[0] == name), None)
        if solved is None or any(k < least for k, least in zip(orders, solved[0])):
            return self._atom(atom)
        if atom not in self._known:
            value = self._value(solved[1])
            for x, k, least, h in zip(self._arguments[name], orders, solved[0], offsets):
                value = self._shifted(value.derivative(*[x] * (k - least)) if k > least else value, x, h)
            self._known[atom] = value
        return self._known[atom]

    def _atom_derivative(self, slot: int, variable: str) -> Coefficient:
        if (slot, variable) not in self._known:
            kind, name, *rest = atom = self._atoms[slot]
            if kind == "exp":
                value = self._exponents[name]._derived(variable) * self._atom(atom)
            elif kind == "angle":
                value = self._angles[name]._derived(variable) * (1 + self._atom(atom) ** 2) / 2
            elif kind == "function" and variable in self._arguments[name]:
                orders = [k + (x == variable) for k, x in zip(rest[0], self._arguments[name])]
                value = self._jet(name, orders, list(map(self._decoded, rest[1])))
            else:
                value = self(int(atom == ("variable", variable)))
            self._known[slot, variable] = value
        return self._known[slot, variable]

    def _shifted_atom(self, slot: int, variable: str, amount: Coefficient) -> Coefficient:
        kind, name, *rest = atom = self._atoms[slot]
        if kind == "exp":
            return exponential(self._shifted(self._exponents[name], variable, amount))
        if kind == "angle":
            cosine, sine = half_angle(self._shifted(self._angles[name], variable, amount))
            return sine / cosine
        if kind == "function":
            pairs = zip(self._arguments[name], map(self._decoded, rest[1]))
            return self._jet(name, rest[0], [h + amount if x == variable else h for x, h in pairs])
        return self._atom(atom) + (amount if atom == ("variable", variable) else 0)

    def _shifted(self, x: Coefficient, variable: str, amount: Coefficient) -> Coefficient:
        """Return an element with a constant added to one variable."""

        def image(slot: int) -> Coefficient:
            if (slot, variable, amount) not in self._known:
                self._known[slot, variable, amount] = self._shifted_atom(slot, variable, amount)
            return self._known[slot, variable, amount]

        return x._substituted(image) if amount and x._slots() else x

    @cached_property
    def _ring_names(self) -> dict[int, str]:
        """The names in Sage's rings of the variables and of the transcendental constants, by their slots."""
        names: dict[int, str] = {}
        for slot, (kind, name, *_) in enumerate(list(self._atoms)):
            if kind in ("exp", "angle"):
                argument = (self._exponents if kind == "exp" else self._angles)[name]
                name = (
                    f"{'exp' if kind == 'exp' else 'tan_half'}_{argument}" if self._is_plain(argument) else ""
                )
            if name and kind != "function":
                names[slot] = fresh_name(_plain_name(name), list(names.values()))
        return names

    def _from_sage(self, x: RingElement) -> Coefficient:
        """Return a number, or a polynomial or a fraction in generators that have the names of :attr:`_ring_names`."""
        ring = parent(x)
        if self._numbers.has_coerce_map_from(ring):
            return self._polynomial(self._ring(self._numbers(x)))
        if isinstance(ring, FractionField_generic):
            return self._from_sage(x.numerator()) / self._from_sage(x.denominator())
        slots = {name: slot for slot, name in self._ring_names.items()}
        if not isinstance(x, (Polynomial, MPolynomial)) or not set(ring.variable_names()) <= set(slots):
            raise TypeError(f"{x!r} is not in the {self}")
        letters = [self._atom(self._atoms[slots[name]]) for name in ring.variable_names()]
        return self.sum(self._from_sage(c) * self.prod(map(pow, letters, m)) for m, c in terms_of(x).items())

    def _element_constructor_(self, x: object) -> Coefficient:
        if not isinstance(x, Expression) and not isinstance(x, str) and is_inexact(x):
            raise TypeError(f"{x} is inexact")
        if isinstance(x, Coefficient):
            return self._value(x._tree())
        if not isinstance(x, (str, Expression)):
            return self._from_sage(x)
        return self._value(read_expression(self, x))

    def _coerce_map_from_(self, source: Parent) -> bool:
        if self._numbers.has_coerce_map_from(source):
            return True
        if isinstance(source, FractionField_generic):
            return self.has_coerce_map_from(source.ring())
        return (
            isinstance(source, Parent)
            and hasattr(source, "monomial")
            and isinstance(source.an_element(), (Polynomial, MPolynomial))
            and set(source.variable_names()) <= set(self._ring_names.values())
            and self.has_coerce_map_from(source.base_ring())
        )

    def _an_element_(self) -> Coefficient:
        return self._atom(self._atoms[0])

    def characteristic(self) -> int:
        r"""
        Return 0.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: DifferentialField('t').characteristic()
            0
        """
        return ZZ.zero()

    def operators(self) -> OperatorRing:
        r"""
        Return the ring of differential operators with coefficients in this field.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: D = DifferentialField('x, y').operators()
            sage: dx, dy = D.gens()
            sage: left_kernel(matrix(D, [[dx + D('1/(x + y)')], [dy + D('1/(x + y)')]]))
            [ (x + y)*dy + 1 (-x - y)*dx - 1]
        """
        from .operators import OperatorRing, derivations

        return OperatorRing(self, derivations(self, self._description.variables))
