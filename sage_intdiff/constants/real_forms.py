r"""
Constants as symbolic expressions, with sines and cosines for imaginary exponentials

Only Euler's formula is used, so the result is right whether or not the constant is real.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sage.arith.functions import lcm
from sage.arith.misc import gcd
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

if TYPE_CHECKING:
    from .field import Constants


def symbolic_constant(field: Constants, x: Any) -> Any:
    """Return an element of the field as a symbolic expression."""
    numbers, number = field.numbers, field.as_number(x)
    if number is not None:
        return numbers.symbolic(number)
    top, bottom = x.numerator(), x.denominator()
    # Dividing by the middle power of each exp(I*angle) makes the denominator of a real constant real.
    powers = list(zip(*bottom.exponents()))
    middle = [QQ((min(p) + max(p), 2)) if g.imaginary else 0 for g, p in zip(field.generators, powers)]
    scale = 1 / bottom.lc()
    above, below = (_waves(field, part * scale, middle) for part in (top, bottom))
    leading = below[max(below)]
    above, below = ({key: c / leading for key, c in part.items()} for part in (above, below))
    (top_content, top_sum), (bottom_content, bottom_sum) = _sum(field, above), _sum(field, below)
    return top_content / bottom_content * top_sum / bottom_sum


def _waves(field: Constants, polynomial: Any, middle: list[Any]) -> dict[tuple[Any, ...], Any]:
    """Return the coefficients by (powers of the real generators, multiples of the angles, 'cos' or 'sin')."""
    terms: dict[tuple[Any, ...], Any] = {}
    for powers, c in polynomial.dict().items():
        real = tuple(0 if g.imaginary else n for g, n in zip(field.generators, powers))
        angle = tuple(n - m if g.imaginary else 0 for g, n, m in zip(field.generators, powers, middle))
        sign = next((QQ(n).sign() for n in angle if n), 0)
        angle = tuple(sign * n for n in angle)
        for name, part in [("cos", c), *([("sin", sign * field.numbers.i * c)] if sign else [])]:
            terms[real, angle, name] = terms.get((real, angle, name), 0) + part
    return {key: c for key, c in terms.items() if c}


def _sum(field: Constants, terms: dict[tuple[Any, ...], Any]) -> tuple[Any, Any]:
    """Return the rational content of the terms, and their sum without it."""
    numbers, generators = field.numbers, field.generators
    rationals = [r for c in terms.values() for r in numbers.coordinates(c) if r]
    content = gcd([r.numerator() for r in rationals]) / lcm([r.denominator() for r in rationals])
    summands = []
    for (real, angle, name), c in terms.items():
        term = numbers.symbolic(c / content)
        for g, n in zip(generators, real):
            if n:
                term *= (n * g.unit * g.base).exp() if g.kind == "exp" else g.base ** (n * g.unit)
        if any(angle):
            parts = (
                n * g.unit * field.symbolic(g.exponent / numbers.i) for g, n in zip(generators, angle) if n
            )
            term *= getattr(sum(parts), name)()
        summands.append(term)
    return content, SR(0).add(*summands)
