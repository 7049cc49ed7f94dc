r"""
Operators with exponential coefficients, acting on symbolic expressions
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sage.all import SR
from sage.structure.element import Expression
from sage.symbolic.function import Function

from ..algebra.fields import is_inexact
from ..notation.symbolic import as_expression, from_symbolic, to_symbolic
from .forms import INTEGRAL, Form
from .operators import Frame, OutsideRing, applied, multiplication, multiplier
from .real_basis import RealBasis

if TYPE_CHECKING:
    from .element import ExponentialOperator


def expression_of(frame: Frame, function: Form) -> Expression:
    """Return a form without atoms as an expression in the variable."""
    return RealBasis(frame.field, -frame.base).expression(
        function, SR.symbol(frame.algebra.variable_names()[0])
    )


def image(a: ExponentialOperator, f: object) -> Expression:
    """Apply an operator to a function: in the ring if it is there, and else with Sage's calculus."""
    algebra = a.parent()
    if isinstance(f, Expression) or is_inexact(f):
        functions: dict[str, Function] = {}
        tree = from_symbolic(as_expression(f, "the argument"), functions)
        try:
            given = algebra._made(lambda frame: multiplication(frame.function(tree)))
        except OutsideRing:
            return _by_calculus(a, to_symbolic(tree, functions))
    else:
        given = algebra(f)

    def job(frame: Frame, operator: Form, argument: Form) -> Expression:
        function = multiplier(argument)
        if function is None:
            raise TypeError(
                f"an operator applies to a function, not to the operator {f}; use '*' for the product"
            )
        return expression_of(frame, applied(operator, function))

    return algebra._compute(job, a, given)


def _by_calculus(a: ExponentialOperator, f: Expression) -> Expression:
    from ..elementary.calculus import integral_between, value_at

    algebra = a.parent()
    t, base = SR.symbol(algebra.variable_names()[0]), to_symbolic(algebra._base_tree)
    # Several terms have the same derivative or integral at the same place.
    images: dict[tuple[int, str], Expression] = {}
    total = SR(0)
    for term in a._terms:
        place = t if term.point is None else term.point
        key = term.order, f"{term.weight} at {place}"
        if key not in images and term.order == INTEGRAL:
            images[key] = integral_between(term.weight * f, t, base, place)
        elif key not in images:
            images[key] = value_at(f.diff(t, term.order) if term.order else f, t, place)
        total += term.coefficient * term.left * images[key]
    return total
