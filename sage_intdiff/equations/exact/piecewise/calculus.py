r"""
Calculus with steps and impulses

A *split* tree is a sum of smooth trees, each times at most one :class:`Jump` in each variable. Such sums are
closed under products, derivatives, integrals and evaluation, as distributions are.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from math import comb
from typing import NamedTuple

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.intervals import compare
from ....errors import UnsupportedError
from ....notation.printing import quote
from ....notation.symbolic import from_symbolic, to_symbolic
from ....notation.syntax import ONE, ZERO, Node, free_symbols, function_names, negative, total, walk
from ..kinks import is_impulse, is_kink
from ..rewriting import linear_terms
from .breaks import Breaks

#: The order of a jump that is a step.
STEP = -1


class Jump(NamedTuple):
    """The derivative of an impulse in a variable, or a step, at the place with a number."""

    variable: str
    place: int
    order: int


Term = tuple[tuple[Jump, ...], Node]
#: By a place and an order, the function that a step or an impulse brings to an unknown.
Ansatz = Mapping[tuple[int, int], str]


def collected(terms: Iterable[Term]) -> list[Term]:
    """Add the terms that have the same jumps."""
    groups: dict[tuple[Jump, ...], list[Node]] = {}
    for jumps, body in terms:
        if body != ZERO:
            groups.setdefault(tuple(sorted(jumps)), []).append(body)
    return [(jumps, total(bodies)) for jumps, bodies in groups.items()]


def _parted(jumps: tuple[Jump, ...], variable: str) -> tuple[Jump | None, tuple[Jump, ...]]:
    own = next((jump for jump in jumps if jump.variable == variable), None)
    return own, tuple(jump for jump in jumps if jump != own)


def _derivative_at(body: Node, variable: str, order: int, point: Node) -> Node:
    if variable not in free_symbols(body):
        return ZERO if order else body
    if body[0] == "function" and body[3] == ("symbol", variable):
        return ("function", body[1], body[2] + order, point)
    summands = list(linear_terms(body))
    cores = [core for _, core in summands if core]
    if cores and not any(variable in free_symbols(core) for core in cores):
        x, place = SR.symbol(variable), to_symbolic(point)
        values = [
            (from_symbolic((c.diff(x, order) if order else c).subs({x: place})), core) for c, core in summands
        ]
        return total([_times(value, core or ONE) for value, core in values])
    return ("at", variable, ("diff", variable, order, body) if order else body, point)


def _times(a: Node, b: Node) -> Node:
    return b if a == ONE else a if b == ONE else ("mul", a, b)


class Calculus:
    """
    Splits trees, with an ansatz for each unknown.

    Where a value is taken at a jump, or a jump meets an impulse, the limit from the left is used. That is
    right if the ``doubts`` vanish. ``starts`` has the places of impulses that are taken to follow the start.
    """

    def __init__(self, breaks: Breaks, unknowns: Mapping[str, Ansatz], impulses: Iterable[int] = ()) -> None:
        self._breaks, self._unknowns, self._impulses = breaks, unknowns, set(impulses)
        self.doubts: list[Node] = []
        self.starts: set[int] = set()

    def point(self, place: int) -> Node:
        """Return the tree of a place."""
        return from_symbolic(self._breaks.places[place])

    def split(self, node: Node) -> list[Term]:
        """Return the terms of a tree."""
        if not any(
            is_kink(x) or is_impulse(x) or x[0] == "function" and x[1] in self._unknowns for x in walk(node)
        ):
            return collected([((), node)])
        if node[0] == "add":
            return collected(term for child in node[1:] for term in self.split(child))
        if node[0] == "mul":
            terms = self.split(node[1])
            for child in node[2:]:
                terms = self._product(terms, self.split(child))
            return terms
        if is_impulse(node):
            return self._impulse(node)
        outer = (
            node[3:] if node[0] in ("integral", "at", "function") else () if node[0] == "diff" else (node,)
        )
        kink = next((x for x in walk(*outer) if is_kink(x)), None)
        if kink:
            return self._cases(node, self._breaks.variable_of(kink))
        if node[0] not in ("function", "diff", "at", "integral"):
            raise UnsupportedError(f"an impulse cannot stand inside {quote(node)}")
        return collected(getattr(self, "_" + node[0])(node))

    def _cases(self, node: Node, name: str | None) -> list[Term]:
        cases = self._breaks.cases(node, name)
        terms = self.split(cases[0][1])
        for (_, before), (start, after) in zip(cases, cases[1:]):
            change = after if before == ZERO else ("add", after, negative(before))
            if after != before and name:
                step = Jump(name, self._breaks.index(start), STEP)
                terms += self._product([((step,), ONE)], self.split(change))
        return collected(terms)

    def _impulse(self, node: Node) -> list[Term]:
        breaks = self._breaks
        name = breaks.variable_of(node)
        if name is None:
            raise UnsupportedError(f"{quote(node)} is no function of the variable")
        point, weight = breaks.of_impulse(node, name)
        if compare(point, breaks.low) < 0 or compare(point, breaks.high) > 0:
            breaks.is_cut = True
            return []
        self._impulses.add(breaks.index(point))
        return [((Jump(name, breaks.index(point), 0),), from_symbolic(weight))]

    def _product(self, left: list[Term], right: list[Term]) -> list[Term]:
        terms = []
        for first, a in left:
            for second, b in right:
                jumps, body = first, _times(a, b)
                for jump in second:
                    own, jumps = _parted(jumps, jump.variable)
                    merged = self._merged(own, jump, body) if own else jump
                    if merged is None:
                        break
                    jumps += (merged,)
                else:
                    terms.append((jumps, body))
        return collected(terms)

    def _merged(self, a: Jump, b: Jump, body: Node) -> Jump | None:
        """Return the product of two jumps in one variable, or ``None`` if it is 0."""
        a, b = sorted((a, b), key=lambda jump: jump.order)
        if a.place == b.place and b.order != STEP:
            self.doubts += self.weights({b.order: body}, b.variable, b.place)
            return None
        if a.order != STEP:
            return None
        places = self._breaks.places
        later = compare(places[b.place], places[a.place]) >= 0
        return b if later else a if b.order == STEP else None

    def weights(self, bodies: Mapping[int, Node], variable: str, place: int) -> list[Node]:
        """Return the numbers that must vanish for a sum of derivatives of an impulse, by Leibniz's rule."""
        point = self.point(place)
        return [
            total(
                [
                    _times(
                        ("number", (-1) ** (k - j) * comb(k, j), 1),
                        _derivative_at(body, variable, k - j, point),
                    )
                    for k, body in bodies.items()
                    if k >= j
                ]
            )
            for j in range(max(bodies) + 1)
        ]

    def _function(self, node: Node) -> Iterator[Term]:
        _, name, order, argument = node
        moving = free_symbols(argument) & self._breaks.variables
        if moving and argument[0] != "symbol":
            raise UnsupportedError(f"steps and impulses do not combine with the argument of {quote(node)}")
        yield (), node
        for (place, kind), part in self._unknowns[name].items():
            if not moving:
                if kind == STEP and self._is_after(argument, place, ("function", part, order, argument)):
                    yield (), ("function", part, order, argument)
                continue
            point, x = self.point(place), argument[1]
            if kind != STEP:
                yield (Jump(x, place, order),), ("function", part, 0, point)
                continue
            yield (Jump(x, place, STEP),), ("function", part, order, argument)
            for k in range(order):
                yield (Jump(x, place, order - 1 - k),), ("function", part, k, point)

    def _is_after(self, point: Node, place: int, size: Node) -> bool:
        """Tell whether a point lies after a place, where something jumps by ``size``."""
        value = to_symbolic(point)
        side = compare(value, self._breaks.places[place])
        if not side:
            if place in self._impulses and self._is_first(value):
                self.starts.add(place)
            else:
                self.doubts.append(size)
        return side > 0

    def _is_first(self, point: Expression) -> bool:
        return not compare(next(x for x in self._breaks.points if not x.is_infinity()), point)

    def _diff(self, node: Node) -> list[Term]:
        _, x, order, body = node
        terms = self.split(body)
        for _ in range(order):
            derived = [(jumps, ("diff", x, 1, body)) for jumps, body in terms if x in free_symbols(body)]
            for jumps, body in terms:
                own, rest = _parted(jumps, x)
                if own:
                    derived.append(((*rest, own._replace(order=own.order + 1)), body))
            terms = collected(derived)
        return terms

    def _moved(self, terms: list[Term], own: Jump | None, end: Node) -> list[Term]:
        """Multiply terms by a jump, with the ``end`` put for its variable."""
        if own is None:
            return terms
        if free_symbols(end) & self._breaks.variables:
            if end[0] != "symbol":
                raise UnsupportedError(f"steps and impulses do not combine with the limit {quote(end)}")
            return self._product([((own._replace(variable=end[1]),), ONE)], terms)
        return [(j, body) for j, body in terms if self._is_after(end, own.place, body) and own.order == STEP]

    def _at(self, node: Node) -> Iterator[Term]:
        _, x, body, point = node
        for jumps, part in self.split(body):
            own, rest = _parted(jumps, x)
            yield from self._moved([(rest, _derivative_at(part, x, 0, point))], own, point)

    def _integral(self, node: Node) -> Iterator[Term]:
        _, x, body, lower, upper = node
        for jumps, part in self.split(body):
            own, rest = _parted(jumps, x)
            if own is None:
                yield rest, ("integral", x, part, lower, upper)
                continue
            point, step = self.point(own.place), own._replace(order=STEP)
            for end, sign in ((upper, 1), (lower, -1)):
                if own.order != STEP:
                    primitive, sign = _derivative_at(part, x, own.order, point), sign * (-1) ** own.order
                elif self._is_at(end, own.place):
                    continue
                else:
                    primitive = ("integral", x, part, point, end)
                yield from self._moved([(rest, primitive if sign > 0 else negative(primitive))], step, end)

    def _is_at(self, end: Node, place: int) -> bool:
        if free_symbols(end) & self._breaks.variables or function_names(end):
            return False
        return not compare(to_symbolic(end), self._breaks.places[place])
