r"""
Banded linear systems over the integers

Blocks of vectors arrive one after the other, each a little further along the coordinates. They are eliminated modulo
one prime until they span some targets. That factorization then gives the `p`-adic digits of the rational
coefficients, one digit at a time (Dixon's method).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..algebra.residues import Array, balanced, denominator_of, numerators, product
from ..progress import report


class _Block(NamedTuple):
    """The independent vectors of a block, which is ``lower`` times earlier echelon rows plus a multiple of ``rows``."""

    window: slice
    #: The places of its rows among all echelon rows, and of the earlier ones that it needs.
    span: slice
    earlier: slice
    #: The numbers of the independent vectors among all vectors, and their integer entries.
    numbers: list[int]
    vectors: Array
    pivots: Array
    rows: Array
    lower: Array
    #: What takes the reduced vectors to ``rows``.
    transform: Array


def _residues(integers: Array, prime: int) -> Array:
    return balanced((integers % prime).astype(np.float64), prime)


def _digits(integers: Array, prime: int) -> list[Array]:
    """Return the signed digits of an array in base ``prime``, lowest first."""
    digits = []
    while integers.any():
        digits.append(_residues(integers, prime))
        integers = (integers - digits[-1].astype(np.int64)) // prime
    return digits


def _from_digits(digits: list[Array], prime: int) -> Array:
    if len(digits) == 1:
        return digits[0].astype(np.int64).astype(object)
    half = len(digits) // 2
    return _from_digits(digits[:half], prime) + _from_digits(digits[half:], prime) * prime**half


def _echelon(vectors: Array, prime: int) -> tuple[list[int], list[int], Array, Array]:
    """Return the numbers of the independent vectors, and the pivots, rows and transform of their echelon form."""
    count, width = vectors.shape
    table, chosen, pivots = np.hstack([vectors, np.eye(count)]), [], []
    for i in range(count):
        pivot = int(np.argmax(table[i] != 0))
        if pivot < width:
            row = balanced(table[i, pivot:] * pow(int(table[i, pivot]), -1, prime), prime)
            table[:, pivot:] = balanced(table[:, pivot:] - table[:, pivot, None] * row, prime)
            table[i, pivot:] = row
            chosen.append(i)
            pivots.append(pivot)
    return chosen, pivots, table[chosen, :width], table[chosen, width:][:, chosen]


class BandedSystem:
    """Integer ``targets``, a row each with room for all coordinates, and the vectors that are added to span them."""

    def __init__(self, targets: Array, prime: int) -> None:
        self._targets, self._prime = targets, prime
        self._rest = _residues(targets, prime)
        self._blocks: list[_Block] = []
        self._count = 0
        #: The number of independent vectors.
        self.rank = 0

    def _reduce(self, table: Array, start: int, blocks: list[_Block]) -> Array:
        """Subtract echelon rows from vectors whose coordinates begin at ``start``, and return their coefficients."""
        coefficients = [np.zeros((len(table), 0))]
        for block in blocks:
            coefficients.append(table[:, block.pivots - start])
            part = table[:, block.window.start - start : block.window.stop - start]
            part -= product(coefficients[-1], block.rows, self._prime)
            balanced(part, self._prime)
        return np.hstack(coefficients)

    def add(self, vectors: Array, start: int) -> None:
        """Add vectors with coordinates from ``start`` on. No earlier ones may begin or end later."""
        window = slice(start, start + vectors.shape[1])
        near = [block for block in self._blocks if block.window.stop > start]
        first = near[0].window.start if near else start
        table = np.hstack([np.zeros((len(vectors), start - first)), _residues(vectors, self._prime)])
        lower = self._reduce(table, first, near)
        chosen, pivots, rows, transform = _echelon(table[:, start - first :], self._prime)
        if chosen:
            block = _Block(
                window,
                slice(self.rank, self.rank + len(chosen)),
                slice(self.rank - lower.shape[1], self.rank),
                [self._count + i for i in chosen],
                vectors[chosen],
                np.array(pivots) + start,
                rows,
                lower[chosen],
                transform,
            )
            self._blocks.append(block)
            self._reduce(self._rest, 0, [block])
        self._count += len(vectors)
        self.rank += len(chosen)

    def first_missed(self) -> int | None:
        """Return the first coordinate that the vectors cannot clear in some target, if any."""
        missed = np.flatnonzero(self._rest.any(axis=0))
        return int(missed[0]) if len(missed) else None

    def _solve_modulo(self, targets: Array) -> Array:
        x = self._reduce(targets, 0, self._blocks)
        for block in reversed(self._blocks):
            x[:, block.span] = product(x[:, block.span], block.transform, self._prime)
            earlier = x[:, block.earlier] - product(x[:, block.span], block.lower, self._prime)
            x[:, block.earlier] = balanced(earlier, self._prime)
        return x

    def _image(self, x: Array, layers: list[list[Array]]) -> Array:
        """Return the exact combination of the vectors, whose digits are ``layers``, with short coefficients."""
        sums = np.zeros((max(map(len, layers)), *self._targets.shape), dtype=np.int64)
        for block, digits in zip(self._blocks, layers):
            for total, digit in zip(sums, digits):
                total[:, block.window] += (x[:, block.span] @ digit).astype(np.int64)
        return _from_digits(list(sums), self._prime)

    def _fractions(self, digits: list[Array], probes: Array) -> list[tuple[dict[int, int], int]] | None:
        modulus, numbers = self._prime ** len(digits), [k for block in self._blocks for k in block.numbers]
        denominators = [denominator_of(probe, modulus) for probe in probes]
        if not all(denominators):
            return None
        solutions = []
        for residues, denominator in zip(_from_digits(digits, self._prime), filter(None, denominators)):
            found = numerators(residues.tolist(), modulus, denominator)
            if found is None:
                return None
            solutions.append(({k: c for k, c in zip(numbers, found[0]) if c}, found[1]))
        return solutions

    def solutions(self) -> list[tuple[dict[int, int], int]] | None:
        """Return the numerators, by vector, and the denominator for each target; ``None`` if the prime misled."""
        prime, rest = self._prime, self._targets
        layers = [_digits(block.vectors, prime) for block in self._blocks]
        digits: list[Array] = []
        probes, attempt = np.zeros(len(rest), dtype=object), 4
        while True:
            x = self._solve_modulo(_residues(rest, prime))
            rest = rest - self._image(x, layers)
            if (rest % prime).any():
                return None
            rest //= prime
            probes += x.sum(axis=1).astype(np.int64).astype(object) * prime ** len(digits)
            digits.append(x)
            if len(digits) >= attempt:
                report(f"lifted {len(digits)} digits of {self.rank} unknowns", level=2)
                if (found := self._fractions(digits, probes)) is not None:
                    return found
                attempt += attempt // 8 + 2
