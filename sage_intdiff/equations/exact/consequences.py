r"""
Equations that follow from a system: what is left without some unknowns, and its differential form
"""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import UnsupportedError
from ...exponential.forms import INTEGRAL, Atom, Form, is_number
from ...linear.functions import left_kernel
from ...notation.syntax import Sides
from ..normal_form.conditions import impose
from ..normal_form.differential import annihilated
from ..normal_form.operators import OperatorSystem
from ..normal_form.problem import Problem
from ..normal_form.readable import readable
from .exponential.closed_forms import Candidate


def _by_kernel(problem: Problem, unknowns: Sequence[str]) -> list[Form]:
    system = OperatorSystem(problem, unknowns)
    K = left_kernel(system.matrix, evaluations_apart=True)
    return [
        Form.sum(problem.field, (system.apply(K[i, j], side) for j, side in enumerate(system.right_sides)))
        for i in range(K.nrows())
    ]


def _by_solving(problem: Problem, unknowns: Sequence[str]) -> list[Form]:
    candidate = Candidate(problem, unknowns)
    if (
        candidate.forms is None
        or not candidate.exhaustive
        or not candidate.shape
        or candidate.shape.singular != 1
    ):
        raise UnsupportedError(
            "with several evaluation points, elimination needs constant coefficients and convolution kernels "
            "in the Volterra integrals"
        )
    return impose(problem.equations, unknowns, candidate.forms)[1]


def eliminated(problem: Problem, unknowns: Sequence[str]) -> list[Sides]:
    """Return the equations on the other functions that the existence of these unknowns implies."""
    # Left kernels exist only with one evaluation point.
    forms = (_by_solving if problem.distant(unknowns) else _by_kernel)(problem, unknowns)
    return readable(problem, forms, problem.unknowns)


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
