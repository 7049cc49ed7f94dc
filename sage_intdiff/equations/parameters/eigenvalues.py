r"""
Eigenvalues as users see them: exact where that is possible, and else numerical
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.all import RR, latex
from sage.rings.real_mpfr import RealNumber
from sage.structure.element import Element

from ...storage import stored

__all__ = ["Eigenvalues"]


class Eigenvalues(list):  # type: ignore[type-arg]
    r"""
    A list of eigenvalues, repeated by multiplicity.

    Exact ones are symbolic expressions. Numerical ones have the digits that their estimated ``errors`` support.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: values = IntDiffSystem("u'' + k*u = 0, u(0) = 0, u'(1) = 0", 'u', 't').eigenvalues('k', 2); values
        [1/4*pi^2, 9/4*pi^2]
        sage: values.exact, values.errors
        (True, (0.000000000000000, 0.000000000000000))
    """

    def __init__(self, values: Iterable[Element], errors: Sequence[RealNumber] | None = None) -> None:
        super().__init__(values)
        self.exact = errors is None
        self.errors = (RR(0),) * len(self) if errors is None else tuple(errors)

    def _latex_(self) -> str:
        return str(latex(list(self)))

    def __reduce__(self) -> tuple[object, ...]:
        from ...notation.symbolic import from_symbolic
        from ...notation.syntax import flatten
        from ..values import Values

        if self.exact:
            return stored("eigenvalues", [flatten(from_symbolic(value)) for value in self], True)
        return stored("eigenvalues", Values(self, False, self.errors), False)

    @classmethod
    def _from_stored(cls, values: Sequence[Element], exact: bool) -> Eigenvalues:
        from ...notation.symbolic import to_symbolic
        from ...notation.syntax import unflatten

        if exact:
            return cls(to_symbolic(unflatten(value)) for value in values)
        return cls(values, values.errors)  # type: ignore[attr-defined]
