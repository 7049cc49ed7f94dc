r"""
Column reduction over the rationals, by values modulo word-size primes

Primes on which the reduction takes the same steps are combined. The result is verified exactly, so a bad
prime or point can cost time and nothing else.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from sage.rings.integer_ring import ZZ

from ..progress import report
from .columns import Column, combine
from .interpolation import SPARE_POINTS, integer_rows, polynomial_rows
from .reduction import COFACTOR, IMAGE, WEIGHT, Reduced, reduce_columns
from .sampled import PRIME_BOUND, SampledColumn, TooFewPoints


class _Image:
    """The reduction modulo one prime: its ``steps``, and the ``rows`` of coefficients of each result."""

    def __init__(
        self, columns: Sequence[Column], targets: Sequence[Column], prime: int, count: int, rng: Any
    ):
        first = int(rng.integers(prime // 4, prime // 2))
        sampled = [SampledColumn.of(column, prime, first, count) for column in (*columns, *targets)]
        if not all(column.ends(COFACTOR) or column.ends(WEIGHT) for column in sampled):
            # The prime divides a denominator of the input.
            raise ZeroDivisionError
        steps: list[Any] = []
        reduced = reduce_columns(
            sampled[: len(columns)],
            sampled[len(columns) :],
            lambda column: steps.append((column.ends(IMAGE), column.ends(COFACTOR))),
        )
        self.solvable = all(solution is not None for solution in reduced.solutions)
        self.results = [*reduced.kernel, *reduced.solutions] if self.solvable else []
        self.rows = [self._rows(column, rng) for column in self.results]
        # A prime that divides the leading coefficient of the monic polynomial scales the others differently.
        self.steps = (*steps, *((rows.shape, np.flatnonzero(rows[-1])[-1]) for rows in self.rows))
        self.points_needed = max(
            (
                count - column.count + 2 * rows.shape[1] + SPARE_POINTS + 4
                for column, rows in zip(self.results, self.rows)
            ),
            default=count,
        )

    @staticmethod
    def _rows(column: SampledColumn, rng: Any) -> Any:
        """Interpolate the cofactor and then the weight, normalized by the last of these polynomials."""
        values = np.concatenate([part[1] for part in column.parts[COFACTOR:] if part])
        if not values[-1].all():
            raise ZeroDivisionError
        rows = polynomial_rows(values, -1, column.first, column.prime, rng)
        if rows is None:
            raise TooFewPoints
        return rows


def _primes() -> Iterator[int]:
    prime = ZZ(PRIME_BOUND)
    while True:
        prime = prime.previous_prime()
        yield int(prime)


def _exact_column(model: Column, sampled: SampledColumn, rows: Any) -> Column:
    polynomials = (model.domain.ring(list(row)) for row in rows)
    parts: list[dict[int, Any]] = [{}, {}, {}]
    for part in (COFACTOR, WEIGHT):
        trail, lead = sampled.ends(part) or (0, -1)
        parts[part] = {position: p for position, p in zip(range(trail, lead + 1), polynomials) if p}
    return Column(model.domain, model.sizes, parts)


def _is_right(result: Column, columns: Sequence[Column], target: Column | None) -> bool:
    """Verify that the matrix times the cofactor, plus the right side times the weight, is zero."""
    size = len(columns)
    # Each input is a multiple of its own cofactor or weight, by a constant.
    scales = [column.parts[COFACTOR][j][0] for j, column in enumerate(columns)]
    scales.append(target.parts[WEIGHT][0][0] if target else ZZ.one())
    common = ZZ.prod(set(scales))
    terms = [
        (
            p * (common // scales[position % size]),
            columns[position % size].select(IMAGE).shifted(position // size),
        )
        for position, p in result.parts[COFACTOR].items()
    ]
    if target:
        terms.append((result.parts[WEIGHT][0] * (common // scales[-1]), target.select(IMAGE)))
    return combine(terms).ends() is None


def modular_reduction(columns: Sequence[Column], targets: Sequence[Column]) -> Reduced | None:
    """Return the reduction of integer columns, or ``None`` if some right side seems to have no solution."""
    rng = np.random.default_rng(0)
    count = 64
    groups: dict[Any, tuple[list[int], list[Any], dict[int, Column]]] = {}
    for prime in _primes():
        try:
            image = _Image(columns, targets, prime, count, rng)
        except TooFewPoints:
            count *= 2
            continue
        except ZeroDivisionError:
            continue
        if not image.solvable:
            return None
        count = image.points_needed
        primes, images, done = groups.setdefault(image.steps, ([], [], {}))
        primes.append(prime)
        images.append(image.rows)
        if len(primes) % 10 == 1:
            report(f"reducing modulo prime number {len(primes)}, at {count} points")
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
