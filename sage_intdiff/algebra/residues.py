r"""
Arrays modulo primes, in floating point

A residue is a double of about half its prime in size, with a sign. Below `2^{26}`, two products add up exactly;
below `2^{22}`, up to ``LONGEST_SUM`` do. That lets NumPy's matrix product do the arithmetic, and the conversions too.
Where a function takes ``primes``, it is one prime or an array that broadcasts against the values.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from math import prod
from typing import Union

import numpy as np
from numpy import ndarray as Array
from sage.rings.integer_ring import ZZ

Primes = Union[int, Array]

#: The bits of the primes for long sums of products, and of those for single products.
SHORT_BITS, LONG_BITS = 22, 26
LONGEST_SUM = 1 << 10
#: A fraction is believed once this many bits of the modulus are left over to confirm it.
SPARE_BITS = 30


def primes_below(bits: int) -> Iterator[int]:
    """Yield the primes below ``2^bits``, largest first."""
    prime = ZZ(1 << bits)
    while True:
        prime = prime.previous_prime()
        yield int(prime)


def balanced(values: Array, primes: Primes) -> Array:
    """Reduce an array in place to residues of about half the primes in size."""
    quotients = values * (1 / primes)
    np.rint(quotients, out=quotients)
    quotients *= primes
    values -= quotients
    return values


def product(left: Array, right: Array, prime: int) -> Array:
    """Multiply matrices of residues."""
    if left.shape[-1] * prime**2 <= 1 << 54:
        return balanced(left @ right, prime)
    high = np.rint(right / 8192)
    return balanced(balanced(left @ high, prime) * 8192 + left @ (right - high * 8192), prime)


def inverses(values: Array, primes: Primes) -> Array:
    """Invert residues; 0 stays 0."""
    result, exponents = np.ones_like(values), np.asarray(primes).astype(np.int64) - 2
    for bit in reversed(range(int(exponents.max()).bit_length())):
        result = balanced(result * result, primes)
        result = np.where(exponents >> bit & 1, balanced(result * values, primes), result)
    return result


def powers(points: Array, length: int, primes: Primes) -> Array:
    """Return the first powers of the points, along a new last axis."""
    table = [np.ones(np.broadcast(points, primes).shape)]
    while len(table) < length:
        table.append(balanced(table[-1] * points, primes))
    return np.stack(table, axis=-1)


def lagrange_weights(points: Array, primes: Primes) -> Array:
    """Return the leading coefficients of the Lagrange polynomials."""
    differences = points[:, None] - points + np.eye(len(points))
    total = np.ones(np.broadcast(points, primes).shape)
    for column in differences.T:
        total = balanced(total * column, primes)
    return inverses(total, primes)


def lagrange_basis(points: Array, primes: Primes) -> Array:
    """Return the coefficients of the Lagrange polynomials, a row for each point."""
    count, weights = len(points), lagrange_weights(points, primes)
    # The polynomial that vanishes at all points, highest coefficient first.
    master = np.zeros((*weights.shape[:-1], count + 1))
    master[..., 0] = 1
    for x in points:
        master[..., 1:] = balanced(master[..., 1:] - x * master[..., :-1], primes)
    quotients = [weights]
    for i in range(1, count):
        quotients.append(balanced(quotients[-1] * points + master[..., i, None] * weights, primes))
    return np.stack(quotients[::-1], axis=-1)


def _limbs(integers: list[int], count: int) -> Array:
    """Return each integer as a row of digits in base `2^{16}`, the last of which has the sign."""
    data = b"".join([x.to_bytes(2 * count, "little", signed=True) for x in integers])
    limbs = np.frombuffer(data, dtype="<u2").reshape(-1, count).astype(np.float64)
    limbs[:, -1] = np.frombuffer(data, dtype="<i2")[count - 1 :: count]
    return limbs


class ResidueSystem:
    """The Chinese remainder theorem for some primes."""

    def __init__(self, primes: Sequence[int]) -> None:
        self.modulus = modulus = prod(primes)
        self.primes = np.array(primes, dtype=np.float64)
        self._length = (modulus.bit_length() + 1) // 16 + 1
        self._weights = np.array([[pow(modulus // p, -1, p)] for p in primes], dtype=np.float64)
        self._cofactors = _limbs([*(modulus // p for p in primes), -modulus], self._length).T

    @cached_property
    def _radix(self) -> Array:
        return powers(np.array([65536.0]), self._length, self.primes)

    def residues(self, integers: list[int], bits: int) -> Array:
        """Return a row of residues for each short prime, of integers with at most ``bits`` bits."""
        count = bits // 16 + 1
        return balanced(self._radix[:, :count] @ _limbs(integers, count).T, self.primes[:, None])

    def lifted(self, residues: Array) -> list[int]:
        """Return integers with these rows of residues: the least, if they are below a quarter of the modulus."""
        weighted = balanced(residues * self._weights, self.primes[:, None])
        terms = np.vstack([weighted, np.rint((1 / self.primes) @ weighted)])
        limbs = np.zeros((self._length, terms.shape[1]), dtype=np.int64)
        for part in (slice(i, i + LONGEST_SUM) for i in range(0, len(terms), LONGEST_SUM)):
            limbs += (self._cofactors[:, part] @ terms[part]).astype(np.int64)
        for i in range(1, self._length):
            limbs[i] += limbs[i - 1] >> 16
        data, size, read = limbs.T.astype("<u2", order="C").tobytes(), 2 * self._length, int.from_bytes
        return [read(data[i : i + size], "little", signed=True) for i in range(0, len(data), size)]


@lru_cache(maxsize=16)
def _system(count: int) -> ResidueSystem:
    return ResidueSystem(list(islice(primes_below(SHORT_BITS), count)))


def system_for(bits: int) -> ResidueSystem:
    """Return enough short primes for integers of this many bits."""
    return _system(int((bits + 2) / (SHORT_BITS - 0.01)) + 1)


def denominator_of(residue: int, modulus: int) -> int | None:
    """Return the denominator of a fraction of this residue that is much smaller than the modulus, if any."""
    # Sage's rational_reconstruction takes numerator and denominator to be equally long, which needs more primes.
    previous, remainder, before, denominator = modulus, residue % modulus, 0, 1
    while remainder:
        quotient, rest = divmod(previous, remainder)
        if quotient >> SPARE_BITS:
            return abs(denominator)
        previous, remainder = remainder, rest
        before, denominator = denominator, before - quotient * denominator
    return None if residue % modulus else 1


def numerators(residues: list[int], modulus: int, denominator: int) -> tuple[list[int], int] | None:
    """Return short fractions of these residues over one multiple of ``denominator``, if the modulus suffices."""
    half, factor = modulus // 2, denominator
    while denominator < modulus:
        residues = [(x * factor + half) % modulus - half for x in residues]
        largest = max(residues, key=abs)
        if abs(largest) << SPARE_BITS < modulus:
            return residues, denominator
        factor = denominator_of(largest, modulus) or 1
        if factor == 1:
            break
        denominator *= factor
    return None
