r"""
One tree for the ways to write the same sums and products

Nothing is multiplied out or evaluated, so that this takes little time for any tree.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import prod

from .syntax import ONE, Node, product, split, total

_HALF: Node = ("number", 1, 2)


def canonical(node: Node) -> Node:
    """Return a tree with flat sums and products in one order, and with powers for ``exp`` and ``sqrt``."""
    head, children = split(node)
    parts = [canonical(child) for child in children]
    if head == ("add",):
        return total(
            sorted((x for part in parts for x in (part[1:] if part[0] == "add" else [part])), key=repr)
        )
    if head == ("mul",):
        return _product(parts)
    if head == ("pow",):
        return _power(*parts)
    if head == ("call", "exp"):
        return _power(("constant", "e"), parts[0])
    if head == ("call", "sqrt"):
        return _power(parts[0], _HALF)
    if node[0] == "diff" and parts[0][0] == "function" and parts[0][3] == ("symbol", node[1]):
        return ("function", parts[0][1], parts[0][2] + node[2], parts[0][3])
    if node[0] == "at" and parts[0][0] == "function" and parts[0][3] == ("symbol", node[1]):
        return (*parts[0][:3], parts[1])
    return (*head, *parts)


def _number(value: Fraction) -> Node:
    return ("number", value.numerator, value.denominator)


def _product(factors: Sequence[Node]) -> Node:
    flat = [x for factor in factors for x in (factor[1:] if factor[0] == "mul" else [factor])]
    scale = _number(prod((Fraction(*x[1:]) for x in flat if x[0] == "number"), start=Fraction(1)))
    return product([scale] * (scale != ONE) + sorted((x for x in flat if x[0] != "number"), key=repr))


def _power(base: Node, exponent: Node) -> Node:
    if exponent == ONE:
        return base
    if exponent[0] == "number" and exponent[1] < 0 and exponent != ("number", -1, 1):
        return _power(_power(base, ("number", -exponent[1], exponent[2])), ("number", -1, 1))
    if exponent != ("number", -1, 1):
        return ("pow", base, exponent)
    if base[0] == "number" and base[1]:
        return _number(1 / Fraction(*base[1:]))
    if base[0] == "mul":
        return _product([_power(factor, exponent) for factor in base[1:]])
    return base[1] if base[0] == "pow" and base[2] == exponent else ("pow", base, exponent)
