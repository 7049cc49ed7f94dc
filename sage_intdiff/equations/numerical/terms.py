r"""
Equations as sums of terms

Each term is a weight times a derivative of an unknown at a point, or one integral of such a product. Whatever
has another shape gets it by a change of variable, a change of the order of integration, or an auxiliary unknown.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...errors import UnsupportedError
from ...notation.statement import Statement
from ...notation.syntax import INFINITY, MINUS_ONE, ONE, ZERO, Node, free_symbols, function_names
from .evaluation import position
from .integrals import without_impulses
from .ranges import conditions_from_history, history_start
from .switches import ROUGH, switches
from .trees import (
    TINY,
    add,
    call,
    carried,
    derivative,
    div,
    factors,
    has_call,
    has_unknown,
    integral,
    is_infinite,
    linear_parts,
    mul,
    put,
    simplified,
    slope,
    sub,
    symbols,
    terms,
)

#: The variable, and the variable of integration. No user's symbol has these names.
T, S = "%t", "%s"
HERE: Node = ("symbol", T)


class Term(NamedTuple):
    """An integral over :data:`S` from ``lower`` to ``upper``, or with no ``upper`` the value at ``lower``."""

    unknown: int
    order: int
    lower: Node
    upper: Node | None
    weight: Node

    def is_local(self) -> bool:
        """Tell whether the unknown is taken at the variable."""
        return self.upper is None and self.lower == HERE

    def places(self) -> tuple[Node, ...]:
        """Return the point, or the limits."""
        return (self.lower,) if self.upper is None else (self.lower, self.upper)

    def tree(self, value: Node | None = None) -> Node:
        """Return the term as a tree, with ``value`` for the unknown if it is given."""
        place = self.lower if self.upper is None else ("symbol", S)
        body = mul(self.weight, value or ("function", self.unknown, self.order, place))
        return body if self.upper is None else integral(S, body, self.lower, self.upper)


class Equation(NamedTuple):
    """The sum of the terms and of the source is zero."""

    terms: tuple[Term, ...]
    source: Node

    def tree(self) -> Node:
        """Return the left side."""
        return add(self.source, *[term.tree() for term in self.terms])

    def varies(self) -> bool:
        """Tell whether the variable occurs. If not, the equation is a condition."""
        trees = [self.source, *[x for term in self.terms for x in (term.weight, *term.places())]]
        return any(T in symbols(tree) for tree in trees)


def collected(found: Sequence[Term], source: Node) -> Equation:
    """Return an equation with like terms added."""
    weights: dict[Term, list[Node]] = {}
    for term in found:
        weights.setdefault(term._replace(weight=ONE), []).append(term.weight)
    summed = (term._replace(weight=add(*parts)) for term, parts in weights.items())
    return Equation(
        tuple(term for term in summed if term.weight != ZERO and term.lower != term.upper), source
    )


def _is_atom(node: Node) -> bool:
    return node[0] in ("function", "integral") and has_unknown(node)


def _place(node: Node) -> Node:
    if has_unknown(node):
        raise UnsupportedError("the equation is not linear: a point or a limit depends on an unknown")
    if not is_infinite(node):
        return put(node, TINY[1], ZERO)
    endless = add(*filter(is_infinite, terms(node)))
    return INFINITY if position(put(endless, T, ONE)) > 0 else mul(MINUS_ONE, INFINITY)


class Expander:
    """Turns trees into equations. The definitions of auxiliary unknowns wait in ``pending``."""

    def __init__(self, statement: Statement) -> None:
        self.indices: dict[object, int] = {name: j for j, name in enumerate(statement.unknowns)}
        #: The values that conditions give outright.
        self.given: dict[Node, Node] = {}
        for sides in statement.equations:
            if (
                sides[0][0] == "function"
                and not any(map(free_symbols, sides))
                and not function_names(sides[1])
            ):
                self.given[simplified(sides[0])] = simplified(sides[1])
        self.pending: list[Node] = []

    def auxiliary(self, node: Node, name: str) -> Node:
        """Return an unknown that stands for a tree in one symbol."""
        definition = put(node, name, HERE)
        if definition not in self.indices:
            self.indices[definition] = len(self.indices)
            self.pending.append(sub(("function", self.indices[definition], 0, HERE), definition))
        return ("function", self.indices[definition], 0, ("symbol", name))

    def differentiate(self, node: Node, name: str) -> Node:
        """Differentiate a tree. A fractional integral, or a product with a jump, is smoother than its parts."""
        if (
            has_unknown(node)
            and has_call(node, "heaviside", "sgn", "floor", "ceil")
            and symbols(node) == {name}
        ):
            return derivative(self.auxiliary(node, name), name)
        found = []
        for atom, weight in linear_parts(node, _is_atom).items():
            rough = atom[0] == "integral" and symbols(atom) == {name} and _is_rough(atom, name)
            rate = self._fractional_derivative(atom, name) if rough else derivative(atom, name)
            found += [mul(weight, rate), mul(derivative(weight, name), atom)]
        return add(*found)

    def _fractional_derivative(self, node: Node, name: str) -> Node:
        """Move the derivative onto an unknown whose initial value is given; else name the integral."""
        _, dummy, body, lower, upper = node
        parts = linear_parts(put(body, dummy, lower), _is_atom)
        if upper != ("symbol", name) or symbols(lower) or not all(x in self.given for x in parts):
            return derivative(self.auxiliary(node, name), name)
        start = [mul(weight, self.given[atom]) for atom, weight in parts.items()]
        return add(integral(dummy, carried(body, name, dummy, ONE), lower, upper), *start)

    def equation(self, tree: Node) -> Equation:
        """Expand a simplified tree in :data:`T`."""
        found: list[Term] = []
        sources = []
        for part in self._expanded(tree):
            found.append(part) if isinstance(part, Term) else sources.append(part)
        return collected(found, add(*sources))

    def _parts(self, tree: Node) -> Iterator[tuple[Node, Node]]:
        for atom, weight in linear_parts(tree, _is_atom).items():
            if has_unknown(weight):
                raise UnsupportedError("the equation is not linear")
            yield atom, weight

    def _term(self, atom: Node, lower: Node, upper: Node | None, weight: Node) -> Term:
        unknown = atom[1] if isinstance(atom[1], int) else self.indices[atom[1]]
        return Term(unknown, atom[2], _place(lower), upper and _place(upper), weight)

    def _expanded(self, tree: Node) -> Iterator[Term | Node]:
        for atom, weight in self._parts(tree):
            if atom == ONE:
                yield weight
            elif atom[0] == "function":
                yield self._term(atom, atom[3], None, weight)
            elif has_call(atom[2], "dirac_delta") and (regular := without_impulses(atom)) != atom:
                yield from self._expanded(mul(weight, regular))
            else:
                _, dummy, body, lower, upper = atom
                for inner, kernel in self._parts(put(body, dummy, ("symbol", S))):
                    yield from self._integrated(weight, kernel, inner, lower, upper)

    def _integrated(
        self, weight: Node, kernel: Node, atom: Node, lower: Node, upper: Node
    ) -> Iterator[Term | Node]:
        """Expand ``weight`` times the integral over :data:`S` of ``kernel`` times ``atom``."""
        if S not in symbols(atom):
            yield from self._expanded(mul(weight, _held(kernel, lower, upper), atom))
        elif atom[0] == "function" and (rate := slope(atom[3], S)) is not None:
            if atom[3] != ("symbol", S):
                lower, upper = (put(atom[3], S, end) for end in (lower, upper))
                kernel = div(put(kernel, S, div(sub(("symbol", S), put(atom[3], S, ZERO)), rate)), rate)
            yield self._term(atom, lower, upper, mul(weight, kernel))
        elif T not in symbols(atom):
            yield self._term(self.auxiliary(atom, S), lower, upper, mul(weight, kernel))
        elif atom[0] == "integral":
            yield from self._expanded(mul(weight, self._unnested(kernel, atom, lower, upper)))
        else:
            raise UnsupportedError(
                "an argument with two variables must be affine in the variable of integration"
            )

    def _unnested(self, kernel: Node, inner: Node, lower: Node, upper: Node) -> Node:
        """Rewrite a double integral whose inner integral depends on the variable."""
        _, dummy, body, start, stop = inner
        found, outer, new = [], ("symbol", S), ("symbol", f"%r{len(str(inner))}")
        for atom, weight in self._parts(put(body, dummy, new)):
            if atom == ONE:
                found.append(_held(mul(kernel, integral(new[1], weight, start, stop)), lower, upper))
                continue
            inside = [x for x in factors(weight) if new[1] in symbols(x)]
            alone = integral(new[1], mul(*inside, atom), start, stop)
            if T not in symbols(alone):
                found.append(integral(S, mul(kernel, div(weight, mul(*inside)), alone), lower, upper))
                continue
            if S in symbols(atom) or any(S in symbols(end) and end != outer for end in (start, stop)):
                raise UnsupportedError("this nested integral is not supported: simplify its inner limits")
            whole, part = (mul(_held(mul(kernel, weight), end, upper), atom) for end in (lower, new))
            found.append(integral(new[1], whole, *[lower if end == outer else end for end in (start, stop)]))
            sign = sub(*[ONE if end == outer else ZERO for end in (stop, start)])
            found.append(mul(sign, integral(new[1], part, lower, upper)))
        return add(*found)


def _held(body: Node, lower: Node, upper: Node) -> Node:
    """Return a known integral over :data:`S`, under another name so that it can be part of a kernel."""
    dummy = f"%k{len(str(body))}"
    return integral(dummy, put(body, S, ("symbol", dummy)), lower, upper)


def _is_rough(node: Node, name: str) -> bool:
    return any(
        kind == ROUGH and name in symbols(switch) for switch, kind in switches(node[2], node[1]).items()
    )


def _with_history(equation: Equation, history: Sequence[Node], start: Node) -> Equation:
    """Move what is taken before the start into the source."""
    found, sources = [], [equation.source]
    for term in equation.terms:
        if term.unknown >= len(history) or all(_is_after(place, start) for place in term.places()):
            found.append(term)
            continue
        past = history[term.unknown]
        for _ in range(term.order):
            past = derivative(past, T)
        later, earlier = ([_clipped(x, start, name) for x in term.places()] for name in ("max", "min"))
        if term.upper is None:
            after = call("heaviside", sub(term.lower, start))
            found.append(term._replace(lower=later[0], weight=mul(term.weight, after)))
            sources.append(mul(term.weight, sub(ONE, after), put(past, T, term.lower)))
        else:
            found.append(term._replace(lower=later[0], upper=later[1]))
            sources.append(_held(mul(term.weight, put(past, T, ("symbol", S))), *earlier))
    return collected(found, add(*sources))


def _is_after(place: Node, start: Node) -> bool:
    return place == HERE or not symbols(place) and position(place) >= position(start)


def _clipped(place: Node, start: Node, name: str) -> Node:
    if symbols(place) and place != HERE:
        return call(name, place, start)
    return place if _is_after(place, start) == (name == "max") else start


def expanded(statement: Statement) -> tuple[list[Equation], Expander]:
    """Return the equations and conditions of a statement, with those that define auxiliary unknowns."""
    expander, variable = Expander(statement), statement.variable
    trees = [
        sub(*[simplified(side, expander.differentiate) for side in sides]) for sides in statement.equations
    ]
    trees = [put(tree, variable, HERE) for tree in trees + conditions_from_history(statement)]
    equations = []
    while trees or expander.pending:
        equations.append(expander.equation((trees or expander.pending).pop(0)))
    if statement.history:
        history = [put(simplified(past), variable, HERE) for past in statement.history]
        equations = [_with_history(equation, history, history_start(statement)) for equation in equations]
    return equations, expander
