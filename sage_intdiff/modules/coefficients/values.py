r"""
From text, expressions and syntax trees to elements of differential fields
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import Expression

from ...errors import UnsupportedError
from ...limits import check_limit
from ...notation.printing import quote
from ...notation.symbolic import to_symbolic
from ...notation.syntax import ONE, ZERO, Node, Sides, walk
from .description import CIRCULAR, HYPERBOLIC, PI, E, evaluated, function_parts, is_irrational
from .element import Coefficient
from .lattices import multiple_of_pi, multipliers

if TYPE_CHECKING:
    from .field import DifferentialField


@contextmanager
def no_doubts() -> Iterator[None]:
    """Silence the warnings on ambiguous names, for a first reading or one whose names are checked anyway."""
    from ...notation.ambiguity import AmbiguityWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AmbiguityWarning)
        yield


def read_together(
    groups: Sequence[object],
    variables: Sequence[str],
    unknowns: Sequence[str] = (),
    parameters: object = None,
) -> list[tuple[Sides, ...]]:
    """Read lists of equations. A function that has all variables somewhere needs none elsewhere, as in ``q_x``."""
    from ...notation.several_variables import read_system

    with no_doubts():
        first = [read_system(group, unknowns, variables, parameters).equations for group in groups]
    plain, nodes = (
        tuple(("symbol", x) for x in variables),
        walk(*(x for group in first for pair in group for x in pair)),
    )
    named = [parts[0] for parts in map(function_parts, nodes) if parts and parts[2] == plain]
    functions = list(dict.fromkeys([*unknowns, *named]))
    return [read_system(group, functions, variables, parameters).equations for group in groups]


def read_expression(field: DifferentialField, given: str | Expression, unknowns: Sequence[str] = ()) -> Node:
    """Return the tree of one expression in the names of a field."""
    from ...notation.several_variables import read_system

    variables, parameters = field._description.variables, set(field._description.parameters) - {"pi"}
    named = [name for name, arguments in field._arguments.items() if arguments == variables]
    with no_doubts():
        sides = read_system([given], [*unknowns, *named], variables, parameters).equations
    if len(sides) != 1 or sides[0][1] != ZERO:
        raise ValueError(f"expected one expression, not {given!r}")
    return evaluated(sides[0][0])


def _integers(x: Coefficient, basis: Sequence[Coefficient], what: str) -> list[int]:
    found = multipliers(x, basis)
    if found is None or not all(k in ZZ for k in found):
        raise ValueError(f"{what} is not in the {x.parent()}")
    check_limit("exponent", max(map(abs, found), default=0), f"in {what}, the multiple")
    return list(map(int, found))


def exponential(x: Coefficient) -> Coefficient:
    """Return `e^x`."""
    field = x.parent()
    powers = enumerate(_integers(x, field._exponents, f"exp({x})"))
    return field.prod(field._atom(("exp", i)) ** k for i, k in powers if k)


def half_angle(x: Coefficient) -> tuple[Coefficient, Coefficient]:
    """Return one multiple of both the cosine and the sine of `x/2`."""
    field, turns = x.parent(), multiple_of_pi(x)
    turns = turns if 2 * turns in ZZ else 0
    rest = x - turns * field._symbol("pi") if turns else x
    powers = enumerate(_integers(rest, field._angles, f"sin({x})"))
    tangents = [field.one()] * (int(2 * turns) % 4)
    tangents += [k // abs(k) * field._atom(("angle", i)) for i, k in powers for _ in range(abs(k))]
    cosine, sine = field.one(), field.zero()
    for w in tangents:
        cosine, sine = cosine - w * sine, sine + w * cosine
    return cosine, sine


def _called(name: str, x: Coefficient) -> Coefficient:
    if name in HYPERBOLIC:
        growing = exponential(x)
        sine, cosine = (growing - ~growing) / 2, (growing + ~growing) / 2
    else:
        c, s = half_angle(x)
        sine, cosine = 2 * s * c / (c**2 + s**2), (c**2 - s**2) / (c**2 + s**2)
    one = x.parent().one()
    quotients = [(sine, one), (cosine, one), (sine, cosine), (cosine, sine), (one, cosine), (one, sine)]
    top, bottom = quotients[CIRCULAR.index(name[:3])]
    return top / bottom


def offsets_of(field: DifferentialField, node: Node, variables: Sequence[str]) -> tuple[Coefficient, ...]:
    """Return the constants by which the arguments of a function differ from its ``variables``."""
    try:
        offsets = tuple(field._value(argument) - field._symbol(x) for argument, x in zip(node[3:], variables))
        if len(node[3:]) == len(variables) and all(field._is_plain(h) and field._is_real(h) for h in offsets):
            return offsets
    except ValueError:
        pass
    raise UnsupportedError(
        f"the arguments in {quote(node)} must be {', '.join(variables)} plus real constants "
        "that are rational in the parameters"
    )


def _number(field: DifferentialField, node: Node) -> Coefficient:
    value = QQbar(to_symbolic(node))
    for root in value.minpoly().roots(field._numbers, multiplicities=False):
        if field._as_algebraic(root) == value:
            return field(root)
    raise ValueError(f"{quote(node)} is not in the {field}")


def value_of(field: DifferentialField, node: Node) -> Coefficient:
    """Return the element that a tree without derivatives of expressions stands for."""
    kind = node[0]
    if kind == "number":
        return field(QQ(node[1:]))
    if is_irrational(node):
        return _number(field, node)
    if kind == "symbol" or node == PI:
        return field._symbol(node[1])
    if kind in ("add", "mul"):
        return (field.sum if kind == "add" else field.prod)(value_of(field, x) for x in node[1:])
    if E in (node, node[1]):
        return exponential(value_of(field, ONE if node == E else node[2]))
    if kind == "pow" and node[2][0] == "number" and node[2][2] == 1:
        check_limit("exponent", abs(node[2][1]), "the exponent")
        return value_of(field, node[1]) ** node[2][1]
    if kind == "call" and node[1] in CIRCULAR + HYPERBOLIC:
        return _called(node[1], value_of(field, node[2]))
    if parts := function_parts(node):
        if parts[0] not in field._arguments:
            raise ValueError(f"{quote(node)} is not in the {field}")
        return field._jet(*parts[:2], offsets_of(field, node, field._arguments[parts[0]]))
    raise UnsupportedError(
        f"the coefficient {quote(node)} is not supported: it must be rational in the variables, parameters, exp, "
        "sin, cos and named functions; name it as a parameter, or as a function with its derivative in relations="
    )
