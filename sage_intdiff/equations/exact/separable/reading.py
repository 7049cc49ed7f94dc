r"""
From a statement to a differential system with linear conditions

Each Volterra integral of a separable kernel is a combination of auxiliary unknowns `z` with `z' = b\,u`. Each value
at a point and each integral between constants is a *functional*, whose value is one more unknown constant.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.expansions import limit
from ....elementary.expressions import distinct, same, substituted
from ....elementary.generators import normal, split_constant
from ....elementary.integration import antiderivative, definite_integral
from ....elementary.intervals import Interval
from ....elementary.kernels import coordinates, separated, with_plain_arguments
from ....elementary.linear import eliminate
from ....elementary.signs import note_denominators
from ....errors import UnsupportedError
from ....notation.printing import quote
from ....notation.statement import Statement
from ....notation.symbolic import to_symbolic
from ....notation.syntax import Node, negative, split, walk

_MOST_UNKNOWNS = 10
_HIGHEST_ORDER = 16


class Jet(NamedTuple):
    """A derivative of the unknown with this ``number``, at a variable."""

    number: int
    order: int
    variable: str


#: Coefficients by jet, by the number of an unknown constant, and under ``None`` the known term.
Form = dict["Jet | int | None", Expression]


class Functional(NamedTuple):
    """The value of a form at a point, or with two ``points`` its integral between them."""

    form: Form
    points: tuple[Expression, ...]


class _Auxiliary(NamedTuple):
    number: int
    derivative: Form
    start: Expression


def combined(pairs: Iterable[tuple[Expression, Form]]) -> Form:
    """Return a linear combination of forms."""
    found: Form = {}
    for weight, form in pairs:
        for key, c in form.items():
            found[key] = found[key] + weight * c if key in found else weight * c
    return {key: c for key, c in found.items() if not c.is_trivial_zero()}


def differentiated(form: Form, x: Expression) -> Form:
    """Return the derivative of a form."""
    raised: Form = {
        key._replace(order=key.order + 1): c
        for key, c in form.items()
        if isinstance(key, Jet) and key.variable == str(x)
    }
    return combined([(SR(1), {key: c.diff(x) for key, c in form.items()}), (SR(1), raised)])


def simplified(form: Form) -> Form:
    """Return a form with its coefficients in lowest terms."""
    return {key: n for key, c in form.items() if not (n := normal(c)).is_trivial_zero()}


def jets(form: Form) -> list[Jet]:
    """Return the derivatives of unknowns that occur in a form."""
    return [key for key in form if isinstance(key, Jet)]


def _renamed(form: Form, old: Expression, new: Expression) -> Form:
    def moved(key: Jet | int | None) -> Jet | int | None:
        return key._replace(variable=str(new)) if isinstance(key, Jet) and key.variable == str(old) else key

    return combined((SR(1), {moved(key): substituted(c, old, new)}) for key, c in form.items())


class DifferentialSystem:
    """A statement as ``equations``, forms in ``t`` that must vanish, and ``functionals`` by the constants' numbers."""

    def __init__(self, statement: Statement, interval: Interval) -> None:
        self.statement, self.interval, self.t = statement, interval, interval.t
        self.unknown_count, self.constant_count = len(statement.unknowns), 0
        self.functionals: dict[int, Functional] = {}
        self.equations: list[Form] = []
        #: Everything that must be analytic, since cancellation may hide a singular point of the statement.
        self.data: list[Expression] = []
        self._auxiliaries: list[_Auxiliary] = []
        self._numbers: dict[str, int] = {}
        for left, right in statement.equations:
            self._add(self._form(("add", left, negative(right)), {statement.variable: self.t}))

    def is_algebraic(self) -> bool:
        """Tell whether the equations have no derivative and no Volterra integral."""
        return all(jet.order == 0 for form in self.equations for jet in jets(form))

    def _add(self, form: Form) -> None:
        form = self._tidied(form)
        self.equations.append(simplified(form))

    def _tidied(self, form: Form) -> Form:
        """Return a form in ``t`` with plain logarithms, and note where it may be singular."""
        form = {key: with_plain_arguments(c, self.interval) for key, c in form.items()}
        self.data += form.values()
        for c in form.values():
            note_denominators(c, self.t)
        if any(jet.order > _HIGHEST_ORDER for jet in jets(form)) or self.unknown_count > _MOST_UNKNOWNS:
            raise UnsupportedError("the system is too large for a closed form with variable coefficients")
        return form

    def _constant(self, functional: Functional | None = None) -> int:
        """Return the number of a constant: a new one, unless the functional has one."""
        name = repr(functional) if functional else str(self.constant_count)
        if name not in self._numbers:
            self._numbers[name] = self.constant_count
            self.constant_count += 1
            if functional:
                self.functionals[self._numbers[name]] = functional._replace(
                    form=self._tidied(functional.form)
                )
        return self._numbers[name]

    def _is_plain(self, node: Node) -> bool:
        return not any(
            x[0] == "integral" or x[0] == "function" and x[1] in self.statement.unknowns for x in walk(node)
        )

    def _known(self, node: Node, scope: Mapping[str, Expression]) -> Expression:
        if not self._is_plain(node):
            raise UnsupportedError(f"no closed form is known with the term {quote(node)}")
        try:
            value = to_symbolic(node, self.statement.functions)
        except (ArithmeticError, ValueError):
            raise UnsupportedError(f"the term {quote(node)} has no value") from None
        changes = [SR.symbol(name) == x for name, x in scope.items() if name != str(x)]
        return value.subs(changes) if changes and not value.is_infinity() else value

    def _form(self, node: Node, scope: Mapping[str, Expression]) -> Form:
        """Return the form of a tree. The ``scope`` has the symbols that stand for its variables."""
        kind, children = node[0], split(node)[1]
        if self._is_plain(node) or kind not in ("add", "mul", "function", "diff", "at", "integral"):
            return combined([(SR(1), {None: self._known(node, scope)})])
        if kind == "add":
            return combined((SR(1), self._form(child, scope)) for child in children)
        if kind == "mul":
            first, *rest = sorted(children, key=self._is_plain)
            return combined([(self._known(("mul", *rest), scope), self._form(first, scope))])
        if kind == "diff":
            form = self._form(node[3], scope)
            for _ in range(min(node[2], _HIGHEST_ORDER + 1)):
                form = differentiated(form, scope.get(node[1], SR.symbol(node[1])))
            if node[2] > _HIGHEST_ORDER or node[1] not in scope:
                raise UnsupportedError(f"no closed form is known with the term {quote(node)}")
            return form
        x = SR.symbol(f"_r{sum(1 for _ in walk(node))}")
        if kind == "function" and node[1] in self.statement.unknowns:
            jet = Jet(self.statement.unknowns.index(node[1]), node[2], str(x))
            return self._at({jet: SR(1)}, x, self._place(node[3], scope), scope)
        if kind == "function":
            raise UnsupportedError(f"no closed form is known with the term {quote(node)}")
        body = self._form(node[2], {**scope, node[1]: x})
        if kind == "at":
            return self._at(body, x, self._place(node[3], scope), scope)
        return self._integral(body, x, self._place(node[3], scope), self._place(node[4], scope), scope)

    def _place(self, node: Node, scope: Mapping[str, Expression]) -> Expression:
        """Return a limit or an argument, which must be a variable or a constant."""
        place = self._known(node, scope)
        if not place.is_symbol() and _varies(place, self._variables(scope)):
            place = normal(place)
            if not place.is_symbol() and _varies(place, self._variables(scope)):
                raise UnsupportedError(f"no closed form is known with the argument or limit {quote(node)}")
        return place

    def _variables(self, scope: Mapping[str, Expression]) -> list[Expression]:
        return distinct([self.t, *scope.values()])

    def _at(self, form: Form, x: Expression, place: Expression, scope: Mapping[str, Expression]) -> Form:
        variables = self._variables(scope)
        if _varies(place, variables):
            return _renamed(form, x, place)
        if any(_varies(c, variables) for c in form.values()) or any(j.variable != str(x) for j in jets(form)):
            raise UnsupportedError("no closed form is known with a value that depends on two variables")
        return {self._constant(Functional(_renamed(form, x, self.t), (place,))): SR(1)}

    def _integral(
        self, body: Form, s: Expression, lower: Expression, upper: Expression, scope: Mapping[str, Expression]
    ) -> Form:
        variables = self._variables(scope)
        if _varies(lower, variables):
            if _varies(upper, variables):
                raise UnsupportedError("no closed form is known with an integral between two variables")
            return combined([(SR(-1), self._integral(body, s, upper, lower, scope))])
        if same(lower, upper):
            return {}
        outside = [jet for jet in jets(body) if jet.variable != str(s)]
        explicit: Form = {
            jet: self._explicit_integral(body[jet], s, lower, upper, variables) for jet in outside
        }
        body = {key: c for key, c in body.items() if key not in outside}
        if not body:
            return explicit
        found = [(SR(1), explicit)]
        for outer, inner in separated(list(body.values()), s, variables, self.interval):
            form = simplified(self._tidied(_renamed(dict(zip(body, inner)), s, self.t)))
            scale = split_constant(next(iter(form.values())), self.t)[0] if len(form) == 1 else SR(1)
            form = simplified(combined([(1 / scale, form)]))
            if _varies(upper, variables):
                found.append((outer * scale, _renamed(self._primitive(form, lower), self.t, upper)))
            else:
                found.append((outer * scale, {self._constant(Functional(form, (lower, upper))): SR(1)}))
        return combined(found)

    def _explicit_integral(
        self,
        kernel: Expression,
        s: Expression,
        lower: Expression,
        upper: Expression,
        variables: list[Expression],
    ) -> Expression:
        """Integrate the factor of an unknown that does not depend on the variable of integration."""
        found, t = SR(0), self.t
        for outer, (inner,) in separated([kernel], s, variables, self.interval):
            self.data.append(f := inner.subs({s: t}))
            if not _varies(upper, variables):
                found += outer * definite_integral(f, t, lower, upper)
                continue
            primitive = antiderivative(f, self.interval)
            start = limit(primitive, t, lower, -1 if same(lower, self.interval.upper) else 1)
            if start is None:
                raise UnsupportedError(f"the integral of {f} from {lower} diverges")
            found += outer * (primitive.subs({t: upper}) - start)
        return found

    def _primitive(self, form: Form, start: Expression) -> Form:
        """Return the integral of a form from a point to ``t``, with as few auxiliary unknowns as will do."""
        weights = self._dependence(form)
        if weights is None:
            auxiliary = _Auxiliary(self.unknown_count, form, start)
            self._auxiliaries.append(auxiliary)
            self.unknown_count += 1
            found: Form = {Jet(auxiliary.number, 0, str(self.t)): SR(1)}
            self._add(combined([(SR(1), differentiated(found, self.t)), (SR(-1), form)]))
        else:
            used = [(c, z) for c, z in zip(weights, self._auxiliaries) if not c.is_trivial_zero()]
            found = {Jet(z.number, 0, str(self.t)): c for c, z in used}
            if all(same(z.start, start) for _, z in used):
                return found
            found[self._constant()] = SR(1)
        self._add({self._constant(Functional(found, (start,))): SR(1)})
        return found

    def _dependence(self, form: Form) -> list[Expression] | None:
        """Write a form as a combination, with constant weights, of the derivatives of the auxiliary unknowns."""
        forms = [*(z.derivative for z in self._auxiliaries), form]
        keys = dict.fromkeys(key for other in forms for key in other)
        rows = [row for key in keys for _, row in coordinates([f.get(key, SR(0)) for f in forms], self.t)]
        found = eliminate([row[:-1] for row in rows], [row[-1] for row in rows], len(forms) - 1)
        return None if found.leftovers else found.particular


def _varies(e: Expression, variables: Iterable[Expression]) -> bool:
    return any(e.has(x) for x in variables)
