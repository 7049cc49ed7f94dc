r"""
The choice of a series for a solution

With conditions away from the base point and no closed form, the exact series has a few free numbers. They are
found by continuation, or as the values of auxiliary unknowns.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from sage.all import SR, ComplexBallField
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Expression

from ..errors import UnsupportedError
from ..exponential.forms import Atom
from ..notation.lists import Equations
from ..notation.symbolic import from_symbolic
from ..notation.syntax import ONE, ZERO, fresh_names, walk
from .exact.answer import Answer
from .exact.certified.evaluators import ContinuedSeries, Key
from .exact.exponential.family import Family, key_tree
from .exact.series.formulas import series_of
from .exact.series.power_series import Coefficient, FormalSolutions
from .exact.series.solutions import Expansion
from .member import require_numbers
from .normal_form.problem import Problem, base_point
from .numerical.solution import numerical_values
from .values import Values

_PRECISION, _DIGITS = 53, 15


def _estimated_numbers(problem: Problem, keys: Sequence[Coefficient | Atom]) -> dict[Key, ComplexBall]:
    statement = problem.statement
    names = fresh_names("w", len(keys), statement.names())
    definitions = [
        (("function", name, 0, ("symbol", statement.variable)), key_tree(problem, key))
        for name, key in zip(names, keys)
    ]
    larger = statement._replace(
        equations=(*statement.equations, *definitions), unknowns=(*names, *statement.unknowns)
    )
    return dict(
        zip(keys, numerical_values(larger, from_symbolic(problem.field.symbolic(problem.base)), _DIGITS))
    )


def _coefficients(problem: Problem, order: int) -> tuple[list[list[ComplexBall]], bool] | None:
    """Return the coefficients of the only series solution, and whether they are certified."""
    formal, balls = FormalSolutions(problem, order), ComplexBallField(2 * _PRECISION)
    if formal.is_empty:
        return None
    try:
        numbers, certified = ContinuedSeries(problem, formal, _PRECISION + 24).numbers, True
    except UnsupportedError:
        numbers, certified = {None: balls.one(), **_estimated_numbers(problem, formal.parameters())}, False
    rows = [[formal.value(Coefficient(k, j)) for k in range(order)] for j in range(len(problem.unknowns))]
    if any(key not in numbers for row in rows for combination in row for key in combination):
        raise UnsupportedError("series are not supported with definite integrals of such right sides")
    return [
        [
            sum((problem.field.ball(c, balls) * numbers[key] for key, c in x.items()), balls.zero())
            for x in row
        ]
        for row in rows
    ], certified


def numerical_expansion(family: Family, order: int) -> Expansion:
    """Return the first Taylor coefficients, which are affine in the free constants of the series."""
    require_numbers(family.statement)
    names, problem = list(family.series_constants), family.closed.problem
    base, real = (
        problem.field.symbolic(problem.base),
        ("constant", "I") not in walk(*family.statement.trees()),
    )
    found = [
        family.with_series_constants({name: ONE if name == unit else ZERO for name in names}).on_problem(
            lambda problem: _coefficients(problem, order)
        )
        for unit in (None, *names)
    ]
    members = [member for member in found if member]
    if not members:
        return Expansion(base, None, [], Equations([]))
    certified = all(member[1] for member in members)

    def coefficient(j: int, k: int) -> Expression:
        first, *others = (member[0][j][k] for member in members)
        known, *slopes = Values.of_balls([first, *(x - first for x in others)], _PRECISION, certified, real)
        return sum((SR(c) * SR.symbol(name) for name, c in zip(names, slopes)), SR(known))

    rows = [[coefficient(j, k) for k in range(order)] for j in range(len(problem.unknowns))]
    return Expansion(base, rows, names, Equations([]), "certified" if certified else "uncertified")


def _plain_expansion(family: Family, answer: Answer, order: int) -> Expansion:
    """Return the power series that the normal form gives."""
    exact = family.expansion(order)
    if exact is None and family.closed.particular is not None:
        return series_of(family.statement, answer, order, base_point(family.statement))
    return exact or numerical_expansion(family, order)


def expansion(family: Family, answer: Answer, order: int) -> Expansion:
    """Return the series of a solution: power series, unless the equations have other exponents or logarithms."""
    statement, general = family.statement, None
    if answer.trees is not family.trees or not family.closed.complete:
        with suppress(UnsupportedError):
            general = series_of(statement, answer, order, base_point(statement))
        if general and (general.powers is not None or answer.complete and not family.is_local):
            return general
    try:
        return _plain_expansion(family, answer, order)
    except UnsupportedError:
        return general or series_of(statement, answer, order, base_point(statement))
