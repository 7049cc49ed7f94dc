r"""
From syntax trees to linear forms

This is where nonlinear terms and unsupported kernels are refused.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from operator import mul
from typing import Any, NoReturn, TypeVar

from sage.all import QQ, SR, ZZ, QQbar
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Element

from ..constants.algebraic import radical_expression
from ..constants.field import Constants, Plan, Scalar
from ..constants.generators import text_key
from ..constants.roots import numbered_roots
from ..constants.transfer import in_large_field
from ..errors import UnsupportedError
from ..limits import check_limit
from ..notation.printing import quote
from ..notation.symbolic import ELEMENTARY, algebraic_value, from_symbolic, to_symbolic
from ..notation.syntax import INFINITY, Node, deep_recursion, free_symbols, function_names, split, walk
from .forms import TERM_SIZE, Atom, Factor, Form

Scope = Mapping[str, Form]
T = TypeVar("T")

#: Each function is a quotient of two of: the sine, the cosine, and 1.
QUOTIENTS = {"sin": "s1", "cos": "c1", "tan": "sc", "cot": "cs", "sec": "1c", "csc": "1s"}
# These may occur in constants, though not in right sides.
_OF_NUMBERS = ("gamma", "erfc", "abs", "sgn", "heaviside")
_KERNELS = (
    "operator matrices, elimination and exact series take polynomial coefficients, convolution kernels such as "
    "exp(t - s), and Fredholm kernels made of exponential polynomials; solve() and numerical_solution() take any"
)


def refuse_kernel(node: Node) -> NoReturn:
    """Refuse a term for what multiplies its unknown."""
    raise UnsupportedError(f"{quote(node)} is no operator of the ring: {_KERNELS}")


def _is_explicit(node: Node) -> bool:
    return all(
        inner[0] not in ("integral", "function")
        and (inner[0] != "call" or inner[1] in ELEMENTARY and len(inner) == 3)
        for inner in walk(node)
    )


class Given:
    """An explicit function of the variable that is no exponential polynomial, such as ``log(1 + t)``."""

    def __init__(self, expression: Any, variable: Any) -> None:
        self.expression, self.variable = expression, variable
        self._text = text_key(expression)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Given) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __str__(self) -> str:
        return str(self.expression)

    def derivative(self, order: int) -> Any:
        """Return a derivative, as an expression in the variable."""
        return self.expression.diff(self.variable, order) if order else self.expression


class _NotClosed(Exception):
    """An operation leads out of the linear forms."""


class Translator:
    """
    Translates the trees of one system, whose variable is ``base`` plus the variable 0 of the forms.

    With ``whole``, a sum or product of explicit functions such as ``sin(t)/t`` is one given function.
    """

    def __init__(
        self, field: Constants, variable: str, unknowns: tuple[str, ...], base: Any, whole: bool = False
    ) -> None:
        self.whole = whole
        #: The given functions so far, and the points at which anything was evaluated.
        self.given: dict[Given, None] = {}
        self.points: dict[Scalar, None] = {}
        self.field, self._variable, self._unknowns, self._base = field, variable, unknowns, base
        self._count = 0
        self._scope = {variable: self._coordinate(0)}

    def form(self, node: Node) -> Form:
        """Return the form of a tree."""
        try:
            return self._form(node, self._scope)
        except _Unsupported as error:
            raise UnsupportedError(str(error)) from None

    def constant(self, node: Node) -> Any:
        """Return the value of a tree without the variable."""
        value = self.form(node).as_constant()
        if value is None:
            raise UnsupportedError(f"this constant is not supported: {quote(node)}")
        return value

    def fraction(self, node: Node) -> tuple[Form, Any]:
        """Return the form of a tree times a polynomial that clears its denominators, and that polynomial."""
        ring = self.field.polynomials
        if node[0] in ("add", "mul"):
            parts = [self.fraction(child) for child in node[1:]]
            if node[0] == "add":
                common = reduce(lambda p, q: p * (q // p.gcd(q)), [below for _, below in parts])
                terms = (above * self._polynomial(common // below) for above, below in parts)
                return Form.sum(self.field, terms), common
            if sum(bool(above.atoms()) for above, _ in parts) <= 1:
                return reduce(mul, [above for above, _ in parts]), reduce(mul, [below for _, below in parts])
        elif node[0] == "pow" and not function_names(node) and self._variable not in free_symbols(node[2]):
            count = self.field.as_rational(self.constant(node[2]))
            above, below = self.fraction(node[1])
            factors = [above.factor(monomial) for monomial, _ in above.terms]
            if count in ZZ and factors and not above.atoms() and not any(f.rate for f in factors):
                top = ring({f.power: c for f, c in zip(factors, above.terms.values())})
                top, below = (top, below) if count >= 0 else (below, top)
                if top.degree() or below.degree():
                    below = self._power(self._polynomial(below), abs(count))
                    entries = {below.factor(m).power: c for (m, _), c in below.terms.items()}
                    return self._power(self._polynomial(top), abs(count)), ring(entries)
        return self.form(node), ring.one()

    def _polynomial(self, polynomial: Any) -> Form:
        return Form.polynomial(self.field, polynomial.dict())

    def _coordinate(self, variable: int) -> Form:
        return Form.polynomial(self.field, {0: self._base, 1: self.field.one}, variable)

    def _new_variable(self) -> int:
        self._count += 1
        return self._count

    def _place(self, form: Form) -> int | Scalar | None:
        """Return the variable or the point that a form is, if it is one."""
        value = form.as_constant()
        if value is not None:
            point = self.field.scalar(value - self._base)
            self.points[point] = None
            return point
        variable = next((factor.variable for monomial, _ in form.terms for factor in monomial), 0)
        return None if form - self._coordinate(variable) else variable

    def _form(self, node: Node, scope: Scope) -> Form:
        field, kind = self.field, node[0]
        if kind == "symbol" and node[1] in scope:
            return scope[node[1]]
        if kind in ("number", "symbol", "constant", "algebraic"):
            return Form.constant(field, self._leaf(node))
        if kind in ("function", "diff", "at", "integral"):
            return getattr(self, "_" + kind)(node, scope)
        if kind == "pow" and node[1] == ("constant", "e"):
            kind, node = "call", ("call", "exp", node[2])
        known = dict(self.given)
        parts = [self._form(child, scope) for child in split(node)[1]]
        if self.whole and kind in ("add", "mul"):
            parts = self._joined(node, parts, scope, known)
        if kind == "add":
            return Form.sum(field, parts)
        try:
            if kind == "mul":
                if not all(parts):
                    return Form(field)
                if sum(bool(part.atoms()) for part in parts) > 1:
                    raise _NotClosed
                return reduce(mul, parts)
            return self._general_power(*parts) if kind == "pow" else self._call(node[1], parts)
        except _NotClosed:
            self.given = known
            return self._given(node, parts, scope)
        except ZeroDivisionError:
            raise ValueError(f"division by zero, or an infinite value, in {quote(node)}") from None

    def _joined(self, node: Node, parts: list[Form], scope: Scope, known: dict[Given, None]) -> list[Form]:
        """Make one given function of the operands that are explicit in one variable, if one of them is given."""
        groups: dict[frozenset[str], list[int]] = {}
        for k, child in enumerate(node[1:]):
            if _is_explicit(child):
                groups.setdefault(frozenset(free_symbols(child) & scope.keys()), []).append(k)
        for names, group in groups.items():
            if len(names) == 1 and len(group) > 1 and any(parts[k].atoms() for k in group):
                for atom in (atom for k in group for atom in parts[k].atoms() if atom.function not in known):
                    self.given.pop(atom.function, None)
                joined = self._given((node[0], *(node[k + 1] for k in group)), [], scope)
                return [joined, *(part for k, part in enumerate(parts) if k not in group)]
        return parts

    def _leaf(self, node: Node) -> Any:
        field = self.field
        if node[0] == "number":
            return QQ((node[1], node[2]))
        if node[0] == "symbol":
            return field.parameter(node[1])
        if node[0] == "algebraic":
            value = algebraic_value(node)
            return field.algebraic(value, None if value.imag() else radical_expression(value.real()))
        if node == INFINITY:
            raise UnsupportedError("infinite limits and points are not supported here")
        return field.pi() if node[1] == "pi" else field.exp(field.one) if node[1] == "e" else self._i()

    def _i(self) -> Any:
        numbers = self.field.numbers
        return self.field.algebraic(QQbar.gen()) if numbers.i is None else self.field.parent(numbers.i)

    def _given(self, node: Node, parts: list[Form], scope: Scope) -> Form:
        """Return an explicit function as an atom, or explain why the node is none."""
        unknown = [any(atom.function in self._unknowns for atom in part.atoms()) for part in parts]
        if sum(unknown) > 1 or (any(unknown) and node[0] != "mul"):
            raise UnsupportedError(f"the equation is not linear: {quote(node)}")
        if any(unknown):
            refuse_kernel(node)
        if function_names(node):
            raise UnsupportedError(f"the equation is not linear in its inputs: {quote(node)}")
        names = sorted(free_symbols(node) & scope.keys())
        place = self._place(scope[names[0]]) if len(names) == 1 else None
        if not _is_explicit(node) or not isinstance(place, int):
            raise _Unsupported(f"this term is not supported: {quote(node)}")
        variable = SR.symbol(self._variable)
        expression = to_symbolic(node).subs({SR.symbol(names[0]): variable})
        given = Given(expression, variable)
        self.given[given] = None
        return Form.term(self.field, Atom(given, place))

    def _function(self, node: Node, scope: Scope) -> Form:
        place = self._place(self._form(node[3], scope))
        if place is None:
            raise _Unsupported(
                f"the argument of {quote(node)} is not supported here: it must be a variable or a constant"
                + (
                    ""
                    if node[1] in self._unknowns
                    else f" (pass parameters='{node[1]}' if a product is meant)"
                ),
                node[1] not in self._unknowns,
            )
        check_limit("exponent", node[2], "the order")
        return Form.term(self.field, Atom(node[1], place, node[2]))

    def _diff(self, node: Node, scope: Scope) -> Form:
        place = self._place(scope[node[1]]) if node[1] in scope else None
        if not isinstance(place, int):
            raise UnsupportedError(f"{quote(node)} is no derivative in the variable {self._variable}")
        check_limit("exponent", node[2], "the order")
        check_limit("size", node[2] ** 2 * TERM_SIZE, "the estimated size in bytes")
        form = self._form(node[3], scope)
        for _ in range(node[2]):
            form = form.derivative(place)
            check_limit("size", len(form.terms) * node[2] * TERM_SIZE, "the estimated size in bytes")
        return form

    def _at(self, node: Node, scope: Scope) -> Form:
        variable, place = self._new_variable(), self._place(self._form(node[3], scope))
        if place is None:
            raise UnsupportedError(f"the point in {quote(node)} must be a variable or a constant")
        return self._form(node[2], {**scope, node[1]: self._coordinate(variable)}).at(place, variable)

    def _integral(self, node: Node, scope: Scope) -> Form:
        _, name, body, *limits = node
        variable = self._new_variable()
        value = self._coordinate(variable)
        ends = [self._form(limit, scope) for limit in limits]
        try:
            mirror = self._mirror(body, name, {**scope, name: value}, variable)
            if mirror is not None:
                value, ends = mirror - value, [mirror - ends[1], mirror - ends[0]]
            integrand = self._form(body, {**scope, name: value})
        except _Unsupported as error:
            if error.is_kernel and set(function_names(body)) & set(self._unknowns):
                refuse_kernel(node)
            raise
        lower, upper = map(self._place, ends)
        if lower is None or upper is None:
            raise UnsupportedError(f"the limits of {quote(node)} must be constants or the variable")
        primitive = integrand.antiderivative(variable)
        return primitive.at(upper, variable) - primitive.at(lower, variable)

    def _mirror(self, body: Node, name: str, scope: Scope, variable: int) -> Form | None:
        """Return ``t`` if the integrand has an unknown at ``t - s``, which calls for a change of variable."""
        for inner in walk(body):
            if inner[0] == "function" and inner[1] in self._unknowns and inner[3][0] != "symbol":
                symbols = free_symbols(inner[3])
                if name in symbols and symbols <= scope.keys():
                    total = self._form(inner[3], scope) + scope[name]
                    if not total.derivative(variable):
                        return total
        return None

    def _exp(self, form: Form) -> Form:
        value, factors = self.field.one, []
        for monomial, atom in form.terms:
            if atom or len(monomial) > 1 or any(factor.rate or factor.power > 1 for factor in monomial):
                raise _NotClosed
        for (monomial, _), c in form.terms.items():
            if monomial:
                factors.append(Factor(monomial[0].variable, 0, self.field.scalar(c)))
            else:
                value = self.field.exp(c)
        return Form.term(self.field, None, *factors).scaled(value)

    def _inverse(self, form: Form) -> Form:
        form = form.cleaned()
        if not form:
            raise ZeroDivisionError
        [(monomial, atom), *others] = form.terms
        if others or atom or any(factor.power for factor in monomial):
            raise _NotClosed
        factors = [factor._replace(rate=-factor.rate) for factor in monomial]
        return Form.term(self.field, None, *factors).scaled(1 / form.terms[monomial, atom])

    def _power(self, form: Form, count: Any) -> Form:
        check_limit("exponent", abs(count), "the exponent")
        if count < 0:
            form, count = self._inverse(form), -count
        if count > 1 and form.atoms():
            raise _NotClosed
        factors = [factor for monomial, _ in form.terms for factor in monomial]
        check_limit("exponent", count * max((factor.power for factor in factors), default=0), "the degree")
        for c in form.terms.values():
            self.field.check_power_size(c, ZZ(count))
        if len(form.terms) > 1:
            # The last squaring is the largest product.
            half = ZZ(count) // 2
            terms = (half + len(form.terms) - 1).binomial(len(form.terms) - 1)
            if len({factor.variable for factor in factors}) == 1 and not any(f.rate for f in factors):
                terms = min(terms, half * max(factor.power for factor in factors) + 1)
            check_limit("size", terms**2 * TERM_SIZE, "the estimated size in bytes")
        result = Form.constant(self.field, 1)
        for digit in ZZ(count).binary():
            result = result * result * form if digit == "1" else result * result
        return result

    def _general_power(self, base: Form, exponent: Form) -> Form:
        field = self.field
        value, count = base.as_constant(), exponent.as_constant()
        rational = None if count is None else field.as_rational(count)
        if value is not None and field.is_zero(value):
            if rational is None or rational < 0:
                raise ZeroDivisionError
            return Form.constant(field, int(rational == 0))
        if value is not None:
            if rational is not None:
                return Form.constant(field, field.power(value, rational))
            return self._exp(exponent.scaled(field.log(value)))
        if rational is None or rational not in ZZ:
            raise _NotClosed
        return self._power(base, rational)

    def _call(self, name: str, arguments: list[Form]) -> Form:
        field = self.field
        values = [argument.as_constant() for argument in arguments]
        if name == "root_of" and all(value is not None for value in values):
            roots = numbered_roots(field, field.polynomials(values[1:]).monic())
            return Form.constant(field, roots[ZZ(field.as_rational(values[0]))])
        if (
            name in _OF_NUMBERS
            and len(values) == 1
            and values[0] is not None
            and not field.parameters(values)
        ):
            return Form.constant(field, self._special_value(name, values[0]))
        if name not in ELEMENTARY or len(arguments) != 1:
            raise _NotClosed
        [argument] = arguments
        if name == "exp":
            return self._exp(argument)
        if name == "sqrt":
            return self._general_power(argument, Form.constant(field, QQ((1, 2))))
        if name.rstrip("h") in QUOTIENTS:
            unit = field.one if name.endswith("h") else self._i()
            up, down = self._exp(argument.scaled(unit)), self._exp(argument.scaled(-unit))
            halves = {"c": (up + down).scaled(field.one / 2), "s": (up - down).scaled(1 / (2 * unit))}
            above, below = (halves.get(part, Form.constant(field, 1)) for part in QUOTIENTS[name.rstrip("h")])
            return above * self._inverse(below)
        if values[0] is None:
            raise _NotClosed
        return Form.constant(field, self._special_value(name, values[0]))

    def _special_value(self, name: str, value: Any) -> Any:
        field = self.field
        if name == "log":
            if field.is_zero(value):
                raise ZeroDivisionError
            return field.log(value)
        if name == "factorial":
            count = field.as_rational(value)
            if count is None or count not in ZZ or count < 0:
                raise _NotClosed
            check_limit("exponent", count, "the argument of the factorial")
            return ZZ(count).factorial()
        if name == "gamma":
            check_limit("exponent", abs(field.as_rational(value) or 0), "the argument of the gamma function")
        shown = to_symbolic(("call", name, ("value", field.symbolic(value))))
        if shown.is_infinity():
            raise ZeroDivisionError
        if str(shown.operator()) != name:
            return self.constant(from_symbolic(shown))
        if not hasattr(ComplexBall, name) or field.is_zero(value):
            raise _NotClosed
        return field.opaque(shown, lambda balls: getattr(field.ball(value, balls), name)())


def with_constant(tree: Node, job: Callable[[Constants, Element], T]) -> T:
    """Do a job on the value of a constant tree, in a field of its own."""
    with deep_recursion():
        return in_large_field(
            lambda field: job(field, Translator(field, "", (), field.origin.value).constant(tree)), Plan()
        )


class _Unsupported(UnsupportedError):
    """A refusal that an enclosing integral rewords if the term is part of its kernel."""

    def __init__(self, message: str, is_kernel: bool = True) -> None:
        super().__init__(message)
        self.is_kernel = is_kernel
