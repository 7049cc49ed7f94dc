r"""
From a basis of the rational kernel to generators over `B_1`
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Any

from ..progress import report
from .columns import Column, combine
from .local import KernelBasis, LocalColumn, primitive_multiple
from .rational import BandMatrix
from .roots import shift_between
from .solving import is_solvable


def missing_columns(kernel: Sequence[Column]) -> list[LocalColumn]:
    """Return columns that, with this basis of minimal span, generate the kernel over `B_1`."""
    basis = KernelBasis(kernel)
    # The shift is invertible, so one polynomial stands for all of its shifts.
    representatives: list[Any] = []
    for _, f in basis.starts:
        if all(shift_between(f, other) is None for other in representatives):
            representatives.append(f)
    missing = []
    for f in representatives:
        report(f"saturating the kernel at a factor of degree {f.degree()}")
        missing += [
            local for local in basis.saturated(f) if local.column.domain.degree(local.denominator) > 0
        ]
    return missing


def merged(missing: Sequence[LocalColumn]) -> Column:
    """
    Return one column that generates all of ``missing``, together with the rational basis.

    It is a sum of shifts with coprime denominators, so the Chinese remainder theorem gives each term back.
    """
    domain, size = missing[0].column.domain, missing[0].column.sizes[0]
    taken = domain.ring.one()
    terms = []
    for column, denominator in sorted(missing, key=lambda local: local.column.trail - local.column.lead):
        for k in count(-(column.trail // size)):
            [moved] = domain.shifted([denominator], k)
            if domain.degree(domain.gcd(moved, taken)) == 0:
                break
        taken *= moved
        terms.append((domain.ring.one(), column.shifted(k)))
    return combine(terms).primitive()[1]


def composition_series(kernel: Sequence[Column]) -> list[tuple[Column, Any]]:
    """
    Return columns that extend this basis to generators, each with an irreducible polynomial.

    That polynomial takes the column into the module of the basis and the earlier columns, which lacks the
    column itself. So each step adds a simple module, and the relations between the generators are free.
    """
    series: list[tuple[Column, Any]] = []
    for column, denominator in missing_columns(kernel):
        domain = column.domain
        rest = domain.in_field(denominator)
        for f in [f for f, multiplicity in domain.factors(denominator) for _ in range(multiplicity)]:
            rest //= f
            step = combine([(primitive_multiple(domain, rest), column)])
            earlier = [other.bands() for other in (*kernel, *(other for other, _ in series))]
            if not is_solvable(BandMatrix(domain.over_field, column.sizes[0], earlier), [step.bands()]):
                series.append((step, f))
    return series
