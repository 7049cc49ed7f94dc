r"""
Homogeneous problems: where a theorem gives uniqueness, 0 is the only solution, whatever the kernel
"""

from __future__ import annotations

from ...errors import UnsupportedError
from ...notation.statement import Statement
from ...notation.syntax import ZERO, Node, function_names, split
from ..numerical.uniqueness import has_unique_solution
from .answer import Answer, Solver


def homogeneous_part(statement: Statement) -> Statement:
    """Return the statement without the terms that have no unknown in them."""

    def has_unknown(node: Node) -> bool:
        return not set(function_names(node)).isdisjoint(statement.unknowns)

    def part(node: Node) -> Node:
        if not has_unknown(node):
            return ZERO
        head, children = split(node)
        return (
            *head,
            *(part(child) if node[0] == "add" or has_unknown(child) else child for child in children),
        )

    equations = [(part(left), part(right)) for left, right in statement.equations]
    history = statement.history and (ZERO,) * len(statement.history)
    return statement._replace(equations=tuple(x for x in equations if x != (ZERO, ZERO)), history=history)


def applies(statement: Statement) -> bool:
    """Tell whether every term has an unknown."""
    return str(homogeneous_part(statement).trees()) == str(statement.trees())


def solve(statement: Statement, solver: Solver) -> Answer:
    """Return zero if it is proved to be the only solution, or else raise ``UnsupportedError``."""
    if not has_unique_solution(statement):
        raise UnsupportedError("zero is a solution, but there may be others")
    return Answer([ZERO] * len(statement.unknowns), True)
