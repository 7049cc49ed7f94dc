r"""
Values and integrals of whatever expression an operator is applied to
"""

from __future__ import annotations

from contextlib import suppress

from sage.all import SR
from sage.structure.element import Expression

from ..errors import UnsupportedError
from ..notation.symbolic import plain, to_symbolic
from ..notation.syntax import Node, flatten, split, unflatten
from .context import assuming
from .expansions import limit
from .expressions import contains, held, same, substituted
from .integration import closed_part, definite_integral
from .intervals import whole_line
from .trees import tree_of

# The processor time that the search for one antiderivative may take.
_SECONDS = 5


def for_users(e: Expression) -> Expression:
    """Return an expression with Sage's own integrals for the held ones."""
    return to_symbolic(tree_of(e)) if contains(e, "held_integral") else e


def encoded(e: Expression) -> list:
    """Describe a formula by plain values."""
    return flatten(plain(tree_of(e)))


def decoded(data: list) -> Expression:
    """Invert :func:`encoded`."""

    def restored(node: Node) -> Node:
        head, children = split(node)
        parts = tuple(map(restored, children))
        if node[0] != "integral":
            return (*head, *parts)
        body, lower, upper = map(to_symbolic, parts)
        return ("value", held(body, SR.symbol(node[1]), lower, upper))

    return to_symbolic(restored(unflatten(data)))


def value_at(f: Expression, t: Expression, point: Expression) -> Expression:
    """Return the value at a point, which is a limit at a removable singularity."""
    try:
        return substituted(f, t, point)
    except UnsupportedError:
        left, right = (limit(f, t, point, side) for side in (-1, 1))
        if left is None or right is None or not same(left, right):
            raise
        return right


def integral_between(f: Expression, t: Expression, lower: Expression, upper: Expression) -> Expression:
    """Return an integral up to a constant or to ``t``. Whatever has no proved closed form stays an integral."""
    with suppress(UnsupportedError), assuming(_SECONDS) as assumed:
        assumed.recorded = False
        if not upper.has(t) and not (lower + upper).variables():
            return for_users(definite_integral(f, t, lower, upper))
        # This antiderivative has no singular points but those of the integrand.
        F, rest = closed_part(f, whole_line(t))
        start = limit(F, t, lower, 1)
        if start is not None:
            return for_users(substituted(F, t, upper) - start + held(rest, t, lower, upper))
    return for_users(held(f, t, lower, upper))
