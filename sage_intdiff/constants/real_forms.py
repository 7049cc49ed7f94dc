r"""
Constants as symbolic expressions, with sines and cosines for imaginary exponentials

Only Euler's formula is used, so the result is right whether or not the constant is real.
"""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

from sage.arith.functions import lcm
from sage.arith.misc import gcd
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Expression
from sage.symbolic.ring import SR

if TYPE_CHECKING:
    from .field import Constants

#: Coefficients by the powers of the plain generators, and by multiples of angles with the name of a function.
Terms = dict[tuple, Element]


def symbolic_constant(field: Constants, x: Element, hyperbolic: bool = False) -> Expression:
    """Return an element of the field as an expression; if ``hyperbolic``, with cosh and sinh for exponentials."""
    numbers, number = field.numbers, field.as_number(x)
    if number is not None:
        return numbers.symbolic(number)
    top, bottom = x.numerator(), x.denominator()
    # Dividing by the middle power of each exp(I*angle) makes the denominator of a real constant real.
    powers = list(zip(*bottom.exponents()))
    kinds = [
        "" if g.kind != "exp" else "cos" if g.imaginary else "cosh" * hyperbolic for g in field.generators
    ]
    middle = [QQ((min(p) + max(p), 2)) if kind else 0 for kind, p in zip(kinds, powers)]
    scale = 1 / bottom.lc()
    above, below = (_waves(field, part * scale, middle, kinds) for part in (top, bottom))
    leading = below[max(below)]
    above, below = ({key: c / leading for key, c in part.items()} for part in (above, below))
    (top_content, top_sum), (bottom_content, bottom_sum) = _sum(field, above), _sum(field, below)
    return top_content / bottom_content * top_sum / bottom_sum


def _waves(field: Constants, polynomial: MPolynomial, middle: list[Rational], kinds: list[str]) -> Terms:
    """Apply Euler's formula to the generators whose kind is ``'cos'`` or ``'cosh'``."""
    terms: Terms = {}
    for powers, c in polynomial.dict().items():
        plain = tuple(0 if kind else n for kind, n in zip(kinds, powers))
        choices = []
        for even, odd, unit in (("cos", "sin", field.numbers.i), ("cosh", "sinh", 1)):
            angle = [n - m if kind == even else 0 for kind, n, m in zip(kinds, powers, middle)]
            sign = next((QQ(n).sign() for n in angle if n), 0)
            positive = tuple(sign * n for n in angle)
            choices.append([((positive, even), 1), *([((positive, odd), sign * unit)] if sign else [])])
        for (first, x), (second, y) in product(*choices):
            terms[plain, first, second] = terms.get((plain, first, second), 0) + c * x * y
    return {key: c for key, c in terms.items() if c}


def _sum(field: Constants, terms: Terms) -> tuple[Rational, Expression]:
    """Return the rational content of the terms, and their sum without it."""
    numbers, generators = field.numbers, field.generators
    rationals = [r for c in terms.values() for r in numbers.coordinates(c) if r]
    content = gcd([r.numerator() for r in rationals]) / lcm([r.denominator() for r in rationals])
    summands = []
    for (plain, *waves), c in terms.items():
        term = numbers.symbolic(c / content)
        for g, n in zip(generators, plain):
            if n:
                term *= (n * g.unit * g.base).exp() if g.kind == "exp" else g.base ** (n * g.unit)
        for angle, name in waves:
            if any(angle):
                parts = (
                    n * g.unit * (field.symbolic(g.exponent / numbers.i) if g.imaginary else g.base)
                    for g, n in zip(generators, angle)
                    if n
                )
                term *= getattr(sum(parts), name)()
        summands.append(term)
    return content, SR(0).add(*summands)
