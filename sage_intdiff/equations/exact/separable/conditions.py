r"""
The linear system for the constants of a general solution
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.expansions import behaviour, limit
from ....elementary.expressions import contains, same, symbols
from ....elementary.integration import antiderivative
from ....elementary.intervals import Interval, compare
from ....elementary.kernels import coordinates
from ....elementary.linear import Row, solve_linear
from ....elementary.odes.operators import independent, wronskian
from ....elementary.signs import note_nonzero
from ....errors import UnsupportedError
from .general_solution import Column
from .reading import DifferentialSystem, Form, Functional, Jet, combined, jets


def _values(
    functional: Functional, columns: Sequence[Column], interval: Interval, strict: bool
) -> tuple[Row, list[Row]]:
    """Return the values of a functional, and the rows that make it exist."""
    t = interval.t
    functions = [column.value(functional.form, t) for column in columns]
    if len(functional.points) == 1:
        (point,) = functional.points
        return behaviour(functions, t, point, -1 if same(point, interval.upper) else 1)
    turn = compare(functional.points[1], functional.points[0])
    if not turn:
        return [SR(0)] * len(columns), []
    lower, upper = functional.points[::turn]
    inside = interval._replace(lower=lower, upper=upper, base=None)
    # A pole of an integrand would be lost between the values of its antiderivative at the ends.
    if strict and not all(map(inside.is_analytic, functions)):
        raise UnsupportedError("an integrand may have a pole between its limits")
    primitives = [antiderivative(f, inside) for f in functions]
    (first, early), (last, late) = behaviour(primitives, t, lower, 1), behaviour(primitives, t, upper, -1)
    return [turn * (b - a) for a, b in zip(first, last)], early + late


def _identity(form: Form, columns: Sequence[Column], interval: Interval) -> list[Row]:
    """Return the rows that make a form without unknown functions vanish for all ``t``."""
    entries = [column.value(form, interval.t) for column in columns]
    if not any(entry.has(interval.t) for entry in entries):
        return [entries]
    found = coordinates(entries, interval.t)
    monomials = [monomial for monomial, _ in found]
    if any(contains(m, "input") for m in monomials) or len(independent(monomials, interval)) < len(monomials):
        raise UnsupportedError("cannot compare the coefficients of an equation without unknown functions")
    if any(len(symbols(m)) > m.has(interval.t) for m in monomials):
        note_nonzero(wronskian(monomials, interval.t), interval.t)
    return [row for _, row in found]


def condition_rows(
    system: DifferentialSystem, rest: Sequence[Form], columns: Sequence[Column], interval: Interval
) -> Iterator[Row]:
    """Yield the rows that annihilate exactly those weights of the columns that solve the statement."""
    for form in rest:
        yield from _identity(form, columns, interval)
    for number, functional in system.functionals.items():
        values, needed = _values(functional, columns, interval, system.is_algebraic())
        yield from needed
        yield [value - column.constants.get(number, 0) for value, column in zip(values, columns)]


def _is_initial_value_problem(system: DifferentialSystem, state: Sequence[Jet], point: Expression) -> bool:
    """Tell whether the only constants are values of the state at one point, which occur in conditions alone."""
    return (
        len(system.functionals) == system.constant_count
        and all(
            len(x) == 1 and same(x[0], point) and set(f) <= set(state) for f, x in system.functionals.values()
        )
        and all(
            not any(isinstance(key, int) for key in form)
            if jets(form)
            else not any(c.has(system.t) for c in form.values())
            for form in system.equations
        )
    )


def initial_value_dimension(system: DifferentialSystem, interval: Interval) -> int | None:
    """Return the dimension of the solutions, by Cauchy's theorem, if this is a regular initial value problem."""
    t, count, (point, side) = interval.t, system.unknown_count, interval.start()
    equations = [form for form in system.equations if jets(form)]
    occurring = [jet for form in equations for jet in jets(form)]
    highest = [
        max((jet for jet in occurring if jet.number == j), default=Jet(j, 0, str(t))) for j in range(count)
    ]
    state = [jet._replace(order=k) for jet in highest for k in range(jet.order)]
    if len(equations) != count or not _is_initial_value_problem(system, state, point):
        return None
    if any(limit(e, t, point, side) is None for e in system.data):
        return None

    def kernel(forms: Sequence[Form], keys: Sequence[Jet]) -> list[Row]:
        rows = [[limit(form.get(jet, SR(0)), t, point, side) for jet in keys] for form in forms]
        return solve_linear(rows, [SR(0)] * len(rows), len(keys)).basis

    conditions = [
        combined((c, system.functionals[k].form) for k, c in form.items() if isinstance(k, int))
        for form in system.equations
        if not jets(form)
    ]
    return None if kernel(equations, highest) else len(kernel(conditions, state))
