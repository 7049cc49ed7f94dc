r"""
Equations that only define a name: ``where K(x, t) = x*t``, ``f(x) = 1`` and ``k = 2``
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from .roles import sides_of, symbols_of
from .spelling import VARIABLE_LIKE
from .syntax import Node, Sides, free_symbols, function_names, split, walk, with_values

# Any other function of one argument that has an equation of its own is rather an unknown.
_USUALLY_GIVEN = tuple("fghkFGK")


def applied(
    equations: Sequence[Sides], index: int, unknowns: Collection[str], plain: bool
) -> list[Sides] | None:
    """Return the other equations with the definition at an index put in; ``plain`` text defines only kernels."""
    (left, right), others = equations[index], [*equations[:index], *equations[index + 1 :]]
    if left[0] not in ("symbol", "function", "partial") or left[1] in unknowns or function_names(right):
        return None
    if plain and left[0] != "partial" or free_symbols(right) & {left[1], *unknowns}:
        return None
    trees = sides_of(others)
    if not _is_constant(left, right, trees) and not _is_given_function(left, trees, unknowns):
        return None
    if left[0] == "symbol":
        return [
            (with_values(a, {left[1]: right}, ""), with_values(b, {left[1]: right}, "")) for a, b in others
        ]
    return [(_with_function(a, left, right), _with_function(b, left, right)) for a, b in others]


def _is_constant(left: Node, right: Node, trees: Sequence[Node]) -> bool:
    is_parameter = left[0] == "symbol" and left[1] in symbols_of(*trees) - VARIABLE_LIKE - {
        *function_names(*trees)
    }
    return is_parameter and not free_symbols(right)


def _is_given_function(left: Node, trees: Sequence[Node], unknowns: Collection[str]) -> bool:
    if (
        left[0] == "symbol"
        or left[0] == "function"
        and left[1] not in _USUALLY_GIVEN
        or left[1] in symbols_of(*trees)
    ):
        return False
    arguments = {x[1] for x in left[3:] if x[0] == "symbol"} & VARIABLE_LIKE
    shapes = {
        (*node[:3], len(node))
        for node in walk(*trees)
        if node[0] in ("function", "partial") and node[1] == left[1]
    }
    is_underived = left[2] in (0, (0,) * len(arguments)) and shapes == {(*left[:3], len(left))}
    return (
        is_underived
        and len(arguments) == len(left) - 3
        and bool({*function_names(*trees), *unknowns} - {left[1]})
    )


def _with_function(node: Node, left: Node, right: Node) -> Node:
    head, children = split(node)
    parts = [_with_function(child, left, right) for child in children]
    if head == left[:3]:
        return with_values(right, {symbol[1]: part for symbol, part in zip(left[3:], parts)}, "")
    if node[0] in ("integral", "at") and node[1] in free_symbols(right) - symbols_of(*left[3:]):
        raise ValueError(
            f"the definition of {left[1]} must not use the name {node[1]} of a variable of integration"
        )
    return (*head, *parts)
