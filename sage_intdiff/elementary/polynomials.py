r"""
Polynomials with symbolic coefficients, and their roots
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.all import QQ, SR, I, cos, gcd, lcm, pi, sin, sqrt
from sage.structure.element import Expression

from .expressions import (
    base_and_exponent,
    has_imaginary_unit,
    is_integer,
    looks_negative,
    product,
    rational,
    symbols,
    terms,
)
from .generators import Generators, factor_list, normal
from .signs import is_zero, note_nonzero, sign


def coefficients(e: Expression, t: Expression) -> list[Expression] | None:
    """Return the coefficients of a polynomial in ``t`` from the constant one up, or ``None`` if it is none."""
    e = normal(e).expand() if e.has(t) else e
    if not e.is_polynomial(t):
        return None
    found = [normal(c) for c in e.list(t)] if e.has(t) else [e]
    found = [SR(0) if is_zero(c) else c for c in found]
    while found and found[-1].is_trivial_zero():
        found.pop()
    return found


def cleared(entries: Sequence[Expression]) -> list[Expression]:
    """Return a multiple of some expressions that has no denominators and no common factor."""
    generators = Generators(entries)
    quotients = [generators.shortest(quotient) for quotient in generators.quotients]
    common = lcm([below for _, below in quotients])
    numerators = [above * (common // below) for above, below in quotients]
    content = gcd(numerators) or 1
    return [generators.expression(p // content) for p in numerators]


def seems_negative(c: Expression) -> bool:
    """Tell whether a constant is negative, or would be for all positive parameters. Nothing is assumed."""
    if has_imaginary_unit(c):
        return False
    if not symbols(c):
        return sign(c) < 0
    signs = [
        all(map(looks_negative, terms(base.expand()))) if symbols(base) else sign(base) < 0
        for base, exponent in map(base_and_exponent, factor_list(c))
        if is_integer(exponent) and not is_integer(exponent / 2)
    ]
    return sum(signs) % 2 == 1


def some_root(c: Expression, n: int = 2) -> Expression:
    """Return a simple number whose ``n``-th power is ``c``."""
    if seems_negative(c) and (n == 2 or n % 2):
        return (I if n == 2 else -1) * some_root(-c, n)
    outside, inside = SR(1), SR(1)
    for base, exponent in map(base_and_exponent, factor_list(c)):
        if is_integer(exponent / n) or (rational(base) or 0) > 0 or not base.operands() and symbols(base):
            outside *= base ** (exponent / n)
        else:
            inside *= base**exponent
    return outside * inside ** QQ((1, n))


def _roots_of_irreducible(c: list[Expression]) -> list[Expression]:
    n = len(c) - 1
    note_nonzero(c[n])
    if n == 1:
        return [-c[0] / c[1]]
    if n == 2:
        note_nonzero(discriminant := c[1] ** 2 - 4 * c[0] * c[2])
        return [(-c[1] + turn * some_root(discriminant)) / (2 * c[2]) for turn in (1, -1)]
    if n in (3, 4, 6) and all(x.is_trivial_zero() for x in c[1:n]):
        note_nonzero(power := -c[0] / c[n])
        odd = int(seems_negative(power))
        angles = [pi * (2 * k + odd) / n for k in range(n)]
        return [some_root(-power if odd else power, n) * (cos(x) + I * sin(x)) for x in angles]
    if n == 4 and c[1].is_trivial_zero() and c[3].is_trivial_zero():
        note_nonzero(c[0])
        squares = _roots_of_irreducible(c[::2])
        if not any(map(has_imaginary_unit, squares)):
            return [
                turn * (I * sqrt(-x) if seems_negative(x) else sqrt(x)) for x in squares for turn in (1, -1)
            ]
    return []


def roots(polynomial: Expression, z: Expression) -> list[tuple[Expression, int]]:
    """Return, with their multiplicities, those roots of a polynomial that have simple radicals."""
    found: list[tuple[Expression, int]] = []
    for base, exponent in map(base_and_exponent, factor_list(polynomial)):
        if not base.has(z):
            note_nonzero(base)
            continue
        c = coefficients(base, z) or []
        double = len(c) == 3 and is_zero(c[1] ** 2 - 4 * c[0] * c[2])
        for root in [-c[1] / (2 * c[2])] * 2 if double else _roots_of_irreducible(c) if len(c) > 1 else []:
            equal = [k for k, (other, _) in enumerate(found) if is_zero(root - other)]
            if equal:
                found[equal[0]] = found[equal[0]][0], found[equal[0]][1] + int(exponent)
            else:
                found.append((normal(root), int(exponent)))
    return found


def falling(z: Expression, k: int) -> Expression:
    """Return ``z*(z - 1)*...*(z - k + 1)``."""
    return product(z - j for j in range(k))
