r"""
Syntax trees of equations

A tree is a tuple of plain values, so that building, printing and storing it evaluates nothing:

- ``('number', numerator, denominator)``, ``('symbol', name)``, ``('constant', 'pi' | 'e' | 'I' | 'oo')``
- ``('algebraic', text of the coefficients of the minimal polynomial, index of the root)``
- ``('add', *terms)``, ``('mul', *factors)``, ``('pow', base, exponent)``
- ``('call', name, *arguments)`` for one of Sage's functions;
  the name ``'list'`` groups the parameters of ``hypergeometric``, and ``euler_gamma`` has no arguments
- ``('function', name, order, argument)`` for a derivative of an unknown or an input
- ``('partial', name, orders, *arguments)`` for one with several arguments, and an order for each
- ``('diff', variable, order, body)``, ``('at', variable, body, point)``
- ``('integral', variable, body, lower, upper)``

Results may also hold ``('value', expression)``, a symbolic expression without unknowns and inputs.
"""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ..limits import limits

Node = tuple[Any, ...]
#: The left and the right side of an equation.
Sides = tuple[Node, Node]

ZERO: Node = ("number", 0, 1)
ONE: Node = ("number", 1, 1)
MINUS_ONE: Node = ("number", -1, 1)
INFINITY: Node = ("constant", "oo")
#: In a text, stands for the variable of the innermost integral, or else the variable of the system.
CURRENT = ""

# Where the subtrees of each kind of node begin.
_FIRST_CHILD = {
    "add": 1,
    "mul": 1,
    "pow": 1,
    "call": 2,
    "function": 3,
    "partial": 3,
    "diff": 3,
    "at": 2,
    "integral": 2,
}
_FRAMES_PER_BRACKET = 25


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Give Python's stack room for a tree as deep as ``limits.nesting`` allows."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + _FRAMES_PER_BRACKET * int(min(limits.nesting, 10**5)))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def split(node: Node) -> tuple[Node, tuple[Node, ...]]:
    """Return the plain head of a node and its subtrees."""
    start = _FIRST_CHILD.get(node[0], len(node))
    return node[:start], node[start:]


def walk(*roots: Node) -> Iterator[Node]:
    """Yield every node, parents first, from left to right."""
    stack = list(reversed(roots))
    while stack:
        node = stack.pop()
        yield node
        stack.extend(reversed(split(node)[1]))


def flatten(root: Node) -> list[tuple[Node, int]]:
    """Return a tree as a list without nesting, for storage."""
    return [(head, len(children)) for head, children in map(split, walk(root))]


def unflatten(items: Sequence[tuple[Node, int]]) -> Node:
    """Invert :func:`flatten`."""
    stack: list[Node] = []
    for head, count in reversed(items):
        stack.append((*head, *[stack.pop() for _ in range(count)]))
    return stack[0]


def number(value: Any) -> Node:
    """Return the node of a rational number."""
    return ("number", int(value.numerator()), int(value.denominator()))


def negative(node: Node) -> Node:
    """Return the node of ``-node``."""
    return ("mul", MINUS_ONE, node)


def total(terms: Sequence[Node]) -> Node:
    """Return the node of a sum of any number of terms."""
    return ("add", *terms) if len(terms) > 1 else terms[0] if terms else ZERO


def product(factors: Sequence[Node]) -> Node:
    """Return the node of a product of any number of factors."""
    return ("mul", *factors) if len(factors) > 1 else factors[0] if factors else ONE


def function_names(*roots: Node) -> list[str]:
    """Return the names of the unknowns and inputs, in order of appearance."""
    return list(dict.fromkeys(node[1] for node in walk(*roots) if node[0] in ("function", "partial")))


def free_symbols(node: Node) -> set[str]:
    """Return the names of the symbols that no integral or substitution binds."""
    if node[0] == "symbol":
        return {node[1]}
    inner = [free_symbols(child) for child in split(node)[1]]
    if node[0] in ("integral", "at"):
        inner[0].discard(node[1])
    return set().union(*inner)


def bind_functions(node: Node, functions: Collection[str], current: str) -> Node:
    """Give an argument to the functions, and a variable to the primes, that were written without one."""
    head, children = split(node)
    if node[0] == "symbol" and node[1] in functions:
        return ("function", node[1], 0, ("symbol", current))
    if node[0] in ("symbol", "diff", "at") and node[1] == CURRENT:
        head = (node[0], current, *head[2:])
    scopes = [current] * len(children)
    if node[0] in ("integral", "at"):
        scopes[0] = head[1]
    return (*head, *[bind_functions(child, functions, scope) for child, scope in zip(children, scopes)])


def summands(node: Node, sign: int = 1) -> Iterator[tuple[int, Node]]:
    """Yield the terms of a sum, with their signs."""
    if node[0] == "add":
        for term in node[1:]:
            yield from summands(term, sign)
    elif node[0] == "mul" and len(node) == 3 and node[1] == MINUS_ONE:
        yield from summands(node[2], -sign)
    else:
        yield sign, node


def with_values(node: Node, values: Mapping[str, Node], variable: str) -> Node:
    """Put constants for the free symbols with these names, and trees in the variable for such functions."""
    if node[0] == "symbol":
        return values.get(node[1], node)
    if node[0] in ("integral", "at") and any(
        node[1] in free_symbols(x) - {variable} for x in values.values()
    ):
        raise ValueError(f"a value must not use the name {node[1]} of a variable of integration")
    head, children = split(node)
    scopes = [values] * len(children)
    if node[0] in ("integral", "at"):
        scopes[0] = {name: value for name, value in values.items() if name != node[1]}
    parts = [with_values(child, scope, variable) for child, scope in zip(children, scopes)]
    if node[0] == "function" and node[1] in values:
        value = ("diff", variable, node[2], values[node[1]]) if node[2] else values[node[1]]
        return value if parts[0] == ("symbol", variable) else ("at", variable, value, parts[0])
    return (*head, *parts)


def fresh_name(wanted: str, taken: Collection[str]) -> str:
    """Return ``wanted``, with underscores added until it is not taken."""
    while wanted in taken:
        wanted += "_"
    return wanted


def fresh_names(stems: str, count: int, taken: Collection[str]) -> list[str]:
    """Return numbered names, from the first letter of ``stems`` that gives no taken one."""
    for stem in stems:
        names = [f"{stem}{k + 1}" for k in range(count)]
        if not any(name in taken for name in names):
            break
    return [fresh_name(name, taken) for name in names]


def dummy_name(taken: Collection[str]) -> str:
    """Return a name for a variable of integration."""
    return fresh_name(next((name for name in ("s", "tau", "r") if name not in taken), "s"), taken)
