r"""
Taylor coefficients of explicit right sides

Sage's symbolic ``series`` answers at branch points too, and wrongly, so the arithmetic is done here.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sage.all as sage
from sage.all import SR, ZZ, LaurentSeriesRing, prod

from ..notation.symbolic import from_symbolic
from ..notation.syntax import Node, free_symbols, split
from .translation import QUOTIENTS, Given, Translator

# Denominators that vanish to a higher order than this at the point are taken for poles.
_MOST_CANCELLATION = 64


class _Singular(Exception):
    """A term has no Laurent series."""


class _Imprecise(Exception):
    """Too many terms cancelled."""


class _Arithmetic:
    def __init__(self, translator: Translator, precision: int) -> None:
        self._translator, self._field, self._precision = translator, translator.field, precision
        self.ring = LaurentSeriesRing(self._field.parent, "h", default_prec=precision)

    def series(self, node: Node, scope: Mapping[str, Any]) -> Any:
        """Return the series of a tree, where ``scope`` has that of its variable."""
        if not free_symbols(node) & scope.keys():
            return self.ring(self._translator.constant(node))
        if node[0] == "symbol":
            return scope[node[1]]
        parts = [self.series(child, scope) for child in split(node)[1]]
        if node[0] in ("add", "mul"):
            return (sum if node[0] == "add" else prod)(parts)
        if node[0] == "call":
            return self._call(node[1], parts[0])
        count = None if free_symbols(node[2]) & scope.keys() else self._field.as_rational(parts[1][0])
        if count is not None and count in ZZ:
            return parts[0] ** ZZ(count) if count >= 0 else self._inverse(parts[0]) ** ZZ(-count)
        if count is None:
            return self._call("exp", parts[1] * self._call("log", parts[0]))
        first = self._first(parts[0])
        if self._field.is_zero(first):
            raise _Singular
        return self._call("exp", count * self._call("log", parts[0] / first)) * self._field.power(
            first, count
        )

    def _inverse(self, g: Any) -> Any:
        if not g:
            raise _Imprecise
        self._field.require_nonzero(g[g.valuation()])
        return ~g

    def _first(self, g: Any) -> Any:
        if g and g.valuation() < 0:
            raise _Singular
        if g.prec() < 1:
            raise _Imprecise
        return g[0]

    def _value(self, name: str, x: Any) -> Any:
        try:
            return self._translator.constant(("call", name, from_symbolic(self._field.symbolic(x))))
        except ValueError:
            raise _Singular from None

    def _call(self, name: str, g: Any) -> Any:
        first = self._first(g)
        if name != "exp" and name.rstrip("h") not in QUOTIENTS:
            if name == "factorial":
                raise _Singular
            z = SR.symbol("z")
            slope = self.series(from_symbolic(getattr(sage, name)(z).diff(z)), {"z": g})
            self._first(slope)
            return self._value(name, first) + (slope * g.derivative()).integral()
        suffix = "h" if name == "exp" or name.endswith("h") else ""
        # The even and odd parts of the exponential series; the circular functions alternate their signs.
        parts, term, h = [self.ring.zero(), self.ring.zero()], self.ring.one(), g - first
        for k in range(self._precision):
            parts[k % 2] += term if suffix or k % 4 < 2 else -term
            term = (term * h / (k + 1)).add_bigoh(self._precision)
        even, odd = (part.add_bigoh(self._precision) for part in parts)
        if name == "exp":
            return (even + odd) * self._field.exp(first)
        sine, cosine = (self._value(stem + suffix, first) for stem in ("sin", "cos"))
        values = {"s": sine * even + cosine * odd, "c": cosine * even + (sine if suffix else -sine) * odd}
        above, below = (values.get(part, self.ring.one()) for part in QUOTIENTS[name.rstrip("h")])
        return above * self._inverse(below)


def taylor_expansion(translator: Translator, given: Given, point: Any, count: int) -> list[Any] | None:
    """Return the first Taylor coefficients of a given function at a point, or ``None`` if it is singular."""
    tree = from_symbolic(given.expression)
    for extra in (2, 8, _MOST_CANCELLATION):
        arithmetic = _Arithmetic(translator, count + extra)
        variable = (point + arithmetic.ring.gen()).add_bigoh(count + extra)
        try:
            series = arithmetic.series(tree, {str(given.variable): variable})
        except _Singular:
            return None
        except _Imprecise:
            continue
        if series.prec() >= count:
            return None if series.valuation() < 0 else [series[k] for k in range(count)]
    return None
