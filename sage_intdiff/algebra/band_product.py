r"""
The product of large rational bands, by evaluation and interpolation modulo primes

At the integers `n` the product is a product of two matrices, and evaluating and interpolating are matrix
products too. The primes exceed a bound on the coefficients, so the result is exact.
"""

from __future__ import annotations

from functools import lru_cache
from math import lcm
from typing import Any

import numpy as np
from sage.rings.integer_ring import ZZ

from .residues import LONGEST_SUM, ResidueSystem, balanced, lagrange_basis, powers, system_for

# Past this size of the result's coefficients, in bits, the conversions cost more than the method saves.
_LARGEST_BITS = 4000
# The primes are taken in groups whose arrays have about this many entries.
_GROUP_ENTRIES = 1 << 17


class _Table:
    """The coefficients of a band, times their ``denominator``, a row for each shift."""

    def __init__(self, band: dict[int, Any]) -> None:
        self.denominator = lcm(*(int(p.denominator()) for p in band.values()))
        self.low, self.width = min(band), max(band) - min(band) + 1
        self.entries: list[int] = []
        starts = []
        for s, p in band.items():
            starts.append((s - self.low, len(self.entries)))
            self.entries += map(int, (p if self.denominator == 1 else p * self.denominator).list())
        stops = [start for _, start in starts[1:]] + [len(self.entries)]
        self.length = max(stop - start for (_, start), stop in zip(starts, stops))
        self.places = np.concatenate(
            [np.arange(stop - start) + i * self.length for (i, start), stop in zip(starts, stops)]
        )
        sizes = np.zeros(self.width * self.length, dtype=np.int64)
        sizes[self.places] = [x.bit_length() for x in self.entries]
        #: The most bits in a coefficient of each power of `n`.
        self.bits = sizes.reshape(self.width, self.length).max(axis=0).tolist()

    def residues(self, system: ResidueSystem) -> Any:
        """Return the table modulo each prime, with a row for each power of `n`."""
        table = np.zeros((len(system.primes), self.width * self.length))
        table[:, self.places] = system.residues(self.entries, max(self.bits))
        return table.reshape(-1, self.width, self.length).transpose(0, 2, 1)


@lru_cache(maxsize=4)
def _powers(system: ResidueSystem, first: int, count: int, length: int) -> Any:
    return powers(np.arange(first, first + count, dtype=np.float64), length, system.primes[:, None])


@lru_cache(maxsize=2)
def _lagrange_basis(system: ResidueSystem, count: int) -> Any:
    """Return for each prime the coefficients of the Lagrange polynomials at 0, 1, ..., a row for each."""
    return lagrange_basis(np.arange(count, dtype=np.float64), system.primes[:, None])


def _sheared(values: Any) -> Any:
    """Move row ``i`` of each matrix ``i`` places to the right."""
    groups, count, width = values.shape
    padded = np.zeros((groups, count, count + width))
    padded[:, :, :width] = values
    return padded.reshape(groups, -1)[:, :-count].reshape(groups, count, -1)


def _unsheared(values: Any) -> Any:
    """Invert :func:`_sheared`."""
    groups, count, width = values.shape
    step = values.strides[2]
    strides = (values.strides[0], (width + 1) * step, step)
    return np.lib.stride_tricks.as_strided(values, (groups, count, width - count + 1), strides).copy()


def _result_bits(left: _Table, right: _Table) -> int:
    """Bound the coefficients of the sum of all `p_s(n + r) q_r(n)`."""
    reach = 1 + max(abs(right.low), abs(right.low + right.width - 1))
    shifted = sum(reach**i << bits for i, bits in enumerate(left.bits))
    return (shifted * right.width).bit_length() + max(right.bits)


def interpolated_product(
    left_band: dict[int, Any], right_band: dict[int, Any], ring: Any
) -> dict[int, Any] | None:
    """Return the band of a product over the rationals, or ``None`` if it is too large for this method."""
    left, right = _Table(left_band), _Table(right_band)
    count, width, bits = (
        left.length + right.length - 1,
        left.width + right.width - 1,
        _result_bits(left, right),
    )
    if bits > _LARGEST_BITS or max(count, right.width, abs(right.low)) > LONGEST_SUM:
        return None
    system = system_for(bits)
    left_powers = _powers(system, right.low, count + right.width - 1, left.length)
    right_powers, basis = _powers(system, 0, count, right.length), _lagrange_basis(system, count)
    left_table, right_table = left.residues(system), right.residues(system)
    result = np.empty((len(system.primes), width, count))
    step = max(1, _GROUP_ENTRIES // ((count + right.width) * (count + width)))
    for group in (slice(i, i + step) for i in range(0, len(system.primes), step)):
        primes = system.primes[group, None, None]
        left_values = balanced(left_powers[group] @ left_table[group], primes)
        right_values = balanced(right_powers[group] @ right_table[group], primes)
        values = balanced(_unsheared(_sheared(right_values) @ _sheared(left_values)), primes)
        result[group] = balanced(values.transpose(0, 2, 1) @ basis[group], primes)
    lengths = (result.any(axis=0) * np.arange(1, count + 1)).max(axis=1)
    coefficients = system.lifted(result[:, np.arange(count) < lengths[:, None]])
    integral, scale = ZZ[ring.variable_name()], ~ZZ(left.denominator * right.denominator)
    band, start = {}, 0
    for s, length in enumerate(lengths.tolist(), left.low + right.low):
        if length:
            # The element classes are called directly, because the rings convert entry by entry.
            p = ring.element_class(
                ring, integral.element_class(integral, coefficients[start : start + length])
            )
            band[s], start = p if scale == 1 else p * scale, start + length
    return band
