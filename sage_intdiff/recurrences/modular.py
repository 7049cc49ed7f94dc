r"""
Column reduction over the rationals, with at most one parameter, by values modulo word-size primes

Primes on which the reduction takes the same steps are combined. The result is verified exactly, so a bad
prime or point can cost time and nothing else.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from sage.misc.misc_c import prod

from ..algebra.residues import LONG_BITS, Array, primes_below
from ..progress import report
from .columns import Column, Terms, combine
from .interpolation import SPARE_POINTS, UnluckyPoints, integer_rows, polynomial_rows
from .reduction import COFACTOR, IMAGE, WEIGHT, Reduced, reduce_columns
from .sampled import Grid, SampledColumn, TooFewPoints


class _TooFewValues(Exception):
    """The degree in the parameter needs more of its values."""


def _points_for(length: int) -> int:
    return 2 * length + SPARE_POINTS + 2


class _Image:
    """The reduction modulo one prime: its ``steps``, and the ``rows`` of coefficients of each result."""

    def __init__(
        self, columns: Sequence[Column], targets: Sequence[Column], grid: Grid, rng: np.random.Generator
    ):
        sampled = [SampledColumn.of(column, grid) for column in (*columns, *targets)]
        if not all(column.ends(COFACTOR) or column.ends(WEIGHT) for column in sampled):
            # The prime divides a denominator of the input.
            raise UnluckyPoints
        self._grid, self._rng = grid, rng
        self.steps: list[tuple] = []
        reduced = reduce_columns(
            sampled[: len(columns)],
            sampled[len(columns) :],
            lambda column: self.steps.append((column.ends(IMAGE), column.ends(COFACTOR))),
        )
        self.solvable = all(solution is not None for solution in reduced.solutions)
        self.results = [*reduced.kernel, *reduced.solutions] if self.solvable else []
        self.rows = list(map(self._rows, self.results))

    def _rows(self, column: SampledColumn) -> Array:
        """Interpolate the cofactor and then the weight; the axes are the position and the powers of both variables."""
        grid, values = self._grid, np.concatenate([part[1] for part in column.parts[COFACTOR:] if part])
        points = np.arange(column.first, column.first + column.count, dtype=np.float64)
        found = polynomial_rows(values, points, len(values) - 1, grid.prime, self._rng)
        if found is None:
            raise TooFewPoints
        rows, kept, degree = found
        size, _, length = rows.shape
        # A prime that lowers the degree of the monic polynomial scales the others differently.
        self.steps.append((column.ends(COFACTOR), length, degree))
        if len(grid.values) > 1:
            values = rows.transpose(0, 2, 1).reshape(size * length, 1, -1)
            found = polynomial_rows(
                values, grid.values[kept], (size - 1) * length + degree, grid.prime, self._rng
            )
            if found is None:
                raise _TooFewValues
            self.steps.append((found[0].shape, found[2]))
            return found[0].reshape(size, length, -1)
        return rows.reshape(size, length, 1)

    def needed(self) -> tuple[int, int]:
        """Return the numbers of points, and of values of the parameter, that the next prime needs."""
        count, values = self._grid.length, len(self._grid.values)
        pairs = list(zip(self.results, self.rows))
        return (
            max((count - column.count + _points_for(rows.shape[1]) for column, rows in pairs), default=count),
            max((_points_for(rows.shape[2]) for _, rows in pairs if values > 1), default=values),
        )


def _exact_column(model: Column, sampled: SampledColumn, rows: Array) -> Column:
    polynomials = map(model.domain.from_table, rows.tolist())
    parts: list[Terms] = [{}, {}, {}]
    for part in (COFACTOR, WEIGHT):
        trail, lead = sampled.ends(part) or (0, -1)
        parts[part] = {position: p for position, p in zip(range(trail, lead + 1), polynomials) if p}
    return Column(model.domain, model.sizes, parts)


def _is_right(result: Column, columns: Sequence[Column], target: Column | None) -> bool:
    """Verify that the matrix times the cofactor, plus the right side times the weight, is zero."""
    size = len(columns)
    # Each input is a multiple of its own cofactor or weight, by a constant.
    scales = [column.parts[COFACTOR][j][0] for j, column in enumerate(columns)]
    scales += [target.parts[WEIGHT][0][0]] if target else []
    common = prod(set(scales))
    terms = [
        (p * (common // scales[at % size]), columns[at % size].select(IMAGE).shifted(at // size))
        for at, p in result.parts[COFACTOR].items()
    ]
    if target:
        terms.append((result.parts[WEIGHT][0] * (common // scales[-1]), target.select(IMAGE)))
    return combine(terms).ends() is None


def modular_reduction(columns: Sequence[Column], targets: Sequence[Column]) -> Reduced | None:
    """Return the reduction of integer columns, or ``None`` if some right side seems to have no solution."""
    rng = np.random.default_rng(0)
    count, values = 64, 16 if columns[0].domain.parameter_count else 1
    groups: dict[tuple, tuple[list[int], list[list[Array]], dict[int, Column]]] = {}
    for prime in primes_below(LONG_BITS):
        first, start = rng.integers(prime // 8, prime // 4, size=2).tolist()
        grid = Grid(prime, first, count, np.arange(start, start + values, dtype=np.float64))
        try:
            image = _Image(columns, targets, grid, rng)
        except TooFewPoints:
            count *= 2
            continue
        except _TooFewValues:
            values *= 2
            continue
        except UnluckyPoints:
            continue
        if not image.solvable:
            return None
        count, values = image.needed()
        primes, images, done = groups.setdefault(tuple(image.steps), ([], [], {}))
        primes.append(prime)
        images.append(image.rows)
        if len(primes) % 10 == 1:
            report(f"reducing modulo prime number {len(primes)}, at {count * values} points")
        owners = [None] * (len(image.results) - len(targets)) + list(targets)
        for i, (sampled, target) in enumerate(zip(image.results, owners)):
            if i not in done:
                rows = integer_rows([each[i] for each in images], primes)
                result = None if rows is None else _exact_column(columns[0], sampled, rows)
                if result is None or not _is_right(result, columns, target):
                    break
                done[i] = result.primitive()[1]
        else:
            results = [done[i] for i in range(len(owners))]
            split = len(results) - len(targets)
            return Reduced(results[:split], [*results[split:]])
    raise AssertionError("the primes do not end")
