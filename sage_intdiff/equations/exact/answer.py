r"""
What a method of solving is, and what it returns
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from sage.structure.element import Expression

from ...notation.lists import Equations
from ...notation.statement import Statement
from ...notation.syntax import Node


class Answer(NamedTuple):
    """The closed forms of a statement. With no ``trees`` and ``complete`` true, there is no solution."""

    #: One tree for each unknown, affine in the ``constants`` and ``functions``, or ``None`` if there is none.
    trees: Sequence[Node] | None
    #: Whether it is proved that there are no other solutions.
    complete: bool
    constants: Sequence[str] = ()
    functions: Sequence[str] = ()
    #: What the inputs must satisfy.
    conditions: Equations = Equations([])
    #: Where the answer holds, such as ``'t > 0'``, if that is not plain from the equations.
    domain: str = ""
    #: The interval outside which the formulas may be wrong, if there is one. Its ends may be infinite.
    interval: tuple[Expression, Expression] | None = None
    #: Expressions in the parameters. Where none vanishes, the answer is right; it may be right at a zero too.
    nonzero: Sequence[Expression] = ()
    #: Expressions in the parameters that were taken to be positive.
    positive: Sequence[Expression] = ()
    #: False if the formula comes from another program, so that it counts only after the numerical check.
    proved: bool = True


#: Solves a statement by the first method that succeeds, or raises ``UnsupportedError``.
Solver = Callable[[Statement], Answer]


class Method(Protocol):
    """A module that solves one class of equations."""

    def applies(self, statement: Statement) -> bool:
        """Tell quickly, from the trees alone, whether :meth:`solve` is worth trying."""

    def solve(self, statement: Statement, solver: Solver) -> Answer:
        """Return the answer, or raise ``UnsupportedError``. The ``solver`` is for simpler statements."""
