r"""
Homogeneous Volterra equations of the second kind, whose only solution is zero whatever the kernel
"""

from __future__ import annotations

from collections.abc import Collection

from ...errors import UnsupportedError
from ...notation.statement import Statement
from ...notation.syntax import ZERO, Node, split
from ..numerical.uniqueness import has_unique_solution
from .answer import Answer, Solver


def _is_homogeneous(node: Node, unknowns: Collection[str]) -> bool:
    children = split(node)[1]
    if node[0] in ("add", "mul"):
        return (all if node[0] == "add" else any)(_is_homogeneous(child, unknowns) for child in children)
    if node[0] in ("diff", "at", "integral"):
        return _is_homogeneous(children[0], unknowns)
    return node == ZERO or node[0] == "function" and node[1] in unknowns


def applies(statement: Statement) -> bool:
    """Tell whether every term has an unknown, and no history is given."""
    sides = (side for pair in statement.equations for side in pair)
    return statement.history is None and all(_is_homogeneous(side, statement.unknowns) for side in sides)


def solve(statement: Statement, solver: Solver | None = None) -> Answer:
    """Return zero if it is proved to be the only solution, or else raise ``UnsupportedError``."""
    if not has_unique_solution(statement):
        raise UnsupportedError("zero is a solution, but there may be others")
    return Answer([ZERO] * len(statement.unknowns), True)
