r"""
Solving `PX = Y` over `B_1`

A solution over rational functions has a denominator. Each irreducible factor of it is either removed by a
column of the kernel, or proves that there is no solution over `B_1`. Removing a factor of high degree makes huge
numbers, so a small solution is searched for first.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..algebra.bands import Band
from ..interrupts import long_call
from ..progress import report
from .columns import Column, combine
from .domains import IntegerDomain
from .local import KernelBasis, primitive_multiple, relations_modulo
from .rational import BandMatrix

#: Past this degree of a pole, a wide solution is searched for first; past these bits of a narrow one, afterwards.
BEZOUT_DEGREE, BEZOUT_BITS = 7, 4000


def _with_weight(column: Column) -> Column:
    return Column(column.domain, (column.sizes[0], 1), [column.parts[0], {}])


def _relation(solution: Column, local: Sequence[Column], f: Any) -> list[tuple[Any, Column]] | None:
    """Return a combination that ``f`` divides, of a basis of the kernel at ``f`` and, last, the solution."""
    columns = [*map(_with_weight, local), solution]
    found = relations_modulo(columns, f)
    return [(c, columns[i]) for i, c in sorted(found.popitem()[1].items())] if found else None


def _without_factor(solution: Column, relation: list[tuple[Any, Column]], f: Any) -> Column:
    """Return a solution with one factor ``f`` less in its weight, and no new one."""
    domain = solution.domain
    divisor, total = primitive_multiple(domain, f), combine(relation)
    unit = domain.in_field(relation[-1][0])
    if unit.degree() > 0:
        # The new weight has the factor ``unit`` in place of f; a Bezout relation removes both.
        with long_call(max(unit.degree(), f.degree())):
            cofactors = unit.xgcd(domain.in_field(divisor))[1:]
        a, b = domain.cleared(cofactors)
        total = combine([(a, total), (b * divisor, solution)])
    return total.primitive()[1]


def _local_basis(kernel: KernelBasis, solution: Column, f: Any) -> list[Column]:
    return [each.column for each in kernel.saturated(f, solution.ends() or ())]


def _has_pole(solution: Column, f: Any) -> bool:
    return not solution.domain.in_field(solution.parts[1][0]) % f


def _polynomial_solution(solution: Column, kernel: KernelBasis) -> Column | None:
    for f, _ in solution.domain.factors(solution.parts[1][0]):
        report(f"removing a denominator of degree {f.degree()}", level=1 if f.degree() >= 10 else 2)
        local = _local_basis(kernel, solution, f) if _has_pole(solution, f) else []
        while _has_pole(solution, f):
            relation = _relation(solution, local, f)
            if relation is None:
                return None
            solution = _without_factor(solution, relation, f)
    return solution


def _is_removable(solution: Column, kernel: KernelBasis, f: Any, multiplicity: int) -> bool:
    """Tell whether some solution has no pole at ``f``, whatever other poles it has."""
    local = _local_basis(kernel, solution, f)
    while (relation := _relation(solution, local, f)) is not None:
        multiplicity -= 1
        if not multiplicity or not _has_pole(solution := combine(relation).primitive()[1], f):
            return True
    return False


def is_solvable(P: BandMatrix, right_sides: Sequence[Sequence[Band]]) -> bool:
    """Tell whether each right side has a solution. That is a local question, and needs no Bezout relation."""
    kernel, rational = P.reduced(right_sides)
    if any(solution is None for solution in rational):
        return False
    poles = [
        (solution, *factor) for solution in rational for factor in P.domain.factors(solution.parts[1][0])
    ]
    basis = KernelBasis(kernel)
    return all(_is_removable(solution, basis, f, multiplicity) for solution, f, multiplicity in poles)


def _by_bezout(solution: Column, kernel: KernelBasis) -> list[Band] | None:
    polynomial = _polynomial_solution(solution, kernel)
    if polynomial is None:
        return None
    scale = -~polynomial.field_terms(1)[0][0]
    return [{s: p * scale for s, p in band.items()} for band in polynomial.bands()]


def _pole_degree(solution: Column) -> int:
    """Return the largest degree of an irreducible factor of the denominator."""
    return max((f.degree() for f, _ in solution.domain.factors(solution.parts[1][0])), default=0)


def _bits(bands: Sequence[Band]) -> int:
    return sum(
        c.numerator().nbits() + c.denominator().nbits() for band in bands for p in band.values() for c in p
    )


def _wide_solutions(
    P: BandMatrix, right_sides: dict[int, Sequence[Band]], nullity: int, direction: int, bits: int
) -> dict[int, list[Band]]:
    from .ansatz import small_solutions

    found = small_solutions(P, list(right_sides.values()), len(P.columns) - nullity, direction, bits)
    return dict(zip(right_sides, found or ()))


def band_solutions(
    P: BandMatrix, right_sides: Sequence[Sequence[Band]], direction: int = -1
) -> list[list[Band]] | None:
    """
    Return the entries of a solution for each right side, or ``None`` if some right side has none.

    Wide solutions extend by shifts of the sign ``direction``.
    """
    kernel, rational = P.reduced(right_sides)
    if any(solution is None for solution in rational):
        return None
    basis = KernelBasis(kernel)
    narrow: dict[int, list[Band]] = {}
    # For each solution that is worth improving, its bits, or an estimate from those of a resultant.
    bits: dict[int, int] = {}
    for k, solution in enumerate(rational):
        degree = _pole_degree(solution) if kernel and isinstance(P.domain, IntegerDomain) else 0
        if degree > BEZOUT_DEGREE:
            bits[k] = 10 * degree * _bits(solution.bands())
            continue
        if (bands := _by_bezout(solution, basis)) is None:
            return None
        narrow[k] = bands
        if degree > 1 and _bits(bands) > BEZOUT_BITS:
            bits[k] = _bits(bands)
    sides = {k: right_sides[k] for k in bits}
    wide = _wide_solutions(P, sides, len(kernel), direction, max(bits.values())) if bits else {}
    results = []
    for k, solution in enumerate(rational):
        known = [each[k] for each in (narrow, wide) if k in each]
        bands = (
            min(known, key=_bits) if len(known) > 1 else known[0] if known else _by_bezout(solution, basis)
        )
        if bands is None:
            return None
        results.append(bands)
    return results
