r"""
Integrals, derivatives, substitutions and cases that are written as calls

The systems differ mostly in how they group the arguments, so the groups are opened first.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ...limits import check_limit
from ..functions import ELEMENTARY
from ..piecewise import by_cases
from ..spelling import Names
from ..syntax import CURRENT, MINUS_ONE, Node
from .compounds import ALWAYS, KINDS, Malformed, condition, items
from .dialects import MAPLE, MATHEMATICA, Dialect

Form = Callable[[Sequence[Node], Names, Dialect], Node]

_HOLD = (("symbol", "hold"), ("symbol", "True"))
_ONE_ARGUMENT = (
    *ELEMENTARY,
    "abs",
    "sgn",
    "floor",
    "ceil",
    "heaviside",
    "dirac_delta",
    "log2",
    "log10",
    "sinc",
)


def bound_name(node: Node, names: Names) -> str:
    """Return the name of the variable of an integral, a derivative or a substitution."""
    if node[0] != "symbol" or node[1] in names.functions:
        raise Malformed("expected the name of a variable")
    return str(node[1])


def order_of(node: Node) -> int:
    """Return the order of a derivative."""
    if node[0] != "number" or node[2] != 1:
        raise Malformed("the order of a derivative must be a nonnegative integer")
    check_limit("exponent", node[1], "the order")
    return int(node[1])


def integral(arguments: Sequence[Node], names: Names, dialect: Dialect) -> Node:
    """Read ``(f, s, a, b)``, ``(f, (s, a, b))`` or ``(f, s = a..b)``, also with more variables."""
    node, rest = arguments[0], list(items(arguments[1:], equations=True))
    if tuple(rest[-2:]) == _HOLD:
        del rest[-2:]
    if not rest or len(rest) % 3:
        raise Malformed("an integral needs its variable and its limits, as in integrate(u(s), s, 0, t)")
    starts = range(0, len(rest), 3)
    check_limit("nesting", len(starts), "the depth of nesting")
    for k in reversed(starts) if dialect is MATHEMATICA else starts:
        node = ("integral", bound_name(rest[k], names), node, rest[k + 1], rest[k + 2])
    return node


def derivative(arguments: Sequence[Node], names: Names, dialect: Dialect) -> Node:
    """Read ``(f, x, x)``, ``(f, x, 2)``, ``(f, (x, 2))`` or ``(f, x$2)``."""
    orders: dict[str, int] = {}
    name, after_name = CURRENT, False
    for item in items(arguments[1:]):
        if item[0] == "symbol":
            name = bound_name(item, names)
        count = 1 if item[0] == "symbol" else order_of(item) - after_name
        orders[name] = orders.get(name, 0) + count + (orders.pop(CURRENT, 0) if name else 0)
        after_name = item[0] == "symbol"
    if len(orders) > max(1, len(names.variables)) and names.final:
        raise Malformed("a derivative must be in one variable, and its order must be a number")
    check_limit("nesting", len(orders), "the depth of nesting")
    node = arguments[0]
    for name, order in (orders or {CURRENT: 1}).items():
        node = ("diff", name, order, node)
    return node


def substitution(arguments: Sequence[Node], names: Names, dialect: Dialect) -> Node:
    """Read ``(f, x = a)`` or ``(f, x, a)``, and Maple's ``(x = a, f)``."""
    if dialect is MAPLE and arguments[0][0] == "relation":
        arguments = arguments[::-1]
    rest = list(items(arguments[1:], equations=True))
    if len(rest) != 2:
        raise Malformed("expected one variable and its value, as in subs(t=1)")
    return ("at", bound_name(rest[0], names), arguments[0], rest[1])


def _equation(arguments: Sequence[Node], names: Names, dialect: Dialect) -> Node:
    if len(arguments) != 2:
        raise Malformed("an equation needs two sides")
    return ("relation", 0, tuple(arguments), ("=",))


def _value_at(arguments: Sequence[Node], names: Names, dialect: Dialect) -> Node:
    return _equation([substitution(arguments[:2], names, dialect), *arguments[2:]], names, dialect)


def _quotient(arguments: Sequence[Node], names: Names, dialect: Dialect) -> Node:
    if len(arguments) != 2:
        raise Malformed("expected a numerator and a denominator")
    return ("mul", arguments[0], ("pow", arguments[1], MINUS_ONE))


def _cases(arguments: Sequence[Node], names: Names, dialect: Dialect) -> Node:
    """Read values and conditions in either order, and a last value for the rest; or Sage's intervals."""
    parts = list(items(arguments))
    marks = [part[0] in KINDS or part in ALWAYS for part in parts]
    if not any(marks) and parts and len(parts) % 3 == 0 and arguments[0][0] == "list":
        x = ("symbol", CURRENT)
        triples = zip(parts[::3], parts[1::3], parts[2::3])
        return by_cases(
            [(value, condition(("relation", 0, (a, x, b), ("<", "<")))) for a, b, value in triples]
        )
    if len(parts) < 2:
        raise Malformed("each case needs a value and a condition")
    pairs = zip(parts[1::2], parts[::2]) if marks[0] else zip(parts[::2], parts[1::2])
    rest = [(parts[-1], [])] if len(parts) % 2 else []  # type: ignore[var-annotated]
    return by_cases([*((value, condition(where)) for value, where in pairs), *rest])


def _conjunction(arguments: Sequence[Node], names: Names, dialect: Dialect) -> Node:
    return ("all", 0, tuple(arguments))


#: The forms of every notation, and those that only the text of a program has.
FORMS: dict[str, Form] = {
    **dict.fromkeys(("integrate", "integral", "int"), integral),
    **dict.fromkeys(("diff", "derivative"), derivative),
    **dict.fromkeys(("piecewise", "cases"), _cases),
}
PROGRAM_FORMS: dict[str, Form] = {
    **dict.fromkeys(("Integrate", "NIntegrate", "Integral", "Int"), integral),
    **dict.fromkeys(("Derivative", "Diff"), derivative),
    **dict.fromkeys(("Subs", "subs", "eval", "at"), substitution),
    **dict.fromkeys(("Piecewise", "If"), _cases),
    **{"Eq": _equation, "atvalue": _value_at, "Rational": _quotient, "And": _conjunction},
}


def call(name: str, arguments: Sequence[Node], dialect: Dialect) -> Node:
    """Return the tree of a known function, by Sage's name for it."""
    if name == "log" and len(arguments) == 2:
        value, base = reversed(arguments) if dialect is MATHEMATICA else arguments
        return ("mul", ("call", "log", value), ("pow", ("call", "log", base), MINUS_ONE))
    if name in _ONE_ARGUMENT and len(arguments) != 1:
        raise Malformed(f"{name} takes one argument")
    if name in ("log2", "log10"):
        return call("log", [arguments[0], ("number", int(name[3:]), 1)], MAPLE)
    if name == "sinc":
        if not dialect.program:
            raise Malformed("sinc has two definitions; write sin(x)/x or sin(pi*x)/(pi*x)")
        return ("mul", ("call", "sin", arguments[0]), ("pow", arguments[0], MINUS_ONE))
    if name == "dilog" and dialect is MAPLE:
        raise Malformed("Maple's dilog(x) is polylog(2, 1 - x); write that")
    if name == "hypergeometric" and len(arguments) == 3:
        return ("call", name, *[("call", "list", *items([group])) for group in arguments[:2]], arguments[2])
    return ("call", name, *arguments)
