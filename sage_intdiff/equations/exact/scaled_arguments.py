r"""
Unknowns at scaled arguments, where a substitution removes the scale

- In an integral, the argument `a s + b` or `a s^p` of the unknowns becomes the variable of integration.
- In an equation that has the unknowns only at `a t + b`, that becomes the variable.
- With `u(t)` and `u(-t)`, the second is a new unknown, and the mirrored equations are added.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from sage.all import SR
from sage.structure.element import Expression

from ...elementary.context import assuming, refusing
from ...elementary.expressions import distinct, rational, same
from ...elementary.generators import normal
from ...elementary.polynomials import coefficients
from ...elementary.signs import is_zero, note_nonzero, reduces_to_zero
from ...errors import UnsupportedError
from ...notation.printing import quote
from ...notation.statement import Statement
from ...notation.symbolic import from_symbolic, to_symbolic
from ...notation.syntax import (
    ZERO,
    Node,
    Sides,
    free_symbols,
    fresh_name,
    negative,
    split,
    walk,
)
from .answer import Answer, Solver


def _is_explicit(node: Node) -> bool:
    return not any(x[0] in ("function", "integral", "diff", "at") for x in walk(node))


def _places(node: Node, unknowns: Collection[str], name: str) -> Iterator[Expression]:
    """Yield the arguments of unknowns, the limits and the points that depend on a free symbol."""
    children = split(node)[1]
    binds = node[0] in ("integral", "at")
    for place in children[1:] if binds else children if node[0] == "function" and node[1] in unknowns else ():
        if name in free_symbols(place):
            if not _is_explicit(place):
                raise UnsupportedError(f"the argument or limit {quote(place)} is not explicit")
            yield normal(to_symbolic(place))
    for child in children[1:] if binds and node[1] == name else children:
        yield from _places(child, unknowns, name)


def _is_scaled(node: Node, variables: set[str], unknowns: Collection[str]) -> bool:
    children = split(node)[1]
    binds = node[0] in ("integral", "at")
    places = children[1:] if binds else children if node[0] == "function" and node[1] in unknowns else ()
    if any(place[0] != "symbol" and free_symbols(place) & variables for place in places):
        return True
    return any(
        _is_scaled(child, variables | {node[1]} if binds else variables, unknowns) for child in children
    )


def applies(statement: Statement) -> bool:
    """Tell whether an argument of an unknown, or a limit, is neither a variable nor a constant."""
    sides = (side for pair in statement.equations for side in pair)
    return statement.history is None and any(
        _is_scaled(x, {statement.variable}, statement.unknowns) for x in sides
    )


def _substituted(node: Node, name: str, value: Expression) -> Node:
    """Put for a free symbol an expression in it. Derivatives follow the chain rule."""
    x = SR.symbol(name)
    if name not in free_symbols(node):
        return node
    if _is_explicit(node):
        return from_symbolic(to_symbolic(node).subs({x: value}))
    head, children = split(node)
    others = set(map(str, value.variables())) - {name}
    if node[0] in ("integral", "at", "diff") and node[1] in others:
        raise UnsupportedError(f"no substitution removes the scale in {quote(node)}")
    changed = [_substituted(child, name, value) for child in children]
    if node[0] in ("integral", "at") and node[1] == name:
        changed[0] = children[0]
    if node[0] in ("integral", "at", "function"):
        first = int(node[0] != "function")
        changed[first:] = [_tidied(place) for place in changed[first:]]
    if node[0] == "diff" and node[1] == name:
        result = changed[0]
        for _ in range(node[2]):
            result = ("mul", from_symbolic(1 / value.diff(x)), ("diff", name, 1, result))
        return result
    return (*head, *changed)


def _tidied(place: Node) -> Node:
    return from_symbolic(normal(to_symbolic(place))) if _is_explicit(place) and free_symbols(place) else place


def _inverse(argument: Expression, s: Expression, ends: list[Expression]) -> Expression | None:
    """Return the inverse function of ``a*s + b``, or of ``a*s^p`` between limits that are not negative."""
    slope = normal(argument.diff(s))
    if not slope.has(s):
        return None if is_zero(slope) else (s - argument.subs({s: 0})) / slope
    power = rational(normal(s * slope / argument))
    if power is None or power <= 0 or any((q := rational(end)) is None or q < 0 for end in ends):
        return None
    return (s / argument.subs({s: 1})) ** (1 / power)


def _with_plain_integrals(node: Node, unknowns: Collection[str], t: Expression) -> Node:
    """Make the argument of the unknowns the variable of each integral that has only one."""
    if node[0] == "integral" and _is_explicit(("add", *node[3:])):
        s, ends = SR.symbol(node[1]), [to_symbolic(end) for end in node[3:]]
        arguments = distinct(_places(node[2], unknowns, node[1]))
        plain = len(arguments) != 1 or same(arguments[0], s)
        if not plain and (inverse := _inverse(arguments[0], s, ends)) is not None:
            note_nonzero(arguments[0].diff(s).subs({s: 1}), t)
            body = ("mul", from_symbolic(inverse.diff(s)), _substituted(node[2], node[1], inverse))
            node = ("integral", node[1], body, *(_image(arguments[0], s, end) for end in ends))
    head, children = split(node)
    return (*head, *(_with_plain_integrals(child, unknowns, t) for child in children))


def _image(argument: Expression, s: Expression, end: Expression) -> Node:
    if not end.is_infinity():
        return from_symbolic(normal(argument.subs({s: end})))
    if (slope := rational(normal(argument.diff(s)))) is None:
        raise UnsupportedError(f"cannot tell where the argument {argument} goes at an infinite limit")
    return from_symbolic(slope * end)


def _rescaled(sides: Sides, statement: Statement, scale: Expression, shift: Expression | int = 0) -> Sides:
    """Return an equation at ``(t - shift)/scale``."""
    if statement.interval:
        raise UnsupportedError("a scaled argument leaves the stated interval")
    note_nonzero(scale)
    value = (SR.symbol(statement.variable) - shift) / scale
    left, right = (_substituted(side, statement.variable, value) for side in sides)
    return left, right


def _unshifted(sides: Sides, statement: Statement) -> Sides:
    """Make ``a*t + b`` the variable of an equation that has its one unknown nowhere else."""
    t = SR.symbol(statement.variable)
    places = distinct(x for side in sides for x in _places(side, statement.unknowns, statement.variable))
    c = coefficients(places[0], t) or [] if len(places) == len(statement.unknowns) == 1 else []
    bound = {str(x) for e in c for x in e.variables()} - set(statement.parameters())
    return (
        _rescaled(sides, statement, c[1], c[0])
        if len(c) == 2 and not c[0].is_trivial_zero() and not bound
        else sides
    )


def _scales(sides: Sides, statement: Statement) -> list[Expression]:
    """Return the factors of the variable in the arguments and limits of an equation."""
    t = SR.symbol(statement.variable)
    places = (place for side in sides for place in _places(side, statement.unknowns, statement.variable))
    found = distinct(normal(place / t) for place in places)
    if any(scale.has(t) or set(map(str, scale.variables())) - set(statement.parameters()) for scale in found):
        raise UnsupportedError("no substitution makes the arguments of the unknowns plain")
    return found


def _without_mirrors(node: Node, mirrors: dict[str, str], variables: set[str]) -> Node:
    """Write each unknown at ``-t`` as its mirror at ``t``, and turn the integrals that end at ``-t``."""

    def is_mirrored(place: Node) -> bool:
        return _is_explicit(place) and str(-to_symbolic(place)) in variables

    if node[0] == "function" and node[1] in mirrors and is_mirrored(node[3]):
        mirrored = ("function", mirrors[node[1]], node[2], _tidied(negative(node[3])))
        return negative(mirrored) if node[2] % 2 else mirrored
    if node[0] == "integral" and any(map(is_mirrored, node[3:])):
        turned = _substituted(node[2], node[1], -SR.symbol(node[1]))
        lower, upper = (
            negative(("integral", node[1], turned, ZERO, _tidied(negative(end))))
            if is_mirrored(end)
            else ("integral", node[1], node[2], ZERO, end)
            for end in node[3:]
        )
        node = ("add", upper, negative(lower))
    head, children = split(node)
    inner = variables | {node[1]} if node[0] in ("integral", "at") else variables
    return (*head, *(_without_mirrors(child, mirrors, inner) for child in children))


def _solved_with_mirrors(statement: Statement, solver: Solver) -> Answer:
    t, unknowns = SR.symbol(statement.variable), statement.unknowns
    mirrors = {name: fresh_name(f"{name}_mirrored", statement.names()) for name in unknowns}
    mirrored = [
        _rescaled(sides, statement, SR(-1)) for sides in statement.equations if _scales(sides, statement)
    ]
    equations = [
        (_without_mirrors(left, mirrors, {str(t)}), _without_mirrors(right, mirrors, {str(t)}))
        for left, right in (*statement.equations, *mirrored)
    ]
    # These conditions hold for smooth solutions, and as a rule leave no other pairs.
    order = sum(node[2] for node in walk(*statement.trees()) if node[0] == "diff")
    order += max(node[2] for node in walk(*statement.trees()) if node[0] == "function")
    for name, mirror in mirrors.items():
        for k in range(order):
            value = ("function", mirror, k, ZERO)
            equations.append((("function", name, k, ZERO), negative(value) if k % 2 else value))
    doubled = statement._replace(equations=tuple(equations), unknowns=(*unknowns, *mirrors.values()))
    answer = _solved(doubled, solver)
    if answer.trees is None:
        return answer
    formulas = [to_symbolic(tree) for tree in answer.trees if _is_explicit(tree)]
    pairs = zip(formulas, formulas[len(unknowns) :])
    if (
        answer.domain
        or len(formulas) < len(answer.trees)
        or not all(reduces_to_zero(v.subs({t: -t}) - u) for u, v in pairs)
    ):
        raise UnsupportedError("no closed form was found for the equations with reflected arguments")
    return answer._replace(trees=answer.trees[: len(unknowns)])


def _solved(statement: Statement, solver: Solver) -> Answer:
    if applies(statement):
        raise UnsupportedError("no substitution makes the arguments of the unknowns plain")
    return solver(statement)


def solve(statement: Statement, solver: Solver) -> Answer:
    """Return the answer to the statement with plain arguments, or raise ``UnsupportedError``."""
    t, equations, is_mirrored = SR.symbol(statement.variable), [], False
    with assuming() as assumed, refusing():
        for pair in statement.equations:
            left, right = (_with_plain_integrals(side, statement.unknowns, t) for side in pair)
            left, right = _unshifted((left, right), statement)
            scales = _scales((left, right), statement)
            if len(scales) == 2 and same(scales[0], -scales[1]):
                is_mirrored, scales = True, [min(scales, key=lambda scale: str(scale).startswith("-"))]
            if len(scales) == 1 and not same(scales[0], SR(1)):
                left, right = _rescaled((left, right), statement, scales[0])
            equations.append((left, right))
    plain = statement._replace(equations=tuple(equations))
    answer = (_solved_with_mirrors if is_mirrored else _solved)(plain, solver)
    return answer._replace(nonzero=[*assumed.nonzero, *answer.nonzero])
