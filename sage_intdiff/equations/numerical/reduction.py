r"""
Equations that can be solved for the highest derivatives

An equation without a leading term, such as a Volterra equation of the first kind or an algebraic constraint, is
differentiated, and its value at one point becomes a condition. That loses no digits, where collocating the
equation itself would, and shows when the data contradict each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import UnsupportedError
from ...notation.syntax import MINUS_ONE, ONE, ZERO, Node
from .arithmetic import DOUBLE, Array, size, with_bits
from .errors import IllPosedError, InconsistentError
from .evaluation import constant, evaluate, growth, position
from .integrals import impulse_effect, is_impulse
from .mesh import PULSE_WIDTH
from .switches import KINK, ROUGH, roots, special_points, switches
from .terms import HERE, Equation, Expander, S, T, Term, collected
from .trees import (
    TINY,
    add,
    beside,
    call,
    derivative,
    div,
    factors,
    has_call,
    is_infinite,
    linear_parts,
    mul,
    power,
    put,
    rational,
    sub,
    symbols,
    terms,
)

_MOST_DERIVATIVES = 12


class System(NamedTuple):
    """As many equations as unknowns, the conditions, and the highest order of each unknown."""

    equations: list[Equation]
    conditions: list[Equation]
    orders: list[int]

    def terms(self) -> list[Term]:
        """Return the terms of the equations."""
        return [term for equation in self.equations for term in equation.terms]


class _Reducer:
    def __init__(self, expander: Expander, start: Node, low: float, high: float) -> None:
        self.expander, self.start, self.low, self.high = expander, start, low, high
        left = low if np.isfinite(low) else min(high, 0) - 5
        self.samples = left + (min(high, max(left, 0) + 1000) - left) * np.array(
            [0.0731, 0.3819, 0.6513, 0.9271]
        )

    def values(self, tree: Node) -> Array:
        points = {T: self.samples[:, None], S: self.samples * 0.97 + self.samples.mean() * 0.03}
        return evaluate(tree, points, DOUBLE)

    def is_piecewise(self, tree: Node) -> bool:
        """Tell whether a few samples may miss where a tree is not zero."""
        return any(kind == KINK for name in (T, S) for kind in switches(tree, name).values())

    def settled(self, tree: Node) -> Node:
        """Take the limits that the terms with :data:`TINY` stand for, where they are plain."""
        return add(*[self._limit_of(term) if TINY[1] in symbols(term) else term for term in terms(tree)])

    def _limit_of(self, tree: Node) -> Node:
        if self.is_piecewise(tree):
            return tree
        values, plain = self.values(tree), put(tree, TINY[1], ZERO)
        exponents = growth(
            tree, {T: self.samples[:, None], S: self.samples * 0.97 + self.samples.mean() * 0.03}
        )
        if (exponents > 0.02).all():
            return ZERO
        return plain if np.allclose(self.values(plain), values, 1e-13, 0) else tree

    def vanishes(self, tree: Node) -> bool:
        """Tell whether a factor is zero. A sum counts if its terms cancel, but not if they underflow."""
        for factor in factors(tree):
            if not symbols(factor) - {TINY[1]}:
                if constant(factor, with_bits(128)) == 0:
                    return True
            elif factor[0] == "add" and self._cancels(factor):
                return True
        return False

    def _cancels(self, tree: Node) -> bool:
        if self.is_piecewise(tree) or (self.values(tree) != 0).any():
            return False
        return bool(np.sum([size(self.values(term)) for term in terms(tree)], 0).all())

    def pruned(self, equation: Equation) -> Equation:
        found = [term._replace(weight=self.settled(term.weight)) for term in equation.terms]
        return Equation(tuple(x for x in found if not self.vanishes(x.weight)), self.settled(equation.source))

    def leading(self, equation: Equation, orders: Sequence[int]) -> list[Node]:
        row = [ZERO] * len(orders)
        for term in equation.terms:
            if term.is_local() and term.order == orders[term.unknown]:
                row[term.unknown] = term.weight
        return row

    def is_unbounded(self, term: Term) -> bool:
        """Tell whether a kernel is infinite at a point that moves with the variable."""
        points = special_points(term.weight, S, self.low, self.high)
        inward = (
            sub(term.upper, term.lower) if term.upper and not any(map(is_infinite, term.places())) else ONE
        )
        return any(
            (
                growth(
                    beside(term.weight, S, point, mul(MINUS_ONE, inward) if point == term.upper else inward),
                    {T: self.samples},
                )
                < -1e-3
            ).any()
            for point, kind in points.items()
            if kind == ROUGH and T in symbols(point)
        )

    def is_weak(self, equation: Equation, orders: Sequence[int]) -> bool:
        """Tell whether differentiation cannot improve an equation that has no leading term."""
        for term in equation.terms:
            moves = any(T in symbols(place) for place in term.places())
            if term.order < orders[term.unknown] or term.is_local():
                continue
            if term.upper is None and moves:
                return True
            if term.upper is not None and self.is_unbounded(term):
                if not moves:
                    raise UnsupportedError("Fredholm equations of the first kind are not supported")
                return True
        return False

    def dependent_row(self, equations: list[Equation], orders: Sequence[int]) -> int | None:
        """Return the first equation whose leading terms depend on those before it."""
        matrix = np.zeros((len(self.samples), 0, len(orders)))
        for index, equation in enumerate(equations):
            row = self.leading(equation, orders)
            if all(x == ZERO for x in row):
                if self.is_weak(equation, orders):
                    continue
                return index
            if len(equations) > 1:
                values = np.array([evaluate(x, {T: self.samples}, DOUBLE) for x in row]).T
                values = np.nan_to_num(values / size(values).max(1, keepdims=True))
                matrix = np.concatenate([matrix, values[:, None]], 1)
                columns = np.maximum(size(matrix).max(1, keepdims=True), 1e-300)
                if np.linalg.matrix_rank(matrix / columns, 1e-13).max() < matrix.shape[1]:
                    return index
        return None

    def eliminated(self, equations: list[Equation], orders: Sequence[int]) -> Equation:
        """Subtract multiples of the other equations from the last, so that its leading terms go."""
        rest = list(equations)
        while len(rest) > 1:
            first = rest.pop(0)
            pivots = [
                (bool(symbols(x)), j, x) for j, x in enumerate(self.leading(first, orders)) if x != ZERO
            ]
            if pivots:
                _, j, pivot = min(pivots)
                for k, other in enumerate(rest):
                    scale = mul(MINUS_ONE, div(self.leading(other, orders)[j], pivot))
                    scaled = [term._replace(weight=mul(scale, term.weight)) for term in first.terms]
                    rest[k] = self.pruned(
                        collected([*other.terms, *scaled], add(other.source, mul(scale, first.source)))
                    )
        return rest[0]

    def can_improve(self, equation: Equation) -> bool:
        """Tell whether some derivative of an equation may have a leading term."""
        return any(
            T in symbols(point)
            for term in equation.terms
            for point in (
                *term.places(),
                *[
                    x
                    for x, kind in special_points(term.weight, S, self.low, self.high).items()
                    if kind >= KINK
                ],
            )
        )

    def at_start(self, equation: Equation) -> Equation:
        ends = [x for term in equation.terms if term.upper for x in term.places() if not symbols(x)]
        start = next(
            (x for x in ends if not is_infinite(x) and self.low <= position(x) <= self.high), self.start
        )
        side = ONE if position(start) < self.high else MINUS_ONE
        found = []
        for term in equation.terms:
            lower, upper = (x and put(x, T, start) for x in (term.lower, term.upper))
            weight = put(term.weight, T, start) if upper else _limit(beside(term.weight, T, start, side))
            found.append(Term(term.unknown, term.order, lower or ZERO, upper, weight))
        return collected(found, _limit(beside(equation.source, T, start, side)))

    def differentiated(self, equation: Equation) -> list[Equation]:
        parts = [
            self.expander.auxiliary(term.tree(), T) if term.upper and self.is_unbounded(term) else term.tree()
            for term in equation.terms
        ]
        trees = [derivative(add(equation.source, *parts), T), *self.expander.pending]
        self.expander.pending.clear()
        return [self.pruned(self.with_pulses(self.expander.equation(tree))) for tree in trees]

    def with_pulses(self, equation: Equation) -> Equation:
        """Put narrow pulses for the impulses, and drop those that their factors cancel."""
        found = [term._replace(weight=self._pulses(term.weight)) for term in equation.terms]
        return collected(found, self._pulses(equation.source))

    def _pulses(self, tree: Node) -> Node:
        if has_call(tree, "pulse") and has_call(tree, "dirac_delta"):
            raise UnsupportedError("derivatives of impulses are not supported")
        if not has_call(tree, "dirac_delta"):
            return tree
        parts = linear_parts(tree, is_impulse)
        found = [parts.pop(ONE, ZERO)]
        for impulse, weight in parts.items():
            for root in roots(impulse[2], T, self.low, self.high):
                distance = sub(HERE, root)
                moments = [
                    impulse_effect(impulse, mul(weight, power(distance, rational(k))), T, root)
                    for k in range(impulse[3][1] + 1)
                ]
                moments = moments if S in symbols(weight) else [_limit(x) for x in moments]
                if any(x != ZERO for x in moments[1:]) or has_call(weight, "dirac_delta"):
                    raise UnsupportedError("derivatives and products of impulses are not supported")
                found.append(mul(moments[0], call("pulse", distance, rational(PULSE_WIDTH))))
        return add(*found)


def _limit(node: Node) -> Node:
    """Return a constant, as plain zero if it vanishes."""
    if symbols(node) - {TINY[1]}:
        return node
    exponent = growth(node, {})[0] if symbols(node) else np.inf if constant(node) == 0 else 0
    if exponent < -1e-3:
        raise InconsistentError("the equations have no integrable solution: their data are unbounded")
    return ZERO if exponent > 0.02 else node


def reduced(given: Sequence[Equation], expander: Expander, start: Node, low: float, high: float) -> System:
    """Return an equivalent system with leading terms, on the interval from ``low`` to ``high``."""
    reducer = _Reducer(expander, start, low, high)
    equations = [reducer.pruned(reducer.with_pulses(x)) for x in given if x.varies()]
    conditions = [x for x in given if not x.varies()]
    for _ in range(_MOST_DERIVATIVES * len(equations) + 1):
        orders = [0] * len(expander.indices)
        for term in (term for equation in equations for term in equation.terms):
            orders[term.unknown] = max(orders[term.unknown], term.order)
        index = reducer.dependent_row(equations, orders)
        if index is None:
            return _checked(equations, conditions, orders)
        if any(x != ZERO for x in reducer.leading(equations[index], orders)):
            equations[index] = reducer.eliminated(equations[: index + 1], orders)
            continue
        equation = equations.pop(index)
        if not equation.varies():
            conditions.append(equation)
        elif not equation.terms:
            if (reducer.values(equation.source) != 0).any() or reducer.is_piecewise(equation.source):
                raise InconsistentError("the equations contradict each other")
        elif reducer.can_improve(equation) or all(term.upper is None for term in equation.terms):
            conditions.append(reducer.at_start(equation))
            equations[index:index] = reducer.differentiated(equation)
        else:
            raise IllPosedError(
                "a Fredholm equation of the first kind with a smooth kernel is ill-posed: "
                "its solution, if any, does not depend continuously on the data"
            )
    if len(equations) > len(orders):
        return _checked(equations, conditions, orders)
    raise IllPosedError("the problem is ill-posed: no derivative of the equations determines the unknowns")


def _checked(equations: list[Equation], conditions: list[Equation], orders: list[int]) -> System:
    if any(_limit(x.source) != ZERO for x in conditions if not x.terms):
        raise InconsistentError("the equations have no integrable solution: a condition on their data fails")
    if len(equations) < len(orders):
        raise UnsupportedError("the equations leave a function free, so there is no solution to compute")
    if len(equations) > len(orders):
        raise UnsupportedError("there are more equations than unknowns, and they cannot be reduced")
    return System(equations, [x for x in conditions if x.terms], orders)
