r"""
The solutions of a finite problem, as they behave at infinity
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import add, mul

from sage.all import SR
from sage.structure.element import Element, Expression

from ....elementary.context import attempt
from ....elementary.expansions import behaviour, limit
from ....elementary.expressions import (
    contains,
    distinct,
    held,
    held_integral,
    kind,
    mapped,
    parts,
    rational,
    same,
)
from ....elementary.generators import shortest
from ....elementary.integration import antiderivative, definite_integral
from ....elementary.intervals import compare, whole_line
from ....elementary.kernels import coordinates, separated
from ....elementary.linear import combination
from ....elementary.readable import readable
from ....elementary.signs import is_zero, sign
from ....elementary.trees import tree_of
from ....errors import UnsupportedError
from ....notation.printing import quote
from ....notation.roots import exact_part
from ....notation.statement import Statement
from ....notation.symbolic import to_symbolic
from ....notation.syntax import (
    Node,
    function_names,
    split,
    total,
    walk,
)
from ..answer import Answer
from ..kinks import by_pieces
from ..points import ordered
from ..rewriting import inert
from .finite import Number, ray_to

_SIMPLE = 10**9


def _settled(e: Expression, t: Expression, point: Expression) -> Expression:
    """Put constants for the integrals up to the variable, where the difference tends to 0 at infinity."""
    mark = SR.symbol()
    for integral in distinct(
        x for x in parts(e) if kind(x) == "held_integral" and x.has(t) and point.is_infinity()
    ):
        body, dummy, lower, upper = integral.operands()
        b, a = body.subs({dummy: t}), e.subs({integral: mark}).diff(mark)
        if not same(upper, t) or lower.has(t) or a.has(mark) or contains(a, "held_integral"):
            raise UnsupportedError("cannot find the limit of nested integrals")
        rate = limit(b.diff(t) / b, t, point)
        growth = 0 if rate is None else sign(rate * sign(point), -1)
        # With an exponential integrand, what the integral lacks of a constant is as large as the integrand.
        rest = limit(a * b if growth else a, t, point)
        if rest is None or growth and not is_zero(rest):
            raise UnsupportedError(f"cannot find the limit of {a * integral}")
        e = e.subs({integral: 0 if growth > 0 else definite_integral(b, t, lower, point)})
    return e


def _behaviour(
    functions: Sequence[Expression], t: Expression, point: Expression
) -> tuple[list[Expression], list[list[Expression]]]:
    """Return the limits of functions, and the rows that a combination must annihilate to have one."""
    functions = [_settled(f, t, point) for f in functions]
    with attempt():
        return behaviour(functions, t, point)
    # A divergent expansion, as that of Airy's function, cannot cancel term by term. The function itself can.
    shapes, table = zip(*coordinates(functions, t))
    values, rows = behaviour(shapes, t, point)
    limits, *conditions = ([combination(row, column) for column in zip(*table)] for row in (values, *rows))
    return limits, conditions


def _with_fixed_integrands(e: Expression, t: Expression) -> Expression:
    """Take the variable out of the integrands, as in that of ``exp(t - s)*g(s)``."""
    if kind(e) != "held_integral":
        return mapped(e, lambda x: _with_fixed_integrands(x, t)) if kind(e) in ("add", "mul") else e
    body, dummy, *ends = e.operands()
    if not body.has(t):
        return e
    s = SR.symbol()
    return SR(
        sum(a * held(b, s, *ends) for a, [b] in separated([body.subs({dummy: s})], s, [t], whole_line(t)))
    )


def _algebraic(e: Expression) -> Element | None:
    """Return the value of a polynomial in parts of roots."""
    if kind(e) not in ("add", "mul"):
        return exact_part(e.operands()) if kind(e) == "root_part" else rational(e)
    values = [_algebraic(x) for x in e.operands()]
    return None if any(x is None for x in values) else reduce(add if kind(e) == "add" else mul, values)


def _with_rational_sums(e: Expression) -> Expression:
    """Evaluate the sums of parts of roots that are rational, as the weights of conjugate roots are."""
    if not contains(e, "root_part") or kind(e) not in ("add", "mul"):
        return e
    if kind(e) == "add" and not e.variables() and not (value := e.n(200)).imag():
        guess = value.real().nearby_rational(max_error=2.0**-150)
        if guess.height() < _SIMPLE and _algebraic(e) == guess:
            return SR(guess)
    return mapped(e, _with_rational_sums)


def _from_infinity(e: Expression, t: Expression) -> Expression:
    """Write the difference of an integral to infinity and of one to the variable as one integral."""
    for whole in distinct(x for x in parts(e) if kind(x) == "held_integral" and not x.has(t)):
        body, dummy, lower, upper = whole.operands()
        for near, far in ((lower, upper), (upper, lower)):
            if far.is_infinity():
                turn = 1 if same(near, lower) else -1
                tail = held_integral(body, dummy, *(t, far)[::turn])
                e = shortest(e, e.subs({held_integral(body, dummy, near, t): turn * (whole - tail)}).expand())
    return e


class Family:
    """The general solution of the finite problem, between the ``chain`` of points at which it has steps."""

    def __init__(self, statement: Statement, answer: Answer) -> None:
        self._t, self._unknowns = SR.symbol(statement.variable), statement.unknowns
        self.constants = [SR.symbol(name) for name in answer.constants]
        self.expressions = [_with_fixed_integrands(inert(tree), self._t) for tree in answer.trees or ()]
        jumps = distinct(x for x in parts(*self.expressions) if kind(x) in ("heaviside", "dirac_delta"))
        self._jumps = [(x, -(y := x.operands()[0]).subs({self._t: 0}) / y.diff(self._t)) for x in jumps]
        self.chain = ordered(place for _, place in self._jumps)

    def piece(self, expression: Expression, point: Expression, side: int) -> Expression:
        """Return the formula that holds beside a point."""
        values = {}
        for jump, place in self._jumps:
            slope = sign(jump.operands()[0].diff(self._t))
            values[jump] = SR(int(kind(jump) == "heaviside" and slope * (compare(point, place) or side) > 0))
        return expression.subs(values) if values else expression

    def _functions(self, number: Number, side: int) -> list[Expression]:
        """Return the function of a number, as its factors of the constants and then the rest."""
        formulas = {
            name: self.piece(x, number.point, side) for name, x in zip(self._unknowns, self.expressions)
        }

        def filled(node: Node) -> Node:
            if node[0] == "function":
                derivative = formulas[node[1]].diff(self._t, node[2]) if node[2] else formulas[node[1]]
                return ("value", derivative.subs({self._t: to_symbolic(node[3])}))
            head, children = split(node)
            return (*head, *map(filled, children))

        if any(node[0] == "integral" for node in walk(number.tree)):
            raise UnsupportedError(f"{quote(number.tree)} cannot be taken to infinity")
        whole = to_symbolic(filled(number.tree))
        return [*(whole.diff(c) for c in self.constants), whole.subs(dict.fromkeys(self.constants, 0))]

    def evaluated(self, number: Number) -> tuple[list[Expression], list[list[Expression]]]:
        """Return a number as a row in the constants, and the rows that must vanish for it to exist."""
        t, point = self._t, number.point
        if not function_names(number.tree) and not point.is_infinity():
            return [*(SR(0) for _ in self.constants), to_symbolic(number.tree).subs({t: point})], []
        if not point.is_infinity() and any(not compare(point, place) for place in self.chain):
            left, right = (self._functions(number, side) for side in (-1, 1))
            if any(not is_zero((a - b).subs({t: point})) for a, b in zip(left, right)):
                raise UnsupportedError("a value is taken exactly where a function jumps")
        functions = self._functions(number, 1)
        if number.start is None:
            return _behaviour(functions, t, point)
        ray = ray_to(t, number.start, point)
        if not all(map(ray.is_analytic, functions)):
            raise UnsupportedError("an integrand may be singular on the way to infinity")
        primitives = [antiderivative(f, ray) for f in functions]
        far, rows = _behaviour(primitives, t, point)
        near, more = behaviour(primitives, t, number.start, 1 if point.is_positive_infinity() else -1)
        return [a - b for a, b in zip(far, near)], rows + more

    def tree(self, expression: Expression, constants: Sequence[Expression]) -> Node:
        """Return a solution with one formula for each piece, so that no growing terms have to cancel."""

        def short(x: Expression) -> Expression:
            x = _with_rational_sums(_from_infinity(x, self._t))
            rest = x.subs(dict.fromkeys(constants, 0))
            terms = [c * readable(x.diff(c), self._t) for c in constants]
            return shortest(_with_rational_sums(SR(0).add(readable(rest, self._t), *terms)), x)

        if not self.chain:
            return tree_of(short(expression))
        formulas = [self.piece(expression, self.chain[0], -1)]
        formulas += [self.piece(expression, place, 1) for place in self.chain]
        impulses = [x * expression.coefficient(x) for x, _ in self._jumps if kind(x) == "dirac_delta"]
        impulses = [tree_of(x) for x in impulses if not x.is_trivial_zero()]
        return total([by_pieces(list(map(short, formulas)), self.chain, self._t), *impulses])
