r"""
The values of the parameters for which a generic answer fails

A method reports every constant that it took to be nonzero. Most of those are harmless, which solving again at a
sample of their zeros shows.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sage.all import CDF, QQ, SR, log, matrix
from sage.structure.element import Expression

from ...elementary.context import assuming, check_time
from ...elementary.expressions import contains
from ...errors import LimitError, UnsupportedError
from ...notation.statement import Statement
from ...notation.symbolic import to_symbolic
from ..exact.answer import Answer
from ..exact.methods import solve
from ..exact.verification import sample_values, specialized, substituted
from .conditions import Branch, Condition, conditions_of, joined

Values = Mapping[str, Expression]

# Seconds of processor time, after which the remaining conditions are kept untried.
_PATIENCE = 2
# The members of a family that are tried, and the points at which functions are compared.
_INDICES = (1, 2, 0, -1, 3)
_POINTS = [QQ((k, 23)) for k in (3, 5, 8, 11, 14, 17, 20, 22, 29, 37, 43, 53)]


def _denominators(expression: Expression, parameters: set[str]) -> Iterator[Expression]:
    operands = expression.operands()
    is_power = expression.operator() is operator.pow and operands[1].is_negative()
    if (is_power or expression.operator() is log) and set(map(str, operands[0].variables())) <= parameters:
        yield operands[0]
    for operand in operands:
        yield from _denominators(operand, parameters)


def denominators(statement: Statement, expressions: Iterable[Expression]) -> list[Expression]:
    """Return the constants at whose zeros the expressions are undefined."""
    return [x for expression in expressions for x in _denominators(expression, set(statement.parameters()))]


def basis_of(answer: Answer) -> list[list[Expression]]:
    """Return the functions that the free constants multiply."""
    expressions = [to_symbolic(tree) for tree in answer.trees or ()]
    zero = dict.fromkeys(answer.constants, SR(0))
    known = [substituted(x, zero) for x in expressions]
    return [
        [substituted(x, {**zero, name: SR(1)}) - rest for x, rest in zip(expressions, known)]
        for name in answer.constants
    ]


def numerical_rank(vectors: Sequence[Sequence[Expression]], variable: str, values: Values) -> int:
    """Return the rank of some vectors of functions, with numbers for their parameters."""
    rows = [
        [CDF(substituted(x, {**values, variable: point}).n(100)) for x in entries for point in _POINTS]
        for entries in vectors
    ]
    rows = [[x / size for x in row] for row in rows if (size := max(map(abs, row))) > 1e-20]
    return sum(size > 1e-11 for size in matrix(CDF, rows).singular_values()) if rows else 0


def _shape(answer: Answer) -> tuple[int, ...]:
    return answer.trees is None, len(answer.constants), len(answer.functions), len(answer.conditions)


def _fails_at(statement: Statement, answer: Answer, values: Values) -> bool:
    """Tell whether the answer may be undefined, wrong or incomplete at these numbers."""
    try:
        check_time()
        special = solve(specialized(statement, values))
    except (UnsupportedError, LimitError):
        return True
    except (ValueError, ZeroDivisionError):
        return False  # The equations are undefined.
    if _shape(special) != _shape(answer) or answer.complete and not special.complete:
        return True
    try:
        sizes = [
            abs(substituted(x, values).n(200))
            for x in denominators(statement, map(to_symbolic, answer.trees or ()))
        ]
        return min(sizes, default=1) < 1e-15 or numerical_rank(
            basis_of(answer), statement.variable, values
        ) < len(answer.constants)
    except (TypeError, ValueError, ArithmeticError):
        return True


def _samples(statement: Statement, answer: Answer, branch: Branch) -> Iterator[Values]:
    others = sample_values(statement, answer.positive)
    for index in _INDICES if branch.integer else (0,):
        value = substituted(branch.value, {**others, branch.integer or branch.name: SR(index)})
        yield {**others, branch.name: value}


def _matters(statement: Statement, answer: Answer, condition: Condition) -> bool:
    if condition.branches is None:
        return True
    try:
        samples = [values for branch in condition.branches for values in _samples(statement, answer, branch)]
    except (ValueError, ZeroDivisionError):
        return True
    return any(_fails_at(statement, answer, values) for values in samples)


def _has_zeros(statement: Statement, condition: Condition) -> bool:
    """Tell whether a condition can hold although some parameters are integers."""
    return condition.branches is None or any(
        branch.name not in statement.integers or branch.value.variables() or branch.value.is_integer()
        for branch in condition.branches
    )


def shown(conditions: Sequence[Condition]) -> list[Expression]:
    """Return the conditions as equations, or as expressions that vanish, as people write them."""
    found: list[Expression] = []
    periodic: dict[str, list[Expression]] = {}
    for condition in conditions:
        branches = condition.branches or []
        if branches and branches[0].integer:
            periodic.setdefault(str(condition.expression.variables()), []).append(condition.expression)
        elif len(branches) == 1 and not branches[0].value.variables():
            found.append(SR.symbol(branches[0].name) == branches[0].value)
        else:
            found.append(condition.expression)
    return found + list(map(joined, periodic.values()))


def excluded(statement: Statement, answer: Answer) -> list[Condition]:
    """Return the conditions on the parameters, apart from those that make no sense, where an answer fails."""
    parameters = statement.parameters()
    if not parameters or answer.trees is None and not answer.complete:
        return []

    def conditions(expressions: Iterable[Expression]) -> dict[str, Condition]:
        found = conditions_of(expressions, parameters, statement)
        return {min(str(x.expression), str(-x.expression)): x for x in found if _has_zeros(statement, x)}

    senseless = conditions([*denominators(statement, map(to_symbolic, statement.trees())), *answer.positive])
    # Where numbered roots meet, the method has reported a discriminant.
    below = denominators(statement, map(to_symbolic, answer.trees or ()))
    poles = conditions(x for x in below if not contains(x, "root_of"))
    found = {**poles, **conditions(answer.nonzero)}
    # The branches of a condition miss the zeros that it shares with its leading coefficient.
    found = {**conditions(x.leading for key, x in found.items() if key not in poles), **found}
    with assuming(_PATIENCE):
        kept = [
            x
            for key, x in found.items()
            if key not in senseless and (key in poles or _matters(statement, answer, x))
        ]
    return sorted(kept, key=lambda condition: (len(text := str(condition.expression)), text))
