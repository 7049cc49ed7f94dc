r"""
What inequalities say: the interval of a system, and the history of one with delays
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from . import definitions
from .printing import shielded, written
from .reading import Range
from .roles import symbols_of
from .syntax import (
    CURRENT,
    INFINITY,
    ZERO,
    Node,
    deep_recursion,
    free_symbols,
    function_names,
    negative,
    walk,
)

if TYPE_CHECKING:
    from .statement import Statement


def stated_lines(statement: Statement, start: Node, typeset: bool = False) -> list[str]:
    """Return the lines of the equations, the interval and the history up to ``start``, so that they read back."""
    x = ("symbol", statement.variable)
    equals, below, comma = (" &= ", r" \le ", r", \quad ") if typeset else (" = ", " <= ", ", ")
    with deep_recursion():
        lines = [equals.join(written(side, typeset) for side in sides) for sides in statement.equations]
        for index, (left, _) in enumerate(statement.equations if typeset else ()):
            if definitions.applied(statement.equations, index, statement.unknowns, plain=False) is not None:
                name = written(("symbol", left[1]), True)  # It is not to be read as a definition.
                lines[index] = shielded(left[1]) + lines[index][len(name) :]
        if statement.interval:
            lower, upper = statement.interval
            terms = [term for term in (lower, x, upper) if term not in (INFINITY, negative(INFINITY))]
            lines.append("& " * typeset + below.join(written(term, typeset) for term in terms))
        for name, value in zip(statement.unknowns, statement.history or ()):
            sides = [written(side, typeset) for side in (("function", name, 0, x), value, x, start)]
            lines.append(f"{sides[0]}{equals}{sides[1]}{comma}{sides[2]} < {sides[3]}")
    return lines


def with_ranges(statement: Statement, ranges: Sequence[Range]) -> Statement:
    """Take the interval and the history from the ranges of the variable. Those of parameters change nothing."""
    x: Node = ("symbol", statement.variable)
    names = {*statement.unknowns, *statement.inputs()}
    dummies = {("symbol", node[1]) for node in walk(*statement.trees()) if node[0] == "integral"} - {x}
    past: dict[int, Range] = {}
    for span in ranges:
        terms = [x if term == ("symbol", CURRENT) else term for term in span.terms if term not in dummies]
        others = [term for term in terms if term != x]
        if function_names(*others) or symbols_of(*others) & {*names, statement.variable}:
            span.refuse("only the variable and the parameters can have an inequality")
        if x not in terms:
            if (
                not symbols_of(*terms)
                or not symbols_of(*terms) <= set(statement.parameters())
                or len(terms) < len(span.terms)
            ):
                span.refuse(
                    f"expected a range of the variable {statement.variable}, such as 0 <= {statement.variable} <= 1"
                )
            continue
        ends = [negative(INFINITY), *terms, INFINITY]
        lower, upper = ends[ends.index(x) - 1], ends[ends.index(x) + 1]
        if upper != INFINITY and (indices := _history_before(statement, span.after, past)):
            past.update(dict.fromkeys(indices, span._replace(terms=(upper,))))
        elif statement.interval not in (None, (lower, upper)):
            span.refuse(
                "the equations must all hold on one range; write a right side with cases or heaviside"
            )
        elif len(others) and (lower, upper) != (negative(INFINITY), INFINITY):
            statement = statement._replace(interval=(lower, upper))
    return _with_past(statement, past) if past else statement


def _history_before(statement: Statement, end: int, taken: Mapping[int, Range]) -> list[int]:
    """Return the indices of the equations ``u(t) = ...`` that precede an index, if the system has a delay."""
    x = ("symbol", statement.variable)
    applied = (
        node for node in walk(*statement.trees()) if node[0] == "function" and node[1] in statement.unknowns
    )
    if not any(node[3][0] == "add" for node in applied):
        return []
    found = []
    for index in reversed(range(end)):
        left, right = statement.equations[index]
        is_unknown = left[0] == "function" and left[1] in statement.unknowns and left[2:] == (0, x)
        if index in taken or not is_unknown or set(function_names(right)) & set(statement.unknowns):
            break
        found.append(index)
    return found


def _with_past(statement: Statement, past: Mapping[int, Range]) -> Statement:
    """Make a history of the equations with these indices. If it includes the start, it gives the first values."""
    values = {statement.equations[index][0][1]: statement.equations[index][1] for index in past}
    span = next(iter(past.values()))
    if (
        len(past) != len(values)
        or values.keys() != set(statement.unknowns)
        or len({x.terms for x in past.values()}) > 1
    ):
        span.refuse("a history needs one equation for each unknown, all up to the same point")
    [start] = span.terms
    equations = [sides for index, sides in enumerate(statement.equations) if index not in past]
    for index in sorted(past):
        left, right = statement.equations[index]
        if past[index].is_closed and all(sides[0] != (*left[:3], start) for sides in equations):
            value = (
                ("at", statement.variable, right, start)
                if statement.variable in free_symbols(right)
                else right
            )
            equations.append(((*left[:3], start), value))
    history = tuple(values[name] for name in statement.unknowns)
    return statement._replace(
        equations=tuple(equations), history=history, base_point=None if start == ZERO else start
    )
