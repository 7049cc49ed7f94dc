r"""
Where Gröbner bases stay Gröbner bases

Let `G = TR` be the monic basis of the rows of `R`. Where `R`, `G` and `T` have no pole, the values of `G` are the
basis of those of `R`. There the cokernel is flat over the parameters, and the kernel has the generic size.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import cast

from sage.structure.element import Element, Matrix
from sage.structure.parent import Parent

from ...algebra.bands import shifted
from ...algebra.ring import IntDiffAlgebra
from ...plural.algebra import GAlgebra, Relations
from ...plural.notation import Terms
from ...solutions.vectors import band_column, band_matrix, from_columns
from ..functionals import near_transpose
from ..functions import backend_for
from ..kernel import band_generators
from ..matrices import rows_of
from ..ore import ore_backend
from ..ore.buchberger import FieldBackend, order_key
from ..ore.groebner import GroebnerBackend
from .substitution import coefficient_parameters

Rows = list[list[Terms]]
#: The exponents and the position of a leading term.
Lead = tuple[tuple[int, ...], int]


class Span:
    """The module of some ``rows``, with its Gröbner ``basis`` and the ``leads`` of that."""

    def __init__(self, rows: Rows, basis: Rows, key: Callable, lift: Callable[[], Rows]) -> None:
        self.rows, self.basis, self._lift = rows, basis, lift
        self.leads: list[Lead] = [
            max(((power, j) for j, terms in enumerate(row) for power in terms), key=lambda x: key(*x))
            for row in basis
        ]

    def is_whole(self, width: int) -> bool:
        """Tell whether the rows generate the free module."""
        return sum(not any(power) for power, _ in self.leads) == width

    def scalars(self, lifted: bool = True) -> list[Element]:
        """Return what must have no pole for the basis to stay one; if ``lifted``, one of the same rows."""
        leading = [row[j][power] for row, (power, j) in zip(self.basis, self.leads)]
        matrices = [self.basis, self._lift()] if lifted and self.basis else [self.basis]
        monic = [c / d for M in matrices for row, d in zip(M, leading) for x in row for c in x.values()]
        return monic + [c for row in self.rows if lifted for terms in row for c in terms.values()]


def _singular_span(algebra: GAlgebra, rows: Rows, width: int) -> Span:
    basis = algebra.basis(rows, width)
    return Span(rows, basis, algebra.order_key, lambda: algebra.lift(rows, basis, width) or [])


class Bases(ABC):
    """The Gröbner bases and kernels of a domain, whose generators have ``weights``."""

    weights: Sequence[int]
    #: A bound on the global dimension.
    dimension: int

    def __init__(self, ring: Parent) -> None:
        self.backend, self.parameters = backend_for(ring), coefficient_parameters(ring)

    @abstractmethod
    def rows(self, R: Matrix) -> Span:
        """Return the left module of the rows."""

    @abstractmethod
    def columns(self, R: Matrix) -> Span:
        """Return the right module of the columns."""

    def left_kernel(self, R: Matrix) -> Matrix:
        """Return rows that generate the left kernel."""
        return self.backend.left_kernel(R)

    def right_kernel(self, R: Matrix) -> Matrix:
        """Return columns that generate the right kernel."""
        return self.backend.right_kernel(R)


class _SingularBases(Bases):
    def __init__(self, ring: Parent) -> None:
        super().__init__(ring)
        self._ore = cast(GroebnerBackend, self.backend)
        self.algebra = self._ore.algebra
        self.weights, self.dimension = self.algebra.weights, self.algebra.count

    def rows(self, R: Matrix) -> Span:
        return _singular_span(self.algebra, self._ore.term_rows(rows_of(R)), R.ncols())

    def columns(self, R: Matrix) -> Span:
        return _singular_span(self.algebra.opposite(), self._ore._opposite_rows(R), R.nrows())


class _FunctionBases(Bases):
    """Over a field of functions."""

    def __init__(self, ring: Parent) -> None:
        super().__init__(ring)
        self.dimension = len(ore_backend(ring).generators)
        self.weights = [1] * self.dimension

    def rows(self, R: Matrix) -> Span:
        backend = ore_backend(R.base_ring())

        def terms(M: Matrix) -> Rows:
            return [list(map(backend.terms, row)) for row in rows_of(M)]

        G = backend.other_generators(R)
        return Span(terms(R), terms(G), order_key, lambda: terms(backend.solve_left(R, G)))

    def columns(self, R: Matrix) -> Span:
        backend = self.backend
        return self.rows(backend._mirrored(R) if isinstance(backend, FieldBackend) else backend.involution(R))


class _QuotientBases(Bases):
    """Over `B_1`, which is the G-algebra in `n`, `I` and `D` modulo the central element `ID - 1`."""

    weights, dimension = (1, 1, 1), 1

    def __init__(self, ring: Parent) -> None:
        super().__init__(ring)
        one = ring.base_ring().one()
        rules: Relations = {(0, 1): (one, {(0, 1, 0): -one}), (0, 2): (one, {(0, 0, 1): one})}
        self.algebra = GAlgebra(ring.base_ring(), self.weights, rules)
        self._central: Terms = {(0, 1, 1): one, (0, 0, 0): -one}

    @staticmethod
    def _terms(a: Element) -> Terms:
        return {
            (int(k), max(s, 0), max(-s, 0)): c
            for s, p in a._band.items()
            for k, c in shifted(p, -s).dict().items()
        }

    def rows(self, R: Matrix) -> Span:
        width = R.ncols()
        central = [[self._central if i == j else {} for j in range(width)] for i in range(width)]
        return _singular_span(
            self.algebra, [list(map(self._terms, row)) for row in rows_of(R)] + central, width
        )

    def columns(self, R: Matrix) -> Span:
        return self.rows(near_transpose(R))

    def left_kernel(self, R: Matrix) -> Matrix:
        return near_transpose(self.right_kernel(near_transpose(R)))

    def right_kernel(self, R: Matrix) -> Matrix:
        ring, generators = R.base_ring(), band_generators(R, band_matrix(R).reduced().kernel, "reduction")
        return from_columns(ring, R.ncols(), [band_column(ring, column.bands()) for column in generators])


@lru_cache(maxsize=16)
def bases_for(ring: Parent) -> Bases:
    """Return the Gröbner bases of a ring; for `I_1`, those modulo the evaluations."""
    if isinstance(ring, IntDiffAlgebra):
        return _QuotientBases(ring)
    return (_SingularBases if isinstance(backend_for(ring), GroebnerBackend) else _FunctionBases)(ring)
