r"""
Series with fractional exponents, as Sage's objects and as text
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.arith.functions import lcm
from sage.rings.integer_ring import ZZ
from sage.rings.puiseux_series_ring import PuiseuxSeriesRing
from sage.rings.puiseux_series_ring_element import PuiseuxSeries
from sage.rings.rational import Rational
from sage.structure.element import Expression
from sage.structure.parent import Parent
from sage.symbolic.ring import SR

from ....notation.printing import written
from ....notation.syntax import ONE, Node


def power_tree(base: Node, exponent: Expression) -> Node:
    """Return the tree of a power."""
    if exponent.is_trivial_zero() or (exponent - 1).is_trivial_zero():
        return ONE if exponent.is_trivial_zero() else base
    return ("pow", base, ("number", 1, 2) if (2 * exponent - 1).is_trivial_zero() else ("value", exponent))


def series_tree(x: Node, terms: Iterable[tuple[Expression, Expression, int]], order: Expression) -> Node:
    """Return the tree of a series, from the coefficient, exponent and power of the logarithm of each term."""
    trees = [
        ("mul", ("value", c), power_tree(x, e), power_tree(("call", "log", x), SR(m))) for c, e, m in terms
    ]
    return ("add", *trees, *([] if order.is_infinity() else [("call", "O", power_tree(x, order))]))


class _Printable(PuiseuxSeries):
    """Sage prints by replacing the name of the variable in a text, which garbles ``sqrt(pi)`` if that is ``t``."""

    def _tree(self) -> Node:
        pairs = zip(self.coefficients(), self.exponents())
        terms = [(SR(c), SR(e), 0) for c, e in pairs]
        return series_tree(("symbol", self.variable()), terms, SR(self.prec()))

    def _repr_(self) -> str:
        return written(self._tree())

    def _latex_(self) -> str:
        return written(self._tree(), True)


def puiseux_series(
    ring: Parent, name: str, exponents: Sequence[Rational], coefficients: Sequence[Expression], order: int
) -> PuiseuxSeries:
    """Return a Puiseux series, from the Laurent series in a root of its variable."""
    parent, ramification = PuiseuxSeriesRing(ring, name), lcm([x.denominator() for x in exponents])
    root = parent.laurent_series_ring().gen()
    series = sum((ring(c) * root ** ZZ(x * ramification) for x, c in zip(exponents, coefficients)), 0 * root)
    return _Printable(parent, series.add_bigoh(order * ramification), ramification)
