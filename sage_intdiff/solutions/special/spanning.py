r"""
Where some known solutions are all polynomial solutions

Above some degree, the highest terms decide that. Below it, it is a matter of the ranks of finite matrices.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.structure.element import Element, Matrix
from sage.structure.parent import Parent

from ...limits import check_limit
from ...recurrences.sparse import Elimination, Row
from ..vectors import Vector, columns_of, evaluation_column, from_columns, vector_of
from .levels import evaluation_degree, leading_equations, leading_values, rank_drops, trailing_equations
from .parameters import Parameters, Substitution, operator_scalars, parameters_of, substituted_operators
from .sifting import Locus, Question
from .values import IntegerCondition

#: Power series are only tried if so many of their coefficients determine them.
_LONGEST_SERIES = 40


class _Minor(Elimination):
    """The ``rank`` of some vectors, and the ``value`` of a nonzero minor of that size."""

    def __init__(self, parameters: Parameters, vectors: Iterable[Vector]) -> None:
        self._parameters, self.rank, self.value = parameters, 0, parameters.field.one()
        super().__init__(vectors)

    def _pivot(self, row: Row) -> int:
        if not self._parameters.names:
            return max(row)
        return min(row, key=lambda at: (sum(p.degree() for p in self._parameters.fraction(row[at])), -at))

    def _divided(self, row: Row, c: Element) -> Row:
        self.rank, self.value = self.rank + 1, self.value * c
        return super()._divided(row, c)

    def zeros(self) -> set[MPolynomial]:
        """Return where the rank may drop."""
        return self._parameters.zeros([self.value])


def _image(column: Sequence[Element], m: int) -> Vector:
    one = column[0].base_ring().one() if column else None
    return {k * len(column) + i: c for i, a in enumerate(column) for k, c in a._image({m: one}).items()}


def _top(column: Sequence[Element]) -> int:
    return max((s for a in column for s in a._band), default=0)


def _complete_equations(P: Matrix, last: int) -> Callable[[Vector], Vector]:
    """Return the map that keeps those coefficients of `P(v)` which only take `v` up to the degree ``last``."""
    rows, size = columns_of(P.transpose()), P.nrows()
    ends = [last + min((s for a in row for s in a._band), default=0) for row in rows]
    parts = ((i, part) for i, row in enumerate(rows) for a in row for part in a._evaluations.items())
    distant = {k * size + i for i, ((point, _), vector) in parts if point for k in vector}
    return lambda v: {at: c for at, c in v.items() if at // size <= ends[at % size] and at not in distant}


def as_operators(algebra: Parent, size: int, vectors: Iterable[Sequence[Element]]) -> Matrix:
    """Return the matrix whose columns are some vectors of polynomials times `e`."""
    columns = [evaluation_column(algebra, {(0, 0): vector_of(algebra, v)}, size) for v in vectors]
    return from_columns(algebra, size, columns)


class Truncation:
    """The system ``P`` with right sides up to some ``degree``, modulo the values of ``Q``, where `PQ = 0`."""

    def __init__(self, P: Matrix, Q: Matrix, degree: int = -1) -> None:
        self.P, self.Q, self.parameters = P, Q, parameters_of(P.base_ring().base_ring())
        self._leading = leading_equations(self.parameters, P, degree), leading_values(self.parameters, Q)

    def is_finite(self) -> bool:
        """Tell whether the values of ``Q`` have the highest terms of all solutions of high degree."""
        return sum(leading.rank for leading in self._leading) == self.P.ncols()

    @cached_property
    def _drops(self) -> tuple[int, set[MPolynomial]]:
        levels, factors = zip(*(rank_drops(self.parameters, leading) for leading in self._leading))
        check_limit("degree", max(levels), "the degree bound")
        return max(levels), set().union(*factors)

    @cached_property
    def _images(self) -> list[Vector]:
        return [_image(column, m) for m in range(self._drops[0] + 1) for column in columns_of(self.P)]

    @cached_property
    def _system(self) -> _Minor:
        return _Minor(self.parameters, self._images)

    def dimension(self) -> int:
        """Return the dimension of the solutions up to the degree that is left to linear algebra."""
        return len(self._images) - self._system.rank

    def obstruction(self, W: Matrix) -> set[MPolynomial] | None:
        """Return where the right side `W(1)` may become solvable, or ``None`` if it is so in general."""
        extended = _Minor(self.parameters, [*self._images, _image(W.list(), 0)])
        return extended.zeros() if extended.rank > self._system.rank else None

    def _values(self, excess: int) -> list[Vector]:
        level = self._drops[0] + excess
        return [_image(c, m) for c in columns_of(self.Q) for m in range(level - _top(c) + 1)]

    def spanning(self, excess: int) -> set[MPolynomial] | None:
        """Return where the values of ``Q`` may miss a solution; ``None`` if those up to this excess always do."""
        values, end = self._values(excess), (self._drops[0] + 1) * self.P.ncols()
        high = _Minor(self.parameters, ({at: c for at, c in v.items() if at >= end} for v in values))
        spanned = _Minor(self.parameters, values)
        return spanned.zeros() if spanned.rank - high.rank == self.dimension() else None

    def is_injective(self, constants: int) -> bool:
        """Tell whether the values of ``Q`` have no relation, if its last columns take ``constants``."""
        columns = columns_of(self.Q)[: self.Q.ncols() - constants]
        count = constants + sum(self._drops[0] - _top(column) + 1 for column in columns)
        values = self._leading[1]
        return len(values.vectors) == values.rank == len(columns) and count == self.dimension()

    def _more_series(self, W: Matrix | None) -> set[MPolynomial] | None:
        """Return where even power series may give more, if in general they give nothing but these solutions."""
        parameters, size = self.parameters, self.P.ncols()
        trailing = trailing_equations(parameters, self.P)
        if trailing.rank < size:
            return None
        level, factors = rank_drops(parameters, trailing)
        if level > _LONGEST_SERIES or any(f.degree(parameters.n) for f in factors):
            return None
        # The coefficients up to that level determine a solution; some more give more equations for them.
        reach = [m for a in self.P.list() for m in (*map(abs, a._band), *(m for _, m in a._evaluations))]
        last = max(level, evaluation_degree(self.P, *([] if W is None else [W]))) + 2 * max(reach) + 1
        complete = _complete_equations(self.P, last)
        images = [complete(_image(column, m)) for m in range(last + 1) for column in columns_of(self.P)]
        whole, low = _Minor(parameters, images), (level + 1) * size
        if low - whole.rank + _Minor(parameters, images[low:]).rank > self.dimension():
            return None
        extended = whole if W is None else _Minor(parameters, [*images, complete(_image(W.list(), 0))])
        return factors | whole.zeros() | extended.zeros() if W is None or extended.rank > whole.rank else None

    def candidates(self, W: Matrix | None = None) -> Locus:
        """Return where ``P`` may have more solutions, or one of high degree for an unsolvable right side `W(1)`."""
        level, factors = self._drops
        varying = {f for f in factors if f.degree(self.parameters.n)}
        if varying and not self._leading[1].rank and (finite := self._more_series(W)) is not None:
            return Locus(frozenset(finite))
        families = tuple(IntegerCondition(f, level + 1) for f in varying)
        return Locus(frozenset(factors - varying), families).joined(self._system.zeros())


class SolutionQuestion(Question):
    """
    Whether `P(v) = W(1)` has the solutions `X(1)` plus the values of ``Q``, each in one way.

    ``X`` has no column if there is no solution. The last ``constants`` columns of ``Q`` are a basis times `e`.
    """

    def __init__(self, P: Matrix, W: Matrix, X: Matrix, Q: Matrix, constants: int) -> None:
        self._matrices, self._constants = (P, W, X, Q), constants
        self.field = P.base_ring().base_ring()
        self.parameters = parameters_of(self.field)

    @classmethod
    def of(
        cls, P: Matrix, w: Sequence[Element], particular: Sequence[Element] | None, basis: Sequence, Q: Matrix
    ) -> SolutionQuestion:
        """Return the question for the parts of a set of polynomial solutions."""
        algebra, (nrows, size) = P.base_ring(), P.dimensions()
        X = as_operators(algebra, size, [] if particular is None else [particular])
        spanning = from_columns(algebra, size, columns_of(Q) + columns_of(as_operators(algebra, size, basis)))
        return cls(P, as_operators(algebra, nrows, [w]), X, spanning, len(basis))

    def scalars(self) -> list[Element]:
        return operator_scalars(*self._matrices)

    def at(self, values: Substitution) -> SolutionQuestion:
        P, W, X, Q = (substituted_operators(R, values) for R in self._matrices)
        return SolutionQuestion(P, W, X, Q, self._constants)

    @cached_property
    def _locus(self) -> Locus | None:
        P, W, X, Q = self._matrices
        truncation = Truncation(P, Q, -1 if X.ncols() else evaluation_degree(W))
        if not truncation.is_finite() or not truncation.is_injective(self._constants):
            return None
        missed, solvable = truncation.spanning(0), set() if X.ncols() else truncation.obstruction(W)
        if missed is None or solvable is None:
            return None
        return truncation.candidates(None if X.ncols() else W).joined(missed | solvable)

    def holds(self) -> bool:
        return self._locus is not None

    def candidates(self) -> Locus:
        return self._locus or Locus()
