r"""
Where functions are singular, and how they behave there
"""

from __future__ import annotations

import math

from sage.all import QQ, SR, I, cos, euler_gamma, exp, gamma, log, pi, sin, sqrt
from sage.structure.element import Expression

from ..errors import UnsupportedError
from .expressions import (
    base_and_exponent,
    distinct,
    has_imaginary_unit,
    is_integer,
    kind,
    product,
    rational,
    total,
)
from .generators import factor_list

_ENTIRE = (
    *("add", "mul", "tuple", "input", "exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "erfi"),
    *("sin_integral", "sinh_integral", "fresnel_sin", "fresnel_cos", "mittag_leffler"),
    *("airy_ai", "airy_bi", "airy_ai_prime", "airy_bi_prime"),
)
_POLES = {
    **dict.fromkeys(("tan", "sec"), cos),
    **dict.fromkeys(("cot", "csc"), sin),
    **dict.fromkeys(("tanh", "sech"), lambda x: exp(2 * x) + 1),
    **dict.fromkeys(("coth", "csch"), lambda x: exp(2 * x) - 1),
}
_BRANCH_POINTS = {
    **dict.fromkeys(("log", "Ei", "cos_integral", "cosh_integral", "bessel_Y", "bessel_K"), lambda x: x),
    **dict.fromkeys(("arcsin", "arccos", "arctanh", "arccosh"), lambda x: 1 - x**2),
    **dict.fromkeys(("arctan", "arcsinh"), lambda x: 1 + x**2),
}


def _own_critical(e: Expression, t: Expression) -> tuple[Expression | None, bool]:
    """Return what vanishes where the outermost function is singular, and whether that is just a pole."""
    name, operands = kind(e), e.operands()
    if name == "pow":
        plain = is_integer(operands[1])
        return None if plain and int(operands[1]) >= 0 else operands[0], plain
    if name in _ENTIRE:
        return None, True
    if not any(x.has(t) for x in operands[:-1]):
        if name in _POLES:
            return _POLES[name](operands[0]), True
        if name in _BRANCH_POINTS:
            return _BRANCH_POINTS[name](operands[-1]), False
        if name in ("bessel_J", "bessel_I"):
            return None if is_integer(operands[0]) else operands[1], False
        if name == "hypergeometric":
            excess = len(operands[0].operands()) - len(operands[1].operands())
            if excess <= 1:
                return 1 - operands[2] if excess == 1 else None, False
    raise UnsupportedError(f"the function {e} is not supported in a closed form")


def critical_functions(e: Expression, t: Expression, poles: bool = True) -> list[Expression]:
    """
    Return irreducible functions such that ``e`` is analytic in ``t`` where none is zero.

    Without ``poles``, it is only meromorphic there.
    """
    if not e.has(t) or not e.operands():
        return []
    if kind(e) == "held_integral":
        body, dummy, *ends = e.operands()
        if body.has(t):
            raise UnsupportedError(f"the integrand of {e} varies with {t}")
        inner = [x for end in ends if end.has(t) for x in (end, body.subs({dummy: end}))]
        return distinct(p for x in inner for p in critical_functions(x, t))
    own, is_pole = _own_critical(e, t)
    arithmetic = kind(e) in ("add", "mul") or kind(e) == "pow" and is_pole
    found = [p for x in e.operands() for p in critical_functions(x, t, poles or not arithmetic)]
    if own is not None and (poles or not is_pole):
        # A complex product may cross a cut although none of its factors does.
        whole = not is_pole and own.has(t) and has_imaginary_unit(own)
        found += [own] if whole else zero_factors(own, t)
    return distinct(found)


def zero_factors(e: Expression, t: Expression) -> list[Expression]:
    """Return the irreducible factors whose zeros are the zeros and poles of ``e``."""
    found = []
    for factor in factor_list(e) if e.has(t) else ():
        base, exponent = base_and_exponent(factor)
        if base.has(t) and kind(base) != "exp":
            found += [base] if is_integer(exponent) else zero_factors(base, t)
    return found


def _factorial(n: int) -> Expression:
    return SR(math.factorial(n))


def _harmonic(n: int) -> Expression:
    return SR(sum(QQ((1, k)) for k in range(1, n + 1)))


def _bessel_at_zero(
    name: str, order: Expression, y: Expression, length: int
) -> tuple[Expression, Expression]:
    """Return the first terms of a Bessel function, and the size of the rest."""
    turn = -1 if name in ("bessel_J", "bessel_Y") else 1

    def first_kind(n: Expression) -> list[Expression]:
        return [
            turn**k * y ** (2 * k + n) / 2 ** (2 * k + n) / _factorial(k) / gamma(n + k + 1)
            for k in range(length)
        ]

    rest = y ** (2 * length + order)
    if name in ("bessel_J", "bessel_I"):
        return total(first_kind(order)), rest
    if not is_integer(order):
        plus, minus = total(first_kind(order)), total(first_kind(-order))
        main = plus * cos(pi * order) - minus if name == "bessel_Y" else pi / 2 * (minus - plus)
        return main / sin(pi * order), rest + y ** (2 * length - order)
    n = abs(int(order))
    pole = total(
        (-turn) ** k * _factorial(n - k - 1) / _factorial(k) * (y / 2) ** (2 * k - n) for k in range(n)
    )
    logarithmic = total(
        term * (2 * log(y) - 2 * log(SR(2)) + 2 * euler_gamma - _harmonic(k) - _harmonic(n + k))
        for k, term in enumerate(first_kind(SR(n)))
    )
    if name == "bessel_Y":
        return (-1) ** (n * (int(order) < 0)) * (logarithmic - pole) / pi, y ** (2 * length + n) * log(y)
    return (pole - (-1) ** n * logarithmic) / 2, y ** (2 * length + n) * log(y)


def at_zero(f: Expression, y: Expression, point: Expression, length: int) -> tuple[Expression, Expression]:
    """Return the first terms of a function of ``y`` at a singular point, and the size of the rest."""
    name = kind(f)
    if point.is_trivial_zero():
        if name.startswith("bessel_"):
            return _bessel_at_zero(name, f.operands()[0], y, length)
        if name == "Ei":
            tail = total(y**k / (k * _factorial(k)) for k in range(1, length))
            return euler_gamma + log(y**2) / 2 + tail, y**length
        if name in ("cos_integral", "cosh_integral"):
            turn = -1 if name == "cos_integral" else 1
            tail = total(turn**k * y ** (2 * k) / (2 * k * _factorial(2 * k)) for k in range(1, length))
            return euler_gamma + log(y) + tail, y ** (2 * length)
    if name in ("arcsin", "arccos") and rational(point) in (1, -1):
        angle = 2 * total(
            _factorial(2 * k)
            / (4**k * _factorial(k) ** 2 * (2 * k + 1))
            * ((1 - point * y) / 2) ** (k + QQ((1, 2)))
            for k in range(length)
        )
        value = point * (pi / 2 - angle)
        return value if name == "arcsin" else pi / 2 - value, (1 - point * y) ** length
    if name == "arctanh":
        return (log(1 + y) - log(1 - y)) / 2, SR(0)
    if name == "arccosh":
        return log(y + sqrt(y + 1) * sqrt(y - 1)), SR(0)
    raise UnsupportedError(f"cannot expand {f} at {point}")


def _asymptotic(order: Expression, z: Expression, length: int) -> Expression:
    """Return the series that multiplies ``sqrt(pi/(2*z))*exp(-z)`` in the Bessel function K."""
    return total(
        product(4 * order**2 - (2 * j + 1) ** 2 for j in range(k)) / (_factorial(k) * (8 * z) ** k)
        for k in range(length)
    )


def at_infinity(f: Expression, y: Expression, side: int, length: int) -> tuple[Expression, Expression]:
    """Return the first terms of a function for large real ``y`` of a sign, and the size of the rest."""
    name, z = kind(f), side * y
    if name == "arctan":
        return side * pi / 2 - f.subs({y: 1 / y}), SR(0)
    if name == "arcsinh":
        return side * log(z + sqrt(z**2 + 1)), SR(0)
    if name in ("erf", "erfc", "erfi"):
        turn = 1 if name == "erfi" else -1
        tail = total(product(SR(2 * j + 1) for j in range(k)) / (2 * turn * y**2) ** k for k in range(length))
        tail *= exp(turn * y**2) / (sqrt(pi) * y)
        main = tail if name == "erfi" else side - tail if name == "erf" else 1 - side + tail
        return main, exp(turn * y**2) / y ** (2 * length + 1)
    if name == "Ei":
        return exp(y) * total(_factorial(k) / y ** (k + 1) for k in range(length)), exp(y) / y ** (length + 1)
    if name == "sin_integral" or name == "cos_integral" and side > 0:
        return side * pi / 2 if name == "sin_integral" else SR(0), 1 / y
    if side > 0 and name in ("bessel_K", "bessel_I"):
        turn = 1 if name == "bessel_K" else -1
        head = exp(-turn * y) / sqrt(2 * pi * y) * (pi if turn == 1 else 1)
        return head * _asymptotic(f.operands()[0], turn * y, length), head / y**length
    if side > 0 and name in ("bessel_J", "bessel_Y"):
        phase = y - pi * f.operands()[0] / 2 - pi / 4
        up, down = (exp(u * phase) * _asymptotic(f.operands()[0], -u * y, length) for u in (I, -I))
        main = up + down if name == "bessel_J" else (up - down) / I
        return main / sqrt(2 * pi * y), y ** (-length - QQ((1, 2)))
    if side > 0 and name.startswith("airy_"):
        zeta, turn = 2 * y ** QQ((3, 2)) / 3, 1 if name.startswith("airy_ai") else -1
        head = exp(-turn * zeta) / sqrt(pi) / (2 if turn == 1 else 1)
        head *= -turn * y ** QQ((1, 4)) if name.endswith("prime") else y ** QQ((-1, 4))
        order = SR(2 if name.endswith("prime") else 1) / 3
        return head * _asymptotic(order, turn * zeta, length), head / zeta**length
    raise UnsupportedError(f"cannot expand {f} at infinity")
