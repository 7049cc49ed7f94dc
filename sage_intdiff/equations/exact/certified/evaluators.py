r"""
Balls that contain the values of solutions: of exponential polynomials, and of power series by continuation
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Optional, Union

from sage.all import CBF, ComplexBallField, Rational, matrix, prod, vector
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Matrix

from ....elementary.balls import is_finite
from ....errors import UnsupportedError
from ....exponential.forms import INTEGRAL, Atom, Form
from ....notation.symbolic import from_symbolic
from ....notation.syntax import number
from ...normal_form.differential import differentiated, row_reduction, shape_of
from ...normal_form.problem import Problem
from ..exponential.closed_forms import ClosedForms, singular_points
from ..exponential.family import Family
from ..series.power_series import Coefficient, Combination, FormalSolutions
from .continuation import Certified, Equation, is_nearly_real, ore_algebra_class
from .given_numbers import Number

#: A free number of a series, or ``None`` for the number 1.
Key = Optional[Union[Coefficient, Atom]]


def _distance(problem: Problem, point: Number) -> Number:
    return point.minus(from_symbolic(problem.field.symbolic(problem.base)))


def _form_value(form: Form, x: ComplexBall) -> ComplexBall:
    balls, total = x.parent(), x.parent().zero()
    modes = {block: block.balls(x) for block in {form.factor(m).block for m, _ in form.terms} if block}
    for (monomial, _), c in form.terms.items():
        factor = form.factor(monomial)
        term = (
            form.field.ball(c, balls)
            * x**factor.power
            * (form.field.ball(factor.rate.value, balls) * x).exp()
        )
        total += term * modes[factor.block][factor.mode] if factor.block else term
    return total


def closed_values(
    closed: ClosedForms, point: Number, constants: Sequence[Number], balls: ComplexBallField
) -> list[ComplexBall]:
    """Enclose the exponential polynomials with these free constants at a point."""
    x = _distance(closed.problem, point).ball(balls)
    return [
        sum(
            (c.ball(balls) * _form_value(v[j], x) for c, v in zip(constants, closed.basis)),
            _form_value(form, x),
        )
        for j, form in enumerate(closed.particular or ())
    ]


def _singular_point(problem: Problem, x: Number) -> float | None:
    """Return the first singular point after the base point, up to the distance ``x``."""
    rows = [differentiated(form, problem.unknowns).row for form in problem.equations]
    shape = shape_of(problem.field, rows, len(problem.unknowns))
    if shape is None:
        raise ValueError("the solutions have a free function, so they have no values")
    singular, end = shape.singular.shift(-shape.singular.valuation()), max(x.range(), key=abs)
    roots = [z.real() for z in singular_points(problem.field, singular) if is_nearly_real(z)]
    first = min((z for z in roots if end and 0 < z / end < 1 + 1e-12), key=abs, default=None)
    return None if first is None else float(first + problem.field.ball(problem.base, CBF).real().mid())


def singular_point(family: Family, end: Rational) -> float | None:
    """Return the first known singular point of the equations on the way from the base point to ``end``."""
    try:
        return family.on_problem(
            lambda p: _singular_point(p, _distance(p, Number(number(end)))), cleared=False
        )
    except UnsupportedError:
        return None


def continued_values(family: Family, point: Number, precision: int) -> list[ComplexBall]:
    """Enclose the only power series solution at a real point, or refuse."""

    def job(problem: Problem) -> list[ComplexBall]:
        series, x = ContinuedSeries(problem, None, precision), _distance(problem, point)
        return [series.value(Atom(name, 0), x) for name in problem.unknowns]

    if ore_algebra_class() is None:
        raise UnsupportedError("certified continuation needs ore_algebra")
    return family.on_problem(job)


class ContinuedSeries:
    """The only power series solution of a problem. ``numbers`` encloses what its exact series leaves free."""

    def __init__(self, problem: Problem, formal: FormalSolutions | None, precision: int) -> None:
        if problem.has_given() or ore_algebra_class() is None:
            raise UnsupportedError("certified continuation needs ore_algebra, and rational right sides")
        self._problem, self._precision, self._balls = problem, precision, ComplexBallField(2 * precision)
        self.formal = formal or FormalSolutions(problem, 0)
        self._continuations: dict[Atom, Certified] = {}
        self._integrals: dict[Atom, list[Combination]] = {}
        free = self.formal.parameters()
        if self.formal.is_empty or not self.formal.is_finite() or len(free) != len(problem.distant()):
            raise UnsupportedError("the system has no single power series solution")
        self._keys: list[Key] = [*free, None]
        rows = matrix(self._balls, len(free), len(free) + 1, list(map(self._condition, problem.distant())))
        self.numbers: dict[Key, ComplexBall] = dict(zip(self._keys, [*self._solved(rows), self._balls.one()]))

    @staticmethod
    def _solved(rows: Matrix) -> list[ComplexBall]:
        square = rows[:, :-1]
        try:
            solution = list(~square * vector(-rows.column(-1))) if rows.nrows() else []
        except (ZeroDivisionError, ValueError):
            solution = None
        if solution is None or not all(map(is_finite, solution)):
            raise UnsupportedError("the conditions away from the base point may be singular")
        return solution

    def _condition(self, atom: Atom) -> list[ComplexBall]:
        """Say that a functional away from the base point is what the continued series makes it."""
        field, balls = self._problem.field, self._balls
        point = Number(from_symbolic(field.symbolic(atom.place.value)))
        scale = field.ball(atom.rate.value * atom.place.value, balls).exp() if atom.order == INTEGRAL else 1
        continued = self._continued(atom._replace(place=0), point)
        return [c - scale * d for c, d in zip(self._row(self.formal.value(atom)), continued)]

    def _row(self, combination: Combination) -> list[ComplexBall]:
        field = self._problem.field
        return [field.ball(combination.get(key, field.origin.value), self._balls) for key in self._keys]

    def _coefficient(self, target: Atom, n: int) -> Combination:
        """Return a Taylor coefficient of a derivative, or of an integral over its exponential weight."""
        j = self._problem.unknowns.index(target.function)
        if target.order != INTEGRAL:
            scale = prod(range(n + 1, n + target.order + 1))
            return {key: scale * c for key, c in self.formal.value(Coefficient(n + target.order, j)).items()}
        known = self._integrals.setdefault(target, [{}])
        while (k := len(known)) <= n:
            source = self.formal.value(Coefficient(k - 1 - target.power, j)) if k > target.power else {}
            zero, rate = self._problem.field.origin.value, target.rate.value
            known.append(
                {x: (source.get(x, zero) - rate * known[-1].get(x, zero)) / k for x in {*source, *known[-1]}}
            )
        return known[n]

    def _equation(self, target: Atom) -> Equation:
        """Eliminate the unknowns from the system and the definition of a target."""
        problem = self._problem
        field, count, ring = problem.field, len(problem.unknowns), problem.field.polynomials
        j = problem.unknowns.index(target.function)
        rows = [differentiated(form, problem.unknowns, homogeneous=True).row for form in problem.equations]
        definition = {(0, count): ring.one(), (target.order, j): -ring.one()}
        if target.order == INTEGRAL:
            definition = {
                (1, count): ring.one(),
                (0, count): ring(target.rate.value),
                (0, j): -(ring.gen() ** target.power),
            }
        definition = {key: p for key, p in definition.items() if p}
        row = row_reduction(field, [*rows, definition], count + 1, eliminating=True)[0][count][1]
        return Equation(field, {(k, 0): p for (k, _), p in row.items()})

    def _continued(self, target: Atom, x: Number) -> list[ComplexBall]:
        """Return the value of a target as a combination of the keys."""
        if x.rational == 0:
            return self._row(self._coefficient(target, 0))
        if (
            not x.is_real()
            or x.ball(self._balls).contains_zero()
            or _singular_point(self._problem, x) is not None
        ):
            raise UnsupportedError("series are continued along the real line, up to a singular point")
        if target not in self._continuations:
            equation = self._equation(target)
            if not equation.order or equation.field.positions([c for p in equation.row.values() for c in p]):
                raise UnsupportedError("certified continuation needs algebraic coefficients")
            self._continuations[target] = Certified(equation, self._precision)
        continuation, zero = self._continuations[target], self._problem.field.origin.value
        return [
            continuation.value(lambda n, key=key: self._coefficient(target, n).get(key, zero), x)  # type: ignore[misc]
            for key in self._keys
        ]

    def value(self, target: Atom, x: Number) -> ComplexBall:
        """Enclose a derivative of an unknown at this distance from the base point."""
        return sum(c * self.numbers[key] for key, c in zip(self._keys, self._continued(target, x)))
