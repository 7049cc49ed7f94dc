r"""
Operators acting on symbolic expressions
"""

from __future__ import annotations

from typing import Any

from sage.categories.function_fields import FunctionFields
from sage.structure.element import Element, Expression, parent
from sage.structure.parent import Parent
from sage.symbolic.ring import SR


def symbolic(c: Any) -> Any:
    """Return a scalar, a polynomial or a rational function as an expression in its named generators."""
    if isinstance(parent(c), Parent) and parent(c) in FunctionFields():
        return symbolic(c.numerator()) / symbolic(c.denominator())
    return SR(c)


def symbolic_image(a: Any, f: Any) -> Any:
    """Apply an integro-differential operator to an expression in its variable."""
    algebra = a.parent()

    def number(c: Element) -> Expression:
        return algebra._with_meanings(symbolic(c))

    t, f, base = SR.symbol(algebra.variable_names()[0]), SR(f), number(algebra.base_point())
    total = SR.zero()
    for (kind, *place, i, j), c in a.normal_form().items():
        if kind in ("I", "evI"):
            # An antiderivative, because Maxima asks questions about definite integrals with a variable limit.
            antiderivative = (t**j * f).integrate(t)
            if "integrate" in str(antiderivative):
                raise NotImplementedError(f"no antiderivative of {t**j * f} was found")
            image = antiderivative - antiderivative.subs({t: base})
        else:
            image = f.derivative(t, j) if j else f
        if place or kind == "e":
            image = image.subs({t: number(place[0]) if place else base})
        total += number(c) * t**i * image
    return total
