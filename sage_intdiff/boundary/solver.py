r"""
Boundary problems, as the equation solver sees them

With an input function for the right side, the general solution of `Tu = f` and the conditions is a form in
that function. That form is a Green's operator, and the conditions on the input are the compatibility conditions.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.structure.element import Expression

from ..constants.echelon import Echelon
from ..equations.exact.exponential.closed_forms import ClosedForms, closed_forms
from ..equations.normal_form.differential import differentiated
from ..equations.normal_form.problem import Problem, run
from ..errors import UnsupportedError
from ..exponential.element import ExponentialOperator
from ..exponential.forms import INTEGRAL, Atom, Form
from ..exponential.operators import ARGUMENT, Frame, moved, multiplication, multiplier, size_of
from ..exponential.terms import coordinates, rank
from ..exponential.waves import Waves
from ..notation.statement import Statement
from ..notation.symbolic import to_symbolic

Operators = Sequence[ExponentialOperator]

_INPUT = "f"


class Solved(NamedTuple):
    """The solution ``operator(f)``, which exists if the ``obstructions`` vanish on `f`."""

    operator: ExponentialOperator
    obstructions: list[ExponentialOperator]
    #: The dimension of the solutions of the homogeneous problem.
    freedom: int


def _balanced(T: Form, other: Form) -> Form | None:
    """Divide a form by the exponential that the terms of ``T`` share, apart from evaluations, if there is one."""
    rates = {
        T.factor(monomial).rate + atom.rate if atom.order == INTEGRAL else T.factor(monomial).rate
        for monomial, atom in T.terms
        if atom and not atom.is_functional()
    }
    return other.times(rate=-rates.pop()) if len(rates) == 1 else None


def has_constant_coefficients(T: ExponentialOperator) -> bool:
    """Tell whether an operator is an exponential times derivatives and convolutions, plus evaluations."""

    def job(_: Frame, form: Form) -> bool:
        balanced = _balanced(form, form)
        row = balanced and differentiated(balanced, [ARGUMENT]).row
        return bool(row and all(p.degree() == 0 for p in row.values()))

    return T.parent()._compute(job, T)


def _closed_forms(
    T: ExponentialOperator, conditions: Operators, sides: Operators | None, split: bool
) -> ClosedForms:
    """
    Solve for these right ``sides`` of the equation and the conditions, or else for an input and zeros.

    If ``split``, the rates are adjoined to the constants. That is slower, but the ring has no blocks.
    """
    algebra, forms = T.parent(), [a._form for a in (T, *conditions, *(sides or ()))]

    def job(problem: Problem) -> ClosedForms:
        field, here = problem.field, moved(forms, problem.field)
        equations, given = here[: 1 + len(conditions)], here[1 + len(conditions) :]
        rights = [multiplier(form) for form in given] or [Form.term(field, Atom(_INPUT, 0))]
        equations[: len(rights)] = [
            left - right for left, right in zip(equations, rights) if right is not None
        ]
        equations[0] = _balanced(here[0], equations[0]) or equations[0]
        problem.equations = equations
        return closed_forms(problem)

    statement = Statement((), (ARGUMENT,), algebra.variable_names()[0], algebra._base_tree, {})
    plan = max((form.field for form in forms), key=size_of).plan._replace(split_rates=split)
    try:
        return run(statement, job, plan)
    except UnsupportedError:
        if split:
            raise
        return _closed_forms(T, conditions, sides, True)


def _as_operator(form: Form) -> Form:
    terms = [((m, atom._replace(function=ARGUMENT)), c) for (m, atom), c in form.terms.items() if atom]
    return Form(form.field, terms)


def solved(T: ExponentialOperator, conditions: Operators) -> Solved:
    """Solve a problem with constant coefficients and boundary values 0, for every right side."""
    closed, algebra = _closed_forms(T, conditions, None, True), T.parent()
    rows = [row for form in closed.conditions for row in _as_operator(form).by_monomial().values()]
    functionals = [Form(closed.problem.field, [(((), a), c) for a, c in row.items()]) for row in rows]
    obstructions = real_basis([algebra._from_form(form) for form in functionals])
    source = _with_first_conditions(T, conditions) if obstructions else closed
    assert source.particular is not None
    return Solved(algebra._from_form(_as_operator(source.particular[0])), obstructions, len(closed.basis))


def _with_first_conditions(T: ExponentialOperator, conditions: Operators) -> ClosedForms:
    """Solve with the conditions that each fix one more constant. For a compatible input the others follow."""
    kept: list[ExponentialOperator] = []
    closed = _closed_forms(T, kept, None, True)
    for condition in conditions:
        narrower = _closed_forms(T, [*kept, condition], None, True)
        if len(narrower.basis) < len(closed.basis):
            kept, closed = [*kept, condition], narrower
    return closed


def is_regular(T: ExponentialOperator, conditions: Operators) -> bool:
    """Tell whether a problem with constant coefficients is regular."""
    closed = _closed_forms(T, conditions, None, False)
    return not closed.basis and not closed.conditions


def solution(
    T: ExponentialOperator, conditions: Operators, sides: Operators
) -> tuple[ExponentialOperator | Expression | None, int]:
    """Return a solution for a function and constants of the ring, if any, and the dimension of all."""
    closed = _closed_forms(T, conditions, sides, False)
    if closed.particular is None:
        return None, 0
    [u] = closed.particular
    if not any(u.factor(monomial).block for monomial, _ in u.terms):
        return T.parent()._from_form(multiplication(u)), len(closed.basis)
    waves = Waves(closed.problem, [u])
    return to_symbolic(waves.tree(waves.coordinates(u))), len(closed.basis)


def independent(functionals: Operators) -> list[ExponentialOperator]:
    """Return those functionals that are independent of the ones before."""

    def job(frame: Frame, *forms: Form) -> list[ExponentialOperator]:
        order: dict[tuple, int] = {}
        echelon = Echelon(frame.field, lambda key: order.setdefault(key, len(order)))
        kept: list[ExponentialOperator] = []
        for b, form in zip(functionals, forms):
            echelon.add(form.terms)
            kept += [b] * (len(echelon.rows) - len(kept))
        return kept

    return functionals[0].parent()._compute(job, *functionals) if functionals else []


def real_basis(functionals: Operators) -> list[ExponentialOperator]:
    """Return a basis of a space of functionals in echelon form. It is real if the space has a real basis."""

    def job(frame: Frame, *forms: Form) -> list[ExponentialOperator]:
        field = frame.field
        # The terms of each form are carried along behind its real coordinates.
        echelon = Echelon(field, lambda key: (1, rank(field, key[1])) if key[0] else (0,))
        for form in forms:
            real = {(True, key): c for key, c in coordinates(frame, form).items()}
            echelon.add({**real, **{(False, key): c for key, c in form.terms.items()}}, lambda key: key[0])
        rows = [[(key, c) for (real, key), c in row.items() if not real] for row in echelon.whole_rows()]
        return [frame.algebra._from_form(Form(field, row).cleaned()) for row in rows]

    return functionals[0].parent()._compute(job, *functionals) if functionals else []
