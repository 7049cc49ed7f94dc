r"""
Algebra on syntax trees

A simplified tree has no ``diff``, ``at`` or ``value`` node, and its sums are collected. So putting ``t - d``
for ``s`` in ``t - s`` leaves exactly ``d``, and distances to a singular point suffer no rounding.

Some calls are internal. ``dirac_delta(x, k)`` is a derivative of the impulse, and ``pulse(x, w)`` an impulse of
width ``w``. For a tree ``g`` in :data:`ROOT`, ``zero_of(g, x)`` is its zero near ``x``, and
``moving_zero(g, a, b, k)`` its change of sign number ``k`` from ``a`` to ``b``, which depends on other symbols.
``parameter(x)`` is the number ``x``, kept apart. The name of a call may also be a :class:`Sampled` function.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache

from sage.all import SR
from sage.structure.element import Expression

from ...errors import UnsupportedError
from ...notation.symbolic import from_symbolic, to_symbolic
from ...notation.syntax import MINUS_ONE, ONE, ZERO, Node, fresh_name, split, walk
from .arithmetic import Array

#: A positive number far below the working precision, for one-sided limits.
TINY: Node = ("symbol", "%tiny")
ROOT = "%root"
HALF: Node = ("number", 1, 2)
_RECIPROCALS = {"sec": "cos", "csc": "sin", "sech": "cosh", "coth": "tanh", "csch": "sinh"}
_STEPS = ("heaviside", "sgn", "floor", "ceil")


class Sampled:
    """
    A function that is known by its values. It is smooth between its ``breaks``.

    ``values`` takes the order of a derivative, and the points as a function that gives their offsets from a tree.
    """

    def __init__(
        self, values: Callable[[int, Callable[[Node], Array]], Array], breaks: list[Node], order: int = 0
    ) -> None:
        self.values, self.breaks, self.order = values, breaks, order


def rational(value: Fraction | int | float) -> Node:
    """Return the tree of a number."""
    value = Fraction(value)
    return ("number", value.numerator, value.denominator)


@lru_cache(maxsize=1 << 14)
def symbols(node: Node) -> frozenset[str]:
    """Return the free symbols of a simplified tree."""
    if node[0] == "symbol":
        return frozenset([node[1]])
    inner = [symbols(child) for child in split(node)[1]]
    if node[0] == "integral" or node[0] == "call" and node[1] in ("zero_of", "moving_zero"):
        inner[0] -= {node[1] if node[0] == "integral" else ROOT}
    return frozenset().union(*inner)


@lru_cache(maxsize=1 << 14)
def has_unknown(node: Node) -> bool:
    """Tell whether a tree applies an unknown."""
    return node[0] == "function" or any(map(has_unknown, split(node)[1]))


def has_call(node: Node, *names: str) -> bool:
    """Tell whether a tree calls one of these functions."""
    return any(part[0] == "call" and part[1] in names for part in walk(node))


def factors(node: Node) -> tuple[Node, ...]:
    """Return the factors of a product, or else the tree alone."""
    return node[1:] if node[0] == "mul" else (node,)


def terms(node: Node) -> tuple[Node, ...]:
    """Return the terms of a sum, or else the tree alone."""
    return node[1:] if node[0] == "add" else (node,)


def _joined(kind: str, parts: list[Node], empty: Node) -> Node:
    return (kind, *parts) if len(parts) > 1 else parts[0] if parts else empty


def add(*nodes: Node) -> Node:
    """Return a sum with like terms collected."""
    collected: dict[tuple[Node, ...], Fraction] = {}
    for term in (term for node in nodes for term in terms(node)):
        parts = factors(term)
        scale, rest = (
            (Fraction(*parts[0][1:]), parts[1:]) if parts[0][0] == "number" else (Fraction(1), parts)
        )
        collected[rest] = collected[rest] + scale if rest in collected else scale
    kept = [
        _joined("mul", [*rest] if scale == 1 else [rational(scale), *rest], ONE)
        for rest, scale in collected.items()
        if scale
    ]
    return _joined("add", sorted(kept, key=_rank), ZERO)


def _rank(node: Node) -> tuple[str, str]:
    return node[0], node[1] if isinstance(node[1], str) else ""


def mul(*nodes: Node) -> Node:
    """Return a product with like factors collected. Constants are multiplied into a single sum."""
    scale = Fraction(1)
    exponents: dict[Node, Node] = {}
    for factor in (factor for node in nodes for factor in factors(node)):
        if factor[0] == "number":
            scale *= Fraction(*factor[1:])
        else:
            numeric = factor[0] == "pow" and factor[2][0] == "number"
            base, exponent = (factor[1], factor[2]) if numeric else (factor, ONE)
            exponents[base] = add(exponents[base], exponent) if base in exponents else exponent
    if not scale:
        return ZERO
    kept = sorted((b if e == ONE else ("pow", b, e) for b, e in exponents.items() if e != ZERO), key=_rank)
    front = [] if scale == 1 else [rational(scale)]
    varying = [factor for factor in kept if symbols(factor) or has_unknown(factor)] or kept
    if len(varying) == 1 and varying[0][0] == "add" and len(front + kept) > 1:
        others = [factor for factor in kept if factor is not varying[0]]
        return add(*[mul(*front, *others, term) for term in varying[0][1:]])
    return _joined("mul", front + kept, ONE)


def sub(first: Node, second: Node) -> Node:
    """Return a difference."""
    return first if second == ZERO else add(first, mul(MINUS_ONE, second))


def div(first: Node, second: Node) -> Node:
    """Return a quotient."""
    return mul(first, power(second, MINUS_ONE))


def power(base: Node, exponent: Node) -> Node:
    """Return a power."""
    if exponent in (ZERO, ONE) or base == ONE:
        return base if exponent == ONE else ONE
    if base == ("constant", "e"):
        return call("exp", exponent)
    if exponent[0] == "number" and exponent[2] == 1:
        if (
            base[0] == "number"
            and base != ZERO
            and abs(exponent[1]) * max(map(abs, base[1:])).bit_length() < 4000
        ):
            return rational(Fraction(*base[1:]) ** exponent[1])
        if base[0] == "mul":
            return mul(*[power(factor, exponent) for factor in base[1:]])
        if base[0] == "pow" and base[2][0] == "number":
            return power(base[1], mul(base[2], exponent))
    return ZERO if base == ZERO and exponent[0] == "number" and exponent[1] > 0 else ("pow", base, exponent)


def call(name: str | Sampled, *arguments: Node) -> Node:
    """Return a call, in terms of fewer functions."""
    if name == "sqrt":
        return power(arguments[0], HALF)
    if name in _RECIPROCALS:
        return power(call(_RECIPROCALS[name], *arguments), MINUS_ONE)  # type: ignore[index]
    if name in ("tan", "cot"):
        sine, cosine = call("sin", *arguments), call("cos", *arguments)
        return div(sine, cosine) if name == "tan" else div(cosine, sine)
    if name == "factorial":
        return call("gamma", add(arguments[0], ONE))
    if name == "log" and len(arguments) == 2:
        return div(call("log", arguments[0]), call("log", arguments[1]))
    if name in ("min", "max") and len(arguments) != 2:
        return call(name, arguments[0], call(name, *arguments[1:])) if arguments[1:] else arguments[0]
    if name == "dirac_delta" and len(arguments) == 1:
        return ("call", name, arguments[0], ZERO)
    return ONE if name == "exp" and arguments[0] == ZERO else ("call", name, *arguments)


def integral(variable: str, body: Node, lower: Node, upper: Node) -> Node:
    """Return a held integral."""
    return ZERO if body == ZERO or lower == upper else ("integral", variable, body, lower, upper)


def rebuilt(head: Node, parts: list[Node]) -> Node:
    """Return the simplified node with this head and these simplified subtrees."""
    builder = _BUILDERS.get(head[0])
    return builder(*head[1:], *parts) if builder else (*head, *parts)


_BUILDERS: dict[str, Callable[..., Node]] = {
    "add": add,
    "mul": mul,
    "pow": power,
    "call": call,
    "integral": integral,
}


@lru_cache(maxsize=1 << 13)
def put(node: Node, name: str, value: Node) -> Node:
    """Put a tree for a symbol."""
    if name not in symbols(node):
        return node
    if node[0] == "symbol":
        return value
    if node[0] != "integral":
        head, children = split(node)
        return rebuilt(head, [put(child, name, value) for child in children])
    _, dummy, body, lower, upper = node
    if dummy != name and dummy in symbols(value):
        dummy = fresh_name(dummy, symbols(value) | symbols(body) | {name})
        body = put(body, node[1], ("symbol", dummy))
    body = body if dummy == name else put(body, name, value)
    return integral(dummy, body, put(lower, name, value), put(upper, name, value))


def is_smooth(node: Node, name: str) -> bool:
    """Tell whether a tree is plainly an entire function of a symbol, if the unknowns are."""
    if name not in symbols(node):
        return True
    if node[0] == "pow" and name in symbols(node[1]):
        return node[2][0] == "number" and node[2][2] == 1 and node[2][1] > 0 and is_smooth(node[1], name)
    entire = node[0] != "call" or node[1] in ("exp", "sin", "cos", "sinh", "cosh", "erf", "erfc")
    return entire and all(is_smooth(child, name) for child in split(node)[1])


def beside(node: Node, name: str, point: Node, side: Node = ONE) -> Node:
    """Return the limit of a tree as a symbol comes to a point from the direction ``side``."""
    exact = is_smooth(node, name) or is_infinite(point)
    return put(node, name, point if exact else add(point, mul(TINY, side)))


def is_infinite(node: Node) -> bool:
    """Tell whether a limit or a point is plus or minus infinity."""
    return any(("constant", "oo") in factors(term) for term in terms(node))


def slope(node: Node, name: str) -> Node | None:
    """Return the coefficient of a symbol in a tree that is affine in it."""
    if not is_smooth(node, name) or has_unknown(node):
        return None
    found = derivative(node, name)
    return None if name in symbols(found) else found


def simplified(given: Node | Expression, differentiate: Callable[[Node, str], Node] | None = None) -> Node:
    """Return a simplified tree. ``differentiate`` may take the place of :func:`derivative`."""
    node = given if isinstance(given, tuple) else from_symbolic(SR(given))
    if node[0] == "value":
        return simplified(node[1], differentiate)
    head, children = split(node)
    parts = [simplified(child, differentiate) for child in children]
    if node[0] == "at":
        return (
            beside(parts[0], node[1], parts[1]) if not symbols(parts[1]) else put(parts[0], node[1], parts[1])
        )
    if node[0] != "diff":
        return rebuilt(head, parts)
    for _ in range(node[2]):
        parts[0] = (differentiate or derivative)(parts[0], node[1])
    return parts[0]


@lru_cache(maxsize=1 << 12)
def derivative(node: Node, name: str, impulses: bool = True) -> Node:
    """Return a derivative. Without ``impulses`` it holds only between the jumps."""
    if name not in symbols(node):
        return ZERO
    if node[0] == "symbol":
        return ONE
    if node[0] == "integral":
        return _leibniz(node, name)
    children = split(node)[1]
    inner = [derivative(child, name, impulses) for child in children]
    if node[0] == "add":
        return add(*inner)
    return add(*[mul(_partial(node, k, impulses), x) for k, x in enumerate(inner) if x != ZERO])


def _partial(node: Node, index: int, impulses: bool) -> Node:
    """Return the derivative of a node in one of its subtrees."""
    children = split(node)[1]
    if node[0] == "mul":
        return mul(*children[:index], *children[index + 1 :])
    if node[0] == "function":
        return ("function", node[1], node[2] + 1, node[3])
    if node[0] == "pow":
        base, exponent = children
        return mul(node, call("log", base)) if index else mul(exponent, power(base, add(exponent, MINUS_ONE)))
    name, x = node[1], children[index]
    if isinstance(name, Sampled):
        return call(Sampled(name.values, name.breaks, name.order + 1), x)
    if name in _STEPS:
        if not impulses:
            return ZERO
        if name in ("floor", "ceil"):
            pi = ("constant", "pi")
            return mul(pi, call("dirac_delta", call("sin", mul(pi, x))))
        return mul(rational(2 if name == "sgn" else 1), call("dirac_delta", x))
    if name in ("min", "max"):
        other = children[1 - index]
        return call("heaviside", sub(x, other) if name == "max" else sub(other, x))
    if name == "dirac_delta":
        return call(name, x, add(children[1], ONE))
    return _RULES[name](x) if name in _RULES else _partial_by_sage(node, index)


_RULES: Mapping[str, Callable[[Node], Node]] = {
    "exp": lambda x: call("exp", x),
    "log": lambda x: power(x, MINUS_ONE),
    "sin": lambda x: call("cos", x),
    "cos": lambda x: mul(MINUS_ONE, call("sin", x)),
    "abs": lambda x: call("sgn", x),
}


def _partial_by_sage(node: Node, index: int) -> Node:
    arguments = node[2:]
    stand_ins = [("symbol", f"x{k}") if symbols(x) and x[1] != "list" else x for k, x in enumerate(arguments)]
    try:
        found = from_symbolic(to_symbolic(("call", node[1], *stand_ins)).diff(SR.symbol(f"x{index}")))
    except (NotImplementedError, TypeError, ValueError):
        found = None
    if found is None or stand_ins[index][0] != "symbol" or any(part[0] == "diff" for part in walk(found)):
        raise UnsupportedError(f"the derivative of {node[1]} is not known")
    found = simplified(found)
    for k in range(len(arguments)):
        found = put(found, f"x{k}", ("symbol", f"%{k}"))
    for k, argument in enumerate(arguments):
        found = put(found, f"%{k}", argument)
    return found


def _leibniz(node: Node, name: str) -> Node:
    """Differentiate an integral. A known integrand that may be singular at a moving limit moves along."""
    _, dummy, body, lower, upper = node
    if dummy == name:
        dummy = fresh_name(dummy, symbols(body))
        body = put(body, name, ("symbol", dummy))
    speeds = [derivative(end, name) for end in (lower, upper)]
    infinite = is_infinite(lower) or is_infinite(upper)
    if name in symbols(body) and not has_unknown(body) and not is_smooth(body, name):
        if any(speed != ZERO for speed in speeds):
            if infinite:
                drift = add(*speeds)
            else:
                share = div(sub(("symbol", dummy), lower), sub(upper, lower))
                drift = add(speeds[0], mul(share, sub(speeds[1], speeds[0])))
            return integral(dummy, carried(body, name, dummy, drift), lower, upper)
        if moves_singularity(body, name, dummy):
            # The singular point lies inside the range: cut there, so that it becomes a limit.
            here = ("symbol", name)
            halves = integral(dummy, body, lower, here), integral(dummy, body, here, upper)
            return add(*[derivative(half, name) for half in halves])
    inward = ONE if infinite else sub(upper, lower)
    ends = [
        mul(sign, speed, beside(body, dummy, end, mul(MINUS_ONE, sign, inward)))
        for end, speed, sign in zip((lower, upper), speeds, (MINUS_ONE, ONE))
        if speed != ZERO
    ]
    return add(integral(dummy, derivative(body, name), lower, upper), *ends)


def moves_singularity(body: Node, name: str, dummy: str) -> bool:
    """Tell whether an integrand has a root or a logarithm of something that vanishes on the diagonal."""
    for part in walk(body):
        if (
            part[0] == "pow"
            and not is_smooth(("pow", ("symbol", name), part[2]), name)
            or part[:2] == ("call", "log")
        ):
            base = part[1] if part[0] == "pow" else part[2]
            inner = put(base, dummy, ("symbol", name))
            if {name, dummy} <= symbols(base) and inner in (ZERO, call("abs", ZERO)):
                return True
    return False


def carried(body: Node, name: str, dummy: str, drift: Node) -> Node:
    """Return the derivative of an integrand, with its measure, as the dummy drifts with the variable."""
    step = ("symbol", "%step")
    moved = put(put(body, dummy, ("symbol", "%dummy")), name, add(("symbol", name), step))
    moved = put(moved, "%dummy", add(("symbol", dummy), mul(step, drift)))
    return add(put(derivative(moved, step[1]), step[1], ZERO), mul(body, derivative(drift, dummy)))


def linear_parts(node: Node, is_atom: Callable[[Node], bool]) -> dict[Node, Node]:
    """Return the coefficient of each atom in a tree that is linear in them; that of 1 is the rest."""
    if is_atom(node):
        return {node: ONE}
    if node[0] not in ("add", "mul"):
        return {ONE: node}
    inner = [linear_parts(child, is_atom) for child in node[1:]]
    carriers = [k for k, parts in enumerate(inner) if parts.keys() - {ONE}]
    if not carriers:
        return {ONE: node}
    if node[0] == "add":
        atoms = dict.fromkeys(atom for parts in inner for atom in parts)
        found = {atom: add(*[parts[atom] for parts in inner if atom in parts]) for atom in atoms}
    else:
        others = [child for k, child in enumerate(node[1:]) if k != carriers[0]]
        found = {atom: mul(weight, *others) for atom, weight in inner[carriers[0]].items()}
    return {atom: weight for atom, weight in found.items() if weight != ZERO}
