r"""
What the grammar reads besides terms: lists and relations

They are taken apart by whatever they are an argument of, and never reach a finished tree.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..piecewise import Condition
from ..syntax import INFINITY, Node, negative

#: ``('list', position, items)``, ``('all', position, conditions)``, ``('relation', position, terms, signs)``
KINDS = ("list", "all", "relation")
ALWAYS = (("symbol", "True"), ("symbol", "true"), ("symbol", "otherwise"))


class Malformed(Exception):
    """The arguments of something are wrong. The parser adds the place."""


def is_equation(node: Node) -> bool:
    """Tell whether a node is a chain of equal terms."""
    return node[0] == "relation" and set(node[3]) == {"="}


def items(nodes: Iterable[Node], equations: bool = False) -> Iterator[Node]:
    """Yield the entries of nested lists; with ``equations``, also both sides of ``t = 0..1``."""
    for node in nodes:
        if node[0] == "list" or equations and is_equation(node):
            yield from items(node[2], equations)
        else:
            yield node


def ascending(relation: Node) -> tuple[Node, ...]:
    """Return the terms of ``a < x <= b``, ``b > x`` or ``x in [a, b]``, from the least to the greatest."""
    terms, signs = relation[2], set(relation[3])
    if signs <= {"<", "<="} or signs <= {">", ">="}:
        return tuple(terms if signs <= {"<", "<="} else reversed(terms))
    if relation[3] == ("in",):
        if terms[1] in (("symbol", "RR"), ("symbol", "R"), ("symbol", "CC")):
            return negative(INFINITY), terms[0], INFINITY
        if terms[1][0] == "list" and len(terms[1][2]) == 2:
            return terms[1][2][0], terms[0], terms[1][2][1]
    raise Malformed("expected inequalities such as 0 < x < 1, or x in [0, 1]")


def condition(node: Node) -> Condition:
    """Return the inequalities of the condition of a case."""
    if node in ALWAYS:
        return []
    if node[0] == "all":
        return [pair for part in node[2] for pair in condition(part)]
    if node[0] != "relation":
        raise Malformed("each case needs a condition")
    terms = ascending(node)
    return [(a, b) for a, b in zip(terms, terms[1:]) if a != negative(INFINITY) and b != INFINITY]
