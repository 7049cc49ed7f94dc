r"""
Infinite limits of integration, and conditions at infinity

A value at infinity, or an integral from a finite point to there, is a number. With an unknown constant for each
such number the problem is a finite one. Its general solution is then restricted to the functions for which
the numbers exist, and are what they were taken to be.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sage.all import SR, oo
from sage.structure.element import Expression

from ...elementary.context import attempt
from ...elementary.expansions import behaviour, is_regular_at, limit
from ...elementary.expressions import (
    contains,
    distinct,
    factors,
    held,
    held_integral,
    kind,
    mapped,
    parts,
    real_and_imaginary,
    same,
)
from ...elementary.generators import shortest
from ...elementary.integration import antiderivative, definite_integral
from ...elementary.intervals import Interval, compare, whole_line
from ...elementary.kernels import coordinates, separated
from ...elementary.linear import combination, solve_linear
from ...elementary.readable import readable
from ...elementary.signs import is_zero, note_nonzero, sign
from ...elementary.trees import tree_of
from ...errors import UnsupportedError
from ...notation.printing import quote
from ...notation.statement import Statement
from ...notation.symbolic import from_symbolic, to_symbolic
from ...notation.syntax import (
    INFINITY,
    ZERO,
    Node,
    free_symbols,
    fresh_name,
    fresh_names,
    function_names,
    negative,
    split,
    total,
    walk,
)
from . import piecewise
from .answer import Answer, Solver
from .kinks import by_pieces, is_impulse, is_kink, with_plain_kinks
from .piecewise.breaks import Breaks
from .piecewise.calculus import Calculus
from .points import is_infinite, ordered, variables_of
from .rewriting import changed, differences, inert, linear_terms, recording

_TRIES = 4


class _Number(NamedTuple):
    """The limit of a ``tree`` in the variable at a ``point``, or its integral from a ``start`` to there."""

    tree: Node
    point: Expression
    start: Expression | None = None


#: Numbers with their weights, whose sum must be zero.
_Requirement = list[tuple[Expression, _Number]]


def applies(statement: Statement) -> bool:
    """Tell whether infinity occurs in the equations."""
    return is_infinite(*differences(statement)) and not statement.history


def _renamed(node: Node, old: str, new: str) -> Node:
    if node[0] in ("integral", "at", "diff") and new in (node[1], *free_symbols(node)):
        raise UnsupportedError(f"{quote(node)} cannot be taken to infinity")
    head, children = split(node)
    if node[0] in ("symbol", "diff") and node[1] == old:
        head = (node[0], new, *head[2:])
    return (*head, *[_renamed(child, old, new) for child in children])


class _Finite:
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

    def _value(self, core: Node | None) -> _Number:
        t = self._given.variable
        if core is None:
            return _Number(("number", 1, 1), SR(0))
        if core[0] == "function":
            return _Number((*core[:3], ("symbol", t)), to_symbolic(core[3]))
        if core[0] != "at":
            raise UnsupportedError(f"{quote(core)} cannot be taken to infinity")
        return _Number(core[2] if core[1] == t else _renamed(core[2], core[1], t), to_symbolic(core[3]))

    def _constant(self, number: _Number) -> Node:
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
        for outer, inner in separated(kernels, s, others, _ray(self.t, anchor, point)):
            terms = [
                ("mul", from_symbolic(b), core) if core else from_symbolic(b) for b, core in zip(inner, cores)
            ]
            if function_names(*terms):
                value = self._constant(_Number(_renamed(total(terms), name, str(self.t)), point, anchor))
            else:
                value = tree_of(definite_integral(to_symbolic(total(terms)), s, anchor, point))
            yield ("mul", from_symbolic(outer), value)


def _ray(t: Expression, anchor: Expression, point: Expression) -> Interval:
    return Interval(t, *((anchor, point) if point.is_positive_infinity() else (point, anchor)))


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


class _Family:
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

    def _functions(self, number: _Number, side: int) -> list[Expression]:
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

    def evaluated(self, number: _Number) -> tuple[list[Expression], list[list[Expression]]]:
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
        ray = _ray(t, number.start, point)
        if not all(map(ray.is_analytic, functions)):
            raise UnsupportedError("an integrand may be singular on the way to infinity")
        primitives = [antiderivative(f, ray) for f in functions]
        far, rows = _behaviour(primitives, t, point)
        near, more = behaviour(primitives, t, number.start, 1 if point.is_positive_infinity() else -1)
        return [a - b for a, b in zip(far, near)], rows + more

    def tree(self, expression: Expression, constants: Sequence[Expression]) -> Node:
        """Return a solution with one formula for each piece, so that no growing terms have to cancel."""

        def short(x: Expression) -> Expression:
            x = _from_infinity(x, self._t)
            rest = x.subs(dict.fromkeys(constants, 0))
            terms = [c * readable(x.diff(c), self._t) for c in constants]
            return shortest(SR(0).add(readable(rest, self._t), *terms), x)

        if not self.chain:
            return tree_of(short(expression))
        formulas = [self.piece(expression, self.chain[0], -1)]
        formulas += [self.piece(expression, place, 1) for place in self.chain]
        impulses = [x * expression.coefficient(x) for x, _ in self._jumps if kind(x) == "dirac_delta"]
        impulses = [tree_of(x) for x in impulses if not x.is_trivial_zero()]
        return total([by_pieces(list(map(short, formulas)), self.chain, self._t), *impulses])


def _is_regular(statement: Statement, family: _Family, rays: Sequence[Interval]) -> bool:
    """Refuse singular formulas, and tell whether the leading coefficients have no zero on the way."""
    for ray in rays:
        far = ray.upper if ray.upper.is_infinity() else ray.lower
        if not all(ray.is_analytic(family.piece(x, far, 1)) for x in family.expressions):
            raise UnsupportedError("the solutions may be singular on the way to infinity")
    t, leading = ("symbol", statement.variable), []
    for tree in differences(statement):
        terms = [
            (c, core) for c, core in linear_terms(tree) if core and core[0] == "function" and core[3] == t
        ]
        highest = max((core[2] for _, core in terms), default=0)
        leading += [c for c, core in terms if core[2] == highest and c.has(to_symbolic(t))]
    return all(ray.has_no_zero(c) for ray in rays for c in leading)


def _restricted(statement: Statement, finite: _Finite, answer: Answer, rays: Sequence[Interval]) -> Answer:
    """Keep the solutions of the finite problem that meet the requirements."""
    if answer.functions or not answer.complete and answer.trees is None:
        raise UnsupportedError(
            "the problem without its conditions at infinity has no finite family of formulas"
        )
    if answer.trees is None:
        return answer
    family, rows = _Family(finite.statement, answer), []
    for requirement in finite.requirements:
        found = [family.evaluated(number) for _, number in requirement]
        rows += [row for _, more in found for row in more]
        weights = [weight for weight, _ in requirement]
        rows.append([combination(weights, column) for column in zip(*(value for value, _ in found))])
    if ("constant", "I") not in walk(*statement.trees()):
        rows = [list(part) for row in rows for part in zip(*map(real_and_imaginary, row))]
    solved = solve_linear([row[:-1] for row in rows], [-row[-1] for row in rows], len(family.constants))
    answer = answer._replace(complete=_is_regular(statement, family, rays) and answer.complete)
    if solved.leftovers:
        for x in solved.leftovers[:1]:
            note_nonzero(x)
        return answer._replace(trees=None, constants=())
    names = fresh_names("cCk", len(solved.basis), statement.names())
    free = [SR.symbol(name) for name in names]
    values = {
        c: solved.particular[j] + combination(free, [vector[j] for vector in solved.basis])
        for j, c in enumerate(family.constants)
    }
    expressions = [x.subs(values) if values else x for x in family.expressions[: len(statement.unknowns)]]
    return answer._replace(trees=[family.tree(x, free) for x in expressions], constants=names)


def _ordinary_point(statement: Statement, point: Expression, side: int) -> Expression:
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


def _solved(statement: Statement, breaks: Breaks, anchors: Sequence[Expression], solver: Solver) -> Answer:
    finite, t = _Finite(statement, breaks, anchors), SR.symbol(statement.variable)
    answer = solver(finite.statement)
    far = [x for x in breaks.points if x.is_infinity()]
    if answer.interval and any(compare(x, answer.interval[x.is_positive_infinity()]) for x in far):
        raise UnsupportedError("the closed forms do not reach infinity")
    rays = [_ray(t, anchors[-1 if x.is_positive_infinity() else 0], x) for x in far]
    if len(far) == 2 and not breaks.places:
        rays = [Interval(t, SR(-oo), SR(oo))]
    elif len(far) == len(breaks.points) and not breaks.places:
        rays = []
    return _restricted(statement, finite, answer, rays)


@recording
def solve(statement: Statement, solver: Solver) -> Answer:
    """Solve without infinity, and then impose what the equations say about it."""
    if statement.inputs():
        raise UnsupportedError("limits at infinity need explicit right sides, not input functions")
    variables = variables_of(statement)
    statement = changed(statement, lambda x: with_plain_kinks(x, variables))
    breaks = Breaks(statement)
    for tree in differences(statement):
        Calculus(breaks, {}).split(tree)
    fixed = ordered([*(x for x in breaks.points if not x.is_infinity()), *breaks.places])
    sides = [x.is_positive_infinity() for x in breaks.points if x.is_infinity()]
    first, last = (fixed[0], fixed[-1]) if fixed else (SR(0), SR(0))
    if True in sides:
        last = _ordinary_point(statement, last, 1)
    if False in sides:
        first = _ordinary_point(statement, first, -1)
    anchors = [first, last] if fixed or len(sides) == 2 else [last if True in sides else first]
    return _solved(statement, breaks, anchors, solver)
