r"""
Identities that reduce the values of functions to a few basic ones
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.all import (
    QQ,
    SR,
    ZZ,
    airy_ai,
    airy_ai_prime,
    airy_bi,
    bessel_I,
    bessel_J,
    bessel_K,
    bessel_Y,
    cos,
    exp,
    gamma,
    log,
    pi,
    sin,
)
from sage.structure.element import Expression

from .expressions import is_integer, kind, looks_negative, parts, rational, terms, total

#: Larger numbers are not split into primes.
LARGEST_FACTORED = 10**24

_REWRITTEN = {
    "tan": lambda x: sin(x) / cos(x),
    "cot": lambda x: cos(x) / sin(x),
    "sec": lambda x: 1 / cos(x),
    "csc": lambda x: 1 / sin(x),
    "sinh": lambda x: (exp(x) - exp(-x)) / 2,
    "cosh": lambda x: (exp(x) + exp(-x)) / 2,
    "tanh": lambda x: (exp(2 * x) - 1) / (exp(2 * x) + 1),
    "coth": lambda x: (exp(2 * x) + 1) / (exp(2 * x) - 1),
    "sech": lambda x: 2 * exp(x) / (exp(2 * x) + 1),
    "csch": lambda x: 2 * exp(x) / (exp(2 * x) - 1),
}
#: The signs in C(n + 1) = a*2*n/x*C(n) + b*C(n - 1).
_BESSEL_SIGNS = {"bessel_J": (1, -1), "bessel_Y": (1, -1), "bessel_I": (-1, 1), "bessel_K": (1, 1)}
_ODD = ("erf", "erfi", "arctan", "arcsin", "arcsinh", "arctanh", "sin_integral")


def _is_negated(x: Expression) -> bool:
    return looks_negative(x) and not looks_negative(-x)


def _bessel_family(e: Expression) -> tuple[str, int]:
    """Return a name for the Bessel functions that a recurrence links to this one, and its place among them."""
    order, x = e.operands()
    order = abs(order) if is_integer(order) else order.expand()
    place = QQ(sum(rational(term) or 0 for term in terms(order))).floor()
    return f"{kind(e)} {order - place} {(x**2).expand()}", int(place)


def _bessel_step(e: Expression, context: Sequence[Expression]) -> Expression | None:
    """Bring the order of a Bessel function nearer to the lowest two of its family in the ``context``."""
    (order, x), (a, b), function = e.operands(), _BESSEL_SIGNS[kind(e)], e.operator()
    if is_integer(order) and int(order) < 0:
        return SR(b) ** order * function(-order, x)
    if is_integer(order) and kind(e) in ("bessel_J", "bessel_I") and _is_negated(x):
        return (-1) ** order * function(order, -x)
    family, place = _bessel_family(e)
    others = (_bessel_family(y) for y in parts(*context) if kind(y) == kind(e))
    if not 2 <= place - min((n for name, n in others if name == family), default=place) <= 8:
        return None
    return a * 2 * (order - 1) / x * function(order - 1, x) + b * function(order - 2, x)


def by_wronskian(e: Expression) -> Expression | None:
    """Express a Bessel or Airy function of the second kind by the three other values in a Wronskian."""
    if kind(e) == "airy_bi_prime":
        (x,) = e.operands()
        return (1 / pi + airy_ai_prime(x) * airy_bi(x)) / airy_ai(x)
    if kind(e) not in ("bessel_Y", "bessel_K"):
        return None
    n, x = e.operands()
    if kind(e) == "bessel_Y":
        return (bessel_J(n, x) * bessel_Y(n - 1, x) - 2 / (pi * x)) / bessel_J(n - 1, x)
    return (1 / x - bessel_I(n, x) * bessel_K(n - 1, x)) / bessel_I(n - 1, x)


def _gamma_step(x: Expression) -> Expression | None:
    """Bring the argument of the gamma function between 0 and 1, and below 1/2 if its sine is a square root."""
    shift = rational(total(x for x in terms(x.expand()) if x.is_numeric()))
    if shift is None or abs(shift) > 20:
        return None
    if shift >= 1 or shift < 0:
        return (x - 1) * gamma(x - 1) if shift > 0 else gamma(x + 1) / x
    reflected = x.is_numeric() and 2 * shift > 1 and shift.denominator() in (3, 4, 6)
    return pi / sin(pi * x) / gamma(1 - x) if reflected else None


def _is_real(e: Expression) -> bool:
    """Tell whether an expression is a rational function with rational coefficients."""
    if kind(e) == "pow":
        return is_integer(e.operands()[1]) and _is_real(e.operands()[0])
    return (
        kind(e) == "symbol"
        or rational(e) is not None
        or kind(e) in ("add", "mul")
        and all(map(_is_real, e.operands()))
    )


def simpler_call(e: Expression, context: Sequence[Expression]) -> Expression | None:
    """Return a function value in terms of more basic ones, if there is a rule."""
    name, x = kind(e), e.operands()[-1]
    if name in _REWRITTEN:
        return _REWRITTEN[name](x)
    if name in _BESSEL_SIGNS:
        return _bessel_step(e, context)
    if name == "gamma" and len(e.operands()) == 1:
        return _gamma_step(x)
    if name in _ODD and _is_negated(x):
        return -e.operator()(-x) if kind(SR(e.operator()(-x))) == name else None
    if name == "log" and kind(x) == "exp" and _is_real(x.operands()[0]):
        return x.operands()[0]
    if name == "log" and kind(x) == "pow" and 0 < (rational(x.operands()[1]) or 0) < 1:
        return x.operands()[1] * log(x.operands()[0])
    if name == "log" and (q := rational(x)) is not None and 0 < q.height() < LARGEST_FACTORED and q > 0:
        return None if q in ZZ and ZZ(q).is_prime() else total(n * log(SR(p)) for p, n in q.factor())
    return None
