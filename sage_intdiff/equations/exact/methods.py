r"""
The choice of a method

To add a class of equations, write a module that follows :class:`~.answer.Method` and list it here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from ...errors import UnsupportedError
from ...notation.statement import Statement
from ...notation.syntax import deep_recursion
from .answer import Answer, Method
from .exponential.family import Family

#: These turn a statement into simpler ones. They go first, since they see kinks that the others would not.
REWRITINGS: tuple[Method, ...] = ()
#: These follow the search for exponential polynomials, which is quickest and proves most.
METHODS: tuple[Method, ...] = ()


def _attempts(statement: Statement, family: Family) -> Iterator[Callable[[], Answer]]:
    yield from (partial(method.solve, statement, solve) for method in REWRITINGS if method.applies(statement))
    yield family.answer
    yield from (partial(method.solve, statement, solve) for method in METHODS if method.applies(statement))


def _extent(answer: Answer) -> tuple[bool, int, int]:
    return answer.trees is not None, len(answer.functions), len(answer.constants)


def solve(statement: Statement, family: Family | None = None) -> Answer:
    """
    Return the first complete answer, or else the largest. Raise ``UnsupportedError`` if all methods refuse.

    A caller that keeps the statement's ``family`` of exponential polynomials may pass it.
    """
    answers, refusals = [], []
    with deep_recursion():
        for attempt in _attempts(statement, family or Family(statement)):
            try:
                answer = attempt()
            except UnsupportedError as refusal:
                refusals.append(refusal)
                continue
            if answer.complete:
                return answer
            answers.append(answer)
    if not answers:
        raise refusals[0]
    return max(answers, key=_extent)
