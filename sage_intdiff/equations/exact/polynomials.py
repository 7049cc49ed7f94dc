r"""
The polynomial solutions of a system
"""

from __future__ import annotations

from typing import Any

from sage.matrix.constructor import matrix
from sage.matrix.special import identity_matrix
from sage.modules.free_module_element import vector

from ...constants.echelon import Echelon
from ...constants.subfields import Subfield
from ...errors import UnsupportedError
from ...exponential.forms import Form
from ...solutions.polynomial import PolynomialSolutions, polynomial_solutions
from ..normal_form.conditions import form_of, free_constant, is_free
from ..normal_form.operators import OperatorSystem
from ..normal_form.problem import Problem
from .exponential.closed_forms import closed_forms


def _is_polynomial(monomial: Any) -> bool:
    return not any(factor.rate or factor.block for factor in monomial)


def _polynomial(algebra: Any, small: Subfield, form: Form) -> Any:
    ring = algebra.polynomial_ring()
    terms = {form.factor(monomial).power: small.down(c) for (monomial, _), c in form.terms.items()}
    return ring(terms or 0)(ring.gen() - algebra.base_point())


def _nothing(algebra: Any, size: int) -> PolynomialSolutions:
    return polynomial_solutions(
        identity_matrix(algebra, size).stack(matrix(algebra, 1, size)), [0] * size + [1]
    )


def _spanned(algebra: Any, particular: list[Any], basis: list[list[Any]]) -> PolynomialSolutions:
    """Return an affine space of polynomials, as the solutions of conditions on their derivatives."""
    size, (_, D, _, e) = len(particular), algebra.gens()
    length = 1 + max(0, *(p.degree() for entries in (particular, *basis) for p in entries))

    def derivatives(entries: list[Any]) -> list[Any]:
        return [p.derivative(k)(algebra.base_point()) for p in entries for k in range(length)]

    span = matrix(algebra.base_ring(), len(basis), size * length, [derivatives(entries) for entries in basis])
    conditions = span.right_kernel_matrix()
    rows = [
        [sum(row[j * length + k] * e * D**k for k in range(length)) for j in range(size)]
        for row in conditions
    ]
    P = (identity_matrix(algebra, size) * D**length).stack(matrix(algebra, len(rows), size, rows))
    return polynomial_solutions(P, [0] * size + list(conditions * vector(derivatives(particular))))


def _among_closed_forms(problem: Problem) -> PolynomialSolutions:
    """Pick the polynomials from the closed forms: auxiliary unknowns need not be polynomials with them."""
    field, size = problem.field, len(problem.unknowns)
    closed = closed_forms(problem)
    forms = closed.particular or [Form(field)] * size
    if any(is_free(atom, "function") for form in forms for atom in form.atoms()):
        raise UnsupportedError(
            "polynomial solutions with exponential kernels are not supported where a function stays free; "
            "solve() gives the general solution"
        )
    for k, entries in enumerate(closed.basis):
        forms = [form + entry * free_constant(field, k) for form, entry in zip(forms, entries)]
    echelon = Echelon(field, lambda atom: atom.function.number if atom else -1)
    rows = [row for form in forms for m, row in form.by_monomial().items() if not _is_polynomial(m)]
    impossible = closed.particular is None or any(echelon.add(row, bool) for row in rows)
    values = {atom: form_of(field, row).scaled(-1) for atom, row in echelon.rows.items()}
    groups = [form.replace(values.get).cleaned().by_atom() for form in forms]
    atoms = dict.fromkeys([None, *(atom for group in groups for atom in group)])
    vectors = [] if impossible else [[group.get(atom, Form(field)) for group in groups] for atom in atoms]
    names = [problem.statement.variable, "D", "I", "e"]
    constants = [c for entries in vectors for form in entries for c in form.terms.values()]
    small = Subfield(field, [problem.base, *constants], names)
    algebra = small.algebra(names[0], problem.base)
    if impossible:
        return _nothing(algebra, size)
    particular, *basis = [[_polynomial(algebra, small, form) for form in entries] for entries in vectors]
    return _spanned(algebra, particular, basis)


def polynomial_solutions_of(problem: Problem) -> PolynomialSolutions:
    """Return the polynomial solutions of a problem whose denominators are cleared."""
    if problem.has_inputs():
        names = ", ".join(problem.statement.inputs())
        raise ValueError(f"polynomial solutions need explicit right sides, not the inputs {names}")
    if problem.has_given():
        raise UnsupportedError("polynomial solutions need right sides made of polynomials and exponentials")
    known = [c for form in problem.equations for (_, atom), c in form.terms.items() if atom is None]
    system = OperatorSystem(problem, problem.unknowns, known)
    if len(system.columns) > len(problem.unknowns):
        return _among_closed_forms(problem)
    if not all(_is_polynomial(monomial) for side in system.right_sides for monomial, _ in side.terms):
        return _nothing(system.algebra, len(problem.unknowns))
    sides = [_polynomial(system.algebra, system.subfield, side) for side in system.right_sides]
    return polynomial_solutions(system.matrix, sides)
