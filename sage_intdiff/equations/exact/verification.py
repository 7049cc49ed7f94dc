r"""
Putting an answer back into its equations, with sample values for all that is free in it
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from sage.all import QQ, SR
from sage.structure.element import Expression

from ...elementary.expressions import contains
from ...errors import UnsupportedError
from ...notation.statement import Statement
from ...notation.symbolic import from_symbolic, plain, to_symbolic
from ...notation.syntax import Node, with_values
from .answer import Answer, Solver

if TYPE_CHECKING:
    from ..numerical.check import Check

_SAMPLES = 60


def substituted(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    """Put values for the symbols with these names."""
    if contains(expression, "integrate"):
        # Sage's own substitution would hand the integral to Maxima.
        trees = {name: from_symbolic(SR(value)) for name, value in values.items()}
        return to_symbolic(with_values(from_symbolic(expression), trees, ""))
    return expression.subs({SR.symbol(name): value for name, value in values.items()})


def specialized(statement: Statement, values: Mapping[str, Expression]) -> Statement:
    """Put values for parameters."""
    return statement.specialized({name: from_symbolic(value) for name, value in values.items()})


def _samples(statement: Statement) -> Iterator[dict[str, Expression]]:
    for turn in range(_SAMPLES):
        numbers = [QQ((17 + 10 * k * k, 13 + 6 * k)) for k, _ in enumerate(statement.parameters())]
        scales = [
            QQ(3) ** (turn // 3**k % 3 - 1) * (-1) ** (turn // 27 * (turn + k)) for k, _ in enumerate(numbers)
        ]
        yield {
            name: SR(7 + 4 * k if name in statement.integers else x * scale if turn else x)
            for k, (name, x, scale) in enumerate(zip(statement.parameters(), numbers, scales))
        }


def sample_values(statement: Statement, positive: Sequence[Expression] = ()) -> dict[str, Expression]:
    """Return unremarkable numbers for the parameters, at which some expressions are positive."""
    for values in _samples(statement):
        numbers = [substituted(x, values).n() for x in positive]
        if all(x.real() > 0 and not x.imag() for x in numbers):
            return values
    raise UnsupportedError("no sample meets the conditions on the parameters; give values with subs()")


def _sample_function(variable: str, k: int) -> Node:
    t = SR.symbol(variable)
    return from_symbolic((t**2 + (k + 2) * t + 3) * (-t / (k + 2)).exp())


def _member(statement: Statement, answer: Answer, values: Mapping[str, Expression]) -> list[Node]:
    """Return the formulas with values for the parameters, and samples for the free constants and functions."""
    values = {**values, **{name: SR(QQ((3 + 2 * k, 7))) for k, name in enumerate(answer.constants)}}
    trees = [("value", substituted(to_symbolic(tree), values)) for tree in answer.trees or ()]
    free = {name: _sample_function(statement.variable, k) for k, name in enumerate(answer.functions)}
    return [with_values(plain(tree), free, statement.variable) for tree in trees] if free else trees


def _sample_inputs(
    statement: Statement, answer: Answer, values: Mapping[str, Expression], solver: Solver
) -> dict[str, Node]:
    """Return functions for the inputs that meet the conditions of the answer."""
    inputs = {name: _sample_function(statement.variable, k + 5) for k, name in enumerate(statement.inputs())}
    if answer.conditions:
        equations = tuple((plain(left), plain(right)) for left, right in answer.conditions._sides)
        conditions = specialized(Statement(equations, (), statement.variable, None, {}), values)
        conditions = conditions._replace(unknowns=tuple(conditions.inputs()))
        inputs.update(zip(conditions.unknowns, map(plain, _member(conditions, solver(conditions), {}))))
    return inputs


def checked(statement: Statement, answer: Answer, solver: Solver) -> Check:
    """Return the numerical check of an answer's formulas."""
    from ..numerical.check import check

    values = sample_values(statement, answer.positive)
    trees = _member(statement, answer, values)
    inputs = _sample_inputs(statement, answer, values, solver)
    if inputs:
        trees = [with_values(plain(tree), inputs, statement.variable) for tree in trees]
    ends = [from_symbolic(substituted(SR(end), values)) for end in answer.interval or ()]
    return check(specialized(statement, values).specialized(inputs), trees, *ends)
