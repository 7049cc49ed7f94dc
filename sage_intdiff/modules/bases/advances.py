r"""
Flat outputs of delay systems, once the delays are inverted

The double dual of the module is tried first: it is free in two variables, and agrees with the module wherever that
is projective. Otherwise each row is made unimodular over the polynomials by a change of variables, as in Park's
algorithm for Laurent polynomials.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, count, islice
from math import prod

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import Element, Matrix

from ...errors import NoSolutionError, UnsupportedError
from ...linear.generators.multipliers import degree_of
from ...linear.matrices import (
    beside,
    diagonal,
    from_rows,
    identity,
    printed_size,
    rows_of,
    stacked,
    submatrix,
    zero,
)
from ...linear.ore.base import OreBackend
from ...linear.ore.rings import CommutativeBackend
from ...linear.records import Record
from .changes import times
from .free import Freeness, free_basis

_SUBSETS_TRIED = 200
_NONE_FOUND = "no flat output with advances was found; with variable coefficients that is no proof"
_NOT_FLAT = "the module is not free even with the delays inverted: it is not projective then"


class AdvancedFlatOutput(Record):
    r"""
    A flat output `\xi = T(y)`, from which `y = Q(A^{-1} \xi)` follows.

    ``output`` is `T`, ``parametrization`` is `Q`, and ``advances`` is `A`, a diagonal matrix of products of
    delays. They satisfy `RQ = 0` and `TQ = A`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: d, delta = QQ['d, delta'].gens()
        sage: T, Q, A = PresentedModule(matrix([[d, -delta]])).flat_output_with_advances()
        sage: T*Q == A, Q*A^-1
        (
              [      1]
        True, [d/delta]
        )
    """

    _kind = "flat output with advances"
    output: Matrix
    parametrization: Matrix
    advances: Matrix


def _scalar(a: Element, size: int) -> Matrix:
    return diagonal(a.parent(), [from_rows(a.parent(), 1, [[a]])] * size)


class _Localization:
    """Computations with some generators of a ring inverted."""

    def __init__(self, backend: OreBackend, delays: Sequence[Element]) -> None:
        self.backend, self.ring, self.delays = backend, backend.ring, list(delays)
        self.places = [backend.generators.index(x) for x in delays]
        self.unit = prod(delays, start=self.ring.one())

    def _spans(self, G: Matrix, Y: Matrix) -> bool:
        """Decide whether the rows of ``Y`` lie in the module of those of ``G``, over a commutative ring."""
        larger = CommutativeBackend(PolynomialRing(self.backend.field, len(self.backend.generators) + 1, "x"))

        def lifted(X: Matrix) -> Matrix:
            rows = [list(map(self.backend.terms, row)) for row in rows_of(X)]
            return larger.from_terms(
                X.ncols(), [[{(*m, 0): c for m, c in a.items()} for a in row] for row in rows]
            )

        inverse = lifted(_scalar(self.unit, G.ncols())) * larger.generators[-1] - 1
        return larger.contains(stacked(lifted(G), inverse), lifted(Y))

    def denominator(self, G: Matrix, Y: Matrix) -> Element:
        """Return a least product of delays that takes the rows of ``Y`` into the module of those of ``G``."""
        backend = self.backend

        def serves(powers: list[int]) -> bool:
            return backend.contains(G, times(backend, _scalar(self._monomial(powers), Y.nrows()), Y))

        if backend.is_commutative and not serves([0] * len(self.delays)) and not self._spans(G, Y):
            raise NoSolutionError(_NOT_FLAT)
        bounds = count() if backend.is_commutative else range(4 * degree_of(backend, G) + 4)
        powers = next(filter(serves, ([k] * len(self.delays) for k in bounds)), None)
        if powers is None:
            raise UnsupportedError(_NONE_FOUND)
        for i in range(len(powers)):
            while powers[i] and serves(lower := [k - (j == i) for j, k in enumerate(powers)]):
                powers = lower
        return self._monomial(powers)

    def _monomial(self, powers: Sequence[int]) -> Element:
        return prod((x**k for x, k in zip(self.delays, powers)), start=self.ring.one())

    def from_parametrization(self, R: Matrix, Q: Matrix) -> AdvancedFlatOutput:
        """Return the output for a basis ``Q`` of the right kernel."""
        self.denominator(R, self.backend.left_kernel(Q))
        one = identity(self.ring, Q.ncols())
        blocks = [_scalar(self.denominator(Q, submatrix(one, [i])), 1) for i in range(Q.ncols())]
        A = diagonal(self.ring, blocks)
        backend = self.backend
        T: Matrix = backend.solve_left(Q, A)
        if not backend.is_commutative:
            # Each output loses its denominators, and its column of Q makes up for that.
            T = stacked(
                submatrix(T, []), *(backend.other_generators(submatrix(T, [i])) for i in range(T.nrows()))
            )
            Q = times(backend, Q, backend.solve_right(times(backend, T, Q), A))
        return AdvancedFlatOutput(T, Q, A)

    # The rest is for commutative rings, and keeps Laurent polynomials in the field of fractions.

    def _lowest(self, entries: Sequence[Element]) -> Element:
        """Return the largest Laurent monomial that leaves polynomials when it divides the entries."""
        field = self.ring.fraction_field()

        def order(p: Element, i: int) -> int:
            return min(power[i] for power in self.backend.terms(p))

        fractions = [field(a) for a in entries if a]
        powers = [
            min((order(a.numerator(), i) - order(a.denominator(), i) for a in fractions), default=0)
            for i in self.places
        ]
        return prod((field(x) ** k for x, k in zip(self.delays, powers)), start=field.one())

    def _polynomials(self, X: Matrix) -> Matrix:
        return X.apply_map(lambda a: a.numerator() // a.denominator(), self.ring)

    def from_fractions(self, T: Matrix, Q: Matrix) -> AdvancedFlatOutput:
        """Return the output for a basis with Laurent entries; it is moved in time to have no advance itself."""
        shifts = matrix.diagonal(self.ring.fraction_field(), [self._lowest(row) for row in rows_of(T)])
        T, Q = ~shifts * T, Q * shifts
        A = matrix.diagonal(shifts.base_ring(), [~self._lowest([1, *column]) for column in Q.columns()])
        return AdvancedFlatOutput(*(self._polynomials(X.dense_matrix()) for X in (T, Q * A, A)))

    def among_unknowns(self, found: AdvancedFlatOutput) -> AdvancedFlatOutput:
        """Return an output that consists of unknowns of the system, if one is seen."""
        Q, field = found.parametrization, self.ring.fraction_field()
        for chosen in islice(combinations(range(Q.nrows()), Q.ncols()), _SUBSETS_TRIED):
            B = submatrix(Q, chosen)
            terms = self.backend.terms(B.determinant())
            if len(terms) == 1 and all(i in self.places for m in terms for i, k in enumerate(m) if k):
                return self.from_fractions(
                    submatrix(identity(field, Q.nrows()), chosen), Q * ~B.change_ring(field)
                )
        return found

    def _split(self, R: Matrix) -> Matrix:
        """Return a presentation with a right inverse; its further generators are 0."""
        matrices = self.backend.resolution(R)
        while True:
            last = matrices.pop()
            factor = self.denominator(last.transpose(), identity(self.ring, last.nrows()))
            if not matrices:
                return last
            S: Matrix = self.backend.solve_right(last, _scalar(factor, last.nrows()))
            matrices[-1] = beside(matrices[-1], S)
            if len(matrices) > 1:
                matrices[-2] = stacked(matrices[-2], zero(self.ring, S.ncols(), matrices[-2].ncols()))

    def _substitution(self, images: Sequence[Element]) -> Callable[[Element], Element]:
        field = self.ring.fraction_field()
        return lambda a: field(field(a).numerator()(*images)) / field(field(a).denominator()(*images))

    def _normalization(self, a: Element) -> list[Callable[[Element], Element]]:
        """Return an automorphism and its inverse, which makes ``a`` a monomial times 1 modulo all delays."""
        x, size = list(map(self.ring.fraction_field(), self.backend.generators)), len(self.places)
        others = [i for i in range(len(x)) if i not in self.places]
        points = (
            [x[i] if i in self.places else c ** (a.degree() + 1) ** i for i in range(len(x))] for c in count()
        )
        point = next(point for point in points if a(*point))
        terms = self.backend.terms(self.ring(a(*point)))
        lowest, *higher = sorted([power[i] for i in self.places] for power in terms)
        differences = matrix(ZZ, len(higher), size, higher) - matrix(
            ZZ, len(higher), size, [lowest] * len(higher)
        )

        def exponents(base: int) -> Matrix:
            weights = [base ** (size - 1 - i) for i in range(size)]
            return matrix(
                [[base * w + (i == j) for j in range(size - 1)] + [w] for i, w in enumerate(weights)]
            )

        E = next(E for E in map(exponents, count()) if all(k > 0 for k in (differences * E).list()))
        depth = max((matrix([lowest]) * E).list()) + 1

        def monomials(E: Matrix) -> list[Element]:
            images = dict(zip(self.places, (prod(x[j] ** k for j, k in zip(self.places, row)) for row in E)))
            return [images.get(i, y) for i, y in enumerate(x)]

        forward, back = monomials(E), monomials(E.inverse_of_unit())
        for i in others:
            forward[i] = point[i] + x[i] * self.unit**depth
            back[i] = (x[i] - point[i]) / prod(back[j] for j in self.places) ** depth
        return [self._substitution(forward), self._substitution(back)]

    def _row_basis(self, row: list[Element]) -> tuple[Matrix, Matrix]:
        """Return `T` and `Q` for one unimodular row."""
        field, maps = self.ring.fraction_field(), [lambda a: a] * 2
        for last in (False, True):
            images = list(map(maps[0], row))
            scales = matrix.diagonal(field, [self._lowest([a]) for a in images])
            R = self._polynomials(matrix(field, [images]) * ~scales)
            if last or self.backend.contains(R.transpose(), identity(self.ring, 1)):
                break
            shortest = min(filter(None, row), key=lambda a: printed_size([a]))
            maps = self._normalization(self.ring(shortest / self._lowest([shortest])))
        _, Q, T = Freeness(self.backend, R).basis()
        return (T * scales).apply_map(maps[1], field), (~scales * Q).apply_map(maps[1], field)

    def by_rows(self, R: Matrix) -> AdvancedFlatOutput:
        """Return an output by completing one row after another."""
        field = self.ring.fraction_field()
        S = self._split(R).change_ring(field)
        T = submatrix(identity(field, S.ncols()), None, range(R.ncols()))
        Q, rows = T.transpose(), rows_of(S)
        while rows:
            rows.sort(key=lambda row: min(printed_size([a]) for a in row if a))
            back, forward = self._row_basis(rows[0])
            T, Q, rows = back * T, Q * forward, rows_of(from_rows(field, forward.nrows(), rows[1:]) * forward)
        return self.from_fractions(T, Q)


def _found(local: _Localization, R: Matrix) -> AdvancedFlatOutput:
    backend = local.backend
    Q = backend.right_kernel(R)
    try:
        if Q.ncols() > R.ncols() - backend.rank(R):
            Q = backend.involution(free_basis(backend, backend.involution(Q)))
    except (NoSolutionError, NotImplementedError):
        if backend.is_commutative:
            return local.by_rows(R)
        raise UnsupportedError(_NONE_FOUND) from None
    return local.from_parametrization(R, Q)


def output_with_advances(backend: OreBackend, R: Matrix, delays: Sequence[Element]) -> AdvancedFlatOutput:
    """Return a checked flat output over the ring with these generators inverted."""
    local = _Localization(backend, delays)
    found = _found(local, R)
    T, Q, A = found = local.among_unknowns(found) if backend.is_commutative else found
    if any(times(backend, R, Q).list()) or times(backend, T, Q) != A:
        raise ArithmeticError("a computed flat output failed its check; please report this module")
    local.denominator(R, backend.left_kernel(Q))
    return found
