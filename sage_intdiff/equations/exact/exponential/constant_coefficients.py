r"""
All solutions of a differential system with constant coefficients
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod

from ....constants.echelon import Echelon
from ....constants.field import Constants, Scalar
from ....errors import UnsupportedError
from ....exponential.blocks import Block, block_of, factors_of
from ....exponential.forms import INTEGRAL, Atom, Factor, Form, is_number
from ....limits import check_limit
from ...normal_form.differential import Row


def operator_matrix(field: Constants, rows: Sequence[Row], count: int) -> Any:
    """Return rows with constant coefficients as a matrix of polynomials in the derivative."""
    ring = field.polynomials
    entries = [
        ring({k: p[0] for (k, column), p in row.items() if column == j}) for row in rows for j in range(count)
    ]
    return matrix(ring, len(rows), count, entries)


def adjugate(field: Constants, M: Any) -> tuple[Any, list[list[Any]]]:
    """Return the determinant ``d`` up to sign and, unless that is 0, an ``A`` with ``M*A == A*M == d``."""
    size, ring = M.nrows(), field.polynomials
    rows = [[*M[i], *(ring(int(i == j)) for j in range(size))] for i in range(size)]
    previous = ring.one()
    # Bareiss's elimination, in which every division is exact.
    for j in range(size):
        best = min(range(j, size), key=lambda i: (not rows[i][j], rows[i][j].degree()))
        rows[j], rows[best] = rows[best], rows[j]
        pivot = rows[j][j]
        if not pivot:
            return pivot, []
        for i in range(size):
            if i != j:
                factor = rows[i][j]
                rows[i] = [
                    field.trimmed((pivot * p - factor * q) // previous) for p, q in zip(rows[i], rows[j])
                ]
        previous = pivot
    return previous, [row[size:] for row in rows]


def _exponential_solution(polynomial: Any, form: Form) -> Form:
    """Solve ``polynomial(D) y = form`` as if every atom of the form were a number."""
    field = form.field
    groups: dict[tuple[Scalar, Atom | None], dict[int, Any]] = {}
    for (monomial, atom), c in form.terms.items():
        factor = form.factor(monomial)
        groups.setdefault((factor.rate, atom), {})[factor.power] = c
    parts = []
    for (rate, atom), right in groups.items():
        shifted = field.trimmed(polynomial(field.polynomials([rate.value, 1])))
        resonance = shifted.valuation()
        if shifted.degree() > resonance:
            check_limit(
                "size", max(right) ** 2 * max(right).bit_length() // 16, "the estimated size in bytes"
            )
        solution: dict[int, Any] = {}
        for power in range(max(right), -1, -1):
            value, falling = (
                right.get(power, field.parent.zero()),
                prod(range(power + 1, power + resonance + 1)),
            )
            lead = shifted[resonance] * falling
            for k in range(resonance + 1, min(shifted.degree(), max(right) + resonance - power) + 1):
                falling *= power + k
                value -= shifted[k] * falling * solution[power + k]
            solution[power + resonance] = field.tidy(value / lead)
        parts.append(Form.polynomial(field, solution) * Form.term(field, atom, Factor(0, 0, rate)))
    return Form.sum(field, parts)


def _block_solution(block: Block, form: Form) -> Form:
    """Solve ``q(D) y = form`` for the polynomial of a block, by convolutions."""
    field = form.field
    # What the atoms that are integrals leave over has only derivatives.
    solution = _exponential_solution(block.polynomial, form.part(lambda a: not a or a.order == INTEGRAL))
    form = form - solution.under(block.polynomial)
    highest = max((atom.order for atom in form.atoms()), default=-1)
    total = Form(field)
    for order in range(highest, -1, -1):
        # Write the terms of this order as a derivative of that order, up to lower terms.
        terms = [((m, a._replace(order=0)), c) for (m, a), c in form.terms.items() if a and a.order == order]
        form = form - Form(field, terms).under(field.polynomials.gen() ** order)
        convolutions = []
        for (monomial, atom), c in terms:
            factor = form.factor(monomial)
            kernel = Atom(atom.function, 0, INTEGRAL, factor.power, factor.rate, block, block.degree - 1)
            convolutions.append((((), kernel), c))
        total = total.derivative() + Form(field, convolutions)
    return solution + total


def _particular_solution(polynomial: Any, factors: dict[Any, int], form: Form) -> Form:
    """Solve ``polynomial(D) y = form``, where ``factors`` factors the polynomial."""
    field = form.field
    plain = _exponential_solution(polynomial, form.part(is_number))
    form = form.part(lambda atom: not is_number(atom)).scaled(1 / polynomial.leading_coefficient())
    if not form:
        return plain
    nonlinear = [factor for factor in factors if factor.degree() > 1]
    parts = []
    for factor in nonlinear:
        rate, block = block_of(field, factor)
        assert block is not None
        if factors[factor] > 1:
            if block.degree == 2:
                field.square_root(-block.polynomial[0])  # starts again with the roots, if it can
            raise UnsupportedError("input functions are not supported with these repeated irrational rates")
        others = prod((other for other in nonlinear if other is not factor), field.polynomials.one())
        share = form.under(others.inverse_mod(factor)) if len(nonlinear) > 1 else form
        parts.append(_block_solution(block, share.times(rate=-rate)).times(rate=rate))
    form = Form.sum(field, parts) if nonlinear else form
    for factor, count in factors.items():
        for _ in range(count if factor.degree() == 1 else 0):
            rate = field.scalar(-factor[0])
            form = form.times(rate=-rate).antiderivative().times(rate=rate)
    return plain + form


def _homogeneous_basis(field: Constants, A: list[list[Any]], factor: Any, count: int) -> list[list[Form]]:
    """Return a basis of the solutions that belong to one factor of the determinant."""
    rate, block = block_of(field, factor)
    functions = [
        Form.term(field, None, Factor(0, power, rate, block, mode))
        for power in range(count)
        for mode in range(factor.degree())
    ]
    if len(A) == 1:
        return [[function] for function in functions]
    basis: list[list[Form]] = []
    order: dict[Any, int] = {}
    echelon = Echelon(field, lambda key: order.setdefault(key, len(order)))
    for j in range(len(A)):
        column = [row[j] % factor**count for row in A]
        for function in functions:
            vector = [function.under(p) for p in column]
            echelon.add({(i, key): c for i, form in enumerate(vector) for key, c in form.terms.items()})
            if len(echelon.rows) > len(basis):
                basis.append(vector)
            if len(basis) == len(functions):
                return basis
    raise RuntimeError("internal error: too few solutions of a differential system")


def general_solution(
    field: Constants, determinant: Any, A: list[list[Any]], right_sides: Sequence[Form]
) -> tuple[list[Form], list[list[Form]]]:
    """Return one solution of a square system and a basis of the homogeneous ones, from its adjugate."""
    field.require_nonzero(determinant.leading_coefficient())
    factors = factors_of(field, [determinant]) if determinant.degree() > 0 else {}
    scalars = [_particular_solution(determinant, factors, form) for form in right_sides]
    particular = [Form.sum(field, (form.under(p) for form, p in zip(scalars, row))) for row in A]
    return particular, [
        v for factor, count in factors.items() for v in _homogeneous_basis(field, A, factor, count)
    ]
