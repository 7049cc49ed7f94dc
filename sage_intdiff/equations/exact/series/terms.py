r"""
The first terms of an explicit function at 0, with any exponents and with logarithms
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.context import assuming
from ....elementary.expansions import Expander, Scale, X, _TooShort
from ....elementary.expressions import conjugate, contains, kind, mapped, same
from ....elementary.signs import is_zero
from ....errors import UndecidedError, UnsupportedError
from ....limits import check_limit
from ..points import position

# An expansion of this length that gets no further than the one before never will.
_SPARE_TERMS = 10


class Term(NamedTuple):
    """``coefficient * x^power * log(x)^logarithms``."""

    coefficient: Expression
    power: Expression
    logarithms: int


def _without_real_parts(e: Expression) -> Expression:
    e = mapped(e, _without_real_parts)
    return (e.operands()[0] + conjugate(e.operands()[0])) / 2 if kind(e) == "Re" else e


def may_be_nonzero(c: Expression) -> bool:
    """Tell whether a coefficient is worth keeping. Those that are slow or impossible to decide are."""
    try:
        return contains(c, "root_part") or not is_zero(c)
    except UndecidedError:
        return True


def _size(scale: Scale, power: Expression) -> float:
    return scale.q if power.variables() or same(power, SR(scale.q)) else position(power)  # type: ignore[no-any-return]


def expansion(function: Expression, x: Expression, top: float) -> list[Term]:
    """Return the terms of a function of ``x > 0`` below a power. Parameters in exponents count as 0."""
    if not function.has(x):
        return [Term(function, SR(0), 0)] if top > 0 and not function.is_trivial_zero() else []
    e, length, reached = _without_real_parts(function.subs({x: X})), 2, None
    while True:
        check_limit("degree", length, "the length of the series")
        expander, known, least = Expander(length), [], None
        # Which coefficients the expansion divides by says nothing about the solutions.
        with assuming(), suppress(_TooShort):
            series = expander(e)
            shapes = {scale: expander.parts(scale) for scale in (*series.known, *series.errors)}
            if any(not exponent.is_trivial_zero() or scale.m < 0 for scale, (exponent, _) in shapes.items()):
                break
            least = min((_size(scale, shapes[scale][1]) for scale in series.errors), default=top)
            known = [(c, shapes[scale][1], scale) for scale, c in series.known.items()]
        if least is not None and least >= top:
            return [
                Term(c, a, scale.m) for c, a, scale in known if _size(scale, a) < top and may_be_nonzero(c)
            ]
        if length > _SPARE_TERMS and least == reached:
            break
        length, reached = max(length * 3 // 2, length + 2, int(top) + 1), least
    raise UnsupportedError("a function has no series in powers and logarithms at the base point")
