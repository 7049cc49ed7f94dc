r"""
Operators as forms

An operator is its value at one function, the ``ARGUMENT``. So its normal form is that of forms, and a product
puts one form for the argument of another.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import TYPE_CHECKING

from sage.all import ZZ
from sage.structure.element import Element

from ..algebra.element import IntDiffOperator
from ..algebra.normal_form import NormalForm
from ..constants.field import Constants, Scalar
from ..constants.transfer import Transfer
from ..errors import UnsupportedError
from ..limits import check_limit
from ..notation.printing import quote
from ..notation.syntax import Node, walk
from .base_fields import BaseField
from .forms import INTEGRAL, TERM_SIZE, Atom, Form, Substitution
from .translation import Translator

if TYPE_CHECKING:
    from .ring import ExponentialAlgebra

ARGUMENT = "u"
IDENTITY = Atom(ARGUMENT, 0)


class OutsideRing(UnsupportedError):
    """A function or an operator is not in the ring."""


def multiplication(function: Form) -> Form:
    """Return the operator that multiplies by a function."""
    return function * Form.term(function.field, IDENTITY)


def multiplier(operator: Form) -> Form | None:
    """Return the function that an operator multiplies by, or ``None`` if it does something else."""
    groups = operator.by_atom()
    return groups.get(IDENTITY, Form(operator.field)) if set(groups) <= {IDENTITY} else None


def applied(operator: Form, form: Form) -> Form:
    """Apply an operator to a function. For another operator, this is their product."""
    # Each derivative of a power or of an integral adds a term.
    order = max((atom.order for atom in operator.atoms()), default=0)
    spread = max((form.factor(m).power + bool(form.factor(m).rate) * order for m, _ in form.terms), default=0)
    count = len(operator.terms) * len(form.terms) * (1 + max(0, min(order, spread)))
    check_limit("size", count * TERM_SIZE, "the estimated size in bytes")
    return operator.replace(Substitution({ARGUMENT: form})).cleaned()


def power(operator: Form, exponent: int) -> Form:
    """Return a power of an operator, with an exponent that is not negative."""
    degrees = [max(operator.factor(m).power, atom.order, atom.power) for m, atom in operator.terms if atom]
    check_limit("exponent", exponent * max([1, *degrees]), "the exponent")
    for c in operator.terms.values():
        operator.field.check_power_size(c, exponent)
    result = Form.term(operator.field, IDENTITY)
    for digit in ZZ(exponent).binary():
        result = applied(result, result)
        result = applied(operator, result) if digit == "1" else result
    return result


def moved(forms: Sequence[Form], field: Constants) -> list[Form]:
    """Return forms without blocks in another field."""
    transfers = {source: Transfer(source, field) for source in {form.field for form in forms}}
    return [form if form.field is field else _moved(form, field, transfers[form.field]) for form in forms]


def _moved(form: Form, field: Constants, transfer: Transfer) -> Form:
    terms = []
    for (monomial, atom), c in form.terms.items():
        if atom and atom.is_functional():
            atom = atom._replace(place=transfer.scalar(atom.place))
        if atom and atom.rate is not None:
            atom = atom._replace(rate=transfer.scalar(atom.rate))
        terms.append(((tuple(f._replace(rate=transfer.scalar(f.rate)) for f in monomial), atom), transfer(c)))
    return Form(field, terms)


def size_of(field: Constants) -> tuple[int, int, int]:
    """Order fields so that the largest is the likeliest to hold the others."""
    return field.numbers.field.degree(), field.plan.capacity, len(field.generators)


class Frame:
    """The variable, the base point and the other points of a ring, in one field of constants."""

    def __init__(self, algebra: ExponentialAlgebra, field: Constants) -> None:
        self.algebra, self.field = algebra, field
        self._variable, self._derivative, self._integral, self._evaluation = algebra.variable_names()

    @cached_property
    def base(self) -> Element:
        """The base point."""
        return Translator(self.field, self._variable, (), self.field.origin.value).constant(
            self.algebra._base_tree
        )

    @cached_property
    def _translator(self) -> Translator:
        return Translator(self.field, self._variable, (), self.base)

    @cached_property
    def places(self) -> list[Scalar]:
        """The distances from the base point of itself and of the other points."""
        return [self.field.origin, *(self.place(self.constant(tree)) for tree in self.algebra._point_trees)]

    def place(self, point: Element) -> Scalar:
        """Return the distance of a point from the base point."""
        return self.field.scalar(point - self.base)

    def function(self, node: Node) -> Form:
        """Return the exponential polynomial that a tree without operators stands for."""
        try:
            form = self._translator.form(node).cleaned()
            if not form.atoms():
                return form
        except UnsupportedError as error:
            if not any(inner[0] in ("symbol", "function") for inner in walk(node)):
                raise OutsideRing(str(error)) from None
        raise OutsideRing(f"{quote(node)} is no sum of polynomials times exponentials, sines and cosines")

    def constant(self, node: Node) -> Element:
        """Return the value of a tree without the variable."""
        value = self.function(node).as_constant()
        if value is None:
            raise OutsideRing(f"{quote(node)} is no constant")
        return value

    def has_operator(self, node: Node) -> bool:
        """Tell whether a tree has a derivative, an integral or an evaluation in it."""
        heads = [("symbol", name) for name in (self._derivative, self._integral, self._evaluation)]
        return any(inner[:2] in (*heads, ("call", "ev")) for inner in walk(node))

    def operator(self, node: Node) -> Form:
        """Return the operator of a tree, whose products are compositions."""
        field = self.field
        if not self.has_operator(node):
            return multiplication(self.function(node))
        if node[0] == "add":
            return Form.sum(field, map(self.operator, node[1:])).cleaned()
        if node[0] == "mul":
            return reduce(lambda right, left: applied(left, right), map(self.operator, node[:0:-1]))
        if node[0] == "pow":
            count = field.as_rational(self.constant(node[2]))
            if count is None or count not in ZZ or count < 0:
                raise OutsideRing(
                    f"the exponent of an operator must be an integer, not negative: {quote(node)}"
                )
            return power(self.operator(node[1]), ZZ(count))
        if node[0] == "call":
            return self.evaluation(self.constant(node[2]))
        atoms = {
            self._derivative: Atom(ARGUMENT, 0, 1),
            self._integral: Atom(ARGUMENT, 0, INTEGRAL, 0, field.origin),
            self._evaluation: Atom(ARGUMENT, field.origin),
        }
        return Form.term(field, atoms[node[1]])

    def evaluation(self, point: Element) -> Form:
        """Return the evaluation at one of the points."""
        return self.checked(Form.term(self.field, Atom(ARGUMENT, self.place(point))))

    def checked(self, operator: Form) -> Form:
        """Return an operator, unless it evaluates at a point that is not of this ring."""
        for atom in operator.atoms():
            if atom.is_functional() and atom.place not in self.places:
                point = self.field.symbolic(self.base + atom.place.value)
                raise OutsideRing(f"{point} is no evaluation point of this algebra (list it in points=[...])")
        return operator

    def shifted(self, form: Form, earlier_base: Element) -> Form:
        """Measure from the base point a differential operator that was measured from another point."""
        field, gap = self.field, self.base - earlier_base
        parts = []
        for (monomial, atom), c in form.terms.items():
            factor = form.factor(monomial)
            polynomial = Form.polynomial(field, (field.polynomials([gap, 1]) ** factor.power).dict())
            term = (polynomial * Form.term(field, atom)).times(rate=factor.rate)
            parts.append(term.scaled(c * field.exp(factor.rate.value * gap)))
        return Form.sum(field, parts)

    def from_polynomial_operator(self, a: IntDiffOperator, scalars: BaseField) -> Form:
        """Return an operator of `I_1`, which has the same base point unless it is differential."""
        field = self.field
        t, parts = field.polynomials([self.base, 1]), []
        for (kind, *place, i, j), c in a.normal_form().items():
            at = self.place(scalars.up(field, place[0])) if place else field.origin if kind == "e" else 0
            if kind in ("I", "evI"):
                weights = (t**j).dict().items()
                term = Form(
                    field, [(((), Atom(ARGUMENT, at, INTEGRAL, k, field.origin)), x) for k, x in weights]
                )
            else:
                term = Form.term(field, Atom(ARGUMENT, at, j))
            parts.append(Form.polynomial(field, (scalars.up(field, c) * t**i).dict()) * term)
        return self.checked(Form.sum(field, parts).cleaned())

    def polynomial_terms(
        self, operator: Form, down: Callable[[Element], Element | None]
    ) -> NormalForm | None:
        """Return the normal form in `I_1`, if there are no exponentials and ``down`` takes the constants."""
        x = self.field.polynomials([-self.base, 1])
        totals: NormalForm = {}
        for (monomial, atom), c in operator.terms.items():
            assert atom is not None
            factor, integral = operator.factor(monomial), atom.order == INTEGRAL
            if factor.rate or atom.rate:
                return None
            head: tuple = ("I" if integral else "D",)
            if atom.is_functional():
                head = ("ev" + head[0], down(self.base + atom.place.value)) if atom.place else ("e",)
            for i, left in (x**factor.power).dict().items():
                for j, right in (x**atom.power).dict().items() if integral else [(atom.order, 1)]:
                    totals[(*head, i, j)] = totals.get((*head, i, j), 0) + c * left * right
        terms = {key: down(c) for key, c in totals.items() if not self.field.vanishes(c)}
        return None if any(c is None or key[1] is None for key, c in terms.items()) else terms
