r"""
Linear algebra over `k(t)[\partial]`

This ring has a Euclidean division, so row reduction does all that Gröbner bases do elsewhere.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, partial, reduce

from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element, Matrix
from sage.structure.parent import Parent

from ...plural.notation import Terms
from ...recurrences.domains import domain_of
from ...recurrences.sparse import over_constants
from ..matrices import beside, from_rows, identity, rows_of
from ..row_reduction import Pivots, Row, RowReduction
from .base import OreBackend
from .rings import polynomials_of, skew_role, twist


class _OreReduction(RowReduction):
    """The reduction for any twist, with primitive rows; it also converts rows of operators."""

    def __init__(self, backend: EuclideanBackend) -> None:
        self.backend, self.ring = backend, backend.field[backend.polynomials.variable_name()]
        self.domain = domain_of(self.ring)
        self.is_derivative = twist(backend.ring) == (backend.functions.gen(), 1)

    def sparse(self, entries: Sequence[Element]) -> Row:
        """Return a multiple of a row of operators."""
        ring = self.ring
        fractions = {
            (k, j): (ring(c.numerator()), ring(c.denominator()))
            for j, a in enumerate(entries)
            for k, c in enumerate(a.list())
            if c
        }
        common = reduce(lambda p, q: p.lcm(q), {bottom for _, bottom in fractions.values()}, ring.one())
        return {
            place: top if bottom == common else top * (common // bottom)
            for place, (top, bottom) in fractions.items()
        }

    def _function(self, p: Polynomial) -> Element:
        functions = self.backend.functions
        return functions(p) if self.ring is self.backend.polynomials else functions(p(functions.gen()))

    def operators(self, row: Row, size: int, divisor: Polynomial | None = None) -> list[Element]:
        """Return the first entries of a row, divided by a polynomial."""
        entries: list[Terms] = [{} for _ in range(size)]
        for (k, j), p in row.items():
            if j < size:
                entries[j][k,] = (
                    self._function(p) if divisor is None else self._function(p) / self._function(divisor)
                )
        return list(map(self.backend.element, entries))

    def raised(self, row: Row) -> Row:
        if self.is_derivative:
            return super().raised(row)
        operator = self.backend.ring.gen()
        return self.sparse([operator * a for a in self.operators(row, 1 + max(j for _, j in row))])

    def _coprime(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        return list(map(self.domain.in_field, self.domain.primitive(self.domain.cleared(polynomials))[1]))

    def multipliers(self, p: Polynomial, q: Polynomial, same_order: bool) -> tuple[Polynomial, Polynomial]:
        a, b = self._coprime([q, p])
        return a, b

    def tidied(self, row: Row) -> Row:
        places = sorted(row, key=lambda place: (place[1], -place[0]))
        return dict(zip(places, self._coprime([row[place] for place in places]))) if row else row

    def exact_remainder(self, entries: Sequence[Element], pivots: Pivots) -> list[Element]:
        """Return the remainder itself; a further entry 1 records the factor by which it was multiplied."""
        row = self.remainder(self.sparse([*entries, self.backend.ring.one()]), pivots)
        return self.operators(row, len(entries), row[0, len(entries)])


class EuclideanBackend(OreBackend):
    """Ore polynomials over `k(t)`, from Sage or ore_algebra."""

    def __init__(self, ring: Parent) -> None:
        self.coefficients = self.functions = ring.base_ring()
        self.polynomials = polynomials_of(self.functions)
        super().__init__(ring, self.polynomials.base_ring().fraction_field())
        self.generators, self.roles = [ring.gen()], [skew_role(ring)]
        self._reduction = _OreReduction(self)

    def terms(self, a: Element) -> Terms:
        return {(j,): c for j, c in enumerate(a.list()) if c}

    def element(self, terms: Terms) -> Element:
        return self.ring([self.functions(terms.get((j,), 0)) for j in range(max(terms, default=(0,))[0] + 1)])

    def over_constants(self, vectors: list[dict[Hashable, Element]]) -> list[dict[Hashable, Element]]:
        return [{key: self.field(c) for key, c in vector.items()} for vector in over_constants(vectors)]

    def _reduced(self, rows: Sequence[Sequence[Element]], width: int) -> tuple[Pivots, list[Row]]:
        return self._reduction.echelon(map(self._reduction.sparse, rows), width)

    def echelon(
        self, rows: Sequence[Sequence[Element]], width: int
    ) -> tuple[dict[int, list[Element]], list[list[Element]]]:
        """Return rows with distinct leading positions, by position, and the rows that vanished."""
        pivots, vanished = self._reduced(rows, width)
        dense = partial(self._reduction.operators, size=len(rows[0]) if rows else 0)
        return {j: dense(row) for j, (_, row) in pivots.items()}, list(map(dense, vanished))

    def _with_cofactors(self, R: Matrix) -> tuple[Pivots, list[Row]]:
        return self._reduced(rows_of(beside(R, identity(self.ring, R.nrows()))), R.ncols())

    def _basis(self, rows: Iterable[Row], width: int) -> Matrix:
        """Return the reduced basis of the module of some rows."""
        reduction = self._reduction
        pivots = reduction.echelon(rows, width)[0]
        basis = (
            reduction.remainder(pivots[j][1], {k: pivots[k] for k in pivots if k != j})
            for j in sorted(pivots)
        )
        return from_rows(
            self.ring, width, [reduction.operators(reduction.tidied(row), width) for row in basis]
        )

    def left_kernel(self, R: Matrix) -> Matrix:
        kernel = ({(k, j - R.ncols()): p for (k, j), p in row.items()} for row in self._with_cofactors(R)[1])
        return self._basis(kernel, R.nrows())

    def solve_left(self, A: Matrix, Y: Matrix) -> Matrix | None:
        pivots, width = self._with_cofactors(A)[0], A.ncols()
        padding = [self.ring.zero()] * A.nrows()
        rows = [self._reduction.exact_remainder(row + padding, pivots) for row in rows_of(Y)]
        if any(any(row[:width]) for row in rows):
            return None
        return from_rows(self.ring, A.nrows(), [[-a for a in row[width:]] for row in rows])

    def normal_forms(self, R: Matrix, rows: Sequence[Sequence[Element]]) -> list[list[Terms]]:
        pivots = self._reduced(rows_of(R), R.ncols())[0]
        return [list(map(self.terms, self._reduction.exact_remainder(row, pivots))) for row in rows]

    def rank(self, R: Matrix) -> int:
        return len(self._reduced(rows_of(R), R.ncols())[0])

    def other_generators(self, R: Matrix) -> Matrix:
        return self._basis(map(self._reduction.sparse, rows_of(R)), R.ncols())

    def resolution(self, R: Matrix) -> list[Matrix]:
        kernel = self.left_kernel(R)
        return [R, kernel] if kernel.nrows() else [R]

    def monomials(self, order: int, degree: int) -> list[Element]:
        powers = sorted(((i, j) for j in range(order + 1) for i in range(degree + 1)), key=sum)
        return [self.element({(j,): self.functions.gen() ** i}) for i, j in powers]

    def monomial_count(self, order: int, degree: int) -> int:
        return (order + 1) * (degree + 1)

    def substituted(self, c: Element, value: Element) -> Element:
        """Return the rational function ``c`` at ``value``."""
        field = value.parent()
        return field.zero() if not c else field(c.numerator()(value)) / field(c.denominator()(value))

    @cached_property
    def _involution_images(self) -> tuple[Element, Element]:
        t, (sigma, delta) = self.functions.gen(), twist(self.ring)
        for value in (t, -t, ~t):
            image, new_sigma, new_delta = (self.ring([self.substituted(c, value)]) for c in (t, sigma, delta))
            for operator in (-self.ring.gen(), self.ring.gen())[:: 1 if value == t else -1]:
                if image * operator == operator * new_sigma + new_delta:
                    return value, operator
        raise NotImplementedError(f"no involution of {self.ring} is known")

    def involution(self, R: Matrix) -> Matrix:
        value, operator = self._involution_images
        return self.reversed_matrix(R, [operator], lambda c: self.substituted(c, value))
