r"""
A system as linear forms over its field of constants
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import product
from typing import Any, TypeVar

from sage.all import ZZ
from sage.structure.element import Element, Expression

from ...constants.field import Constants, Plan, Restart, Scalar
from ...errors import UndecidedError, UnsupportedError
from ...exponential.forms import INTEGRAL, Atom, Form
from ...exponential.taylor import taylor_expansion
from ...exponential.translation import Given, Translator, refuse_kernel, with_constant
from ...notation.statement import Statement
from ...notation.symbolic import from_symbolic
from ...notation.syntax import (
    INFINITY,
    ZERO,
    Node,
    Sides,
    deep_recursion,
    free_symbols,
    negative,
    split,
    summands,
    walk,
)
from .integers import ConstantsWithIntegers

T = TypeVar("T")

# Symbolic derivatives of higher orders grow too fast.
_ROUGHNESS = 6


def _places(node: Node, bound: frozenset[str]) -> Iterator[tuple[str, Node]]:
    """Yield the constant limits and points of a tree, as ``'volterra'``, ``'fredholm'`` or ``'point'``."""
    children = split(node)[1]
    if node[0] in ("integral", "function", "at"):
        ends = children[1:] if node[0] == "integral" else children[-1:]
        fixed = [end for end in ends if not free_symbols(end) & bound]
        kind = "point" if node[0] != "integral" else "fredholm" if len(fixed) == 2 else "volterra"
        yield from ((kind, end) for end in fixed)
    for k, child in enumerate(children):
        yield from _places(child, bound | {node[1]} if node[0] in ("integral", "at") and not k else bound)


def _finite_places(statement: Statement) -> list[tuple[str, Node]]:
    places = [place for tree in statement.trees() for place in _places(tree, frozenset([statement.variable]))]
    return [(kind, end) for kind, end in places if INFINITY not in walk(end)]


def base_point(statement: Statement) -> Expression:
    """Return the base point of any statement, also of one that has no normal form."""

    def job(field: Constants, _: Element) -> Expression:
        translator = Translator(field, statement.variable, statement.unknowns, field.origin.value)
        return field.symbolic(_base_point(statement, translator))

    return with_constant(ZERO, job)


def _base_point(statement: Statement, translator: Translator) -> Any:
    """Return the limit of the first Volterra integral, or else 0 or the first point that occurs."""
    if statement.base_point:
        return translator.constant(statement.base_point)
    field = translator.field
    places = _finite_places(statement)
    for kind in ("volterra", "point", "fredholm"):
        values = [translator.constant(end) for found, end in places if found == kind]
        if values:
            symmetric = any(field.is_zero(value + values[0]) for value in values)
            centred = kind != "volterra" and (symmetric or not all(values))
            return field.parent.zero() if centred else values[0]
    return translator.constant(ZERO)


class Problem:
    """
    The ``equations`` of a statement, as forms that must vanish.

    Denominators are cleared where an equation needs it, and with ``cleared`` also in the right sides.
    """

    def __init__(self, statement: Statement, plan: Plan, cleared: bool = False) -> None:
        self.statement, self.unknowns, self.cleared = statement, statement.unknowns, cleared
        if statement.history:
            raise UnsupportedError("equations with a history are solved only numerically")
        self.field: Constants = ConstantsWithIntegers(plan, statement.integers)
        field = self.field
        self.base = _base_point(
            statement, Translator(field, statement.variable, self.unknowns, field.origin.value)
        )
        self._expansions: dict[tuple[Given, Scalar], list[Any]] = {}
        self._translate(whole=False)
        if self._singularity([field.origin, *self.translator.points]):
            # The singularities of the factors or terms of a right side may cancel.
            self._translate(whole=True)

    def _translate(self, whole: bool) -> None:
        statement = self.statement
        self.translator = Translator(self.field, statement.variable, self.unknowns, self.base, whole)
        self.equations = [self._balanced(self._form(sides), sides) for sides in statement.equations]

    def _singularity(self, points: Sequence[Scalar]) -> UnsupportedError | None:
        """Return the refusal for a given function that has no finite value at one of the points, if any."""
        try:
            for given, point in product(list(self.translator.given), points):
                self.given_value(Atom(given, point))
        except UnsupportedError as refusal:
            return refusal
        return None

    def require_regular_sides(self) -> None:
        """Refuse right sides that are infinite at a point of the problem, or not analytic between them."""
        if not self.translator.given:
            return
        from ...elementary.intervals import Interval

        field, points = self.field, list(self.translator.points)
        if any(atom.order == INTEGRAL for atom in self.atoms()):
            points.append(field.origin)
        if refusal := self._singularity(points):
            raise refusal
        ends = [field.symbolic(self.base + point.value) for point in points]
        ends = sorted((x for x in ends if not x.variables()), key=lambda x: x.n(200).real())
        for given in self.translator.given if len(set(map(str, ends))) > 1 else ():
            inside = Interval(given.variable, ends[0], ends[-1])
            if len(given.expression.variables()) == 1 and not inside.is_analytic(given.expression):
                raise UnsupportedError(
                    f"the right side {given} may be singular between {ends[0]} and {ends[-1]}"
                )

    def _form(self, sides: Sides) -> Form:
        tree: Node = ("add", sides[0], negative(sides[1]))
        if self.translator.whole:
            tree = ("add", *(term if sign > 0 else negative(term) for sign, term in summands(tree)))
        if not self.cleared:
            try:
                return self.translator.form(tree).cleaned()
            except UnsupportedError as error:
                try:
                    return self.translator.fraction(tree)[0].cleaned()
                except UnsupportedError:
                    raise error from None
        return self.translator.fraction(tree)[0].cleaned()

    def _weights(self, form: Form) -> set[Scalar]:
        """Return the rates by which the terms with unknowns differ from convolutions."""
        weights = set()
        for monomial, atom in form.terms:
            if atom and atom.function in self.unknowns and not atom.is_functional():
                rate = form.factor(monomial).rate
                weights.add(rate + atom.rate if atom.order == INTEGRAL else rate)
        return weights

    def _balanced(self, form: Form, sides: Sides) -> Form:
        """Divide by an exponential that all terms with unknowns share, and refuse any other."""
        weights = self._weights(form)
        if len(weights) > 1:
            terms = [term for side in sides for _, term in summands(side)]
            refuse_kernel(
                next(term for term in terms if any(self._weights(self.translator.fraction(term)[0])))
            )
        return form.times(rate=-weights.pop()) if any(weights) else form

    def atoms(self) -> list[Atom]:
        """Return the atoms of all equations."""
        return list(dict.fromkeys(atom for form in self.equations for atom in form.atoms()))

    def distant(self, functions: Collection[Any] | None = None) -> list[Atom]:
        """Return the functionals of the unknowns, or of some ``functions``, away from the base point."""
        functions = self.unknowns if functions is None else functions
        return [a for a in self.atoms() if a.function in functions and a.is_functional() and a.place]

    def has_given(self) -> bool:
        """Tell whether a right side is explicit but no exponential polynomial."""
        return any(isinstance(atom.function, Given) for atom in self.atoms())

    def has_inputs(self) -> bool:
        """Tell whether an input function occurs."""
        return any(isinstance(a.function, str) and a.function not in self.unknowns for a in self.atoms())

    def given_value(self, atom: Atom) -> Any:
        """Return the value of a derivative of a given function at a point, or ``None`` for another atom."""
        given = atom.function
        if not isinstance(given, Given) or not atom.is_functional() or atom.order == INTEGRAL:
            return None
        known = self._expansions.get((given, atom.place), [])
        if len(known) <= atom.order:
            point = self.base + atom.place.value
            found = taylor_expansion(self.translator, given, point, 2 * atom.order + 1)
            if found is None:
                return self._one_sided_value(given, self.field.symbolic(point), atom.order)
            known = self._expansions[given, atom.place] = found
        return known[atom.order] * ZZ(atom.order).factorial()

    def _one_sided_value(self, given: Given, point: Any, order: int) -> Any:
        """Return a derivative at a point where there is no series, such as that of ``t^(3/2)`` at 0."""
        try:
            values = [
                given.derivative(k).subs({given.variable: point}) for k in range(min(order, _ROUGHNESS) + 1)
            ]
        except (ValueError, ArithmeticError, RuntimeError):
            values = []
        if len(values) <= order or any(value.is_infinity() for value in values):
            raise UnsupportedError(f"the right side {given} is singular at {given.variable} = {point}")
        value = from_symbolic(values[order])
        if any(node[0] == "pow" and node[1] == ZERO for node in walk(value)):
            raise UnsupportedError(f"the right side {given} may be singular at {given.variable} = {point}")
        return self.translator.constant(value)

    def with_given_values(self, form: Form) -> Form:
        """Evaluate the given functions of a form where they are taken at points."""

        def image(atom: Atom) -> Form | None:
            if isinstance(atom.function, Given) and atom.order == INTEGRAL:
                # This refuses a pole at an end, where the integral may diverge.
                for end in {self.field.origin, atom.place} - {0}:
                    self.given_value(Atom(atom.function, end))
            value = self.given_value(atom)
            return None if value is None else Form.constant(self.field, value)

        return form.replace(image) if any(isinstance(a.function, Given) for a in form.atoms()) else form


def run(statement: Statement, job: Callable[[Problem], T], plan: Plan, cleared: bool = False) -> T:
    """Do a job on a problem, again and again until the field of constants is large enough."""
    with deep_recursion():
        while True:
            try:
                return job(Problem(statement, plan, cleared))
            except Restart as restart:
                plan = restart.plan
            except UndecidedError:
                if plan.split_quadratics:
                    raise
                plan = plan._replace(split_quadratics=True)
