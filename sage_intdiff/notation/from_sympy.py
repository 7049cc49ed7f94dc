r"""
SymPy's expressions as syntax trees

Their own conversion to Sage would hand the integrals to Maxima. SymPy itself is never imported here.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sage.rings.real_mpfr import RealField

from ..errors import UnsupportedError
from ..limits import check_limit
from .functions import builtin_name, foreign_name
from .piecewise import Condition, by_cases
from .symbolic import exact_decimal
from .syntax import INFINITY, Node, negative, number
from .text.dialects import SYMPY
from .text.forms import call

if TYPE_CHECKING:
    from sympy import Basic

_CONSTANTS = {
    **{name: SYMPY.constants[name] for name in ("Pi", "Infinity", "EulerGamma", "Catalan")},
    **{"Exp1": ("constant", "e"), "ImaginaryUnit": ("constant", "I"), "NegativeInfinity": negative(INFINITY)},
}
_OPERATIONS = {"Add": "add", "Mul": "mul", "Pow": "pow"}


def is_sympy(value: object) -> bool:
    """Tell whether a value is one of SymPy's expressions, matrices or functions."""
    return str(type(value).__module__).partition(".")[0] == "sympy" or _is_a(value, "AppliedUndef")


def _is_a(value: object, name: str) -> bool:
    return any(kind.__name__ == name for kind in type(value).__mro__)


def _name(symbol: Basic) -> str:
    name = f"{symbol.name}_{symbol.dummy_index}" if symbol.is_Dummy else str(symbol.name)
    plain = name.translate(dict.fromkeys(map(ord, "\\{}")))
    if not plain.isidentifier():
        raise ValueError(f"{name!r} cannot be the name of a symbol")
    return plain


def from_sympy(expression: Basic, depth: int = 0) -> Node:
    """Return the tree of an expression. A function without its argument is a symbol."""
    check_limit("nesting", depth // 3, "the depth of nesting")
    kind = type(expression).__name__

    def tree(part: Basic) -> Node:
        return from_sympy(part, depth + 1)

    if kind == "UndefinedFunction":
        return ("symbol", expression.__name__)
    if _is_a(expression, "AppliedUndef"):
        parts = list(map(tree, expression.args))
        return (
            ("function", kind, 0, parts[0])
            if len(parts) == 1
            else ("partial", kind, (0,) * len(parts), *parts)
        )
    if _is_a(expression, "Symbol"):
        return ("symbol", _name(expression))
    if _is_a(expression, "Rational"):
        return ("number", int(expression.p), int(expression.q))
    if kind == "Float":
        sign, mantissa, exponent, _ = expression._mpf_
        field = RealField(expression._prec)
        return number(exact_decimal(field((-1) ** sign * int(mantissa)) * field(2) ** int(exponent)))
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]
    if kind in _OPERATIONS:
        return (_OPERATIONS[kind], *map(tree, expression.args))
    if kind == "Piecewise":
        return by_cases([(tree(value), _condition(where, depth + 1)) for value, where in expression.args])
    if kind in ("Derivative", "Integral", "Subs"):
        return _calculus(expression, tree(expression.args[0]), depth + 1)
    return _call(expression, depth + 1)


def _calculus(expression: Basic, node: Node, depth: int) -> Node:
    if _is_a(expression, "Subs"):
        for symbol, point in zip(expression.variables, expression.point):
            node = ("at", _name(symbol), node, from_sympy(point, depth))
        return node
    for symbol, *rest in expression.args[1:]:
        if _is_a(expression, "Integral"):
            if len(rest) != 2:
                raise UnsupportedError(
                    f"an integral needs its limits, as in Integral(u(s), (s, 0, t)): {expression}"
                )
            node = ("integral", _name(symbol), node, *[from_sympy(end, depth) for end in rest])
        elif not (symbol.is_Symbol and rest[0].is_Integer):
            raise UnsupportedError(f"a derivative must be in a symbol, and its order a number: {expression}")
        elif node[0] == "function" and node[3] == ("symbol", _name(symbol)):
            node = ("function", node[1], node[2] + int(rest[0]), node[3])
        else:
            node = ("diff", _name(symbol), int(rest[0]), node)
    return node


def _call(expression: Basic, depth: int) -> Node:
    kind = type(expression).__name__
    name = foreign_name(kind) or builtin_name(kind)
    arguments = list(getattr(expression, "args", ()))[: 1 if name == "heaviside" else None]
    if not name or name in ("dirac_delta", "lambert_w") and len(arguments) > 1:
        raise UnsupportedError(f"this kind of expression is not supported: {expression}")
    if name == "hypergeometric":
        groups = [("call", "list", *[from_sympy(x, depth) for x in group]) for group in arguments[:2]]
        return ("call", name, *groups, from_sympy(arguments[2], depth))
    return call(name, [from_sympy(x, depth) for x in arguments], SYMPY)


def _condition(where: Basic, depth: int) -> Condition:
    if _is_a(where, "BooleanTrue"):
        return []
    if _is_a(where, "And"):
        return [pair for part in where.args for pair in _condition(part, depth)]
    if not hasattr(where, "lts"):
        raise UnsupportedError(f"the condition of a case must be made of inequalities, not {where}")
    return [(from_sympy(where.lts, depth), from_sympy(where.gts, depth))]
