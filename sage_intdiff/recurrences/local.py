r"""
The kernel near one irreducible polynomial

A basis of the kernel over rational functions misses the columns `(\sum_j L_j c_j)/f`. If the basis has minimal
span, the lowest shift with a pole in such a sum has a trailing coefficient divisible by `f`, and the highest
one a leading coefficient divisible by `f`. So all poles lie in a finite window.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_element import Polynomial

from ..algebra.bands import accumulate
from ..interrupts import long_call
from ..limits import check_limit
from .columns import Column, Terms, combine, polynomial_relations
from .domains import Domain
from .roots import shift_between
from .sparse import independent, relations

# Inverting modulo f multiplies the size of the numbers by the degree of f. Minors avoid that, but their
# degree grows with the number of columns.
_MINORS_FROM_DEGREE = 5
_MINORS_UP_TO_COLUMNS = 24
# Past this many coefficients with a parameter, the rank is first taken modulo the prime.
_SAMPLED_LENGTH = 1000
_PRIME = 2**31 - 1


class Residue:
    """An element of the field `k[n]/(f)`, with the operations that elimination needs."""

    __slots__ = ("value", "modulus")

    def __init__(self, value: Any, modulus: Any) -> None:
        self.value, self.modulus = value % modulus, modulus

    def __bool__(self) -> bool:
        return bool(self.value)

    def __add__(self, other: Residue) -> Residue:
        return Residue(self.value + other.value, self.modulus)

    def __neg__(self) -> Residue:
        return Residue(-self.value, self.modulus)

    def __mul__(self, other: Residue) -> Residue:
        return Residue(self.value * other.value, self.modulus)

    def __invert__(self) -> Residue:
        with long_call(self.modulus.degree()):
            unit, inverse, _ = self.value.xgcd(self.modulus)
        return Residue(inverse / unit[0], self.modulus)


def residues(column: Column, f: Any) -> dict[int, Residue]:
    """Return the first part of a column modulo ``f``."""
    return {position: r for position, p in column.field_terms().items() if (r := Residue(p, f))}


def relations_modulo(columns: Sequence[Column], f: Any) -> dict[int, Terms]:
    """Return ``{i: relation}`` for the relations modulo ``f``, where ``relation[i]`` is a unit modulo ``f``."""
    domain = columns[0].domain
    if f.degree() >= _MINORS_FROM_DEGREE and len(columns) <= _MINORS_UP_TO_COLUMNS:
        divisor = primitive_multiple(domain, f)
        return polynomial_relations(
            domain, [c.parts[0] for c in columns], lambda p: domain.exact_quotient(p, divisor) is not None
        )[0]
    found = relations([residues(column, f) for column in columns], Residue(f.parent().one(), f))
    return {i: dict(zip(row, domain.cleared([c.value for c in row.values()]))) for i, row in found.items()}


def primitive_multiple(domain: Domain, monic: Any) -> Any:
    """Return a monic polynomial over the field as a primitive one of the domain."""
    return domain.cleared([monic])[0]


def _decisive_parts(columns: Sequence[Column], f: Polynomial, rng: Random) -> list[Column]:
    """Keep the positions that are independent at a zero of ``f`` modulo a prime; none if they leave no relation."""
    domain, field = columns[0].domain, GF(_PRIME)
    curve, ring = primitive_multiple(domain, f), field["n"]

    def at(p: Polynomial, value: Integer) -> Polynomial:
        return ring([c(value) for c in p.list()])

    # The rank at a zero is at most that modulo f, and there is a zero for most values of the parameter.
    for value in (Integer(rng.randrange(1 << 20)) for _ in range(20)):
        image = at(curve, value)
        for root in image.roots(multiplicities=False) if image.degree() > 0 else ():
            rows: dict[int, Terms] = {}
            for i, column in enumerate(columns):
                for position, p in column.parts[0].items():
                    accumulate(rows.setdefault(position, {}), [(i, at(p, value)(root))])
            # Short polynomials make short relations.
            order = sorted(
                rows, key=lambda at: sum(domain.length(c.parts[0][at]) for c in columns if at in c.parts[0])
            )
            kept = {order[k] for k in independent([rows[position] for position in order], field.one())}
            parts = [{at: p for at, p in column.parts[0].items() if at in kept} for column in columns]
            return [
                Column(domain, columns[0].sizes[:1], [part]) for part in parts if len(kept) < len(columns)
            ]
    return list(columns)


def _likely_relations(columns: Sequence[Column], f: Polynomial, rng: Random) -> dict[int, Terms]:
    """Return all relations modulo ``f``. By rare chance one is false, which only changes the basis at ``f``."""
    domain = columns[0].domain
    if (
        domain.parameter_count
        and sum(domain.length(p) for c in columns for p in c.polynomials()) > _SAMPLED_LENGTH
    ):
        columns = _decisive_parts(columns, f, rng)
    return relations_modulo(columns, f) if columns else {}


class LocalColumn(NamedTuple):
    """A column of the kernel, and a polynomial that takes it into the module of the rational basis."""

    column: Column
    denominator: Any


class KernelBasis:
    """A basis of minimal span of the rational kernel, with the factors of its end coefficients."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns

    @cached_property
    def starts(self) -> list[tuple[int, Polynomial]]:
        """The trails of the columns, with each irreducible factor of the coefficient there."""
        return [(c.trail, f) for c in self.columns for f, _ in c.domain.factors(c.parts[0][c.trail])]

    @cached_property
    def stops(self) -> list[tuple[int, Polynomial]]:
        """The same for the leads."""
        return [(c.lead, f) for c in self.columns for f, _ in c.domain.factors(c.parts[0][c.lead])]

    def _positions(self, ends: list[tuple[int, Any]], f: Any) -> list[int]:
        """Return the end positions of the shifts whose coefficient there is divisible by ``f``."""
        return [at + k * self.columns[0].sizes[0] for at, g in ends if (k := shift_between(g, f)) is not None]

    def saturated(self, f: Any, covering: Sequence[int] = ()) -> list[LocalColumn]:
        """Return a basis at ``f`` of the kernel within a window that holds all poles and ``covering``."""
        starts = [*self._positions(self.starts, f), *covering]
        stops = [*self._positions(self.stops, f), *covering]
        if not starts or not stops or not self.columns:
            return []
        domain = self.columns[0].domain
        size, one = self.columns[0].sizes[0], domain.ring.one()
        low, high = min(starts), max(stops)
        check_limit("degree", (high - low) // size, "the width of the kernel")
        shifts = [
            column.shifted(k)
            for column in self.columns
            for k in range(-((column.trail - low) // size), (high - column.lead) // size + 1)
        ]
        basis = [LocalColumn(column, one) for column in sorted(shifts, key=lambda column: column.lead)]
        rng = Random(0)
        while basis and (found := _likely_relations([local.column for local in basis], f, rng)):
            replacements = {}
            for i, relation in found.items():
                common, column = combine([(c, basis[j].column) for j, c in relation.items()]).primitive()
                denominator = one
                for j in relation:
                    other = basis[j].denominator
                    denominator *= domain.quotient(other, domain.gcd(other, denominator))
                replacements[i] = LocalColumn(column, denominator * common)
            basis = [replacements.get(i, local) for i, local in enumerate(basis)]
        return basis
