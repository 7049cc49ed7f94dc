r"""
Closed forms, and the proof that there are no other solutions

The differentiated system gives a candidate with free constants and functions. It has more solutions than the
equations, so the candidate is put into the equations themselves.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from sage.all import CBF, ComplexBallField, ComplexField
from sage.structure.element import Element

from ....constants.echelon import Echelon
from ....constants.field import Constants, Scalar
from ....errors import UnsupportedError
from ....exponential.forms import Atom, Form, is_number
from ....exponential.translation import Given
from ....exponential.waves import Waves
from ...normal_form.conditions import Free, free_constant, impose, is_free
from ...normal_form.differential import (
    Row,
    Shape,
    applied,
    differentiated,
    row_reduction,
    shape_of,
    transposed,
)
from ...normal_form.problem import Problem
from ...normal_form.readable import CONTRADICTION, readable
from ..series.power_series import FormalSolutions
from .constant_coefficients import adjugate, general_solution, operator_matrix
from .polynomial_coefficients import exponential_solutions

# A singular point this near to the real line is taken to be on it, which can only weaken a claim.
_NEARLY_REAL = 1e-9


class ClosedForms(NamedTuple):
    """
    The solutions ``particular`` plus any combination of the ``basis``, if the ``conditions`` vanish.

    There are none if ``particular`` is ``None``. Free functions occur in it as atoms.
    """

    problem: Problem
    particular: list[Form] | None
    basis: list[list[Form]]
    conditions: list[Form]
    complete: bool
    #: The product of these is the determinant of the conditions on the constants.
    pivots: Sequence[Element] = ()


class _Split(NamedTuple):
    """A change of unknowns, onto all functions, after which only the first ``rank`` ones occur."""

    rows: list[Row]
    rank: int
    change: list[Row] | None
    #: By row, the leading coefficient in `x` of a column, as a polynomial in `D`.
    leading: dict[int, Any]


def _split_off_free_functions(field: Constants, rows: list[Row], count: int) -> _Split:
    height = len(rows)
    columns = transposed(field, rows, count)
    columns = [{**column, (0, height + j): field.polynomials.one()} for j, column in enumerate(columns)]
    pivots, vanished = row_reduction(field, columns, height)
    leading = {i: column[degree, i] for i, (degree, column) in pivots.items()}
    if not vanished:
        return _Split(rows, count, None, leading)
    changed = transposed(field, [column for _, column in pivots.values()] + vanished, height + count)
    return _Split(changed[:height], len(pivots), changed[height:], leading)


def singular_points(field: Constants, singular: Any, precision: int = 200) -> list[Any]:
    """Return the roots of a squarefree polynomial without parameters, as floating-point numbers."""
    numbers, balls = ComplexField(precision), ComplexBallField(2 * precision)
    polynomial = numbers["z"]([numbers(field.ball(c, balls).mid()) for c in singular])
    return list(polynomial.roots(multiplicities=False))


def _is_regular_between(field: Constants, singular: Any, points: Sequence[Scalar]) -> bool:
    """Tell whether there is certainly no singular point strictly between the points."""
    values = [point.value for point in dict.fromkeys(points)]
    if singular.degree() == 0 or len(values) <= 1:
        return True
    if field.parameters([*singular, *values]) or any(field.conjugate(value) != value for value in values):
        return False
    values.sort(key=lambda value: field.ball(value, CBF).real().mid())
    for value in (values[0], values[-1]):
        if field.is_zero(singular(value)):
            singular //= field.polynomials([-value, 1])
    low, high = (field.ball(value, CBF).real().mid() for value in (values[0], values[-1]))
    return not any(
        abs(root.imag()) < _NEARLY_REAL and low - _NEARLY_REAL < root.real() < high + _NEARLY_REAL
        for root in singular_points(field, singular)
    )


class Candidate:
    """A family of functions that has every closed form of some ``unknowns`` in it."""

    def __init__(self, problem: Problem, unknowns: Sequence[str]) -> None:
        field = self._field = problem.field
        self._constants: dict[Any, Form] = {}
        #: Whether the family has all solutions of the differentiated system.
        self.exhaustive = True
        self.is_underdetermined = False
        self.shape: Shape | None = Shape(0, field.polynomials.one())
        derived = [differentiated(form, unknowns) for form in problem.equations]
        rows = [equation.row for equation in derived if equation.row]

        def constant(atom: Atom) -> Form | None:
            return self._constant(atom) if atom.function in unknowns else None

        sides = [equation.rest.replace(constant).scaled(-1) for equation in derived if equation.row]
        self.forms = self._solve(rows, len(unknowns), sides)

    def _constant(self, key: Any) -> Form:
        return self._constants.setdefault(key, free_constant(self._field, len(self._constants)))

    def _solve(self, rows: list[Row], count: int, sides: list[Form]) -> list[Form] | None:
        field = self._field
        if len(rows) == count and _has_constant_coefficients(rows):
            determinant, A = adjugate(field, operator_matrix(field, rows, count))
            if determinant:
                return self._family(*general_solution(field, determinant, A, sides))
        split = _split_off_free_functions(field, rows, count)
        self.is_underdetermined = split.change is not None
        if _has_constant_coefficients(split.rows):
            chosen = sorted(split.leading)
            determinant, A = adjugate(
                field, operator_matrix(field, [split.rows[i] for i in chosen], split.rank)
            )
            forms = self._family(*general_solution(field, determinant, A, [sides[i] for i in chosen]))
        else:
            self.shape = shape_of(field, split.rows, split.rank)
            if not all(is_number(atom) for side in sides for atom in side.atoms()):
                self.exhaustive = False
                return None
            leading = list(split.leading.values())
            spanning, dimension = exponential_solutions(field, split.rows, split.rank, leading, sides)
            self.exhaustive = self.shape is not None and dimension == self.shape.dimension
            forms = self._family([Form(field)] * split.rank, spanning)
        if split.change is None:
            return forms
        forms += [Form.term(field, Atom(Free("function", k), 0)) for k in range(count - split.rank)]
        return [applied(field, row, forms) for row in split.change]

    def _family(self, particular: list[Form], spanning: list[list[Form]]) -> list[Form]:
        terms = [[form * self._constant(k) for form in vector] for k, vector in enumerate(spanning)]
        return [Form.sum(self._field, parts) for parts in zip(particular, *terms)]


def _has_constant_coefficients(rows: Sequence[Row]) -> bool:
    return all(p.degree() == 0 for row in rows for p in row.values())


def _normalized(problem: Problem, forms: list[Form]) -> tuple[list[Form], list[list[Form]]]:
    """Return a particular solution and a basis, in the echelon form of their real coordinates."""
    field = problem.field
    constants = list(dict.fromkeys(a for form in forms for a in form.atoms() if is_free(a, "constant")))
    if not constants:
        return forms, []
    groups = [form.by_atom() for form in forms]
    atoms = dict.fromkeys(atom for group in groups for atom in group if is_number(atom))
    # The functions that multiply each number: a free constant, a functional of an input, or 1.
    vectors = {atom: [group.get(atom, Form(field)) for group in groups] for atom in atoms}
    waves = Waves(problem, [form for vector in vectors.values() for form in vector])

    def row(vector: list[Form]) -> dict[Any, Any]:
        shown = {
            (True, j, key): c for j, form in enumerate(vector) for key, c in waves.coordinates(form).items()
        }
        return {
            **shown,
            **{(False, j, key): c for j, form in enumerate(vector) for key, c in form.terms.items()},
        }

    def vector_of(entries: dict[Any, Any]) -> list[Form]:
        terms = [(j, key, c) for (shown, j, key), c in entries.items() if not shown]
        return [Form(field, [(key, c) for i, key, c in terms if i == j]).cleaned() for j in range(len(forms))]

    echelon = Echelon(field, lambda key: (1, -key[1], waves.rank(key[2])) if key[0] else (0,))
    for atom in constants:
        echelon.add(row(vectors.pop(atom)))
    particular = [form.part(lambda atom: not is_number(atom)) for form in forms]
    for number, vector in vectors.items():
        reduced = vector_of(echelon.reduced(row(vector)))
        particular = [form + part * Form.term(field, number) for form, part in zip(particular, reduced)]
    pivots = sorted(echelon.rows, key=lambda key: (key[1], waves.rank(key[2])))
    return particular, [vector_of(echelon.rows[pivot]) for pivot in pivots]


def _has_no_more_series(problem: Problem, shape: Shape, dimension: int) -> bool:
    """Tell whether the base point is ordinary and the power series are no more than the closed forms."""
    if problem.has_inputs() or problem.field.is_zero(shape.singular[0]):
        return False
    return FormalSolutions(problem, 0).dimension() <= dimension


def closed_forms(problem: Problem) -> ClosedForms:
    """Return all closed forms of a problem, and whether it is proved that it has no other solutions."""
    problem.require_regular_sides()
    field = problem.field
    candidate = Candidate(problem, problem.unknowns)
    if candidate.forms is None:
        if problem.has_inputs():
            raise UnsupportedError(
                "with input functions, closed forms need constant coefficients and convolution kernels; "
                "series_solutions() and compatibility_conditions() of the system do not"
            )
        return ClosedForms(problem, None, [], [], False)
    forms, conditions, pivots = impose(problem.equations, problem.unknowns, candidate.forms)
    conditions = [form for form in (problem.with_given_values(c).cleaned() for c in conditions) if form]
    basis: list[list[Form]] = []
    if conditions and readable(problem, conditions, ()) == CONTRADICTION:
        particular, conditions = None, []
    else:
        if any(all(isinstance(atom.function, Given) for atom in form.atoms()) for form in conditions):
            raise UnsupportedError(
                "cannot decide whether these right sides meet the compatibility conditions"
            )
        particular, basis = _normalized(
            problem, [problem.with_given_values(form).cleaned() for form in forms]
        )
    places = [atom.place for atom in problem.atoms() if atom.is_functional()]
    if any(atom.order < 0 for atom in problem.atoms()):
        places.append(field.origin)
    shape = candidate.shape
    complete = shape is not None and _is_regular_between(field, shape.singular, places)
    if shape and complete and not candidate.exhaustive:
        dimension = -1 if particular is None else len(basis)
        complete = not candidate.is_underdetermined and _has_no_more_series(problem, shape, dimension)
    return ClosedForms(problem, particular, basis, conditions, complete, pivots)
