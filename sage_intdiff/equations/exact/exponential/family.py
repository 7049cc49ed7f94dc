r"""
The exponential polynomials that solve a statement, as an answer and as series
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TypeVar

from sage.all import SR

from ....constants.field import Plan, Restart
from ....errors import UnsupportedError
from ....exponential.forms import Atom, Form
from ....exponential.waves import Waves
from ....notation.lists import Equations
from ....notation.statement import Statement
from ....notation.symbolic import from_symbolic, plain, to_symbolic
from ....notation.syntax import Node, deep_recursion, fresh_names
from ...normal_form.conditions import free_constant, is_free
from ...normal_form.problem import Problem, run
from ...normal_form.readable import readable
from ..answer import Answer
from ..series.expansions import constant_names, formal_expansion, symbolic_combination
from ..series.power_series import Coefficient, FormalSolutions, taylor_coefficients
from ..series.solutions import Expansion
from .assumptions import assumed_nonzero
from .closed_forms import ClosedForms, closed_forms

T = TypeVar("T")


def _closed_forms(problem: Problem) -> ClosedForms:
    """Solve with the right sides as they are, or else, if they are rational, with denominators cleared."""
    statement, plan, has_given, failure = problem.statement, problem.field.plan, problem.has_given(), None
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


def key_tree(problem: Problem, key: Coefficient | Atom) -> Node:
    """Return the tree of a free number of a series: a Taylor coefficient, or a functional."""
    field = problem.field
    if isinstance(key, Coefficient):
        base = from_symbolic(field.symbolic(problem.base))
        value = ("function", problem.unknowns[key.unknown], key.power, base)
        return ("mul", ("number", 1, math.factorial(key.power)), value)
    waves = Waves(problem, [form := Form.term(field, key)])
    return plain(waves.tree(waves.coordinates(form)))


class Family:
    """The solutions of a statement, as far as its normal form gives them. Nothing is computed before it is used."""

    def __init__(self, statement: Statement, plan: Plan | None = None) -> None:
        self.statement, self._plan = statement, plan or Plan()
        self.trees: list[Node] = []

    @cached_property
    def closed(self) -> ClosedForms:
        """The closed forms."""
        return _closed_forms(self._problem)

    @cached_property
    def _problem(self) -> Problem:
        return self.on_problem(lambda problem: problem, cleared=False)

    @cached_property
    def has_exponential_sides(self) -> bool:
        """Whether there is a normal form, and its right sides are exponential polynomials and inputs."""
        try:
            return not self._problem.translator.given
        except UnsupportedError:
            return False

    def answer(self) -> Answer:
        """Return the closed forms as trees."""
        self._on_closed_forms(self._describe)
        trees = None if self.closed.particular is None else self.trees
        return Answer(
            trees,
            self.closed.complete,
            self.constants,
            self.functions,
            self.conditions,
            nonzero=self._nonzero,
        )

    def _on_closed_forms(self, job: Callable[[ClosedForms], T]) -> T:
        """Do a job on the closed forms, which are found again if it needs a larger field."""
        try:
            with deep_recursion():
                return job(self.closed)
        except Restart as restart:
            return run(
                self.statement, lambda p: job(closed_forms(p)), restart.plan, self.closed.problem.cleared
            )

    def on_problem(self, job: Callable[[Problem], T], cleared: bool = True) -> T:
        """Do a job on the normal form, by default with all denominators cleared."""
        return run(self.statement, job, self._plan, cleared)

    def _describe(self, closed: ClosedForms) -> None:
        problem, statement, forms = closed.problem, self.statement, closed.particular or []
        free = sorted({atom.function for form in forms for atom in form.atoms() if is_free(atom, "function")})
        self.constants = fresh_names("cCk", len(closed.basis), statement.names())
        self.functions = fresh_names("fghF", len(free), statement.names())
        self._names = dict(zip(free, self.functions))
        self._nonzero = assumed_nonzero(closed) if statement.parameters() else []
        self.conditions = Equations(readable(problem, closed.conditions, ()), statement.functions)
        waves = Waves(problem, [form for vector in (forms, *closed.basis) for form in vector], self._names)
        self.trees = []
        for j, form in enumerate(forms):
            known, rest = form.part(lambda atom: atom is None), form.part(bool)
            parts = [
                to_symbolic(waves.tree(waves.coordinates(x))) for x in (known, *(v[j] for v in closed.basis))
            ]
            terms = [SR.symbol(name) * part for name, part in zip(self.constants, parts[1:])]
            explicit = SR(0).add(parts[0], *terms)
            summands = [("value", explicit)] if not rest or not explicit.is_trivial_zero() else []
            self.trees.append(("add", *summands, *(waves.tree(waves.coordinates(rest))[1:] if rest else ())))

    def is_explicit_source_of(self, answer: Answer) -> bool:
        """Tell whether an answer is this family, and is made of exponential polynomials alone."""
        return answer.trees is self.trees and not any(form.atoms() for form in self.closed.particular or ())

    @cached_property
    def is_local(self) -> bool:
        """Whether there is a normal form, and it has the unknowns at no point but the base point."""
        try:
            return not self.on_problem(Problem.distant)
        except UnsupportedError:
            return False

    @cached_property
    def series_constants(self) -> dict[str, Node]:
        """The Taylor coefficients that stay free if each condition at another point fixes one, by name."""

        def job(problem: Problem) -> dict[str, Node]:
            formal = FormalSolutions(problem, 0)
            keys = formal.parameters() if formal.is_finite() and not formal.is_empty else []
            keys = keys[: max(0, len(keys) - len(problem.distant()))]
            return {
                name: key_tree(problem, key)
                for name, key in zip(constant_names(self.statement, len(keys)), keys)
            }

        try:
            return self.on_problem(job)
        except UnsupportedError:
            return {}

    def with_series_constants(self, values: Mapping[str, Node]) -> Family:
        """Return the family with conditions that give these values to the free constants of the series."""
        if not values:
            return self
        conditions = [(self.series_constants[name], value) for name, value in values.items()]
        base = self.on_problem(lambda problem: from_symbolic(problem.field.symbolic(problem.base)))
        equations = (*self.statement.equations, *conditions)
        return Family(self.statement._replace(equations=equations, base_point=base), self._plan)

    def expansion(self, order: int) -> Expansion | None:
        """Return the first Taylor coefficients of the solutions, if they can be found exactly."""
        closed = self.closed
        if not closed.complete:
            if not self.is_local:
                return None
            if closed.particular is None or self.functions or len(self.series_constants) > len(closed.basis):
                return self.on_problem(lambda problem: formal_expansion(problem, order))
        return self._on_closed_forms(lambda closed: self._closed_expansion(closed, order))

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
