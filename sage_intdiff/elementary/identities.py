r"""
Identities that reduce the values of functions to a few basic ones
"""

from __future__ import annotations

from sage.all import SR, ZZ, cos, exp, gamma, log, pi, sin
from sage.structure.element import Expression

from .expressions import kind, looks_negative, rational, terms, total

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


def _bessel_step(e: Expression) -> Expression | None:
    """Bring the order of a Bessel function nearer to the two that are kept."""
    (order, x), (a, b) = e.operands(), _BESSEL_SIGNS[kind(e)]
    shift, function = total(x for x in terms(order.expand()) if x.is_numeric()), e.operator()
    if (q := rational(shift)) is None or 0 <= q < 2 or abs(q) > 8:
        return None
    if q >= 2:
        return a * 2 * (order - 1) / x * function(order - 1, x) + b * function(order - 2, x)
    return b * (function(order + 2, x) - a * 2 * (order + 1) / x * function(order + 1, x))


def _gamma_step(x: Expression) -> Expression | None:
    """Bring the argument of the gamma function between 0 and 1, and below 1/2 if its sine is a square root."""
    shift = rational(total(x for x in terms(x.expand()) if x.is_numeric()))
    if shift is None or abs(shift) > 20:
        return None
    if shift >= 1 or shift < 0:
        return (x - 1) * gamma(x - 1) if shift > 0 else gamma(x + 1) / x
    reflected = x.is_numeric() and 2 * shift > 1 and shift.denominator() in (3, 4, 6)
    return pi / sin(pi * x) / gamma(1 - x) if reflected else None


def simpler_call(e: Expression) -> Expression | None:
    """Return a function value in terms of more basic ones, if there is a rule."""
    name, x = kind(e), e.operands()[-1]
    if name in _REWRITTEN:
        return _REWRITTEN[name](x)
    if name in _BESSEL_SIGNS:
        return _bessel_step(e)
    if name == "gamma" and len(e.operands()) == 1:
        return _gamma_step(x)
    if name in _ODD and looks_negative(x) and not looks_negative(-x):
        return -e.operator()(-x) if kind(SR(e.operator()(-x))) == name else None
    if name == "log" and (q := rational(x)) is not None and 0 < q.height() < LARGEST_FACTORED and q > 0:
        return None if q in ZZ and ZZ(q).is_prime() else total(n * log(SR(p)) for p, n in q.factor())
    return None
