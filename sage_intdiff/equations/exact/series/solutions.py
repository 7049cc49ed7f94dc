r"""
Power series solutions, as users see them
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

from sage.all import QQ, SR, ZZ, PolynomialRing, PowerSeriesRing, latex
from sage.structure.element import Expression
from sage.structure.sage_object import SageObject
from sage.structure.sequence import Sequence as Sequence_
from sage.symbolic.operators import add_vararg, mul_vararg

from ....errors import NoSolutionError
from ....notation.lists import Equations, aligned
from ....notation.printing import written
from ....notation.syntax import Node, fresh_name, total
from ....storage import stored
from .puiseux import power_tree, puiseux_series, series_tree

__all__ = ["SeriesSolutions"]

#: A coefficient, an exponent and a power of the logarithm.
_Term = tuple[Expression, Expression, int]


class Expansion(NamedTuple):
    """For each unknown its first Taylor ``coefficients``, or ``None`` if there is no series."""

    base: Any
    coefficients: list[list[Any]] | None
    constants: list[str]
    conditions: Equations
    #: What to say of the coefficients, such as that they are not exact.
    label: str = ""
    #: Whether the coefficients are exact although there is a label.
    is_exact: bool = False
    #: Unless these are power series: for each coefficient its exponent, and its power of the logarithm.
    powers: list[tuple[Expression, int]] | None = None
    #: With ``powers``, -1 if the series hold to the left of the base point.
    direction: int = 1


def _smallest_ring(entries: list[Any]) -> Any:
    """Return the least ring of rational functions over the rationals with the entries in it, or ``SR``."""
    nodes = [] if all(c.is_numeric() and c.pyobject().parent() in (QQ, ZZ) for c in entries) else entries
    names, fractions = set(), False
    while nodes:
        if any(c.is_numeric() and c.pyobject().parent() not in (QQ, ZZ) or c.is_constant() for c in nodes):
            return SR
        for c in nodes:
            exponent = c.operands()[1] if c.operator() is operator.pow else SR(1)
            if c.operator() not in (None, add_vararg, mul_vararg, operator.pow) or not exponent.is_integer():
                return SR
            fractions |= exponent.is_negative()
        names |= {str(c) for c in nodes if c.is_symbol()}
        nodes = [operand for c in nodes for operand in c.operands()]
    if not names:
        return QQ
    ring = PolynomialRing(QQ, sorted(names))
    return ring.fraction_field() if fractions else ring


def _for_any(constants: Sequence[str]) -> str:
    """Return a phrase such as ``', for any constants c1, c2'``."""
    return f", for any constant{'s' * (len(constants) > 1)} {', '.join(constants)}" if constants else ""


class SeriesSolutions(SageObject):
    r"""
    The first terms of all formal power series solutions at the base point.

    Every choice of the :meth:`constants` continues to a whole series solution, and every series solution
    begins in this way. Unless :meth:`is_power_series`, the series have other exponents too, or logarithms.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: IntDiffSystem("(t - t^2)*u(t) = 2*integrate(u(s), s, 0, t)", 'u', 't').series_solutions(4)
        Power series solutions, for any constant a1:
          u(t) = a1*t + 3*a1*t^2 + 6*a1*t^3 + O(t^4)
    """

    def __init__(self, system: Any, order: int, expansion: Expansion, generalized: bool = False) -> None:
        self._generalized = generalized
        self._system, self._order, self._expansion = system, order, expansion
        self._statement = system._statement

    def is_empty(self) -> bool:
        r"""
        Tell whether there is no power series solution.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("t*u(t) = 1", 'u', 't').series_solutions().is_empty()
            True
        """
        return self._expansion.coefficients is None

    def __bool__(self) -> bool:
        return not self.is_empty()

    def is_power_series(self) -> bool:
        r"""
        Tell whether all exponents are natural numbers and there is no logarithm.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = u", 'u', 't').series_solutions().is_power_series()
            True
        """
        return self._expansion.powers is None

    def monomials(self) -> list[Expression]:
        r"""
        Return the functions that the :meth:`coefficients` multiply.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = u", 'u', 't').series_solutions(3).monomials()
            [1, t, t^2]
        """
        x = self._distance()
        return [x**exponent * x.log() ** count for exponent, count in self._powers()]

    def _powers(self) -> list[tuple[Expression, int]]:
        return self._expansion.powers or [(SR(k), 0) for k in range(self._order)]

    def coefficients(self) -> list[list[Any]]:
        r"""
        Return for each unknown the list of its Taylor coefficients, or those of the :meth:`monomials`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = u", 'u', 't').series_solutions(3).coefficients()
            [[a1, a1, 1/2*a1]]
        """
        if self._expansion.coefficients is None:
            raise NoSolutionError("the system has no power series solution")
        return [list(entries) for entries in self._expansion.coefficients]

    def series(self) -> list[Any]:
        r"""
        Return one power series for each unknown, over the rationals or their rational functions if possible.

        If the base point is not 0, their variable ``h`` is the distance from it. With fractional or negative
        exponents these are Puiseux series. With logarithms or irrational exponents they are symbolic
        expressions with an ``Order`` term.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("t*u' = 2*u, u(1) = 1", 'u', 't').series_solutions(4).series()
            [1 + 2*h + h^2 + O(h^4)]
        """
        from ....elementary.expressions import rational

        statement, rows = self._statement, self.coefficients()
        name = (
            statement.variable
            if self._expansion.base.is_trivial_zero() and self._expansion.direction > 0
            else fresh_name("h", statement.names())
        )
        entries = [c for row in rows for c in row]
        if self._expansion.label and not self._expansion.is_exact and all(c.is_numeric() for c in entries):
            ring = Sequence_([c.pyobject() for c in entries]).universe() if entries else QQ
            rows = [[c.pyobject() for c in row] for row in rows]
        else:
            ring = _smallest_ring(entries)
        if self.is_power_series():
            return [
                PowerSeriesRing(ring, name)([ring(c) for c in row]).add_bigoh(self._order) for row in rows
            ]
        exponents = [None if count else rational(exponent) for exponent, count in self._powers()]
        if None in exponents:
            return [self._with_order(row, SR.symbol(name)) for row in rows]
        return [puiseux_series(ring, name, exponents, row, self._order) for row in rows]

    def _families(self, row: Sequence[Expression]) -> list[tuple[Expression, list[_Term]]]:
        """Group the terms of a series by the part of the exponent that has parameters."""
        groups: dict[str, tuple[Expression, list[_Term]]] = {}
        for c, (exponent, count) in zip(row, self._powers()):
            summands = exponent.operands() if exponent.operator() is add_vararg else [exponent]
            family = SR(sum(x for x in summands if not x.is_numeric()) if exponent.variables() else 0)
            if not c.is_trivial_zero():
                groups.setdefault(str(family), (family, []))[1].append((c, exponent - family, count))
        return list(groups.values()) or [(SR(0), [])]

    def _with_order(self, row: Sequence[Expression], x: Expression) -> Expression:
        rest = (x**self._order).Order()
        groups = self._families(row)
        return SR(
            sum(
                x**a * SR(0).add(*[c * x**e * x.log() ** m for c, e, m in terms], rest) for a, terms in groups
            )
        )

    def expressions(self) -> list[Any]:
        r"""
        Return the truncated series, as symbolic expressions in the variable.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u' = t*u, u(0) = 1", 'u', 't').series_solutions(5).expressions()
            [1/8*t^4 + 1/2*t^2 + 1]
        """
        shapes = self.monomials()
        return [SR(0).add(*[c * x for c, x in zip(row, shapes)]) for row in self.coefficients()]

    def constants(self) -> list[Any]:
        r"""
        Return the free constants.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("u'' = t*u", 'u', 't').series_solutions().constants()
            [a1, a2]
        """
        return [SR.symbol(name) for name in self._expansion.constants]

    def conditions(self) -> Equations:
        r"""
        Return the conditions on the inputs under which these series are solutions.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffSystem("t*u(t) = f(t)", 'u', 't').series_solutions().conditions()
            [f(0) = 0]
        """
        return self._expansion.conditions

    def _distance(self) -> Any:
        return self._expansion.direction * (SR.symbol(self._statement.variable) - self._expansion.base)

    def _lines(self, typeset: bool) -> list[str]:
        x: Node = ("value", self._distance())

        lines = []
        for name, row in zip(self._statement.unknowns, self.coefficients()):
            sums = [(a, series_tree(x, group, SR(self._order))) for a, group in self._families(row)]
            trees = [tree if a.is_trivial_zero() else ("mul", power_tree(x, a), tree) for a, tree in sums]
            side = written(total(trees), typeset)
            left = written(("function", name, 0, ("symbol", self._statement.variable)), typeset)
            lines.append(f"{left} {'&=' if typeset else '='} {side}")
        return lines

    def _repr_(self) -> str:
        if self.is_empty():
            return "No series solution" if self._generalized else "No power series solution"
        expansion = self._expansion
        heading = "Power series solution" if self.is_power_series() else "Series solution"
        heading += "s" * bool(expansion.constants)
        heading += _for_any(expansion.constants) + (expansion.label and f" ({expansion.label})")
        provided = (
            [f"provided that {', '.join(expansion.conditions.lines())}"] if expansion.conditions else []
        )
        return "\n".join([heading + ":", *(f"  {line}" for line in self._lines(False)), *provided])

    def _latex_(self) -> str:
        if self.is_empty():
            return r"\emptyset"
        text = aligned(self._lines(True))
        text += self._expansion.label and rf" \quad \text{{({self._expansion.label})}}"
        return text + (rf" \quad \text{{if }} {latex(self.conditions())}" if self.conditions() else "")

    def __reduce__(self) -> tuple[Any, ...]:
        return stored("series solutions", self._system, self._order, *[True] * self._generalized)

    @classmethod
    def _from_stored(cls, system: Any, order: int, *generalized: bool) -> SeriesSolutions:
        return system.series_solutions(order, *generalized)  # type: ignore[no-any-return]
