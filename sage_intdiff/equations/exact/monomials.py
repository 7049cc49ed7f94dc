r"""
Functions of a positive variable as sums of powers times exponentials
"""

from __future__ import annotations

import operator
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from sage.all import SR, I, cos, cosh, exp, sin, sinh
from sage.structure.element import Expression
from sage.symbolic.function import Function
from sage.symbolic.operators import add_vararg, mul_vararg

from ...errors import UnsupportedError

_MOST_TERMS = 2000


class Monomial(NamedTuple):
    """``coefficient * x^power * exp(rate*x) * rest``, where ``rest`` is 1 or none of these."""

    coefficient: Expression
    power: Expression = SR(0)
    rate: Expression = SR(0)
    rest: Expression = SR(1)

    def is_plain(self) -> bool:
        """Tell whether there is no other factor."""
        return bool((self.rest - 1).is_trivial_zero())

    def shape(self, x: Expression) -> Expression:
        """Return the function without its coefficient."""
        return x**self.power * exp(self.rate * x) * self.rest


def _collected(terms: Iterable[Monomial]) -> list[Monomial]:
    found: dict[int, list[Monomial]] = {}
    for term in terms:
        same = found.setdefault(hash(term[1:]), [])
        for k, other in enumerate(same):
            if all((a - b).is_trivial_zero() for a, b in zip(term[1:], other[1:])):
                same[k] = other._replace(coefficient=other.coefficient + term.coefficient)
                break
        else:
            same.append(term)
    return [term for same in found.values() for term in same if not term.coefficient.is_trivial_zero()]


def _product(left: list[Monomial], right: list[Monomial]) -> list[Monomial]:
    if len(left) * len(right) > _MOST_TERMS:
        raise UnsupportedError("the formula has too many terms")
    return _collected(
        Monomial(a[0] * b[0], (a.power + b.power).expand(), (a.rate + b.rate).expand(), a.rest * b.rest)
        for a in left
        for b in right
    )


def _power(base: Expression, exponent: Expression, x: Expression) -> list[Monomial]:
    if not base.has(x):
        return _exponential(exponent * base.log(), x)
    terms = [] if exponent.has(x) else monomials(base, x)
    whole = exponent.is_numeric() and exponent.is_integer()
    if whole and exponent > 0 and len(terms) > 1:
        return reduce(_product, [terms] * min(int(exponent), _MOST_TERMS))
    if len(terms) == 1 and (whole or terms[0].is_plain() and terms[0].rate.is_trivial_zero()):
        [(c, power, rate, rest)] = terms
        return [
            Monomial(c**exponent, (power * exponent).expand(), (rate * exponent).expand(), rest**exponent)
        ]
    return [Monomial(SR(1), rest=base**exponent)]


def _exponential(argument: Expression, x: Expression) -> list[Monomial]:
    constant, rate, rest = SR(0), SR(0), SR(0)
    argument = argument.expand()
    for term in argument.operands() if argument.operator() is add_vararg else [argument]:
        if not term.has(x):
            constant += term
        elif not (term / x).has(x):
            rate += term / x
        else:
            rest += term
    return [Monomial(exp(constant), rate=rate, rest=exp(rest))]


def _wave(head: Function, argument: Expression, x: Expression) -> list[Monomial]:
    """Write a sine or cosine, which may be hyperbolic, with exponentials."""
    slope, phase = argument.diff(x).expand(), argument.subs({x: 0})
    if head in (sinh, cosh):
        up, down = exp(phase) / 2, (1 if head is cosh else -1) * exp(-phase) / 2
        return [Monomial(up, rate=slope), Monomial(down, rate=-slope)]
    even, odd = (cos(phase), -sin(phase)) if head is cos else (sin(phase), cos(phase))
    return [Monomial((even - k * I * odd) / 2, rate=(k * I * slope).expand()) for k in (1, -1)]


def monomials(expression: Expression, x: Expression) -> list[Monomial]:
    """Return the terms of a function of ``x > 0``."""
    if not expression.has(x):
        return _collected([Monomial(expression)])
    head, parts = expression.operator(), expression.operands()
    if head is None:
        return [Monomial(SR(1), power=SR(1))]
    if head is add_vararg:
        return _collected(term for part in parts for term in monomials(part, x))
    if head is mul_vararg:
        return reduce(_product, [monomials(part, x) for part in parts])
    if head is operator.pow:
        return _power(parts[0], parts[1], x)
    if head is exp:
        return _exponential(parts[0], x)
    if head in (sin, cos, sinh, cosh) and not parts[0].diff(x).has(x):
        return _wave(head, parts[0], x)
    return [Monomial(SR(1), rest=expression)]
