r"""
A problem without infinity, and what it leaves out
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.expansions import is_regular_at
from ....elementary.expressions import (
    factors,
)
from ....elementary.integration import definite_integral
from ....elementary.intervals import Interval
from ....elementary.kernels import separated
from ....elementary.trees import tree_of
from ....errors import UnsupportedError
from ....notation.printing import quote
from ....notation.statement import Statement
from ....notation.symbolic import from_symbolic, to_symbolic
from ....notation.syntax import (
    INFINITY,
    ZERO,
    Node,
    free_symbols,
    fresh_name,
    function_names,
    negative,
    split,
    total,
    walk,
)
from .. import piecewise
from ..kinks import is_impulse, is_kink
from ..piecewise.breaks import Breaks
from ..points import is_infinite, variables_of
from ..rewriting import differences, linear_terms, renamed

_TRIES = 4


class Number(NamedTuple):
    """The limit of a ``tree`` in the variable at a ``point``, or its integral from a ``start`` to there."""

    tree: Node
    point: Expression
    start: Expression | None = None


#: Numbers with their weights, whose sum must be zero.
_Requirement = list[tuple[Expression, Number]]


def _in_variable(node: Node, name: str, variable: str) -> Node:
    """Return a tree in another variable as one in that of the statement."""
    if name != variable and any(variable in x[1:2] for x in walk(node)):
        raise UnsupportedError(f"{quote(node)} cannot be taken to infinity")
    return renamed(node, name, variable)


class Finite:
    """A ``statement`` without infinity, and the ``requirements`` that restore it."""

    def __init__(self, statement: Statement, breaks: Breaks, anchors: Sequence[Expression]) -> None:
        self._given, self._breaks, self._anchors = statement, breaks, anchors
        self.t, self._taken = SR.symbol(statement.variable), statement.names() | variables_of(statement)
        self.requirements: list[_Requirement] = []
        self._constants: dict[str, Node] = {}
        trees = []
        for tree in differences(statement):
            is_condition = statement.variable not in free_symbols(tree) and is_infinite(tree)
            if is_condition and all(node[0] != "integral" for node in walk(tree)):
                self.requirements.append([(c, self._value(core)) for c, core in linear_terms(tree)])
            else:
                trees.append(self._finite(tree))
        trees += [("function", name, 1, ("symbol", statement.variable)) for name in self._constants]
        self.statement = statement._replace(
            equations=tuple((tree, ZERO) for tree in trees), unknowns=(*statement.unknowns, *self._constants)
        )
        if piecewise.applies(self.statement) and not statement.interval:
            self.statement = self.statement._replace(interval=(negative(INFINITY), INFINITY))

    def _value(self, core: Node | None) -> Number:
        t = self._given.variable
        if core is None:
            return Number(("number", 1, 1), SR(0))
        if core[0] == "function":
            return Number((*core[:3], ("symbol", t)), to_symbolic(core[3]))
        if core[0] != "at":
            raise UnsupportedError(f"{quote(core)} cannot be taken to infinity")
        return Number(_in_variable(core[2], core[1], t), to_symbolic(core[3]))

    def _constant(self, number: Number) -> Node:
        """Return a new unknown constant that stands for a number."""
        name = fresh_name(f"d{len(self._constants) + 1}", self._taken)
        self._constants[name] = node = ("function", name, 0, from_symbolic(self._anchors[0]))
        self.requirements.append([(SR(1), number), (SR(-1), self._value(node))])
        return node

    def _finite(self, node: Node) -> Node:
        if not is_infinite(node):
            return node
        if node[0] in ("function", "at") and is_infinite(node[3]):
            if self._given.variable in free_symbols(node):
                raise UnsupportedError(f"{quote(node)} cannot be taken to infinity")
            return self._constant(self._value(node))
        if node == INFINITY:
            raise UnsupportedError("infinity can only be a limit of an integral, or a point")
        head, children = split(node)
        if node[0] != "integral":
            return (*head, *map(self._finite, children))
        body, ends, terms = self._finite(node[2]), list(node[3:]), []
        for k, end in enumerate(ends):
            if is_infinite(end):
                point = to_symbolic(end)
                anchor = self._anchors[-1 if point.is_positive_infinity() else 0]
                terms += [x if k else negative(x) for x in self._tail(node[1], body, anchor, point)]
                ends[k] = from_symbolic(anchor)
        return total([*([("integral", node[1], body, *ends)] if ends[0] != ends[1] else []), *terms])

    def _tail(self, name: str, body: Node, anchor: Expression, point: Expression) -> Iterator[Node]:
        """Yield the terms of an integral from the last finite point to infinity."""
        s, others = SR.symbol(name), [SR.symbol(x) for x in self._breaks.variables - {name}]
        body = self._breaks.cases(body, name)[-1 if point.is_positive_infinity() else 0][1]
        kernels, cores = zip(*linear_terms(body))
        if any(core and free_symbols(core) & self._breaks.variables - {name} for core in cores):
            raise UnsupportedError(f"{quote(body)} is no sum of products of functions of one variable")
        # The outer factors are independent, so the integral converges only if each inner one does.
        for outer, inner in separated(kernels, s, others, ray_to(self.t, anchor, point)):
            terms = [
                ("mul", from_symbolic(b), core) if core else from_symbolic(b) for b, core in zip(inner, cores)
            ]
            if function_names(*terms):
                value = self._constant(Number(_in_variable(total(terms), name, str(self.t)), point, anchor))
            else:
                value = tree_of(definite_integral(to_symbolic(total(terms)), s, anchor, point))
            yield ("mul", from_symbolic(outer), value)


def ray_to(t: Expression, anchor: Expression, point: Expression) -> Interval:
    return Interval(t, *((anchor, point) if point.is_positive_infinity() else (point, anchor)))


def ordinary_point(statement: Statement, point: Expression, side: int) -> Expression:
    """Return a point from which to go to infinity, where no function is singular and no coefficient is 0."""
    variables, trees = variables_of(statement), differences(statement)
    trees += [split(node)[1][0] for node in walk(*trees) if node[0] in ("integral", "diff", "at")]
    watched = []
    for c, core in (term for tree in trees for term in linear_terms(tree)):
        for factor in factors(c):
            moving = [x for x in factor.variables() if str(x) in variables]
            if len(moving) == 1 and not any(is_kink(x) or is_impulse(x) for x in walk(from_symbolic(factor))):
                watched += [(f, moving[0]) for f in ([factor, 1 / factor] if core else [factor])]
    for place in (point + side * step for step in range(_TRIES)):
        if all(is_regular_at(f, x, place) for f, x in watched):
            return place
    raise UnsupportedError("the equations are singular on the way to infinity")
