r"""
Small solutions of `PX = Y` over `B_1`, for rational coefficients

A solution of least width has a high degree, and numbers of the size of a resultant. A wider one of low degree is
far smaller. For each degree, shifts are added until the linear system is solvable modulo a prime, and the degree
with the fewest unknowns is solved exactly. The basis of falling factorials keeps the entries small.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from math import isqrt, sqrt

import numpy as np
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from ..algebra.bands import Band, accumulate, band_product, from_falling, shifted, to_falling
from ..algebra.residues import LONGEST_SUM, SHORT_BITS, Array, primes_below
from ..progress import report
from .banded import BandedSystem
from .columns import Column
from .rational import BandMatrix
from .reduction import COFACTOR, IMAGE, WEIGHT

#: The search gives up at this many times the unknowns that a generic matrix needs.
_PATIENCE = 3
#: How many shifts before the right sides a solution may begin.
_MARGINS = (0, 1, 2, 4, 8, 16)


class _Entry:
    """A nonzero column of the matrix. A *level* is a shift times the ``direction`` in which solutions extend."""

    def __init__(self, column: Column, direction: int) -> None:
        self._column, self._direction = column, direction
        self.bands, self.degree = column.bands(), column.select(IMAGE).degree()
        levels = [direction * s for band in self.bands for s in band]
        self.first, self.last = min(levels), max(levels)
        self._tables: dict[int, Array] = {}

    def table(self, m: int) -> Array:
        """Return the coefficients of its polynomials at `n + m` in falling factorials, by level and row."""
        if m not in self._tables:
            table = np.zeros((self.last - self.first + 1, len(self.bands), self.degree + 1), dtype=object)
            for i, band in enumerate(self.bands):
                for s, p in band.items():
                    for k, c in to_falling(shifted(p, m), 0).items():
                        table[self._direction * s - self.first, i, k] = int(c)
            self._tables[m] = table
        return self._tables[m]


class _Attempt:
    """The ansatz whose products have at most this ``degree``, and no level below ``floor``."""

    def __init__(self, problem: _Problem, degree: int, floor: int, budget: int, prime: int) -> None:
        self._problem, self._degree, self._floor = problem, degree, floor
        #: The entry, shift and falling factorial of each unknown.
        self._unknowns: list[tuple[int, int, int]] = []
        per_level = sum(degree + 1 - entry.degree for entry in problem.entries.values())
        levels = problem.last - floor + 1 + budget // per_level + problem.width
        self.system = BandedSystem(self._targets(levels), prime)
        self.solved = self.blocked = False
        size = problem.nrows * (degree + 1)
        for level in range(levels if per_level <= LONGEST_SUM else 0):
            start = max(level - problem.width, 0)
            self.system.add(self._vectors(floor + start, floor + level), start * size)
            missed = self.system.first_missed()
            self.solved = missed is None
            # Later unknowns do not reach back to this coordinate.
            self.blocked = missed is not None and missed < (level + 1 - problem.width) * size
            if self.solved or self.blocked or self.system.rank > budget:
                break

    def _targets(self, levels: int) -> Array:
        problem = self._problem
        table = np.zeros((len(problem.targets), levels, problem.nrows, self._degree + 1), dtype=object)
        for rows, target in zip(table, problem.targets):
            for i, band in enumerate(target.bands()):
                for s, p in band.items():
                    for k, c in to_falling(p, 0).items():
                        rows[problem.direction * s - self._floor, i, k] = int(c)
        return table.reshape(len(table), -1)

    def _vectors(self, low: int, high: int) -> Array:
        """Return the products that end at the level ``high``, and note their unknowns."""
        problem = self._problem
        unknowns = [
            (j, problem.direction * (high - entry.last), k)
            for k in range(self._degree + 1)
            for j, entry in problem.entries.items()
            if k + entry.degree <= self._degree and entry.last - entry.first <= high - low
        ]
        vectors = np.zeros((len(unknowns), high - low + 1, problem.nrows, self._degree + 1), dtype=object)
        for vector, (j, s, k) in zip(vectors, unknowns):
            table = problem.entries[j].table(k + s)
            vector[-len(table) :, :, k : k + table.shape[2]] = table
        self._unknowns += unknowns
        return vectors.reshape(len(unknowns), np.prod(vectors.shape[1:]))

    def solutions(self) -> list[list[Band]] | None:
        """Return the entries of a solution for each right side, or ``None`` if the prime misled."""
        P, results = self._problem.matrix, []
        scales = [column.parts[COFACTOR][j][0] for j, column in enumerate(P.columns)]
        for target, (numerators, denominator) in zip(self._problem.targets, self.system.solutions() or ()):
            falling: list[dict[int, dict[int, Rational]]] = [{} for _ in P.columns]
            for number, c in numerators.items():
                j, s, k = self._unknowns[number]
                falling[j].setdefault(s, {})[k] = QQ(c)
            bands = [
                {s: from_falling(P.domain.over_field, c, 0) for s, c in part.items()} for part in falling
            ]
            if not self._problem.is_solution(bands, target, denominator):
                return None
            scale = ~QQ(denominator * target.parts[WEIGHT][0][0])
            results.append([{s: p * (c * scale) for s, p in band.items()} for band, c in zip(bands, scales)])
        return results or None


class _Problem:
    def __init__(
        self, P: BandMatrix, right_sides: Sequence[Sequence[Band]], rank: int, direction: int
    ) -> None:
        self.matrix, self.nrows, self.rank, self.direction = P, P.sizes[IMAGE], rank, direction
        self.entries = {j: _Entry(column, direction) for j, column in enumerate(P.columns) if column.ends()}
        self.width = max(entry.last - entry.first for entry in self.entries.values())
        self.targets = list(map(P.target, right_sides))
        levels = [direction * s for bands in right_sides for band in bands for s in band]
        self.first, self.last = min(levels), max(levels)
        self.least_degree = max(each.degree() for each in (*P.columns, *self.targets))

    @cached_property
    def generic(self) -> tuple[int, int]:
        """The degree that is best for a generic matrix, and its number of unknowns."""
        # As many unknowns as equations, size*d*w = rank*(d + degree)*(w + width), are fewest for equal ratios.
        size, degree = (
            len(self.entries),
            sum(entry.degree for entry in self.entries.values()) / len(self.entries),
        )
        ratio = 1 / (sqrt(size / self.rank) - 1)
        best = max(round((ratio + 1) * degree) - 1, self.least_degree)
        return best, round(size * (best + 1) * ((ratio + 1) * self.width + self.last - self.first + 1))

    def is_solution(self, bands: list[Band], target: Column, denominator: int) -> bool:
        for i, side in enumerate(target.bands()):
            rest = {s: p * -QQ(denominator) for s, p in side.items()}
            for j, entry in self.entries.items():
                accumulate(rest, band_product(entry.bands[i], bands[j]).items())
            if rest:
                return False
        return True

    def _solved(self, degree: int, budget: int, prime: int) -> _Attempt | None:
        for margin in _MARGINS if degree >= self.least_degree else ():
            attempt = _Attempt(self, degree, self.first - margin, budget, prime)
            if not attempt.blocked:
                return attempt if attempt.solved else None
        return None

    def smallest(self, prime: int, bits: int) -> _Attempt | None:
        """Return a solvable ansatz at which the number of unknowns stops falling."""
        degree, unknowns = self.generic
        # The numbers of a solution have about as many bits as it has unknowns.
        best = self._solved(degree, min(_PATIENCE * unknowns, isqrt(2 * bits)), prime)
        step = degree // 8 + 1
        for change in (-step, step):
            tried = degree + change
            while best and (other := self._solved(tried, best.system.rank, prime)):
                if other.system.rank >= best.system.rank:
                    break
                best, tried = other, tried + change
            if tried != degree + change:
                break
        return best


def small_solutions(
    P: BandMatrix, right_sides: Sequence[Sequence[Band]], rank: int, direction: int, bits: int
) -> list[list[Band]] | None:
    """
    Return the entries of a solution for each nonzero right side, or ``None`` if the search finds none.

    The solutions extend from the right sides by shifts of the sign ``direction``. The search ends where a solution
    would have more than ``bits`` bits.
    """
    problem = _Problem(P, right_sides, rank, direction)
    for prime in islice(primes_below(SHORT_BITS), 4 if len(problem.entries) > rank else 0):
        # A prime that divides some content would hide a part of the matrix, and so any small solution.
        if any(
            p.content() % prime == 0
            for column in (*P.columns, *problem.targets)
            for p in column.polynomials()
        ):
            continue
        attempt = problem.smallest(prime, bits)
        if attempt is None:
            return None
        report(f"solving for {attempt.system.rank} unknowns")
        if (solutions := attempt.solutions()) is not None:
            return solutions
    return None
