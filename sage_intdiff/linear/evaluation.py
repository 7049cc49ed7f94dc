r"""
Matrices and ideals of evaluation operators, by linear algebra over the base field
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.structure.element import Element
from sage.structure.parent import Parent

from ..algebra.evaluations import factorial
from ..algebra.matrices import as_operator_matrix
from ..recurrences.sparse import Elimination, Form, relations
from ..solutions.vectors import columns_of, evaluation_column, evaluation_vectors
from .functionals import evaluation_row, functionals_of
from .matrices import from_rows
from .scaling import primitive_row, with_primitive_rows

__all__ = ["evaluation_kernel"]


def _reduced(vectors: list[Form], one: Element) -> list[Form]:
    return [{m: one, **rest} for m, rest in sorted(Elimination(vectors).rows.items())]


def simple_columns(algebra: Any, operators: Sequence[Any]) -> list[Any]:
    """Return the reduced basis of the ``p(t)*e`` in the right ideal of some evaluation operators."""
    vectors = [vector for a in operators for vector in evaluation_vectors([a]).values()]
    echelon = _reduced(vectors, algebra.base_ring().one())
    return [primitive_row(evaluation_column(algebra, {(0, 0): vector}, 1))[0] for vector in echelon]


def simple_rows(algebra: Parent, operators: Sequence[Element]) -> list[Element]:
    """Return the reduced basis of the functionals in the left ideal of some evaluation operators."""
    factors = [functionals for a in operators for functionals in functionals_of([a]).values()]
    places = sorted(set().union(*factors), key=lambda place: (place[1][0], place[1][1] < 0, abs(place[1][1])))
    numbered = [{k: f[place] for k, place in enumerate(places) if place in f} for f in factors]
    rows = [{places[k]: c for k, c in row.items()} for row in _reduced(numbered, algebra.base_ring().one())]
    return [primitive_row(evaluation_row(algebra, {0: row}, 1))[0] for row in rows]


def evaluation_kernel(R: Any) -> Any:
    r"""
    Return differential operators whose rows generate the left kernel of a matrix of evaluation operators.

    It uses only linear algebra on the Taylor coefficients of the values of ``R``. The module is that of
    :func:`~sage_intdiff.linear.functions.left_kernel`, which needs fewer generators.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: evaluation_kernel(t*e)
        [t*D - 1]
        [    D^2]
        sage: evaluation_kernel(matrix(A, [[e], [2*e]]))
        [ 2 -1]
        [ D  0]
        [ 0  D]
    """
    R = as_operator_matrix(R, "R")
    algebra, size = R.base_ring(), R.nrows()
    for a in R.list():
        if not a.is_evaluation():
            raise ValueError(f"the entry {a} is no evaluation operator; use left_kernel")
    values = [vector for column in columns_of(R) for vector in evaluation_vectors(column).values()]
    lengths = [
        max((at // size + 1 for v in values for at in v if at % size == i), default=0) for i in range(size)
    ]
    t, D = algebra.gen(0) - algebra.base_point(), algebra.gen(1)
    places = [(m, i) for i in range(size) for m in range(lengths[i])]

    def coefficient(m: int, i: int) -> Any:
        # On polynomials of this length, Taylor's formula at t gives the coefficient at the base point.
        terms = ((-t) ** j * D ** (m + j) / (factorial(j) * factorial(m)) for j in range(lengths[i] - m))
        return sum(terms, algebra.zero())

    table = [{k: v[m * size + i] for k, v in enumerate(values) if m * size + i in v} for m, i in places]
    rows = []
    for relation in relations(table, algebra.base_ring().one()).values():
        rows.append([algebra.zero()] * size)
        for k, c in relation.items():
            rows[-1][places[k][1]] += c * coefficient(*places[k])
    rows += [[D ** lengths[i] if i == j else algebra.zero() for j in range(size)] for i in range(size)]
    return with_primitive_rows(from_rows(algebra, size, rows))
