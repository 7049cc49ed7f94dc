r"""
Linear algebra over `K[\partial_1, \dots, \partial_n]`, for a field `K` of functions

Singular's coefficients must commute with its variables, so this is Buchberger's algorithm in Python. A row that
a later one can reduce goes back to the queue; with one operator that is all, and it is Euclid's algorithm.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from heapq import heappop, heappush
from itertools import count
from math import inf
from operator import le, sub
from typing import NamedTuple

from sage.structure.element import Element, Matrix

from ...algebra.bands import accumulate
from ...plural.notation import Terms
from ..matrices import from_rows, identity, rows_of, without_redundant
from .base import OreBackend
from .schreyer import resolution_by_kernels

# The work, in sizes of coefficients, that any basis may take which only tidies an answer.
_LEAST_TIDYING = 10_000

Power = tuple[int, ...]
#: A row, as its coefficients by exponents and position. The positions of its cofactors are negative.
Sparse = dict[tuple[Power, int], Element]


class Action(NamedTuple):
    """How an operator passes a coefficient: as a derivation, or else as an automorphism."""

    derives: bool
    apply: Callable[[Element], Element]


class Multiples:
    """The left multiples of one row by monomials, each computed once."""

    def __init__(self, actions: Sequence[Action], row: Sparse) -> None:
        self._actions, self.row = actions, row
        self._known = {(0,) * len(actions): row}

    def _times(self, i: int, row: Sparse) -> Sparse:
        derives, apply = self._actions[i]
        raised = {
            ((*m[:i], m[i] + 1, *m[i + 1 :]), j): c if derives else apply(c) for (m, j), c in row.items()
        }
        return accumulate(raised, ((term, apply(c)) for term, c in row.items())) if derives else raised

    def __getitem__(self, power: Power) -> Sparse:
        steps = []
        while power not in self._known:
            i = next(i for i, k in enumerate(power) if k)
            steps.append((i, power))
            power = (*power[:i], power[i] - 1, *power[i + 1 :])
        row = self._known[power]
        for i, power in reversed(steps):
            row = self._known[power] = self._times(i, row)
        return row


def order_key(power: Sequence[int], position: int) -> tuple[int, Power, int]:
    """Sort terms by degree, then reverse lexicographically, then by position."""
    return sum(power), tuple(-k for k in reversed(power)), position


def _highest(terms: Iterable[tuple[Power, int]]) -> tuple[Power, int] | None:
    return max((term for term in terms if term[1] >= 0), key=lambda term: order_key(*term), default=None)


def _lcm(first: Power, second: Power) -> Power:
    return tuple(map(max, first, second))


class _TooLarge(Exception):
    """A basis that only tidies has taken too much work."""


class _Basis:
    """
    A Gröbner basis by its leading terms, and the cofactors of the rows that ``vanished``.

    Rows are kept free of denominators and common factors, so that sums and derivatives need no gcd.
    """

    def __init__(self, backend: FieldBackend, rows: Iterable[Sparse], most_work: float = inf) -> None:
        self._backend, self._most_work, self.work = backend, most_work, 0
        self.members: dict[tuple[Power, int], Multiples] = {}
        self.vanished: list[Sparse] = []
        self._queue: list[tuple[tuple[int, Power, int], int, Callable[[], Sparse]]] = []
        self._arrivals = count()
        for row in rows:
            self._enqueue(_highest(row) or ((), 0), self._primitive(row).copy)
        while self._queue:
            row = heappop(self._queue)[2]()
            while (lead := _highest(row)) and (multiple := self._reducer(*lead)):
                row = self._cancelled(row, multiple, lead)
            self._insert(row)

    def _enqueue(self, term: tuple[Power, int], row: Callable[[], Sparse]) -> None:
        heappush(self._queue, (order_key(*term), next(self._arrivals), row))

    def _primitive(self, row: Sparse) -> Sparse:
        self.work += sum(map(self._backend.size, row.values()))
        if self.work > self._most_work:
            raise _TooLarge
        return row and dict(zip(row, self._backend.primitive(list(row.values()))))

    def _cancelled(self, row: Sparse, other: Sparse, term: tuple[Power, int]) -> Sparse:
        a, b = self._backend.primitive([other[term], -row[term]])
        return self._primitive(
            accumulate({x: a * c for x, c in row.items()}, ((x, b * c) for x, c in other.items()))
        )

    def _divisor(self, power: Power, position: int) -> Power | None:
        return next((m for m, j in self.members if j == position and all(map(le, m, power))), None)

    def _reducer(self, power: Power, position: int) -> Sparse:
        """Return a multiple of a member with this leading term, or else the zero row."""
        divisor = self._divisor(power, position)
        return {} if divisor is None else self.members[divisor, position][tuple(map(sub, power, divisor))]

    def remainder(self, row: Sparse, kept: tuple[Power, int] | None = None) -> Sparse:
        """Reduce all terms of a row, except the one that is ``kept``."""
        row = dict(row)
        while term := _highest(x for x in row if x != kept and self._divisor(*x) is not None):
            multiple = self._reducer(*term)
            c = -row[term] / multiple[term]
            accumulate(row, ((x, c * d) for x, d in multiple.items()))
        return row

    def _insert(self, row: Sparse) -> None:
        lead = _highest(row)
        if lead is None:
            self.vanished += [row] if row else []
            return
        power, position = lead
        for other in [m for m, j in self.members if j == position]:
            if all(map(le, power, other)):
                self._enqueue((other, position), self.members.pop((other, position)).row.copy)
            else:
                self._enqueue((_lcm(power, other), position), partial(self._pair, power, other, position))
        self.members[lead] = Multiples(self._backend.actions, row)

    def _pair(self, first: Power, second: Power, position: int) -> Sparse:
        """Return the S-polynomial of two members, unless one has left or a chain of smaller pairs joins them."""
        top, leads = _lcm(first, second), [m for m, j in self.members if j == position]
        between = (m for m in leads if all(map(le, m, top)))
        if not {first, second} <= set(leads) or any(
            _lcm(first, m) != top != _lcm(second, m) for m in between
        ):
            return {}
        a, b = (self.members[m, position][tuple(map(sub, top, m))] for m in (first, second))
        return self._cancelled(a, b, (top, position))

    def reduced(self) -> list[Sparse]:
        """Return the rows of the reduced basis, lowest first."""
        leads = sorted(self.members, key=lambda term: order_key(*term))
        return [self.remainder(self.members[lead].row, lead) for lead in leads]


class FieldBackend(OreBackend):
    """Commuting derivations and automorphisms over a field of ``coefficients``."""

    actions: Sequence[Action]
    order_key = staticmethod(order_key)

    def __init__(self, ring: Element, field: Element) -> None:
        super().__init__(ring, field)
        self._basis_of = lru_cache(maxsize=32)(self._computed_basis)

    @abstractmethod
    def opposite(self) -> FieldBackend:
        """Return the backend of the ring with the inverse automorphisms."""

    @abstractmethod
    def cleared(self, coefficients: Sequence[Element]) -> Element:
        """Return a factor that frees some coefficients of denominators, and leaves the first one positive."""

    @abstractmethod
    def primitive(self, coefficients: Sequence[Element]) -> list[Element]:
        """Return the multiples of some nonzero coefficients by one factor that are coprime polynomials."""

    @abstractmethod
    def size(self, c: Element) -> int:
        """Return the size of a coefficient, in terms with short numbers."""

    def _sparse(self, row: Sequence[Element]) -> Sparse:
        return {(power, j): c for j, a in enumerate(row) for power, c in self.terms(a).items()}

    def _dense(self, row: Sparse, positions: Iterable[int]) -> list[Terms]:
        return [{power: c for (power, k), c in row.items() if k == j} for j in positions]

    def _computed_basis(self, rows: tuple[tuple[Element, ...], ...], cofactors: bool) -> _Basis:
        origin, one = (0,) * len(self.actions), self.coefficients.one()
        sparse = list(map(self._sparse, rows))
        for i, row in enumerate(sparse if cofactors else []):
            row[origin, ~i] = one
        return _Basis(self, sparse)

    def _basis(self, R: Matrix, cofactors: bool = False) -> _Basis:
        return self._basis_of(tuple(map(tuple, rows_of(R))), cofactors)

    def _cofactor_matrix(self, rows: Iterable[Sparse], size: int) -> Matrix:
        return self.from_terms(size, [self._dense(row, (~i for i in range(size))) for row in rows])

    def _without_denominators(self, R: Matrix) -> Matrix:
        def scaled(row: list[Element]) -> list[Element]:
            terms = sorted(self._sparse(row).items(), key=lambda item: (-item[0][1], order_key(*item[0])))
            factor = self.ring(self.cleared([c for _, c in reversed(terms)]))
            return [factor * a for a in row]

        return from_rows(self.ring, R.ncols(), map(scaled, rows_of(R)))

    def basis(self, R: Matrix) -> list[list[Terms]]:
        """Return the reduced Gröbner basis of the rows."""
        return [self._dense(row, range(R.ncols())) for row in self._basis(R).reduced()]

    def lead(self, row: Sequence[Terms]) -> tuple[Power, int]:
        """Return the exponents and the position of the leading term of a row."""
        return max(
            ((power, j) for j, terms in enumerate(row) for power in terms), key=lambda x: order_key(*x)
        )

    def other_generators(self, R: Matrix) -> Matrix:
        return self._without_denominators(self.from_terms(R.ncols(), self.basis(R)))

    def _small_basis(self, rows: Sequence[Sparse], finding: int = 0) -> _Basis:
        return _Basis(
            self,
            rows,
            _LEAST_TIDYING + 4 * (finding + sum(self.size(c) for row in rows for c in row.values())),
        )

    def pruned(self, G: Matrix, modulo: Matrix | None = None) -> Matrix:
        given = [] if modulo is None else rows_of(modulo)
        zero = self.normal_forms(from_rows(self.ring, G.ncols(), given), rows_of(G))

        def generated(row: list[Element], others: list[list[Element]]) -> bool:
            with suppress(_TooLarge):
                return not self._small_basis(list(map(self._sparse, others + given))).remainder(
                    self._sparse(row)
                )
            return False

        rows = [row for row, remainder in zip(rows_of(G), zero) if any(remainder)]
        return from_rows(self.ring, G.ncols(), without_redundant(rows, generated, 1))

    def left_kernel(self, R: Matrix) -> Matrix:
        found, size = self._basis(R, True), R.nrows()
        rows = [{(power, ~j): c for (power, j), c in row.items()} for row in found.vanished]
        with suppress(_TooLarge):
            rows = self._small_basis(rows, found.work).reduced()
        K = self._without_denominators(self.from_terms(size, [self._dense(x, range(size)) for x in rows]))
        return K if len(rows) == size - len({j for _, j in found.members}) else self.pruned(K)

    def has_right_inverse(self, R: Matrix) -> bool:
        other = self.opposite()
        return other.contains(self._mirrored(R), identity(other.ring, R.nrows()))

    def solve_left(self, A: Matrix, Y: Matrix) -> Matrix | None:
        if not self.contains(A, Y):
            return None
        return self._cofactor_matrix(
            map(self._basis(A, True).remainder, map(self._sparse, rows_of(-Y))), A.nrows()
        )

    def normal_forms(self, R: Matrix, rows: Sequence[Sequence[Element]]) -> list[list[Terms]]:
        basis = self._basis(R)
        return [self._dense(basis.remainder(self._sparse(row)), range(R.ncols())) for row in rows]

    def rank(self, R: Matrix) -> int:
        return len({position for _, position in self._basis(R).members})

    def resolution(self, R: Matrix) -> list[Matrix]:
        return resolution_by_kernels(self, R)

    def _mirrored(self, R: Matrix) -> Matrix:
        """Return the transpose over the opposite ring, with negated derivations; done twice it gives ``R``."""
        other = self.opposite()
        images = [-x if action.derives else x for x, action in zip(other.generators, self.actions)]
        columns = ([other.element(self.terms(a)) for a in row] for row in rows_of(R))
        return other.reversed_matrix(from_rows(other.ring, R.ncols(), columns), images)

    def right_kernel(self, R: Matrix) -> Matrix:
        other = self.opposite()
        return other._mirrored(other.left_kernel(self._mirrored(R)))

    def solve_right(self, A: Matrix, Y: Matrix) -> Matrix | None:
        other = self.opposite()
        X = other.solve_left(self._mirrored(A), self._mirrored(Y))
        return None if X is None else other._mirrored(X)

    def involution(self, R: Matrix) -> Matrix:
        if self.opposite().ring is not self.ring:
            raise NotImplementedError(f"no involution of {self.ring} is known, because of its shifts")
        return self._mirrored(R)
