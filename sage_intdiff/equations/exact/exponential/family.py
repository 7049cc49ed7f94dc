r"""
Series and values of a solved system, from its closed forms or else from its power series
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeVar

from sage.all import SR, ComplexBallField, prod
from sage.structure.element import Expression

from ....constants.field import Plan, Restart
from ....errors import NoSolutionError, UnsupportedError
from ....exponential.waves import Waves
from ....notation.lists import Equations
from ....notation.statement import Statement
from ....notation.symbolic import from_symbolic, to_symbolic
from ....notation.syntax import Node, deep_recursion, fresh_names, negative, walk
from ...normal_form.conditions import free_constant, is_free
from ...normal_form.problem import Problem, run
from ...normal_form.readable import readable
from ...values import Values, rounded
from ..answer import Answer
from ..certified.evaluators import ClosedValues, SeriesValues, Value, has_functions
from ..certified.given_numbers import Number
from ..series.expansions import constant_names, formal_expansion, symbolic_combination
from ..series.power_series import Coefficient, FormalSolutions, taylor_coefficients
from ..series.solutions import Expansion
from .closed_forms import ClosedForms, closed_forms

T = TypeVar("T")

_GUARD_BITS = 24
_ATTEMPTS = 4


def _closed_forms(statement: Statement, plan: Plan) -> ClosedForms:
    """Solve with the right sides as they are, or else, if they are rational, with denominators cleared."""
    failure = None
    given = run(statement, lambda problem: problem, plan)
    plan, has_given = given.field.plan, given.has_given()
    try:
        closed = run(statement, closed_forms, plan)
        if closed.complete or not has_given:
            return closed
    except UnsupportedError as error:
        if not has_given:
            raise
        failure = error
    cleared = run(
        statement, lambda problem: None if problem.has_given() else closed_forms(problem), plan, True
    )
    if cleared is None and failure:
        raise failure
    return cleared or closed


def _assumed_nonzero(closed: ClosedForms) -> list[Expression]:
    """Return what the solver took to be nonzero, with the determinant in place of its pivots."""
    field = closed.problem.field
    others = field.found_nonzero - {pivot.numerator() for pivot in closed.pivots}
    constants = [prod(closed.pivots, field.one).numerator(), *others]
    return [field.symbolic(x) for x in map(field.parent, constants) if field.parameters([x])]


class Family:
    """The solutions of a statement. ``expressions`` has its closed forms, if there are any."""

    def __init__(self, statement: Statement, plan: Plan | None = None) -> None:
        self.statement, self._plan = statement, plan or Plan()
        self._is_closed: bool | None = None

    @cached_property
    def closed(self) -> ClosedForms:
        """The closed forms."""
        return _closed_forms(self.statement, self._plan)

    def answer(self) -> Answer:
        """Return the closed forms as trees."""
        self._on_closed_forms(self._describe)
        trees = None if self.closed.particular is None else self.trees
        return Answer(trees, self.closed.complete, self.constants, self.functions, self.conditions, nonzero=self._nonzero)

    def _on_closed_forms(self, job: Callable[[ClosedForms], T]) -> T:
        """Do a job on the closed forms, which are found again if it needs a larger field."""
        try:
            with deep_recursion():
                return job(self.closed)
        except Restart as restart:
            return run(
                self.statement, lambda p: job(closed_forms(p)), restart.plan, self.closed.problem.cleared
            )

    def _on_problem(self, job: Callable[[Problem], T]) -> T:
        return run(self.statement, job, self.closed.problem.field.plan, cleared=True)

    def _describe(self, closed: ClosedForms) -> None:
        problem, statement, forms = closed.problem, self.statement, closed.particular or []
        free = sorted({atom.function for form in forms for atom in form.atoms() if is_free(atom, "function")})
        self.constants = fresh_names("cCk", len(closed.basis), statement.names())
        self.functions = fresh_names("fghF", len(free), statement.names())
        self._names = dict(zip(free, self.functions))
        self._nonzero = _assumed_nonzero(closed) if statement.parameters() else []
        self.conditions = Equations(readable(problem, closed.conditions, ()), statement.functions)
        waves = Waves(problem, [form for vector in (forms, *closed.basis) for form in vector], self._names)
        self.trees: list[Node] = []
        for j, form in enumerate(forms):
            known, rest = form.part(lambda atom: atom is None), form.part(bool)
            parts = [
                to_symbolic(waves.tree(waves.coordinates(x))) for x in (known, *(v[j] for v in closed.basis))
            ]
            terms = [SR.symbol(name) * part for name, part in zip(self.constants, parts[1:])]
            explicit = SR(0).add(parts[0], *terms)
            summands = [("value", explicit)] if not rest or not explicit.is_trivial_zero() else []
            self.trees.append(("add", *summands, *(waves.tree(waves.coordinates(rest))[1:] if rest else ())))

    def is_closed(self) -> bool:
        """Tell whether series and values come from the closed forms: no more series are to be expected."""

        def expected_dimension(problem: Problem) -> float:
            return FormalSolutions(problem, 0).dimension() - len(problem.distant())

        if self._is_closed is None:
            closed = self.closed
            self._is_closed = closed.complete or (
                closed.particular is not None and self._on_problem(expected_dimension) <= len(closed.basis)
            )
        return self._is_closed

    def expansion(self, order: int) -> Expansion:
        """Return the first Taylor coefficients of the solutions."""
        if self.is_closed():
            return self._on_closed_forms(lambda closed: self._closed_expansion(closed, order))
        if not self.closed.problem.distant():
            return self._on_problem(lambda problem: formal_expansion(problem, order))
        self._require_numbers()
        return self._on_problem(lambda problem: self._numerical_expansion(problem, order))

    def _closed_expansion(self, closed: ClosedForms, order: int) -> Expansion:
        problem = closed.problem
        field, names = problem.field, dict(self._names)
        base = field.symbolic(problem.base)
        if closed.particular is None:
            return Expansion(base, None, [], self.conditions)
        forms = closed.particular
        for k, vector in enumerate(closed.basis):
            constant = free_constant(field, k)
            names[constant.atoms()[0]] = self.constants[k]
            forms = [form + entry * constant for form, entry in zip(forms, vector)]
        rows = [
            [symbolic_combination(problem, c, names) for c in taylor_coefficients(f, order)] for f in forms
        ]
        return Expansion(base, rows, self.constants, self.conditions)

    def _numerical_expansion(self, problem: Problem, order: int) -> Expansion:
        values, base = SeriesValues(problem, 53 + _GUARD_BITS, True), problem.field.symbolic(problem.base)
        if values.formal.is_empty:
            return Expansion(base, None, [], Equations([]))
        names = constant_names(self.statement, len(values.constants))
        factors = {None: SR(1), **{key: SR.symbol(name) for key, name in zip(values.constants, names)}}

        def coefficient(k: int, j: int) -> Any:
            value = values.in_constants(values.formal.value(Coefficient(k, j)))
            value.setdefault(None, ComplexBallField(53).zero())
            numbers = rounded(list(value.values()), 53, values.certified, self._is_real())
            terms = [SR(c) if key is None else SR(c) * factors[key] for key, c in zip(value, numbers)]
            return sum(terms[1:], terms[0])

        rows = [[coefficient(k, j) for k in range(order)] for j in range(len(problem.unknowns))]
        return Expansion(base, rows, names, Equations([]), "certified" if values.certified else "uncertified")

    def _is_real(self) -> bool:
        return ("constant", "I") not in walk(*self.statement.trees())

    def _require_numbers(self) -> None:
        if parameters := self.statement.parameters():
            example = ", ".join(f"{name}=1" for name in parameters)
            raise ValueError(
                f"numerical results need values for the parameters, as in solution.subs({example})"
            )
        if inputs := self.statement.inputs():
            raise ValueError(
                f"numerical results need explicit right sides, not the inputs {', '.join(inputs)}"
            )

    def with_evaluator(self, precision: int, certify: bool, job: Callable[[Any, list[str]], T]) -> T:
        """Do a job with what evaluates the solutions, and with the names of its free constants."""
        self._require_numbers()
        closed = self.closed
        if closed.particular is None and closed.complete:
            raise NoSolutionError("the system has no solution")
        if has_functions(closed.particular or []):
            raise ValueError("the solutions have a free function, so they have no values")
        if self.is_closed():
            evaluator = ClosedValues(closed, precision)
            # Quadrature is the last resort: rational right sides have a differential equation.
            if evaluator.certified or closed.basis or not certify or self._on_problem(Problem.has_given):
                return job(evaluator, self.constants)

        def from_series(problem: Problem) -> T:
            values = SeriesValues(problem, precision, certify)
            if values.formal.is_empty:
                raise UnsupportedError(
                    "the system has no power series solution, so no values can be computed"
                )
            return job(values, constant_names(self.statement, len(values.constants)))

        return self._on_problem(from_series)

    def distance(self, point: Node) -> Number:
        """Return the distance of a point from the base point."""
        problem = self.closed.problem
        return Number(("add", point, negative(from_symbolic(problem.field.symbolic(problem.base)))))

    def values(self, point: Node, precision: int, constants: Mapping[str, Node]) -> Values:
        """Return the values at a point, raising the working precision until it is enough."""
        self._require_numbers()
        x, working = self.distance(point), precision + _GUARD_BITS

        def job(evaluator: Any, names: list[str]) -> tuple[list[Any], bool]:
            chosen = chosen_constants(evaluator, names, constants)
            unknowns = range(len(self.statement.unknowns))
            return [combined(evaluator.value(j, x), chosen, working) for j in unknowns], evaluator.certified

        previous = None
        for _ in range(_ATTEMPTS):
            balls, certified = self.with_evaluator(working, True, job)
            radius = max(ball.rad() for ball in balls)
            if all(ball.accuracy() >= precision for ball in balls) or (
                previous and radius * 2**10 > previous
            ):
                break
            previous, working = radius, 2 * working
        real = self._is_real() and x.is_real() and ("constant", "I") not in walk(*constants.values())
        return Values(rounded(balls, precision, certified, real), certified)


def chosen_constants(evaluator: Any, names: list[str], given: Mapping[str, Node]) -> dict[Any, Number]:
    """Return the numbers that a user gave for the free constants of an evaluator."""
    for name in given:
        if name not in names:
            raise ValueError(f"{name} is no free constant (there are: {', '.join(names) or 'none'})")
    if missing := [name for name in names if name not in given]:
        example = ", ".join(f"{name}=1" for name in missing)
        raise ValueError(f"the solution is not unique: give values for its free constants, as in {example}")
    return {key: Number(given[name]) for key, name in zip(evaluator.constants, names)}


def combined(value: Value, chosen: Mapping[Any, Number], precision: int) -> Any:
    """Return the ball of a value for chosen constants."""
    balls = ComplexBallField(precision)
    return sum(
        (balls(c) * (1 if key is None else chosen[key].ball(balls)) for key, c in value.items()), balls(0)
    )
