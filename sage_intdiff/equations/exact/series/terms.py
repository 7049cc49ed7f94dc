r"""
The first terms of an explicit function at 0, with any exponents and with logarithms
"""

from __future__ import annotations

from typing import NamedTuple

from sage.all import QQ, SR
from sage.rings.rational import Rational
from sage.structure.element import Expression

from ....elementary.context import assuming
from ....elementary.expansions import Expander, X, _TooShort
from ....elementary.expressions import conjugate, kind, mapped
from ....elementary.signs import is_zero
from ....errors import UnsupportedError
from ....limits import check_limit
from ..points import position

_SPARE_TERMS = 24
_SHORTEST_STEP = QQ((1, 24))


class Term(NamedTuple):
    """``coefficient * x^power * log(x)^logarithms``."""

    coefficient: Expression
    power: Expression
    logarithms: int


def _without_real_parts(e: Expression) -> Expression:
    e = mapped(e, _without_real_parts)
    return (e.operands()[0] + conjugate(e.operands()[0])) / 2 if kind(e) == "Re" else e


def expansion(function: Expression, x: Expression, top: Rational | int) -> list[Term]:
    """Return the terms of a function of ``x > 0`` below a power. Parameters in exponents count as 0."""
    if not function.has(x):
        return [Term(function, SR(0), 0)] if top > 0 and not function.is_trivial_zero() else []
    e, length = _without_real_parts(function.subs({x: X})), 2
    while length <= 2 * (max(top, 1) / _SHORTEST_STEP + _SPARE_TERMS):
        check_limit("degree", length, "the length of the series")
        expander = Expander(length)
        try:
            # Which coefficients the expansion divides by says nothing about the solutions.
            with assuming():
                series = expander(e)
        except _TooShort:
            series = None
        if series:
            powers = {scale: expander.parts(scale) for scale in (*series.known, *series.errors)}
            if any(not exponent.is_trivial_zero() or scale.m < 0 for scale, (exponent, _) in powers.items()):
                break
            size = {
                scale: scale.q if power.variables() else position(power)
                for scale, (_, power) in powers.items()
            }
            size.update({scale: scale.q for scale, (_, power) in powers.items() if power.is_numeric()})
            if all(size[scale] >= top for scale in series.errors):
                known = [(scale, c) for scale, c in series.known.items() if size[scale] < top]
                return [Term(c, powers[scale][1], scale.m) for scale, c in known if not is_zero(c)]
        length = max(length * 3 // 2, length + 2, int(top) + 1)
    raise UnsupportedError(f"{function} has no series in powers and logarithms at {x} = 0")
