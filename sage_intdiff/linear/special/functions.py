r"""
The special values of a kernel
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sage.structure.element import Element, Matrix

from ...algebra.matrices import as_matrix
from ...algebra.ring import IntDiffAlgebra
from ...errors import UnsupportedError
from ..functions import involution, left_kernel, right_kernel

if TYPE_CHECKING:
    from ...solutions.special.values import SpecialValues

__all__ = ["special_values"]


def special_values(R: Matrix | Element, side: str = "right") -> SpecialValues:
    r"""
    Return the values of the parameters at which the generic kernel of ``R`` may not be its kernel.

    At all others, the matrix that :func:`~sage_intdiff.linear.functions.right_kernel` or
    :func:`~sage_intdiff.linear.functions.left_kernel` returns is defined and generates the kernel.
    See :doc:`/special_values`.

    INPUT:

    - ``R`` -- a matrix of operators, or one operator
    - ``side`` -- ``'right'`` (the default) or ``'left'``; over `I_1` the left side needs a ring with one point

    OUTPUT: a :class:`~sage_intdiff.solutions.special.values.SpecialValues`

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A = IntDiffAlgebra(QQ['a'].fraction_field())
        sage: R = A('t*D - a')
        sage: left_kernel(R).nrows(), special_values(R, side='left')
        (0, [a is a non-negative integer])
        sage: left_kernel(R.subs(a=2))
        [e*D^2]
    """
    from ...solutions.special.parameters import meanings_of
    from ...solutions.special.sifting import sifted
    from .kernels import KernelQuestion

    if side not in ("left", "right"):
        raise ValueError(f"side must be 'left' or 'right', not {side!r}")
    R = as_matrix(R, "R")
    K, ring = (left_kernel if side == "left" else right_kernel)(R), R.base_ring()
    question = KernelQuestion(R, K, side)
    if side == "left" and isinstance(ring, IntDiffAlgebra) and question.has_parameters():
        if ring.points():
            raise UnsupportedError(
                "the special values of a left kernel need a ring with one evaluation point"
            )
        question = KernelQuestion(involution(R), involution(K), "right")
    return sifted(question, meanings_of(ring))
