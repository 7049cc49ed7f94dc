r"""
Equations whose unknowns have several variables, for the presentations of modules
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .ambiguity import doubts_of, warn
from .arguments import Functions, read_functions, symbol_names
from .reading import Reading, entries_of
from .spelling import Names
from .syntax import CURRENT, Node, Sides, bind_functions, function_names, split, walk


class System(NamedTuple):
    """Equations as trees. ``functions`` has, by name, the symbolic functions that the user passed."""

    equations: tuple[Sides, ...]
    unknowns: tuple[str, ...]
    variables: tuple[str, ...]
    functions: Functions


def read_system(
    equations: object, unknowns: object, variables: object = None, parameters: object = None
) -> System:
    """Read equations in any number of variables. An unknown need not occur."""
    functions: Functions = {}
    wanted = read_functions(unknowns, functions, "unknown")
    names = symbol_names(variables, "a variable") or next((list(x) for x in wanted.values() if x), [])
    constants = frozenset(symbol_names(parameters, "a parameter"))
    entries = list(entries_of(equations, functions))
    first = Reading(entries, Names(tuple(names), frozenset(wanted), constants, final=False))
    names = names or _variables(first, wanted)
    if len({*names, *wanted, *constants}) < len(names) + len(wanted) + len(constants):
        raise ValueError("the variables, the unknowns and the parameters must have different names")
    for name, arguments in wanted.items():
        if arguments not in ((), tuple(names)):
            raise ValueError(
                f"{name}({', '.join(arguments)}) is no function of the variables {', '.join(names)}"
            )
    reading = first.again(entries, names, wanted)
    for span in reading.ranges:
        span.refuse("expected an equation")
    applied = {*wanted, *function_names(*reading.trees())}

    def bound(node: Node) -> Node:
        node = _with_arguments(node, wanted, names)
        return bind_functions(node, applied, names[0]) if len(names) == 1 else node

    sides = tuple((bound(left), bound(right)) for left, right in reading.equations)
    warn([*reading.doubts, *doubts_of(sides, reading.names, wanted, reading.typed)])
    return System(sides, tuple(wanted), tuple(names), functions)


def _variables(reading: Reading, unknowns: Collection[str]) -> list[str]:
    for node in walk(*reading.trees()):
        if node[0] == "partial" and node[1] in unknowns and all(x[0] == "symbol" for x in node[3:]):
            return [x[1] for x in node[3:]]
    return [reading.variable(unknowns)]


def _with_arguments(node: Node, unknowns: Collection[str], variables: Sequence[str]) -> Node:
    """Give all the variables to the unknowns that stand bare, and read ``u_xt`` as a derivative."""
    head, children = split(node)
    if len(variables) > 1 and node[0] in ("symbol", "diff", "at") and node[1] == CURRENT:
        raise ValueError(
            "with several variables a derivative must name its variable, as in diff(u, x) or u_x"
        )
    parts = [_with_arguments(child, unknowns, variables) for child in children]
    if node[0] not in ("symbol", "function", "partial"):
        return (*head, *parts)
    name, _, script = (node[1], "", "") if node[1] in unknowns else node[1].rpartition("_")
    steps = re.findall("|".join(map(re.escape, sorted(variables, key=len, reverse=True))), script)
    if (
        name not in unknowns
        or "".join(steps) != script
        or parts
        and not steps
        or len(parts) not in (0, len(variables))
    ):
        return (*head, *parts)
    if len(variables) == 1:
        order = len(steps) + (node[2] if parts else 0)
        return ("function", name, order, parts[0] if parts else ("symbol", CURRENT))
    return (
        "partial",
        name,
        tuple(map(steps.count, variables)),
        *(parts or [("symbol", x) for x in variables]),
    )
