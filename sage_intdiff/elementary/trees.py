r"""
From formulas with held integrals to syntax trees
"""

from __future__ import annotations

from collections.abc import Collection

from sage.all import SR
from sage.structure.element import Expression

from ..notation.symbolic import from_symbolic
from ..notation.syntax import Node, dummy_name, split
from .expressions import contains, distinct, factors, kind, parts, product, terms


def tree_of(e: Expression, taken: Collection[str] = ()) -> Node:
    """Return the tree of a formula. Its variables of integration avoid the names that are ``taken``."""
    if not contains(e, "held_integral", "input"):
        return ("value", e)
    names = {*taken, *map(str, e.variables())}
    if kind(e) == "add":
        return ("add", *(tree_of(term, names) for term in terms(e)))
    if kind(e) == "mul":
        plain = product(x for x in factors(e) if not contains(x, "held_integral", "input"))
        others = [tree_of(x, names) for x in factors(e) if contains(x, "held_integral", "input")]
        return ("mul", ("value", plain), *others)
    if kind(e) == "held_integral":
        body, dummy, lower, upper = e.operands()
        name = dummy_name(names)
        inner = tree_of(body.subs({dummy: SR.symbol(name)}), {*names, name})
        return ("integral", name, inner, tree_of(lower, names), tree_of(upper, names))
    integrals = distinct(x for x in parts(e) if kind(x) == "held_integral")
    marks = {f"_integral{k}": x for k, x in enumerate(integrals)}
    for mark, integral in marks.items():
        e = e.subs(integral == SR.symbol(mark))

    def restored(node: Node) -> Node:
        if node[0] == "symbol" and node[1] in marks:
            return tree_of(marks[node[1]], names)
        head, children = split(node)
        return (*head, *map(restored, children))

    return restored(from_symbolic(e))
