r"""
The methods of a system that ask for the eigenvalues in a parameter
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sage.structure.element import Expression

from ..notation.syntax import deep_recursion
from .solution import checked_count

if TYPE_CHECKING:
    from ..notation.statement import Statement
    from .parameters.eigenpairs import Eigenfunction
    from .parameters.eigenvalues import Eigenvalues


class SpectralMethods:
    r"""
    Eigenvalues of an :class:`~sage_intdiff.equations.system.IntDiffSystem`. Its right sides play no part.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: IntDiffSystem("u = t + k*integrate(exp(t + s)*u(s), s, 0, 1)", 'u', 't').eigenvalues('k')
        [2/(e^2 - 1)]
    """

    _statement: Statement

    def _parameter(self, given: object) -> str:
        names = self._statement.parameters()
        if given is None and len(names) == 1:
            return names[0]
        if str(given) not in names:
            raise ValueError(
                f"name one of the parameters ({', '.join(names) or 'there are none'}), not {given!r}"
            )
        return str(given)

    def _eigenpairs(
        self, parameter: object, count: int, digits: int
    ) -> tuple[Eigenvalues, list[Eigenfunction]]:
        from .parameters.eigenpairs import eigenpairs

        count, digits = checked_count(count, "the count", 0), checked_count(digits, "the number of digits", 1)
        with deep_recursion():
            return eigenpairs(self._statement, self._parameter(parameter), count, digits)

    def eigenvalues(self, parameter: object = None, count: int = 6, digits: int = 10) -> Eigenvalues:
        r"""
        Return the values of a parameter at which the homogeneous problem has more solutions than in general.

        They are repeated by the number of further solutions, and start at the end where they do not accumulate.
        A value with infinitely many further solutions is that point of accumulation, and is left out.

        INPUT:

        - ``parameter`` -- a symbol or a name; it may be left out if there is only one
        - ``count`` -- how many to return, unless there are fewer
        - ``digits`` -- the number of digits to aim for, if they are numerical

        OUTPUT: :class:`~sage_intdiff.equations.parameters.eigenvalues.Eigenvalues`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u'' + k*u = 0, u(0) = u(2*pi), u'(0) = u'(2*pi)", 'u', 't').eigenvalues('k', 5)
            [0, 1, 1, 4, 4]
            sage: IntDiffSystem("u'' + k*u = t*u, u(0) = 0, u(1) = 0", 'u', 't').eigenvalues('k', 2)
            [10.36850716..., 39.97874478...]
        """
        return self._eigenpairs(parameter, count, digits)[0]

    def eigenfunctions(
        self, parameter: object = None, count: int = 6, digits: int = 10
    ) -> list[Eigenfunction]:
        r"""
        Return an eigenfunction for each of the :meth:`eigenvalues`.

        An exact one is an expression, or for a system a list of them. Any other is a
        :class:`~sage_intdiff.equations.numerical.solution.NumericalSolution`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u'' + k*u = 0, u(0) = 0, u(1) = 0", 'u', 't').eigenfunctions('k', 2)
            [sin(pi*t), sin(2*pi*t)]
        """
        return self._eigenpairs(parameter, count, digits)[1]

    def characteristic_equation(self, parameter: object = None) -> Expression:
        r"""
        Return an equation in a parameter whose solutions are the :meth:`eigenvalues`.

        This needs a closed form for the general solution, as with constant coefficients, with kernels of finite
        rank, and with ``abs``, ``min`` and ``max``. At a removable singularity the limit counts.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u'' + k*u = 0, u(0) = 0, u'(1) + u(1) = 0", 'u', 't').characteristic_equation('k')
            (sqrt(k)*cos(sqrt(k)) + sin(sqrt(k)))/sqrt(k) == 0
        """
        from .exact.homogeneous import homogeneous_part
        from .parameters.spectrum import Spectrum

        with deep_recursion():
            return (
                Spectrum(
                    homogeneous_part(self._statement), self._parameter(parameter)
                ).characteristic_function()
                == 0
            )
