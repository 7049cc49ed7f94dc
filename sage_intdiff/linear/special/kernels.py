r"""
Special values of kernels

Columns generate the right kernel over `I_1` if they do so over `B_1`, and their values are all polynomial solutions.
"""

from __future__ import annotations

from functools import cached_property

from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.structure.element import Element, Matrix

from ...algebra.ring import IntDiffAlgebra
from ...limits import check_limit
from ...solutions.special.parameters import Substitution
from ...solutions.special.sifting import Locus, Question
from ...solutions.special.spanning import Truncation
from ..functions import backend_for
from .bases import Lead, Span, bases_for
from .substitution import coefficient_parameters, degenerate, matrix_scalars, substituted

#: At a special value, preimages of solutions are searched up to this many degrees above them.
_SPECIAL_EXCESS = 16
#: To test a value, its kernel is computed over number fields up to this degree.
_LARGEST_KERNEL_FIELD = 4


class KernelQuestion(Question):
    """Whether ``K`` generates the kernel of ``R`` on one side; over `I_1` that must be the right one."""

    def __init__(self, R: Matrix, K: Matrix, side: str, generic: KernelQuestion | None = None) -> None:
        self.R, self.K, self._side, self._generic = R, K, side, generic
        self.field, self.parameters = backend_for(R.base_ring()).field, coefficient_parameters(R.base_ring())

    def scalars(self) -> list[Element]:
        return matrix_scalars(self.R) + matrix_scalars(self.K)

    def undefined(self) -> set[MPolynomial]:
        return super().undefined() | degenerate(self.R.base_ring())

    def at(self, values: Substitution) -> KernelQuestion:
        return KernelQuestion(substituted(self.R, values), substituted(self.K, values), self._side, self)

    def _span(self, M: Matrix) -> Span:
        bases = bases_for(M.base_ring())
        return bases.rows(M) if self._side == "left" else bases.columns(M)

    def _is_finite(self) -> bool:
        """Tell whether the kernel has only evaluations; then the highest terms of solutions show the rank."""
        return isinstance(self.R.base_ring(), IntDiffAlgebra) and all(
            a.is_evaluation() for a in self.K.list()
        )

    @cached_property
    def _solutions(self) -> Locus | None:
        """Where the values of the kernel may not be all polynomial solutions."""
        if not isinstance(self.R.base_ring(), IntDiffAlgebra):
            return Locus()
        truncation, excess = Truncation(self.R, self.K), 0
        while truncation.is_finite() and (self._generic is None or excess <= _SPECIAL_EXCESS):
            if (missed := truncation.spanning(excess)) is not None:
                return truncation.candidates().joined(missed)
            excess = 2 * excess or 1
            check_limit("degree", excess, "the degree bound")
        return None

    def holds(self) -> bool:
        if self._solutions is None:
            return False
        if self._generic is None or self._is_finite():
            return True
        # With the generic leading terms both cokernels are flat, which needs no new kernel.
        if self._leads == self._generic._leads:
            return True
        if self.parameters.numbers.absolute_degree() > _LARGEST_KERNEL_FIELD:
            return False
        kernel = getattr(bases_for(self.R.base_ring()), f"{self._side}_kernel")(self.R)
        return set(self._span(kernel).leads) == self._leads[1]

    @cached_property
    def _leads(self) -> list[set[Lead]]:
        return [set(self._span(M).leads) for M in (self.R, self.K)]

    def candidates(self) -> Locus:
        scalars = [] if self._is_finite() else self._span(self.R).scalars() + self._span(self.K).scalars()
        return (self._solutions or Locus()).joined(self.parameters.poles(scalars))
