r"""
The parts of symbolic expressions, and integrals that stay as they are

Nothing here compares expressions with ``==``, and none is a key of a dictionary: both may call Maxima.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator

from sage.all import QQ, SR, I, hypergeometric, latex
from sage.rings.rational import Rational
from sage.structure.element import Expression
from sage.symbolic.function import BuiltinFunction, Function
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

from ..errors import UnsupportedError

_OPERATIONS = {add_vararg: "add", mul_vararg: "mul", operator.pow: "pow", tuple: "tuple"}


class _HeldIntegral(BuiltinFunction):
    """An integral that is never evaluated. Sage's own calls Maxima after each substitution."""

    def __init__(self) -> None:
        super().__init__("held_integral", nargs=4)

    def _eval_(self, body: Expression, dummy: Expression, lower: Expression, upper: Expression) -> object:
        return SR(0) if same(SR(lower), SR(upper)) or SR(body).is_trivial_zero() else None

    def _tderivative_(self, *arguments: Expression, diff_param: Expression) -> Expression:
        body, dummy, lower, upper = map(SR, arguments)
        derivative = self(body.diff(diff_param), dummy, lower, upper)
        for sign, end in ((1, upper), (-1, lower)):
            if end.has(diff_param):
                derivative += sign * body.subs({dummy: end}) * end.diff(diff_param)
        return derivative

    def _print_(self, *arguments: Expression) -> str:
        return f"integrate({', '.join(map(str, arguments))})"

    def _print_latex_(self, *arguments: Expression) -> str:
        return r"\int_{{{2}}}^{{{3}}} {0} \, d{1}".format(*map(latex, arguments))


held_integral = _HeldIntegral()


def held(f: Expression, t: Expression, lower: Expression, upper: Expression) -> Expression:
    """Return the integral of ``f`` over ``t`` as an inert expression."""
    depth = max((int(str(x.operands()[1])[2:]) for x in parts(f) if kind(x) == "held_integral"), default=0)
    dummy = SR.symbol(f"_s{depth + 1}")
    return held_integral(f.subs({t: dummy}), dummy, lower, upper)


def kind(e: Expression) -> str:
    """Return the name of the outermost function or operation, or the sort of a leaf."""
    head = e.operator()
    if head is None:
        return "symbol" if e.is_symbol() else "number" if e.is_numeric() else "constant"
    if isinstance(head, BuiltinFunction):
        return str(head.name())
    if isinstance(head, (Function, FDerivativeOperator)):
        return "input"
    if head not in _OPERATIONS:
        raise UnsupportedError(f"this kind of expression is not supported: {e}")
    return _OPERATIONS[head]


def parts(*roots: Expression) -> Iterator[Expression]:
    """Yield all subexpressions, parents first."""
    stack = list(reversed(roots))
    while stack:
        e = stack.pop()
        yield e
        stack.extend(e.operands())


def contains(e: Expression, *kinds: str) -> bool:
    """Tell whether a subexpression is of one of these kinds."""
    return any(kind(x) in kinds for x in parts(e))


def symbols(e: Expression) -> list[Expression]:
    """Return the symbols that no held integral binds."""
    return [x for x in e.variables() if not str(x).startswith("_s")]


def terms(e: Expression) -> list[Expression]:
    """Return the terms of a sum."""
    return e.operands() if e.operator() is add_vararg else [] if e.is_trivial_zero() else [e]


def factors(e: Expression) -> list[Expression]:
    """Return the factors of a product."""
    return e.operands() if e.operator() is mul_vararg else [e]


def base_and_exponent(e: Expression) -> tuple[Expression, Expression]:
    """Return a factor as a power."""
    return tuple(e.operands()) if e.operator() is operator.pow else (e, SR(1))


def total(summands: Iterable[Expression]) -> Expression:
    """Return a sum."""
    return sum(summands, SR(0))


def product(multiplicands: Iterable[Expression]) -> Expression:
    """Return a product."""
    result = SR(1)
    for factor in multiplicands:
        result *= factor
    return result


def split_factors(e: Expression, t: Expression) -> tuple[Expression, Expression]:
    """Return the product of the factors without ``t``, and that of the others."""
    found = factors(e)
    return product(x for x in found if not x.has(t)), product(x for x in found if x.has(t))


def same(a: Expression, b: Expression) -> bool:
    """Tell whether two expressions are written alike."""
    if a.is_infinity() or b.is_infinity():
        return str(a) == str(b)
    return bool((a - b).is_trivial_zero())


def distinct(expressions: Iterable[Expression]) -> list[Expression]:
    """Return the expressions without repetitions."""
    return list({str(e): e for e in expressions}.values())


def rational(e: Expression) -> Rational | None:
    """Return the rational number that an expression is, or ``None``."""
    if not e.is_numeric() or not e.is_exact():
        return None
    try:
        return QQ(e.pyobject())
    except (TypeError, ValueError):
        return None


def is_integer(e: Expression) -> bool:
    """Tell whether an expression is an explicit integer."""
    value = rational(e)
    return value is not None and value.denominator() == 1


def mapped(e: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """Return the expression with ``change`` applied to its operands."""
    name, operands = kind(e), e.operands()
    if not operands:
        return e
    if name == "hypergeometric":
        above, below = ([change(x) for x in row.operands()] for row in operands[:2])
        return SR(hypergeometric(above, below, change(operands[2])))
    operands = [change(x) for x in operands]
    return (
        total(operands)
        if name == "add"
        else product(operands)
        if name == "mul"
        else SR(e.operator()(*operands))
    )


def conjugate(e: Expression) -> Expression:
    """Replace ``I`` by ``-I``. That is the conjugate where the symbols are real and no cut is met."""
    return (e if rational(e) is not None else e.conjugate()) if e.is_numeric() else mapped(e, conjugate)


def has_imaginary_unit(e: Expression) -> bool:
    """Tell whether ``I`` is written in an expression."""
    return any(x.is_numeric() and not x.imag_part().is_trivial_zero() for x in parts(e))


def real_and_imaginary(e: Expression) -> tuple[Expression, Expression]:
    """Return ``a`` and ``b`` with ``e = a + I*b``, which are real if :func:`conjugate` is the conjugate."""
    if not has_imaginary_unit(e):
        return e, SR(0)
    other = conjugate(e)
    return (e + other) / 2, (e - other) / (2 * I)


def _is_undefined(e: Expression) -> bool:
    operands = e.operands()[:1] if e.operator() is held_integral else e.operands()
    return any(map(_is_undefined, operands)) if operands else e.is_infinity() or str(e) == "NaN"


def substituted(e: Expression, t: Expression, value: Expression) -> Expression:
    """Put a value for a symbol, and refuse at a pole."""
    try:
        result = e.subs({t: value})
    except (ValueError, ArithmeticError, RuntimeError):
        result = None
    if result is None or _is_undefined(result):
        raise UnsupportedError(f"{e} has no value at {value}")
    return result


def size(e: Expression) -> int:
    """Return the length of the printed form."""
    return len(str(e))


def looks_negative(e: Expression) -> bool:
    """Tell whether an expression prints with a leading minus sign."""
    return str(e).startswith("-")
