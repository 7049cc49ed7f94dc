r"""
Formulas in ball arithmetic, and how far they can be trusted
"""

from __future__ import annotations

from sage.all import SR
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Expression

from ....elementary.balls import enclosure
from ....elementary.expressions import contains, kind, parts
from ....elementary.intervals import Interval
from ....errors import UnsupportedError

_ENTIRE = (
    "add",
    "mul",
    "exp",
    "sin",
    "cos",
    "sinh",
    "cosh",
    "erf",
    "erfc",
    "erfi",
    "airy_ai",
    "airy_bi",
    "symbol",
)
_JOINTS = ("integrate", "heaviside", "dirac_delta", "abs", "sgn", "min", "max")


def formula_ball(formula: Expression, variable: str, point: ComplexBall) -> ComplexBall:
    """Enclose a formula at a point, or refuse."""
    if contains(formula, "integrate"):
        raise UnsupportedError("an integral has no enclosure")
    precision, given = point.parent().precision(), {variable: point}
    for step in (part for part in parts(formula) if kind(part) == "heaviside"):
        x = enclosure(step.operands()[0], precision, **given).real()
        if x.contains_zero():
            raise UnsupportedError("the point is at a step")
        formula = formula.subs(step == SR(int(x > 0)))
    return enclosure(formula, precision, **given)


def is_entire(formula: Expression, t: Expression) -> bool:
    """Tell whether a formula is plainly analytic at every complex number."""

    def is_harmless(part: Expression) -> bool:
        operands = part.operands()
        if kind(part) == "pow":
            return not operands[0].has(t) or operands[1].is_integer() and operands[1].is_positive()
        if kind(part) == "hypergeometric":
            return len(operands[0].operands()) <= len(operands[1].operands())
        return kind(part) in _ENTIRE

    return all(is_harmless(part) for part in parts(formula) if part.has(t))


def _support(product: Expression, interval: Interval) -> Interval:
    """Return the part of an interval on which the steps among the factors of a product are not 0."""
    for factor in product.operands():
        for step, end, choose in ((factor, "lower", max), (1 - factor, "upper", min)):
            place = interval.t - step.operands()[0] if kind(step) == "heaviside" else interval.t
            if not place.variables():
                interval = interval._replace(**{end: choose(getattr(interval, end), place, key=float)})
    return interval


def has_analytic_pieces(formula: Expression, interval: Interval) -> bool:
    """Tell whether a formula is proved to have no pole and no branch point inside, in an integrand either."""
    t, names = interval.t, formula.variables()
    if not names:
        return True
    if kind(formula) == "integrate":
        return not formula.has(t) or has_analytic_pieces(formula.operands()[0], interval)
    if len(names) == 1 and not contains(formula, *_JOINTS):
        try:
            return interval.is_analytic(formula.subs({names[0]: t}))
        except UnsupportedError:
            return False
    if (
        kind(formula) == "mul"
        and float((interval := _support(formula, interval)).upper - interval.lower) <= 0
    ):
        return True
    return all(has_analytic_pieces(operand, interval) for operand in formula.operands())
