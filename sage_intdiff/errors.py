r"""
Errors

"No solution", "not supported" and "too large" are different answers: they are
:class:`NoSolutionError`, Python's ``NotImplementedError`` and :class:`LimitError`.
"""

from __future__ import annotations

__all__ = ["LimitError", "NoSolutionError", "ParseError", "UnsupportedError"]


class NoSolutionError(ValueError):
    r"""
    It is proved that the requested object does not exist.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: try:
        ....:     left_inverse(D)
        ....: except NoSolutionError as error:
        ....:     print(error)
        the matrix has no left inverse
    """


class LimitError(ValueError):
    r"""
    The computation would exceed one of the :data:`~sage_intdiff.limits.limits`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: try:
        ....:     IntDiffAlgebra(QQ)('t^1000000000')
        ....: except LimitError as error:
        ....:     print(error)
        the exponent 1000000000 exceeds limits.exponent = 100000; raise that limit to go on
    """


class ParseError(ValueError):
    r"""
    A text is wrong or ambiguous. The message gives the cause and the place.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: try:
        ....:     IntDiffAlgebra(QQ)('t + q')
        ....: except ParseError as error:
        ....:     print(error)
        unknown name 'q' (known: t, D, I, e) at position 5: t + q
    """


class UnsupportedError(NotImplementedError, ValueError):
    r"""
    The equation or the request is outside what the package can do. This says nothing about solvability.

    It can be caught as ``NotImplementedError`` and as ``ValueError``.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: try:
        ....:     intdiff_solve("u'(t) = u(t)^2", 'u', 't')
        ....: except UnsupportedError as error:
        ....:     print(error)
        the equation is not linear: u(t)^2
    """


class UndecidedError(UnsupportedError):
    """A constant is neither proved to be zero nor proved not to be."""
