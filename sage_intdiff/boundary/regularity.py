r"""
Regularity of boundary problems whose Green's operator is not in the ring

A differential problem is regular if the conditions, applied to a fundamental system, have full rank and no
further independent condition on the right side is left. Two cases allow an exact decision.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import Any

from sage.categories.number_fields import NumberFields
from sage.matrix.constructor import matrix

from ..algebra.bands import accumulate
from ..algebra.conversions import differential_coefficients

#: A sum of terms ``c*exp(x)``, as ``{x: c}``.
ExponentialSum = dict[Any, Any]


def _on_exponential(b: Any, p: Any, rate: Any, embed: Any) -> ExponentialSum:
    """Apply a functional to ``p(t)*exp(rate*t)``."""
    base, t = embed(b.parent().base_point()), p.parent().gen()
    total: ExponentialSum = {}
    for (kind, *place, _, j), c in b.normal_form().items():
        point, q = embed(place[0]) if place else base, p
        if kind != "evI":
            for _ in range(j):
                q = q.derivative() + rate * q
        elif rate:
            q = sum((-1) ** k * (t**j * p).derivative(k) / rate ** (k + 1) for k in range(j + p.degree() + 1))
        else:
            q = (t**j * p).integral()
        ends = [(point, 1), (base, -1)] if kind == "evI" else [(point, 1)]
        accumulate(total, ((rate * at, sign * embed(c) * q(at)) for at, sign in ends))
    return total


def _has_full_rank(rows: list[list[ExponentialSum]], size: int, zero: Any) -> bool:
    # Exponentials of distinct algebraic numbers are linearly independent (Lindemann and Weierstrass).
    @cache
    def minor(chosen: tuple[int, ...]) -> ExponentialSum:
        total: ExponentialSum = {} if chosen else {zero: 1}
        for k, i in enumerate(chosen):
            rest = minor(chosen[:k] + chosen[k + 1 :]).items()
            accumulate(
                total,
                ((x + y, (-1) ** k * c * d) for x, c in rows[i][len(chosen) - 1].items() for y, d in rest),
            )
        return total

    return any(minor(chosen) for chosen in combinations(range(len(rows)), size))


def _constant_coefficients(coefficients: list[Any], conditions: Sequence[Any]) -> bool:
    characteristic = coefficients[0].parent()([p[0] for p in coefficients])
    field, embed = characteristic.radical().monic().splitting_field("root", map=True)
    ring = field["t"]
    roots = ring([embed(c) for c in characteristic.list()]).roots()
    system = [(ring.gen() ** k, rate) for rate, multiplicity in roots for k in range(multiplicity)]
    rows = [[_on_exponential(b, p, rate, embed) for p, rate in system] for b in conditions]
    return _has_full_rank(rows, len(system), field.zero())


def _initial_conditions(T: Any, order: int, conditions: Sequence[Any]) -> bool:
    algebra = T.parent()
    _, D, _, e = algebra.gens()
    length = max([order, *(k + 1 for b in conditions for _, k in b._evaluations)])
    functionals = [*(e * D**k * T for k in range(length - order)), *conditions]
    entries = [b._evaluations.get((0, k), {0: 0})[0] for b in functionals for k in range(length)]
    return matrix(algebra.base_ring(), len(functionals), length, entries).rank() == length


def is_regular(T: Any, conditions: Sequence[Any]) -> bool:
    """Decide regularity for independent conditions, or raise ``NotImplementedError``."""
    algebra = T.parent()
    if T.is_evaluation():
        return False
    if T.is_differential():
        coefficients = differential_coefficients(T)
        order, leading = len(coefficients) - 1, coefficients[-1]
        at_base = not any(point for b in conditions for point, _ in b._evaluations)
        if leading.degree() == 0 and len(conditions) != order:
            # Independent conditions take any values, and T is onto with a kernel of this dimension.
            return False
        if at_base and leading(algebra.base_point()):
            return len(conditions) == order and _initial_conditions(T, order, conditions)
        if all(p.degree() <= 0 for p in coefficients) and algebra.base_ring() in NumberFields():
            return _constant_coefficients(coefficients, conditions)
    raise NotImplementedError(
        f"regularity is not decided for the operator {T}; it is for constant coefficients in a number field, "
        "and for initial conditions at an ordinary point"
    )
