r"""
Functions that are defined by cases

Each has a *switch*, an expression whose sign tells which formula holds.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import lru_cache, reduce

from sage.all import QQ, SR, heaviside, prod
from sage.structure.element import Expression

from ...elementary.expressions import has_imaginary_unit, kind, rational
from ...elementary.trees import tree_of
from ...errors import UnsupportedError
from ...notation.printing import quote
from ...notation.symbolic import from_symbolic, to_symbolic
from ...notation.syntax import (
    MINUS_ONE,
    ONE,
    ZERO,
    Node,
    free_symbols,
    function_names,
    negative,
    number,
    split,
    total,
    walk,
)

_KINKS = ("abs", "sgn", "heaviside", "min", "max")


def is_kink(node: Node) -> bool:
    """Tell whether a node is a call of ``abs``, ``sgn``, ``heaviside``, ``min`` or ``max``."""
    return node[0] == "call" and node[1] in _KINKS


def is_impulse(node: Node) -> bool:
    """Tell whether a node is a call of ``dirac_delta``."""
    return node[:2] == ("call", "dirac_delta")


def switch(kink: Node) -> Expression:
    """Return the expression whose sign selects a branch."""
    g = to_symbolic(kink[2]) - (to_symbolic(kink[3]) if kink[1] in ("min", "max") else 0)
    if has_imaginary_unit(g):
        raise UnsupportedError(f"the argument of {quote(kink)} is not real")
    return g


def branch(kink: Node, sign: int) -> Node:
    """Return what a kink is where its switch has a sign."""
    if kink[1] in ("min", "max"):
        return kink[2] if (sign > 0) == (kink[1] == "max") else kink[3]  # type: ignore[no-any-return]
    if kink[1] == "abs":
        return kink[2] if sign > 0 else negative(kink[2])  # type: ignore[no-any-return]
    return ONE if sign > 0 else MINUS_ONE if kink[1] == "sgn" else ZERO


def factors(expression: Expression) -> list[tuple[Expression, Expression]]:
    """Return factors with their exponents: irreducible ones for a rational function over the rationals."""
    names = sorted(map(str, expression.variables()))
    try:
        found = QQ[tuple(names)].fraction_field()(expression).factor()
        return [(SR(found.unit()), SR(1)), *((SR(factor), SR(count)) for factor, count in found)]
    except (TypeError, ValueError, ArithmeticError, NotImplementedError, IndexError):
        return [(SR(factor), SR(count)) for factor, count in expression._factor_list()]


@lru_cache(maxsize=256)
def _without_squares(base: Node, exponent: Node, variables: frozenset[str]) -> Node | None:
    """Write a root of a square with ``abs``."""
    if function_names(base) or any(node[0] == "integral" or is_kink(node) for node in walk(base)):
        return None
    if not any(node[0] in ("pow", "mul") for node in walk(base)):
        return None
    power, outside, inside = QQ(exponent[1:]), [], []
    for factor, count in factors(to_symbolic(base)):
        tree = from_symbolic(factor)
        is_real = not has_imaginary_unit(factor)
        if is_real and count.is_integer() and QQ(count) % 2 == 0 and free_symbols(tree) & variables:
            outside.append(("pow", ("call", "abs", tree), number(QQ(count) * power)))
        else:
            inside.append(factor**count)
    return ("mul", from_symbolic(SR(prod(inside)) ** power), *outside) if outside else None


def with_plain_kinks(node: Node, variables: Collection[str]) -> Node:
    """Give ``min`` and ``max`` two arguments, and write ``sqrt(x^2)`` as ``abs(x)`` for real variables."""
    head, children = split(node)
    parts = [with_plain_kinks(child, variables) for child in children]
    if head in (("call", "min"), ("call", "max")):
        return reduce(lambda a, b: (*head, a, b), parts)
    exponent = ("number", 1, 2) if head == ("call", "sqrt") else parts[1] if head == ("pow",) else None
    if exponent and free_symbols(parts[0]) & set(variables) and not function_names(exponent):
        power = rational(to_symbolic(exponent))
        if power is not None and not power.is_integer():
            return _without_squares(parts[0], number(power), frozenset(variables)) or (*head, *parts)
    return (*head, *parts)


def times(jump: Expression, tree: Node) -> Node:
    """Return the product of a step and a formula, with numbers first."""
    tree = tree[1] if tree[0] == "add" and len(tree) == 2 else tree
    if tree[0] == "value" and kind(tree[1]) != "add":
        return ("value", jump * tree[1])
    return ("mul", ("value", jump), tree)


def by_pieces(formulas: Sequence[Expression], chain: Sequence[Expression], t: Expression) -> Node:
    """Return the function that has these formulas before, between and after the points of a chain."""
    steps = [heaviside(t - point) for point in chain]
    terms = []
    for before, after, x in zip([SR(1), *steps], steps, formulas):
        # Such windows add up to 1 at a point of the chain too, whatever heaviside(0) is taken to be.
        window = ("add", ("value", before), negative(("value", after)))
        terms += [] if x.is_trivial_zero() else [("mul", tree_of(x), window)]
    return total(
        [*terms, *([] if formulas[-1].is_trivial_zero() else [times(steps[-1], tree_of(formulas[-1]))])]
    )
