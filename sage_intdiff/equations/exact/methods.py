r"""
The choice of a method

To add a class of equations, write a module that follows :class:`~.answer.Method` and list it here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial

from ...elementary.context import assuming
from ...errors import UnsupportedError
from ...notation.printing import written
from ...notation.statement import Statement
from ...notation.syntax import deep_recursion, function_names, walk
from .answer import Answer, Method
from .exponential.family import Family
from .verification import checked

# A formula without an integral is preferred if it is at most this many characters longer.
_INTEGRAL = 200
# Seconds of processor time in which a later method may remove the integral from a complete answer.
_POLISHING = 0.6


# The methods are imported when their turn comes: that takes longer than solving a textbook equation.
def rewritings() -> Sequence[Method]:
    """Return the methods that turn a statement into simpler ones."""
    from . import infinite_limits, kinked_kernels, piecewise, scaled_arguments

    return kinked_kernels, infinite_limits, piecewise, scaled_arguments


def later_methods() -> Sequence[Method]:
    """Return the methods that follow the search for exponential polynomials, which is quickest and proves most."""
    from . import homogeneous
    from .fractional import method as fractional
    from .separable import method as separable

    return fractional, separable, homogeneous


def _attempts(statement: Statement, family: Family) -> Iterator[Callable[[], Answer]]:
    def those_of(methods: Sequence[Method]) -> Iterator[Callable[[], Answer]]:
        return (partial(method.solve, statement, solve) for method in methods if method.applies(statement))

    # Other right sides may have kinks, which only a rewriting sees.
    is_first = family.has_exponential_sides
    yield from [family.answer] * is_first
    yield from those_of(rewritings())
    yield from [family.answer] * (not is_first)
    yield from those_of(later_methods())


def _confirmed(statement: Statement, answer: Answer) -> Answer:
    """Refuse a candidate that fails the numerical check, and use uniqueness where a theorem gives it."""
    if answer.trees is None:
        return answer if answer.proved else Answer(None, False)
    if not answer.proved and not checked(statement, answer, solve):
        raise UnsupportedError("a candidate for a closed form failed the check")
    if answer.complete or answer.constants or answer.functions or answer.conditions:
        return answer
    from ..numerical.uniqueness import has_unique_solution

    return answer._replace(complete=has_unique_solution(statement))


def _has_quadrature(statement: Statement, answer: Answer) -> bool:
    """Tell whether an integral of explicit functions is left, which a later method may evaluate."""
    return not statement.inputs() and any(
        node[0] == "integral" and not function_names(node) for node in walk(*answer.trees or ())
    )


def _extent(answer: Answer) -> tuple[int, ...]:
    return answer.trees is not None, len(answer.functions), len(answer.constants), -len(answer.conditions)


def _better(statement: Statement, earlier: Answer, later: Answer) -> Answer:
    """Prefer a complete answer, then a larger family, then a shorter formula."""
    if earlier.complete and later.complete:
        lengths = [
            sum(len(written(tree)) for tree in x.trees or ()) + _INTEGRAL * _has_quadrature(statement, x)
            for x in (earlier, later)
        ]
        return later if later.trees and lengths[1] < lengths[0] else earlier
    is_same = (
        earlier.trees and _extent(earlier) == _extent(later) and not (later.functions or later.conditions)
    )
    if later.complete and is_same and not _has_quadrature(statement, earlier):
        # The earlier family has the full dimension, so it is complete too.
        nonzero = [*earlier.nonzero, *later.nonzero]
        return later._replace(trees=earlier.trees, constants=earlier.constants, nonzero=nonzero)
    return max(earlier, later, key=lambda answer: (answer.complete, _extent(answer)))


def solve(statement: Statement, family: Family | None = None) -> Answer:
    """
    Return the first complete answer, or else the largest. Raise ``UnsupportedError`` if all methods refuse.

    A caller that keeps the statement's ``family`` of exponential polynomials may pass it.
    """
    best, refusals = None, []
    with deep_recursion():
        for attempt in _attempts(statement, family or Family(statement)):
            try:
                with assuming(_POLISHING) if best and best.complete else nullcontext():
                    answer = _confirmed(statement, attempt())
            except UnsupportedError as refusal:
                refusals.append(refusal)
                continue
            best = answer if best is None else _better(statement, best, answer)
            if answer.complete and not _has_quadrature(statement, answer):
                break
    if best is None:
        raise refusals[0]
    return best
