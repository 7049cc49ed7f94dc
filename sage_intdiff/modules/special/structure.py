r"""
Where the rank, the torsion and the projectivity of a module are the generic ones

They are read off the leading terms of the Gröbner bases in a chain of kernels. Where all of those bases stay
bases, the kernels stay kernels.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from operator import le, mul
from typing import NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element, Matrix

from ...linear.functions import backend_for
from ...linear.matrices import identity, stacked, zero
from ...linear.special.bases import Span, bases_for
from ...linear.special.substitution import coefficient_parameters, degenerate, matrix_scalars, substituted
from ...solutions.special.parameters import Substitution
from ...solutions.special.sifting import Locus, Question
from ...solutions.special.spanning import Truncation
from ..torsion import grade_generators


class Structure(NamedTuple):
    """What must not change. The ``torsion`` is the size of each step of the purity filtration."""

    rank: int
    is_projective: bool
    torsion: list[tuple[int, int]]
    polynomial_solutions: int = 0


def _hilbert_numerator(powers: Sequence[tuple[int, ...]], weights: Sequence[int]) -> Polynomial:
    """Return the numerator of the Hilbert series of the quotient by some monomials."""
    z, total = ZZ["z"].gen(), ZZ["z"].one()
    minimal: list[tuple[int, ...]] = []
    for power in sorted(powers, key=sum):
        if not any(all(map(le, other, power)) for other in minimal):
            quotient = [tuple(max(a - b, 0) for a, b in zip(other, power)) for other in minimal]
            total -= z ** sum(map(mul, weights, power)) * _hilbert_numerator(quotient, weights)
            minimal.append(power)
    return total


def _size(larger: Span, smaller: Span, weights: Sequence[int]) -> tuple[int, int] | None:
    """Return the codimension and the multiplicity of the quotient of two modules, unless it is zero."""
    series = ZZ["z"].zero()
    for j in {j for _, j in larger.leads}:
        below, above = ([power for power, k in span.leads if k == j] for span in (smaller, larger))
        series += _hilbert_numerator(below, weights) - _hilbert_numerator(above, weights)
    at_one = series(1 - series.parent().gen())
    return (int(at_one.valuation()), int(at_one[at_one.valuation()])) if series else None


class ModuleQuestion(Question):
    """Whether the module of ``R`` has the ``expected`` structure, which by default is its generic one."""

    def __init__(self, R: Matrix, expected: Structure | None = None) -> None:
        self.R, self._expected, self._backend = R, expected, backend_for(R.base_ring())
        self.field, self.parameters = self._backend.field, coefficient_parameters(R.base_ring())

    def scalars(self) -> list[Element]:
        return matrix_scalars(self.R)

    def undefined(self) -> set[MPolynomial]:
        return super().undefined() | degenerate(self.R.base_ring())

    def at(self, values: Substitution) -> ModuleQuestion:
        return ModuleQuestion(substituted(self.R, values), self._expected or self._structure)

    @cached_property
    def _rank(self) -> int:
        return self.R.ncols() - self._backend.rank(self.R)

    @cached_property
    def _chain(self) -> tuple[list[tuple[int, int] | None], list[tuple[Span, bool]]]:
        """The sizes of the ext of the transpose up to the first nonzero one, and the bases that show them."""
        R, bases = self.R, bases_for(self.R.base_ring())
        if not self._rank:
            rows = bases.rows(R)
            return [_size(bases.rows(identity(R.base_ring(), R.ncols())), rows, bases.weights)], [
                (rows, True)
            ]
        columns = bases.columns(R)
        if columns.is_whole(R.nrows()):
            return [None], [(columns, True)]
        rows = bases.rows(R)
        sizes: list[tuple[int, int] | None] = []
        spans = [(columns, True), (rows, True)]
        while len(sizes) < bases.dimension and R.ncols() and not any(sizes):
            R = bases.right_kernel(R)
            closure = bases.rows(bases.left_kernel(R))
            sizes.append(_size(closure, rows, bases.weights))
            rows = bases.rows(R)
            spans += [(bases.columns(R), True), (rows, True), (closure, False)]
        return sizes, spans

    def _deeper_torsion(self) -> list[tuple[int, int]]:
        """Return the sizes of the submodules of the elements of codimension 2, 3 and so on."""
        R, bases, sizes = self.R, bases_for(self.R.base_ring()), []
        matrices = [R]
        for r in range(2, bases.dimension + 1):
            matrices.append(bases.left_kernel(matrices[-1]))
            rows = stacked(R, grade_generators(self._backend, matrices, r))
            if (size := _size(bases.rows(rows), bases.rows(R), bases.weights)) is None:
                break
            sizes.append(size)
        return sizes

    @cached_property
    def _truncation(self) -> Truncation | None:
        """Over `I_1`, the polynomial solutions of a module of rank 0, which are its summands `k[t]`."""
        if self._backend.is_domain or self._rank:
            return None
        return Truncation(self.R, zero(self.R.base_ring(), self.R.ncols(), 0))

    @cached_property
    def _structure(self) -> Structure:
        sizes = self._chain[0]
        torsion = [sizes[0], *self._deeper_torsion()] if sizes[0] else []
        return Structure(
            self._rank, not any(sizes), torsion, self._truncation.dimension() if self._truncation else 0
        )

    def holds(self) -> bool:
        return self._expected is None or (
            self._rank == self._expected.rank and self._structure == self._expected
        )

    def candidates(self) -> Locus:
        poles = self.parameters.poles(c for span, lifted in self._chain[1] for c in span.scalars(lifted))
        return (self._truncation.candidates() if self._truncation else Locus()).joined(poles)
