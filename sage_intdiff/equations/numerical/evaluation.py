r"""
Values of simplified trees on arrays

Cancellation is found by evaluating a second time with the terms of each sum disturbed. The entries that it
spoils, and those that overflow, are computed again at higher precisions.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, partial, reduce

import numpy as np
import sage.all as sage

from ...errors import UnsupportedError
from ...notation.printing import quote
from ...notation.symbolic import algebraic_value
from ...notation.syntax import MINUS_ONE, Node, split, walk
from .arithmetic import (
    DOUBLE,
    Arithmetic,
    Array,
    Scalar,
    finite,
    from_sage,
    imaginary,
    is_complex,
    real,
    rough,
    size,
    with_bits,
)
from .errors import SingularError
from .trees import (
    HALF,
    ROOT,
    TINY,
    Sampled,
    add,
    call,
    derivative,
    factors,
    is_infinite,
    mul,
    power,
    put,
    rational,
    sub,
    symbols,
    terms,
)

#: The values of the symbols. The arrays can be broadcast together.
Bindings = Mapping[str, Array]

_DISTURBANCE = 1024
_SLACK = 64
_GOLDEN = 0.6180339887498949
_MOST_BITS = 2000
_OF_REAL_NUMBERS = ("heaviside", "sgn", "min", "max", "floor", "ceil", "pulse")


def tiny(arithmetic: Arithmetic) -> Scalar:
    """Return the distance at which one-sided limits are taken."""
    return arithmetic.number(Fraction(1, 2 ** min(4 * arithmetic.bits, 2 * arithmetic.bits + 400)))


class _Pass:
    """One evaluation, which meets each subtree once."""

    def __init__(
        self, bindings: Bindings, arithmetic: Arithmetic, costly: dict[object, Array], shake: float
    ) -> None:
        self.bindings, self.arithmetic, self.costly, self.shake = bindings, arithmetic, costly, shake
        self.known: dict[Node, Array] = {}
        self.count = 0

    def value(self, node: Node) -> Array:
        if node[0] == "symbol":
            return self.bindings[node[1]]
        if node[0] in ("number", "constant", "algebraic"):
            return _leaf(node, self.arithmetic)
        if self.bindings and not symbols(node):
            return _constant(node, self.arithmetic)
        if node not in self.known:
            self.known[node] = getattr(self, "_" + node[0])(node)
        return self.known[node]

    def _shaken(self, values: Array) -> Array:
        if not self.shake:
            return values
        self.count += 1
        return values + values * self.arithmetic.number(
            Fraction(int(_DISTURBANCE * (2 * (self.count * _GOLDEN % 1) - 1)), 2**self.arithmetic.bits)
        )

    def _add(self, node: Node) -> Array:
        if (product := _factored_difference(node)) is not None:
            return self.value(product)
        parts = map(self.value, node[1:])
        return reduce(np.add, parts if _is_affine(node) else map(self._shaken, parts))

    def _mul(self, node: Node) -> Array:
        steps = [factor for factor in node[1:] if _is_step(factor)]
        gate = reduce(np.multiply, map(self.value, steps)) if steps else None
        if gate is None or (gate != 0).all():
            return reduce(np.multiply, map(self.value, node[1:]))
        # Where a step vanishes, the other factors need not be defined.
        names = sorted(symbols(node))
        gate, *arrays = np.broadcast_arrays(gate, *[self.bindings[name] for name in names])
        passed = gate != 0
        if not passed.any():
            return gate
        inner = _Pass({n: x[passed] for n, x in zip(names, arrays)}, self.arithmetic, {}, self.shake)
        values = reduce(np.multiply, map(inner.value, node[1:]))
        result = self.arithmetic.zeros(gate.shape, values)
        result[passed] = values
        return result

    def _pow(self, node: Node) -> Array:
        base, exponent = self.value(node[1]), node[2]
        if exponent[0] != "number" or exponent[2] > 2 or abs(exponent[1]) > 10**9:
            return self.arithmetic.power(base, self.value(exponent))
        base = base if exponent[2] == 1 else self.arithmetic.call("sqrt", base)
        raised = base if abs(exponent[1]) == 1 else base ** abs(exponent[1])
        return raised if exponent[1] > 0 else 1 / raised

    def _once(self, node: Node) -> Array:
        from .integrals import held_integral

        key = (node, *[self.bindings[name].shape for name in symbols(node)])
        if key not in self.costly:
            self.costly[key] = held_integral(node, self.bindings, self.arithmetic)[0]
        return self.costly[key]

    _integral = _once

    def _call(self, node: Node) -> Array:
        name, arithmetic = node[1], self.arithmetic
        if name == "zero_of" or len(node) == 2:
            return _leaf(node, arithmetic)
        if isinstance(name, Sampled):
            return arithmetic.array(name.values(name.order, partial(self._offsets, node[2])))
        if name == "parameter":
            return self.value(node[2])
        if name == "moving_zero":
            return self._moving_zero(node[2], *[Fraction(*x[1:]) for x in node[3:]])
        parts = [[*map(self.value, x[2:])] if x[:2] == ("call", "list") else self.value(x) for x in node[2:]]
        x: Array = parts[0]
        if name in _OF_REAL_NUMBERS:
            return self._piecewise(name, *map(real, parts))
        if name in ("abs", "real_part", "imag_part", "conjugate", "dirac_delta"):
            y = imaginary(x) if is_complex(x) else x * 0
            return {"abs": np.abs(x), "real_part": real(x), "imag_part": y, "conjugate": x - 2j * y}.get(
                name, 0 * y
            )
        if _hides_cancellation(node):
            return arithmetic.call(name, self._shaken(x))
        if name in ("exp", "sin", "cos"):
            return arithmetic.call(name, x)
        key = (node, *[np.shape(part) for part in parts if not isinstance(part, list)])
        if key not in self.costly or any(map(_may_cancel, node[2:])):
            self.costly[key] = arithmetic.call(name, *parts)
        return self.costly[key]

    def _offsets(self, point: Node, anchor: Node) -> Array:
        """Return doubles that stay on the side on which a limit is taken."""
        offsets = rough(real(self.value(sub(point, anchor))))
        return offsets + 4e-16 * np.abs(offsets) * np.sign(
            rough(real(self.value(derivative(point, TINY[1]))))
        )

    def _moving_zero(self, function: Node, low: Fraction, high: Fraction, index: Fraction) -> Array:
        """Return the change of sign with this number, for all values of the other symbols; NaN if there is none."""
        arithmetic, bindings = (
            self.arithmetic,
            {name: x[..., None] for name, x in self.bindings.items() if name in symbols(function)},
        )
        left, width = arithmetic.array([arithmetic.number(low)]), arithmetic.number(high - low)
        exists = None
        for _ in range(arithmetic.bits // 6 + 2):
            points = left[..., None] + width * np.linspace(0, 1, 65)
            above = real(_Pass({**bindings, ROOT: points}, arithmetic, {}, 0).value(function)) > 0
            reached = np.cumsum(above[..., 1:] != above[..., :-1], -1) > (int(index) if exists is None else 0)
            exists = reached[..., -1] if exists is None else exists
            width = width / 64
            left = left + width * reached.argmax(-1).astype(float)
        return np.where(exists, left, left * np.nan)

    def _piecewise(self, name: str, x: Array, *more: Array) -> Array:
        y = more[0] if more else x
        if name in ("min", "max"):
            return np.minimum(x, y) if name == "min" else np.maximum(x, y)
        if name in ("floor", "ceil"):
            return self.arithmetic.call(name, x)
        if name == "pulse":
            return ((x > 0) & (x < y)) * (1 / y)
        signs = self.arithmetic.array(1.0 * (x > 0) - 1.0 * (x < 0))
        # At its jump, a step has the value on the right.
        return signs if name == "sgn" else self.arithmetic.array(1.0 * (x >= 0))


@lru_cache(maxsize=4096)
def _leaf(node: Node, arithmetic: Arithmetic) -> Array:
    if node[0] == "number":
        return np.array([arithmetic.number(Fraction(*node[1:]))])
    if node[0] == "constant":
        return arithmetic.constant(node[1])
    if node[1] == "zero_of":
        return _polished_zero(node[2], Fraction(*node[3][1:]), arithmetic)
    value = algebraic_value(node) if node[0] == "algebraic" else sage.SR(getattr(sage, node[1]))
    return arithmetic.array(np.array([from_sage(value, arithmetic.bits)]))


def _polished_zero(function: Node, start: Fraction, arithmetic: Arithmetic) -> Array:
    """Improve a simple zero that is known to double precision, by the secant method."""
    if arithmetic is DOUBLE:
        return np.array([float(start)])
    wide = with_bits(2 * arithmetic.bits)
    with wide.active():
        points = wide.array([wide.number(start), wide.number(start + (abs(start) or 1) / Fraction(10**14))])
        for _ in range(2 * wide.bits.bit_length()):
            values = real(_Pass({ROOT: points}, wide, {}, 0).value(function))
            if values[0] == values[1] or not finite(values).all():
                break
            points = np.array(
                [points[1], points[1] - values[1] * (points[1] - points[0]) / (values[1] - values[0])]
            )
        return arithmetic.array(points[1:])


@lru_cache(maxsize=4096)
def _is_affine(node: Node) -> bool:
    """Tell whether a sum is affine and so plain that more precision would not help it."""
    varying = [[factor for factor in factors(term) if symbols(factor)] for term in node[1:]]
    if not all(varying) and any(
        len(factors(term)) > 1 and factors(term)[0] != MINUS_ONE for term, x in zip(node[1:], varying) if x
    ):
        return False
    return any(varying) and all(
        len(x) < 2 and all(y[0] == "symbol" and y != TINY for y in x) for x in varying
    )


@lru_cache(maxsize=4096)
def _is_step(node: Node) -> bool:
    if node[0] in ("add", "mul"):
        return all(child[0] == "number" or _is_step(child) for child in node[1:])
    return node[0] == "call" and node[1] in ("heaviside", "dirac_delta", "pulse")


def _hides_cancellation(node: Node) -> bool:
    """Tell whether a call may be close to a zero that the rounding of its argument would move."""
    if node[0] != "call" or len(node) != 3 or node[2][0] == "number":
        return False
    shifted = not all(map(symbols, terms(node[2])))
    return node[1] == "log" or shifted and node[1] in ("sin", "cos", "arccos", "arccosh", "arctanh")


@lru_cache(maxsize=4096)
def _factored_difference(node: Node) -> Node | None:
    """Write `f(a) - f(b)` with the factor `a - b`, for the functions that singular kernels often have."""
    if node[0] != "add" or len(node) != 3:
        return None
    first, second = node[1:] if node[1][0] != "mul" else node[:0:-1]
    second = mul(MINUS_ONE, second)
    if first[0] == second[0] == "pow" and first[2] == second[2] and first[2] in map(rational, range(2, 9)):
        a, b, n = first[1], second[1], first[2][1]
        return (
            "mul",
            sub(a, b),
            add(*[mul(power(a, rational(k)), power(b, rational(n - 1 - k))) for k in range(n)]),
        )
    if first[:2] == second[:2] and first[:2] in (("call", "cos"), ("call", "sin")):
        mean, half = (mul(HALF, combine(first[2], second[2])) for combine in (add, sub))
        rate = derivative(call(first[1], ("symbol", ROOT)), ROOT)
        return ("mul", ("number", 2, 1), put(rate, ROOT, mean), call("sin", half))
    return None


@lru_cache(maxsize=4096)
def _may_cancel(node: Node) -> bool:
    if (product := _factored_difference(node)) is not None:
        return _may_cancel(product)
    if node[0] == "add" and not _is_affine(node) or _hides_cancellation(node):
        return True
    if node[0] == "integral" or node[:2] == ("call", "moving_zero"):
        return False
    # Constants are computed apart, to the full precision.
    return any(_may_cancel(child) for child in split(node)[1] if symbols(child) or not symbols(node))


def with_errors(node: Node, bindings: Bindings, arithmetic: Arithmetic) -> tuple[Array, Array | None]:
    """Return values at the given precision, and the sizes of their errors if terms may cancel."""
    costly: dict[object, Array] = {}
    values = _Pass(bindings, arithmetic, costly, 0).value(node)
    if not _may_cancel(node):
        return values, None
    return values, np.abs(_Pass(bindings, arithmetic, costly, 1).value(node) - values) * 2 / _DISTURBANCE


def evaluate(
    node: Node,
    bindings: Bindings,
    arithmetic: Arithmetic,
    weights: Array | None = None,
    slack: float = _SLACK,
    least: Array | float = 0,
) -> Array:
    """
    Return the values of a tree, within ``slack`` rounding errors. They are not finite where it is undefined.

    With ``weights``, errors times weights are relative to the largest such product along the last axis, or
    to ``least`` if that is more.
    """
    if TINY[1] in symbols(node) and TINY[1] not in bindings:
        bindings = {**bindings, TINY[1]: np.array([tiny(arithmetic)])}
    shape = np.broadcast_shapes((1,), *[x.shape for x in bindings.values()])
    if 0 in shape:
        return arithmetic.zeros(shape)
    if TINY[1] in symbols(node) and _may_cancel(node):
        # Rounding would swallow the tiny distance without a trace.
        flat = {name: np.broadcast_to(bindings[name], shape).ravel() for name in symbols(node)}
        return _repaired(node, flat, np.zeros(shape).ravel(), slack * arithmetic.eps, arithmetic).reshape(
            shape
        )
    values, errors = with_errors(node, bindings, arithmetic)
    values = values if values.shape == shape else np.broadcast_to(values, shape)
    spoiled = ~finite(values)
    if errors is None and not spoiled.any():
        return values
    sizes, errors = size(values), size(0 * values if errors is None else errors)
    typical = np.where(sizes > 2 * _DISTURBANCE * errors, sizes, 0)
    if weights is not None:
        scale = size(weights)
        typical = np.maximum(np.where(spoiled, 0, typical * scale).max(-1, keepdims=True), least) / scale
    spoiled |= ~(errors <= slack * arithmetic.eps * typical)
    if not spoiled.any():
        return values
    chosen = {name: np.broadcast_to(bindings[name], shape)[spoiled] for name in symbols(node)}
    better = _repaired(
        node, chosen, np.broadcast_to(typical, shape)[spoiled], slack * arithmetic.eps, arithmetic
    )
    values = values + arithmetic.zeros(1, better)
    values[spoiled] = better
    return values


def _repaired(
    node: Node, bindings: Bindings, typical: Array, tolerance: float, arithmetic: Arithmetic
) -> Array:
    """Raise the precision until the errors are small, against the values or against ``typical``."""
    result = arithmetic.zeros(len(typical))
    pending = np.arange(len(typical))
    if any(part[0] == "integral" or isinstance(part[1], Sampled) for part in walk(node)):
        least, most = arithmetic.bits + 11, 2 * arithmetic.bits
    elif TINY[1] in symbols(node):
        least, most = 6 * arithmetic.bits, 6 * arithmetic.bits + _MOST_BITS
    else:
        least, most = arithmetic.bits + 11, 20 * arithmetic.bits
    wide = with_bits(least)
    while len(pending):
        with wide.active():
            values, errors = with_errors(node, {n: wide.array(x[pending]) for n, x in bindings.items()}, wide)
            values = np.broadcast_to(values, pending.shape)
            errors = np.abs(0 * values) if errors is None else np.broadcast_to(errors, pending.shape)
            done = finite(values) & (
                (errors <= tolerance * np.abs(values)) | (size(errors) < tolerance * typical[pending])
            )
            if wide.bits > most:
                # What is still all rounding error is zero.
                values = np.where(finite(values) & (np.abs(values) <= 16 * errors), 0 * values, values)
                done[:] = True
            found = arithmetic.array(values[done])
        result = result + arithmetic.zeros(1, found)
        result[pending[done]] = found
        pending, wide = pending[~done], with_bits(2 * wide.bits)
    return result


@lru_cache(maxsize=4096)
def _constant(node: Node, arithmetic: Arithmetic) -> Array:
    with arithmetic.active():
        return evaluate(node, {}, arithmetic)


def constant(node: Node, arithmetic: Arithmetic = DOUBLE) -> Scalar:
    """Return the value of a tree without variables."""
    return _constant(node, arithmetic)[0]


def position(node: Node) -> float:
    """Return a real constant, which may be infinite, as a double."""
    value = complex(constant(node))
    if value != value and not is_infinite(node):
        raise SingularError(f"the number {quote(node)} is undefined")
    if abs(value.imag) > 1e-14 * abs(value.real):
        raise UnsupportedError(f"points and limits must be real, unlike {quote(node)}")
    return value.real


def growth(node: Node, bindings: Bindings) -> Array:
    """Return the exponents with which values vanish with :data:`TINY`: infinite for zero, negative for a pole."""
    wide = with_bits(128)
    with wide.active():
        lifted = {name: wide.array(x) for name, x in bindings.items()}
        near, nearer = (
            np.abs(evaluate(node, {**lifted, TINY[1]: wide.array([x])}, wide, slack=2.0**90))
            for x in (1e-30, 1e-60)
        )
        exponents = rough(wide.call("log", near / nearer)) / np.log(1e30)
        return np.where(nearer == 0, np.inf, np.where(exponents == exponents, exponents, -np.inf))
