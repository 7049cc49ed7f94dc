r"""
Equations that follow from a system: what is left without some unknowns, and its differential form
"""

from __future__ import annotations

from collections.abc import Sequence

from ...exponential.forms import INTEGRAL, Atom, Form, is_number
from ...linear.functions import left_kernel
from ...notation.syntax import Sides
from ..normal_form.conditions import impose
from ..normal_form.differential import Shape, annihilated
from ..normal_form.operators import OperatorSystem
from ..normal_form.problem import Problem
from ..normal_form.readable import CONTRADICTION, readable
from .exponential.closed_forms import Candidate
from .sufficiency import Conditions, is_sufficient


def _by_kernel(
    problem: Problem, unknowns: Sequence[str], shape: Shape | None
) -> tuple[list[Form], bool | None]:
    system = OperatorSystem(problem, unknowns)
    K = left_kernel(system.matrix, evaluations_apart=True)
    forms = [
        Form.sum(problem.field, (system.apply(K[i, j], side) for j, side in enumerate(system.right_sides)))
        for i in range(K.nrows())
    ]
    return forms, not problem.distant(unknowns) or is_sufficient(problem, unknowns, shape, system.matrix, K)


def _remaining(problem: Problem, unknowns: Sequence[str]) -> tuple[list[Form], bool | None]:
    """Return the forms that must vanish, and whether that suffices."""
    if not problem.distant(unknowns):
        return _by_kernel(problem, unknowns, None)
    # Closed forms give the conditions with exponential weights too.
    candidate = Candidate(problem, unknowns)
    if (
        candidate.forms is not None
        and candidate.exhaustive
        and candidate.shape
        and candidate.shape.singular == 1
    ):
        return impose(problem.equations, unknowns, candidate.forms)[1], True
    return _by_kernel(problem, unknowns, candidate.shape)


def elimination(problem: Problem, unknowns: Sequence[str]) -> Conditions:
    """Return the equations on the other functions that the existence of these unknowns implies."""
    forms, sufficient = _remaining(problem, unknowns)
    sides = readable(problem, forms, problem.unknowns)
    return Conditions(sides, problem.statement.functions, sides == CONTRADICTION or sufficient)


def differential_system(problem: Problem) -> list[Sides]:
    """Return differential equations and conditions that have the same solutions as a problem."""

    def is_nonlocal(atom: Atom | None) -> bool:
        return bool(
            atom and atom.function in problem.unknowns and (atom.order == INTEGRAL or is_number(atom))
        )

    forms = []
    for form in problem.equations:
        derived, order = (form, 0) if all(map(is_number, form.atoms())) else annihilated(form, is_nonlocal)
        forms += [derived, *form.taylor(order)]
    return readable(problem, forms, problem.unknowns, mixed=False)
