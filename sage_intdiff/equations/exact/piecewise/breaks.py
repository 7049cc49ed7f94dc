r"""
The points at which the formulas of a statement change
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator

from sage.all import QQ, SR, cos, exp, log, oo, pi, sin, sinh, tanh
from sage.structure.element import Expression
from sage.symbolic.operators import add_vararg

from ....elementary.expressions import kind
from ....elementary.intervals import compare
from ....elementary.signs import is_zero
from ....errors import UnsupportedError
from ....notation.printing import quote
from ....notation.statement import Statement
from ....notation.symbolic import to_symbolic
from ....notation.syntax import Node, free_symbols, function_names, split, walk
from ..kinks import branch, factors, is_impulse, is_kink, switch
from ..points import ordered, points_of, position, real_sign, variables_of

# More pieces than this give no answer that anybody reads.
_MOST_ZEROS = 24


def _linear_zero(g: Expression, x: Expression) -> Expression | None:
    slope = g.diff(x) if g.is_polynomial(x) else x
    return None if slope.has(x) or slope.is_trivial_zero() else (-g.subs({x: 0}) / slope).expand()


class Breaks:
    """Finds where kinks lie, between ``low`` and ``high``. ``places`` has each point once."""

    def __init__(self, statement: Statement) -> None:
        self.variables, self.points = variables_of(statement), points_of(statement)
        self.places: list[Expression] = []
        self._assume_inside(statement)
        self.low, self.high = SR(-oo), SR(oo)
        #: Whether a break was left out because it is not between these two.
        self.is_cut = False
        if statement.interval:
            self.low, self.high = map(to_symbolic, statement.interval)
        elif self._needs_a_range(statement) and len(self.points) > 1:
            self.low, self.high = self.points[0], self.points[-1]

    def _assume_inside(self, statement: Statement) -> None:
        """Users mean a step to lie after the start, and between the ends of a boundary problem."""
        for node in walk(*statement.trees()):
            if self.points and (is_kink(node) or is_impulse(node)) and (name := self.variable_of(node)):
                zero = _linear_zero(switch(node), SR.symbol(name))
                if zero is not None and compare(zero, self.points[0]) > 0 and len(self.points) > 1:
                    compare(self.points[-1], zero)

    def _needs_a_range(self, statement: Statement) -> bool:
        """Tell whether there is a definite integral, or a kink that may repeat without end."""
        for node in walk(*statement.trees()):
            if node[0] == "integral" and not any(free_symbols(end) & self.variables for end in node[3:]):
                return True
            if is_kink(node) and any(x[:2] in (("call", "sin"), ("call", "cos")) for x in walk(node)):
                return True
        return False

    def index(self, point: Expression) -> int:
        """Return the number of a place, which is added if it is new."""
        for k, place in enumerate(self.places):
            if is_zero(place - point):
                return k
        self.places.append(point)
        return len(self.places) - 1

    def variable_of(self, kink: Node) -> str | None:
        """Return the variable of a kink or an impulse, or ``None`` for a constant."""
        names = free_symbols(kink) & self.variables
        if len(names) > 1 or function_names(kink) or any(node[0] == "integral" for node in walk(kink)):
            raise UnsupportedError(f"cannot tell where {quote(kink)} changes its formula")
        return names.pop() if names else None

    def of_impulse(self, impulse: Node, name: str) -> tuple[Expression, Expression]:
        """Return the place and the weight of an impulse."""
        g, x = switch(impulse), SR.symbol(name)
        zero = _linear_zero(g, x)
        if zero is None:
            raise UnsupportedError(f"the argument of {quote(impulse)} must be linear")
        return zero, real_sign(g.diff(x)) / g.diff(x)

    def cases(self, node: Node, name: str | None) -> list[tuple[Expression, Node]]:
        """Return from left to right the formulas of a tree in one variable, each after its starting point."""
        return list(self._cases(node, name, self.low, self.high))

    def _cases(
        self, node: Node, name: str | None, low: Expression, high: Expression
    ) -> Iterator[tuple[Expression, Node]]:
        kinks = [x for x in walk(node) if is_kink(x) and self.variable_of(x) == name]
        if not kinks:
            yield low, node
            return
        # The last one has no other inside it.
        kink, x = kinks[-1], SR.symbol(name or "t")
        g = switch(kink)
        zeros = [z for z in (self._zeros(g, x) if name else ()) if self._is_between(z, low, high)]
        ends = [low, *ordered(zeros), high]
        for a, b in zip(ends, ends[1:]):
            sign = self._sign(g, x, a, b) if name and g.has(x) else real_sign(g)
            if not sign and kink[1] in ("heaviside", "sgn"):
                raise UnsupportedError(f"the value of {quote(kink)} is a matter of convention")
            yield from self._cases(_replaced(node, kink, branch(kink, sign)), name, a, b)

    def _is_between(self, point: Expression, low: Expression, high: Expression) -> bool:
        self.is_cut |= compare(point, self.low) <= 0 or compare(point, self.high) >= 0
        return compare(point, low) > 0 and compare(high, point) > 0

    def _sign(self, g: Expression, x: Expression, low: Expression, high: Expression) -> int:
        """Return the sign of a function between two points, where it has no zero and no pole."""
        if high.is_infinity():
            point = SR(1) if low.is_infinity() else low + 1
        else:
            point = high - 1 if low.is_infinity() else (low + high) / 2
        return real_sign(g.subs({x: point}).expand())

    def _zeros(self, g: Expression, x: Expression) -> list[Expression]:
        """Return the real zeros and poles of a function, and assume what fixes its signs between them."""
        found = []
        for factor, _ in factors(g):
            if not factor.has(x):
                real_sign(factor)
            elif factor.is_polynomial(x):
                found += self._polynomial_zeros(factor, x)
            else:
                found += self._other_zeros(factor, x)
        return found

    def _polynomial_zeros(self, g: Expression, x: Expression) -> list[Expression]:
        *lower, leading = g.expand().list(x)
        real_sign(leading)
        lower = [c / leading for c in lower]
        if len(lower) == 2:
            square = (lower[1] ** 2 / 4 - lower[0]).expand()
            return [-lower[1] / 2 + k * square.sqrt() for k in (-1, 1)] if real_sign(square) >= 0 else []
        if all(c.is_trivial_zero() for c in lower[1:]):
            sign = real_sign(-lower[0]) if len(lower) > 1 else 1
            root = (-sign * lower[0]) ** QQ((1, len(lower)))
            return [sign * root] if len(lower) % 2 else [-root, root] if sign >= 0 else []
        raise UnsupportedError(f"the zeros of {g} have no simple formula")

    def _other_zeros(self, g: Expression, x: Expression) -> list[Expression]:
        """Solve ``a*h(y) + b = 0`` for the argument ``y`` of a known function ``h``."""
        terms = g.operands() if g.operator() is add_vararg else [g]
        moving = [term for term in terms if term.has(x)]
        parts = [f**n for f, n in factors(moving[0]) if f.has(x)]
        if len(moving) == 1 and len(parts) == 1:
            h, scale = parts[0], moving[0] / parts[0]
            real_sign(scale)
            head, level = h.operator(), (moving[0] - g) / scale
            y = h.operands()[0]
            if head is exp:
                return self._zeros(y - log(level), x) if real_sign(level) > 0 else []
            if kind(h) == "log":
                return self._zeros(y - exp(level), x) + self._zeros(y, x)
            if head is operator.pow and (h.operands()[1] - QQ((1, 2))).is_trivial_zero():
                return self._zeros(y, x) + (self._zeros(y - level**2, x) if real_sign(level) > 0 else [])
            if head in (sinh, tanh) and level.is_trivial_zero():
                return self._zeros(y, x)
            if head in (sin, cos) and _linear_zero(y, x) is not None:
                return self._periodic_zeros(y + (pi / 2 if head is cos else 0), level, x)
        raise UnsupportedError(f"cannot find the zeros of {g}")

    def _periodic_zeros(self, y: Expression, level: Expression, x: Expression) -> list[Expression]:
        """Solve ``sin(y) = level``."""
        if real_sign(level**2 - 1) > 0:
            return []
        ends = (
            []
            if (self.high - self.low).is_infinity()
            else [y.subs({x: end}) for end in (self.low, self.high)]
        )
        if not ends or any(end.variables() for end in ends):
            raise UnsupportedError("a periodic kink needs a finite range")
        first, last = sorted(math.floor(position(end / (2 * pi))) for end in ends)
        if 2 * (last - first) > _MOST_ZEROS:
            raise UnsupportedError("the range holds too many kinks for a closed form")
        self.is_cut = True
        angles = [level.arcsin(), pi - level.arcsin()]
        return [_linear_zero(y - a - 2 * k * pi, x) for k in range(first - 1, last + 2) for a in angles]


def _replaced(node: Node, old: Node, new: Node) -> Node:
    head, children = split(node)
    return new if node == old else (*head, *[_replaced(child, old, new) for child in children])
