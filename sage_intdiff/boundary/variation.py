r"""
Boundary problems with variable coefficients, by variation of constants

Modulo `T`, a condition has only derivatives below the order, and integrals. The matrix of the conditions on a
fundamental system decides regularity, and its inverse gives the Green's function.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property, cmp_to_key
from typing import NamedTuple

from sage.all import AA, QQ, SR, oo
from sage.structure.element import Expression
from sage.symbolic.function import Function

from ..constants.algebraic import radical_expression
from ..elementary.ansatz import applied, derivatives
from ..elementary.calculus import for_users, value_at
from ..elementary.context import current
from ..elementary.expansions import is_regular_at
from ..elementary.expressions import product, same, size, split_factors, substituted, total
from ..elementary.generators import factor_list, normal, shortest
from ..elementary.integration import antiderivative, exponential_of_integral
from ..elementary.intervals import Interval, compare, extremes
from ..elementary.linear import combination, determinant, solve_linear
from ..elementary.odes.solutions import fundamental_system, particular_solution
from ..elementary.readable import readable
from ..elementary.signs import is_zero
from ..errors import UnsupportedError
from ..exponential.element import ExponentialOperator
from ..exponential.forms import INTEGRAL
from ..exponential.ring import ExponentialAlgebra
from ..notation.statement import as_list, read_expression
from ..notation.symbolic import to_symbolic
from ..notation.syntax import with_values

Row = list[Expression]


class _Part(NamedTuple):
    """Derivatives at a point with these ``factors``, plus an integral with a ``weight`` that ends there."""

    point: Expression
    factors: Row
    weight: Expression


def coefficients(T: ExponentialOperator) -> Row:
    """Return the coefficients of a differential operator, by rising order."""
    order = max(term.order for term in T._terms)
    return [total(x.coefficient * x.left for x in T._terms if x.order == k) for k in range(order + 1)]


def _divided(b: ExponentialOperator, T: ExponentialOperator, order: int) -> tuple[ExponentialOperator, ...]:
    """Return ``(q, r)`` with ``b == q*T + r``, where ``r`` has no derivative of the order of ``T``."""
    algebra, quotient = T.parent(), T.parent().zero()
    while high := [term for term in b._terms if term.order >= order]:
        term = max(high, key=lambda term: term.order)
        step = algebra.ev(term.point) * algebra.gen(1) ** (term.order - order)
        leading = [x.coefficient for x in (step * T)._terms if x.order == term.order]
        if not leading:
            raise UnsupportedError(f"the leading coefficient of {T} vanishes at {term.point}")
        step = algebra(term.coefficient) / algebra(leading[0]) * step
        quotient, b = quotient + step, b - step * T
    return quotient, b


def _parts(b: ExponentialOperator, order: int) -> list[_Part]:
    """Split a functional by its points. The weights add up to 0, so the integrals may start anywhere."""
    algebra, parts = b.parent(), []
    integrals = [term for term in b._terms if term.order == INTEGRAL]
    for k, point in enumerate(map(SR, (algebra.base_point(), *algebra.points()))):
        here = [x for x in b._terms if algebra.ev(x.point) == algebra.ev(point)]
        factors = [total(x.coefficient for x in here if x.order == j) for j in range(order)]
        weight = total(x.coefficient * x.weight for x in (here if k else integrals) if x.order == INTEGRAL)
        weight = SR(algebra(weight if k else -weight))
        if not all(x.is_trivial_zero() for x in (*factors, weight)):
            parts.append(_Part(point, factors, weight))
    return parts


class Variation:
    """
    A differential operator with independent ``conditions``, between the points that these use.

    It must be used inside :func:`~sage_intdiff.elementary.context.assuming`.
    """

    def __init__(
        self, T: ExponentialOperator, conditions: Sequence[ExponentialOperator], given: Row | None = None
    ) -> None:
        self._T, self._given = T, given
        self._L, self.t = coefficients(T), SR.symbol(T.parent().variable_names()[0])
        self.order = len(self._L) - 1
        divided = [_divided(b, T, self.order) for b in conditions]
        #: For each condition, what it takes of the right side itself.
        self.quotients = [quotient for quotient, _ in divided]
        self._conditions = [_parts(remainder, self.order) for _, remainder in divided]
        used = [part.point for parts in self._conditions for part in parts]
        used += [term.point for quotient in self.quotients for term in quotient._terms]
        self._used = [x for k, x in enumerate(used) if not any(is_zero(x - y) for y in used[:k])]

    def names(self) -> set[str]:
        """Return the names of the variable and of the parameters."""
        parts = [
            x
            for parts in self._conditions
            for part in parts
            for x in (part.point, part.weight, *part.factors)
        ]
        return {str(x) for e in (self.t, *self._L, *self.system, *parts) for x in e.variables()}

    @cached_property
    def points(self) -> Row:
        """The points of the conditions, from left to right."""
        if len(self._used) > 1:
            extremes(self._used)  # refuses points that are not real
        return sorted(self._used, key=cmp_to_key(compare)) or [SR(self._T.parent().base_point())]

    def require_ordinary_points(self) -> None:
        """Refuse an operator whose leading coefficient may vanish between the points, or at one."""
        leading, points = self._L[-1], self._used or self.points
        if self._T.parent()(leading).is_unit():
            return
        for point in points:
            if is_zero(substituted(leading, self.t, point)):
                raise UnsupportedError(f"the leading coefficient of {self._T} vanishes at {point}")
        if len(points) > 1 and not self.interval.has_no_zero(leading):
            raise UnsupportedError(
                f"the leading coefficient of {self._T} may vanish between {self.points[0]} and {self.points[-1]}"
            )

    @cached_property
    def interval(self) -> Interval:
        """The interval between the points. Around a single one, it reaches to the singular points."""
        first, last = self.points[0], self.points[-1]
        if len(self.points) > 1:
            return Interval(self.t, first, last, first)
        algebra, ends = self._T.parent(), [SR(-oo), SR(oo)]
        with suppress(TypeError):
            ends += map(radical_expression, QQ["z"](self._L[-1].list(self.t)).roots(AA, multiplicities=False))
        lower = extremes([x for x in ends if compare(x, first) < 0])[1]
        upper = extremes([x for x in ends if compare(x, first) > 0])[0]
        for a, b in ((lower, upper), (first, upper), extremes([first, *map(SR, algebra.points())])):
            if not same(a, b) and Interval(self.t, a, b).has_no_zero(self._L[-1]):
                return Interval(self.t, a, b, first)
        raise UnsupportedError(f"the zeros of {self._L[-1]} are not known; give the ring a second point")

    @cached_property
    def system(self) -> Row:
        """A fundamental system whose formulas are analytic on the interval and at the points."""
        t, interval, given = self.t, self.interval, self._given
        found = (
            given
            if given is not None
            else fundamental_system(self._L, t, *interval[1:3])
            if self.order
            else []
        )
        if given is not None:
            if len(given) != self.order:
                raise ValueError(
                    f"a fundamental system of {self._T} has {self.order} functions, not {len(given)}"
                )
            for y in given:
                if not is_zero(applied(self._L, y, t)):
                    raise ValueError(f"{y} is no solution of the homogeneous equation")
            if is_zero(determinant([derivatives(y, t, self.order) for y in given])):
                raise ValueError("the functions of the fundamental system are not independent")
        for y in found:
            # A solution has no poles here, so those of its formula are removable.
            if not interval.is_analytic(y, poles=True) or not all(
                is_regular_at(y, t, x) for x in self.points
            ):
                raise UnsupportedError(f"the formula {y} may not hold on the whole interval")
        return found

    def _primitive(self, f: Expression) -> Expression:
        """Return the integral of a function from the first point."""
        if f.is_trivial_zero():
            return f
        F = antiderivative(f, self.interval)
        return F - value_at(F, self.t, self.points[0])

    def _on(self, y: Expression) -> list[list[tuple[Expression, Expression, Expression]]]:
        """For each part of each condition, return its point, its value on ``y``, and its integral up to `t`."""
        jet, t, rows = derivatives(y, self.t, self.order), self.t, []
        for parts in self._conditions:
            integrals = [self._primitive(part.weight * y) for part in parts]
            values = [value_at(combination(x.factors, jet) + F, t, x.point) for x, F in zip(parts, integrals)]
            rows.append([(part.point, value, F) for part, value, F in zip(parts, values, integrals)])
        return rows

    @cached_property
    def _images(self) -> list[list[list[tuple[Expression, Expression, Expression]]]]:
        return [self._on(y) for y in self.system]

    def _values(self) -> list[Row]:
        """Return the values of the conditions on each function of the fundamental system."""
        return [[total(value for _, value, _ in parts) for parts in image] for image in self._images]

    def _relations(self) -> list[Row]:
        """Return a basis of the combinations of conditions that vanish on all homogeneous solutions."""
        if len(self.points) > 1:
            rows = self._values()
        else:
            # At an ordinary point the first derivatives take any values.
            rows = [
                [total(x.factors[k] for x in parts) for parts in self._conditions] for k in range(self.order)
            ]
        return solve_linear(rows, [SR(0)] * self.order, len(self._conditions)).basis

    def is_regular(self) -> bool:
        """Tell whether the problem is regular."""
        self.require_ordinary_points()
        return len(self._conditions) == self.order and not self._relations()

    @cached_property
    def _adjoints(self) -> Row:
        """The functions `z_i` for which the sum of `y_i(t) \\int z_i f` solves the equation."""
        t, n, L = self.t, self.order, self._L
        jets = [derivatives(y, t, n) for y in self.system]
        wronskian = normal(determinant(jets))
        with suppress(UnsupportedError):
            # Abel's identity sees through special functions.
            shape = exponential_of_integral(-L[-2] / L[-1], self.interval)
            wronskian = shortest(wronskian, normal(shape * value_at(wronskian / shape, t, self.points[0])))
        minors = [determinant([jet[:-1] for jet in jets[:i] + jets[i + 1 :]]) for i in range(n)]
        return [normal((-1) ** (n - 1 - i) * x / (L[-1] * wronskian)) for i, x in enumerate(minors)]

    def _weights(self, stop: Expression) -> Row:
        """Return what each condition on that solution integrates `f` against, on the piece up to ``stop``."""
        later = [
            [total(value - F for point, value, F in parts if compare(point, stop) >= 0) for parts in image]
            for image in self._images
        ]
        return [combination(self._adjoints, column) for column in zip(*later)]

    def obstructions(self) -> list[ExponentialOperator]:
        """Return the compatibility conditions, if their weights are in the ring."""
        self.require_ordinary_points()
        algebra, found = self._T.parent(), []
        for relation in self._relations():
            pieces = list(zip(self.points, self.points[1:])) if self.order else []
            weights = [normal(combination(relation, self._weights(stop))) for _, stop in pieces]
            # A constant factor that the ring does not have may still cancel.
            scale = next((split_factors(w, self.t)[0] for w in weights if not is_zero(w)), SR(1))
            try:
                parts = [algebra(normal(c / scale)) * q for c, q in zip(relation, self.quotients) if q]
                parts += [
                    (algebra.ev(stop) - algebra.ev(start)) * algebra.gen(2) * algebra(normal(w / scale))
                    for (start, stop), w in zip(pieces, weights)
                    if not is_zero(w)
                ]
            except TypeError as error:
                raise UnsupportedError(f"a condition on the right side is not in the ring: {error}") from None
            found.append(sum(parts, algebra.zero()))
        if not self.order and any(self._conditions):
            raise UnsupportedError("compatibility conditions are not supported for this multiplication")
        return found

    def _homogeneous(self, values: Row) -> Expression:
        """Return the homogeneous solution on which the conditions have these values."""
        return combination(
            solve_linear(list(zip(*self._values())), values, self.order).particular, self.system
        )

    def pieces(self, s: Expression) -> list[tuple[Expression, ...]]:
        """Return the ends and the two formulas of each piece of the Green's function of a regular problem."""
        t, (_, lower, upper, *_), first = self.t, self.interval, self.points[0]
        kernel = total(y * z.subs({t: s}) for y, z in zip(self.system, self._adjoints))
        if len(self.points) == 1:
            halves = [(lower, first, SR(0), -kernel), (first, upper, kernel, SR(0))]
            return [half for half in halves if not same(*half[:2])]
        units = [self._homogeneous([SR(int(i == j)) for j in range(self.order)]) for i in range(self.order)]
        pieces = []
        for start, stop in zip(self.points, self.points[1:]):
            above = -combination(units, [w.subs({t: s}) for w in self._weights(stop)])
            pieces.append((start, stop, above + kernel, above))
        return pieces

    def solution(self, f: Expression, values: Row) -> Expression:
        """Return the solution of a regular problem for these boundary values."""
        if not self.interval.is_analytic(f):
            raise UnsupportedError(f"the right side {f} may be singular on the interval")
        u = particular_solution(self._L, f, self.system, self.interval)
        taken = [
            q(f) + total(value for _, value, _ in parts) for q, parts in zip(self.quotients, self._on(u))
        ]
        return u + self._homogeneous([value - x for value, x in zip(values, taken)])


def _function(algebra: ExponentialAlgebra, f: object) -> Expression:
    """Return a text, an expression, a polynomial or a function of the ring as an expression."""
    if not isinstance(f, (str, Expression)):
        return SR(algebra(f))
    functions: dict[str, Function] = {}
    name = algebra.variable_names()[0]
    tree = with_values(read_expression(f, "a function", name, functions), algebra._generator_trees(), name)
    return to_symbolic(tree, functions)


def read_system(algebra: ExponentialAlgebra, given: Iterable[object]) -> Row:
    """Return the functions that a user gave as a fundamental system."""
    return [_function(algebra, y) for y in as_list(given)]


def _short(kernel: Expression, t: Expression) -> Expression:
    """Return a kernel in factors, which show its symmetry, unless another form is much shorter."""
    if is_zero(kernel):
        return SR(0)
    factored, other = product(factor_list(kernel)), readable(kernel, t)
    return other if 3 * size(other) < 2 * size(factored) else factored


def green_pieces(variation: Variation, s: Expression) -> tuple[list[Row], Row]:
    """Return the pieces of the Green's function in short forms, and what they take to be positive."""
    pieces = [[*piece[:2], *(_short(x, variation.t) for x in piece[2:])] for piece in variation.pieces(s)]
    return pieces, list(current().positive)


def solution_by_variation(
    variation: Variation, algebra: ExponentialAlgebra, f: object, values: Row
) -> Expression:
    """Return the solution of a regular problem as users get it."""
    return for_users(readable(variation.solution(_function(algebra, f), values), variation.t))
