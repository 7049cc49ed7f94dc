r"""
Between Sage's symbolic expressions and syntax trees

Neither direction calls Maxima.
"""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import Any

import sage.all as sage
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import Expression
from sage.symbolic.expression import symbol_table
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.function_factory import function as new_function
from sage.symbolic.integration.integral import definite_integral, indefinite_integral
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..algebra.element import IntDiffOperator
from ..errors import UnsupportedError
from ..limits import check_limit
from .roots import algebraic_expression, exact_part, root_of, root_part
from .syntax import Node, number, split

#: The functions that may occur in constants and right sides.
ELEMENTARY = (
    *("exp", "sin", "cos", "sinh", "cosh", "tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch"),
    *("sqrt", "log", "arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh", "erf", "factorial"),
)
_ALIASES = {"ln": "log", **{"a" + name[3:]: name for name in ELEMENTARY if name.startswith("arc")}}
_NONSMOOTH = ("abs", "min", "max", "sign", "floor", "ceil", "step", "Heaviside")


def builtin_name(name: str, elementary: bool = False) -> str | None:
    """Return Sage's name for the function called ``name`` in a text, if it is one of Sage's."""
    name = _ALIASES.get(name, name)
    if name in ELEMENTARY:
        return name
    known = name in _NONSMOOTH or isinstance(symbol_table["functions"].get(name), BuiltinFunction)
    return name if known and not elementary else None


def exact_decimal(value: Any) -> Any:
    """Return the decimal that a floating-point number was typed as, or else the simplest fraction."""
    value = sage.RR(value)
    if value.is_NaN() or value.is_infinity():
        raise ValueError(f"numbers must be finite, not {value}")
    mantissa, exponent = f"{float(value):.12e}".split("e")
    decimal = QQ(int(mantissa.replace(".", ""))) * QQ(10) ** (int(exponent) - 12)
    return decimal if sage.RR(decimal) == value else value.simplest_rational()


def _from_number(value: Any) -> Node:
    imaginary: Node = ("constant", "I")
    if isinstance(value, IntDiffOperator):
        raise TypeError(f"{value} is an operator here, not a symbol; use var() or write the equation as text")
    if isinstance(value, (float, complex)) or (hasattr(value, "parent") and not value.parent().is_exact()):
        parts = sage.CC(value)
        real, imag = exact_decimal(parts.real()), exact_decimal(parts.imag())
    else:
        try:
            algebraic = QQbar(value)
        except (TypeError, ValueError):
            raise UnsupportedError(f"the constant {value} is no finite complex number") from None
        if algebraic.real() not in QQ or algebraic.imag() not in QQ:
            polynomial = algebraic.minpoly()
            index = sorted_roots(polynomial).index(algebraic)
            return ("algebraic", " ".join(map(str, polynomial.list())), index)
        real, imag = QQ(algebraic.real()), QQ(algebraic.imag())
    return ("add", number(real), ("mul", number(imag), imaginary)) if imag else number(real)


def sorted_roots(polynomial: Any) -> list[Any]:
    """Return the algebraic roots of a polynomial, by real and then imaginary part."""
    return sorted(polynomial.roots(QQbar, multiplicities=False))


def algebraic_value(node: Node) -> Any:
    """Return the number that an ``'algebraic'`` node stands for."""
    return sorted_roots(QQ["z"]([QQ(c) for c in node[1].split()]))[node[2]]


def from_symbolic(expression: Any, functions: dict[str, Any] | None = None, depth: int = 0) -> Node:
    """Return the tree of an expression, and note its symbolic functions by name in ``functions``."""
    check_limit("nesting", depth // 3, "the depth of nesting")
    functions = {} if functions is None else functions
    head = expression.operator()
    if head is None:
        if expression.is_symbol():
            return ("symbol", str(expression))
        if expression.is_numeric():
            value = expression.pyobject()
            rational = isinstance(value, int) or sage.parent(value) in (sage.ZZ, QQ)
            return number(QQ(value)) if rational else _from_number(value)
        if str(expression) == "pi":
            return ("constant", "pi")
        if str(expression) == "golden_ratio":
            return from_symbolic((1 + SR(5).sqrt()) / 2)
        raise UnsupportedError(f"the constant {expression} is not supported")
    if expression.is_relational():
        raise ValueError(f"the relation {expression} cannot be a term of an equation")
    if head is root_part and (value := exact_part(expression.operands())) is not None:
        return _from_number(value)
    if head is indefinite_integral:
        raise UnsupportedError(f"an integral needs its limits, as in integrate(u(s), s, 0, t): {expression}")
    parts = [from_symbolic(operand, functions, depth + 1) for operand in expression.operands()]
    if head is add_vararg:
        return ("add", *parts)
    if head is mul_vararg:
        return ("mul", *sorted(parts, key=lambda part: part[0] != "number"))
    if head is operator.pow:
        return ("pow", *parts)
    if head is definite_integral and parts[1][0] == "symbol":
        return ("integral", parts[1][1], parts[0], *parts[2:])
    order = 0
    if isinstance(head, FDerivativeOperator):
        head, order = head.function(), len(head.parameter_set())
    if not hasattr(head, "name"):
        raise UnsupportedError(f"this kind of expression is not supported: {expression}")
    if isinstance(head, BuiltinFunction) or len(parts) != 1:
        if head.name() == "exp":
            return ("constant", "e") if parts[0] == ("number", 1, 1) else ("pow", ("constant", "e"), parts[0])
        return ("call", "'" * order + head.name(), *parts)
    functions.setdefault(head.name(), head)
    return ("function", head.name(), order, parts[0])


def to_symbolic(node: Node, functions: Mapping[str, Any] | None = None) -> Any:
    """Return the expression of a tree, with the given symbolic ``functions`` for their names."""
    kind = node[0]
    if kind == "value":
        return node[1]
    if kind == "number":
        return SR(QQ((node[1], node[2])))
    if kind == "symbol":
        return SR.symbol(node[1])
    if kind == "constant":
        return {"pi": SR(sage.pi), "e": SR(1).exp(), "I": SR(sage.I)}[node[1]]
    if kind == "algebraic":
        return algebraic_expression(algebraic_value(node))
    parts = [to_symbolic(child, functions) for child in split(node)[1]]
    if kind == "function":
        function = (functions or {}).get(node[1]) or symbolic_function(node[1])
        return (FDerivativeOperator(function, [0] * node[2]) if node[2] else function)(parts[0])
    if kind == "integral":
        return definite_integral(parts[0], SR.symbol(node[1]), parts[1], parts[2], hold=True)
    if kind == "add":
        return SR(0).add(*parts)
    if kind == "mul":
        return SR(1).mul(*parts)
    if kind == "pow":
        return parts[1].exp() if node[1] == ("constant", "e") else parts[0] ** parts[1]
    if kind == "diff":
        return parts[0].diff(SR.symbol(node[1]), node[2]) if node[2] else parts[0]
    if kind == "at":
        return parts[0].subs({SR.symbol(node[1]): parts[1]})
    roots: dict[str, Any] = {"root_of": root_of, "root_part": root_part}
    return SR((roots.get(node[1]) or getattr(sage, node[1]))(*parts))


def integral_term(kernel: Any, function: Node, dummy: Any, lower: Any, upper: Any) -> Node:
    """Return the tree of an integral, with the factors of the kernel that do not need it outside."""
    factors = kernel.operands() if kernel.operator() is mul_vararg else [kernel]
    outside, inside = (SR(1).mul(*[x for x in factors if x.has(dummy) == bound]) for bound in (False, True))
    body = function if (inside - 1).is_trivial_zero() else ("mul", ("value", inside), function)
    return ("mul", ("value", outside), ("integral", str(dummy), body, ("value", lower), ("value", upper)))


def plain(node: Node) -> Node:
    """Return a tree without ``'value'`` nodes."""
    head, children = split(node)
    return from_symbolic(node[1]) if node[0] == "value" else (*head, *map(plain, children))


def as_expression(value: Any, what: str) -> Any:
    """Return ``value``, described as ``what``, as a symbolic expression. It must not be a text."""
    if isinstance(value, Expression):
        return SR(value)
    if isinstance(value, IntDiffOperator) and value._polynomial() is not None:
        return SR(value._polynomial())
    if isinstance(value, bool):
        raise ValueError(f"{what} is the truth value {value}: Python evaluated '==' before it got here")
    try:
        return SR(value)
    except TypeError:
        raise TypeError(f"{what} must be a symbolic expression or a text, not {value!r}") from None


def symbolic_function(name: str) -> Any:
    """Return the symbolic function called ``name``, and leave Sage's table of functions as it was."""
    table = symbol_table["functions"]
    before = table.get(name)
    made = new_function(name)
    if before is not None:
        table[name] = before
    return made
