r"""
Abel and fractional equations as a method
"""

from __future__ import annotations

from sage.all import SR, oo

from ....constants.field import Plan
from ....notation.statement import Statement
from ....notation.syntax import ZERO
from ...normal_form.problem import run
from ..answer import Answer, Solver
from ..points import is_infinite
from ..rewriting import differences, recording, within
from .first_kind import by_substitution, needs_substitution
from .laplace import Transformed
from .reading import abel_integrals, frame_of


def applies(statement: Statement) -> bool:
    """Tell whether a Volterra kernel has a fractional power."""
    trees = differences(statement)
    return not statement.history and not is_infinite(*trees) and bool(abel_integrals(trees))


def by_transform(statement: Statement) -> Answer:
    """Solve convolution equations."""
    t, name = statement.variable, statement.unknowns[0]
    frame = frame_of(abel_integrals(differences(statement))[0], t)
    # This problem only provides a field of constants, which grows as they are met.
    blank = Statement(((("function", name, 0, ("symbol", t)), ZERO),), (name,), t, None, {})
    answer = run(blank, lambda problem: Transformed(statement, problem.translator, frame).answer(), Plan())
    return within(answer, t, (frame.start, SR(frame.direction * oo))[:: frame.direction], strict=True)


@recording
def solve(statement: Statement, solver: Solver) -> Answer:
    """Solve by the Laplace transform, after a substitution if the kernel is no convolution."""
    if needs_substitution(statement):
        return by_substitution(statement, by_transform)
    return by_transform(statement)
