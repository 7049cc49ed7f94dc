r"""
Infinite limits of integration, and conditions at infinity

A value at infinity, or an integral from a finite point to there, is a number. With an unknown constant for each
such number the problem is a finite one. Its general solution is then restricted to the functions for which
the numbers exist, and are what they were taken to be.
"""

from __future__ import annotations

import time
from collections.abc import Sequence

from sage.all import SR, oo
from sage.structure.element import Expression

from ....elementary.context import current
from ....elementary.expressions import (
    contains,
    real_and_imaginary,
)
from ....elementary.intervals import Interval, compare
from ....elementary.linear import combination, solve_linear
from ....elementary.signs import note_nonzero
from ....errors import UnsupportedError
from ....notation.statement import Statement
from ....notation.symbolic import to_symbolic
from ....notation.syntax import (
    fresh_names,
    walk,
)
from ..answer import Answer, Solver
from ..kinks import with_plain_kinks
from ..piecewise.breaks import Breaks
from ..piecewise.calculus import Calculus
from ..points import is_infinite, ordered, variables_of
from ..rewriting import changed, differences, inert, linear_terms, recording
from .family import Family
from .finite import Finite, ordinary_point, ray_to

_SECONDS_WITH_ROOTS = 1.5


def applies(statement: Statement) -> bool:
    """Tell whether infinity occurs in the equations."""
    return is_infinite(*differences(statement)) and not statement.history


def _is_regular(statement: Statement, family: Family, rays: Sequence[Interval]) -> bool:
    """Refuse singular formulas, and tell whether the leading coefficients have no zero on the way."""
    for ray in rays:
        far = ray.upper if ray.upper.is_infinity() else ray.lower
        if not all(ray.is_analytic(family.piece(x, far, 1)) for x in family.expressions):
            raise UnsupportedError("the solutions may be singular on the way to infinity")
    t, leading = ("symbol", statement.variable), []
    for tree in differences(statement):
        terms = [
            (c, core) for c, core in linear_terms(tree) if core and core[0] == "function" and core[3] == t
        ]
        highest = max((core[2] for _, core in terms), default=0)
        leading += [c for c, core in terms if core[2] == highest and c.has(to_symbolic(t))]
    return all(ray.has_no_zero(c) for ray in rays for c in leading)


def _restricted(statement: Statement, finite: Finite, answer: Answer, rays: Sequence[Interval]) -> Answer:
    """Keep the solutions of the finite problem that meet the requirements."""
    if answer.functions or not answer.complete and answer.trees is None:
        raise UnsupportedError(
            "the problem without its conditions at infinity has no finite family of formulas"
        )
    if answer.trees is None:
        return answer
    family, rows = Family(finite.statement, answer), []
    for requirement in finite.requirements:
        found = [family.evaluated(number) for _, number in requirement]
        rows += [row for _, more in found for row in more]
        weights = [weight for weight, _ in requirement]
        rows.append([combination(weights, column) for column in zip(*(value for value, _ in found))])
    if ("constant", "I") not in walk(*statement.trees()):
        rows = [list(part) for row in rows for part in zip(*map(real_and_imaginary, row))]
    solved = solve_linear([row[:-1] for row in rows], [-row[-1] for row in rows], len(family.constants))
    answer = answer._replace(complete=_is_regular(statement, family, rays) and answer.complete)
    if solved.leftovers:
        for x in solved.leftovers[:1]:
            note_nonzero(x)
        return answer._replace(trees=None, constants=())
    names = fresh_names("cCk", len(solved.basis), statement.names())
    free = [SR.symbol(name) for name in names]
    values = {
        c: solved.particular[j] + combination(free, [vector[j] for vector in solved.basis])
        for j, c in enumerate(family.constants)
    }
    expressions = [x.subs(values) if values else x for x in family.expressions[: len(statement.unknowns)]]
    return answer._replace(trees=[family.tree(x, free) for x in expressions], constants=names)


def _solved(statement: Statement, breaks: Breaks, anchors: Sequence[Expression], solver: Solver) -> Answer:
    finite, t = Finite(statement, breaks, anchors), SR.symbol(statement.variable)
    answer = solver(finite.statement)
    far = [x for x in breaks.points if x.is_infinity()]
    if answer.interval and any(compare(x, answer.interval[x.is_positive_infinity()]) for x in far):
        raise UnsupportedError("the closed forms do not reach infinity")
    rays = [ray_to(t, anchors[-1 if x.is_positive_infinity() else 0], x) for x in far]
    if len(far) == 2 and not breaks.places:
        rays = [Interval(t, SR(-oo), SR(oo))]
    elif len(far) == len(breaks.points) and not breaks.places:
        rays = []
    # Roots without radicals obey relations that the zero test cannot see, and it is slow to give up.
    if any(contains(inert(tree), "root_part", "root_of") for tree in answer.trees or ()):
        current().deadline = min(current().deadline, time.process_time() + _SECONDS_WITH_ROOTS)
    return _restricted(statement, finite, answer, rays)


@recording
def solve(statement: Statement, solver: Solver) -> Answer:
    """Solve without infinity, and then impose what the equations say about it."""
    if statement.inputs():
        raise UnsupportedError("limits at infinity need explicit right sides, not input functions")
    variables = variables_of(statement)
    statement = changed(statement, lambda x: with_plain_kinks(x, variables))
    breaks = Breaks(statement)
    for tree in differences(statement):
        Calculus(breaks, {}).split(tree)
    fixed = ordered([*(x for x in breaks.points if not x.is_infinity()), *breaks.places])
    sides = [x.is_positive_infinity() for x in breaks.points if x.is_infinity()]
    first, last = (fixed[0], fixed[-1]) if fixed else (SR(0), SR(0))
    if True in sides:
        last = ordinary_point(statement, last, 1)
    if False in sides:
        first = ordinary_point(statement, first, -1)
    anchors = [first, last] if fixed or len(sides) == 2 else [last if True in sides else first]
    return _solved(statement, breaks, anchors, solver)
