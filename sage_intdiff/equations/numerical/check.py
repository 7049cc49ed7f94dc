r"""
Putting an answer back into the equations as they were written

Formulas are differentiated exactly between their jumps, the jumps are measured and become impulses, and
integrals are taken by quadrature. Nothing here is shared with the exact solver.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from sage.structure.sage_object import SageObject

from ...notation.statement import Statement
from ...notation.syntax import MINUS_ONE, ONE, ZERO, Node, deep_recursion, free_symbols, split, summands, walk
from ...storage import stored
from .arithmetic import DOUBLE, Array, size
from .errors import SingularError, UnresolvedError
from .evaluation import constant, evaluate, growth, position, tiny
from .formulas import Formula, explicit
from .integrals import held_integral, impulse_effect, is_impulse
from .ranges import conditions_from_history, default_range, history_start
from .switches import KINK, roots, special_points
from .trees import (
    TINY,
    add,
    beside,
    call,
    derivative,
    factors,
    has_call,
    integral,
    is_infinite,
    is_smooth,
    linear_parts,
    mul,
    power,
    put,
    rational,
    rebuilt,
    simplified,
    sub,
    symbols,
    terms,
)

if TYPE_CHECKING:
    from .solution import NumericalSolution

__all__ = ["Check"]

_TOLERANCE = 1e-9
_SAMPLES = 13
# The digits that evaluation may lose before it raises the precision.
_SLACK = 1e4
_FAR = (1e2, 1e4, 1e8, 1e16, 1e32, 1e64)


class Check(SageObject):
    r"""
    The outcome of putting an answer into its equations. It is true if the answer passed.

    - ``residual`` -- the largest difference of the two sides, relative to the size of their terms
    - ``passed`` -- whether that is as small as rounding explains
    - ``reason`` -- where the answer fails, or an empty text

    EXAMPLES::

        sage: from sage_intdiff.notation.statement import read_statement
        sage: from sage_intdiff.equations.numerical.check import check
        sage: abel = read_statement("integrate(u(s)/sqrt(x - s), s, 0, x) = 1", 'u', 'x')
        sage: check(abel, [1/(pi*sqrt(x))])
        Passed: relative residual ...
        sage: check(abel, [1/(3*sqrt(x))])
        Failed: relative residual 0.023 in equation 1
    """

    def __init__(self, residual: float, passed: bool, reason: str = "") -> None:
        self.residual, self.passed, self.reason = float(residual), bool(passed), reason

    def __bool__(self) -> bool:
        return self.passed

    def _repr_(self) -> str:
        measure = f"relative residual {self.residual:.2g} " if np.isfinite(self.residual) else ""
        return f"{'Passed' if self.passed else 'Failed'}: {measure}{self.reason}".strip()

    def _latex_(self) -> str:
        return rf"\text{{{self!r}}}"

    def __reduce__(self) -> tuple[object, ...]:
        return stored("check", self.residual, self.passed, self.reason)

    @classmethod
    def _from_stored(cls, residual: float, passed: bool, reason: str) -> Check:
        return cls(residual, passed, reason)


class _Candidate:
    """Formulas for the unknowns on an interval, with their derivatives."""

    def __init__(
        self, statement: Statement, trees: Sequence[Node], low: float, high: float, nodes: Array | None
    ) -> None:
        # A numerical solution brings points of its own.
        self.is_numerical, self.nodes = (
            nodes is not None,
            np.zeros(0) if nodes is None else nodes[(nodes > low) & (nodes < high)],
        )
        self.written = ("add", *[simplified(side) for sides in statement.equations for side in sides])
        self.variable, self.low, self.high = statement.variable, low, high
        self.trees = dict(zip(statement.unknowns, trees))
        self.history = dict(zip(statement.unknowns, map(simplified, statement.history or ())))
        self.start = history_start(statement) if self.history else ZERO
        impulses = [simplified(x) for x in walk(*statement.trees()) if is_impulse(x)]
        self.impulses = [position(point) for x in impulses for point in self.breaks(x)]

    def breaks(self, tree: Node) -> list[Node]:
        """Return the points of the closed interval where a tree may not be smooth."""
        found = special_points(tree, self.variable, self.low, self.high)
        places = {position(x): x for x, kind in found.items() if kind >= KINK and not symbols(x)}
        return [places[x] for x in sorted(places) if self.low <= x <= self.high]

    def between_jumps(self, name: str, order: int) -> Node:
        tree = self.trees[name]
        for _ in range(order):
            tree = derivative(tree, self.variable, False)
        return tree

    def with_jumps(self, name: str, order: int) -> Node:
        """Return a derivative, with the impulses that the jumps of lower derivatives give."""
        found = [self.between_jumps(name, order)]
        for level in range(order):
            tree = self.between_jumps(name, level)
            for point in self.breaks(self.written if self.is_numerical else tree):
                if self.low < position(point) < self.high or self._starts_before(point):
                    right, left = (self._limit(tree, point, side) for side in (ONE, MINUS_ONE))
                    if not abs(constant(right) - constant(left)) <= (
                        1e-7 if self.is_numerical else 1e-12
                    ) * self.height(name, level):
                        where = sub(("symbol", self.variable), point)
                        found.append(
                            mul(sub(right, left), call("dirac_delta", where, rational(order - level - 1)))
                        )
        return add(*found)

    def _starts_before(self, point: Node) -> bool:
        """Tell whether an impulse acts at the start, so that conditions there are meant just before it."""
        return position(point) == self.low and self.low in self.impulses

    def _limit(self, tree: Node, point: Node, side: Node) -> Node:
        limit = beside(tree, self.variable, point, side)
        if TINY[1] not in symbols(limit):
            return limit
        exponent = growth(limit, {})[0]
        if exponent < -1e-4:
            raise SingularError(f"the answer or a derivative is unbounded at {position(point):.6g}")
        return ZERO if exponent > 0.02 else limit

    def height(self, name: str, order: int) -> float:
        """Return the typical size of a derivative."""
        points = self.samples([])
        lowest = self.between_jumps(name, 0)
        found = [
            size(evaluate(tree, {self.variable: points}, DOUBLE, np.ones(1), _SLACK)).max()
            / np.ptp(points) ** k
            for tree, k in ((self.between_jumps(name, order), 0), (lowest, order))
        ]
        return float(np.nanmax([0, *found]))

    def samples(self, breaks: Sequence[Node]) -> Array:
        """Return points all over the interval, some in each part between breaks, and some near the ends."""
        cuts = [x for x in map(position, breaks) if self.low < x < self.high]
        known = [x for x in (self.low, self.high, *cuts) if np.isfinite(x)] or [0.0]
        low = self.low if np.isfinite(self.low) else min(known) - 5
        high = self.high if np.isfinite(self.high) else max(known) + 5
        shares = np.concatenate([(np.arange(_SAMPLES) + 0.381966) / _SAMPLES, [0.0041, 0.9943]])
        edges = np.array([low, *cuts, high])
        inner = [edges[:-1] + np.diff(edges) * share for share in (0.2137, 0.7071)] if cuts else []
        return np.concatenate([low + (high - low) * shares, *inner, self.nodes])

    def inserted(self, node: Node) -> Node:
        """Put the formulas into a simplified tree."""
        head, children = split(node)
        parts = [self.inserted(child) for child in children]
        if node[0] != "function":
            return rebuilt(head, parts)
        name, order, argument = node[1], node[2], put(parts[0], TINY[1], ZERO)
        if not symbols(argument):
            return self._at_point(name, order, argument)
        value = put(self.with_jumps(name, order), self.variable, argument)
        if not self.history or argument == ("symbol", self.variable):
            return value
        past = put(self._past(name, order), self.variable, argument)
        after = call("heaviside", sub(argument, self.start))
        return add(mul(after, value), mul(sub(ONE, after), past))

    def differentiate(self, node: Node, name: str) -> Node:
        """Put the formulas into integrals first, since their singularities decide how to differentiate."""
        return derivative(self.inserted(node) if any(x[0] == "integral" for x in walk(node)) else node, name)

    def _past(self, name: str, order: int) -> Node:
        return simplified(("diff", self.variable, order, self.history[name]))

    def _at_point(self, name: str, order: int, point: Node) -> Node:
        tree, place = self.between_jumps(name, order), position(point)
        if is_infinite(point):
            return _limit_at_infinity(tree, self.variable, np.sign(place), self.height(name, order))
        if self.history and place < position(self.start):
            tree = self._past(name, order)
        from_left = place >= self.high or place in self.impulses
        return self._limit(tree, point, MINUS_ONE if from_left else ONE)


def _limit_at_infinity(tree: Node, variable: str, sign: float, height: float) -> Node:
    for distance in _FAR:
        values = evaluate(
            tree, {variable: sign * distance * np.array([1, 1.37, 2.9, 7.3])}, DOUBLE, slack=_SLACK
        )
        if size(values - values[-1]).max() <= 1e-11 * height:
            return put(tree, variable, rational(sign * distance * 7.3))
        if not size(values).max() < 1e30 * height:
            break
    raise SingularError("the answer has no limit at infinity")


def _with_integrals_split(tree: Node) -> Node:
    """Split smooth integrands into their terms, so that each has a size even if their sum vanishes."""
    found = []
    for atom, weight in linear_parts(tree, lambda node: node[0] == "integral").items():
        parts = [atom]
        if atom != ONE and is_smooth(atom[2], atom[1]) and not any(map(is_infinite, atom[3:])):
            inner = linear_parts(atom[2], lambda node: node[0] == "function")
            parts = [integral(atom[1], mul(*pair), *atom[3:]) for pair in inner.items()]
        found += [mul(weight, part) for part in parts]
    return add(*found)


def _term_values(term: Node, variable: str, points: Array) -> tuple[Array, Array]:
    """Return the values of a term, and sizes that cancellation inside an integral does not lessen."""
    bindings = {variable: points, TINY[1]: np.array([tiny(DOUBLE)])}
    held = [factor for factor in factors(term) if factor[0] == "integral"]
    if len(held) != 1 or has_call(term, "heaviside") and len(factors(term)) > 2:
        values = evaluate(term, bindings, DOUBLE, slack=_SLACK)
        return values, size(values)
    weight = evaluate(mul(*[x for x in factors(term) if x is not held[0]]), bindings, DOUBLE, slack=_SLACK)
    values, masses = held_integral(held[0], bindings, DOUBLE)
    return weight * values, size(weight) * masses


def _impulse_residual(residual: Node, candidate: _Candidate, floor: float) -> float:
    """Integrate the impulses of a residual against powers, at each of their points."""
    variable, worst = candidate.variable, 0.0
    parts = linear_parts(residual, is_impulse)
    parts.pop(ONE, None)
    sites: dict[float, list[tuple[Node, Node, Node]]] = {}
    for impulse, weight in parts.items():
        for root in roots(impulse[2], variable, candidate.low, candidate.high):
            if candidate.low <= position(root) < candidate.high:
                sites.setdefault(float(f"{position(root):.13g}"), []).append((impulse, weight, root))
    for site in sites.values():
        for degree in range(1 + max(impulse[3][1] for impulse, _, _ in site)):
            monomial = power(sub(("symbol", variable), site[0][2]), rational(degree))
            effects = [
                constant(impulse_effect(x, mul(weight, monomial), variable, root)) for x, weight, root in site
            ]
            worst = max(
                worst, np.nan_to_num(abs(sum(effects)) / (sum(map(abs, effects)) + floor), nan=np.inf)
            )
    return worst


def _residual(sides: Sequence[Node], candidate: _Candidate) -> float:
    """Return the largest relative residual of one equation."""
    variable = candidate.variable
    written = [
        mul(rational(sign), term)
        for side, outer in zip(sides, (1, -1))
        for sign, part in summands(side, outer)
        for term in terms(_with_integrals_split(simplified(part, candidate.differentiate)))
    ]
    inserted = [candidate.inserted(term) for term in written]
    whole = ("add", *inserted)
    varies = any(variable in free_symbols(side) for side in sides)
    points = candidate.samples(candidate.breaks(whole)) if varies else np.zeros(1)
    values, sizes = (np.sum(x, 0) for x in zip(*[_term_values(term, variable, points) for term in inserted]))
    floor = 0.0
    for term in written:
        for atom, weight in linear_parts(term, lambda node: node[0] == "function").items():
            if atom != ONE and (
                candidate.is_numerical or not symbols(atom) or len(written) == 1 or not sizes.any()
            ):
                floor += size(evaluate(weight, {variable: points}, DOUBLE)).max() * candidate.height(
                    *atom[1:3]
                )
    # Each point counts against its own terms, unless these are lost in the rounding of the others.
    scale = (
        sizes
        + floor
        + (sizes.max() if candidate.is_numerical else 1e-3 * np.median(sizes) + 1e-12 * sizes.max())
        + 1e-300
    )
    worst = float(np.nan_to_num(size(values) / scale, nan=np.inf, posinf=np.inf).max())
    return (
        max(worst, _impulse_residual(add(*inserted), candidate, float(np.median(scale)))) if varies else worst
    )


def _history_equations(statement: Statement) -> list[tuple[Node, Node]]:
    """Return the initial conditions that a history stands for."""
    return [(condition, ZERO) for condition in conditions_from_history(statement)]


def check(
    statement: Statement,
    functions: Sequence[Formula] | NumericalSolution,
    a: Node | None = None,
    b: Node | None = None,
) -> Check:
    """Put one formula for each unknown, or a numerical solution, into the equations between ``a`` and ``b``."""
    with deep_recursion(), DOUBLE.active():
        tolerance, nodes = _TOLERANCE, None
        if isinstance(functions, Sequence):
            trees = [explicit(function, statement.variable) for function in functions]
            ends = [
                x if given is None else simplified(given)
                for x, given in zip(default_range(statement), (a, b))
            ]
            low, high = sorted(map(position, ends))
        else:
            trees, (low, high), tolerance = functions._as_trees(), functions._checked_range(), 1e-7
            nodes = functions._sample_points()
        if len(trees) != len(statement.unknowns):
            raise ValueError("one formula is needed for each unknown")
        candidate = _Candidate(statement, trees, low, high, nodes)
        residuals = []
        for number, sides in enumerate([*statement.equations, *_history_equations(statement)], 1):
            place = (
                f"in equation {number}" if number <= len(statement.equations) else "at the end of the history"
            )
            try:
                residuals.append((_residual(sides, candidate), place))
            except (SingularError, UnresolvedError) as error:
                return Check(np.inf, False, f"{error} {place}")
        residual, place = max(residuals)
        return Check(residual, residual <= tolerance, "" if residual <= tolerance else place)
