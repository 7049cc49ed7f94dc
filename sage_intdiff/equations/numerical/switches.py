r"""
Where a tree is not smooth

A switch is a subtree at whose zeros something happens: a peak, a kink or jump, or a singularity.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ...limits import check_limit
from ...notation.syntax import MINUS_ONE, ONE, ZERO, Node, split, walk
from .arithmetic import DOUBLE, Array, real, with_bits
from .evaluation import constant, evaluate, with_errors
from .trees import (
    ROOT,
    TINY,
    Sampled,
    add,
    call,
    derivative,
    div,
    factors,
    is_infinite,
    is_smooth,
    mul,
    power,
    put,
    rational,
    slope,
    sub,
    symbols,
    terms,
)

PEAK, KINK, ROUGH = range(3)
_SAMPLES = 2001
_FAR = 1000.0
_ENTIRE = ("exp", "sin", "cos", "sinh", "list", "real_part", "imag_part", "conjugate", "erfi")
_STEEP = ("tanh", "cosh", "erf", "erfc", "arctan", "arcsinh")
_AT_ONE = ("arcsin", "arccos", "arccosh", "arctanh", "hypergeometric", "elliptic_kc", "elliptic_ec", "dilog")


def _own_switches(node: Node, name: str) -> Iterator[tuple[Node, int]]:
    if node[0] == "pow":
        yield node[1], PEAK if is_smooth(("pow", ("symbol", name), node[2]), name) else ROUGH
    elif node[0] == "integral":
        yield from _integral_switches(node, name)
    elif node[0] != "call" or node[1] in _ENTIRE:
        return
    elif isinstance(node[1], Sampled):
        yield from ((sub(node[2], point), ROUGH) for point in node[1].breaks)
    elif node[1] in ("abs", "heaviside", "sgn", "dirac_delta", "pulse"):
        yield node[2], KINK
    elif node[1] in ("min", "max"):
        yield sub(node[2], node[3]), KINK
    elif node[1] in ("floor", "ceil", "frac"):
        yield call("sin", mul(("constant", "pi"), node[2])), KINK
    elif node[1] in _AT_ONE:
        yield from ((add(node[-1], one), ROUGH) for one in (ONE, MINUS_ONE))
    else:
        yield node[-1], PEAK if node[1] in _STEEP else ROUGH


def _integral_switches(node: Node, name: str) -> Iterator[tuple[Node, int]]:
    """Yield the switches of the integrand at the limits, and the differences of the points where they vanish."""
    _, dummy, body, *limits = node
    places = [end for end in limits if not is_infinite(end)]
    inner = switches(body, dummy)
    if inner and len(places) == 2:
        yield sub(*places), max(inner.values())
    for switch, kind in inner.items():
        yield from ((put(switch, dummy, place), kind) for place in places)
        if kind > PEAK and symbols(switch) != {dummy} and (root := inverted(switch, dummy)):
            places.append(root)
    if dummy != name:
        yield from (
            (switch, kind) for switch, kind in switches(body, name).items() if dummy not in symbols(switch)
        )


@lru_cache(maxsize=4096)
def switches(node: Node, name: str) -> dict[Node, int]:
    """Return the switches that depend on a symbol, each with its worst kind."""
    if name not in symbols(node) or node[:2] == ("call", "moving_zero"):
        return {}
    children = node[3:] if node[0] == "integral" else split(node)[1]
    found: dict[Node, int] = {}
    own = [(part, kind) for switch, kind in _own_switches(node, name) for part in _vanishing_parts(switch)]
    for switch, kind in own + [item for child in children for item in switches(child, name).items()]:
        if name in symbols(switch):
            found[switch] = max(kind, found.get(switch, kind))
    return found


def _vanishing_parts(node: Node) -> Iterator[Node]:
    for factor in factors(node):
        if factor[0] == "pow":
            if factor[2][0] != "number" or factor[2][1] > 0:
                yield from _vanishing_parts(factor[1])
        elif factor[0] == "call" and factor[1] in ("abs", "sinh", "tanh", "arctan", "erf"):
            yield from _vanishing_parts(factor[2])
        elif factor[0] != "call" or factor[1] not in ("exp", "cosh", "heaviside"):
            yield put(factor, TINY[1], ZERO)


def inverted(switch: Node, name: str, value: Node = ZERO) -> Node | None:
    """Solve ``switch = value``, if it is affine in the symbol or in its logarithm or square root."""
    if (rate := slope(switch, name)) is not None:
        return None if rate == ZERO else div(sub(value, put(switch, name, ZERO)), rate)
    if switch[0] in ("add", "mul"):
        inside = [child for child in switch[1:] if name in symbols(child)]
        others = [child for child in switch[1:] if name not in symbols(child)]
        if len(inside) == 1:
            return inverted(
                inside[0], name, sub(value, add(*others)) if switch[0] == "add" else div(value, mul(*others))
            )
    if switch[:2] == ("call", "log"):
        return inverted(switch[2], name, call("exp", value))
    if switch[0] == "pow" and switch[2][0] == "number" and abs(switch[2][1]) == 1 and value != ZERO:
        return inverted(switch[1], name, power(value, power(switch[2], MINUS_ONE)))
    return None


@lru_cache(maxsize=4096)
def roots(switch: Node, name: str, low: float, high: float) -> list[Node]:
    """
    Return trees for the zeros of a switch in one symbol, as far as they can be found.

    Those that need a search are between ``low`` and ``high``. Trees with other symbols may not be real.
    """
    others = sorted(symbols(switch) - {name})
    if (root := inverted(switch, name)) is not None:
        # A quotient may hide that the root is just another symbol.
        root = next((("symbol", x) for x in others if put(switch, name, ("symbol", x)) == ZERO), root)
        return [root] if others or _is_real(root) else []
    if not others:
        return _searched(put(switch, name, ("symbol", ROOT)), low, high)
    found = []
    for other in (("symbol", x) for x in others):
        shifted = put(switch, name, add(other, ("symbol", ROOT)))
        if symbols(shifted) == {ROOT}:
            return [add(other, root) for root in _searched(shifted, low - high, high - low)]
        found += [x for x in (other, mul(MINUS_ONE, other)) if _vanishes(put(switch, name, x))]
    return found or _roots_of_power(switch, name) or _moving_zeros(switch, name, low, high)


def _moving_zeros(switch: Node, name: str, low: float, high: float) -> list[Node]:
    """Return as many zeros as a switch in several symbols has for some values of the others."""
    if not np.isfinite(high - low) or any(x[0] == "integral" or x[1] == "moving_zero" for x in walk(switch)):
        return []
    grid = np.linspace(low, high, 65)
    others = {x: np.roll(grid, 17 * k)[:, None] for k, x in enumerate(sorted(symbols(switch) - {name}))}
    with DOUBLE.active():
        above = real(with_errors(switch, {**others, name: grid}, DOUBLE)[0]) > 0
    count = np.count_nonzero(above[:, 1:] != above[:, :-1], 1).max()
    function = put(switch, name, ("symbol", ROOT))
    return [
        ("call", "moving_zero", function, rational(low), rational(high), rational(k)) for k in range(count)
    ]


def _roots_of_power(switch: Node, name: str) -> list[Node]:
    """Solve a switch that is affine in one power or exponential of the symbol."""
    inside = [factor for term in terms(switch) for factor in factors(term) if name in symbols(factor)]
    if len(inside) != 1 or inside[0][0] != "pow" or name in symbols(inside[0][2]):
        return []
    rest = add(*[term for term in terms(switch) if name not in symbols(term)])
    raised = div(mul(MINUS_ONE, rest), div(sub(switch, rest), inside[0]))
    base = power(call("abs", raised), power(inside[0][2], MINUS_ONE))
    return [root for x in (base, mul(MINUS_ONE, base)) if (root := inverted(inside[0][1], name, x))]


def _is_real(node: Node) -> bool:
    value = complex(constant(node))
    return bool(np.isfinite(value) and abs(value.imag) <= 1e-15 * abs(value.real))


def _vanishes(node: Node) -> bool:
    if not symbols(node):
        return bool(constant(node) == 0)
    samples = {name: np.array([0.31, 0.83]) / (k + 1) for k, name in enumerate(sorted(symbols(node)))}
    with DOUBLE.active():
        return bool((evaluate(node, samples, DOUBLE) == 0).all())


def _searched(function: Node, low: float, high: float) -> list[Node]:
    """Find the zeros of a tree in :data:`ROOT`: changes of sign, and extrema that touch zero."""
    low, high = max(low, min(high, 0) - _FAR * 1e3), min(high, max(low, 0) + _FAR * 1e3)
    if any(part[0] == "integral" for part in walk(function)) or not low < high:
        return []
    near = np.linspace(max(low, min(high, 0) - _FAR), min(high, max(low, 0) + _FAR), _SAMPLES)
    margin = (high - low) * 1e-9
    grid = np.unique(np.concatenate([np.linspace(low - margin, high + margin, _SAMPLES), near]))
    with DOUBLE.active():
        for _ in range(3):
            values = _values(function, grid)
            if np.count_nonzero(np.diff(np.sign(values))) < len(grid) / 16:
                break
            grid = np.linspace(grid[0], grid[-1], 8 * len(grid))
        found = [(function, x) for x in _sign_changes(function, grid, values)]
        inner = np.abs(values[1:-1])
        if ((inner <= np.abs(values[:-2])) & (inner <= np.abs(values[2:]))).any() or len(found) == 0:
            rate = derivative(function, ROOT, False)
            found += [(rate, x) for x in _sign_changes(rate, grid, _values(rate, grid))]
        check_limit("discretization", len(found) // 2, "the number of kinks")
        points = np.array([x for _, x in found])
        step = 1e-4 * (np.abs(points) + min(1, high - low))
        here, left, right = (
            (np.abs(evaluate(function, {ROOT: points + k * step}, DOUBLE)) for k in (0, -1, 1))
            if found
            else [points] * 3
        )
    kept = {
        x: _exact_zero(tree, x) for (tree, x), zero in zip(found, here < 1e-8 * np.fmax(left, right)) if zero
    }
    return list(dict.fromkeys(kept.values()))


def _values(function: Node, points: Array) -> Array:
    return real(evaluate(function, {ROOT: points}, DOUBLE, np.ones(1), slack=1e6))


def _sign_changes(function: Node, grid: Array, values: Array) -> list[float]:
    signs = np.sign(values)
    changes = np.flatnonzero((signs[:-1] * signs[1:] <= 0) & (signs[:-1] != signs[1:]))
    low, high, sign = grid[changes], grid[changes + 1], signs[changes]
    shares = np.linspace(0, 1, 65)
    for _ in range(10 if len(changes) else 0):
        points = low[:, None] + (high - low)[:, None] * shares
        points[:, -1] = high
        plain = with_errors(function, {ROOT: points}, DOUBLE)[0]
        first = np.argmax(np.sign(real(plain))[:, 1:] != sign[:, None], axis=1)
        low, high = (points[np.arange(len(first)), first + k] for k in (0, 1))
    return list((low + high) / 2)


def _exact_zero(function: Node, point: float) -> Node:
    """Return a zero as a small multiple of 1 or pi if it is one, so that equal points get equal trees."""
    for unit, length in ((ONE, 1.0), (("constant", "pi"), np.pi)):
        multiple = Fraction(point / length).limit_denominator(1000)
        if abs(multiple * length - point) <= 1e-13 * max(abs(point), 1e-2):
            exact = mul(rational(multiple), unit)
            if abs(constant(put(function, ROOT, exact), with_bits(128))) < 1e-30:
                return exact
    return ("call", "zero_of", function, rational(point))


def special_points(node: Node, name: str, low: float, high: float) -> dict[Node, int]:
    """Return the zeros of all switches, each with its worst kind."""
    found: dict[Node, int] = {}
    for switch, kind in switches(node, name).items():
        if kind > PEAK or inverted(switch, name) is not None or symbols(switch) == {name}:
            for root in roots(switch, name, low, high):
                found[root] = max(kind, found.get(root, kind))
    return found
