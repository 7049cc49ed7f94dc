r"""
Taylor coefficients of solutions as symbolic expressions
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sage.all import SR

from ....exponential.forms import Form
from ....exponential.waves import Waves
from ....notation.lists import Equations
from ....notation.statement import Statement
from ....notation.symbolic import to_symbolic
from ....notation.syntax import fresh_names
from ...normal_form.problem import Problem
from ...normal_form.readable import CONTRADICTION, readable
from .power_series import Coefficient, Combination, FormalSolutions
from .solutions import Expansion


def constant_names(statement: Statement, count: int) -> list[str]:
    """Return names for the free constants of series, which differ from those of closed forms."""
    return fresh_names("abA", count, statement.names())


def symbolic_combination(problem: Problem, combination: Combination, names: Mapping[Any, str]) -> Any:
    """Return a combination as an expression, with ``names`` for its free constants and functions."""
    field = problem.field
    terms = [field.symbolic(c) * SR.symbol(names[key]) for key, c in combination.items() if key in names]
    if None in combination:
        terms.append(field.symbolic(combination[None]))
    rest = Form(field, [(((), key), c) for key, c in combination.items() if key and key not in names])
    if rest:
        rest = problem.with_given_values(rest)
        waves = Waves(problem, [rest], names)
        terms.append(to_symbolic(waves.tree(waves.coordinates(rest)), problem.statement.functions))
    return SR(0).add(*terms)


def formal_expansion(problem: Problem, order: int) -> Expansion:
    """Return the series solutions of a problem that has no unknown away from the base point."""
    formal, statement = FormalSolutions(problem, order), problem.statement
    base = problem.field.symbolic(problem.base)
    conditions = readable(problem, formal.conditions, ())
    if formal.is_empty or conditions == CONTRADICTION:
        return Expansion(base, None, [], Equations([]))
    free = formal.parameters() if formal.is_finite() else formal.free(order)
    names = dict(zip(free, constant_names(statement, len(free))))
    coefficients = [
        [symbolic_combination(problem, formal.value(Coefficient(k, j)), names) for k in range(order)]
        for j in range(len(problem.unknowns))
    ]
    return Expansion(base, coefficients, list(names.values()), Equations(conditions, statement.functions))
