r"""
Kernels as sums of products, and linear relations between functions
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.all import SR, lcm, log
from sage.rings.polynomial.multi_polynomial import MPolynomial as Polynomial
from sage.structure.element import Expression

from ..errors import UnsupportedError
from .expressions import base_and_exponent, has_imaginary_unit, is_integer, kind, mapped, product
from .generators import Generators, factor_list, irreducible_factors, split_constant
from .intervals import Interval


def _with_split_powers(
    e: Expression, s: Expression, others: Sequence[Expression], interval: Interval
) -> Expression:
    """Split roots and logarithms of products, by taking the factor in ``s`` positive on the interval."""
    if not e.has(s) or not any(e.has(x) for x in others):
        return e
    e = mapped(e, lambda x: _with_split_powers(x, s, others, interval))
    if kind(e) != "log" and (kind(e) != "pow" or is_integer(e.operands()[1])):
        return e
    outer, inner = split_constant(e.operands()[0], s)
    if any(inner.has(x) for x in others) or has_imaginary_unit(inner) or not inner.has(s):
        return e
    turn = interval.sign_of(inner.subs({s: interval.t}))
    if kind(e) == "log":
        return log(turn * outer) + log(turn * inner)
    return (turn * outer) ** e.operands()[1] * (turn * inner) ** e.operands()[1]


def with_plain_arguments(e: Expression, interval: Interval) -> Expression:
    """Write ``log(2/t)`` as ``log(2) - log(t)``, and ``(1/t)^k`` as ``t^(-k)``, with the signs on the interval."""
    t = interval.t
    if not e.has(t):
        return e
    e = mapped(e, lambda x: with_plain_arguments(x, interval))
    is_logarithm = kind(e) == "log"
    if not is_logarithm and (kind(e) != "pow" or is_integer(e.operands()[1])) or has_imaginary_unit(e):
        return e
    found = factor_list(e.operands()[0])
    powers = [base_and_exponent(x) for x in found if x.has(t)]
    if len(powers) != 1 or not is_integer(n := powers[0][1]) or not is_logarithm and int(n) != -1:
        return e
    if int(n) == 1 and kind(e.operands()[0]) == "add":
        return e
    turn = interval.sign_of(powers[0][0])
    base, rest = turn * powers[0][0], product(x for x in found if not x.has(t)) * SR(turn) ** n
    return log(rest) + n * log(base) if is_logarithm else rest ** e.operands()[1] * base ** -e.operands()[1]


def _split(generators: Generators, p: Polynomial, s: Expression) -> tuple[Expression, Expression]:
    """Return the product of the factors of a polynomial that are free of ``s``, and that of the others."""
    unit, found = irreducible_factors(p)
    powers = [generators.expression(q) ** n for q, n in found]
    return product(x for x in powers if not x.has(s)) * unit, product(x for x in powers if x.has(s))


def separated(
    kernels: Sequence[Expression], s: Expression, others: Sequence[Expression], interval: Interval
) -> list[tuple[Expression, list[Expression]]]:
    """
    Write each kernel as a sum of products ``a*b``, with ``a`` free of ``s`` and ``b`` free of the ``others``.

    Return each ``a`` with its ``b`` in every kernel. This holds where the ``b`` are analytic, around the start of
    the interval.
    """
    generators = Generators([_with_split_powers(SR(kernel), s, others, interval) for kernel in kernels])
    quotients = [generators.shortest(quotient) for quotient in generators.quotients]
    common = lcm([below for _, below in quotients])
    numerators = [generators.reduced(above * (common // below)) for above, below in quotients]
    outer = [x for x, g in generators.generators.items() if any(g.value.has(y) for y in others)]
    a, b = _split(generators, common, s)
    mixed = [x for x in generators.varying(s) if x in outer]
    if any(b.has(y) for y in others) or any(p.degree(x) > 0 for p in numerators for x in mixed):
        raise UnsupportedError("a kernel is no finite sum of products of functions of one variable")
    rows = [generators.collected(p, outer) for p in numerators]
    return [
        (
            generators.expression(m) / a,
            [generators.expression(row[m]) / b if m in row else SR(0) for row in rows],
        )
        for m in dict.fromkeys(m for row in rows for m in row)
    ]


def coordinates(functions: Sequence[Expression], t: Expression) -> list[tuple[Expression, list[Expression]]]:
    """Return monomials in ``t``, each with its constant coefficient in every function."""
    generators = Generators(functions)
    common = lcm([below for _, below in generators.quotients])
    constant, varying = _split(generators, common, t)
    rows = [
        generators.collected(generators.reduced(above * (common // below)), generators.varying(t))
        for above, below in generators.quotients
    ]
    return [
        (
            generators.expression(m) / varying,
            [generators.expression(row[m]) / constant if m in row else SR(0) for row in rows],
        )
        for m in dict.fromkeys(m for row in rows for m in row)
    ]
