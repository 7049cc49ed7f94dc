r"""
Where a theorem gives exactly one solution

Solved for its highest derivatives, a regular initial value problem is a Volterra equation of the second kind. If
its kernels and coefficients are bounded, or weakly singular, Picard's iteration converges on every interval.
"""

from __future__ import annotations

from ...errors import LimitError, UnsupportedError
from ...notation.statement import Statement
from ...notation.syntax import Node, deep_recursion
from .arithmetic import DOUBLE
from .breaks import is_neutral
from .evaluation import position
from .passes import initial_states
from .principal import has_pole, leading_terms
from .ranges import default_range
from .solver import Problem
from .trees import simplified


def has_unique_solution(statement: Statement, a: Node | None = None, b: Node | None = None) -> bool:
    r"""
    Tell whether the theorem on Volterra equations of the second kind applies between ``a`` and ``b``.

    EXAMPLES::

        sage: from sage_intdiff.notation.statement import read_statement
        sage: from sage_intdiff.equations.numerical.uniqueness import has_unique_solution
        sage: texts = ["u = 1 + integrate(cos(t*s)*u(s), s, 0, t)", "2*t*u = 3*integrate(u(s), s, 0, t)", "u' = t*u"]
        sage: [has_unique_solution(read_statement(text, 'u', 't')) for text in texts]
        [True, False, False]
    """
    if statement.parameters() or statement.inputs():
        return False
    try:
        with deep_recursion(), DOUBLE.active():
            ends = [
                simplified(default if x is None else x)
                for x, default in zip((a, b), default_range(statement))
            ]
            problem = Problem(statement, sorted(ends, key=position))
            if problem.is_infinite():
                return False
            layout, system = problem.layout(), problem.system
            if layout.has_core() or is_neutral(system) or any(x.singular for x in layout.anchors):
                return False
            if not all(term.is_local() for row in leading_terms(system) for term in row):
                return False
            if any(has_pole(system, end, side) for end, side in zip(layout.span, (1, -1))):
                return False
            states, mismatch = initial_states(layout, DOUBLE)
            return states.shape[1] == 1 and not mismatch
    except (UnsupportedError, LimitError):
        return False
