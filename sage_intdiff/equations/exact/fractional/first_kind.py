r"""
Abel's equation with weights, and with a power of the variable

The equation is `a(t) \int b(s)\,u(s)\,|\varphi(t) - \varphi(s)|^{-\mu}\,ds = g(t)`, where `\varphi(t) = t^n`.
In the variable `\varphi(t)` it is Abel's own, for `b\,u/\varphi'`.
"""

from __future__ import annotations

from collections.abc import Callable

from sage.all import SR, oo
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
    split_factors,
)
from ....elementary.generators import shortest
from ....elementary.intervals import Interval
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

_SHAPE = "a closed form needs a kernel that depends on t - s, or else Abel's equation of the first kind"


def _parts(statement: Statement) -> tuple[Expression, Expression, Expression, Expression, int]:
    """Return the kernel, its variable, the right side, the start and the direction of the one equation."""
    [tree, *others], t = differences(statement), ("symbol", statement.variable)
    terms = list(linear_terms(tree))
    unknown = [(c, core) for c, core in terms if core and set(statement.unknowns) & set(function_names(core))]
    if others or len(unknown) != 1 or unknown[0][1][0] != "integral":
        raise UnsupportedError(_SHAPE)
    [(outer, core)] = unknown
    _, name, body, lower, upper = core
    inner = list(linear_terms(body))
    start = lower if upper == t else upper
    plain = ("function", statement.unknowns[0], 0, ("symbol", name))
    if t not in (lower, upper) or t[1] in free_symbols(start) or any(x != plain for _, x in inner):
        raise UnsupportedError(_SHAPE)
    side = -SR(sum(c * (inert(x) if x else 1) for c, x in terms if x != core))
    return (
        outer * sum(c for c, _ in inner),
        SR.symbol(name),
        side,
        to_symbolic(start),
        1 if upper == t else -1,
    )


def _weights(kernel: Expression, t: Expression, s: Expression, direction: int) -> tuple[Expression, ...]:
    """Return `a(t)`, `b(s)`, `n` and `-\\mu`."""
    found = [y for x in factors(kernel) for y in _split_exponential(x)]
    mixed = [x for x in found if x.has(t) and x.has(s)]
    base, power = base_and_exponent(mixed[0]) if len(mixed) == 1 else (t * s, SR(1))
    n = (t * base.diff(t, 2) / base.diff(t) + 1).expand() if base.has(t) else t
    if n.has(t) or n.has(s) or real_sign(n) <= 0 or power.has(t) or power.has(s):
        raise UnsupportedError(_SHAPE)
    scale = (direction * base.diff(t) / (n * t ** (n - 1))).expand()
    if (
        scale.has(t)
        or scale.has(s)
        or not is_zero(base - scale * direction * (t**n - s**n))
        or real_sign(scale) < 0
    ):
        raise UnsupportedError(_SHAPE)
    a, b = split_factors(product(x for x in found if not (x.has(t) and x.has(s))), s)
    return a * scale**power, b, n, power


def _split_exponential(factor: Expression) -> list[Expression]:
    argument = factor.operands()[0].expand() if kind(factor) == "exp" else factor
    if kind(factor) != "exp" or kind(argument) != "add":
        return [factor]
    return [term.exp() for term in argument.operands()]


def _positive_roots(e: Expression, t: Expression) -> Expression:
    """Simplify powers of powers of a positive variable."""
    e = mapped(e, lambda x: _positive_roots(x, t))
    base, exponent = base_and_exponent(e)
    inner, power = base_and_exponent(base)
    return t ** (power * exponent) if (inner - t).is_trivial_zero() else e


def _in_variable(e: Expression, t: Expression, n: Expression, start: Expression) -> Expression:
    """Put ``t^n`` for ``t``, and likewise for the variables of integration."""

    def changed(x: Expression) -> Expression:
        if kind(x) != "held_integral":
            return t**n if (x - t).is_trivial_zero() else mapped(x, changed)
        body, dummy, *ends = x.operands()
        body = _positive_roots(body.subs({dummy: dummy**n, t: t**n}), dummy) * n * dummy ** (n - 1)
        return held(body, dummy, *(t if end.has(t) else start for end in ends))

    return _positive_roots(changed(e), t)


def by_substitution(statement: Statement, by_transform: Callable[[Statement], Answer]) -> Answer:
    """Solve an equation of the first kind, by turning it into a convolution."""
    t = SR.symbol(statement.variable)
    kernel, s, side, start, direction = _parts(statement)
    a, b, n, power = _weights(kernel, t, s, direction)
    b, straight = b.subs({s: t}), rational(n) == 1
    ends = [start, SR(direction * oo)][::direction]
    if not straight and (real_sign(start) < 0 or direction < 0 and not real_sign(start)):
        raise UnsupportedError("a power of the variable in an Abel kernel needs the variable to be positive")
    if direction < 0 and not (straight and Interval(t, *ends).has_no_zero(a * b)):
        ends[0] = SR(0) if real_sign(start) > 0 else ends[0]
    interval = Interval(t, *ends)
    if not all(interval.is_analytic(x) and interval.has_no_zero(x) for x in (a, b)) or contains(
        side, "held_integral"
    ):
        raise UnsupportedError("the weights of an Abel kernel must have no zeros and no poles")
    unknown = ("function", statement.unknowns[0], 0, from_symbolic(s))
    body = ("mul", ("pow", from_symbolic(direction * (t - s)), from_symbolic(power)), unknown)
    left = ("integral", str(s), body, *map(from_symbolic, (start**n, t)[::direction]))
    right = _positive_roots((side / a).subs({t: t ** (1 / n)}), t)
    answer = by_transform(statement._replace(equations=((left, from_symbolic(right)),)))._replace(
        interval=None, domain=""
    )
    if answer.trees is not None:
        u = _in_variable(inert(answer.trees[0]), t, n, start) * n * t ** (n - 1) / b
        with attempt():
            u = shortest(u, readable(u, t))
        answer = answer._replace(trees=[tree_of(u)])
    return within(answer, statement.variable, ends, strict=True)
