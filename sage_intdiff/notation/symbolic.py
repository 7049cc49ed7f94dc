r"""
Between Sage's symbolic expressions and syntax trees

Neither direction calls Maxima.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sage.all as sage
from sage.rings.qqbar import QQbar
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealLiteral
from sage.structure.element import Element, Expression
from sage.symbolic.expression import symbol_table
from sage.symbolic.function import BuiltinFunction, Function
from sage.symbolic.function_factory import function as new_function
from sage.symbolic.integration.integral import definite_integral, indefinite_integral
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..algebra.element import IntDiffOperator
from ..errors import UnsupportedError
from ..limits import check_limit
from ..tokens import number_value
from .functions import ELEMENTARY as ELEMENTARY
from .functions import NAMED_CONSTANTS, builtin_name, sage_function
from .piecewise import Condition, by_cases
from .roots import algebraic_expression, exact_part, root_of, root_part
from .syntax import INFINITY, Node, free_symbols, fresh_name, negative, number, split

_DOUBLE = 53


def exact_decimal(value: Element | float) -> Rational:
    """Return the decimal that a real floating-point number was typed as, or else the simplest fraction."""
    if hasattr(value, "endpoints"):
        lower, upper = value.endpoints()
        if lower != upper or lower.is_infinity():
            raise ValueError(f"{value} is an interval, not a number; give an exact number or its centre")
        return lower.exact_rational()
    if isinstance(value, RealLiteral) and value.base == 10:
        digits = value.literal.replace("_", "")
        if re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", digits):
            return number_value(digits.lstrip("+-")) * (-1 if digits[0] == "-" else 1)
    field = sage.RealField(max(_DOUBLE, value.prec() if hasattr(value, "prec") else 0))
    value = field(value)
    if value.is_NaN() or value.is_infinity():
        raise ValueError(f"numbers must be finite, not {value}")
    # With three digits fewer than the precision holds, a match is hardly an accident.
    decimal = value.sign() * number_value(abs(value).str(digits=int(field.prec() * math.log10(2)) - 2))
    return decimal if field(decimal) == value else value.simplest_rational()


def _from_number(value: Any) -> Node:
    imaginary: Node = ("constant", "I")
    if isinstance(value, IntDiffOperator):
        raise TypeError(f"{value} is an operator here, not a symbol; use var() or write the equation as text")
    if isinstance(value, (float, complex)) or (hasattr(value, "parent") and not value.parent().is_exact()):
        parts = value if hasattr(value, "imag") and callable(value.imag) else sage.CC(value)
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
        if expression.is_positive_infinity() or expression.is_negative_infinity():
            return INFINITY if expression.is_positive_infinity() else negative(INFINITY)
        if str(expression) in NAMED_CONSTANTS:
            return ("call", str(expression))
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
    if isinstance(head, BuiltinFunction) and head.name() in ("piecewise", "cases"):
        return _from_cases(expression, lambda part: from_symbolic(SR(part), functions, depth + 1))
    parts = [from_symbolic(operand, functions, depth + 1) for operand in expression.operands()]
    if head is tuple:
        return ("call", "list", *parts)
    if head is add_vararg:
        return ("add", *parts)
    if head is mul_vararg:
        return ("mul", *sorted(parts, key=lambda part: part[0] != "number"))
    if head is operator.pow:
        return ("pow", *parts)
    if head is definite_integral and parts[1][0] == "symbol":
        return ("integral", parts[1][1], parts[0], *parts[2:])
    indices = []
    if isinstance(head, FDerivativeOperator):
        head, indices = head.function(), head.parameter_set()
    if not hasattr(head, "name"):
        raise UnsupportedError(f"this kind of expression is not supported: {expression}")
    name = head.name()
    if isinstance(head, BuiltinFunction):
        if name == "exp":
            return ("constant", "e") if parts[0] == ("number", 1, 1) else ("pow", ("constant", "e"), parts[0])
        return derived_call(builtin_name(name) or name, indices, parts)
    functions.setdefault(name, head)
    if len(parts) == 1:
        return ("function", name, len(indices), parts[0])
    return ("partial", name, tuple(indices.count(k) for k in range(len(parts))), *parts)


def derived_call(name: str, indices: Sequence[int], arguments: Sequence[Node]) -> Node:
    """Return the tree of one of Sage's functions, differentiated in the arguments with these indices."""
    places, taken = list(arguments), set().union(*map(free_symbols, arguments))
    dummies = {index: fresh_name(f"xi{index}", taken) for index in indices}
    for index, dummy in dummies.items():
        places[index] = ("symbol", dummy)
    node: Node = ("call", name, *places)
    for index, dummy in dummies.items():
        node = ("at", dummy, ("diff", dummy, indices.count(index), node), arguments[index])
    return node


def _from_cases(expression: Expression, tree: Callable[[Expression], Node]) -> Node:
    """Return the tree of a call of Sage's ``piecewise`` or ``cases``."""
    pieces, *argument = expression.operands()
    cases: list[tuple[Node, Condition]] = []
    for piece in pieces.operands():
        where, value = piece.operands() or piece.pyobject()
        if argument:
            x = tree(argument[0])
            for part in where.pyobject() if isinstance(where, Expression) else where:
                if part.is_point():
                    raise UnsupportedError(f"a case must hold on an interval, not at one point: {expression}")
                below = [] if part.lower() == -sage.oo else [(tree(part.lower()), x)]
                above = [] if part.upper() == sage.oo else [(x, tree(part.upper()))]
                cases.append((tree(value), below + above))
        elif where.operator() in (operator.lt, operator.le):
            cases.append((tree(value), [(tree(where.lhs()), tree(where.rhs()))]))
        elif where.operator() in (operator.gt, operator.ge):
            cases.append((tree(value), [(tree(where.rhs()), tree(where.lhs()))]))
        elif not where.is_numeric():
            raise UnsupportedError(f"the condition of a case must be an inequality, not {where}")
        elif not where.is_trivial_zero():
            cases.append((tree(value), []))
    return by_cases(cases)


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
        return {"pi": SR(sage.pi), "e": SR(1).exp(), "I": SR(sage.I), "oo": SR(sage.oo)}[node[1]]
    if kind == "algebraic":
        return algebraic_expression(algebraic_value(node))
    parts = [to_symbolic(child, functions) for child in split(node)[1]]
    if kind in ("function", "partial"):
        orders = node[2] if kind == "partial" else (node[2],)
        indices = [index for index, order in enumerate(orders) for _ in range(order)]
        function = (functions or {}).get(node[1]) or symbolic_function(node[1])
        return (FDerivativeOperator(function, indices) if indices else function)(*parts)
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
    return _called(node[1], parts)


def _called(name: str, arguments: list[Expression]) -> Expression:
    if name == "list":
        return SR._force_pyobject(tuple(arguments))
    if name in NAMED_CONSTANTS and not arguments:
        return SR(getattr(sage, name))
    roots: dict[str, Function] = {"root_of": root_of, "root_part": root_part}
    function = roots.get(name) or sage_function(name)
    if function is None:
        raise UnsupportedError(f"the function {name} is not supported")
    if name in ("min", "max") and len(arguments) == 1:
        return arguments[0]
    try:
        return SR(function(*[x.operands() if x.operator() is tuple else x for x in arguments]))
    except TypeError:
        raise ValueError(f"{name} cannot take the arguments {', '.join(map(str, arguments))}") from None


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
