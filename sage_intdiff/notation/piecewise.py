r"""
Definitions by cases, as sums of products with ``heaviside``

The first case that applies counts, and the value is 0 where none does. Values at the breaks are not kept.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ..limits import check_limit
from .syntax import ONE, ZERO, Node, negative, product, total

#: Pairs ``(a, b)`` that stand for ``a < b``, all of which must hold.
Condition = Sequence[tuple[Node, Node]]


def by_cases(cases: Sequence[tuple[Node, Condition]]) -> Node:
    """Return the tree of the function with these values under these conditions."""
    check_limit("size", 1000 * sum(len(c) for _, c in cases) ** 2, "the estimated size in bytes")
    terms = []
    for index, (value, condition) in enumerate(cases):
        if value != ZERO:
            earlier = [other for _, other in cases[:index] if not _disjoint(other, condition)]
            factors = [value, *_steps(condition), *map(_complement, earlier)]
            terms.append(product([factor for factor in factors if factor != ONE]))
        if not condition:
            break
    return total(terms)


def _steps(condition: Condition) -> list[Node]:
    differences = (
        b if a == ZERO else negative(a) if b == ZERO else ("add", b, negative(a)) for a, b in condition
    )
    return [("call", "heaviside", difference) for difference in differences]


def _complement(condition: Condition) -> Node:
    if len(condition) == 1:
        return _steps([condition[0][::-1]])[0]
    return ("add", ONE, negative(product(_steps(condition))))


def _disjoint(first: Condition, second: Condition) -> bool:
    """Tell whether it is plain that two conditions exclude each other."""
    return any(_at_most(b, c) and _at_most(d, a) for a, b in first for c, d in second)


def _at_most(a: Node, b: Node) -> bool:
    return a == b or a[0] == b[0] == "number" and Fraction(*a[1:]) <= Fraction(*b[1:])
