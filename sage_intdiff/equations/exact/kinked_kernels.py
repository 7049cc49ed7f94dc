r"""
Kernels with ``abs``, ``min``, ``max`` or a step along the diagonal

Such a kernel is one formula below the diagonal and another above it, so its integral is two Volterra
integrals. The rewritten equations are the same as the given ones on the interval of the problem.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.all import SR, oo
from sage.structure.element import Expression

from ...elementary.intervals import compare
from ...errors import UnsupportedError
from ...notation.printing import quote
from ...notation.statement import Statement
from ...notation.symbolic import from_symbolic, to_symbolic
from ...notation.syntax import ZERO, Node, free_symbols, function_names, negative, split, total, walk
from .answer import Answer, Solver
from .kinks import branch, factors, is_impulse, is_kink, switch, with_plain_kinks
from .points import points_of, real_sign, variables_of
from .rewriting import changed, recording, with_own_dummies, within


def _is_diagonal(node: Node, variables: set[str]) -> bool:
    return (is_kink(node) or is_impulse(node)) and len(free_symbols(node) & variables) > 1


def applies(statement: Statement) -> bool:
    """Tell whether a kernel has a kink that depends on both of its variables."""
    variables = variables_of(statement)
    integrals = [node for node in walk(*statement.trees()) if node[0] == "integral"]
    bodies = [with_plain_kinks(node[2], variables) for node in integrals]
    return any(_is_diagonal(node, variables) for node in walk(*bodies))


class _Splitter:
    """Splits the integrals of a statement, for the variable between ``low`` and ``high``."""

    def __init__(self, statement: Statement) -> None:
        self._variables = variables_of(statement)
        points = points_of(statement)
        if not points:
            raise UnsupportedError("an integral over a kernel with a kink needs a constant limit")
        self.low, self.high = points[0], points[-1]
        integrals = [node for node in walk(*statement.trees()) if node[0] == "integral"]
        moving = {tuple(bool(free_symbols(end) & self._variables) for end in node[3:]) for node in integrals}
        if not statement.interval and (False, False) not in moving:
            # Volterra integrals alone leave the far end open.
            self.high = SR(oo) if (False, True) in moving else self.high
            self.low = SR(-oo) if moving == {(True, False)} else self.low
        self.statement = changed(statement, lambda side: self._split(with_plain_kinks(side, self._variables)))

    def _split(self, node: Node) -> Node:
        head, children = split(node)
        node = (*head, *map(self._split, children))
        kinks = (
            [x for x in walk(node[2]) if _is_diagonal(x, self._variables)] if head[0] == "integral" else []
        )
        if not kinks:
            return node
        _, name, body, lower, upper = node
        others = set().union(*map(free_symbols, kinks)) & self._variables - {name}
        if len(others) != 1 or any(is_impulse(kink) or function_names(kink) for kink in kinks):
            raise UnsupportedError(f"no closed form is known for the kernel of {quote(node)}")
        t: Node = ("symbol", others.pop())
        below, above = (self._resolved(body, SR.symbol(t[1]), SR.symbol(name), side) for side in (1, -1))
        if t in (lower, upper):
            return self._volterra(node, t, below, above)
        if (free_symbols(lower) | free_symbols(upper)) & self._variables:
            raise UnsupportedError(f"the limits of {quote(node)} must be constants or the variable")
        if compare(to_symbolic(lower), to_symbolic(upper)) > 0:
            return negative(self._fredholm(("integral", name, body, upper, lower), t, below, above))
        return self._fredholm(node, t, below, above)

    def _is_inside(self, end: Node, limit: Expression) -> bool:
        return bool(compare(to_symbolic(end), limit))

    def _volterra(self, node: Node, t: Node, below: Node, above: Node) -> Node:
        """Return an integral between a point and ``t``, which lies on one side of the diagonal."""
        end = node[3] if node[4] == t else node[4]
        after, before = (_integral(node[1], body, *node[3:]) for body in (below, above))
        if not self._is_inside(end, self.low):
            return after
        if not self._is_inside(end, self.high):
            return before
        return ("add", before, _after(end, t, ("add", after, negative(before))))

    def _fredholm(self, node: Node, t: Node, below: Node, above: Node) -> Node:
        """Return a definite integral as two parts, corrected where ``t`` lies outside its range."""
        _, name, _, lower, upper = node
        terms = [_integral(name, below, lower, t), _integral(name, above, t, upper)]
        gap = ("add", below, negative(above))
        if self._is_inside(lower, self.low):
            terms.append(_after(t, lower, _integral(name, gap, t, lower)))
        if self._is_inside(upper, self.high):
            terms.append(_after(upper, t, _integral(name, gap, t, upper)))
        return total(terms)

    def _resolved(self, node: Node, t: Expression, s: Expression, side: int) -> Node:
        """Return a tree without its kinks, where ``t - s`` has the sign ``side``."""
        head, children = split(node)
        node = (*head, *[self._resolved(child, t, s, side) for child in children])
        if not _is_diagonal(node, self._variables):
            return ZERO if head == ("mul",) and ZERO in node else node
        sign = 1
        for factor, count in factors(switch(node)):
            if not count.is_integer():
                raise UnsupportedError(f"cannot tell where {quote(node)} has its kinks")
            if int(count) % 2:
                sign *= self._sign(factor, t, s, side, node)
        return branch(node, sign)

    def _sign(self, factor: Expression, t: Expression, s: Expression, side: int, kink: Node) -> int:
        """Return the sign of a linear function on one side of the diagonal."""
        slopes = factor.diff(t), factor.diff(s)
        values: Sequence[Expression] = []
        if any(slope.has(t) or slope.has(s) for slope in slopes):
            pass
        elif all(slope.is_trivial_zero() for slope in slopes):
            values = [factor]
        elif factor.subs({s: t}).expand().is_trivial_zero():
            values = [side * slopes[0]]
        elif not self.low.is_infinity():
            corner = factor.subs({t: self.low, s: self.low})
            edges = [slopes[0] + slopes[1], slopes[side < 0]]
            length = self.high - self.low
            values = [corner, *(edges if length.is_infinity() else [corner + length * x for x in edges])]
        found = {real_sign(value.expand()) for value in values} - {0}
        if len(found) != 1:
            raise UnsupportedError(f"{quote(kink)} has a kink away from the diagonal")
        return found.pop()


def _integral(name: str, body: Node, lower: Node, upper: Node) -> Node:
    return ZERO if body == ZERO else ("integral", name, body, lower, upper)


def _after(start: Node, place: Node, node: Node) -> Node:
    return ("mul", ("call", "heaviside", ("add", place, negative(start))), node)


def rewritten(statement: Statement) -> Statement:
    """Return the statement with its integrals split at the diagonal. Call it inside ``assuming``."""
    return _Splitter(with_own_dummies(statement)).statement


@recording
def solve(statement: Statement, solver: Solver) -> Answer:
    """Solve the statement whose integrals are split at the diagonal."""
    splitter = _Splitter(statement)
    low, high = splitter.low, splitter.high
    if applies(splitter.statement):
        raise UnsupportedError("a kink of a kernel does not depend on its own variable of integration")
    bounded = not (low.is_infinity() or high.is_infinity())
    interval = (from_symbolic(low), from_symbolic(high)) if bounded else statement.interval
    answer = solver(splitter.statement._replace(interval=interval))
    return within(answer, statement.variable, (low, high))
