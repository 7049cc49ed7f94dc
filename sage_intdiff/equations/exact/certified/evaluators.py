r"""
Numerical values of solutions, with or without a closed form

A *value* is a dictionary of complex balls: by free constant its coefficient, and under ``None`` the rest.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from sage.all import CBF, CDF, ComplexBallField, fast_callable, prod

from ....errors import UnsupportedError
from ....exponential.forms import INTEGRAL, Atom, Factor, Form
from ....exponential.translation import Given
from ....notation.symbolic import from_symbolic
from ...normal_form.differential import differentiated, row_reduction, shape_of
from ...normal_form.problem import Problem
from ..exponential.closed_forms import ClosedForms, singular_points
from ..series.power_series import Coefficient, Combination, FormalSolutions
from .continuation import Certified, Equation, Stepping, Summed, ore_algebra_class, with_error
from .given_numbers import Number

Value = dict[Any, Any]

# Quadrature in double precision is trusted to this relative error.
_QUADRATURE_ERROR = 1e-11


def _quadrature(function: Callable[[float], Any]) -> tuple[Any, float]:
    """Integrate from 0 to 1 by the tanh-sinh rule, and estimate the error."""

    def weighted(x: float) -> Any:
        s = 1 / (1 + math.exp(-math.pi * math.sinh(x)))
        return function(s) * (math.pi * math.cosh(x) * s * (1 - s))

    # At 3 the weights are below the precision of the points.
    count = 6
    total = sum(weighted(3 * k / count) for k in range(-count, count + 1))
    while True:
        previous, count = 3 * total / count, 2 * count
        total += sum(weighted(3 * k / count) for k in range(1 - count, count, 2))
        error = float(abs(3 * total / count - previous))
        if error <= _QUADRATURE_ERROR * abs(previous) or count > 1000:
            return 3 * total / count, error


class ClosedValues:
    """Evaluates closed forms. The free ``constants`` are the numbers of the basis solutions."""

    def __init__(self, closed: ClosedForms, precision: int) -> None:
        assert closed.particular is not None
        self._problem, self._balls = closed.problem, ComplexBallField(precision)
        self._vectors: dict[Any, list[Form]] = {None: closed.particular, **dict(enumerate(closed.basis))}
        self.constants = list(range(len(closed.basis)))
        self.certified = not any(form.atoms() for form in closed.particular)

    def _factor(self, factor: Factor, x: Any) -> Any:
        value = x**factor.power * (self._problem.field.ball(factor.rate.value, x.parent()) * x).exp()
        return value * factor.block.balls(x)[factor.mode] if factor.block else value

    def _atom(self, atom: Atom, x: Any) -> Any:
        field, given = self._problem.field, atom.function
        assert isinstance(given, Given)
        base = CDF(field.ball(self._problem.base, CBF).mid())
        end = CBF(field.ball(atom.place.value, CBF) if atom.is_functional() else x)
        function = fast_callable(given.derivative(max(atom.order, 0)), vars=[given.variable], domain=CDF)
        if atom.order != INTEGRAL:
            value, error = function(base + CDF(end.mid())), 0.0
        else:
            weight = Factor(0, atom.power, atom.rate)

            def integrand(s: float) -> Any:
                kernel = self._factor(weight, end * CBF(s)) * end
                kernel *= atom.block.balls(end * CBF(1 - s))[atom.mode] if atom.block else 1
                return CDF(kernel.mid()) * function(base + CDF(end.mid()) * s)

            value, error = _quadrature(integrand)
        if not (error <= 1e-6 * max(1, abs(value)) and abs(value) < float("inf")):
            raise UnsupportedError(
                f"the right side {given} cannot be evaluated or integrated up to this point"
            )
        return with_error(value, error + _QUADRATURE_ERROR * abs(value), self._balls)

    def value(self, unknown: int, x: Number) -> Value:
        """Return the value of an unknown at this distance from the base point."""
        balls, point = self._balls, x.ball(self._balls)
        result = {}
        for key, vector in self._vectors.items():
            form, result[key] = vector[unknown], balls.zero()
            for (monomial, atom), c in form.terms.items():
                term = form.field.ball(c, balls) * self._factor(form.factor(monomial), point)
                result[key] += term * self._atom(atom, point) if atom else term
        return result


class SeriesValues:
    """Evaluates the power series solutions. The free ``constants`` are Taylor coefficients or functionals."""

    def __init__(self, problem: Problem, precision: int, certify: bool) -> None:
        self._problem, self._precision, self._certify = problem, precision, certify
        self._balls = ComplexBallField(2 * precision)
        self.formal = FormalSolutions(problem, 0)
        derived = [differentiated(form, problem.unknowns) for form in problem.equations]
        shape = shape_of(problem.field, [equation.row for equation in derived], len(problem.unknowns))
        if shape is None:
            raise ValueError("the solutions have a free function, so they have no values")
        self._singular = singular_points(problem.field, shape.singular)
        self._evaluators: dict[Atom, Any] = {}
        self._integrals: dict[Atom, list[Combination]] = {}
        self._solved: dict[Any, Value] = {}
        self.constants = [] if self.formal.is_empty else self.formal.parameters()
        self._keys = [None, *self.constants]
        for atom in () if self.formal.is_empty else problem.distant():
            self._fix_one_constant(atom)

    @property
    def certified(self) -> bool:
        """Whether the balls so far are proved to contain the values."""
        return all(evaluator.certified for evaluator in self._evaluators.values())

    def _fix_one_constant(self, atom: Atom) -> None:
        """Use that a functional away from the base point is what the continued series makes it."""
        field = self._problem.field
        point = Number(from_symbolic(field.symbolic(atom.place.value)))
        scale = (
            -field.ball(atom.rate.value * atom.place.value, self._balls).exp()
            if atom.order == INTEGRAL
            else -1
        )
        equation = self.in_constants(self.formal.value(atom))
        for key, c in self._reduced(self._continued(atom._replace(place=0), point)).items():
            equation[key] = equation.get(key, 0) + scale * c
        pivot = next(
            (key for key in reversed(self.constants) if key in equation and equation[key].is_nonzero()), None
        )
        if pivot is None:
            raise UnsupportedError(
                "the conditions away from the base point are singular or too many, "
                "so numerical values cannot tell whether there is a solution"
            )
        self.constants.remove(pivot)
        self._solved[pivot] = {key: -c / equation[pivot] for key, c in equation.items() if key != pivot}

    def _reduced(self, value: Value) -> Value:
        value = dict(value)
        for pivot, image in self._solved.items():
            c = value.pop(pivot, None)
            for key, d in image.items() if c is not None else ():
                value[key] = value.get(key, 0) + c * d
        return value

    def in_constants(self, combination: Combination) -> Value:
        """Return an exact combination as a value."""
        if not combination.keys() <= set(self._keys):
            raise UnsupportedError(
                "without a closed form, definite integrals of such right sides are not supported"
            )
        return self._reduced(
            {key: self._problem.field.ball(c, self._balls) for key, c in combination.items()}
        )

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

    def _evaluator(self, target: Atom) -> Any:
        if self._problem.has_given():
            return Summed(self._problem.field, self._precision)
        equation = self._equation(target)
        algebraic = not equation.field.positions([c for p in equation.row.values() for c in p])
        if self._certify and algebraic and equation.order and ore_algebra_class():
            return Certified(equation, self._precision)
        return Stepping(equation, self._singular, self._precision)

    def _continued(self, target: Atom, x: Number) -> Value:
        field, end = self._problem.field, x.ball(self._balls).real().mid()
        if not x.is_real():
            raise UnsupportedError("without a closed form, values are supported only along the real line")
        if x.rational == 0:
            return {key: field.ball(c, self._balls) for key, c in self._coefficient(target, 0).items()}
        for z in self._singular:
            if abs(z.imag()) < 1e-30 and 1e-30 < z.real() / end < 1 + 1e-12:
                place = (z + field.ball(self._problem.base, CBF).mid()).real().n(digits=6)
                raise ValueError(
                    f"the equations have a singular point near {place}, on the way from the base point"
                )
        if target not in self._evaluators:
            self._evaluators[target] = self._evaluator(target)
        evaluator, zero = self._evaluators[target], field.origin.value
        self.in_constants(self._coefficient(target, self.formal.settled + 1))
        return {
            key: self._balls(
                evaluator.value(key, lambda n, key=key: self._coefficient(target, n).get(key, zero), x)
            )
            for key in self._keys
        }

    def value(self, unknown: int, x: Number) -> Value:
        """Return the value of an unknown at this distance from the base point."""
        return self._reduced(self._continued(Atom(self._problem.unknowns[unknown], 0), x))

    def reach(self, direction: int) -> float:
        """Return the distance from the base point to the next singular point on one side."""
        real = [float(direction * z.real()) for z in self._singular if abs(z.imag()) < 1e-30]
        return min((distance for distance in real if distance > 1e-30), default=float("inf"))


def has_functions(forms: list[Form]) -> bool:
    """Tell whether an input or a free function occurs in some forms."""
    return any(not isinstance(atom.function, Given) for form in forms for atom in form.atoms())
