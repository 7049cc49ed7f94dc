r"""
The methods of an operator that lead to other packages, and to the layers built on the ring
"""

from __future__ import annotations

from typing import Any

from sage.structure.element import Expression
from sage.structure.parent import Parent

from . import conversions


class OperatorBridges:
    r"""
    Methods that :class:`~sage_intdiff.algebra.element.IntDiffOperator` inherits.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: QQ['t'](D*t^2 - t^2*D)
        2*t
    """

    def _polynomial_(self: Any, ring: Any) -> Any:
        # Sage converts to a polynomial ring through this hook, and ore_algebra to k[t][Dt].
        algebra = self.parent()
        variable = algebra.variable_names()[0]
        if ring.variable_names() == ("D" + variable,) and ring.base_ring()._names == (variable,):
            return ring(conversions.differential_coefficients(self))
        polynomial = self._polynomial()
        if polynomial is None:
            raise TypeError(f"the operator {self} is no polynomial in {variable}")
        return ring(polynomial)

    def _symbolic_(self: Any, ring: Parent) -> Expression:
        # Sage would wrap the operator as a constant, and its matrices then get a wrong exp() and derivative().
        polynomial = self._polynomial()
        if polynomial is None:
            raise TypeError(
                f"the operator {self} is no symbolic expression; see apply_matrix and as_equations"
            )
        return ring(polynomial)

    def to_weyl_algebra(self: Any) -> Any:
        r"""
        Return this differential operator in Sage's Weyl algebra.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ)('D*t').to_weyl_algebra()
            t*dt + 1
        """
        weyl = self.parent().polynomial_ring().weyl_algebra()
        t, D = weyl.gens()
        coefficients = conversions.differential_coefficients(self)
        terms = (c * t**i * D**j for j, p in enumerate(coefficients) for i, c in p.dict().items())
        return sum(terms, weyl.zero())

    def to_ore_algebra(self: Any, algebra: Any = None, multiple: bool = False) -> Any:
        r"""
        Return this differential operator in the optional package ore_algebra.

        INPUT:

        - ``algebra`` -- a ring of differential operators, from ore_algebra or from Sage;
          by default ore_algebra's `k[t][Dt]`
        - ``multiple`` -- if true, convert the differential multiple ``D^N*a``, which every operator has

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: (t*D - I).to_ore_algebra(multiple=True)  # optional - ore_algebra
            t*Dt^2 + Dt - 1
            sage: R = QQ['t']
            sage: (D*t).to_ore_algebra(OrePolynomialRing(R, R.derivation(), 'd'))
            t*d + 1
        """
        if algebra is None:
            algebra = conversions.default_ore_algebra(self.parent())
        if not conversions.is_ore_differential(algebra):
            raise TypeError(f"{algebra} is no ring of differential operators in one variable")
        base = algebra.base_ring()
        coefficients = conversions.differential_coefficients(
            self.differential_multiple()[1] if multiple else self
        )
        return algebra([base(p(base.gen())) for p in coefficients])

    def lclm(self: Any, other: Any) -> Any:
        r"""
        Return the least common left multiple over `k(t)` of two differential operators, by ore_algebra.

        Its coefficients are coprime polynomials. For the common multiples within this ring, intersect ideals.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: D.lclm(t*D - 1)  # optional - ore_algebra
            D^2
        """
        return self._over_rational_functions("lclm", other)

    def gcrd(self: Any, other: Any) -> Any:
        r"""
        Return the greatest common right divisor over `k(t)` of two differential operators, by ore_algebra.

        Its coefficients are coprime polynomials.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: (D^2).gcrd((D + 1)*(t*D - 1))  # optional - ore_algebra
            t*D - 1
        """
        return self._over_rational_functions("gcrd", other)

    def _over_rational_functions(self: Any, method: str, other: Any) -> Any:
        algebra = self.parent()
        rational = conversions.default_ore_algebra(algebra).change_ring(
            algebra.polynomial_ring().fraction_field()
        )
        result = getattr(self.to_ore_algebra(rational), method)(algebra(other).to_ore_algebra(rational))
        if not result:
            return algebra.zero()
        result = result.monic()
        return algebra(result.denominator() * result)

    def rational_solutions(self: Any) -> list[Any]:
        r"""
        Return a basis of the rational solutions of the differential multiple ``D^N*a``, by ore_algebra.

        They include all rational solutions of this operator, and perhaps more.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: ((t + 1)*D + 2).rational_solutions()  # optional - ore_algebra
            [1/(t^2 + 2*t + 1)]
        """
        if not self._band:
            raise ValueError(
                "the differential multiple of an evaluation operator is 0: every function solves it"
            )
        return [solution for (solution,) in self.to_ore_algebra(multiple=True).rational_solutions()]

    def kernel(self: Any) -> Any:
        r"""
        Return the kernel of this operator as a map on polynomials.

        OUTPUT: a :class:`~sage_intdiff.solutions.polynomial.PolynomialSolutions`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ)('1 - e + t^3*e').kernel().basis()
            [(t^3 - 1)]
        """
        from ..solutions.polynomial import polynomial_solutions

        return polynomial_solutions(self)

    def is_unit(self: Any) -> bool:
        r"""
        Tell whether this operator has a two-sided inverse.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: [a.is_unit() for a in (1 + e, 1 - e, D)]
            [True, False, False]
        """
        return list(self._band) == [0] and self._band[0].degree() == 0 and not self.kernel().basis()

    def cokernel(self: Any) -> list[Any]:
        r"""
        Return monomials that are a basis of the polynomials modulo the image of this operator.

        An evaluation operator is refused, because its cokernel has infinite dimension.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ)('t*I + I*t').cokernel()
            [1, t]
        """
        from ..solutions.cokernel import cokernel_basis

        return cokernel_basis(self)

    def left_annihilator(self: Any) -> Any:
        r"""
        Return the left ideal of all ``x`` with ``x*self == 0``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ)('I^2').left_annihilator().gens()
            (e, e*D)
        """
        from ..linear.functions import left_kernel

        return self.parent().ideal(left_kernel(self).list(), side="left")

    def right_annihilator(self: Any) -> Any:
        r"""
        Return the right ideal of all ``x`` with ``self*x == 0``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ)('D^2').right_annihilator().gens()
            (e, t*e)
        """
        from ..linear.functions import right_kernel

        return self.parent().ideal(right_kernel(self).list(), side="right")
