r"""
Abel's equation with weights, and in another variable

The equation is `a(t) \int b(s)\,u(s)\,|\varphi(t) - \varphi(s)|^{-\mu}\,ds = g(t)` for an increasing `\varphi`.
In the variable `\varphi(t)` it is Abel's own, for `b\,u/\varphi'`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sage.all import SR, arccos, arcsin, arcsinh, arctan, exp, log, oo, pi
from sage.structure.element import Expression

from ....elementary.context import attempt
from ....elementary.expressions import (
    base_and_exponent,
    contains,
    factors,
    held,
    kind,
    mapped,
    product,
    rational,
    same,
    split_factors,
    substituted,
    terms,
    total,
)
from ....elementary.generators import shortest
from ....elementary.intervals import Interval, compare
from ....elementary.readable import readable
from ....elementary.signs import is_zero
from ....elementary.trees import tree_of
from ....errors import UnsupportedError
from ....notation.statement import Statement
from ....notation.symbolic import from_symbolic, to_symbolic
from ....notation.syntax import free_symbols, function_names
from ..answer import Answer
from ..points import real_sign
from ..rewriting import differences, inert, linear_terms, within

_SHAPE = "this is not Abel's equation of the first kind"
#: By name, the inverse of a function and the interval on which it is monotonic.
_BRANCHES = {
    "exp": (log, -oo, oo),
    "log": (exp, 0, oo),
    "sinh": (arcsinh, -oo, oo),
    "sin": (arcsin, -pi / 2, pi / 2),
    "tan": (arctan, -pi / 2, pi / 2),
    "cos": (arccos, 0, pi),
}


def _parts(statement: Statement) -> tuple[Expression, Expression, Expression, Expression, int]:
    """Return the kernel, its variable, the right side, the start and the direction of the one equation."""
    [tree, *others], t = differences(statement), ("symbol", statement.variable)
    summands = list(linear_terms(tree))
    unknown = [
        (c, core) for c, core in summands if core and set(statement.unknowns) & set(function_names(core))
    ]
    if others or len(unknown) != 1 or unknown[0][1][0] != "integral":
        raise UnsupportedError(_SHAPE)
    [(outer, core)] = unknown
    _, name, body, lower, upper = core
    inner = list(linear_terms(body))
    start = lower if upper == t else upper
    plain = ("function", statement.unknowns[0], 0, ("symbol", name))
    if t not in (lower, upper) or t[1] in free_symbols(start) or any(x != plain for _, x in inner):
        raise UnsupportedError(_SHAPE)
    side = -SR(sum(c * (inert(x) if x else 1) for c, x in summands if x != core))
    return (
        outer * sum(c for c, _ in inner),
        SR.symbol(name),
        side,
        to_symbolic(start),
        1 if upper == t else -1,
    )


class _Kernel(NamedTuple):
    """The kernel `a(t)\\,b(s)\\,|\\varphi(t) - \\varphi(s)|^{power}`, with all functions written in ``t``."""

    a: Expression
    b: Expression
    phi: Expression
    power: Expression

    @classmethod
    def of(cls, kernel: Expression, t: Expression, s: Expression, direction: int) -> _Kernel:
        """Read a kernel."""
        found = [y for x in factors(kernel) for y in _split_exponential(x)]
        mixed = [x for x in found if x.has(t) and x.has(s)]
        if len(mixed) != 1:
            raise UnsupportedError(_SHAPE)
        base, power = base_and_exponent(mixed[0])
        phi = direction * total(x for x in terms(base.expand()) if x.has(t))
        if (
            any(map(power.has, (t, s)))
            or phi.has(s)
            or not is_zero(base - direction * (phi - phi.subs({t: s})))
        ):
            raise UnsupportedError(_SHAPE)
        b = product(x.subs({s: t}) for x in found if x.has(s) and not x.has(t))
        return cls(product(x for x in found if not x.has(s)), b, phi, power)


def _split_exponential(factor: Expression) -> list[Expression]:
    return [x.exp() for x in terms(factor.operands()[0].expand())] if kind(factor) == "exp" else [factor]


def _inverse(phi: Expression, t: Expression) -> tuple[Expression, list[Expression]]:
    """Return the inverse of a function, and the ends of the interval on which it is that."""
    scale, h = split_factors(phi, t)
    base, n = base_and_exponent(h)
    if same(base, t) and not n.has(t):
        return (t / scale) ** (1 / n), [SR(-oo if same(h, t) else 0), SR(oo)]
    rate = rational(h.operands()[0] / t) if kind(h) in _BRANCHES else None
    if not rate:
        raise UnsupportedError(f"cannot invert {phi}, which an Abel kernel has for its variable")
    inverse, *ends = _BRANCHES[kind(h)]
    return inverse(t / scale) / rate, [SR(end) / rate for end in ends[:: rate.sign()]]


def _positive_roots(e: Expression, t: Expression) -> Expression:
    """Simplify powers of powers of a positive variable."""
    e = mapped(e, lambda x: _positive_roots(x, t))
    base, exponent = base_and_exponent(e)
    inner, power = base_and_exponent(base)
    return t ** (power * exponent) if same(inner, t) and not same(base, t) else e


def _in_variable(e: Expression, t: Expression, phi: Expression, start: Expression) -> Expression:
    """Put ``phi`` for ``t``, and likewise for the variables of integration."""
    identity = _inverse(phi, t)[0].subs({t: phi})

    def tidy(x: Expression, y: Expression) -> Expression:
        x = x.subs({identity.subs({t: y}): y})
        return _positive_roots(x, y) if kind(split_factors(phi, t)[1]) == "pow" else x

    def changed(x: Expression) -> Expression:
        if kind(x) != "held_integral":
            return phi if same(x, t) else mapped(x, changed)
        body, dummy, *ends = x.operands()
        body = tidy(body.subs({dummy: phi.subs({t: dummy}), t: phi}), dummy) * phi.diff(t).subs({t: dummy})
        return held(body, dummy, *(t if end.has(t) else start for end in ends))

    return tidy(changed(e), t)


def needs_substitution(statement: Statement) -> bool:
    """Tell whether a statement is Abel's equation with weights, or in another variable."""
    with attempt():
        kernel, s, _, _, direction = _parts(statement)
        t = SR.symbol(statement.variable)
        a, b, phi, _ = _Kernel.of(kernel, t, s, direction)
        return bool(phi.diff(t).has(t) or a.has(t) or b.has(t))
    return False


def _interval(kernel: _Kernel, t: Expression, start: Expression, direction: int) -> list[Expression]:
    """Return the ends of the interval from the start on which the substitution is regular."""
    low, high = _inverse(kernel.phi, t)[1]
    ends = [start, high] if direction > 0 else [low, start]
    if compare(start, low) < 0 or compare(high, start) < 0 or not compare(*ends):
        raise UnsupportedError(f"{kernel.phi} is not monotonic from {start} on")
    functions = (kernel.a, kernel.b, kernel.phi.diff(t))
    # Weights such as a power of the variable end the interval at 0.
    shorter = [[start, SR(0)][::direction]] if real_sign(start) == -direction else []
    for interval in (
        Interval(t, *x) for x in (ends, *shorter) if compare(x[0], low) >= 0 >= compare(x[1], high)
    ):
        is_regular = all(interval.is_analytic(x) and interval.has_no_zero(x) for x in functions)
        if is_regular and interval.sign_of(functions[-1]) > 0:
            return [interval.lower, interval.upper]
    raise UnsupportedError("the weights of an Abel kernel must have no zeros and no poles")


def by_substitution(statement: Statement, by_transform: Callable[[Statement], Answer]) -> Answer:
    """Solve an equation of the first kind, by turning it into a convolution."""
    t = SR.symbol(statement.variable)
    expression, s, side, start, direction = _parts(statement)
    a, b, phi, power = kernel = _Kernel.of(expression, t, s, direction)
    ends, origin = _interval(kernel, t, start, direction), substituted(phi, t, start)
    if contains(side, "held_integral"):
        raise UnsupportedError("with weights in an Abel kernel, the right side must have no integral")
    unknown = ("function", statement.unknowns[0], 0, from_symbolic(s))
    body = ("mul", ("pow", from_symbolic(direction * (t - s)), from_symbolic(power)), unknown)
    left = ("integral", str(s), body, *map(from_symbolic, (origin, t)[::direction]))
    right = (side / a).subs({t: _inverse(phi, t)[0]})
    right = _positive_roots(right, t) if kind(phi) == "pow" else right
    answer = by_transform(statement._replace(equations=((left, from_symbolic(right)),)))
    if answer.trees is not None:
        u = _in_variable(inert(answer.trees[0]), t, phi, start) * phi.diff(t) / b
        with attempt():
            u = shortest(u, readable(u, t))
        answer = answer._replace(trees=[tree_of(u)])
    return within(answer._replace(interval=None, domain=""), statement.variable, ends, strict=True)
