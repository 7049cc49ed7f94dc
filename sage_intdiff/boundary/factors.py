r"""
Factors of differential operators
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce

from sage.all import SR, binomial
from sage.rings.polynomial.polynomial_element import Polynomial

from ..constants.roots import roots_of
from ..elementary.ansatz import derivatives
from ..elementary.generators import normal, numerator_and_denominator
from ..elementary.intervals import Interval
from ..elementary.odes.hyperexponential import hyperexponential_solutions
from ..errors import UnsupportedError
from ..exponential.blocks import factors_of
from ..exponential.element import ExponentialOperator
from ..exponential.forms import Form
from ..exponential.operators import IDENTITY, Frame
from .variation import Variation, coefficients

Factors = tuple[ExponentialOperator, ExponentialOperator]


def _with_constant_right_factor(frame: Frame, T: Form) -> Factors | None:
    """Split off a factor of the polynomials in `D` that stand beside the functions in ``T``."""
    field = frame.field
    rows = {m: field.polynomials({a.order: c for a, c in row.items()}) for m, row in T.by_monomial().items()}
    common = reduce(lambda p, q: p.gcd(q), rows.values())
    if common.degree() < 1:
        return None
    right = min(factors_of(field, [common]), key=lambda p: (not all(map(field.is_real, p)), p.degree()))
    if right.degree() == max(p.degree() for p in rows.values()):
        right = field.polynomials([-roots_of(field, right)[0], 1])

    def operator(polynomials: dict[tuple, Polynomial]) -> ExponentialOperator:
        terms = [
            ((monomial, IDENTITY._replace(order=int(k))), c)
            for monomial, p in polynomials.items()
            for k, c in p.dict().items()
        ]
        return frame.algebra._from_form(Form(field, terms).cleaned())

    return operator({m: p // right for m, p in rows.items()}), operator({(): right})


def _with_first_order_right_factor(T: ExponentialOperator, interval: Interval) -> Iterator[Factors]:
    """Split off the operators of the solutions with a rational logarithmic derivative."""
    algebra, t, L = T.parent(), interval.t, coefficients(T)
    D = algebra.gen(1)
    for y in hyperexponential_solutions(L, interval) if all(a.is_polynomial(t) for a in L) else ():
        above, below = numerator_and_denominator(y.diff(t) / y)
        rest, quotient = list(L), []
        jets = derivatives(below, t, len(L)), derivatives(above, t, len(L))
        for k in range(len(L) - 2, -1, -1):
            quotient.append((k, normal(rest[k + 1] / below)))
            for j in range(k + 1):
                factor = quotient[-1][1] * SR(binomial(k, j))
                rest[j + 1] -= factor * jets[0][k - j]
                rest[j] += factor * jets[1][k - j]
        with suppress(TypeError):
            yield algebra.sum(algebra(c) * D**k for k, c in quotient), algebra(below) * D - algebra(above)


def factorizations(T: ExponentialOperator, variation: Variation) -> Iterator[Factors]:
    """Yield pairs of operators of lower order whose product is a differential operator."""
    if not T.is_differential() or not T or len(coefficients(T)) < 3:
        raise UnsupportedError(f"{T} is no differential operator of order 2 or more; give its factors")
    if found := T.parent()._compute(_with_constant_right_factor, T):
        yield found
    yield from _with_first_order_right_factor(T, variation.interval)
