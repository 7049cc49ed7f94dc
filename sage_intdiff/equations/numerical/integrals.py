r"""
Held integrals of known functions
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...errors import UnsupportedError
from ...notation.printing import quote
from ...notation.syntax import MINUS_ONE, ONE, ZERO, Node, walk
from .arithmetic import DOUBLE, Arithmetic, Array, finite, imaginary, is_complex, real, rough, size
from .evaluation import Bindings, evaluate, position
from .quadrature import Pieces, adaptive, cut
from .switches import roots, special_points
from .trees import (
    HALF,
    TINY,
    add,
    beside,
    call,
    derivative,
    div,
    has_call,
    integral,
    is_infinite,
    linear_parts,
    mul,
    put,
    sub,
    symbols,
)

_ROWS_AT_ONCE = 2000


class TreeIntegrand:
    """A tree as a function of distances from origins. ``bindings`` has an entry for each owner."""

    def __init__(
        self, body: Node, dummy: str, origins: Sequence[Node], bindings: Bindings, arithmetic: Arithmetic
    ) -> None:
        self.body, self.dummy, self.origins = body, dummy, origins
        self.bindings, self.arithmetic = bindings, arithmetic

    def _from(self, origin: int) -> Node:
        return put(self.body, self.dummy, add(self.origins[origin], ("symbol", self.dummy)))

    def __call__(self, pieces: Pieces, distances: Array, weights: Array, masses: Array) -> Array:
        values = self.arithmetic.zeros(distances.shape)
        for index in np.unique(pieces.origin):
            mask = pieces.origin == index
            local = {name: x[pieces.owner[mask], None] for name, x in self.bindings.items()}
            local[self.dummy] = distances[mask]
            found = evaluate(
                self._from(index), local, self.arithmetic, weights[mask], least=masses[mask, None]
            )
            values = values + self.arithmetic.zeros(1, found) if is_complex(found) else values
            values[mask] = found
        return values

    def exponent(self, pieces: Pieces) -> Fraction | None:
        tree = self._from(pieces.origin[0])
        powers = [x for x in walk(tree) if x[0] == "pow" and x[2][0] == "number" and x[2][2] > 1]
        if not any(self.dummy in symbols(x) for x in powers) or any(x[0] == "integral" for x in walk(tree)):
            return None
        local = {name: DOUBLE.array(x[pieces.owner[:1]]) for name, x in self.bindings.items()}
        distances = pieces.side[0] * float(pieces.far[0]) * np.array([1e-10, 1e-12])
        near, nearer = np.abs(evaluate(tree, {**local, self.dummy: distances}, DOUBLE, slack=1e8))
        measured = np.log(near / nearer) / np.log(100)
        if not -1 < measured < 10:
            return None
        guess = Fraction(measured).limit_denominator(1000)
        return guess if guess.denominator > 1 and abs(guess - measured) < 1e-7 else None


def is_impulse(node: Node) -> bool:
    """Tell whether a node is an impulse or a derivative of one."""
    return node[:2] == ("call", "dirac_delta")


def impulse_effect(impulse: Node, weight: Node, name: str, root: Node) -> Node:
    """Return the integral of a weight times an impulse across one of its roots. At a jump the mean counts."""
    rate = derivative(impulse[2], name, False)
    for _ in range(impulse[3][1]):
        weight = mul(MINUS_ONE, derivative(div(weight, rate), name, False))
    weight = div(weight, call("abs", rate))
    return mul(HALF, add(*[beside(weight, name, root, side) for side in (ONE, MINUS_ONE)]))


def without_impulses(node: Node, low: float = -np.inf, high: float = np.inf) -> Node:
    """Integrate the impulses of an integrand. One at the lower limit counts, one at the upper does not."""
    _, dummy, body, lower, upper = node
    parts = linear_parts(body, lambda part: is_impulse(part) and dummy in symbols(part))
    found = [integral(dummy, parts.pop(ONE, ZERO), lower, upper)]
    for impulse, weight in parts.items():
        points = roots(impulse[2], dummy, low, high)
        if not points and symbols(impulse[2]) != {dummy} or has_call(weight, "dirac_delta"):
            raise UnsupportedError(f"the impulse at the zeros of {quote(impulse[2])} is not supported")
        for root in points:
            below, above = (_is_past(root, end) for end in (lower, upper))
            found.append(mul(sub(below, above), impulse_effect(impulse, weight, dummy, root)))
    return add(*found)


def _is_past(point: Node, end: Node) -> Node:
    if is_infinite(end):
        return ONE if position(end) < 0 else ZERO
    return ONE if point == end else call("heaviside", sub(point, end))


def held_integral(node: Node, bindings: Bindings, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """Return the values of an integral, and those of the integral of the absolute value."""
    names = sorted(symbols(node))
    shape = np.broadcast_shapes((1,), *[bindings[name].shape for name in names])
    flat = {name: np.broadcast_to(bindings[name], shape).ravel() for name in names}
    starts = range(0, int(np.prod(shape)), _ROWS_AT_ONCE)
    found = [
        _integrated(node, {n: x[k : k + _ROWS_AT_ONCE] for n, x in flat.items()}, arithmetic) for k in starts
    ]
    values, masses = (np.concatenate(parts).reshape(shape) for parts in zip(*found))
    return values, masses


def _integrated(node: Node, bindings: Bindings, arithmetic: Arithmetic) -> tuple[Array, Array]:
    _, dummy, body, lower, upper = node
    if dummy in bindings:
        fresh = dummy + "%"
        return _integrated(
            integral(fresh, put(body, dummy, ("symbol", fresh)), lower, upper), bindings, arithmetic
        )
    ends = [evaluate(end, bindings, arithmetic) for end in (lower, upper)]
    if any(is_complex(end) and (imaginary(end) != 0).any() for end in ends):
        length = sub(upper, lower)
        straight = mul(length, put(body, dummy, add(lower, mul(length, ("symbol", dummy)))))
        return _integrated(integral(dummy, straight, ZERO, ONE), bindings, arithmetic)
    reach = rough(real(np.concatenate([*ends, *[x for name, x in bindings.items() if name != TINY[1]]])))
    low, high = _rounded_outward(reach.min(), reach.max())
    if has_call(body, "dirac_delta") and (regular := without_impulses(node, low, high)) != node:
        values = evaluate(regular, bindings, arithmetic)
        return values, size(values)
    base = next((end for end in (lower, upper) if not is_infinite(end)), ZERO)
    origins = [x for x in (base, upper, *special_points(body, dummy, low, high)) if not is_infinite(x)]
    origins = list(dict.fromkeys(origins))
    start, stop = (
        real(x if is_infinite(end) else evaluate(sub(end, base), bindings, arithmetic))
        for end, x in zip((lower, upper), ends)
    )
    places = offsets(origins, base, bindings, arithmetic)
    pieces = cut(places, np.minimum(start, stop), np.maximum(start, stop), arithmetic.eps)
    totals, masses = arithmetic.zeros(len(start)), np.zeros(len(start), np.longdouble)
    integrand = TreeIntegrand(body, dummy, origins, bindings, arithmetic)
    count = int(arithmetic.digits * 1.1) + 7
    for part, _, weighted in adaptive(integrand, pieces, np.arange(len(start)), masses, count, arithmetic):
        totals = totals + arithmetic.zeros(1, weighted)
        np.add.at(totals, part.owner, weighted.sum(1))
    return np.where(stop < start, -totals, totals), masses


def offsets(origins: Sequence[Node], base: Node, bindings: Bindings, arithmetic: Arithmetic) -> Array:
    """Return a row of distances from ``base`` for each origin. One that does not exist is put far away."""
    places = real(np.array([evaluate(sub(origin, base), bindings, arithmetic) for origin in origins]))
    return np.where(finite(places), places, arithmetic.array([1e300]))


def _rounded_outward(low: float, high: float) -> tuple[float, float]:
    """Widen a range to round ends, so that searches for roots repeat and are remembered."""
    if not np.isfinite(high - low):
        return float(np.floor(low)), float(np.ceil(high))
    unit = 2.0 ** np.ceil(np.log2(max(high - low, 1e-3)))
    return float(np.floor(low / unit) * unit), float(np.ceil(high / unit) * unit)
