r"""
The names of known functions

A tree calls each function by Sage's name for it.
"""

from __future__ import annotations

from collections.abc import Callable

import sage.all as sage
from sage.structure.element import Expression
from sage.symbolic.expression import symbol_table
from sage.symbolic.function import BuiltinFunction

#: The functions that may occur in constants and right sides.
ELEMENTARY = (
    *("exp", "sin", "cos", "sinh", "cosh", "tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch"),
    *("sqrt", "log", "arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh", "erf", "factorial"),
)
#: Constants that trees hold as calls without arguments.
NAMED_CONSTANTS = ("euler_gamma", "catalan")
_NONSMOOTH = ("abs", "min", "max", "sgn", "floor", "ceil", "heaviside", "dirac_delta")
_ALIASES = {
    "ln": "log",
    **{"a" + name[3:]: name for name in ELEMENTARY if name.startswith("arc")},
    **dict.fromkeys(("unit_step", "step", "Heaviside", "HeavisideTheta", "UnitStep"), "heaviside"),
    **dict.fromkeys(("DiracDelta", "Dirac", "dirac"), "dirac_delta"),
    **dict.fromkeys(("sign", "signum"), "sgn"),
    **{"abs_symbolic": "abs", "min_symbolic": "min", "max_symbolic": "max", "ceiling": "ceil"},
}
# Sage's table has these as operations on unevaluated arguments, which are no functions of numbers.
_NO_FUNCTIONS = ("sum", "product", "limit", "integrate", "cases", "piecewise", "laplace", "ilt", "element_of")


def builtin_name(name: str, elementary: bool = False) -> str | None:
    """Return Sage's name for the function called ``name`` in a text, if it is one of Sage's."""
    name = _ALIASES.get(name, name)
    if name in ELEMENTARY:
        return name
    known = name in _NONSMOOTH or isinstance(symbol_table["functions"].get(name), BuiltinFunction)
    return name if known and not elementary else None


def sage_function(name: str) -> Callable[..., Expression] | None:
    """Return the function that a call stands for, or ``None`` if it is not Sage's."""
    if name in ("min", "max", "abs"):
        return getattr(sage, name + "_symbolic")  # type: ignore[no-any-return]
    if name in _NO_FUNCTIONS:
        return None
    found = symbol_table["functions"].get(name)
    # The table forgets a function when a user makes another of that name.
    if name in (*ELEMENTARY, *_NONSMOOTH, "gamma", "psi") or not isinstance(found, BuiltinFunction):
        found = getattr(sage, name, None)
        known = name in (*ELEMENTARY, "gamma", "psi") or isinstance(found, BuiltinFunction)
        return found if known else None
    return found  # type: ignore[no-any-return]
